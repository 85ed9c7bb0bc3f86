"""`relclient parts`, as a user runs it."""

import csv
import io

import pytest
from python_calamine import CalamineWorkbook

from relclient._cli.parts import command

BOM = """Reference,Value,Footprint,MPN,Description,Class,Certainty
R1,10k,0603,,,res_rm,
Q1,Switcher,SOT-23,QQ-1001,,bjt_small,assumed
Q2,Other,SOT-23,QQ-2002,,bjt_small,assumed
"C1,C2,C3",10u,1206,,,cap_cdr,assumed
ZZ1,Widget a*b,Qq,,,,
ZZ2,=Gadget,,0042,,,
"""


@pytest.fixture
def own(relclient, tmp_path):
    """Runs commands on a library of the test's own."""
    return lambda *args, **options: relclient(*args, "--db", tmp_path / "parts.db", **options)


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text.lstrip("\ufeff"))))


def fill_in(sheet, changes):
    """Edit a review sheet, whose rows are named here by their first designator."""
    rows = rows_of(sheet.read_text(encoding="utf-8"))
    with sheet.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows[0], delimiter=";")
        writer.writeheader()
        writer.writerows(row | changes.get(row["Found in"].split(",")[0], {}) for row in rows)


def lines_of(own, bom):
    return {line["designators"][0]: line for line in own("rollup", bom, "--format", "json").json["boards"][0]["lines"]}


def entries_of(own):
    return own("parts", "list", "--library", "--format", "json").json["entries"]


@pytest.mark.parametrize("name", command.commands)
def test_every_help_has_an_example(relclient, name):
    assert f"  relclient parts {name} " in relclient("parts", name, "--help").out


def test_list_gives_the_rate_of_the_environment_asked_for(relclient):
    run = relclient("parts", "list", "res_rm", "--env", "gf")
    assert next(line for line in run.out.splitlines() if line.startswith("res_rm ")).split()[1:4] == [
        *("9.1", "resistor", "0.016")  # Notice 2, Appendix A
    ]


def test_list_follows_every_page(relclient, monkeypatch):
    whole = relclient("parts", "list", "--format", "json").json
    monkeypatch.setattr("relclient._cli.parts._PAGE_SIZE", 50)
    assert relclient("parts", "list", "--format", "json").json == whole
    rows = rows_of(relclient("parts", "list", "--format", "csv").out)
    assert len(rows) == whole["total_size"]
    assert next(row for row in rows if row["id"] == "res_rm")["GB_fpmh"] == "0.0037"


@pytest.mark.parametrize("output_format", ["text", "csv", "json"])
def test_show_gives_rates_grades_inputs_and_section(relclient, output_format):
    run = relclient("parts", "show", "RES_RM", "--format", output_format)
    assert [text for text in ("0.0037", "GB", "lower", "rated_power_w", "9.1") if text not in run.out] == []


def test_explain_puts_the_numbers_in_the_formula(relclient):
    text = relclient("parts", "explain", "res_rm", "--env", "GF").out
    assert [part for part in ("0.016 × 10", "0.16 fpmh", "Appendix A", "lambda_g", "pi_q") if part not in text] == []


def test_explain_takes_inputs_a_grade_and_factors(relclient):
    args = (
        "res_rm",
        "--stress",
        "--grade",
        "M",
        "--input",
        "rated_power_w=1",
        "--factor",
        "pi_T=1",
        "--factor",
        "pi_S=1",
    )
    line = relclient("parts", "explain", *args, "--factor", "pi_P=1", "--format", "json").json["line"]
    assert line["unit_failure_rate_fpmh"] == pytest.approx(0.0037)  # Section 9.1: λ_b, with every π at 1
    factors = [row["name"] for row in rows_of(relclient("parts", "explain", *args, "--format", "csv").out)]
    assert {"lambda_b", "pi_t", "pi_p", "pi_s", "pi_q", "pi_e"} <= set(factors)


def test_explain_recognises_a_part_from_its_text(relclient):
    run = relclient("parts", "explain", "--value", "10k", "--footprint", "R_0603_1608Metric", "--prefix", "R")
    assert "res_rm" in run.out.splitlines()[0]


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (("list", "--env", "XX"), 'unknown environment "XX"'),
        (("list", "--family", "valve"), 'unknown family "valve"'),
        (("show", "res_rmm"), "did you mean res_rm"),
        (("show", ""), "unknown class"),
        (("explain",), "name a class or a part number"),
        (("explain", "cap_cdrr"), "did you mean cap_cdr"),
        (("explain", "res_rm", "--input", "colour=red"), 'unknown input "colour"'),
        (("explain", "res_rm", "--factor", "pi_q=high"), '"high" is not a finite number'),
        (("explain", "res_rm", "--factor", "pi_q=1", "--factor", "pi_q=2"), "pi_q is given twice"),
        (("add", "A1"), "give a class, a failure rate"),
        (("add", "--class", "res_rm"), "give a part number"),
        (("add", "A1", "--fit", "-2"), "--fit -2"),
        (("add", "A1", "--fit", "2", "--mtbf", "3"), "--fit and --mtbf each give"),
        (("remove",), "name the entries"),
        (("remove", "A1"), 'no entry "A1"'),
        (("import", "absent.csv"), "absent.csv: no such file"),
        (("export", "--out", "library.txt"), "must end in .xlsx or .csv"),
    ],
)
def test_bad_input_exits_2_with_a_message(relclient, args, message):
    run = relclient("parts", *args)
    assert (run.code, run.out) == (2, "")
    assert message in run.err


def test_add_show_explain_and_remove(own):
    assert own("parts", "add", "ZQ-9*", "--fit", "4.1", "--source", "Report 7").out == "1 added.\n"
    assert own("parts", "add", "--footprint", "Heatsink*", "--not-electrical").code == 0
    assert "Report 7" in own("parts", "show", "zq-901").out
    text = own("parts", "explain", "ZQ-901", "--env", "GM").out
    assert "0.0041 fpmh" in text
    assert "Report 7" in text
    assert '--footprint "Heatsink*"' in own("parts", "list", "--library", "heat").out
    assert own("parts", "add", "zq-9*", "--mtbf", "1y", "--source", "Field").out == "1 replaced.\n"
    assert own("parts", "remove", "--footprint", "heatsink*").out == "1 removed.\n"
    assert [entry["unit_failure_rate_fpmh"] for entry in entries_of(own)] == [1e6 / 8760]


@pytest.mark.parametrize("name", ["copy.csv", "copy.xlsx"])
def test_an_export_fills_another_database(relclient, own, examples, tmp_path, name):
    assert own("parts", "import", examples / "library.csv", "--dry-run").out.startswith("6 added. Nothing was stored")
    assert entries_of(own) == []
    version = own("parts", "import", examples / "library.csv", "--format", "json").json["changes"]["library_version"]
    assert own("parts", "export", "--out", tmp_path / name).code == 0
    copied = relclient("parts", "import", tmp_path / name, "--db", tmp_path / "other.db", "--format", "json").json
    assert copied["changes"] == {"added": 6, "replaced": 0, "unchanged": 0, "library_version": version}
    assert own("parts", "import", "-", stdin=own("parts", "export").out).out == "6 unchanged.\n"


@pytest.mark.parametrize("name", ["review.csv", "review.xlsx"])
def test_a_review_left_alone_changes_nothing(own, write, tmp_path, name):
    own("parts", "add", "QQ-*", "--grade", "JANTX")
    before = entries_of(own)
    assert "2 unrated parts, 3 assumed" in " ".join(
        own("parts", "review", write("b.csv", BOM), "--out", tmp_path / name).out.split()
    )
    run = own("parts", "import", tmp_path / name)
    assert run.out.startswith("0 added; 5 rows skipped")
    assert (run.err, entries_of(own)) == ("", before)


def test_a_corrected_review_settles_later_boms(own, write, tmp_path):
    sheet = tmp_path / "review.csv"
    own("parts", "add", "QQ-*", "--grade", "JANTX")
    own("parts", "review", write("first.csv", BOM), "--out", sheet)
    fill_in(
        sheet,
        {
            "Q1": {"Confirm": "Yes"},
            "C1": {"Class": "cap_cwr"},
            "ZZ1": {"Class": "not electrical"},
            "ZZ2": {"FIT": "2,5", "Source": "Report 7"},
        },
    )
    assert own("parts", "import", sheet).out.startswith("4 added; 1 row skipped")

    later = """Reference,Value,Footprint,MPN
Q7,x,,qq-1001
Q8,x,,QQ-2002
C9,10U,1206,
C10,10u,CP_Elec_5x5,
L1,10u,1206,
ZZ5,Widget a*b,Qq,
ZZ6,Widget axb,Qq,
ZZ7,y,,0042
"""
    lines = lines_of(own, write("later.csv", later))
    assert [name for name, line in lines.items() if line["basis"] == "library"] == ["Q7", "C9", "ZZ5", "ZZ7"]
    assert (lines["Q7"]["part_class"], lines["Q7"]["explanation"]["quality"]) == ("bjt_small", "JANTX")
    assert (lines["C9"]["part_class"], lines["C9"]["is_assumed"]) == ("cap_cwr", False)
    assert lines["ZZ5"]["status"].endswith("NOT_ELECTRICAL")
    assert lines["ZZ7"]["unit_failure_rate_fpmh"] == 0.0025
    assert [row["Found in"] for row in rows_of(own("parts", "review", tmp_path / "first.csv").out)] == ["Q2"]


def test_lines_that_differ_only_in_description_get_a_row_each(own, write, tmp_path):
    bom = write("b.csv", "Reference,Value,Description\nZZ1,Thing,First sort\nZZ2,10u,First sort\nZZ3,10u,Second sort\n")
    own("parts", "review", bom, "--out", tmp_path / "review.csv")
    fill_in(tmp_path / "review.csv", {"ZZ2": {"FIT": "5"}})
    own("parts", "import", tmp_path / "review.csv")
    assert [name for name, line in lines_of(own, bom).items() if line["basis"] == "library"] == ["ZZ2"]


def test_a_review_has_each_part_once_and_the_unrated_first(relclient, write, tmp_path):
    write("a.csv", BOM)
    system = write("s.toml", '[blocks]\ns = { series = ["one"] }\none = { bom = "a.csv" }\n')
    relclient("parts", "review", system, write("b.csv", BOM), "--out", tmp_path / "review.xlsx")
    header, *rows = CalamineWorkbook.from_path(tmp_path / "review.xlsx").get_sheet_by_name("Review").to_python()
    rows = [dict(zip(header, row, strict=True)) for row in rows]
    assert [(row["Found in"], row["Units"], row["Guess"]) for row in rows[:2]] == [
        ("a ZZ1, b ZZ1", 2, ""),
        ("a ZZ2, b ZZ2", 2, ""),
    ]
    assert (rows[1]["Part Number"], rows[1]["Value"]) == ("0042", "=Gadget")
    assert [row["Class"] for row in rows] == [""] * 5
    stakes = [row["FPMH at stake"] for row in rows[2:]]
    assert stakes == sorted(stakes, reverse=True)


def test_a_line_that_the_library_cannot_settle_is_named(relclient, write):
    run = relclient("parts", "review", write("b.csv", "Reference,Value\nR1,10k\nZZ1,\n"))
    assert "to be known by" in run.err
    assert "b.csv, row 3" in run.err


def test_a_review_overwrites_neither_corrections_nor_the_bom(relclient, write):
    bom, sheet = write("b.csv", BOM), write("review.csv", "my corrections")
    assert "add --force" in relclient("parts", "review", bom, "--out", sheet).err
    assert relclient("parts", "review", bom, "--out", bom, "--force").code == 2
    assert (bom.read_text(), sheet.read_text()) == (BOM, "my corrections")
    assert relclient("parts", "review", bom, "--out", sheet, "--force").code == 0
    assert len(rows_of(sheet.read_text(encoding="utf-8"))) == 5
