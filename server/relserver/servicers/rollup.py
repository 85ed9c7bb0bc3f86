"""The Rollup call, which batches also make."""

from dataclasses import replace

from relapi.v1.board_pb2 import Detail
from relapi.v1.prediction_pb2 import RollupRequest, RollupResponse
from relparts.store import Store
from relserver.errors import InputError
from relserver.servicers import system_messages
from relserver.servicers.resolving import Resolver
from relserver.system import evaluate, model


def check_detail(detail: Detail.ValueType) -> None:
    if detail not in Detail.values():
        raise InputError(f"detail {detail} is unknown: use one of {', '.join(Detail.keys())}", "detail")


def rollup(store: Store, request: RollupRequest) -> RollupResponse:
    check_detail(request.detail)
    evaluation = system_messages.evaluation_from_message(request.evaluation)
    resolver = Resolver(store)
    resolved = resolver.resolve(request.system, request.conditions)
    outcome = evaluate(resolved.system, evaluation)
    response = RollupResponse(
        warnings=[*resolved.warnings, *outcome.warnings],
        evaluation=system_messages.evaluation_to_message(evaluation),
        provenance=resolver.provenance,
    )
    response.system.CopyFrom(system_messages.result_to_message(outcome.system))
    if outcome.weaknesses:
        response.weaknesses.CopyFrom(system_messages.weaknesses_to_message(outcome.weaknesses))
    for board in resolved.boards:
        board.fill(response.boards.add(), request.detail)
    if response.boards and response.system.HasField("mtbf_hours"):
        _add_class_range(response, resolved.system, evaluation)
    return response


def _add_class_range(response: RollupResponse, system: model.System, evaluation: model.Evaluation) -> None:
    """Evaluates the system again with every board at each end of its own range."""
    uncertain = {board.name: board for board in response.boards if board.mtbf_low_hours < board.mtbf_high_hours}
    brief = replace(evaluation, failures=0, importance=False, target_reliability=None, brief=True)
    for end in ("mtbf_low_hours", "mtbf_high_hours"):
        mtbf_hours: float | None = response.system.mtbf_hours
        if uncertain:
            leaves = {name: model.ConstantRate.from_mtbf(getattr(board, end)) for name, board in uncertain.items()}
            blocks = tuple(replace(block, kind=leaves.get(block.name, block.kind)) for block in system.blocks)
            mtbf_hours = evaluate(replace(system, blocks=blocks), brief).system.mtbf_hours
        if mtbf_hours is not None:
            setattr(response, end, mtbf_hours)
