"""Rows among the lines that are not parts: headings, totals, footnotes and second sources."""

import re
from typing import NamedTuple

from relserver.bom.counts import Count
from relserver.bom.parts import PartReader
from relserver.bom.vocabulary import is_error, split_words, words
from relserver.tables import Row

_QUALIFIERS = ("sub", "sous", "grand")
_TOTAL_STARTS = ("合计", "总计", "小计", "合計")
_SOURCE_ROLES = frozenset({"mpn", "manufacturer", "supplier_numbers"})


class Excuse(NamedTuple):
    """Why a row is not a part."""

    why: str
    is_doubtful: bool = False
    """It could be one after all, so the user is warned."""


TOTAL = Excuse("a total")
NAMELESS_COUNT = Excuse("it has a quantity but names no part", is_doubtful=True)
SECOND_SOURCE = Excuse("another source for the line above")
_HEADING = Excuse("a heading or a note")
_NAMELESS = Excuse("it names no part")


def excuse(reader: PartReader, row: Row, count: Count, has_quantities: bool) -> Excuse | None:
    """Why a row without numbered designators is not a part, or None if it is one."""
    layout = reader.layout
    filled = [cell for cell in row if cell]
    has_figure = reader.gives_figure(row)
    texts = [cell for cell in filled if any(map(str.isalpha, cell)) and not is_error(cell)]
    if any(_is_total(cell, stands_alone=len(texts) == 1 and not has_figure) for cell in filled[:3]):
        return TOTAL._replace(is_doubtful=has_figure and count.number == 1)
    if _is_label(filled) and (count.number is None or len(filled) < 3):
        return Excuse("a label or a comment")
    level = layout.column("level")
    if has_figure or (level is not None and row[level] and len(filled) > 1):
        return None
    roles = reader.text_roles(row)
    lists = "designators" in layout.roles
    is_named = lists and any(any(map(str.isalnum, row[column])) for column in layout.roles["designators"])
    if count.number is not None or count.unfitted or count.doubt:
        return None if roles or is_named else NAMELESS_COUNT
    if not (lists or has_quantities):
        return None if roles else _NAMELESS
    if (len(filled) == 1 and _SOURCE_ROLES.isdisjoint(roles)) or (set(roles) == {"notes"} and not is_named):
        may_be_part = roles in (["value"], ["description"]) and not lists
        return _HEADING._replace(is_doubtful=may_be_part or (roles == ["value"] and filled[0][0].isdigit()))
    if count.error and (roles or is_named):
        return Excuse("it has no designators and no number for a quantity", is_doubtful=True) if lists else None
    if not roles:
        return _NAMELESS
    if is_named or not lists:
        return None
    if _SOURCE_ROLES.issuperset(roles):
        return SECOND_SOURCE._replace(is_doubtful=not has_quantities)
    return Excuse("it has no designators and no quantity", is_doubtful=True) if has_quantities else None


def _is_total(cell: str, *, stands_alone: bool = False) -> bool:
    """Whether the cell labels a total. Further words count against it, unless the row has no other text.

    >>> _is_total("Total cost (USD)"), _is_total("Summe"), _is_total("Total Phase adapter")
    (True, True, False)
    >>> _is_total("Resistors total", stands_alone=True)
    True
    """
    found = split_words(cell[:80].partition("(")[0])
    said = [word for word in found if not (word in words("filler") or word in _QUALIFIERS or word.isdecimal())]
    if not said or not (said[0] in words("totals") or said[0].startswith(_TOTAL_STARTS)):
        return stands_alone and len(said) == 2 and said[0].isalpha() and said[1] in ("total", "subtotal", "gesamt")
    return len(said) == 1 or ":" in cell or stands_alone


def _is_label(filled: list[str]) -> bool:
    """Whether the row is a rule, a comment, or a label with its value, such as "Component Count: 196"."""
    if not any(map(str.isalnum, "".join(filled))):
        return True
    return re.match(r"#(?![¡¿A-Za-z0-9])|//|```", filled[0]) is not None or (
        filled[0].endswith(":") and len(filled) < 4
    )


def is_option(text: str) -> bool:
    """Whether a heading introduces parts that a build may not have."""
    return not words("options").isdisjoint(split_words(text))
