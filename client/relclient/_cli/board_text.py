"""The boards of a result as text: how they were read, what weighs most, and what is assumed or unrated.

Each list is over all the boards, so that the report is no longer for twenty boards than for two.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from relapi.v1.board_pb2 import Board, Line, PartGroup
from relapi.v1.rating_pb2 import Conditions, Phase
from relclient import _wording as wording
from relclient._cli.output import more, table, wrap
from relclient._figures import number, percent

_BOARDS = 12
_FILES = 4
_NOTES = 4
_NOTE_LETTERS = 190
_CONTRIBUTORS = 8
_TO_CONFIRM = 5
_ASSUMPTIONS = 6
_EXAMPLES = 4
_LISTED = 12


class _Part(NamedTuple):
    board: str
    """Empty where there is only one."""
    group: PartGroup


def _phase(phase: Phase) -> str:
    ambient = f" {phase.ambient_c:g} °C" if phase.HasField("ambient_c") else ""
    dormant = f"unpowered × {phase.dormant_factor:g}" if phase.HasField("dormant_factor") else ""
    setting = ", ".join(filter(None, [(phase.environment + ambient).strip(), dormant]))
    return f"{phase.name} {percent(phase.share)}" + f" ({setting})" * bool(setting)


def conditions_text(conditions: Conditions) -> str:
    quality = conditions.quality
    parts = [wording.EDITIONS[conditions.edition], "part stress" if conditions.stress else "parts count"]
    if conditions.phases:
        parts.append("phases " + ", ".join(map(_phase, conditions.phases)))
    else:
        parts += [f"environment {conditions.environment}"] * bool(conditions.environment)
        parts += [f"{conditions.ambient_c:g} °C ambient"] * (conditions.stress and conditions.HasField("ambient_c"))
    ratios = (f"{f.name.replace('_', ' ')} {value:g}" for f, value in conditions.ListFields() if "_ratio" in f.name)
    parts += ratios if conditions.stress else ()
    parts.append(f"{quality} quality" if quality.isalpha() else f"π_Q = {quality}")
    if conditions.quality_adjustments.pi_q:
        parts.append(f'adjusted by "{conditions.quality_adjustments.name or "your own π_Q"}"')
    parts.append(f"bare board and solder joints {'in' if conditions.HasField('interconnect') else 'not in'}cluded")
    return ", ".join(parts)


def describe_conditions(boards: Sequence[Board]) -> list[str]:
    """Each set of conditions in use. Where there are several, each names its boards."""
    users = defaultdict(list)
    for board in boards:
        users[conditions_text(board.conditions)].append(board.name)
    return [text + f" (for {wording.some_names(names)})" * (len(users) > 1) for text, names in users.items()]


def _boards_table(boards: Sequence[Board]) -> list[str]:
    rows = [
        [
            board.name,
            "≥" * bool(board.unrated_lines) + number(board.failure_rate_fpmh) if board.mtbf_hours else "no rate",
            f"{board.counts.total:,}",
            f"{board.counts.unrated:,}",
            f"{board.counts.assumed:,}",
            wording.class_range(board),
        ]
        for board in sorted(boards, key=lambda board: -board.failure_rate_fpmh)[:_BOARDS]
    ]
    headers = ["Board", "fpmh", "Lines", "Unrated", "Assumed", "Plausible MTBF"]
    return ["", *table(headers, rows, "lrrrrr", "  ", drops_empty=True), *more(len(boards) - _BOARDS, "board")]


def _readings(boards: Sequence[Board]) -> list[str]:
    readings = list({(board.reading.file, *board.reading.sheets): board.reading for board in boards}.values())
    texts, notes = [], []
    for reading in readings[:_FILES]:
        texts.append(f"Read {reading.file} as {wording.file_form(reading)}.")
        texts += [f"Columns: {wording.columns_used(reading)}."] * bool(reading.columns)
    for reading in readings:
        notes += [f"{reading.file}: " * (len(readings) > 1) + note for note in reading.notes]
    lines = [line for text in texts for line in wrap(text, "  ", "    ")] + more(len(readings) - _FILES, "file")
    for note in notes[:_NOTES]:
        lines += wrap(_shortened(note), "  ", "    ")
    return lines + more(len(notes) - _NOTES, "note")


def _shortened(note: str) -> str:
    """Without its middle, which is where a long note lists its rows."""
    if len(note) <= _NOTE_LETTERS:
        return note
    half = _NOTE_LETTERS // 2
    return f"{note[:half].rpartition(' ')[0]} … {note[-half:].partition(' ')[2]}"


def _parts(boards: Sequence[Board], groups: Callable[[Board], Iterable[PartGroup]]) -> list[_Part]:
    return [_Part(board.name * (len(boards) > 1), group) for board in boards for group in groups(board)]


def _where(line: Line) -> str:
    if not line.designators:
        return f"row {line.row}" if line.row else "bare board"
    return ", ".join(line.designators[:3]) + (", …" if len(line.designators) > 3 else "")


def _what(line: Line) -> str:
    source = line.source
    return source.value or source.mpn or source.description or source.footprint or line.class_label


def _naming_cells(part: _Part) -> list[str]:
    line = part.group.line
    return [part.board, _where(line), _what(line), (line.part_class or line.basis) + "?" * line.is_assumed]


def _parts_table(title: str, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    align = "lccl" + "r" * len(headers)
    body = table(["Board", "Where", "Part", "Class", *headers], rows, align, "  ", drops_empty=True, keys=2)
    return ["", *wrap(title), *body] if rows else []


def _contributors(boards: Sequence[Board]) -> list[str]:
    parts = sorted(_parts(boards, lambda board: board.contributors), key=lambda p: -p.group.line.failure_rate_fpmh)
    del parts[_CONTRIBUTORS:]
    rows = [
        [*_naming_cells(part), number(line.quantity), number(line.failure_rate_fpmh), percent(part.group.share)]
        for part in parts
        for line in [part.group.line]
    ]
    mark = " (? marks an assumed class)" if any(part.group.line.is_assumed for part in parts) else ""
    return _parts_table(f"Largest contributors{mark}", ["Qty", "fpmh", "Of board" if boards[1:] else "Share"], rows)


def _to_confirm(boards: Sequence[Board]) -> list[str]:
    parts = _parts(boards, lambda board: board.to_confirm)
    parts.sort(key=lambda part: part.group.failure_rate_low_fpmh - part.group.failure_rate_high_fpmh)
    rows = [
        [*_naming_cells(part), f"{number(group.failure_rate_low_fpmh, 3)} to {number(group.failure_rate_high_fpmh, 3)}"]
        for part in parts[:_TO_CONFIRM]
        for group in [part.group]
    ]
    return _parts_table("Confirm these first, with a Class column or `relclient parts review`", ["fpmh"], rows)


def _assumptions(boards: Sequence[Board]) -> list[str]:
    counts: Counter[str] = Counter()
    examples: dict[str, list[str]] = defaultdict(list)
    for board in boards:
        for assumption in board.assumptions:
            counts[assumption.text] += assumption.lines
            examples[assumption.text] += [
                f"{board.name} {name}" if boards[1:] else name for name in assumption.examples
            ]
    lines = ["", "Assumptions"] if counts else []
    for text, count in counts.most_common(_ASSUMPTIONS):
        shown = examples[text][: 2 if boards[1:] else _EXAMPLES]
        where = f"{count:,} lines: {', '.join(shown)}, …" if count > len(shown) else ", ".join(shown)
        lines += wrap(f"{wording.sentence(text)} ({where})", "  ", "    ")
    return lines + more(len(counts) - _ASSUMPTIONS, "assumption")


def _listed(title: str, parts: Sequence[_Part], lines_in_all: int, why: Callable[[Line], Iterable[str]]) -> list[str]:
    lines = ["", *wrap(title)] if parts else []
    for board, group in parts[:_LISTED]:
        line = group.line
        place = ", ".join(filter(None, (board, f"row {line.row}" * bool(line.designators), _where(line))))
        lines += wrap(f"{place} {_what(line)[:60]}: {'; '.join(why(line))}", "  ", "    ")
    return lines + more(lines_in_all - sum(part.group.lines for part in parts[:_LISTED]), "line")


def board_sections(boards: Sequence[Board], *, has_own_headline: bool = False) -> list[str]:
    """`has_own_headline`: the one board is the whole system, so its figures have been given."""
    if not boards:
        return []
    counts, inputs = wording.total_counts(boards), wording.stress_inputs(boards)
    return [
        *(() if has_own_headline else _boards_table(boards)),
        "",
        "Lines",
        *wrap(wording.accounting(counts), "  ", "    "),
        *wrap(inputs and f"Stress inputs: {inputs}", "  ", "    "),
        *_readings(boards),
        *_contributors(boards),
        *_to_confirm(boards),
        *_assumptions(boards),
        *_listed(
            "Above a rating or a derating limit",
            _parts(boards, lambda board: board.overstressed),
            max(counts["overstressed"], counts["over_limits"]),
            lambda line: [*line.overstress, *line.over_limits],
        ),
        *_listed(
            "Unrated, and left out: give them a Class or a FIT",
            _parts(boards, lambda board: board.unrated),
            counts["unrated"],
            lambda line: line.assumptions,
        ),
    ]
