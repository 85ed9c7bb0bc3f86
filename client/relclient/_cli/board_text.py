"""A board's prediction as text: how it was read, what weighs most, and what is assumed or unrated."""

from collections.abc import Sequence

from relapi.v1.board_pb2 import Board, Line, PartGroup
from relapi.v1.rating_pb2 import Conditions, Phase
from relclient._cli.output import table, wrap
from relclient._figures import counted, number, percent

_BOARDS_IN_FULL = 3
_CONTRIBUTORS = 8
_ASSUMPTIONS = 6
_LISTED = 12
_NOTES = 6
_EDITIONS = {"217F": "MIL-HDBK-217F Notice 2", "217E": "MIL-HDBK-217E for microcircuits (other lines 217F Notice 2)"}


def _phase(phase: Phase) -> str:
    ambient = f" {phase.ambient_c:g} °C" if phase.HasField("ambient_c") else ""
    dormant = f", unpowered × {phase.dormant_factor:g}" if phase.HasField("dormant_factor") else ""
    return f"{phase.name} {percent(phase.share)} ({phase.environment}{ambient}{dormant})"


def describe_conditions(conditions: Conditions) -> str:
    quality = conditions.quality
    parts = [_EDITIONS[conditions.edition], "part stress" if conditions.stress else "parts count"]
    if conditions.phases:
        parts.append("phases " + ", ".join(map(_phase, conditions.phases)))
    else:
        parts.append(f"environment {conditions.environment}")
        parts += [f"{conditions.ambient_c:g} °C ambient"] * conditions.stress
    parts.append(f"{quality} quality" if quality.isalpha() else f"π_Q = {quality}")
    if conditions.quality_adjustments.pi_q:
        parts.append(f'adjusted by "{conditions.quality_adjustments.name or "your own π_Q"}"')
    parts.append(f"bare board and solder joints {'in' if conditions.HasField('interconnect') else 'not in'}cluded")
    return ", ".join(parts)


def _where(group: PartGroup) -> str:
    line = group.line
    if not line.designators:
        return f"row {line.row}" if line.row else ""
    return ", ".join(line.designators[:3]) + (", …" if len(line.designators) > 3 else "")


def _what(line: Line) -> str:
    source = line.source
    return source.value or source.mpn or source.description or source.footprint or line.class_label


def _class(line: Line) -> str:
    return (line.part_class or line.basis) + ("?" if line.is_assumed else "")


def _accounting(board: Board) -> list[str]:
    counts = board.counts
    assumed = f"; {counts.assumed:,} with an assumed class" if counts.assumed else ""
    others = (
        (counts.unrated, "unrated"),
        (counts.not_fitted, "not fitted"),
        (counts.not_electrical, "not electrical"),
        (counts.assembly, "assembly"),
    )
    text = f"{counted(counts.total, 'line')}: {counts.rated:,} rated ({counted(counts.rated_parts, 'part')}{assumed})"
    lines = wrap(", ".join([text, *(f"{count:,} {name}" for count, name in others if count)]) + ".", "  ", "    ")
    if board.conditions.stress:
        origins = {"given": "given", "library": "from the library", "extracted": "read from the parts' text"}
        origins |= {"board": "from the board's settings", "default": "assumed"}
        inputs = [f"{counts.inputs.get(origin, 0):,} {words}" for origin, words in origins.items()]
        lines += wrap(f"Stress inputs: {', '.join(inputs)}.", "  ", "    ")
    return lines


def _reading(board: Board) -> list[str]:
    reading = board.reading
    sheets = f", sheet {', '.join(reading.sheets)}" if reading.sheets else ""
    header = f", header in row {reading.header_row}" if reading.header_row else ""
    columns = ", ".join(
        column.header if column.header.lower() == column.role else f"{column.header} ({column.role})"
        for column in reading.columns
    )
    lines = wrap(f"Read {reading.file} as {reading.format}{sheets}{header}.", "  ", "    ")
    lines += wrap(f"Columns: {columns}.", "  ", "    ") if columns else []
    for note in reading.notes[:_NOTES]:
        lines += wrap(note, "  ", "    ")
    return lines + _more(len(reading.notes) - _NOTES)


def _more(count: int) -> list[str]:
    return wrap(f"and {count:,} more: see --report or --format json", "  ") if count > 0 else []


def _contributors(groups: Sequence[PartGroup]) -> list[str]:
    rows = [
        [
            _where(g),
            _what(g.line),
            _class(g.line),
            number(g.line.quantity),
            number(g.line.failure_rate_fpmh),
            percent(g.share),
        ]
        for g in groups[:_CONTRIBUTORS]
    ]
    title = "Largest contributors" + (" (? marks an assumed class)" if any(row[2][-1] == "?" for row in rows) else "")
    return ["", title, *table(["Where", "Part", "Class", "Qty", "fpmh", "Share"], rows, "lllrrr", "  ")] if rows else []


def _to_confirm(groups: Sequence[PartGroup]) -> list[str]:
    rows = [
        [
            _where(g),
            _what(g.line),
            _class(g.line),
            f"{number(g.failure_rate_low_fpmh, 3)} to {number(g.failure_rate_high_fpmh, 3)}",
        ]
        for g in groups
    ]
    title = "Confirm these first, with a Class column or `relclient parts review`"
    return ["", *wrap(title), *table(["Where", "Part", "Class", "fpmh"], rows, "lllr", "  ")] if rows else []


def _listed(title: str, groups: Sequence[PartGroup], lines_in_all: int, *, is_unrated: bool) -> list[str]:
    lines = ["", title] if groups else []
    for group in groups[:_LISTED]:
        line = group.line
        why = "; ".join(line.assumptions if is_unrated else [*line.overstress, *line.over_limits])
        row = f"row {line.row}, " if line.designators else ""
        lines += wrap(f"{row}{_where(group)} {_what(line)[:60]}: {why}", "  ", "    ")
    return lines + _more(lines_in_all - sum(group.lines for group in groups[:_LISTED]))


def _assumptions(board: Board) -> list[str]:
    lines = ["", "Assumptions"] if board.assumptions else []
    for assumption in board.assumptions[:_ASSUMPTIONS]:
        examples = ", ".join(assumption.examples)
        if assumption.lines > len(assumption.examples):
            examples = f"{assumption.lines:,} lines: {examples}, …"
        lines += wrap(f"{assumption.text} ({examples})", "  ", "    ")
    return lines + _more(len(board.assumptions) - _ASSUMPTIONS)


def _title(board: Board) -> str:
    if not board.HasField("mtbf_hours"):
        return f"Board {board.name}: no rate"
    text = f"Board {board.name}: {number(board.failure_rate_fpmh)} fpmh"
    text += f", MTBF {'at most ' * bool(board.unrated_lines)}{number(board.mtbf_hours)} h"
    if board.mtbf_low_hours < board.mtbf_high_hours:
        text += f" ({number(board.mtbf_low_hours)} to {number(board.mtbf_high_hours)} h over the assumed classes)"
    return text


def board_sections(boards: Sequence[Board], *, is_alone: bool, states_conditions: bool) -> list[str]:
    """Every board is accounted for; contributors and assumptions are given for those with the highest rates."""
    in_full = sorted(range(len(boards)), key=lambda index: -boards[index].failure_rate_fpmh)[:_BOARDS_IN_FULL]
    lines: list[str] = []
    files = set()
    for index, board in enumerate(boards):
        lines += ["", *wrap("Lines" if is_alone else _title(board), hang="    ")]
        if states_conditions:
            lines += wrap(describe_conditions(board.conditions) + ".", "  ", "    ")
        lines += _accounting(board)
        if board.reading.file not in files:
            files.add(board.reading.file)
            lines += _reading(board)
        if index in in_full:
            lines += _contributors(board.contributors) + _to_confirm(board.to_confirm) + _assumptions(board)
        overstressed = max(board.counts.overstressed, board.counts.over_limits)
        lines += _listed("Above a rating or a derating limit", board.overstressed, overstressed, is_unrated=False)
        lines += _listed(
            "Unrated, and left out: give them a Class or a FIT", board.unrated, board.unrated_lines, is_unrated=True
        )
    return lines
