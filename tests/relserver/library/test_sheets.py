"""Reading and writing library sheets."""

import csv
import io
import random
import zipfile

import pytest
import xlsxwriter

from relparts.errors import PartError
from relparts.handbook import Handbook
from relparts.library import Library, key_of
from relparts.library_entry import LibraryEntry
from relparts.packaged import read_packaged
from relserver.errors import InputError, LimitError
from relserver.library import checking
from relserver.library.checking import check_entry, tidied
from relserver.library.reading import read_library_sheet
from relserver.library.workbook import as_xlsx
from relserver.library.writing import as_csv, export_page

HANDBOOK = Handbook(read_packaged())
AWKWARD = [
    *("=1+1", "+5V", "-12", "@SUM(A1)", "'", "''", "'=x", "'0603", '="0603"', "=cmd|' /C calc'!A0", '"', '" ', "a,b;c"),
    *("0603", "0022232021", "744771133123456789", "1E5", "22-23-2021", "1/4", "MAR-3", "TRUE", "-", "n/a", "#N/A"),
    *("line\nbreak", "\ttab", "\x00\x1b[31m", "µΩ型号", "Ｒ１", "a\u00a0b", "_x000D_", "<r>x</r>", "<b>&amp;", "{=1}"),
    *("http://example.invalid", "sep=;", "Part Number", "not electrical", "a  b", "😀"),
]


def read(content, name="lib.csv", **options):
    content = content.encode() if isinstance(content, str) else content
    return read_library_sheet(HANDBOOK, Library("", {}), name, content, **options)


def workbook(*sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        for name, rows in sheets:
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if name == "Hidden":
                sheet.hide()
    return content.getvalue()


def test_every_kind_of_column():
    sheet = read(
        "MPN,Manufacturer,Class,Quality,FIT,FPMH,MTBF,Rated Voltage,pi_Q,Source,Notes\n"
        "A1,Acme,CAP_CDR,M,,,,16 V,,Data sheet,Checked\n"
        "B1,,,,4.1,,,,,Report,\n"
        "C1,,,,,0.5,,,,Report,\n"
        "D1,,,,n/a,,250000 h,,,Report,\n"
        "E*,,res_rm,,,,,,2.5,,\n"
        "F1,,Not Electrical,,,,,,,,\n"
        "G1,Acme,,,,,,,,,\n"
        "Total,,,,4.1,0.5,,,,,\n"
    )
    assert sheet.entries == [
        LibraryEntry(
            "A1",
            manufacturer="Acme",
            class_id="cap_cdr",
            quality="M",
            inputs=(("rated_voltage_v", "16 V"),),
            source="Data sheet",
            note="Checked",
        ),
        LibraryEntry("B1", rate_fpmh=0.0041, source="Report"),
        LibraryEntry("C1", rate_fpmh=0.5, source="Report"),
        LibraryEntry("D1", rate_fpmh=4.0, source="Report"),
        LibraryEntry("E*", class_id="res_rm", factors=(("pi_q", 2.5),)),
        LibraryEntry("F1", not_electrical=True),
    ]
    assert (sheet.skipped_rows, sheet.warnings) == (2, ["lib.csv: rows that add nothing about a part: 8, 9"])


def test_beside_a_part_number_the_value_and_footprint_do_not_narrow_the_entry():
    sheet = read("Part Number,Value,Footprint,Class\nA1,10k,0603,res_rm\n,10k,0603,res_rm\n")
    assert sheet.entries == [LibraryEntry("A1", class_id="res_rm"), LibraryEntry("", "10k", "0603", class_id="res_rm")]


@pytest.mark.parametrize(
    "content",
    [
        "Part Number;FIT\r\nµA741;1,5\r\n".encode("cp1252"),
        "PART NUMBER\tfit\r\nµA741\t1.5\r\n".encode("utf-16"),
        "Our library\n\n,\n Part No. , FIT \n\nµA741, 1.5 FIT\n Part No. , FIT \nµA741,1.50\nTotal: 1\n".encode(),
        workbook(("Cover", [["Our library"]]), ("Parts", [[], ["MPN", "FIT"], ["µA741", 1.5]])),
    ],
)
def test_a_sheet_may_be_saved_in_many_ways(content):
    assert read(content).entries == [LibraryEntry("µA741", rate_fpmh=0.0015)]


def test_a_decimal_comma_in_one_cell_does_not_change_a_workbooks_numbers():
    sheet = read(workbook(("Parts", [["MPN", "FPMH"], ["A1", "0,5"], ["B1", 1.234]])))
    assert [entry.rate_fpmh for entry in sheet.entries] == [0.5, 1.234]


def test_what_is_passed_over_is_named():
    parts = [["MPN", "Class", "Failure rate", "Note", "Remarks"], ["A1", "res_rm", 3, "a", "b", "c"]]
    content = workbook(("Parts", parts), ("Hidden", [["MPN", "FIT"], ["B1", 1]]), ("Notes", [["Hello"]]))
    sheet = read(content, "lib.xlsx")
    assert [entry.name for entry in sheet.entries] == ["A1"]
    named = ("Failure rate; Remarks; column 6", "hidden", "Notes")
    assert all(words in text for words, text in zip(named, sheet.warnings, strict=True))
    assert [entry.name for entry in read(content, sheet="hidden").entries] == ["B1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("MPN,Class\nA1,res_rm\n\nB1,res_rmm\n", r'lib.csv, row 4: unknown class "res_rmm"; did you mean res_rm'),
        ("MPN,FIT\nA1,-4\n", r'row 2: FIT "-4" must be 0 or more'),
        ("MPN,FIT\nA1,NaN\n", r'row 2: FIT "NaN" is not a number'),
        ("MPN,FIT\nA1,1e99\n", r"row 2: the failure rate 1e\+96 fpmh must be from 0"),
        ("MPN,MTBF\nA1,0\n", r'row 2: MTBF "0" must be above 0'),
        ("MPN;MTBF\nA1;100.000\n", r'row 2: MTBF "100.000" may be a decimal or have a thousands separator'),
        ("MPN,FIT\nA1,0,5\n", r'row 2: "5" is beyond the last column'),
        ("MPN,FIT,MTBF\nA1,2,3\n", r'row 2: FIT "2" and MTBF "3" each give the failure rate'),
        ("MPN,FIT\nA1,1\na 1,2\n", r'row 3: "a 1" is also on row 2, which says otherwise'),
        ("MPN,FIT\n,1\n", r"row 2: give a part number"),
        ("MPN,FIT\n*,1\n", r'row 2: "\*" would match every part'),
        ("MPN,FIT\n7.44771E+11,1\n", r'row 2: the part number "7.44771E\+11" was rounded by a spreadsheet'),
        ("MPN,FIT\n#N/A,1\n", r'row 2: the part number "#N/A" is the error of a formula'),
        (f"MPN,FIT\n{'A' * 201},1\n", r'row 2: part number "AAA.*" has over 200 characters'),
        ("MPN,Class,Quality\nA1,res_rm,JANTX\n", r'row 2: quality "JANTX" is not a grade of this class'),
        ("MPN,Quality\nA1,best\n", r'row 2: quality "best" is not a grade'),
        ("MPN,Rated Voltage\nA1,high\n", r'row 2: rated voltage "high"'),
        ("MPN,pi_Q\nA1,0\n", r"row 2: factor pi_q is 0"),
        ("MPN,FIT,pi_Q\nA1,1,2\n", r"row 2: a known failure rate is never rescaled"),
        ("MPN,Class,FIT\nA1,not electrical,2\n", r"row 2: a part that is not electrical has no"),
        ("MPN,Class,Certainty\nA1,res_rm,assumed\n", r'row 2: the class "res_rm" is only assumed'),
        ("MPN,Guess,Confirm\nA1,res_rm,maybe\n", r'row 2: Confirm "maybe" must be yes, no or empty'),
        ("MPN,Guess,Confirm\nA1,,yes\n", r"row 2: there is no guess to confirm"),
        ("MPN,Guess,Class\nA1,not electrical,\n", r'row 2: Guess was changed to "not electrical"'),
        ('MPN,Guess,Guess means,Class\nA1,cap_cwr,"Capacitor CDR, ceramic chip",\n', r'Guess was changed to "cap_cwr"'),
        ("MPN,Part Number,FIT\nA1,B1,2\n", r'row 1: the columns "MPN" and "Part Number" mean the same'),
        ("Name,Price\nA1,2\n", r'lib.csv: no row has the headers of a library.*"Name, Price"'),
        ("", r"lib.csv: the file is empty"),
    ],
)
def test_a_fault_names_the_file_the_row_and_the_value(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_several_faults_are_given_at_once():
    with pytest.raises(InputError, match=r"row 2: .*row 9: .*and 22 more.*nothing was imported"):
        read("MPN,FIT\n" + "".join(f"A{n},x\n" for n in range(30)))


def test_too_many_rows_are_refused(monkeypatch):
    monkeypatch.setattr(checking, "MAX_ENTRIES_AT_ONCE", 2)
    with pytest.raises(LimitError, match="3 entries at once is over the limit of 2"):
        read("MPN,FIT\nA,1\nB,1\nC,1\n")


def random_entries(seed):
    generator = random.Random(seed)

    def text():
        return "".join(generator.choices(AWKWARD, k=generator.choice((0, 1, 1, 1, 2, 3))))

    entries = {}
    for _ in range(500):
        name = {"part_number": text()} if generator.random() < 0.6 else {"value": text(), "footprint": text()}
        facts = generator.choice(
            [
                {"rate_fpmh": generator.random() * 10 ** generator.randint(-12, 6)},
                {"rate_fpmh": generator.choice((0.0, 1.234, 0.001234, 0.0041, 1e6 / 3))},
                {"class_id": "res_rm", "quality": "2.50", "factors": (("pi_q", generator.uniform(0.1, 9)),)},
                {"inputs": (("ambient_c", "-40"), ("package", text() or "0603"))},
                {"not_electrical": True},
            ]
        )
        try:
            entry = LibraryEntry(**name, **facts, manufacturer=text(), source=text(), note=text())
            entry = check_entry(HANDBOOK, tidied(entry))
        except PartError:
            continue
        entries[key_of(entry)] = entry
    return list(entries.values())


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("write", [as_csv, lambda page: as_xlsx(page, HANDBOOK)], ids=["csv", "xlsx"])
def test_export_then_import_loses_nothing(write, seed):
    entries = random_entries(seed)
    sheet = read(write(export_page(entries)))
    assert len(entries) > 200
    assert sheet.entries == entries
    assert (sheet.skipped_rows, sheet.warnings) == (0, [])


def test_no_exported_cell_is_a_formula_or_a_number_that_excel_would_change():
    page = export_page([*random_entries(3), LibraryEntry("0022232021", class_id="res_rm")])
    cells = {cell for row in csv.reader(io.StringIO(as_csv(page).decode("utf-8-sig"))) for cell in row}
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@", "\t", "\r"))]
    assert cells.isdisjoint({"0603", "0022232021", "744771133123456789", "1E5", "22-23-2021", "1/4", "MAR-3", "TRUE"})
    with zipfile.ZipFile(io.BytesIO(as_xlsx(page, HANDBOOK))) as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")
