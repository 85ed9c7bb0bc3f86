"""What a column's cells look like, for when its name is missing or misleads."""

import re
from collections.abc import Callable, Iterable
from itertools import pairwise
from operator import itemgetter

from relserver.bom.designators import starts_with_designator
from relserver.bom.vocabulary import is_blank
from relserver.tables import Row

_SAMPLE_ROWS = 24

_PART_NUMBER = r"(?=.*[0-9].*[0-9])(?=.*[A-Z])[A-Z0-9][-A-Za-z0-9./#+,()]{5,39}"
_SUPPLIER_NUMBER = r"\S+-ND|C[1-9][0-9]{3,8}|[0-9]{2,3}-(?=.*[A-Z])[-A-Z0-9./#+]{5,}"
_VALUE = r"(?i)[0-9.,]*[0-9] ?(?:[pnuµμmk]?(?:[FHRΩ]|ohms?|hz)|[pnuµμmk])[0-9]{0,2}(?:[ /,_].*)?"
_FOOTPRINT = (
    r"(?i).*(?:(?<![0-9])(?:0201|0402|0603|0805|1206|1210|2512)(?![0-9])"
    r"|(?<![a-z])(?:SO[TDP]|SOIC|[TM]?SSOP|[LT]?QFP|[QD]FN|DIP|BGA|TO)[-_]?[0-9]).*"
)


def column_of(rows: list[Row], column: int) -> list[str]:
    """One cell of each row, empty where the row is too short."""
    try:
        return list(map(itemgetter(column), rows))
    except IndexError:
        return [row[column] if len(row) > column else "" for row in rows]


class Columns:
    """The cells of a table by column, gathered only when they are asked for."""

    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows
        self.sample_rows = rows[:: 1 + len(rows) // _SAMPLE_ROWS]
        self._distinct: dict[int, list[str]] = {}

    def distinct(self, column: int) -> list[str]:
        """Every cell that says something, once."""
        if column not in self._distinct:
            cells = dict.fromkeys(column_of(self._rows, column))
            self._distinct[column] = [cell for cell in cells if len(cell) > 6 or not is_blank(cell)]
        return self._distinct[column]

    def sample(self, column: int) -> list[str]:
        """Cells that say something, from all over the table."""
        cells = [row[column] for row in self.sample_rows if len(row) > column and not is_blank(row[column])]
        return cells if len(cells) > 2 else self.distinct(column)[:_SAMPLE_ROWS]

    def holds_any(self, column: int, cells: frozenset[str]) -> bool:
        """Whether one of these cells is in the column."""
        return not cells.isdisjoint(column_of(self._rows, column))

    def is_sparse(self, column: int) -> bool:
        """Whether most rows leave this cell empty."""
        return 2 * column_of(self.sample_rows, column).count("") > len(self.sample_rows)

    def is_full(self, column: int) -> bool:
        """Whether a table of several rows has this cell on nearly every one."""
        filled = sum(len(row) > column and bool(row[column]) for row in self.sample_rows)
        return filled > 2 and filled >= 0.9 * len(self.sample_rows)


def share(cells: Iterable[str], test: Callable[[str], object]) -> float:
    """The share of the cells that pass, or 0 if there are none."""
    results = [bool(test(cell)) for cell in cells]
    return sum(results) / len(results) if results else 0


def _matching(cells: list[str], pattern: str) -> float:
    return share(cells, lambda cell: re.fullmatch(pattern, cell[:100]))


def designator_share(cells: list[str]) -> float:
    """How much the cells look like designators. Unlike a footprint or a value, a designator is seldom repeated."""
    return share(cells, starts_with_designator) * min(1, 1.5 * len(set(cells)) / max(len(cells), 1))


def are_part_numbers(cells: list[str]) -> bool:
    """Whether the cells look like manufacturers' part numbers."""
    return _matching(cells, _PART_NUMBER) >= 0.7


def are_words(cells: list[str]) -> bool:
    """Whether the cells look like descriptions or names of kinds, not like values."""
    return _matching(cells, "[^0-9]{3,}") >= 0.8 or guess_role(cells) == "description"


def are_counts(cells: list[str], *, may_number_lines: bool) -> bool:
    """Whether the cells are small whole numbers, and not just the numbers of the lines. A few may rise by chance."""
    counts = [int(cell) for cell in cells if re.fullmatch("0|[1-9][0-9]{0,3}", cell)]
    rising = all(earlier < later for earlier, later in pairwise(counts))
    numbering = rising and (len(counts) > 5 or (may_number_lines and (len(counts) > 2 or counts == [1, 2])))
    return bool(cells) and len(counts) >= 0.8 * len(cells) and not numbering


def guess_role(cells: list[str]) -> str:
    """The kind of text that the cells look like, or "".

    >>> guess_role(["10k", "4u7"]), guess_role(["490-3298-1-ND"]), guess_role(["Ceramic capacitor, X7R"])
    ('value', 'supplier_numbers', 'description')
    """
    if _matching(cells, r".*(?:://|\\|www\.).*") > 0.3:
        return ""
    if _matching(cells, _SUPPLIER_NUMBER) >= 0.7:
        return "supplier_numbers"
    if _matching(cells, _VALUE) >= 0.35:
        return "value"
    if _matching(cells, r"(?=.*[^\W\d]{3})\S+ \S+ .+") >= 0.6:
        return "description"
    if _matching(cells, _FOOTPRINT) >= 0.6:
        return "footprint"
    return "mpn" if are_part_numbers(cells) else ""
