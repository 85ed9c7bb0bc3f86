"""What each cell of a line suggests. Cells repeat from part to part, so each is read once."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from relparts.part import Pairs, PartText
from relparts.recognition.kinds import kinds
from relparts.recognition.measures import measure
from relparts.recognition.packages import find_package, packages
from relparts.recognition.phrases import phrase_table
from relparts.recognition.rulebook import FULL_WEIGHT, read_pairs, read_votes, votes_by_key
from relparts.recognition.series import Hit, pattern_table

MAX_CELL = 300
"""Only this many characters of a cell are read."""

_MAX_NUMBERS = 4
_MAX_PREFIXES = 8
_LATER_PHRASE = 0.75
_ASIDE = 0.3
_SHORTER_MATCH = 0.75

_NUMBER_LIKE = re.compile(r"(?<![A-Z\d.+#-])(?=[A-Z.-]*\d)[A-Z\d][A-Z\d.+#-]+")
_DIGI_KEY_ENDING = r"(?:CT|TR|DKR|-[126])?-ND$"
_DASHES = str.maketrans("−–‐‑", "----")


class Source(NamedTuple):
    """A cell of the line, and how far it is trusted."""

    name: str
    series: float
    """The factor on a part number found in it."""
    words: float
    """The factor on a word found in it."""


DESIGNATOR = Source("designator", 0.0, 1.0)
PART_NUMBER = Source("part number", 1.5, 0.5)
SUPPLIER_NUMBER = Source("distributor's number", 1.25, 0.0)
VALUE = Source("value", 1.1, 0.75)
DESCRIPTION = Source("description", 0.6, 1.0)
FOOTPRINT = Source("footprint", 0.55, 0.8)
SYMBOL = Source("symbol", 0.6, 0.6)
NOTES = Source("notes", 0.0, 0.5)
MAKER = Source("manufacturer", 0.0, 0.7)


class Clue(NamedTuple):
    """One vote from one cell."""

    path: tuple[str, ...]
    """Of the kind that it is for."""
    weight: float
    """Towards the root of that kind."""
    trust: float
    """Towards the kind itself, against others of the same root."""
    sure: bool
    source: Source
    text: str
    """The evidence, as shown to the user."""
    inputs: Pairs


class Cell(NamedTuple):
    """What one cell suggests."""

    clues: tuple[Clue, ...] = ()
    weights: tuple[tuple[str, float], ...] = ()
    """For each root, the weight of the cell's best clue: saying a thing twice in one cell adds nothing."""
    mounting: str = ""


@cache
def _scaled(votes: str, factor: float) -> tuple[tuple[tuple[str, ...], float, float, bool], ...]:
    return tuple((kinds()[vote.kind].path, vote.weight * factor, factor, vote.sure) for vote in read_votes(votes))


def _cast(votes: str, factor: float, source: Source, text: str, inputs: Pairs = ()) -> list[Clue]:
    return [Clue(*vote, source, text, inputs) for vote in _scaled(votes, factor)]


def _cell(clues: list[Clue], mounting: str = "") -> Cell:
    weights: dict[str, float] = {}
    for clue in clues:
        if clue.weight >= weights.get(clue.path[0], 0.0):
            weights[clue.path[0]] = clue.weight
    return Cell(tuple(clues), tuple(weights.items()), mounting)


def _rank(hit: Hit) -> tuple[float, int, int, int]:
    return -read_votes(hit.series.votes)[0].weight, -hit.length, -hit.literal_length, hit.series.order


def _from_hits(hits: list[Hit], name: str, source: Source, factor: float) -> list[Clue]:
    """The best match, and the best of each other root: SS12 opens the names of both a diode and a switch."""
    clues: list[Clue] = []
    roots = set()
    for hit in sorted(hits, key=_rank):
        root = _scaled(hit.series.votes, 1.0)[0][0][0]
        if root not in roots:
            text = f"{source.name} {name[:40]}: {hit.series.label}"
            clues += _cast(hit.series.votes, factor * (_SHORTER_MATCH if roots else 1), source, text, hit.inputs())
            roots.add(root)
    return clues


def _spellings(number: str) -> Iterator[str]:
    """A number as written, then without a distributor's or a library's additions, then without hyphens."""
    if number.endswith("-ND"):
        number = re.sub(_DIGI_KEY_ENDING, "", number)
        if number.replace("-", "").isdigit() and number.count("-") < 2:
            return
    head, _, tail = number.partition("-")
    is_added = len(tail) > 3 and (1 < len(head) < 5 if head.isdigit() else head.isalpha())
    yield number
    if is_added:
        yield tail
    if tail:
        yield number.replace("-", "")


@lru_cache(maxsize=4096)
def _series_hits(number: str) -> list[Hit]:
    table = pattern_table("series_*.csv")
    return next(filter(None, map(table.find, _spellings(number))), [])


def _from_numbers(numbers: Iterable[str], source: Source) -> list[Clue]:
    """The series of the first number that has one. Failing that, what a distributor's own numbering tells."""
    listed = []
    for number in numbers:
        hits = _series_hits(number)
        if source.series < 1:
            # Among other words, only a full match of a maker's series counts, and a package's name is not one.
            hits = [hit for hit in hits if hit.length > 3 and -_rank(hit)[0] >= FULL_WEIGHT]
            hits = [] if number.replace("-", "") in packages() else hits
        if hits:
            return _from_hits(hits, number, source, source.series)
        if source.series > 1 and (number.endswith("-ND") or source is SUPPLIER_NUMBER or source is PART_NUMBER):
            listed.append(number)
    for number in listed:
        if hits := pattern_table("distributors.csv").find(number):
            return _from_hits(hits, number, source, 1.0)
    return []


def _from_words(text: str, source: Source, table: str = "words.csv") -> tuple[list[Clue], str]:
    """The clues of a text's phrases, and the mounting that they state. The first noun is most likely the part's."""
    clues: list[Clue] = []
    mounting = ""
    named = False
    for phrase in phrase_table(table).find(text):
        inputs = read_pairs(phrase.inputs)
        if not phrase.votes:
            mounting = mounting or dict(inputs).get("mounting", "")
            continue
        weight = read_votes(phrase.votes)[0].weight
        factor = source.words * (_ASIDE if phrase.aside else 1)
        cast = _cast(phrase.votes, factor, source, f'{source.name} says "{phrase.text}"', inputs)
        if named or phrase.aside:
            most = FULL_WEIGHT * factor
            cast = [Clue(clue.path, min(clue.weight, most) * _LATER_PHRASE, *clue[2:]) for clue in cast]
        clues += cast
        named = named or weight > FULL_WEIGHT * _LATER_PHRASE
    return clues, mounting


def _from_quantities(text: str, source: Source) -> list[Clue]:
    found = measure(text)
    votes = votes_by_key("values.csv")
    sorts = (sort for sort in (*(("impedance", "frequency") if source is VALUE else ()), *found) if sort in found)
    sort = next(filter(votes.__contains__, sorts), "")
    factor = 1.0 if source is VALUE else 0.5
    return _cast(votes[sort], factor, source, f"{source.name} {text[:40]}") if sort else []


@lru_cache(maxsize=8192)
def _read_cell(source: Source, text: str) -> Cell:
    if source is MAKER:
        return _cell(_from_words(text, source, "makers.csv")[0])
    clues: list[Clue] = []
    name = text
    if source is FOOTPRINT or source is SYMBOL:
        library, _, name = text.rpartition(":")
        text = f"{name} | {library}"
        hits = pattern_table("library_names.csv").find(name.upper().lstrip("."))
        clues += _from_hits(hits, name, source, source.words)
    if source.series:
        upper = name.upper() if name.isascii() else name.upper().translate(_DASHES)
        numbers = _NUMBER_LIKE.findall(upper)[:_MAX_NUMBERS]
        if source is PART_NUMBER or source is SUPPLIER_NUMBER:
            numbers = list(dict.fromkeys([upper.replace(" ", ""), *numbers]))
        clues += _from_numbers(numbers, source)
        if clues and source is PART_NUMBER:
            return _cell(clues)
    if not source.words:
        return _cell(clues)
    said, mounting = _from_words(text, source)
    clues += said
    if source is VALUE or source is DESCRIPTION:
        clues += _from_quantities(text, source)
    if source is FOOTPRINT and (package := find_package(name)):
        clues += _cast(package.votes, 1.0, source, f"package {package.package}")
    return _cell(clues, mounting)


@lru_cache(maxsize=1024)
def _read_prefixes(prefixes: tuple[str, ...]) -> Cell:
    """A prefix that is not listed counts a little for its first word, its ending or its words: J_PWR, PWRLED."""
    table = votes_by_key("designators.csv")
    clues: list[Clue] = []
    for prefix in prefixes:
        text = f"designator {prefix[:20]}"
        runs = re.findall("[A-Z]+", prefix[:MAX_CELL].upper())
        if prefix in table:
            clues += _cast(table[prefix], 1.0, DESIGNATOR, text)
        elif prefix.startswith("U$"):
            continue  # Eagle's name for a part of any kind that has no prefix.
        elif known := next((key for run in runs[:1] for key in (run, run[-3:]) if key in table), None):
            clues += _cast(table[known], 0.75, DESIGNATOR, text)
        else:
            for phrase in phrase_table("words.csv").find(prefix[:MAX_CELL]):
                clues += _cast(phrase.votes, 0.4, DESIGNATOR, text)
    return _cell([clue._replace(trust=clue.trust / 2) for clue in clues])


def read_cells(text: PartText) -> list[Cell]:
    """The line's cells that have any text, the most trusted first."""
    cells = (
        (PART_NUMBER, text.mpn),
        *((SUPPLIER_NUMBER, number) for number in text.supplier_numbers[:_MAX_NUMBERS]),
        (VALUE, text.value),
        (FOOTPRINT, text.footprint),
        (DESCRIPTION, text.description),
        (SYMBOL, text.symbol),
        (NOTES, text.notes),
        (MAKER, text.manufacturer),
    )
    read = [_read_cell(source, cell[:MAX_CELL]) for source, cell in cells if cell]
    return [*read, _read_prefixes(text.prefixes[:_MAX_PREFIXES])]
