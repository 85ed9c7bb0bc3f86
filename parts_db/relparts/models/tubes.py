"""Tubes, section 7. None has a π_Q."""

from relparts.models.common import by_choice, environment, power_law
from relparts.models.declaration import Model, Rule, Term, Use
from relparts.models.worksheet import Worksheet


def _learning(sheet: Worksheet) -> Term:
    """π_L = 10 × years^−2.1, from 10 in the first year down to 1 after three."""
    years = sheet.number("years_in_field")
    if years >= sheet.figure("7.1 pi_l", "mature_years"):
        return sheet.figure("7.1 pi_l", "mature"), "mature type"
    return power_law(sheet, "7.1 pi_l", max(years, sheet.figure("7.1 pi_l", "new_years")))


def _check_klystron(sheet: Worksheet, table: str, frequency: float, power: float) -> None:
    limit, exponent = sheet.figures(table, "limit limit_exponent")
    if power > limit * frequency**exponent:
        sheet.beyond_range("output power at this frequency")


def _pulsed_klystron_rate(sheet: Worksheet) -> Term:
    a, b = sheet.figures("7.1 pulsed klystron", "a b")
    ghz, megawatts = sheet.number("frequency_mhz") / 1000, sheet.number("output_power_w") / 1e6
    _check_klystron(sheet, "7.1 pulsed klystron", ghz, megawatts)
    return a * ghz * megawatts + b, f"{a:g} × {ghz:g} × {megawatts:g} + {b:g}"


def _continuous_klystron_rate(sheet: Worksheet) -> Term:
    a, b, c = sheet.figures("7.1 continuous klystron", "a b c")
    mhz, kilowatts = sheet.number("frequency_mhz"), sheet.number("output_power_w") / 1000
    _check_klystron(sheet, "7.1 continuous klystron", mhz, kilowatts)
    return a * kilowatts + b * mhz + c, f"{a:g} × {kilowatts:g} + {b:g} × {mhz:g} + {c:g}"


def _tube(title: str, uses: tuple[Use, ...], base_rate: Rule) -> Model:
    rules = {"lambda_b": base_rate, "pi_l": _learning, "pi_e": environment("tube")}
    return Model(title, (*uses, Use("years_in_field", 3, basis="neutral")), rules)


LISTED = _tube(
    "Tube",
    (Use("tube_type", "receiver", basis="placeholder", listed_in="7.1 lambda_b"),),
    by_choice("7.1 lambda_b", "tube_type"),
)
PULSED_KLYSTRON = _tube(
    "Pulsed klystron",
    (Use("frequency_mhz", 3000, 200, 6000, "placeholder"), Use("output_power_w", 1e6, 1e4, 25e6, "placeholder")),
    _pulsed_klystron_rate,
)
CONTINUOUS_KLYSTRON = _tube(
    "Continuous klystron",
    (Use("frequency_mhz", 3000, 300, 8000, "placeholder"), Use("output_power_w", 1000, 100, 1e5, "placeholder")),
    _continuous_klystron_rate,
)


def _travelling_wave_rate(sheet: Worksheet) -> Term:
    a, b, c = sheet.figures("7.2 lambda_b", "a b c")
    rated_w, ghz = sheet.number("rated_power_w"), sheet.number("frequency_mhz") / 1000
    return a * b**rated_w * c**ghz, f"{a:g} × {b:g}^{rated_w:g} × {c:g}^{ghz:g}"


TRAVELLING_WAVE = Model(
    "Travelling-wave tube",
    (Use("frequency_mhz", 10_000, 100, 18_000, "placeholder"), Use("rated_power_w", 100, 0.001, 40_000, "placeholder")),
    {"lambda_b": _travelling_wave_rate, "pi_e": environment("twt")},
)


def _magnetron_rate(sheet: Worksheet) -> Term:
    if sheet.text("magnetron_type") == "continuous":
        if (sheet.stated("output_power_w") or 0) >= sheet.figure("7.3 lambda_b", "continuous_most_w"):
            sheet.beyond_range("output power")
        return sheet.figure("7.3 lambda_b", "continuous"), "continuous"
    a, b, c, least_w = sheet.figures("7.3 lambda_b", "a b c pulsed_least_w")
    ghz, output_w = sheet.number("frequency_mhz") / 1000, sheet.number("output_power_w")
    if output_w < least_w:
        sheet.beyond_range("output power")
    return a * ghz**b * (output_w / 1e6) ** c, f"{a:g} × {ghz:g}^{b:g} × {output_w / 1e6:g}^{c:g}"


def _utilisation(sheet: Worksheet) -> Term:
    (a, b), ratio = sheet.figures("7.3 pi_u", "a b"), sheet.number("radiating_ratio")
    return a + b * ratio, f"{a:g} + {b:g} × {ratio:g}"


MAGNETRON = Model(
    "Magnetron",
    (
        Use("magnetron_type", "conventional pulsed", basis="placeholder"),
        Use("frequency_mhz", 10_000, 100, 100_000, "placeholder"),
        Use("output_power_w", 1e5, high=5e6, basis="placeholder"),
        Use("radiating_ratio", 1, basis="placeholder"),
    ),
    {
        "lambda_b": _magnetron_rate,
        "pi_u": _utilisation,
        "pi_c": by_choice("7.3 pi_c", "magnetron_type"),
        "pi_e": environment("magnetron"),
    },
)
