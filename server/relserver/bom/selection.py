"""Chooses what to count where a file lists parts twice, or has several sheets."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from operator import is_not

from relserver.bom import fitting
from relserver.bom.designators import is_numbered
from relserver.bom.journal import Journal
from relserver.bom.line_reader import Allowance
from relserver.bom.sections import NoPartsError, Section, read_sections
from relserver.bom.vocabulary import split_words, words
from relserver.errors import InputError, LimitError
from relserver.tables import Sheet, Tables
from relserver.tables.model import shorten

_REPEATED_SHARE = 0.9
_OVERLAP_SHARE = 0.3


@dataclass(slots=True)
class SheetLines:
    """What one sheet gave."""

    name: str
    sections: list[Section]
    journal: Journal
    is_own_board: bool = False


def select(file: str, tables: Tables, overrides: Mapping[str, str], journal: Journal) -> list[SheetLines]:
    """The sheets that make up the BOM, in the file's order. `journal` is told about the rest."""
    allowance = Allowance()
    read: list[SheetLines] = []
    failed: list[tuple[Sheet, InputError]] = []
    shown = [sheet for sheet in tables.sheets if not sheet.hidden] or list(tables.sheets)
    own = [sheet for sheet in shown if sheet.name == "Parts" and "Not Fitted Designators" in sheet.rows[0]]
    for sheet in tables.sheets:
        if not any(sheet is each for each in own or shown):
            journal.note(f'sheet "{shorten(sheet.name)}" passed over: it is {"not the BOM" if own else "hidden"}')
            continue
        sheet_journal = Journal(file, sheet.name)
        try:
            sections = read_sections(sheet, overrides, tables.separator, sheet_journal, allowance)
        except LimitError:
            raise
        except InputError as error:
            failed.append((sheet, error))
        else:
            read.append(SheetLines(sheet.name, _without_repeats(sections, sheet_journal), sheet_journal))
    _check_failures(shown, read, failed, journal)
    return _combine(read, journal)


def _fitted(sections: list[Section]) -> dict[tuple[str, str], str]:
    """What each fitted designator is, by (board, designator)."""
    parts = {}
    for section in sections:
        column, lines = section.layout.column("board"), section.lines
        for row, part, names in zip(lines.cells, lines.parts, lines.designators, strict=True):
            board, text = "" if column is None else row[column].casefold(), part.text
            for name in filter(is_numbered, names):
                parts[board, name.upper()] = (text.value or text.mpn or text.description).casefold()
    return parts


def _without_repeats(sections: list[Section], journal: Journal) -> list[Section]:
    """Drop a section that lists earlier parts again. Of KiCad's two listings, the one with quantities stays."""
    if len(sections) == 1:
        return sections
    kept: list[Section] = []
    seen: dict[tuple[str, str], str] = {}
    for section in sections:
        parts = _fitted([section])
        repeated = sum(seen.get(name) == part for name, part in parts.items())
        if len(kept) == 1 and _sums_up(section, kept[0]):
            _pass_over(section, journal)
            continue
        if not parts or repeated < _REPEATED_SHARE * len(parts):
            kept.append(section)
            seen |= parts
            continue
        dropped = section
        if len(kept) == 1 and len(parts) >= len(seen) and section.has_quantities and not kept[0].has_quantities:
            dropped, kept[0] = kept[0], section
        if parts != seen or dropped is section:
            said = f"rows {dropped.lines.rows[0]} to {dropped.lines.rows[-1]} repeat other rows and were not counted"
            journal.warn(0, said, "a section repeats other rows and was not counted")
        _pass_over(dropped, journal)
    return kept


def _pass_over(section: Section, journal: Journal) -> None:
    for number, row in zip(section.lines.rows, section.lines.cells, strict=True):
        journal.pass_over(number, row, "the same parts are listed in another section")


def _sums_up(section: Section, earlier: Section) -> bool:
    """Whether a section without designators counts the parts of one with them, as Fritzing's shopping list does."""
    if "designators" in section.layout.roles or "designators" not in earlier.layout.roles:
        return False
    return _tally(section) == _tally(earlier)


def _tally(section: Section) -> dict[str, float]:
    tally: dict[str, float] = defaultdict(float)
    for part, quantity in zip(section.lines.parts, section.lines.quantities, strict=True):
        tally[part.text.value or part.text.description or part.text.mpn] += quantity
    return tally


def _is_side_sheet(name: str) -> bool:
    return not words("side_sheets").isdisjoint(split_words(name)) or fitting.is_not_fitted_heading(name)


def _main_sheet(read: list[SheetLines]) -> SheetLines:
    """The first of the likeliest sheets that is not much smaller than the largest of them."""

    def likelihood(sheet: SheetLines) -> tuple[bool, bool]:
        roles = sheet.sections[0].layout.roles
        return not _is_side_sheet(sheet.name), "designators" in roles or "class" in roles

    best = max(map(likelihood, read))
    sizes = [
        (sheet, sum(len(each.lines.rows) for each in sheet.sections)) for sheet in read if likelihood(sheet) == best
    ]
    largest = max(size for _, size in sizes)
    return next(sheet for sheet, size in sizes if 2 * size >= largest)


def _combine(read: list[SheetLines], journal: Journal) -> list[SheetLines]:
    if len(read) == 1:
        return read
    main = _main_sheet(read)
    seen = _identities(main)
    return [sheet for sheet in read if sheet is main or _joins(sheet, main, seen, journal)]


def _check_failures(
    sheets: list[Sheet], read: list[SheetLines], failed: list[tuple[Sheet, InputError]], journal: Journal
) -> None:
    """A fault in the first sheet of parts, or in one with a header that was read elsewhere, is the file's fault."""
    headers = {section.layout.headers for each in read for section in each.sections}
    names_read = {each.name for each in read if not _is_side_sheet(each.name)}
    for sheet, error in failed:
        if isinstance(error, NoPartsError) or (read and (error.field == "columns" or _is_side_sheet(sheet.name))):
            continue
        earlier = takewhile(partial(is_not, sheet), sheets)
        if names_read.isdisjoint(each.name for each in earlier) or not headers.isdisjoint(sheet.rows[:50]):
            raise error
    if not read:
        raise max(failed, key=lambda failure: len(failure[0].rows))[1]
    for sheet, error in failed:
        if isinstance(error, NoPartsError):
            journal.note(f'sheet "{shorten(sheet.name)}" passed over: it lists no parts')
        else:
            journal.warn(0, f'sheet "{shorten(sheet.name)}" was not counted: {error}')


def _identities(sheet: SheetLines) -> dict[tuple[str, str], str]:
    """By designator or, on a sheet that has none, by the part itself."""
    parts = (part for section in sheet.sections for part in set(section.lines.parts))
    return _fitted(sheet.sections) or {("", repr((part.text[1:7], part.class_id))): "" for part in parts}


def _joins(sheet: SheetLines, main: SheetLines, seen: dict[tuple[str, str], str], journal: Journal) -> bool:
    """Whether a further sheet counts: as parts that are not fitted, the rest of the board, or another board."""
    name, main_name = f'sheet "{shorten(sheet.name)}"', f'sheet "{shorten(main.name)}"'
    if fitting.is_not_fitted_heading(sheet.name):
        for section in sheet.sections:
            for line in range(len(section.lines.rows)):
                section.lines.leave_off(line, f"on {name}")
        return True
    parts = _identities(sheet)
    shared = [designator for designator in parts if designator in seen]
    layout, main_layout = sheet.sections[0].layout, main.sections[0].layout
    if "designators" in main_layout.roles:
        is_alike = "designators" in layout.roles and (
            sheet.sections[0].has_quantities or not main.sections[0].has_quantities
        )
        is_alike = is_alike and bool(_fitted(sheet.sections))
    else:
        is_alike = layout.headers == main_layout.headers
    if _is_side_sheet(sheet.name) or not (is_alike or layout.headers == main_layout.headers):
        why = f"it does not look like more of the BOM on {main_name}"
    elif len(shared) <= _OVERLAP_SHARE * len(parts):
        journal.warn(0, f"{name} was counted as more of the board on {main_name}; --sheet reads one sheet alone")
        seen |= parts
        return True
    elif _is_another_board(parts, shared, seen):
        journal.warn(
            0, f"{name} uses the designators of {main_name} for other parts, so it is a board in series with it"
        )
        sheet.is_own_board = main.is_own_board = True
        return True
    else:
        why = f"it repeats parts of {main_name}, as another build would"
    journal.warn(0, f"{name} was not counted: {why}; --sheet reads it instead")
    journal.note(f"{name} passed over: {why}")
    return False


def _is_another_board(
    parts: dict[tuple[str, str], str], shared: list[tuple[str, str]], seen: dict[tuple[str, str], str]
) -> bool:
    """A list of substitutes has no designators of its own, and another build has mostly the same parts."""
    same = sum(parts[designator] == seen[designator] for designator in shared)
    return len(shared) < len(parts) and same < _OVERLAP_SHARE * len(shared)
