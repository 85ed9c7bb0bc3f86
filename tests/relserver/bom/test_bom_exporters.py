"""Each sample is the same small board, in the shape that one tool or habit gives it."""

import pytest

from relserver.bom import read_bom

BOARD = {"R1": "1k", "R2": "1k", "R3": "1k", "C1": "100n"}

SAMPLES = {
    "KiCad": '"Reference","Value","Qty","DNP"\n"R1-R3","1k","3",""\n"C1","100n","1",""\n"C2","1u","1","DNP"',
    "KiCad plug-in": (
        'Source:,a.sch\nComponent Count:,4\nRef,Qnty,Value,Cmp name\n"R1, R2, R3, ",3,1k,R\n"C1, ",1,100n,C'
    ),
    "KiCad, listed twice": (
        "Individual Components:\n\nItem,Qty,Reference(s),Value\n,,R1,1k\n,,R2,1k\n,,R3,1k\n,,C1,100n\n\n"
        'Collated Components:\n\nItem,Qty,Reference(s),Value\n1,3,"R1, R2, R3",1k\n2,1,C1,100n'
    ),
    "Pcbnew": (
        '"Id";"Designator";"Package";"Quantity";"Designation";\n1;"R3,R1,R2";"R";3;"1k";;;\n2;"C1";"C";1;"100n";;;'
    ),
    "KiBoM": (
        "Component,Description,Part,References,Value,Quantity Per PCB,Build Quantity\n1,,R,R1 R2 R3,1k,3,30\n"
        "2,,C,C1,100n,1 (DNC),10\n3,,C,C2,1u,1 (DNF),0\n\nComponent Groups:,3\nTotal components:,40"
    ),
    "Altium": (
        ",Bill of Materials\n,Project:,a.prjpcb\n,Variant:,None\n\n#,Comment,Designator,LibRef,Quantity,Fitted\n"
        '1,1k,"R1, R2, R3",Res,3,Fitted\n2,100n,C1,Cap,1,Fitted\n3,1u,C2,Cap,1,Not Fitted\n,,,,4,\nApproved,,Notes'
    ),
    "Eagle": '"Qty";"Value";"Device";"Parts";\n"3";"1k";"R-EU";"R1, R2, R3";\n"1";"100n";"C-EU";"C1";',
    "Eagle by part": '"Part";"Value";"Device"\n"R1";"1k";"R"\n"R2";"1k";"R"\n"R3";"1k";"R"\n"C1";"100n";"C"',
    "Eagle text": "Partlist of 1 May\n\nQty Value  Device  Parts\n3   1k     R-EU    R1, R2, R3\n1   100n   C-EU    C1",
    "EasyEDA": 'ID\tName\tDesignator\tQuantity\n"1"\t"1k"\t"R1,R2,R3"\t"3"\n"2"\t"100n"\t"C1"\t"1"',
    "JLCPCB": 'Comment,Designator,Footprint,JLCPCB Part #（optional）\n1k,"R1,R2,R3",0603,C21190\n100n,C1,0603,C14663',
    "OrCAD": (
        "Amp  Revised: May 1, 2011\n\nItem\tQuantity\tReference\tPart\n"
        "______\n\n1\t3\tR1,\t1k\n\t\tR2,\n\t\tR3\n2\t1\tC1\t100n"
    ),
    "wrapped without quantities": "Reference\tPart\nR1,R2,\t1k\nR3\nC1\t100n",
    "Digi-Key": (
        'Index,Quantity,Value,Customer Reference,Unit Price\n1,3,1k,"R1, R2, R3",0.1\n2,1,100n,C1,0.1\n,,,Subtotal,0.4'
    ),
    "German": "Stückliste;;\n;;\nBauteil;Wert;Anzahl\nR1 bis R3;1k;3 Stk\nC1;100n;1\nSumme;;4",
    "French": "Repère;Valeur;Qté;Monté\nR1 à R3;1k;3;oui\nC1;100n;1;\nC2;1u;1;non",
    "Spanish": "Componente,Cantidad por PCB,Referencia,Cantidad para 100 PCBs\n1k,3,R1 R2 R3,300\n100n,1,C1,100",
    "Chinese": "序号,名称,参数,位号,用量,备注\n1,贴片电阻,1k,R1、R2、R3,3,\n2,贴片电容,100n,C1~C2,2,C2不贴\n合计,,,,5,",
    "Markdown": "# BOM\n\n| Part | Qty | Value |\n|---|--:|---|\n| R1-3 | 3 | 1k |\n| C1 | 1 | 100n |",
    "header over two rows": "Reference,Qty,Part\nDesignator,,Value\nR1-R3,3,1k\nC1,1,100n",
    "row of units": "Ref,Qty,Value\n,pcs,\nR1-R3,3,1k\nC1,1,100n",
    "names that mislead": "Index,Value,References\nR1-R3,1k,RC0603FR-071KL\nC1,100n,GRM188R71C104KA01",
    "sections with their own headers": "Resistors\nRef,Value,Qty\nR1-R3,1k,3\n\nCapacitors\nQty,Value,Ref\n1,100n,C1",
    "top and bottom": 'Value,topDesignator,bottomDesignator\n1k,R1,"R2,R3"\n100n,,C1',
    "second source": (
        "Ref,Qty,Value,MPN\nR1-R3,3,1k,RC0603FR-071KL\n,,,CRCW06031K00\nC1,1,100n,GRM188\nC1,,100n,CL10B104"
    ),
    "two quantities": "Qty,Ref,Value,Qty\n6,R1-R3,1k,3\n2,C1,100n,1",
}


def fitted(bom):
    board = bom.boards[0]
    assert board.quantities == list(map(len, board.designators))
    lines = zip(board.designators, board.part_indexes, strict=True)
    return {name: board.parts[part].text.value for names, part in lines for name in names}


@pytest.mark.parametrize("name", SAMPLES)
def test_the_board_is_read_without_a_warning(name):
    bom = read_bom("amp.csv", SAMPLES[name].encode())
    assert (fitted(bom), bom.warnings) == (BOARD, ())


@pytest.mark.parametrize("header", ["", "Kenmerk;Hoeveelheid;Grootte\n"])
def test_without_a_known_header_the_cells_decide_and_it_is_said(header):
    bom = read_bom("amp.csv", f"{header}R1-R3;3;1k\nC1;1;100n".encode())
    assert fitted(bom) == BOARD
    assert "no known header" in bom.warnings[0]


def test_all_that_tells_what_a_part_is_reaches_its_text():
    text = (
        "Ref,Comment,Value,Package,Description,Mfr. Part #,Mfr,Digi-Key,Mouser No,LibRef,Dielectric,Datasheet,Alt\n"
        "C1,bulk,1u,603,Ceramic,GRM1,Murata,490-1-ND,81-GRM1,Cap,X7R,http://x,CL10B105KA8"
    )
    assert read_bom("a.csv", text.encode()).boards[0].parts[0].text == (
        *(("C",), "1u", "0603", "Ceramic", "GRM1", "Murata"),
        *(("490-1-ND", "81-GRM1"), "Cap", "X7R; CL10B105KA8; bulk"),
    )


def test_columns_can_be_overridden():
    text = b"Ref,Value,Qty,Kit\nR1,1k,1,7"
    assert read_bom("a.csv", text, columns={"quantity": "kit"}).boards[0].quantities == [7]
    assert read_bom("a.csv", text, columns={"qty": "4"}).boards[0].quantities == [7]
    assert read_bom("a.csv", b"Ref,Value,Qty\nR1,1k,10", columns={"quantity": ""}).boards[0].quantities == [1]
    assert read_bom("a.csv", text, columns={"Tj": "Kit"}).boards[0].parts[0].inputs == (("junction_c", "7"),)


def test_the_reading_is_reported():
    bom = read_bom("C:\\boards\\amp.v2.csv", SAMPLES["German"].encode("cp1252"))
    assert (bom.boards[0].name, bom.reading.header_row) == ("amp.v2", 3)
    assert bom.reading.format == 'CSV, Windows-1252, separated by ";"'
    assert bom.reading.columns == (("designators", "Bauteil"), ("value", "Wert"), ("quantity", "Anzahl"))
    assert 'row 6 passed over: a total ("Summe | 4")' in bom.reading.notes
