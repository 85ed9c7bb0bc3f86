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

_LONG = 24  # from this many terms, numpy's own convolution beats a loop over the terms
_MAX_CELLS = 2_000_000  # of a working array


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
    rows = sum(min(count, m) + 1 for count in counts) + 10 * math.isqrt(m) + 40
    width = max(1, _MAX_CELLS // rows)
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
    needed = m - np.arange(len(first))  # the events that the second half must add
    zero = np.zeros_like(last[:1])
    fewer = np.concatenate([zero, last.cumsum(axis=0)])[np.minimum(needed, len(last))]
    at_least = np.concatenate([last[::-1].cumsum(axis=0)[::-1], zero])[np.minimum(needed, len(last))]
    return _tidy(np.einsum("jt,jt->t", first, fewer), np.einsum("jt,jt->t", first, at_least))


def _tidy(first: Array, second: Array) -> tuple[Array, Array]:
    total = first + second
    return first / total, second / total


def _none_and_any(counts: Sequence[int], p: Array, q: Array) -> tuple[Array, Array]:
    if max(counts) == 1 and len(counts) <= _LONG:
        none, some = q[0], p[0]
        for row in range(1, len(counts)):
            none, some = none * q[row], some + none * p[row]
        return _tidy(none, some)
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


def _two_tallies(m: int, counts: Sequence[int], p: Array, q: Array) -> list[Array]:
    """The tallies of the units in two halves, or in one if they are all alike."""
    tallies = [_like_tally(m, count, p[row], q[row]) for row, count in enumerate(counts) if count > 1]
    singles = [row for row, count in enumerate(counts) if count == 1]
    batch = np.stack([q[singles], p[singles]] if tallies else [q, p])  # events, unit, time
    while batch.shape[1] > 2 and len(batch) < _LONG:
        half = batch.shape[1] // 2
        if batch.shape[1] % 2:
            tallies.append(batch[:, -1])
        batch = _fold(m, _product(batch[:, :half], batch[:, half : 2 * half]))
    tallies += [batch[:, unit] for unit in range(batch.shape[1])]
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
    if len(short) >= 4 * _LONG:
        columns = []
        for first, second in zip(short.T.copy(), long.T.copy(), strict=True):
            spend(5 * PYTHON_STEPS + len(short) * len(long) / 3)
            columns.append(np.convolve(first, second))
        return np.array(columns).T
    spend(10 * PYTHON_STEPS + len(short) * long.size)
    margin = len(short) - 1
    padded = np.zeros((len(long) + 2 * margin, *long.shape[1:]))
    padded[margin : margin + len(long)] = long
    shape, strides = (len(short), len(long) + margin, *long.shape[1:]), (padded.strides[0], *padded.strides)
    return np.einsum("i...,ij...->j...", short[::-1], np.ndarray(shape, buffer=padded, strides=strides))  # type: ignore[no-any-return]


def decisive(k: int, counts: Sequence[int], members: Odds) -> Array:
    """For one unit of each set, the probability that exactly k - 1 of the others work: its Birnbaum importance."""
    failures = sum(counts) - k + 1
    m, p, q = (failures, members.down, members.up) if failures <= k else (k, members.up, members.down)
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
