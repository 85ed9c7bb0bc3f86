"""A structure as a list of steps, each of which combines independent things. It gives exact figures of any kind."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from relserver.system import steady, votes
from relserver.system.limits import PYTHON_STEPS, check_room, spend
from relserver.system.steady import NEVER, Steady
from relserver.system.votes import Array, Odds

_MAX_CELLS = 4_000_000  # steps × times held at once


class Vote(NamedTuple):
    """At least `k` of independent units work: `counts[i]` of them are like the value numbered `members[i]`."""

    k: int
    members: Sequence[int]
    counts: Sequence[int]


class Pivot(NamedTuple):
    """The value `working` while the value `unit` is up, and the value `failed` while it is down."""

    unit: int
    working: int
    failed: int


Step = Vote | Pivot | bool
Shape = tuple[int, tuple[int, ...]]
"""The K and the counts of a vote."""


class Circuit:
    """Values are numbered: first the inputs, then the result of each step. The last is the answer."""

    __slots__ = ("series", "shape", "steps")

    def __init__(self, steps: Sequence[Step], shape: Shape | None = None) -> None:
        self.steps = steps
        self.shape = shape
        """Of a circuit that is one vote of all its inputs."""
        step = steps[0]
        self.series = step if len(steps) == 1 and isinstance(step, Vote) and step.k == sum(step.counts) else None
        """The one step of a circuit that is a plain series of some of its inputs."""

    @staticmethod
    @lru_cache(maxsize=256)
    def of_vote(k: int, counts: tuple[int, ...]) -> "Circuit":
        """At least `k` of the inputs, which are independent."""
        return Circuit([Vote(k, range(len(counts)), counts)], (k, counts))

    def steady(self, inputs: Sequence[Steady]) -> Steady:
        """The long-run figures."""
        if self.shape:
            return steady.vote(*self.shape, inputs)
        values = list(inputs)
        for step in self.steps:
            if isinstance(step, Vote):
                values.append(steady.vote(step.k, step.counts, [values[member] for member in step.members]))
            elif isinstance(step, Pivot):
                spend(10 * PYTHON_STEPS)
                values.append(steady.pivot(values[step.unit], values[step.working], values[step.failed]))
            else:
                values.append(Steady(0.0, NEVER, NEVER) if step else Steady(NEVER, 0.0, NEVER))
        return values[-1]

    def last_hours(self, inputs: Sequence[float]) -> float:
        """When it fails, if each input fails at the time given for it."""
        if self.shape and (self.series or self.shape[0] == 1):
            return min(inputs) if self.series else max(inputs)
        values = list(inputs)
        for step in self.steps:
            if isinstance(step, Vote):
                ranked = sorted(
                    zip([values[member] for member in step.members], step.counts, strict=True), reverse=True
                )
                working = accumulate(count for _, count in ranked)
                values.append(next(hours for (hours, _), units in zip(ranked, working, strict=True) if units >= step.k))
            elif isinstance(step, Pivot):
                values.append(max(min(values[step.unit], values[step.working]), values[step.failed]))
            else:
                values.append(math.inf if step else 0.0)
        return values[-1]

    def odds(self, inputs: Odds) -> Odds:
        """The odds at each time, from a row for each input."""
        if self.shape:
            return votes.vote(*self.shape, inputs)
        parts = [self._values(part)[-1].copy() for part in self._by_time(inputs)]
        return Odds(*np.minimum(1.0, np.concatenate(parts, axis=1)))

    def decisive(self, inputs: Odds) -> Array:
        """For each input, the sum of the Birnbaum importances of its units: ∂P(works) / ∂P(input works)."""
        check_room(PYTHON_STEPS * sum(26 if isinstance(step, Vote) else 14 for step in self.steps))  # its least cost
        return np.concatenate([self._slopes(part) for part in self._by_time(inputs)], axis=1)

    def _by_time(self, inputs: Odds) -> list[Odds]:
        width = max(1, _MAX_CELLS // (len(self.steps) + len(inputs.up)))
        starts = range(0, inputs.up.shape[1], width)
        return [Odds(inputs.up[:, at : at + width], inputs.down[:, at : at + width]) for at in starts]

    def _values(self, inputs: Odds) -> Array:
        """By value, then up or down, then time."""
        first, times = inputs.up.shape
        values = np.empty((first + len(self.steps), 2, times))
        values[:first, 0], values[:first, 1] = inputs
        for number, step in enumerate(self.steps, first):
            if isinstance(step, Vote):
                values[number] = votes.vote(step.k, step.counts, _rows(values, step.members))
            elif isinstance(step, Pivot):
                spend(4 * PYTHON_STEPS + 6 * times)
                unit = values[step.unit]
                values[number] = unit[0] * values[step.working] + unit[1] * values[step.failed]
            else:
                values[number, 0], values[number, 1] = step, not step
        return values

    def _slopes(self, inputs: Odds) -> Array:
        """The chain rule, from the answer back to the inputs."""
        first, times = inputs.up.shape
        values = self._values(inputs)
        slopes = np.zeros((len(values), times))
        slopes[-1] = 1
        for number in range(len(values) - 1, first - 1, -1):
            step, slope = self.steps[number - first], slopes[number]
            if isinstance(step, Vote):
                each = votes.decisive(step.k, step.counts, _rows(values, step.members))
                np.add.at(slopes, list(step.members), slope * each * np.array(step.counts, dtype=float)[:, None])
            elif isinstance(step, Pivot):
                spend(10 * PYTHON_STEPS + 10 * times)
                unit, working, failed = values[step.unit], values[step.working], values[step.failed]
                gap = np.where(failed[1] < working[0], failed[1] - working[1], working[0] - failed[0])
                slopes[step.unit] += slope * np.maximum(gap, 0)
                slopes[step.working] += slope * unit[0]
                slopes[step.failed] += slope * unit[1]
        return slopes[:first]


def _rows(values: Array, numbers: Sequence[int]) -> Odds:
    rows = values[list(numbers)]
    return Odds(rows[:, 0], rows[:, 1])
