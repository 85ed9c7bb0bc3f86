"""Rows whose cells have moved, as when a list of designators or a decimal comma lost its quotes."""

from relserver.bom.counts import NO_COUNT, read_count
from relserver.bom.designators import GLANCE_RANGE, is_numbered, parse_designators
from relserver.bom.journal import Journal, quote_row
from relserver.bom.layout import TEXT_ROLES, Layout
from relserver.bom.parts import PartReader
from relserver.cancellation import checkpoint
from relserver.tables import Row
from relserver.tables.limits import MAX_CELLS, check_limit

_NEAR = 50
"""Designators of one list are seldom further apart, and a value such as R100 or C1525 is."""


def spills(layout: Layout, row: Row, names: tuple[str, ...]) -> bool:
    """Whether the cell after a lone designator looks like the next one of its list."""
    if len(names) != 1:
        return False
    column = layout.roles["designators"][-1] + 1
    if column >= len(row) or row[column][:1] != names[0][0] or column == layout.column("not_fitted_designators"):
        return False
    prefix = names[0].rstrip("0123456789")
    own, following = names[0].removeprefix(prefix), row[column].removeprefix(prefix)
    is_number = following.isdecimal() and following != row[column] and not following.startswith("0")
    return is_number and 0 < len(own) < 9 and len(following) < 9 and 0 < int(following) - int(own) < _NEAR


def fit_widths(reader: PartReader, numbers: list[int], rows: list[Row], journal: Journal) -> list[Row]:
    """The rows at the header's width. Cells beyond it are an error, unless the row's figures are borne out."""
    width = len(reader.layout.headers)
    widths = list(map(len, rows))
    if widths.count(width) == len(rows):
        return rows
    check_limit(journal.file, width * len(rows), MAX_CELLS, "cells")
    usual = max(width, sorted(widths)[(len(widths) - 1) // 2])
    fitted = []
    for number, row in zip(numbers, rows, strict=True):
        if not number & 1023:
            checkpoint()
        if len(row) > width and reader.layout.separator and (len(row) > usual or any(row[width:])):
            _check_long_row(reader, number, row, journal)
            row = (*row[: width - 1], " ".join(filter(None, row[width - 1 :])))
        fitted.append(row[:width] + ("",) * (width - len(row)))
    return fitted


def _check_long_row(reader: PartReader, number: int, row: Row, journal: Journal) -> None:
    layout = reader.layout
    width, counted = len(layout.headers), layout.column("quantity")
    count = NO_COUNT if counted is None else read_count(row[counted], layout.decimal_marks[counted], layout.separator)
    listed = layout.column("designators")
    names = () if listed is None else parse_designators(row[listed], count.number, GLANCE_RANGE).names
    has_figure, has_extra = reader.gives_figure(row), any(row[width:])
    if not any(map(is_numbered, names)) and count.number is None and not has_figure and (names or count.error):
        return  # a footnote, which is dealt with as such
    last_roles = {role for role, columns in layout.roles.items() if width - 1 in columns}
    moves_figure = has_extra and (has_figure or bool(layout.inputs[1:]) or not last_roles.issubset(TEXT_ROLES))
    count_stands = count == NO_COUNT or count.number == len(names) or (counted == 0 and not names)
    said = f"the row has {len(row)} cells and the header {width}"
    if moves_figure or not count_stands or spills(layout, row, names):
        separator = "a tab" if layout.separator == "\t" else f'"{layout.separator}"'
        advice = f"put quotes round a cell that holds {separator}"
        raise journal.error(number, f"{said}, so its columns are shifted ({quote_row(row)}): {advice}")
    kind = "the row has more cells than the header; check that its columns are not shifted"
    journal.warn(number, f"{said}; check that its columns are not shifted", kind)
