"""What the reader has to tell about a table: warnings, notes, and the rows that it passed over."""

from collections import defaultdict
from collections.abc import Iterable

from relserver.errors import InputError
from relserver.tables.model import Row, locate, shorten

_SPELT_OUT = 10
"""Warnings of one kind that are given in full. The rest are named by row."""


class Journal:
    """Collects by kind, so that a fault on every line of a long file does not bury the others."""

    def __init__(self, file: str, sheet: str = "") -> None:
        self.file = file
        self.sheet = sheet
        self._warnings: list[str] = []
        self._warned_rows: dict[str, list[int]] = defaultdict(list)
        self._notes: list[str] = []
        self._passed_rows: dict[str, list[int]] = defaultdict(list)
        self._first_passed: dict[str, Row] = {}

    def error(self, row: int, message: str, field: str = "content") -> InputError:
        """The error to raise for a row, or for the table if `row` is 0."""
        return InputError(f"{locate(self.file, self.sheet, row)}: {message}", field)

    def warn(self, row: int, message: str, kind: str = "") -> None:
        """Record a doubt that may change the result. `kind` is the wording that like cases share."""
        rows = self._warned_rows[kind or message]
        rows.append(row)
        if len(rows) <= _SPELT_OUT:
            self._warnings.append(f"{locate(self.file, self.sheet, row)}: {message}")

    def note(self, message: str) -> None:
        """Record how something was understood."""
        self._notes.append(message)

    def pass_over(self, row: int, cells: Row, why: str) -> None:
        """Record that a row is not a line of the BOM."""
        self._passed_rows[why].append(row)
        self._first_passed.setdefault(why, cells)

    def warnings(self) -> list[str]:
        """Each names the file and the row."""
        return self._warnings + [
            f"{locate(self.file, self.sheet)}, also {shorten(name_rows(rows[_SPELT_OUT:]), 200)} "
            f"({len(rows) - _SPELT_OUT:,} more): {kind}"
            for kind, rows in self._warned_rows.items()
            if len(rows) > _SPELT_OUT
        ]

    def notes(self) -> list[str]:
        """They name every row that was passed over."""
        passed = [
            f"{name_rows(rows)} passed over: {why} ({quote_row(self._first_passed[why])}{', ...' * (len(rows) > 1)})"
            for why, rows in self._passed_rows.items()
        ]
        place = f'sheet "{shorten(self.sheet)}", ' if self.sheet else ""
        return [place + note for note in (*self._notes, *passed)]


def quote_row(cells: Iterable[str]) -> str:
    """The start of a row's text, in quotes."""
    return f'"{shorten(" | ".join(filter(None, cells)))}"'


def name_rows(rows: list[int]) -> str:
    """Ascending row numbers, with runs joined.

    >>> name_rows([3]), name_rows([1, 2, 3, 7])
    ('row 3', 'rows 1-3, 7')
    """
    runs: list[list[int]] = []
    for row in rows:
        if runs and row - runs[-1][1] in (0, 1):
            runs[-1][1] = row
        else:
            runs.append([row, row])
    listed = ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)
    return f"row {listed}" if listed.isdigit() else f"rows {listed}"
