"""Cells that a spreadsheet shows as they are."""

import re
from functools import lru_cache

_FORMULA = re.compile(r"'* *[=+\-@]")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f]")


@lru_cache(maxsize=1 << 16)
def _text_cell(text: str) -> str:
    text = _CONTROLS.sub(" ", text)
    return "'" + text if _FORMULA.match(text) else text


def csv_cell(value: object) -> object:
    """Text without control codes, behind an apostrophe if it could pass for a formula. Numbers stay as they are.

    >>> csv_cell("=1+1"), csv_cell("10k"), csv_cell(-2.5)
    ("'=1+1", '10k', -2.5)
    """
    return _text_cell(value) if isinstance(value, str) else value
