"""What each cell of a line suggests. Cells repeat from part to part, so each is read once."""

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from relparts.part import Pairs, PartText
from relparts.recognition.kinds import NOT_ELECTRICAL, kinds
from relparts.recognition.measures import measure
from relparts.recognition.packages import find_package, packages
from relparts.recognition.phrases import Phrase, phrase_table
from relparts.recognition.rulebook import FULL_WEIGHT, read_pairs, read_votes, votes_by_key
from relparts.recognition.series import Hit, pattern_table

MAX_CELL = 300
"""Only this many characters of a cell are read."""

_MAX_NUMBERS = 4
_MAX_PREFIXES = 8
_AS_QUANTITY = 0.4
_LONGEST_QUANTITY = 7
"""A value of this many digits or fewer is as likely a resistance as a part number."""
_NOUN_WEIGHT = 5.0
_LATER_PHRASE = 0.75
_LATER_TRUST = 0.95
_ASIDE = 0.3
_LESSER_MATCH = 0.75
_TELLING_MATCH = 5
"""Fewer characters than this may open a long part number by chance."""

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
_NUMBER_CELLS = (PART_NUMBER, SUPPLIER_NUMBER)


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
    is_series: bool


class Cell(NamedTuple):
    """What one cell suggests."""

    clues: tuple[Clue, ...] = ()
    weights: tuple[tuple[str, float], ...] = ()
    """For each root, the weight of the cell's best clue: saying a thing twice in one cell adds nothing."""
    mounting: str = ""


@cache
def _scaled(votes: str, factor: float) -> tuple[tuple[tuple[str, ...], float, float, bool], ...]:
    return tuple((kinds()[vote.kind].path, vote.weight * factor, factor, vote.sure) for vote in read_votes(votes))


def _cast(
    votes: str, factor: float, source: Source, text: str, inputs: Pairs = (), is_series: bool = False
) -> list[Clue]:
    return [Clue(*vote, source, text, inputs, is_series) for vote in _scaled(votes, factor)]


def _cell(clues: list[Clue], mounting: str = "") -> Cell:
    weights: dict[str, float] = {}
    for clue in clues:
        if clue.weight >= weights.get(clue.path[0], 0.0):
            weights[clue.path[0]] = clue.weight
    return Cell(tuple(clues), tuple(weights.items()), mounting)


def _rank(hit: Hit) -> tuple[float, int, int]:
    return -_weight(hit), -hit.length, hit.series.order


def _weight(hit: Hit) -> float:
    return read_votes(hit.series.votes)[0].weight


def _from_hits(hits: list[Hit], name: str, source: Source, factor: float, is_series: bool = False) -> list[Clue]:
    """The best match, and the best of each other root: SS12 opens the names of both a diode and a switch."""
    clues: list[Clue] = []
    roots: set[str] = set()
    for hit in sorted(hits, key=_rank) if len(hits) > 1 else hits:
        root = _scaled(hit.series.votes, 1.0)[0][0][0]
        if root not in roots:
            is_slight = is_series and hit.length < _TELLING_MATCH and len(name) > hit.length + _TELLING_MATCH
            share = _LESSER_MATCH if roots or is_slight else 1
            text = f"{source.name} {name[:40]}: {hit.series.label}"
            inputs = hit.inputs() if hit.series.inputs else ()
            clues += _cast(hit.series.votes, factor * share, source, text, inputs, is_series)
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
    if tail and not number.replace("-", "").isdigit():
        yield number.replace("-", "")


@lru_cache(maxsize=4096)
def _series_hits(number: str) -> list[Hit]:
    table = pattern_table("series_*.csv")
    return next(filter(None, map(table.find, _spellings(number))), [])


def _from_listing(number: str, source: Source) -> list[Clue]:
    """What a distributor's own numbering tells: often only the maker."""
    return _from_hits(pattern_table("distributors.csv").find(number), number, source, 1.0)


def _from_numbers(numbers: Sequence[str], source: Source) -> list[Clue]:
    """The series of the first number that has one."""
    for number in numbers:
        if number.endswith("-ND") and (clues := _from_listing(number, source)):
            return clues
        if source.series < 1 and number.partition("-")[0].rstrip("0123456789") in _package_stems():
            continue
        hits = _series_hits(number)
        if hits and source.series < 1:
            # Among other words, only a fair match of a maker's series counts.
            hits = [hit for hit in hits if hit.length > 3 and _weight(hit) >= FULL_WEIGHT]
        if hits:
            is_quantity = source is VALUE and number.isdigit() and len(number) <= _LONGEST_QUANTITY
            return _from_hits(
                hits, number, source, source.series * (_AS_QUANTITY if is_quantity else 1), is_series=True
            )
    return _from_listing(numbers[0], source) if source in _NUMBER_CELLS else []


@cache
def _package_stems() -> frozenset[str]:
    return frozenset(name.rstrip("0123456789") for name in packages()) - {""}


@lru_cache(maxsize=4096)
def _from_phrase(phrase: Phrase, source: Source, is_later: bool) -> list[Clue]:
    factor = source.words * (_ASIDE if phrase.aside else 1)
    said = phrase.text.replace(" ", "") if any(map(str.isdigit, phrase.text)) else phrase.text
    clues = _cast(phrase.votes, factor, source, f'{source.name} says "{said}"', read_pairs(phrase.inputs))
    most = FULL_WEIGHT * factor
    if not is_later and not phrase.aside:
        # A name such as "mounting hole" outweighs the rest of the line only where it opens the cell.
        return clues if phrase.opens else [clue._replace(weight=min(clue.weight, most)) for clue in clues]
    return [
        clue._replace(weight=min(clue.weight, most) * _LATER_PHRASE, trust=clue.trust * _LATER_TRUST) for clue in clues
    ]


def _from_words(text: str, source: Source, table: str = "words.csv") -> tuple[list[Clue], str]:
    """The clues of a text's phrases, and the mounting that they state. The first noun is most likely the part's."""
    clues: list[Clue] = []
    mounting = ""
    named = False
    for phrase in phrase_table(table).find(text):
        if phrase.votes:
            clues += _from_phrase(phrase, source, named)
            named = named or read_votes(phrase.votes)[0].weight >= _NOUN_WEIGHT
        elif phrase.inputs and not mounting:
            mounting = dict(read_pairs(phrase.inputs)).get("mounting", "")
    return clues, mounting


def _from_quantities(text: str, source: Source) -> list[Clue]:
    """The vote of the first quantity. In a value a frequency comes first, since "12pF 16MHz" is a crystal."""
    found = measure(text)
    votes = votes_by_key("values.csv")
    for sort in ("impedance", "frequency", *found) if source is VALUE else found:
        if sort in found and sort in votes:
            return _cast(votes[sort], 1.0 if source is VALUE else 0.5, source, f"{source.name} {text[:40]}")
    return []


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
        if source in _NUMBER_CELLS and numbers != [upper]:
            numbers.insert(0, upper.replace(" ", ""))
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


def _unlisted_votes(prefix: str) -> Iterator[tuple[str, float]]:
    """Votes and their factors from a prefix's first word, ending, words and letters: J_PWR, PWRLED, RLED, SU."""
    table = votes_by_key("designators.csv")
    word = next(iter(re.findall("[A-Z]+", prefix.upper())), "")
    if word in table:
        yield table[word], 0.75
        return
    ending = table.get(word[-3:], "")
    if ending and kinds()[read_votes(ending)[0].kind].family != NOT_ELECTRICAL:  # RFID is no fiducial.
        yield ending, 0.25 if word[:-3] in ("R", "C") else 0.75
    else:
        yield from ((phrase.votes, 0.4) for phrase in phrase_table("words.csv").find(prefix))
    yield from ((table[key], 1.0) for key in (f"{word[:1]}*", f"?{word[1:]}") if key in table)


@lru_cache(maxsize=1024)
def _read_prefixes(prefixes: tuple[str, ...]) -> Cell:
    table = votes_by_key("designators.csv")
    clues: list[Clue] = []
    for prefix in prefixes:
        key = "U$" if prefix.startswith("U$") else prefix  # Eagle's name for a part of any kind that has no prefix.
        for votes, factor in [(table[key], 1.0)] if key in table else _unlisted_votes(prefix[:MAX_CELL]):
            clues += _cast(votes, factor, DESIGNATOR, f"designator {prefix[:20]}")
    return _cell([clue._replace(trust=clue.trust / 2) for clue in clues])


def names_series(cell: Cell) -> bool:
    """Whether the cell is a part number of a known series, and trusted as one."""
    return any(
        clue.is_series and clue.weight >= FULL_WEIGHT and clue.source in _NUMBER_CELLS for clue in cell.clues[:1]
    )


def _best_listing(numbers: Sequence[str]) -> Cell:
    best = Cell()
    for number in numbers:
        cell = _read_cell(SUPPLIER_NUMBER, number[:MAX_CELL])
        if names_series(cell):
            return cell
        best = best if best.clues else cell
    return best


def read_cells(text: PartText) -> list[Cell]:
    """The line's cells that have any text, the most trusted first.

    A distributor's number may be that of a second source, so one counts only where the maker's has no known series.
    """
    cells = [_read_cell(PART_NUMBER, text.mpn[:MAX_CELL])] if text.mpn else []
    if text.supplier_numbers and not (cells and names_series(cells[0])):
        cells.append(_best_listing(text.supplier_numbers[:_MAX_NUMBERS]))
    for source, cell in (
        (VALUE, text.value),
        (FOOTPRINT, text.footprint),
        (DESCRIPTION, text.description),
        (SYMBOL, text.symbol),
        (NOTES, text.notes),
        (MAKER, text.manufacturer),
    ):
        if cell:
            cells.append(_read_cell(source, cell[:MAX_CELL]))
    cells.append(_read_prefixes(text.prefixes[:_MAX_PREFIXES]))
    return cells
