import csv
import io
import json
import os
import re
import subprocess
import sys

import pytest
from click.testing import CliRunner
from google.protobuf.json_format import MessageToDict
from pytest import approx

from relapi.v1.system_pb2 import METHOD_EXACT
from relclient import Conditions, Evaluation
from relclient._cli.main import cli

VENDOR = "Designator,FPMH\nA1,10\n"
UNRATED = "Reference,Value,Footprint\nR1,1k,R_0603\nZZ1,XQ-77,\n"
THREE_BOARDS = (
    "Board,Redundancy,MTTR,Designator,Qty,FPMH\n"
    "cpu,,2,A1,1,6\ncpu,,2,A2,1,4\npsu,1 of 2,8,A1,1,40\nio,3 of 4,4,A1,1,25\n"
)


def in_a_process(shared_db, *args, python_flags=(), **environment):
    command = [sys.executable, *python_flags, "-m", "relclient", *map(str, args), "--db", shared_db]
    return subprocess.run(command, capture_output=True, env=os.environ | environment, timeout=120, check=True)


def test_the_text_report_gives_the_answer_and_what_it_rests_on(relclient, write):
    out = " ".join(relclient("rollup", write("b.csv", VENDOR), "--mttr", "10h").out.split())
    for words in ("MTBF 100,000 h", "10 fpmh (10,000 FIT)", "0.999900", "52.6 min a year", "0.916127", "1 rated"):
        assert words in out


def test_unrated_lines_make_every_figure_a_bound(relclient, write):
    run = relclient("rollup", write("b.csv", UNRATED), "--mttr", 4)
    assert run.code == 0
    assert run.out.count("at most") >= 3
    assert "row 3, ZZ1 XQ-77" in run.out
    assert "ZZ1" in run.err


def test_json_is_the_response_message(relclient, client, examples):
    site = examples / "site.toml"
    evaluation = Evaluation(importance=True, method=METHOD_EXACT)
    response = client.rollup(site, conditions=Conditions(stress=True), evaluation=evaluation)
    expected = MessageToDict(response, preserving_proto_field_name=True, always_print_fields_with_no_presence=True)
    assert relclient("rollup", site, "--stress", "--format", "json").json == expected


def test_boards_and_redundancy_in_one_bom(relclient, write):
    """The figures were computed from the state probabilities at 60 digits."""
    result = relclient("rollup", write("b.csv", THREE_BOARDS), "--format", "json").json
    assert [board["name"] for board in result["boards"]] == ["cpu", "psu", "io"]
    assert result["system"]["mtbf_hours"] == approx(99447.355)
    assert result["system"]["unavailability"] == approx(2.0161911e-05)


def test_several_boms_are_in_series_even_with_one_name(relclient, write):
    first, second = write("a/system.csv", VENDOR), write("b/system.csv", "Designator,FPMH\nA1,5\n")
    result = relclient("rollup", first, second, first, "--format", "json").json
    assert result["system"]["failure_rate_fpmh"] == approx(25)


def test_standard_input(relclient):
    assert relclient("rollup", "-", "--format", "json", stdin=VENDOR).json["system"]["mtbf_hours"] == approx(1e5)


@pytest.mark.parametrize("flags", [(), ("--stress",), ("--stress", "--interconnect", "--env", "GM")])
@pytest.mark.parametrize("name", ["controller.csv", "power_stage.csv", "three boards", "unrated"])
def test_the_csv_output_reads_back_with_the_same_result(relclient, write, examples, name, flags):
    own = {"three boards": THREE_BOARDS, "unrated": UNRATED}
    bom = write("b.csv", own[name]) if name in own else examples / name
    again = write("again.csv", relclient("rollup", bom, *flags, "--format", "csv").out)
    before, after = (relclient("rollup", file, *flags, "--format", "json").json for file in (bom, again))
    assert after["system"]["mtbf_hours"] == approx(before["system"]["mtbf_hours"], rel=1e-12)
    for old, new in zip(before["boards"], after["boards"], strict=True):
        assert new["mtbf_low_hours"] == approx(old["mtbf_low_hours"])
        for key in ("status", "designators", "not_fitted_designators", "quantity", "part_class", "is_assumed"):
            assert [line[key] for line in new["lines"]] == [line[key] for line in old["lines"]]


def test_a_csv_that_cannot_hold_the_structure_says_so(relclient, examples):
    assert "each board once" in relclient("rollup", examples / "site.toml", "--format", "csv").err
    assert "each board once" not in relclient("rollup", examples / "controller.csv", "--format", "csv").err


def test_bom_text_stays_text(relclient, write):
    bom = write(
        "b.csv", 'Designator,Value,Description,FPMH\nA1,"=HYPERLINK(""x"")",\x1b[2Jwiped,1\nZZ1,\x1b]0;x\x07,,\n'
    )
    (row, _) = csv.DictReader(io.StringIO(relclient("rollup", bom, "--format", "csv").out))
    assert row["Value"] == '\'=HYPERLINK("x")'
    run = relclient("rollup", bom)
    assert run.code == 0
    assert "\x1b" not in run.out + run.err + row["Description"]


@pytest.mark.parametrize(
    ("text", "flags", "code"),
    [
        (VENDOR, ("--min-mtbf", 100000), 0),
        (VENDOR, ("--min-mtbf", "12y"), 1),
        (VENDOR, ("--min-availability", "99.9%", "--mttr", 10), 0),
        (VENDOR, ("--min-availability", 0.99999, "--mttr", 10), 1),
        (VENDOR, ("--min-availability", 0.5), 1),
        (VENDOR, ("--strict",), 0),
        (UNRATED, ("--strict",), 1),
        (UNRATED, ("--min-mtbf", 1), 1),
        ("Designator,Class,Applied Voltage,Rated Voltage\nC1,cap_cdr,20,16\n", ("--stress", "--strict"), 1),
    ],
)
def test_gates(relclient, write, text, flags, code):
    run = relclient("rollup", write("b.csv", text), *flags, "--format", "json")
    assert run.code == code
    assert ("failed:" in run.err) == bool(code)
    assert json.loads(run.out)["system"]["mtbf_hours"] > 0


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        (("--time", "0"), '"0"'),
        (("--time", "-5"), '"-5"'),
        (("--mttr", "nan"), "nan"),
        (("--mttr", "4", "--no-repair"), "--no-repair"),
        (("--env", "GX"), "GX"),
        (("--quality", "best"), "best"),
        (("--edition", "217E"), "stress"),
        (("--edition", "217E", "--stress", "--env", "MF"), "MF"),
        (("--min-availability", "99.9"), "99.9"),
        (("--failures", "100000000"), "100000000"),
        (("--env", "GB", "--env", "GF"), "GB and GF"),
        (("--env", "\udcff"), "not valid Unicode"),
        (("--mtr", "4"), "--mttr"),
    ],
)
def test_a_bad_option_is_refused(relclient, write, flags, word):
    run = relclient("rollup", write("b.csv", VENDOR), *flags)
    assert (run.code, run.out) == (2, "")
    assert word in run.err
    assert re.fullmatch("error: .*\n", run.err)


def test_a_missing_or_empty_file_or_a_folder_is_named(relclient, write, tmp_path):
    for path in (tmp_path / "missing.csv", write("empty.csv", ""), write("empty.toml", ""), tmp_path):
        run = relclient("rollup", path)
        assert run.code == 2
        assert path.name in run.err


@pytest.mark.parametrize("command", [("rollup",), ("series", "100"), ("diff", "-")])
@pytest.mark.parametrize(("bank", "word"), [("k = 5, of = { a = 4 }", "k = 5"), ('series = ["a", "bank"]', "loop")])
def test_an_error_in_a_system_names_its_file(relclient, write, command, bank, word):
    run = relclient(*command, write("s.toml", f"[blocks]\nbank = {{ {bank} }}\na = {{ mtbf = 5 }}\n"), stdin=VENDOR)
    assert run.code == 2
    assert all(text in run.err for text in ("s.toml", "bank", word))


def test_a_report_never_overwrites_its_input(relclient, write):
    bom = write("boards/b.xlsx", VENDOR)
    for file in (bom, write("s.toml", '[blocks]\nb = { bom = "boards/b.xlsx" }')):
        run = relclient("rollup", file, "--report", bom)
        assert (run.code, "would overwrite" in run.err, bom.read_text()) == (2, True, VENDOR)


def test_a_narrow_terminal_with_a_windows_code_page(shared_db, examples):
    flags = ("--stress", "--quality", "2")
    run = in_a_process(shared_db, "rollup", examples / "controller.csv", *flags, COLUMNS="60", PYTHONIOENCODING="cp437")
    lines = run.stdout.decode("cp437").splitlines()
    assert max(map(len, lines)) <= 60
    assert any("MTBF" in line for line in lines)


@pytest.mark.parametrize("columns", [40, 50, 64])
def test_a_narrow_terminal_cuts_no_block_class_or_figure(relclient, examples, monkeypatch, columns):
    def words(width):
        monkeypatch.setenv("COLUMNS", str(width))
        out = relclient("rollup", examples / "site.toml", "--importance").out
        assert max(map(len, out.splitlines())) <= width
        return set(out.split())

    assert {word for word in words(140) - words(columns) if not re.fullmatch(r"[A-Z]+[0-9][-\w/]*,?", word)} == set()


def test_the_report_on_many_boards_fits_two_screens(relclient, write):
    rows = (f"b{n},U1,MAX3485,SOIC-8\nb{n},R1,1k,R_0603\nb{n},ZZ1,XQ-77,\n" for n in range(60))
    out = relclient("rollup", write("b.csv", "Board,Reference,Value,Footprint\n" + "".join(rows))).out
    assert len(out.splitlines()) <= 120
    assert "180 lines: 120 rated (120 parts; 60 with an assumed class), 60 unrated." in out


def test_the_range_over_assumed_classes_reaches_the_system(relclient, write):
    """A repaired pair has an MTBF of m + m² / 2r."""
    bom = write("b.csv", "Reference,Value,Redundancy,MTTR\nU1,MAX3485,1 of 2,10\n")
    result = relclient("rollup", bom, "--format", "json").json
    (board,) = result["boards"]
    assert board["mtbf_low_hours"] < board["mtbf_high_hours"]
    for end in ("mtbf_low_hours", "mtbf_high_hours"):
        assert result[end] == approx(board[end] + board[end] ** 2 / 20)


def test_an_exact_tie_meets_the_required_availability(relclient, write):
    for availability, required, code in ((0.7, 0.91, 0), (0.9, 0.99, 0), (0.999, 0.999999, 0), (0.9, 0.9900001, 1)):
        system = write("s.toml", f"[blocks]\np = {{parallel = {{a = 2}}}}\na = {{availability = {availability}}}")
        assert relclient("rollup", system, "--min-availability", required).code == code


def test_conditions_that_change_nothing_are_pointed_out(relclient, examples):
    assert "no BOM" in relclient("rollup", examples / "zussman.toml", "--env", "GF").err
    assert "no BOM" not in relclient("rollup", examples / "zussman.toml", "--env", "gb").err


@pytest.mark.parametrize("output_format", ["text", "json", "csv"])
def test_a_pipe_that_closes_early_leaves_the_exit_code_to_the_gate(shared_db, examples, output_format):
    command = [sys.executable, "-m", "relclient", "rollup", examples / "controller.csv", "--min-mtbf", "1"]
    command += ["--format", output_format, "--db", shared_db]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read().strip(), process.wait()) == (b"The requirements are met.", 0)


def test_the_library_named_for_the_server_is_the_clients_too(relclient, write, tmp_path, monkeypatch):
    assert relclient("parts", "add", "XQ-77", "--fpmh", 4, "--db", tmp_path / "own.db").code == 0
    monkeypatch.setenv("RELPREDICT_DB", str(tmp_path / "own.db"))
    assert CliRunner().invoke(cli, ["rollup", str(write("b.csv", UNRATED)), "--strict"]).exit_code == 0


def test_the_main_job_leaves_the_heavy_libraries_alone(shared_db, client, examples):
    client.rollup(examples / "site.toml")  # The first use of a database does need Alembic.
    run = in_a_process(shared_db, "rollup", examples / "site.toml", python_flags=("-X", "importtime"))
    imported = {line.split("|")[-1].strip() for line in run.stderr.decode().splitlines()}
    assert "grpc" in imported
    assert not imported & {"scipy", "alembic", "jinja2", "xlsxwriter", "distributed"}


def test_every_approximate_figure_is_marked_in_the_text(relclient, write):
    system = write("s.toml", "[blocks]\ndiscs = { k = 3, of = { disc = 4 } }\ndisc = { mtbf = 1800, mttr = 4.5 }\n")
    for method, is_marked in (("exact", False), ("classic", True)):
        lines = relclient("rollup", system, "--method", method).out.splitlines()
        for label in ("MTBF", "Failure rate", "MTTR", "Availability", "Downtime"):
            assert ("[" in next(line for line in lines if line.startswith(f"  {label} "))) == is_marked
