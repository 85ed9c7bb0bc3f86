"""The bare board and its solder joints (sections 16 and 17), from the pins counted on the BOM."""

from collections.abc import Iterable

from relparts.errors import PartError
from relparts.inputs import accepts, read_input
from relparts.part import PartText
from relparts.rating import rate_interconnect
from relserver.board.parts import RatedPart, Rater
from relserver.board.profile import over_phases
from relserver.bom.model import BomPart
from relserver.errors import InputError

_NEEDED = ("pins", "mounting")
_USUAL_PINS = {"transistor": 3, "ic": 16, "connector": 10, "relay": 5, "switch": 4}
"""Where neither the line nor its footprint tells. Every other family is taken to have two."""


def _count_joints(parts: Iterable[tuple[RatedPart, float]]) -> tuple[float, float, list[str]]:
    """Through-hole joints, surface joints, and what was assumed in counting them."""
    joints = {"through_hole": 0.0, "surface": 0.0}
    unknown_pins = unknown_mounting = 0.0
    for part, quantity in parts:
        if part.status not in ("rated", "unrated"):
            continue
        known = {name: read_input(name, text) for name, text in part.inputs if name in _NEEDED and accepts(name, text)}
        unknown_pins += quantity * ("pins" not in known)
        unknown_mounting += quantity * ("mounting" not in known)
        pins = float(known.get("pins", _USUAL_PINS.get(part.family, 2)))
        joints[str(known.get("mounting", "surface"))] += pins * quantity
    assumptions = []
    if unknown_pins:
        assumptions.append(f"Parts of unknown pin count ({unknown_pins:g}) are given their family's usual one")
    if unknown_mounting:
        assumptions.append(f"Parts of unknown mounting ({unknown_mounting:g}) are counted as surface mount")
    return joints["through_hole"], joints["surface"], assumptions


def interconnect_parts(rater: Rater, parts: Iterable[tuple[RatedPart, float]]) -> list[RatedPart]:
    """One line for each model that applies, given each part of the board with its quantity."""
    settings = rater.settings
    through_hole, surface, assumptions = _count_joints(parts)
    try:
        by_phase = [
            rate_interconnect(rater.handbook, round(through_hole), round(surface), settings.interconnect or (), each)
            for each in [phase.over(settings.conditions) for phase in settings.phases] or [settings.conditions]
        ]
    except PartError as error:
        raise InputError(f"interconnect: {error}", "conditions.interconnect.inputs") from None
    lines = []
    for models in zip(*by_phase, strict=True):
        class_id, rating = models[0]
        if settings.phases:
            rating = over_phases(settings.phases, [rating for _, rating in models])
        label = rater.handbook.classes[class_id].label
        has_rate = rating.rate_fpmh is not None
        lines.append(
            RatedPart(
                source=BomPart(PartText(description=label)),
                status="rated" if has_rate else "unrated",
                class_id=class_id,
                class_label=label,
                basis="interconnect",
                rating=rating if has_rate else None,
                evidence=(f"{through_hole:,.0f} through-hole and {surface:,.0f} surface joints counted on the BOM",),
                assumptions=(*(() if has_rate else (rating.reason,)), *assumptions, *rating.assumptions),
            )
        )
    return lines
