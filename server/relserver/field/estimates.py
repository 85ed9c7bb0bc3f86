"""Observed MTBF, MTTR and availability, their bounds, and verdicts on them. The failure rate is taken as constant."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from relserver.cancellation import checkpoint
from relserver.errors import InputError
from relserver.field.model import Entry, Tally

_LISTED_UNITS = 8


@dataclass(frozen=True, slots=True)
class Criteria:
    """What a record is held against."""

    confidence: float = 0.9
    min_mtbf_hours: float | None = None
    predicted_mtbf_hours: float | None = None
    prediction_is_upper_bound: bool = False


@dataclass(frozen=True, slots=True)
class Observation:
    """The figures of a unit or a period. The fields are those of the message."""

    unit: str
    period: str
    hours: float
    downtime_hours: float | None
    failures: int
    mtbf_hours: float | None
    mtbf_lower_hours: float | None
    mtbf_upper_hours: float | None
    mttr_hours: float | None
    availability: float | None
    unavailability: float | None
    requirement_verdict: str
    prediction_verdict: str
    absent: dict[str, str]
    years: tuple["Observation", ...] = ()
    months: tuple["Observation", ...] = ()


@dataclass(frozen=True, slots=True)
class Analysis:
    """A record's figures. `is_met` is None where there is nothing to hold them against."""

    units: tuple[Observation, ...]
    pooled: Observation
    is_met: bool | None
    warnings: tuple[str, ...]


def add_up(entries: Iterable[Entry]) -> Tally:
    return Tally(*map(sum, zip(*(entry.tally for entry in entries), strict=True)))


def mtbf_hours(tally: Tally) -> float | None:
    """(hours − downtime) / failures: Drewniak's formula 1.

    >>> mtbf_hours(Tally(up_hours=363 - 10, failures=8))
    44.125
    """
    return tally.up_hours / tally.failures if tally.failures else None


def mttr_hours(tally: Tally) -> float | None:
    """The mean of the out-of-service times that are known, as in Zussman's SR-52 article."""
    return tally.repair_hours / tally.timed_failures if tally.timed_failures else None


def mtbf_bounds_hours(up_hours: float, failures: int, confidence: float) -> tuple[float, float | None]:
    """Two-sided bounds for r failures in a fixed time T: 2T / χ²(1 − α/2, 2r + 2) and 2T / χ²(α/2, 2r).

    >>> [round(bound, 3) for bound in mtbf_bounds_hours(353, 8, 0.9)]
    [24.455, 88.675]
    """
    most, least = _expected_failures(failures, (1 - confidence) / 2)
    return up_hours / most, up_hours / least if failures else None


@lru_cache(maxsize=4096)
def _expected_failures(failures: int, tail: float) -> tuple[float, float]:
    """Half of each χ² point above."""
    from scipy.special import gammainccinv, gammaincinv

    return float(gammainccinv(failures + 1, tail)), float(gammaincinv(failures, tail)) if failures else 0.0


def analyse(entries: Sequence[Entry], criteria: Criteria) -> Analysis:
    _check(criteria)
    by_unit = _grouped(entries, lambda entry: entry.unit)
    units = tuple(_with_periods(unit, own, criteria) for unit, own in by_unit.items())
    pooled = _with_periods("", entries, criteria)
    verdicts = {pooled.requirement_verdict, pooled.prediction_verdict} - {""}
    warnings = []
    below = [unit.unit for unit in units if unit.requirement_verdict == "not met"]
    if below and pooled.requirement_verdict == "met":
        names = ", ".join(below[:_LISTED_UNITS]) + (" and others" if len(below) > _LISTED_UNITS else "")
        warnings.append(f"the units together meet the minimum, but these fall short of it: {names}")
    is_met = verdicts <= {"met", "agrees", "better"} if verdicts else None
    return Analysis(units, pooled, is_met, tuple(warnings))


def _check(criteria: Criteria) -> None:
    if not 0 < criteria.confidence < 1:
        raise InputError(f"confidence {criteria.confidence:g} must be above 0 and below 1", "confidence")
    for name in ("min_mtbf_hours", "predicted_mtbf_hours"):
        hours = getattr(criteria, name)
        if hours is not None and not 0 < hours < float("inf"):
            raise InputError(f"{name} {hours:g} must be a finite time above 0", name)


def _grouped(entries: Iterable[Entry], label: Callable[[Entry], str]) -> dict[str, list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[label(entry)].append(entry)
    return groups


def _with_periods(unit: str, entries: Sequence[Entry], criteria: Criteria) -> Observation:
    def each(label: Callable[[Entry], str]) -> tuple[Observation, ...]:
        groups = _grouped(entries, label)
        return tuple(_observe(unit, period, add_up(groups[period]), criteria) for period in sorted(groups) if period)

    return replace(
        _observe(unit, "", add_up(entries), criteria),
        years=each(lambda entry: str(entry.period.year or "")),
        months=each(lambda entry: str(entry.period) if entry.period.month else ""),
    )


def _observe(unit: str, period: str, tally: Tally, criteria: Criteria) -> Observation:
    checkpoint()
    hours = tally.up_hours + tally.down_hours
    lower, upper = mtbf_bounds_hours(tally.up_hours, tally.failures, criteria.confidence)
    absent: dict[str, str] = {}
    if not tally.failures:
        absent |= dict.fromkeys(("mtbf_hours", "mtbf_upper_hours", "mttr_hours"), "there was no failure")
    elif not tally.timed_failures:
        absent["mttr_hours"] = "no failure's downtime is known"
    if untimed := tally.failures - tally.timed_failures:
        reason = f"the downtime of {untimed:,} of the failures is not known"
        absent |= dict.fromkeys(("downtime_hours", "availability", "unavailability"), reason)
    elif not hours:
        absent |= dict.fromkeys(("mtbf_lower_hours", "availability", "unavailability"), "no hours were observed")
    return Observation(
        unit=unit,
        period=period,
        hours=hours,
        downtime_hours=None if untimed else tally.down_hours,
        failures=tally.failures,
        mtbf_hours=mtbf_hours(tally),
        mtbf_lower_hours=None if "mtbf_lower_hours" in absent else lower,
        mtbf_upper_hours=upper,
        mttr_hours=mttr_hours(tally),
        availability=None if "availability" in absent else tally.up_hours / hours,
        unavailability=None if "availability" in absent else tally.down_hours / hours,
        requirement_verdict=_compare(criteria.min_mtbf_hours, lower, upper, "met", "not shown", "not met"),
        prediction_verdict=_against_prediction(criteria, lower, upper),
        absent=absent,
    )


def _compare(hours: float | None, lower: float, upper: float | None, above: str, within: str, below: str) -> str:
    """The word for bounds that lie above a figure, hold it within them, or lie below it."""
    if hours is None:
        return ""
    return above if lower >= hours else below if upper is not None and upper < hours else within


def _against_prediction(criteria: Criteria, lower: float, upper: float | None) -> str:
    within, below = ("not shown", "not shown") if criteria.prediction_is_upper_bound else ("agrees", "worse")
    return _compare(criteria.predicted_mtbf_hours, lower, upper, "better", within, below)
