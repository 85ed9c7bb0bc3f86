"""The probability that at least K of N independent units work, at many times at once.

Both the probability and its complement are sums of positive terms, so neither loses its digits when it is tiny.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relserver.system.limits import PYTHON_STEPS, spend

Array = NDArray[np.float64]

_FEW = 16
_BATCH = 128  # unlike units that are tallied one by one, before tallies are convolved
CELLS_IN_CACHE = 60_000


class Odds(NamedTuple):
    """The probabilities of working and of having failed. The last axis is time."""

    up: Array
    down: Array


def vote(k: int, counts: Sequence[int], members: Odds) -> Odds:
    """The odds that at least `k` units work. `members` has a row for each set of `counts[i]` like units.

    >>> print(vote(2, [3], Odds(np.array([[0.9]]), np.array([[0.1]]))).up.round(6))
    [0.972]
    """
    failures = sum(counts) - k + 1
    if failures <= k:
        return Odds(*_fewer_and_at_least(failures, counts, members.down, members.up))
    down, up = _fewer_and_at_least(k, counts, members.up, members.down)
    return Odds(up, down)


def _fewer_and_at_least(m: int, counts: Sequence[int], p: Array, q: Array) -> tuple[Array, Array]:
    """The probabilities of fewer than `m` events and of `m` or more, where each unit has one with probability `p`."""
    spend(6 * PYTHON_STEPS + 10 * p.size)
    if m == 1:
        return _none_and_any(counts, p, q)
    rows = sum(1 if count == 1 else binomial_terms(count, m) for count in counts)
    width = max(_FEW, CELLS_IN_CACHE // rows)
    if p.shape[1] > width:
        parts = [
            _fewer_and_at_least(m, counts, p[:, at : at + width], q[:, at : at + width])
            for at in range(0, p.shape[1], width)
        ]
        return np.concatenate([part[0] for part in parts]), np.concatenate([part[1] for part in parts])
    *others, last = _two_tallies(m, counts, p, q)
    if not others:
        return _tidy(last[:m].sum(axis=0), last[m])
    first = others[0]
    needed = np.minimum(m - np.arange(len(first)), len(last))  # the events that the second half must add
    fewer, at_least = _running_sums(last)[needed], _running_sums(last[::-1])[len(last) - needed]
    return _tidy(np.einsum("jt,jt->t", first, fewer), np.einsum("jt,jt->t", first, at_least))


def _running_sums(rows: Array) -> Array:
    """Row j is the sum of the first j rows."""
    sums = np.empty((len(rows) + 1, rows.shape[1]))
    sums[0] = 0
    if rows.shape[1] < len(rows):
        np.cumsum(rows, axis=0, out=sums[1:])
    else:  # several times as fast for wide rows
        for at, row in enumerate(rows):
            np.add(sums[at], row, out=sums[at + 1])
    return sums


def _tidy(first: Array, second: Array) -> tuple[Array, Array]:
    total = first + second
    return first / total, second / total


def _none_and_any(counts: Sequence[int], p: Array, q: Array) -> tuple[Array, Array]:
    if max(counts) == 1 and (len(counts) <= _FEW or p.shape[1] > 8 * _FEW):
        if len(counts) == 1:
            return q[0], p[0]
        none, some = q[0] * q[1], q[0] * p[1]
        some += p[0]
        for row in range(2, len(counts)):
            some += none * p[row]
            none *= q[row]
        return none, np.minimum(some, 1.0, out=some)
    log_none = np.asarray(counts, dtype=float) @ log_of(q, p)
    return np.exp(log_none), -np.expm1(log_none) + 0.0


def log_of(p: Array, complement: Array) -> Array:
    """ln p, to full precision when p is near 1. For p = 0 it is finite, and far below the log of any double."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.maximum(np.where(p < 0.5, np.log(p), np.log1p(-complement)), -1e30)


@lru_cache(maxsize=64)
def log_choose(n: int, terms: int) -> Array:
    """ln C(n, j) for j from 0 to terms - 1."""
    spend(300 * terms)
    whole = math.lgamma(n + 1)
    return np.array([whole - math.lgamma(j + 1) - math.lgamma(n - j + 1) for j in range(terms)])


def binomial_terms(n: int, m: int) -> int:
    """How many terms of a binomial distribution whose median is below `m` hold all of its tail from `m` on."""
    return min(n + 1, m + 10 * math.isqrt(m) + 50)


def _binomial(n: int, terms: int, p: Array, q: Array) -> Array:
    spend(8 * PYTHON_STEPS + 15 * terms * p.size)
    j = np.arange(terms)[:, None]
    return np.exp(log_choose(n, terms)[:, None] + j * log_of(p, q) + (n - j) * log_of(q, p))


def _like_tally(m: int, n: int, p: Array, q: Array) -> Array:
    """A tally has a row for each number of events; row `m`, if there is one, stands for `m` or more."""
    terms = _binomial(n, binomial_terms(n, m), p, q)
    if n > m:
        fewer = terms[:m].sum(axis=0)
        terms[m] = np.where(fewer < 0.5, 1 - fewer, terms[m:].sum(axis=0))
    return terms[: m + 1]


def _unlike_tallies(m: int, p: Array, q: Array) -> list[Array]:
    """The tallies of single units, which are dealt into batches of one size that are worked out side by side."""
    units, times = p.shape
    batches = 1 if units <= _FEW else max(2, math.ceil(units / _BATCH))
    if filler := -units % batches:
        p, q = np.vstack([p, np.zeros((filler, times))]), np.vstack([q, np.ones((filler, times))])
    p, q = p.reshape(-1, batches * times), q.reshape(-1, batches * times)
    tally = np.zeros((min(len(p), m) + 1, batches * times))
    spend(len(p) * (5 * PYTHON_STEPS + tally.size))
    scratch = np.empty_like(tally)
    # Where no unit is all but sure of its event, Π q is taken out as a factor, which saves a third of the work.
    none = q.prod(axis=0)
    is_factored = len(p) <= m and none.min() > 1e-290
    tally[0], p = 1, p / q if is_factored else p
    for row in range(len(p)):
        live = tally[: min(row + 1, m)]
        moved = np.multiply(live, p[row], out=scratch[: len(live)])
        if not is_factored:
            live *= q[row]
        tally[1 : len(live) + 1] += moved
    if is_factored:
        tally *= none
    return [tally[:, at : at + times] for at in range(0, batches * times, times)]


def _two_tallies(m: int, counts: Sequence[int], p: Array, q: Array) -> list[Array]:
    """The tallies of the units in two halves, or in one if they are few or all alike."""
    tallies = [_like_tally(m, count, p[row], q[row]) for row, count in enumerate(counts) if count > 1]
    singles = [row for row, count in enumerate(counts) if count == 1]
    if singles:
        tallies += _unlike_tallies(m, p[singles], q[singles]) if tallies else _unlike_tallies(m, p, q)
    while len(tallies) > 2:
        tallies.sort(key=len, reverse=True)
        tallies.append(_fold(m, _product(tallies.pop(), tallies.pop())))
    return tallies


def _fold(m: int, tally: Array) -> Array:
    if len(tally) > m + 1:
        tally[m] = tally[m:].sum(axis=0)
    return tally[: m + 1]


def _product(short: Array, long: Array) -> Array:
    """The distribution of the sum of two counts: a convolution along the first axis."""
    if len(short) > len(long):
        short, long = long, short
    if len(short) >= _BATCH // 2:
        columns = []
        for first, second in zip(short.T.copy(), long.T.copy(), strict=True):
            spend(5 * PYTHON_STEPS + len(short) * len(long) / 3)
            columns.append(np.convolve(first, second))
        return np.array(columns).T
    spend(len(short) * (3 * PYTHON_STEPS + 2 * long.size))
    product = np.zeros((len(short) + len(long) - 1, long.shape[1]))
    for shift, row in enumerate(short):
        product[shift : shift + len(long)] += row * long
    return product


def decisive(k: int, counts: Sequence[int], members: Odds) -> Array:
    """For one unit of each set, the probability that exactly k - 1 of the others work: its Birnbaum importance."""
    failures = sum(counts) - k + 1
    m, p, q = (failures, members.down, members.up) if failures <= k else (k, members.up, members.down)
    if m == 1:  # no other unit has the event
        spend(20 * PYTHON_STEPS + 30 * q.size)
        logs, ones = log_of(q, p), np.ones_like(q[:1])
        sizes = np.asarray(counts, dtype=float)[:, None]
        none = np.exp(sizes * logs)
        earlier, later = np.vstack([ones, none[:-1]]).cumprod(axis=0), np.vstack([ones, none[:0:-1]]).cumprod(axis=0)
        return np.asarray(earlier * later[::-1] * np.exp((sizes - 1) * logs))
    spend(len(counts) * (20 * PYTHON_STEPS + 30 * m * p.shape[1]))

    def tally(row: int, count: int) -> Array:
        if count <= 1:
            return np.stack([q[row], p[row]])[:m] if count else np.ones_like(p[:1])
        return _binomial(count, min(count + 1, m), p[row], q[row])

    after = [np.ones_like(p[:1])]
    for row in range(len(counts) - 1, 0, -1):
        after.append(_product(after[-1], tally(row, counts[row]))[:m])
    before, result = after[0], np.empty_like(p)
    for row, count in enumerate(counts):
        left = _product(before, tally(row, count - 1))[:m] if count > 1 else before
        right = after.pop()
        events = np.arange(m - len(right), len(left))
        result[row] = (left[events] * right[m - 1 - events]).sum(axis=0)
        before = _product(left, tally(row, 1))[:m]
    return result
