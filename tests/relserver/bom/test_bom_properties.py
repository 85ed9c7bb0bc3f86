"""Seeded boards in many disguises read as they were made, and no damage crashes the reader or loses a row."""

import csv
import io
import itertools
import random
import re

import pytest

from relserver.bom import read_bom
from relserver.errors import InputError
from relserver.tables import read_tables

HEADERS = [
    ("Reference", "Value", "Qty", "DNP"),
    ("Designator", "Comment", "Quantity", "Do not populate"),
    ("Bauteil", "Wert", "Anzahl", "Nicht bestückt"),
    ("Repère", "Valeur", "Quantité", "Non monté"),
]
JUNK = [
    *("", "", "1", "2", "0", "-1", "1,5", "1e400", "²", "٣", "R1", "R1,", "R2-R5", "R5-R2", "C1-", "R1 (DNP)", "(DNP)"),
    *("DNP", "NF(R1)", "Total", "x:", "#", '"', "10k", "res_rm", "yes", "1 of 2", "1.2", "Not fitted", "位号", "\0"),
    *("R" + "9" * 30, "9" * 5000, "a b c", "-", "rated", "Ref", "Qty", "Value"),
]
JUNK_HEADERS = [
    "Ref",
    "Ref",
    "Qty",
    "Value",
    "Value",
    "MPN",
    "Notes",
    "DNP",
    "Class",
    "FIT",
    "MTBF",
    "Level",
    "Board",
    "MTTR",
    "Redundancy",
    "Tj",
    "pi_Q",
    "Status",
    "Part",
    "x",
]


def make_board(chance):
    """(designators, value, is fitted) of each line."""
    number = 0
    for _ in range(chance.choice((1, 3, 20) * 5 + (2500,))):
        prefix, count = chance.choice(("R", "C", "LED")), chance.randint(1, 4)
        yield (
            [f"{prefix}{number + n + 1}" for n in range(count)],
            chance.choice(("4,7µF", "1k", "0.1")),
            chance.random() < 0.8,
        )
        number += count


def write_list(names, chance):
    if len(names) > 2 and chance.random() < 0.5:
        return names[0] + chance.choice(("-", " - ", "..")) + chance.choice((names[-1], names[-1].lstrip("RCLED")))
    return chance.choice((",", ", ", " ", ";")).join(names)


def write_file(board, chance):
    order = chance.sample(range(4), 4)
    if chance.random() < 0.3:
        order.remove(2)
    header = list(map(chance.choice((str, str.upper, str.lower)), chance.choice(HEADERS)))
    rows = [
        *[["Amplifier, revision 2"], ["Date:", "2020-01-01"], []][: chance.randrange(4)],
        [header[at] for at in order],
    ]
    for names, value, is_fitted in board:
        cells = [write_list(names, chance), value, len(names), "" if is_fitted else chance.choice(("x", "DNP"))]
        rows += [[cells[at] for at in order]] + [[]] * (chance.random() < 0.1)
    if chance.random() < 0.3:
        rows.append([["Total", "", len(board), ""][at] for at in order])
    text = io.StringIO()
    csv.writer(text, delimiter=chance.choice(",;\t"), lineterminator=chance.choice(("\n", "\r\n", "\r"))).writerows(
        rows
    )
    return text.getvalue().encode(chance.choice(("utf-8", "utf-8-sig", "utf-16", "cp1252")))


def assert_every_row_is_accounted_for(content, bom):
    rows = [row for board in bom.boards for row in board.rows]
    named = {bom.reading.header_row}
    for note in bom.reading.notes:
        if listed := re.match(r"rows? ([-0-9, ]+) passed over", note):
            for first, last in re.findall(r"([0-9]+)-?([0-9]*)", listed[1]):
                named.update(range(int(first), int(last or first) + 1))
    assert sorted([*rows, *named - {0}]) == read_tables("bom.csv", content).sheets[0].numbers, content


@pytest.mark.parametrize("seed", range(60))
def test_a_board_reads_as_it_was_made(seed):
    chance = random.Random(seed)
    made = list(make_board(chance))
    content = write_file(made, chance)
    bom = read_bom("bom.csv", content)
    board = bom.boards[0]
    assert [
        (list(names or board.not_fitted[line]), board.parts[board.part_indexes[line]].text.value, bool(names))
        for line, names in enumerate(board.designators)
    ] == made
    assert board.quantities == [len(names) * is_fitted for names, _, is_fitted in made]
    assert bom.warnings == ()
    assert_every_row_is_accounted_for(content, bom)


def junk_table(chance):
    header = chance.sample(JUNK_HEADERS, chance.randint(1, 5))
    rows = [
        chance.choices(JUNK, k=max(len(header) + chance.choice((0,) * 12 + (-1, 1)), 1))
        for _ in range(chance.randint(1, 5))
    ]
    return "\n".join(map(chance.choice(";\t,").join, [header, *rows])).encode()


def damaged_board(chance):
    content = bytearray(write_file(list(itertools.islice(make_board(chance), 8)), chance))
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(content))
        content[at : at + chance.randrange(3)] = chance.choice((b"", b'"', b"\n", b",", b"-", chance.randbytes(2)))
    return bytes(content)


@pytest.mark.parametrize("make", [junk_table, damaged_board])
def test_no_damage_crashes_or_loses_a_row(make):
    chance = random.Random(1)
    results = 0
    for _ in range(1500):
        content = make(chance)
        try:
            bom = read_bom("bom.csv", content)
        except InputError as error:
            assert str(error).startswith("bom.csv")
            continue
        results += 1
        assert_every_row_is_accounted_for(content, bom)
        assert all(0 <= quantity <= 1e12 for board in bom.boards for quantity in board.quantities)
    assert results > 300
