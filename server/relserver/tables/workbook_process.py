"""The program that opens a workbook: its bytes on standard input, its sheets as JSON lines on standard output.

Calamine keeps a sheet as a full rectangle and aborts the process when memory runs out, so two cells far apart, or a
damaged file, would end a server. It therefore runs here, in a process of its own with a cap on memory. This file is
run by its path and imports nothing of the project, to start quickly.

Calamine also gives an error cell, or a formula that was never calculated, as empty or 0, so those are found here.
"""

import io
import json
import re
import struct
import sys
import zipfile
from collections import defaultdict
from contextlib import suppress
from itertools import islice

_NOT_CALCULATED = b"#NOT CALCULATED"
_XLSX_FORMULA = rb"<c\b([^<>]*+)>\s*+<f\b[^<>]*+>(?:[^<]*+</f>)?\s*+(?:<v ?/>|<v>%s</v>)?\s*+</c>"
_ODS_CELL = rb"<table:table-cell\b([^<>]*?)(/?)>"
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_XLS_RECORDS = (
    rb"(?s)\x09\x08\x10\x00\x00\x06\x10\x00"  # BOF of a worksheet
    rb"|\x05\x02\x08\x00(....)..(.)\x01"  # BOOLERR
    rb"|\x06\x00..(....)..\x02.(.)...\xff\xff"  # FORMULA whose result is an error
)


def cell_text(cell: object) -> str:
    """A cell as a spreadsheet would show it in full.

    >>> cell_text(12.0), cell_text(0.25), cell_text(True)
    ('12', '0.25', 'TRUE')
    """
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else repr(cell)
    return str(cell).upper() if isinstance(cell, bool) else str(cell)


def _xlsx_formula(match: re.Match[bytes]) -> bytes:
    if b't="str"' in match[1] or b't="b"' in match[1]:
        return match[0]
    return b'<c%s t="str"><v>%s</v></c>' % (re.sub(rb' t="\w*"', b"", match[1]), _NOT_CALCULATED)


def _ods_cell(match: re.Match[bytes]) -> bytes:
    attributes = match[1]
    if b'value-type="error"' in attributes:
        value = b""  # The cell's paragraph holds the error's name.
    elif b"table:formula=" in attributes and b"value-type=" not in attributes and match[2]:
        value = b' office:string-value="%s"' % _NOT_CALCULATED
    else:
        return match[0]
    kept = re.sub(rb' (?:office|calcext):[-a-z]+="[^"]*"', b"", attributes)
    return b'<table:table-cell%s office:value-type="string"%s%s>' % (kept, value, match[2])


def _with_errors_as_text(content: bytes) -> bytes:
    """An xlsx or ods workbook in which such cells hold text."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    # A library that cannot calculate writes 0 and asks for a calculation on loading.
    no_result = b"0?" if b'fullCalcOnLoad="1"' in members.get("xl/workbook.xml", b"") else b""
    changed = {}
    for name, xml in members.items():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            text = xml.replace(b' t="e"', b' t="str"')
            text = re.sub(_XLSX_FORMULA % no_result, _xlsx_formula, text) if b"</f>" in xml else text
        else:
            text = re.sub(_ODS_CELL, _ods_cell, xml) if name == "content.xml" and b"table:formula=" in xml else xml
        if text != xml:
            changed[name] = text
    if not changed:
        return content
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, xml in (members | changed).items():
            archive.writestr(name, xml)
    return packed.getvalue()


def _xls_errors(content: bytes) -> dict[tuple[int, int], dict[int, str]]:
    """By (worksheet, row number), then column. Writers keep the records in order, so a search finds them."""
    errors: dict[tuple[int, int], dict[int, str]] = defaultdict(dict)
    worksheet = -1
    for match in re.finditer(_XLS_RECORDS, content):
        if not match.lastindex:
            worksheet += 1
        elif name := _XLS_ERRORS.get(ord(match[2] or match[4])):
            row, column = struct.unpack("<HH", match[1] or match[3])
            errors[worksheet, row + 1][column] = name
    return errors


def main(memory_bytes: int) -> None:
    """Write a line {"name", "hidden"} for each sheet, then lines of [row number, cells]; or {"error"}."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # A lower cap is in force already.
            resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))
    content = sys.stdin.buffer.read()
    content, errors = (_with_errors_as_text(content), {}) if content[:2] == b"PK" else (content, _xls_errors(content))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for index, about in enumerate(each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
            print(json.dumps({"name": about.name, "hidden": about.visible != SheetVisibleEnum.Visible}))
            sheet = book.get_sheet_by_name(about.name)
            if sheet.start is None:
                continue
            rows = (
                (number, [cell if isinstance(cell, str) else cell_text(cell) for cell in cells])
                for number, cells in enumerate(sheet.iter_rows(), 1)
                if cells.count("") < len(cells)
            )
            while batch := list(islice(rows, 1000)):
                for number, texts in batch if errors else ():
                    named = errors.get((index, number), {})
                    texts[:] = [text or named.get(column, "") for column, text in enumerate(texts, sheet.start[1])]
                print(json.dumps(batch))
    except CalamineError as error:
        print(json.dumps({"error": str(error)}))


if __name__ == "__main__":
    main(int(sys.argv[1]))
