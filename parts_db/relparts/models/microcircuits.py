"""Logic, linear ICs and microprocessors, section 5.1, and what all microcircuits share, sections 5.8 to 5.11.

λ = (C1 × π_T × π_V + C2 × π_E) × π_Q × π_L. 217F has no π_V, so it is 1 unless given.
"""

from collections.abc import Callable

from relparts.models.common import SCREENING, YEARS, environment, learning, power_law, quality
from relparts.models.declaration import Model, Rule, Term, Use
from relparts.models.packages import package_property, seal
from relparts.models.sizing import process_of
from relparts.models.thermal import arrhenius, junction, junction_uses
from relparts.models.worksheet import Worksheet

FORMULA = "({c1} × {pi_t} × {pi_v} + {c2} × {pi_e}) × {pi_q} × {pi_l}"

TECHNOLOGY = Use("technology", basis="neutral")
DIE_AREA = Use("die_area_cm2", note="a small die, for the default thermal resistance")
PACKAGED_USES = (Use("package", "hermetic"), Use("pins"), *junction_uses(), DIE_AREA, YEARS, SCREENING)

MIL2_PER_CM2 = 155_000


def combine(c1: float, pi_t: float, pi_v: float, c2: float, pi_e: float, pi_q: float, pi_l: float) -> float:
    """Section 5.1.

    >>> round(combine(c1=0.06, pi_t=0.89, pi_v=1, c2=0.033, pi_e=0.38, pi_q=20, pi_l=1), 2)  # Guy, section 98.12
    1.32
    """
    return (c1 * pi_t * pi_v + c2 * pi_e) * pi_q * pi_l


def technology(sheet: Worksheet) -> str:
    """As stated. What recognition read may refine the class, but not contradict it."""
    found = sheet.offered.get("technology")
    own = sheet.defaults.get("technology")
    if found and found.origin == "extracted" and process_of(str(found.value), sheet.part_class) != own:
        del sheet.offered["technology"]
    return sheet.text("technology")


def process(sheet: Worksheet) -> str:
    """MOS or bipolar."""
    return process_of(technology(sheet), sheet.part_class)


def size(sheet: Worksheet, name: str, table: str) -> float:
    """Gates, transistors or bits as stated, or the top of the class's band. Recognition cannot leave that band."""
    found = sheet.offered.get(name)
    if found and found.origin == "extracted" and name in sheet.defaults:
        inner_tops = list(map(float, sheet.handbook.tables[table]))[:-1]
        low, high = sorted((float(found.value), float(sheet.defaults[name])))
        if any(low <= top < high for top in inner_tops):
            del sheet.offered[name]
    return sheet.number(name)


def complexity(sheet: Worksheet, table: str, count: float, unit: str) -> Term:
    """C1 from a table of bands."""
    value, band = sheet.band(table, count, "part's size")
    return value, f"{table.partition(' c1 ')[2]}, {count:.10g} {unit}: band {band}"


def gates(sheet: Worksheet, table: str) -> float:
    """The gate count, from the transistor count if only that is stated."""
    if "gates" not in sheet.offered and (transistors := sheet.stated("transistors")):
        return transistors / sheet.figure("5.1 transistors per gate", process(sheet))
    return size(sheet, "gates", table)


def default_theta(sheet: Worksheet) -> float:
    """θ_JC, section 5.11."""
    package = sheet.stated_text("package")
    outline = package_property("outline", package)
    if not outline or package_property("seal", package) in ("", "nonhermetic"):
        sheet.assume("Section 5.11's thermal resistances are for ceramic packages: state the part's own")
    large = (sheet.stated("die_area_cm2") or 0) * MIL2_PER_CM2 > sheet.figure("5.11 small die", "most_mil2")
    return sheet.figure(f"5.11 theta_jc {'large' if large and outline != 'can' else 'small'} die", outline or "DIP")


def temperature_factor(sheet: Worksheet, row: str, reference: str = "silicon_k") -> Term:
    """π_T, section 5.8: 0.1 × exp(−Ea/k × (1/T_J − 1/T0)), with Ea from a row of its table."""
    ea_ev = sheet.figure("5.8 ea", row)
    scale, reference_k = sheet.figure("5.8 pi_t", "a"), sheet.figure("5.8 pi_t", reference)
    junction_c, derivation = junction(sheet, default_theta)
    value, text = arrhenius(ea_ev, junction_c, reference_k)
    return scale * value, f"{scale:g} × {text}; {row}; {derivation}"


def package_rate(sheet: Worksheet, row: str = "") -> Term:
    """C2, section 5.9: a × pins^b."""
    row = row or seal(sheet)
    table, pins = f"5.9 c2 {row}", sheet.number("pins")
    if pins > sheet.figure(table, "most_pins"):
        sheet.beyond_range("pin count")
    value, text = power_law(sheet, table, pins)
    return value, f"{text}; {row}"


PACKAGED_RULES: dict[str, Rule] = {
    "c2": package_rate,
    "pi_e": environment("microcircuit"),
    "pi_q": quality,
    "pi_l": learning,
}


def no_voltage_factor(_: Worksheet) -> Term:
    """π_V in 217F."""
    return 1.0, "217F has no voltage factor"


def _model(title: str, kind: str, unit: str, uses: tuple[Use, ...], count: Callable[[Worksheet, str], float]) -> Model:
    def c1(sheet: Worksheet) -> Term:
        table = f"5.1 c1 {kind} {process(sheet)}"
        return complexity(sheet, table, count(sheet, table), unit)

    def pi_t(sheet: Worksheet) -> Term:
        return temperature_factor(sheet, "linear" if kind == "linear" else technology(sheet))

    rules = {"c1": c1, "pi_t": pi_t, "pi_v": no_voltage_factor, **PACKAGED_RULES}
    return Model(title, (TECHNOLOGY, *uses, *PACKAGED_USES), rules, FORMULA, combine)


GATE_USES = (Use("gates", basis="neutral"), Use("transistors", note="gates is used"))
TRANSISTORS = Use("transistors", basis="neutral")
BITS = Use("bits", basis="neutral")

DIGITAL = _model("Digital logic", "digital", "gates", GATE_USES, gates)
LOGIC_ARRAY = _model("PLA and PAL", "PLA", "gates", GATE_USES, gates)
LINEAR = _model("Linear IC", "linear", "transistors", (TRANSISTORS,), lambda s, table: size(s, "transistors", table))
MICROPROCESSOR = _model("Microprocessor", "microprocessor", "bits", (BITS,), lambda s, table: size(s, "bits", table))
