import pytest
from part_ratings import assumes, stress, values

from relparts.models.packages import package_property

GUY = "technology=NMOS; bits=16; package=plastic DIP; pins=64; junction_c=51; supply_voltage_v=5"


def test_guys_microprocessor_from_physical_inputs():
    rating = stress("ic_mos_mpu_16", GUY, "D-1", edition="217E")
    printed = {"c1": 0.06, "pi_t": 0.89, "pi_v": 1, "c2": 0.033, "pi_e": 0.38, "pi_q": 20, "pi_l": 1}
    assert {name: float(f"{value:.2g}") for name, value in values(rating).items()} == printed
    assert round(rating.rate_fpmh, 2) == 1.32
    assert assumes(rating, "recalled")
    assert not assumes(rating, "unverified")


def test_a_figure_of_217e_that_is_only_recalled_is_called_unverified_unless_given():
    assert assumes(stress("ic_mos_mpu_16", GUY, edition="217E", environment="GF"), "unverified")
    rating = stress("ic_mos_mpu_16", GUY, factors={"pi_e": 2.5}, edition="217E", environment="GF")
    assert not assumes(rating, "unverified")


@pytest.mark.parametrize(("technology", "volts", "pi_v"), [("CMOS", 15, 1.69), ("CMOS", 11.9, 1), ("NMOS", 15, 1)])
def test_voltage_factor_of_217e(technology, volts, pi_v):
    given = f"technology={technology}; junction_c=50; supply_voltage_v={volts}"
    assert round(values(stress("ic_mos_mpu_8", given, edition="217E"))["pi_v"], 2) == pi_v
    assert values(stress("ic_mos_mpu_8", given))["pi_v"] == 1


def test_a_larger_part_gets_the_top_band_and_a_mark():
    for class_id, size, c1 in [("ic_mos_mpu_32", "bits=64", 0.56), ("mem_mos_dram_1m", "bits=4G", 0.01)]:
        for rating in (stress(class_id, size), stress(class_id, extracted=size)):
            assert values(rating)["c1"] == c1
            assert assumes(rating, "beyond the handbook's range")


def test_the_line_may_overrule_the_class_but_recognition_may_not():
    stated = "bits=32; technology=TTL"
    assert values(stress("ic_mos_mpu_8", stated))["c1"] == 0.24
    assert values(stress("ic_mos_mpu_8", extracted=stated))["c1"] == 0.14


def test_a_word_width_is_not_a_memorys_size():
    rating = stress("mem_mos_sram_1m", "bits=16")
    assert values(rating)["c1"] == 0.062
    assert assumes(rating, "word width")


@pytest.mark.parametrize(
    ("package", "seal"),
    [
        ("LQFP", "nonhermetic"),
        ("Package_SO:SOIC-8_3.9x4.9mm", "nonhermetic"),
        ("SOT-23-5", "nonhermetic"),
        ("TO-220", "nonhermetic"),
        ("quad flat pack", "nonhermetic"),
        ("non-hermetic DIP", "nonhermetic"),
        ("CAN_SOIC8", "nonhermetic"),
        ("ceramic DIP", "glass DIP"),
        ("side-brazed ceramic DIP", "hermetic"),
        ("hermetic DIP", "hermetic"),
        ("CQFP-132", "hermetic"),
        ("ceramic flatpack", "flatpack"),
        ("TO-99", "can"),
        ("DIP-8", ""),
    ],
)
def test_seal(package, seal):
    assert package_property("seal", package) == seal
