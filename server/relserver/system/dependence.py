"""Models the groups whose members depend on each other: by standby, a common cause, or limited repair crews."""

from collections.abc import Hashable
from dataclasses import replace
from itertools import count as counting

from relserver.errors import InputError, LimitError
from relserver.system import lives, steady
from relserver.system.chain import Chain, TooManyStatesError
from relserver.system.cold_spare import ColdSpare
from relserver.system.factoring import Formula
from relserver.system.limits import MAX_AGEING_STANDBY, MAX_CHAIN_STATES, MAX_MARKOV_STATES, MAX_UNITS
from relserver.system.model import ConstantRate, FixedAvailability, Standby
from relserver.system.node import Node, Parts
from relserver.system.pool import Need, Pool, Slot
from relserver.system.validation import block_error, name_list

_QUEUE_TOLERANCE = 0.02


def model_dependent(group: Node) -> None:
    """Gives a standby group, one with a beta, or a repaired one with too few crews its figures."""
    block = group.block
    field = "standby" if isinstance(block.kind, Standby) else "beta" if block.beta else "crews"
    tied = [part.name for part, _ in group.parts if part.is_common or part.is_open]
    if group.is_open or (tied and field != "crews"):
        shared = name_list(node.name for node in group.below() if node.is_common and node is not group)
        problem = f"{field} is not supported on members tied by the shared {shared}: put that in series with the group"
        raise block_error(block, field, problem)
    if lacking := [part.name for part, _ in group.parts if part.life is None]:
        raise block_error(block, field, f"{field} needs failure rates, and there is none for: {name_list(lacking)}")
    if group.is_repaired:
        _model_repaired(group, field)
    elif isinstance(block.kind, Standby):
        group.life = _standby_life(group)
    else:
        group.life = _common_cause_life(group)


def _like_sets(group: Node, parts: Parts) -> tuple[tuple[int, ...], ...]:
    """The numbers of the parts that each common cause strikes."""
    if not group.block.beta:
        return ()
    by_likeness: dict[Hashable, list[int]] = {}
    for number, (part, _) in enumerate(parts):
        by_likeness.setdefault(part.likeness(), []).append(number)
    sets = tuple(tuple(like) for like in by_likeness.values() if sum(parts[number][1] for number in like) > 1)
    if not sets and len(group.parts) == len(group.members):
        problem = f"beta {group.block.beta:.12g} needs like members, and no two of its members have the same figures"
        raise block_error(group.block, "beta", problem)
    if spared := [parts[like[0]][0].name for like in by_likeness.values() if tuple(like) not in sets]:
        group.warnings += (f'block "{group.name}": beta leaves out {name_list(spared)}, as no other member is alike',)
    return sets


def _common_cause_life(group: Node) -> lives.Life:
    """Each like unit is its own part, at (1 - β) λ, in series with a part that they all share, at β λ."""
    beta, formula = group.block.beta or 0.0, Formula()
    inputs: list[lives.Life] = []

    def unit(number: int, factor: float) -> int:
        life = group.parts[number][0].life
        assert life is not None
        inputs.append(lives.scaled(life, factor))
        return formula.new_input()

    terms: dict[int, int] = {}
    for like in _like_sets(group, group.parts):
        cause = formula.shared(unit(like[0], beta))
        own = [(unit(like[0], 1 - beta), 1)] if beta < 1 else []
        terms |= dict.fromkeys(like, formula.at_least(1 + len(own), [(cause, 1), *own]))
    members = [(terms[at] if at in terms else unit(at, 1.0), count) for at, (_, count) in enumerate(group.parts)]
    return lives.structure(formula.circuit(formula.at_least(group.k, members)), inputs)


def _in_turn(group: Node) -> Parts:
    """The parts of a standby group in the order written, in which only neighbours are merged."""
    by_name = {part.name: part for part, _ in group.parts}
    runs: list[tuple[Node, int]] = []
    for member in group.block.members:
        earlier = runs.pop()[1] if runs and runs[-1][0].name == member.name else 0
        runs.append((by_name[member.name], earlier + member.count))
    return runs


def _standby_life(group: Node) -> lives.Life:
    parts = _in_turn(group)
    if varying := [part.name for part, _ in group.parts if not isinstance(part.life, lives.Exponential)]:
        return _cold_standby_life(group, parts, name_list(varying))
    pool = _pool_of_members(group, parts)
    try:
        return lives.first_passage(Chain.of(pool, MAX_MARKOV_STATES, until_failure=True))
    except TooManyStatesError:
        raise _too_large(group, "standby", MAX_MARKOV_STATES) from None


def _cold_standby_life(group: Node, parts: Parts, varying: str) -> lives.Life:
    kind = group.block.kind
    assert isinstance(kind, Standby)
    if group.is_timeless:
        raise block_error(group.block, "standby", f"standby needs failure rates, not a plain reliability: {varying}")
    if kind.dormant_factor or group.block.beta or sum(count for _, count in parts) > MAX_AGEING_STANDBY:
        problem = (
            f"the failure rate of {varying} is not constant, so standby without repair is supported only cold, "
            f"without beta, and with up to {MAX_AGEING_STANDBY} members"
        )
        raise block_error(group.block, "standby", problem)
    *earlier, life = [part.life for part, count in parts if part.life for _ in range(count)]
    for first in reversed(earlier):
        life = ColdSpare(first, life, kind.switch_probability)
    return life


def _too_large(group: Node, field: str, states: int) -> InputError:
    problem = f"with {field}, its Markov chain has more than {states:,} states: use fewer members, or like ones"
    return block_error(group.block, field, problem, LimitError)


def _slot(node: Node, units: int, *, is_repaired: bool) -> Slot:
    assert isinstance(node.life, lives.Exponential)
    repair_rate = 1 / node.steady.down_hours if is_repaired and node.steady else 0.0
    return Slot(units, 1 / node.life.mean_hours, repair_rate)


def _pool_of_members(group: Node, parts: Parts) -> Pool:
    block = group.block
    slots = tuple(_slot(part, count, is_repaired=group.is_repaired) for part, count in parts)
    rule = block.kind if isinstance(block.kind, Standby) else Need(group.k, tuple(range(len(slots))))
    crews = block.crews if block.crews and group.is_repaired else MAX_UNITS
    return Pool(slots, rule, crews, block.beta or 0.0, _like_sets(group, parts))


def _pool_of_leaves(group: Node) -> tuple[Pool, list[Node]]:
    """The pool in which the crews serve each leaf below the group, and the node of each slot."""
    slots: list[Slot] = []
    nodes: list[Node] = []
    common: dict[Node, Need] = {}

    def need(k: int, parts: Parts) -> Need:
        own, needs = [], []
        for part, count in parts:
            if len(slots) + (count if part.wiring else 0) > MAX_CHAIN_STATES:
                raise TooManyStatesError("it has too many units")
            if part.is_common:
                if part not in common:
                    common[part] = need(part.k, part.parts) if part.wiring else Need(1, (add(part, 1),))
                needs.append((common[part], count))
            elif part.wiring:
                needs += [(need(part.k, part.parts), 1) for _ in range(count)]
            else:
                own.append(add(part, count))
        return Need(k, tuple(own), tuple(needs))

    def add(node: Node, units: int) -> int:
        slots.append(_slot(node, units, is_repaired=True))
        nodes.append(node)
        return len(slots) - 1

    rule = need(group.k, group.parts)
    return Pool(tuple(slots), rule, group.block.crews or MAX_UNITS), nodes


def _model_repaired(group: Node, field: str) -> None:
    if not all(part.steady and 0 < part.steady.down_hours < 1e300 for part, _ in group.parts):
        raise block_error(group.block, field, "a member's MTTR is beyond the range of a double", LimitError)
    if field == "crews" and any(part.wiring or part.is_common for part, _ in group.parts):
        try:
            return _solve(group, *_pool_of_leaves(group))
        except TooManyStatesError:
            if any(part.is_common or part.is_open for part, _ in group.parts):
                raise _too_large(group, field, MAX_CHAIN_STATES) from None
    parts = _in_turn(group) if field == "standby" else group.parts
    try:
        return _solve(group, _pool_of_members(group, parts), [part for part, _ in parts])
    except TooManyStatesError:
        raise _too_large(group, field, MAX_CHAIN_STATES) from None


def _solve(group: Node, pool: Pool, units: list[Node]) -> None:
    is_queue_only = isinstance(pool.rule, Need) and not pool.like_sets
    repair_rates = {slot.repair_rate for slot in pool.slots}
    if is_queue_only and isinstance(pool.rule, Need) and not pool.rule.needs and len(repair_rates) == 1:
        counts, up_hours = [slot.units for slot in pool.slots], [1 / slot.failure_rate for slot in pool.slots]
        group.steady = steady.vote_with_crews(group.k, counts, up_hours, 1 / repair_rates.pop(), pool.crews)
    elif not is_queue_only and sum(slot.units for slot in pool.slots) >= MAX_CHAIN_STATES:
        raise TooManyStatesError("it has a state for each number of units down")
    else:
        try:
            group.chain = Chain.of(pool, MAX_CHAIN_STATES)
            group.steady = group.chain.steady()
        except TooManyStatesError:
            if not is_queue_only:
                raise
            _solve_with_short_queue(group, pool)
    if group.steady is None:
        raise block_error(group.block, "members", "it fails too rarely for a double to say how often", LimitError)
    group.machine = pool
    compound = dict.fromkeys(u.name for u in units if not isinstance(u.block.kind, ConstantRate | FixedAvailability))
    if compound:
        group.caveats |= {f'in "{group.name}", each {name_list(compound)} is one unit with its own MTBF and MTTR'}


def _solve_with_short_queue(group: Node, pool: Pool) -> None:
    """Leaves out the states with many units down, if one more unit down hardly changes the figures."""
    found: list[steady.Steady] = []
    for max_failed in counting(1):
        try:
            figures = Chain.of(replace(pool, max_failed=max_failed), MAX_CHAIN_STATES).steady()
        except TooManyStatesError:
            break
        found += [figures] if figures else []
    if len(found) < 2:
        raise TooManyStatesError("too few of its states can be kept")
    before, last = found[-2:]
    change = max(abs(before.up_hours / last.up_hours - 1), abs(before.down_hours / last.down_hours - 1))
    if change > _QUEUE_TOLERANCE:
        raise TooManyStatesError("too few of its states can be kept")
    group.steady = last
    group.caveats |= {
        f'in "{group.name}", states with {max_failed} or more units down are left out; '
        f"the last step in that number moved its MTBF or MTTR by {100 * change:.2g}%"
    }
