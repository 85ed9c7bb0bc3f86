"""What an entry must be before it is stored."""

import re
from functools import lru_cache

from relparts.errors import PartError
from relparts.grades import quality_number
from relparts.handbook import Handbook
from relparts.inputs import factor_for_column, input_for_column, is_grade, read_input
from relparts.library import is_rounded, key_of
from relparts.library_entry import DESCRIBING_FIELDS, LibraryEntry
from relparts.library_patterns import literal_runs
from relparts.part import Factors, Pairs
from relparts.rating import check_factors, rate_part
from relparts.rating_types import Conditions, Part
from relserver.bom.vocabulary import fold, words
from relserver.errors import LimitError
from relserver.library.cells import NOTHING, plain
from relserver.tables.model import shorten

_SPREADSHEET_ERROR = re.compile(r"#(N/A|NOT CALCULATED|[A-Z/0]+[!?])")
MAX_ENTRIES_AT_ONCE = 1_000_000
MAX_NAME_CHARACTERS = 200
MAX_TEXT_CHARACTERS = 4000
_MAX_KEY_BYTES = 2000  # PostgreSQL cannot index much more.
_MAX_RATE_FPMH = 1e9
_NAME_FIELDS = ("part_number", *DESCRIBING_FIELDS)
_TEXT_FIELDS = (*_NAME_FIELDS, "manufacturer", "class_id", "quality", "source", "note")


def check_count(count: int, field: str) -> None:
    if count > MAX_ENTRIES_AT_ONCE:
        raise LimitError(f"{count:,} entries at once is over the limit of {MAX_ENTRIES_AT_ONCE:,}", field)


def tidied(entry: LibraryEntry) -> LibraryEntry:
    """The entry with its texts as a sheet can hold them, so that an export loses nothing."""
    texts = {field: plain(text) for field in _TEXT_FIELDS if (text := getattr(entry, field))}
    return entry._replace(**texts)  # type: ignore[arg-type]


def check_entry(handbook: Handbook, entry: LibraryEntry) -> LibraryEntry:
    """The entry as it is to be stored, or PartError."""
    _check_name(entry)
    if not entry.has_facts:
        raise PartError("give a class, a failure rate, a grade, an input or a factor, or mark it not electrical")
    if entry.not_electrical and entry._replace(not_electrical=False).has_facts:
        raise PartError("a part that is not electrical has no class, rate, grade, input or factor", "not_electrical")
    if entry.rate_fpmh is not None:
        if not 0 <= entry.rate_fpmh <= _MAX_RATE_FPMH:
            limits = f"must be from 0 to {_MAX_RATE_FPMH:g}"
            raise PartError(f"the failure rate {entry.rate_fpmh:g} fpmh {limits}", "unit_failure_rate_fpmh")
        if entry.factors:
            raise PartError("a known failure rate is never rescaled: give the rate or factors, not both", "factors")
    class_id, inputs, factors = _check_model(handbook, entry.class_id, entry.quality, entry.inputs, entry.factors)
    return entry._replace(class_id=class_id, inputs=inputs, factors=factors)


def is_total(part_number: str) -> bool:
    """Whether the text labels a row of sums.

    >>> is_total("Total:"), is_total("SUM110N04")
    (True, False)
    """
    return fold(part_number).rstrip(":") in words("totals")


def _check_name(entry: LibraryEntry) -> None:
    for field in _TEXT_FIELDS:
        limit = MAX_NAME_CHARACTERS if field in _NAME_FIELDS else MAX_TEXT_CHARACTERS
        if len(text := getattr(entry, field)) > limit:
            raise PartError(f'{field.replace("_", " ")} "{shorten(text)}" has over {limit:,} characters', field)
    if entry.part_number and any(getattr(entry, field) for field in DESCRIBING_FIELDS):
        raise PartError(
            "give a part number, or else a value, footprint, description or prefix for lines that have none",
            "part_number",
        )
    if not entry.name or is_total(entry.part_number):
        raise PartError("give a part number, or a value, footprint, description or prefix", "part_number")
    if is_rounded(entry.part_number):
        raise PartError(
            f'the part number "{entry.part_number}" was rounded by a spreadsheet: type it again, as text', "part_number"
        )
    if _SPREADSHEET_ERROR.fullmatch(entry.part_number):
        raise PartError(f'the part number "{entry.part_number}" is the error of a formula', "part_number")
    key = key_of(entry)
    if not "".join(literal_runs(key)).strip():
        raise PartError(f'"{entry.name}" would match every part: a pattern needs some fixed text', "part_number")
    if len(key.encode()) > _MAX_KEY_BYTES:
        raise PartError(f'"{shorten(entry.name)}" has over {_MAX_KEY_BYTES:,} bytes', "part_number")


@lru_cache(maxsize=4096)
def _check_model(
    handbook: Handbook, class_id: str, quality: str, inputs: Pairs, factors: Factors
) -> tuple[str, Pairs, Factors]:
    """The class, inputs and factors under their own names, the last two sorted."""
    inputs = tuple(sorted((input_for_column(name) or name, plain(text)) for name, text in inputs))
    factors = tuple(sorted((factor_for_column(name) or name, value) for name, value in factors))
    for name, text in inputs:
        read_input(name, text)
        if text.lower() in NOTHING:
            raise PartError(f'{name} "{text}" says nothing: leave it out', name)
    check_factors(factors)
    if len(dict(inputs)) < len(inputs) or len(dict(factors)) < len(factors):
        raise PartError("an input or a factor is given twice, under two of its names", "inputs")
    if class_id:
        class_id = handbook.find_class(class_id).id
        _check_rating(handbook, Part(class_id, quality, factors, library=inputs))
    elif quality and not is_grade(quality) and quality_number(quality) is None:
        raise PartError(f'quality "{shorten(quality)}" is not a grade such as B-1, JANTX, M or commercial', "quality")
    return class_id, inputs, factors


def _check_rating(handbook: Handbook, part: Part) -> None:
    """An entry must never be the reason that a later prediction fails, by either method."""
    for stress in (False, True):
        rate_part(handbook, part, Conditions(stress=stress))


def doubts(entries: list[LibraryEntry]) -> list[str]:
    """Warnings about entries that are allowed but that a reviewer would question."""
    kinds = {
        "a failure rate with no source": [e for e in entries if e.rate_fpmh is not None and not e.source],
        "a failure rate of 0": [e for e in entries if e.rate_fpmh == 0],
    }
    return [
        f"{what}: {shorten(found[0].name)}" + (f" and {len(found) - 1:,} more" if found[1:] else "")
        for what, found in kinds.items()
        if found
    ]
