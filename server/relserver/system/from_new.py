"""A repaired block from an all-working start: its availability A(t), and the time to its first failure."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from relserver.system import lives
from relserver.system.chain import Chain, TooManyStatesError
from relserver.system.group_machine import GroupMachine, UnsupportedError, up_and_down_hours
from relserver.system.limits import MAX_FROM_NEW_STATES, TooMuchWorkError
from relserver.system.model import Weibull
from relserver.system.node import Node
from relserver.system.votes import Odds


@dataclass(slots=True, eq=False)
class _Recovering(lives.Life):
    """1 - A(t) = λ / (λ + μ) · (1 - exp(-(λ + μ) t))."""

    up_hours: float
    down_hours: float

    def odds(self, clock: lives.Clock) -> Odds:
        cycle_hours = self.up_hours + self.down_hours
        exponent = clock.times_hours * -(1 / self.up_hours + 1 / self.down_hours)
        up = (self.up_hours + self.down_hours * np.exp(exponent)) / cycle_hours
        return Odds(up, -np.expm1(exponent) * (self.down_hours / cycle_hours))

    def horizon_hours(self) -> float:
        return np.inf


@dataclass(slots=True)
class FromNew:
    """The curves of repaired nodes. Each is made once, and so is each refusal."""

    _made: dict[tuple[str, Node], lives.Life | Exception] = field(default_factory=dict)

    def availability(self, node: Node) -> lives.Life:
        """A curve whose odds are A(t) and 1 - A(t)."""
        return self._once("availability", node, self._availability)

    def first_failure(self, node: Node) -> lives.Life:
        """The time to the first failure."""
        return self._once("first failure", node, self._first_failure)

    def _once(self, what: str, node: Node, make: Callable[[Node], lives.Life]) -> lives.Life:
        if (what, node) not in self._made:
            try:
                self._made[what, node] = make(node)
            except TooManyStatesError:
                reason = f'the Markov chain of "{node.name}" has more than {MAX_FROM_NEW_STATES} states'
                self._made[what, node] = UnsupportedError(reason)
            except (UnsupportedError, TooMuchWorkError) as error:
                self._made[what, node] = error
        if isinstance(found := self._made[what, node], Exception):
            raise found
        return found

    def _availability(self, node: Node) -> lives.Life:
        if node.wiring:
            return lives.Structure(node.wiring.circuit, [self.availability(each) for each in node.wiring.inputs])
        if node.chain and (node.is_leaf or len(node.chain.states) <= MAX_FROM_NEW_STATES):
            return lives.FirstPassage(node.chain)
        if node.machine:
            return lives.FirstPassage(Chain.of(node.machine, MAX_FROM_NEW_STATES))
        return _Recovering(*up_and_down_hours(node))

    def _first_failure(self, node: Node) -> lives.Life:
        if node.wiring and node.wiring.circuit.series:  # it lasts until the first of its independent inputs fails
            return lives.structure(node.wiring.circuit, [self.first_failure(each) for each in node.wiring.inputs])
        if isinstance(kind := node.block.kind, Weibull):
            return lives.WearOut(kind.scale_hours, kind.shape)
        if not (node.wiring or node.machine):
            return lives.Exponential(up_and_down_hours(node)[0])
        limit = len(node.chain.states) if node.chain and node.is_leaf else MAX_FROM_NEW_STATES
        return lives.FirstPassage(Chain.of(node.machine or GroupMachine(node), limit, until_failure=True))
