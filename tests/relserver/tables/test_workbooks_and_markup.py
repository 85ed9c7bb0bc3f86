import io
import sys
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from relserver.errors import InputError, LimitError
from relserver.tables import read_tables

TWO_ROWS = {3: ("Ref", "Value", "Qty"), 4: ("R1, R2", "4.7", "2")}


def numbered(content, **options):
    sheet = read_tables("t", content, **options).sheets[0]
    return dict(zip(sheet.numbers, sheet.rows, strict=True))


def xlsx(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for place, row in cells.items():
                sheet.write_row(place, row)
    return content.getvalue()


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def ods(rows):
    table = f'<office:document-content><table:table table:name="Main">{rows}</table:table></office:document-content>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": table})


def ods_row(*cells, repeats=1):
    inner = "".join(
        f'<table:table-cell office:value-type="string"><text:p>{c}</text:p></table:table-cell>' for c in cells
    )
    return f'<table:table-row table:number-rows-repeated="{repeats}">{inner or "<table:table-cell/>"}</table:table-row>'


def test_xlsx():
    assert numbered(xlsx(Empty={}, Main={"A3": ["Ref", "Value", "Qty"], "A4": ["R1, R2", 4.7, 2]})) == TWO_ROWS


def test_xls():
    assert numbered(Path(__file__).with_name("two_rows.xls").read_bytes()) == TWO_ROWS


def test_ods():
    assert numbered(ods(ods_row(repeats=2) + ods_row(*TWO_ROWS[3]) + ods_row(*TWO_ROWS[4]))) == TWO_ROWS


def test_errors_and_formulas_without_a_result_are_not_empty_in_xlsx():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for column, result in enumerate(("#REF!", "#N/A", 0, "", 3, "text")):
            sheet.write_formula(0, column, "=X1", None, result)
        sheet.write(0, 6, 0)
    assert numbered(content.getvalue()) == {1: ("#REF!", "#N/A", *["#NOT CALCULATED"] * 2, "3", "text", "0")}


def test_a_calculated_zero_stays_in_xlsx():
    with zipfile.ZipFile(io.BytesIO(xlsx(Main={"A1": ["=1-1"]}))) as archive:
        members = {name: archive.read(name).replace(b' fullCalcOnLoad="1"', b"") for name in archive.namelist()}
    assert numbered(zipped(members)) == {1: ("0",)}


def test_errors_are_not_empty_in_xls():
    content = Path(__file__).with_name("error_cells.xls").read_bytes()
    assert numbered(content, sheet="BOM")[3] == ("R1", "#N/A", "#REF!")


def test_errors_and_formulas_without_a_result_are_not_empty_in_ods():
    cell = '<table:table-cell table:formula="of:=[.X1]"'
    failed = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
    row = f"{cell} {failed}><text:p>#REF!</text:p></table:table-cell>{cell}/>"
    row += f'{cell} office:value-type="float" office:value="0"><text:p>0</text:p></table:table-cell>'
    assert numbered(ods(f"<table:table-row>{row}</table:table-row>")) == {1: ("#REF!", "#NOT CALCULATED", "0")}


def test_a_sheet_is_chosen_by_name_or_number():
    content = xlsx(One={"A1": ["a"]}, Two={"A1": ["b"]})
    assert numbered(content, sheet="two") == numbered(content, sheet="2") == {1: ("b",)}
    with pytest.raises(InputError, match='no sheet "3": it has "One", "Two"'):
        numbered(content, sheet="3")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap on memory")
@pytest.mark.parametrize("far", ["XFD1048576", "Z1000000"])
def test_a_huge_sparse_sheet_is_refused(far):
    with pytest.raises(LimitError, match="far outside the table"):
        numbered(xlsx(Main={"A1": ["a"], far: ["b"]}))


def test_a_zip_bomb_is_refused_unopened():
    with pytest.raises(LimitError, match="bytes unpacked"):
        numbered(zipped({"xl/workbook.xml": bytes(70 * 2**20)}))


@pytest.mark.parametrize(
    "content", [zipped({"a.csv": "a,b"}), zipped({"xl/workbook.xml": "<"}), b"\xd0\xcf\x11\xe0" * 200], ids=range(3)
)
def test_a_damaged_workbook_is_named(content):
    with pytest.raises(InputError, match="workbook"):
        numbered(content)


def test_kicad_xml():
    content = b"""<?xml version="1.0"?><export><components>
      <comp ref="R1"><value>1k</value><libsource lib="Device" part="R" description="Resistor"/></comp>
      <comp ref="C1"><value>1u</value><fields><field name="MPN">GRM1</field></fields><property name="dnp"/></comp>
    </components><nets><net><node ref="R1"/></net></nets></export>"""
    header, *rows = numbered(content).values()
    assert [{name: cell for name, cell in zip(header, row, strict=False) if cell} for row in rows] == [
        {"Reference": "R1", "Value": "1k", "Description": "Resistor", "LibPart": "Device:R"},
        {"Reference": "C1", "Value": "1u", "MPN": "GRM1", "DNP": "yes"},
    ]


def test_kibom_xml():
    assert numbered(b'<KiCad_BOM><group References="R1 R2" Value="1k"/></KiCad_BOM>') == {
        1: ("References", "Value"),
        2: ("R1 R2", "1k"),
    }


def test_excel_2003_xml():
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    row = '<Row ss:Index="3"><Cell><Data>a</Data></Cell><Cell ss:Index="3"><Data>b</Data></Cell></Row>'
    book = f'<Workbook xmlns="{space}" xmlns:ss="{space}"><Worksheet><Table>{row}</Table></Worksheet></Workbook>'
    assert numbered(book.encode()) == {3: ("a", "", "b")}


def test_html():
    page = b"<html><h2>Parts</h2><table><tr><td colspan=2>a<td><b>1</b> &amp; 2</table></html>"
    assert numbered(page) == {1: ("Parts",), 2: ("a", "", "1 & 2")}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'<!DOCTYPE x [<!ENTITY a "aaaa">]><export>&a;</export>', "entities"),
        (b"<export><components>", "damaged"),
        (b"<export>" + b"<a>" * 200, "levels of XML"),
        (b'<?xml version="1.0"?><eagle/>', "<eagle>"),
    ],
    ids=range(4),
)
def test_bad_xml_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        numbered(content)
