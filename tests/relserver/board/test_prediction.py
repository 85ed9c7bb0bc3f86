"""Expected rates are Appendix A's generic rates times the commercial π_Q: 10 for passives, 8 for transistors."""

import math
import random

import pytest
from pytest import approx

from relapi.v1 import board_pb2 as pb
from relclient import BomLine, Conditions, InputError

RESISTOR, CAPACITOR, MOSFET = 0.0037 * 10, 0.0035 * 10, 0.014 * 8
SEVEN = {"pi_q": 20, "pi_t": 0.89, "pi_v": 1, "pi_e": 0.38, "pi_l": 1, "c1": 0.06, "c2": 0.033}
SIX_CLASSES = "Class,Qty\nic_mos_mpu_32,1\ncap_cdr,20\nres_rm,30\nfet_si_lf,2\ncrystal,1\nconn_rectangular,2\n"


def board(client, *lines, **conditions):
    return client.predict_board(lines, conditions=Conditions(**conditions)).boards[0]


@pytest.mark.parametrize(("environment", "quality", "fpmh"), [("GF", "commercial", 20.8256), ("gm", "1", 6.87)])
def test_parts_count_sums_appendix_a(client, write, environment, quality, fpmh):
    conditions = Conditions(environment=environment, quality=quality)
    (result,) = client.predict_board(write("bom.csv", SIX_CLASSES), conditions=conditions).boards
    assert result.failure_rate_fpmh == approx(fpmh)
    assert result.mtbf_hours == approx(1e6 / fpmh)
    assert result.conditions.environment == environment.upper()
    assert sum(family.share for family in result.families) == approx(1)


def test_guys_microprocessor_from_its_seven_factors(client):
    """Guy, section 98.12, prints 1.32."""
    for stress in (False, True):
        assert board(client, BomLine(factors=SEVEN), stress=stress).failure_rate_fpmh == approx(1.3188)


def test_a_rate_comes_before_a_class_and_a_class_before_recognition(client):
    text = {"designators": ["R1"], "value": "10k", "footprint": "R_0603"}
    lines = board(
        client,
        BomLine(**text, part_class="fet_si_lf", unit_failure_rate_fpmh=2, factors={"pi_q": 3}),
        BomLine(**text, part_class="fet_si_lf"),
        BomLine(**text),
    ).lines
    assert [line.unit_failure_rate_fpmh for line in lines] == approx([2, MOSFET, RESISTOR])
    assert [line.basis for line in lines] == ["given rate", "given class", "recognition"]
    assert "factors on the line are not" in lines[0].assumptions[0]


def test_a_vendors_rate_is_not_rescaled(client):
    line = BomLine(unit_failure_rate_fpmh=0.5, quantity=2)
    assert board(client, line, environment="CL", quality="military", stress=True, ambient_c=90).failure_rate_fpmh == 1


def test_every_line_is_accounted_for(client):
    response = client.predict_board(
        [
            BomLine(designators=["R1", "R2"], value="1k", footprint="R_0603"),
            BomLine(designators=["R3"], value="1k", footprint="R_0603", not_fitted=True),
            BomLine(designators=["H1"], value="MountingHole"),
            BomLine(designators=["ZZ1"], value="XQ-77"),
        ]
    )
    (result,) = response.boards
    statuses = [pb.LINE_STATUS_RATED, pb.LINE_STATUS_NOT_FITTED, pb.LINE_STATUS_NOT_ELECTRICAL, pb.LINE_STATUS_UNRATED]
    assert [line.status for line in result.lines] == statuses
    assert result.lines[1].not_fitted_designators == ["R3"]
    assert result.failure_rate_fpmh == approx(2 * RESISTOR)
    assert not result.lines[3].HasField("unit_failure_rate_fpmh")
    assert result.unrated_lines == 1
    assert "ZZ1 (row 4)" in response.warnings[0]


def test_a_board_with_nothing_rated_has_no_figures(client, write):
    response = client.rollup(write("bom.csv", "Reference,Value\nZZ1,XQ-77\n"))
    assert not response.boards[0].HasField("failure_rate_fpmh")
    assert not response.system.HasField("mtbf_hours")
    assert response.system.absent["mtbf_hours"]


def test_the_quantity_stands_against_the_designators(client):
    response = client.predict_board([BomLine(designators=["R1", "R2"], quantity=5, part_class="res_rm")])
    assert response.boards[0].failure_rate_fpmh == approx(5 * RESISTOR)
    assert "quantity 5 against 2" in response.warnings[0]


def test_the_range_is_that_of_trying_every_plausible_class(client):
    known = BomLine(part_class="res_rm", quantity=10)
    result = board(client, known, BomLine(designators=["Q1", "Q2"]))
    guess = result.lines[1]
    assert guess.is_assumed
    tried = [
        board(client, known, BomLine(part_class=part_class, quantity=2)).mtbf_hours
        for part_class in (guess.part_class, *guess.alternatives)
    ]
    assert min(tried) < max(tried)
    assert (result.mtbf_low_hours, result.mtbf_high_hours) == approx((min(tried), max(tried)))
    assert result.to_confirm[0].line.designators == ["Q1", "Q2"]


@pytest.mark.parametrize("seed", range(5))
def test_the_rate_is_the_sum_of_its_lines_at_every_detail(client, seed):
    rng = random.Random(seed)
    rates = {"res_rm": RESISTOR, "cap_cdr": CAPACITOR, "fet_si_lf": MOSFET}
    lines = [BomLine(part_class=rng.choice(list(rates)), quantity=rng.randrange(9)) for _ in range(60)]
    whole, compact, summary = (
        client.predict_board(lines, detail=detail).boards[0]
        for detail in (pb.DETAIL_UNSPECIFIED, pb.DETAIL_COMPACT, pb.DETAIL_SUMMARY)
    )
    expected = math.fsum(rates[line.part_class] * line.quantity for line in lines)
    assert [each.failure_rate_fpmh for each in (whole, compact, summary)] == approx([expected] * 3)
    assert math.fsum(line.failure_rate_fpmh for line in whole.lines) == approx(expected)
    assert summary.counts.not_fitted == sum(line.quantity == 0 for line in lines)
    assert not summary.lines
    for short, full in zip(compact.lines, whole.lines, strict=True):
        short.MergeFrom(compact.parts[short.part_index])
        short.ClearField("part_index")
        assert short == full


@pytest.mark.parametrize(
    ("line", "words", "field"),
    [
        (BomLine(part_class="res_rm", quantity=-4), "row 1: quantity -4", "bom.lines[0].quantity"),
        (BomLine(unit_failure_rate_fpmh=math.nan), "nan", "bom.lines[0].unit_failure_rate_fpmh"),
        (BomLine(part_class="res_rmm"), "row 1.*res_rmm", "bom"),
        (BomLine(unit_failure_rate_fpmh=1e300, quantity=1e300), "too large", "bom"),
    ],
)
def test_a_bad_line_is_refused_with_its_row_and_field(client, line, words, field):
    with pytest.raises(InputError, match=words) as caught:
        board(client, line)
    assert (caught.value.code, caught.value.field) == ("INVALID_ARGUMENT", field)


def test_an_unknown_environment_names_the_field(client):
    with pytest.raises(InputError, match=r"GX.*GB") as caught:
        board(client, BomLine(part_class="res_rm"), environment="GX")
    assert caught.value.field == "conditions.environment"


def test_rate_part_traces_the_rate(client):
    line = client.rate_part(BomLine(mpn="GRM155R71C104KA88D")).line
    assert (line.part_class, line.unit_failure_rate_fpmh) == ("cap_cdr", approx(CAPACITOR))
    assert dict(line.factors) == {"lambda_g": 0.0035, "pi_q": 10}
    assert all(factor.section and factor.standing for factor in line.explanation.factors)
