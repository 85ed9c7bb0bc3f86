"""Importance itself is checked against enumeration in test_brute_force."""

import math

import pytest
from pytest import approx

from relserver.system.model import Member

SITE = {
    "site": {"series": {"cpu": 1, "fan": 3, "discs": 1, "power": 1}},
    "discs": {"k": 3, "of": {"disc": 4}},
    "power": {"parallel": ["ups", "mains"]},
    "cpu": {"mtbf": 1000, "mttr": 1},
    "fan": {"mtbf": 9000, "mttr": 30},
    "disc": {"mtbf": 1800, "mttr": 4.5},
    "ups": {"mtbf": 15800, "mttr": 3.75},
    "mains": {"mtbf": 460, "mttr": 0.5},
}


def by_name(found):
    return {block.name: block for block in found.weaknesses.blocks}


def test_the_weakest_link_fails_most_often_and_need_not_cause_the_most_downtime(outcome):
    found = outcome(SITE, importance=True)
    cpu, fan = by_name(found)["cpu"], by_name(found)["fan"]
    assert (found.weaknesses.measure, found.weaknesses.weakest_link) == ("unavailability", "cpu")
    assert cpu.failure_share == approx(found.system.mtbf_hours / 1000)
    assert fan.downtime_share / cpu.downtime_share == approx(10, rel=0.01)
    assert found.weaknesses.blocks[0].name == "fan"
    assert found.weaknesses.single_points_of_failure == ("cpu", "fan")
    assert set(found.weaknesses.cut_sets[2:]) == {(Member("disc", 2),), (Member("mains"), Member("ups"))}


@pytest.mark.parametrize("no_repair", [False, True])
@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("cpu", {"cpu": {"parallel": {"unit": 2}}, "unit": SITE["cpu"]}),
        ("fan", {"site": {"series": ["cpu", "fans", "discs", "power"]}, "fans": {"k": 3, "of": {"fan": 4}}}),
        ("disc", {"discs": {"k": 3, "of": {"disc": 5}}}),
        ("discs", {"discs": {"k": 3, "of": {"disc": 5}}}),
        ("ups", {"power": {"parallel": ["ups", "ups", "mains"]}}),
        ("power", {"power": {"parallel": {"ups": 2, "mains": 2}}}),
    ],
)
def test_one_more_spare_is_the_diagram_drawn_with_it(outcome, figures, name, change, no_repair):
    spared = by_name(outcome(SITE, 500, importance=True, no_repair=no_repair))[name].with_spare
    assert spared.name == "site"
    expected = figures(SITE | change, 500, no_repair=no_repair)
    assert spared.missions[0].unreliability == approx(expected.missions[0].unreliability, rel=1e-12)


def test_a_spare_goes_to_one_place_unless_the_block_is_shared(outcome):
    blocks = {"s": {"parallel": ["x", "y"]}, "x": {"series": ["a"]}, "y": {"series": ["a"]}}
    for shared, expected in ((False, 1e-3), (True, 1e-2)):
        found = outcome(blocks | {"a": {"reliability": 0.9, "shared": shared}}, importance=True)
        assert by_name(found)["a"].with_spare.missions[0].unreliability == approx(expected)


def test_failure_shares_of_a_pair_during_a_mission(outcome):
    found = outcome('s = { parallel = ["a", "b"] }\na = { mtbf = 100 }\nb = { mtbf = 50 }', 100, importance=True)
    a_last = -math.expm1(-1) + math.expm1(-3) / 3
    assert by_name(found)["a"].failure_share == approx(a_last / math.expm1(-1) / math.expm1(-2), rel=1e-8)
    assert by_name(found)["a"].birnbaum == approx(-math.expm1(-2))
    assert "MTTR" in found.weaknesses.absent["downtime_share"]


def test_a_tiny_birnbaum_importance_survives_beside_a_large_unavailability(outcome):
    blocks = 's = { series = ["a", "g"] }\ng = { parallel = { b = 5 } }\na = { availability = 0.5 }\n'
    found = outcome(blocks + "b = { mtbf = 999999, mttr = 1 }", importance=True)
    assert by_name(found)["b"].birnbaum == approx(0.5e-24, rel=1e-10, abs=0)


def test_a_single_board_is_its_own_weakest_link(outcome):
    found = outcome("board = { mtbf = 100 }", importance=True)
    assert (found.weaknesses.weakest_link, by_name(found)["board"].with_spare.mttf_hours) == ("board", 150)


def test_a_common_cause_and_a_switch_are_in_the_cut_sets(outcome):
    blocks = 's = { standby = ["a", "a"], switch = 0.9, beta = 0.1 }\na = { mtbf = 100 }'
    found = outcome(blocks, importance=True).weaknesses
    assert found.single_points_of_failure == ("s (common cause)",)
    assert set(found.cut_sets[1:]) == {(Member("a", 2),), (Member("a"), Member("s (switch)"))}


def test_a_large_system_gets_what_can_be_had_and_reasons_for_the_rest(outcome):
    leaves = {f"u{n}": {"mtbf": 1000 + n} for n in range(600)}
    found = outcome({"s": {"series": list(leaves)}, **leaves}, importance=True).weaknesses
    assert (found.weakest_link, len(found.single_points_of_failure)) == ("u0", 600)
    assert (len(found.cut_sets), found.cut_sets_truncated) == (50, True)
    assert found.blocks[0].with_spare is not None
    assert found.blocks[-1].with_spare is None
    assert "most critical" in found.absent["with_spare"]
