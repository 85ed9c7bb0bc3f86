"""Where a system can take spares, what it costs, and what it becomes with them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from relserver.system.model import Block, Group, Member, Parallel, Series, Standby, System


class Place(NamedTuple):
    """The units of one block in one group. The top block and a shared one have a place outside every group."""

    group: str
    block: str
    units: int
    in_series: bool
    """Each unit is needed, so each gets spares of its own. Otherwise the spares join the group."""


def unit_counts(blocks: Sequence[Block]) -> dict[str, float]:
    """How many units of each block the last one has. `blocks` has each after its members, as a Diagram does."""
    counts: dict[str, float] = defaultdict(float, {blocks[-1].name: 1.0})
    for block in reversed(blocks):
        if block.shared:
            counts[block.name] = 1.0
        for member in block.members:
            counts[member.name] += counts[block.name] * member.count
    return counts


def system_cost(blocks: Sequence[Block]) -> float:
    counts = unit_counts(blocks)
    return sum(counts[block.name] * block.cost for block in blocks if block.cost)


def mentions(block: Block) -> Counter[str]:
    """How many units of each member a block has."""
    counts: Counter[str] = Counter()
    for member in block.members:
        counts[member.name] += member.count
    return counts


def find_places(blocks: Sequence[Block]) -> list[Place]:
    """A block with a cost may be duplicated, and a redundant group may get more of a member whose price is known."""
    by_name = {block.name: block for block in blocks}
    priced: set[str] = set()
    places = []
    for block in blocks:
        own = {name: units for name, units in mentions(block).items() if not by_name[name].shared}
        if block.cost is not None or (own and own.keys() <= priced):
            priced.add(block.name)
        in_series = isinstance(block.kind, Series)
        for name, units in own.items():
            if by_name[name].cost is not None if in_series else name in priced:
                places.append(Place(block.name, name, units, in_series))
        if block.cost is not None and (block.shared or block is blocks[-1]):
            places.append(Place("", block.name, 1, True))
    return places


def with_spares(blocks: Sequence[Block], spares: Mapping[Place, int], taken: Collection[str]) -> System:
    """The system of the last block with spares added, each block still after its members. New names avoid `taken`."""
    extra = {(place.group, place.block): count for place, count in spares.items() if count}
    made: dict[str, Block] = {}
    pairs: dict[tuple[str, int], str] = {}
    stand_ins: dict[str, str] = {}

    def copies(name: str, count: int, shared: bool = False) -> str:
        if count > 1 and (name, count) not in pairs:
            label = f"{name[:400]}_x{count}"
            while label in taken or label in made:
                label += "_"
            pairs[name, count] = label
            made[label] = Block(label, Parallel((Member(name, count),)), shared=shared)
        return pairs.get((name, count), name)

    for block in blocks:
        if isinstance(block.kind, Group):
            members = block.members
            for name, units in mentions(block).items():
                count = extra.get((block.name, name), 0)
                if count and isinstance(block.kind, Series):
                    each, more = divmod(count, units)  # An even spread is never beaten: each spare gains less.
                    spread = ((each + 2, more), (each + 1, units - more))
                    members = _swap(members, name, [Member(copies(name, size), n) for size, n in spread if n])
                elif count and isinstance(block.kind, Standby) and members[-1].name != name:
                    members = (*members, Member(name, count))
                elif count and isinstance(block.kind, Standby):
                    members = (*members[:-1], Member(name, members[-1].count + count))
                elif count:
                    members = _swap(members, name, [Member(name, units + count)])
            if stand_ins:
                members = tuple(Member(stand_ins.get(member.name, member.name), member.count) for member in members)
            if members != block.members:
                block = replace(block, kind=replace(block.kind, members=members))
        if count := extra.get(("", block.name), 0):
            made[block.name] = replace(block, shared=False)
            stand_ins[block.name] = copies(block.name, count + 1, block.shared)
        else:
            made[block.name] = block
    return System(tuple(made.values()), stand_ins.get(blocks[-1].name, blocks[-1].name))


def _swap(members: Sequence[Member], name: str, new: Sequence[Member]) -> tuple[Member, ...]:
    """The members with `new` in place of every mention of `name`."""
    first = next(at for at, member in enumerate(members) if member.name == name)
    return (*members[:first], *new, *(member for member in members[first:] if member.name != name))
