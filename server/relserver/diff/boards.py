"""Pairs the boards of two revisions, whose names may differ, and compares their lines."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from relserver.board.parts import RatedPart
from relserver.board.prediction import RatedBoard
from relserver.cancellation import checkpoint
from relserver.diff.lines import Line, LineChange, Part, diff_lines

_LEAST_LIKENESS = 0.5


@dataclass(frozen=True, slots=True)
class BoardChange:
    """A board under its old and its new name. One of them is None if the board was added or removed."""

    old_name: str | None
    new_name: str | None
    lines: list[LineChange]

    @property
    def rate_change_fpmh(self) -> float:
        return math.fsum(line.rate_change_fpmh for line in self.lines)


def diff_boards(old: Mapping[str, RatedBoard], new: Mapping[str, RatedBoard]) -> list[BoardChange]:
    """Every board of either revision, in the new one's order and then those that were removed."""
    old_names = {name: name for name in new if name in old} | _renamed(old, new)
    kept = set(old_names.values())
    pairs: list[tuple[str | None, str | None]] = [(old_names.get(name), name) for name in new]
    pairs += [(name, None) for name in old if name not in kept]
    return [BoardChange(a, b, diff_lines(_lines(old[a]) if a else (), _lines(new[b]) if b else ())) for a, b in pairs]


def _renamed(old: Mapping[str, RatedBoard], new: Mapping[str, RatedBoard]) -> dict[str, str]:
    """From new name to old: the only board left on each side, or those that have most of their parts in common."""
    gone = {name: _part_names(board) for name, board in old.items() if name not in new}
    come = {name: _part_names(board) for name, board in new.items() if name not in old}
    if len(gone) == len(come) == 1:
        return dict(zip(come, gone, strict=True))
    likenesses = []
    for new_name, new_parts in come.items():
        checkpoint()
        for old_name, old_parts in gone.items():
            likeness = len(old_parts & new_parts) / (len(old_parts | new_parts) or 1)
            if likeness >= _LEAST_LIKENESS:
                likenesses.append((likeness, new_name, old_name))
    names: dict[str, str] = {}
    for _, new_name, old_name in sorted(likenesses, key=lambda item: -item[0]):
        if new_name not in names and gone.pop(old_name, None) is not None:
            names[new_name] = old_name
    return names


def _part_names(board: RatedBoard) -> set[tuple[str, ...]]:
    return {(part.source.text.value, part.source.text.mpn, part.class_id) for part in board.parts}


def _lines(board: RatedBoard) -> Iterator[Line]:
    bom, parts = board.bom, [_part(part) for part in board.parts]
    for line, index in enumerate(bom.part_indexes):
        yield Line(
            bom.rows[line], parts[index], bom.quantities[line], bom.designators[line], bom.not_fitted.get(line, ())
        )


def _part(part: RatedPart) -> Part:
    source, text = part.source, part.source.text
    return Part(
        status=part.status,
        value=text.value,
        footprint=text.footprint,
        mpn=text.mpn or next(iter(text.supplier_numbers), ""),
        description=text.description,
        class_id=part.class_id,
        is_assumed=part.is_assumed,
        quality=source.quality,
        unit_rate_fpmh=part.rate_fpmh if part.rating else None,
        settings=tuple(sorted([*source.inputs, *((name, f"{value:.12g}") for name, value in source.factors)])),
    )
