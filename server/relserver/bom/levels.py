"""An indented BOM: quantities multiply downward, and a line with lines below it is an assembly."""

import re

from relserver.bom.counts import MAX_QUANTITY
from relserver.bom.journal import Journal
from relserver.bom.lines import Lines
from relserver.bom.model import BomPart
from relserver.cancellation import checkpoint
from relserver.tables.model import shorten

_PART_PREFIXES = frozenset({"R", "C", "L", "D", "Q", "U", "IC", "J", "K", "SW"})


def apply_levels(lines: Lines, column: int, journal: Journal) -> None:
    """Multiply the quantities out, in place."""
    cells = [row[column] for row in lines.cells]
    is_outline = any(re.fullmatch(r"[0-9]+(?:\.0*[1-9][0-9]*)+\.?", cell) for cell in set(cells))
    depths = {cell: _depth(cell, is_outline) for cell in set(cells)}
    assemblies: dict[BomPart, BomPart] = {}
    above: list[tuple[int, int]] = []  # (depth, line)
    for line, cell in enumerate(cells):
        if not line & 4095:
            checkpoint()
        row, depth = lines.rows[line], depths[cell]
        if depth is None:
            raise journal.error(row, f'level "{shorten(cell)}" must be a whole number, or like 1.2.3')
        while above and above[-1][0] >= depth:
            above.pop()
        if above:
            parent_depth, parent = above[-1]
            if depth > parent_depth + 1:
                journal.warn(row, f"level {cell} follows level {cells[parent]}", "a level is skipped")
            if parent == line - 1 and not (part := lines.parts[parent]).mark:
                if part.rate_fpmh is None and (part.class_id or not _PART_PREFIXES.isdisjoint(part.text.prefixes)):
                    journal.warn(lines.rows[parent], "a deeper level follows, so this is an assembly and adds no rate")
                assembly = part._replace(mark="assembly", reason="lines of a deeper level follow it")
                lines.parts[parent] = assemblies.setdefault(part, assembly)
            if lines.parts[parent].mark == "not_fitted":
                lines.leave_off(line, "its assembly is not fitted")
            lines.quantities[line] *= lines.quantities[parent]
            if lines.quantities[line] > MAX_QUANTITY:
                raise journal.error(row, f"the quantities down to here multiply to more than {MAX_QUANTITY:g}")
        above.append((depth, line))


def _depth(cell: str, is_outline: bool) -> int | None:
    """The depth of 2, ..2 or, in an outline, 1.4.

    >>> _depth("..2", False), _depth("2.0", False), _depth("1.4", True), _depth("3", True)
    (2, 2, 2, 1)
    """
    if is_outline:
        if not re.fullmatch(r"[0-9]+(?:\.[0-9]+)*\.?", cell):
            return None
        return 0 if cell == "0" else len(cell.removesuffix(".0").rstrip(".").split("."))
    match = re.fullmatch(r"(?:[.+> ]*|--+)([0-9]{1,6})(?:[.,]0+)?", cell)
    return int(match[1]) if match else None
