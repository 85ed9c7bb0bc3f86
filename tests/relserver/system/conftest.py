import tomllib

import pytest

from relapi.durations import parse_hours
from relserver.system import evaluate, model


def _hours(value):
    return parse_hours(value) if isinstance(value, str) else value


def _members(written):
    pairs = written.items() if isinstance(written, dict) else ((name, 1) for name in written)
    return tuple(model.Member(name, count) for name, count in pairs)


_KINDS = {
    "series": lambda b: model.Series(_members(b["series"])),
    "parallel": lambda b: model.Parallel(_members(b["parallel"])),
    "k": lambda b: model.KOfN(b["k"], _members(b["of"])),
    "standby": lambda b: model.Standby(_members(b["standby"]), b.get("switch", 1.0), b.get("dormant", 0.0)),
    "mtbf": lambda b: model.ConstantRate.from_mtbf(_hours(b["mtbf"])),
    "fpmh": lambda b: model.ConstantRate(b["fpmh"], is_upper_bound=b.get("upper_bound", False)),
    "no_rate": lambda b: model.NoRate(b["no_rate"]),
    "reliability": lambda b: model.FixedReliability(b["reliability"]),
    "availability": lambda b: model.FixedAvailability(b["availability"]),
    "weibull": lambda b: model.Weibull(*b["weibull"]),
    "start": lambda b: model.Markov(b["start"], tuple(b["up"]), tuple(model.Transition(*t) for t in b["transitions"])),
}


def _system(blocks, top=""):
    made = []
    for name, block in (tomllib.loads(blocks) if isinstance(blocks, str) else blocks).items():
        kind = next(make(block) for key, make in _KINDS.items() if key in block)
        options = {key: block[key] for key in ("shared", "beta", "crews", "cost") if key in block}
        made.append(model.Block(name, kind, _hours(block.get("mttr")), **options))
    return model.System(tuple(made), top)


@pytest.fixture
def outcome():
    """Evaluates blocks written much as in a system file, as TOML or as a dict, at the times that follow them."""

    def run(blocks, *times, top="", **options):
        return evaluate(_system(blocks, top), model.Evaluation(times or (8760.0,), **options))

    return run


@pytest.fixture
def figures(outcome):
    """The same, giving the top block's figures."""
    return lambda *args, **options: outcome(*args, **options).system
