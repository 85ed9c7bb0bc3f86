"""Text that comes back from a sheet as it went in, even by way of Excel.

An apostrophe goes before whatever a spreadsheet would take for a formula, a number or a date, and comes off on import.
"""

import re

from relserver.tables.cells import tidy

NOTHING = frozenset({"-", "--", "n/a"})
"""What people write, in any letter case, where they have no class, rate or input to give."""

_FORMULA_SIGNS = ("=", "+", "-", "@")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_CONVERTED = re.compile(
    rf"(?![1-9]\d{{0,10}}$)[\d(.,$][\d\s.,:/%()-]*(?:e[-+]?\d+| [ap]|[ap]m)?"
    rf"|{_MONTH}[ -]?\d+|\d+[ -]?{_MONTH}|true|false",
    re.IGNORECASE,
)
"""0603, 22-23-2021, 1E5, 1/4, MAR-3 and the like, but not a short whole number, which comes back unharmed."""


def plain(text: str) -> str:
    """Text as a sheet can hold it: on one line and without control codes.

    >>> plain(" a\\nb "), plain("'=1")
    ('a b', "'=1")
    """
    return text.strip() if text.isascii() and text.isprintable() else tidy("|" + text)[1:].strip()


def guard(text: str, *, typed: bool) -> str:
    """The cell to write. A `typed` cell, as in a workbook, is marked as text and needs less.

    >>> [guard(text, typed=False) for text in ("=1+1", "0603", "7805", "10k")], guard("=1+1", typed=True)
    (["'=1+1", "'0603", '7805', '10k'], '=1+1')
    """
    if text.startswith(("'", '="')) or (not typed and (text.startswith(_FORMULA_SIGNS) or _CONVERTED.fullmatch(text))):
        return "'" + text
    return text


def unguard(cell: str) -> str:
    """The text of a cell from `read_tables`, which has already taken off an apostrophe before a formula."""
    if cell.startswith("''") or (cell.startswith("'") and _CONVERTED.fullmatch(cell[1:])):
        return cell[1:]
    return cell
