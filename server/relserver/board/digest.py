"""What a report says of a board without listing its lines: counts, contributors, doubts and warnings."""

import heapq
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain, islice
from typing import NamedTuple

from relserver.board.derating import NOT_PROVEN
from relserver.board.prediction import RatedBoard

_CONTRIBUTORS = 10
_TO_CONFIRM = 5
_LISTED = 100
_DESIGNATORS = 8
_EXAMPLES = 4
_NAMED_IN_A_WARNING = 20
_WARNED_OF = re.compile(r"extrapolated|unverified|not use the given (?:stress|\S+ \()|as it stands|below the ambient")
"""In the assumptions that no reader may miss: a model out of its range, a doubtful figure, a setting left unused."""


class Assumption(NamedTuple):
    text: str
    lines: int
    examples: list[str]


@dataclass(frozen=True, slots=True)
class Digest:
    """Parts are given by their index in the board."""

    lines: Counter[str]
    """By status, and "assumed", "overstressed" and "over_limits"."""
    rated_parts: float
    inputs: Counter[str]
    """By origin."""
    range_fpmh: tuple[float, float]
    """The board's rate with every assumed line in its best plausible class, and in its worst."""
    families: list[tuple[str, float, float]]
    """Family, quantity and rate."""
    contributors: list[int]
    to_confirm: list[int]
    unrated: list[int]
    overstressed: list[int]
    assumptions: list[Assumption]


def digest_board(board: RatedBoard) -> Digest:
    lines: Counter[str] = Counter()
    inputs: Counter[str] = Counter()
    families: dict[str, list[float]] = defaultdict(lambda: [0.0, 0.0])
    rates: dict[int, float] = {}
    spreads: dict[int, tuple[float, float]] = {}
    unrated, overstressed = [], []
    for index, (part, quantity, own) in enumerate(zip(board.parts, board.quantities, board.lines, strict=True)):
        lines[part.status] += len(own)
        if part.rating is None:
            if part.status == "unrated":
                unrated.append(index)
            continue
        rates[index] = rate = quantity * part.rate_fpmh
        family = families[part.family]
        family[0] += quantity
        family[1] += rate
        for used in part.rating.inputs:
            inputs[used.origin] += len(own)
        if part.range_fpmh:
            lines["assumed"] += len(own)
            spreads[index] = (quantity * part.range_fpmh[0], quantity * part.range_fpmh[1])
        if part.rating.overstress or part.over_limits:
            overstressed.append(index)
            lines["overstressed"] += len(own) * bool(part.overstress)
            lines["over_limits"] += len(own) * bool(part.over_limits)
    low, high = (math.fsum(spreads[i][end] if i in spreads else rate for i, rate in rates.items()) for end in (0, 1))
    widths = {index: most - least for index, (least, most) in spreads.items() if most > least}
    return Digest(
        lines=lines,
        rated_parts=sum(quantity for quantity, _ in families.values()),
        inputs=inputs,
        range_fpmh=(low, high),
        families=sorted(((name, sums[0], sums[1]) for name, sums in families.items()), key=lambda row: -row[2]),
        contributors=heapq.nlargest(_CONTRIBUTORS, rates, key=rates.__getitem__),
        to_confirm=heapq.nlargest(_TO_CONFIRM, widths, key=widths.__getitem__),
        unrated=unrated[:_LISTED],
        overstressed=overstressed[:_LISTED],
        assumptions=_assumptions(board),
    )


def first_designators(board: RatedBoard, index: int) -> list[str]:
    """A few of a part's designators, from all its lines."""
    return list(islice(chain.from_iterable(map(board.bom.designators.__getitem__, board.lines[index])), _DESIGNATORS))


def _name(board: RatedBoard, line: int) -> str:
    designators, row = board.bom.designators[line], board.bom.rows[line]
    return designators[0] if designators else f"row {row}" if row else "bare board"


def _assumptions(board: RatedBoard) -> list[Assumption]:
    groups: dict[str, list[list[int]]] = defaultdict(list)
    for part, own in zip(board.parts, board.lines, strict=True):
        if part.rating:
            for text in part.assumptions:
                groups[text].append(own)
    for line, notes in board.bom.notes.items():
        for text in notes:
            groups[text].append([line])
    counts = Counter({text: sum(map(len, group)) for text, group in groups.items()})
    return [
        Assumption(text, count, [_name(board, line) for line in islice(chain(*groups[text][:_EXAMPLES]), _EXAMPLES)])
        for text, count in counts.most_common(_LISTED)
    ]


def _and_more(names: Iterable[str], total: int, most: int) -> str:
    shown = list(islice(names, most))
    return ", ".join(shown) + (f" and {total - len(shown):,} more" if total > len(shown) else "")


def board_warnings(board: RatedBoard) -> list[str]:
    """Names what is unrated, above its rating or above the user's limits, and the gravest assumptions."""
    warnings = []
    by_part = list(zip(board.parts, board.lines, strict=True))
    if count := board.unrated_lines:
        unrated = heapq.merge(*(own for part, own in by_part if part.status == "unrated"))
        names = _and_more((_name_and_row(board, line) for line in unrated), count, _NAMED_IN_A_WARNING)
        so = "so the MTBF is an upper bound" if board.rate_fpmh is not None else "and none is rated"
        warnings.append(f"{board.file}: {count:,} {'line is' if count == 1 else 'lines are'} unrated, {so}: {names}")
    elif board.rate_fpmh is None:
        warnings.append(f'{board.file}: board "{board.bom.name}" has no fitted electrical part, so it has no rate')
    faulty = [index for index, part in enumerate(board.parts) if part.overstress or part.over_limits]
    for index in faulty[:_LISTED]:
        part, own = board.parts[index], board.lines[index]
        designators = [name for line in own for name in board.bom.designators[line]]
        who = _and_more(designators, len(designators), _NAMED_IN_A_WARNING) or part.source.text.value or part.class_id
        what = "overstressed" if part.overstress else "over a derating limit"
        warnings.append(f"{board.place(own[0])}: {who} {what}: {'; '.join(part.overstress + part.over_limits)}")
    if len(faulty) > _LISTED:
        warnings.append(f"{board.file}: {len(faulty) - _LISTED:,} more parts are above a rating or a derating limit")
    if count := sum(len(own) for part, own in by_part if NOT_PROVEN in part.assumptions):
        warnings.append(f"{board.file}: derating is not proven on {count:,} of its lines, which state no stress")
    return warnings + _assumption_warnings(board)


def _assumption_warnings(board: RatedBoard) -> list[str]:
    texts = set(chain.from_iterable(part.assumptions for part in board.parts))
    if not any(map(_WARNED_OF.search, texts)):
        return []
    return [
        f"{board.file}: {_and_more(examples, lines, _EXAMPLES)}: {text}"
        for text, lines, examples in _assumptions(board)
        if _WARNED_OF.search(text)
    ]


def _name_and_row(board: RatedBoard, line: int) -> str:
    designators = board.bom.designators[line]
    if not designators:
        return _name(board, line)
    return f"{_and_more(designators, len(designators), _EXAMPLES)} (row {board.bom.rows[line]})"
