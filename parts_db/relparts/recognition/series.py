"""Tables of patterns that match the start of a name: part numbers, distributors' numbers and library names.

A pattern is a regular expression with three shorthands: `#` a digit, `@` a letter, `!` no digit follows. It may open
with lists of stems, as in `{MMBT|PMBT}390[46]`. There are thousands, so they are found by their literal start and
compiled only when a name begins with it.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

from relparts.part import Pairs
from relparts.recognition.measures import read, written
from relparts.recognition.rulebook import FOLDER, read_pairs, rows

MAX_NAME = 48
"""Only this many characters of a name are matched, which bounds the work of any pattern."""

_LITERALS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"
_PLAIN = frozenset(_LITERALS)
_REPEATS = frozenset("?*+{")
_NO_STEM = [""]
_DIGIT_CODES = {"pf": ("F", 1e-12), "uf": ("F", 1e-6), "ohm": ("Ω", 1.0), "volt": ("V", 1.0)}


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
    groups: tuple[str, ...]

    def inputs(self) -> Pairs:
        """The row's inputs, without those whose code is not known."""
        pairs = ((name, _filled(value, self.groups)) for name, value in read_pairs(self.series.inputs))
        return tuple(pair for pair in pairs if pair[1])


_Pattern = tuple[str, str, Series]
"""A stem, the rest of the pattern, and its row."""


class PatternTable:
    """The rows of some `votes,label,patterns,inputs` files."""

    def __init__(self, files: Iterable[str]) -> None:
        self._by_opening: dict[str, list[_Pattern]] = defaultdict(list)
        self._by_literal: dict[str, dict[str, list[_Pattern]]] = {}
        all_rows = (row for name in files for row in rows(name))
        for order, (votes, label, patterns, inputs) in enumerate(all_rows):
            series = Series(order, votes, label, inputs)
            for pattern in patterns.split():
                stems, rest = expand(pattern) if pattern[0] == "{" else (_NO_STEM, pattern)
                for stem in stems:
                    start = stem + rest[:3]
                    is_plain = start[1:2] in _PLAIN and start[2:3] not in _REPEATS
                    self._by_opening[start[:2] if is_plain else start[0]].append((stem, rest, series))

    def _literals(self, opening: str) -> dict[str, list[_Pattern]]:
        """The patterns with this opening, by their literal starts and without them."""
        literals = self._by_literal[opening] = {}
        for stem, rest, series in self._by_opening[opening]:
            whole = stem + rest
            literal = literal_start(whole)
            literals.setdefault(literal, []).append((stem, whole[len(literal) :], series))
        return literals

    def find(self, name: str) -> list[Hit]:
        """Every match at the start of an upper-case name."""
        name = name[:MAX_NAME]
        hits = []
        for opening in (name[:1], name[:2]) if len(name) > 1 else (name,):
            if opening not in self._by_opening:
                continue
            literals = self._by_literal.get(opening) or self._literals(opening)
            for literal in filter(name.startswith, literals):
                end = len(literal)
                for stem, rest, series in literals[literal]:
                    if name.startswith(openings(rest), end) and (match := compiled(rest).match(name, end)):
                        hits.append(Hit(series, match.end(), (stem, *match.groups(""))))
        return hits


def expand(pattern: str) -> tuple[list[str], str]:
    """The stems of a pattern that opens with lists of them, and what follows.

    >>> expand("{|1-}{28|29}#")
    (['28', '29', '1-28', '1-29'], '#')
    """
    listed, _, rest = pattern[1:].partition("}")
    if not rest.startswith("{"):
        return listed.split("|"), rest
    tails, rest = expand(rest)
    return [stem + tail for stem in listed.split("|") for tail in tails], rest


def literal_start(pattern: str) -> str:
    """The characters that every match begins with.

    >>> literal_start("ERJ-?#")
    'ERJ'
    """
    rest = pattern.lstrip(_LITERALS)
    return pattern[: max(0, len(pattern) - len(rest) - (rest[:1] in _REPEATS))]


@cache
def openings(pattern: str) -> tuple[str, ...]:
    """Texts of which every match begins with one. Trying them spares compiling most patterns that would fail.

    >>> openings("-?(12|[3-5]#)@"), openings(".#")
    (('-', '12', '3', '4', '5'), ('',))
    """
    if literal := literal_start(pattern):
        return (literal,)
    first, rest = pattern[:1], pattern[1:]
    if first == "(" and "(" not in (group := rest.partition(")")[0]) and not group.startswith("?!"):
        found = tuple(text for choice in group.removeprefix("?:").split("|") for text in openings(choice))
        rest = rest[len(group) + 1 :]
    elif first == "[" and not rest.startswith("^") and "\\" not in rest:
        members, _, rest = rest.partition("]")
        found = tuple(_members(members))
    elif pattern.startswith("\\."):
        found, rest = (".",), rest[1:]
    elif first and first in "#@" + _LITERALS:
        found = tuple(_members(first))
    else:
        return ("",)
    return found + openings(rest[1:]) if rest[:1] in ("?", "*") else ("",) if rest[:1] == "{" else found


def _members(listed: str) -> str:
    """The characters of a set such as `#A-C`."""
    listed = listed.replace("#", "0123456789").replace("@", "A-Z")
    while (dash := listed.find("-", 1, -1)) > 0:
        between = map(chr, range(ord(listed[dash - 1]) + 1, ord(listed[dash + 1])))
        listed = listed[:dash] + "".join(between) + listed[dash + 1 :]
    return listed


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
    if table in _DIGIT_CODES:
        return _digit_code(code, *_DIGIT_CODES[table])
    if table == "microfarads":
        return written(int(code) * 1e-6, "F")
    if table == "rkm":
        pair = read("resistance_ohm", code)
        return pair[1] if pair else ""
    return codes()[table].get(code, "") if table else code


def _digit_code(code: str, unit: str, size: float) -> str:
    """Significant digits and a power of ten, or digits with R for the point.

    >>> _digit_code("104", "F", 1e-12), _digit_code("4R7", "F", 1e-6), _digit_code("229", "F", 1e-12)
    ('100 nF', '4.7 µF', '2.2 pF')
    """
    if code.count("R") == 1:
        return written(float(code.replace("R", ".")) * size, unit)
    if not code.isdigit():
        return ""
    power = {"8": -2, "9": -1}.get(code[-1], int(code[-1]))
    return written(int(code[:-1]) * 10.0**power * size, unit)
