"""How much each block matters: Birnbaum and criticality importance, and shares of failures and of downtime."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from relserver.system import lives, quadrature
from relserver.system.limits import PYTHON_STEPS, TooMuchWorkError, spend
from relserver.system.node import Node
from relserver.system.votes import Array, Odds

OddsOf = Callable[[Sequence[Node]], Odds]
_TOO_SMALL = 1e-290


@dataclass(slots=True, eq=False)
class Place:
    """The like units of a block in one place of the diagram."""

    node: Node
    path: tuple[str, ...]
    parent: "Place | None" = None
    row: int | None = None
    """Among its parent's inputs, if it is one."""
    birnbaum: float | None = None
    criticality: float | None = None
    failure_share: float | None = None
    downtime_share: float | None = None


def list_places(top: Node) -> list[Place]:
    """Every place, each after its parent. A shared block has one, at its first mention."""
    places = [Place(top, (top.name,))]
    for place in places:
        node = place.node
        if node.is_open and place.parent:
            continue  # its inputs are those of the group that holds all it shares
        rows = {path: row for row, path in enumerate(node.wiring.paths())} if node.wiring else {}
        listed: set[Node] = set()
        pending: list[tuple[Node, tuple[str, ...]]] = [(part, (part.name,)) for part, _ in reversed(node.parts)]
        while pending:
            part, path = pending.pop()
            if not (part.is_common and part in listed):
                spend(30 * PYTHON_STEPS + 100 * len(place.path))
                listed.add(part)
                places.append(Place(part, place.path + path, place, rows.get(path)))
                pending += [(inner, (*path, inner.name)) for inner, _ in reversed(part.parts) if part.is_open]
    return places


def long_run_odds(nodes: Sequence[Node]) -> Odds:
    """Availability and unavailability, as a row for each node."""
    logs = np.array([(node.steady.log_up, node.steady.log_down) for node in nodes if node.steady])
    return Odds(np.exp(logs[:, :1]), np.exp(logs[:, 1:]))


def mission_odds(times_hours: Array) -> OddsOf:
    """Reliability and unreliability, as a row for each node."""
    clock = lives.Clock(times_hours)
    return lambda nodes: clock.rows([node.life for node in nodes if node.life])


def _slopes(places: Sequence[Place], odds_of: OddsOf, opens: Callable[[Node], bool]) -> dict[Place, Array]:
    """The sum of the Birnbaum importances of each place's units, by the chain rule."""
    slopes = {places[0]: np.ones(odds_of([places[0].node]).up.shape[1])}
    local: dict[Node, Array] = {}
    for place in places[1:]:
        parent = place.parent
        if parent in slopes and place.row is not None and parent.node.wiring and opens(parent.node):
            if parent.node not in local:
                local[parent.node] = parent.node.wiring.circuit.decisive(odds_of(parent.node.wiring.inputs))
            spend(2 * PYTHON_STEPS + 10 * slopes[parent].size)
            slopes[place] = slopes[parent] * local[parent.node][place.row]
    return slopes


def rate_importance(places: Sequence[Place], odds_of: OddsOf) -> None:
    """Birnbaum's I = ∂P(system works) / ∂P(unit works), and the criticality I · P(unit failed) / P(system failed)."""
    top = places[0].node

    def opens(node: Node) -> bool:  # in a mission, a repaired redundant group is one unit
        return bool(top.steady or not node.is_repaired or (node.wiring and node.wiring.circuit.series))

    slopes = _slopes(places, odds_of, opens)
    failed = odds_of([place.node for place in slopes]).down[:, 0].tolist()
    units: dict[Place | None, float] = {}
    for (place, slope), down in zip(slopes.items(), failed, strict=True):
        wiring = place.parent.node.wiring if place.parent else None
        units[place] = units[place.parent] * wiring.units[place.row or 0] if wiring else 1.0
        place.birnbaum = min(1.0, float(slope[0]) / units[place])
        if failed[0] > _TOO_SMALL:
            place.criticality = min(1.0, place.birnbaum * down / failed[0])


def _hand_down(places: Sequence[Place], shares: dict[Place, float], weights_of: Callable[[Node], Array | None]) -> None:
    """Divides each place's share among its inputs in proportion to their weights, where they have no share yet."""
    weights: dict[Node, Array | None] = {}
    for place in places[1:]:
        if place not in shares and place.parent in shares:
            group = place.parent.node
            if len(group.parts) == 1 and not group.parts[0][0].is_open:
                shares[place] = shares[place.parent]
            elif place.row is not None:
                if group not in weights:
                    found = weights_of(group)
                    weights[group] = found / found.sum() if found is not None and found.sum() > _TOO_SMALL else None
                if (local := weights[group]) is not None:
                    shares[place] = shares[place.parent] * float(local[place.row])


def _failure_frequencies(group: Node) -> Array | None:
    """How often each input fails the group, if that does not change with time."""
    if group.wiring is None or not isinstance(group.life, lives.Exponential):
        return None
    inputs = group.wiring.inputs
    if series := group.wiring.circuit.series:
        rates = np.zeros(len(inputs))
        for member, count in zip(series.members, series.counts, strict=True):
            life = inputs[member].life
            rates[member] += count / life.mean_hours if isinstance(life, lives.Exponential) else 0.0
        return rates
    logs = [node.steady.log_frequency for node in inputs if node.steady and node.steady.log_frequency is not None]
    return group.wiring.circuit.decisive(long_run_odds(inputs))[:, 0] * np.exp(logs)


def share_failures(places: Sequence[Place], mission_hours: float) -> None:
    """The share of the system's failures in which each place's failure is the last straw."""
    is_constant = isinstance(places[0].node.life, lives.Exponential)
    shares = {places[0]: 1.0} if is_constant else _mission_shares(places, mission_hours)
    _hand_down(places, shares, _failure_frequencies)
    for place, share in shares.items():
        place.failure_share = share


def _mission_shares(places: Sequence[Place], mission_hours: float) -> dict[Place, float]:
    """Barlow and Proschan's ∫ I_i(t) dF_i(t) over the mission, as a share of the system's unreliability."""
    back = np.array([700.0, 400, 200, 100, 60, 40, 30, 20, 12, 6, 3, 1, 0])
    log_times = np.maximum(math.log(mission_hours) - back, -700.0)
    down = mission_odds(np.exp(log_times))([places[0].node]).down[0]
    if not down[-1] > _TOO_SMALL:
        return {}
    reached: list[Place] = []

    def panels_at(points: Array) -> tuple[Array, Array]:
        odds_of = mission_odds(np.exp(points).ravel())
        slopes = _slopes(places, odds_of, lambda node: not isinstance(node.life, lives.Exponential))
        reached[:] = slopes
        failed = odds_of([place.node for place in slopes]).down.reshape(-1, *points.shape)
        spend(50 * failed.size)
        density = failed @ quadrature.rule().slope.T / (points[:, -1:] - points[:, :1])
        values = density * np.array(list(slopes.values())).reshape(failed.shape)
        return values, values / 100  # shares need fewer digits, and a derivative has fewer

    first = max(0, int(np.argmax(down > 1e-12 * down[-1])) - 1)
    totals = quadrature.integrate(panels_at, np.unique(log_times[first:]), 0.0)
    if not math.isclose(totals[0], down[-1], rel_tol=1e-6):
        raise TooMuchWorkError("the shares do not add up")
    return dict(zip(reached, np.clip(totals / totals[0], 0, 1).tolist(), strict=True))


def blame(places: Sequence[Place], odds_of: OddsOf) -> dict[Place, float]:
    """Each place's share of the probability that the system is failed, which adds up to 1 over a group's inputs.

    It is the Aumann-Shapley value q_i ∫ I_i(s q) ds, for s from 0 to 1: units that are down together share the blame.
    """
    points, weights, _, _ = quadrature.rule()

    def weights_of(group: Node) -> Array | None:
        if group.wiring is None:
            return None
        up, down = odds_of(group.wiring.inputs)
        slopes = group.wiring.circuit.decisive(Odds(up + down * (1 - points), down * points))
        return slopes @ weights * down[:, 0]

    shares = {places[0]: 1.0}
    _hand_down(places, shares, weights_of)
    return shares
