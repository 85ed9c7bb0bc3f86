"""Capacitors, section 10.1: λ = λ_b × π_T × π_C × π_V × π_SR × π_Q × π_E."""

import math

from relparts.models.common import by_class, environment, quality
from relparts.models.declaration import Model, Rule, Term, Use
from relparts.models.electrical import applied, stress_ratio, stress_uses
from relparts.models.thermal import AMBIENT, ambient_c, arrhenius
from relparts.models.worksheet import Worksheet


def _capacitance_factor(sheet: Worksheet) -> Term:
    exponent, capacitance_uf = sheet.figure("10.1 pi_c exponent", sheet.part_class.id), sheet.number("capacitance_uf")
    return capacitance_uf**exponent, f"{capacitance_uf:g}^{exponent:g}"


def _voltage_factor(sheet: Worksheet) -> Term:
    """π_V = 1 + (S / a)^b, where S = (DC + √2 × AC rms) / rated voltage."""
    a, b = sheet.figures(f"10.1 pi_v {sheet.figure('10.1 pi_v column', sheet.part_class.id):g}", "a b")
    ratio = stress_ratio(sheet, "voltage")
    return 1 + (ratio / a) ** b, f"1 + ({ratio:.4g}/{a:g})^{b:g}"


def _series_resistance_factor(sheet: Worksheet) -> Term:
    """π_SR, by the ohms between capacitor and supply for each volt applied."""
    volts = None
    if "series_resistance_ohm" in sheet.offered:
        volts = applied(sheet, "voltage")
        if volts is None and (rated_v := sheet.stated("rated_voltage_v")):
            volts = rated_v * stress_ratio(sheet, "voltage")
    if volts is None:
        sheet.assume("No series resistance for each applied volt is known: π_SR is 1, as in Appendix A")
        return 1.0, "as in Appendix A"
    ohm = sheet.number("series_resistance_ohm")
    value, band = sheet.band("10.1 pi_sr", round(ohm / volts, 9) if volts else math.inf, "series resistance")
    return value, f"{ohm:g} Ω/{volts:.4g} V: band {band}"


def _model(title: str, uses: tuple[Use, ...], series_resistance: Rule) -> Model:
    return Model(
        title,
        (
            Use("capacitance_uf", high=120_000),
            *stress_uses("voltage"),
            Use("ac_voltage_v", note="none"),
            *uses,
            AMBIENT._replace(high=150),
        ),
        {
            "lambda_b": by_class("10.1 lambda_b"),
            "pi_t": lambda sheet: arrhenius(sheet.figure("10.1 ea", sheet.part_class.id), ambient_c(sheet)),
            "pi_c": _capacitance_factor,
            "pi_v": _voltage_factor,
            "pi_sr": series_resistance,
            "pi_q": quality,
            "pi_e": environment("capacitor"),
        },
    )


CAPACITOR = _model("Capacitor", (), lambda _: (1.0, "1 for this style"))
SOLID_TANTALUM = _model(
    "Solid tantalum capacitor", (Use("series_resistance_ohm", note="π_SR is 1"),), _series_resistance_factor
)
