"""CSV that a spreadsheet shows as it is."""

import codecs
import csv
import io
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice

_FORMULA = re.compile(r"'* *[=+\-@]")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f]")
_ROWS_A_CHUNK = 200


@lru_cache(maxsize=1 << 16)
def _text_cell(text: str) -> str:
    text = _CONTROLS.sub(" ", text)
    return "'" + text if _FORMULA.match(text) else text


def _cell(value: object) -> object:
    """Text without control codes, behind an apostrophe if it could pass for a formula. Numbers stay as they are.

    >>> _cell("=1+1"), _cell("10k"), _cell(-2.5), _cell(True)
    ("'=1+1", '10k', -2.5, 'true')
    """
    if isinstance(value, str):
        return _text_cell(value)
    return str(value).lower() if isinstance(value, bool) else value


def csv_chunks(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """UTF-8, marked as such on Windows so that Excel does not take it for the local code page."""
    is_windows = sys.platform == "win32"
    if is_windows:
        yield codecs.BOM_UTF8
    waiting = chain([headers], rows)
    while chunk := list(islice(waiting, _ROWS_A_CHUNK)):
        text = io.StringIO()
        csv.writer(text, lineterminator="\r\n" if is_windows else "\n").writerows(map(_cell, row) for row in chunk)
        yield text.getvalue().encode(errors="replace")
