import random

import pytest

from relparts.errors import PartError
from relparts.inputs import INPUTS, accepts, factor_for_column, input_for_column, is_class_id, is_grade, read_input


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("capacitance_uf", "100nF", 0.1),
        ("capacitance_uf", "4,7µF", 4.7),
        ("capacitance_uf", "4u7", 4.7),
        ("capacitance_uf", "22 PF", 22e-6),
        ("capacitance_uf", "1F", 1e6),
        ("capacitance_uf", "470", 470),
        ("rated_power_w", "1/16W", 0.0625),
        ("rated_power_w", "¼ W", 0.25),
        ("rated_power_w", "63mW", 0.063),
        ("rated_power_w", "0.063W, 1/16W", 0.063),
        ("rated_voltage_v", "6V3", 6.3),
        ("rated_voltage_v", "250 VAC", 250),
        ("rated_voltage_v", "2kV", 2000),
        ("rated_voltage_v", "-30V", 30),
        ("rated_voltage_v", "1.8V ~ 5.5V", 5.5),
        ("applied_voltage_v", "-12", 12),
        ("rated_temperature_c", "-55°C ~ +125°C", 125),
        ("rated_temperature_c", "-40..85", 85),
        ("rated_temperature_c", "-40-105 ℃", 105),
        ("rated_temperature_c", "-40/+85C", 85),
        ("ambient_c", "−20 °C", -20),
        ("resistance_ohm", "4R7", 4.7),
        ("resistance_ohm", "1M", 1e6),
        ("resistance_ohm", "10 mΩ", 0.01),
        ("resistance_ohm", "2k2", 2200),
        ("frequency_mhz", "32.768 kHz", 0.032768),
        ("frequency_mhz", "16mhz", 16),
        ("life_hours", "10 y", 87600),
        ("voltage_ratio", "80%", 0.8),
        ("bits", "1M", 2**20),
        ("bits", "128 Mbit", 2**27),
        ("bits", "2 KiB", 2**14),
        ("gates", "60 000", 60000),
        ("technology", "hcmos", "CMOS"),
        ("mounting", "Through Hole", "through_hole"),
    ],
)
def test_reads_what_people_write(name, text, value):
    assert read_input(name, text) == pytest.approx(value)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("applied_power_w", "-1"),
        ("applied_power_w", "5 V"),
        ("applied_power_w", "1,500"),
        ("applied_power_w", "100MW"),
        ("applied_power_w", "1/0"),
        ("rated_voltage_v", "0"),
        ("rated_voltage_v", "16V, 25V"),
        ("rated_temperature_c", "X7R"),
        ("rated_temperature_c", "100ppm"),
        ("junction_c", "nan"),
        ("junction_c", "1e999"),
        ("junction_c", "-273"),
        ("junction_c", "185 F"),
        ("pins", "8.5"),
        ("pins", "8.000"),
        ("halves", "3"),
        ("technology", "thick film"),
    ],
)
def test_refuses_what_is_impossible_or_ambiguous(name, text):
    with pytest.raises(PartError) as refusal:
        read_input(name, text)
    assert refusal.value.field == name
    assert f'"{text}"' in str(refusal.value)
    assert not accepts(name, text)


def test_an_unknown_input_gets_a_suggestion():
    with pytest.raises(PartError, match="did you mean junction_c"):
        read_input("junction_k", "50")


def test_any_text_is_read_within_bounds_or_refused():
    generator = random.Random(1)
    pieces = [*"0123456789" * 2, *"-+.,/ ~eEkKMmuVWx%()B²٣", "..", "1e308", "9" * 90, "to"]
    read = 0
    for _ in range(20_000):
        kind = generator.choice([INPUTS[name] for name in ("bits", "pins", "rated_power_w", "ambient_c", "lit_ratio")])
        text = "".join(generator.choices(pieces, k=generator.randint(1, 6)))
        if accepts(kind.name, text):
            read += 1
            assert kind.minimum <= read_input(kind.name, text) <= kind.maximum
    assert read > 1000


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Technology", "technology"),
        ("BITS", "bits"),
        ("Gates", "gates"),
        ("Package", "package"),
        ("Pins", "pins"),
        ("Vdd", "supply_voltage_v"),
        ("Ta", "ambient_c"),
        ("T_j", "junction_c"),
        ("Applied Power", "applied_power_w"),
        ("Rated Power [W]", "rated_power_w"),
        ("applied voltage", "applied_voltage_v"),
        ("Rated Voltage", "rated_voltage_v"),
        ("Power", "rated_power_w"),
        ("Voltage", "rated_voltage_v"),
        ("Temperature", "rated_temperature_c"),
        ("Capacitance (µF)", "capacitance_uf"),
        *((header, None) for header in ("", "#", "Case", "Weight", "Length", "TC", "Value", "Capacitance (pF)")),
    ],
)
def test_columns(header, name):
    assert input_for_column(header) == name


def test_no_column_is_claimed_by_two_inputs():
    for kind in INPUTS.values():
        assert {input_for_column(header) for header in (kind.name, kind.label, *kind.columns)} == {kind.name}


def test_factors_classes_and_grades():
    assert [factor_for_column(header) for header in ("PI_Q", "π_E", "c2", "lambda_b", "pi_C", "PIC")] == [
        *("pi_q", "pi_e", "c2", "lambda_b", "pi_c"),
        None,
    ]
    assert is_class_id(" RES_RM ")
    assert not any(map(is_class_id, ("id", "Resistor", "")))
    assert all(map(is_grade, ("B-1", "jantx", "M", "Commercial", "military", "D-1", "non-MIL")))
    assert not any(map(is_grade, ("", "good", "4")))
