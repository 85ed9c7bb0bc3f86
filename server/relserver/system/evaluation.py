"""Evaluates a system: checks it, models it, reads off the figures and gathers the warnings."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from relserver.errors import InputError, LimitError
from relserver.system import limits
from relserver.system.building import build
from relserver.system.figures import Figures
from relserver.system.model import Evaluation, Markov, System, Weibull
from relserver.system.node import Node
from relserver.system.results import Outcome
from relserver.system.validation import Diagram, check_evaluation, check_system, name_list

_LOG_ONE_PERCENT = math.log(0.01)
_MAX_BLOCK_WARNINGS = 50


def evaluate(system: System, evaluation: Evaluation) -> Outcome:
    """A system's figures. Raises InputError for bad input, and LimitError where it is too large."""
    check_evaluation(evaluation)
    diagram = check_system(system)
    _check_size(diagram, evaluation)
    with limits.Allowance(limits.CALL_STEPS).charged(), np.errstate(over="ignore", divide="ignore", under="ignore"):
        nodes = build(diagram.blocks, evaluation, {})
        top = nodes[diagram.top.name]
        figures = Figures(evaluation, _classic_nodes(diagram, evaluation, nodes), limits.Allowance(limits.MEAN_STEPS))
        result = figures.of(top, is_top=True)
        weaknesses = None
        if evaluation.importance:
            from relserver.system.weaknesses import find_weaknesses

            weaknesses = find_weaknesses(diagram, evaluation, nodes)
    return Outcome(result, tuple(_warnings(diagram, nodes)), weaknesses)


def _check_size(diagram: Diagram, evaluation: Evaluation) -> None:
    """A block is listed once for each place where it is mentioned, so a small file can ask for a huge result."""
    times = len(evaluation.times_hours)
    listed, figures = 1, times * (evaluation.failures + 7)
    if not evaluation.brief:
        sizes: dict[str, tuple[int, int]] = {}
        for block in diagram.blocks:
            below = [sizes[name] for name in {member.name for member in block.members}]
            states = len(block.kind.transitions) + 1 if isinstance(block.kind, Markov) else 0
            own = figures + times * min(states, limits.MAX_MARKOV_STATES)
            sizes[block.name] = 1 + sum(size[0] for size in below), own + sum(size[1] for size in below)
        listed, figures = sizes[diagram.top.name]
    if listed > limits.MAX_RESULT_BLOCKS:
        problem = f"the result would list {listed:,} blocks, each once for each group that mentions it"
        raise LimitError(f"{problem}; the limit is {limits.MAX_RESULT_BLOCKS:,}", "system.blocks")
    figures = max(figures, len(diagram.blocks) * times)
    if figures > limits.MAX_RESULT_FIGURES:
        problem = f"the result would hold {figures:,} figures; the limit is {limits.MAX_RESULT_FIGURES:,}"
        raise LimitError(f"{problem}: ask for fewer times or failures", "evaluation.times_hours")


def _classic_nodes(diagram: Diagram, evaluation: Evaluation, nodes: Mapping[str, Node]) -> Mapping[str, Node]:
    if evaluation.brief or evaluation.method == "classic" or not nodes[diagram.top.name].has_shortcut:
        return {}
    unchanged = {name: node for name, node in nodes.items() if not node.has_shortcut}
    try:
        with limits.Allowance(limits.EXTRA_STEPS).charged():
            return build(diagram.blocks, replace(evaluation, method="classic"), unchanged)
    except InputError:  # the classic figures are an extra
        return {}


def _warnings(diagram: Diagram, nodes: Mapping[str, Node]) -> Iterator[str]:
    if diagram.unused:
        yield f'these blocks are not part of "{diagram.top.name}", so they are left out: {name_list(diagram.unused)}'
    top = nodes[diagram.top.name]
    repaired = [node for node in nodes.values() if node.is_repaired]
    if repaired and not top.is_repaired and top.life:
        lacking = (leaf.name for leaf in top.leaves() if not leaf.is_repaired)
        yield (
            f'no MTTR for: {name_list(lacking)}. So "{top.name}" is evaluated without repair, '
            "and each wholly repaired member enters with exp(-t / MTBF)"
        )
    often_down = [
        f"{node.name} ({100 * math.exp(node.steady.log_down):.3g}%)"
        for node in reversed(repaired)
        if node.steady and node.steady.log_down > _LOG_ONE_PERCENT + 1e-12
    ]
    if often_down:
        yield f"unavailability passes 1%, so R(t) = exp(-t / MTBF) and P(n) are rough for: {name_list(often_down)}"
    if worn := [node.name for node in repaired if isinstance(node.block.kind, Weibull)]:
        yield f"with repair, R(t) = exp(-t / MTBF) takes only the mean life, and not the wear, of: {name_list(worn)}"
    found = [warning for node in nodes.values() for warning in node.warnings]
    yield from found[:_MAX_BLOCK_WARNINGS]
    if len(found) > _MAX_BLOCK_WARNINGS:
        yield f"and {len(found) - _MAX_BLOCK_WARNINGS:,} more warnings about single blocks"
