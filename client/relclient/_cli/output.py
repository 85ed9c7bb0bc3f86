"""Writing results: terminal text, tables and CSV, in which users' text stays text."""

import codecs
import csv
import io
import re
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from typing import TextIO

from google.protobuf.message import Message

from relclient._json import json_chunks
from relclient._spreadsheet import csv_cell

_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_ASCII = {
    "π": "pi", "λ": "lambda", "×": "x", "−": "-", "–": "-", "—": "-", "µ": "u", "μ": "u", "Ω": "ohm", "°": "deg ",
    "≤": "<=", "≥": ">=", "…": "...", "·": "*", "→": "->", "θ": "theta", "Σ": "sum", "√": "sqrt", "²": "^2",
    "α": "alpha", "β": "beta", "Δ": "delta ", "ε": "epsilon", "≈": "~", "±": "+/-",
}  # fmt: skip
_NARROWEST_CELL = 10


def _spell_in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_ASCII.get(letter, "?") for letter in error.object[error.start : error.end]), error.end


codecs.register_error("relclient.ascii", _spell_in_ascii)


def _printable(text: str, stream: TextIO) -> str:
    """With control codes made visible, and ASCII for the letters that the stream's code page lacks."""
    encoding = stream.encoding or "utf-8"
    text = _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)
    return text.encode(encoding, "relclient.ascii").decode(encoding)


def echo(text: str = "", *, err: bool = False) -> None:
    stream = sys.stderr if err else sys.stdout
    stream.write(_printable(text, stream) + "\n")


def one_line(text: str) -> str:
    return " ".join(text.split())


def warn(warnings: Iterable[str]) -> None:
    sys.stdout.flush()
    for warning in warnings:
        echo(f"warning: {one_line(warning)}", err=True)


def width() -> int:
    """The terminal's columns, or 100 in a pipe."""
    return max(40, min(shutil.get_terminal_size((100, 24)).columns, 140))


def wrap(text: str, indent: str = "", hang: str | None = None) -> list[str]:
    """A paragraph that fits the terminal. `hang` indents the lines after the first."""
    rest = " " * len(indent) if hang is None else hang
    text = _printable(one_line(text), sys.stdout)
    return textwrap.wrap(text, width(), initial_indent=indent, subsequent_indent=rest, break_on_hyphens=False)


def _columns(text: str) -> int:
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _fit(text: str, size: int, left: bool) -> str:
    if _columns(text) > size:
        mark = _printable("…", sys.stdout)
        text = text[:size]
        while _columns(text + mark) > size:
            text = text[:-1]
        text += mark
    gap = " " * (size - _columns(text))
    return text + gap if left else gap + text


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], align: str, indent: str = "") -> list[str]:
    """Aligned lines. `align` has an `l` or `r` for each column; only `l` columns are cut to fit the terminal."""
    cells = [[_printable(re.sub(r"[\t\r\n]+", " ", cell), sys.stdout) for cell in row] for row in (headers, *rows)]
    sizes = [max(_columns(row[i]) for row in cells) for i in range(len(align))]
    cuttable = [i for i, side in enumerate(align) if side == "l"]
    room = width() - len(indent) - 2 * (len(sizes) - 1)
    for i in cuttable:
        sizes[i] = min(sizes[i], room)
    while sum(sizes) > room and (wide := [i for i in cuttable if sizes[i] > _NARROWEST_CELL]):
        sizes[max(wide, key=sizes.__getitem__)] -= 1
    return [
        indent + "  ".join(_fit(c, size, side == "l") for c, size, side in zip(row, sizes, align, strict=True)).rstrip()
        for row in cells
    ]


def print_lines(lines: Iterable[str]) -> None:
    echo("\n".join(lines))


def print_json(message: Message) -> None:
    sys.stdout.writelines(json_chunks(message))


def print_csv(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """CSV in UTF-8 whatever the terminal's code page, marked as such on Windows so that Excel reads it right."""
    sys.stdout.flush()
    encoding = "utf-8-sig" if sys.platform == "win32" else "utf-8"
    stream = io.TextIOWrapper(sys.stdout.buffer, encoding=encoding, errors="replace", newline="")
    try:
        writer = csv.writer(stream, lineterminator="\r\n" if sys.platform == "win32" else "\n")
        writer.writerow(map(csv_cell, headers))
        writer.writerows(map(csv_cell, row) for row in rows)
    finally:
        stream.detach()
