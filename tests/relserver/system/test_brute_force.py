"""Random diagrams, with and without shared units, against an enumeration of every state of their units."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest
from pytest import approx

HOURS = 300.0


class Enumeration:
    """Every physical unit of a diagram written out, and whether the top works in each state of them all."""

    def __init__(self, blocks):
        self.blocks, self.units, self.shared = blocks, [], {}
        self.tree = self._expand("top", ("top",))

    def _expand(self, name, path):
        block = self.blocks[name]
        if name in self.shared:
            return self.shared[name]
        if "of" in block:
            members = [self._expand(m, (*path, m)) for m, count in block["of"].items() for _ in range(count)]
            tree = block["k"], members
        else:
            self.units.append(path)
            tree = len(self.units) - 1
        return self.shared.setdefault(name, tree) if block.get("shared") else tree

    def solve(self):
        self.mtbf, self.mttr = np.array([[self.blocks[p[-1]][key] for key in ("mtbf", "mttr")] for p in self.units]).T
        self.numbers = np.arange(2 ** len(self.units))
        self.failed = (self.numbers[:, None] >> np.arange(len(self.units)) & 1).astype(bool)
        self.works = self._works(self.tree)
        self.flips = self.numbers[:, None] ^ 1 << np.arange(len(self.units))
        self.decisive = self.works[:, None] != self.works[self.flips]
        return self

    def _works(self, tree):
        return ~self.failed[:, tree] if isinstance(tree, int) else sum(map(self._works, tree[1])) >= tree[0]

    def weights(self, down):
        return np.where(self.failed, down, 1 - down).prod(axis=1)

    def lifetime_rates(self):
        """By state and unit, the mean number of failures of that unit in that state, with no repair."""
        rates = ~self.failed / self.mtbf
        reached = np.zeros(len(self.numbers))
        reached[0] = 1
        hours = np.zeros(len(self.numbers))
        for state in self.numbers[self.works]:
            hours[state] = reached[state] / rates[state].sum()
            reached[self.flips[state]] += hours[state] * rates[state]
        return hours, hours[:, None] * rates

    def generator(self):
        rates = np.zeros((len(self.numbers),) * 2)
        rates[self.numbers[:, None], self.flips] = np.where(self.failed, 1 / self.mttr, 1 / self.mtbf)
        return rates - np.diag(rates.sum(axis=1))


def random_diagram(seed, most_units=9):
    draw = random.Random(seed)
    while True:
        share = draw.choice([0, 0.4, 0.9])
        blocks = {
            f"leaf{n}": {"mtbf": draw.uniform(100, 2000), "mttr": draw.uniform(1, 80), "shared": draw.random() < share}
            for n in range(draw.randint(2, 6))
        }
        for name in [*(f"group{n}" for n in range(draw.randint(0, 5))), "top"]:
            pool = list(blocks)[-4:] if name == "top" else list(blocks)
            members = {m: draw.choice([1, 1, 1, 2, 3]) for m in draw.sample(pool, min(len(pool), draw.randint(1, 4)))}
            units = sum(members.values())
            k = draw.choice([1, units, draw.randint(1, units)])
            blocks[name] = {"k": k, "of": members, "shared": draw.random() < share / 3}
        if len((enumeration := Enumeration(blocks)).units) <= most_units:
            return blocks, enumeration.solve()


@pytest.mark.parametrize("seed", range(150))
def test_with_repair(outcome, seed):
    blocks, brute = random_diagram(seed)
    found = outcome(blocks, HOURS, top="top", importance=True)
    down = brute.mttr / (brute.mtbf + brute.mttr)
    weights = brute.weights(down)
    birnbaum = weights @ brute.decisive
    frequencies = birnbaum / (brute.mtbf + brute.mttr)
    unavailability = weights @ ~brute.works
    assert found.system.unavailability == approx(unavailability, rel=1e-10, abs=0)
    assert found.system.mtbf_hours == approx(weights @ brute.works / frequencies.sum(), rel=1e-10)
    assert found.system.mttr_hours == approx(unavailability / frequencies.sum(), rel=1e-10)
    at_time = down * -np.expm1(-HOURS * (1 / brute.mtbf + 1 / brute.mttr))
    assert found.system.missions[0].availability_from_new == approx(brute.weights(at_time) @ brute.works, rel=1e-10)

    leaves = [block for block in found.weaknesses.blocks if block.is_leaf]
    assert {leaf.path for leaf in leaves} == set(brute.units)
    for leaf in leaves:
        like = [unit for unit, path in enumerate(brute.units) if path == leaf.path]
        assert leaf.birnbaum == approx(birnbaum[like[0]], rel=1e-7, abs=1e-16)
        assert leaf.criticality == approx(birnbaum[like[0]] * down[like[0]] / unavailability, rel=1e-7, abs=1e-12)
        assert (leaf.failure_share or 0) == approx(frequencies[like].sum() / frequencies.sum(), abs=1e-9)
    assert sum(leaf.downtime_share or 0 for leaf in leaves) == approx(1)


@pytest.mark.parametrize("seed", range(150, 250))
def test_without_repair(outcome, seed):
    blocks, brute = random_diagram(seed)
    found = outcome(blocks, 1e6, HOURS, 1e-3, top="top", no_repair=True, importance=True)
    for mission in found.system.missions[1:]:
        weights = brute.weights(-np.expm1(-mission.time_hours / brute.mtbf))
        assert mission.reliability == approx(weights @ brute.works, rel=1e-10, abs=0)
        assert mission.unreliability == approx(weights @ ~brute.works, rel=1e-10, abs=0)
    hours, failures = brute.lifetime_rates()
    assert found.system.mttf_hours == approx(hours.sum(), rel=1e-10)
    last_straws = (failures * brute.decisive).sum(axis=0)  # the first mission outlasts every unit
    for leaf in (block for block in found.weaknesses.blocks if block.is_leaf):
        expected = sum(share for share, path in zip(last_straws, brute.units, strict=True) if path == leaf.path)
        assert leaf.failure_share == approx(expected, abs=1e-7)


@pytest.mark.parametrize("seed", range(250, 310))
def test_first_failure_from_new(figures, seed):
    blocks, brute = random_diagram(seed, most_units=6)
    result = figures(blocks, HOURS, top="top")
    among_up = brute.generator()[np.ix_(brute.works, brute.works)]
    assert result.first_failure_hours == approx(np.linalg.solve(-among_up, np.ones(len(among_up)))[0], rel=1e-5)
    values, vectors = np.linalg.eig(among_up)
    survival = (vectors * np.exp(values * HOURS) @ np.linalg.inv(vectors))[0].sum().real
    assert result.missions[0].reliability_from_new == approx(survival, rel=1e-8)


@pytest.mark.parametrize("seed", range(310, 460))
def test_cut_sets(outcome, seed):
    blocks, brute = random_diagram(seed)
    found = outcome(blocks, top="top", importance=True).weaknesses
    minimal = ~brute.works & (brute.decisive | ~brute.failed).all(axis=1)
    expected = {tuple(sorted(brute.units[u][-1] for u in row.nonzero()[0])) for row in brute.failed[minimal]}
    listed = [
        tuple(sorted(unit.name.split("/")[-1] for unit in cut for _ in range(unit.count))) for cut in found.cut_sets
    ]
    assert [len(cut) for cut in listed] == sorted(map(len, listed))
    if found.cut_sets_truncated:
        assert set(listed) >= {cut for cut in expected if len(cut) < len(listed[-1])}
        assert set(listed) <= expected
    else:
        assert set(listed) == expected
    assert set(found.single_points_of_failure) == {cut[0] for cut in expected if len(cut) == 1}


def random_members(seed):
    draw = random.Random(seed)
    leaves = {
        f"u{n}": {"mtbf": draw.uniform(100, 2000), "mttr": draw.uniform(1, 80)} for n in range(draw.randint(1, 7))
    }
    return draw, leaves, [name for name in leaves for _ in range(draw.randint(1, 3))]


@pytest.mark.parametrize("no_repair", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_equal_structures_give_equal_figures(figures, seed, no_repair):
    draw, leaves, members = random_members(seed)

    def of(top, **more):
        result = figures({"top": top, **leaves, **more}, HOURS, no_repair=no_repair, brief=True)
        means = [result.mttf_hours] if no_repair else [result.mtbf_hours, result.mttr_hours, result.unavailability]
        return *means, *result.missions[0][1:3]

    def close_to(top):
        return approx(of(top), rel=1e-10, abs=0)

    assert of({"k": 1, "of": members}) == close_to({"parallel": members})
    assert of({"k": len(members), "of": members}) == close_to({"series": members})
    k = draw.randint(1, len(members))
    assert of({"k": k, "of": draw.sample(members, len(members))}) == close_to({"k": k, "of": Counter(members)})
    for kind in ("series", "parallel"):
        assert of({kind: [*members, "inner"]}, inner={kind: members}) == close_to({kind: members * 2})


@pytest.mark.parametrize(("k", "counts"), [(3, [1] * 40), (150, [1] * 300), (290, [1] * 300), (200, [150, 1, 170, 90])])
def test_large_groups_against_the_plain_recurrence(figures, k, counts):
    draw = random.Random(k)
    leaves = {f"u{n}": {"mtbf": draw.uniform(300, 600), "mttr": draw.uniform(200, 500)} for n in range(len(counts))}
    blocks = {"top": {"k": k, "of": dict(zip(leaves, counts, strict=True))}, **leaves}

    def working(up_of):
        by_count = np.ones(1)
        for leaf, count in zip(leaves.values(), counts, strict=True):
            for _ in range(count):
                by_count = np.convolve(by_count, [1 - up_of(leaf), up_of(leaf)])
        return approx((by_count[k:].sum(), by_count[:k].sum()), rel=1e-9, abs=0)

    for mission in figures(blocks, 60, 300, 1000, no_repair=True, brief=True).missions:
        assert mission[1:3] == working(lambda leaf, hours=mission.time_hours: math.exp(-hours / leaf["mtbf"]))
    repaired = figures(blocks, brief=True)
    assert (repaired.availability, repaired.unavailability) == working(lambda u: u["mtbf"] / (u["mtbf"] + u["mttr"]))


def test_twenty_shared_units_in_a_ring(figures):
    """Each channel needs two neighbouring supplies, and 12 of the 20 channels must work."""
    draw = random.Random(20)
    up = [draw.uniform(0.7, 0.99) for _ in range(20)]
    supplies = {f"s{n}": {"reliability": p, "shared": True} for n, p in enumerate(up)}
    channels = {f"c{n}": {"series": [f"s{n}", f"s{(n + 1) % 20}"]} for n in range(20)}
    states = np.arange(2**20)
    working = np.bitwise_count(states & (states >> 1 | states << 19))
    weights = np.ones(1)
    for p in up:
        weights = np.append(weights * (1 - p), weights * p)
    result = figures({"top": {"k": 12, "of": list(channels)}, **channels, **supplies})
    assert result.missions[0].reliability == approx(weights @ (working >= 12), rel=1e-10)


def test_every_pair_of_shared_units_is_two_of_n(figures):
    units = {f"u{n}": {"mtbf": 100 + 10 * n, "mttr": 50, "shared": True} for n in range(20)}
    pairs = {a + b: {"series": [a, b]} for a, b in itertools.combinations(units, 2)}
    tied = figures({"top": {"parallel": list(pairs)}, **pairs, **units}, brief=True)
    plain = figures({"top": {"k": 2, "of": list(units)}, **units}, brief=True)
    assert (tied.mtbf_hours, tied.mttr_hours) == approx((plain.mtbf_hours, plain.mttr_hours), rel=1e-9)


@pytest.mark.parametrize("seed", range(460, 485))
def test_enumeration_of_shared_units_where_factoring_gives_up(figures, monkeypatch, seed):
    monkeypatch.setattr("relserver.system.sharing.SHARING_STEPS", 0)
    blocks, _ = random_diagram(seed)
    blocks = {name: block | {"shared": "mtbf" in block} for name, block in blocks.items()}
    blocks |= {"own": blocks["leaf0"] | {"shared": False}, "top": {"k": 2, "of": blocks["top"]["of"] | {"own": 2}}}
    brute = Enumeration(blocks).solve()
    weights = brute.weights(brute.mttr / (brute.mtbf + brute.mttr))
    frequency = (weights @ brute.decisive / (brute.mtbf + brute.mttr)).sum()
    result = figures(blocks, top="top", brief=True)
    expected = weights @ brute.works / frequency, weights @ ~brute.works / frequency
    assert (result.mtbf_hours, result.mttr_hours) == approx(expected, rel=1e-10)
    mission = figures(blocks, HOURS, top="top", no_repair=True, brief=True).missions[0]
    assert mission.unreliability == approx(brute.weights(-np.expm1(-HOURS / brute.mtbf)) @ ~brute.works, rel=1e-10)
