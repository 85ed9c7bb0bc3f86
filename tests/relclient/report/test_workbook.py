import csv
import io
import zipfile

import pytest
from python_calamine import CalamineWorkbook

from relclient._report import sheets

SEVERAL_BOARDS = """Board,Redundancy,MTTR,Designator,Value,Class,Quality,FIT,pi_Q,Applied Voltage,Rated Voltage,DNP
cpu,,2,U1,STM32F103C8T6,,,,,,,
cpu,,2,R1 R2 R3,10k,,,,3,,,
cpu,,2,R4,0R,,,,,,,yes
cpu,,2,C1,100n,cap_cdr,M,,,12,16,
cpu,,2,ZZ1,mystery,,,,,,,
psu,2 of 3,4,U1,module,,,850,,,,
psu,2 of 3,4,Q1,,,,,,,,
psu,2 of 3,4,H1,MountingHole,,,,,,,
"""


def rows(path, sheet):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(sheet).to_python()


def records(path, sheet):
    header, *body = rows(path, sheet)
    return [dict(zip(header, row, strict=True)) for row in body]


def sheet_xml(path):
    with zipfile.ZipFile(path) as archive:
        return [archive.read(f"xl/worksheets/sheet{n}.xml").decode() for n in (1, 2, 3, 4)]


def test_it_has_four_sheets_with_real_numbers_and_frozen_headers(report, write):
    path = report("r.xlsx", write("b.csv", "Designator,Class,FPMH\nU1,,7.963\nR1,res_rm,\nZZ1,,\n"))
    assert CalamineWorkbook.from_path(path).sheet_names == ["Summary", "Blocks", "Parts", "Assumptions"]
    summary = {row[0]: row[1:] for row in rows(path, "Summary")}
    assert summary["MTBF"] == [pytest.approx(125_000), "h", "Upper bound"]  # res_rm is 0.0037 × 10 in GB
    assert summary["Availability"][0] == ""
    assert "MTTR" in summary["Availability"][2]
    assert records(path, "Blocks")[0]["Failure rate (fpmh)"] == pytest.approx(8)
    resistor = records(path, "Parts")[1]
    assert (resistor["Predicted lambda_g"], resistor["Predicted pi_q"]) == (0.0037, 10)
    unrated = records(path, "Assumptions")[0]
    assert (unrated["Kind"], unrated["Where"]) == ("unrated", "ZZ1")
    assert all('state="frozen"' in xml for xml in sheet_xml(path))


def test_blocks_are_listed_under_their_groups(report, examples):
    blocks = {row["Block"]: row for row in records(report("r.xlsx", examples / "zussman.toml"), "Blocks")}
    assert (blocks["discs"]["Kind"], blocks["discs"]["MTBF (h)"]) == ("3 of 4", pytest.approx(60_600))
    assert (blocks["disc"]["Within"], blocks["disc"]["Units"]) == ("discs", 4)
    shares = [blocks[name]["Share of failures"] for name in ("computer", "power", "discs")]
    assert sum(shares) == pytest.approx(1)


@pytest.mark.parametrize("options", [[], ["--stress", "--env", "GF"], ["--stress", "--interconnect"]], ids=" ".join)
@pytest.mark.parametrize("text", [None, SEVERAL_BOARDS], ids=["example", "several boards"])
def test_the_workbook_reads_back_in_with_the_same_result(relclient, report, write, examples, text, options):
    def result(path):
        found = relclient("rollup", path, *options, "--format", "json").json
        names = ("designators", "not_fitted_designators", "quantity", "status")
        lines = [line for board in found["boards"] for line in board["lines"]]
        figures = [found["system"].get(name) for name in ("mtbf_hours", "availability")]
        figures += [board.get(name) for board in found["boards"] for name in ("mtbf_low_hours", "mtbf_high_hours")]
        figures += [line.get("unit_failure_rate_fpmh") for line in lines]
        return [[line.get(name) or None for name in names] for line in lines], figures

    bom = write("b.csv", text) if text else examples / "controller.csv"
    lines, figures = result(bom)
    assert result(report("r.xlsx", bom, *options)) == (lines, pytest.approx(figures))


def test_text_is_never_a_formula_a_link_a_number_or_markup(report, write):
    values = ["=1+1", "{=SUM(A1)}", "@SUM(1)", "mailto:a", "0402", "<r><t>a</t></r>", "a_x0041_b"]
    text = io.StringIO()
    lines = [[f"R{n}", value, 1] for n, value in enumerate(values, 1)]
    csv.writer(text).writerows([["Designator", "Value", "FIT"], *lines])
    path = report("r.xlsx", write("b.csv", text.getvalue()))
    assert [row["Value"].strip() for row in records(path, "Parts")] == values
    assert not any(tag in xml for xml in sheet_xml(path) for tag in ("<f>", "<f ", "<hyperlink", "<r>"))


def test_what_passes_the_limits_of_excel_is_said_on_the_summary(report, write, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_ROWS", 100)
    crowded = " ".join(f"C{n}" for n in range(10_000, 16_000))
    bom = f"Designator,FIT\n{crowded},1\n" + "".join(f"R{n},1\n" for n in range(1, 120))
    path = report("r.xlsx", write("b.csv", bom))
    losses = [row[1] for row in rows(path, "Summary") if row[0] == "This workbook is incomplete"]
    assert "Parts lacks its last 21 rows" in losses[0]
    assert "Parts has 1 of its cells cut at 32,767" in losses[1]
    assert len(rows(path, "Parts")) == 100
