"""The Series, Parallel and KOfN calls: elements are joined into one definition, which is then evaluated."""

from collections.abc import Iterable, MutableSequence, Sequence
from dataclasses import replace

from relapi.v1 import prediction_pb2 as pb
from relapi.v1.board_pb2 import DETAIL_SUMMARY
from relapi.v1.system_pb2 import Block, BlockResult, Member, System
from relparts.store import Store
from relserver.board.blocks import unique_name
from relserver.errors import InputError, LimitError
from relserver.servicers.bom_messages import stem
from relserver.servicers.resolving import Resolver
from relserver.servicers.settings_messages import overlay
from relserver.servicers.system_messages import evaluation_from_message, result_to_message
from relserver.system import evaluate, model
from relserver.system.validation import check_system

MAX_RUNNING_ELEMENTS = 200
_GROUPS = ("series", "parallel", "k_of_n", "standby")

Request = pb.SeriesRequest | pb.ParallelRequest | pb.KOfNRequest
Response = pb.SeriesResponse | pb.ParallelResponse | pb.KOfNResponse


def combine(store: Store, request: Request, response: Response) -> None:
    evaluation = evaluation_from_message(request.evaluation)
    wants_running = not isinstance(request, pb.KOfNRequest) and request.running
    if not request.elements:
        raise InputError("give at least one element", "elements")
    if wants_running and len(request.elements) > MAX_RUNNING_ELEMENTS:
        count = len(request.elements)
        raise LimitError(f"running figures for {count} elements is over the limit of {MAX_RUNNING_ELEMENTS}", "running")
    resolver = Resolver(store)
    resolver.rater(request.conditions)  # so that bad conditions are not blamed on a block
    definition = response.definition
    response.warnings.extend(_define(definition, request, resolver))
    resolved = resolver.resolve(definition, request.conditions)
    outcome = evaluate(resolved.system, evaluation)
    response.system.CopyFrom(result_to_message(outcome.system))
    response.warnings.extend([*resolved.warnings, *outcome.warnings])
    for board in resolved.boards:
        board.fill(response.boards.add(), DETAIL_SUMMARY)
    if wants_running and not isinstance(response, pb.KOfNResponse):
        response.running.extend(_running(resolved.system, replace(evaluation, brief=True, importance=False)))


def _members(block: Block) -> MutableSequence[Member]:
    kind = block.WhichOneof("kind")
    members: MutableSequence[Member] = getattr(block, kind).members if kind and kind in _GROUPS else []
    return members


def _define(definition: System, request: Request, resolver: Resolver) -> list[str]:
    """Fill in the definition, and give the warnings about it."""
    blocks: dict[str, Block] = {}
    members, warnings = [], []
    for index, element in enumerate(request.elements):
        own = _own_system(element, index, request, resolver)
        for block in own.blocks:
            _settle(block, request)
        shared = [(block.name, block) for block in own.blocks if block.shared and block.name in blocks]
        members.append(Member(name=_merge(blocks, own), count=element.count if element.HasField("count") else 1))
        warnings += [
            f'the shared block "{name}" differs between the elements, so "{block.name}" counts as another unit'
            for name, block in shared
            if block.name != name
        ]
    top = Block()
    if isinstance(request, pb.KOfNRequest):
        top.k_of_n.k = request.k
        top.k_of_n.members.extend(members)
    else:
        (top.series if isinstance(request, pb.SeriesRequest) else top.parallel).members.extend(members)
    top.name = definition.top = unique_name(request.name or str(top.WhichOneof("kind")), set(blocks))
    definition.blocks.extend([top, *blocks.values()])
    return warnings


def _own_system(element: pb.Element, index: int, request: Request, resolver: Resolver) -> System:
    """A checked copy of an element, as a system whose top is named."""
    field = f"elements[{index}]"
    if element.HasField("block"):
        if _members(element.block):
            raise InputError(f"element {index + 1} has members: give a group as a definition", f"{field}.block")
        system = System(blocks=[element.block])
        leaf = system.blocks[0]
        leaf.name = system.top = leaf.name or stem(leaf.board.bom.name) or f"element {index + 1}"
        return system
    if not element.definition.blocks:
        raise InputError(f"element {index + 1} needs a block or a definition", field)
    try:
        top = check_system(resolver.resolve(element.definition, request.conditions).system).top
    except InputError as error:
        if not error.field.startswith("conditions"):
            error.field = f"{field}.definition"
        raise
    return System(blocks=element.definition.blocks, top=top.name)


def _settle(block: Block, request: Request) -> None:
    """Write the call's defaults into a leaf, so that it gives the same figures in a later call that has others."""
    kind = block.WhichOneof("kind")
    if kind == "board":
        block.board.conditions.CopyFrom(overlay(request.conditions, block.board.conditions))
        block.board.conditions.is_complete = True
    takes_default = kind in ("board", "mtbf_hours", "failure_rate_fpmh") and not block.HasField("mttr_hours")
    if takes_default and request.evaluation.HasField("mttr_hours"):
        block.mttr_hours = request.evaluation.mttr_hours


def _merge(blocks: dict[str, Block], own: System) -> str:
    """Add a system's blocks, and give its top's name. Equal blocks are kept once; others of one name are renamed."""
    users: dict[str, list[str]] = {}
    for block in own.blocks:
        for member in _members(block):
            users.setdefault(member.name, []).append(block.name)
    clashes = [block.name for block in own.blocks if blocks.get(block.name, block) != block]
    taken = {*blocks, *(block.name for block in own.blocks)} if clashes else set()
    renamed: dict[str, str] = {}
    for name in clashes:  # It grows, as a block that mentions a renamed one differs from its namesake too.
        if name not in renamed:
            renamed[name] = unique_name(name, taken)
            clashes += [user for user in users.get(name, ()) if user in blocks]
    for block in own.blocks:
        block.name = renamed.get(block.name, block.name)
        for member in _members(block):
            member.name = renamed.get(member.name, member.name)
        blocks[block.name] = block
    return renamed.get(own.top, own.top)


def _running(system: model.System, evaluation: model.Evaluation) -> Iterable[BlockResult]:
    blocks = {block.name: block for block in system.blocks}
    top = blocks[system.top]
    assert isinstance(top.kind, model.Series | model.Parallel)
    for count, last in enumerate(top.members, 1):
        first = replace(top, kind=replace(top.kind, members=top.members[:count]))
        result = result_to_message(evaluate(model.System(_below(first, blocks), top.name), evaluation).system)
        result.name, result.count = last.name, last.count
        yield result


def _below(top: model.Block, blocks: dict[str, model.Block]) -> tuple[model.Block, ...]:
    found = {top.name: top}
    waiting: Sequence[model.Member] = top.members
    while waiting:
        new = {member.name: blocks[member.name] for member in waiting if member.name not in found}
        found |= new
        waiting = [member for block in new.values() for member in block.members]
    return tuple(found.values())
