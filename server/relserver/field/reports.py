"""Trouble reports: a row gives one failure. The hours are those of the calendar, round the clock."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

from relserver.cancellation import checkpoint
from relserver.errors import InputError, LimitError
from relserver.field.dates import Moment, parse_moment
from relserver.field.lines import Line, Remarks
from relserver.field.model import MAX_UNIT_MONTHS, Entry, Period, Settings, Tally
from relserver.field.units import UNNAMED, with_units
from relserver.field.vocabulary import vocabulary
from relserver.tables.model import shorten

WITHOUT_REPORTS = "(units with no report)"

_HOUR, _DAY = timedelta(hours=1), timedelta(days=1)
_MAX_DOWN_HOURS = 876_000
_DATES = ("failed", "restored", "observed_from", "observed_to")


class _Outage(NamedTuple):
    start: datetime
    end: datetime | None
    line: Line


@dataclass(slots=True)
class _History:
    """What the log says of one unit, or of `units` that it does not tell apart."""

    outages: list[_Outage] = field(default_factory=list)
    observed: dict[str, datetime] = field(default_factory=dict)
    units: int = 1


def read_reports(lines: Sequence[Line], date_order: str, settings: Settings, remarks: Remarks) -> list[Entry]:
    histories = _histories(lines, date_order, remarks) or {UNNAMED: _History()}
    start, end = _window(histories, settings, remarks)
    _add_fleet(histories, settings.fleet, remarks)
    entries: list[Entry] = []
    for unit, history in histories.items():
        checkpoint()
        first = max(history.observed.get("observed_from", start), start if settings.start else datetime.min)
        last = min(history.observed.get("observed_to", end), end if settings.end else datetime.max)
        entries.extend(Entry(unit, *month) for month in _tallies(history, first, last, remarks))
        if len(entries) > MAX_UNIT_MONTHS:
            raise LimitError(f"{remarks.file}: its units have more than {MAX_UNIT_MONTHS:,} months in all", "content")
    return entries


def _histories(lines: Sequence[Line], order: str, remarks: Remarks) -> dict[str, _History]:
    histories: dict[str, _History] = defaultdict(_History)
    has_times = any(":" in line.text(role) or line.text(f"{role}_time") for line in lines for role in _DATES[:2])
    for unit, line in with_units(_dated(lines, remarks), remarks):
        checkpoint()
        history = histories[unit]
        for role, shift in (("observed_from", timedelta()), ("observed_to", _DAY)):
            if moment := _moment(line, role, order):
                at = moment.at if moment.has_time else moment.at + shift
                if history.observed.setdefault(role, at) != at:
                    raise line.error(role, f'"{line.text(role)}" differs from that in the unit\'s earlier rows')
        if failed := _moment(line, "failed", order):
            if line.count("population") not in (None, 1):
                remarks.warn("a report counts as one failure, whatever quantity it gives", line)
            end = _restored(line, failed, order, has_times or failed.has_time, remarks)
            history.outages.append(_Outage(failed.at, end, line))
        elif _given(line, "restored") or line.hours("downtime"):
            raise line.error("failed", "is empty: the repair needs the date of its failure")
        else:
            remarks.note("no failure: the row gives only a unit's time in service", line)
    return histories


def _dated(lines: Sequence[Line], remarks: Remarks) -> Iterator[Line]:
    for line in lines:
        filled = list(filter(None, line.cells))
        if len(filled) == 1 and not any(map(str.isdigit, line.text("failed"))):
            remarks.warn("a lone text and no date, so the row was passed over", line)
        elif any(_given(line, role) for role in _DATES):
            yield line
        else:
            raise line.error("failed", "is empty: every report needs the date of its failure")


def _given(line: Line, role: str) -> str:
    return "" if line.text(role).casefold() in vocabulary().nothing else line.text(role)


def _moment(line: Line, role: str, order: str, day: str = "") -> Moment | None:
    """A role's date, with the time from the column beside it. `day` stands in where only that time is given."""
    date, clock = _given(line, role), _given(line, f"{role}_time")
    if not date and not (day and clock):
        return None
    try:
        moment = parse_moment(date or day, order)
        return parse_moment(f"{moment.at:%Y-%m-%d} {clock}") if clock else moment
    except ValueError as error:
        raise line.error(role if line.has(role) else f"{role}_time", error) from None


def _restored(line: Line, failed: Moment, order: str, has_times: bool, remarks: Remarks) -> datetime | None:
    restored = _moment(line, "restored", order, f"{failed.at:%Y-%m-%d}")
    down_hours = line.hours("downtime")
    if down_hours is not None and down_hours > _MAX_DOWN_HOURS:
        raise line.error("downtime", f'"{line.text("downtime")}" is more than 100 years')
    if down_hours is not None and not (restored and has_times):
        return failed.at + down_hours * _HOUR
    if restored is None or (restored.at.date() == failed.at.date() and not restored.has_time):
        remarks.warn("the downtime is not known, so the failure counts towards the MTBF but not the MTTR", line)
        return None
    end = restored.at
    if end < failed.at and not _given(line, "restored"):
        remarks.note("restored at an earlier time of day, which was taken for the next day", line)
        end += _DAY
    if end < failed.at:
        raise line.error("restored", f'"{shorten(line.text("restored"))}" is before the failure')
    if not (has_times or restored.has_time):
        remarks.warn("the dates have no time of day, so downtime is counted in whole days")
    if down_hours is not None and abs((end - failed.at) / _HOUR - down_hours) > 0.1:
        remarks.warn("the downtime is not the time between the two dates; the dates were used", line)
    return end


def _window(histories: dict[str, _History], settings: Settings, remarks: Remarks) -> tuple[datetime, datetime]:
    """The time for which units are observed, but for those with dates of their own."""
    times = [at for history in histories.values() for at in history.observed.values()]
    failures = [outage.start for history in histories.values() for outage in history.outages]
    if not (times or failures or (settings.start and settings.end)):
        raise InputError(f"{remarks.file}: there are no reports: if nothing failed, give --start and --end", "content")
    start = _setting("start", settings.start).at if settings.start else _month_start(min(times + failures))
    if settings.end:
        last = _setting("end", settings.end)
        end = last.at if last.has_time else last.at + _DAY
    else:
        repairs = [outage.end for history in histories.values() for outage in history.outages if outage.end]
        end = _next_month(max(failures + [at - timedelta(seconds=1) for at in times + repairs]))
    if end <= start:
        raise InputError(f"the observation starts on {start:%Y-%m-%d}, which is after its end", "start")
    for given, role, guess in (
        (settings.start, "observed_from", f"started on {start:%Y-%m-%d}, with the first date's month: give --start"),
        (settings.end, "observed_to", f"ended on {end - _DAY:%Y-%m-%d}, with the last date's month: give --end"),
    ):
        if not given and any(role not in history.observed for history in histories.values()):
            column = role.replace("_", " ").capitalize()
            remarks.warn(f'the MTBF rests on a guess that the observation {guess}, or a column "{column}"')
    return start, end


def _setting(name: str, text: str) -> Moment:
    try:
        if text[:4].isdigit():
            return parse_moment(text)
    except ValueError:
        pass
    raise InputError(f'{name} "{shorten(text)}" must be a date, as YYYY-MM-DD', name)


def _add_fleet(histories: dict[str, _History], fleet: int | None, remarks: Remarks) -> None:
    if fleet is None:
        if all(history.outages or not history.observed for history in histories.values()):
            named = "one unit" if len(histories) == 1 else f"the {len(histories):,} units that it names"
            remarks.warn(f"it was taken to cover {named}; if there are others that never failed, give --fleet")
    elif fleet < len(histories):
        raise InputError(f"fleet {fleet} is less than the {len(histories)} units that {remarks.file} names", "fleet")
    elif list(histories) == [UNNAMED]:
        histories[UNNAMED].units = fleet
    elif fleet > len(histories):
        histories[WITHOUT_REPORTS] = _History(units=fleet - len(histories))


def _tallies(history: _History, first: datetime, last: datetime, remarks: Remarks) -> Iterator[tuple[Period, Tally]]:
    down: dict[Period, float] = defaultdict(float)
    repairs: dict[Period, list[float | None]] = defaultdict(list)
    previous, down_until = None, datetime.min
    for start, end, line in sorted(history.outages, key=lambda outage: outage.start):
        checkpoint()
        if first <= start < last:
            repairs[Period(start.year, start.month)].append((end - start) / _HOUR if end else None)
        else:
            remarks.warn("the failure is outside the time observed, and was not counted", line)
        if history.units == 1 and (start < down_until or start == previous):
            remarks.warn("the report overlaps another of its unit; both failures count, and their downtime once", line)
        for period, hours in _months(max(start, first, down_until), min(end or start, last)):
            down[period] += hours
        if history.units == 1:
            previous, down_until = start, max(down_until, end or start)
    for period, hours in _months(first, last):
        up_hours = hours * history.units - down[period]
        if up_hours < -1e-6:
            raise InputError(f"{remarks.file}: in {period} more units are down than the fleet has", "fleet")
        timed = [hours for hours in repairs[period] if hours is not None]
        yield period, Tally(max(up_hours, 0.0), down[period], len(repairs[period]), len(timed), sum(timed))


def _months(start: datetime, end: datetime) -> Iterator[tuple[Period, float]]:
    """The hours from `start` to `end` in each month."""
    while start < end:
        stop = min(_next_month(start), end)
        yield Period(start.year, start.month), (stop - start) / _HOUR
        start = stop


def _month_start(at: datetime) -> datetime:
    return datetime(at.year, at.month, 1)


def _next_month(at: datetime) -> datetime:
    return datetime(at.year + at.month // 12, at.month % 12 + 1, 1)
