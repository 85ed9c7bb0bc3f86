"""CSV that a spreadsheet shows as it is."""

import codecs
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice

_FORMULA = re.compile(r"'* *[=+\-@]")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f]")
_ROWS_A_CHUNK = 200


@lru_cache(maxsize=1 << 16, typed=True)
def _cell(value: object) -> str:
    """Text loses its control codes, and goes behind an apostrophe if it could pass for a formula.

    Cells are cached as written, which for a large BOM is several times as fast as `csv.writer`.

    >>> print(*map(_cell, ("=1+1", '2", long', -2.5, True)))
    '=1+1 "2"", long" -2.5 true
    """
    if not isinstance(value, str):
        return "" if value is None else str(value).lower()
    text = _CONTROLS.sub(" ", value)
    text = "'" + text if _FORMULA.match(text) else text
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text


def csv_chunks(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """UTF-8, marked as such on Windows so that Excel does not take it for the local code page."""
    is_windows = sys.platform == "win32"
    if is_windows:
        yield codecs.BOM_UTF8
    end = "\r\n" if is_windows else "\n"
    lines = (",".join(map(_cell, row)) + end for row in chain([headers], rows))
    while chunk := "".join(islice(lines, _ROWS_A_CHUNK)):
        yield chunk.encode(errors="replace")
