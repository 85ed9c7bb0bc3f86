"""DiffService: two revisions, rated against one state of the parts library."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import grpc
from google.protobuf.json_format import MessageToDict

from relapi.v1 import diff_pb2 as pb
from relapi.v1 import diff_pb2_grpc, rating_pb2, system_pb2
from relapi.v1.board_pb2 import LineStatus
from relparts.store import Store
from relserver.board.prediction import RatedBoard
from relserver.diff.blocks import BlockChange, diff_blocks
from relserver.diff.boards import BoardChange, diff_boards
from relserver.diff.differences import Difference, Properties, differences
from relserver.diff.lines import LineChange, Units
from relserver.diff.movement import movement
from relserver.errors import InputError
from relserver.servicers.resolving import Resolver
from relserver.servicers.settings_messages import distinct
from relserver.servicers.system_messages import evaluation_from_message, result_to_message
from relserver.system import evaluate
from relserver.system.model import MILLION_HOURS, Evaluation, System
from relserver.system.results import BlockResult


class _Revision(NamedTuple):
    system: System
    boards: Mapping[str, RatedBoard]
    conditions: Mapping[str, Properties]
    result: BlockResult
    warnings: list[str]
    used: list[rating_pb2.Conditions]


class DiffServicer(diff_pb2_grpc.DiffServiceServicer):
    def __init__(self, store: Store) -> None:
        self._store = store

    def Diff(self, request: pb.DiffRequest, context: grpc.ServicerContext) -> pb.DiffResponse:
        evaluation = replace(evaluation_from_message(request.evaluation), importance=False)
        resolver = Resolver(self._store)
        old = _revision("old", resolver, request.old_system, request.conditions, evaluation)
        new = _revision("new", resolver, request.new_system, request.conditions, evaluation)
        boards = diff_boards(old.boards, new.boards)
        renames = {board.old_name: board.new_name for board in boards if board.old_name and board.new_name}
        blocks = diff_blocks(old.system, new.system, renames, evaluation)
        blocks.sort(key=lambda block: movement(old.result, block.alone).size if block.alone else (), reverse=True)
        return pb.DiffResponse(
            old_system=result_to_message(old.result),
            new_system=result_to_message(new.result),
            change=_movement(old.result, new.result),
            blocks=[_block_change(block, old.result) for block in blocks],
            boards=[_board_change(board, old, new) for board in boards],
            warnings=_warnings(old.warnings, new.warnings),
            provenance=resolver.provenance,
            conditions=distinct(old.used + new.used),
        )


def _revision(
    side: str, resolver: Resolver, system: system_pb2.System, conditions: rating_pb2.Conditions, evaluation: Evaluation
) -> _Revision:
    """An error says which revision is at fault, unless it is in the settings of both."""
    try:
        resolved = resolver.resolve(system, conditions)
        outcome = evaluate(resolved.system, evaluation)
    except InputError as error:
        if error.field.startswith(("conditions", "evaluation")):
            raise
        within = error.field.removeprefix("system") if error.field.startswith("system") else ""
        raise type(error)(f"{side} revision: {error}", f"{side}_system{within}") from None
    boards = {board.name: board.rated for board in resolved.boards}
    settings = {board.name: _settings(board.conditions) for board in resolved.boards}
    result = replace(outcome.system, members=())
    used = [board.conditions for board in resolved.boards]
    return _Revision(resolved.system, boards, settings, result, [*resolved.warnings, *outcome.warnings], used)


def _settings(conditions: rating_pb2.Conditions) -> Properties:
    fields = MessageToDict(conditions, preserving_proto_field_name=True)
    return {k: v if isinstance(v, str | float) else json.dumps(v, sort_keys=True) for k, v in fields.items()}


def _warnings(old: list[str], new: list[str]) -> list[str]:
    both = set(old) & set(new)
    only_old = [f"old: {text}" for text in old if text not in both]
    return only_old + [text if text in both else f"new: {text}" for text in new]


def _kind(is_in_old: object, is_in_new: object) -> pb.ChangeKind.ValueType:
    return pb.CHANGE_KIND_ADDED if not is_in_old else pb.CHANGE_KIND_CHANGED if is_in_new else pb.CHANGE_KIND_REMOVED


def _movement(old: BlockResult, new: BlockResult) -> pb.Movement:
    return pb.Movement(**movement(old, new)._asdict())


def _differences(found: Iterable[Difference]) -> list[pb.Difference]:
    return [pb.Difference(property=name, old_text=old, new_text=new) for name, old, new in found]


def _block_change(change: BlockChange, old: BlockResult) -> pb.BlockChange:
    return pb.BlockChange(
        kind=_kind(change.is_in_old, change.is_in_new),
        name=change.name,
        differences=_differences(change.differences),
        effect=_movement(old, change.alone) if change.alone else None,
        no_effect_reason=change.no_effect_reason,
    )


def _board_change(change: BoardChange, old: _Revision, new: _Revision) -> pb.BoardChange:
    kind = _kind(change.old_name, change.new_name)
    settings: tuple[Difference, ...] = ()
    if change.old_name and change.new_name:
        settings = differences(old.conditions[change.old_name], new.conditions[change.new_name])
        kind = kind if settings or change.lines else pb.CHANGE_KIND_UNCHANGED
    return pb.BoardChange(
        kind=kind,
        old_board=_board_revision(change.old_name, old.boards[change.old_name]) if change.old_name else None,
        new_board=_board_revision(change.new_name, new.boards[change.new_name]) if change.new_name else None,
        failure_rate_change_fpmh=change.rate_change_fpmh,
        lines=map(_line_change, change.lines),
        conditions=_differences(settings),
    )


def _board_revision(name: str, board: RatedBoard) -> pb.BoardRevision:
    return pb.BoardRevision(
        name=name,
        failure_rate_fpmh=board.rate_fpmh,
        mtbf_hours=MILLION_HOURS / board.rate_fpmh if board.rate_fpmh else None,
        unrated_lines=board.unrated_lines,
    )


def _line_change(change: LineChange) -> pb.LineChange:
    return pb.LineChange(
        kind=_kind(change.old, change.new),
        old_line=_line_revision(change.old) if change.old else None,
        new_line=_line_revision(change.new) if change.new else None,
        differences=_differences(change.differences),
        failure_rate_change_fpmh=change.rate_change_fpmh,
    )


def _line_revision(units: Units) -> pb.LineRevision:
    part = units.part
    return pb.LineRevision(
        rows=units.rows,
        designators=units.designators,
        quantity=units.quantity,
        status=LineStatus.Value(f"LINE_STATUS_{part.status.upper()}"),
        value=part.value,
        footprint=part.footprint,
        mpn=part.mpn,
        description=part.description,
        part_class=part.class_id,
        is_assumed=part.is_assumed,
        unit_failure_rate_fpmh=part.unit_rate_fpmh,
    )
