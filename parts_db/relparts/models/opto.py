"""Optoelectronics, sections 6.11 to 6.13."""

from relparts.models.common import by_choice, by_power_law, power_law
from relparts.models.declaration import Term, Use
from relparts.models.discretes import discrete
from relparts.models.thermal import junction_uses
from relparts.models.worksheet import Worksheet


def _isolator_base_rate(sheet: Worksheet) -> Term:
    channels = sheet.number("channels")
    kind = "single" if channels == 1 else "dual"
    value, output = sheet.listed(f"6.11 lambda_b {kind} isolator", "isolator_output")
    if channels <= 2:
        return value, f"{kind}, {output} output"
    sheet.beyond_range("channel count", "each two channels are rated as a dual isolator")
    return value * channels / 2, f"{value:g} × {channels:g}/2; {output} output"


def _display_base_rate(sheet: Worksheet) -> Term:
    kind, characters = sheet.text("display_type"), sheet.number("characters")
    base, each, logic = sheet.figures(f"6.12 lambda_b {kind}", "base character logic")
    logic = logic if sheet.text("logic_chip") == "yes" else 0
    return base + each * characters + logic, f"{base:g} + {each:g} × {characters:g} + {logic:g}; {kind}"


def _laser_application(sheet: Worksheet) -> Term:
    if sheet.text("drive") == "continuous":
        return sheet.figure("6.13 pi_a", "continuous"), "continuous"
    return power_law(sheet, "6.13 pi_a", sheet.number("duty_ratio"))


def _laser_degradation(sheet: Worksheet) -> Term:
    (a, most), ratio = sheet.figures("6.13 pi_p", "a most"), sheet.number("light_ratio")
    if ratio > most:
        sheet.beyond_range("required light", "the top of the range is used")
        ratio = most
    return 1 / (a * (1 - ratio)), f"1/({a:g} × (1 − {ratio:g}))"


DETECTOR = discrete(
    "Photodetector",
    "6.11",
    "opto",
    (Use("detector_type", "phototransistor"),),
    {"lambda_b": by_choice("6.11 lambda_b detector", "detector_type")},
)
EMITTER = discrete(
    "LED",
    "6.11",
    "opto",
    (Use("emitter_type", "visible", basis="neutral"),),
    {"lambda_b": by_choice("6.11 lambda_b emitter", "emitter_type")},
)
ISOLATOR = discrete(
    "Opto-isolator",
    "6.11",
    "opto",
    (Use("isolator_output", "phototransistor"), Use("channels", 1)),
    {"lambda_b": _isolator_base_rate},
)
DISPLAY = discrete(
    "Alphanumeric display",
    "6.12",
    "opto",
    (Use("display_type", "segment"), Use("characters", 7), Use("logic_chip", "no", basis="neutral")),
    {"lambda_b": _display_base_rate},
)
LASER_DIODE = discrete(
    "Laser diode",
    "6.13",
    "opto",
    (
        *junction_uses(high_c=75),
        Use("applied_current_a", 0.5, high=25),
        Use("drive", "pulsed"),
        Use("duty_ratio", 0.6),
        Use("light_ratio", 0.5),
    ),
    {"pi_i": by_power_law("6.13 pi_i", "applied_current_a"), "pi_a": _laser_application, "pi_p": _laser_degradation},
)
