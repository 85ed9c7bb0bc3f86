"""Times the system mathematics beside RePyability, on the same diagrams in one run, and checks that both agree.

    pip install --target /tmp/repyability repyability
    PYTHONPATH=/tmp/repyability python benchmarks/systems.py

Each side is given its input ready made. It is timed from there: reading the diagram, R at 1,000 times and the MTTF
without repair, and the unavailability with repair. The time is the least processor time of several runs.
The exit code is 1 if the answers differ or a speed-up is below 10.
"""

import random
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from relserver.system import evaluate
from relserver.system.model import Block, ConstantRate, Evaluation, KOfN, Member, Parallel, Series, System

try:
    import repyability
    import surpyval
except ModuleNotFoundError as error:
    sys.exit(f"{error.name} is not installed. This benchmark needs RePyability: pip install repyability")

LEAST_RUNS, LEAST_SECONDS = 3, 5.0  # for each side
TARGET = 10
TOLERANCE = 1e-6


class Diagram(NamedTuple):
    """Leaves with their MTBF and MTTR, and groups with their K and members. One group is named "top"."""

    name: str
    leaves: dict[str, tuple[float, float]]
    groups: dict[str, tuple[int, list[str]]]
    last_hours: float


class Answers(NamedTuple):
    """What both sides work out."""

    reliability: list[float]
    unavailability: float
    mttf_hours: float


def random_leaves(count: int, mttr_hours: float) -> dict[str, tuple[float, float]]:
    """Unlike leaves, the same in every run."""
    draw = random.Random(count).uniform
    return {f"leaf{n}": (1 / draw(1e-5, 1e-4), mttr_hours * draw(0.5, 1.5)) for n in range(count)}


def k_of_n(k: int, n: int) -> Diagram:
    """Repair is slow, so that the unavailability is large enough for both sides to hold."""
    leaves = random_leaves(n, 10_000)
    return Diagram(f"unlike {k:,}-of-{n:,}", leaves, {"top": (k, list(leaves))}, 20_000)


def tree() -> Diagram:
    """Pairs in parallel, five pairs in series, two such chains in parallel, and those in series with nine leaves."""
    leaves = random_leaves(609, 10)
    groups: dict[str, tuple[int, list[str]]] = {}
    level = list(leaves)[:600]
    for size, k in ((2, 1), (5, 5), (2, 1)):
        made = {f"group{len(groups) + at}": (k, level[at * size :][:size]) for at in range(len(level) // size)}
        groups |= made
        level = list(made)
    level += list(leaves)[600:]
    groups["top"] = len(level), level
    return Diagram(f"tree of {len(leaves) + len(groups):,} blocks", leaves, groups, 10_000)


def ours(diagram: Diagram, times: list[float]) -> Callable[[], Answers]:
    """The work of relpredict."""

    def group(name: str, k: int, names: list[str]) -> Block:
        members = tuple(map(Member, names))
        return Block(name, Series(members) if k == len(names) else Parallel(members) if k == 1 else KOfN(k, members))

    leaves = [Block(name, ConstantRate.from_mtbf(mtbf), mttr) for name, (mtbf, mttr) in diagram.leaves.items()]
    system = System((*leaves, *(group(name, *rule) for name, rule in diagram.groups.items())))

    def work() -> Answers:
        lost = evaluate(system, Evaluation(tuple(times), no_repair=True, brief=True)).system
        repaired = evaluate(system, Evaluation(brief=True)).system
        return Answers([mission.reliability for mission in lost.missions], repaired.unavailability, lost.mttf_hours)

    return work


def theirs(diagram: Diagram, times: list[float]) -> Callable[[], Answers]:
    """The work of RePyability, on one flat graph, which it solves faster than nested diagrams."""
    law = surpyval.Exponential.from_params
    lives = {name: law([1 / mtbf]) for name, (mtbf, _) in diagram.leaves.items()}
    cycles = {
        name: {"reliability": lives[name], "repairability": law([1 / mttr])}
        for name, (_, mttr) in diagram.leaves.items()
    }

    def wire(name: str, edges: list[tuple[str, str]]) -> tuple[list[str], list[str]]:
        """Adds the edges inside a block, and returns its first and last leaves."""
        if name in diagram.leaves:
            return [name], [name]
        k, names = diagram.groups[name]
        ends = [wire(member, edges) for member in names]
        if k < len(names):
            return [leaf for first, _ in ends for leaf in first], [leaf for _, last in ends for leaf in last]
        edges += [edge for (_, last), (first, _) in pairwise(ends) for edge in product(last, first)]
        return ends[0][0], ends[-1][1]

    edges: list[tuple[str, str]] = []
    first, last = wire("top", edges)
    edges += [*product(["in"], first), *product(last, ["out"])]
    k, names = diagram.groups["top"]
    needs = {"out": k} if k < len(names) else None

    def work() -> Answers:
        lost = repyability.NonRepairableRBD(edges, lives, k=needs)
        repaired = repyability.RepairableRBD(edges, cycles, k=needs)
        return Answers(lost.sf(np.array(times)).tolist(), float(repaired.mean_unavailability()), float(lost.mean()))

    return work


def least_seconds(*works: Callable[[], Answers]) -> list[float]:
    """The least processor time of each. They take turns, so that a change in the machine's load falls on both."""
    runs: list[list[float]] = [[] for _ in works]
    while min(map(len, runs)) < LEAST_RUNS or min(map(sum, runs)) < LEAST_SECONDS:
        work, seconds = min(zip(works, runs, strict=True), key=lambda side: sum(side[1]))
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return [min(seconds) for seconds in runs]


def main() -> int:
    """Prints a row for each diagram."""
    print(f"| Diagram | relpredict | RePyability {version('repyability')} | Speed-up | Largest relative difference |")
    print("|---|---|---|---|---|")
    is_met = True
    for make in (partial(k_of_n, 50, 100), partial(k_of_n, 500, 1000), tree):
        diagram = make()
        times = np.linspace(diagram.last_hours / 1000, diagram.last_hours, 1000).tolist()
        mine, other = ours(diagram, times), theirs(diagram, times)
        our_s, their_s = least_seconds(mine, other)
        difference = np.abs(np.hstack(other()) / np.hstack(mine()) - 1).max()
        is_met &= bool(difference < TOLERANCE and their_s >= TARGET * our_s)
        cells = f"{1000 * our_s:,.0f} ms | {1000 * their_s:,.0f} ms | {their_s / our_s:.1f} | {difference:.0e}"
        print(f"| {diagram.name} | {cells} |", flush=True)
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
