"""Tables of patterns that match the start of a name: part numbers, distributors' numbers and library names.

A pattern is a regular expression with three shorthands: `#` a digit, `@` a letter, `!` no digit follows. It may open
with lists of stems, as in `{MMBT|PMBT}390[46]`. There are thousands, so they are found by their literal start and
compiled only when a name begins with it.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from relparts.part import Pairs
from relparts.recognition.rulebook import FOLDER, read_pairs, rows

MAX_NAME = 48
"""Only this many characters of a name are matched, which bounds the work of any pattern."""

_LITERAL_START = re.compile(r"(?:[\w-](?![?*+]))*")
_PLAIN_START = frozenset("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789")
_DIGIT_CODE_UNITS = {"pf": "pF", "uf": "uF", "ohm": "Ω"}


class Series(NamedTuple):
    """A row of a pattern table."""

    order: int
    votes: str
    label: str
    inputs: str
    """Values may be `{2}`, the pattern's second group, or `{2:table}`, that group decoded. Group 0 is the stem."""


class Hit(NamedTuple):
    """A pattern that matched."""

    series: Series
    length: int
    literal_length: int
    groups: tuple[str, ...]

    def inputs(self) -> Pairs:
        """The row's inputs, without those whose code is not known."""
        pairs = ((name, _filled(value, self.groups)) for name, value in read_pairs(self.series.inputs))
        return tuple(pair for pair in pairs if pair[1])


class PatternTable:
    """The rows of some `votes,label,patterns,inputs` files."""

    def __init__(self, files: Iterable[str]) -> None:
        self._by_opening: dict[str, list[tuple[str, str, Series]]] = {}
        self._by_literal: dict[str, dict[str, list[tuple[str, str, Series]]]] = {}
        all_rows = (row for name in files for row in rows(name))
        for order, (votes, label, patterns, inputs) in enumerate(all_rows):
            series = Series(order, votes, label, inputs)
            for pattern in patterns.split():
                for stem, whole in expand(pattern) if pattern[0] == "{" else (("", pattern),):
                    two_literals = whole[1:2] in _PLAIN_START and whole[2:3] not in ("?", "*", "+")
                    self._by_opening.setdefault(whole[: 2 if two_literals else 1], []).append((stem, whole, series))

    def _literals(self, opening: str) -> dict[str, list[tuple[str, str, Series]]]:
        if opening not in self._by_literal:
            literals: dict[str, list[tuple[str, str, Series]]] = {}
            for stem, whole, series in self._by_opening[opening]:
                literal = literal_start(whole)
                literals.setdefault(literal, []).append((stem, whole[len(literal) :], series))
            self._by_literal[opening] = literals
        return self._by_literal[opening]

    def find(self, name: str) -> list[Hit]:
        """Every match at the start of an upper-case name."""
        name = name[:MAX_NAME]
        hits = []
        for opening in {name[:1], name[:2]} & self._by_opening.keys():
            literals = self._literals(opening)
            for literal in filter(name.startswith, literals):
                for stem, rest, series in literals[literal]:
                    if match := compiled(rest).match(name, len(literal)):
                        hits.append(Hit(series, match.end(), len(literal), (stem, *match.groups(""))))
        return hits


def expand(pattern: str) -> Iterator[tuple[str, str]]:
    """Each (stem, whole pattern) of a pattern that may open with lists of stems.

    >>> list(expand("{|1-}{28|29}#"))
    [('', '28#'), ('', '29#'), ('1-', '1-28#'), ('1-', '1-29#')]
    """
    if not pattern.startswith("{"):
        yield "", pattern
        return
    stems, _, rest = pattern[1:].partition("}")
    rests = [whole for _, whole in expand(rest)]
    for stem in stems.split("|"):
        for tail in rests:
            yield stem, stem + tail


def literal_start(pattern: str) -> str:
    """The characters that every match begins with.

    >>> literal_start("ERJ-?#")
    'ERJ'
    """
    match = _LITERAL_START.match(pattern)
    return match[0] if match else ""


@cache
def compiled(pattern: str) -> re.Pattern[str]:
    """A pattern with its shorthands spelt out."""
    pattern = pattern.replace("!", r"(?!\d)").replace(r"(?(?!\d)", "(?!")
    return re.compile(pattern.replace("#", r"\d").replace("@", "[A-Z]"), re.ASCII)


@cache
def pattern_table(glob: str) -> PatternTable:
    """The table of the rule files whose names match, read on first use."""
    return PatternTable(sorted(path.name for path in FOLDER.glob(glob)))


@cache
def codes() -> Mapping[str, Mapping[str, str]]:
    """The makers' codes of rules/codes.csv, by table."""
    return {table: dict(pair.split("=") for pair in pairs.split()) for table, pairs in rows("codes.csv")}


def _filled(template: str, groups: tuple[str, ...]) -> str:
    if not template.startswith("{"):
        return template
    group, _, table = template[1:-1].partition(":")
    code = groups[int(group)]
    if table in _DIGIT_CODE_UNITS:
        return _digit_code(code, _DIGIT_CODE_UNITS[table])
    return codes()[table].get(code, "") if table else code


def _digit_code(code: str, unit: str) -> str:
    """Significant digits and a power of ten, or digits with R for the point.

    >>> _digit_code("104", "pF"), _digit_code("4R7", "uF"), _digit_code("229", "pF")
    ('100000 pF', '4.7 uF', '2.2 pF')
    """
    if code.count("R") == 1:
        return f"{float(code.replace('R', '.')):g} {unit}"
    if not code.isdigit():
        return ""
    power = {"8": -2, "9": -1}.get(code[-1], int(code[-1]))
    return f"{int(code[:-1]) * 10.0**power:.10g} {unit}"
