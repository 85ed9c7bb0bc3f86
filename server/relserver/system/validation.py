"""Checks a system and an evaluation. Each error names the block, the value and the request's field."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from relserver.errors import InputError, LimitError
from relserver.system import limits
from relserver.system.model import (
    Block,
    ConstantRate,
    Evaluation,
    FixedAvailability,
    FixedReliability,
    Group,
    KOfN,
    Markov,
    Parallel,
    Series,
    Standby,
    System,
    Weibull,
)

_NAMES_SHOWN = 10


@dataclass(frozen=True, slots=True)
class Diagram:
    """A checked system."""

    blocks: tuple[Block, ...]
    """The top and the blocks below it, each after its members."""
    unused: tuple[str, ...]

    @property
    def top(self) -> Block:
        """The block that stands for the system."""
        return self.blocks[-1]


def name_list(names: Iterable[str]) -> str:
    """Names for a message, cut short where there are many.

    >>> name_list("abcdefghijkl")
    'a, b, c, d, e, f, g, h, i, j and 2 more'
    """
    names = list(names)
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")


def block_error(block: Block, field: str, problem: str, error: type[InputError] = InputError) -> InputError:
    """The error for a problem with one field of a block."""
    return error(f'block "{block.name}": {problem}', f"system.blocks.{field}")


def check_block_count(count: int) -> None:
    """Refuse a system with no blocks, or too many."""
    if count == 0:
        raise InputError("the system has no blocks", "system.blocks")
    if count > limits.MAX_BLOCKS:
        raise LimitError(f"the system has {count:,} blocks; the limit is {limits.MAX_BLOCKS:,}", "system.blocks")


def check_system(system: System) -> Diagram:
    """The blocks in use, in an order in which they can be evaluated."""
    check_block_count(len(system.blocks))
    by_name = {block.name: block for block in system.blocks}
    mentioned = [member.name for block in system.blocks for member in block.members]
    if len(mentioned) > limits.MAX_MENTIONS:
        problem = f"the groups list {len(mentioned):,} members; the limit is {limits.MAX_MENTIONS:,}"
        raise LimitError(problem, "system.blocks")
    for block in system.blocks:
        _check_name(block.name, "system.blocks.name")
        if by_name[block.name] is not block:
            raise block_error(block, "name", "two blocks have this name")
        _check_kind(block, by_name)
        check_options(block)
    everything = members_first(by_name, by_name)  # finds a loop anywhere, which would otherwise hide the top
    top = _find_top(system, by_name, set(mentioned))
    used = members_first([top], by_name) if system.top else everything
    return Diagram(tuple(used.values()), tuple(name for name in by_name if name not in used))


def _check_name(name: str, field: str) -> None:
    if not name.strip():
        raise InputError("every block and every state needs a name", field)
    if len(name) > limits.MAX_NAME_LENGTH:
        raise LimitError(f'the name "{name[:40]}..." is longer than {limits.MAX_NAME_LENGTH} characters', field)


def _suggestion(name: str, names: Iterable[str]) -> str:
    import difflib

    by_folded = {known.casefold(): known for known in names}
    near = difflib.get_close_matches(name[: limits.MAX_NAME_LENGTH].casefold(), by_folded, n=1)
    return f'; did you mean "{by_folded[near[0]]}"?' if near else ""


def _find_top(system: System, by_name: Mapping[str, Block], mentioned: set[str]) -> str:
    if system.top:
        if system.top not in by_name:
            raise InputError(f'top "{system.top}" is not a block{_suggestion(system.top, by_name)}', "system.top")
        return system.top
    tops = [name for name in by_name if name not in mentioned]
    if len(tops) > 1:
        raise InputError(
            f"several blocks are members of no other: {name_list(tops)}. Put them in a group, or name one as the top",
            "system.top",
        )
    return tops[0]


def members_first(roots: Iterable[str], by_name: Mapping[str, Block]) -> dict[str, Block]:
    """The roots and the blocks below them, each after its members. Refuses loops and too deep a nesting."""
    depths: dict[str, int] = {}
    trail: list[str] = []

    def visit(name: str) -> int:
        depth = 1
        if members := by_name[name].members:
            if name in trail:
                loop = trail[trail.index(name) :]
                shown = loop if len(loop) <= _NAMES_SHOWN else [*loop[:_NAMES_SHOWN], "..."]
                problem = f"it contains itself, in the loop {' -> '.join([*shown, name])}"
                raise block_error(by_name[name], "members", problem)
            trail.append(name)
            if len(trail) < limits.MAX_DEPTH:
                depth += max([depths.get(member.name) or visit(member.name) for member in members])
            if len(trail) + max(depth - 1, 1) > limits.MAX_DEPTH:
                problem = f"the blocks below it are nested more than {limits.MAX_DEPTH} deep"
                raise block_error(by_name[trail[0]], "members", problem, LimitError)
            trail.pop()
        depths[name] = depth
        return depth

    for root in roots:
        if root not in depths:
            visit(root)
    return {name: by_name[name] for name in depths}


def _size_problem(word: str, value: float) -> str:
    if limits.SMALLEST <= value <= limits.LARGEST:
        return ""
    if 0 < value < float("inf"):
        return f"{word} {value:.12g} must be between {limits.SMALLEST:g} and {limits.LARGEST:g}"
    return f"{word} {value:.12g} must be a finite number above 0"


def _check_size(block: Block, field: str, word: str, value: float) -> None:
    if not limits.SMALLEST <= value <= limits.LARGEST:
        raise block_error(block, field, _size_problem(word, value))


def _check_share(block: Block, field: str, word: str, value: float) -> None:
    if not 0 <= value <= 1:
        raise block_error(block, field, f"{word} {value:.12g} must be between 0 and 1")


def _check_kind(block: Block, by_name: Mapping[str, Block]) -> None:
    match kind := block.kind:
        case ConstantRate():
            if kind.given_mtbf_hours is None:
                _check_size(block, "failure_rate_fpmh", "failure rate (fpmh)", kind.rate_fpmh)
            else:
                _check_size(block, "mtbf_hours", "mtbf", kind.given_mtbf_hours)
        case Series() | Parallel() | KOfN() | Standby():
            _check_group(block, kind, by_name)
        case FixedReliability():
            _check_share(block, "reliability", "reliability", kind.probability)
        case FixedAvailability():
            _check_share(block, "availability", "availability", kind.probability)
        case Weibull():
            _check_size(block, "weibull.scale_hours", "weibull scale", kind.scale_hours)
            if not limits.SMALLEST_SHAPE <= kind.shape <= limits.LARGEST_SHAPE:
                span = f"{limits.SMALLEST_SHAPE:g} and {limits.LARGEST_SHAPE:g}"
                raise block_error(block, "weibull.shape", f"weibull shape {kind.shape:.12g} must be between {span}")
        case Markov():
            _check_markov(block, kind)


def _check_group(block: Block, group: Group, by_name: Mapping[str, Block]) -> None:
    if not group.members:
        raise block_error(block, "members", "it has no members")
    units = 0
    for member in group.members:
        units += member.count
        if member.name not in by_name:
            problem = f'member "{member.name}" is not a block{_suggestion(member.name, by_name)}'
            raise block_error(block, "members.name", problem)
        if member.count < 1:
            raise block_error(block, "members.count", f'the count {member.count} of "{member.name}" must be 1 or more')
    if units > limits.MAX_UNITS:
        problem = f"it has {units:,} members; the limit is {limits.MAX_UNITS:,}"
        raise block_error(block, "members.count", problem, LimitError)
    if isinstance(group, KOfN) and not 1 <= group.k <= units:
        raise block_error(block, "k_of_n.k", f"k = {group.k} must be between 1 and the number of members, {units}")
    if isinstance(group, Standby):
        _check_share(block, "standby.switch_probability", "switch", group.switch_probability)
        _check_share(block, "standby.dormant_factor", "dormant factor", group.dormant_factor)


def _check_markov(block: Block, markov: Markov) -> None:
    states = dict.fromkeys(name for arrow in markov.transitions for name in (arrow.from_state, arrow.to_state))
    if not states:
        raise block_error(block, "markov.transitions", "it has no transitions")
    if len(states) > limits.MAX_MARKOV_STATES or len(markov.transitions) > limits.MAX_TRANSITIONS:
        problem = (
            f"it has {len(states):,} states and {len(markov.transitions):,} transitions; "
            f"the limits are {limits.MAX_MARKOV_STATES:,} and {limits.MAX_TRANSITIONS:,}"
        )
        raise block_error(block, "markov.transitions", problem, LimitError)
    for state in states:
        _check_name(state, "system.blocks.markov.transitions")
    for arrow in markov.transitions:
        which = f'from "{arrow.from_state}" to "{arrow.to_state}"'
        if arrow.from_state == arrow.to_state:
            raise block_error(block, "markov.transitions", f"the transition {which} must lead to another state")
        _check_size(block, "markov.transitions.rate_per_hour", f"{which}, the rate", arrow.rate_per_hour)
    for field, state in (("start", markov.start), *(("up", state) for state in markov.up)):
        if state not in states:
            problem = f'{field} state "{state}" is in no transition{_suggestion(state, states)}'
            raise block_error(block, f"markov.{field}", problem)
    if markov.start not in markov.up:
        raise block_error(block, "markov.start", f'start state "{markov.start}" must be one of the up states')


def check_options(block: Block) -> None:
    """Refuse an MTTR, beta, number of crews or cost that is out of range or means nothing on this kind of block."""
    kind = block.kind
    if block.mttr_hours is not None:
        _check_size(block, "mttr_hours", "mttr", block.mttr_hours)
    if block.mttr_hours is not None and type(kind) is not ConstantRate:
        given = f"mttr {block.mttr_hours:.12g}"
        if isinstance(kind, Group):
            raise block_error(block, "mttr_hours", f"{given} belongs on its leaves: a group's MTTR follows from theirs")
        if isinstance(kind, Markov):
            raise block_error(block, "mttr_hours", f"{given} does not apply: write the repair as a transition")
        if isinstance(kind, FixedReliability):
            raise block_error(block, "mttr_hours", f"{given} needs an MTBF or a rate, not a plain reliability")
        if isinstance(kind, FixedAvailability) and not limits.SMALLEST <= kind.probability < 1:
            raise block_error(block, "availability", f"with {given}, the availability must be above 0 and below 1")
    if block.beta is not None:
        _check_share(block, "beta", "beta", block.beta)
        if not isinstance(kind, Parallel | KOfN | Standby):
            raise block_error(block, "beta", f"beta {block.beta:.12g} belongs on a parallel, K-of-N or standby group")
    if block.crews is not None:
        if block.crews < 1:
            raise block_error(block, "crews", f"crews {block.crews} must be 1 or more")
        if not isinstance(kind, Group):
            raise block_error(block, "crews", f"crews {block.crews} belongs on a group, not on a leaf")
    if block.cost is not None and not 0 <= block.cost <= limits.LARGEST:
        raise block_error(block, "cost", f"cost {block.cost:.12g} must be a finite number, 0 or more")


def check_evaluation(evaluation: Evaluation) -> None:
    """Refuse times, counts and probabilities that are out of range."""
    times = evaluation.times_hours
    if not 1 <= len(times) <= limits.MAX_TIMES:
        raise LimitError(f"{len(times):,} times: give from 1 to {limits.MAX_TIMES:,}", "evaluation.times_hours")
    for hours in times:
        if problem := _size_problem("time", hours):
            raise InputError(problem, "evaluation.times_hours")
    if not 0 <= evaluation.failures <= limits.MAX_FAILURES:
        error = InputError if evaluation.failures < 0 else LimitError
        problem = f"failures {evaluation.failures} must be between 0 and {limits.MAX_FAILURES:,}"
        raise error(problem, "evaluation.failures")
    if evaluation.mttr_hours is not None and (problem := _size_problem("mttr", evaluation.mttr_hours)):
        raise InputError(problem, "evaluation.mttr_hours")
    target = evaluation.target_reliability
    if target is not None and not 0 < target < 1:
        problem = f"target reliability {target:.12g} must be above 0 and below 1"
        raise InputError(problem, "evaluation.target_reliability")
