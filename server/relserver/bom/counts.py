"""A cell of the quantity column."""

import re
from functools import lru_cache
from typing import NamedTuple

from relserver.bom import fitting, own_columns
from relserver.bom.vocabulary import is_blank, words
from relserver.tables.model import shorten

MAX_QUANTITY = 1e12

_PIECES = r"(?i)(?:x|pcs?|pieces?|ea|each|units?|off|stk|st|stück|uds?|个|只)\.?|"
_REMARK = r"\(.*\)|[^\W\d]{3,} \D+"


class Count(NamedTuple):
    """What the cell says. An empty one says nothing."""

    number: float | None = None
    unfitted: bool = False
    doubt: str = ""
    error: str = ""


NO_COUNT = Count()


@lru_cache(maxsize=4096)
def read_count(cell: str, mark: str, separator: str) -> Count:
    """`mark` is the column's decimal mark, and `separator` the file's.

    >>> read_count("4 pcs", "", "").number, read_count("2 (DNF)", "", "").unfitted, read_count("-4", "", "").error
    (4.0, True, '"-4" must be 0 or more')
    """
    if is_blank(cell):
        return NO_COUNT
    if cell.lower() in words("uncounted"):
        return Count(doubt=f'"{cell}" is not a count')
    if fitting.answer(cell) == "not fitted" or fitting.mentions_not_fitted(cell):
        return Count(unfitted=True)
    text = re.sub(r"^[x~] ?(?=[0-9])| ?\(DNC\)$", "", cell)  # DNC is KiBoM's "do not change"
    try:
        number, unit = own_columns.split_amount(text, mark)
    except ValueError as error:
        return Count(error=str(error))
    if unit in words("measures") and number > 0:
        return Count(doubt=f'"{shorten(cell)}" is not a count')
    has_remark = re.fullmatch(_REMARK, unit) is not None
    if not (has_remark or re.fullmatch(_PIECES, unit)):
        return Count(error=f'"{shorten(cell)}" is not a number of pieces')
    if number < 0:
        return Count(error=f'"{shorten(cell)}" must be 0 or more')
    if number > MAX_QUANTITY:
        return Count(error=f'"{shorten(cell)}" must be {MAX_QUANTITY:g} or less')
    if has_remark or cell.startswith("~"):
        return Count(abs(number), doubt=f'"{shorten(cell)}" was read as {number:.12g}')
    return Count(abs(number), doubt=own_columns.ambiguity(text, mark, separator))
