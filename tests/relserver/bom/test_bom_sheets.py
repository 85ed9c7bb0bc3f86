import io
import re

import pytest
import xlsxwriter

from relserver.bom import read_bom
from relserver.errors import InputError

MAIN = "Ref,Value,Qty\nR1,1k,1\nR2,2k,1\nC1,1u,1"


def read(sheets, **options):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            if name == "Hidden":
                sheet.hide()
            for number, line in enumerate(text.splitlines()):
                sheet.write_row(number, 0, line.split(","))
    return read_bom("amp.xlsx", content.getvalue(), **options)


def parts_by_board(bom):
    return {board.name: sum(board.quantities) for board in bom.boards}


@pytest.mark.parametrize(
    ("name", "text", "counted", "said"),
    [
        ("THT", "Ref,Value,Qty\nJ1,USB,1", {"amp": 4}, "more of the board"),
        ("Lite", "Ref,Value,Qty\nR1,1k,1\nC1,1u,1", {"amp": 3}, "another build"),
        ("Industrial", "Ref,Value,Qty\nC1,1u X8R,1", {"amp": 3}, "another build"),
        ("Supply", "Ref,Value,Qty\nR1,47k,1\nU1,7805,1", {"Main": 3, "Supply": 2}, "a board in series"),
        ("Changes", "Ref,Value,Qty\nR9,1k,1", {"amp": 3}, "not counted"),
        ("Shopping", "MPN,Qty\nRC0603FR,100", {"amp": 3}, "not counted"),
        ("Scratch", "Designator,Qty\nR9,lots", {"amp": 3}, 'not counted: .*"lots"'),
        ("Hidden", "Ref,Value,Qty\nJ1,USB,1", {"amp": 3}, "hidden"),
        ("Prose", "Made in May", {"amp": 3}, "lists no parts"),
    ],
)
def test_a_further_sheet(name, text, counted, said):
    bom = read({"Main": MAIN, name: text})
    assert parts_by_board(bom) == counted
    assert re.search(f'"{name}".*{said}', "\n".join(bom.warnings + bom.reading.notes))


def test_a_sheet_of_parts_that_are_not_fitted():
    board = read({"Main": MAIN, "DNP": "Ref,Value,Qty\nR9,1k,1"}).boards[0]
    assert (board.sheets[3], board.not_fitted) == ("DNP", {3: ("R9",)})


def test_the_bom_need_not_come_first_and_can_be_chosen():
    sheets = {"History": "Ref,Description\nR1,changed to 1k", "Main": MAIN}
    assert read(sheets).reading.sheets == ("Main",)
    assert read(sheets, sheet="History").reading.sheets == ("History",)


def test_a_fault_in_the_rest_of_the_board_is_an_error():
    with pytest.raises(InputError, match='sheet "THT", row 2'):
        read({"Main": MAIN, "THT": "Ref,Value,Qty\nJ1,USB,-1"})


def test_of_our_own_report_only_the_parts_are_read():
    parts = "Designators,Not Fitted Designators,Quantity,Status,Class\nR1,,1,rated,res_rm"
    bom = read({"Summary": MAIN, "Parts": parts, "Assumptions": MAIN})
    assert (parts_by_board(bom), bom.warnings) == ({"amp": 1}, ())
