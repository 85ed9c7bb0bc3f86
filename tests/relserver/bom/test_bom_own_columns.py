import pytest

from relserver.bom import read_bom
from relserver.bom.model import BomPart
from relserver.errors import InputError


def read(text):
    return read_bom("bom.csv", text.encode())


def part(text) -> BomPart:
    return read(text).boards[0].parts[0]


@pytest.mark.parametrize(
    ("header", "cell", "rate_fpmh"),
    [
        *(("FIT", "500", 0.5), ("fit", "1", 0.001), ("FIT", "500 FIT", 0.5), ("FPMH", "0,5", 0.5)),
        *(("MTBF", "2e6", 0.5), ("MTBF", "2.000.000", 0.5), ("MTBF", "2 000 000 h", 0.5)),
        *(("MTBF", "10 y", 1e6 / 87600), ("MTBF (years)", "10", 1e6 / 87600), ("Failure rate (FIT)", "20", 0.02)),
    ],
)
def test_rates(header, cell, rate_fpmh):
    assert part(f"Designator;{header}\nA1;{cell}").rate_fpmh == pytest.approx(rate_fpmh)


def test_class_quality_and_factors():
    found = part("Designator,CLASS,quality,pi_Q,C1,C2\nU1,IC_MOS_MPU_16,B-1,20,0.06,")
    assert (found.class_id, found.quality) == ("ic_mos_mpu_16", "B-1")
    assert found.factors == (("pi_q", 20), ("c1", 0.06))


def test_stress_inputs():
    found = part("Ref,Package,Pins,Tj (°C),Power,Applied Power (mW),Voltage,Rated Voltage\nU1,LQFP,64,70,1/4W,50,5,6V3")
    assert found.text.footprint == "LQFP"
    assert dict(found.inputs) == {
        "package": "LQFP",
        "pins": "64",
        "junction_c": "70",
        "rated_power_w": "1/4W",
        "applied_power_w": "50 mW",
        "rated_voltage_v": "6V3",
    }


def test_a_bare_rating_is_used_only_where_it_fits():
    bom = read("Ref,Value,Power\nR1,1k,0.1W\nF1,fuse,2A")
    assert [each.inputs for each in bom.boards[0].parts] == [(("rated_power_w", "0.1W"),), ()]
    assert '"2A" cannot be used as the rated power' in bom.reading.notes[0]


@pytest.mark.parametrize(
    ("header", "cells", "quantities"),
    [
        ("Fit", "yes no yes", [1, 0, 1]),
        ("Fit", "1 0 1", [1, 0, 1]),
        ("Class", "Passive Fuse Crystal", [1, 1, 1]),
        ("Quality", "good best good", [1, 1, 1]),
        ("Level", "low high low", [1, 1, 1]),
        ("Board", "top bottom top", [1, 1, 1]),
        ("Failure Rate", "1 2 3", [1, 1, 1]),
        ("Ta", "cold hot hot", [1, 1, 1]),
    ],
)
def test_a_design_tools_column_is_not_ours_and_it_is_said(header, cells, quantities):
    bom = read(f"Ref,Value,{header}\n" + "\n".join(f"R{n},1k,{cell}" for n, cell in enumerate(cells.split(), 1)))
    (board,) = bom.boards
    assert board.quantities == quantities
    assert {each[3:] for each in board.parts} == {BomPart()[3:]}
    assert f"column {header}" in bom.warnings[0]


def test_a_slip_in_a_column_of_ours_does_not_vanish():
    bom = read("Ref,Class,Quality,Pins\nR1,res_rm,M,2\nR2,resistr,Mx,two")
    assert (bom.boards[0].parts[1].class_id, bom.boards[0].parts[1].quality) == ("resistr", "Mx")
    assert 'row 3: Pins "two"' in bom.warnings[0]
    assert part("Class,Qty\nres_rn_,1").class_id == "res_rn_"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Ref,FIT\nA1,5\nA2,1o", 'row 3: FIT "1o" is not a number'),
        ("Ref,FIT\nA1,-5", 'row 2: FIT "-5" must be 0 or more'),
        ("Ref,FPMH\nA1,NaN", 'row 2: FPMH "NaN"'),
        ("Ref,MTBF\nA1,0", 'row 2: MTBF "0" must be above 0'),
        ("Ref,MTBF (kh)\nA1,5", "is not a time"),
        ("Ref;MTBF\nA1;500,000", "may mean 500000 or 500"),
        ("Ref,FIT,FPMH\nA1,5,5", "row 2: .* disagree"),
        ("Ref,pi_Q\nU1,2\nU2,x", 'row 3: pi_Q "x"'),
        ("Ref,Value,Tj\nU1,a,70\nU2,b,7O", 'row 3: Tj "7O"'),
        ("Ref,FPMH,Redundancy\nA1,1,4 of 3", "row 2: .*4 of 3"),
        ("Ref,FPMH,Redundancy\nA1,1,2", 'like "2 of 3"'),
        ("Ref,FPMH,MTTR\nA1,1,-2", 'row 2: MTTR "-2"'),
        ("Ref,FPMH,MTTR\nA1,1,2\nA2,1,3", 'row 3: MTTR "3" differs from "2" on row 2'),
        ("Level,Description,Qty\n1,Rack,1\n,Card,2", "row 3: level"),
        ("Level,Description,Qty\n1,Rack,1e9\n2,Card,1e9", "row 3: the quantities"),
    ],
)
def test_faults(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_boards():
    bom = read("Board,Redundancy,MTTR,Ref,FPMH\ncpu,,90 min,A1,6\npsu,1 of 2,8,A1,40\nCPU,,1.5,A2,4\n,,,A3,1")
    assert [(b.name, b.rows, b.redundancy, b.mttr_hours) for b in bom.boards] == [
        ("cpu", [2, 4, 5], None, 1.5),
        ("psu", [3], (1, 2), 8),
    ]
    assert "row 5, so the one above was taken" in bom.warnings[0]


@pytest.mark.parametrize("levels", ["0 1 2 1 2 1", ".1 ..2 ...3 ..2 ...3 ..2", "1 1.1 1.1.1 1.2 1.2.1 1.3"])
def test_an_indented_bom_multiplies(levels):
    rows = ["Rack,2,", "Card,3,10", "Chip,4,1", "Option,0,", "Chip,5,1", "Fan,1,7"]
    bom = read("Level,Description,Qty,FPMH\n" + "\n".join(map(",".join, zip(levels.split(), rows, strict=True))))
    board = bom.boards[0]
    assert board.quantities == [2, 6, 24, 0, 0, 2]
    marks = [board.parts[index].mark for index in board.part_indexes]
    assert marks == ["assembly", "assembly", "", "not_fitted", "not_fitted", ""]
    assert (board.parts[1].rate_fpmh, bom.warnings) == (10, ())


def test_our_own_output_reads_back():
    bom = read(
        "Board,Row,Designators,Not Fitted Designators,Quantity,Status,Class,Certainty,Value,Footprint,Description,MPN,"
        "Manufacturer,Supplier Numbers,Symbol,Notes,Quality,FPMH,Redundancy,MTTR,pi_q,package,Predicted FPMH\n"
        'a,2,"R1, R3",R2,2,rated,res_rm,assumed,\'-1k,,,,,1-ND; C25,,NF(R2) DNP,M,,1 of 2,4,3,0603,9\n'
        "a,3,,C1,0,not_fitted,,,1u,,,,,,,,,,1 of 2,4,,,\n"
        "a,4,H1,,1,not_electrical,,,,,,,,,,,,,1 of 2,4,,,\n"
        "a,5,,,0.5,assembly,,,,,Total,,,,,,,1.234,1 of 2,4,,,9\n"
        "a,6,,,3,unrated,,,,,,,,,,,,,1 of 2,4,,,\n"
    )
    (board,) = bom.boards
    assert (board.quantities, board.not_fitted, bom.warnings) == ([2, 0, 1, 0.5, 3], {0: ("R2",), 1: ("C1",)}, ())
    assert [each.mark for each in board.parts] == ["", "not_fitted", "not_electrical", "assembly", ""]
    text = (("R",), "-1k", "", "", "", "", ("1-ND", "C25"), "", "NF(R2) DNP")
    assert board.parts[0] == (text, "", "", "res_rm", True, "M", None, (("pi_q", 3),), (("package", "0603"),))
    assert (board.parts[3].rate_fpmh, board.redundancy, board.mttr_hours) == (1.234, (1, 2), 4)
