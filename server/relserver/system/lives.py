"""Survival curves: R(t) and 1 - R(t) for leaves, structures and Markov chains."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from relserver.system import quadrature
from relserver.system.chain import Chain
from relserver.system.circuit import Circuit, Shape
from relserver.system.limits import PYTHON_STEPS, spend
from relserver.system.steady import exp, harmonic_hours
from relserver.system.votes import CELLS_IN_CACHE, Array, Odds, log_of, vote

_MEANS_TO_HORIZON = 100  # exp(-100) is negligible, even for a million units in parallel
_TIMES_AT_ONCE = 350
_LOG_LIKELY = -2.0  # above this, R = 1 - (1 - R) keeps its digits, and is cheaper than another exponential


class Life(ABC):
    """A time to failure."""

    __slots__ = ()

    @abstractmethod
    def odds(self, clock: "Clock") -> Odds:
        """R(t) and 1 - R(t) at the clock's times."""

    @abstractmethod
    def horizon_hours(self) -> float:
        """A time by which it has surely failed. It is infinite if there is none."""

    def curve(self, times_hours: Array) -> Odds:
        """R(t) and 1 - R(t). Many times are taken in lots, as the curves below it need not be kept."""
        if len(times_hours) <= _TIMES_AT_ONCE:
            return self.odds(Clock(times_hours))
        lots = np.array_split(times_hours, math.ceil(len(times_hours) / _TIMES_AT_ONCE))
        return Odds(*np.concatenate([self.odds(Clock(lot)) for lot in lots], axis=1))

    def mttf_hours(self) -> float:
        """∫ R(t) dt. It is infinite if it may never fail, or if a double cannot hold the answer."""
        horizon = self.horizon_hours()
        return quadrature.mean_life_hours(self.curve, horizon) if horizon < 1e300 else math.inf


@dataclass(slots=True)
class Clock:
    """Some times, and the curves worked out at them, so that like members cost one evaluation."""

    times_hours: Array
    _known: dict[Life, tuple[Odds, int]] = field(default_factory=dict)
    """The table that holds each life's odds, and its row there."""

    def odds(self, life: Life) -> Odds:
        """R(t) and 1 - R(t)."""
        if life not in self._known:
            up, down = life.odds(self)
            self._known[life] = Odds(up[None], down[None]), 0
        table, row = self._known[life]
        return Odds(table.up[row], table.down[row])

    def rows(self, lives: Sequence[Life]) -> Odds:
        """The same, with a row for each life. Votes of the same shape are worked out together."""
        spend(5 * PYTHON_STEPS + len(lives) * (PYTHON_STEPS + 10 * len(self.times_hours)))
        rates = [-1 / life.mean_hours for life in lives if type(life) is Exponential]
        if len(rates) == len(lives):
            return _from_log(np.multiply.outer(rates, self.times_hours))
        by_shape: dict[Shape, list[Structure]] = {}
        for life in dict.fromkeys(lives):
            if type(life) is Structure and life.circuit.shape and life not in self._known:
                by_shape.setdefault(life.circuit.shape, []).append(life)
        for shape, alike in by_shape.items():
            most = max(1, CELLS_IN_CACHE // (len(shape[1]) * len(self.times_hours)))
            for at in range(0, len(alike), most):
                table = self._vote_together(shape, alike[at : at + most])
                if len(table.up) == len(lives):
                    return table
        found = [self.odds(life) for life in lives]
        return Odds(np.array([odds.up for odds in found]), np.array([odds.down for odds in found]))

    def _vote_together(self, shape: Shape, alike: Sequence["Structure"]) -> Odds:
        k, counts = shape
        up, down = self.rows([life.inputs[at] for at in range(len(counts)) for life in alike])
        up, down = vote(k, counts, Odds(up.reshape(len(counts), -1), down.reshape(len(counts), -1)))
        table = Odds(up.reshape(len(alike), -1), down.reshape(len(alike), -1))
        self._known.update({life: (table, row) for row, life in enumerate(alike)})
        return table


def _from_log(log_up: Array) -> Odds:
    """The odds for ln R, whose array it takes over."""
    up = None if log_up.min() > _LOG_LIKELY else np.exp(log_up)
    down = np.expm1(log_up, out=log_up)
    return Odds(down + 1 if up is None else up, np.abs(down, out=down))


@dataclass(slots=True, eq=False)
class Exponential(Life):
    """R(t) = exp(-t / mean)."""

    mean_hours: float

    def odds(self, clock: Clock) -> Odds:
        return _from_log(clock.times_hours / -self.mean_hours)

    def horizon_hours(self) -> float:
        return _MEANS_TO_HORIZON * self.mean_hours

    def mttf_hours(self) -> float:
        return self.mean_hours


@dataclass(slots=True, eq=False)
class WearOut(Life):
    """Weibull's R(t) = exp(-(t / scale)^shape), whose mean is scale · Γ(1 + 1 / shape)."""

    scale_hours: float
    shape: float

    def odds(self, clock: Clock) -> Odds:
        return _from_log(-((clock.times_hours / self.scale_hours) ** self.shape))

    def horizon_hours(self) -> float:
        return self.scale_hours * exp(math.log(_MEANS_TO_HORIZON + 3 / self.shape) / self.shape)

    def mttf_hours(self) -> float:
        return self.scale_hours * math.gamma(1 + 1 / self.shape)


@dataclass(slots=True, eq=False)
class Fixed(Life):
    """The same reliability at every time. It has no mean."""

    reliability: float

    def odds(self, clock: Clock) -> Odds:
        return Odds(*(np.full(len(clock.times_hours), p) for p in (self.reliability, 1 - self.reliability)))

    def horizon_hours(self) -> float:
        return math.inf


@dataclass(slots=True, eq=False)
class Scaled(Life):
    """A life with its failure rate multiplied by a factor: R(t)^factor."""

    life: Life
    factor: float

    def odds(self, clock: Clock) -> Odds:
        return _from_log(self.factor * log_of(*clock.odds(self.life)))

    def horizon_hours(self) -> float:
        return self.life.horizon_hours() / self.factor


def scaled(life: Life, factor: float) -> Life:
    """The life whose failure rate is `factor` times this one's at every age."""
    if isinstance(life, Exponential):
        return Exponential(life.mean_hours / factor)
    if isinstance(life, WearOut):
        return WearOut(life.scale_hours * exp(-math.log(factor) / life.shape), life.shape)
    return Scaled(life, factor)


@dataclass(slots=True, eq=False)
class FirstPassage(Life):
    """The time until a chain reaches a down state, which it does not leave."""

    chain: Chain

    def odds(self, clock: Clock) -> Odds:
        return self.chain.odds(clock.times_hours)

    def horizon_hours(self) -> float:
        # From any state, it outlasts e times the longest mean with a probability of at most 1 / e.
        return math.e * _MEANS_TO_HORIZON * float(self.chain.hours_to_failure.max())

    def mttf_hours(self) -> float:
        return float(self.chain.hours_to_failure[0])


def first_passage(chain: Chain) -> Life:
    """The time until a chain fails. With one up state, its rate is constant."""
    return Exponential(float(chain.hours_to_failure[0])) if chain.up.sum() == 1 else FirstPassage(chain)


@dataclass(slots=True, eq=False)
class Structure(Life):
    """The life of a circuit of independent lives."""

    circuit: Circuit
    inputs: Sequence[Life]
    _horizon_hours: float | None = None
    known_mttf_hours: float | None = None

    def odds(self, clock: Clock) -> Odds:
        return self.circuit.odds(clock.rows(self.inputs))

    def horizon_hours(self) -> float:
        if self._horizon_hours is None:
            self._horizon_hours = self.circuit.last_hours([life.horizon_hours() for life in self.inputs])
        return self._horizon_hours

    def mttf_hours(self) -> float:
        if self.known_mttf_hours is None:
            self.known_mttf_hours = Life.mttf_hours(self)
        return self.known_mttf_hours


def structure(circuit: Circuit, inputs: Sequence[Life]) -> Life:
    """The life of a circuit, in its simplest form. In a series, constant rates add."""
    series = circuit.series
    if series is None:
        return Structure(circuit, inputs)
    constant: tuple[list[int], list[float]] = [], []
    lives, counts = [], []
    for member, count in zip(series.members, series.counts, strict=True):
        if isinstance(life := inputs[member], Exponential):
            constant[0].append(count)
            constant[1].append(life.mean_hours)
        else:
            lives.append(life)
            counts.append(count)
    if constant[0]:
        lives.append(Exponential(harmonic_hours(*constant)))
        counts.append(1)
    return lives[0] if counts == [1] else Structure(Circuit.of_vote(sum(counts), tuple(counts)), lives)
