"""Cold standby of members whose failure rate changes with age, such as fans or redundant groups."""

import math
from dataclasses import dataclass

import numpy as np

from relserver.system import quadrature
from relserver.system.limits import PYTHON_STEPS, check_room, spend
from relserver.system.lives import Clock, Life
from relserver.system.votes import Array, Odds

_LOG_EDGES = np.array([-34.0, -22, -13, -7, -3, -1, 0]) - math.log(2)  # of a share of the time, up to a half
_ROUND_STEPS = 250 * PYTHON_STEPS
_UP, _DOWN = 0, 1


@dataclass(slots=True, eq=False)
class ColdSpare(Life):
    """R(t) = R₁(t) + p ∫ R₂(t - u) dF₁(u), where p is the probability that the changeover succeeds."""

    first: Life
    rest: Life
    switch_probability: float

    def odds(self, clock: Clock) -> Odds:
        check_room(len(clock.times_hours) * _ROUND_STEPS)
        first, switch = clock.odds(self.first), self.switch_probability
        found = np.empty((2, len(clock.times_hours)))
        for at, hours in enumerate(clock.times_hours.tolist()):
            known = first.up[at], (1 - switch) * first.down[at]
            for side in (_DOWN, _UP):  # only the smaller needs an integral of its own
                found[side, at] = min(1.0, known[side] + switch * self._convolved(hours, side, known[side]))
                found[1 - side, at] = 1 - found[side, at]
                if found[side, at] < 0.9:
                    break
        return Odds(*found)

    def _convolved(self, hours: float, side: int, known: float) -> float:
        """The integral of R₂ or F₂. Each half of it is taken in the logarithm of the distance from its own end."""

        def panels_at(points: Array) -> tuple[Array, Array]:
            spend(_ROUND_STEPS + 50 * points.size)
            near = hours * np.exp(points)
            ages = np.stack([near, hours - near])
            up, down = (odds.reshape(ages.shape) for odds in self.first.curve(ages.ravel()))
            failed = np.where(down[:, :, :1] < 0.5, down, -up)
            density = (failed - failed[:, :, :1]) @ quadrature.rule().slope.T / (points[:, -1:] - points[:, :1])
            values = np.abs(density) * self.rest.curve(ages[::-1].ravel())[side].reshape(ages.shape)
            return values, values

        earliest = np.array([hours * math.exp(_LOG_EDGES[0])])
        at_once = float(self.first.curve(earliest).down[0] * self.rest.curve(hours - earliest)[side][0])
        return at_once + float(quadrature.integrate(panels_at, _LOG_EDGES, known + at_once + 1e-280).sum())

    def horizon_hours(self) -> float:
        return self.first.horizon_hours() + self.rest.horizon_hours()

    def mttf_hours(self) -> float:
        return self.first.mttf_hours() + self.switch_probability * self.rest.mttf_hours()
