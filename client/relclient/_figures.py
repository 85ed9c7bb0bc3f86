"""Figures as people read them, the same in every report."""

import math

from google.protobuf.message import Message


def value_of(message: Message, field: str) -> float | None:
    """A figure, or None where the inputs do not define it."""
    return float(getattr(message, field)) if message.HasField(field) else None


def number(value: float, digits: int = 4) -> str:
    """At least `digits` significant digits, with thousands separators.

    >>> number(48017.8), number(1.31884), number(2.0), number(6.4569e9), number(0.00001234)
    ('48,018', '1.319', '2', '6.457e+09', '1.234e-05')
    """
    if 10 ** (digits - 1) <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value:,.{digits}g}"


def probability(value: float, complement: float | None = None) -> str:
    """A probability, with enough decimals to show how far it is from 1. `complement` is 1 − value, computed directly.

    >>> probability(0.99784418), probability(0.9999999979, 2.1e-9), probability(1.0, 1e-24), probability(3.2e-7)
    ('0.997844', '0.9999999979', '1 - 1e-24', '3.2e-07')
    """
    gap = 1 - value if complement is None else complement
    if value < 1e-3:
        return number(value)
    if 0 < gap < 1e-11:
        return f"1 - {gap:.3g}"
    decimals = max(6, 1 - math.floor(math.log10(gap))) if gap > 0 else 0
    return f"{value:.{decimals}f}"


def percent(share: float) -> str:
    """
    >>> percent(0.2345), percent(0.00001)
    ('23.4%', '<0.1%')
    """
    return "<0.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def duration(hours: float) -> str:
    """A short time in the unit that suits it.

    >>> duration(19.21), duration(0.33), duration(0.0005)
    ('19.2 h', '19.8 min', '1.8 s')
    """
    if hours >= 1:
        return f"{number(hours, 3)} h"
    return f"{number(hours * 60, 3)} min" if hours >= 1 / 60 else f"{number(hours * 3600, 3)} s"


def counted(count: float, noun: str) -> str:
    """
    >>> counted(1, "line"), counted(1200, "part")
    ('1 line', '1,200 parts')
    """
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"
