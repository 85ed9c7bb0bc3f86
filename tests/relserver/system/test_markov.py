"""Markov blocks, against closed forms worked in 80-digit decimals."""

import math
from decimal import Decimal, localcontext

import pytest
from pytest import approx


def repairable_pair(failure, repair):
    arrows = [
        ("two", "one", 2 * failure),
        ("one", "two", repair),
        ("one", "none", failure),
        ("none", "one", 2 * repair),
    ]
    return {"start": "two", "up": ["two", "one"], "transitions": arrows}


def pair_survival(failure, repair, hours):
    """R(t) = (s₁ exp(s₂ t) - s₂ exp(s₁ t)) / (s₁ - s₂), with s the roots of s² + (3 λ + μ) s + 2 λ²."""
    with localcontext(prec=80):
        failure, repair, hours = map(Decimal, (failure, repair, hours))
        b = 3 * failure + repair
        slow, fast = ((-b + sign * (b * b - 8 * failure**2).sqrt()) / 2 for sign in (1, -1))
        survival = (slow * (fast * hours).exp() - fast * (slow * hours).exp()) / (slow - fast)
        return float(survival), float(1 - survival)


@pytest.mark.parametrize("failure", [1e-2, 1e-5, 1e-9, 1e-13])
def test_rates_far_apart_keep_their_digits(figures, failure):
    first_failure = (3 * failure + 1) / (2 * failure**2)
    times = (1e-3, 1.0, 8760.0, first_failure, 30 * first_failure)
    result = figures({"m": repairable_pair(failure, 1.0)}, *times)
    down = failure / (1 + failure)
    assert result.unavailability == approx(down**2, rel=1e-12, abs=0)
    assert result.mtbf_hours == approx((2 * failure + 1) / (2 * failure**2), rel=1e-12)
    assert result.first_failure_hours == result.mttf_hours == approx(first_failure, rel=1e-12)
    expected = {"two": (1 - down) ** 2, "one": 2 * down * (1 - down), "none": down**2}
    assert result.state_probabilities == approx(expected, rel=1e-12, abs=0)
    lost = figures({"m": repairable_pair(failure, 1.0)}, *times, no_repair=True)
    for mission, unrepaired in zip(result.missions, lost.missions, strict=True):
        survival = pair_survival(failure, 1.0, mission.time_hours)
        assert mission.reliability_from_new == approx(survival[0], rel=1e-11, abs=0)
        assert unrepaired[1:3] == approx(survival, rel=1e-11, abs=0)
        both_down = (down * math.expm1(-(1 + failure) * mission.time_hours)) ** 2
        assert mission.state_probabilities["none"] == approx(both_down, rel=1e-11, abs=0)
        assert mission.availability_from_new == approx(1 - both_down, rel=1e-12)


@pytest.mark.parametrize("top", [{"series": ["x", "b"]}, {"k": 2, "of": ["x", "x", "b"]}])
def test_a_markov_block_is_a_member_like_the_group_that_it_describes(figures, top):
    blocks = {"top": top, "a": {"mtbf": 100, "mttr": 10}, "b": {"mtbf": 700, "mttr": 3}}

    def of(x):
        result = figures(blocks | {"x": x}, 500, top="top")
        return result.mtbf_hours, result.mttr_hours, result.first_failure_hours, *result.missions[0][5:7]

    assert of(repairable_pair(0.01, 0.1)) == approx(of({"parallel": {"a": 2}}), rel=1e-10)


def test_a_long_chain_is_erlang(figures):
    arrows = [(f"s{n}", f"s{n + 1}", 0.01) for n in range(30)]
    result = figures({"m": {"start": "s0", "up": [f"s{n}" for n in range(30)], "transitions": arrows}}, 50, 3000)
    assert result.mttf_hours == approx(3000)
    assert result.availability is None
    for mission in result.missions:
        mean = mission.time_hours / 100
        tail = sum(math.exp(n * math.log(mean) - mean - math.lgamma(n + 1)) for n in range(30, 200))
        assert mission.unreliability == approx(tail, rel=1e-10, abs=0)


def test_a_chain_that_may_never_fail_has_no_mttf_but_a_series_with_it_has(figures):
    model = {"start": "new", "up": ["new", "safe"], "transitions": [("new", "safe", 0.03), ("new", "lost", 0.01)]}
    result = figures({"s": {"series": ["m", "a"]}, "m": model, "a": {"mtbf": 100}}, 1e6, target_reliability=0.5)
    assert result.mttf_hours == approx(0.75 * 100 + 0.25 / 0.05, rel=1e-10)
    chain = result.members[0]
    assert (chain.mttf_hours, chain.missions[0].reliability) == (None, approx(0.75))
    assert "never fail" in chain.absent["mttf_hours"]
    assert "never below 0.5" in figures({"m": model}, target_reliability=0.5).absent["longest_mission_hours"]


def test_a_first_state_that_is_left_for_good_does_not_count_in_the_long_run(outcome):
    arrows = [("burn in", "up", 1.0), ("up", "down", 0.01), ("down", "up", 0.5), ("stray", "up", 1.0)]
    found = outcome({"m": {"start": "burn in", "up": ["burn in", "up"], "transitions": arrows}})
    assert (found.system.mtbf_hours, found.system.mttr_hours, found.system.mttf_hours) == approx((100, 2, 101))
    assert found.system.state_probabilities == approx({"burn in": 0, "up": 100 / 102, "down": 2 / 102, "stray": 0})
    assert any("stray" in warning for warning in found.warnings)
