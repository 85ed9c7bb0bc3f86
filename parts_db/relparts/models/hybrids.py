"""Hybrids, sections 5.5 and 5.12: λ = Σ λ_c × (1 + 0.2 × π_E) × π_F × π_Q × π_L."""

from relparts.models.common import SCREENING, YEARS, by_choice, environment, learning, quality
from relparts.models.declaration import Model, Term, Use
from relparts.models.microcircuits import complexity, process, technology
from relparts.models.thermal import AMBIENT, CASE, arrhenius, case_c, note_junction
from relparts.models.worksheet import Worksheet

_CM2_PER_IN2 = 6.4516


def _die_theta(sheet: Worksheet, layers: str) -> float:
    """θ_JC = Σ (thickness / conductivity) / die area."""
    names = [sheet.find_key("5.12 thickness", "die_layers", layer.strip()) for layer in layers.split("+")]
    resistance = sum(sheet.figure("5.12 thickness", name) / sheet.figure("5.12 conductivity", name) for name in names)
    if area_cm2 := sheet.stated("die_area_cm2"):
        return resistance / (area_cm2 / _CM2_PER_IN2)
    a, b = sheet.figures("5.12 die", "a b")
    return resistance / (a * sheet.number("die_wires") + b) ** 2


def _die_junction_c(sheet: Worksheet) -> float:
    if (stated_c := sheet.stated("junction_c")) is not None:
        return stated_c
    if "applied_power_w" in sheet.offered and (layers := sheet.stated_text("die_layers")):
        return case_c(sheet) + _die_theta(sheet, layers) * sheet.number("applied_power_w")
    sheet.assume("No power and layers are stated for a die: section 5.12's rise over the case is taken")
    return case_c(sheet) + sheet.figure("5.12 die", "rise_c")


def _inner_parts(sheet: Worksheet) -> Term:
    """The sum as stated, or that of like IC dice, each C1 × π_T."""
    if (rate_fpmh := sheet.stated("inner_rate_fpmh")) is not None:
        return rate_fpmh, "the stated sum of the inner parts"
    if transistors := sheet.stated("transistors"):
        row, (c1, kind) = "linear", complexity(sheet, f"5.1 c1 linear {process(sheet)}", transistors, "transistors")
    else:
        row = technology(sheet)
        c1, kind = complexity(sheet, f"5.1 c1 digital {process(sheet)}", sheet.number("gates"), "gates")
    dice, scale = sheet.number("dice"), sheet.figure("5.8 pi_t", "a")
    value, text = arrhenius(sheet.figure("5.8 ea", row), note_junction(sheet, _die_junction_c(sheet)))
    return dice * c1 * scale * value, f"{dice:g} × {c1:g} × {scale:g} × {text}; {kind}"


HYBRID = Model(
    "Hybrid",
    (
        Use("hybrid_function", "linear", basis="placeholder"),
        Use("inner_rate_fpmh", note="worked out for like IC dice from the inputs below"),
        Use("dice", 1, basis="placeholder"),
        Use("technology", "MOS", basis="placeholder"),
        Use("gates", 1000, basis="placeholder"),
        Use("transistors", note="the dice are digital; with it they are linear"),
        Use("junction_c", low=25, high=175, note="by section 5.12"),
        Use("applied_power_w", note="of one die; without it and the layers, the junction is 10 above the case"),
        Use("die_layers", note="see applied_power_w; join layers with +", listed_in="5.12 thickness"),
        Use("die_area_cm2", note="from die_wires"),
        Use("die_wires", 8, basis="placeholder"),
        CASE,
        AMBIENT,
        YEARS,
        SCREENING,
    ),
    {
        "lambda_c": _inner_parts,
        "pi_e": environment("microcircuit"),
        "pi_f": by_choice("5.5 pi_f", "hybrid_function"),
        "pi_q": quality,
        "pi_l": learning,
    },
    "{lambda_c} × (1 + 0.2 × {pi_e}) × {pi_f} × {pi_q} × {pi_l}",
    lambda lambda_c, pi_e, pi_f, pi_q, pi_l: lambda_c * (1 + 0.2 * pi_e) * pi_f * pi_q * pi_l,
)
