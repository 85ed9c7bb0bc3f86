import csv
import io

import pytest

SYSTEM = """
[blocks]
s = { series = ["card", "cold", "seen"] }
cold = { standby = ["fan"] }
card = { bom = 'boards\\card.csv', mttr = 4, cost = 30 }
fan = { mtbf = 5000, mttr = 8, cost = 5 }
seen = { record = "log.csv", cost = 100, shared = true }
"""
LOG = "Unit,Period,Hours,Downtime,Failures\n=A,1978-04,363,10,8\n"


@pytest.fixture
def system(write):
    write("in/boards/card.csv", "Board,Designator,FPMH\ncpu,A1,60\nio,A1,40\n")
    write("in/log.csv", LOG)
    return write("in/s.toml", SYSTEM)


def rows(run):
    return list(csv.DictReader(io.StringIO(run.out)))


def test_the_written_design_rolls_up_to_the_same_figures(relclient, system, write):
    out = write("elsewhere/design.toml", "")
    plan = relclient("optimize", system, "--min-mtbf", "20000", "--out", out, "--format", "json").json
    assert {change["block"] for change in plan["changes"]} == {"card", "fan", "seen"}
    rolled = relclient("rollup", out, "--format", "json").json["system"]
    assert rolled["mtbf_hours"] == pytest.approx(plan["system"]["mtbf_hours"], rel=1e-12)
    again = relclient("optimize", out, "--min-mtbf", "20000", "--format", "json").json
    assert again["base_cost"] == again["cost"] == plan["cost"] == 2 * 30 + 2 * 5 + 4 * 100


def test_cost_against_gain_as_text_and_csv(relclient, system):
    text = relclient("optimize", system, "--min-availability", "99.9%")
    assert text.code == 0 and "cheapest design that meets the target (proven)" in text.out
    steps = rows(relclient("optimize", system, "--budget", 240, "--format", "csv"))
    assert [(step["block"], float(step["cost"])) for step in steps] == [("", 135), ("seen", 235), ("fan", 240)]


def test_an_unreachable_target_is_exit_1_and_writes_nothing(relclient, write, tmp_path):
    path = write("s.toml", '[blocks]\ns = { series = ["a", "b"] }\na = { fit = 1, cost = 1 }\nb = { mtbf = 50 }')
    run = relclient("optimize", path, "--min-mtbf", 60, "--out", tmp_path / "design.toml")
    assert run.code == 1 and "failed: no design can pass" in run.err and not (tmp_path / "design.toml").exists()


def test_unrated_lines_cannot_meet_a_target(relclient, system, write):
    write("in/boards/card.csv", "Designator,Description,FPMH\nA1,module,60\nZZ1,thing,\n")
    run = relclient("optimize", system, "--min-mtbf", 100)
    assert run.code == 1 and "upper bound" in run.out and "unrated" in run.err
    assert relclient("optimize", system, "--budget", 300).code == 0


def test_optimize_refuses_to_overwrite_its_input(relclient, system):
    run = relclient("optimize", system, "--budget", 300, "--out", system)
    assert run.code == 2 and system.read_text() == SYSTEM


@pytest.mark.parametrize("command", ["optimize", "allocate"])
def test_a_target_is_needed(relclient, system, command):
    run = relclient(command, system)
    assert run.code == 2 and "--min-mtbf" in run.err


def test_allocate_among_the_boards_of_boms(relclient, write):
    boms = [write("cpu.csv", "Designator,FPMH\nA1,30\n"), write("io.csv", "Designator,FPMH\nA1,10\n")]
    shares = rows(relclient("allocate", *boms, "--min-mtbf", 50000, "--format", "csv"))
    assert {share["name"]: round(float(share["allocated_rate_fpmh"]), 6) for share in shares} == {"cpu": 15, "io": 5}
    assert "shared equally" in relclient("allocate", *boms, "--min-mtbf", 50000, "--by", "equal").out


def test_spares_in_each_format(relclient, write):
    args = ("spares", write("s.toml", "[blocks]\nfan = { mtbf = 12000, cost = 3 }"), "--fleet", 100, "--time", "10d")
    assert relclient(*args, "--format", "json").json["stocks"][0]["spares"] == 5
    assert rows(relclient(*args, "--format", "csv"))[0]["spares"] == "5"
    assert "They come to 15." in relclient(*args).out


def test_field_in_each_format(relclient, write):
    log = write("log.csv", LOG)
    unit = relclient("field", log, "--confidence", 0.9, "--format", "json").json["units"][0]
    assert (unit["mtbf_hours"], unit["mttr_hours"]) == (44.125, 1.25)
    assert [(row["unit"], row["period"]) for row in rows(relclient("field", log, "--format", "csv"))] == [
        ("'=A", ""),
        ("'=A", "1978"),
        ("'=A", "1978-04"),
    ]
    assert "24.46 to 88.68 h at 90% confidence" in relclient("field", "-", "--by", "month", stdin=LOG).out


@pytest.mark.parametrize(("hours", "code"), [(20, 0), (40, 1), (100, 1)])
def test_only_a_minimum_that_is_shown_passes(relclient, write, hours, code):
    assert relclient("field", write("log.csv", LOG), "--min-mtbf", hours).code == code


def test_field_against_a_prediction(relclient, write):
    run = relclient("field", write("log.csv", LOG), "--prediction", write("b.csv", "Designator,MTBF\nA1,120\n"))
    assert run.code == 1 and "the record is worse" in run.err


def test_an_ambiguous_date_is_exit_2_until_the_order_is_given(relclient, write):
    log = write("log.csv", "Unit,Failed,Downtime\nA,01/02/2025,1\n")
    run = relclient("field", log)
    assert run.code == 2 and "ambiguous" in run.err
    assert relclient("field", log, "--date-order", "dmy", "--format", "json").json["pooled"]["hours"] == 28 * 24
