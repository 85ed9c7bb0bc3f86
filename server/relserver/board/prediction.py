"""A board's failure rate: Σ quantity × unit rate, with each distinct part rated once."""

import math
from dataclasses import dataclass, replace

from relparts.errors import PartError
from relserver.board.interconnect import interconnect_parts
from relserver.board.parts import RatedPart, Rater
from relserver.bom.model import BomBoard
from relserver.cancellation import checkpoint
from relserver.errors import InputError

_PARTS_BETWEEN_CHECKPOINTS = 256
_LARGEST_RATE_FPMH = 1e100
_LISTED = "The BOM lists this class itself, so the line is used as it stands and the counted joints are not added"


@dataclass(frozen=True, slots=True)
class RatedBoard:
    """`parts`, `quantities` and `lines` have one item for each distinct part, in the order of `bom.parts`."""

    file: str
    bom: BomBoard
    """With the lines of the bare board and its joints at the end, if they are in."""
    parts: list[RatedPart]
    quantities: list[float]
    lines: list[list[int]]
    """The indexes of each part's lines."""
    rate_fpmh: float | None
    """None if no line has a rate."""
    unrated_lines: int

    def place(self, line: int) -> str:
        return _place(self.file, self.bom, line)


def _place(file: str, bom: BomBoard, line: int) -> str:
    """'bom.csv, row 14'."""
    sheet = f', sheet "{bom.sheets[line]}"' if bom.sheets[line] else ""
    return f"{file}{sheet}, row {bom.rows[line]}" if bom.rows[line] else file


def predict_board(rater: Rater, file: str, bom: BomBoard) -> RatedBoard:
    lines: list[list[int]] = [[] for _ in bom.parts]
    quantities = [0.0] * len(bom.parts)
    for line, (index, quantity) in enumerate(zip(bom.part_indexes, bom.quantities, strict=True)):
        lines[index].append(line)
        quantities[index] += quantity
    parts = []
    for index, source in enumerate(bom.parts):
        if index % _PARTS_BETWEEN_CHECKPOINTS == 0:
            checkpoint()
        try:
            parts.append(rater.rate(source))
        except PartError as error:
            raise InputError(f"{_place(file, bom, lines[index][0])}: {error}", "bom") from None
    if rater.settings.interconnect is not None:
        listed = {part.class_id for part in parts if part.rating}  # As when our own CSV output is read back.
        counted = interconnect_parts(rater, zip(parts, quantities, strict=True))
        added = [part for part in counted if part.class_id not in listed]
        replaced = listed.intersection(part.class_id for part in counted)
        parts = [replace(p, assumptions=(*p.assumptions, _LISTED)) if p.class_id in replaced else p for p in parts]
        lines += [[len(bom.rows) + n] for n in range(len(added))]
        quantities += [1.0] * len(added)
        parts += added
        bom = _with_lines_for(bom, added)
    rates = [part.rate_fpmh * quantity for part, quantity in zip(parts, quantities, strict=True) if part.rating]
    if not all(rate < _LARGEST_RATE_FPMH for rate in rates):
        index = next(i for i, part in enumerate(parts) if not part.rate_fpmh * quantities[i] < _LARGEST_RATE_FPMH)
        what = f"{quantities[index]:g} × {parts[index].rate_fpmh:g} fpmh"
        raise InputError(f"{_place(file, bom, lines[index][0])}: {what} is too large to be a failure rate", "bom")
    unrated = sum(len(own) for part, own in zip(parts, lines, strict=True) if part.status == "unrated")
    return RatedBoard(file, bom, parts, quantities, lines, math.fsum(rates) if rates else None, unrated)


def _with_lines_for(bom: BomBoard, parts: list[RatedPart]) -> BomBoard:
    count = len(parts)
    return replace(
        bom,
        parts=bom.parts + [part.source for part in parts],
        part_indexes=[*bom.part_indexes, *range(len(bom.parts), len(bom.parts) + count)],
        rows=bom.rows + [0] * count,
        sheets=bom.sheets + [""] * count,
        quantities=bom.quantities + [1.0] * count,
        designators=bom.designators + [()] * count,
    )
