"""From BOM columns to figures. Expected rates are the handbook's equations, written out here."""

from math import exp

import pytest
from pytest import approx

from relclient import Conditions


def arrhenius(ea_ev, celsius):
    return exp(-ea_ev / 8.617e-5 * (1 / (celsius + 273) - 1 / 298))


def microcircuit(c1, ea_ev, pins, pi_q=10, c2=0.00036):
    """Section 5.1 in GB, at Appendix A's junction temperature."""
    return (c1 * 0.1 * arrhenius(ea_ev, 50) + c2 * pins**1.08 * 0.5) * pi_q


def chip_resistor(rated_w, pi_q=10):
    return 0.0037 * arrhenius(0.08, 30) * (rated_w / 2) ** 0.39 * 0.71 * exp(1.1 * 0.5) * pi_q


@pytest.fixture
def predict(client, write):
    def run(bom, **conditions):
        return client.predict_board(write("bom.csv", bom), conditions=Conditions(**conditions))

    return run


@pytest.mark.parametrize(
    ("bom", "fpmh"),
    [
        # With a class, the text is read as that of its family.
        ("Class,Package\nres_rm,0603", chip_resistor(0.1)),
        ("Designator,Class,Value,Package\nFB1,res_rm,0,0805", chip_resistor(0.125)),
        ("Designator,Class,Technology\nU1,ic_mos_dig_100,N-MOS", microcircuit(0.01, 0.35, 16, c2=0.00028)),
        # Gates and Bits say what kind of IC it is.
        ("Designator,Technology,Gates,Package,Pins\nU1,CMOS,500,SOIC,20", microcircuit(0.02, 0.35, 20)),
        ("Designator,Technology,Gates,Package,Pins\nU1,74LS,2000,PDIP,20", microcircuit(0.01, 0.5, 20)),
        ("Designator,Technology,Bits,Package,Pins\nU1,NMOS,16,PDIP,40", microcircuit(0.28, 0.35, 40)),
        # Grades and packages as they are typed.
        ("Class,Package,Pins,Quality\nic_mos_dig_100,SBDIP,14,Class B", microcircuit(0.01, 0.35, 14, 1, 0.00028)),
        ("Class,Power,Quality\nres_rm,0.25,Level R", chip_resistor(0.25, 0.1)),
        ("Class,Power,Quality\nres_rm,0.25,non-ER", chip_resistor(0.25, 3)),
        # A stated rating outranks what the package suggests: section 6.4's π_A is 0.7 below 2 W.
        ("Designator,Value,Package,Power\nQ1,IRF540,TO-220,1W", 0.012 * exp(1925 * (1 / 298 - 1 / 323)) * 0.7 * 8),
    ],
)
def test_part_stress(predict, bom, fpmh):
    assert predict(bom, stress=True).boards[0].failure_rate_fpmh == approx(fpmh)


def test_a_stated_word_width_settles_a_processors_class(predict):
    bom = "Designator,Description,Bits\nU1,microprocessor,32\nU2,microprocessor,8\nU3,microprocessor,\nU4,ADC,16"
    lines = predict(bom).boards[0].lines
    assert [line.part_class for line in lines[:3]] == ["ic_mos_mpu_32", "ic_mos_mpu_8", "ic_mos_mpu_32"]
    assert [line.is_assumed for line in lines[:3]] == [False, False, True]
    assert "_lin_" in lines[3].part_class


def test_217f_needs_no_voltage_factor(predict):
    """Guy, section 98.12, where π_V is 1."""
    bom = "Designator,pi_Q,pi_T,pi_E,pi_L,C1,C2\nU1,20,0.89,0.38,1,0.06,0.033"
    assert predict(bom).boards[0].failure_rate_fpmh == approx(1.3188)


def test_a_part_with_a_vendors_rate_is_still_checked(predict):
    bom = "Designator,Value,FIT,Applied Voltage,Voltage,Tj,Applied Power\nU1,LM358,5,40,36,130,\nU2,LM358,5,,,,0.2"
    response = predict(bom, stress=True, derating={"ic": {"junction_c": 105}})
    assert response.boards[0].failure_rate_fpmh == approx(0.01)
    assert "U1 overstressed: 40 V applied, above the rated 36 V; junction_c 130, above" in response.warnings[0]
    assert "not proven on 1" in response.warnings[1]


@pytest.mark.parametrize(
    ("bom", "conditions", "words"),
    [
        ("Designator,Class,Tj\nU1,ic_mos_dig_100,190", {"stress": True}, "U1: The junction temperature is beyond"),
        ("Designator,Class,Tj\nU1,ic_mos_dig_100,50", {"stress": True, "ambient_c": 85}, "below the ambient"),
        ("Designator,Class\nU1,ic_mos_dig_100", {"stress": True, "edition": "217E"}, "unverified"),
        ("Designator,Class,pi_E\nR1,res_rm,4", {}, "R1: Parts count does not use the given π_E"),
        ("Designator,Class,Ta\nR1,res_rm,85", {}, "add --stress"),
        ("Designator,Class,Value,Applied Voltage\nC1,cap_cdr,1uF 16V,24", {}, "C1 overstressed"),
        ("Designator,Class\nR1,res_rm\nW1,joint_reflow", {"interconnect": {}}, "W1: The BOM lists this class"),
    ],
)
def test_what_must_not_be_missed_is_a_warning(predict, bom, conditions, words):
    assert words in " ".join(predict(bom, **conditions).warnings)


def test_ordinary_defaults_are_no_warning(predict):
    assert not predict("Designator,Class,Ta\nR1,res_rm,40\nSW1,switch_toggle,40", stress=True).warnings
