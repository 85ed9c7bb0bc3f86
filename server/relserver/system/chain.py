"""Continuous-time Markov chains.

Nothing here subtracts one rate or probability from another, so results keep their digits however far the rates are
apart. The long-run figures use the state reduction of Grassmann, Taksar and Heyman.
"""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from relserver.system import steady
from relserver.system.limits import PYTHON_STEPS, TooMuchWorkError, spend
from relserver.system.votes import Array, Odds

Mask = NDArray[np.bool_]
_TAYLOR_TERMS = 12


class Machine(Protocol):
    """Something with states, from which a chain can be made."""

    @property
    def start(self) -> Hashable:
        """The state when new."""

    def is_up(self, state: Any) -> bool:
        """Whether it works in this state."""

    def moves(self, state: Any) -> Iterable[tuple[float, Hashable]]:
        """The rate per hour of each way out of this state, and where it leads."""


class TooManyStatesError(TooMuchWorkError):
    """A machine has more states than were allowed."""


@dataclass(frozen=True, eq=False)
class Chain:
    """A chain that starts in its first state, from which all others can be reached."""

    states: tuple[Hashable, ...]
    rates: Array
    """Per hour, from the row to the column. The diagonal is 0."""
    up: Mask

    @classmethod
    def of(cls, machine: Machine, max_states: int, *, until_failure: bool = False) -> "Chain":
        """A machine's chain. With `until_failure`, the down states are one, None, which is never left."""
        states: list[Hashable] = [machine.start]
        numbers = {machine.start: 0}
        up, arrows = [True], []
        for source, state in enumerate(states):
            for rate, target in machine.moves(state) if state is not None else ():
                spend(3 * PYTHON_STEPS)
                if rate > 0 and target not in numbers:
                    is_up = machine.is_up(target)
                    kept = target if is_up or not until_failure else None
                    if kept not in numbers:
                        if len(states) == max_states:
                            raise TooManyStatesError(f"it has more than {max_states:,} states", "system.blocks")
                        numbers[kept] = len(states)
                        states.append(kept)
                        up.append(is_up)
                    numbers[target] = numbers[kept]
                if rate > 0 and numbers[target] != source:
                    arrows.append((source, numbers[target], rate))
        rates = np.zeros((len(states), len(states)))
        for source, column, rate in arrows:
            rates[source, column] += rate
        return cls(tuple(states), rates, np.array(up))

    def probabilities(self, times_hours: Array) -> Array:
        """The probability of each state (columns) at each time (rows).

        exp(Q h) for a short step h is a Taylor series of positive terms. Its repeated squares, each scaled so that
        its rows sum to 1, are applied according to the binary digits of t / h.
        """
        size, leaving = len(self.rates), self.rates.sum(axis=1)
        fastest = float(leaving.max())
        shortest = max(float(times_hours.min()), 0.01 / fastest)
        step = 2.0 ** math.floor(math.log2(min(0.125 / fastest, shortest / (4 * min(size, 16)))))
        whole = np.floor(np.minimum(times_hours, 1e300 * min(step, 1.0)) / step)
        product_steps = 15 * PYTHON_STEPS + size * (size + len(times_hours)) * (2 + size / 25)
        spend(product_steps * (_TAYLOR_TERMS + math.log2(whole.max() + 1)))
        shifted = self.rates + np.diag(fastest - leaving)
        rows = np.vstack([np.eye(size), np.eye(1, size).repeat(len(times_hours), axis=0)])
        lengths, term = np.append(np.full(size, step), np.fmod(times_hours, step))[:, None], rows
        for order in range(1, _TAYLOR_TERMS + 1):
            term = (term @ shifted) * (lengths / order)
            rows = rows + term
        rows /= rows.sum(axis=1, keepdims=True)
        power, found = rows[:size], rows[size:]
        for _ in range(int(whole.max()).bit_length()):
            whole, digit = np.divmod(whole, 2)
            odd = digit.nonzero()[0]
            if odd.size:
                found[odd] = found[odd] @ power
            power = power @ power
            power /= power.sum(axis=1, keepdims=True)
        return found / found.sum(axis=1, keepdims=True)  # type: ignore[no-any-return]

    def odds(self, times_hours: Array) -> Odds:
        """The probabilities of being in an up state and in a down state at each time."""
        found = self.probabilities(times_hours)
        return Odds(np.minimum(1.0, found @ self.up), np.minimum(1.0, found @ ~self.up))

    @cached_property
    def hours_to_failure(self) -> Array:
        """The mean time to the first down state from each up state. All are infinite if one is."""
        rates = self.rates[np.ix_(self.up, self.up)]
        # Two more columns ride along in the reduction: the rate of failure, and the time spent for each unit of rate.
        table = np.hstack([np.ones((len(rates), 1)), self.rates[self.up] @ ~self.up[:, None], rates])
        hours = np.zeros(len(rates))
        with np.errstate(all="ignore"):
            leaving = _reduce(table, extra_columns=2)
            for state, row in enumerate(table):
                hours[state] = (row[0] + row[2 : 2 + state] @ hours[:state]) / leaving[state]
        return hours if np.isfinite(hours).all() else np.full(len(hours), math.inf)

    @cached_property
    def long_run(self) -> Array | None:
        """The long-run probability of each state, or None if it depends on which way the chain happens to go."""
        arrows = self.rates > 0
        state = 0
        while True:
            ahead, behind = _reach(arrows, state), _reach(arrows.T, state)
            if not (ahead & ~behind).any():
                break
            state = int((ahead & ~behind).nonzero()[0][-1])
        if not behind.all():
            return None
        table = self.rates[np.ix_(ahead, ahead)]
        leaving = _reduce(table, extra_columns=0)
        weights = np.eye(1, len(table))[0]
        for state in range(1, len(table)):
            arriving = weights[:state] @ table[:state, state]
            if arriving > leaving[state]:  # scale the others down, as this one could overflow
                weights[:state] *= leaving[state] / arriving
            weights[state] = 1.0 if arriving >= leaving[state] else arriving / leaving[state]
        found = np.zeros(len(self.rates))
        found[ahead] = weights / weights.sum()
        return found

    def steady(self) -> steady.Steady | None:
        """The long-run figures, if it goes on failing and being repaired, often enough for a double to say."""
        if self.long_run is None:
            return None
        up, down = float(self.long_run @ self.up), float(self.long_run @ ~self.up)
        frequency = float((self.long_run * self.up) @ self.rates @ ~self.up)
        if min(up, down, frequency) < 1e-300:
            return None
        return steady.from_logs(math.log(up), math.log(down), math.log(frequency))


def _reduce(table: Array, extra_columns: int) -> Array:
    """Removes the states from the last to the first, passing each one's arrows on to the states that lead to it.

    Returns the rate at which each state is left for earlier states, or by the last of the extra columns.
    """
    leaving = np.empty(len(table))
    for state in range(len(table) - 1, -1, -1):
        row = table[state, : extra_columns + state]
        leaving[state] = row[max(0, extra_columns - 1) :].sum()
        sources = table[:state, extra_columns + state].nonzero()[0]
        spend(15 * PYTHON_STEPS + 3 * len(sources) * len(row))
        if leaving[state] > 0:
            table[sources, : len(row)] += np.outer(table[sources, extra_columns + state], row / leaving[state])
    return leaving


def _reach(arrows: Mask, state: int) -> Mask:
    reached = fresh = np.arange(len(arrows)) == state
    while fresh.any():
        spend(8 * PYTHON_STEPS)
        fresh = arrows[fresh].any(axis=0) & ~reached
        reached = reached | fresh
    return np.asarray(reached)
