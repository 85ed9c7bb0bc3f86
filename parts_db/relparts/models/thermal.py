"""Temperatures, and the Arrhenius terms that use them. As in the handbook, kelvins are °C + 273."""

import math
from collections.abc import Callable

from relparts.models.declaration import Term, Use
from relparts.models.worksheet import Worksheet

BOLTZMANN_EV_PER_K = 8.617e-5
ZERO_C_IN_K = 273
REFERENCE_K = 298

Temperature = tuple[float, str]
"""In °C, and how it came about."""

AMBIENT = Use("ambient_c", note="the board's setting, or Appendix A's for the environment")
CASE = Use("case_c", note="the ambient plus section 5.11's rise for the environment")


def junction_uses(low_c: float | None = 25, high_c: float = 175) -> tuple[Use, ...]:
    """The inputs behind `junction`."""
    return (
        Use("junction_c", low=low_c, high=high_c, note="from the power, or the ambient plus Appendix A's rise"),
        Use("applied_power_w", note="Appendix A's rise is used"),
        Use("theta_jc_c_per_w", note="by package, section 5.11 or 6.14"),
        Use("theta_ja_c_per_w", note="theta_jc_c_per_w is used"),
        CASE,
        AMBIENT,
    )


def ambient_c(sheet: Worksheet) -> float:
    """The part's own ambient, or the board's, or Appendix A's."""
    value = sheet.stated("ambient_c")
    if value is None:
        value = sheet.within_range("ambient_c", sheet.stresses["ambient_c"])
        sheet.supply("ambient_c", value, "default" if sheet.conditions.ambient_c is None else "board")
    return value


def _rise_c(sheet: Worksheet, inner: str, outer: str) -> float:
    return sheet.for_environment(inner) - sheet.for_environment(outer)


def case_c(sheet: Worksheet) -> float:
    """As stated, or section 5.11's default moved with the ambient."""
    value = sheet.stated("case_c")
    if value is None:
        value = ambient_c(sheet) + _rise_c(sheet, "case_c", "ambient_c")
        sheet.supply("case_c", value, "default")
        sheet.assume("No case temperature is stated: the ambient plus section 5.11's rise is taken")
    return value


def _junction_from_power(sheet: Worksheet, power_w: float, default_theta: Callable[[Worksheet], float]) -> Temperature:
    theta = None if "case_c" in sheet.offered else sheet.stated("theta_ja_c_per_w")
    if theta is not None:
        base_c, base = ambient_c(sheet), "ambient"
    else:
        base_c, base = case_c(sheet), "case"
        theta = sheet.stated("theta_jc_c_per_w")
        if theta is None:
            theta = default_theta(sheet)
            sheet.supply("theta_jc_c_per_w", theta, "default")
            sheet.assume("The handbook's default is used for the thermal resistance")
    return base_c + theta * power_w, f"T_J = {base_c:g} °C {base} + {theta:g} °C/W × {power_w:g} W"


def junction(sheet: Worksheet, default_theta: Callable[[Worksheet], float]) -> Temperature:
    """T_J as stated; or T_C + θ_JC × P (sections 5.11 and 6.14) or T_A + θ_JA × P; or by Appendix A's rise."""
    if (value := sheet.stated("junction_c")) is not None:
        derivation = f"T_J = {value:g} °C"
        air_c = sheet.offered["ambient_c"].value if "ambient_c" in sheet.offered else sheet.conditions.ambient_c
        if air_c is not None and value < float(air_c):
            sheet.assume("The stated junction temperature is used, though it is below the ambient")
    elif (power_w := sheet.stated("applied_power_w")) is not None:
        value, derivation = _junction_from_power(sheet, power_w, default_theta)
    else:
        base, base_c = "case", sheet.stated("case_c")
        if base_c is None:
            base, base_c = "ambient", ambient_c(sheet)
        rise_c = _rise_c(sheet, "junction_c", f"{base}_c")
        value, derivation = base_c + rise_c, f"T_J = {base_c:g} °C {base} + {rise_c:g}"
        sheet.supply("junction_c", value, "default")
        sheet.assume("No junction temperature or power is stated: Appendix A's rise is taken")
    return note_junction(sheet, value), derivation


def note_junction(sheet: Worksheet, value_c: float) -> float:
    """Check a junction temperature against the model's range, and keep it for derating."""
    sheet.stresses["junction_c"] = value_c
    return sheet.within_range("junction_c", value_c)


def arrhenius(
    ea_ev: float, temperature_c: float, reference_k: float = REFERENCE_K, k: float = BOLTZMANN_EV_PER_K
) -> Term:
    """exp(−Ea/k × (1/T − 1/T0)).

    >>> round(0.1 * arrhenius(0.35, 50)[0], 2)  # section 5.13, example 1
    0.29
    """
    kelvin = temperature_c + ZERO_C_IN_K
    value = math.exp(-ea_ev / k * (1 / kelvin - 1 / reference_k))
    return value, f"exp({-ea_ev:g}/{k:g} × (1/{kelvin:.5g} − 1/{reference_k:g}))"


def arrhenius_by_kelvins(a_k: float, temperature_c: float, reference_k: float = REFERENCE_K) -> Term:
    """exp(−A × (1/T − 1/T0)), where the handbook gives Ea/k as one figure."""
    kelvin = temperature_c + ZERO_C_IN_K
    return math.exp(-a_k * (1 / kelvin - 1 / reference_k)), f"exp({-a_k:g} × (1/{kelvin:.5g} − 1/{reference_k:g}))"


def hot_spot_factor(sheet: Worksheet, table: str, temperature: Callable[[Worksheet], Temperature]) -> Term:
    """π_T of a part that warms itself, from a table of `ea`, `least_c` and `most_c`."""
    ea_ev, least_c, most_c = sheet.figures(table, "ea least_c most_c")
    value_c, derivation = temperature(sheet)
    sheet.hot_spot_c = value_c
    if not least_c <= value_c <= most_c:
        sheet.beyond_range("hot-spot temperature")
    value, text = arrhenius(ea_ev, value_c)
    return value, f"{text}; {derivation}"
