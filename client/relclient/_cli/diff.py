"""`relclient diff`: how the figures moved between two revisions, and what accounts for it."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from relapi.v1 import diff_pb2 as pb
from relapi.v1.board_pb2 import LINE_STATUS_UNRATED, Bom
from relapi.v1.rating_pb2 import Conditions
from relapi.v1.system_pb2 import Evaluation
from relclient._cli import options, output
from relclient._cli.board_text import conditions_text
from relclient._errors import InputError
from relclient._figures import counted, duration, number, value_of
from relclient._loading import load_system, naming_file
from relclient._report.figures import figure, reliability
from relclient._wording import status_name

_LINES_SHOWN = 25
_DESIGNATORS_SHOWN = 4
_WORDY = ("footprint", "description")
_SIDE_COLUMNS = ("rows", "designators", "quantity", "status", "value", "mpn", "part_class", "unit_failure_rate_fpmh")
_EFFECT_COLUMNS = ("mtbf_hours", "mttf_hours", "failure_rate_fpmh", "unavailability", "unreliability")


@click.command("diff")
@click.argument("old", type=options.FILE)
@click.argument("new", type=options.FILE)
@options.conditions_options()
@options.evaluation_options(without=["--failures"])
@options.reading_options
@click.option("--all", "shows_all", is_flag=True, help=f"List every change, not a board's {_LINES_SHOWN} largest.")
@options.format_option
@options.target_options
def command(
    old: Path,
    new: Path,
    conditions: Conditions,
    evaluation: Evaluation,
    reading: Bom,
    shows_all: bool,
    output_format: str,
    target: options.Target,
) -> None:
    """How the MTBF moved between two revisions, and which lines and blocks account for it.

    OLD and NEW are BOMs or .toml system files; one of them may be - for a BOM on standard input.

    \b
    Examples:
      relclient diff rev_a.csv rev_b.csv --env GF
      git show HEAD:bom.csv | relclient diff - bom.csv
    """
    if str(old) == str(new) == "-":
        raise InputError("only one of OLD and NEW can be standard input")
    request = pb.DiffRequest(
        old_system=load_system([old], reading),
        new_system=load_system([new], reading),
        conditions=conditions,
        evaluation=evaluation,
    )
    with target.connect() as connection, naming_file([old], "old_system"), naming_file([new], "new_system"):
        response = connection.diff.Diff(request)
    output.show(response, output_format, _text(response, None if shows_all else _LINES_SHOWN), *_table(response))
    output.warn(response.warnings)


def _text(response: pb.DiffResponse, most: int | None) -> Iterator[str]:
    old, new = response.old_system, response.new_system
    yield from output.wrap(old.name if old.name == new.name else f"{old.name} → {new.name}")
    for used in response.conditions:
        yield from output.wrap(conditions_text(used), "  ", "    ")
    yield ""
    yield from _figure_lines(list(_figure_rows(response)))
    if old.is_upper_bound or new.is_upper_bound:
        yield from output.wrap("Unrated lines are left out (≤ and ≥), so the true change may differ.", "  ")
    boards = [board for board in response.boards if board.kind != pb.CHANGE_KIND_UNCHANGED]
    is_one_board = old.kind == new.kind == "board"
    blocks = [b for b in response.blocks if not is_one_board or any(d.property != "fpmh" for d in b.differences)]
    if blocks:
        yield from ("", "Blocks, with what each change does alone")
        yield from _listing([(_effect(block), _block_text(block)) for block in blocks])
    for board in boards:
        yield from _board_lines(board, most)
    if not blocks and not boards:
        yield from ("", "Nothing has changed.")


def _figure_lines(rows: Sequence[Sequence[str]]) -> list[str]:
    """A table, or sentences where the terminal is too narrow for one."""
    if sum(2 + max(map(len, column)) for column in zip(*rows, strict=True)) <= output.width():
        return output.table(["", "Old", "New", "Change"], rows, "lrrr", "  ")
    texts = (f"{name}: {old} → {new}" + f", {moved}" * bool(moved) for name, old, new, moved in rows)
    return [line for text in texts for line in output.wrap(text, "  ", "    ")]


def _figure_rows(response: pb.DiffResponse) -> Iterator[list[str]]:
    old, new, change = response.old_system, response.new_system, response.change
    moves = {
        "mtbf_hours": _life_change(change, "mtbf"),
        "mttf_hours": _life_change(change, "mttf"),
        "failure_rate_fpmh": _signed(value_of(change, "failure_rate_fpmh"), " fpmh"),
        "availability": _signed(value_of(change, "unavailability"), sign=-1),
        "downtime_hours_per_year": _downtime_change(change),
    }
    if moves["mtbf_hours"]:
        del moves["mttf_hours"]
    rows = [(figure(old, field), figure(new, field), moved) for field, moved in moves.items()]
    first = reliability(old)._replace(name=f"R({number(old.missions[0].time_hours, 6)} h)")
    rows.append((first, reliability(new), _signed(value_of(change, "unreliability"), sign=-1)))
    for before, after, moved in rows:
        if before.value is not None or after.value is not None:
            yield [
                before.name + " (approximate)" * (before.is_approximate or after.is_approximate),
                before.text,
                after.text,
                moved,
            ]


def _signed(value: float | None, unit: str = "", sign: int = 1) -> str:
    """
    >>> _signed(0.5, " h"), _signed(2e-5, sign=-1), _signed(0.0), _signed(None)
    ('+0.5 h', '-2e-05', '0', '')
    """
    return "" if value is None else f"{'+' * (value * sign > 0)}{number(value * sign or 0.0)}{unit}"


def _life_change(change: pb.Movement, life: str) -> str:
    hours, share = value_of(change, f"{life}_hours"), value_of(change, f"{life}_share")
    return _signed(hours, " h") + (f" ({share:+.{1 if abs(share) >= 0.001 else 3}%})" if share else "")


def _downtime_change(change: pb.Movement) -> str:
    hours = value_of(change, "downtime_hours_per_year")
    return "+-"[hours < 0] + duration(abs(hours)) if hours else _signed(hours)


def _effect(block: pb.BlockChange) -> str:
    effect = block.effect
    for life in ("mtbf", "mttf"):
        if text := _life_change(effect, life):
            return f"{life.upper()} {text}"
    for name, field in (("A", "unavailability"), ("R", "unreliability")):
        if (change := value_of(effect, field)) is not None:
            return f"{name} {_signed(change, sign=-1)}"
    return ""


def _block_text(block: pb.BlockChange) -> str:
    details = [_differences(block.differences), block.no_effect_reason]
    if block.effect.downtime_hours_per_year:
        details.append(f"downtime {_downtime_change(block.effect)} a year")
    return ": ".join(filter(None, (f"{_kind(block.kind)} {block.name}", "; ".join(filter(None, details)))))


def _board_lines(board: pb.BoardChange, most: int | None) -> Iterator[str]:
    """The largest changes and those of unrated parts. The rest are summed, so that the list still adds up."""
    name = board.new_board.name or board.old_board.name
    state = "" if board.kind == pb.CHANGE_KIND_CHANGED else f", {_kind(board.kind)}"
    yield ""
    yield from output.wrap(f"Lines of {name}{state}: {_signed(board.failure_rate_change_fpmh)} fpmh in all")
    if board.conditions:
        yield from output.wrap(f"Its conditions changed: {_differences(board.conditions)}", "  ")
    rest = board.lines[len(board.lines) if most is None else most :]
    unrated = [line for line in rest if _is_unrated(line)]
    shown = [*board.lines[:most], *unrated[:most]]
    rows = [(_signed(line.failure_rate_change_fpmh) + "?" * _is_unrated(line), _line_text(line)) for line in shown]
    if hidden := [line for line in rest if not _is_unrated(line)] + unrated[most:]:
        rest_fpmh = math.fsum(line.failure_rate_change_fpmh for line in hidden)
        rows.append((_signed(rest_fpmh), f"{counted(len(hidden), 'smaller change')}: see --all"))
    yield from _listing(rows)
    if any(map(_is_unrated, shown)):
        yield from output.wrap("? A side is unrated and counts as 0, so the true change is unknown.", "  ")


def _listing(rows: Sequence[tuple[str, str]]) -> Iterator[str]:
    size = min(max((len(effect) for effect, _ in rows), default=0), output.width() // 2)
    for effect, text in rows:
        yield from output.wrap(text, f"  {effect:>{size}}  ", " " * (size + 6))


def _is_unrated(change: pb.LineChange) -> bool:
    return LINE_STATUS_UNRATED in (change.old_line.status, change.new_line.status)


def _line_text(change: pb.LineChange) -> str:
    line = change.old_line if change.kind == pb.CHANGE_KIND_REMOVED else change.new_line
    names = list(line.designators)
    where = ", ".join(names[:_DESIGNATORS_SHOWN] + ["…"] * (len(names) > _DESIGNATORS_SHOWN))
    where = where or (f"row {line.rows[0]}" if line.rows[0] else "bare board")
    part = line.value or line.mpn or line.description or line.footprint
    part = f"{number(line.quantity)} × {part}" if line.quantity not in (0, 1) else part
    if change.kind == pb.CHANGE_KIND_CHANGED:
        telling = [item for item in change.differences if item.property not in _WORDY] or change.differences
        also = [item.property for item in change.differences if item not in telling]
        text = _differences(telling) + f"; also {' and '.join(also)}" * bool(also)
        is_named = any(item.property == "value" for item in telling)
        label = "" if is_named and 0 < len(names) <= _DESIGNATORS_SHOWN else f" ({part or line.part_class})"
        return f"changed {where}{label}: {text}"
    what = [part, line.part_class + " (assumed)" * line.is_assumed, status_name(line.status).replace("_", " ")]
    return f"{_kind(change.kind)} {where}: {', '.join(word for word in what if word not in ('', 'rated'))}"


def _differences(found: Sequence[pb.Difference]) -> str:
    return "; ".join(f"{item.property} {item.old_text or 'none'} → {item.new_text or 'none'}" for item in found)


def _kind(kind: pb.ChangeKind.ValueType) -> str:
    return pb.ChangeKind.Name(kind).removeprefix("CHANGE_KIND_").lower()


def _table(response: pb.DiffResponse) -> tuple[list[str], Iterator[list[object]]]:
    """A row for the system, for each block that differs and for each change of lines."""

    def effects(movement: pb.Movement) -> list[object]:
        return [value_of(movement, field) for field in _EFFECT_COLUMNS]

    def rows() -> Iterator[list[object]]:
        no_sides = [None] * 2 * len(_SIDE_COLUMNS)
        yield ["system", response.new_system.name, "", "", *effects(response.change), *no_sides]
        for block in response.blocks:
            texts = [block.name, _kind(block.kind), _differences(block.differences)]
            yield ["block", *texts, *effects(block.effect), *no_sides]
        for board in response.boards:
            name = board.new_board.name or board.old_board.name
            if board.conditions:
                yield [
                    "conditions",
                    name,
                    "changed",
                    _differences(board.conditions),
                    *effects(pb.Movement()),
                    *no_sides,
                ]
            for line in board.lines:
                texts = [name, _kind(line.kind), _differences(line.differences)]
                rate = pb.Movement(failure_rate_fpmh=line.failure_rate_change_fpmh)
                yield ["line", *texts, *effects(rate), *_side_cells(line.old_line), *_side_cells(line.new_line)]

    sides = [f"{side}_{name}" for side in ("old", "new") for name in _SIDE_COLUMNS]
    return ["level", "block", "change", "differences", *(f"change_in_{n}" for n in _EFFECT_COLUMNS), *sides], rows()


def _side_cells(line: pb.LineRevision) -> list[object]:
    if not line.rows:
        return [None] * len(_SIDE_COLUMNS)
    texts = [" ".join(map(str, line.rows)), ", ".join(line.designators)]
    unit_fpmh = value_of(line, "unit_failure_rate_fpmh")
    return [*texts, line.quantity, status_name(line.status), line.value, line.mpn, line.part_class, unit_fpmh]
