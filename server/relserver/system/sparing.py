"""The diagram in which one block has one more spare."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from relserver.system.limits import PYTHON_STEPS, spend
from relserver.system.model import Block, Group, KOfN, Member, Parallel, Series, Standby
from relserver.system.validation import members_first


def with_spare(blocks: Mapping[str, Block], path: Sequence[str]) -> list[Block]:
    """The blocks, each after its members, once the last block of `path` has a spare there and nowhere else.

    A redundant group of one kind of member gets one more of them, and so does a redundant group that holds the block.
    Otherwise n units in series become n of n + 1, and a shared block or the top is duplicated.
    """
    spend(3 * PYTHON_STEPS * len(blocks))
    blocks = dict(blocks)
    *above, name = path
    block, parent = blocks[name], blocks[above[-1]] if above else None
    kinds = {member.name for member in block.members}
    if _is_redundant(block) and len(kinds) == 1 and not blocks[block.members[0].name].shared:
        changed = _with_members(block, (*block.members, Member(block.members[0].name)))
    elif parent is None or block.shared:
        unit = _add(blocks, replace(block, shared=False))
        changed = Block(name, _pair(unit), shared=block.shared)
    elif isinstance(parent.kind, Series):
        units = sum(member.count for member in parent.members if member.name == name)
        group = _add(blocks, Block(name, KOfN(units, (Member(name, units + 1),)) if units > 1 else _pair(name)))
        changed = _with_members(parent, (*(member for member in parent.members if member.name != name), Member(group)))
        above.pop()
    else:
        changed = _with_members(parent, (*parent.members, Member(name)))
        above.pop()
    while above and not changed.shared:
        parent, old, new = blocks[above.pop()], changed.name, _add(blocks, changed)
        changed = _with_members(parent, tuple(Member(new, m.count) if m.name == old else m for m in parent.members))
    blocks[changed.name] = changed
    return list(members_first(path[:1], blocks).values())


def _pair(name: str) -> Parallel:
    return Parallel((Member(name, 2),))


def _is_redundant(block: Block) -> bool:
    return isinstance(block.kind, Parallel | KOfN | Standby)


def _with_members(block: Block, members: tuple[Member, ...]) -> Block:
    assert isinstance(block.kind, Group)
    return replace(block, kind=replace(block.kind, members=members))


def _add(blocks: dict[str, Block], block: Block) -> str:
    """Adds a block under a new name."""
    name = block.name
    while name in blocks:
        name += "'"
    blocks[name] = replace(block, name=name)
    return name
