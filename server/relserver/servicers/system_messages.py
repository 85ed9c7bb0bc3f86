"""Between the messages of system.proto and the dataclasses of `relserver.system`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from relapi.v1 import system_pb2 as pb
from relserver.errors import InputError
from relserver.system import model
from relserver.system.results import BlockResult, Mission, Weaknesses
from relserver.system.validation import check_block_count, check_evaluation, check_options

Expand = Callable[[pb.Block], Sequence[model.Block]]
"""Turns a `board` or `record` leaf into the block of that name, followed by any blocks that it mentions."""


def system_from_message(message: pb.System, expand: Expand) -> model.System:
    """The system of a request. `evaluate` checks it.

    The blocks from `expand` carry their own MTTR. The first gets the message's other options.
    """
    check_block_count(len(message.blocks))
    blocks: list[model.Block] = []
    for block in message.blocks:
        if block.WhichOneof("kind") in ("board", "record"):
            # `expand` takes the MTTR as sound. Whether beta and crews apply depends on what the file holds.
            check_options(replace(_block(block, model.NoRate("")), beta=None, crews=None))
            first, *others = expand(block)
            blocks += [_block(block, first.kind, first), *others]
        else:
            blocks.append(_block(block, _kind(block)))
    return model.System(tuple(blocks), message.top)


def _block(message: pb.Block, kind: model.Group | model.Leaf, expanded: model.Block | None = None) -> model.Block:
    given_mttr_hours = message.mttr_hours if message.HasField("mttr_hours") else None
    return model.Block(
        message.name,
        kind,
        mttr_hours=expanded.mttr_hours if expanded else given_mttr_hours,
        shared=message.shared,
        beta=message.beta if message.HasField("beta") else None,
        crews=message.crews if message.HasField("crews") else None,
        cost=message.cost if message.HasField("cost") else None,
    )


def _kind(block: pb.Block) -> model.Group | model.Leaf:
    match block.WhichOneof("kind"):
        case "series":
            return model.Series(_members(block.series.members))
        case "parallel":
            return model.Parallel(_members(block.parallel.members))
        case "k_of_n":
            return model.KOfN(block.k_of_n.k, _members(block.k_of_n.members))
        case "standby":
            standby = block.standby
            switch = standby.switch_probability if standby.HasField("switch_probability") else 1.0
            return model.Standby(_members(standby.members), switch, standby.dormant_factor)
        case "markov":
            arrows = (model.Transition(t.from_state, t.to_state, t.rate_per_hour) for t in block.markov.transitions)
            return model.Markov(block.markov.start, tuple(block.markov.up), tuple(arrows))
        case "mtbf_hours":
            return model.ConstantRate.from_mtbf(block.mtbf_hours)
        case "failure_rate_fpmh":
            return model.ConstantRate(block.failure_rate_fpmh)
        case "reliability":
            return model.FixedReliability(block.reliability)
        case "availability":
            return model.FixedAvailability(block.availability)
        case "weibull" if block.weibull.shape == 1 and block.weibull.scale_hours > 0:
            return model.ConstantRate.from_mtbf(block.weibull.scale_hours, "weibull")
        case "weibull":
            return model.Weibull(block.weibull.scale_hours, block.weibull.shape)
    raise InputError(f'block "{block.name}" needs members, a BOM, or a figure such as an MTBF', "system.blocks.kind")


def _members(members: Iterable[pb.Member]) -> tuple[model.Member, ...]:
    return tuple(model.Member(member.name, member.count if member.HasField("count") else 1) for member in members)


def evaluation_from_message(message: pb.Evaluation) -> model.Evaluation:
    """The evaluation of a request, checked, with the defaults filled in."""
    if message.method not in (pb.METHOD_UNSPECIFIED, pb.METHOD_EXACT, pb.METHOD_CLASSIC):
        raise InputError(f"method {message.method} is unknown: use exact or classic", "evaluation.method")
    default = model.Evaluation()
    evaluation = model.Evaluation(
        times_hours=tuple(message.times_hours) or default.times_hours,
        failures=message.failures if message.HasField("failures") else default.failures,
        method="classic" if message.method == pb.METHOD_CLASSIC else "exact",
        mttr_hours=message.mttr_hours if message.HasField("mttr_hours") else None,
        no_repair=message.no_repair,
        importance=message.importance,
        target_reliability=message.target_reliability if message.HasField("target_reliability") else None,
    )
    check_evaluation(evaluation)
    return evaluation


def evaluation_to_message(evaluation: model.Evaluation) -> pb.Evaluation:
    """The evaluation as it was carried out."""
    return pb.Evaluation(
        times_hours=evaluation.times_hours,
        failures=evaluation.failures,
        method=pb.METHOD_CLASSIC if evaluation.method == "classic" else pb.METHOD_EXACT,
        mttr_hours=evaluation.mttr_hours,
        no_repair=evaluation.no_repair,
        importance=evaluation.importance,
        target_reliability=evaluation.target_reliability,
    )


_OPTIONAL_FIGURES = (
    "failure_rate_fpmh",
    "mtbf_hours",
    "mttr_hours",
    "mttf_hours",
    "availability",
    "unavailability",
    "downtime_hours_per_year",
    "first_failure_hours",
    "classic_mtbf_hours",
    "classic_mttf_hours",
    "longest_mission_hours",
)


def result_to_message(result: BlockResult) -> pb.BlockResult:
    """A block's figures, with those of the blocks below it."""
    message = pb.BlockResult()
    _fill(message, result)
    return message


def _fill(message: pb.BlockResult, result: BlockResult) -> None:
    """Fills in place, since building from the leaves up would copy each member once for each level above it."""
    message.name, message.kind, message.count, message.k = result.name, result.kind, result.count, result.k
    message.shared, message.is_upper_bound, message.is_exact = result.shared, result.is_upper_bound, result.is_exact
    for name in _OPTIONAL_FIGURES:
        if (value := getattr(result, name)) is not None:
            setattr(message, name, value)
    message.absent.update(result.absent)
    message.approximations.update(result.approximations)
    message.state_probabilities.update(result.state_probabilities or {})
    message.missions.extend(map(_mission, result.missions))
    for member in result.members:
        _fill(message.members.add(), member)


def _mission(mission: Mission) -> pb.Mission:
    return pb.Mission(
        time_hours=mission.time_hours,
        reliability=mission.reliability,
        unreliability=mission.unreliability,
        equivalent_mtbf_hours=mission.equivalent_mtbf_hours,
        failure_probabilities=mission.failure_probabilities,
        reliability_from_new=mission.reliability_from_new,
        availability_from_new=mission.availability_from_new,
        state_probabilities=mission.state_probabilities,
    )


def weaknesses_to_message(weaknesses: Weaknesses) -> pb.Weaknesses:
    """Where a system is best improved."""
    return pb.Weaknesses(
        measure=weaknesses.measure,
        weakest_link=weaknesses.weakest_link,
        blocks=[
            pb.Importance(
                name=block.name,
                path=block.path,
                is_leaf=block.is_leaf,
                birnbaum=block.birnbaum,
                criticality=block.criticality,
                failure_share=block.failure_share,
                downtime_share=block.downtime_share,
                with_spare=result_to_message(block.with_spare) if block.with_spare else None,
            )
            for block in weaknesses.blocks
        ],
        single_points_of_failure=weaknesses.single_points_of_failure,
        cut_sets=[
            pb.CutSet(members=[pb.Member(name=member.name, count=member.count) for member in cut_set])
            for cut_set in weaknesses.cut_sets
        ],
        cut_sets_truncated=weaknesses.cut_sets_truncated,
        absent=weaknesses.absent,
    )
