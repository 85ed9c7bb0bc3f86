"""The optimiser against exhaustive search, through a real channel."""

import itertools
import math
import random

import numpy as np
import pytest

from relapi.v1.analysis_pb2 import OptimizeRequest, Target
from relapi.v1.board_pb2 import Bom
from relapi.v1.system_pb2 import (
    METHOD_CLASSIC,
    Block,
    BoardLeaf,
    Evaluation,
    Group,
    KOfN,
    Member,
    Standby,
    System,
    Weibull,
)
from relclient import InputError
from relserver.planning import knapsack, search

MAX_SPARES = 2
TIME = 2000.0
NODES, WEIGHTS = np.polynomial.legendre.leggauss(150)
TIMES = np.append(TIME, 5000 * (1 + NODES) / (1 - NODES))  # the mission, then the nodes of an integral to infinity


def members(**counts):
    return [Member(name=name, count=count) for name, count in counts.items()]


def series(name, **counts):
    return Block(name=name, series=Group(members=members(**counts)))


def parallel(name, options=None, **counts):
    return Block(name=name, parallel=Group(members=members(**counts)), **options or {})


def leaf(name, mtbf, mttr, cost, **options):
    return Block(name=name, mtbf_hours=mtbf, mttr_hours=mttr, cost=cost, **options)


def optimize(client, blocks, **fields):
    return client.analysis.Optimize(OptimizeRequest(system=System(blocks=blocks), **fields))


# An oracle that shares no code with the product. A unit is (cost, A, failure frequency, R at TIMES).


def at_least(k, chances):
    exactly = [1.0]
    for p in chances:
        exactly = [down * (1 - p) + up * p for down, up in zip([*exactly, 0], [0, *exactly], strict=True)]
    return sum(exactly[k:])


def vote(k, units):
    ups = [unit[1] for unit in units]
    rests = [ups[:at] + ups[at + 1 :] for at in range(len(units))]
    frequency = sum(u[2] * (at_least(k - 1, rest) - at_least(k, rest)) for u, rest in zip(units, rests, strict=True))
    return sum(unit[0] for unit in units), at_least(k, ups), frequency, at_least(k, [unit[3] for unit in units])


def designs(name, blocks):
    """Every design of a block. Each unit of a leaf in series gets its own number of copies."""
    block = blocks[name]
    if block.HasField("mtbf_hours"):
        cycle = block.mtbf_hours + block.mttr_hours
        return [(block.cost, block.mtbf_hours / cycle, 1 / cycle, np.exp(-TIMES / block.mtbf_hours))]
    is_series, choices = block.HasField("series"), []
    for member in (block.series if is_series else block.k_of_n).members:
        own = designs(member.name, blocks)
        if is_series and blocks[member.name].HasField("cost"):
            choices += [[[vote(1, own * copies)] for copies in range(1, MAX_SPARES + 2)]] * member.count
        else:
            spares = range(MAX_SPARES + 1) if not is_series and is_priced(member.name, blocks) else [0]
            choices.append([[unit] * (member.count + extra) for unit in own for extra in spares])
    lists = [[unit for part in parts for unit in part] for parts in itertools.product(*choices)]
    return [vote(len(units) if is_series else block.k_of_n.k, units) for units in lists]


def is_priced(name, blocks):
    below = [*blocks[name].series.members, *blocks[name].k_of_n.members]
    return all(is_priced(member.name, blocks) for member in below) if below else blocks[name].HasField("cost")


FIGURES = {
    "mtbf": lambda unit: unit[1] / unit[2],
    "availability": lambda unit: unit[1],
    "reliability": lambda unit: unit[3][0],
    "mttf": lambda unit: float(unit[3][1:] @ (WEIGHTS * 10000 / (1 - NODES) ** 2)),
}


def random_blocks(rng):
    def new(name, is_priced=True):
        cost = rng.choice([rng.randint(1, 9), round(rng.uniform(1, 9), 2)]) if is_priced else None
        return leaf(name, rng.uniform(2000, 30000), rng.uniform(20, 400), cost)

    def bank(name, k, **counts):
        return Block(name=name, k_of_n=KOfN(k=k, members=members(**counts)))

    shapes = [
        lambda n: [new(n)],
        lambda n: [bank(n, 2, **{n + "u": rng.randint(2, 3)}), new(n + "u")],
        lambda n: [bank(n, rng.randint(1, 2), **{n + "u": 1, n + "v": 1}), new(n + "u"), new(n + "v")],
        lambda n: [bank(n, 1, **{n + "c": 1}), series(n + "c", **{n + "u": 1}), new(n + "u")],
        lambda n: [series(n, **{n + "u": 2}), new(n + "u")],
    ]
    parts = [*rng.choice(shapes)("a"), *rng.choice(shapes)("b"), new("c", is_priced=rng.random() < 0.7)]
    return [series("top", a=rng.choice([1, 1, 2]), b=1, c=1), *parts]


def figure_of(result, measure):
    if measure == "reliability":
        return result.missions[0].reliability
    return getattr(result, measure if measure == "availability" else f"{measure}_hours")


@pytest.mark.parametrize("measure", FIGURES)
@pytest.mark.parametrize("seed", range(12))
def test_matches_exhaustive_search(client, seed, measure):
    rng = random.Random(seed)
    blocks = random_blocks(rng)
    every = sorted((unit[0], FIGURES[measure](unit)) for unit in designs("top", {b.name: b for b in blocks}))
    evaluation = Evaluation(times_hours=[TIME], no_repair=measure in ("reliability", "mttf"))
    asked = "mtbf" if measure == "mttf" else measure
    values = sorted(value for _, value in every)
    gaps = [(low + high) / 2 for low, high in itertools.pairwise(values) if high - low > 1e-7 * high]
    required = rng.choice(gaps)
    target = Target(**{"min_mtbf_hours" if asked == "mtbf" else f"min_{asked}": required})

    cheapest = optimize(client, blocks, evaluation=evaluation, target=target, max_spares=MAX_SPARES)
    assert cheapest.is_met and cheapest.is_proven
    assert cheapest.cost == pytest.approx(min(cost for cost, value in every if value >= required))
    assert figure_of(cheapest.system, measure) >= required

    budget = rng.uniform(every[0][0], every[-1][0])
    best = optimize(client, blocks, evaluation=evaluation, budget=budget, maximize=asked, max_spares=MAX_SPARES)
    assert best.is_proven and best.cost <= budget
    assert best.steps[-1].value == pytest.approx(max(value for cost, value in every if cost <= budget), rel=1e-7)


def test_two_targets_at_once_match_exhaustive_search(client):
    for seed in range(8):
        rng = random.Random(seed)
        blocks = random_blocks(rng)
        every = designs("top", {block.name: block for block in blocks})
        mtbf, availability = FIGURES["mtbf"](rng.choice(every)) * 0.999, rng.choice(every)[1] - 1e-9
        costs = [unit[0] for unit in every if FIGURES["mtbf"](unit) >= mtbf and unit[1] >= availability]
        target = Target(min_mtbf_hours=mtbf, min_availability=availability)
        plan = optimize(client, blocks, target=target, max_spares=MAX_SPARES)
        assert plan.is_proven and plan.cost == pytest.approx(min(costs))


def with_dependence(a=1, b=1, c=1, supply=1, fan=1):
    """A shared supply, a standby, a common cause and one crew, written out for any numbers of units."""
    return [
        series("top", left=1, right=1, cold=1, fans=1),
        parallel("left", fed=1, spare=1),
        series("fed", supplies=1, many_a=1),
        parallel("many_a", a=a),
        series("right", supplies=1, many_b=1),
        parallel("many_b", {"beta": 0.05}, b=b + 1),
        Block(name="cold", standby=Standby(members=members(c=c), switch_probability=0.98)),
        parallel("fans", {"crews": 1}, fan=fan),
        parallel("supplies", {"shared": True}, supply=supply),
        leaf("spare", 900, 50, None),
        leaf("a", 1000, 30, 3),
        leaf("b", 500, 20, 2),
        leaf("c", 4000, 60, 4),
        leaf("supply", 7000, 10, 5),
        leaf("fan", 2500, 90, 1),
    ]


def test_dependent_blocks_match_a_rollup_of_every_design(client):
    every = []
    for counts in itertools.product((1, 2), repeat=5):
        mtbf = client.rollup(System(blocks=with_dependence(*counts))).system.mtbf_hours
        every.append((2 + np.dot(counts, (3, 2, 4, 5, 1)), mtbf))
    blocks = with_dependence()
    blocks[2] = series("fed", supplies=1, many_a=1, wire=1)  # without a price, `fed` may not be repeated
    for required in (1500, 3000, 4200):
        plan = optimize(
            client, [*blocks, leaf("wire", 1e15, 1, None)], target=Target(min_mtbf_hours=required), max_spares=1
        )
        assert plan.is_proven and plan.cost == min(cost for cost, mtbf in every if mtbf >= required)
        assert client.rollup(plan.definition).system.mtbf_hours == plan.system.mtbf_hours


def test_zussmans_computer(client):
    blocks = [
        series("s", cpu=1, memory=1, console=1),
        leaf("cpu", 1950, 1.2, 900),
        leaf("memory", 1500, 2, 400),
        leaf("console", 3800, 0.8, 50),
    ]
    plan = optimize(client, blocks, target=Target(min_mtbf_hours=1800))
    assert (plan.base_cost, plan.cost) == (1350, 1800)
    assert [(step.change.block, step.cost) for step in plan.steps] == [("", 1350), ("console", 1400), ("memory", 1800)]
    console_pair = 3800 + 3800**2 / (2 * 0.8)
    assert plan.steps[0].value == pytest.approx(693.17, abs=0.005)  # the article's Fig. 2
    assert plan.steps[1].value == pytest.approx(1 / (1 / 1950 + 1 / 1500 + 1 / console_pair))


def test_a_target_that_is_met_exactly_needs_no_more(client):
    plan = optimize(client, [Block(name="a", reliability=0.9, cost=1)], target=Target(min_reliability=0.9999))
    assert plan.cost == 4 and plan.definition.top == "a_x4"


def test_an_mttf_that_is_met_exactly_needs_no_more(client):
    blocks = [series("s", a=1, b=1), leaf("a", 300, None, 1), leaf("b", 300, None, 2)]
    required = {150: 3, 150.0001: 4, 200: 4, 275: 6}  # 300 × 1/2, × (1 − 1/3) and × (2 − 4/3 + 1/4)
    assert {hours: optimize(client, blocks, target=Target(min_mtbf_hours=hours)).cost for hours in required} == required


def test_only_as_many_like_units_as_needed_are_duplicated(client):
    blocks = [series("s", blade=500), Block(name="blade", reliability=0.9999, cost=2)]
    plan = optimize(client, blocks, target=Target(min_reliability=0.98))
    pairs = next(n for n in range(501) if 0.9999 ** (500 - n) * (1 - 1e-8) ** n >= 0.98)
    assert plan.is_proven and plan.cost == 2 * (500 + pairs)
    assert [(m.name, m.count) for m in plan.definition.blocks[0].series.members] == [
        ("blade_x2", pairs),
        ("blade", 500 - pairs),
    ]


def test_a_shared_leaf_is_paid_for_once_and_its_pair_is_shared(client):
    blocks = [
        parallel("s", channel=2),
        series("channel", psu=1, cpu=1),
        Block(name="psu", reliability=0.9, cost=10, shared=True),
        Block(name="cpu", reliability=0.99, cost=100),
    ]
    plan = optimize(client, blocks, target=Target(min_reliability=0.98))
    assert (plan.base_cost, plan.cost) == (210, 220)
    assert client.rollup(plan.definition).system.missions[0].reliability == pytest.approx(0.99 * 0.9999)


def test_a_group_used_in_two_places_is_changed_in_both(client):
    blocks = [
        series("s", x=1, y=1),
        series("x", pair=1),
        series("y", pair=2),
        parallel("pair", a=1),
        Block(name="a", reliability=0.9, cost=1),
    ]
    plan = optimize(client, blocks, target=Target(min_reliability=0.9))
    assert plan.cost == 6 and plan.system.missions[0].reliability == pytest.approx(0.99**3)


def test_classic_mttf_follows_drewniaks_formula(client):
    blocks = [series("s", a=1, b=1), leaf("a", 100, None, 1), leaf("b", 100, None, 1)]
    plan = optimize(client, blocks, evaluation=Evaluation(method=METHOD_CLASSIC), target=Target(min_mtbf_hours=80))
    assert plan.cost == 5 and plan.steps[-1].value == pytest.approx(1 / (1 / 150 + 6 / 1100))


@pytest.mark.parametrize("shape", [0.3, 12])
def test_mttf_of_lives_that_are_hard_to_integrate(client, shape):
    life = Weibull(scale_hours=1000, shape=shape)
    blocks = [series("s", a=1, b=1), Block(name="a", weibull=life, cost=1), Block(name="b", weibull=life, cost=3)]
    two_pairs = 1000 * math.gamma(1 + 1 / shape) * sum(c / n ** (1 / shape) for c, n in ((4, 2), (-4, 3), (1, 4)))
    plan = optimize(client, blocks, target=Target(min_mtbf_hours=two_pairs * (1 - 1e-6)), max_spares=1)
    assert plan.is_met and plan.cost == 8 and plan.system.mttf_hours == pytest.approx(two_pairs)


def test_a_part_without_a_cost_puts_a_target_out_of_reach(client):
    blocks = [series("s", a=1, mains=1), leaf("a", 1000, 1, 5), leaf("mains", 460, 0.5, None)]
    plan = optimize(client, blocks, target=Target(min_mtbf_hours=500))
    assert not plan.is_met and plan.is_proven and not plan.changes
    assert "460 h" in plan.reason and "mains" in plan.reason


def test_a_board_with_no_rate_leaves_the_rest_to_be_designed(client):
    board = Block(name="b", board=BoardLeaf(bom=Bom(name="b.csv", content=b"Designator,Value\nZZ1,thing\n")), cost=1)
    plan = optimize(client, [series("s", a=1, b=1), leaf("a", 100, None, 2), board], budget=6)
    assert plan.system.is_upper_bound and (plan.cost, plan.system.mttf_hours) == pytest.approx((5, 150))


def test_a_budget_that_is_too_small(client):
    blocks = [Block(name="a", reliability=0.9, cost=10)]
    short = optimize(client, blocks, target=Target(min_reliability=0.999), budget=25)
    assert not short.is_met and short.cost == 20 and "0.99," in short.reason
    over = optimize(client, blocks, budget=5)
    assert not over.is_met and "over the budget" in over.reason


def test_a_search_that_is_cut_short_says_so_and_still_meets_the_target(client, monkeypatch):
    monkeypatch.setattr(search, "EXHAUSTIVE_WORK", 50)
    plan = optimize(client, with_dependence(), target=Target(min_mtbf_hours=6000))
    assert plan.is_met and not plan.is_proven and plan.system.mtbf_hours >= 6000


def test_designs_that_cannot_be_evaluated_leave_no_proof(client):
    """Standby needs members of constant rate, which a chain with a pair in it lacks."""
    cold = Block(name="s", standby=Standby(members=members(chain=4)))
    blocks = [cold, series("chain", a=1, b=1), leaf("a", 100, None, 1), leaf("b", 100, None, None)]
    plan = optimize(client, blocks, target=Target(min_mtbf_hours=210))
    assert not plan.is_met and not plan.is_proven and "could not be evaluated" in plan.warnings[-1]


def test_a_narrow_merge_is_not_called_proven(client, monkeypatch):
    monkeypatch.setattr(knapsack, "_SCORES_AT_ONCE", 1)
    leaves = [leaf(f"a{n}", 1e6 / (100 + n * n), 1, 100 + n * n) for n in range(12)]
    blocks = [series("s", **{block.name: 1 for block in leaves}), *leaves]
    plan = optimize(client, blocks, target=Target(min_mtbf_hours=1100))
    assert plan.is_met and not plan.is_proven


def test_fifty_subsystems_match_a_knapsack_over_whole_costs(client):
    rng = random.Random(5)
    leaves = [Block(name=f"a{n}", reliability=rng.uniform(0.8, 0.999), cost=rng.randint(1, 20)) for n in range(50)]
    best = np.zeros(1501)  # the highest ln R for each sum of money
    for block in leaves:
        tables = np.full((12, len(best)), -np.inf)
        for copies in range(1, 13):
            cost = int(block.cost) * copies
            tables[copies - 1, cost:] = best[:-cost] + math.log1p(-((1 - block.reliability) ** copies))
        best = tables.max(axis=0)
    blocks = [series("s", **{block.name: 1 for block in leaves}), *leaves]
    plan = optimize(client, blocks, target=Target(min_reliability=0.9))
    assert plan.is_proven and plan.cost == np.argmax(best >= math.log(0.9))
    assert optimize(client, blocks, budget=1500).steps[-1].value == pytest.approx(math.exp(best[-1]), rel=1e-9)


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({}, "target", "or a budget"),
        ({"budget": math.nan}, "budget", "nan"),
        ({"budget": 9, "maximize": "speed"}, "maximize", "speed"),
        ({"budget": 9, "max_spares": 0}, "max_spares", "from 1"),
        ({"target": Target(min_mtbf_hours=-1)}, "target.min_mtbf_hours", "-1"),
        ({"target": Target(min_reliability=1)}, "target.min_reliability", "below 1"),
        ({"target": Target(min_availability=0.9)}, "target", "needs an MTTR for: a"),
        (
            {"target": Target(min_reliability=0.9), "evaluation": Evaluation(times_hours=[1, 2])},
            "evaluation.times_hours",
            "one mission time",
        ),
    ],
)
def test_bad_requests_name_their_field(client, fields, field, words):
    with pytest.raises(InputError, match=words) as caught:
        optimize(client, [leaf("a", 100, None, 1)], **fields)
    assert caught.value.field == field


def test_a_system_without_costs_is_refused(client):
    with pytest.raises(InputError, match="no block has a cost"):
        optimize(client, [leaf("a", 100, 1, None)], budget=5)
