"""Long-run figures with repair, from state probabilities and failure frequency.

They are held as logarithms: 5,000 of 10,000 units are down together far less often than a double can say, and the
length of such an outage is still an ordinary number.
"""

import math
from collections.abc import Iterable, Sequence
from operator import add, mul, sub, truediv
from typing import Any, NamedTuple

import numpy as np

from relserver.system.limits import PYTHON_STEPS, spend
from relserver.system.votes import Array, binomial_terms, log_choose

NEVER = -1e200
"""The logarithm of 0. It is finite so that it can be multiplied by a count of 0."""
_LOG_HALF = math.log(0.5)
_MOST_IN_PYTHON = 150
_DIGITS_LOST = -1e8  # the difference of two logarithms below this has fewer than 8 digits


class Steady(NamedTuple):
    """The long run of a block. Without a frequency (a plain availability) the last three fields are None or NaN."""

    log_up: float
    log_down: float
    log_frequency: float | None = None
    """Of failures per hour."""
    up_hours: float = math.nan
    down_hours: float = math.nan

    def plain(self) -> tuple[float, float, float]:
        """A, U and f, which is 0 where it is not known."""
        frequency = 0.0 if self.log_frequency is None else math.exp(self.log_frequency)
        return math.exp(self.log_up), math.exp(self.log_down), frequency

    def mirrored(self) -> "Steady":
        """The block that is up when this one is down."""
        return Steady(self.log_down, self.log_up, self.log_frequency, self.down_hours, self.up_hours)


def log(value: float) -> float:
    """ln, for 0 too."""
    return math.log(value) if value > 0 else NEVER


def exp(value: float) -> float:
    """e to the power, infinite where it overflows."""
    return math.inf if value > 709 else math.exp(value)


def log_sum(terms: Iterable[float]) -> float:
    """ln Σ exp(term)."""
    terms = list(terms)
    largest = max(terms)
    return largest + math.log(sum([math.exp(term - largest) for term in terms]))


def _log_total(terms: Array) -> float:
    if not terms.size:
        return NEVER
    largest = terms.max()
    return float(largest + np.log(np.exp(terms - largest).sum()))


def from_logs(log_up: float, log_down: float, log_frequency: float | None) -> Steady:
    """MTBF = A / f and MTTR = U / f. The larger of A and U is taken from the smaller, which has more digits."""
    if log_down < log_up:
        log_up = math.log1p(-math.exp(log_down))
    else:
        log_down = math.log1p(-math.exp(log_up))
    if log_frequency is None:
        return Steady(log_up, log_down)
    up_hours = exp(log_up - log_frequency) if log_up > _DIGITS_LOST else math.nan
    down_hours = exp(log_down - log_frequency) if log_down > _DIGITS_LOST else math.nan
    return Steady(log_up, log_down, log_frequency, up_hours, down_hours)


def from_hours(up_hours: float, down_hours: float) -> Steady:
    """A unit with this MTBF and MTTR: A = MTBF / (MTBF + MTTR)."""
    log_up, log_down = -math.log1p(down_hours / up_hours), -math.log1p(up_hours / down_hours)
    return Steady(log_up, log_down, -math.log(up_hours + down_hours), up_hours, down_hours)


def from_availability(availability: float) -> Steady:
    """A unit of which only the availability is known."""
    return Steady(log(availability), math.log1p(-availability) if availability < 1 else NEVER)


def harmonic_hours(counts: Sequence[int], hours: Sequence[float]) -> float:
    """1 / Σ (count / hours): the mean time to the first of several events."""
    if len(hours) == 1:
        return hours[0] / counts[0]
    rate = math.fsum(map(truediv, counts, hours))
    return 1 / rate if rate else math.inf


def vote(k: int, counts: Sequence[int], members: Sequence[Steady]) -> Steady:
    """At least `k` of independent units, `counts[i]` like `members[i]`. f = Σ f_i P(exactly k - 1 others are up).

    >>> round(vote(3, [4], [from_hours(1800, 4.5)]).up_hours)
    60600
    """
    failures = sum(counts) - k + 1
    if failures == 1:
        return members[0] if k == 1 else _series(counts, members)
    if k == 1:
        return _series(counts, members, is_mirrored=True)
    if k < failures:
        return vote(failures, counts, [member.mirrored() for member in members]).mirrored()
    has_rates = all(member.log_frequency is not None for member in members)
    if has_rates and max(counts) == 1 and failures <= _MOST_IN_PYTHON:
        spend(len(members) * (2 * PYTHON_STEPS + 200 * failures))
        figures = plain_vote(k, [member.plain() for member in members])
        if min(figures) > 1e-200:  # so nothing that matters has underflowed
            return from_logs(*map(math.log, figures))
    tallies = sorted((_Tally.like(failures, *pair) for pair in zip(counts, members, strict=True)), key=_Tally.size)
    last, rest = tallies.pop(), tallies.pop() if tallies else _Tally(np.zeros(1), np.full(1, NEVER))
    for tally in tallies:
        rest = rest.joined(tally, failures)
    needed = failures - np.arange(rest.size())  # the failures that `last` must add
    reach = np.minimum(needed, last.size())
    fewer = np.append(NEVER, np.logaddexp.accumulate(last.failed))[reach]
    at_least = np.append(np.logaddexp.accumulate(last.failed[::-1])[::-1], NEVER)[reach]
    frequency = None
    if has_rates:
        own = np.arange(max(0, failures - last.size()), min(failures, rest.size()))
        other = failures - 1 - own
        frequency = _log_total(np.append(rest.flow[own] + last.failed[other], rest.failed[own] + last.flow[other]))
    return from_logs(_log_total(rest.failed + fewer), _log_total(rest.failed + at_least), frequency)


def plain_vote(k: int, units: Sequence[Sequence[Any]], *, with_frequency: bool = True) -> tuple[Any, Any, Any]:
    """The same for single units, without logarithms. Each has its A, U and f, as numbers or as arrays of them."""
    failures = len(units) - k + 1
    if k < failures:
        down, up, frequency = plain_vote(failures, [(q, p, f) for p, q, f in units], with_frequency=with_frequency)
        return up, down, frequency
    # By the number of units down: its probability, and the frequency of one more failure.
    failed, flow, down = [1.0] + [0.0] * (failures - 1), [0.0] * failures, 0.0
    for reached, (p, q, f) in enumerate(units, 1):
        down = down + failed[-1] * q
        for j in range(min(reached, failures - 1), -1, -1):
            if with_frequency:
                flow[j] = flow[j] * p + failed[j] * f + (flow[j - 1] * q if j else 0.0)
            failed[j] = failed[j] * p + failed[j - 1] * q if j else failed[j] * p
    return sum(failed), down, flow[-1]


def _series(counts: Sequence[int], members: Sequence[Steady], *, is_mirrored: bool = False) -> Steady:
    """A = Π A_i and 1 / MTBF = Σ 1 / MTBF_i. Mirrored, for a parallel group, the same holds of U and the MTTR."""
    log_ups, log_downs, log_frequencies, up_hours, down_hours = zip(*members, strict=True)
    if is_mirrored:
        log_ups, log_downs, up_hours = log_downs, log_ups, down_hours
    log_up = max(NEVER, sum(map(mul, counts, log_ups)))
    if log_up < -1e-20:
        log_down = math.log(-math.expm1(log_up)) if log_up > _LOG_HALF else math.log1p(-math.exp(log_up))
    else:
        log_down = log_sum(map(add, map(math.log, counts), log_downs))
    log_frequency, hours, other_hours = None, math.nan, math.nan
    if None not in log_frequencies:
        hours = harmonic_hours(counts, up_hours)
        if 0 < hours < 1e290:
            log_frequency = log_up - math.log(hours)
        else:
            log_frequency = log_up + log_sum(map(add, map(math.log, counts), map(sub, log_frequencies, log_ups)))
        other_hours = exp(log_down - log_frequency) if log_down > _DIGITS_LOST else math.nan
    if is_mirrored:
        return Steady(log_down, log_up, log_frequency, other_hours, hours)
    return Steady(log_up, log_down, log_frequency, hours, other_hours)


class _Tally(NamedTuple):
    """By the number of units down, its probability and the frequency of one more failure. Row `m` is `m` or more."""

    failed: Array
    flow: Array

    def size(self) -> int:
        return len(self.failed)

    @classmethod
    def like(cls, m: int, count: int, unit: Steady) -> "_Tally":
        log_frequency = NEVER if unit.log_frequency is None else unit.log_frequency
        if count == 1:
            return cls(np.array([unit.log_up, unit.log_down]), np.array([log_frequency, NEVER]))
        terms = binomial_terms(count, m)
        spend(30 * PYTHON_STEPS + 100 * terms)
        j = np.arange(terms)
        failed = log_choose(count, terms) + j * unit.log_down + (count - j) * unit.log_up
        j = j[: min(count, m)]
        flow = log_choose(count - 1, len(j)) + j * unit.log_down + (count - 1 - j) * unit.log_up
        if count > m:
            fewer = _log_total(failed[:m])
            failed[m] = math.log1p(-math.exp(fewer)) if fewer < _LOG_HALF else _log_total(failed[m:])
        return cls(failed[: m + 1], np.append(flow + math.log(count) + log_frequency, NEVER))

    def joined(self, other: "_Tally", m: int) -> "_Tally":
        failed = _log_product(self.failed, other.failed)
        flow = np.logaddexp(_log_product(self.flow, other.failed), _log_product(self.failed, other.flow))
        if len(failed) > m + 1:
            failed[m] = np.logaddexp.reduce(failed[m:])
        return _Tally(failed[: m + 1], flow[: m + 1])


def _log_product(first: Array, second: Array) -> Array:
    """The logarithms of the convolution of two sequences, from theirs."""
    short, long = sorted((first, second), key=len)
    product = np.full(len(short) + len(long) - 1, NEVER)
    product[: len(long)] = long + short[0]
    for shift in range(1, len(short)):
        spend(3 * PYTHON_STEPS + 25 * len(long))
        if short[shift] > NEVER:
            window = product[shift : shift + len(long)]
            np.logaddexp(window, long + short[shift], out=window)
    return product


def pivot(unit: Steady, working: Steady, failed: Steady) -> Steady:
    """A block that is like `working` while an independent `unit` is up, and like `failed` while it is down."""
    log_up = log_sum((unit.log_up + working.log_up, unit.log_down + failed.log_up))
    log_down = log_sum((unit.log_up + working.log_down, unit.log_down + failed.log_down))
    if unit.log_frequency is None or working.log_frequency is None or failed.log_frequency is None:
        return from_logs(log_up, log_down, None)
    larger, smaller = min((failed.log_down, working.log_down), (working.log_up, failed.log_up))
    decisive = larger + log(-math.expm1(min(0.0, smaller - larger)))
    flows = unit.log_up + working.log_frequency, unit.log_down + failed.log_frequency, unit.log_frequency + decisive
    return from_logs(log_up, log_down, log_sum(flows))


def vote_with_crews(
    k: int, counts: Sequence[int], up_hours: Sequence[float], repair_hours: float, crews: int
) -> Steady:
    """At least `k` of units with one MTTR that queue for `crews` repair crews.

    A set of j units is down with a probability in proportion to Π (MTTR / MTBF_i) · j! / Π_{i ≤ j} min(i, crews).

    >>> round(vote_with_crews(1, [2], [200], 10, 1).up_hours)
    2200
    """
    weights = np.zeros(1)
    for count, hours in zip(counts, up_hours, strict=True):
        like = log_choose(count, count + 1) + np.arange(count + 1) * math.log(repair_hours / hours)
        weights = _log_product(weights, like)
    weights[1:] += np.log(np.maximum(1, np.arange(1, len(weights)) / crews)).cumsum()
    weights -= _log_total(weights)
    failures = sum(counts) - k + 1
    log_frequency = float(weights[failures]) + math.log(min(failures, crews) / repair_hours)
    return from_logs(_log_total(weights[:failures]), _log_total(weights[failures:]), log_frequency)


def zussman(k: int, n: int, unit: Steady) -> Steady:
    """Zussman's K-of-N: MTBF = m (m / r)^(n - k) (k - 1)! (n - k)! / n! and MTTR = r / (n - k + 1).

    >>> round(zussman(3, 4, from_hours(1800, 4.5)).up_hours)
    60000
    """
    log_ways = math.lgamma(n + 1) - math.lgamma(k) - math.lgamma(n - k + 2)
    log_odds = (n - k + 1) * (unit.log_down - unit.log_up) + log_ways  # of MTTR / MTBF
    log_total = log_sum((0.0, log_odds))
    down_hours = unit.down_hours / (n - k + 1)
    found = from_logs(-log_total, log_odds - log_total, log_odds - log_total - log(down_hours))
    return found._replace(down_hours=down_hours)
