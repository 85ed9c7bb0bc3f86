"""Raw rows to a Sheet: a cell that comes again is tidied once and kept once."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress, islice

from relserver.cancellation import checkpoint
from relserver.tables.limits import MAX_CELL_CHARACTERS, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, check_limit
from relserver.tables.model import Row, Sheet, locate

Batch = tuple[Sequence[int], Sequence[Sequence[str]]]
"""The numbers of some rows, and their cells."""
BATCH_ROWS = 500
_KNOWN_CELLS = 80_000
"""A larger table of the cells seen so far falls out of the processor's cache, and reading is no longer linear."""

_PLAIN_FORMS = {
    **dict.fromkeys([*range(0x20), *range(0x7F, 0xA0)], " "),
    **dict.fromkeys([0xAD, *range(0x200B, 0x2010), *range(0x202A, 0x202F), *range(0x2060, 0x206A), 0xFEFF], ""),
    **dict.fromkeys(range(0xD800, 0xE000), "\ufffd"),
    **dict.fromkeys([*range(0x2010, 0x2015), 0x2212], "-"),
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # full-width ASCII
}
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")
_OTHER_SPACES = re.compile(r"[^\S ]")
_ESCAPED_FORMULAS = ("'=", "'+", "'-", "'@")


def tidy(cell: str) -> str:
    """A cell without what typing, pasting and formula-proofing add to it.

    >>> tidy(" R1,\\nR2\\xa0"), tidy("'-5V"), tidy('="0603"'), tidy("Ｒ１")
    ('R1, R2', '-5V', '0603', 'R1')
    """
    if not (cell.isascii() and cell.isprintable()):
        cell = _OTHER_SPACES.sub(" ", unicodedata.normalize("NFC", _COLOUR_CODE.sub("", cell).translate(_PLAIN_FORMS)))
    cell = cell.strip()
    if cell[:1] in "'=":
        if cell.startswith(_ESCAPED_FORMULAS):
            return cell[1:]
        if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
            return cell[2:-1].strip()
    return cell


def make_sheet(file: str, name: str, batches: Iterable[Batch], *, hidden: bool = False) -> Sheet:
    """The sheet of these rows, held to the limits."""
    sheet = Sheet(name, [], [], hidden)
    known: dict[str, str] = {}
    cell_count = 0
    for numbers, records in batches:
        checkpoint()
        widths = list(map(len, records))
        widest = max(widths)
        cell_count += sum(widths)
        check_limit(locate(file, name, numbers[widths.index(widest)]), widest, MAX_COLUMNS, "columns")
        check_limit(locate(file, name), cell_count, MAX_CELLS, "cells")
        raw = list(chain.from_iterable(records))
        if len(known) > _KNOWN_CELLS:
            known.clear()
        known_before = len(known)
        cells = list(map(known.setdefault, raw, raw))
        new = list(islice(reversed(known), len(known) - known_before))
        if max(map(len, new), default=0) > MAX_CELL_CHARACTERS:
            for number, record in zip(numbers, records, strict=True):
                longest = max(map(len, record), default=0)
                check_limit(locate(file, name, number), longest, MAX_CELL_CHARACTERS, "characters in a cell")
        if not _are_tidy(new):
            known.update(zip(new, map(tidy, new), strict=True))
            cells = list(map(known.__getitem__, raw))
        stream = iter(cells)
        if widest and min(widths) == widest:
            rows: list[Row] = list(zip(*[stream] * widest, strict=True))
        else:
            rows = [tuple(islice(stream, width)) for width in widths]
        filled = list(map(any, rows))
        sheet.numbers.extend(compress(numbers, filled))
        sheet.rows.extend(compress(rows, filled))
        check_limit(locate(file, name), len(sheet.rows), MAX_ROWS, "rows")
    return sheet


def _are_tidy(cells: list[str]) -> bool:
    """Whether `tidy` would leave them all alone, told from their joined text at a small part of its cost."""
    text = f"|{'|'.join(cells)}|"
    for common in "µ±°\u03a9":
        text = text.replace(common, "x")
    return text.isascii() and text.isprintable() and not any(sign in text for sign in ("| ", " |", "|'", "|="))


def in_batches(records: Iterable[tuple[int, Sequence[str]]]) -> Iterator[Batch]:
    """(row number, cells) pairs as batches."""
    remaining = iter(records)
    while batch := list(islice(remaining, BATCH_ROWS)):
        yield [number for number, _ in batch], [cells for _, cells in batch]
