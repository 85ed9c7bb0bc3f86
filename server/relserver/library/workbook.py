"""A page as an xlsx workbook that is made for filling in."""

import io
from typing import Any

import xlsxwriter

from relparts.handbook import Handbook
from relserver.cancellation import checkpoint
from relserver.library.cells import guard
from relserver.library.columns import CLASS_LIST_SHEET, HEADERS, NOT_ELECTRICAL, header_of
from relserver.library.writing import Page

_TO_FILL_IN = frozenset({"confirm", "class_id", "fit", "source"})
_NOT_IMPORTED = frozenset({"guess", "guess_label", *HEADERS["context"]})
_DIGITS_KEPT = 15
"""Of a number in a workbook. A longer one is written as text."""
_WIDTH_RANGE = (10, 44)
_ROWS_MEASURED = 500


def as_xlsx(page: Page, handbook: Handbook) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet(page.name)
        _write_header(book, sheet, page)
        columns = {role: at for at, role in enumerate(page.roles)}
        for number, row in enumerate(page.rows, 1):
            checkpoint()
            for role, value in row.items():
                if isinstance(value, str):
                    _write_text(sheet, number, columns[role], guard(value, typed=True))
                elif float(f"{value:.{_DIGITS_KEPT}g}") == value:
                    sheet.write_number(number, columns[role], value)
                else:
                    sheet.write_string(number, columns[role], repr(value))
        choices = {"class_id": _write_classes(book, handbook), "confirm": ["yes", "no"]}
        for role in [role for role in choices if role in columns]:
            rule = {"validate": "list", "source": choices[role], "error_type": "warning"}
            sheet.data_validation(1, columns[role], len(page.rows) + 1000, columns[role], rule)
    return content.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    """XlsxWriter passes a string of the form <r>…</r> into the file as markup, unless it comes in pieces."""
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text)


def _write_header(book: Any, sheet: Any, page: Page) -> None:
    narrowest, widest = _WIDTH_RANGE
    for at, role in enumerate(page.roles):
        header = header_of(role)
        sample = [row[role] for row in page.rows[:_ROWS_MEASURED] if role in row]
        width = max(
            narrowest * (2 if role in ("class_id", "source") else 1), *(len(str(c)) + 3 for c in (header, *sample))
        )
        is_number = role in ("fit", "fpmh") or any(isinstance(cell, float) for cell in sample)
        style = {"num_format": "General" if is_number else "@"}  # "@" keeps a typed 0603 from becoming 603.
        if role in _NOT_IMPORTED:
            style["font_color"] = "#666666"
        sheet.set_column(at, at, min(width, widest), book.add_format(style))
        colour = "#FFF2CC" if role in _TO_FILL_IN else "#E7E6E6"
        sheet.write_string(0, at, header, book.add_format({"bold": True, "bg_color": colour}))
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(page.rows), len(page.roles) - 1)


def _write_classes(book: Any, handbook: Handbook) -> str:
    """Add the list of classes, and give the reference to their ids."""
    sheet = book.add_worksheet(CLASS_LIST_SHEET)
    sheet.write_row(0, 0, ("Id", "Family", "Section", "Kind of part"), book.add_format({"bold": True}))
    sheet.write_row(1, 0, (NOT_ELECTRICAL, "", "", "Adds nothing to the failure rate"))
    for number, part_class in enumerate(handbook.classes.values(), 2):
        sheet.write_row(number, 0, (part_class.id, part_class.family, part_class.section, part_class.label))
    for at, width in enumerate((30, 12, 10, 70)):
        sheet.set_column(at, at, width)
    sheet.freeze_panes(1, 0)
    return f"={CLASS_LIST_SHEET}!$A$2:$A${len(handbook.classes) + 2}"
