"""The rule files in rules/, and the votes that their rows cast."""

import csv
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from relparts.part import Pairs

FOLDER = Path(__file__).parent / "rules"

FULL_WEIGHT = 8.0
"""Of a vote that states none: a noun such as "capacitor", or a maker's series."""


class Vote(NamedTuple):
    """A rule's support for a kind of part, written `kind`, `kind:weight` or `kind?:weight`."""

    kind: str
    weight: float
    """Towards the kind's root. At 0 the vote only narrows a root that other evidence has chosen."""
    sure: bool
    """Given the root, the kind follows. A `?` says that it is only likely."""


def rows(name: str) -> Iterator[list[str]]:
    """The rows of a rule file, without its header."""
    with (FOLDER / name).open(encoding="utf-8-sig", newline="") as file:
        reader = csv.reader(file)
        next(reader)
        yield from filter(None, reader)


@cache
def read_votes(text: str) -> tuple[Vote, ...]:
    """The votes of a `votes` cell.

    >>> read_votes("diode led?:5")
    (Vote(kind='diode', weight=8.0, sure=True), Vote(kind='led', weight=5.0, sure=False))
    """
    parts = (vote.partition(":") for vote in text.split())
    return tuple(Vote(kind.rstrip("?"), float(weight or FULL_WEIGHT), kind[-1] != "?") for kind, _, weight in parts)


@cache
def read_pairs(text: str) -> Pairs:
    """The pairs of an `inputs` cell.

    >>> read_pairs("pins=2;mounting=surface")
    (('pins', '2'), ('mounting', 'surface'))
    """
    parts = (pair.partition("=") for pair in text.split(";") if pair)
    return tuple((name, value) for name, _, value in parts)


@cache
def votes_by_key(name: str) -> dict[str, str]:
    """A file of `votes,keys` rows, by key."""
    return {key: votes for votes, keys in rows(name) for key in keys.split()}
