"""Where in a file the library's tables are, and which column is which."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from relparts.inputs import FACTOR_NAMES, INPUT_NAMES
from relparts.library_entry import DESCRIBING_FIELDS
from relserver.errors import InputError
from relserver.library.cells import NOTHING, unguard
from relserver.library.columns import CLASS_LIST_SHEET, RATE_ROLES, role_of
from relserver.tables import Row, Sheet, Tables, decimal_mark
from relserver.tables.model import locate, shorten

_NAMING_ROLES = frozenset({"part_number", *DESCRIBING_FIELDS})
_NUMBER_ROLES = FACTOR_NAMES.union(RATE_ROLES)
_FACT_ROLES = _NUMBER_ROLES | INPUT_NAMES | {"class_id", "quality", "confirm"}
_REMARK_ROLES = frozenset({"manufacturer", "note", "context"})
"""Of two such columns the first is taken. Any other role twice is an error, since the choice would matter."""
_HEADER_WITHIN_ROWS = 100
_COLUMNS_NAMED = 20


@dataclass(frozen=True)
class Table:
    """A sheet that has a library's header."""

    sheet: Sheet
    header_index: int
    roles: Mapping[str, int]
    """The column of each role."""

    @property
    def header(self) -> Row:
        return self.sheet.rows[self.header_index]

    def body(self) -> Iterator[tuple[int, Row]]:
        """The rows below the header, without its repeats."""
        start, header = self.header_index + 1, self.header
        rows = zip(self.sheet.numbers[start:], self.sheet.rows[start:], strict=True)
        return ((number, row) for number, row in rows if row != header)

    def cells(self, row: Row) -> dict[str, str]:
        """The cells that hold anything, by role. ValueError for a row that is longer than the header."""
        if extra := next(filter(None, row[len(self.header) :]), ""):
            raise ValueError(f'"{shorten(extra)}" is beyond the last column: quote any cell that holds a separator')
        return {
            role: unguard(row[at])
            for role, at in self.roles.items()
            if at < len(row) and row[at] and not (role in _FACT_ROLES and row[at].lower() in NOTHING)
        }

    def decimal_mark(self, separator: str) -> str | None:
        """Empty if the numbers do not show it. None for a workbook, where each cell has to speak for itself."""
        if not separator:
            return None
        columns = [at for role, at in self.roles.items() if role in _NUMBER_ROLES]
        return decimal_mark((row[at] for _, row in self.body() for at in columns if at < len(row)), separator)

    def unread_columns(self) -> list[str]:
        return [
            shorten(header) or f"column {at + 1}, which has no header"
            for at, header in enumerate(self.header)
            if at not in self.roles.values()
            and role_of(header) != "context"
            and any(at < len(row) and row[at] for _, row in self.body())
        ]


def find_tables(name: str, tables: Tables, warnings: list[str], *, chosen: bool) -> list[Table]:
    """At least one. Whatever is passed over is added to `warnings`. A hidden sheet counts only if it was `chosen`."""
    found = []
    for sheet in tables.sheets:
        place = locate(name, sheet.name)
        if sheet.hidden and not chosen:
            warnings.append(f"{place} is hidden and was passed over; --sheet reads it")
        elif table := _find_table(name, sheet):
            found.append(table)
            if unread := table.unread_columns():
                warnings.append(f"{place}: these columns were passed over: {'; '.join(unread[:_COLUMNS_NAMED])}")
        elif sheet.name != CLASS_LIST_SHEET:
            warnings.append(f"{place} has no header of a library and was passed over")
    if not found:
        first = tables.sheets[0]
        cells = shorten(", ".join(first.rows[0]))
        raise InputError(
            f"{name}: no row has the headers of a library: Part Number (or Value and Footprint), and at least one of "
            f'Class, FIT, FPMH, MTBF, Quality or an input. Row {first.numbers[0]} is "{cells}"',
            "content",
        )
    return found


def _find_table(name: str, sheet: Sheet) -> Table | None:
    for index, row in enumerate(sheet.rows[:_HEADER_WITHIN_ROWS]):
        found = [(role, at) for at, header in enumerate(row) if (role := role_of(header))]
        roles = dict(reversed(found))
        if _NAMING_ROLES.isdisjoint(roles) or _FACT_ROLES.isdisjoint(roles):
            continue
        for role, at in found:
            if roles[role] != at and role not in _REMARK_ROLES:
                place = locate(name, sheet.name, sheet.numbers[index])
                raise InputError(
                    f'{place}: the columns "{row[roles[role]]}" and "{row[at]}" mean the same: rename one', "content"
                )
        return Table(sheet, index, roles)
    return None
