"""Resistors, section 9.1: λ = λ_b × π_T × π_P × π_S × π_Q × π_E."""

from relparts.models.common import by_class, environment, exponential, power_law, quality
from relparts.models.declaration import Model, Term, Use
from relparts.models.electrical import applied, stress_ratio, stress_uses
from relparts.models.thermal import AMBIENT, ambient_c, arrhenius
from relparts.models.worksheet import Worksheet


def _temperature_factor(sheet: Worksheet) -> Term:
    ea_ev = sheet.figure("9.1 ea", sheet.part_class.id)
    if not ea_ev:
        return 1.0, "1 for this style"
    case_c = sheet.stated("case_c")
    return arrhenius(ea_ev, ambient_c(sheet) if case_c is None else case_c)


def _power_factor(sheet: Worksheet) -> Term:
    """π_P = P^0.39, where P is the power dissipated, not the rating."""
    if (power_w := applied(sheet, "power")) is not None:
        return power_law(sheet, "9.1 pi_p", power_w)
    ratio, rated_w = stress_ratio(sheet, "power"), sheet.number("rated_power_w")
    value, text = power_law(sheet, "9.1 pi_p", ratio * rated_w)
    return value, f"{text}; P = {ratio:.4g} × {rated_w:g} W"


def _stress_factor(sheet: Worksheet) -> Term:
    column = sheet.figure("9.1 pi_s column", sheet.part_class.id)
    if not column:
        return 1.0, "1 for this style"
    return exponential(sheet, f"9.1 pi_s {column:g}", stress_ratio(sheet, "power"))


RESISTOR = Model(
    "Resistor",
    (
        *stress_uses("power"),
        Use("rated_power_w"),
        Use("resistance_ohm", note="with an applied current or voltage, it gives the power"),
        Use("applied_current_a", note="see resistance_ohm"),
        Use("applied_voltage_v", note="see resistance_ohm"),
        Use("case_c", high=150, note="the ambient, as in Appendix A"),
        AMBIENT._replace(high=150),
    ),
    {
        "lambda_b": by_class("9.1 lambda_b"),
        "pi_t": _temperature_factor,
        "pi_p": _power_factor,
        "pi_s": _stress_factor,
        "pi_q": quality,
        "pi_e": environment("resistor"),
    },
)
