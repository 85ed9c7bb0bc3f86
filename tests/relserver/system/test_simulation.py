"""A seeded simulation of single units, events and a repair queue, which shares no code or method with the product."""

import math
import random
from statistics import fmean, stdev

import pytest

HOURS = 30.0
RUNS = 2500


class Run:
    """One history of a diagram. Standby, beta and crews may be on the top block."""

    def __init__(self, blocks, draw, *, repair):
        self.blocks, self.top, self.draw, self.repair = blocks, blocks["top"], draw, repair
        self.leaves, self.shared = [], {}
        self.tree = self._expand("top")
        self.now, self.active, self.queue, self.repaired_at = 0.0, 0, [], {}
        self.life_left = [draw.expovariate(1) for _ in self.leaves]  # used up at the unit's present failure rate
        self.beta = self.top.get("beta", 0)
        self.shock_at = self._next_shock()

    def _expand(self, name):
        block = self.blocks[name]
        if name in self.shared:
            return self.shared[name]
        if "mtbf" in block:
            self.leaves.append(block)
            tree = len(self.leaves) - 1
        else:
            names = next(block[key] for key in ("series", "parallel", "of", "standby") if key in block)
            tree = block.get("k", len(names) if "series" in block else 1), [self._expand(each) for each in names]
        return self.shared.setdefault(name, tree) if block.get("shared") else tree

    def _next_shock(self):
        return self.now + self.draw.expovariate(self.beta / self.leaves[0]["mtbf"]) if self.beta else math.inf

    def _works(self, tree):
        return tree not in self.queue if isinstance(tree, int) else sum(map(self._works, tree[1])) >= tree[0]

    def is_up(self):
        return self.active is not None if "standby" in self.top else self._works(self.tree)

    def _rate(self, unit):
        waiting = "standby" in self.top and unit != self.active
        return (1 - self.beta) * (self.top.get("dormant", 0) if waiting else 1) / self.leaves[unit]["mtbf"]

    def step(self):
        sound = [unit for unit in range(len(self.leaves)) if unit not in self.queue]
        rates = {unit: self._rate(unit) for unit in sound if self._rate(unit)}
        events = [(self.now + self.life_left[unit] / rate, "fails", unit) for unit, rate in rates.items()]
        events += [(self.shock_at, "shock", 0), *((at, "repaired", unit) for unit, at in self.repaired_at.items())]
        at, event, unit = min(events)
        for other, rate in rates.items():
            self.life_left[other] -= rate * (at - self.now)
        self.now = at
        if event == "repaired":
            self.queue.remove(unit)
            del self.repaired_at[unit]
            self.life_left[unit] = self.draw.expovariate(1)
            self.active = unit if self.active is None else self.active
        else:
            self.queue += sound if event == "shock" else [unit]
            self.shock_at = self._next_shock() if event == "shock" else self.shock_at
            if self.active in self.queue:
                spares = [each for each in sound if each not in self.queue]
                self.active = spares[0] if spares and self.draw.random() < self.top.get("switch", 1) else None
        for each in self.queue[: self.top.get("crews")] if self.repair else ():
            if each not in self.repaired_at:
                self.repaired_at[each] = self.now + self.draw.expovariate(1 / self.leaves[each]["mttr"])

    def until(self, is_up):
        """Runs until the system is up or down, and returns how long that took."""
        start = self.now
        while self.is_up() != is_up:
            self.step()
        return self.now - start

    def is_up_at(self, hours):
        while self.now < hours:
            was_up = self.is_up()
            self.step()
        return was_up


def assert_agrees(value, samples):
    error = stdev(samples) / math.sqrt(len(samples))
    assert abs(value - fmean(samples)) < 4 * error
    assert error < 0.05 * value  # or agreement would say little


LEAVES = {"a": {"mtbf": 50, "mttr": 20}, "b": {"mtbf": 80, "mttr": 45}, "c": {"mtbf": 30, "mttr": 8}}
SHARED = {name.upper(): {**leaf, "shared": True} for name, leaf in LEAVES.items()}
GROUPS = {
    "ab": {"parallel": ["a", "b"]},
    "left": {"series": ["A", "b"]},
    "right": {"series": ["A", "C"]},
    "far": {"series": ["B", "C"]},
}
TOPS = {
    "cold standby": {"standby": ["a", "b", "a"], "switch": 0.8},
    "warm standby": {"standby": ["c", "a", "b"], "switch": 0.9, "dormant": 0.4},
    "standby with one crew": {"standby": ["c", "c", "a"], "dormant": 0.2, "crews": 1},
    "standby with beta": {"standby": ["c", "c", "c"], "beta": 0.2, "switch": 0.9, "dormant": 0.5},
    "like units with two crews": {"k": 3, "of": ["a"] * 5, "crews": 2},
    "unlike units with one crew": {"k": 2, "of": ["a", "b", "c", "c"], "crews": 1},
    "one crew for nested groups": {"series": ["ab", "c"], "crews": 1},
    "one crew for shared units": {"parallel": ["left", "right"], "crews": 1},
    "common cause": {"k": 2, "of": ["b"] * 4, "beta": 0.3},
    "shared units": {"parallel": ["left", "right", "far"]},
    "independent groups": {"k": 2, "of": ["ab", "a", "c"]},
}


@pytest.mark.parametrize("name", TOPS)
def test_without_repair(figures, name):
    blocks, draw = {"top": TOPS[name], **LEAVES, **SHARED, **GROUPS}, random.Random(1)
    result = figures(blocks, HOURS, top="top", no_repair=True)
    lives = [Run(blocks, draw, repair=False).until(is_up=False) for _ in range(RUNS)]
    assert_agrees(result.mttf_hours, lives)
    assert_agrees(result.missions[0].reliability, [life > HOURS for life in lives])


@pytest.mark.parametrize("name", TOPS)
def test_with_repair(figures, name):
    blocks, draw = {"top": TOPS[name], **LEAVES, **SHARED, **GROUPS}, random.Random(2)
    result = figures(blocks, HOURS, top="top")
    assert "mtbf_hours" not in result.approximations

    first_failures = [Run(blocks, draw, repair=True).until(is_up=False) for _ in range(RUNS // 2)]
    assert_agrees(result.first_failure_hours, first_failures)
    assert_agrees(result.missions[0].reliability_from_new, [hours > HOURS for hours in first_failures])
    ups = [Run(blocks, draw, repair=True).is_up_at(HOURS) for _ in range(RUNS // 2)]
    assert_agrees(result.missions[0].availability_from_new, ups)

    run = Run(blocks, draw, repair=True)
    cycles = [(run.until(is_up=False), run.until(is_up=True)) for _ in range(RUNS)]
    batches = [cycles[at : at + 50] for at in range(0, RUNS, 50)]  # long enough to be nearly independent
    assert_agrees(result.mtbf_hours, [fmean(up for up, _ in batch) for batch in batches])
    assert_agrees(result.mttr_hours, [fmean(down for _, down in batch) for batch in batches])
