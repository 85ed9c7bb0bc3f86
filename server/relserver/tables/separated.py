"""Text tables: separated by commas, semicolons, tabs or bars, or aligned in columns."""

import _csv
import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import dropwhile, pairwise

from relserver.errors import InputError
from relserver.tables.cells import BATCH_ROWS, Batch, in_batches, make_sheet
from relserver.tables.limits import MAX_CELLS, MAX_COLUMNS, MAX_LINE_CHARACTERS, MAX_ROWS, check_limit
from relserver.tables.model import Tables, locate

_SEPARATORS = {"\t": "tabs", ";": '";"', "|": '"|"', ",": "commas"}
"""In the order that settles a tie: the comma is the likeliest to be part of the text."""
_SAMPLE_LINES = 40
_NOT_LINE_ENDS = "\x0b\x0c\x1c\x1d\x1e\x85\u2028\u2029"
_WORDS_ONLY = re.compile(r"[\W_]*+[^0-9]++")

Records = Iterator[tuple[int, list[str]]]


def read_separated(file: str, text: str, encoding: str) -> Tables:
    """The one sheet of a text file."""
    tables = _read_once(file, text, encoding)
    sheet = tables.sheets[0]
    if not sheet.rows or any(any(row[1:]) for row in sheet.rows):
        return tables
    # A spreadsheet that expects another separator puts each line into one cell, and saves it so.
    sample = [row[0] for row in sheet.rows[:_SAMPLE_LINES]]
    inner = _find_separator(sample)
    body = list(dropwhile(lambda cell: inner not in cell, sample))
    if _name_count(body[:1], inner) < 2 or len(body) < 2 or not all(inner in cell for cell in body):
        return tables
    lines = [""] * sheet.numbers[-1]
    for number, row in zip(sheet.numbers, sheet.rows, strict=True):
        lines[number - 1] = row[0]
    return _read_once(file, "\n".join(lines), encoding)


def _read_once(file: str, text: str, encoding: str) -> Tables:
    lines = _split_lines(file, text)
    told = re.fullmatch(r'"?sep=([^\w\s"]|\t)"?\s*', lines[0], re.IGNORECASE)
    if told:
        lines[0] = "\n"
    filled = [line for line in lines[:400] if not line.isspace()][:_SAMPLE_LINES]
    sample = [_without_quoted_text(line[:2000]).strip(" \n") for line in filled]
    separator = told[1] if told else _find_separator(sample)
    if not told and _name_count(sample, separator) < 2 and (starts := _find_aligned_columns(file, lines)):
        check_limit(file, len(starts) * len(lines), MAX_CELLS, "cells")
        return Tables(
            (make_sheet(file, "", in_batches(_aligned_records(lines, starts))),), f"text in columns, {encoding}"
        )
    check_limit(file, text.count(separator), MAX_CELLS, "cells")
    warnings: list[str] = []
    sheet = make_sheet(file, "", _separated_batches(file, lines, separator, warnings))
    form = f"CSV, {encoding}, separated by " + _SEPARATORS.get(separator, f'"{separator}"')
    return Tables((sheet,), form, separator, warnings=tuple(warnings[:20]))


def _split_lines(file: str, text: str) -> list[str]:
    for character in _NOT_LINE_ENDS:
        text = text.replace(character, " ")
    if "\r" in text:  # Some KiCad plug-ins write the first of these on Windows.
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    check_limit(file, text.count("\n"), MAX_ROWS, "rows")
    lines = text.replace('" \n', '"\n').splitlines(keepends=True)
    check_limit(file, max(map(len, lines)), MAX_LINE_CHARACTERS, "characters in a line")
    return lines


def _without_quoted_text(line: str) -> str:
    pieces = line.split('"')
    return "x".join(pieces[::2]) if len(pieces) % 2 else "x".join([*pieces[::2], pieces[-1]])


def _name_count(sample: list[str], separator: str) -> int:
    """The most cells on a line that could be a header."""
    return max((line.count(separator) + 1 for line in sample if _WORDS_ONLY.fullmatch(line[:200])), default=0)


def _find_separator(sample: list[str]) -> str:
    """The one that splits most lines, splits them alike, and splits the header."""
    counts = {s: [count for line in sample if (count := line.count(s))] for s in _SEPARATORS}
    found = [separator for separator in _SEPARATORS if counts[separator]]
    if len(found) < 2:
        return found[0] if found else ","
    names = {separator: _name_count(sample, separator) for separator in found}

    def score(separator: str) -> float:
        alike = max(Counter(counts[separator]).values())
        splits_header = names[separator] == max(*names.values(), 2)
        return len(counts[separator]) + alike + splits_header * len(sample) / 2

    return max(names, key=score)


def _reader(lines: Iterable[str], separator: str) -> _csv.Reader:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def _separated_batches(file: str, lines: list[str], separator: str, warnings: list[str]) -> Iterator[Batch]:
    """Whole batches for as long as each line is one well-formed record, then record by record."""
    for done in range(0, len(lines), BATCH_ROWS):
        batch = lines[done : done + BATCH_ROWS]
        records = []
        with suppress(csv.Error):
            records = list(_reader(batch, separator))
        if len(records) < len(batch):
            yield from in_batches(_separated_records(file, lines, done, separator, warnings))
            return
        yield range(done + 1, done + len(batch) + 1), records


def _separated_records(file: str, lines: list[str], done: int, separator: str, warnings: list[str]) -> Records:
    """The records after the first `done` lines. A line with stray quotes is split on its own."""
    read_again = 0
    while done < len(lines):
        offset = done
        reader = _reader(map(lines.__getitem__, range(offset, len(lines))), separator)
        try:
            for cells in reader:
                number, done = done + 1, offset + reader.line_num
                if done > number and all(line.count(separator) == len(cells) - 1 for line in lines[number - 1 : done]):
                    warnings.append(
                        f"{locate(file, row=number)}: a quote joins rows {number} to {done} into one; "
                        "if they are separate rows, remove it"
                    )
                yield number, cells
        except csv.Error:
            read_again += offset + reader.line_num - done
            if read_again > 10 * len(lines):
                raise InputError(f"{locate(file, row=done + 1)}: a quote is never closed", "content") from None
            done += 1
            yield done, _split_leniently(lines[done - 1].rstrip("\n"), separator)


def _split_leniently(line: str, separator: str) -> list[str]:
    """Cells of a line in which a quote ends a cell only before a separator, as where Eagle writes an inch mark.

    >>> _split_leniently('"0.1" pitch; 2 pins";"1"";x', ";")
    ['0.1" pitch; 2 pins', '1"', 'x']
    """
    cells: list[str] = []
    pieces = line.split(separator)
    closers = [index for index, piece in enumerate(pieces) if piece.rstrip().endswith('"')][::-1]
    index = 0
    while index < len(pieces):
        piece = pieces[index].strip()
        while closers and closers[-1] < index + (piece == '"'):
            closers.pop()
        if piece.startswith('"') and closers:
            cells.append(separator.join(pieces[index : closers[-1] + 1]).strip()[1:-1].replace('""', '"'))
            index = closers[-1]
        else:
            cells.append(piece)
        index += 1
    return cells


def _find_aligned_columns(file: str, lines: list[str]) -> list[int]:
    """Where the columns start in a table that is laid out with spaces, such as Eagle's part list."""
    sample = [line.rstrip() for line in lines[:200] if any(map(str.isalnum, line))]
    for index, header in enumerate(sample[:_SAMPLE_LINES]):
        body = sample[index + 1 :]
        if body and _WORDS_ONLY.fullmatch(header[:200]) and len(header.split()) > 2 and "  " in header.strip():
            words = [word.start() for word in re.finditer(r"(?<= )\S", header)]
            check_limit(file, len(words), MAX_COLUMNS, "columns")
            starts = [start for start in words if _starts_column(header, body, start)]
            if len(starts) > 1:
                return [0, *starts]
    return []


def _starts_column(header: str, body: list[str], start: int) -> bool:
    if sum(bool(line[start - 1 : start].strip()) for line in body) > len(body) / 10:
        return False
    return header[:start].endswith("  ") or any(line[start : start + 1].strip() for line in body)


def _aligned_records(lines: list[str], starts: list[int]) -> Records:
    for number, line in enumerate(lines, 1):
        cuts_a_word = any(" " not in line[start - 1 : start + 1] for start in starts[1:] if start < len(line.rstrip()))
        if cuts_a_word:
            yield number, re.split(r" {2,}", line.strip())
        else:
            yield number, [line[start:end] for start, end in pairwise([*starts, len(line)])]
