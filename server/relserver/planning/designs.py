"""The designs of one subsystem, found as they are needed. Their figures come from the same code as a rollup's."""

import heapq
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import permutations
from typing import NamedTuple, TypeAlias

import numpy as np

from relserver.cancellation import checkpoint
from relserver.errors import InputError
from relserver.planning.goal import TOLERANCE, Array, Goal
from relserver.planning.knapsack import COST_SLACK, Menu
from relserver.planning.places import system_cost, with_spares
from relserver.planning.subsystems import Subsystem
from relserver.system import evaluate
from relserver.system.limits import metered
from relserver.system.model import Evaluation, NoRate, System

Spares: TypeAlias = tuple[int, ...]
"""How many at each place of a subsystem."""

_WORK_OF_A_CALL = 4
_STEPS_FOR_A_BLOCK = 30_000


@dataclass(slots=True)
class Bench:
    """What the subsystems of one search have in common."""

    goal: Goal
    evaluation: Evaluation
    max_spares: int
    names: Collection[str]
    work_left: float = 0.0
    """In plain blocks evaluated. Work is counted, not timed, so that the answer is the same on every machine."""
    refusals: list[InputError] = field(default_factory=list)
    """Why some designs could not be evaluated."""


class Design(NamedTuple):
    """What a subsystem's spares cost, and its scores with them."""

    cost: float
    scores: Array


class Catalogue:
    """The designs of a subsystem that have been evaluated. `explore` goes on through the rest, the cheapest first."""

    def __init__(self, subsystem: Subsystem, bench: Bench) -> None:
        self.subsystem, self._bench = subsystem, bench
        self.most = tuple(bench.max_spares * (place.units if place.in_series else 1) for place in subsystem.places)
        self.bare: Spares = (0,) * len(subsystem.places)
        self.refused_costs: list[float] = []
        self._base_cost = system_cost(subsystem.blocks)
        self._tried: dict[Spares, Design | None] = {self.bare: Design(0.0, self._scores(self._system(self.bare)))}
        self._frontier: list[tuple[float, Spares]] = []
        self._open_after(self.bare)

    def design(self, spares: Spares) -> Design | None:
        """None if it cannot be evaluated."""
        if spares not in self._tried:
            system = self._system(spares)
            with metered() as meter:
                try:
                    self._tried[spares] = Design(self._cost(system), self._scores(system))
                except InputError as error:
                    self._tried[spares] = None
                    self.refused_costs.append(self._cost(system))
                    self._bench.refusals.append(error)
            self._bench.work_left -= max(_WORK_OF_A_CALL + len(system.blocks), meter.steps / _STEPS_FOR_A_BLOCK)
        return self._tried[spares]

    def known(self, spares: Spares) -> Design | None:
        return self._tried.get(spares)

    def menu(self, *, hopeful: bool) -> tuple[list[Spares | None], Menu]:
        """The designs so far. A hopeful menu also has None, for the rest: as cheap as the cheapest, and flawless."""
        options: list[tuple[Spares | None, Design]] = [(key, design) for key, design in self._tried.items() if design]
        if hopeful and self._frontier:
            options.append((None, Design(self._frontier[0][0], np.zeros(self._bench.goal.size))))
        options.sort(key=lambda option: option[1].cost)
        designs = [design for _, design in options]
        return [key for key, _ in options], Menu(*(np.array(column) for column in zip(*designs, strict=True)))

    def explore(self) -> None:
        """Evaluate the next designs in the order of cost: as many again as there are, and two more."""
        for _ in range(2 + len(self._tried)):
            if not self._frontier or self._bench.work_left <= 0:
                return
            _, spares = heapq.heappop(self._frontier)
            self.design(spares)
            self._open_after(spares)

    def climb(self, budget: float, enough_loss: float) -> None:
        """Add the spare with the most gain for its cost, again and again. Only the leading gain is updated."""
        spares, goal = self.bare, self._bench.goal
        queue = [(-np.inf, at, -1) for at in range(len(spares))]
        while queue and self._bench.work_left > 0:
            now = self._tried[spares]
            if now is None or (loss := float(goal.loss(now.scores))) <= enough_loss:
                return
            _, at, seen_at = heapq.heappop(queue)
            more = shifted(spares, at, 1)
            design = self.design(more) if more[at] <= self.most[at] else None
            if design is None or design.cost > budget * COST_SLACK:
                continue
            gain = loss - float(goal.loss(design.scores))
            if gain > loss * TOLERANCE:
                heapq.heappush(queue, (-gain / max(design.cost - now.cost, 1e-100), at, sum(spares)))
                if seen_at == sum(spares):
                    spares = more

    def look_around(self, spares: Spares) -> None:
        """Evaluate the designs that have one spare less, one more, or one moved."""
        for near in _neighbours(spares):
            if self._bench.work_left <= 0:
                return
            if all(0 <= count <= most for count, most in zip(near, self.most, strict=True)):
                self.design(near)

    def _open_after(self, spares: Spares) -> None:
        """A design follows only the one that lacks its last spare, so that each is met once."""
        last = max((at for at, count in enumerate(spares) if count), default=0)
        for at in range(last, len(spares)):
            if spares[at] < self.most[at]:
                more = shifted(spares, at, 1)
                self._bench.work_left -= len(self.subsystem.blocks) / 20
                heapq.heappush(self._frontier, (self._cost(self._system(more)), more))

    def _system(self, spares: Spares) -> System:
        checkpoint()
        places = dict(zip(self.subsystem.places, spares, strict=True))
        return with_spares(self.subsystem.blocks, places, self._bench.names)

    def _cost(self, system: System) -> float:
        return max(system_cost(system.blocks) - self._base_cost, 0.0)

    def _scores(self, system: System) -> Array:
        goal = self._bench.goal
        result = evaluate(system, goal.asking(self._bench.evaluation)).system
        has_figures = {"availability", "reliability"} - result.absent.keys()
        if not has_figures and any(isinstance(block.kind, NoRate) for block in system.blocks):
            return np.zeros(goal.size)  # It has no rate, and the blocks above it take it as never failing.
        return goal.scores(result)


def shifted(spares: Spares, at: int, change: int) -> Spares:
    return (*spares[:at], spares[at] + change, *spares[at + 1 :])


def _neighbours(spares: Spares) -> Iterator[Spares]:
    for change in (-1, 1):
        yield from (shifted(spares, at, change) for at in range(len(spares)))
    for source, target in permutations(range(len(spares)), 2):
        if spares[source]:
            yield shifted(shifted(spares, source, -1), target, 1)
