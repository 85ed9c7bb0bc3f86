"""A library sheet's bytes to checked entries. Any fault refuses the whole sheet."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from relparts.errors import PartError
from relparts.handbook import Handbook
from relparts.inputs import FACTOR_NAMES, INPUT_NAMES, fold
from relparts.library import ABSENT, Library, key_of
from relparts.library_entry import DESCRIBING_FIELDS, LibraryEntry
from relparts.library_patterns import has_wildcard, unescape
from relparts.part import PartText
from relserver.cancellation import checkpoint
from relserver.errors import InputError
from relserver.library.cells import NOTHING, unguard
from relserver.library.checking import check_count, check_entry
from relserver.library.columns import CLASS_LIST_SHEET, NOT_ELECTRICAL, header_of, role_of
from relserver.tables import Row, Sheet, Tables, decimal_mark, is_ambiguous, parse_number, read_tables
from relserver.tables.model import locate, shorten

_NAMING_ROLES = frozenset({"part_number", *DESCRIBING_FIELDS})
_RATE_ROLES = ("fit", "fpmh", "mtbf")
_NUMBER_ROLES = FACTOR_NAMES.union(_RATE_ROLES)
_FACT_ROLES = _NUMBER_ROLES | INPUT_NAMES | {"class_id", "quality", "confirm"}
_YES = frozenset({"yes", "y", "x", "1", "true", "ok", "ja", "wahr", "oui", "vrai", "si", "sí", "是", "✓", "✔"})
_NO = frozenset({"", "no", "n", "0", "false", "nein", "falsch", "non", "faux", "否"})
_UNITS = {"fit": r"\s*fits?$", "fpmh": r"\s*fpmh$", "mtbf": r"\s*h(?:ours?|rs?)?$"}
_HEADER_WITHIN_ROWS = 100
_FAULTS_SHOWN = 8


@dataclass
class Import:
    """What a sheet comes to."""

    entries: list[LibraryEntry] = field(default_factory=list)
    skipped_rows: int = 0
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _Table:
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


def read_library_sheet(
    handbook: Handbook, library: Library, name: str, content: bytes, *, sheet: str = "", encoding: str = ""
) -> Import:
    """The entries of every sheet that has a library's header. `library` tells which review rows were left alone."""
    tables = read_tables(name, content, sheet=sheet, encoding=encoding)
    check_count(sum(len(each.rows) - 1 for each in tables.sheets), "content")
    result = Import(warnings=[*tables.warnings, *(f"{name}: {note}" for note in tables.notes)])
    seen: dict[str, tuple[str, LibraryEntry]] = {}
    faults: list[str] = []
    for table in _find_tables(name, tables, result.warnings, chosen=bool(sheet)):
        mark = _decimal_mark(table, tables.separator)
        for number, row in table.body():
            checkpoint()
            place = locate(name, table.sheet.name, number)
            try:
                entry = _read_row(handbook, _cells(table, row), mark)
            except ValueError as error:
                faults.append(f"{place}: {error}")
                continue
            if entry is None or ("guess" in table.roles and _was_left_alone(library, entry)):
                result.skipped_rows += 1
                continue
            first_place, first = seen.setdefault(key_of(entry), (place, entry))
            if first.facts != entry.facts:
                earlier = first_place.removeprefix(f"{name}, ")
                faults.append(f'{place}: "{shorten(entry.name)}" is also on {earlier}, which says otherwise')
            elif first is not entry:
                result.skipped_rows += 1
    if faults:
        more = [f"and {len(faults) - _FAULTS_SHOWN:,} more"] if len(faults) > _FAULTS_SHOWN else []
        raise InputError(" | ".join([*faults[:_FAULTS_SHOWN], *more, "nothing was imported"]), "content")
    result.entries = [entry for _, entry in seen.values()]
    return result


def _find_tables(name: str, tables: Tables, warnings: list[str], *, chosen: bool) -> list[_Table]:
    found = []
    for sheet in tables.sheets:
        place = locate(name, sheet.name)
        if sheet.hidden and not chosen:
            warnings.append(f"{place} is hidden and was passed over; --sheet reads it")
        elif table := _find_table(name, sheet):
            found.append(table)
            if unknown := [shorten(header) for header in table.header if header and not role_of(header)]:
                warnings.append(f"{place}: these columns were passed over: {', '.join(unknown[:20])}")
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


def _find_table(name: str, sheet: Sheet) -> _Table | None:
    for index, row in enumerate(sheet.rows[:_HEADER_WITHIN_ROWS]):
        found = [(role, at) for at, header in enumerate(row) if (role := role_of(header)) and role != "context"]
        roles = dict(found)
        if _NAMING_ROLES.isdisjoint(roles) or _FACT_ROLES.isdisjoint(roles):
            continue
        for role, at in found:
            if roles[role] != at:
                place = locate(name, sheet.name, sheet.numbers[index])
                raise InputError(
                    f'{place}: the columns "{row[at]}" and "{row[roles[role]]}" mean the same: rename one', "content"
                )
        return _Table(sheet, index, roles)
    return None


def _decimal_mark(table: _Table, separator: str) -> str | None:
    """None for a workbook, whose numbers arrive with a point whatever its text cells use."""
    if not separator:
        return None
    columns = [at for role, at in table.roles.items() if role in _NUMBER_ROLES]
    return decimal_mark((row[at] for _, row in table.body() for at in columns if at < len(row)), separator)


def _cells(table: _Table, row: Row) -> dict[str, str]:
    """The cells that hold anything, by role."""
    if extra := next(filter(None, row[len(table.header) :]), ""):
        raise ValueError(
            f'"{shorten(extra)}" is beyond the last column: put quotes round a cell that holds a separator'
        )
    return {
        role: unguard(row[at])
        for role, at in table.roles.items()
        if at < len(row) and row[at] and not (role in _FACT_ROLES and row[at].lower() in NOTHING)
    }


def _read_row(handbook: Handbook, cells: dict[str, str], mark: str | None) -> LibraryEntry | None:
    """None for a row that says nothing about its part."""
    class_id = _class_of(cells)
    not_electrical = fold(class_id) == fold(NOT_ELECTRICAL)
    names = ("part_number",) if "part_number" in cells else DESCRIBING_FIELDS  # Beside a number, the rest is context.
    texts = {role: cells[role] for role in (*names, "manufacturer", "quality", "source", "note") if role in cells}
    entry = LibraryEntry(
        class_id="" if not_electrical else class_id,
        rate_fpmh=_rate_fpmh(cells, mark),
        not_electrical=not_electrical,
        inputs=tuple((role, text) for role, text in cells.items() if role in INPUT_NAMES),
        factors=tuple((role, _number(role, text, mark)) for role, text in cells.items() if role in FACTOR_NAMES),
        **texts,
    )
    if not class_id and _is_overwritten(handbook, cells):
        raise ValueError(f'Guess was changed to "{shorten(cells["guess"])}": put it under Class, or yes under Confirm')
    return check_entry(handbook, entry) if entry.has_facts else None


def _is_overwritten(handbook: Handbook, cells: Mapping[str, str]) -> bool:
    """Whether a correction was typed over the guess, where it would be skipped with the rows that were left alone."""
    guessed = handbook.classes.get(cells.get("guess", "").lower())
    if guessed is None:
        return "guess" in cells
    label = fold(cells.get("guess_label", ""))
    return label != fold(guessed.label) and any(label == fold(other.label) for other in handbook.classes.values())


def _was_left_alone(library: Library, entry: LibraryEntry) -> bool:
    """A review sheet repeats what the library already has for a part, so that an import does not lose it."""
    if has_wildcard(entry.name):
        return False
    number, value, footprint, description, prefix = (unescape(text).replace(ABSENT, "") for text in entry[:5])
    known = library.find(PartText((prefix,), value, footprint, description, number))
    return known is not None and (known.facts, known.source, known.note) == (entry.facts, entry.source, entry.note)


def _class_of(cells: Mapping[str, str]) -> str:
    """A guess counts only where the user has confirmed it."""
    answer = cells.get("confirm", "").casefold()
    if answer not in _YES and answer not in _NO:
        raise ValueError(f'Confirm "{shorten(cells["confirm"])}" must be yes, no or empty')
    if answer in _YES:
        class_id = cells.get("class_id") or cells.get("guess", "")
        if not class_id and not any(role in cells for role in _RATE_ROLES):
            raise ValueError("there is no guess to confirm: fill in Class or FIT")
        return class_id
    if cells.get("certainty", "").casefold() == "assumed" and "class_id" in cells:
        raise ValueError(f'the class "{shorten(cells["class_id"])}" is only assumed: clear Certainty to confirm it')
    return cells.get("class_id", "")


def _rate_fpmh(cells: Mapping[str, str], mark: str | None) -> float | None:
    given = [role for role in _RATE_ROLES if role in cells]
    if not given:
        return None
    if len(given) > 1:
        both = " and ".join(f'{header_of(role)} "{shorten(cells[role])}"' for role in given)
        raise ValueError(f"{both} each give the failure rate: keep one")
    role = given[0]
    number = _number(role, re.sub(_UNITS[role], "", cells[role], flags=re.IGNORECASE), mark)
    if role == "mtbf":
        if number == 0:
            raise ValueError(f'MTBF "{shorten(cells[role])}" must be above 0')
        return 1e6 / number
    return fit_to_fpmh(number) if role == "fit" else number


def fit_to_fpmh(fit: float) -> float:
    """Moves the decimal point, where a division would leave 0.0041 as 0.0040999999999999995.

    >>> fit_to_fpmh(4.1)
    0.0041
    """
    return float(Decimal(repr(fit)).scaleb(-3))


def _number(role: str, text: str, mark: str | None) -> float:
    if mark == "" and is_ambiguous(text):
        raise PartError(
            f'{header_of(role)} "{text}" may be a decimal or have a thousands separator: drop the separator, or add a 0'
        )
    try:
        number = parse_number(text, mark or "")
    except ValueError as error:
        raise PartError(f"{header_of(role)} {error}") from None
    if number < 0:
        raise PartError(f'{header_of(role)} "{shorten(text)}" must be 0 or more')
    return number
