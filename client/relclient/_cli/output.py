"""Writing results: terminal text, tables and CSV, in which users' text stays text."""

import codecs
import errno
import os
import re
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TextIO

import click
from google.protobuf.message import Message

from relclient._errors import InputError
from relclient._figures import counted
from relclient._json import json_chunks
from relclient._spreadsheet import csv_chunks

_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_ASCII = {
    "π": "pi", "λ": "lambda", "×": "x", "−": "-", "–": "-", "—": "-", "µ": "u", "μ": "u", "Ω": "ohm", "°": "deg ",
    "≤": "<=", "≥": ">=", "…": "...", "·": "*", "→": "->", "θ": "theta", "Σ": "sum", "√": "sqrt", "²": "^2",
    "α": "alpha", "β": "beta", "Δ": "delta ", "ε": "epsilon", "≈": "~", "±": "+/-",
}  # fmt: skip
_NARROWEST_CELL = 12


def _spell_in_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_ASCII.get(letter, "?") for letter in error.object[error.start : error.end]), error.end


codecs.register_error("relclient.ascii", _spell_in_ascii)


def _printable(text: str, stream: TextIO) -> str:
    """With control codes made visible, and ASCII for the letters that the stream's code page lacks."""
    encoding = stream.encoding or "utf-8"
    text = _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)
    return text.encode(encoding, "relclient.ascii").decode(encoding)


@contextmanager
def _writing(stream: TextIO) -> Iterator[None]:
    """A reader that has had enough, such as `head`, is no error: the command goes on to its own exit code."""
    try:
        yield
        stream.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # The second is how Windows says it.
            raise InputError(f"the output cannot be written: {error.strerror}") from None


def echo(text: str = "", *, err: bool = False) -> None:
    stream = sys.stderr if err else sys.stdout
    with _writing(stream):
        stream.write(_printable(text, stream) + "\n")


def one_line(text: str) -> str:
    return " ".join(text.split())


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        echo(f"warning: {one_line(warning)}", err=True)


def fail(*reasons: str) -> None:
    """End with exit code 1 if there is a reason."""
    for reason in filter(None, reasons):
        echo(f"failed: {one_line(reason)}", err=True)
    if any(reasons):
        raise click.exceptions.Exit(1)


def width() -> int:
    """The terminal's columns, or 100 in a pipe."""
    return max(40, min(shutil.get_terminal_size((100, 24)).columns, 140))


def wrap(text: str, indent: str = "", hang: str | None = None) -> list[str]:
    """A paragraph that fits the terminal. `hang` indents the lines after the first."""
    rest = " " * len(indent) if hang is None else hang
    text = _printable(one_line(text), sys.stdout)
    return textwrap.wrap(text, width(), initial_indent=indent, subsequent_indent=rest, break_on_hyphens=False)


def more(count: int, noun: str) -> list[str]:
    """The last line of a list that leaves `count` items out."""
    text = f"and {counted(count, f'more {noun}')}: see --format json"
    return wrap(text, "  ") if count > 0 else []


def labelled(pairs: Iterable[tuple[str, str]]) -> list[str]:
    """Texts beside their labels, wrapped and never cut. A label with no text is left out."""
    filled = [(_printable(label, sys.stdout), text) for label, text in pairs if text]
    size = max((len(label) for label, _ in filled), default=0)
    return [line for label, text in filled for line in wrap(text, f"  {label:<{size}}  ")]


def _columns(text: str) -> int:
    return len(text) if text.isascii() else sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text)


def _cut(text: str, size: int) -> str:
    """A list loses whole items, since R10 cut to R1 would name another part."""
    if _columns(text) <= size:
        return text
    mark = _printable("…", sys.stdout)
    kept = text[:size]
    while _columns(kept + mark) > size:
        kept = kept[:-1]
    return "".join(kept.rpartition(", ")[:2] if ", " in kept else kept) + mark


def _pad(text: str, size: int, side: str) -> str:
    text = _cut(text, size) if side == "c" else text
    gap = " " * (size - _columns(text))
    return gap + text if side == "r" else text + gap


def table(
    headers: Sequence[str],
    rows: Iterable[Sequence[str]],
    align: str,
    indent: str = "",
    *,
    drops_empty: bool = False,
    keys: int = 1,
) -> list[str]:
    """Aligned lines that fit the terminal. `align` has `l`, `r` or `c` for each column.

    Only a `c` column, for prose, is ever cut. If that is not enough, the table goes on below, with its first `keys`
    columns again. `drops_empty` leaves out the columns that no row fills.
    """
    cells = [[_printable(re.sub(r"[\t\r\n]+", " ", cell), sys.stdout) for cell in row] for row in (headers, *rows)]
    kept = [i for i in range(len(align)) if not drops_empty or any(row[i] for row in cells[1:])]
    room = width() - len(indent) + 2
    sizes = {i: min(max(_columns(row[i]) for row in cells), room - 2) for i in kept}

    def fits(columns: Iterable[int]) -> bool:
        return sum(sizes[i] + 2 for i in columns) <= room

    while not fits(kept) and (wide := [i for i in kept if align[i] == "c" and sizes[i] > _NARROWEST_CELL]):
        sizes[max(wide, key=sizes.__getitem__)] -= 1
    first = [i for i in kept if i < keys]
    pieces, can_split = [first], sum(sizes[i] for i in first) <= room * 2 / 3
    for i in kept[len(first) :]:
        if can_split and len(pieces[-1]) > len(first) and not fits([*pieces[-1], i]):
            pieces.append(first)
        pieces[-1] = [*pieces[-1], i]
    lines = []
    for piece in pieces:
        lines += [
            "",
            *((indent + "  ".join(_pad(row[i], sizes[i], align[i]) for i in piece)).rstrip() for row in cells),
        ]
    return lines[1:]


def print_lines(lines: Iterable[str]) -> None:
    echo("\n".join(lines))


def print_bytes(chunks: Iterable[bytes]) -> None:
    with _writing(sys.stdout):
        sys.stdout.buffer.writelines(chunks)


def print_json(message: Message) -> None:
    with _writing(sys.stdout):
        sys.stdout.writelines(json_chunks(message))


def print_csv(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print_bytes(csv_chunks(headers, rows))


def show(
    response: Message, output_format: str, text: Iterable[str], headers: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """A response in the format that was asked for."""
    if output_format == "json":
        print_json(response)
    elif output_format == "csv":
        print_csv(headers, rows)
    else:
        print_lines(text)
