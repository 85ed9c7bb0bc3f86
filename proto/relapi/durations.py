"""Durations as users write them, read the same way by the client and the server."""

import math
import re

HOURS_PER_YEAR = 8760.0

_UNITS = {
    1 / 60: ("min", "mins", "minute", "minutes"),
    1.0: ("", "h", "hr", "hrs", "hour", "hours"),
    24.0: ("d", "day", "days"),
    HOURS_PER_YEAR: ("y", "yr", "yrs", "year", "years"),
}
_HOURS_PER_UNIT = {name: hours for hours, names in _UNITS.items() for name in names}
_DURATION = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*)")


def parse_hours(text: str) -> float:
    """Hours in a duration above zero, or a ValueError whose text quotes the value.

    >>> parse_hours("90 min"), parse_hours("2y"), parse_hours("1e3")
    (1.5, 17520.0, 1000.0)
    """
    match = _DURATION.fullmatch(text.strip().lower())
    if match is None or match[2] not in _HOURS_PER_UNIT:
        raise ValueError(f'"{text}" is not a duration: write a number of hours, or add min, h, d or y')
    hours = float(match[1]) * _HOURS_PER_UNIT[match[2]]
    if not 0 < hours < math.inf:
        raise ValueError(f'"{text}" must be a finite time above 0')
    return hours
