"""Standby, common cause, crews and wear-out, against closed forms."""

import math

import pytest
from pytest import approx


def test_cold_standby_is_a_poisson_sum_with_a_switch_for_each_changeover(figures):
    result = figures("s = { standby = { a = 5 }, switch = 0.9 }\na = { mtbf = 100 }", 250)
    expected = math.exp(-2.5) * sum((0.9 * 2.5) ** n / math.factorial(n) for n in range(5))
    assert result.missions[0].reliability == approx(expected, rel=1e-12)
    assert result.mttf_hours == approx(100 * sum(0.9**n for n in range(5)), rel=1e-12)
    assert result.is_exact


@pytest.mark.parametrize("no_repair", [False, True])
def test_hot_standby_is_parallel(figures, no_repair):
    leaves = "\na = { mtbf = 100, mttr = 9 }\nb = { mtbf = 300, mttr = 20 }"
    hot, parallel = (
        figures(top + leaves, 200, no_repair=no_repair).missions[0]
        for top in ('s = { standby = ["a", "b", "a"], dormant = 1 }', 's = { parallel = ["a", "b", "a"] }')
    )
    assert hot.reliability == approx(parallel.reliability, rel=1e-12)


@pytest.mark.parametrize("members", [2, 3])
def test_cold_standby_of_ageing_members_agrees_with_the_chain_where_they_do_not_age(figures, members):
    top = f"s = {{ standby = {{ a = {members} }}, switch = 0.97 }}\n"
    ageing, constant = (figures(top + a, 0.01, 2000) for a in ("a = { weibull = [100, 1] }", "a = { mtbf = 100 }"))
    assert ageing.mttf_hours == approx(constant.mttf_hours)
    for found, expected in zip(ageing.missions, constant.missions, strict=True):
        assert found[1:3] == approx(expected[1:3], rel=1e-8, abs=0)


def test_a_cold_spare_for_a_fan(figures):
    """For two lives of Weibull shape 2, R = exp(-x²) + x √(π/2) exp(-x²/2) erf(x / √2), where x = t / scale."""
    blocks = 's = { standby = ["fan", "fan"] }\nfan = { weibull = [1000, 2] }\ntop = { series = ["s"] }'
    result = figures(blocks, 500, 1800, 9000)
    for mission in result.missions:
        x = mission.time_hours / 1000
        expected = math.exp(-x * x) + x * math.sqrt(math.pi / 2) * math.exp(-x * x / 2) * math.erf(x / math.sqrt(2))
        assert mission.reliability == approx(expected, rel=1e-9, abs=0)
    assert result.mttf_hours == approx(1000 * math.sqrt(math.pi), rel=1e-9)


@pytest.mark.parametrize("shape", [0.05, 0.5, 1, 3.5, 60, 1000])
def test_the_integral_of_a_weibull_series_is_its_closed_form(figures, shape):
    result = figures({"s": {"series": {"w": 7}}, "w": {"weibull": [500, shape]}})
    assert result.mttf_hours == approx(500 * 7 ** (-1 / shape) * math.gamma(1 + 1 / shape), rel=1e-10)


def test_a_repaired_weibull_leaf_uses_its_mean_life_and_says_so(outcome):
    found = outcome("fan = { weibull = [1000, 2], mttr = 5 }", 400)
    assert found.system.mtbf_hours == approx(500 * math.sqrt(math.pi))
    assert found.system.missions[0].reliability_from_new == approx(math.exp(-0.16))
    assert "wears out" in found.system.absent["availability_from_new"]
    assert "wear" in found.warnings[0]


def test_beta_strikes_members_with_equal_figures_and_spares_the_others(outcome):
    blocks = 's = { parallel = ["a", "b", "c"], beta = 0.2 }\na = { mtbf = 1e3 }\nb = { fpmh = 1e3 }\nc = { mtbf = 50 }'
    found = outcome(blocks, 100)
    pair = math.exp(-0.02) * (1 - (1 - math.exp(-0.08)) ** 2)
    assert found.system.missions[0].unreliability == approx((1 - pair) * (1 - math.exp(-2)), rel=1e-12)
    assert "leaves out c" in found.warnings[0]


@pytest.mark.parametrize("leaf", ["weibull = [100, 2]", f"reliability = {math.exp(-0.25)!r}"])
def test_beta_splits_any_failure_rate(figures, leaf):
    result = figures(f"s = {{ k = 2, of = {{ a = 3 }}, beta = 0.2 }}\na = {{ {leaf} }}", 50)
    own = math.exp(-0.2)
    assert result.missions[0].reliability == approx(math.exp(-0.05) * (3 * own**2 - 2 * own**3), rel=1e-12)


def test_with_a_beta_of_one_redundancy_is_worth_nothing(figures):
    assert figures("s = { parallel = { a = 3 }, beta = 1 }\na = { mtbf = 100 }").mtbf_hours == approx(100)


def test_crews_with_one_mttr_agree_with_the_queue_that_unlike_mttrs_need(figures):
    def of(last_mttr):
        leaves = {"a": {"mtbf": 50, "mttr": 10}, "b": {"mtbf": 90, "mttr": 10}, "c": {"mtbf": 20, "mttr": last_mttr}}
        result = figures({"s": {"k": 3, "of": ["a", "a", "b", "c", "c"], "crews": 2}, **leaves})
        return result.mtbf_hours, result.mttr_hours

    assert of(10) == approx(of(10 + 1e-9), rel=1e-9)


def test_a_queue_that_is_cut_short_is_labelled_and_close(figures):
    def of(step):
        leaves = {f"u{n}": {"mtbf": 4000 + 500 * n, "mttr": 4 + step * n} for n in range(9)}
        return figures({"s": {"k": 8, "of": list(leaves), "crews": 1}, **leaves}, brief=True)

    exact, cut = of(0), of(1e-9)
    assert "mtbf_hours" not in exact.approximations
    assert "left out" in cut.approximations["unavailability"]
    assert cut.unavailability == approx(exact.unavailability, rel=1e-3)


def test_a_repaired_standby_of_groups_is_labelled(figures):
    result = figures('s = { standby = ["g", "g"] }\ng = { series = { a = 2 } }\na = { mtbf = 200, mttr = 1 }')
    assert "one unit" in result.approximations["mtbf_hours"]
    assert result.mtbf_hours == approx(100 * (100 + 1), rel=0.01)  # the cold pair's m (m + r) / r


def test_crews_without_repair_are_pointed_out(outcome):
    assert "crews has no effect" in outcome("s = { parallel = { a = 2 }, crews = 1 }\na = { mtbf = 9 }").warnings[0]


def test_a_repaired_group_that_shares_a_unit_with_an_unrepaired_one_is_opened(outcome):
    blocks = """
    s = { series = ["pair", "other"] }
    pair = { parallel = ["a", "psu"] }
    other = { parallel = ["b", "psu"] }
    a = { mtbf = 100, mttr = 1 }
    b = { mtbf = 100 }
    psu = { mtbf = 100, mttr = 1, shared = true }
    """
    found, unit = outcome(blocks, 50), math.exp(-0.5)
    assert found.system.missions[0].reliability == approx(unit + (1 - unit) * unit**2)
    assert any('"pair"' in warning and "repair is left out" in warning for warning in found.warnings)
