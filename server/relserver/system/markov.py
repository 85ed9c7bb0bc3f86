"""Models a Markov block."""

from dataclasses import dataclass

from relserver.system import lives
from relserver.system.chain import Chain
from relserver.system.limits import MAX_MARKOV_STATES
from relserver.system.model import Markov
from relserver.system.node import Node
from relserver.system.validation import block_error, name_list


@dataclass(frozen=True, slots=True)
class _Table:
    start: str
    up: frozenset[str]
    arrows: dict[str, list[tuple[float, str]]]

    def is_up(self, state: str) -> bool:
        return state in self.up

    def moves(self, state: str) -> list[tuple[float, str]]:
        return self.arrows[state]


def state_names(markov: Markov) -> list[str]:
    """The states, in the order of their first mention."""
    return list(dict.fromkeys(name for arrow in markov.transitions for name in (arrow.from_state, arrow.to_state)))


def model_markov(node: Node, markov: Markov, *, no_repair: bool) -> None:
    """It counts as repaired if it goes on failing and recovering for ever. `no_repair` keeps it down once it is."""
    table = _Table(markov.start, frozenset(markov.up), {name: [] for name in state_names(markov)})
    for arrow in markov.transitions:
        if not no_repair or arrow.from_state in table.up:
            table.arrows[arrow.from_state].append((arrow.rate_per_hour, arrow.to_state))
    node.machine = table
    node.chain = chain = Chain.of(table, MAX_MARKOV_STATES)
    if chain.up.all():
        problem = f'no down state can be reached from "{markov.start}", so it never fails'
        raise block_error(node.block, "markov.up", problem)
    if no_repair:
        if any(arrow.from_state not in table.up for arrow in markov.transitions):
            problem = "without repair it stays in a down state, but the transitions between its up states still apply"
            node.warnings += (f'block "{node.name}": {problem}',)
    elif unreached := [name for name in table.arrows if name not in chain.states]:
        node.warnings += (f'block "{node.name}": no transitions lead from the start to: {name_list(unreached)}',)
    node.steady = chain.steady()
    node.is_repaired = node.steady is not None
    if not node.is_repaired:
        node.life = lives.first_passage(Chain.of(table, MAX_MARKOV_STATES, until_failure=True))
