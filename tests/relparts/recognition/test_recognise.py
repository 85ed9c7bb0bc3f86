"""`recognise` on lines of our own making. The labels in lines.csv are model-labelled."""

import csv
import random
from pathlib import Path

import pytest

from relparts.inputs import read_input
from relparts.part import PartText
from relparts.recognition import recognise

with (Path(__file__).parent / "lines.csv").open(encoding="utf-8", newline="") as file:
    LINES = list(csv.DictReader(file))


def part_text(line):
    return PartText(
        prefixes=tuple(line["designator"].split()),
        value=line["value"],
        footprint=line["footprint"],
        description=line["description"],
        mpn=line["mpn"],
        supplier_numbers=tuple(line["supplier number"].split()),
    )


@pytest.mark.parametrize("line", LINES, ids=lambda line: " ".join(filter(None, list(line.values())[2:8])))
def test_labelled_line(line):
    found = recognise(part_text(line))

    assert (found.class_id or found.kind) == line["class"], found.evidence
    if line["standing"]:
        assert found.certain == (line["standing"] == "certain"), found
    inputs = {name: read_input(name, text) for name, text in found.inputs}
    for name, expected in (pair.split("=") for pair in line["inputs"].split(";") if pair):
        assert inputs[name] == (expected if isinstance(inputs[name], str) else pytest.approx(float(expected)))


def test_a_guess_names_the_classes_left_open():
    found = recognise(PartText(("Q",), footprint="SOT-23"))

    assert {"bjt_small", "bjt_power"} <= set(found.alternatives)
    assert "FET or bipolar" in found.assumptions[0]


def test_a_bare_d_may_be_an_led():
    assert "opto_emitter" in recognise(PartText(("D",))).alternatives


def test_conflicting_technologies_are_said():
    found = recognise(PartText(("C",), "10uF", "CP_EIA-3216-18_Kemet-A", mpn="GRM31CR71C106KAC7L"))

    assert (found.class_id, found.certain, found.alternatives) == ("cap_cdr", False, ("cap_cwr",))
    assert "conflicts" in found.assumptions[0]
    assert any(clue.startswith("against it, footprint") for clue in found.evidence)


def test_a_part_number_of_another_family_is_said_however_much_outweighs_it():
    found = recognise(PartText(("C",), "100nF", "C_0603", "Capacitor", mpn="RC0603FR-0710KL", symbol="Device:C"))

    assert (found.class_id, found.certain) == ("cap_cdr", False)
    assert "res_rm" in found.alternatives


def test_a_memory_beyond_the_handbook_is_certain_and_says_so():
    found = recognise(PartText(mpn="W25Q64JVSSIQ"))

    assert (found.class_id, found.certain) == ("mem_mos_prom_1m", True)
    assert "beyond the handbook's range" in found.assumptions[0]
    assert read_input("bits", dict(found.inputs)["bits"]) == 64 * 2**20


def test_a_battery_asks_for_a_figure():
    assert "FIT or MTBF" in recognise(PartText(description="Lithium battery")).assumptions[0]


@pytest.mark.parametrize("value", ["1,234pF", "470", "194", "470MF"])
def test_a_doubtful_capacitance_is_not_read(value):
    assert "capacitance_uf" not in dict(recognise(PartText(("C",), value)).inputs)


def test_an_electrolytic_has_no_picofarad_code():
    assert "capacitance_uf" not in dict(recognise(PartText(("C",), "471", "CP_Radial_D8.0mm")).inputs)


@pytest.mark.parametrize(
    "description", ["USB to CMOS UART bridge IC, USB UART bridge", "Shift register, CMOS compatible"]
)
def test_a_signal_level_is_no_technology(description):
    assert "technology" not in dict(recognise(PartText(("U",), description=description)).inputs)


def test_two_voltages_give_no_rating():
    assert "rated_voltage_v" not in dict(recognise(PartText(("C",), "10uF 16V or 25V")).inputs)


@pytest.mark.parametrize(
    ("designator", "description", "name"),
    [
        ("C", "100 nF decoupling for 3V3", "rated_voltage_v"),
        ("C", "10 µF, 12 V rail", "rated_voltage_v"),
        ("R", "Pull-up 3.3V", "rated_voltage_v"),
        ("D", "Schottky diode Vf=0.45V", "rated_voltage_v"),
        ("Q", "MOSFET Vgs(th) 2.5V", "rated_voltage_v"),
        ("C", "Ceramic capacitor, 4.7 F, X7R", "capacitance_uf"),
        ("U", "Op amp SOIC 10MHz", "pins"),
        ("U", "ATMEGA8 TQFP", "pins"),
    ],
)
def test_a_figure_that_means_something_else_is_no_input(designator, description, name):
    found = recognise(PartText((designator,), description=description))

    assert found.kind == "part"
    assert name not in dict(found.inputs)


@pytest.mark.parametrize(
    ("value", "mpn", "differs"),
    [("100nF", "GRM188R71H103KA01D", True), ("0.01uF", "GRM188R71H103KA01D", False), ("220u", "35ZLH220MEFC", False)],
)
def test_a_part_number_of_another_capacitance_is_said(value, mpn, differs):
    found = recognise(PartText(("C",), value, mpn=mpn))

    assert any("different capacitances" in text for text in found.assumptions) == differs


def test_letter_case_does_not_change_the_class():
    for line in LINES:
        text = part_text(line)
        lower = text._replace(description=text.description.lower(), mpn=text.mpn.lower())
        assert recognise(lower).class_id == recognise(text).class_id, line


def test_any_text_gives_a_consistent_answer():
    chance = random.Random(217)
    pieces = [cell for line in LINES for cell in list(line.values())[2:8] if cell]
    pieces += ["1/0W", "9" * 400, "²", "٣k", "\x00", "-ND", ":", "@", "0x0", "RRR", "ERJ3EKFR", "1e999", ".", "ß" * 300]

    def cell():
        text = chance.choice(["", " ", "_", "-"]).join(chance.choices(pieces, k=chance.randrange(3)))
        return text[: chance.randrange(len(text) + 1)] if chance.random() < 0.3 else text

    for _ in range(3000):
        found = recognise(PartText((cell(),), cell(), cell(), cell(), cell(), cell(), (cell(),), cell(), cell()))

        assert bool(found.class_id) == (found.kind == "part")
        assert found.class_id not in found.alternatives
        if found.kind == "part":
            assert found.evidence
            assert not found.alternatives if found.certain else found.assumptions
        if found.kind == "unknown":
            assert found.assumptions
        for name, text in found.inputs:
            read_input(name, text)


def test_only_the_start_of_a_long_cell_is_read():
    padding = "1," * 500_000

    assert recognise(PartText(description="Relay " + padding)).family == "relay"
    assert recognise(PartText(description=padding + " relay")).kind == "unknown"


E24 = [10, 11, 12, 13, 15, 16, 18, 20, 22, 24, 27, 30, 33, 36, 39, 43, 47, 51, 56, 62, 68, 75, 82, 91]
E96 = [round(100 * 10 ** (step / 96)) for step in range(96)]


def spellings(number, prefix, unit):
    """4.7k, 4,7 kΩ, 4K7 and so on."""
    whole, _, decimals = f"{number:g}".partition(".")
    yield f"{number:g}{prefix}{unit}"
    yield f"{number:g} {prefix}{unit}".replace(".", ",")
    if prefix:
        yield f"{whole}{prefix}{decimals}"
        yield f"{whole}{prefix.upper()}{decimals}"


@pytest.mark.parametrize(
    ("designator", "class_id", "name", "unit", "sizes", "series"),
    [
        ("R", "res_rm", "resistance_ohm", "Ω", {"": 1, "k": 1e3, "M": 1e6}, E24 + E96),
        ("C", "cap_cdr", "capacitance_uf", "F", {"p": 1e-6, "n": 1e-3, "u": 1}, E24),
    ],
)
def test_every_preferred_value_is_read_and_never_taken_for_a_part_number(
    designator, class_id, name, unit, sizes, series
):
    for digits in series:
        for number in (digits / 10 ** (len(str(digits)) - 1) * 10**power for power in range(3)):
            for prefix, size in sizes.items():
                for value in spellings(number, prefix, unit):
                    found = recognise(PartText((designator,), value, "0402"))

                    assert (found.class_id, found.certain) == (class_id, True), (value, found.evidence)
                    assert read_input(name, dict(found.inputs)[name]) == pytest.approx(number * size), value


def test_a_resistance_in_bare_digits_is_never_taken_for_a_part_number():
    for ohms in (digits * 10**power for digits in E24 + E96 for power in range(5)):
        found = recognise(PartText(("R",), str(ohms), "0402"))

        assert (found.class_id, found.certain) == ("res_rm", True), (ohms, found.evidence)
