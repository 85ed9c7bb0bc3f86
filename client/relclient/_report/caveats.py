"""What a reader must know before relying on the figures."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from relapi.v1.prediction_pb2 import RollupResponse
from relclient._figures import counted
from relclient._report.lines import Finding, some_places
from relclient._wording import accounting, class_range, some_names, stress_inputs, total_counts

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
    counts = total_counts(boards)

    def where(kind: str) -> str:
        places: dict[str, list[str]] = defaultdict(list)
        for finding in found:
            if finding.kind == kind:
                places[finding.board] += finding.places
        if len(boards) == 1:
            return some_places(places[boards[0].name], 10)
        return some_names([f"{board} ({some_places(names, 4)})" for board, names in places.items()], 4)

    said = [Caveat("Lines", accounting(counts))]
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
    if inputs := stress_inputs(boards):
        said.append(Caveat("Stress inputs", inputs))
    return said


def _assumed(response: RollupResponse, count: int) -> str:
    if not count:
        return "No part class is assumed."
    text = f"The part class is assumed on {counted(count, 'line')}."
    ranges = [f"{span} for {board.name}" for board in response.boards if (span := class_range(board))]
    if whole := class_range(response):
        ranges = [whole]
    return f"{text} Over the plausible classes, the MTBF is {some_names(ranges, 3)}." if ranges else text
