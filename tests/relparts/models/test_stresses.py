"""Temperatures, electrical stress and overstress."""

import math

import pytest
from part_ratings import assumes, count, stress, values


@pytest.mark.parametrize(
    ("given", "junction_c"),
    [
        ("", 55 + 20),
        ("ambient_c=10", 10 + 20),
        ("case_c=70", 70 + 15),
        ("applied_power_w=2; package=TO-220AB", 55 + 5 + 5 * 2),
        ("applied_power_w=2; theta_jc_c_per_w=3; case_c=80", 80 + 3 * 2),
        ("applied_power_w=2; theta_ja_c_per_w=40", 55 + 40 * 2),
        ("applied_power_w=2; theta_ja_c_per_w=40; junction_c=99", 99),
    ],
)
def test_junction_temperature(given, junction_c):
    rating = stress("fet_si_lf", given, environment="GF", ambient_c=55)
    assert dict(rating.stresses)["junction_c"] == junction_c
    assert values(rating)["pi_t"] == pytest.approx(math.exp(-1925 * (1 / (junction_c + 273) - 1 / 298)))


@pytest.mark.parametrize(
    "class_id", ["res_rm", "cap_cdr", "coil_fixed", "relay_general", "diode_zener", "ic_mos_dig_100"]
)
def test_an_ambient_beyond_a_models_range_is_said(class_id):
    assert assumes(stress(class_id, ambient_c=200), "beyond the handbook's range")
    assert not assumes(stress(class_id, ambient_c=70), "beyond")


def test_an_unlisted_packages_thermal_resistance_is_unverified():
    assert assumes(stress("fet_si_lf", "applied_power_w=0.1; package=SOT-23"), "unverified")


def test_a_resistor_without_a_stress_dissipates_half_of_its_rating():
    rating = stress("res_rm", "rated_power_w=1/16W; ambient_c=40")
    assert round(rating.rate_fpmh, 4) == 0.0137
    assert assumes(rating, "half of the rating")


@pytest.mark.parametrize("given", ["applied_voltage_v=5", "applied_current_a=5 mA"])
def test_a_resistors_power_follows_from_its_resistance(given):
    known = "resistance_ohm=1k; rated_power_w=0.1"
    expected = stress("res_rm", "applied_power_w=0.025", extracted=known).rate_fpmh
    assert stress("res_rm", given, extracted=known).rate_fpmh == pytest.approx(expected)


@pytest.mark.parametrize(("given", "pi_a"), [("", 0.7), ("rated_power_w=1.9", 0.7), ("rated_power_w=50", 8)])
def test_a_fet_of_two_watts_or_more_is_a_power_fet(given, pi_a):
    assert values(stress("fet_si_lf", given))["pi_a"] == pi_a


@pytest.mark.parametrize(
    ("class_id", "given", "text"),
    [
        (
            "res_rm",
            "applied_power_w=0.052; applied_voltage_v=54; rated_voltage_v=50",
            "54 V applied, above the rated 50 V",
        ),
        ("res_rth", "applied_power_w=0.2; rated_power_w=1/10", "0.2 W applied, above the rated 0.1 W"),
        (
            "cap_cwr",
            "applied_voltage_v=9; ac_voltage_v=1; rated_voltage_v=10",
            "10.4142 V applied, above the rated 10 V",
        ),
        ("cap_cdr", "voltage_ratio=120%", "120% of the rated voltage applied"),
        ("fuse", "applied_current_a=3; rated_current_a=2", "3 A applied, above the rated 2 A"),
        ("ic_mos_dig_100", "supply_voltage_v=12; rated_voltage_v=5.5", "12 V applied, above the rated 5.5 V"),
        ("crystal", "ambient_c=90; rated_temperature_c=-40~85", "90 °C ambient, above the rated 85 °C"),
        ("bjt_small", "junction_c=160; rated_temperature_c=150", "160 °C junction, above the rated 150 °C"),
        ("bjt_small", "junction_c=110; rated_junction_c=100", "110 °C junction, above the rated 100 °C"),
    ],
)
@pytest.mark.parametrize("method", [count, stress])
def test_overstress_is_named(method, class_id, given, text):
    rating = method(class_id, given)
    assert rating.overstress == (text,)
    assert assumes(rating, "No model holds above")


def test_overstress_from_the_boards_ambient_and_from_self_heating():
    assert stress("cap_ce", extracted="rated_temperature_c=85", ambient_c=86).overstress
    rating = stress("coil_fixed", "rise_c=100; rated_temperature_c=125")
    assert rating.overstress == ("140 °C hot spot, above the rated 125 °C",)


def test_what_is_not_overstress():
    assert not stress("cap_cdr", "applied_voltage_v=6.3; rated_voltage_v=6V3").overstress
    assert not stress("ic_mos_lin_100", "supply_voltage_v=5", extracted="rated_voltage_v=3.3").overstress
    assert not stress("ic_mos_lin_100", "junction_c=100; rated_temperature_c=85").overstress
    assert not stress("ic_mos_lin_100", "rated_temperature_c=125", ambient_c=110).overstress


def test_above_a_rating_the_model_is_held_at_the_rating_and_derating_sees_the_true_stress():
    rating = stress("cap_cwr", "applied_voltage_v=30; rated_voltage_v=10")
    assert values(rating)["pi_v"] == pytest.approx(1 + (1 / 0.6) ** 17)
    assert dict(rating.stresses)["voltage_ratio"] == 3
