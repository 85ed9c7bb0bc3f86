"""The handbook's own examples. It rounds each factor to two figures before multiplying."""

import math

import pytest
from part_ratings import stress, values


def printed(value):
    return float(f"{value:.2g}")


def printed_factors(rating):
    return {name: printed(value) for name, value in values(rating).items()}


def test_5_13_cmos_gate_array():
    given = "transistors=1000; pins=24; package=glass DIP; case_c=48; applied_power_w=0.075; screening_points=80"
    rating = stress("ic_mos_dig_1000", given, environment="AIC")
    factors = {"c1": 0.02, "pi_t": 0.29, "pi_v": 1, "c2": 0.011, "pi_e": 4, "pi_q": 3.1, "pi_l": 1}
    assert (printed_factors(rating), printed(rating.rate_fpmh)) == (factors, 0.15)


def test_5_13_eeprom():
    given = "bits=128K; junction_c=80; write_cycles=10000; years_in_production=3; pins=28; package=glass DIP"
    rating = stress("mem_mos_prom_256k", given, "B-1", environment="AUC")
    factors = {"c1": 0.0034, "pi_t": 3.8, "pi_v": 1, "c2": 0.014, "pi_e": 5, "pi_q": 2, "pi_l": 1, "lambda_cyc": 0.38}
    assert (printed_factors(rating), printed(rating.rate_fpmh)) == (factors, 0.93)


def test_5_13_gaas_mmic():
    given = "transistors=4; junction_c=145; pins=16; package=flatpack; years_in_production=1"
    rating = stress("gaas_mmic_100", given, "B-1")
    factors = {"c1": 4.5, "pi_t": 0.061, "pi_a": 3, "c2": 0.0047, "pi_e": 0.5, "pi_q": 2, "pi_l": 1.5}
    assert (printed_factors(rating), printed(rating.rate_fpmh)) == (factors, 2.5)


def test_5_13_hybrid():
    rating = stress("hybrid", "inner_rate_fpmh=0.0966; hybrid_function=linear", "B", environment="NU")
    assert printed(rating.rate_fpmh) == 1.2


def test_5_13_thermal_resistance_of_a_hybrid_die():
    layers = "silicon + conductive epoxy + alumina + solder + Kovar"
    rating = stress("hybrid", f"die_wires=8; die_layers={layers}; applied_power_w=1; case_c=0")
    # The example sums the layers to 0.1258 and rounds the die's area to 0.0041 in²: 30.8 °C/W.
    listed = 0.010 / 2.2 + 0.0035 / 0.15 + 0.025 / 0.64 + 0.003 / 1.3 + 0.02 / 0.42
    assert dict(rating.stresses)["junction_c"] * 0.1258 / listed == pytest.approx(30.8, abs=0.05)


@pytest.mark.parametrize(("points", "pi_q"), [(50 + 30, 3.1), (7 + 7 + 11, 5.5)])
def test_5_10_custom_screening(points, pi_q):
    assert printed_factors(stress("ic_mos_dig_100", f"screening_points={points}"))["pi_q"] == pi_q


def test_6_15_dual_transistor():
    sides = ("junction_c=62; voltage_ratio=0.5", "junction_c=59; voltage_ratio=0.3")
    ratings = [
        stress("bjt_small", f"application=linear; rated_power_w=0.35; {side}", "JAN", environment="NS")
        for side in sides
    ]
    assert printed(sum(rating.rate_fpmh for rating in ratings)) == 0.011


def test_10_2_capacitor():
    given = "capacitance_uf=0.015; rated_voltage_v=400; applied_voltage_v=200; ac_voltage_v=50; ambient_c=50"
    rating = stress("cap_cq", given, "MIL-SPEC", environment="GF")
    assert printed(dict(rating.stresses)["voltage_ratio"]) == 0.68
    # The example rounds S to 0.68 before raising it to the fifth power, and so prints π_V = 2.9 for 2.8.
    factors = printed_factors(rating) | {"pi_v": printed_factors(stress("cap_cq", "voltage_ratio=0.68"))["pi_v"]}
    assert factors == {"lambda_b": 0.00051, "pi_t": 1.6, "pi_c": 0.69, "pi_v": 2.9, "pi_sr": 1, "pi_q": 3, "pi_e": 10}
    assert printed(math.prod(factors.values())) == 0.049
    assert rating.rate_fpmh == pytest.approx(0.049, rel=0.05)


def test_12_1_motor():
    rating = stress("motor_general", "ambient_c=50; life_hours=87600")
    lives = {"lambda_bearing": 1e6 / (1.9 * 55_000), "lambda_winding": 0.23e6 / (1.1 * 290_000)}
    assert values(rating) == pytest.approx(lives, rel=0.02)
    assert rating.rate_fpmh == pytest.approx(10.3, abs=0.1)


def test_16_2_surface_mount_board():
    given = "joint_distance_mil=740; joint_height_mil=5; substrate=epoxy-glass; rise_c=10; life_hours=20 y"
    assert round(stress("board_smt", f"{given}; equipment=military ground", environment="GF").rate_fpmh, 1) == 0.4
