"""Diodes, sections 6.1 and 6.2."""

import math

from relparts.models.common import by_choice, floored_power_law
from relparts.models.declaration import Model, Rule, Term, Use
from relparts.models.discretes import discrete
from relparts.models.electrical import stress_ratio, stress_uses
from relparts.models.worksheet import Worksheet


def _low_frequency(title: str, uses: tuple[Use, ...], rules: dict[str, Rule]) -> Model:
    contact = Use("diode_contact", "bonded", basis="neutral")
    return discrete(
        title, "6.1", "discrete_lf", (*uses, contact), {**rules, "pi_c": by_choice("6.1 pi_c", "diode_contact")}
    )


def _reverse_stress(table: str) -> Rule:
    return lambda sheet: floored_power_law(sheet, table, stress_ratio(sheet, "voltage"))


def _stack_base_rate(sheet: Worksheet) -> Term:
    each, junctions = sheet.figure("6.1 lambda_b", sheet.part_class.id), sheet.number("junctions")
    return each * junctions, f"{each:g} × {junctions:g} junctions"


RECTIFIER = _low_frequency("Signal or rectifier diode", stress_uses("voltage"), {"pi_s": _reverse_stress("6.1 pi_s")})
REGULATOR = _low_frequency("Suppressor, zener or regulator diode", (), {"pi_s": lambda _: (1.0, "1 for this class")})
STACK = _low_frequency(
    "High-voltage stack",
    (Use("junctions", 2, basis="placeholder"), *stress_uses("voltage")),
    {"lambda_b": _stack_base_rate, "pi_s": _reverse_stress("6.1 pi_s stack")},
)


def _rf_base_rate(sheet: Worksheet) -> Term:
    class_id, tables = sheet.part_class.id, sheet.handbook.tables
    least, most = tables["6.2 least_mhz"].get(class_id), tables["6.2 most_mhz"].get(class_id)
    frequency_mhz = sheet.stated("frequency_mhz")
    if frequency_mhz and ((least and frequency_mhz < least.value) or (most and frequency_mhz > most.value)):
        sheet.beyond_range("frequency")
    return sheet.figure("6.2 lambda_b", class_id), sheet.part_class.label


def _pin_power_rating(sheet: Worksheet) -> Term:
    (a, b, least), rated_w = sheet.figures("6.2 pi_r", "a b least"), sheet.number("rated_power_w")
    return max(least, a * math.log(rated_w) - b), f"max({least:g}, {a:g} × ln({rated_w:g}) − {b:g})"


def _high_frequency(title: str, uses: tuple[Use, ...], rules: dict[str, Rule]) -> Model:
    neutral: dict[str, Rule] = dict.fromkeys(("pi_a", "pi_r"), lambda _: (1.0, "1 for this class"))
    return discrete(title, "6.2", "discrete_hf", uses, neutral | rules)


HIGH_FREQUENCY = _high_frequency(
    "RF diode", (Use("frequency_mhz", note="only checked against the class's range"),), {"lambda_b": _rf_base_rate}
)
PIN = _high_frequency("PIN diode", (Use("rated_power_w", 1000, high=3000),), {"pi_r": _pin_power_rating})
VARACTOR = _high_frequency(
    "Varactor", (Use("varactor_use", "multiplier"),), {"pi_a": by_choice("6.2 pi_a", "varactor_use")}
)
