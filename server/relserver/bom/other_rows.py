"""Rows among the lines that are not parts: headings, totals, footnotes and second sources."""

import re

from relserver.bom.vocabulary import split_words, words
from relserver.tables import Row

_TOTAL_STARTS = ("合计", "总计", "小计", "合計")


def is_total(cell: str) -> bool:
    """Whether the cell labels a total.

    >>> is_total("Total parts:"), is_total("Summe"), is_total("Total Phase adapter")
    (True, True, False)
    """
    found = split_words(cell[:80])
    said = [word for word in found if word not in words("filler") and word not in ("sub", "sous", "grand")]
    said = [word for word in said if not word.isdecimal()]
    if not said or not (said[0] in words("totals") or said[0].startswith(_TOTAL_STARTS)):
        return False
    return len(said) == 1 or ":" in cell


def is_label(row: Row) -> bool:
    """Whether the row is a rule, a comment, or a label with its value, such as "Component Count: 196"."""
    filled = [cell for cell in row if cell]
    if not any(map(str.isalnum, "".join(filled))):
        return True
    return re.match(r"#(?![A-Za-z0-9])|//|```", filled[0]) is not None or (filled[0].endswith(":") and len(filled) < 4)


def is_option(text: str) -> bool:
    """Whether a heading introduces parts that a build may not have."""
    return not words("options").isdisjoint(split_words(text))
