"""RF transistors, sections 6.6 to 6.9."""

import math

from relparts.models.common import by_choice
from relparts.models.declaration import Term, Use
from relparts.models.discretes import default_theta, discrete
from relparts.models.electrical import stress_ratio, stress_uses
from relparts.models.thermal import Temperature, ambient_c, arrhenius_by_kelvins, junction, note_junction
from relparts.models.transistors import FET_TYPE, power_rating, voltage_stress
from relparts.models.worksheet import Worksheet

_DRIVE = Use("drive", "pulsed")
_MATCHING = Use("matching", "input and output")


def _power_base_rate(sheet: Worksheet, table: str, frequency_ghz: float, output_w: float) -> Term:
    a, b, c = sheet.figures(table, "a b c")
    value = a * math.exp(b * frequency_ghz + c * output_w)
    return value, f"{a:g} × exp({b:g} × {frequency_ghz:g} + {c:g} × {output_w:g})"


def _bipolar_base_rate(sheet: Worksheet) -> Term:
    frequency_ghz, output_w = sheet.number("frequency_mhz") / 1000, sheet.number("output_power_w")
    limits = sheet.handbook.tables["6.7 most_w"].values()
    if not any(frequency_ghz <= float(limit.key) and output_w <= limit.value for limit in limits):
        sheet.beyond_range("output power at this frequency")
    return _power_base_rate(sheet, "6.7 lambda_b", frequency_ghz, output_w)


def _peak_junction(sheet: Worksheet) -> Temperature:
    """Appendix A gives this class one T_J in every environment. It moves with the ambient."""
    if any(name in sheet.offered for name in ("junction_c", "applied_power_w")):
        return junction(sheet, default_theta)
    appendix_c, warmer_c = sheet.figure("6.7 pi_t", "appendix_c"), ambient_c(sheet) - sheet.for_environment("ambient_c")
    sheet.supply("junction_c", appendix_c + warmer_c, "default")
    sheet.assume("No junction temperature or power is stated: Appendix A's rise is taken")
    return note_junction(sheet, appendix_c + warmer_c), f"T_J = {appendix_c:g} °C + {warmer_c:g}"


def _bipolar_temperature(sheet: Worksheet) -> Term:
    """g × exp(−A × (1/T_J − 1/373)), with g by metal and by V_CE / BV_CES."""
    reference_k, least_c, low_to, offset, most = sheet.figures("6.7 pi_t", "reference_k least_c low_to offset most_vs")
    metal, ratio = sheet.text("metallisation"), stress_ratio(sheet, "voltage")
    a_k, low, slope = sheet.figures(f"6.7 pi_t {metal}", "a low slope")
    if ratio > most:
        sheet.beyond_range("voltage stress")
    g, g_text = (
        (low, f"{low:g}") if ratio <= low_to else (slope * (ratio - offset), f"{slope:g} × ({ratio:.4g} − {offset:g})")
    )
    junction_c, derivation = _peak_junction(sheet)
    value, text = arrhenius_by_kelvins(a_k, max(junction_c, least_c), reference_k)
    return g * value, f"{g_text} × {text}; {metal}; {derivation}, taken as at least {least_c:g}"


def _bipolar_application(sheet: Worksheet) -> Term:
    if sheet.text("drive") == "continuous":
        return sheet.figure("6.7 pi_a", "continuous"), "continuous"
    a, b, least, most = sheet.figures("6.7 pi_a", "a b least_percent most_percent")
    percent = min(max(100 * sheet.number("duty_ratio"), least), most)
    return a * percent + b, f"{a:g} × {percent:g} + {b:g}; pulsed, with the duty held from {least:g}% to {most:g}%"


def _is_low_power(sheet: Worksheet) -> bool:
    return sheet.number("output_power_w") < sheet.figure("6.8 lambda_b", "low_below_w")


def _gaas_base_rate(sheet: Worksheet) -> Term:
    if _is_low_power(sheet):
        sheet.stated("frequency_mhz")
        return sheet.figure("6.8 lambda_b", "low"), "low power"
    frequency_ghz = sheet.number("frequency_mhz") / 1000
    if frequency_ghz < sheet.figure("6.8 lambda_b", "least_ghz"):
        sheet.beyond_range("frequency")
    return _power_base_rate(sheet, "6.8 lambda_b", frequency_ghz, sheet.number("output_power_w"))


def _gaas_application(sheet: Worksheet) -> Term:
    row = "low power" if _is_low_power(sheet) else sheet.text("drive")
    return sheet.figure("6.8 pi_a", row), row


LOW_NOISE_BIPOLAR = discrete(
    "Low-noise RF bipolar transistor",
    "6.6",
    "discrete_hf",
    (Use("rated_power_w", 0.5, high=1), *stress_uses("voltage")),
    {"pi_r": power_rating, "pi_s": voltage_stress},
)
POWER_BIPOLAR = discrete(
    "RF power bipolar transistor",
    "6.7",
    "discrete_hf",
    (
        Use("junction_c", high=200, note="from the power, or Appendix A's 130 moved with the ambient"),
        Use("frequency_mhz", 1000, high=5000),
        Use("output_power_w", 100, high=600),
        Use("metallisation", "gold"),
        _DRIVE,
        Use("duty_ratio", 0.2),
        _MATCHING,
        *stress_uses("voltage"),
    ),
    {
        "lambda_b": _bipolar_base_rate,
        "pi_t": _bipolar_temperature,
        "pi_a": _bipolar_application,
        "pi_m": by_choice("6.7 pi_m", "matching"),
    },
)
GAAS_FET = discrete(
    "GaAs FET",
    "6.8",
    "discrete_hf",
    (Use("frequency_mhz", 5000, low=1000, high=10_000), Use("output_power_w", high=6), _DRIVE, _MATCHING),
    {"lambda_b": _gaas_base_rate, "pi_a": _gaas_application, "pi_m": by_choice("6.7 pi_m", "matching")},
)
SILICON_FET = discrete(
    "RF silicon FET", "6.9", "discrete_hf", (FET_TYPE,), {"lambda_b": by_choice("6.9 lambda_b", "fet_type")}
)
