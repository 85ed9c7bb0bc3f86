"""Writes rows to a workbook within Excel's limits. Text is always a string, never a formula, a link or a number."""

import io
import math
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

import xlsxwriter

Cell = str | float | int | None
Row = Sequence[Cell]

MAX_ROWS = 1_048_576
MAX_CELL_LETTERS = 32_767
_CUT = " [cut at Excel's limit]"
_ROWS_MEASURED = 500
_NARROWEST, _WIDEST, _WIDEST_WRAPPED = 13, 40, 80
_FORM_WIDTHS = (34, 22, 8, 80)
_LINE_HEIGHT = 15


class Heading(list[Cell]):
    """A row that opens a part of a form."""


class Book:
    """A workbook in the making. `losses` says what did not fit in it."""

    def __init__(self, names: Sequence[str]) -> None:
        self.losses: list[str] = []
        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"constant_memory": True, "use_zip64": True})
        self._sheets = {name: self._book.add_worksheet(name) for name in names}
        self._cut_cells = 0
        heading = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F4E79", "valign": "top"}
        self._header = self._book.add_format({**heading, "text_wrap": True})
        self._heading = self._book.add_format({**heading, "align": "left"})
        self._title = self._book.add_format({"bold": True, "font_size": 14})
        self._wrapped = self._book.add_format({"text_wrap": True, "valign": "top"})
        self._form_cell = self._book.add_format({"text_wrap": True, "valign": "top", "align": "left"})
        for sheet in self._sheets.values():
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)

    def write_table(self, name: str, headers: Sequence[str], rows: Iterable[Row], *, wraps: bool = False) -> None:
        """A sheet with a frozen header and a filter, and columns as wide as its first rows need."""
        sheet, rest, cut_before = self._sheets[name], iter(rows), self._cut_cells
        first = list(islice(rest, _ROWS_MEASURED))
        for column, header in enumerate(headers):
            texts = [cell for row in first if column < len(row) and isinstance(cell := row[column], str)]
            letters = max(map(len, [*texts, *header.split(), header[: len(header) // 2]])) + 3
            sheet.set_column(column, column, max(_NARROWEST, min(letters, _WIDEST_WRAPPED if wraps else _WIDEST)))
        sheet.set_row(0, 3 * _LINE_HEIGHT)
        self._write_row(sheet, 0, headers, self._header)
        body, count = chain(first, rest), 0
        for count, row in enumerate(islice(body, MAX_ROWS - 1), 1):
            self._write_row(sheet, count, row, self._wrapped if wraps else None)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, count, len(headers) - 1)
        if left := sum(1 for _ in body):
            self.losses.append(f"{name} lacks its last {left:,} rows: a sheet holds {MAX_ROWS:,}. Use --format csv.")
        if cut := self._cut_cells - cut_before:
            self.losses.append(
                f"{name} has {cut:,} of its cells cut at {MAX_CELL_LETTERS:,} characters, Excel's limit."
            )

    def write_form(self, name: str, rows: Iterable[Row]) -> None:
        """A sheet of a title and then headed parts, in which a label's text takes the rest of the row."""
        sheet, last, number = self._sheets[name], len(_FORM_WIDTHS) - 1, 0
        for column, width in enumerate(_FORM_WIDTHS):
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.freeze_panes(1, 0)
        for row in rows:
            if number >= MAX_ROWS - 2:
                self._write_row(sheet, number, [f"The rest is left out: a sheet holds {MAX_ROWS:,} rows."], self._title)
                break
            if number == 0:
                self._write_row(sheet, 0, row, self._title)
            elif isinstance(row, Heading):
                number += 1
                self._write_row(sheet, number, [*row, *[None] * (last + 1 - len(row))], self._heading)
            else:
                if len(row) == 2 and isinstance(text := row[1], str):
                    # Excel does not fit the height of a merged cell to its text.
                    lines = max(len(str(row[0])) / _FORM_WIDTHS[0], len(text) / sum(_FORM_WIDTHS[1:]), 1)
                    sheet.set_row(number, min(409, _LINE_HEIGHT * math.ceil(lines)))
                    sheet.merge_range(number, 1, number, last, None, self._form_cell)
                self._write_row(sheet, number, row, self._form_cell)
            number += 1

    def close(self) -> bytes:
        self._book.close()
        return self._file.getvalue()

    def _write_row(self, sheet: Any, number: int, row: Row, style: object) -> None:
        for column, cell in enumerate(row):
            if cell is None or cell == "":
                sheet.write_blank(number, column, None, style)
            elif not isinstance(cell, str) and math.isfinite(cell):
                sheet.write_number(number, column, cell, style)
            else:
                self._write_text(sheet, number, column, str(cell), style)

    def _write_text(self, sheet: Any, number: int, column: int, text: str, style: object) -> None:
        if not text.isascii():
            text = text.encode(errors="replace").decode()
        if len(text) > MAX_CELL_LETTERS:
            text = text[: MAX_CELL_LETTERS - len(_CUT)] + _CUT
            self._cut_cells += 1
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "  # XlsxWriter would take it for the XML of rich text, and write it unescaped
        sheet.write_string(number, column, text, style)
