"""Which figures are given, what is said of the others, and what happens at the ends of the range."""

import dataclasses
import math
import random
from fractions import Fraction

import pytest
from pytest import approx

from relserver.cancellation import is_wanted
from relserver.errors import AbandonedError, InputError
from relserver.servicers.system_messages import result_to_message, weaknesses_to_message
from relserver.system.limits import metered


def test_a_constant_rate_without_repair(figures):
    result = figures("board = { fpmh = 4 }", 1000, failures=1, target_reliability=0.99)
    assert (result.mtbf_hours, result.mttf_hours, result.failure_rate_fpmh, result.is_exact) == (25e4, 25e4, 4, True)
    assert result.missions[0].failure_probabilities == approx((math.exp(-0.004), 0.004 * math.exp(-0.004)))
    assert result.missions[0].equivalent_mtbf_hours == 25e4
    assert result.longest_mission_hours == approx(-25e4 * math.log(0.99))
    assert result.absent["availability"] == "availability needs an MTTR for: board"


def test_the_default_mttr_yields_to_a_leafs_own_and_no_repair_to_neither(figures):
    blocks = 's = { series = ["a", "b"] }\na = { mtbf = 90 }\nb = { mtbf = 80, mttr = 20 }'
    assert figures(blocks, mttr_hours=10).availability == approx(0.9 * 0.8)
    assert figures(blocks, mttr_hours=10, no_repair=True).availability is None


def test_plain_availabilities_mix_with_repaired_leaves(figures):
    result = figures('s = { parallel = ["a", "b"] }\na = { availability = 0.9 }\nb = { mtbf = 80, mttr = 20 }')
    assert (result.unavailability, result.mtbf_hours, result.missions[0].reliability) == (approx(0.02), None, None)
    assert result.absent["reliability"] == "only an availability is given for: a"
    assert figures("a = { availability = 0.9, mttr = 2 }").mtbf_hours == approx(18)


def test_the_longest_mission_of_a_pair(figures):
    result = figures("s = { parallel = { a = 2 } }\na = { mtbf = 1000 }", target_reliability=0.9999)
    assert result.longest_mission_hours == approx(-1000 * math.log(0.99), rel=1e-9)


def test_a_board_with_no_rate_never_fails_and_bounds_the_blocks_above(figures):
    blocks = """
    s = { series = ["empty", "vote", "pair"] }
    vote = { k = 2, of = ["empty", "a", "a"] }
    pair = { parallel = ["empty", "a"] }
    empty = { no_rate = "no line has a rate" }
    a = { mtbf = 100 }
    """
    result = figures(blocks)
    assert (result.mttf_hours, result.is_upper_bound) == (approx(150), True)
    empty, _, pair = result.members
    assert (empty.mtbf_hours, pair.missions[0].reliability) == (None, None)
    assert empty.absent["mtbf_hours"] == pair.absent["reliability"] == "no line has a rate"


def test_an_upper_bound_goes_up_and_not_sideways(figures):
    result = figures('s = { series = ["a", "b"] }\na = { fpmh = 1, upper_bound = true }\nb = { fpmh = 1 }')
    assert [block.is_upper_bound for block in (result, *result.members)] == [True, True, False]


def test_warnings(outcome):
    assert outcome("a = { mtbf = 99, mttr = 1 }").warnings == ()
    assert "a (2%)" in outcome("a = { mtbf = 98, mttr = 2 }").warnings[0]
    assert outcome("a = { fpmh = 1 }\nb = { fpmh = 1 }", top="a").warnings[0].endswith("left out: b")


def test_like_members_are_listed_once_and_not_at_all_when_brief(figures):
    blocks = 's = { parallel = ["a", "b", "a"] }\na = { mtbf = 9, mttr = 1 }\nb = { mtbf = 8, mttr = 1 }'
    assert [(member.name, member.count) for member in figures(blocks).members] == [("a", 2), ("b", 1)]
    brief = figures(blocks, brief=True)
    assert (brief.members, brief.first_failure_hours, brief.mttr_hours) == ((), None, approx(1 / 3))


def test_ten_thousand_members_and_a_thousand_failures(figures):
    result = figures("s = { k = 9000, of = { a = 10000 } }\na = { mtbf = 9, mttr = 1 }", 10, failures=1000)
    weights = [9**10000]
    for down in range(1000):
        weights.append(weights[-1] * (10000 - down) // (9 * (down + 1)))
    assert result.availability == approx(Fraction(sum(weights), 10**10000), rel=1e-9)
    assert result.mtbf_hours == approx(Fraction(sum(weights), weights[-1] * 1000), rel=1e-9)
    assert "700 states" in result.absent["first_failure_hours"]
    counts = figures("a = { mtbf = 1 }", 1000, failures=1000).missions[0].failure_probabilities
    assert counts[1000] == approx(math.exp(-1 / 12000) / math.sqrt(2000 * math.pi), rel=1e-9)  # Stirling's series


def test_figures_that_a_double_holds_outlive_those_that_it_does_not(figures):
    leaf = "\na = { mtbf = 1000, mttr = 500 }"
    parallel, series = (figures(f"s = {{ {kind} = {{ a = 10000 }} }}" + leaf) for kind in ("parallel", "series"))
    assert (parallel.mttr_hours, parallel.mtbf_hours, parallel.availability) == (approx(0.05), None, 1)
    assert (series.mtbf_hours, series.mttr_hours) == (approx(0.1), None)
    assert parallel.absent["mtbf_hours"] == series.absent["mttr_hours"] == "it is beyond the range of a double"


def test_mttf_of_half_of_ten_thousand_in_two_lots(figures):
    blocks = "s = { k = 5000, of = { a = 6000, b = 4000 } }\na = { weibull = [1, 1] }\nb = { mtbf = 1 }"
    assert figures(blocks).mttf_hours == approx(sum(1 / n for n in range(5000, 10001)), rel=1e-9)


def test_the_deepest_diagram_fits_in_a_message(outcome):
    blocks = {"g0": {"mtbf": 100, "mttr": 1}} | {f"g{n + 1}": {"series": [f"g{n}"]} for n in range(79)}
    message = result_to_message(outcome(blocks, importance=True).system)
    assert type(message).FromString(message.SerializeToString()).mtbf_hours == 100


def test_long_work_stops_when_the_caller_has_gone(figures):
    token = is_wanted.set(lambda: False)
    try:
        with pytest.raises(AbandonedError):
            figures("s = { k = 5000, of = { a = 5000, b = 5000 } }\na = { fpmh = 1 }\nb = { fpmh = 2 }")
    finally:
        is_wanted.reset(token)


def test_a_meter_counts_the_work_of_each_evaluation_inside_it(figures):
    with metered() as meter:
        figures("a = { mtbf = 9, mttr = 1 }")
        once = meter.steps
        figures("a = { mtbf = 9, mttr = 1 }")
    figures("a = { mtbf = 9, mttr = 1 }")
    assert meter.steps == 2 * once > 0


def wild_diagram(draw):
    span = draw.choice([3, 3, 12, 29])

    def size():
        return 10 ** draw.uniform(-span, span)

    def leaf():
        arrows = [(*draw.sample("uvwx", 2), size()) for _ in range(draw.randint(0, 5))]
        kinds = [
            {"weibull": [size(), 10 ** draw.uniform(-1.3, 3)], "mttr": draw.choice([None, size()])},
            {draw.choice(["reliability", "availability"]): draw.choice([0, 1, 1e-24, draw.random()])},
            {"start": "u", "up": ["u", "v"], "transitions": [("u", "v", size()), ("v", "w", size()), *arrows]},
            {"no_rate": "it has no rate"},
        ]
        return draw.choice(kinds) if draw.random() < 0.35 else {"mtbf": size(), "mttr": size()}

    blocks = {f"leaf{n}": leaf() | {"shared": draw.random() < 0.15} for n in range(draw.randint(1, 3))}
    for n in range(draw.randint(0, 3)):
        members = {name: draw.choice([1, 1, 2, 3]) for name in draw.sample(list(blocks), min(len(blocks), 2))}
        vote = {"k": draw.randint(1, sum(members.values())), "of": members}
        standby = {"standby": members, "switch": draw.choice([0, 0.9, 1]), "dormant": draw.choice([0, 0.1])}
        kinds = [vote, vote, {"series": members}, standby, vote | {"beta": draw.choice([0.1, 1])}, vote | {"crews": 1}]
        blocks[f"group{n}"] = draw.choice(kinds)
    return blocks, size()


def numbers_in(value):
    if dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, dict | list | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from numbers_in(each)
    elif isinstance(value, float):
        yield value


def assert_accounted_for(result):
    for name in ("mtbf_hours", "mttr_hours", "mttf_hours", "availability", "failure_rate_fpmh"):
        assert (getattr(result, name) is None) == (name in result.absent), name
    mission = result.missions[0]
    assert (mission.reliability is None) == ("reliability" in result.absent)
    for pair in (mission[1:3], (result.availability, result.unavailability)):
        assert pair[0] is None or (max(pair) <= 1 and sum(pair) == approx(1))
    for member in result.members:
        assert_accounted_for(member)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(50, 150))
def test_any_diagram_gives_finite_figures_or_reasons_or_a_refusal_that_names_a_block(outcome, seed):
    draw = random.Random(seed)
    blocks, hours = wild_diagram(draw)
    options = {"method": draw.choice(["exact", "classic"]), "no_repair": draw.random() < 0.4}
    try:
        found = outcome(blocks, hours, top=list(blocks)[-1], importance=True, target_reliability=0.9, **options)
    except InputError as error:
        assert str(error).startswith('block "')
        return
    assert all(0 <= number < math.inf for number in numbers_in(found))
    assert_accounted_for(found.system)
    assert len(weaknesses_to_message(found.weaknesses).blocks) == len(found.weaknesses.blocks)
