"""Dates, times and periods as logs write them. A ValueError quotes the text and says what to do."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from relserver.field.model import Period
from relserver.field.vocabulary import vocabulary, words
from relserver.tables.model import shorten

ORDERS = ("dmy", "mdy")

_YEARS = range(1900, 2200)
_FIRST_SHORT_YEAR = 1969  # as POSIX reads %y
_EXCEL_DAY_ZERO = datetime(1899, 12, 30)
_SERIAL = re.compile(r"([1-7][0-9]{4})([.,][0-9]+)?")
_CLOCK = re.compile(
    r"(?:^|(?<=[0-9])T|[ ,])(?P<hour>[0-9]{1,2})(?::(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,][0-9]+)?)?"
    r"|(?= ?[ap]\.?m))(?: ?(?P<half>[ap])\.?m\.?)?(?: ?(?:Z|UTC|GMT|Uhr|h))?"
    r"(?: ?(?P<sign>[-+])(?P<zone_hour>[0-9]{2}):?(?P<zone_minute>[0-9]{2})?)?$",
    re.IGNORECASE,
)
_FIELD = re.compile(r"([0-9]{1,8})(?:st|nd|rd|th)?|([^\W0-9_]+)")
_DAY_AND_MONTH = re.compile(r"\b([0-9]{1,2})[-/. ]+([0-9]{1,2})[-/. ]+[0-9]{2,4}\b")


class Moment(NamedTuple):
    """A point in time. Without a time of day it is the day's start."""

    at: datetime
    has_time: bool


def is_clock(text: str) -> bool:
    """Whether a cell is a time of day alone."""
    return _CLOCK.fullmatch(text) is not None


def looks_like_date(text: str) -> bool:
    """Whether a cell has the shape of a date. A spreadsheet's day number has it between 1982 and 2064."""
    if _SERIAL.fullmatch(text):
        return "30000" <= text < "60000"
    try:
        parse_moment(text, min(orders_shown([text]), default="dmy"))
    except ValueError:
        return False
    return True


def orders_shown(cells: Iterable[str]) -> dict[str, str]:
    """For each order of day and month that some cell allows alone, the first such cell.

    >>> orders_shown(["01/02/2024", "13/02/2024 10:00", "2024-02-20"])
    {'dmy': '13/02/2024 10:00'}
    """
    shown: dict[str, str] = {}
    for cell in cells:
        if found := _DAY_AND_MONTH.search(_CLOCK.sub("", cell)):
            first, second = int(found[1]), int(found[2])
            if min(first, second) <= 12 < max(first, second) <= 31:
                shown.setdefault("dmy" if first > 12 else "mdy", cell)
    return shown


def parse_moment(text: str, order: str = "") -> Moment:
    """A date with or without a time. `order` is "dmy" or "mdy", where that is known.

    >>> str(parse_moment("3 March 2024, 2:30 pm").at), str(parse_moment("45354.5").at)
    ('2024-03-03 14:30:00', '2024-03-03 12:00:00')
    """
    if serial := _SERIAL.fullmatch(text):
        seconds = round(float(text.replace(",", ".")) * 86400)
        return Moment(_EXCEL_DAY_ZERO + timedelta(seconds=seconds), bool(serial[2]))
    clock = _CLOCK.search(text)
    numbers, month = _fields(text[: clock.start()] if clock else text)
    if month is None and len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if month and len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    elif month is None and len(numbers) == 3:
        year, month, day = _in_order(text, numbers, order)
    else:
        raise _not_a_date(text)
    try:
        return Moment(datetime(_year(year), month, int(day)) + (_time(clock) if clock else timedelta()), bool(clock))
    except ValueError:
        raise _not_a_date(text) from None


def parse_period(text: str, order: str = "") -> Period:
    """The month or year that a label names. Of another label, such as a quarter, only the year is kept.

    >>> [str(parse_period(text)) for text in ("1978-04", "04/78", "Apr-78", "1978-04-01", "Q1 2024", "first year")]
    ['1978-04', '1978-04', '1978-04', '1978-04', '2024', '']
    """
    numbers, month = _fields(_CLOCK.sub("", text))
    if month is None and len(numbers) == 1 and len(numbers[0]) == 6:
        numbers = [numbers[0][:4], numbers[0][4:]]
    is_date = len(numbers) == (2 if month else 3) or (len(numbers) == 1 and len(numbers[0]) == 8)
    if (month != 0 and is_date) or _SERIAL.fullmatch(text):
        at = parse_moment(text, order).at
        return Period(at.year, at.month)
    if month is None and len(numbers) == 2 and not re.fullmatch(r"[0-9]{4}[.,]1", text):  # that may be October's .10
        year, month_text = numbers if len(numbers[0]) == 4 else numbers[::-1]
        numbers, month = [year], int(month_text)
    try:
        if month and month <= 12 and len(numbers) == 1:
            return Period(_year(numbers[0]), month)
    except ValueError:
        pass
    years = {int(year) for year in re.findall(r"(?<![0-9])[0-9]{4}(?![0-9])", text) if int(year) in _YEARS}
    return Period(years.pop()) if len(years) == 1 else Period()


def _fields(text: str) -> tuple[list[str], int | None]:
    """The numbers in a text and the month that it names: None if it has no word, and 0 if it has any other."""
    numbers: list[str] = []
    months: list[int] = []
    for number, word in _FIELD.findall(" ".join(words(text))):
        if number:
            numbers.append(number)
        elif word not in vocabulary().fillers:
            months.append(vocabulary().months.get(word, 0))
    return numbers, None if not months else months[0] if len(months) == 1 else 0


def _in_order(text: str, numbers: list[str], order: str) -> tuple[str, int, str]:
    first, second, third = numbers
    if len(first) == 4:
        return first, int(second), third
    if not order and int(first) != int(second):
        if max(int(first), int(second)) <= 12:
            raise ValueError(
                f'"{shorten(text)}" is ambiguous: either number may be the day or the month. Give --date-order dmy '
                "or mdy (date_order in a system file), or write dates as YYYY-MM-DD"
            )
        order = "dmy" if int(first) > 12 else "mdy"
    return (third, int(first), second) if order == "mdy" else (third, int(second), first)


def _year(text: str) -> int:
    year = _FIRST_SHORT_YEAR + (int(text) - _FIRST_SHORT_YEAR) % 100 if len(text) == 2 else int(text)
    if year not in _YEARS:
        raise ValueError(text)
    return year


def _time(clock: re.Match[str]) -> timedelta:
    """Since the day's start, in UTC if the time has a zone."""
    hour, minute, second = (int(clock[name] or 0) for name in ("hour", "minute", "second"))
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or second > 60 or (clock["half"] and hour > 12):
        raise ValueError(clock[0])
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"].lower() == "p" else 0)
    zone = timedelta(hours=int(clock["zone_hour"] or 0), minutes=int(clock["zone_minute"] or 0))
    return timedelta(hours=hour, minutes=minute, seconds=second) + (zone if clock["sign"] == "-" else -zone)


def _not_a_date(text: str) -> ValueError:
    return ValueError(f'"{shorten(text)}" is not a date: write it as 2025-03-14 or 2025-03-14 08:30')
