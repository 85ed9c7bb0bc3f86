"""From a field log's bytes to its entries."""

from collections.abc import Sequence

from relserver.errors import InputError, LimitError
from relserver.field.columns import ROLES, TOTALS
from relserver.field.dates import ORDERS, orders_shown
from relserver.field.lines import Line, Remarks, read_lines
from relserver.field.model import MAX_ROWS, Entry, Record, Settings
from relserver.field.reports import read_reports
from relserver.field.totals import read_totals
from relserver.tables import read_tables
from relserver.tables.model import shorten


def read_record(name: str, content: bytes, settings: Settings) -> Record:
    """Every row is used, or is named in a note or a warning."""
    _check(settings)
    tables = read_tables(name, content, sheet=settings.sheet, encoding=settings.encoding)
    if sum(len(sheet.rows) for sheet in tables.sheets) > MAX_ROWS:
        raise LimitError(f"{name}: a field log may have at most {MAX_ROWS:,} rows", "content")
    remarks = Remarks(name)
    for note in (tables.format, *tables.notes):
        remarks.note(note)
    form, lines = read_lines(name, tables, settings, remarks)
    order = _date_order(lines, settings.date_order.lower(), remarks)
    if form != TOTALS:
        entries = read_reports(lines, order, settings, remarks)
    elif settings.start or settings.end or settings.fleet is not None:
        raise InputError(
            f"{name} has period totals with hours of their own: start, end and fleet do not apply", "start"
        )
    else:
        entries = read_totals(lines, order, remarks)
    if settings.unit:
        entries = _of_unit(name, entries, settings.unit)
    if not any(entry.tally.up_hours for entry in entries):
        raise InputError(f"{name}: no hours of up time were observed", "content")
    return Record(form, tuple(entries), remarks.texts(warnings=False), tables.warnings + remarks.texts(warnings=True))


def _check(settings: Settings) -> None:
    if settings.date_order.lower() not in ("", *ORDERS):
        raise InputError(f'date order "{shorten(settings.date_order)}" must be dmy or mdy', "date_order")
    if settings.fleet is not None and settings.fleet < 1:
        raise InputError(f"fleet {settings.fleet} must be 1 or more", "fleet")
    for role in settings.columns:
        if role not in ROLES:
            raise InputError(f'"{shorten(role)}" is not a role in a field log: they are {", ".join(ROLES)}', "columns")


def _date_order(lines: Sequence[Line], given: str, remarks: Remarks) -> str:
    """The order of day and month: the one given, or the one that the log's own dates prove."""
    roles = ("period", "failed", "restored", "observed_from", "observed_to")
    cells = {line.text(role): (line, role) for line in reversed(lines) for role in roles}
    shown = orders_shown(reversed(cells))
    order = given or next(iter(shown), "")
    for other, cell in shown.items():
        if other != order:
            line, role = cells[cell]
            source = "the order given" if given else f'that of "{shorten(shown[order])}"'
            raise line.error(role, f'"{shorten(cell)}" has day and month in the order {other}, but {source} is {order}')
    if shown and not given:
        remarks.note(f'dates were read in the order {order}, as "{shorten(shown[order])}" shows')
    return order


def _of_unit(name: str, entries: Sequence[Entry], unit: str) -> list[Entry]:
    chosen = [entry for entry in entries if entry.unit.casefold() == unit.strip().casefold()]
    if not chosen:
        known = ", ".join(f'"{shorten(each)}"' for each in list(dict.fromkeys(entry.unit for entry in entries))[:20])
        raise InputError(f'{name} has no unit "{shorten(unit)}": it has {known}', "unit")
    return chosen
