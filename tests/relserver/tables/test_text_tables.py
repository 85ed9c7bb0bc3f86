import csv
import io
import random

import pytest

from relserver.cancellation import is_wanted
from relserver.errors import AbandonedError, InputError, LimitError
from relserver.tables import decimal_mark, parse_number, read_tables
from relserver.tables.cells import make_sheet, tidy


def rows(content, **options):
    return read_tables("t.csv", content.encode() if isinstance(content, str) else content, **options).sheets[0].rows


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        *(("4,7µF ±5% Größe", name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *((word, "cp1252") for word in ("4,7µF", "Größe", "±5% 85°C", "Résistance d’été", "Würth")),
        ("贴片电容 10Ω", "gbk"),
        ("Конденсатор керамический", "cp1251"),
        ("チップ抵抗", "cp932"),
    ],
)
def test_the_encoding_is_found(word, encoding):
    assert rows(f"Ref;Value\nC1;{word}\n".encode(encoding)) == [("Ref", "Value"), ("C1", word)]


def test_latin_1_and_utf_8_in_one_file_are_read_and_named():
    tables = read_tables("t.csv", "a,b\nbatería,".encode() + "Generación".encode("latin-1"))
    assert tables.sheets[0].rows[1] == ("batería", "Generación")
    assert "--encoding" in tables.notes[0]


def test_a_given_encoding_wins_and_a_wrong_one_is_named():
    assert rows("a,b\nłącze,1".encode("cp1250"), encoding="cp1250")[1] == ("łącze", "1")
    for encoding, message in (("ascii", "not ascii"), ("klingon", "unknown encoding"), ("zlib", "unknown encoding")):
        with pytest.raises(InputError, match=message):
            rows("a,µ", encoding=encoding)


@pytest.mark.parametrize("seed", range(40))
def test_what_the_csv_module_writes_reads_back(seed):
    chance = random.Random(seed)
    cells = ["R1, R2", "4,7k", 'a "b" c', "x;y", "1", "", "0.5", "a|b", "µ"]
    table = [("Ref", "Value", "Qty")] + [
        (f"R{n}", *chance.choices(cells, k=2)) for n in range(chance.choice((2, 9, 700)))
    ]
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=chance.choice(",;\t|"),
        lineterminator=chance.choice(("\n", "\r\n", "\r", "\r\r\n")),
        quoting=chance.choice((csv.QUOTE_ALL, csv.QUOTE_MINIMAL)),
    )
    writer.writerows(table)
    sheet = read_tables("t.csv", text.getvalue().encode()).sheets[0]
    assert (sheet.rows, sheet.numbers) == (table, list(range(1, len(table) + 1)))


def test_rows_are_numbered_as_an_editor_does():
    sheet = read_tables("t.csv", b'sep=;\na;b\n\n"x\ny";1\n;\nz;2').sheets[0]
    assert dict(zip(sheet.numbers, sheet.rows, strict=True)) == {2: ("a", "b"), 4: ("x y", "1"), 7: ("z", "2")}


def test_an_inch_mark_swallows_nothing():
    text = '"a";"b"\n"0.1" pitch";"1"\n"1"";"2"\n"c";"3"\n'
    assert rows(text)[1:] == [('0.1" pitch', "1"), ('1"', "2"), ("c", "3")]


def test_an_unclosed_quote_swallows_nothing():
    assert rows('a,b\nR1,"1k\nR2,2k\n')[1:] == [("R1", '"1k'), ("R2", "2k")]


def test_quotes_that_join_whole_rows_are_warned_of():
    assert "rows 2 to 3" in read_tables("t.csv", b'a,b\nJ1,"x\nJ2,0.1"\n').warnings[0]


def test_columns_aligned_with_spaces():
    text = (
        "Partlist of 1 May\n\nQty Value  Part Number  Parts\n"
        "2   1 k    RC06031K     R1, R2\n1          X            J1\n"
    )
    assert rows(text)[1:] == [
        ("Qty", "Value", "Part Number", "Parts"),
        ("2", "1 k", "RC06031K", "R1, R2"),
        ("1", "", "X", "J1"),
    ]


def test_the_quick_test_for_tidy_cells_agrees_with_tidying_each():
    chance = random.Random(1)
    for _ in range(500):
        cells = ["".join(chance.choices("a1 '=\"|µ\xa0\t-\x1bＲ", k=chance.randrange(4))) for _ in range(2)] + ["x"]
        assert make_sheet("t", "", [([1], [cells])]).rows == [tuple(map(tidy, cells))]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b" \n,,\n", "empty"),
        (b"%PDF-1.4", "PDF"),
        (bytes(range(256)), "not text"),
        (b"PK\x03\x04x", "workbook"),
    ],
)
def test_what_is_no_table_is_named(content, message):
    with pytest.raises(InputError, match=message):
        rows(content)


@pytest.mark.parametrize(
    ("content", "things"),
    [
        (b"\n" * 2_000_001, "rows"),
        (b"a," * 2001, "columns"),
        (b"a,b\n1," + b"x" * 100_001, "row 2.*characters in a cell"),
        (b"a,b\n1," + b"x" * 200_000, "row 2.*characters in a cell"),
        (b"x" * 1_000_001, "characters in a line"),
    ],
    ids=range(5),
)
def test_limits(content, things):
    with pytest.raises(LimitError, match=things):
        rows(content)


def test_reading_stops_when_nobody_waits():
    token = is_wanted.set(lambda: False)
    try:
        with pytest.raises(AbandonedError):
            rows("a,b\n1,2")
    finally:
        is_wanted.reset(token)


@pytest.mark.parametrize(
    "text", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1'234.5", "1.2345e3", "+1234.50"]
)
def test_numbers(text):
    assert parse_number(text) == 1234.5


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1,23,4", "1_000", "12 34", "1,234"])
def test_what_is_no_sure_number_is_refused(text):
    with pytest.raises(ValueError, match=f'"{text}"'):
        parse_number(text)


def test_the_column_settles_the_decimal_mark():
    assert parse_number("1,234", decimal_mark(["1,234", "0,5"], ",")) == 1.234
    assert parse_number("1.234", decimal_mark(["1.234", "1.000.000"], ";")) == 1234
