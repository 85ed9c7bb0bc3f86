"""The lines of a response's boards, and what they rest on."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from relapi.v1.board_pb2 import LINE_STATUS_UNRATED, Board, Line
from relclient._report.glossary import GLOSSARY
from relclient._wording import ORIGINS, sentence, some_names, status_name


class Entry(NamedTuple):
    """A line, with the message that describes its part. Like lines of a board have the same `key`."""

    board: Board
    line: Line
    part: Line
    key: str


@dataclass(slots=True)
class Finding:
    """Something that a reader should know of, and the lines of a board to which it applies."""

    kind: str
    board: str
    text: str
    lines: int = 0
    places: list[str] = field(default_factory=list)


class Source(NamedTuple):
    """The handbook figures of one standing, and how many lines use any of them."""

    standing: str
    meaning: str
    sections: str
    lines: int


_STANDING = re.compile("|".join(map(re.escape, GLOSSARY["standings"])) + "|[^, ][^,]*")
"""A factor that spans a mission's phases lists several."""
_NUMBERED = re.compile(r"(\D*)([0-9]{1,9})")
_KINDS = ("unrated", "overstress", "derating", "assumed class", "assumption", "reading")


def entries(boards: Iterable[Board]) -> Iterator[Entry]:
    """Every line, in file order."""
    for number, board in enumerate(boards):
        parts = list(board.parts)
        for index, line in enumerate(board.lines):
            if line.HasField("part_index"):
                yield Entry(board, line, parts[line.part_index], f"p{number}-{line.part_index}")
            else:
                yield Entry(board, line, line, f"l{number}-{index}")


def tags(part: Line) -> list[str]:
    """A line's status, then what else is true of it, the gravest last."""
    flags = {"assumed": part.is_assumed, "over limit": part.over_limits, "overstress": part.overstress}
    status = status_name(part.status).replace("_", " ")
    return [status] if part.status == LINE_STATUS_UNRATED else [status, *(tag for tag in flags if flags[tag])]


def part_name(part: Line) -> str:
    """What the BOM calls a part, or failing that its class."""
    source = part.source
    names = [name for name in dict.fromkeys((source.value, source.mpn)) if name]
    if len(names) == 2 and source.mpn.casefold().startswith(source.value.casefold()):
        del names[0]
    return " · ".join(names) or source.description or next(iter(source.supplier_numbers), "") or part.class_label


def rating_facts(part: Line) -> list[tuple[str, str]]:
    """What a part's rate rests on, beside its formula and factors."""
    inputs = (
        f"{given.name} {given.value} {given.unit}".strip() + f" ({ORIGINS.get(given.origin, given.origin)})"
        for given in part.explanation.inputs
    )
    facts = {
        "Handbook section": part.explanation.section,
        "Inputs": ", ".join(inputs),
        "Above a rating": "; ".join(part.overstress),
        "Above a derating limit": "; ".join(part.over_limits),
        "Why it is unrated" if part.status == LINE_STATUS_UNRATED else "Assumptions": "; ".join(part.assumptions),
        "Could also be": ", ".join(part.alternatives),
    }
    return [(name, text) for name, text in facts.items() if text]


def part_facts(part: Line) -> list[tuple[str, str]]:
    """What the BOM says of a part, and what was made of it."""
    source = part.source
    texts = (source.description, source.manufacturer, source.footprint, *source.supplier_numbers, source.notes)
    facts = {"Evidence": "; ".join(part.evidence), "The BOM says": " · ".join(filter(None, texts))}
    return [(name, text) for name, text in facts.items() if text]


def ranges(names: Iterable[str]) -> list[str]:
    """Designators with each run of three or more as a range.

    >>> ranges(["R1", "R2", "R3", "R5", "R6", "C7", "row 8", "row 9", "row 10"])
    ['R1–R3', 'R5', 'R6', 'C7', 'row 8–row 10']
    """
    runs: list[list[str]] = []
    following = ""
    for name in names:
        if name != following:
            runs.append([])
        runs[-1].append(name)
        match = _NUMBERED.fullmatch(name)
        following = f"{match[1]}{int(match[2]) + 1:0{len(match[2])}}" if match else ""
    return [name for run in runs for name in ([f"{run[0]}–{run[-1]}"] if len(run) > 2 else run)]


def some_places(places: Iterable[str], shown: int) -> str:
    """Designators and rows in order, as far as there is room."""
    found = ranges(sorted(set(places), key=_natural_order))
    return ", ".join(found[:shown] + ["…"] * (len(found) > shown))


def place(line: Line) -> str:
    """Where a line is: its designators, or else its row."""
    if line.designators:
        return some_names(line.designators, 3)
    return f"row {line.row}" if line.row else "bare board"


def findings(lines: Iterable[Entry]) -> list[Finding]:
    """Every unrated line, overstress, guess and assumption, the gravest kinds first and then the commonest."""
    found: dict[tuple[str, str, str], Finding] = {}
    by_part: dict[str, list[tuple[str, str]]] = {}
    for board, line, part, key in lines:
        if key not in by_part:
            by_part[key] = _part_findings(part)
        for kind, text in (*by_part[key], *(("reading", note) for note in line.notes)):
            if (name := (kind, board.name, text)) not in found:
                found[name] = Finding(*name)
            found[name].lines += 1
            found[name].places += line.designators or [place(line)]
    return sorted(found.values(), key=lambda finding: (_KINDS.index(finding.kind), -finding.lines))


def _part_findings(part: Line) -> list[tuple[str, str]]:
    if part.status == LINE_STATUS_UNRATED:
        reason = "; ".join(part.assumptions or part.evidence)
        return [("unrated", ": ".join(filter(None, (part_name(part), reason))))]
    found = [("overstress", text) for text in part.overstress] + [("derating", text) for text in part.over_limits]
    if part.is_assumed:
        others = f"; it could be {', '.join(part.alternatives)}" if part.alternatives else ""
        found.append(("assumed class", f"Taken as {part.part_class} ({part.class_label}){others}"))
    return found + [("assumption", sentence(text)) for text in part.assumptions]


def sources(lines: Sequence[Entry]) -> list[Source]:
    """The handbook figures behind the lines, by standing, the strongest first."""
    parts = {entry.key: entry.part for entry in lines}
    counts: Counter[str] = Counter()
    sections: dict[str, set[str]] = defaultdict(set)
    for key, count in Counter(entry.key for entry in lines).items():
        factors = [factor for factor in parts[key].explanation.factors if factor.section]
        used = {(standing, factor.section) for factor in factors for standing in _STANDING.findall(factor.standing)}
        counts.update({standing: count for standing, _ in used})
        for standing, section in used:
            sections[standing].add(section)
    meanings = {**GLOSSARY["standings"], **{name: "" for name in counts if name not in GLOSSARY["standings"]}}
    return [
        Source(standing, meaning, ", ".join(sorted(sections[standing], key=_natural_order)), counts[standing])
        for standing, meaning in meanings.items()
        if standing in counts
    ]


def _natural_order(text: str) -> str:
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(9), text)
