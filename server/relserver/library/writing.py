"""Entries as a sheet that `reading` takes back with nothing lost."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from relparts.library_entry import DESCRIBING_FIELDS, LibraryEntry
from relserver.cancellation import checkpoint
from relserver.library.cells import guard
from relserver.library.columns import HEADERS, NOT_ELECTRICAL, header_of
from relserver.library.reading import fit_to_fpmh

Cells = Mapping[str, str | float]
"""A row's cells that hold anything, by role."""

_TEXT_ROLES = ("part_number", *DESCRIBING_FIELDS, "manufacturer", "class_id", "quality", "source", "note")


@dataclass(frozen=True)
class Page:
    """A sheet before it has a file format."""

    name: str
    roles: Sequence[str]
    rows: Sequence[Cells]


def entry_cells(entry: LibraryEntry) -> dict[str, str | float]:
    cells: dict[str, str | float] = {role: text for role in _TEXT_ROLES if (text := getattr(entry, role))}
    if entry.not_electrical:
        cells["class_id"] = NOT_ELECTRICAL
    if entry.rate_fpmh is not None:
        fit = float(Decimal(repr(entry.rate_fpmh)).scaleb(3))
        cells.update({"fit": fit} if fit_to_fpmh(fit) == entry.rate_fpmh else {"fpmh": entry.rate_fpmh})
    return cells | dict(entry.inputs) | dict(entry.factors)


def make_page(name: str, roles: Sequence[str], rows: Sequence[Cells]) -> Page:
    """A page with these roles, followed by any others that the rows use."""
    others = {role for row in rows for role in row}.difference(roles)
    return Page(name, [*roles, *sorted(others, key=lambda role: (role not in HEADERS, role))], rows)


def export_page(entries: Sequence[LibraryEntry]) -> Page:
    roles = ("part_number", *DESCRIBING_FIELDS, "manufacturer", "class_id", "quality", "fit", "source", "note")
    return make_page("Library", roles, [entry_cells(entry) for entry in entries])


def as_csv(page: Page) -> bytes:
    """With the byte-order mark that tells Excel it is UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(header_of, page.roles))
    for row in page.rows:
        checkpoint()
        writer.writerow(_csv_cell(row.get(role, "")) for role in page.roles)
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(value: str | float) -> str:
    return value and guard(value, typed=False) if isinstance(value, str) else repr(value).removesuffix(".0")
