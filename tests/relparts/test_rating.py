import math

import pytest
from part_ratings import HANDBOOK, assumes, count, origins, pairs, stress, values

from relparts.errors import PartError
from relparts.handbook import Handbook
from relparts.packaged import read_packaged
from relparts.rating import check_conditions, describe_class, rate_interconnect, rate_part, resize_class
from relparts.rating_types import Conditions, Part

GUY = {"pi_q": 20, "pi_t": 0.89, "pi_v": 1, "pi_e": 0.38, "pi_l": 1, "c1": 0.06, "c2": 0.033}


def test_parts_count_is_the_generic_rate_times_quality():
    board = {"ic_mos_mpu_32": 1, "cap_cdr": 20, "res_rm": 30, "fet_si_lf": 2, "crystal": 1, "conn_rectangular": 2}

    def total(**conditions):
        return sum(quantity * count(name, **conditions).rate_fpmh for name, quantity in board.items())

    assert total(environment="gf") == pytest.approx(20.8256)
    assert total(environment="GM", quality="1") == pytest.approx(6.87)
    assert count("res_rm").worked == "0.0037 × 10"


@pytest.mark.parametrize(
    ("class_id", "commercial", "military", "grade"),
    [
        ("ic_mos_dig_100", 10, 1, "B"),
        ("diode_general", 8, 1, "JANTX"),
        ("diode_schottky_hf", 2.5, 1, "JANTX"),
        ("res_rm", 10, 1, "M"),
        ("cap_cdr", 10, 1, "M"),
        ("coil_fixed", 3, 1, "MIL-SPEC"),
        ("relay_general", 2.9, 1.5, "MIL-SPEC"),
        ("socket_ic", 1, 0.3, "MIL-SPEC"),
        ("laser_gaas", 3.3, 1, "hermetic"),
    ],
)
@pytest.mark.parametrize("method", [count, stress])
def test_commercial_and_military(method, class_id, commercial, military, grade):
    assert values(method(class_id))["pi_q"] == commercial
    rating = method(class_id, quality="Military")
    assert (values(rating)["pi_q"], rating.quality) == (military, grade)


@pytest.mark.parametrize("method", [count, stress])
def test_quality_comes_from_factor_grade_class_family_then_board(method):
    adjustments = (("Resistor", 4), ("res_rm", 2))

    def pi_q(class_id, **keywords):
        return values(method(class_id, quality="7", quality_adjustments=adjustments, **keywords))["pi_q"]

    assert pi_q("res_rm", grade="R", factors={"pi_q": 5}) == 5
    assert pi_q("res_rm", grade="r") == 0.1
    assert [pi_q(class_id) for class_id in ("res_rm", "res_rz", "cap_cdr")] == [2, 4, 7]


def test_a_grade_of_the_other_method_still_rates():
    assert values(stress("coil_fixed", grade="P"))["pi_q"] == 0.3
    counted = count("coil_fixed", grade="P")
    assert values(counted)["pi_q"] == 0.25
    assert assumes(counted, "stands in")
    assert values(stress("relay_general", grade="established reliability"))["pi_q"] == 1


def test_a_young_microcircuit_and_half_a_connector_count_in_both_methods():
    for method in (count, stress):
        assert method("ic_mos_dig_100", "years_in_production=0").rate_fpmh == 2 * method("ic_mos_dig_100").rate_fpmh
        pair = method("conn_rectangular")
        assert method("conn_rectangular", "halves=1").rate_fpmh == pair.rate_fpmh / 2
        assert assumes(pair, "mated pair")


@pytest.mark.parametrize("class_id", ["", "res_rm", "mem_mos_prom_1m"])
@pytest.mark.parametrize("conditions", [{}, {"stress": True}, {"stress": True, "edition": "217E", "environment": "CL"}])
def test_seven_factors_hold_in_any_mode(class_id, conditions):
    rating = count(class_id, factors=GUY, **conditions)
    assert rating.rate_fpmh == pytest.approx(1.3188)
    assert values(rating) == GUY
    assert not rating.assumptions


def test_some_factors_without_a_class_are_no_rate():
    rating = count("", factors={"pi_q": 1, "c1": 0.1})
    assert rating.rate_fpmh is None
    assert "pi_t, pi_e, pi_l, c2" in rating.reason


def test_what_is_given_and_not_used_is_said():
    assert assumes(count("res_rm", factors={"pi_t": 3}), "does not use the given π_T")
    assert assumes(stress("res_rm", factors={"c1": 3}), "does not use the given C1")
    assert assumes(stress("fuse", factors={"pi_q": 3}), "does not use the given π_Q")
    assert assumes(stress("fuse", quality_adjustments=(("fuse", 3),)), "has no π_Q")
    assert assumes(stress("res_rm", "junction_c=90"), "does not use the given junction temperature")
    assert assumes(count("res_rm", "ambient_c=90"), "does not use the given stress inputs")
    assert not count("res_rm", "package=0603; rated_power_w=0.1").assumptions


def test_a_blank_cell_is_no_rate():
    for rating in (count("relay_general", environment="CL"), stress("relay_general", environment="CL")):
        assert (rating.rate_fpmh, rating.reason) == (None, "the handbook gives no rate for relay_general in CL")
    assert "use part stress" in count("tube_twt").reason


def test_parts_count_stands_in_where_the_handbook_has_no_default():
    rating = stress("board_smt", environment="ML")
    assert (rating.rate_fpmh, rating.section) == (0.11, "Appendix A")
    assert assumes(rating, "Rated by parts count")
    assert assumes(rating, "unverified")


def test_inputs_come_from_line_library_recognition_board_then_default():
    layers = {"library": "ambient_c=60", "extracted": "ambient_c=50; capacitance_uf=bad", "ambient_c": 40}
    for given, origin, kelvin in [("ambient_c=70", "given", 343), ("ambient_c= ", "library", 333)]:
        rating = stress("cap_cdr", given, **layers)
        assert origins(rating) == {"ambient_c": origin, "capacitance_uf": "default", "voltage_ratio": "default"}
        assert values(rating)["pi_t"] == pytest.approx(math.exp(-0.35 / 8.617e-5 * (1 / kelvin - 1 / 298)))
    assert origins(stress("cap_cdr", extracted="ambient_c=50", ambient_c=40))["ambient_c"] == "extracted"
    rating = stress("cap_cdr", ambient_c=40, voltage_ratio=0.6)
    assert origins(rating) == {"ambient_c": "board", "capacitance_uf": "default", "voltage_ratio": "board"}
    assert values(rating)["pi_v"] == 2


@pytest.mark.parametrize(
    ("keywords", "field"),
    [
        ({"class_id": "res_rmm"}, "part_class"),
        ({"grade": "JANTX"}, "quality"),
        ({"grade": "-1"}, "quality"),
        ({"grade": "good", "factors": {"pi_q": 1}}, "quality"),
        ({"class_id": "fuse", "grade": "good"}, "quality"),
        ({"factors": {"pi_q": 0}}, "pi_q"),
        ({"factors": {"c1": math.nan}}, "c1"),
        ({"factors": {"pi_z": 1}}, "pi_z"),
        ({"given": "applied_power_w=lots"}, "applied_power_w"),
        ({"library": "watts=1"}, "watts"),
        ({"environment": "GX"}, "environment"),
        ({"quality": "B-1"}, "quality"),
        ({"quality": "inf"}, "quality"),
        ({"edition": "217G"}, "edition"),
        ({"ambient_c": math.nan}, "ambient_c"),
        ({"power_ratio": 50}, "power_ratio"),
        ({"quality_adjustments": (("resistors", 2),)}, "quality_adjustments"),
        ({"quality_adjustments": (("resistor", -2),)}, "quality_adjustments"),
    ],
)
@pytest.mark.parametrize("method", [count, stress])
def test_bad_input_names_its_field(method, keywords, field):
    with pytest.raises(PartError) as refusal:
        method(**{"class_id": "res_rm", **keywords})
    assert refusal.value.field == field


def test_217e_needs_stress_and_refuses_mf():
    with pytest.raises(PartError, match="--stress"):
        count("res_rm", edition="217E")
    with pytest.raises(PartError, match="MF"):
        stress("res_rm", edition="217e", environment="MF")


def test_ratings_take_their_figures_from_the_handbook_that_is_passed():
    rows = read_packaged()
    doubled = tuple(row._replace(value=2 * row.value) if row.table == "9.1 lambda_b" else row for row in rows.figures)
    rating = rate_part(Handbook(rows._replace(figures=doubled)), Part("res_rm"), Conditions(stress=True))
    assert rating.rate_fpmh == 2 * stress("res_rm").rate_fpmh


@pytest.mark.parametrize(
    ("class_id", "inputs", "resized"),
    [
        ("ic_mos_mpu_32", "technology=NMOS; bits=16", "ic_mos_mpu_16"),
        ("ic_mos_mpu_8", "bits=64", "ic_mos_mpu_32"),
        ("ic_mos_dig_100", "technology=LSTTL; gates=101", "ic_bip_dig_1000"),
        ("mem_mos_sram_1m", "bits=64K", "mem_mos_sram_64k"),
        ("mem_mos_sram_1m", "bits=8", "mem_mos_sram_1m"),
        ("ic_mos_lin_300", "bits=12", "ic_mos_lin_300"),
        ("res_rm", "bits=12", "res_rm"),
    ],
)
def test_resize_class(class_id, inputs, resized):
    assert resize_class(HANDBOOK, class_id, pairs(inputs)) == resized
    assert assumes(count(class_id, inputs), resized) == (resized != class_id)


def test_describe_class():
    description = describe_class(HANDBOOK, "IC_MOS_MPU_16")
    inputs = {declared.name: declared for declared in description.inputs}
    assert description.count_formula == "λ_g × π_Q × π_L"
    assert description.stress_formula == "(C1 × π_T × π_V + C2 × π_E) × π_Q × π_L"
    assert (inputs["pins"].default, inputs["junction_c"].range, inputs["junction_c"].unit) == ("64", "25 to 175", "°C")
    assert [grade.key for grade in description.grades] == ["S", "B", "B-1", "commercial"]
    assert description.rates[0].rate_fpmh == 0.093


def interconnect(holes, surface, inputs="", **conditions):
    checked = check_conditions(HANDBOOK, Conditions(environment="GF", **conditions))
    return {
        name: rating.rate_fpmh for name, rating in rate_interconnect(HANDBOOK, holes, surface, pairs(inputs), checked)
    }


def test_interconnect_counts_each_joint_once():
    pi_c = 0.65 * 6**0.63
    board = 0.000017 * (800 * pi_c + 20 * (pi_c + 13)) * 2 * 2
    expected = pytest.approx({"board_pth": board, "joint_reflow": 500 * 0.000069 * 2})
    assert interconnect(820, 500, "planes=6; hand_soldered_holes=20") == expected
    assert interconnect(820, 500, "planes=6; hand_soldered_holes=20", stress=True) == expected
    assert interconnect(0, 500, "lead_form=leadless") == pytest.approx({"board_pth": 0, "board_smt": 0.3652}, abs=1e-4)
    with pytest.raises(PartError, match="did you mean planes"):
        interconnect(1, 1, "plane=4")
