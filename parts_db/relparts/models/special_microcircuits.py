"""CMOS above 60,000 gates, section 5.3; GaAs, section 5.4; surface acoustic wave devices, section 5.6."""

import math

from relparts.grades import quality_number
from relparts.models.common import SCREENING, by_choice, by_class, environment, quality, quality_from
from relparts.models.declaration import Model, Rule, Term, Use
from relparts.models.microcircuits import (
    PACKAGED_RULES,
    PACKAGED_USES,
    TRANSISTORS,
    complexity,
    size,
    temperature_factor,
)
from relparts.models.packages import package_property, seal
from relparts.models.thermal import junction_uses
from relparts.models.worksheet import Worksheet


def _die_complexity(sheet: Worksheet) -> Term:
    a, base_cm2, base_um, b = sheet.figures("5.3 pi_cd", "a area_cm2 feature_um b")
    area_cm2, feature_um = sheet.number("die_area_cm2"), sheet.number("feature_size_um")
    value = a * area_cm2 / base_cm2 * (base_um / feature_um) ** 2 + b
    return value, f"{a:g} × ({area_cm2:g}/{base_cm2:g}) × ({base_um:g}/{feature_um:g})^2 + {b:g}"


def _package_base_rate(sheet: Worksheet) -> Term:
    (a, b), pins = sheet.figures("5.3 lambda_bp", "a b"), sheet.number("pins")
    return a + b * pins, f"{a:g} + {b:g} × {pins:g}"


def _package_type(sheet: Worksheet) -> Term:
    column = "nonhermetic" if seal(sheet) == "nonhermetic" else "hermetic"
    outline = package_property("outline", sheet.text("package"))
    row = outline if outline in ("DIP", "PGA") else "chip carrier"
    return sheet.figure(f"5.3 pi_pt {column}", row), f"{column} {row}"


def _electrical_overstress_rate(sheet: Worksheet) -> Term:
    (a, b, c), esd_v = sheet.figures("5.3 lambda_eos", "a b c"), sheet.number("esd_voltage_v")
    return -math.log1p(-a * math.exp(-b * esd_v)) / c, f"−ln(1 − {a:g} × exp({-b:g} × {esd_v:g}))/{c:g}"


def _vhsic_rate(**f: float) -> float:
    die = f["lambda_bd"] * f["pi_mfg"] * f["pi_t"] * f["pi_cd"]
    return die + f["lambda_bp"] * f["pi_e"] * f["pi_q"] * f["pi_pt"] + f["lambda_eos"]


VHSIC = Model(
    "CMOS above 60,000 gates",
    (
        Use("die_area_cm2", 1, high=3, basis="placeholder"),
        Use("feature_size_um", 1, low=0.8, high=1.25, basis="placeholder"),
        Use("qualified_line", "no", basis="neutral"),
        Use("package", "nonhermetic chip carrier", basis="placeholder"),
        Use("pins", 120, low=24, high=220, basis="placeholder"),
        Use("esd_voltage_v", 0),
        *junction_uses(),
        SCREENING,
    ),
    {
        "lambda_bd": by_class("5.3 lambda_bd"),
        "pi_mfg": by_choice("5.3 pi_mfg", "qualified_line"),
        "pi_t": lambda sheet: temperature_factor(sheet, "CMOS"),
        "pi_cd": _die_complexity,
        "lambda_bp": _package_base_rate,
        "pi_e": environment("microcircuit"),
        "pi_q": quality,
        "pi_pt": _package_type,
        "lambda_eos": _electrical_overstress_rate,
    },
    "{lambda_bd} × {pi_mfg} × {pi_t} × {pi_cd} + {lambda_bp} × {pi_e} × {pi_q} × {pi_pt} + {lambda_eos}",
    _vhsic_rate,
)


def _gaas(kind: str, uses: tuple[Use, ...], application: Rule) -> Model:
    table = f"5.4 c1 {kind}"
    return Model(
        f"GaAs {kind}",
        (TRANSISTORS, *uses, *PACKAGED_USES),
        {
            "c1": lambda sheet: complexity(sheet, table, size(sheet, "transistors", table), "active elements"),
            "pi_t": lambda sheet: temperature_factor(sheet, f"GaAs {kind}", "gaas_k"),
            "pi_a": application,
            **PACKAGED_RULES,
        },
        "({c1} × {pi_t} × {pi_a} + {c2} × {pi_e}) × {pi_q} × {pi_l}",
        lambda c1, pi_t, pi_a, c2, pi_e, pi_q, pi_l: (c1 * pi_t * pi_a + c2 * pi_e) * pi_q * pi_l,
    )


GAAS_MMIC = _gaas("MMIC", (Use("mmic_use", "driver"),), by_choice("5.4 pi_a", "mmic_use"))
GAAS_DIGITAL = _gaas("digital", (), lambda _: (1.0, "digital"))


def _saw_quality(sheet: Worksheet) -> Term | None:
    """By screening, unless the user has set π_Q as a number."""
    value, text = quality_from(sheet, "")
    is_set = sheet.grade == "adjusted" or quality_number(sheet.grade) is not None
    if is_set and "temperature_cycled" not in sheet.offered:
        return value, text
    return by_choice("5.6 pi_q", "temperature_cycled")(sheet)


SAW = Model(
    "Surface acoustic wave device",
    (Use("temperature_cycled", "no", basis="neutral"),),
    {"lambda_b": by_class("5.6 lambda_b"), "pi_q": _saw_quality, "pi_e": environment("microcircuit")},
)
