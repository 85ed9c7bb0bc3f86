"""Gives the BOM and record leaves of a System message their figures."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from relapi.v1 import board_pb2, rating_pb2, system_pb2
from relparts.store import Store
from relserver.board.blocks import board_blocks
from relserver.board.digest import board_warnings
from relserver.board.parts import Rater, rater_for
from relserver.board.prediction import RatedBoard, predict_board
from relserver.board.settings import check_settings, idle_settings
from relserver.bom.model import Bom
from relserver.errors import InputError
from relserver.servicers.board_messages import fill_board, reading_to_message
from relserver.servicers.bom_messages import bom_from_message, stem
from relserver.servicers.settings_messages import filled_in, overlay, unchecked_settings
from relserver.servicers.system_messages import system_from_message
from relserver.system.model import Block, ConstantRate, System
from relserver.version import VERSION


@dataclass(frozen=True, slots=True)
class NamedBoard:
    """A rated board, under the name of its block."""

    name: str
    rated: RatedBoard
    conditions: rating_pb2.Conditions
    reading: board_pb2.Reading

    def fill(self, message: board_pb2.Board, detail: board_pb2.Detail.ValueType) -> None:
        message.name = self.name
        message.conditions.CopyFrom(self.conditions)
        message.reading.CopyFrom(self.reading)
        fill_board(message, self.rated, detail)


@dataclass(slots=True)
class Resolved:
    system: System = field(default_factory=lambda: System(()))
    boards: list[NamedBoard] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Resolver:
    """The work of one request. It sees one state of the parts library, and reads each BOM once."""

    def __init__(self, store: Store) -> None:
        self._handbook, self._library = store.handbook(), store.library()
        self._boms: dict[object, tuple[Bom, board_pb2.Reading]] = {}

    @property
    def provenance(self) -> board_pb2.Provenance:
        return board_pb2.Provenance(
            server_version=VERSION, data_version=self._handbook.version, library_version=self._library.version
        )

    def rater(self, conditions: rating_pb2.Conditions) -> Rater:
        return rater_for(self._handbook, self._library, check_settings(self._handbook, unchecked_settings(conditions)))

    def predict(self, message: board_pb2.Bom, conditions: rating_pb2.Conditions) -> tuple[list[NamedBoard], list[str]]:
        """The boards of one BOM under their own names, and the warnings about them."""
        rater = self.rater(conditions)
        bom, reading = self._read(message)
        effective = filled_in(self._handbook, conditions, rater.settings)
        boards = [NamedBoard(b.name, predict_board(rater, reading.file, b), effective, reading) for b in bom.boards]
        warnings = [*idle_settings(rater.settings), *bom.warnings]
        return boards, warnings + [warning for board in boards for warning in board_warnings(board.rated)]

    def _read(self, message: board_pb2.Bom) -> tuple[Bom, board_pb2.Reading]:
        sha256 = "" if message.lines else hashlib.sha256(message.content).hexdigest()
        options = (message.name, message.sheet, message.encoding, *sorted(message.columns.items()))
        key = (sha256 or message.SerializeToString(deterministic=True), options)
        if key not in self._boms:
            bom = bom_from_message(message)
            self._boms[key] = bom, reading_to_message(bom.reading, sha256)
        return self._boms[key]

    def resolve(
        self, system: system_pb2.System, conditions: rating_pb2.Conditions, forced: rating_pb2.Conditions | None = None
    ) -> Resolved:
        """`forced` overrides even the boards' own conditions."""
        resolved = Resolved()
        taken = {block.name for block in system.blocks}

        def expand(block: system_pb2.Block) -> Sequence[Block]:
            mttr_hours = block.mttr_hours if block.HasField("mttr_hours") else None
            if block.HasField("record"):
                return [_observed(block, mttr_hours, resolved.warnings)]
            own = overlay(conditions, block.board.conditions) if block.board.HasField("conditions") else conditions
            try:
                boards, warnings = self.predict(block.board.bom, overlay(own, forced) if forced else own)
            except InputError as error:
                if error.field.startswith("conditions") and block.board.HasField("conditions"):
                    raise type(error)(f'block "{block.name}": {error}', f"system.blocks.board.{error.field}") from None
                raise
            keep_names = block.name == stem(block.board.bom.name) and len(system.blocks) == 1
            made = board_blocks(block.name, [b.rated for b in boards], mttr_hours, taken, keep_names=keep_names)
            for name, board in zip(made.names, boards, strict=True):
                resolved.boards.append(NamedBoard(name, board.rated, board.conditions, board.reading))
            resolved.warnings += warnings + made.warnings
            return made.blocks

        if not any(block.HasField("board") for block in system.blocks):
            given = self.rater(overlay(conditions, forced) if forced else conditions).settings
            if given != self.rater(rating_pb2.Conditions()).settings:
                resolved.warnings.append(
                    "the system has no BOM, so the environment and other conditions change nothing"
                )
        resolved.system = system_from_message(system, expand)
        resolved.warnings = list(dict.fromkeys(resolved.warnings + _beyond_conditions(system.blocks, conditions)))
        return resolved


def resolve(store: Store, system: system_pb2.System, conditions: rating_pb2.Conditions) -> Resolved:
    return Resolver(store).resolve(system, conditions)


def _observed(block: system_pb2.Block, mttr_hours: float | None, warnings: list[str]) -> Block:
    from relserver.field import observe_leaf

    record = block.record
    observed = observe_leaf(record.name, record.content, record.unit, record.date_order)
    warnings += observed.warnings
    return Block(block.name, ConstantRate.from_mtbf(observed.mtbf_hours, "record"), mttr_hours or observed.mttr_hours)


def _beyond_conditions(blocks: Iterable[system_pb2.Block], conditions: rating_pb2.Conditions) -> list[str]:
    """A mission profile scales the known rates on a BOM, so users may expect it to scale other leaves too."""
    if not conditions.phases:
        return []
    names = [b.name for b in blocks if b.WhichOneof("kind") in ("mtbf_hours", "failure_rate_fpmh", "weibull", "record")]
    return [f"the mission profile applies to BOMs only, not to: {', '.join(names[:20])}"] if names else []
