import math

import pytest

from relserver.errors import InputError, LimitError

A = "\na = { mtbf = 500, mttr = 3 }"
MARKOV = 'm = {{ start = "{}", up = {}, transitions = [["new", "{}", {}]] }}'


@pytest.mark.parametrize(
    ("blocks", "field", "message"),
    [
        ("bank = { k = 5, of = { a = 4 } }" + A, "k_of_n.k", 'block "bank": k = 5 must be .* 4'),
        ("bank = { k = 0, of = { a = 4 } }" + A, "k_of_n.k", "k = 0"),
        ("s = { series = { a = 0 } }" + A, "members.count", 'count 0 of "a"'),
        ("s = { series = [] }", "members", "no members"),
        ('s = { series = ["A"] }' + A, "members.name", 'member "A" is not a block; did you mean "a"'),
        ('left = { series = ["right"] }\nright = { series = ["left"] }', "members", "left -> right -> left"),
        ('s = { series = ["s"] }' + A, "members", "s -> s"),
        ("pump = { mtbf = nan }", "mtbf_hours", 'block "pump": mtbf nan'),
        ("pump = { mtbf = inf }", "mtbf_hours", "mtbf inf"),
        ("pump = { mtbf = 0 }", "mtbf_hours", "mtbf 0 must be a finite number above 0"),
        ("pump = { mtbf = 1e-320 }", "mtbf_hours", "between 1e-30 and"),
        ("pump = { fpmh = -4 }", "failure_rate_fpmh", "-4"),
        ("pump = { mtbf = 5, mttr = 0 }", "mttr_hours", "mttr 0"),
        ("pump = { reliability = 800 }", "reliability", "reliability 800 must be between 0 and 1"),
        ("pump = { availability = nan }", "availability", "nan"),
        ("pump = { availability = 1, mttr = 2 }", "availability", "below 1"),
        ("pump = { reliability = 0.9, mttr = 2 }", "mttr_hours", "needs an MTBF"),
        ("pump = { weibull = [100, 0] }", "weibull.shape", "shape 0"),
        ("pump = { weibull = [-1, 2] }", "weibull.scale_hours", "scale -1"),
        ("pump = { mtbf = 5, cost = -1 }", "cost", "cost -1"),
        ("pump = { mtbf = 5, crews = 1 }", "crews", "belongs on a group"),
        ('" " = { mtbf = 5 }', "name", "needs a name"),
        ('s = { series = ["a"], mttr = 2 }' + A, "mttr_hours", "belongs on its leaves"),
        ('s = { series = ["a"], crews = 0 }' + A, "crews", "crews 0"),
        ('s = { series = ["a", "a"], beta = 0.1 }' + A, "beta", "belongs on a parallel"),
        ('s = { parallel = ["a", "a"], beta = 10 }' + A, "beta", "beta 10"),
        ('s = { parallel = ["a", "b"], beta = 0.1 }\nb = { mtbf = 9 }' + A, "beta", "needs like members"),
        ('s = { standby = ["a", "a"], switch = 95 }' + A, "standby.switch_probability", "switch 95"),
        ('s = { standby = ["a", "a"], dormant = -1 }' + A, "standby.dormant_factor", "-1"),
        ('s = { standby = ["a", "a"] }\na = { reliability = 0.9 }', "standby", "needs failure rates"),
        ('s = { standby = ["a", "a"] }\na = { availability = 0.9 }', "standby", "needs failure rates"),
        ('s = { standby = ["a", "a"], dormant = 0.1 }\na = { weibull = [9, 2] }', "standby", "only cold"),
        ('s = { standby = ["a", "a"] }\na = { mtbf = 9, shared = true }', "standby", "not supported .* shared a"),
        (MARKOV.format("nwe", '["new"]', "lost", 1), "markov.start", '"nwe" is in no transition; did you mean "new"'),
        (MARKOV.format("lost", '["new"]', "lost", 1), "markov.start", "must be one of the up states"),
        (MARKOV.format("new", '["new", "old"]', "old", 1), "markov.up", "never fails"),
        (MARKOV.format("new", '["new"]', "new", 1), "markov.transitions", "another state"),
        (MARKOV.format("new", '["new"]', "lost", -1), "markov.transitions.rate_per_hour", '"lost", the rate -1'),
    ],
)
def test_a_bad_block_is_named_with_its_value_and_field(outcome, blocks, field, message):
    with pytest.raises(InputError, match=message) as raised:
        outcome(blocks)
    assert raised.value.field == f"system.blocks.{field}"


@pytest.mark.parametrize(
    ("times", "options", "field", "message"),
    [
        ((), {}, "system.top", "no other: b, a"),
        ((), {"top": "c"}, "system.top", 'top "c" is not a block'),
        ((0,), {}, "evaluation.times_hours", "time 0"),
        ((1, math.nan), {}, "evaluation.times_hours", "time nan"),
        ((), {"failures": -1}, "evaluation.failures", "-1"),
        ((), {"mttr_hours": -2}, "evaluation.mttr_hours", "mttr -2"),
        ((), {"target_reliability": 1}, "evaluation.target_reliability", "below 1"),
    ],
)
def test_a_bad_top_or_evaluation(outcome, times, options, field, message):
    with pytest.raises(InputError, match=message) as raised:
        outcome("b = { fpmh = 1 }" + A, *times, **options)
    assert raised.value.field == field


def nested(depth, members=lambda below: [below]):
    return {"g0": {"fpmh": 1}} | {f"g{n}": {"series": members(f"g{n - 1}")} for n in range(1, depth)}


def doubling(depth):
    blocks = {"x0": {"fpmh": 1}, "y0": {"fpmh": 2}}
    for n in range(1, depth):
        blocks |= {f"{name}{n}": {"series": [f"x{n - 1}", f"y{n - 1}"]} for name in "xy"}
    return blocks | {"top": {"series": [f"x{depth - 1}", f"y{depth - 1}"]}}


@pytest.mark.parametrize(
    ("blocks", "times", "options", "message"),
    [
        (nested(81), (), {}, "more than 80 deep"),
        (dict(reversed(nested(5000).items())), (), {}, "more than 80 deep"),
        (nested(60, lambda below: {below: 10**6}), (), {}, "units"),
        (nested(2, lambda below: {below: 2**31 - 1}), (), {}, "the limit is 1,000,000"),
        (doubling(60), (), {}, "would list"),
        (nested(1), (1,) * 10001, {}, "10,001 times"),
        (nested(1), (), {"failures": 10**9}, "between 0 and 10,000"),
        (nested(1), (1,) * 1000, {"failures": 10000}, "fewer times or failures"),
        ("s = { standby = { a = 600 } }\na = { fpmh = 1 }", (), {}, "more than 500 states"),
    ],
)
def test_limits(outcome, blocks, times, options, message):
    with pytest.raises(LimitError, match=message):
        outcome(blocks, *times, **options)


def test_doubling_mentions_are_cheap_without_members(figures):
    assert figures(doubling(60), brief=True).failure_rate_fpmh == pytest.approx(3 * 2**59)
