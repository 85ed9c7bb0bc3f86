import csv
import io
import random

import pytest

from relapi.v1.diff_pb2 import DiffRequest
from relapi.v1.system_pb2 import Block, System
from relclient import InputError

OLD = "Designator,Value,FPMH\nR1 R2,10k,1\nC1,100n,3\nU1,mcu,5\n"
NEW = "Designator,Value,FPMH\nU1,mcu2,7\nR2,10k,1\nR1,10k,1\nJ1 J2,header,3.5\n"
PLANT = """
[blocks]
plant = {{ series = ["pumps", "valve"{more}] }}
pumps = {{ parallel = {{ pump = {pumps} }} }}
pump = {{ mtbf = 1000, mttr = 10 }}
valve = {{ fpmh = {valve}, mttr = 10 }}
"""


def test_text_says_how_the_mtbf_moved_and_which_lines_did_it(relclient, write):
    run = relclient("diff", write("a.csv", OLD), write("b.csv", NEW))
    lines = [" ".join(line.split()) for line in run.out.splitlines()]
    assert run.code == 0
    assert "MTBF 100,000 h 62,500 h -37,500 h (-37.5%)" in lines
    assert lines[-3:] == [
        "+7 added J1, J2: 2 × header",
        "-3 removed C1: 100n",
        "+2 changed U1: value mcu → mcu2; unit fpmh 5 → 7",
    ]


def test_csv_lines_add_up_to_the_system_row(relclient, write):
    run = relclient("diff", write("a.csv", OLD), write("b.csv", NEW.replace("header", "=1+1")), "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(run.out)))
    changes = {
        level: [float(row["change_in_failure_rate_fpmh"]) for row in rows if row["level"] == level]
        for level in ("system", "block", "line")
    }
    assert changes == {"system": [pytest.approx(6)], "block": [pytest.approx(6)], "line": [7, -3, 2]}
    assert rows[2]["new_value"] == "'=1+1"


def test_a_file_from_standard_input_equals_itself(relclient, examples):
    board = examples / "controller.csv"
    run = relclient("diff", "-", board, "--stress", "--interconnect", stdin=board.read_bytes())
    assert "Nothing has changed." in run.out


def test_an_unrated_line_is_never_passed_off_as_no_change(relclient, write):
    added = "".join(f"R{n},{n}k,{n}\n" for n in range(10, 40))
    run = relclient("diff", write("a.csv", OLD), write("b.csv", OLD + added + "ZZ1,mystery,\n"))
    assert "0?  added ZZ1: mystery, unrated" in run.out
    assert "≤ " in run.out
    assert f"+{sum(range(10, 15))}  5 smaller changes" in run.out


def test_each_block_is_given_the_effect_of_its_change_alone(relclient, write):
    old = write("a.toml", PLANT.format(more="", pumps=1, valve=1000))
    new = write("b.toml", PLANT.format(more="", pumps=2, valve=1500))
    diff = relclient("diff", old, new, "--format", "json").json
    pair_fpmh = 1e6 / (1000 + 1000**2 / (2 * 10))  # two like units with repair
    pumps, valve = diff["blocks"]
    assert pumps["differences"] == [{"property": "units of pump", "old_text": "1", "new_text": "2"}]
    assert pumps["effect"]["mtbf_hours"] == pytest.approx(1e6 / (pair_fpmh + 1000) - 500)
    assert (valve["name"], valve["effect"]["mtbf_hours"]) == ("valve", pytest.approx(400 - 500))
    assert diff["change"]["mtbf_hours"] == pytest.approx(1e6 / (pair_fpmh + 1500) - 500)


def test_an_added_block_has_its_effect_under_its_group(relclient, write):
    old = write("a.toml", PLANT.format(more="", pumps=1, valve=1000))
    new = write("b.toml", PLANT.format(more=', "fan"', pumps=1, valve=1000) + "fan = { fpmh = 500, mttr = 1 }")
    text = " ".join(relclient("diff", old, new).out.split())
    assert "MTBF -100 h (-20.0%) changed plant: units of fan none → 1" in text
    assert text.endswith("added fan")


def test_a_change_of_a_boards_own_conditions_is_named_as_the_cause(relclient, write):
    write("b.csv", "Designator,Class\nR1,res_rm\n")
    old, new = (write(f"{env}.toml", f'[blocks]\nb = {{ bom = "b.csv", env = "{env}" }}') for env in ("GB", "GF"))
    run = relclient("diff", old, new)
    assert "Its conditions changed: environment GB → GF" in run.out
    assert "changed R1 (res_rm): unit fpmh 0.037 → 0.16" in run.out  # Appendix A, times 10 for commercial quality


def test_a_narrow_terminal_loses_no_words(relclient, write, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    run = relclient("diff", write("a.csv", OLD), write("b.csv", NEW), "--mttr", "4")
    assert max(map(len, run.out.splitlines())) <= 40
    assert "Failure rate: 10 fpmh → 16 fpmh, +6 fpmh" in " ".join(run.out.split())


def test_changes_that_only_work_together_have_no_effect_alone(relclient, write):
    blocks = '[blocks]\ntop = {{ series = ["{0}"] }}\n{0} = {{ series = ["{1}"] }}\n{1} = {{ series = ["x"] }}\n'
    old, new = (write(f"{a}.toml", blocks.format(a, b) + "x = { mtbf = 10 }") for a, b in ("ab", "ba"))
    blocks = {block["name"]: block for block in relclient("diff", old, new, "--format", "json").json["blocks"]}
    assert "cannot be made alone" in blocks["b"]["no_effect_reason"]
    assert "effect" not in blocks["b"]


def test_boards_are_followed_through_a_change_of_name(relclient, write):
    header = "Board,Designator,Value,FPMH\n"
    old = header + "cpu,U1,mcu,5\ncpu,R1,1k,1\npsu,U1,buck,2\npsu,L1,coil,1\nfan,M1,fan,9\n"
    new = header + "cpu,U1,mcu,5\ncpu,R1,1k,1\npower,U1,buck,4\npower,L1,coil,1\nradio,U1,lora,3\n"
    boards = relclient("diff", write("a.csv", old), write("b.csv", new), "--format", "json").json["boards"]
    assert [
        (b.get("old_board", {}).get("name"), b.get("new_board", {}).get("name"), b["failure_rate_change_fpmh"])
        for b in boards
    ] == [("cpu", "cpu", 0), ("psu", "power", 2), (None, "radio", 3), ("fan", None, -9)]


@pytest.mark.parametrize("seed", range(8))
def test_line_changes_add_up_to_the_change_that_rollup_finds(relclient, write, examples, seed):
    rng = random.Random(seed)
    header, *rows = csv.reader((examples / "controller.csv").read_text(encoding="utf-8").splitlines())

    def revision(name):
        kept = [list(row) for row in rng.sample(rows, 50)]
        for row in rng.sample(kept, 8):
            row[0] = rng.choice([row[0], "", rng.choice(rows)[0]])
            row[3], row[6] = rng.choice([row[3], "5"]), rng.choice(["", "DNP"])
        text = io.StringIO()
        csv.writer(text).writerows([header, *kept])
        return write(name, text.getvalue())

    files = revision("a.csv"), revision("b.csv")
    options = ["--format", "json", *[[], ["--stress", "--interconnect", "--env", "GF"]][seed % 2]]
    old_fpmh, new_fpmh = (relclient("rollup", file, *options).json["system"]["failure_rate_fpmh"] for file in files)
    (board,) = relclient("diff", *files, *options).json["boards"]
    assert sum(line["failure_rate_change_fpmh"] for line in board["lines"]) == pytest.approx(new_fpmh - old_fpmh)


def test_an_error_names_the_revision(relclient, write, connection):
    run = relclient("diff", write("a.csv", OLD), write("b.csv", "Designator,Quantity\nR1,-4\n"))
    assert run.code == 2
    assert all(words in run.err for words in ("new revision", "b.csv", "row 2", "-4"))
    with pytest.raises(InputError) as raised:
        connection.diff.Diff(DiffRequest(new_system=System(blocks=[Block(name="a", mtbf_hours=1)])))
    assert raised.value.field == "old_system.blocks"
    assert relclient("diff", "-", "-", stdin=OLD).code == 2
