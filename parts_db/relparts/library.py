"""The parts library as it stood at one moment, and which of its entries holds for a BOM line."""

import re
from collections.abc import Mapping
from functools import cached_property

from relparts.library_entry import DESCRIBING_FIELDS, LibraryEntry
from relparts.library_patterns import PatternIndex, escape, fold, has_wildcard
from relparts.part import PartText

ABSENT = "(none)"
"""In a describing field: the line must leave that field empty."""

_BETWEEN_FIELDS = "\t"  # Folded text has none, so no wildcard can reach from one field into the next.
_AMOUNT = re.compile(
    r"\d+(?:[.,]\d+)? ?(?:[pnuµμ]\d?|[mkgrv]\d{0,2})? ?(?:f|h|ω|r|ohms?|hz|v|a|w)?(?:$|[\s/,;_@(])", re.IGNORECASE
)
_PREFIXES_OF_AMOUNTS = frozenset({"C", "FB", "L", "R", "RN", "RT", "RV"})
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?[Ee]\+\d\d")


def key_of(entry: LibraryEntry) -> str:
    """What makes two entries the same entry. Keys are kept in databases, so a change here needs a migration."""
    if entry.part_number:
        return fold(entry.part_number)
    return _BETWEEN_FIELDS.join(fold(getattr(entry, field)) or "*" for field in DESCRIBING_FIELDS)


def is_part_number(text: str) -> bool:
    """Whether a cell can name one part, unlike "TBD", "any" or "generic"."""
    return any(map(str.isdigit, text)) and not is_rounded(text)


def is_rounded(text: str) -> bool:
    """Whether a spreadsheet has taken a long part number for an amount, and kept only its first digits.

    >>> is_rounded("7.44771E+11"), is_rounded("1E5")
    (True, False)
    """
    return _ROUNDED.fullmatch(text) is not None


def describing_texts(text: PartText) -> tuple[str, ...]:
    """What a line has for each of the DESCRIBING_FIELDS."""
    cells = (text.value, text.footprint, text.description or text.notes or text.symbol, ",".join(text.prefixes))
    return tuple(cell.strip() or ABSENT for cell in cells)


def has_amount(text: PartText) -> bool:
    """Whether a line's value is an amount, which a part number such as 1N* or 3000 must not match.

    >>> [has_amount(PartText(("U",), value)) for value in ("1nF", "2n2 50V", "1N4148", "4N25", "555")]
    [True, True, False, False, False]
    """
    if text.value.isdigit():
        return not _PREFIXES_OF_AMOUNTS.isdisjoint(text.prefixes)
    return _AMOUNT.match(text.value) is not None


class Library:
    """An unchanging set of entries, by key. `version` is a hash of them."""

    def __init__(self, version: str, entries: Mapping[str, LibraryEntry]) -> None:
        self.version = version
        self.entries = entries

    @cached_property
    def sorted_keys(self) -> list[str]:
        return sorted(self.entries)

    def find(self, text: PartText) -> LibraryEntry | None:
        """The entry that holds for a line. Whatever is exact comes before any pattern."""
        if not self.entries:
            return None
        for number in (text.mpn, *text.supplier_numbers):
            if entry := self.entries.get(escape(fold(number))):
                return entry
        key = self._number_patterns.best(fold(text.mpn)) if is_part_number(text.mpn) else self._key_by_value(text)
        return None if key is None else self.entries[key]

    def _key_by_value(self, text: PartText) -> str | None:
        """For a line with no part number. Schematics often give the number as the value."""
        described = _BETWEEN_FIELDS.join(map(fold, describing_texts(text)))
        if key := self._descriptions_with_exact_value.best(described):
            return key
        numbers = [fold(cell) for cell in (text.mpn, "" if has_amount(text) else text.value) if cell]
        for number in numbers:
            if escape(number) in self.entries:
                return escape(number)
        for number in numbers:
            if key := self._number_patterns.best(number):
                return key
        return self._other_descriptions.best(described)

    @cached_property
    def _number_patterns(self) -> PatternIndex:
        return PatternIndex(key for key in self.entries if has_wildcard(key) and _BETWEEN_FIELDS not in key)

    @cached_property
    def _descriptions_with_exact_value(self) -> PatternIndex:
        return self._descriptions(exact_value=True)

    @cached_property
    def _other_descriptions(self) -> PatternIndex:
        return self._descriptions(exact_value=False)

    def _descriptions(self, *, exact_value: bool) -> PatternIndex:
        keys = (key for key in self.entries if _BETWEEN_FIELDS in key)
        return PatternIndex(key for key in keys if has_wildcard(key.partition(_BETWEEN_FIELDS)[0]) != exact_value)
