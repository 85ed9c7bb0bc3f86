"""Splits a system into parts in series that fail independently and can be designed independently."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from relserver.cancellation import checkpoint
from relserver.planning.places import Place, mentions, unit_counts
from relserver.system.model import Block, Member, Series


@dataclass(frozen=True, slots=True)
class Subsystem:
    """A small system of its own, of which the whole has some like copies."""

    blocks: tuple[Block, ...]
    """Each after its members."""
    places: tuple[Place, ...]
    """In `blocks`."""
    origins: tuple[Place, ...]
    """The same places in the whole system."""
    batches: tuple[int, ...] = (1,)
    """Like units in series may differ in their spares. Batches of 1, 2, 4, ... add up to any number of them."""
    repeats: float = 1.0
    """How often each batch occurs, as part of a group that is itself repeated."""


class _Factor(NamedTuple):
    """Units that the whole system needs."""

    group: str
    block: str
    units: int
    repeats: float


def whole(blocks: Sequence[Block], places: Sequence[Place]) -> list[Subsystem]:
    return [Subsystem(tuple(blocks), tuple(places), tuple(places))]


def split(blocks: Sequence[Block], places: Sequence[Place]) -> list[Subsystem]:
    """Parts stay together where they have a shared unit in common, or a group that spares would change."""
    factors = _factors(blocks)
    if not factors:
        return whole(blocks, places)
    by_name = {block.name: block for block in blocks}
    opened = {factor.group for factor in factors}
    links = _links([block for block in blocks if block.name not in opened], places)
    together: dict[object, list[_Factor]] = defaultdict(list)
    for factor in factors:
        together[links.get(factor.block, factor)].append(factor)
    order = {name: at for at, name in enumerate(by_name)}
    within: dict[str, list[Place]] = defaultdict(list)
    for place in places:
        within[place.group or place.block].append(place)
    outer = {(place.group, place.block): place for place in places if place.group in opened}
    subsystems = []
    for group in together.values():
        checkpoint()
        below = [by_name[name] for name in sorted(_below(group, by_name), key=order.__getitem__)]
        inner = [place for block in below for place in within[block.name]]
        subsystems.append(_subsystem(group, below, inner, outer, blocks[-1].name))
    return subsystems


def _factors(blocks: Sequence[Block]) -> list[_Factor]:
    """The members of the plain series groups at the top of the diagram."""
    counts = unit_counts(blocks)
    closed: set[str] = set()
    opened = []
    for block in reversed(blocks):
        is_plain = isinstance(block.kind, Series) and block.cost is None and block.crews is None and not block.shared
        if is_plain and block.name not in closed:
            opened.append(block)
        else:
            closed.update([block.name], mentions(block))
    return [
        _Factor(block.name, name, units, counts[block.name])
        for block in opened
        for name, units in mentions(block).items()
        if name in closed
    ]


def _links(blocks: Sequence[Block], places: Sequence[Place]) -> dict[str, str]:
    """For each block with a shared unit or a place in it, one name that stands for all blocks tied to it."""
    with_places = {place.group for place in places}
    parents: dict[str, str] = {}

    def root(name: str) -> str:
        while parents[name] != name:
            parents[name] = parents[parents[name]]
            name = parents[name]
        return name

    for block in blocks:
        tied = [member.name for member in block.members if member.name in parents]
        if tied or block.shared or block.name in with_places:
            parents[block.name] = block.name
            for name in tied:
                parents[root(name)] = block.name
    return {name: root(name) for name in list(parents)}


def _below(factors: Sequence[_Factor], by_name: Mapping[str, Block]) -> set[str]:
    found: set[str] = set()
    pending = [factor.block for factor in factors]
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += mentions(by_name[name])
    return found


def _subsystem(
    factors: Sequence[_Factor],
    below: Sequence[Block],
    inner: Sequence[Place],
    outer: Mapping[tuple[str, str], Place],
    top: str,
) -> Subsystem:
    own = {factor: outer[factor[:2]] for factor in factors if factor[:2] in outer}
    first = factors[0]
    if len(factors) == 1 and not any(block.shared for block in below):
        units = first.units if inner else 1
        head = Block(top, Series((Member(first.block, units),)))
        places = [Place(top, first.block, units, True)] if own else []
        batches = (1,) if inner else tuple(_batches(first.units))
        return Subsystem((*below, head), (*inner, *places), (*inner, *own.values()), batches, first.repeats)
    groups: dict[str, list[_Factor]] = defaultdict(list)
    for factor in factors:
        groups[factor.group].append(factor)
    outermost = [Member(factor.block, factor.units) for factor in groups.pop(top, [])]
    heads = [Block(name, Series(tuple(Member(f.block, f.units) for f in group))) for name, group in groups.items()]
    outermost += [Member(name, int(group[0].repeats)) for name, group in groups.items()]
    origins = (*inner, *own.values())
    return Subsystem((*below, *heads, Block(top, Series(tuple(outermost)))), origins, origins)


def _batches(units: int) -> Iterator[int]:
    """
    >>> list(_batches(10))
    [1, 2, 4, 3]
    """
    size = 1
    while units:
        yield (batch := min(size, units))
        units, size = units - batch, 2 * size
