"""Tells a file's format from its bytes, never from its name, and reads it."""

import re
from dataclasses import replace

from relserver.errors import InputError
from relserver.tables.decoding import decode
from relserver.tables.limits import MAX_FILE_BYTES, check_limit
from relserver.tables.model import Sheet, Tables, shorten
from relserver.tables.separated import read_separated

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NOT_TABLES = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"{\\rtf": "an RTF document",
    b"(kicad_": "a KiCad design",
    b"(export": "a KiCad netlist",
    b"EESchema": "a KiCad design",
    b"version https://git-lfs": "a Git LFS pointer",
}
_CONTROL_CODE = re.compile(r"[\x00-\x08\x0e-\x19]")
_MARKUP = re.compile(r"\s*<(?:[?!]|(?:export|KiCad_BOM|Workbook|html|table|head|body|meta)\b)", re.IGNORECASE)


def read_tables(name: str, content: bytes, *, sheet: str = "", encoding: str = "") -> Tables:
    """The sheets that hold anything, or only `sheet` (a name, or a number from 1). `name` labels the errors."""
    check_limit(name, len(content), MAX_FILE_BYTES, "bytes")
    for start, kind in _NOT_TABLES.items():
        if content.startswith(start):
            raise InputError(f"{name}: this is {kind}, not a table: export the table as CSV or xlsx", "content")
    if content.startswith(_WORKBOOKS):
        from relserver.tables.workbook import read_workbook

        tables = read_workbook(name, content)
    else:
        tables = _read_text(name, content, encoding)
    sheets = (_choose(name, tables.sheets, sheet),) if sheet else tables.sheets
    filled = tuple(each for each in sheets if each.rows)
    if not filled:
        raise InputError(f'{name}: sheet "{sheet}" is empty' if sheet else f"{name}: the file is empty", "content")
    return replace(tables, sheets=filled)


def _read_text(name: str, content: bytes, encoding: str) -> Tables:
    text, encoding, guessed = decode(name, content, encoding)
    head = text[:4000]
    if not text:
        return Tables((), "")
    if len(_CONTROL_CODE.findall(head.rstrip("\0"))) > 2 + len(head) / 20:
        raise InputError(f"{name}: this is not text or a workbook: export the table as CSV or xlsx", "content")
    if not _MARKUP.match(head):
        tables = read_separated(name, text, encoding)
    elif re.search(r"<(?:!doctype html|html|table)\b", head, re.IGNORECASE) and "<Workbook" not in head:
        from relserver.tables.html_tables import read_html

        tables = read_html(name, text)
    else:
        from relserver.tables.markup import read_xml

        tables = read_xml(name, text.lstrip())
    note = f"the file does not mark its encoding and was read as {encoding}; --encoding overrides that"
    return replace(tables, notes=(note,)) if guessed else tables


def _choose(file: str, sheets: tuple[Sheet, ...], wanted: str) -> Sheet:
    for sheet in sheets:
        if sheet.name.casefold() == wanted.strip().casefold():
            return sheet
    for number, sheet in enumerate(sheets, 1):
        if str(number) == wanted.strip():
            return sheet
    names = ", ".join(f'"{shorten(sheet.name)}"' for sheet in sheets[:30] if sheet.name)
    known = f"it has {names}" if names else "this kind of file has no sheets"
    raise InputError(f'{file}: there is no sheet "{shorten(wanted)}": {known}', "sheet")
