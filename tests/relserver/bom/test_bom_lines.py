import re

import pytest

from relserver.bom import read_bom
from relserver.bom.designators import parse_designators
from relserver.errors import InputError, LimitError


def read(text, **options):
    return read_bom("bom.csv", text.encode(), **options)


@pytest.mark.parametrize(
    ("cell", "quantity", "names"),
    [
        *((cell, None, "R1 R2 R3") for cell in ("R1-R3", "R1-3", "R1 - R3", "R1..R3", "R1…R3", "R1~R3", "R1 to R3")),
        *((cell, None, "R1 R2 R3") for cell in ("R[1..3]", "R1,2,3", "R1; R2; R3", "R1/R2/R3", "R1, R2 and R3")),
        *((cell, None, "R1 R2 R3") for cell in ("R1:R3", "R1/2/3", "R1, ..., R3", "R1 a R3", "R 1 - R 3", "-R1..-R3")),
        *((f"R1, R2 {word} R3", None, "R1 R2 R3") for word in ("und", "et", "y")),
        ("C61,81, 90-91", None, "C61 C81 C90 C91"),
        ("C110-12", None, "C110 C111 C112"),
        ("R08-R10", None, "R08 R09 R10"),
        ("U$3, U$4-U$5", None, "U$3 U$4 U$5"),
        ("LED 1, LED 2", None, "LED1 LED2"),
        ("DEBUG-0, 3V3, SPI1-MISO", None, "DEBUG-0 3V3 SPI1-MISO"),
        ("X1-2", 1, "X1-2"),
        ("С4, С5", None, "C4 C5"),
        ("SW1 RESET BOOT", 3, "SW1 RESET BOOT"),
        ("OK1-2 Optokoppler", 2, "OK1 OK2"),
        ("X7 RJ45 connector", 1, "X7"),
        ("J1 (USB), J2", None, "J1 J2"),
        ("Screw terminal", 2, ""),
        ("IC SOCKET 8POS", 5, ""),
        (".", 1, ""),
    ],
)
def test_designators(cell, quantity, names):
    found = parse_designators(cell, quantity)
    assert (" ".join(found.names), found.doubt) == (names, "")


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("DNP", cell) for cell in ("DNP", "x", "Yes", "1", "TRUE", "R1")),
        *(("Place (YES/NO)", cell) for cell in ("NO", "n", "0", "DNF", "Not Fitted")),
        *(("Value", cell) for cell in ("DNP", "NP", "n.c.", "NA(10k)", "NA/R0603", "10k/DNP", "10k_NC", "0R (NM)")),
        *(("Value", cell) for cell in ("Do not fit", "open", "10k nicht bestückt", "NC 0R")),
        *(("Notes", cell) for cell in ("Do not mount", "DNI.", "spare; not populated", "NF(R1)", "ne pas monter")),
        *(("Qty", "0"), ("Qty", "DNP"), ("BOM", "EXCLUDE"), ("Exclude from BOM", "Excluded from BOM")),
        *(
            ("Description", "NP"),
            ("Notes", "DNP; R0603"),
            ("Type", "DNS"),
            ("Description", "Jumper, not installed by default"),
        ),
        *(("MPN", "DNP"), ("Variant", "dnf"), ("Bestückt", "nein")),
        *((header, "DNP") for header in ("LCSC", "Manufacturer", "Supplier", "Device", "Assembly", "Config")),
        *(("DNP Flag", "true"), ("DNI/DNP", "x"), ("Is Fitted", "false"), ("kicost:dnp", "1"), ("Fitted", "✗")),
        *(("Notes", "NP"), ("Option", "NC"), ("Value", "10kDNP"), ("备注", "默认不贴")),
    ],
)
def test_not_fitted(header, cell):
    board = read(f"Ref\tFootprint\t{header}\nR1\t0603\t{cell}").boards[0]
    assert (board.quantities, board.designators, board.not_fitted) == ([0], [()], {0: ("R1",)})
    assert board.parts[0].mark == "not_fitted"


@pytest.mark.parametrize(
    ("designator", "header", "cell"),
    [
        *(("C1", "Value", cell) for cell in ("100 nF", "1nF/50V", "10p NP0", "100_nF")),
        *(("U1", "Value", cell) for cell in ("NC7WB66", "N/A", "MAX232-NA", "TPS2DNP1")),
        *(("SW1", "Value", "SPST NC"), ("D1", "Value", "850 nm"), ("C1", "Description", "Electrolytic NP")),
        *(("R1", "Placed", ""), ("R1", "DNP", "no"), ("R1", "DNP", "~"), ("R1", "Mount", "SMD")),
        ("R1", "Required for Assembly", "N"),
        ("PB1", "Value", "NO/NC"),
        *(("R1", "Value", "#N/A"), ("R1", "Price", "#REF!"), ("C1", "Unit", "nF")),
        ("U1", "Description", "ADC with 1 LSB DNL"),
    ],
)
def test_what_only_looks_like_not_fitted(designator, header, cell):
    bom = read(f"Ref\tFootprint\t{header}\n{designator}\tx\t{cell}")
    assert (bom.boards[0].quantities, bom.warnings) == ([1], ())


@pytest.mark.parametrize(
    "text",
    [
        "Ref;Value;Qty;Info\nR1-R3;1k;3;NF(R2)",
        "Ref;Value;Qty;Info\nR1-R3;1k;2;DNP: R2",
        "Ref;Value;Qty;DNP\nR1-R3;1k;3;R2",
        "Ref;Value\nR1, R2 (DNP), R3;1k",
        "Ref;Value;Qty;DNP Designators\nR1, R3;1k;3;R2",
    ],
)
def test_some_designators_are_not_fitted(text):
    bom = read(text)
    board = bom.boards[0]
    assert (board.quantities, board.designators, board.not_fitted) == ([2], [("R1", "R3")], {0: ("R2",)})
    assert bom.warnings == ()


@pytest.mark.parametrize(
    ("text", "quantities", "warning"),
    [
        ("Ref,Value,Qty\nR1-R8,1k,6", [6], "row 2: the quantity is 6 but there are 8 designators"),
        ("Ref,Value,Qty\nR1,1k,1\nR2-R3,1k,", [1, 2], "row 3: no quantity is given"),
        ("Ref,Value\nR1-R5-R9,1k", [3], "taken for a list"),
        ("Ref,Value\nR1-R5 except R3,1k", [5], '"R3" stands among words'),
        ("Ref,Value\nR1 x4,1k", [1], '"x4" was not counted'),
        ("Ref,Value\nU1A,LM358\nU1B,LM358", [1, 1], "U1A, U1B on rows 2-3: .*gates"),
        ("Part,Qty\nWire,3.3 m\nTerminal,~8", [1, 8], 'row 2: quantity "3.3 m" is not a count'),
        ("Ref;Value;Qty\nR1, R2;1k;2,000", [2], "was read as 2"),
        ("Ref,Value,Qty Std,Qty Pro\nR1,1k,1,1\nR2,1k,0,1", [1, 1], "Qty Pro.* was used"),
        ("Ref,Value,DNP\nR1,1k,#N/A", [1], "neither yes nor no"),
        ("Ref,Value,Assembly\nR1,1k,No", [1], "may leave lines off"),
        ("Ref,Value,Config\nR1,1k,-production", [1], "may leave lines off"),
        ("Ref,Value,Notes\nK1,G5V,NC", [1], "counts as fitted"),
        ("位号,规格,备注\nR1,1k,此电阻不贴", [1], "counts as fitted"),
        ("Part,Qty\nHolder,2 (1 spare)", [2], "was read as 2"),
        ("MPN,Quantity,MOQ\nLM358DR,50,50", [50], "looks like an order"),
        ("Ref,Value\nR3-R1,1k", [3], "row 2: the range"),
        ("Ref,Value\nR1-C3,1k", [1], "not a range"),
        ("Ref,Value\nR1,1k\nR2,1k\nR1,2k", [1, 1, 1], "R1 on rows 2, 4: listed more than once"),
        ("Ref,Value\nR1,1k\nR1,DNP", [1, 0], "elsewhere as not fitted"),
        ("Ref,Value\nC1,10uF/NP", [1], "non-polar"),
        ("Ref,Value,Notes\nR1,1k,DNP if U2 is used", [1], "counts as fitted"),
        ("Ref,Value,Lite,Pro\nR1,1k,DNP,\nR2,1k,,DNP", [0, 0], "if they are variants"),
        ("Ref,Value,Fitted\nR1,1k,x\nR2,1k,", [1, 1], "ticks only some"),
        ("Name,Qty,MTBF\nFan,2,5000\nSum,1,1000", [2], "row 3: .*a total"),
        ("Ref,Value\nR1,N/A", [1], "not assembled"),
        ("Ref,Value,Notes\nC1,1u,R5 DNP", [1], "R5 is called not fitted here"),
        ("Ref,Value,DNP\nR1,1k,rev B", [1], "neither yes nor no"),
        ('Ref,Value,DNP\nR1-R2,1k,",DNP"', [2], "differs within the group"),
        ("Ref,Value,Qty\nR1,1k,1\nNot installed\nR2,1k,1\nConnectors\nJ1,USB,1", [1, 0, 1], "down to row 4"),
        ("Ref,Value,Qty\nR1,1k,1\nOption: display\nR2,1k,1", [1, 1], "but count as fitted"),
        ("Ref,Value,Qty\nR1,1k,1\nNote: R1 is DNP on rev B", [1], "row 3: the note"),
        ("Ref,Value,Footprint,Qty\nR1,1k,0603,1\n,2k,0603,", [1], "row 3: .* was not counted"),
        ("Ref,Value,Qty\nR1,1k,10\nR2,2k,10\nR3-R4,3k,20", [10, 10, 20], "order for 10 boards"),
        ("Ref,Value,Footprint,MPN\nC1,C2,100n,0603", [1], "row 2: .*shifted"),
        ("Qty\tRef\tPart\n1\tR1\t47k\t1%", [1], "row 2: .*shifted"),
        ("MPN\nLM358", [1], "each line counts as 1"),
        ('Class,Qty\nres_rm,"1,000"', [1000], "was read as 1000"),
        ("R1,1k\nRef,Value\nR2,1k", [1], "row 1: .*above the header"),
        ("Ref,Value\nR1,1k\nRef,Value\nR1,1k", [1], "repeat other rows"),
    ],
)
def test_a_doubt_is_a_warning(text, quantities, warning):
    bom = read(text)
    assert bom.boards[0].quantities == quantities
    assert [each for each in bom.warnings if each.startswith("bom.csv") and re.search(warning, each)]


@pytest.mark.parametrize(
    ("text", "quantities"),
    [
        ("Part,Amount\nLM358DR,1\nBSS138,2\nMMBT3904,3", [1, 2, 3]),
        ("LM358DR,2\nBSS138,5\nMMBT3904,10", [2, 5, 10]),
        ("Name,FIT,Number\nFan,100,2\nPSU,200,3", [2, 3]),
        ("No.,Name,FIT\n2,Fan,100\n3,PSU,200", [1, 1]),
        ("R1,100\nR2,47", [1, 1]),
        *((f"{header}\n10k;4", [4]) for header in ("Teil;Anzahl", "Pièce;Nombre", "Pieza;Cantidad")),
        *(
            (f"Description;Qty\nResistor;2\nDiode;1\n{total};3", [2, 1])
            for total in ("Nombre total de composants", "Cantidad total", "Gesamtanzahl", "Passives total", "共计")
        ),
        ("Ref,Value,Qty\nR1,1k,1\n,,#REF!\nTotal,,#REF!", [1]),
        ('"Ref,Value,Qty";;\n"""R1,R2"",10k,2";;\nC1,100n,1;;', [2, 1]),
        ('"Board, main"\nRef\n"R1,R2"\n"C1,C2"', [2, 2]),
        ("|Qty|Reference|Part Name|Description|\n|5|C1-2 C5|0.1uF|SURFACE MOUNT|\n||C7-8||CAPACITOR|", [5]),
        ("Qty,Ref,Part\n2,C1,1u\n,C2,1u\n2,C3,1u\n,C4,2u", [2, 2, 1]),
        ("Label,Part Type\nD1,Red LED\nR1,Resistor\nR2,Resistor\nAmount,Part Type\n1,Red LED\n2,Resistor", [1, 1, 1]),
    ],
)
def test_small_tables(text, quantities):
    assert read(text).boards[0].quantities == quantities


def test_columns_are_known_by_a_part_of_their_name():
    text = read("Ref,Wert/Typ,Additional Info,Exclude from Simulation\nC1,470n,Tantal,Excluded from simulation")
    assert text.boards[0].parts[0].text[1:] == ("470n", "", "", "", "", (), "", "Tantal")


def test_a_mostly_empty_comment_is_not_the_value():
    parts = read("Ref,Part,Comment\nR1,10k,\nU1,LM358,socketed\nC1,100n,").boards[0].parts
    assert [part.text.value for part in parts] == ["10k", "LM358", "100n"]


def test_a_fault_on_every_line_does_not_bury_the_others():
    bom = read("Ref,Value,Qty\n" + "".join(f"R{n},1k,{n + 1}\n" for n in range(1, 501)))
    assert len(bom.warnings) == 11
    assert "rows 12-501 (490 more)" in bom.warnings[-1]
    assert len(bom.boards[0].notes) == 500


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Ref,Value,Qty\nR1,1k,1\nR2,1k,-4", 'bom.csv, row 3: quantity "-4" must be 0 or more'),
        *(
            (f"Ref,Value,Qty\nR1,1k,{cell}", f'row 2: quantity "{cell}"')
            for cell in ("NaN", "inf", "two", "1e99", "2 V", "#N/A")
        ),
        ("Description,Qty\nResistor,#N/A", 'row 2: quantity "#N/A"'),
        ("Ref,Value,FIT\nU1,LM358,#N/A", 'row 2: FIT "#N/A"'),
        ("Ref,Value\nR1,1k\n#REF!,1k", 'row 3: .*"#REF!"'),
        ("Class,Qty\nres_rm,some", 'row 2: quantity "some"'),
        ("Ref,Value,Qty\nR1,10k,1\nC1, C2, C3, 22uF 400V, 3", "row 3: .*shifted"),
        ("Ref,Value,Qty\nR1,4,7,1", "row 2: .*shifted"),
        ("Ref,Value\nC1,C2,1u", "row 2: .*shifted"),
        ("Designator,FPMH\nA1,0,5", "row 2: .*shifted"),
        ("Ref,Value,Qty\n", "no parts"),
        ("time,speed\n1,2\n3,4", "no column of designators"),
    ],
)
def test_a_fault_is_an_error_with_its_row(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("columns", "message"), [({"colour": "Ref"}, "unknown column role"), ({"value": "X"}, "no column")]
)
def test_a_bad_override_is_named(columns, message):
    with pytest.raises(InputError, match=message) as raised:
        read("Ref,Value\nR1,1k", columns=columns)
    assert raised.value.field == "columns"


@pytest.mark.parametrize("cell", ["R1-R999999999999", "R1-R60000 C1-C60000"])
def test_a_huge_range_is_refused(cell):
    with pytest.raises(LimitError, match=r"row 2.*100,000"):
        read(f"Ref,Value\n{cell},1k")


def test_many_ranges_are_refused(monkeypatch):
    monkeypatch.setattr("relserver.bom.line_reader.MAX_DESIGNATORS", 1500)
    with pytest.raises(LimitError, match="row 3"):
        read("Ref,Value\nR1-R1000,1k\nC1-C1000,1u")


def test_a_variant_can_be_chosen():
    bom = read("Ref,Value,Lite,Pro\nR1,1k,DNP,\nR2,1k,,DNP", columns={"fitted": "Pro"})
    assert (bom.boards[0].quantities, bom.warnings) == ([1, 0], ())
