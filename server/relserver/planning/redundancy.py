"""The cheapest redundancy that meets a target, or the best within a budget."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from relserver.errors import InputError, LimitError
from relserver.planning.designs import Bench, Spares
from relserver.planning.goal import TOLERANCE, Goal, Target, goal_for, goal_to_maximize
from relserver.planning.knapsack import COST_SLACK
from relserver.planning.places import Place, find_places, system_cost, with_spares
from relserver.planning.search import Search
from relserver.planning.steps import purchases
from relserver.planning.subsystems import Subsystem, split, whole
from relserver.system import evaluate
from relserver.system.model import Block, Evaluation, Group, System
from relserver.system.results import BlockResult
from relserver.system.validation import check_system, name_list

MAX_PLACES = 1000
MAX_PLACES_FOR_MTTF = 250
MAX_SPARES = 1000

_AGREEMENT = 1e-6
"""Between the loss that the search worked with and that of the whole design."""


@dataclass(frozen=True, slots=True)
class Brief:
    """What is asked. The fields are those of OptimizeRequest."""

    target: Target | None = None
    budget: float | None = None
    maximize: str = ""
    max_spares: int = 20


class Change(NamedTuple):
    """Spares in one place."""

    block: str
    group: str
    units_before: int
    units_after: int


class Step(NamedTuple):
    """A point on the way from the system as given to the design."""

    change: Change | None
    cost: float
    value: float
    complement: float | None


@dataclass(frozen=True, slots=True)
class Plan:
    """A design. The fields are those of OptimizeResponse, where they are described."""

    definition: System
    system: BlockResult
    base: BlockResult
    cost: float
    base_cost: float
    reason: str
    is_proven: bool
    measure: str
    changes: tuple[Change, ...]
    steps: tuple[Step, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class _Answer:
    search: Search
    design: Sequence[Spares]
    is_reached: bool
    is_proven: bool

    @property
    def spares(self) -> Counter[Place]:
        counts: Counter[Place] = Counter()
        for part, spares in zip(self.search.parts, self.design, strict=True):
            for place, count in zip(part.catalogue.subsystem.origins, spares, strict=True):
                counts[place] += count * part.batch
        return +counts


def optimize(system: System, evaluation: Evaluation, brief: Brief) -> Plan:
    _check(brief)
    blocks = check_system(system).blocks
    names = {block.name for block in system.blocks}
    base = evaluate(system, replace(evaluation, brief=True)).system
    goal = (
        goal_for(brief.target, base, evaluation) if brief.target else goal_to_maximize(brief.maximize, base, evaluation)
    )
    places = _places(blocks, MAX_PLACES_FOR_MTTF if "mttf_hours" in goal.limits else MAX_PLACES)
    base_cost = system_cost(blocks)
    money = math.inf if brief.budget is None else max(brief.budget - base_cost, 0.0) + brief.budget * (COST_SLACK - 1)
    for subsystems, working_goal in _approaches(blocks, places, goal, base):
        answer = _answer(Search(subsystems, Bench(working_goal, evaluation, brief.max_spares, names)), money, brief)
        if _is_borne_out(answer, blocks, goal, must_meet=brief.target is not None):
            break
    definition = with_spares(blocks, answer.spares, names)
    outcome = evaluate(definition, evaluation)
    steps = [Step(None, base_cost, *goal.figure(goal.scores(base)))]
    for place, before, after, cost, scores in purchases(answer.search, answer.design):
        steps.append(Step(_change(place, before, after), base_cost + cost, *working_goal.figure(scores)))
    steps[-1] = Step(steps[-1].change, system_cost(definition.blocks), *goal.figure(goal.scores(outcome.system)))
    return Plan(
        definition=definition,
        system=outcome.system,
        base=base,
        cost=steps[-1].cost,
        base_cost=base_cost,
        reason=_reason(answer, brief, base_cost, goal, outcome.system),
        is_proven=answer.is_proven,
        measure=goal.measure,
        changes=tuple(_change(place, 0, count) for place, count in answer.spares.items()),
        steps=tuple(steps),
        warnings=(*_warnings(blocks, answer, brief, goal), *outcome.warnings),
    )


def _check(brief: Brief) -> None:
    if brief.target is None and brief.budget is None:
        raise InputError("give a required MTBF, availability or reliability, or a budget", "target")
    if brief.target and brief.maximize:
        raise InputError("a design either meets a target at least cost or maximizes a figure, not both", "maximize")
    if brief.budget is not None and not 0 <= brief.budget < math.inf:
        raise InputError(f"budget {brief.budget:g} must be a finite number, 0 or more", "budget")
    if not 1 <= brief.max_spares <= MAX_SPARES:
        raise InputError(f"max_spares {brief.max_spares} must be from 1 to {MAX_SPARES:,}", "max_spares")


def _places(blocks: Sequence[Block], limit: int) -> list[Place]:
    places = find_places(blocks)
    if not places:
        raise InputError("no block has a cost, so none may be duplicated: add one, as in cost = 400", "system.blocks")
    if len(places) > limit:
        raise LimitError(f"{len(places):,} places could take spares; the limit is {limit:,}", "system.blocks")
    return places


def _approaches(
    blocks: Sequence[Block], places: Sequence[Place], goal: Goal, base: BlockResult
) -> Iterator[tuple[list[Subsystem], Goal]]:
    """Ways to search, the fastest first. The next is tried only if a rollup of the design does not bear one out."""
    subsystems = split(blocks, places)
    if len(subsystems) > 1 or subsystems[0].batches != (1,):
        if "mttf_hours" in goal.limits and base.mttf_hours:
            longest_hours = max(base.mttf_hours, 1 / goal.limits["mttf_hours"])
            yield subsystems, goal.with_grid(base.mttf_hours / 3e3, longest_hours * 1e3, step=0.2, leniency=_AGREEMENT)
            yield subsystems, goal.with_grid(base.mttf_hours / 1e7, longest_hours * 1e10, step=0.06)
        else:
            yield subsystems, goal
    yield whole(blocks, places), goal


def _answer(search: Search, money: float, brief: Brief) -> _Answer:
    found = search.best(money, has_target=brief.target is not None)
    fallback = search.best(money, has_target=False).spares if found.spares is None and money < math.inf else None
    design = found.spares or fallback or [part.catalogue.bare for part in search.parts]
    return _Answer(search, design, found.spares is not None, found.is_proven)


def _is_borne_out(answer: _Answer, blocks: Sequence[Block], goal: Goal, *, must_meet: bool) -> bool:
    """Whether a rollup agrees with the search: on its design, or on its strongest if it found none that will do."""
    search, bench = answer.search, answer.search.bench
    if not answer.is_reached:
        answer = replace(answer, design=search.strongest())
    result = evaluate(with_spares(blocks, answer.spares, bench.names), goal.asking(bench.evaluation)).system
    loss = float(goal.loss(goal.scores(result)))
    expected = bench.goal.loss(search.scores(answer.design)) * (1 + bench.goal.leniency)
    falls_short = must_meet and answer.is_reached and loss > 1 + 2 * TOLERANCE
    return math.isclose(expected, loss, rel_tol=_AGREEMENT) and not falls_short


def _change(place: Place, spares_before: int, spares_after: int) -> Change:
    return Change(place.block, place.group, place.units + spares_before, place.units + spares_after)


def _reason(answer: _Answer, brief: Brief, base_cost: float, goal: Goal, result: BlockResult) -> str:
    """Why the design does not meet the brief, or "" if it does."""
    if brief.budget is not None and base_cost > brief.budget * COST_SLACK:
        return f"the system costs {base_cost:,.10g} as given, which is over the budget of {brief.budget:,.10g}"
    if answer.is_reached:
        is_open = brief.target and result.is_upper_bound
        return "some BOM lines are unrated, so the figures are upper bounds and cannot meet a target" if is_open else ""
    if brief.budget is not None:
        return f"the best design found within the budget has {goal.shortfall(goal.scores(result))}"
    if not answer.is_proven:
        return "none of the designs that were evaluated meets the target"
    scores, weakest = answer.search.ceiling()
    leaves = name_list(block.name for block in weakest.blocks if not isinstance(block.kind, Group))
    why = (
        f"with up to {brief.max_spares} spares in a place"
        if weakest.places
        else "which cannot be duplicated without a cost"
    )
    return f"no design can pass {answer.search.bench.goal.shortfall(scores)}; the weakest part is {leaves}, {why}"


def _warnings(blocks: Sequence[Block], answer: _Answer, brief: Brief, goal: Goal) -> Iterator[str]:
    if "mttf_hours" in goal.limits:
        yield "the system is not wholly repaired, so its MTTF stands in for the MTBF"
    covered: set[str] = set()
    for block in reversed(blocks):
        if block.cost is not None or block.name in covered:
            covered.update([block.name], (member.name for member in block.members))
    if unpriced := [block.name for block in blocks if not block.members and block.name not in covered]:
        yield f"these have no cost, so they are not duplicated and not in the total: {name_list(unpriced)}"
    if free := [block.name for block in blocks if block.cost == 0]:
        yield f"these cost 0, so their spares are free; leave the cost out to allow none: {name_list(free)}"
    full = [
        p.block for p, count in answer.spares.items() if count >= brief.max_spares * (p.units if p.in_series else 1)
    ]
    if full:
        yield f"these have all the {brief.max_spares} spares allowed, and more might do better: {name_list(full)}"
    if refusals := answer.search.bench.refusals:
        yield f"{len(refusals):,} designs could not be evaluated and were left out; the first: {refusals[0]}"
