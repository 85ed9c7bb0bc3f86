"""Integrals and roots of a survival curve, on panels of Chebyshev points in log time."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from relserver.system.limits import TooMuchWorkError
from relserver.system.votes import Array, Odds

Curve = Callable[[Array], Odds]

_POINTS = 25
_NEGLIGIBLE = 1e-13
_ROUGHNESS = 1e-9  # of a panel's last Chebyshev coefficients; the error of its integral is far smaller
_MAX_ROUNDS = 40
_MAX_PANELS = 400
_LOG_SHORTEST, LOG_LONGEST = -700.0, 700.0


class Rule(NamedTuple):
    """The Clenshaw-Curtis rule on [0, 1]. Its points include both ends, so no step of a curve can hide from it."""

    points: Array
    weights: Array
    tail: Array
    """From the values at the points to the last Chebyshev coefficients."""
    slope: Array
    """From the values at the points to the derivative there."""


@cache
def rule() -> Rule:
    """The rule for one panel."""
    order = np.arange(_POINTS)
    angles = np.pi * order[::-1] / (_POINTS - 1)
    ends = np.where(order % (_POINTS - 1), 1.0, 0.5)
    coefficients = np.cos(np.outer(order, angles)) * np.outer(ends, ends) * 2 / (_POINTS - 1)
    points, signs = (1 + np.cos(angles)) / 2, ends * (-1.0) ** order
    slope = np.outer(1 / signs, signs) / (points[:, None] - points + np.eye(_POINTS))
    slope -= np.diag(slope.sum(axis=1))
    return Rule(points, (1 / (1 - order[::2] ** 2)) @ coefficients[::2], coefficients[-3:], slope)


def integrate(panels_at: Callable[[Array], tuple[Array, Array]], edges: Array, known: float) -> Array:
    """Integrates several functions at once between the edges, halving each panel until they are smooth in it.

    `panels_at` takes points by panel and point. It returns the integrands and the curves that must be smooth, both by
    function, panel and point. Roughness is judged against the sum of the integrals and `known`.
    """
    points, weights, tail, _ = rule()
    starts, widths = edges[:-1], np.diff(edges)
    total = np.zeros(1)
    for _ in range(_MAX_ROUNDS):
        values, watched = panels_at(starts[:, None] + widths[:, None] * points)
        areas = values @ weights * widths
        roughness = np.abs(watched @ tail.T).max(axis=(0, 2)) * widths
        rough = roughness > _ROUGHNESS * (known + total.sum() + areas.sum())
        total = total + areas[:, ~rough].sum(axis=1)
        if not rough.any():
            return np.asarray(total)
        if rough.sum() > _MAX_PANELS:
            break
        starts, widths = np.append(starts[rough], starts[rough] + widths[rough] / 2), np.tile(widths[rough] / 2, 2)
    raise TooMuchWorkError("an integral over time does not converge", "system.blocks")


def mean_life_hours(curve: Curve, horizon_hours: float) -> float:
    """∫ R(t) dt, where nothing is left of R by `horizon_hours`."""
    log_times = math.log(horizon_hours) - 1.5 * np.arange(20)[::-1]
    up, down = curve(np.exp(log_times))
    while down[0] * math.exp(log_times[0]) > _NEGLIGIBLE * (up * np.exp(log_times)).max() and log_times[0] > -600:
        earlier = log_times[0] - 1.5 * np.arange(24, 0, -1)
        more = curve(np.exp(earlier))
        log_times, up, down = np.append(earlier, log_times), np.append(more.up, up), np.append(more.down, down)
    times = np.exp(log_times)
    floor = _NEGLIGIBLE * (up * times).max()
    first = max(0, int(np.argmax(down * times > floor)) - 1)
    last = min(len(times) - 1, int((up * times >= floor).nonzero()[0][-1]) + 1)
    peak = min(max(first, int(np.argmax(up * times))), last)
    # Panels are narrow around the peak of t R(t), and wide in the early part, where it is close to t.
    marks = {first, last, *range(peak + 2, last, 2), *(peak + offset for offset in (-14, -8, -4, -1, 0, 1))}
    edges = log_times[sorted(mark for mark in marks if first <= mark <= last)]
    if last - first <= 4:  # a steep fall, which would need these halvings anyway
        edges = np.linspace(edges[0], edges[-1], 4 * (last - first) + 1)

    def panels_at(points: Array) -> tuple[Array, Array]:
        hours = np.exp(points)
        values = (hours * curve(hours.ravel()).up.reshape(hours.shape))[None]
        return values, values

    return float(times[first] + integrate(panels_at, edges, times[first])[0])


def longest_hours(curve: Curve, reliability: float) -> float:
    """The last time at which R(t) is at least `reliability`: 0 if there is none, and infinite if it always is."""
    log_times = np.linspace(_LOG_SHORTEST, 0, 20)
    while True:
        up, down = curve(np.exp(log_times))
        kept = up >= reliability if reliability < 0.5 else down <= 1 - reliability
        if not kept.all():
            break
        if log_times[-1] >= LOG_LONGEST:
            return math.inf
        log_times = np.linspace(log_times[-1], min(LOG_LONGEST, 2 * log_times[-1] + 25), 20)
    if not kept[0]:
        return 0.0
    while log_times[-1] - log_times[0] > 1e-11:
        lost = max(1, int(np.argmin(np.append(kept[:-1], False))))
        log_times = np.linspace(log_times[lost - 1], log_times[lost], 33)
        up, down = curve(np.exp(log_times))
        kept = up >= reliability if reliability < 0.5 else down <= 1 - reliability
    return math.exp(log_times[0])
