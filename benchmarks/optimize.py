"""Times the optimiser on seeded systems of 50 subsystems: python benchmarks/optimize.py

Each call goes through an embedded server. Times are the process's CPU seconds, which a busy machine hardly moves.
"""

import os
import random
import tempfile
import time
from collections.abc import Callable, Iterator

from relapi.v1.analysis_pb2 import OptimizeRequest, Target
from relapi.v1.system_pb2 import Block, Evaluation, Group, KOfN, Member, System
from relclient import Client

SUBSYSTEMS = 50
Shape = Callable[[random.Random, str], list[Block]]


def leaf(rng: random.Random, name: str) -> list[Block]:
    mtbf_hours, mttr_hours, cost = 10 ** rng.uniform(4, 6), rng.uniform(1, 48), round(10 ** rng.uniform(1, 3.5), 2)
    return [Block(name=name, mtbf_hours=mtbf_hours, mttr_hours=mttr_hours, cost=cost)]


def leaf_or_bank(rng: random.Random, name: str) -> list[Block]:
    if rng.random() < 0.6:
        return leaf(rng, name)
    k = rng.randint(2, 6)
    bank = Block(name=name, k_of_n=KOfN(k=k, members=[Member(name=f"{name}.unit", count=k)]))
    return [bank, *leaf(rng, f"{name}.unit")]


def chains(rng: random.Random, name: str, *common: str) -> list[Block]:
    links = [Member(name=link) for link in (f"{name}.a", f"{name}.b", *common)]
    return [
        Block(name=name, parallel=Group(members=[Member(name=f"{name}.chain")])),
        Block(name=f"{name}.chain", series=Group(members=links)),
        *leaf(rng, f"{name}.a"),
        *leaf(rng, f"{name}.b"),
    ]


def build(shape: Shape, *others: Block) -> System:
    rng = random.Random(1)
    names = [f"s{n}" for n in range(SUBSYSTEMS)]
    top = Block(name="top", series=Group(members=[Member(name=name) for name in names]))
    return System(blocks=[top, *others, *(block for name in names for block in shape(rng, name))])


def cases() -> Iterator[tuple[str, OptimizeRequest]]:
    flat, unrepaired = build(leaf_or_bank), Evaluation(no_repair=True)
    mtbf = Target(min_mtbf_hours=100_000)
    yield "leaves and K-of-N, MTBF", OptimizeRequest(system=flat, target=mtbf)
    yield "the same, availability", OptimizeRequest(system=flat, target=Target(min_availability=0.99999))
    yield "the same, budget", OptimizeRequest(system=flat, budget=100_000)
    yield "no repair, R(t)", OptimizeRequest(system=flat, evaluation=unrepaired, target=Target(min_reliability=0.9))
    yield "no repair, MTTF", OptimizeRequest(system=flat, evaluation=unrepaired, target=Target(min_mtbf_hours=8_000))
    yield "parallel chains, MTBF", OptimizeRequest(system=build(chains), target=mtbf)
    bus = Block(name="bus", mtbf_hours=2e6, mttr_hours=4, shared=True)
    tied = build(lambda rng, name: chains(rng, name, "bus"), bus)
    yield "chains on one shared bus, MTBF", OptimizeRequest(system=tied, target=mtbf)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with tempfile.TemporaryDirectory() as folder, Client(db=f"sqlite:///{folder}/parts.db") as client:
        client.analysis.Optimize(OptimizeRequest(system=System(blocks=leaf(random.Random(1), "warm-up")), budget=0))
        print(f"{'Case':32}{'CPU s':>7}{'Spares':>8}{'Cost':>12}  Met  Proven")
        for name, request in cases():
            start = time.process_time()
            plan = client.analysis.Optimize(request)
            seconds = time.process_time() - start
            spares = sum(change.units_after - change.units_before for change in plan.changes)
            met, proven = ("yes" if flag else "no" for flag in (plan.is_met, plan.is_proven))
            print(f"{name:32}{seconds:7.1f}{spares:8}{plan.cost:12,.2f}  {met:5}{proven}", flush=True)


if __name__ == "__main__":
    main()
