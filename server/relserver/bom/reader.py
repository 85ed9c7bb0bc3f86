"""A file's bytes as a Bom."""

import re
from collections.abc import Mapping

from relserver.bom.boards import make_boards
from relserver.bom.journal import Journal
from relserver.bom.model import Bom, Reading
from relserver.bom.selection import select
from relserver.tables import read_tables


def read_bom(
    name: str, content: bytes, *, sheet: str = "", columns: Mapping[str, str] | None = None, encoding: str = ""
) -> Bom:
    """The boards of a file, or an InputError that names the file, the row and the value.

    `sheet`, `columns` (from role to header) and `encoding` override what is detected.

    >>> board = read_bom("amp.csv", b"Ref;Wert\\nR1-R3;4,7k").boards[0]
    >>> board.name, board.quantities, board.parts[0].text.value
    ('amp', [3.0], '4,7k')
    """
    tables = read_tables(name, content, sheet=sheet, encoding=encoding)
    journal = Journal(name)
    sheets = select(name, tables, columns or {}, journal)
    boards = make_boards(_stem(name), sheets)
    journals = [journal, *(each.journal for each in sheets)]
    sections = [section for each in sheets for section in each.sections]
    reading = Reading(
        name,
        tables.format,
        tuple(each.name for each in sheets if each.name),
        sections[0].header_row,
        tuple(dict.fromkeys(used for section in sections for used in section.layout.used())),
        (*tables.notes, *(note for each in journals for note in each.notes())),
    )
    return Bom(boards, reading, (*tables.warnings, *(warning for each in journals for warning in each.warnings())))


def _stem(name: str) -> str:
    """Of a path from any system."""
    file = re.split(r"[/\\]", name)[-1]
    return file.rpartition(".")[0] or file or "board"
