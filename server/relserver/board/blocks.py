"""The boards of one BOM as blocks of a system: in series, each with its own redundancy."""

from collections.abc import Sequence
from typing import NamedTuple

from relserver.board.prediction import RatedBoard
from relserver.system.model import Block, ConstantRate, KOfN, Member, NoRate, Series


class BoardBlocks(NamedTuple):
    blocks: list[Block]
    """The block that stands for the whole BOM comes first."""
    names: list[str]
    """The name of each board's leaf."""
    warnings: list[str]


def unique_name(name: str, taken: set[str]) -> str:
    """`name`, numbered if it is taken. The result is added to `taken`.

    >>> taken = {"psu"}
    >>> unique_name("psu", taken), unique_name("psu", taken)
    ('psu (2)', 'psu (3)')
    """
    result, number = name, 1
    while result in taken:
        number += 1
        result = f"{name} ({number})"
    taken.add(result)
    return result


def _leaf(name: str, board: RatedBoard, mttr_hours: float | None) -> Block:
    mttr_hours = board.bom.mttr_hours or mttr_hours
    is_upper_bound = board.unrated_lines > 0
    if board.rate_fpmh:
        return Block(name, ConstantRate(board.rate_fpmh, "board", is_upper_bound), mttr_hours)
    return Block(name, NoRate(f"no line of {name} has a rate above 0", "board", is_upper_bound), mttr_hours)


def board_blocks(
    name: str, boards: Sequence[RatedBoard], mttr_hours: float | None, taken: set[str], *, keep_names: bool
) -> BoardBlocks:
    """`mttr_hours` is for the boards whose BOM gives none. Without `keep_names` a lone board takes the block's name."""
    warnings = [
        f"{board.file}: the MTTR column's {board.bom.mttr_hours:g} h stands for {board.bom.name}, not {mttr_hours:g} h"
        for board in boards
        if mttr_hours and board.bom.mttr_hours and board.bom.mttr_hours != mttr_hours
    ]
    if len(boards) == 1 and not boards[0].bom.redundancy and (boards[0].bom.name == name or not keep_names):
        return BoardBlocks([_leaf(name, boards[0], mttr_hours)], [name], warnings)
    blocks, names, members = [], [], []
    for board in boards:
        own = board.bom.name
        member = unique_name(f"{name}/{own}" if own in taken else own, taken)
        names.append(member)
        blocks.append(_leaf(member, board, mttr_hours))
        if board.bom.redundancy:
            k, n = board.bom.redundancy
            group = KOfN(k, (Member(member, n),))
            if len(boards) == 1:
                return BoardBlocks([Block(name, group), *blocks], names, warnings)
            member = unique_name(f"{member} group", taken)
            blocks.append(Block(member, group))
        members.append(Member(member))
    return BoardBlocks([Block(name, Series(tuple(members))), *blocks], names, warnings)
