"""Parts of a result in words, the same in the terminal, the page and the workbook."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from relapi.v1.board_pb2 import Board, LineStatus, Reading
from relapi.v1.prediction_pb2 import RollupResponse
from relapi.v1.system_pb2 import CutSet
from relclient._figures import counted, number

EDITIONS = {"217F": "MIL-HDBK-217F Notice 2", "217E": "MIL-HDBK-217E for microcircuits (other lines 217F Notice 2)"}
ORIGINS = {
    "given": "given in the BOM",
    "library": "from the parts library",
    "extracted": "read from the part's text",
    "board": "from the board's settings",
    "default": "assumed",
}
"""Where a stress input came from, in order of precedence."""


def some_names(names: Sequence[str], shown: int = 6) -> str:
    """
    >>> some_names("abcd", 2)
    'a, b and 2 more'
    """
    return ", ".join(names[:shown]) + (f" and {len(names) - shown:,} more" if len(names) > shown else "")


def sentence(text: str) -> str:
    """With a capital, unless it starts with a name or a symbol.

    >>> sentence("the band is typical"), sentence("pi_q is given")
    ('The band is typical', 'pi_q is given')
    """
    return re.sub("^[a-z]+ ", lambda word: word[0].title(), text)


def counted_name(count: int, name: str) -> str:
    return f"{count} × {name}" if count > 1 else name


def cut_set_text(cut_set: CutSet) -> str:
    return " + ".join(counted_name(member.count, member.name) for member in cut_set.members)


def status_name(status: LineStatus.ValueType) -> str:
    return LineStatus.Name(status).removeprefix("LINE_STATUS_").lower()


def class_range(rated: Board | RollupResponse) -> str:
    """The MTBF over the plausible classes of the assumed lines, or nothing if they do not move it."""
    if rated.mtbf_low_hours < rated.mtbf_high_hours:
        return f"{number(rated.mtbf_low_hours)} to {number(rated.mtbf_high_hours)} h"
    return ""


def total_counts(boards: Iterable[Board]) -> Counter[str]:
    """The sums of the boards' LineCounts, by field name."""
    counts: Counter[str] = Counter()
    for board in boards:
        counts.update({field.name: n for field, n in board.counts.ListFields() if field.name != "inputs"})
    return counts


def accounting(counts: Counter[str]) -> str:
    """
    >>> accounting(Counter(total=4, rated=3, rated_parts=7, assumed=1, not_fitted=1))
    '4 lines: 3 rated (7 parts; 1 with an assumed class), 1 not fitted.'
    """
    assumed = f"; {counts['assumed']:,} with an assumed class" if counts["assumed"] else ""
    accounts = [f"{counts['rated']:,} rated ({counted(counts['rated_parts'], 'part')}{assumed})"]
    others = ("unrated", "not_fitted", "not_electrical", "assembly")
    accounts += [f"{counts[name]:,} {name.replace('_', ' ')}" for name in others if counts[name]]
    return f"{counted(counts['total'], 'line')}: {', '.join(accounts)}."


def stress_inputs(boards: Iterable[Board]) -> str:
    """How many stress inputs came from where, or nothing for a parts count."""
    counts = sum((Counter(dict(b.counts.inputs)) for b in boards if b.conditions.stress), Counter[str]())
    shown = [origin for origin in ORIGINS if counts[origin] or origin in ("given", "default")]
    return ", ".join(f"{counts[origin]:,} {ORIGINS[origin]}" for origin in shown) + "." if counts else ""


def file_form(reading: Reading) -> str:
    """A file's format, and where in it the BOM was found."""
    sheets = f", sheet {', '.join(reading.sheets)}" if reading.sheets else ""
    return reading.format + sheets + (f", header in row {reading.header_row}" if reading.header_row else "")


def columns_used(reading: Reading) -> str:
    roles = [(column.header, column.role.replace("_", " ")) for column in reading.columns]
    return ", ".join(header if header.lower() == role else f"{header} ({role})" for header, role in roles)
