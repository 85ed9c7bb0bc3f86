"""The properties in which two things differ, as text for people."""

from collections.abc import Mapping
from typing import NamedTuple

Properties = Mapping[str, str | float | None]


class Difference(NamedTuple):
    """A side's text is empty where it lacks the property."""

    property: str
    old: str
    new: str


def differences(old: Properties, new: Properties) -> tuple[Difference, ...]:
    """Each property that differs. Numbers get as many digits as it takes to tell them apart.

    >>> [tuple(found) for found in differences({"k": 2, "rate": 0.123451}, {"k": 2, "rate": 0.123462, "beta": 0.1})]
    [('rate', '0.12345', '0.12346'), ('beta', '', '0.1')]
    """
    found = []
    for name in [name for name in {**old, **new} if old.get(name) != new.get(name)]:
        for digits in range(4, 13):
            before, after = _text(old.get(name), digits), _text(new.get(name), digits)
            if before != after:
                found.append(Difference(name, before, after))
                break
    return tuple(found)


def _text(value: str | float | None, digits: int) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:,.{digits}g}"
