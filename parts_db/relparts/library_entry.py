"""What a user has recorded about a part."""

from dataclasses import dataclass

from relparts.part import Factors, Pairs


@dataclass(frozen=True, slots=True)
class LibraryEntry:
    """An entry of the parts library. (part_number, footprint) is its key."""

    part_number: str
    """A part number, or a pattern with * and ?."""
    footprint: str = ""
    """If set, the entry holds only for lines with this footprint."""
    manufacturer: str = ""
    class_id: str = ""
    quality: str = ""
    rate_fpmh: float | None = None
    not_electrical: bool = False
    inputs: Pairs = ()
    factors: Factors = ()
    source: str = ""
    note: str = ""
