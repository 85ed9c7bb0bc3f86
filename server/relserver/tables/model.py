"""What every file format is read into."""

from dataclasses import dataclass

Row = tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Sheet:
    """The rows that hold anything. Cells are trimmed, one line long and free of control codes."""

    name: str
    """Empty for a file that has no sheets."""
    numbers: list[int]
    """Of each row, as an editor or a spreadsheet numbers it, from 1."""
    rows: list[Row]
    """As long as the file wrote them, so they may differ in length."""
    hidden: bool = False


@dataclass(frozen=True, slots=True)
class Tables:
    """The sheets of one file that hold anything: at least one."""

    sheets: tuple[Sheet, ...]
    format: str
    """'CSV, UTF-8, separated by ";"', 'xlsx', 'KiCad XML'."""
    separator: str = ""
    """Only for separated text."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """Each names the file."""


def locate(file: str, sheet: str = "", row: int = 0) -> str:
    """A place, as messages begin.

    >>> locate("bom.xlsx", "Main", 14), locate("bom.csv", row=3)
    ('bom.xlsx, sheet "Main", row 14', 'bom.csv, row 3')
    """
    return file + (f', sheet "{shorten(sheet)}"' if sheet else "") + (f", row {row}" if row else "")


def shorten(text: str, length: int = 60) -> str:
    """A cell, cut to fit a message."""
    return text if len(text) <= length else text[: length - 3] + "..."
