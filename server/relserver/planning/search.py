"""Finds the best spares for subsystems in series.

Each subsystem offers the designs evaluated so far and a hopeful one, which is at least as good as all the others. If
the best choice takes no hopeful design, it is the best of all. If it does, those subsystems are explored further.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relserver.planning.designs import Bench, Catalogue, Design, Spares
from relserver.planning.goal import Array
from relserver.planning.knapsack import Menu, Problem, solve
from relserver.planning.subsystems import Subsystem

# In blocks evaluated. The last two are for when the exhaustive search has used up its own.
EXHAUSTIVE_WORK = 100_000
CLIMBING_WORK = 200_000
POLISHING_WORK = 40_000

_POLISHING_ROUNDS = 8
_SCORES_FOR_A_BLOCK = 3000
_WORK_OF_A_THOROUGH_CHOICE = 15_000
_MANY_PLACES = 30
"""In one subsystem. With more, only a design of very few spares could be proven, so less work is spent on trying."""


class Part(NamedTuple):
    """Copies of a subsystem that get the same spares."""

    catalogue: Catalogue
    batch: int

    @property
    def copies(self) -> float:
        return self.batch * self.catalogue.subsystem.repeats


@dataclass(frozen=True, slots=True)
class Found:
    """The spares of each part, or None if no design reaches the target."""

    spares: Sequence[Spares] | None
    is_proven: bool


class Search:
    """The designs that are known, kept from one question to the next."""

    def __init__(self, subsystems: Sequence[Subsystem], bench: Bench) -> None:
        self.bench = bench
        catalogues = [Catalogue(subsystem, bench) for subsystem in subsystems]
        self._all = [Part(catalogue, batch) for catalogue in catalogues for batch in catalogue.subsystem.batches]
        self.parts = [part for part in self._all if part.catalogue.bare]
        fixed = [_menu(part, hopeful=False)[1].scores[0] for part in self._all if not part.catalogue.bare]
        self.fixed: Array = sum(fixed, np.zeros(bench.goal.size))

    def best(self, budget: float, has_target: bool) -> Found:
        """`budget` is for the spares alone."""
        most_places = max(len(part.catalogue.bare) for part in self.parts)
        self.bench.work_left = EXHAUSTIVE_WORK * min(1.0, _MANY_PLACES / most_places)
        thorough = False
        while True:
            chosen, is_exhaustive = self._choose(budget, has_target, hopeful=True, thorough=thorough)
            pairs = zip(self.parts, chosen or (), strict=False)
            wanted = list(dict.fromkeys(part.catalogue for part, spares in pairs if spares is None))
            if not wanted and (is_exhaustive or thorough):
                design = _real(chosen)
                reach = self._cost(design) if design and has_target else budget
                return Found(design, is_exhaustive and not self._has_refused(reach))
            if wanted and self.bench.work_left <= 0:
                return Found(self._heuristic(wanted, budget, has_target), is_proven=False)
            thorough = not wanted
            for catalogue in wanted:
                catalogue.explore()

    def ceiling(self) -> tuple[Array, Subsystem]:
        """Scores that no design betters, and the subsystem that adds most to them."""
        floors = np.array([_menu(part, hopeful=True)[1].scores.min(axis=0) for part in self._all])
        return floors.sum(axis=0), self._all[np.argmax(self.bench.goal.loss(floors))].catalogue.subsystem

    def strongest(self) -> list[Spares]:
        """For each part, the best of its designs that are known, at any cost."""
        menus = [_menu(part, hopeful=False) for part in self.parts]
        return _real([keys[np.argmin(self.bench.goal.loss(menu.scores))] for keys, menu in menus]) or []

    def scores(self, design: Sequence[Spares]) -> Array:
        """Of the whole system."""
        return sum((own.scores * copies for own, copies in self._designs(design)), self.fixed)

    def _cost(self, design: Sequence[Spares]) -> float:
        return sum(own.cost * copies for own, copies in self._designs(design))

    def _designs(self, design: Sequence[Spares]) -> Iterator[tuple[Design, float]]:
        for part, spares in zip(self.parts, design, strict=True):
            if own := part.catalogue.known(spares):
                yield own, part.copies

    def _has_refused(self, money: float) -> bool:
        """Whether a design that could not be evaluated is cheap enough to have been the answer."""
        return any(cost * part.copies <= money for part in self.parts for cost in part.catalogue.refused_costs)

    def _heuristic(self, unfinished: Sequence[Catalogue], budget: float, has_target: bool) -> Sequence[Spares] | None:
        copies = {
            part.catalogue: part.copies
            for part in reversed(self.parts)
            if part.catalogue in unfinished or len(part.catalogue.bare) > 1
        }
        # Each climbs well past an equal share of what the target leaves, so that there is something to choose from.
        share = (1 - float(self.bench.goal.loss(self.fixed))) / len(copies) ** 2 if has_target else 0.0
        for catalogue, count in copies.items():
            self.bench.work_left = CLIMBING_WORK * len(catalogue.bare) / sum(len(each.bare) for each in copies)
            catalogue.climb(budget / count, 0.8 * share / count)
        self.bench.work_left = POLISHING_WORK
        best = None
        for _ in range(_POLISHING_ROUNDS):
            previous, best = best, _real(self._choose(budget, has_target, hopeful=False, thorough=False)[0])
            if best is None or best == previous or self.bench.work_left <= 0:
                break
            for part, spares in zip(self.parts, best, strict=True):
                part.catalogue.look_around(spares)
        return _real(self._choose(budget, has_target, hopeful=False, thorough=True)[0])

    def _choose(
        self, budget: float, has_target: bool, *, hopeful: bool, thorough: bool
    ) -> tuple[list[Spares | None] | None, bool]:
        keys, menus = zip(*(_menu(part, hopeful=hopeful) for part in self.parts), strict=True)
        problem = Problem(menus, self.fixed, self.bench.goal.loss, budget, has_target)
        choice, is_exhaustive = solve(problem, thorough=thorough)
        self.bench.work_left -= sum(menu.scores.size for menu in menus) * (len(menus) + 200) / _SCORES_FOR_A_BLOCK
        self.bench.work_left -= _WORK_OF_A_THOROUGH_CHOICE * thorough
        chosen = [own[option] for own, option in zip(keys, choice.options, strict=True)] if choice else None
        return chosen, is_exhaustive


def _menu(part: Part, *, hopeful: bool) -> tuple[list[Spares | None], Menu]:
    keys, menu = part.catalogue.menu(hopeful=hopeful)
    return keys, Menu(menu.costs * part.copies, menu.scores * part.copies)


def _real(chosen: Sequence[Spares | None] | None) -> list[Spares] | None:
    return None if chosen is None else [spares for spares in chosen if spares is not None]
