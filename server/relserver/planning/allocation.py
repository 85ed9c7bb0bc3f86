"""Shares a system's target among its leaves: all their rates are scaled together until the target is just met."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from relserver.cancellation import checkpoint
from relserver.errors import InputError
from relserver.planning.goal import TOLERANCE, Target, goal_for
from relserver.planning.places import unit_counts
from relserver.system import evaluate
from relserver.system.model import MILLION_HOURS, Block, ConstantRate, Evaluation, FixedReliability, NoRate, System
from relserver.system.results import BlockResult
from relserver.system.validation import check_system, name_list

_LOWEST_FPMH, _HIGHEST_FPMH = 1e-12, 1e8
"""The range in which the largest share is sought."""


class Share(NamedTuple):
    """What one unit of a leaf may have. The fields are those of the message."""

    name: str
    units: float
    allocated_rate_fpmh: float
    allocated_mtbf_hours: float
    allocated_reliability: float
    predicted_rate_fpmh: float | None
    verdict: str


@dataclass(frozen=True, slots=True)
class Allocation:
    """The shares, or the reason why there are none."""

    shares: tuple[Share, ...]
    reason: str
    allocated: BlockResult | None
    predicted: BlockResult
    warnings: tuple[str, ...]


def allocate(system: System, evaluation: Evaluation, target: Target, by: str) -> Allocation:
    """`by` is "rate", for shares in proportion to the predicted rates, or "equal"."""
    blocks = check_system(system).blocks
    evaluation = replace(evaluation, brief=True)
    time_hours = evaluation.times_hours[0]
    predicted = evaluate(system, evaluation)
    rates = {block.name: _rate_fpmh(block, time_hours) for block in blocks if _takes_share(block)}
    weights = _weights(rates, by)

    def scaled(largest_fpmh: float) -> BlockResult:
        checkpoint()
        changed = (_at_rate(b, largest_fpmh * weights[b.name], time_hours) if b.name in rates else b for b in blocks)
        return evaluate(System(tuple(changed), blocks[-1].name), evaluation).system

    goal = goal_for(target, scaled(1.0), evaluation)
    warnings = list(predicted.warnings)
    if "mttf_hours" in goal.limits and predicted.system.mtbf_hours is None:
        warnings.append("the system is not wholly repaired, so its MTTF stands in for the MTBF")
    kept = name_list(block.name for block in blocks if not block.members and block.name not in rates)
    if kept:
        warnings.append(f"these have no constant rate, so they keep their figures and get no share: {kept}")
    largest_fpmh = _highest_passing(lambda rate_fpmh: float(goal.loss(goal.scores(scaled(rate_fpmh)))))
    if largest_fpmh is None:
        best = goal.shortfall(goal.scores(scaled(_LOWEST_FPMH)))
        reason = f"even if the leaves that take a share all but never fail, the system has {best}"
        return Allocation((), reason, None, predicted.system, tuple(warnings))
    if largest_fpmh == _HIGHEST_FPMH:
        warnings.append("the target is met at any rate of these leaves, so their shares are only the highest tried")
    counts = unit_counts(blocks)
    shares = tuple(
        _share(block, counts[block.name], largest_fpmh * weights[block.name], rates[block.name], time_hours)
        for block in blocks
        if block.name in rates
    )
    return Allocation(shares, "", scaled(largest_fpmh), predicted.system, tuple(warnings))


def _takes_share(block: Block) -> bool:
    kind = block.kind
    if isinstance(kind, FixedReliability):
        return 0 < kind.probability < 1
    return isinstance(kind, ConstantRate) or (isinstance(kind, NoRate) and kind.is_upper_bound)


def _rate_fpmh(block: Block, time_hours: float) -> float | None:
    if isinstance(block.kind, FixedReliability):
        return -math.log(block.kind.probability) / time_hours * MILLION_HOURS
    return block.kind.rate_fpmh if isinstance(block.kind, ConstantRate) else None


def _at_rate(block: Block, rate_fpmh: float, time_hours: float) -> Block:
    if isinstance(block.kind, FixedReliability):
        return replace(block, kind=FixedReliability(math.exp(-rate_fpmh * time_hours / MILLION_HOURS)))
    return replace(block, kind=ConstantRate(max(rate_fpmh, 1e-30)))


def _weights(rates: Mapping[str, float | None], by: str) -> dict[str, float]:
    """Each leaf's share over the largest."""
    if by not in ("rate", "equal"):
        raise InputError(f'by "{by[:60]}" must be rate or equal', "by")
    if not rates:
        raise InputError("no leaf has a constant rate or a reliability, so none can take a share", "system.blocks")
    if by == "equal":
        return dict.fromkeys(rates, 1.0)
    known = {name: rate for name, rate in rates.items() if rate is not None}
    if unknown := [name for name in rates if name not in known]:
        raise InputError(f"there is no predicted rate for {name_list(unknown)}: allocate equally instead", "by")
    largest = max(known.values())
    return {name: rate / largest for name, rate in known.items()}


def _highest_passing(loss: Callable[[float], float]) -> float | None:
    """The rate at which the loss reaches 1, bracketed from 1 fpmh outwards so that extreme rates are seldom tried."""
    from scipy.optimize import brentq

    passes = loss(1.0) <= 1
    near, factor, limit = (1.0, 100.0, _HIGHEST_FPMH) if passes else (1.0, 0.01, _LOWEST_FPMH)
    while (loss(near * factor) <= 1) == passes:
        near *= factor
        if math.isclose(near, limit):
            return limit if passes else None
    ends = sorted((math.log(near), math.log(near * factor)))
    root = brentq(lambda log_rate: math.log(max(loss(math.exp(log_rate)), 1e-300)), ends[0] - 1e-9, ends[1] + 1e-9)
    return math.exp(root)


def _share(block: Block, units: float, rate_fpmh: float, predicted_fpmh: float | None, time_hours: float) -> Share:
    if predicted_fpmh is not None and predicted_fpmh > rate_fpmh * (1 + TOLERANCE):
        verdict = "over"
    else:
        verdict = (
            "unproven" if isinstance(block.kind, ConstantRate | NoRate) and block.kind.is_upper_bound else "within"
        )
    reliability = math.exp(-rate_fpmh * time_hours / MILLION_HOURS)
    return Share(block.name, units, rate_fpmh, MILLION_HOURS / rate_fpmh, reliability, predicted_fpmh, verdict)
