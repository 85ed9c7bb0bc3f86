"""Raw rows to a Sheet: each distinct cell is tidied once and kept once."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from relserver.cancellation import checkpoint
from relserver.tables.limits import MAX_CELL_CHARACTERS, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_limit
from relserver.tables.model import Row, Sheet, locate

_PLAIN_FORMS = {
    **dict.fromkeys([*range(0x20), *range(0x7F, 0xA0)], " "),
    **dict.fromkeys([0xAD, *range(0x200B, 0x2010), *range(0x202A, 0x202F), *range(0x2060, 0x206A), 0xFEFF], ""),
    **dict.fromkeys(range(0xD800, 0xE000), "\ufffd"),
    **dict.fromkeys([*range(0x2010, 0x2015), 0x2212], "-"),
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # full-width ASCII
}
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_ESCAPED_FORMULAS = ("'=", "'+", "'-", "'@")


def tidy(cell: str) -> str:
    """A cell without what typing, pasting and formula-proofing add to it.

    >>> tidy(" R1,\\nR2\\xa0"), tidy("'-5V"), tidy('="0603"'), tidy("Ｒ１")
    ('R1, R2', '-5V', '0603', 'R1')
    """
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _COLOUR_CODE.sub("", cell).translate(_PLAIN_FORMS))
        cell = " ".join(cell.split())
    cell = cell.strip()
    if cell[:1] in "'=":
        if cell.startswith(_ESCAPED_FORMULAS):
            return cell[1:]
        if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
            return cell[2:-1].strip()
    return cell


class _LongCellError(Exception):
    """Carries the length."""


class _TidyCells(dict[str, str]):
    def __missing__(self, cell: str) -> str:
        if len(cell) > MAX_CELL_CHARACTERS:
            raise _LongCellError(len(cell))
        self[cell] = tidied = cell if cell.isalnum() and cell.isascii() else tidy(cell)
        return tidied


def make_sheet(file: str, name: str, records: Iterable[tuple[int, Sequence[str]]], *, hidden: bool = False) -> Sheet:
    """The sheet of these (row number, cells), held to the limits."""
    tidied = _TidyCells().__getitem__
    numbers: list[int] = []
    rows: list[Row] = []
    cell_count = next_check = 0
    for number, cells in records:
        cell_count += len(cells)
        if cell_count > next_check:  # A row that is too wide is wider than this step, so it is always looked at.
            next_check = cell_count + MAX_COLUMNS
            checkpoint()
            check_limit(locate(file, name, number), len(cells), MAX_COLUMNS, "columns")
            check_limit(locate(file, name), cell_count, MAX_CELLS, "cells")
            check_limit(locate(file, name), len(rows), MAX_ROWS, "rows")
        try:
            row = tuple(map(tidied, cells))
        except _LongCellError as error:
            check_limit(locate(file, name, number), error.args[0], MAX_CELL_CHARACTERS, "characters in a cell")
        if any(row):
            numbers.append(number)
            rows.append(row)
    return Sheet(name, numbers, rows, hidden)
