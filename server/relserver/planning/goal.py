"""What a plan aims at, as a loss to be made small.

A block's scores are numbers that add up over independent blocks in series: 1 / MTBF, −ln A and −ln R(t). An MTTF does
not add up, but it is an integral over R(t), so its scores are −ln R at many times. The loss never falls as a score
grows, and is 1 where the target is just met.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relserver.errors import InputError
from relserver.system.model import Evaluation
from relserver.system.results import BlockResult

Array: TypeAlias = NDArray[np.float64]
Measure: TypeAlias = Literal["mtbf_hours", "mttf_hours", "availability", "reliability"]

TOLERANCE = 1e-9
"""Losses this close are taken as equal, so that 1 − 0.1² meets 0.99."""
PROBABILITIES = ("availability", "reliability")

_WORDS = {"mtbf_hours": "MTBF", "mttf_hours": "MTTF", "availability": "availability", "reliability": "reliability"}
_LARGEST_SCORE = 700.0  # exp(-700) is still a double


@dataclass(frozen=True, slots=True)
class Target:
    """Every figure that is set must be reached."""

    min_mtbf_hours: float | None = None
    min_availability: float | None = None
    min_reliability: float | None = None


@dataclass(frozen=True, slots=True)
class Goal:
    """The most that each measure's own loss may be. The first measure is the one that is shown."""

    limits: dict[Measure, float]
    time_hours: float
    grid_hours: tuple[float, ...] = ()
    """Times in a constant ratio over which the MTTF is integrated. Without them its score is 1 / MTTF."""
    leniency: float = 0.0
    """By how much losses are understated, so that the error of that integral rules out no design."""

    @property
    def measure(self) -> Measure:
        return next(iter(self.limits))

    def with_grid(self, first_hours: float, last_hours: float, step: float, leniency: float = 0.0) -> Self:
        """The same goal with scores that add up in series. `step` is the logarithm of the ratio of the times."""
        logs = np.arange(math.log(max(first_hours, 1e-29)), math.log(min(last_hours, 1e29)), step)
        return replace(self, grid_hours=tuple(np.exp(logs).tolist()), leniency=leniency)

    def asking(self, evaluation: Evaluation) -> Evaluation:
        """The cheapest evaluation that gives the scores."""
        return replace(evaluation, times_hours=(self.time_hours, *self.grid_hours), failures=0, brief=True)

    @property
    def size(self) -> int:
        """How many scores a block has."""
        return len(self.limits) + max(len(self.grid_hours) - 1, 0)

    def scores(self, result: BlockResult) -> Array:
        """An InputError gives the reason where the result lacks a figure."""
        scores: list[float | None] = []
        for measure in self.limits:
            if measure == "mttf_hours" and self.grid_hours:
                scores += [_minus_log(m.reliability, m.unreliability) for m in result.missions[1:]] or [None]
            else:
                scores.append(_score(result, measure))
            if None in scores:
                reason = result.absent.get(measure, "its figures do not define one")
                raise InputError(f"the system has no {_WORDS[measure]}: {reason}", "target")
        return np.array(scores)

    def loss(self, scores: Array) -> Array:
        """Over the last axis."""
        losses = [own / self.limits[measure] for measure, own in self._losses(scores)]
        return np.asarray(np.max(losses, axis=0) / (1 + self.leniency))

    def figure(self, scores: Array) -> tuple[float, float | None]:
        """The first measure, and its complement if it is a probability."""
        measure, own = next(self._losses(scores))
        return _figure(measure, float(own))

    def shortfall(self, scores: Array) -> str:
        """The measure that is furthest from its target, in words."""
        measure, own = max(self._losses(scores), key=lambda pair: float(pair[1]) / self.limits[pair[0]])
        article = "a" if measure == "reliability" else "an"
        reached, required = _text(measure, float(own)), _text(measure, self.limits[measure])
        return f"{article} {_WORDS[measure]} of {reached}, where {required} is required"

    def _losses(self, scores: Array) -> Iterator[tuple[Measure, Array]]:
        at = 0
        for measure in self.limits:
            if measure == "mttf_hours" and self.grid_hours:
                weights = _weights(self.grid_hours)
                yield measure, 1 / np.maximum(np.exp(-scores[..., at : at + len(weights)]) @ weights, 1e-200)
                at += len(weights)
            else:
                yield measure, scores[..., at]
                at += 1


def goal_for(target: Target, given: BlockResult, evaluation: Evaluation) -> Goal:
    """The goal of reaching a target with a system whose figures are now `given`."""
    limits: dict[Measure, float] = {}
    if (hours := target.min_mtbf_hours) is not None:
        if not 1e-20 <= hours <= 1e25:
            raise InputError(f"the required MTBF {hours:g} must be from 1e-20 to 1e25 hours", "target.min_mtbf_hours")
        limits[_life(given)] = 1 / hours
    wanted: dict[Measure, float | None] = {
        "availability": target.min_availability,
        "reliability": target.min_reliability,
    }
    for measure, probability in wanted.items():
        if probability is not None:
            if not 0 < probability < 1:
                problem = f"the required {measure} {probability:g} must be above 0 and below 1"
                raise InputError(problem, f"target.min_{measure}")
            limits[measure] = -math.log(probability)
    if not limits:
        raise InputError("give a required MTBF, availability or reliability", "target")
    return _checked(limits, given, evaluation)


def goal_to_maximize(name: str, given: BlockResult, evaluation: Evaluation) -> Goal:
    """The goal of raising one figure: by default, the first that the system has."""
    measures: dict[str, Measure] = {"mtbf": _life(given), "availability": "availability", "reliability": "reliability"}
    name = name or next((name for name, measure in measures.items() if _score(given, measure) is not None), "mtbf")
    if name not in measures:
        raise InputError(f'maximize "{name[:60]}" must be one of {", ".join(measures)}', "maximize")
    return _checked({measures[name]: 1.0}, given, evaluation)


def _checked(limits: dict[Measure, float], given: BlockResult, evaluation: Evaluation) -> Goal:
    if "reliability" in limits and len(evaluation.times_hours) > 1:
        raise InputError("a reliability to reach needs one mission time, not several", "evaluation.times_hours")
    goal = Goal(limits, evaluation.times_hours[0])
    goal.scores(given)
    return goal


def _life(given: BlockResult) -> Measure:
    """Without repair a redundant system has no MTBF, so its MTTF stands in."""
    return "mtbf_hours" if given.availability is not None else "mttf_hours"


def _score(result: BlockResult, measure: Measure) -> float | None:
    if measure == "availability":
        return _minus_log(result.availability, result.unavailability)
    if measure == "reliability":
        return _minus_log(result.missions[0].reliability, result.missions[0].unreliability) if result.missions else None
    hours = result.mtbf_hours if measure == "mtbf_hours" else result.mttf_hours
    return None if hours is None else 1 / max(hours, 1e-200)


def _minus_log(probability: float | None, complement: float | None) -> float | None:
    if probability is None or complement is None:
        return None
    if complement < 0.5:
        return -math.log1p(-complement)
    return min(-math.log(probability), _LARGEST_SCORE) if probability else _LARGEST_SCORE


def _weights(grid_hours: tuple[float, ...]) -> Array:
    """The trapezoid rule in ln t, which converges exponentially. The first weight also stands for all earlier times."""
    ratio = grid_hours[1] / grid_hours[0]
    weights: Array = math.log(ratio) * np.array(grid_hours)
    weights[0] *= ratio / (ratio - 1)
    return weights


def _figure(measure: Measure, own_loss: float) -> tuple[float, float | None]:
    if measure in PROBABILITIES:
        return math.exp(-own_loss), -math.expm1(-own_loss)
    return 1 / max(own_loss, 1e-300), None


def _text(measure: Measure, own_loss: float) -> str:
    value, complement = _figure(measure, own_loss)
    if complement is None:
        return f"{value:,.7g} h"
    return f"{value:.9g}" if complement > 1e-7 else f"1 - {complement:.3g}"
