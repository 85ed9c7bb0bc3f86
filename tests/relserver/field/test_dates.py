import random
from datetime import datetime, timedelta

import pytest

from relserver.field.dates import parse_moment, parse_period

FORMS = {
    "": ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d %H:%M:%S.%f", "%d-%b-%y %H:%M", "%B %d, %Y %I:%M %p"],
    "dmy": ["%d/%m/%Y %H:%M", "%d.%m.%y, %H:%M", "%A, %d %B %Y %H:%M", "%Y%m%d %H:%M"],
    "mdy": ["%m/%d/%Y %I:%M:%S %p", "%m-%d-%y %H:%M", "%a %b %d %Y %H:%M"],
}


def test_dates_come_back_from_every_form():
    rng = random.Random(1)
    for _ in range(100):
        at = datetime(1970, 1, 1) + timedelta(minutes=rng.randrange(50_000_000))
        for order, forms in FORMS.items():
            assert [parse_moment(at.strftime(form), order).at for form in forms] == [at] * len(forms)


@pytest.mark.parametrize(
    "text", ["2024-03-14T12:30+02:00", "2024-03-14 05:30 -0500", "14. März 2024 10:30 Uhr", "45365.4375", "45365,4375"]
)
def test_zones_languages_and_spreadsheet_numbers(text):
    assert parse_moment(text).at == datetime(2024, 3, 14, 10, 30)


@pytest.mark.parametrize("text", ["2024-02-30", "soon", "2024-03", "2024-03-14 25:00", "13/13/2024", "1/1/224", "7"])
def test_what_is_no_date_is_refused(text):
    with pytest.raises(ValueError, match="is not a date"):
        parse_moment(text)


@pytest.mark.parametrize("text", ["01/02/2024", "1.2.24", "01-02-2024 10:00"])
def test_day_and_month_are_never_guessed(text):
    with pytest.raises(ValueError, match=r"ambiguous.*day or the month"):
        parse_moment(text)


@pytest.mark.parametrize(
    ("text", "period"),
    {
        "1978-4": "1978-04",
        "197804": "1978-04",
        "April 1978": "1978-04",
        "avr. 78": "1978-04",
        "1978年4月": "1978-04",
        "28581": "1978-04",
        "30/04/1978": "1978-04",
        "1978-04-01 00:00:00": "1978-04",
        "1978": "1978",
        "1978-Q2": "1978",
        "2024-W07": "2024",
        "Jan-Mar 2024": "2024",
        "1978.1": "1978",
        "2023-2024": "",
        "week 7": "",
        "Day 5 2024": "2024",
    }.items(),
)
def test_periods(text, period):
    assert str(parse_period(text)) == period
