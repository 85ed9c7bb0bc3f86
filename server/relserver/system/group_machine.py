"""The states of a repaired group, made from those of its members. Like units are not told apart."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from typing import Any

from relserver.system.limits import PYTHON_STEPS, spend
from relserver.system.model import Weibull
from relserver.system.node import Node


class UnsupportedError(Exception):
    """There is no exact method for a figure. The message is the reason."""


def up_and_down_hours(leaf: Node) -> tuple[float, float]:
    """The MTBF and MTTR of a repaired leaf that has two states."""
    if isinstance(leaf.block.kind, Weibull):
        raise UnsupportedError(f'"{leaf.name}" wears out and is repaired, which no Markov chain describes')
    assert leaf.steady is not None
    return leaf.steady.up_hours, leaf.steady.down_hours


class GroupMachine:
    """Its state is that of the group itself, then that of each shared unit below it."""

    def __init__(self, group: Node) -> None:
        made: dict[Node, _Unit] = {}
        top = _Unit(group, made)
        self._units = [top, *(unit for node, unit in made.items() if node.is_common)]
        self.start = (0,) * len(self._units)

    def is_up(self, state: tuple[int, ...]) -> bool:
        """Whether the group works."""
        shared: dict[_Unit, bool] = {}
        for unit, number in zip(self._units[1:], state[1:], strict=True):  # each comes after those inside it
            shared[unit] = unit.is_up(number, shared)
        return self._units[0].is_up(state[0], shared)

    def moves(self, state: tuple[int, ...]) -> Iterator[tuple[float, tuple[int, ...]]]:
        """One unit at a time changes its state."""
        for at, unit in enumerate(self._units):
            for rate, number in unit.moves(state[at]):
                yield rate, (*state[:at], number, *state[at + 1 :])


class _Unit:
    """A node's states, numbered as they are met; 0 is new.

    A group's state is the sorted pairs (part, state) of its units that are not as new, leaving out the shared ones.
    """

    def __init__(self, node: Node, made: dict[Node, "_Unit"]) -> None:
        spend(3 * PYTHON_STEPS * (1 + len(node.parts)))
        self._node = node
        self._hours = None if node.wiring or node.machine else up_and_down_hours(node)
        self._parts: list[tuple[_Unit, int]] = []
        for part, count in node.parts if node.wiring else ():
            if part not in made:
                made[part] = _Unit(part, made)
            self._parts.append((made[part], count))
        self._units = sum(count for _, count in self._parts)
        self._is_tied: bool = any(unit._is_tied or unit._node.is_common for unit, _ in self._parts)
        self._states: list[Any] = [node.machine.start if node.machine else ()]
        self._numbers: dict[Hashable, int] = {self._states[0]: 0}
        self._moves: dict[int, list[tuple[float, int]]] = {}
        self._up = {0: True}

    def is_up(self, number: int, shared: Mapping["_Unit", bool]) -> bool:
        if self._hours:
            return number == 0
        if self._is_tied or number not in self._up:
            state, machine = self._states[number], self._node.machine
            self._up[number] = machine.is_up(state) if machine else self._working(state, shared) >= self._node.k
        return self._up[number]

    def _working(self, state: tuple[tuple[int, int], ...], shared: Mapping["_Unit", bool]) -> int:
        spend(PYTHON_STEPS * (2 + len(state) / 2 + self._is_tied * len(self._parts)))
        if not self._is_tied:
            return self._units - sum(not self._parts[part][0].is_up(number, shared) for part, number in state)
        as_new = [shared[unit] if unit._node.is_common else unit.is_up(0, shared) for unit, _ in self._parts]
        working = sum(count for (_, count), is_up in zip(self._parts, as_new, strict=True) if is_up)
        return working + sum(self._parts[part][0].is_up(number, shared) - as_new[part] for part, number in state)

    def moves(self, number: int) -> list[tuple[float, int]]:
        if self._hours:
            return [(1 / self._hours[number], 1 - number)]
        if number not in self._moves:
            state, machine = self._states[number], self._node.machine
            found = machine.moves(state) if machine else self._group_moves(state)
            self._moves[number] = [(rate, self._number(target)) for rate, target in found]
        return self._moves[number]

    def _group_moves(self, state: tuple[tuple[int, int], ...]) -> Iterator[tuple[float, Hashable]]:
        changed = Counter(part for part, _ in state)
        units = Counter(state)
        for part, (unit, count) in enumerate(self._parts):
            if count > changed[part] and not unit._node.is_common:
                units[part, 0] = count - changed[part]
        for (part, number), count in units.items():
            others = list(state)
            if number:
                others.remove((part, number))
            for rate, target in self._parts[part][0].moves(number):
                spend(3 * PYTHON_STEPS + 100 * len(state))
                yield count * rate, tuple(sorted([*others, (part, target)]) if target else others)

    def _number(self, state: Hashable) -> int:
        if state not in self._numbers:
            self._numbers[state] = len(self._states)
            self._states.append(state)
        return self._numbers[state]
