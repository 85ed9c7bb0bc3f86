"""A library sheet's bytes to checked entries. Any fault refuses the whole sheet."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from relparts.handbook import Handbook
from relparts.inputs import FACTOR_NAMES, INPUT_NAMES, fold
from relparts.library import ABSENT, Library, key_of
from relparts.library_entry import DESCRIBING_FIELDS, LibraryEntry
from relparts.library_patterns import has_wildcard, unescape
from relparts.part import PartText
from relserver.cancellation import checkpoint
from relserver.errors import InputError
from relserver.library.checking import check_count, check_entry, is_total
from relserver.library.columns import NOT_ELECTRICAL, RATE_ROLES, header_of
from relserver.library.layout import find_tables
from relserver.tables import is_ambiguous, parse_number, read_tables
from relserver.tables.model import locate, shorten

_YES = frozenset({"yes", "y", "x", "1", "true", "ok", "ja", "wahr", "oui", "vrai", "si", "sí", "是", "✓", "✔"})
_NO = frozenset({"", "no", "n", "0", "false", "nein", "falsch", "non", "faux", "否"})
_UNITS = {"fit": r"\s*fits?$", "fpmh": r"\s*fpmh$", "mtbf": r"\s*h(?:ours?|rs?)?$"}
_FAULTS_SHOWN = 8


@dataclass
class Import:
    """What a sheet comes to."""

    entries: list[LibraryEntry] = field(default_factory=list)
    skipped_rows: int = 0
    warnings: list[str] = field(default_factory=list)


def read_library_sheet(
    handbook: Handbook, library: Library, name: str, content: bytes, *, sheet: str = "", encoding: str = ""
) -> Import:
    """The entries of every sheet that has a library's header. `library` tells which review rows were left alone."""
    tables = read_tables(name, content, sheet=sheet, encoding=encoding)
    check_count(sum(len(each.rows) - 1 for each in tables.sheets), "content")
    result = Import(warnings=[*tables.warnings, *(f"{name}: {note}" for note in tables.notes)])
    seen: dict[str, tuple[str, LibraryEntry]] = {}
    faults: list[str] = []
    for table in find_tables(name, tables, result.warnings, chosen=bool(sheet)):
        mark, is_review = table.decimal_mark(tables.separator), "guess" in table.roles
        idle_rows = []
        for number, row in table.body():
            checkpoint()
            place = locate(name, table.sheet.name, number)
            try:
                entry = _read_row(handbook, table.cells(row), mark)
            except ValueError as error:
                faults.append(f"{place}: {error}")
                continue
            if entry is None or (is_review and _was_left_alone(library, entry)):
                idle_rows.append(number)
                continue
            first_place, first = seen.setdefault(key_of(entry), (place, entry))
            if first.facts != entry.facts:
                earlier = first_place.removeprefix(f"{name}, ")
                faults.append(f'{place}: "{shorten(entry.name)}" is also on {earlier}, which says otherwise')
            elif first is not entry:
                idle_rows.append(number)
        result.skipped_rows += len(idle_rows)
        if idle_rows and not is_review:
            rows = shorten(", ".join(map(str, idle_rows)))
            result.warnings.append(f"{locate(name, table.sheet.name)}: rows that add nothing about a part: {rows}")
    if faults:
        more = [f"and {len(faults) - _FAULTS_SHOWN:,} more"] if len(faults) > _FAULTS_SHOWN else []
        raise InputError(" | ".join([*faults[:_FAULTS_SHOWN], *more, "nothing was imported"]), "content")
    result.entries = [entry for _, entry in seen.values()]
    return result


def _read_row(handbook: Handbook, cells: dict[str, str], mark: str | None) -> LibraryEntry | None:
    """None for a row that says nothing about its part."""
    if is_total(cells.get("part_number", "")):
        return None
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
        if not class_id and not any(role in cells for role in RATE_ROLES):
            raise ValueError("there is no guess to confirm: fill in Class or FIT")
        return class_id
    if cells.get("certainty", "").casefold() == "assumed" and "class_id" in cells:
        raise ValueError(f'the class "{shorten(cells["class_id"])}" is only assumed: clear Certainty to confirm it')
    return cells.get("class_id", "")


def _rate_fpmh(cells: Mapping[str, str], mark: str | None) -> float | None:
    given = [role for role in RATE_ROLES if role in cells]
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
        raise ValueError(
            f'{header_of(role)} "{text}" may be a decimal or have a thousands separator: drop the separator, or add a 0'
        )
    try:
        number = parse_number(text, mark or "")
    except ValueError as error:
        raise ValueError(f"{header_of(role)} {error}") from None
    if number < 0:
        raise ValueError(f'{header_of(role)} "{shorten(text)}" must be 0 or more')
    return number
