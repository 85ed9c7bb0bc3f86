"""What a user has recorded about a part."""

from typing import NamedTuple

from relparts.part import Factors, Pairs

DESCRIBING_FIELDS = ("value", "footprint", "description", "prefix")
"""The fields that pick out BOM lines which have no part number."""


class LibraryEntry(NamedTuple):
    """An entry of the parts library. It has a part number, or else some of the DESCRIBING_FIELDS.

    Each of those five may be a pattern (see `library_patterns`). A describing field left empty matches anything.
    """

    part_number: str = ""
    value: str = ""
    footprint: str = ""
    description: str = ""
    prefix: str = ""
    """The letters of the designators: "C" for C12."""
    manufacturer: str = ""
    """For the record. It takes no part in matching, since BOMs spell a maker's name in many ways."""
    class_id: str = ""
    quality: str = ""
    rate_fpmh: float | None = None
    not_electrical: bool = False
    source: str = ""
    note: str = ""
    inputs: Pairs = ()
    factors: Factors = ()

    @property
    def name(self) -> str:
        """What to call the entry in a message.

        >>> LibraryEntry(value="10k", footprint="*0603*").name
        'value 10k, footprint *0603*'
        """
        described = (f"{field} {getattr(self, field)}" for field in DESCRIBING_FIELDS if getattr(self, field))
        return self.part_number or ", ".join(described)

    @property
    def facts(self) -> tuple[object, ...]:
        """All of the entry that bears on a prediction."""
        return (self.class_id, self.quality, self.rate_fpmh, self.not_electrical, self.inputs, self.factors)

    @property
    def has_facts(self) -> bool:
        return self.facts != LibraryEntry().facts
