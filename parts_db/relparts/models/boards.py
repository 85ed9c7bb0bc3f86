"""Bare boards and connections, sections 16 and 17."""

import math

from relparts.errors import PartError
from relparts.inputs import read_input, suggest
from relparts.models.common import by_choice, by_class, environment, floored_power_law, quality
from relparts.models.declaration import Model, Term, Use
from relparts.models.rotating import wear_out_hazard
from relparts.models.worksheet import NO_DEFAULT, NoRateError, Worksheet
from relparts.part import Pairs
from relparts.rating_types import Part


def _complexity_factor(sheet: Worksheet) -> Term:
    if sheet.text("wiring") == "discrete":
        return sheet.figure("16.1 pi_c", "low"), "discrete wiring"
    return floored_power_law(sheet, "16.1 pi_c", sheet.number("planes"))


THROUGH_HOLE = Model(
    "Board with plated through holes",
    (
        Use("wiring", "printed", basis="neutral"),
        Use("planes", 3, high=18),
        Use("machine_soldered_holes", 1000),
        Use("hand_soldered_holes", 0, basis="neutral"),
    ),
    {
        "lambda_b": by_choice("16.1 lambda_b", "wiring"),
        "n1": lambda sheet: (sheet.number("machine_soldered_holes"), "machine-soldered holes"),
        "n2": lambda sheet: (sheet.number("hand_soldered_holes"), "hand-soldered holes"),
        "pi_c": _complexity_factor,
        "hand": lambda sheet: (sheet.figure("16.1 hand soldering", "extra"), "added for a hand-soldered hole"),
        "pi_q": quality,
        "pi_e": environment("board_pth"),
    },
    "{lambda_b} × ({n1} × {pi_c} + {n2} × ({pi_c} + {hand})) × {pi_q} × {pi_e}",
    lambda lambda_b, n1, n2, pi_c, hand, pi_q, pi_e: lambda_b * (n1 * pi_c + n2 * (pi_c + hand)) * pi_q * pi_e,
)


def _swing_c(sheet: Worksheet) -> float:
    swing_c = sheet.stated("swing_c")
    if swing_c is None:
        if sheet.conditions.environment not in sheet.handbook.tables["swing_c"]:
            raise NoRateError(f"{NO_DEFAULT} temperature swing in {sheet.conditions.environment}")
        swing_c = sheet.for_environment("swing_c")
        sheet.supply("swing_c", swing_c, "default")
        sheet.assume("The handbook's default is used for the temperature swing")
    return swing_c


def _package_rise_c(sheet: Worksheet) -> float:
    if "rise_c" not in sheet.offered and sheet.offered.keys() >= {"applied_power_w", "theta_jc_c_per_w"}:
        return sheet.number("applied_power_w") * sheet.number("theta_jc_c_per_w")
    return sheet.number("rise_c")


def _joint_height_mil(sheet: Worksheet, lead_form: str) -> float:
    height_mil = sheet.stated("joint_height_mil")
    if height_mil is None:
        height_mil = sheet.figure("16.2 joint height", lead_form)
        sheet.supply("joint_height_mil", height_mil, "default")
        sheet.assume("No joint height is stated: the usual one for the lead form is taken")
    return height_mil


def _fatigue_rate(sheet: Worksheet) -> Term:
    """10⁶ × W / α, where α = N_f / CR hours, and the cycles to failure are

    N_f = 3.5 × (d / (0.65 h) × |α_S ΔT − α_C (ΔT + rise)| × 10⁻⁶)^−2.26 × π_LC.
    """
    a, b, c = sheet.figures("16.2 cycles", "a b c")
    board_ppm = sheet.listed("16.2 board expansion", "substrate")[0]
    package_ppm = sheet.listed("16.2 package expansion", "package_body")[0]
    swing_c, rise_c = _swing_c(sheet), _package_rise_c(sheet)
    mismatch = abs(board_ppm * swing_c - package_ppm * (swing_c + rise_c)) * 1e-6
    cycles_per_hour = sheet.stated("cycles_per_hour")
    if cycles_per_hour is None:
        cycles_per_hour = sheet.listed("16.2 cycling", "equipment")[0]
    if not mismatch or not cycles_per_hour:
        return 0.0, "no strain, or no cycles"
    pi_lc, lead_form = sheet.listed("16.2 pi_lc", "lead_form")
    height_mil, distance_mil = _joint_height_mil(sheet, lead_form), sheet.number("joint_distance_mil")
    alpha = a * math.pow(distance_mil / (b * height_mil) * mismatch, c) * pi_lc / cycles_per_hour
    hazard = wear_out_hazard(sheet, alpha)
    strain = f"|{board_ppm:g} × {swing_c:g} − {package_ppm:g} × ({swing_c:g} + {rise_c:g})| × 1e-6"
    life = f"{a:g} × ({distance_mil:g}/({b:g} × {height_mil:g}) × {strain})^{c:g} × {pi_lc:g}/{cycles_per_hour:g}"
    return 1e6 * hazard / alpha, f"1e6 × {hazard:g}/{alpha:.5g} h; α = {life}"


SURFACE_MOUNT = Model(
    "Surface-mount board, by its most strained part",
    (
        Use("joint_distance_mil", 740),
        Use("joint_height_mil", note="5 if leadless, else 8"),
        Use("lead_form", "leadless"),
        Use("package_body", "plastic"),
        Use("substrate", "epoxy-glass", listed_in="16.2 board expansion"),
        Use("swing_c", note="by environment; none in MF, ML and CL, where parts count stands in"),
        Use("rise_c", 10),
        Use("applied_power_w", note="with theta_jc_c_per_w, it gives the rise"),
        Use("theta_jc_c_per_w", note="see applied_power_w"),
        Use("cycles_per_hour", note="by equipment"),
        Use("equipment", "military ground"),
        Use("life_hours", 175_200),
    ),
    {"lambda_b": _fatigue_rate},
)


def _joint_count(sheet: Worksheet) -> Term | None:
    joints = sheet.stated("joints")
    return None if joints is None else (joints, "like connections")


CONNECTION = Model(
    "Connection",
    (Use("joints", note="1"),),
    {"lambda_b": by_class("17.1 lambda_b"), "pi_e": environment("connection"), "joints": _joint_count},
)


def interconnect_parts(through_hole_joints: float, surface_joints: float, inputs: Pairs) -> list[tuple[Part, str]]:
    """A board's holes and surface joints as parts, each with the assumption that goes with it.

    Section 16.2 needs the geometry of the most strained part, which a BOM lacks. So surface joints are counted
    under section 17.1, unless the user gives an input of 16.2. No joint is charged under both.
    """
    known = frozenset({*THROUGH_HOLE.uses, *SURFACE_MOUNT.uses, *CONNECTION.uses})
    for name, _ in inputs:
        if name not in known:
            hint = suggest(name, known) or f"; use one of {', '.join(sorted(known))}"
            raise PartError(f'unknown input of the bare board "{name[:200]}"{hint}', name)
    holes, fatigue, joints = (
        tuple(pair for pair in inputs if pair[0] in model.uses) for model in (THROUGH_HOLE, SURFACE_MOUNT, CONNECTION)
    )
    by_hand = float(read_input("hand_soldered_holes", dict(holes).get("hand_soldered_holes", "0")))
    by_machine = (("machine_soldered_holes", f"{max(0, through_hole_joints - by_hand):.0f}"),)
    vias = "Vias are not in a BOM: they are counted only if machine_soldered_holes includes them"
    parts = [(Part("board_pth", given=holes, extracted=by_machine), vias)]
    if fatigue:
        once = "Surface joints are rated once for the board, by section 16.2"
        parts.append((Part("board_smt", given=fatigue + joints), once))
    elif surface_joints or joints:
        each = "Surface joints are rated as reflow connections, section 17.1, without section 16.2's fatigue"
        parts.append((Part("joint_reflow", given=joints, extracted=(("joints", f"{surface_joints:.0f}"),)), each))
    return parts
