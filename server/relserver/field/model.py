"""A field record once it is read. Both forms of log come down to hours and failures by unit and period."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

MAX_ROWS = 200_000
MAX_UNIT_MONTHS = 200_000


class Period(NamedTuple):
    """A month, a year (month 0), or a stretch of time that is neither (both 0)."""

    year: int = 0
    month: int = 0

    def __str__(self) -> str:
        return f"{self.year}-{self.month:02}" if self.month else str(self.year or "")


class Tally(NamedTuple):
    """What was observed in some stretch of time. Tallies add up field by field."""

    up_hours: float = 0.0
    down_hours: float = 0.0
    failures: int = 0
    timed_failures: int = 0
    """The failures whose downtime is known."""
    repair_hours: float = 0.0
    """The downtime of those failures, with what of it fell in a later period."""


class Entry(NamedTuple):
    """A unit's tally in a period. Several entries may share both."""

    unit: str
    period: Period
    tally: Tally


@dataclass(frozen=True, slots=True)
class Settings:
    """What the user says about a log. The fields are those of AnalyzeFieldRequest."""

    sheet: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str = ""
    date_order: str = ""
    unit: str = ""
    start: str = ""
    end: str = ""
    fleet: int | None = None


@dataclass(frozen=True, slots=True)
class Record:
    """The entries of a log, and how it was understood."""

    form: str
    entries: tuple[Entry, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
