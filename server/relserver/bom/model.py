"""A BOM once it is read.

A board is kept in columns, with each distinct part once, so that a million lines cost a few lists and a part is
recognised and rated once however many lines it is on.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from relparts.part import Factors, Pairs, PartText


class BomPart(NamedTuple):
    """All that a line says but its row, designators and quantity."""

    text: PartText = PartText()
    mark: Literal["", "not_fitted", "not_electrical", "assembly"] = ""
    """What the file itself settles. An assembly counts only with a rate of its own."""
    reason: str = ""
    """Why the mark: 'column DNP says "yes"'."""
    class_id: str = ""
    class_assumed: bool = False
    """A `Certainty` column says that the class is only assumed, as in our own CSV output."""
    quality: str = ""
    rate_fpmh: float | None = None
    factors: Factors = ()
    inputs: Pairs = ()


@dataclass(frozen=True, slots=True)
class BomBoard:
    """One board. The five per-line lists have one item a line, in file order."""

    name: str
    parts: list[BomPart]
    part_indexes: list[int]
    rows: list[int]
    """As an editor or a spreadsheet numbers them, from 1."""
    sheets: list[str]
    """The sheet of each line, or "" for a file that has none."""
    quantities: list[float]
    """Fitted units, multiplied down an indented BOM; 0 for a line that is not fitted."""
    designators: list[tuple[str, ...]]
    """The fitted ones, with ranges spelt out."""
    not_fitted: dict[int, tuple[str, ...]] = field(default_factory=dict)
    """By line index: the designators that are not fitted."""
    notes: dict[int, tuple[str, ...]] = field(default_factory=dict)
    """By line index: what the reader assumed there. Like cases share one wording."""
    redundancy: tuple[int, int] | None = None
    """(K, N)."""
    mttr_hours: float | None = None


@dataclass(frozen=True, slots=True)
class Reading:
    """How a file was understood, for the report."""

    file: str
    format: str
    """'CSV, UTF-8, separated by ";"', 'xlsx', 'KiCad XML'."""
    sheets: tuple[str, ...] = ()
    header_row: int = 0
    columns: tuple[tuple[str, str], ...] = ()
    """(role, header) of each column that was used."""
    notes: tuple[str, ...] = ()
    """Rows, sheets and columns that were passed over, and why."""


@dataclass(frozen=True, slots=True)
class Bom:
    """The boards of one file, which are in series."""

    boards: tuple[BomBoard, ...]
    reading: Reading
    warnings: tuple[str, ...] = ()
    """Each names the file and the row."""
