"""Works out the model of each block, from the leaves up."""

import math
from collections.abc import Mapping, Sequence

from relserver.errors import LimitError
from relserver.system import lives, steady
from relserver.system.circuit import Circuit
from relserver.system.dependence import model_dependent
from relserver.system.limits import MAX_NESTED_UNITS, PYTHON_STEPS, spend
from relserver.system.markov import model_markov
from relserver.system.model import (
    MILLION_HOURS,
    Block,
    ConstantRate,
    Evaluation,
    FixedAvailability,
    FixedReliability,
    KOfN,
    Markov,
    Member,
    NoRate,
    Series,
    Standby,
    Weibull,
)
from relserver.system.node import Node, Wiring
from relserver.system.sharing import find_ties, wire_tied
from relserver.system.validation import block_error

ZUSSMAN = "Zussman's K-of-N formula"
DREWNIAK = "Drewniak's constant equivalent rate for a redundant group"
SOME_REPAIR = "repaired members enter with exp(-t / MTBF), and count as lost once they fail"


def build(blocks: Sequence[Block], evaluation: Evaluation, earlier: Mapping[str, Node]) -> dict[str, Node]:
    """The node of each block; `blocks` has each after its members. Earlier nodes that still hold are used again."""
    common, opened = find_ties(blocks)
    nodes: dict[str, Node] = {}
    spend(PYTHON_STEPS * (3 if earlier else 10) * len(blocks))
    for block in blocks:
        name = block.name
        is_common, is_open = name in common, name in opened
        if earlier and (node := earlier.get(name)) and node.block is block:
            has_same_ties = node.is_common == is_common and node.is_open == is_open
            if has_same_ties and all(nodes[member.name] is member for member, _ in node.members):
                nodes[name] = node
                continue
        node = nodes[name] = Node(block, is_common, is_open)
        if members := block.members:
            _model_group(node, members, nodes, evaluation)
        else:
            _model_leaf(node, evaluation)
        if node.is_repaired and node.steady and type(node.life) is not lives.Exponential:
            if not node.steady.up_hours > 0:
                raise block_error(block, "members", "it is up too rarely for a double to say how long", LimitError)
            node.life = lives.Exponential(node.steady.up_hours)
    return nodes


def _model_leaf(leaf: Node, evaluation: Evaluation) -> None:
    mttr_hours = None if evaluation.no_repair else leaf.block.mttr_hours
    match kind := leaf.block.kind:
        case ConstantRate():
            leaf.life = lives.Exponential(kind.given_mtbf_hours or MILLION_HOURS / kind.rate_fpmh)
            leaf.is_upper_bound = kind.is_upper_bound
            mttr_hours = None if evaluation.no_repair else mttr_hours or evaluation.mttr_hours
        case NoRate():
            leaf.no_rate, leaf.is_upper_bound = kind.reason, kind.is_upper_bound
        case FixedReliability():
            leaf.life, leaf.is_timeless = lives.Fixed(kind.probability), True
        case FixedAvailability() if leaf.block.mttr_hours:
            leaf.life = lives.Exponential(leaf.block.mttr_hours * kind.probability / (1 - kind.probability))
        case FixedAvailability():
            leaf.steady = steady.from_availability(kind.probability)
        case Weibull():
            leaf.life = lives.WearOut(kind.scale_hours, kind.shape)
        case Markov():
            model_markov(leaf, kind, no_repair=evaluation.no_repair)
    if mttr_hours and leaf.life:
        leaf.steady, leaf.is_repaired = steady.from_hours(leaf.life.mttf_hours(), mttr_hours), True


def _model_group(group: Node, members: Sequence[Member], nodes: Mapping[str, Node], evaluation: Evaluation) -> None:
    block, kind = group.block, group.block.kind
    counts: dict[Node, int] = {}
    for member in members:
        node = nodes[member.name]
        counts[node] = counts.get(node, 0) + member.count
    spend(PYTHON_STEPS * (10 + 2 * len(counts)))
    group.members = list(counts.items())
    group.k = kind.k if isinstance(kind, KOfN) else sum(counts.values()) if isinstance(kind, Series) else 1
    is_tied, is_repaired, has_repair, leaf_units = False, True, False, 0.0
    for node, count in group.members:
        if node.is_upper_bound:
            group.is_upper_bound = True
        if node.no_rate:
            group.k -= count
            del counts[node]
            continue
        leaf_units += count * node.leaf_units
        if node.is_repaired:
            has_repair = True
        else:
            is_repaired = False
        if node.is_common or node.is_open:
            is_tied = True
        if node.is_timeless or node.has_shortcut or node.caveats:
            group.is_timeless |= node.is_timeless
            group.has_shortcut |= node.has_shortcut
            group.caveats |= node.caveats
    if group.k <= 0:
        group.no_rate = next(node.no_rate for node, _ in group.members if node.no_rate)
        return
    group.parts = group.members if len(counts) == len(group.members) else list(counts.items())
    group.is_repaired, group.leaf_units = is_repaired, leaf_units
    if leaf_units > MAX_NESTED_UNITS:
        raise block_error(block, "members.count", f"it holds more than {MAX_NESTED_UNITS:g} units", LimitError)
    if has_repair and not is_repaired:
        group.caveats |= {SOME_REPAIR}
    if block.crews and not is_repaired and not evaluation.no_repair:
        group.warnings += (f'block "{block.name}": crews has no effect unless every leaf below has an MTTR',)
    if isinstance(kind, Standby) or block.beta or (is_repaired and block.crews and block.crews < leaf_units):
        model_dependent(group)
    elif is_tied:
        _model_wired(group, wire_tied(group))
    else:
        units = tuple(counts.values())
        _model_wired(group, Wiring(Circuit.of_vote(group.k, units), tuple(counts), units))
        _apply_shortcut(group, sum(units), is_wanted=evaluation.method == "classic")


def _model_wired(group: Node, wiring: Wiring) -> None:
    group.wiring = wiring
    steadies = [each.steady for each in wiring.inputs if each.steady]
    if len(steadies) == len(wiring.inputs):
        group.steady = wiring.circuit.steady(steadies)
    if not group.is_repaired:
        input_lives = [each.life for each in wiring.inputs if each.life]
        if len(input_lives) == len(wiring.inputs):
            group.life = lives.structure(wiring.circuit, input_lives)
        for part, _ in group.parts if wiring.deep_paths else ():
            if part.is_open and part.is_repaired and part.wiring and not part.wiring.circuit.series:
                problem = f'it shares a unit with the rest, so within "{group.name}" its repair is left out'
                group.warnings += (f'block "{part.name}": {problem}',)


def _apply_shortcut(group: Node, units: int, *, is_wanted: bool) -> None:
    """The papers' formulas for like members: Zussman's for K-of-N with repair, and Drewniak's without."""
    is_covered = isinstance(group.block.kind, KOfN) and units > 1 if group.is_repaired else group.k < units
    unit, last = group.parts[0][0], group.parts[-1][0]
    if not (is_covered and type(unit.life) is lives.Exponential and type(last.life) is lives.Exponential):
        return
    if not math.isclose(unit.life.mean_hours, last.life.mean_hours) or len({p.likeness() for p, _ in group.parts}) > 1:
        return
    group.has_shortcut = True
    if group.is_repaired:
        if is_wanted and unit.steady:
            group.steady = steady.zussman(group.k, units, unit.steady)
            group.caveats |= {ZUSSMAN}
    elif isinstance(group.life, lives.Structure):
        spend(100 * units)
        group.life.known_mttf_hours = unit.life.mean_hours * math.fsum(1 / i for i in range(group.k, units + 1))
        if is_wanted:
            group.life = lives.Exponential(group.life.known_mttf_hours)
            group.caveats |= {DREWNIAK}
