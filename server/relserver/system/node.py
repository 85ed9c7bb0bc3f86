"""A block with its model worked out."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from relserver.system.chain import Chain, Machine
from relserver.system.circuit import Circuit
from relserver.system.limits import PYTHON_STEPS, spend
from relserver.system.lives import Exponential, Life
from relserver.system.model import Block, Group
from relserver.system.steady import Steady

Parts = Sequence[tuple["Node", int]]
"""Nodes, each with its count."""


class Wiring(NamedTuple):
    """How a group's figures follow from those of its inputs: sets of like units below it, independent of each other."""

    circuit: Circuit
    inputs: Sequence["Node"]
    units: Sequence[int]
    """How many there are of each input."""
    deep_paths: Sequence[tuple[str, ...]] = ()

    def paths(self) -> Sequence[tuple[str, ...]]:
        """For each input, the names from the group's member down to it."""
        return self.deep_paths or [(node.name,) for node in self.inputs]


@dataclass(slots=True, eq=False)
class Node:
    """A block with its model. It does not change once it is built."""

    block: Block
    is_common: bool = False
    """It is shared, and mentioned more than once."""
    is_open: bool = False
    """A shared unit below it is also mentioned outside it."""
    members: Parts = ()
    parts: Parts = ()
    """The members that can fail: all but those with no rate."""
    k: int = 1
    """How many of the parts must work."""
    leaf_units: float = 1.0
    """How many mentions of leaves that can fail are below it."""
    no_rate: str = ""
    """Why it has no figures at all."""
    steady: Steady | None = None
    is_repaired: bool = False
    """Wholly so: `steady` has an MTBF and an MTTR."""
    life: Life | None = None
    """The R(t) that is reported, and with which it enters a block that is not wholly repaired."""
    is_timeless: bool = False
    """Its life rests on a plain reliability."""
    wiring: Wiring | None = None
    """Of a group, unless its members depend on each other by standby, crews or a common cause."""
    machine: Machine | None = None
    """Of a Markov block, and of a repaired group whose members depend on each other."""
    chain: Chain | None = None
    """The machine's, if the long-run figures needed it."""
    is_upper_bound: bool = False
    has_shortcut: bool = False
    """A classic formula applies to it or to a block below it."""
    caveats: frozenset[str] = frozenset()
    """The approximations in its model."""
    warnings: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """Its block's."""
        return self.block.name

    @property
    def is_leaf(self) -> bool:
        """It has no members."""
        return not self.members

    def likeness(self) -> Hashable:
        """Equal for like members: the same block, or blocks with the same figures."""
        if isinstance(self.life, Exponential):
            repair = f"{self.steady.down_hours:.12g}" if self.steady and self.is_repaired else ""
            return f"{self.life.mean_hours:.12g}", repair
        return self.name if isinstance(self.block.kind, Group) else self.block.kind

    def below(self) -> list["Node"]:
        """It and each node below it that can fail, once, in the order of their first mention."""
        found: dict[Node, None] = {}
        self._gather(found)
        spend(PYTHON_STEPS * len(found) / 2)
        return list(found)

    def _gather(self, found: dict["Node", None]) -> None:
        found[self] = None
        for part, _ in self.parts:
            if part not in found:
                part._gather(found)

    def leaves(self) -> list["Node"]:
        """Those of `below` that are leaves."""
        return [node for node in self.below() if not node.members]
