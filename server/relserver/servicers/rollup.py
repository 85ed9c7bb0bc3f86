"""The Rollup call, which batches also make."""

from relapi.v1.board_pb2 import Detail
from relapi.v1.prediction_pb2 import RollupRequest, RollupResponse
from relparts.store import Store
from relserver.errors import InputError
from relserver.servicers import system_messages
from relserver.servicers.resolving import Resolver
from relserver.system import evaluate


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
    return response
