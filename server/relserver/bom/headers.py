"""Finds the header rows of a sheet: under a title block, over two rows, or repeated for each section."""

import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import compress, zip_longest
from typing import NamedTuple

from relparts.inputs import factor_for_column, input_for_column
from relserver.bom.contents import column_of
from relserver.bom.designators import starts_with_designator
from relserver.bom.vocabulary import listed_meanings, meanings, squash
from relserver.cancellation import checkpoint
from relserver.tables import Row, Sheet

_SEARCHED_ROWS = 300
_CERTAIN_SCORE = 3
_UNIT = re.compile(r"[(\[][^()\[\]]{0,12}[)\]]|units?|pcs?|ea|h|hours|°C|[VWA%-]", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?[0-9][0-9.,]*")


class Span(NamedTuple):
    """A header and the rows under it, as indexes into the sheet's rows."""

    header: Row
    """Empty where the table has none."""
    top: int
    start: int
    stop: int


def _is_known(cell: str) -> bool:
    return bool(meanings(cell) or factor_for_column(cell) or input_for_column(cell))


def _roles(row: Row) -> set[str]:
    return {found[0].role for cell in row if cell and (found := listed_meanings(cell))}


@lru_cache(maxsize=1024)
def _score(row: Row) -> float:
    """About the number of columns that the row names, or 0 if it is no header."""
    filled = [cell for cell in row if cell]
    names = [cell for cell in filled if not _NUMBER.fullmatch(cell) and not starts_with_designator(cell)]
    known = {cell for cell in names if _is_known(cell)}
    labels = sum(cell.endswith(":") for cell in known) if not all(cell.endswith(":") for cell in filled) else 0
    data = sum(not factor_for_column(cell) for cell in filled) - sum(not factor_for_column(cell) for cell in names)
    if not _roles(row) - {"unused", "notes"} and len(known) < 2:
        return 0
    return max(len(known) - labels - 2 * data - (len(names) - len(known)) / 20, 0)


def find_spans(sheet: Sheet, overrides: Mapping[str, str]) -> list[Span]:
    """Each table of the sheet. Without a header that is known, the whole sheet is one table."""
    rows = sheet.rows
    first = _first_header(rows, {squash(header) for header in overrides.values()} - {""})
    if first is None:
        return [Span((), 0, 0, len(rows))]
    heads = [_join_rows(sheet, first)]
    for index in _rows_unlike_data(rows, heads[0]):
        checkpoint()
        if index >= heads[-1].start and _is_later_header(rows[index], rows[first]):
            head = _join_rows(sheet, index)
            heads.append(head._replace(top=max(head.top, heads[-1].start)))
    stops = [head.top for head in heads[1:]] + [len(rows)]
    return [head._replace(stop=stop) for head, stop in zip(heads, stops, strict=True)]


def _first_header(rows: list[Row], wanted: set[str]) -> int | None:
    best, best_score = None, 0.0
    for index, row in enumerate(rows[:_SEARCHED_ROWS]):
        score = _score(row) + (_CERTAIN_SCORE * len(wanted.intersection(map(squash, row))) if wanted else 0)
        heads_parts = any(map(_looks_like_part, rows[index + 1 : index + 3]))
        if score >= 1.5 and heads_parts and not _roles(row).isdisjoint(("designators", "quantity", "class")):
            return index
        if score > best_score:
            best, best_score = index, score
    if best is None or best_score >= 1.5:
        return best
    # One known word: a header only if it is as wide as what follows, and no parts come before it.
    narrow = 2 * sum(map(bool, rows[best])) <= sum(map(bool, rows[min(best + 1, len(rows) - 1)])) - 1
    return None if narrow or any(map(_looks_like_part, rows[:best])) else best


def _looks_like_part(row: Row) -> bool:
    first = next(filter(None, row))
    return not first.endswith(":") and any(starts_with_designator(cell) or cell.isdecimal() for cell in row)


def _rows_unlike_data(rows: list[Row], head: Span) -> list[int]:
    """A quick sieve: the quantity or the designators of nearly every line hold a digit, and no header's do."""
    named = {found[0].role: index for index, cell in enumerate(head.header) if (found := meanings(cell))}
    column = named.get("quantity", named.get("designators", 0))
    first = rows[head.top]
    own = first[column] if column < len(first) else ""
    cells = column_of(rows, column)
    odd = {cell for cell in set(cells) if not cell[-1:].isdigit()} | {own}
    indexes = compress(range(len(rows)), map(odd.__contains__, cells))
    return [index for index in indexes if rows[index] == first or not any(map(str.isdecimal, rows[index]))]


def _is_later_header(row: Row, first: Row) -> bool:
    if row == first:
        return True
    filled = [cell for cell in row if cell]
    if len(filled) < 2 or 2 * sum(cell[-1].isdigit() for cell in filled) >= len(filled):
        return False
    return _score(row) >= max(1.9, len(filled) / 2) and len(_roles(row) - {"unused", "notes"}) > 1


def _join_rows(sheet: Sheet, index: int) -> Span:
    """The header at `index`, with a row of group names above it or of further names or units below."""
    rows, numbers = sheet.rows, sheet.numbers
    header, top, start = rows[index], index, index + 1
    if start < len(rows) and _continues_header(rows[start], header):
        header, start = tuple(map(_join_names, *_aligned(header, rows[start]))), start + 1
    if index and numbers[index - 1] == numbers[index] - 1 and _starts_header(rows[index - 1], header):
        header, top = tuple(map(_join_names, *_aligned(rows[index - 1], header))), index - 1
    return Span(header, top, start, start)


def _aligned(upper: Row, lower: Row) -> tuple[Row, Row]:
    uppers, lowers = zip(*zip_longest(upper, lower, fillvalue=""), strict=True)
    return uppers, lowers


def _continues_header(row: Row, header: Row) -> bool:
    if any(map(str.isdigit, "".join(row))):
        return False
    pairs = [(upper, lower) for upper, lower in zip(*_aligned(header, row), strict=True) if lower]
    units = sum(bool(_UNIT.fullmatch(lower)) for _, lower in pairs)
    joined = sum(bool(upper and listed_meanings(f"{upper} {lower}")) for upper, lower in pairs)
    named = sum(bool(listed_meanings(lower)) for _, lower in pairs)
    if row == header or not any(map(str.isalpha, "".join(row))):
        return False
    return units == len(pairs) or (joined + units + named >= len(pairs) and (joined > 0 or len(pairs) > 1))


def _starts_header(row: Row, header: Row) -> bool:
    pairs = [(upper, lower) for upper, lower in zip(*_aligned(row, header), strict=True) if upper]
    if len(pairs) < 2 or any(upper.endswith(":") or upper[-1].isdigit() for upper, _ in pairs):
        return False
    return any(listed_meanings(f"{upper} {lower}") for upper, lower in pairs) and _score(row) >= 1.5


def _join_names(upper: str, lower: str) -> str:
    if not lower or _UNIT.fullmatch(lower):
        unit = lower.strip("()[]-")
        return f"{upper} ({unit})" if upper and unit else upper
    both = f"{upper} {lower}".strip()
    if listed_meanings(both) or not (_is_known(upper) or _is_known(lower)):
        return both
    return lower if _is_known(lower) else upper
