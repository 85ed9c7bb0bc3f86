"""Cost against gain: a design's spares in the order in which they are best bought."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from relserver.cancellation import checkpoint
from relserver.planning.designs import Catalogue, Design, Spares, shifted
from relserver.planning.goal import Array
from relserver.planning.knapsack import gain_for_cost
from relserver.planning.places import Place
from relserver.planning.search import Search


class Purchase(NamedTuple):
    """Spares for one place, and where the whole system stands with them."""

    place: Place
    spares_before: int
    spares_after: int
    cost: float
    """Of all the spares so far."""
    scores: Array


class _Move(NamedTuple):
    at: int
    spares: Spares
    design: Design | None


def purchases(search: Search, design: Sequence[Spares]) -> Iterator[Purchase]:
    """Each time, the spare of the design that gains most for its cost."""
    parts, loss = search.parts, search.bench.goal.loss
    starts = [part.catalogue.design(part.catalogue.bare) for part in parts]
    costs = np.zeros(len(parts))
    scores = np.array([start.scores * part.copies for start, part in zip(starts, parts, strict=True) if start])
    bought: Counter[Place] = Counter()
    moves = {index: _moves(part.catalogue, part.catalogue.bare, design[index]) for index, part in enumerate(parts)}
    while offers := [(index, move) for index, own in moves.items() for move in own]:
        checkpoint()
        owners = np.array([index for index, _ in offers])
        # A design on the way that cannot be evaluated is passed through, and not shown.
        new_costs = np.array([m.design.cost * parts[i].copies if m.design else costs[i] for i, m in offers])
        new_scores = np.array([m.design.scores * parts[i].copies if m.design else scores[i] for i, m in offers])
        total = search.fixed + scores.sum(axis=0)
        gains = loss(total) - loss(np.maximum(total - scores[owners], 0) + new_scores)
        best = int(np.argmax(gain_for_cost(gains, new_costs - costs[owners])))
        index, move = offers[best]
        costs[index], scores[index] = new_costs[best], new_scores[best]
        moves[index] = _moves(parts[index].catalogue, move.spares, design[index])
        place = parts[index].catalogue.subsystem.origins[move.at]
        before, bought[place] = bought[place], bought[place] + parts[index].batch
        if move.design:
            yield Purchase(place, before, bought[place], float(costs.sum()), search.fixed + scores.sum(axis=0))


def _moves(catalogue: Catalogue, now: Spares, wanted: Spares) -> list[_Move]:
    """The next spares on the way to a design: those that the search evaluated, or else the first."""
    ways = [(at, shifted(now, at, 1)) for at in range(len(now)) if now[at] < wanted[at]]
    known = [way for way in ways if catalogue.known(way[1])]
    return [_Move(at, spares, catalogue.design(spares)) for at, spares in known or ways[:1]]
