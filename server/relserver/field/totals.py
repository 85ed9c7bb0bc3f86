"""Period totals: a row gives a unit's hours, downtime and failures in one period."""

from collections.abc import Iterator, Sequence

from relserver.cancellation import checkpoint
from relserver.field.columns import HOURS_ROLES
from relserver.field.dates import parse_period
from relserver.field.lines import Line, Remarks
from relserver.field.model import Entry, Period, Tally
from relserver.field.units import with_units

_FIGURES = (*HOURS_ROLES, "downtime", "failures")


def read_totals(lines: Sequence[Line], date_order: str, remarks: Remarks) -> list[Entry]:
    entries, used = [], []
    labelled: dict[tuple[str, Period | str], Line] = {}
    year = ""
    for unit, line in with_units(_with_figures(lines, remarks), remarks):
        checkpoint()
        year = line.text("year") or (year if line.has("year") else "")
        label = line.text("period")
        period = _period(line, label, year, date_order)
        if not period.month and (label or year) != str(period):
            remarks.note("the period is not one month, so the row is in no month's figures", line)
        if (label or year) and labelled.setdefault((unit, f"{label} {year}".strip()), line) is not line:
            remarks.warn("the unit and period are those of an earlier row; both rows were counted", line)
        if period.month:
            labelled[unit, Period(period.year)] = line
        entries.append(Entry(unit, period, _tally(line, remarks)))
        used.append(line)
    for (unit, when), line in labelled.items():
        if isinstance(when, Period) and (whole := labelled.get((unit, str(when)))):
            role = "period" if whole.text("period") else "year"
            raise whole.error(role, f'"{when}" covers the month in {line.place}: give the year or its months, not both')
    rows = list(zip(entries, used, strict=True))
    for line in {line.place: line for line in (*_sums(rows), *_sums(rows[::-1]))}.values():
        remarks.warn("the row equals the sum of the rows next to it, and was counted: delete it if it is that", line)
    return entries


def _sums(rows: Sequence[tuple[Entry, Line]]) -> Iterator[Line]:
    """The rows that equal the sum of two or more rows just before them. Such a row may have any label, such as "Q1"."""
    total, counted = (0, 0, 0), 0
    starts = {total: counted}
    for at, (entry, line) in enumerate(rows):
        up, down, failures = (
            round(1e4 * entry.tally.up_hours),
            round(1e4 * entry.tally.down_hours),
            entry.tally.failures,
        )
        start = starts.get((total[0] - up, total[1] - down, total[2] - failures), counted)
        is_another_month = entry.period.month and entry.unit == rows[at - 1][0].unit
        if counted - start > 1 and not is_another_month:
            yield line
        elif up or down:
            total, counted = (total[0] + up, total[1] + down, total[2] + failures), counted + 1
            starts[total] = counted


def _with_figures(lines: Sequence[Line], remarks: Remarks) -> Iterator[Line]:
    has_labels = any(line.text("period") for line in lines)
    for line in lines:
        if not any(map(line.text, _FIGURES)):
            remarks.warn("no figures, so the row was passed over", line)
        elif has_labels and line.has("period") and not any(map(line.text, ("unit", "period", "year"))):
            remarks.warn("no unit and no period, so the row was taken for a sum of others and passed over", line)
        else:
            yield line


def _period(line: Line, label: str, year: str, date_order: str) -> Period:
    try:
        period = parse_period(label, date_order)
        if period.year or not year:
            return period
        header = line.table.layout.columns.get("period")
        counts_months = not label.isdigit() or (header is not None and header.header.casefold().startswith("m"))
        return parse_period(f"{label} {year}" if counts_months else year, date_order)
    except ValueError as error:
        raise line.error("period" if label else "year", error) from None


def _tally(line: Line, remarks: Remarks) -> Tally:
    failures, down_hours = line.count("failures"), line.hours("downtime")
    if failures is None:
        if down_hours:
            raise line.error("failures", f"is empty beside a downtime of {down_hours:g} h: write the number, or 0")
        remarks.warn("the number of failures is empty, and was taken as 0", line)
        failures = 0
    role = next((role for role in HOURS_ROLES if line.text(role)), None)
    if role is None:
        raise line.error(next(filter(line.has, HOURS_ROLES)), "is empty: the row's failures need their hours")
    hours = (line.hours(role) or 0.0) * _units(line, role, remarks)
    if role == "hours" and down_hours is None and (up_hours := line.hours("uptime")) is not None and up_hours <= hours:
        down_hours = hours - up_hours
    if down_hours is None and failures:
        remarks.warn("no downtime is given, so all the hours count as up time", line if line.has("downtime") else None)
    if down_hours and not failures:
        remarks.warn("downtime without a failure; it counts against availability and adds to the MTTR", line)
    up_hours = hours if role == "uptime" else hours - (down_hours or 0.0)
    if up_hours < 0:
        raise line.error("downtime", f'"{line.text("downtime")}" is more than the {hours:g} hours of the period')
    if failures and not hours and not down_hours:
        raise line.error(role, f"is 0 beside {failures} failures")
    if down_hours is None:
        return Tally(up_hours, 0.0, failures)
    return Tally(up_hours, down_hours, failures, failures, down_hours)


def _units(line: Line, hours_role: str, remarks: Remarks) -> int:
    """How many times a row's hours count."""
    units = line.count("population") if line.has("population") else 1
    if hours_role == "hours_each":
        if units is None:
            raise line.error("population", "is empty: the hours are for one unit")
        return units
    if units not in (1, None):
        remarks.warn(
            'the hours were taken as the sum over a row\'s units; if they are for one unit, head them "Hours per unit"'
        )
    return 1
