"""Field records, through a real channel."""

import io
import math
import random
from datetime import date, datetime, timedelta

import pytest
import xlsxwriter

from relapi.v1.analysis_pb2 import AnalyzeFieldRequest
from relapi.v1.board_pb2 import Bom
from relapi.v1.system_pb2 import Block, BoardLeaf, RecordLeaf, System
from relclient import InputError

HEADER = "Unit,Period,Hours,Downtime,Failures\n"
APRIL = HEADER + "ODRA 1305,1978-04,363,10,8\n"
YEAR_2025 = {"start": "2025-01-01", "end": "2025-12-31"}


@pytest.fixture
def analyze(client):
    def call(content, **fields):
        content = content.encode() if isinstance(content, str) else content
        return client.analysis.AnalyzeField(AnalyzeFieldRequest(name="log.csv", content=content, **fields))

    return call


def figures(observation):
    return pytest.approx((observation.hours, observation.downtime_hours, observation.failures))


def test_drewniaks_months(analyze):
    """ODRA 1305 no. 197 and no. 233 in 1978: the months whose printed digits recompute."""
    rows = "197,02/78,335.5,57,23\n197,04/78,363,10,8\n197,12/78,486,44,64\n233,01/78,375,4,15\n233,04/78,363,10.5,16\n"
    response = analyze(HEADER + rows)
    printed = [[round(month.mtbf_hours, 1) for month in unit.months] for unit in response.units]
    assert printed == [[12.1, 44.1, 6.9], [24.7, 22.0]]
    assert [month.period for month in response.pooled.months] == ["1978-01", "1978-02", "1978-04", "1978-12"]
    assert figures(response.pooled.years[0]) == (1922.5, 125.5, 126)
    assert response.units[0].months[1].availability == pytest.approx(353 / 363)


def test_at_each_bound_the_record_has_the_tail_probability(analyze):
    def at_most(count, mean):
        return sum(math.exp(n * math.log(mean) - mean - math.lgamma(n + 1)) for n in range(count + 1))

    rng = random.Random(1)
    for _ in range(20):
        failures, confidence = rng.randint(1, 300), rng.uniform(0.5, 0.999)
        unit = analyze(f"Hours,Downtime,Failures\n5100,100,{failures}", confidence=confidence).units[0]
        assert at_most(failures, 5000 / unit.mtbf_lower_hours) == pytest.approx((1 - confidence) / 2)
        assert 1 - at_most(failures - 1, 5000 / unit.mtbf_upper_hours) == pytest.approx((1 - confidence) / 2)


def test_no_failures_give_a_lower_bound_alone(analyze):
    unit = analyze(HEADER + "A,2025,1000,-,-").units[0]
    assert unit.mtbf_lower_hours == pytest.approx(1000 / -math.log(0.05))
    assert set(unit.absent) == {"mtbf_hours", "mtbf_upper_hours", "mttr_hours"} and not unit.HasField("mtbf_hours")


@pytest.mark.parametrize(
    ("hours", "requirement", "prediction"),
    [(11.7, "met", "better"), (37, "not shown", "agrees"), (100, "not met", "worse")],
)
def test_verdicts(analyze, hours, requirement, prediction):
    required, predicted = analyze(APRIL, min_mtbf_hours=hours), analyze(APRIL, predicted_mtbf_hours=hours)
    assert (required.pooled.requirement_verdict, required.is_met) == (requirement, requirement == "met")
    assert (predicted.pooled.prediction_verdict, predicted.is_met) == (prediction, prediction != "worse")


def test_a_record_cannot_agree_with_an_upper_bound(analyze):
    bom = Bom(name="a.csv", content=b"Designator,Description,MTBF\nA1,module,40\nZZ1,thing,\n")
    response = analyze(APRIL, predicted_system=System(blocks=[Block(name="a", board=BoardLeaf(bom=bom))]))
    assert response.predicted_mtbf_hours == pytest.approx(40) and response.prediction_is_upper_bound
    assert response.pooled.prediction_verdict == "not shown" and not response.is_met


def test_a_poor_unit_in_a_good_fleet_is_named(analyze):
    response = analyze(HEADER + "good,2025,90000,1,1\npoor,2025,1000,9,30", min_mtbf_hours=500)
    assert response.is_met and response.warnings[-1].endswith(": poor")


@pytest.mark.parametrize(
    "text",
    [
        "Gerät;Monat;Betriebsstunden;Ausfallzeit [h];Ausfälle\nA;Apr 25;1.200,5;1,5;2\nA;Mai 25;800;3;1\n",
        "Fleet log\nDate,2026-01-05\n\nFAILURES,Down time (min),serial_no,Month,Operating hours\n"
        '2,90,A,04/2025,"1,200.5"\n1,180,a,05/2025,800\n',
        HEADER + "A,2025-04,1200.5 h,1:30,2\n" + HEADER + ",2025-05,800,2 h 60 min,1\nTotal,,2000.5,4.5,3\n",
        "Unit,Year,Month,Uptime,Downtime,Failures\nA,2025,4,1199,1.5,2\nA,,May,797,3,1\n",
        "Month/year,04/25,05/25,Total\nTotal operating time [h],1200.5,800,2000.5\nTotal breakdown time [h],1.5,3,4.5\n"
        "Number of breakdowns,2,1,3\n",
        "Model,Date,Units,Hours per unit,Downtime,Failures\nA,30/04/2025,5,240.1,1.5,2\nA,01/05/2025,4,200,3,1\n",
        "Unit,Start,End,Hours,Uptime,Failed\nA,2025-04-01,2025-04-30,1200.5,1199,2\nA,2025-05-01,2025-05-31,800,797,1\n",
    ],
)
def test_totals_as_people_keep_them(analyze, text):
    (unit,) = analyze(text).units
    assert [month.period for month in unit.months] == ["2025-04", "2025-05"]
    assert figures(unit.months[0]) == (1200.5, 1.5, 2) and figures(unit) == (2000.5, 4.5, 3)


def test_a_row_that_sums_the_others_under_any_name_is_pointed_out(analyze):
    response = analyze(HEADER + "A,2025,100,1,1\nB,2025,200,2,3\nFleet,2025,300,3,4")
    assert "row 4: the row equals the sum" in response.warnings[0]


def test_columns_can_be_named(analyze):
    response = analyze("Box,T,N\nA,100,4", columns={"unit": "box", "hours": "T", "failures": "N"})
    assert (response.units[0].unit, response.units[0].mtbf_hours) == ("A", 25)
    assert "availability" in response.pooled.absent and "no downtime is given" in response.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "Unit,Failed,Restored\nA,2025-01-31 22:00,2025-02-01 03:00\nA,2025-03-04 08:00,2025-03-04 09:30\n",
        "Asset;Reported;Duration (min)\nA;31.01.2025 22:00;300\nA;04.03.2025 08:00;90\n",
        "Unit,Date,Time,Repaired,Time\nA,1/31/25,10:00 PM,2/1/25,3:00 AM\nA,3/4/25,8:00 AM,3/4/25,9:30 AM\n",
        "Unit,Failure date,Failure time,Repair date,Repair time\nA,2025-01-31,22:00,2025-02-01,03:00\n"
        "A,2025-03-04,08:00,2025-03-04,09:30\n",
        "Unit,Date,Down,Up\nA,31 Jan 2025,22:00,03:00\nA,4 Mar 2025,08:00,09:30\n",
        "Unit,Failed,Repair time\nA,45688.9166667,5:00\nA,45720.3333333,1:30\n",
    ],
)
def test_reports_as_people_keep_them(analyze, text):
    (unit,) = analyze(text, **YEAR_2025).units
    assert figures(unit) == (8760, 6.5, 2) and unit.mttr_hours == pytest.approx(3.25)
    assert [figures(month) for month in unit.months[:3]] == [(744, 2, 1), (672, 3, 0), (744, 1.5, 1)]


def test_a_workbook_with_real_dates_and_a_sheet_for_each_unit(analyze):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        elapsed = book.add_format({"num_format": "[h]:mm"})
        for name, failed, hours in (("A", datetime(2025, 2, 3, 8), 26.5), ("B", date(2025, 3, 2), 0.25)):
            sheet = book.add_worksheet(name)
            sheet.write_row(2, 1, ["Failed", "Downtime"])
            sheet.write_row(3, 1, [failed])
            sheet.write(3, 2, hours / 24, elapsed)
        book.add_worksheet("Notes").write(0, 0, "kept by the night shift")
    response = analyze(content.getvalue(), **YEAR_2025)
    assert [(unit.unit, unit.mttr_hours) for unit in response.units] == [("A", 26.5), ("B", 0.25)]
    assert response.units[0].months[1].failures == 1 and 'sheet "Notes"' in response.warnings[0]


def test_reports_match_a_count_of_the_hours(analyze):
    rng, first = random.Random(2), datetime(2025, 1, 1)
    for _ in range(10):
        outages = [(rng.choice("ABC"), rng.randrange(-200, 2300), rng.randint(1, 300)) for _ in range(25)]
        rows = [f"{u},{first + timedelta(hours=at)},{first + timedelta(hours=at + n)}\n" for u, at, n in outages]
        pooled = analyze("Unit,Failed,Restored\n" + "".join(rows), start="2025-01-01", end="2025-03-31", fleet=5).pooled
        down = {(unit, hour) for unit, at, hours in outages for hour in range(at, at + hours) if 0 <= hour < 2160}
        counted = [hours for _, at, hours in outages if 0 <= at < 2160]
        assert figures(pooled) == (5 * 2160, len(down), len(counted))
        assert pooled.months[1].downtime_hours == sum(744 <= hour < 1416 for _, hour in down)
        assert pooled.mttr_hours == pytest.approx(sum(counted) / len(counted))


def test_units_in_service_for_part_of_the_time(analyze):
    text = "Unit,Installed,Retired,Failed,Downtime\nA,2024-06-01,2025-01-10,2025-01-03,4\nB,2025-12-01,,,\n"
    assert [figures(unit) for unit in analyze(text, **YEAR_2025).units] == [(240, 4, 1), (744, 0, 0)]


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("Unit,Failed,Restored\n", {**YEAR_2025, "fleet": 2}),
        ("Unit,Failed,Restored,In service,Retired\nA,,,2025-01-01,2025-12-31\nB,-,-,2024-06-01,2025-05-31", {}),
    ],
)
def test_a_fleet_with_no_report_has_a_lower_bound(analyze, text, fields):
    assert analyze(text, **fields).pooled.mtbf_lower_hours == pytest.approx(2 * 8760 / -math.log(0.05))


def test_a_guessed_window_is_whole_months_and_is_said(analyze):
    response = analyze("Failed,Downtime\n2025-01-20,1\n2025-02-03,2\n")
    assert response.pooled.hours == 744 + 672
    assert all(any(flag in text for text in response.warnings) for flag in ("--start", "--end", "--fleet"))


def test_an_open_report_counts_as_a_failure_of_unknown_downtime(analyze):
    response = analyze("Failed,Restored\n2025-01-20 10:00,2025-01-20 12:00\n2025-12-30 10:00,open\n", **YEAR_2025)
    assert (response.pooled.failures, response.pooled.mttr_hours) == (2, 2)
    assert "availability" in response.pooled.absent and "row 3" in response.warnings[0]


def test_every_row_is_counted_or_named(analyze):
    rng = random.Random(3)
    oddities = ["Total,,5,1,1", "checked by QA", "A,2031-01,,,", HEADER.strip(), ",,7,1,1", "A,Sum 2025,9,1,1"]
    oddities.append("A total,2025,9,1,1")
    for _ in range(30):
        rows = [f"A,{1990 + n}-01,100,1,1" for n in range(6)] + rng.sample(oddities, 3)
        rng.shuffle(rows)
        response = analyze(HEADER + "\n".join(rows))
        remarks = " ".join([*response.notes, *response.warnings]).replace(":", ",")
        assert figures(response.pooled) == (600, 6, 6)
        assert all(f"row {n}," in remarks for n, row in enumerate(rows, 2) if row in oddities)


def test_damaged_logs_are_read_or_refused(analyze):
    rng = random.Random(4)
    cells = ["", "-", "0", "1e309", "-4", "99999", "2199-12-31", "1900-01-01", "24:00", "x", "1,5", "٣", "²", "9" * 30]
    logs = [APRIL, "Unit,Failed,Time,Restored,Downtime,Installed\nA,2025-01-02,10:00,2025-01-03,4,2024-01-01\n"]
    outcomes = set()
    for _ in range(300):
        header, row = rng.choice(logs).splitlines()
        damaged = [rng.choice(cells) if rng.random() < 0.25 else cell for cell in row.split(",")]
        try:
            outcomes.add(analyze(f"{header}\n{row}\n{','.join(damaged)}").pooled.failures > 0)
        except InputError as error:
            outcomes.add(str(error)[:7])
    assert outcomes == {True, "log.csv"}


@pytest.mark.parametrize(
    ("text", "fields", "words"),
    [
        ("Unit,Failed\nA,01/02/2025", {}, 'row 2: Failed "01/02/2025" is ambiguous.*day or the month'),
        (HEADER + "A,01/04/1978,5,1,1", {}, "row 2.*ambiguous"),
        ("Failed,Unit\n13/02/2025,A\n02/13/2025,A", {}, 'row 3.*order mdy, but that of "13/02/2025" is dmy'),
        ("Failed,Unit\n13/02/2025,A", {"date_order": "mdy"}, "row 2.*the order given"),
        ("Failed,Restored\n2025-02-03,2025-02-01", {}, 'row 2: Restored "2025-02-01" is before the failure'),
        ("Unit,Failed,Fault\nA,2025-02-03,x\nA,,fan", {}, "row 3: Failed is empty"),
        ("Unit,Failed\nA,2025-02-03\nB,2025-02-03", {"fleet": 1}, "fleet 1 is less than the 2 units"),
        ("Unit,Failed\nA,2025-02-03", {"start": "03/04/2025"}, "YYYY-MM-DD"),
        (HEADER + "A,2025-01,100,101,1", {}, 'row 2: Downtime "101" is more than'),
        (HEADER + "A,2025-01,100,1,-4", {}, 'row 2: Failures "-4"'),
        (HEADER + "A,2025-01,100,1,1.5", {}, "whole number"),
        (HEADER + "A,2025-01,100,1,many", {}, 'row 2: Failures "many" is not a number'),
        (HEADER + "A,2025-01,100,3,", {}, "Failures is empty"),
        (HEADER + "A,2025-01,,3,1", {}, "Hours is empty"),
        (HEADER + "A,2025-01,100,5,1,2", {}, "row 2.*shifted"),
        (HEADER + "A,2025-01,100,1,1\nA,2025,900,3,4", {}, "row 3.*covers the month in row 2"),
        ("Unit;Hours;Failures\nA;1,200;1", {}, "may mean 1200 or 1.2"),
        ("Unit,Date,Hours,Downtime,Awarie\nA,2025-01-31,700,3,4", {}, "no header.*--column"),
        ("Unit,Date,Failures\nA,2025-01-31,4", {}, "no header"),
        (HEADER, {}, "no rows"),
        (APRIL, {"unit": "R-32"}, 'no unit "R-32": it has "ODRA 1305"'),
        (APRIL, {"fleet": 3}, "do not apply"),
        (APRIL, {"confidence": 90}, "confidence 90"),
        (APRIL, {"columns": {"speed": "x"}}, "not a role"),
    ],
)
def test_refusals(analyze, text, fields, words):
    with pytest.raises(InputError, match=words):
        analyze(text, **fields)


def test_a_block_takes_its_figures_from_a_record(client):
    def rollup(text, **fields):
        return client.rollup(
            System(blocks=[Block(name="a", record=RecordLeaf(name="l", content=text.encode(), **fields))])
        )

    system = rollup(APRIL + "R-32,1978-04,195.5,19.5,20", unit="odra 1305").system
    assert (system.mtbf_hours, system.mttr_hours) == pytest.approx((44.125, 1.25))
    with pytest.raises(InputError, match="no failure"):
        rollup(HEADER + "A,2025,1000,0,0")


@pytest.mark.parametrize(
    ("headers", "cells", "downtime_hours"),
    [
        ("Temps d'arrêt", "10", 10),
        ("Temps d'arrêt (min)", "30", 0.5),
        ("Downtime [d]", "2", 48),
        ("downtime_d", "2", 48),
        ("Days down", "2", 48),
        ("Downtime (weeks)", "1", 168),
        ("Downtime %,Downtime (h)", "1.4,10", 10),
        ("Downtime (cumulative),Downtime", "90,10", 10),
    ],
)
def test_a_header_gives_the_unit_of_its_column(analyze, headers, cells, downtime_hours):
    response = analyze(f"Period,Hours,{headers},Failures\n2025-01,700,{cells},2\n")
    assert figures(response.pooled) == (700, downtime_hours, 2) and not response.warnings


def test_a_percentage_is_not_taken_for_hours(analyze):
    response = analyze("Period,Hours,Uptime (%),Failures\n2025-01,700,99.5,2\n")
    assert response.pooled.mtbf_hours == 350 and "no downtime is given" in response.warnings[0]


def test_words_in_a_header_that_are_not_understood_get_a_warning(analyze):
    response = analyze("Period,Hours (x1000),Downtime (h),Failures (no.)\n2025-01,700,1,2\n")
    assert len(response.warnings) == 1 and 'no regard to "x1000"' in response.warnings[0]


@pytest.mark.parametrize(
    ("rows", "named"),
    [
        ("A,2025-01,700,10,3\nA,2025-02,600,5,2\nA,YTD,1300,15,5\nB,2025-01,500,1,1", "row 4"),
        ("B,2025-01,500,1,1\nA,Q1 2025,1300,15,5\nA,2025-01,700,10,3\nA,2025-02,600,5,2", "row 3"),
        ("A,2025-01,7,0,0\nB,2025-01,6,0,0\nAll,2025-01,13,0,0\nA,2025-02,5,1,1\nB,2025-02,4,0,0\nAll,2025-02,9,1,1",
         "row 4, row 7"),
        ("A,2025-01,720,0,0\nA,2025-02,720,0,0\nA,2025-03,1440,0,0", ""),
        ("A,2025,700,1,1\nB,2025,0,0,0\nC,2025,700,1,1", ""),
    ],
)  # fmt: skip
def test_a_sum_under_any_label_is_pointed_out(analyze, rows, named):
    warnings = [text.split(": the row equals the sum")[0] for text in analyze(HEADER + rows).warnings]
    assert warnings == ([f"log.csv, {named}"] if named else [])


def test_a_dated_report_is_never_taken_for_a_sum(analyze):
    response = analyze("Loss,Failed,Downtime\nTotal,2025-01-03,2\nPartial,2025-01-09,4\nTotal,,6\n", **YEAR_2025)
    assert figures(response.pooled) == (8760, 6, 2)


def test_an_impossible_date_is_named_even_in_the_only_report(analyze):
    with pytest.raises(InputError, match=r'row 2: Failed "2025-02-30" is not a date'):
        analyze("Unit,Failed\nA,2025-02-30\n")


def test_the_guessed_observation_takes_in_the_last_repair(analyze):
    response = analyze("Failed,Restored\n2025-01-31 10:00,2025-02-02 10:00\n")
    assert figures(response.pooled) == (59 * 24, 48, 1)


def test_a_header_given_twice_gets_a_warning(analyze):
    assert 'headed "Failures"' in analyze("Hours,Downtime,Failures,Failures\n700,1,4,2\n").warnings[0]
