"""A rated board as a Board message."""

from functools import lru_cache

from relapi.v1 import board_pb2 as pb
from relapi.v1.rating_pb2 import Explanation
from relparts.rating_types import Rating
from relserver.board.digest import Digest, digest_board, first_designators
from relserver.board.parts import RatedPart
from relserver.board.prediction import RatedBoard
from relserver.bom.model import BomPart, Reading
from relserver.cancellation import checkpoint
from relserver.errors import LimitError

MAX_WHOLE_LINES = 200_000
"""Whole lines take about a kilobyte each."""
_LINES_BETWEEN_CHECKPOINTS = 4096
_STATUSES = ("rated", "unrated", "not_fitted", "not_electrical", "assembly")


def _explanation(rating: Rating) -> Explanation:
    message = Explanation(section=rating.section, formula=rating.formula, worked=rating.worked, quality=rating.quality)
    for name, value, derivation, section, standing in rating.factors:
        message.factors.add(name=name, value=value, derivation=derivation, section=section, standing=standing)
    for name, given, unit, origin in rating.inputs:
        message.inputs.add(name=name, value=given if isinstance(given, str) else f"{given:g}", unit=unit, origin=origin)
    return message


def _source(source: BomPart) -> pb.PartSource:
    text = source.text
    return pb.PartSource(
        value=text.value,
        footprint=text.footprint,
        description=text.description,
        mpn=text.mpn,
        manufacturer=text.manufacturer,
        supplier_numbers=text.supplier_numbers,
        symbol=text.symbol,
        notes=text.notes,
        quality=source.quality,
        unit_failure_rate_fpmh=source.rate_fpmh,
        factors=dict(source.factors),
        inputs=dict(source.inputs),
    )


def part_to_message(part: RatedPart, *, explained: bool = True) -> pb.Line:
    """The fields of a Line that describe its part."""
    rating = part.rating
    return pb.Line(
        status=pb.LineStatus.Value(f"LINE_STATUS_{part.status.upper()}"),
        family=part.family,
        part_class=part.class_id,
        class_label=part.class_label,
        unit_failure_rate_fpmh=rating.rate_fpmh if rating else None,
        factors={factor.name: factor.value for factor in rating.factors} if rating else None,
        basis=part.basis,
        is_assumed=part.is_assumed,
        alternatives=part.alternatives,
        evidence=part.evidence,
        assumptions=part.assumptions,
        overstress=part.overstress,
        over_limits=part.over_limits,
        explanation=_explanation(rating) if rating and explained else None,
        source=_source(part.source),
    )


@lru_cache(maxsize=16384)
def _part_bytes(part: RatedPart, explained: bool) -> bytes:
    """Parsing is the quickest way to copy a message."""
    return part_to_message(part, explained=explained).SerializeToString()


def reading_to_message(reading: Reading, sha256: str) -> pb.Reading:
    return pb.Reading(
        file=reading.file,
        sha256=sha256,
        format=reading.format,
        sheets=reading.sheets,
        header_row=reading.header_row,
        columns=[pb.Column(role=role, header=header) for role, header in reading.columns],
        notes=reading.notes,
    )


def _mtbf_hours(rate_fpmh: float | None) -> float | None:
    return 1e6 / rate_fpmh if rate_fpmh and rate_fpmh > 1e-300 else None


def fill_board(message: pb.Board, board: RatedBoard, detail: pb.Detail.ValueType) -> None:
    """Write a board's figures and lines in place, since a copy of a large board would double its memory."""
    digest = digest_board(board)
    redundancy = board.bom.redundancy
    figures = pb.Board(
        failure_rate_fpmh=board.rate_fpmh,
        mtbf_hours=_mtbf_hours(board.rate_fpmh),
        unrated_lines=board.unrated_lines,
        mtbf_low_hours=_mtbf_hours(digest.range_fpmh[1]),
        mtbf_high_hours=_mtbf_hours(digest.range_fpmh[0]),
        redundancy=f"{redundancy[0]} of {redundancy[1]}" if redundancy else "",
        mttr_hours=board.bom.mttr_hours,
    )
    message.MergeFrom(figures)
    _fill_digest(message, board, digest)
    if detail != pb.DETAIL_SUMMARY:
        _fill_lines(message, board, is_compact=detail == pb.DETAIL_COMPACT)


def _fill_digest(message: pb.Board, board: RatedBoard, digest: Digest) -> None:
    total = board.rate_fpmh or 1.0
    counts = {name: digest.lines[name] for name in (*_STATUSES, "assumed", "overstressed", "over_limits")}
    message.counts.MergeFrom(
        pb.LineCounts(total=len(board.bom.rows), rated_parts=digest.rated_parts, inputs=digest.inputs, **counts)
    )
    for family, quantity, rate in digest.families:
        message.families.add(family=family, quantity=quantity, failure_rate_fpmh=rate, share=rate / total)
    for text, lines, examples in digest.assumptions:
        message.assumptions.add(text=text, lines=lines, examples=examples)
    for groups, indexes in (
        (message.contributors, digest.contributors),
        (message.to_confirm, digest.to_confirm),
        (message.unrated, digest.unrated),
        (message.overstressed, digest.overstressed),
    ):
        for index in indexes:
            _fill_group(groups.add(), board, index, total)


def _fill_group(group: pb.PartGroup, board: RatedBoard, index: int, total_fpmh: float) -> None:
    part, quantity, first = board.parts[index], board.quantities[index], board.lines[index][0]
    line = group.line
    line.MergeFromString(_part_bytes(part, False))
    line.row, line.sheet, line.quantity = board.bom.rows[first], board.bom.sheets[first], quantity
    line.designators.extend(first_designators(board, index))
    group.lines = len(board.lines[index])
    if part.rating:
        line.failure_rate_fpmh = quantity * part.rate_fpmh
        group.share = line.failure_rate_fpmh / total_fpmh
    if part.range_fpmh:
        group.failure_rate_low_fpmh, group.failure_rate_high_fpmh = (quantity * rate for rate in part.range_fpmh)


def _fill_lines(message: pb.Board, board: RatedBoard, *, is_compact: bool) -> None:
    bom = board.bom
    if not is_compact and len(bom.rows) > MAX_WHOLE_LINES:
        size = f"{len(bom.rows):,} lines, and the limit for whole lines is {MAX_WHOLE_LINES:,}"
        raise LimitError(f"{board.file} has {size}: ask for DETAIL_COMPACT or DETAIL_SUMMARY", "detail")
    parts = [_part_bytes(part, True) for part in board.parts]
    rates = [part.rate_fpmh if part.rating else None for part in board.parts]
    if is_compact:
        for part_bytes in parts:
            message.parts.add().MergeFromString(part_bytes)
    add = message.lines.add
    columns = zip(bom.part_indexes, bom.rows, bom.quantities, bom.designators, bom.sheets, strict=True)
    for number, (index, row, quantity, designators, sheet) in enumerate(columns):
        if number % _LINES_BETWEEN_CHECKPOINTS == 0:
            checkpoint()
        line = add(row=row, designators=designators, quantity=quantity)
        if (rate := rates[index]) is not None:
            line.failure_rate_fpmh = quantity * rate
        if sheet:
            line.sheet = sheet
        if is_compact:
            line.part_index = index
        else:
            line.MergeFromString(parts[index])
    for number, designators in bom.not_fitted.items():
        message.lines[number].not_fitted_designators.extend(designators)
    for number, notes in bom.notes.items():
        message.lines[number].notes.extend(notes)
