"""The microcircuit model of 217E: λ = (C1 × π_T × π_V + C2 × π_E) × π_Q × π_L. Its figures are recalled."""

import math
from collections.abc import Callable

from relparts.models import microcircuits
from relparts.models.common import YEARS, power_law, quality_from
from relparts.models.declaration import Model, Term, Use
from relparts.models.microcircuits import complexity, default_theta, gates, process, size, technology
from relparts.models.packages import seal
from relparts.models.thermal import REFERENCE_K, ZERO_C_IN_K, arrhenius_by_kelvins, junction
from relparts.models.worksheet import Worksheet

# The rows of 217E's π_T table for the technologies that it does not list.
_STAND_INS = {"MOS": "CMOS", "BiCMOS": "CMOS", "bipolar": "TTL", "ECL": "TTL", "IIL": "LSTTL"}


def _row(sheet: Worksheet) -> str:
    name = technology(sheet)
    if name in _STAND_INS:
        sheet.assume(f"217E has no row for {name} as such: {_STAND_INS[name]} is taken")
    return _STAND_INS.get(name, name)


def _temperature_factor(sheet: Worksheet, row: str) -> Term:
    """0.1 × exp(−A × (1/T_J − 1/298)), with A by technology and seal."""
    column = "nonhermetic" if seal(sheet) == "nonhermetic" else "hermetic"
    scale, a_k = sheet.figure("217E pi_t", "a"), sheet.figure(f"217E a {column}", row)
    junction_c, derivation = junction(sheet, default_theta)
    value, text = arrhenius_by_kelvins(a_k, junction_c)
    return scale * value, f"{scale:g} × {text}; {column} {row}; {derivation}"


def _voltage_factor(sheet: Worksheet) -> Term:
    """1, except for CMOS from 12 V: a × exp(b × V × T_J / 298)."""
    if _row(sheet) != "CMOS":
        return sheet.figure("217E pi_v", "low"), "not CMOS"
    supply_v = None if "supply_voltage_v" in sheet.offered else sheet.stated("applied_voltage_v")
    if supply_v is None:
        supply_v = sheet.number("supply_voltage_v")
    if supply_v < sheet.figure("217E pi_v", "from_v"):
        return sheet.figure("217E pi_v", "low"), f"CMOS at {supply_v:g} V"
    a, b, most_v = sheet.figures("217E pi_v", "a b most_v")
    if supply_v > most_v:
        sheet.beyond_range("supply voltage")
    kelvin = junction(sheet, default_theta)[0] + ZERO_C_IN_K
    value = a * math.exp(b * supply_v * kelvin / REFERENCE_K)
    return value, f"{a:g} × exp({b:g} × {supply_v:g} × {kelvin:.5g}/{REFERENCE_K})"


def _package_rate(sheet: Worksheet) -> Term:
    row, pins = seal(sheet), sheet.number("pins")
    if pins > sheet.handbook.tables[f"5.9 c2 {row}"]["most_pins"].value:  # 217F's range: 217E's is not known
        sheet.beyond_range("pin count")
    value, text = power_law(sheet, f"217E c2 {row}", pins)
    return value, f"{text}; {row}"


def _learning(sheet: Worksheet) -> Term:
    is_new = sheet.number("years_in_production") < sheet.handbook.tables["217E pi_l"]["new_years"].value
    age = "new" if is_new else "mature"
    return sheet.figure("217E pi_l", age), f"{age} type"


def _model(title: str, kind: str, unit: str, uses: tuple[Use, ...], count: Callable[[Worksheet, str], float]) -> Model:
    def c1(sheet: Worksheet) -> Term:
        # The classes are 217F's, so it is their bands that a size read by recognition must stay in.
        return complexity(sheet, f"217E c1 {kind}", count(sheet, f"5.1 c1 {kind} {process(sheet)}"), unit)

    shared = (use for use in microcircuits.PACKAGED_USES if use.name not in ("screening_points", YEARS.name))
    return Model(
        title,
        (
            microcircuits.TECHNOLOGY,
            *uses,
            *shared,
            Use("supply_voltage_v", 5, basis="placeholder"),
            Use("applied_voltage_v", note="supply_voltage_v is used"),
            YEARS,
        ),
        {
            "c1": c1,
            "pi_t": lambda sheet: _temperature_factor(sheet, "linear" if kind == "linear" else _row(sheet)),
            "pi_v": _voltage_factor,
            "c2": _package_rate,
            "pi_e": lambda sheet: (sheet.for_environment("217E pi_e"), f"environment {sheet.conditions.environment}"),
            "pi_q": lambda sheet: quality_from(sheet, "217E pi_q microcircuit"),
            "pi_l": _learning,
        },
        microcircuits.FORMULA,
        microcircuits.combine,
    )


DIGITAL = _model("Digital logic", "digital", "gates", microcircuits.GATE_USES, gates)
LINEAR = _model(
    "Linear IC", "linear", "transistors", (microcircuits.TRANSISTORS,), lambda s, t: size(s, "transistors", t)
)
MICROPROCESSOR = _model(
    "Microprocessor", "microprocessor", "bits", (microcircuits.BITS,), lambda s, t: size(s, "bits", t)
)
