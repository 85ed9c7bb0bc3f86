"""Evaluates a structure in every state of its shared units, where it is too tangled for factoring to pay."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from relserver.system import steady
from relserver.system.circuit import Circuit, Vote
from relserver.system.limits import TooMuchWorkError, check_room, spend
from relserver.system.votes import Array, Odds

_STATES_AT_ONCE = 2**13


class CaseCircuit(Circuit):
    """Votes whose members are independent once the state of each of the inputs `shared` is known."""

    __slots__ = ("_shared", "_votes")

    def __init__(self, votes: Sequence[Vote], shared: Sequence[int]) -> None:
        super().__init__(votes)
        self._votes, self._shared = votes, shared

    def steady(self, inputs: Sequence[steady.Steady]) -> steady.Steady:
        has_rates = all(each.log_frequency is not None for each in inputs)
        units = [each.plain() for each in inputs]
        up, down, frequency = self._solve(units, with_frequency=has_rates)
        if has_rates and min(up, down, frequency) < 1e-290:
            raise TooMuchWorkError("the system fails too rarely for a double to say how often", "system.blocks")
        return steady.from_logs(steady.log(up), steady.log(down), math.log(frequency) if has_rates else None)

    def odds(self, inputs: Odds) -> Odds:
        check_room(inputs.up.shape[1] * self._steps(with_frequency=False))
        by_time = np.stack([*inputs, np.zeros_like(inputs.up)]).T.tolist()
        return Odds(*np.minimum(1.0, [self._solve(units, with_frequency=False)[:2] for units in by_time]).T)

    def decisive(self, inputs: Odds) -> Array:
        raise TooMuchWorkError("its shared units tie its members in too many ways")

    def _steps(self, *, with_frequency: bool) -> float:
        cells = sum(sum(vote.counts) * min(vote.k, sum(vote.counts) - vote.k + 1) for vote in self._votes)
        return 2.0 ** len(self._shared) * cells * (4 if with_frequency else 1.5)

    def _solve(self, units: Sequence[Sequence[float]], *, with_frequency: bool) -> list[float]:
        """The probabilities of working and of having failed, and the frequency of failure."""
        states, steps = 2 ** len(self._shared), self._steps(with_frequency=with_frequency)
        check_room(steps)
        table = np.empty((3, states))
        for first in range(0, states, _STATES_AT_ONCE):
            numbers = np.arange(first, min(states, first + _STATES_AT_ONCE))
            spend(steps * len(numbers) / states)
            values: list[Any] = list(units)
            for bit, number in enumerate(self._shared):
                failed = (numbers >> bit & 1).astype(float)
                values[number] = 1 - failed, failed, 0.0
            for k, members, counts in self._votes:
                voters = [values[member] for member, count in zip(members, counts, strict=True) for _ in range(count)]
                values.append(steady.plain_vote(k, voters, with_frequency=with_frequency))
            table[0, numbers], table[1, numbers], table[2, numbers] = values[-1]
        for number in self._shared:
            up, down, frequency = units[number]
            working, lost = table[:, 0::2], table[:, 1::2]
            table = up * working + down * lost
            table[2] += frequency * np.where(lost[1] < working[0], lost[1] - working[1], working[0] - lost[0])
        return list(map(float, table[:, 0]))
