"""Memories, section 5.2, and magnetic bubble memories, section 5.7."""

from relparts.models import microcircuits
from relparts.models.common import SCREENING, YEARS, by_power_law
from relparts.models.declaration import Model, Rule, Term, Use
from relparts.models.microcircuits import PACKAGED_RULES, complexity, default_theta, process, size, temperature_factor
from relparts.models.sizing import WIDEST_WORD_BITS
from relparts.models.thermal import AMBIENT, CASE, arrhenius, case_c, junction, note_junction
from relparts.models.worksheet import Worksheet


def _bits(sheet: Worksheet, table: str) -> float:
    found = sheet.offered.get("bits")
    if found and float(found.value) <= WIDEST_WORD_BITS:
        del sheet.offered["bits"]
        sheet.assume("The bits stated for a memory look like a word width: the class's size is used")
    return size(sheet, "bits", table)


def _table(sheet: Worksheet, kind: str) -> str:
    """The handbook has one bipolar row for ROM and PROM, and none for DRAM."""
    if process(sheet) == "MOS" or kind == "DRAM":
        return f"5.2 c1 {kind} MOS"
    return f"5.2 c1 {kind.removeprefix('P')} bipolar"


def _wear_base(sheet: Worksheet, table: str) -> float:
    """B1 or B2: (size / bits)^exponent × Arrhenius."""
    bits, exponent, ea_ev, reference_k = sheet.figures(table, "bits exponent ea reference_k")
    scale: float = (_bits(sheet, "5.2 c1 PROM MOS") / bits) ** exponent
    return scale * arrhenius(ea_ev, junction(sheet, default_theta)[0], reference_k)[0]


def _write_wear(sheet: Worksheet) -> Term:
    """λ_cyc = (A1 × B1 + A2 × B2 / π_Q) × π_ECC, with A1 and A2 scaled to the design life."""
    cycles = sheet.stated("write_cycles")
    if not cycles:
        if cycles is None:
            sheet.assume("No write cycles are stated: wear of an EEPROM or flash is left out, as in Appendix A")
        return 0.0, "no write cycles"
    cell = sheet.text("eeprom_cell")
    a1, b1 = sheet.band(f"5.2 a1 {cell}", cycles, "number of write cycles")[0], _wear_base(sheet, f"5.2 b1 {cell}")
    wear, text = a1 * b1, f"{a1:g} × {b1:.4g}"
    if cell != "Flotox":
        a2, b2 = sheet.band(f"5.2 a2 {cell}", cycles, "number of write cycles")[0], _wear_base(sheet, f"5.2 b2 {cell}")
        pi_q = sheet.factors["pi_q"].value
        wear, text = wear + a2 * b2 / pi_q, f"({text} + {a2:g} × {b2:.4g}/{pi_q:.4g})"
    pi_ecc = sheet.listed("5.2 pi_ecc", "error_correction")[0]
    life_hours, base_hours = sheet.number("life_hours"), sheet.figure("5.2 life", "hours")
    return wear * pi_ecc * life_hours / base_hours, f"{text} × {pi_ecc:g} × {life_hours:g}/{base_hours:g}; {cell}"


def _memory(kind: str, uses: tuple[Use, ...] = (), wear: Rule = lambda _: (0.0, "not an EEPROM")) -> Model:
    def c1(sheet: Worksheet) -> Term:
        table = _table(sheet, kind)
        return complexity(sheet, table, _bits(sheet, table), "bits")

    return Model(
        kind,
        (microcircuits.TECHNOLOGY, microcircuits.BITS, *uses, *microcircuits.PACKAGED_USES),
        {
            "c1": c1,
            "pi_t": lambda sheet: temperature_factor(sheet, "memory"),
            "pi_v": microcircuits.no_voltage_factor,
            **PACKAGED_RULES,
            "lambda_cyc": wear,
        },
        "({c1} × {pi_t} × {pi_v} + {c2} × {pi_e} + {lambda_cyc}) × {pi_q} × {pi_l}",
        lambda c1, pi_t, pi_v, c2, pi_e, lambda_cyc, pi_q, pi_l: (
            (c1 * pi_t * pi_v + c2 * pi_e + lambda_cyc) * pi_q * pi_l
        ),
    )


ROM, DRAM, SRAM = _memory("ROM"), _memory("DRAM"), _memory("SRAM")
PROM = _memory(
    "PROM",
    (
        Use("write_cycles", note="no wear, as in Appendix A"),
        Use("eeprom_cell", "Flotox"),
        Use("error_correction", "none", basis="neutral"),
        Use("life_hours", 10_000),
    ),
    _write_wear,
)


def _bubble_temperature(name: str) -> Rule:
    def rule(sheet: Worksheet) -> Term:
        ea_ev, k, rise_c = sheet.figures("5.7 pi_t", f"{name} k rise_c")
        stated_c = sheet.stated("junction_c")
        value, text = arrhenius(
            ea_ev, note_junction(sheet, case_c(sheet) + rise_c if stated_c is None else stated_c), k=k
        )
        scale = sheet.figure("5.8 pi_t", "a")
        return scale * value, f"{scale:g} × {text}"

    return rule


def _bubble_duty(sheet: Worksheet) -> Term:
    (a, b), duty = sheet.figures("5.7 pi_d", "a b"), sheet.number("data_rate_ratio")
    return a * duty + b, f"{a:g} × {duty:g} + {b:g}"


def _bubble_writing(sheet: Worksheet) -> Term:
    a, b, least_d, most_r, seed = sheet.figures("5.7 pi_w", "a b least_d most_r seed")
    duty, reads = sheet.number("data_rate_ratio"), sheet.number("reads_per_write")
    if duty <= least_d or reads >= most_r:
        return 1.0, "seldom written"
    value, text = a * duty / reads**b, f"{a:g} × {duty:g}/{reads:g}^{b:g}"
    return (
        (max(1, value / seed), f"max(1, {text}/{seed:g})") if sheet.text("seed_generator") == "yes" else (value, text)
    )


def _bubble_rate(**f: float) -> float:
    control = f["chips"] * f["c11"] * f["pi_t1"] * f["pi_w"] + (f["chips"] * f["c21"] + f["c2"]) * f["pi_e"]
    storage = f["chips"] * (f["c12"] * f["pi_t2"] + f["c22"] * f["pi_e"])
    return (control * f["pi_d"] + storage) * f["pi_q"] * f["pi_l"]


BUBBLE = Model(
    "Magnetic bubble memory",
    (
        Use("bubble_chips", 1, basis="placeholder"),
        Use("dissipating_elements", 1000, high=1000, basis="placeholder"),
        Use("bits", 1 << 20, high=9e6, basis="placeholder"),
        Use("data_rate_ratio", 1, basis="placeholder"),
        Use("reads_per_write", 1, basis="placeholder"),
        Use("seed_generator", "no", basis="neutral"),
        Use("pins", 20, basis="placeholder"),
        Use("junction_c", low=25, high=175, note="the case temperature plus 10"),
        CASE,
        AMBIENT,
        YEARS,
        SCREENING,
    ),
    {
        "chips": lambda sheet: (sheet.number("bubble_chips"), "bubble chips in the package"),
        "c11": by_power_law("5.7 c11", "dissipating_elements"),
        "c21": by_power_law("5.7 c21", "dissipating_elements"),
        "c12": by_power_law("5.7 c12", "bits"),
        "c22": by_power_law("5.7 c22", "bits"),
        "pi_t1": _bubble_temperature("pi_t1"),
        "pi_t2": _bubble_temperature("pi_t2"),
        "pi_w": _bubble_writing,
        "pi_d": _bubble_duty,
        **PACKAGED_RULES,
        "c2": lambda sheet: microcircuits.package_rate(sheet, "nonhermetic"),
    },
    "(({chips} × {c11} × {pi_t1} × {pi_w} + ({chips} × {c21} + {c2}) × {pi_e}) × {pi_d}"
    " + {chips} × ({c12} × {pi_t2} + {c22} × {pi_e})) × {pi_q} × {pi_l}",
    _bubble_rate,
)
