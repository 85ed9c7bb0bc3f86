"""Between the planning messages of analysis.proto and `relserver.planning`."""

from dataclasses import asdict
from typing import Any

from google.protobuf.message import Message

from relapi.v1 import analysis_pb2 as pb
from relapi.v1 import system_pb2
from relparts.store import Store
from relserver.planning.allocation import allocate
from relserver.planning.goal import Target
from relserver.planning.redundancy import Brief, Change, optimize
from relserver.planning.spares import Fleet, size_spares
from relserver.servicers.resolving import resolve
from relserver.servicers.system_messages import evaluation_from_message, result_to_message
from relserver.system.model import System

_GROUP_KINDS = ("series", "parallel", "k_of_n", "standby")


def optimize_response(store: Store, request: pb.OptimizeRequest) -> pb.OptimizeResponse:
    evaluation = evaluation_from_message(request.evaluation)
    target = Target(**_given(request.target)) if request.target.ListFields() else None
    brief = Brief(target, **_given(request, "budget", "maximize", "max_spares"))
    resolved = resolve(store, request.system, request.conditions)
    plan = optimize(resolved.system, evaluation, brief)
    return pb.OptimizeResponse(
        cost=plan.cost,
        base_cost=plan.base_cost,
        is_met=not plan.reason,
        reason=plan.reason,
        is_proven=plan.is_proven,
        measure=plan.measure,
        changes=map(_change, plan.changes),
        steps=[
            pb.Step(change=_change(change) if change else None, cost=cost, value=value, complement=complement)
            for change, cost, value, complement in plan.steps
        ],
        system=result_to_message(plan.system),
        base=result_to_message(plan.base),
        definition=_definition(request.system, resolved.system, plan.definition),
        warnings=[*resolved.warnings, *plan.warnings],
    )


def allocate_response(store: Store, request: pb.AllocateRequest) -> pb.AllocateResponse:
    evaluation = evaluation_from_message(request.evaluation)
    resolved = resolve(store, request.system, request.conditions)
    by = request.by or "rate"
    allocation = allocate(resolved.system, evaluation, Target(**_given(request.target)), by)
    return pb.AllocateResponse(
        shares=[pb.Share(**share._asdict()) for share in allocation.shares],
        reason=allocation.reason,
        by=by,
        allocated=result_to_message(allocation.allocated) if allocation.allocated else None,
        predicted=result_to_message(allocation.predicted),
        warnings=[*resolved.warnings, *allocation.warnings],
    )


def spares_response(store: Store, request: pb.SizeSparesRequest) -> pb.SizeSparesResponse:
    fleet = Fleet(**_given(request, "fleet", "period_hours", "confidence", "duty"))
    resolved = resolve(store, request.system, request.conditions)
    provision = size_spares(resolved.system, fleet)
    return pb.SizeSparesResponse(
        stocks=[pb.Stock(**stock._asdict()) for stock in provision.stocks],
        joint_confidence=provision.joint_confidence,
        cost=provision.cost,
        is_exact=not provision.caveats,
        warnings=[*resolved.warnings, *provision.caveats],
        **asdict(fleet),
    )


def _given(message: Message, *names: str) -> dict[str, Any]:
    """The fields that are set: all, or those named."""
    return {field.name: value for field, value in message.ListFields() if not names or field.name in names}


def _change(change: Change) -> pb.Change:
    return pb.Change(**change._asdict())


def _definition(request: system_pb2.System, given: System, design: System) -> system_pb2.System:
    """The request's system with the design's changes, so that BOMs and records stay what they were."""
    definition = system_pb2.System(blocks=request.blocks, top=design.top)
    messages = {block.name: block for block in definition.blocks}
    before = {block.name: block for block in given.blocks}
    for block in design.blocks:
        if block == before.get(block.name):
            continue
        if block.name not in before:
            messages[block.name] = definition.blocks.add(name=block.name, parallel=system_pb2.Group())
        message = messages[block.name]
        message.shared = block.shared
        if (kind := message.WhichOneof("kind")) in _GROUP_KINDS:
            members = getattr(message, kind).members
            del members[:]
            members.extend(system_pb2.Member(name=member.name, count=member.count) for member in block.members)
    return definition
