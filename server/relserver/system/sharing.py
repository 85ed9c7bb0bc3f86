"""Finds which blocks shared units tie together, and wires a group that they tie."""

from collections import Counter
from collections.abc import Sequence

from relserver.system.factoring import Formula
from relserver.system.limits import PYTHON_STEPS, SHARING_STEPS, TooMuchWorkError, at_most, spend
from relserver.system.model import Block
from relserver.system.node import Node, Wiring
from relserver.system.validation import block_error


def find_ties(blocks: Sequence[Block]) -> tuple[set[str], set[str]]:
    """The shared blocks that are mentioned more than once, and the blocks that hold some but not all of the mentions
    of one. `blocks` has each after its members.
    """
    shared = {block.name for block in blocks if block.shared}
    if not shared:
        return set(), set()
    direct: dict[str, Counter[str]] = {}  # the mentions of shared blocks in one unit, but for those inside shared ones
    within: dict[str, Counter[str]] = {}  # and with those
    for block in blocks:
        mentions = direct[block.name] = Counter()
        for member in block.members:
            inner = {member.name: 1} if member.name in shared else direct[member.name]
            spend(PYTHON_STEPS * (1 + len(inner) + len(within[member.name])))
            mentions.update({name: member.count * count for name, count in inner.items()})
        within[block.name] = mentions.copy()
        for name in {*mentions, *(name for member in block.members for name in within[member.name])}:
            within[block.name].update(direct[name])
    total = within[blocks[-1].name]
    common = {name for name, count in total.items() if count > 1}
    return common, {name for name, inner in within.items() if any(inner[unit] < total[unit] for unit in inner)}


def wire_tied(group: Node) -> Wiring:
    """The wiring of a group with shared units among or inside its members."""
    formula = Formula()
    inputs: list[tuple[Node, int, tuple[str, ...]]] = []
    common: dict[Node, int] = {}

    def vote(node: Node, units: int, path: tuple[str, ...]) -> int:
        return formula.at_least(node.k, [(term(part, units * n, (*path, part.name)), n) for part, n in node.parts])

    def term(node: Node, units: int, path: tuple[str, ...]) -> int:
        spend(5 * PYTHON_STEPS)
        if node in common:
            return common[node]
        units = 1 if node.is_common else units
        if node.is_open:
            body = vote(node, units, path)
        else:
            inputs.append((node, units, path))
            body = formula.new_input()
        return common.setdefault(node, formula.shared(body)) if node.is_common else body

    top = vote(group, 1, ())
    try:
        with at_most(SHARING_STEPS):
            circuit = formula.circuit(top)
    except TooMuchWorkError:
        if (cases := formula.cases(top)) is None:
            problem = f"its {len(common):,} shared units tie its members in too many ways to evaluate exactly"
            raise block_error(group.block, "shared", problem, TooMuchWorkError) from None
        circuit = cases
    return Wiring(circuit, *zip(*inputs, strict=True))
