"""Numbers as people write them in cells: 1234.5, 1,234.5, 1.234,5, 1 234,5, 1e3."""

import math
import re
from collections.abc import Iterable

from relserver.tables.model import shorten

_WRITTEN_WITH = {
    mark: re.compile(
        rf"[-+]?(?:(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '’][0-9]{{3}})+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:[eE][-+]?[0-9]+)?"
    )
    for mark, group in (".,", ",.")
}


def _possible_marks(text: str) -> str:
    return "".join(mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(text))


def is_ambiguous(text: str) -> bool:
    """Whether the number changes with the decimal mark.

    >>> is_ambiguous("1,234"), is_ambiguous("0,123"), is_ambiguous("1234")
    (True, False, False)
    """
    return ("," in text or "." in text) and len(_possible_marks(text)) == 2


def decimal_mark(cells: Iterable[str], separator: str = "") -> str:
    """The mark that the numbers among these cells are written with, or "" if they show none or both.

    Where they show none, a file that is separated by commas is taken to use the point.

    >>> decimal_mark(["1,234", "0,5"]), decimal_mark(["1,234"]), decimal_mark(["1,234"], ",")
    (',', '', '.')
    """
    shown = {_possible_marks(cell) for cell in set(cells) if "," in cell or "." in cell} & {".", ","}
    if not shown and separator == ",":
        return "."
    return shown.pop() if len(shown) == 1 else ""


def parse_number(text: str, mark: str = "") -> float:
    """A finite number, or a ValueError that quotes the text.

    `mark` settles only what the text leaves open. Without it 1.234 is a decimal and 1,234 is refused.

    >>> parse_number("1.234,5"), parse_number("4,7"), parse_number("1,234", "."), parse_number("1.234", ",")
    (1234.5, 4.7, 1234.0, 1234.0)
    """
    marks = _possible_marks(text)
    if not marks:
        raise ValueError(f'"{shorten(text)}" is not a number')
    if len(marks) == 2 and "," in text and not mark:
        whole, decimal = text.replace(",", ""), f"{float(text.replace(',', '.')):g}"
        raise ValueError(f'"{text}" may mean {whole} or {decimal}: write it without the comma')
    mark = marks if len(marks) == 1 else mark or "."
    number = float(re.sub(rf"[^-+0-9eE{mark}]", "", text).replace(",", "."))
    if not math.isfinite(number):
        raise ValueError(f'"{shorten(text)}" is too large')
    return number
