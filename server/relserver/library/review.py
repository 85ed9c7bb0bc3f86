"""The parts of some boards that have no rate or only a guessed class, as a sheet to fill in and import.

A guess stands in a column of its own, which an import takes only from rows that the user has confirmed.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

from relparts.library import ABSENT, Library, describing_texts, has_amount, is_part_number, key_of
from relparts.library_entry import DESCRIBING_FIELDS, LibraryEntry
from relparts.library_patterns import escape, fold
from relparts.part import PartText
from relserver.board.parts import RatedPart
from relserver.board.prediction import RatedBoard
from relserver.cancellation import checkpoint
from relserver.library.cells import plain
from relserver.library.writing import Cells, Page, entry_cells, make_page
from relserver.tables.model import shorten

_ROLES = (
    *("Found in", "part_number", "value", "guess", "guess_label", "confirm", "class_id", "fit", "source"),
    *("Alternatives", "Units", "FPMH at stake", "Why", "BOM text"),
    *("footprint", "description", "prefix", "manufacturer", "quality", "note"),
)
_NAME_CHARACTERS = 120
_CONTEXT_CHARACTERS = 400
_PLACES_SHOWN = 6
_LINES_NAMED = 10


@dataclass(frozen=True, slots=True)
class Review:
    page: Page
    unrated_parts: int
    assumed_parts: int
    warnings: list[str]


@dataclass(slots=True)
class _Doubt:
    """All the lines that one entry would settle."""

    name: LibraryEntry
    part: RatedPart
    units: float = 0.0
    at_stake_fpmh: float = 0.0
    """How far the rate of these lines moves over their plausible classes."""
    places: list[str] = field(default_factory=list)


def review_boards(library: Library, boards: Sequence[RatedBoard]) -> Review:
    """The unrated parts first, then the guesses that move the rate most."""
    ambiguous = _ambiguous_keys(boards)
    doubts: dict[str, _Doubt] = {}
    left_out: dict[str, list[str]] = defaultdict(list)
    for board, index, part in _doubtful_parts(boards):
        name = _name_for(library, part.source.text, ambiguous)
        if part.source.class_id and not part.source.class_assumed:
            left_out["gives a class that has no rate here, and so needs a FIT in the BOM"] += _rows(board, index)
        elif name is None:
            left_out["has no part number, value, footprint or description to be known by"] += _rows(board, index)
        else:
            doubt = doubts.setdefault(key_of(name), _Doubt(name, part))
            low, high = part.range_fpmh or (0.0, 0.0)
            doubt.part = part if part.status == "unrated" else doubt.part
            doubt.units += board.quantities[index]
            doubt.at_stake_fpmh += board.quantities[index] * (high - low)
            doubt.places += islice(_places(board, index, several=len(boards) > 1), _PLACES_SHOWN + 1)
    ordered = sorted(doubts.values(), key=lambda doubt: (doubt.part.status != "unrated", -doubt.at_stake_fpmh))
    unrated = sum(doubt.part.status == "unrated" for doubt in ordered)
    page = make_page("Review", _ROLES, [_cells(library, doubt) for doubt in ordered])
    warnings = [f"left out, as the line {why}: {_some(rows, _LINES_NAMED, '; ')}" for why, rows in left_out.items()]
    return Review(page, unrated, len(ordered) - unrated, warnings)


def _doubtful_parts(boards: Sequence[RatedBoard]) -> Iterator[tuple[RatedBoard, int, RatedPart]]:
    for board in boards:
        for index, part in enumerate(board.parts):
            if (part.status == "unrated" or part.is_assumed) and part.basis != "interconnect":
                checkpoint()
                yield board, index, part


def _ambiguous_keys(boards: Sequence[RatedBoard]) -> set[str]:
    """Where value, footprint and prefix are the same on lines that came to different classes."""
    classes: dict[str, set[str]] = defaultdict(set)
    for part in chain.from_iterable(board.parts for board in boards):
        if part.status != "not_fitted" and not is_part_number(part.source.text.mpn):
            classes[key_of(_described(part.source.text)._replace(description=""))].add(part.class_id)
    return {key for key, found in classes.items() if len(found) > 1}


def _pattern_for(cell: str) -> str:
    cell = plain(cell)
    return escape(cell[:_NAME_CHARACTERS]) + ("*" if len(cell) > _NAME_CHARACTERS else "")


def _described(text: PartText) -> LibraryEntry:
    return LibraryEntry("", *map(_pattern_for, describing_texts(text)))  # type: ignore[arg-type]


def _name_for(library: Library, text: PartText, ambiguous: set[str]) -> LibraryEntry | None:
    """An entry with no facts that picks out this part, and as little else as can be."""
    is_bare = describing_texts(text)[:-1] == (ABSENT,) * (len(DESCRIBING_FIELDS) - 1)
    if text.mpn and (is_bare or escape(fold(text.mpn)) in library.entries):
        return LibraryEntry(_pattern_for(text.mpn))
    if number := next(filter(is_part_number, (text.mpn, *text.supplier_numbers)), None):
        return LibraryEntry(_pattern_for(number))
    if is_bare:
        return None
    whole = _described(text)
    short = whole._replace(description="")
    # "10u" in a 1206 may be ceramic or tantalum, and then only the description tells them apart.
    return whole if not text.value or has_amount(text) or key_of(short) in ambiguous else short


def _cells(library: Library, doubt: _Doubt) -> Cells:
    """What the library has for the part is repeated, since the row will take its place."""
    part, text = doubt.part, doubt.part.source.text
    known = library.find(text) or LibraryEntry()
    entry = known._replace(**{name: getattr(doubt.name, name) for name in ("part_number", *DESCRIBING_FIELDS)})
    context = {
        "Found in": _some(doubt.places, _PLACES_SHOWN, ", "),
        "Why": "; ".join(part.evidence if part.rating else (*part.assumptions, *part.evidence)),
        "BOM text": " | ".join(filter(None, (text.mpn, text.description, text.symbol, text.notes))),
        "manufacturer": text.manufacturer,
    }
    cells: dict[str, str | float] = {"Units": doubt.units}
    if entry.part_number:
        context |= {"value": text.value, "footprint": text.footprint}
    if part.rating:
        context |= {"guess": part.class_id, "guess_label": part.class_label}
        context["Alternatives"] = ", ".join(part.alternatives)
        cells["FPMH at stake"] = float(f"{doubt.at_stake_fpmh:.3g}")
    cells |= {role: shorten(plain(cell), _CONTEXT_CHARACTERS) for role, cell in context.items() if cell}
    return cells | entry_cells(entry)


def _rows(board: RatedBoard, index: int) -> list[str]:
    return [board.place(line) for line in board.lines[index]]


def _places(board: RatedBoard, index: int, *, several: bool) -> Iterator[str]:
    """A part's designators, or its rows where it has none."""
    lead = f"{board.bom.name} " if several else ""
    for line in board.lines[index]:
        for name in board.bom.designators[line] or (f"row {board.bom.rows[line]}",):
            yield lead + name
            lead = ""


def _some(names: Sequence[str], most: int, separator: str) -> str:
    return separator.join(names[:most]) + (" and more" if len(names) > most else "")
