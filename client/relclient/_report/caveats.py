"""What a reader must know before relying on the figures."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from relapi.v1.board_pb2 import Board
from relapi.v1.prediction_pb2 import RollupResponse
from relclient._figures import counted, number
from relclient._report.conditions import some_names
from relclient._report.glossary import GLOSSARY, spell
from relclient._report.lines import Finding, some_places

PURPOSE = (
    "A MIL-HDBK-217 prediction is for comparing designs and finding their weak points. It assumes random failures at "
    "a constant rate, and leaves out design faults, software, workmanship and, unless a block models it, wear. "
    "Failure rates in the field can differ from it severalfold."
)


class Caveat(NamedTuple):
    """A statement under a short title. It is grave if the figures cannot be taken as they stand."""

    title: str
    text: str
    is_grave: bool = False


def caveats(response: RollupResponse, found: Sequence[Finding]) -> list[Caveat]:
    """How the BOM lines were accounted for, and what is unrated, assumed or overstressed."""
    boards = response.boards
    if not boards:
        return [Caveat("Inputs", "No BOM was rated: every figure follows from those given for the blocks.")]
    counts: Counter[str] = Counter()
    for board in boards:
        counts.update({field.name: n for field, n in board.counts.ListFields() if field.name != "inputs"})

    def where(kind: str) -> str:
        places: dict[str, list[str]] = defaultdict(list)
        for finding in found:
            if finding.kind == kind:
                places[finding.board] += finding.places
        if len(boards) == 1:
            return some_places(places[boards[0].name], 10)
        return some_names([f"{board} ({some_places(names, 4)})" for board, names in places.items()], 4)

    others = [f"{counts[n]:,} {n.replace('_', ' ')}" for n in ("unrated", "not_fitted", "not_electrical", "assembly")]
    accounts = [f"{counts['rated']:,} rated ({counted(counts['rated_parts'], 'part')})"]
    accounts += [text for text in others if not text.startswith("0 ")]
    said = [Caveat("Lines", f"{counted(counts['total'], 'line')}: {', '.join(accounts)}.")]
    if counts["unrated"]:
        text = f"No rate for {counted(counts['unrated'], 'line')}: {where('unrated')}. "
        said.append(Caveat("Unrated", text + "MTBF, availability and reliability are therefore upper bounds.", True))
    else:
        said.append(Caveat("Unrated", "None."))
    said.append(Caveat("Assumed", _assumed(response, counts["assumed"])))
    if counts["overstressed"]:
        text = f"A rating is exceeded on {counted(counts['overstressed'], 'line')}: {where('overstress')}. "
        said.append(Caveat("Overstress", text + "The handbook's models do not hold there.", True))
    elif any(board.conditions.stress for board in boards):
        said.append(Caveat("Overstress", "None at the stresses that were given or assumed."))
    if counts["over_limits"]:
        text = f"A derating limit is exceeded on {counted(counts['over_limits'], 'line')}: {where('derating')}."
        said.append(Caveat("Derating", text, True))
    if origins := sum((Counter(dict(b.counts.inputs)) for b in boards if b.conditions.stress), Counter[str]()):
        shown = [origin for origin in GLOSSARY["origins"] if origins[origin] or origin in ("given", "default")]
        text = ", ".join(f"{origins[origin]:,} {spell('origins', origin)}" for origin in shown)
        said.append(Caveat("Stress inputs", f"{text}."))
    return said


def class_range(board: Board) -> str:
    """The MTBF over the plausible classes of a board's assumed lines, or nothing if they do not move it."""
    if board.mtbf_low_hours < board.mtbf_high_hours:
        return f"{number(board.mtbf_low_hours)} to {number(board.mtbf_high_hours)} h"
    return ""


def _assumed(response: RollupResponse, count: int) -> str:
    if not count:
        return "No part class is assumed."
    text = f"The part class is assumed on {counted(count, 'line')}."
    is_alone = not response.system.members
    ranges = [class_range(b) + f" for {b.name}" * (not is_alone) for b in response.boards if class_range(b)]
    return f"{text} Over the plausible classes, the MTBF is {some_names(ranges, 3)}." if ranges else text
