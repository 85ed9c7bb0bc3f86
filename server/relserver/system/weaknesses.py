"""Where a system is best improved. Each part has an allowance of work, past which it is absent; none can fail."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from relserver.errors import InputError
from relserver.system import importance
from relserver.system.building import build
from relserver.system.cut_sets import Cut, CutSets
from relserver.system.figures import Figures
from relserver.system.importance import Place
from relserver.system.limits import EXTRA_STEPS, MAX_BLOCKS, MAX_CUT_SETS, Allowance, TooMuchWorkError
from relserver.system.model import Evaluation, Member
from relserver.system.node import Node
from relserver.system.results import BlockResult, Importance, Weaknesses
from relserver.system.sparing import with_spare
from relserver.system.validation import Diagram

_TOO_LONG = "it would take too long to work out exactly"
_IMPORTANCES = ("birnbaum", "criticality")
_FIGURES = (*_IMPORTANCES, "failure_share", "downtime_share")
_NO_UNIT = (
    "some blocks have none: a group that shares a unit with the rest, one whose failures are too rare for a double, "
    "and the members of a group with standby, beta or crews"
)


@contextmanager
def _attempt(absent: dict[str, str], *names: str, steps: float = EXTRA_STEPS) -> Iterator[None]:
    try:
        with Allowance(steps).charged():
            yield
    except InputError:
        absent.update(dict.fromkeys(names, _TOO_LONG))


def find_weaknesses(diagram: Diagram, evaluation: Evaluation, nodes: Mapping[str, Node]) -> Weaknesses:
    """Importance is by the exact method. The figures with a spare are by the method that was asked for."""
    top = nodes[diagram.top.name]
    if top.no_rate:
        names = ("weakest_link", "blocks", "single_points_of_failure", "cut_sets")
        return Weaknesses(absent=dict.fromkeys(names, top.no_rate))
    absent: dict[str, str] = {}
    places: list[Place] = []
    with _attempt(absent, "blocks", "weakest_link", steps=4 * EXTRA_STEPS):
        if evaluation.method == "classic" and top.has_shortcut:
            unchanged = {name: node for name, node in nodes.items() if not node.has_shortcut}
            top = build(diagram.blocks, replace(evaluation, method="exact"), unchanged)[top.name]
        places = importance.list_places(top)
    weakest_link = _rate(places, evaluation.times_hours[0], absent) if places else ""
    listed = places[1:] if top.wiring else places
    listed.sort(key=lambda place: (-round(place.criticality or 0, 12), -(place.failure_share or 0)))
    for name in _FIGURES:
        if name not in absent and any(getattr(place, name) is None for place in listed):
            absent[name] = _NO_UNIT if top.steady else f"{_NO_UNIT}, or of a repaired redundant group"
    spares = _spares(diagram, evaluation, nodes, listed, absent)
    single_points: list[Cut] = []
    with _attempt(absent, "single_points_of_failure"):
        single_points = CutSets(MAX_BLOCKS * 10, max_size=1).of(top)
    finder, cuts = CutSets(MAX_CUT_SETS), list[Cut]()
    with _attempt(absent, "cut_sets"):
        cuts = finder.of(top)
    return Weaknesses(
        measure="unavailability" if top.steady else "unreliability" if top.life else "",
        weakest_link=weakest_link,
        blocks=tuple(_importance(place, spares.get(place)) for place in listed),
        single_points_of_failure=tuple(dict.fromkeys(name for cut in single_points for (name, _), _ in cut.units)),
        cut_sets=_named(cuts),
        cut_sets_truncated=finder.is_truncated or "cut_sets" in absent,
        absent=absent,
    )


def _importance(place: Place, spared: BlockResult | None) -> Importance:
    figures = {name: getattr(place, name) for name in _FIGURES}
    return Importance(place.node.name, place.path, place.node.is_leaf, with_spare=spared, **figures)


def _rate(places: Sequence[Place], mission_hours: float, absent: dict[str, str]) -> str:
    """Gives the places their figures, and returns the weakest link."""
    top = places[0].node
    if not (top.steady or top.life):
        absent.update(dict.fromkeys((*_FIGURES, "weakest_link"), "the system has no availability and no reliability"))
        return ""
    odds_of = importance.long_run_odds if top.steady else importance.mission_odds(np.array([mission_hours]))
    with _attempt(absent, *_IMPORTANCES):
        importance.rate_importance(places, odds_of)
    has_rates = top.life is not None and not top.is_timeless
    if has_rates:
        with _attempt(absent, "failure_share"):
            importance.share_failures(places, mission_hours)
    else:
        absent["failure_share"] = "it needs a failure rate for every leaf"
    blame: dict[Place, float] = {}
    if top.steady or not has_rates:
        with _attempt(absent, "downtime_share"):
            blame = importance.blame(places, odds_of)
    if top.steady:
        for place, share in blame.items():
            place.downtime_share = share
    else:
        absent["downtime_share"] = "it needs an MTTR for every leaf"
    shares = {place: place.failure_share for place in places if place.failure_share is not None} if has_rates else blame
    divided = {place.parent for place in shares}
    totals: dict[str, float] = {}
    for place, share in shares.items():
        if place not in divided:
            totals[place.node.name] = totals.get(place.node.name, 0.0) + share
    if not totals or (list(totals) == [top.name] and not top.is_leaf):
        absent["weakest_link"] = absent.get("failure_share", _NO_UNIT)
        return ""
    return max(totals, key=lambda name: round(totals[name], 9))


def _spares(
    diagram: Diagram, evaluation: Evaluation, nodes: Mapping[str, Node], places: Sequence[Place], absent: dict[str, str]
) -> dict[Place, BlockResult]:
    blocks = {block.name: block for block in diagram.blocks}
    brief, allowance = replace(evaluation, brief=True), Allowance(EXTRA_STEPS)
    found = {}
    for place in places:
        try:
            with allowance.charged():
                top = build(with_spare(blocks, place.path), brief, nodes)[diagram.top.name]
                found[place] = Figures(brief, {}, allowance).of(top, is_top=True)
        except TooMuchWorkError:
            absent["with_spare"] = f"for all but the most critical blocks, {_TOO_LONG}"
            break
        except InputError as error:
            absent["with_spare"] = f'with a spare for "{place.node.name}": {error}'
    return found


def _named(cuts: Sequence[Cut]) -> tuple[tuple[Member, ...], ...]:
    """A leaf that is in the cut sets as a member of several groups is written "group/leaf"."""
    groups = Counter(name for name, _ in {label for cut in cuts for label, _ in cut.units})
    return tuple(
        tuple(Member(f"{group}/{name}" if groups[name] > 1 else name, count) for (name, group), count in cut.units)
        for cut in cuts
    )
