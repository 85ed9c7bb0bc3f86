"""Chooses one option from each of many menus, where costs and scores add up: a multiple-choice knapsack.

Menus are merged one at a time. A partial choice is dropped when another is no dearer and no worse, or when it cannot
beat a known choice even if the remaining options could be bought in fractions. Only if too many are left is the
search cut short, and then it says so.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relserver.cancellation import checkpoint
from relserver.planning.goal import TOLERANCE, Array

Indexes: TypeAlias = NDArray[np.intp]

COST_SLACK = 1 + 1e-12
"""So that 0.1 + 0.2 is within a budget of 0.3."""

_QUICK_WIDTH = 40
_SCORES_IN_ALL = 1.5e8
_SCORES_AT_ONCE = 3e6


class Menu(NamedTuple):
    """Options in the order of their cost. The first costs 0."""

    costs: Array
    scores: Array
    """A row for each option."""


class Choice(NamedTuple):
    """An option from each menu."""

    options: tuple[int, ...]
    cost: float
    loss: float


@dataclass(frozen=True, slots=True)
class Problem:
    """With a target, the cheapest choice whose loss is at most 1; without, the least loss. Both within the budget."""

    menus: Sequence[Menu]
    fixed: Array
    """Scores that no choice changes."""
    loss: Callable[[Array], Array]
    budget: float
    has_target: bool


def solve(problem: Problem, *, thorough: bool) -> tuple[Choice | None, bool]:
    """The best choice found, and whether it is proven that there is no better one."""
    best = _greedy(problem)
    relaxation = _Relaxation(problem.menus)
    scores = sum(menu.scores.size for menu in problem.menus)
    full_width = max(_QUICK_WIDTH, int(_SCORES_IN_ALL / scores))
    for width in (_QUICK_WIDTH, full_width)[: 1 + thorough]:
        found, is_exhaustive = _merge(problem, relaxation, best, width)
        best = found or best
        if is_exhaustive:
            break
    return best, is_exhaustive


def _greedy(problem: Problem) -> Choice | None:
    """A first choice, from always taking the most gain for the cost."""
    sizes = [len(menu.costs) for menu in problem.menus]
    owners = np.repeat(np.arange(len(sizes)), sizes)
    costs = np.concatenate([menu.costs for menu in problem.menus])
    scores = np.concatenate([menu.scores for menu in problem.menus])
    starts = np.cumsum([0, *sizes[:-1]])
    chosen = starts.copy()
    while True:
        checkpoint()
        cost, total = float(costs[chosen].sum()), problem.fixed + scores[chosen].sum(axis=0)
        loss = float(problem.loss(total))
        is_enough = problem.has_target and loss <= 1 + TOLERANCE
        extra = costs - costs[chosen][owners]
        gains = loss - problem.loss(np.maximum(total - scores[chosen][owners], 0) + scores)
        is_later = np.arange(len(costs)) > chosen[owners]
        useful = is_later & (gains > loss * 1e-13) & (cost + extra <= problem.budget * COST_SLACK)
        if is_enough or not useful.any():
            is_valid = is_enough or not problem.has_target
            return Choice(tuple((chosen - starts).tolist()), cost, loss) if is_valid else None
        option = np.argmax(np.where(useful, gain_for_cost(gains / loss, extra), -1))
        chosen[owners[option]] = option


def gain_for_cost(gains: Array, costs: Array) -> Array:
    """What is free comes first."""
    return gains / np.maximum(costs, 1e-100)


class _Relaxation:
    """For each score alone, the least that some menus can add for a sum of money if options come in fractions."""

    def __init__(self, menus: Sequence[Menu]) -> None:
        self._floors = np.array([menu.scores.min(axis=0) for menu in menus])
        self._steps = []
        for column in range(self._floors.shape[1]):
            checkpoint()
            steps = [
                (owner, cost, gain)
                for owner, menu in enumerate(menus)
                for cost, gain in _hull_steps(menu.costs.tolist(), menu.scores[:, column].tolist())
            ]
            owners, costs, gains = np.array(steps).reshape(-1, 3).T
            order = np.argsort(-gains / costs, kind="stable")
            self._steps.append((owners[order].astype(np.intp), costs[order], gains[order]))

    def least(self, is_open: NDArray[np.bool_], money: Array) -> Array:
        """A row of scores for each sum of money, spent on the menus that are open."""
        least = np.empty((len(self._steps), len(money)))
        for column, (owners, costs, gains) in enumerate(self._steps):
            wanted = is_open[owners]
            spent = np.concatenate([[0.0], np.cumsum(costs[wanted])])
            # Summed from the small end, since scores span many powers of ten.
            not_gained = np.concatenate([np.cumsum(gains[wanted][::-1])[::-1], [0.0]])
            least[column] = np.interp(-money, -spent[::-1], not_gained[::-1])
        return np.asarray(least.T + self._floors[is_open].sum(axis=0))


def _hull_steps(costs: list[float], scores: list[float]) -> list[tuple[float, float]]:
    """The (cost, gain) of each edge of the options' lower convex hull."""
    hull: list[tuple[float, float]] = []
    for cost, score in zip(costs, scores, strict=True):
        if hull and score >= hull[-1][1]:
            continue
        while hull and (cost == hull[-1][0] or (len(hull) > 1 and _is_above(hull[-2], hull[-1], (cost, score)))):
            hull.pop()
        hull.append((cost, score))
    return [(end[0] - start[0], start[1] - end[1]) for start, end in pairwise(hull)]


def _is_above(left: tuple[float, float], middle: tuple[float, float], right: tuple[float, float]) -> bool:
    return (left[1] - middle[1]) * (right[0] - middle[0]) <= (middle[1] - right[1]) * (middle[0] - left[0])


def _merge(problem: Problem, relaxation: _Relaxation, known: Choice | None, width: int) -> tuple[Choice | None, bool]:
    """The best choice that is no worse than `known`, keeping at most `width` partial ones."""
    menus = problem.menus
    ceiling = (known.cost if known and problem.has_target else problem.budget) * COST_SLACK
    most_loss = (known.loss if known and not problem.has_target else 1.0) * (1 + TOLERANCE)
    order = sorted(range(len(menus)), key=lambda at: -menus[at].costs[:2].max())  # The dearest first prunes most.
    is_open = np.ones(len(menus), dtype=bool)
    costs, scores = np.zeros(1), problem.fixed[np.newaxis]
    trail: list[Indexes] = []
    is_exhaustive = True
    for at, following in zip(order, [*order[1:], order[-1]], strict=True):
        checkpoint()
        is_open[at] = False
        size = len(menus[at].costs)
        kept = np.flatnonzero((costs[:, np.newaxis] + menus[at].costs).ravel() <= ceiling)
        costs = costs[kept // size] + menus[at].costs[kept % size]
        scores = scores[kept // size] + menus[at].scores[kept % size]
        bounds = problem.loss(scores + relaxation.least(is_open, ceiling - costs))
        alive = np.flatnonzero(bounds <= most_loss)
        if not len(alive):
            return None, is_exhaustive
        alive = alive[_undominated(costs[alive], scores[alive], problem.loss)]
        room = max(1, min(width, int(_SCORES_AT_ONCE / menus[following].scores.size)))
        if len(alive) > room and is_open.any():
            alive, is_exhaustive = alive[np.argsort(bounds[alive], kind="stable")[:room]], False
        costs, scores = costs[alive], scores[alive]
        trail.append(kept[alive])
    losses = problem.loss(scores)
    state = best = _best(costs, losses, problem.has_target)
    options = [0] * len(menus)
    for at, kept in zip(order[::-1], trail[::-1], strict=True):
        state, options[at] = divmod(int(kept[state]), len(menus[at].costs))
    return Choice(tuple(options), float(costs[best]), float(losses[best])), is_exhaustive


def _undominated(costs: Array, scores: Array, loss: Callable[[Array], Array]) -> Indexes:
    """Drops each state that the best cheaper one, or the one just before it, matches in every score."""
    losses = loss(scores)
    order = np.lexsort((losses, costs))
    losses, scores = losses[order], scores[order]
    positions = np.arange(len(order))
    champions = np.maximum.accumulate(np.where(losses <= np.minimum.accumulate(losses), positions, 0))
    generous = scores[1:] * (1 + 1e-13)
    is_matched = (scores[champions[:-1]] <= generous).all(axis=1) | (scores[:-1] <= generous).all(axis=1)
    return order[np.concatenate([[True], ~is_matched])]


def _best(costs: Array, losses: Array, has_target: bool) -> int:
    if has_target:
        return int(np.argmin(np.where(costs <= costs.min() * COST_SLACK, losses, np.inf)))
    return int(np.argmin(np.where(losses <= losses.min() * (1 + TOLERANCE), costs, np.inf)))
