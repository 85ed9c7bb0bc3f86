"""The Bom message, as a file or as ready-made lines, to a BOM."""

import math
from collections.abc import Sequence
from pathlib import PureWindowsPath

from relapi.v1 import board_pb2 as pb
from relparts.inputs import factor_for_column, input_for_column
from relparts.part import PartText
from relserver.bom import read_bom
from relserver.bom.designators import prefixes_of
from relserver.bom.journal import Journal
from relserver.bom.model import Bom, BomBoard, BomPart, Reading
from relserver.errors import InputError
from relserver.tables import limits


def bom_from_message(message: pb.Bom) -> Bom:
    name = message.name or "BOM"
    content = message.content
    if content and message.lines:
        raise InputError(f"{name}: give the file's content or ready-made lines, not both", "bom.lines")
    if message.lines:
        return _from_lines(name, message.lines)
    if not content:
        raise InputError(f"{name} is empty", "bom.content")
    try:
        return read_bom(name, content, sheet=message.sheet, columns=dict(message.columns), encoding=message.encoding)
    except InputError as error:
        error.field = f"bom.{error.field or 'content'}"
        raise


def stem(name: str) -> str:
    """A file's name without folder and suffix, whichever system it came from."""
    return PureWindowsPath(name).stem or name


def _from_lines(name: str, lines: Sequence[pb.BomLine]) -> Bom:
    limits.check_limit(name, len(lines), limits.MAX_ROWS, "lines")
    board = BomBoard(stem(name), [], [], list(range(1, len(lines) + 1)), [""] * len(lines), [], [])
    indexes: dict[BomPart, int] = {}
    journal = Journal(name)
    for index, line in enumerate(lines):
        designators = tuple(line.designators)
        quantity = line.quantity if line.HasField("quantity") else float(len(designators) or 1)
        part = part_from_message(line, f"{name}, row {index + 1}", f"bom.lines[{index}]")
        if part.mark:
            board.not_fitted[index] = designators
            designators, quantity = (), 0.0
        elif designators and quantity != len(designators):
            disagreement = f"quantity {quantity:g} against {len(designators)} designators: the quantity stands"
            journal.warn(index + 1, disagreement, "quantity against designators")
        board.part_indexes.append(indexes.setdefault(part, len(indexes)))
        board.quantities.append(quantity)
        board.designators.append(designators)
    board.parts.extend(indexes)
    return Bom((board,), Reading(name, "ready-made lines"), tuple(journal.warnings()))


def part_from_message(line: pb.BomLine, place: str, field: str) -> BomPart:
    for name in ("quantity", "unit_failure_rate_fpmh"):
        if not 0 <= (number := getattr(line, name)) < math.inf:
            raise InputError(f"{place}: {name} {number:g} must be finite and 0 or more", f"{field}.{name}")
    cells = (line.value, line.footprint, line.description, line.mpn, line.manufacturer)
    limits.check_limit(place, max(map(len, cells)), limits.MAX_CELL_CHARACTERS, "characters in one text")
    is_absent = line.not_fitted or (line.HasField("quantity") and line.quantity == 0)
    return BomPart(
        text=PartText(prefixes_of(line.designators), *cells),
        mark="not_fitted" if is_absent else "",
        class_id=line.part_class,
        quality=line.quality,
        rate_fpmh=line.unit_failure_rate_fpmh if line.HasField("unit_failure_rate_fpmh") else None,
        factors=tuple(sorted((factor_for_column(name) or name.lower(), value) for name, value in line.factors.items())),
        inputs=tuple(sorted((input_for_column(name) or name, text) for name, text in line.inputs.items())),
    )
