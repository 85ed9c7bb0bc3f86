"""Which unit each row of a log is about."""

from collections.abc import Iterable, Iterator

from relserver.field.lines import Line, Remarks

UNNAMED = "all"


def with_units(lines: Iterable[Line], remarks: Remarks) -> Iterator[tuple[str, Line]]:
    """Each line with its unit, in the first spelling of the name. Without a column for it, a sheet is a unit."""
    spellings: dict[str, str] = {}
    unit, table = "", None
    for line in lines:
        if line.table is not table:
            table = line.table
            unit = "" if line.has("unit") else table.sheet or UNNAMED
        if name := line.text("unit"):
            unit = spellings.setdefault(name.casefold(), name)
        elif not unit:
            raise line.error("unit", "is empty")
        elif line.has("unit"):
            remarks.warn("no unit is named, so that of the row before was taken", line)
        yield unit, line
