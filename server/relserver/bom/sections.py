"""A sheet as sections: the lines under each of its headers."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain, islice

from relserver.bom import fitting
from relserver.bom.designators import starts_with_designator
from relserver.bom.headers import Span, find_spans
from relserver.bom.journal import Journal, quote_row
from relserver.bom.layout import Layout, find_layout
from relserver.bom.levels import apply_levels
from relserver.bom.line_reader import Allowance, LineReader
from relserver.bom.lines import Lines
from relserver.bom.vocabulary import squash, words
from relserver.errors import InputError
from relserver.tables import Row, Sheet
from relserver.tables.model import locate


class NoPartsError(InputError):
    """A sheet is no BOM at all."""


@dataclass(frozen=True, slots=True)
class Section:
    """The lines under one header."""

    sheet: str
    header_row: int
    """Of the sheet's first header, or 0 where there is none."""
    layout: Layout
    lines: Lines
    has_quantities: bool


def read_sections(
    sheet: Sheet, overrides: Mapping[str, str], separator: str, journal: Journal, allowance: Allowance
) -> list[Section]:
    """The sections that have lines. A sheet that is no BOM is an InputError."""
    spans = find_spans(sheet, overrides)
    if not spans[0].header:
        spans = [_without_known_header(sheet)]
    rows_under: dict[Row, list[Row]] = defaultdict(list)
    for span in spans:
        rows_under[span.header] += sheet.rows[span.start : span.stop]
    layouts: dict[Row, Layout] = {}
    for span in spans:
        if span.header not in layouts:
            chosen = overrides if span is spans[0] else _applicable(overrides, span.header)
            layout = find_layout(span.header, rows_under[span.header], chosen, separator, journal, _row(sheet, span))
            layouts[span.header] = layout
    _check_first_layout(sheet, spans[0], layouts[spans[0].header], journal)
    sections = []
    for span in spans:
        layout = layouts[span.header]
        _pass_over_head(sheet, span, span is spans[0], journal)
        if not layout.identifies_parts:
            for index in range(span.start, span.stop):
                journal.pass_over(sheet.numbers[index], sheet.rows[index], "a table that names no parts")
            continue
        rows = slice(span.start, span.stop)
        reader = LineReader(layout, sheet.numbers[rows], sheet.rows[rows], journal, allowance)
        above = [cell for cell in sheet.rows[span.top - 1] if cell] if span.top else []
        if len(above) == 1 and fitting.is_not_fitted_heading(above[0]):
            reader.headings.append((0, sheet.numbers[span.top - 1], above[0]))
        lines = reader.read()
        _warn_of_order(lines, journal)
        if (level := layout.column("level")) is not None and any(row[level] for row in lines.cells):
            apply_levels(lines, level, journal)
        if lines.rows:
            sections.append(Section(sheet.name, _row(sheet, spans[0]), layout, lines, reader.counted is not None))
    if not sections:
        raise NoPartsError(f"{locate(journal.file, sheet.name)}: the table has no parts under its header", "content")
    return sections


def _warn_of_order(lines: Lines, journal: Journal) -> None:
    """Say so where every quantity is the same multiple of its designators."""
    multiples = (
        quantity / len(names) for quantity, names in zip(lines.quantities, lines.designators, strict=True) if names
    )
    first = list(islice(multiples, 3))
    if len(first) == 3 and first[0] > 1 and all(multiple == first[0] for multiple in chain(first, multiples)):
        said = f"every quantity is {first[0]:g} times its designators, as in an order for {first[0]:g} boards"
        journal.warn(0, f"{said}; --column quantity= counts the designators instead")


def _row(sheet: Sheet, span: Span) -> int:
    return sheet.numbers[span.top] if span.header else 0


def _applicable(overrides: Mapping[str, str], header: Row) -> dict[str, str]:
    names = {"", *(name.casefold() for name in header)}
    return {role: wanted for role, wanted in overrides.items() if wanted.strip().casefold() in names}


def _without_known_header(sheet: Sheet) -> Span:
    """The table from its first full row, which is a header in an unknown language if it has no digits."""
    rows = sheet.rows
    widths = sorted(sum(map(bool, row)) for row in rows[:100])
    top = next(index for index, row in enumerate(rows) if 2 * sum(map(bool, row)) > widths[len(widths) // 2])
    if top + 1 < len(rows) and not any(map(str.isdigit, "".join(rows[top]))):
        return Span(rows[top], top, top + 1, len(rows))
    return Span((), top, top, len(rows))


def _check_first_layout(sheet: Sheet, span: Span, layout: Layout, journal: Journal) -> None:
    sure_roles = ("designators", "mpn", "supplier_numbers", "class")
    if not layout.identifies_parts or (layout.by_cells and not any(role in layout.roles for role in sure_roles)):
        raise NoPartsError(
            f"{locate(journal.file, sheet.name, sheet.numbers[span.top])}: no column of designators, values, "
            f"descriptions or part numbers was found in {quote_row(sheet.rows[span.top])}: "
            "name one, as in --column designators=NAME",
            "content",
        )
    if layout.by_cells:
        used = ", ".join(f"{header} as {role}" for role, header in layout.used())
        journal.warn(sheet.numbers[span.top], f"no known header was found, so the cells decided: {used}")
    if "designators" not in layout.roles and "quantity" not in layout.roles:
        journal.warn(_row(sheet, span), "there is no column of quantities or designators, so each line counts as 1")
    elif "designators" not in layout.roles and not words("order_columns").isdisjoint(map(squash, layout.headers)):
        journal.warn(_row(sheet, span), "this looks like an order; check that the quantities are those of one board")


def _pass_over_head(sheet: Sheet, span: Span, is_first: bool, journal: Journal) -> None:
    for index in range(span.top if is_first else 0):
        number, row = sheet.numbers[index], sheet.rows[index]
        journal.pass_over(number, row, "above the header")
        if sum(map(bool, row)) > 1 and any(map(starts_with_designator, row)) and not any(":" in cell for cell in row):
            kind = "a row above the header looks like a part and was not counted"
            journal.warn(number, f"{quote_row(row)} is above the header and was not counted", kind)
    for index in range(span.top + is_first, span.start):
        journal.pass_over(sheet.numbers[index], sheet.rows[index], "a header")
