"""Figures printed in the publications, each held to the digits printed, and closed forms from the textbooks."""

import math
from decimal import Decimal

import pytest
from pytest import approx

BLOCKS = """
cpu = { mtbf = 1950, mttr = 1.2 }
memory = { mtbf = 1500, mttr = 2 }
console = { mtbf = 3800, mttr = 0.8 }
ups = { mtbf = 15800, mttr = 3.75 }
mains = { mtbf = 460, mttr = 0.5 }
disc = { mtbf = 1800, mttr = 4.5 }
computer = { series = ["cpu", "memory", "console"] }
power = { parallel = { ups = 2, mains = 1 } }
discs = { k = 3, of = { disc = 4 } }
site = { series = ["computer", "power", "discs"] }

a = { mtbf = 500, mttr = 3 }
b = { mtbf = 9000, mttr = 2 }
x3 = { series = ["b", "b"] }
x4 = { k = 2, of = { b = 2 } }
x5 = { series = ["a", "b", "b"] }
x6 = { parallel = ["a", "a"] }
x7 = { parallel = { a = 3 } }
x8 = { k = 1, of = { a = 3 } }
x9 = { k = 2, of = { a = 3 } }
x10 = { parallel = ["a", "b"] }
x5_rounded = { mtbf = 450, mttr = 2.9 }
x11 = { k = 3, of = { x5_rounded = 4 } }
x12 = { series = ["x3", "x7", "x11"] }
"""


def printed(text):
    return approx(float(text), abs=0.51 * 10.0 ** Decimal(text).as_tuple().exponent, rel=0)


def check(result, row):
    """A row is MTBF, MTTR, availability and P(0), P(1), ..., with a dash for what is not printed."""
    mission = result.missions[0]
    found = (result.mtbf_hours, result.mttr_hours, result.availability, *mission.failure_probabilities)
    for value, text in zip(found, row.split(), strict=False):
        assert text == "-" or value == printed(text)
    assert mission.reliability == mission.failure_probabilities[0]


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("computer", "693.17 1.50 0.9978441824 0.049752142"),  # Fig. 2
        ("power", "6.4569148e9 0.39 - 0.9999996779"),  # Fig. 4
        ("discs", "60000.00 2.25 0.9999625014 0.9659273384 0.0334854811"),  # Fig. 5
        ("site", "685.25 1.51 0.9978 0.048057 0.14587 0.221385 0.223995"),  # Fig. 3, which rounds the subsystems
    ],
)
def test_zussman_forecasting_computer_system_reliability(figures, top, row):
    check(figures(BLOCKS, 2080, top=top, method="classic"), row)


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("b", "9000.00 - 0.999778 0.377822 0.367746 0.178970"),
        ("x4", "4500.00 2.00 0.999556 0.142749 0.277885 0.270475"),
        ("x5", "450.00 2.90 0.993594"),
        ("x6", "42166.67 1.50 0.999964 0.812413 0.168776 0.017531"),
        ("x7", "4713462.96 1.00 - 0.998143 0.001855"),
        ("x8", "4629629.63 - - 0.998110 0.001889"),
        ("x9", "13888.89 1.50 0.999892 0.532208 0.335675 0.105858"),
        ("x10", "905600.00 1.20 - 0.990373 0.009580 0.000046"),
        ("x12", "2536.23 1.76 - 0.031621 0.109216 0.188613"),
    ],
)
def test_zussman_predict_system_dependability_table_1(figures, top, row):
    check(figures(BLOCKS, top=top, method="classic"), row)


def test_exact_one_of_three_is_zussmans_parallel_example_7(figures):
    check(figures(BLOCKS, top="x8"), "4713462.96")


@pytest.mark.parametrize(
    ("top", "hours", "row", "unavailability"),
    [
        ("discs", 2080, "60600.000 2.2537523 - 0.96625893 0.033165323", "3.7189250e-05"),
        ("site", 2080, "685.33197 1.5061858 - 0.048073437 0.14590411", "0.0021929268"),
        ("unlike", 8760, "59934.211 2.2899474 - 0.86401922 0.12628528", "3.8206224e-05"),
        ("slow", 500, "143.27485 53.435671 - 0.030507097 0.10646354", "0.27164622"),
        ("tiny", 8760, "", "9.9999600e-25"),
    ],
)
def test_exact_figures_worked_at_60_digits(figures, top, hours, row, unavailability):
    blocks = f"""{BLOCKS}
    c = {{ mtbf = 2000, mttr = 12 }}
    d = {{ mtbf = 1000, mttr = 100 }}
    e = {{ mtbf = 1e6, mttr = 1 }}
    unlike = {{ k = 2, of = ["a", "b", "c"] }}
    slow = {{ k = 18, of = {{ d = 20 }} }}
    tiny = {{ parallel = {{ e = 4 }} }}
    """
    result = figures(blocks, hours, top=top)
    check(result, row)
    assert result.unavailability == printed(unavailability)


def test_the_classic_figure_stands_beside_the_exact_one_where_they_differ(figures):
    site = figures(BLOCKS, top="site")
    assert site.classic_mtbf_hours == printed("685.25")
    assert [member.classic_mtbf_hours for member in site.members] == [None, None, approx(60000)]
    assert "mtbf_hours" not in site.approximations
    assert "Zussman" in figures(BLOCKS, top="site", method="classic").approximations["mtbf_hours"]


def test_sobe_reliability_of_computer_systems(figures):
    assert figures('s = { mtbf = "2 y", mttr = "10 d" }').availability == printed("0.9865")  # example 2
    unrepaired = figures('s = { mtbf = "2 y" }', 5 * 8760)  # example 1
    assert (unrepaired.missions[0].reliability, unrepaired.mttf_hours) == (printed("0.0821"), 17520)
    blades = figures("s = { series = { x = 500 } }\nx = { reliability = 0.9999 }").missions[0]  # serial example 2
    assert (blades.reliability, blades.unreliability) == (printed("0.9512"), printed("0.0488"))
    pair = figures("s = { parallel = { x = 2 } }\nx = { reliability = 0.999 }")  # misprinted as 0.00001
    assert pair.missions[0].unreliability == printed("1.000000e-6")
    assert figures("s = { series = { x = 10 } }\nx = { availability = 0.95 }").availability == printed("0.60")


def test_guy_equation_98_18_tmr_with_its_voter(figures):
    blocks = """
    s = { series = ["vote", "voter"] }
    vote = { k = 2, of = { m = 3 } }
    m = { reliability = 0.9 }
    voter = { reliability = 0.99 }
    """
    assert figures(blocks).missions[0].reliability == printed("0.962280")


def test_guy_figure_98_7_four_state_markov_model(figures):
    arrows = [("both", "b", 1e-3), ("both", "a", 2e-3), ("a", "none", 1e-3), ("b", "none", 2e-3)]
    pair = figures({"pair": {"start": "both", "up": ["both", "a", "b"], "transitions": arrows}}, 1000)
    assert (pair.missions[0].reliability, pair.mttf_hours) == (printed("0.45342766"), printed("1166.6667"))
    a, b = math.exp(-1), math.exp(-2)
    expected = {"both": a * b, "a": a * (1 - b), "b": b * (1 - a), "none": (1 - a) * (1 - b)}
    assert pair.missions[0].state_probabilities == approx(expected, rel=1e-12)


def test_drewniak_case_1_loaded_reserves(figures):
    blocks = """
    s = { series = { single = 4, pair = 6, triple = 1 } }
    single = { mtbf = 100 }
    pair = { parallel = { single = 2 } }
    triple = { parallel = { single = 3 } }
    """
    assert figures(blocks, 10, method="classic").mttf_hours == printed("11.7")
    exact = figures(blocks, 10)  # worked at 60 digits
    assert (exact.mttf_hours, exact.classic_mttf_hours) == (printed("18.41863"), printed("11.7"))
    assert exact.missions[0][1:3] == (printed("0.63416559"), printed("0.36583441"))
    assert exact.is_exact


def test_three_of_five_unlike_without_repair_worked_at_60_digits(figures):
    leaves = {name: {"fpmh": rate} for name, rate in zip("abcde", (5, 12, 30, 44, 90), strict=True)}
    result = figures({"s": {"k": 3, "of": list(leaves)}, **leaves})
    assert result.mttf_hours == printed("30638.69")
    assert result.missions[0][1:3] == (printed("0.92260854"), printed("0.077391460"))


def bridge(leaves):
    paths = {path: {"series": list(path)} for path in ("ad", "be", "ace", "bcd")}
    shared = {name: {**leaf, "shared": True} for name, leaf in zip("abcde", leaves, strict=True)}
    return {"s": {"parallel": list(paths)}, **paths, **shared}


def test_the_bridge(figures):
    assert figures(bridge([{"reliability": 0.9}] * 5)).missions[0].reliability == printed("0.97848")
    assert figures(bridge([{"mtbf": 60}] * 5)).mttf_hours == approx(49, rel=1e-12)
    hours = [(900, 4), (1200, 6), (5000, 2), (700, 3), (1500, 8)]
    repaired = figures(bridge([{"mtbf": up, "mttr": down} for up, down in hours]))  # worked at 60 digits
    check(repaired, "51110.329 2.2831949 - 0.84248963 0.14439761")
    assert repaired.unavailability == printed("4.4669893e-05")


def test_closed_forms_of_a_pair(figures):
    cold = figures('s = { standby = ["a", "a"], switch = 0.95 }\na = { fpmh = 500 }', 730)
    assert (cold.missions[0].reliability, cold.mttf_hours) == (printed("0.93490934"), printed("3900.000"))
    common = figures("s = { parallel = { a = 2 }, beta = 0.1 }\na = { fpmh = 100 }")
    assert common.missions[0].reliability == printed("0.64358653")
    one_crew = figures("s = { parallel = { a = 2 }, crews = 1 }\na = { mtbf = 200, mttr = 10 }")
    check(one_crew, "2200.0000 10.00000")
    assert one_crew.unavailability == printed("0.0045248869")
    from_new = figures("s = { parallel = { a = 2 } }\na = { mtbf = 100, mttr = 1 }", 2080)
    check(from_new, "5100.000 - - 0.6651")
    assert from_new.first_failure_hours == printed("5150.000")
    assert from_new.missions[0].reliability_from_new == printed("0.66779699")


def test_wear_out(figures):
    blocks = """
    s = { series = ["p", "c"] }
    p = { parallel = { w = 2 } }
    w = { weibull = [100, 2] }
    c = { weibull = [200, 1.5] }
    """
    assert figures(blocks, 50).missions[0].reliability == printed("0.83931713")


def test_only_some_blocks_are_repaired(outcome):
    found = outcome(f'{BLOCKS}\nfan = {{ mtbf = 50000 }}\ns = {{ series = ["discs", "fan"] }}', 2080, top="s")
    assert found.system.missions[0].reliability == approx(math.exp(-2080 / 60600 - 2080 / 50000), rel=1e-12)
    assert found.system.availability is None
    assert found.system.absent["availability"] == "availability needs an MTTR for: fan"
    assert not found.system.is_exact
    assert any("no MTTR for: fan" in warning for warning in found.warnings)
