import csv
import io

import pytest
from pytest import approx


def rows(run):
    assert run.code == 0, run.err
    return list(csv.DictReader(io.StringIO(run.out)))


def test_by_default_it_takes_every_environment_of_appendix_a(relclient, write):
    found = rows(relclient("sweep", write("b.csv", "Class,Qty\nres_rm,100\n"), "--format", "csv"))
    generic = [0.0037, 0.016, 0.07, 0.05, 0.18, 0.08, 0.11, 0.16, 0.22, 0.29, 0.0018, 0.16, 0.4, 7]
    assert [float(row["mtbf_hours"]) for row in found] == approx([1e6 / (100 * 10 * rate) for rate in generic])


def test_each_point_is_the_rollup_at_that_point(relclient, examples):
    site = examples / "site.toml"
    found = rows(relclient("sweep", site, "--stress", "--env", "GB,GM", "--ambient", "-20:70:45", "--format", "csv"))
    assert [(row["environment"], float(row["ambient_c"])) for row in found] == [
        (environment, ambient) for environment in ("GB", "GM") for ambient in (-20, 25, 70)
    ]
    for row in found:
        flags = ("--stress", "--env", row["environment"], "--ambient", row["ambient_c"], "--format", "json")
        assert float(row["mtbf_hours"]) == approx(relclient("rollup", site, *flags).json["system"]["mtbf_hours"])


def test_the_table_marks_overstress_and_upper_bounds(relclient, write):
    bom = write("b.csv", "Designator,Class,Value,Temperature\nC1,cap_ce,100uF,85\nZZ1,,XQ-77,\n")
    out = relclient("sweep", bom, "--stress", "--env", "GB,GF", "--ambient", "40,95").out
    cool, hot = next(line for line in out.splitlines() if "GF" in line).split()[1:]
    assert cool.startswith("≤")
    assert hot.startswith("!≤")


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        (("--ambient", "40"), "--stress"),
        (("--stress", "--ambient", "0:100:0"), "0:100:0"),
        (("--stress", "--ambient", "warm"), "warm"),
        (("--stress", "--ambient", "0:100:0.5", "--env", "all"), "limit"),
        (("--env", "GB,XX"), "XX"),
    ],
)
def test_a_bad_sweep_is_refused(relclient, examples, flags, word):
    run = relclient("sweep", examples / "controller.csv", *flags)
    assert run.code == 2
    assert word in run.err


def test_a_warning_names_the_point_at_which_it_starts(relclient, write):
    bom = write("b.csv", "Designator,Class,Value,Temperature\nC1,cap_ce,100uF,85\n")
    run = relclient("sweep", bom, "--stress", "--quality", "military", "--env", "GF", "--ambient", "40,90,95,50")
    assert run.err.count("overstressed") == 1
    assert "in GF at 90 °C" in run.err
    assert "part stress, military quality" in run.out
