"""The changes between two revisions of a board.

Lines are taken apart into units, so their grouping and order do not matter. Every unit of either revision ends in
exactly one pair, which is why the changes add up to the change in the board's rate.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from relparts.part import Pairs
from relserver.cancellation import checkpoint
from relserver.diff.differences import Difference, differences


class Part(NamedTuple):
    """What is compared of a line, beside its designators and quantity."""

    status: str
    value: str = ""
    footprint: str = ""
    mpn: str = ""
    description: str = ""
    class_id: str = ""
    is_assumed: bool = False
    quality: str = ""
    unit_rate_fpmh: float | None = None
    settings: Pairs = ()
    """The factors and stress inputs that the BOM gives."""


class Line(NamedTuple):
    """A rated BOM line."""

    row: int
    part: Part
    quantity: float
    designators: tuple[str, ...] = ()
    not_fitted: tuple[str, ...] = ()


@dataclass(slots=True)
class Units:
    """Like units, from one line or several."""

    part: Part
    quantity: float = 0.0
    designators: list[str] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)

    @property
    def rate_fpmh(self) -> float:
        return self.quantity * (self.part.unit_rate_fpmh or 0.0)


@dataclass(frozen=True, slots=True)
class LineChange:
    """Units that were added (no `old`), removed (no `new`) or changed in the same way."""

    old: Units | None
    new: Units | None
    differences: tuple[Difference, ...]
    rate_change_fpmh: float


_Pool = dict[Part, Units]
_Pair = tuple[Units | None, Units | None]

_LIKENESSES: tuple[Callable[[Part], tuple[str, ...]], ...] = (
    lambda part: (part.mpn,),
    lambda part: (part.value, part.footprint),
    lambda part: (part.description,),
    lambda part: ("" if part.mpn or part.value or part.footprint or part.description else part.class_id,),
)
"""What makes two unlike parts the same item where no designator says so, the surest first."""


def diff_lines(old: Iterable[Line], new: Iterable[Line]) -> list[LineChange]:
    """The changes from one revision to the next, the largest change of rate first."""
    old_places, new_places = _by_designator(old), _by_designator(new)
    old_rest, new_rest = old_places.pop("", {}), new_places.pop("", {})
    unnamed = old_rest.keys() | new_rest.keys()
    pairs: list[_Pair] = []
    for designator in old_places | new_places:
        checkpoint()
        for before, after in _pair_in_place(old_places.get(designator, {}), new_places.get(designator, {})):
            if before and after:
                pairs.append((before, after))
            elif before:
                _add(old_rest, before)
            elif after:
                _add(new_rest, after)

    for part in [part for part in old_rest if part in new_rest]:
        if part in unnamed or math.isclose(old_rest[part].quantity, new_rest[part].quantity):
            pairs.append((old_rest.pop(part), new_rest.pop(part)))
    for likeness in _LIKENESSES:
        pairs += _take_alike(old_rest, new_rest, likeness)
    pairs += [(units, None) for units in old_rest.values()]
    pairs += [(None, units) for units in new_rest.values()]
    return sorted(_changes(pairs), key=_rank)


def _by_designator(lines: Iterable[Line]) -> dict[str, _Pool]:
    """The units at each designator, and under "" those that have none. A line's quantity is shared evenly."""
    places: dict[str, _Pool] = defaultdict(dict)
    for row, part, quantity, designators, not_fitted in lines:
        checkpoint()
        for name in designators:
            _add(places[name.upper()], Units(part, quantity / len(designators), [name], [row]))
        if not_fitted:
            absent = Part("not_fitted", part.value, part.footprint, part.mpn, part.description)
            for name in not_fitted:
                _add(places[name.upper()], Units(absent, 0.0, [name], [row]))
        if not designators and (quantity or not not_fitted):
            _add(places[""], Units(part, quantity, [], [row]))
    return places


def _add(pool: _Pool, units: Units) -> None:
    like = pool.setdefault(units.part, units)
    if like is not units:
        like.quantity += units.quantity
        like.designators += units.designators
        like.rows += units.rows


def _pair_in_place(old: _Pool, new: _Pool) -> Iterator[_Pair]:
    """Pair the parts at one designator. There are several where it is repeated, as for a fuse and its holder."""
    for part in [part for part in old if part in new]:
        before, after = old.pop(part), new.pop(part)
        if not _is_same_quantity(before, after):
            yield before, after
    yield from zip_longest(_in_order(old), _in_order(new))


def _take_alike(old: _Pool, new: _Pool, likeness: Callable[[Part], tuple[str, ...]]) -> list[_Pair]:
    """Remove and pair what is alike and alone in being so, unless designators on both sides say they are two items."""
    groups: dict[tuple[str, ...], tuple[list[Units], list[Units]]] = defaultdict(lambda: ([], []))
    for side, pool in enumerate((old, new)):
        for part, units in pool.items():
            groups[likeness(part)][side].append(units)
    return [
        (old.pop(before[0].part), new.pop(after[0].part))
        for key, (before, after) in groups.items()
        if any(key) and len(before) == len(after) == 1 and not (before[0].designators and after[0].designators)
    ]


def _changes(pairs: Iterable[_Pair]) -> Iterator[LineChange]:
    """One change for all the pairs that go from the same part to the same part."""
    groups: dict[tuple[Part | None, Part | None], tuple[_Pool, _Pool]] = defaultdict(lambda: ({}, {}))
    for before, after in pairs:
        pools = groups[before.part if before else None, after.part if after else None]
        for pool, units in zip(pools, (before, after), strict=True):
            if units:
                _add(pool, units)
    for pools in groups.values():
        old, new = (_tidy(*pool.values()) if pool else None for pool in pools)
        found = _differences(old, new) if old and new else ()
        if found or not (old and new):
            yield LineChange(old, new, found, (new.rate_fpmh if new else 0.0) - (old.rate_fpmh if old else 0.0))


def _differences(old: Units, new: Units) -> tuple[Difference, ...]:
    before, after = _properties(old.part), _properties(new.part)
    if old.part.status != new.part.status and "not_fitted" in (old.part.status, new.part.status):
        shown = ("status", "value", "footprint", "part number")
        before, after = ({name: side[name] for name in shown} for side in (before, after))
    elif not _is_same_quantity(old, new):
        before["quantity"], after["quantity"] = old.quantity, new.quantity
    names = [", ".join(units.designators) for units in (old, new)]
    if all(names) and names[0].upper() != names[1].upper():
        before["designators"], after["designators"] = names
    return differences(before, after)


def _properties(part: Part) -> dict[str, str | float | None]:
    return {
        "status": part.status.replace("_", " "),
        "value": part.value,
        "footprint": part.footprint,
        "part number": part.mpn,
        "description": part.description,
        "class": part.class_id + (" (assumed)" if part.is_assumed else ""),
        "quality": part.quality,
        **dict(part.settings),
        "unit fpmh": part.unit_rate_fpmh,
    }


def _is_same_quantity(old: Units, new: Units) -> bool:
    return math.isclose(old.quantity, new.quantity, rel_tol=1e-12)


def _in_order(pool: _Pool) -> list[Units]:
    return sorted(pool.values(), key=lambda units: (units.part.class_id, repr(units.part)))


def _tidy(units: Units) -> Units:
    names = sorted(set(units.designators), key=lambda name: re.sub(r"\d+", lambda n: n[0].zfill(9), name.upper()))
    return Units(units.part, units.quantity, names, sorted(set(units.rows)))


def _rank(change: LineChange) -> tuple[float, list[int]]:
    return -abs(change.rate_change_fpmh), [units.rows[0] for units in (change.new, change.old) if units]
