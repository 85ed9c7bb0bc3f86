"""The program that opens a workbook: its bytes on standard input, its sheets as JSON lines on standard output.

Calamine keeps a sheet as a full rectangle and aborts the process when memory runs out, so two cells far apart, or a
damaged file, would end a server. It therefore runs here, in a process of its own with a cap on memory. This file is
run by its path and imports nothing of the project, to start quickly.
"""

import io
import json
import sys
from contextlib import suppress
from itertools import islice


def cell_text(cell: object) -> str:
    """A cell as a spreadsheet would show it in full.

    >>> cell_text(12.0), cell_text(0.25), cell_text(True)
    ('12', '0.25', 'TRUE')
    """
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e16 else repr(cell)
    return str(cell).upper() if isinstance(cell, bool) else str(cell)


def main(memory_bytes: int) -> None:
    """Write a line {"name", "hidden"} for each sheet, then lines of [row number, cells]; or {"error"}."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # A lower cap is in force already.
            resource.setrlimit(resource.RLIMIT_AS, (memory_bytes, memory_bytes))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for about in book.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            print(json.dumps({"name": about.name, "hidden": about.visible != SheetVisibleEnum.Visible}))
            sheet = book.get_sheet_by_name(about.name)
            if sheet.end is None:
                continue
            rows = (
                (number, [cell if isinstance(cell, str) else cell_text(cell) for cell in cells])
                for number, cells in enumerate(sheet.iter_rows(), 1)
                if cells.count("") < len(cells)
            )
            while batch := list(islice(rows, 1000)):
                print(json.dumps(batch))
    except CalamineError as error:
        print(json.dumps({"error": str(error)}))


if __name__ == "__main__":
    main(int(sys.argv[1]))
