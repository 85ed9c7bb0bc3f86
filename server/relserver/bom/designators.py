"""A cell of designators: lists, ranges, a prefix written once, and the words that people add."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from relserver.bom.vocabulary import is_blank, phrases, squash, words
from relserver.tables.model import shorten

MAX_RANGE = 100_000
"""Designators that the ranges of one cell may stand for."""
GLANCE_RANGE = 500
"""The same for a remark, or for a cell that is only being sampled."""

_PLAIN_NUMBER = r"[0-9]{1,9}+[A-Z]?+(?:_[A-Za-z0-9]++)?+"
_PLAIN_LINE = re.compile(rf"(?:([A-Za-z]{{1,12}}+){_PLAIN_NUMBER}(?:(?:-|[, ]++)\1{_PLAIN_NUMBER})*+[, ]*+|.*+)\n")
"""The usual cell: one prefix, written each time. The group is empty for any other."""
_LONGEST_PLAIN_RANGE = 100
_NUMBERED = re.compile(r"([A-Za-z$#_]{1,12})([0-9]+|\?)[A-Za-z]?(?:[-_.:][\w.]*)?")
_FIRST = re.compile(r"-?([A-Za-z$]{1,4})(?:[1-9][0-9]{0,3}|0[0-9]?|\?)[A-Za-z]?(?:$|[-,; .~_/:、…])")
_RANGE = re.compile(r"(|.{0,30}?[^0-9])([0-9]{1,18})-(\1)?([0-9]{1,18})", re.IGNORECASE)
_RANGE_SIGN = re.compile(
    r"(?<=[0-9])(?: ?(?:--?|~|至|到|:(?=[A-Z])| (?:to|thru|through|bis|à|a|al|hasta) ) ?"
    r"|[, ]{0,2}(?:\.{2,4}|…)[, ]{0,2})(?=[A-Za-z$]*[0-9])"
)
_PRODUCT_SIGN = re.compile(r"(?:^|(?<=[,;.] )|(?<=[,;.]))-(?=[A-Z]{1,3}[0-9])")
"""IEC 81346 writes -K1."""
_SPACED_PREFIX = re.compile(r"\b([A-Z]{1,3}) +(?=[0-9]+(?:$| ?[-,;]|\.\.))")
_TIMES = re.compile(r"(?<=[0-9]) \(?(?:[x\xd7] ?([0-9]{1,6})|([0-9]{1,6}) ?[x\xd7])\)?$")
_BRACKETED_RANGE = re.compile(r"(?<=[A-Za-z])\[([0-9]+)[-:]([0-9]+)\]")
_REMARK = re.compile(r"\(([^()]*)\)")
_SEPARATOR = re.compile(
    r"[,;、|&和]| (?:and|und|et|y) |(?<=[0-9])(?: ?[/+] ?|\. ?)(?=[A-Z]{1,3}[0-9])|(?<=[0-9])/(?=[0-9]+(?:$|[/,; ]))"
)
_CYRILLIC_AS_LATIN = str.maketrans("АВСЕНКМОРТХ", "ABCEHKMOPTX")
_UNFITTED = "\0"
"""Stands for a remark such as (DNP) among the tokens. No cell holds it."""


class Designators(NamedTuple):
    """What a cell names."""

    names: tuple[str, ...] = ()
    unfitted: frozenset[str] = frozenset()
    """Those of `names` that the cell itself marks."""
    remark: str = ""
    """The words that are not designators."""
    doubt: str = ""
    too_long: str = ""
    """A range that there was no room for. Nothing else is then filled in."""


def split_plain(cells: list[str]) -> tuple[list[str], list[tuple[str, ...]]]:
    """The prefix and the designators of each of a column's usual cells. Any other cell has the prefix "".

    >>> split_plain(["R1, R3-R4", "C1 R2"])[0]
    ['R', '']
    """
    text = "\n".join(cells) + "\n"
    prefixes = _PLAIN_LINE.findall(text)
    names = list(map(tuple, map(str.split, text.replace(",", " ").split("\n")[:-1])))
    if "-" in text:
        for index, cell in enumerate(cells):
            if "-" in cell and prefixes[index]:
                names[index] = _plain_ranges(names[index], prefixes[index])
                prefixes[index] = prefixes[index] if names[index] else ""
    return prefixes, names


def _plain_ranges(tokens: tuple[str, ...], prefix: str) -> tuple[str, ...]:
    """Nothing unless the ranges are ascending and short in all."""
    names: list[str] = []
    for token in tokens:
        ends = token.removeprefix(prefix).split(f"-{prefix}")
        if len(ends) > 2 or not "".join(ends).isdecimal() or ends[0].startswith("0"):
            return ()
        first, last = int(ends[0]), int(ends[-1])
        if not 0 <= last - first < _LONGEST_PLAIN_RANGE - len(names):
            return ()
        names += [f"{prefix}{number}" for number in range(first, last + 1)]
    return tuple(names)


def parse_designators(cell: str, quantity: float | None = None, room: int = MAX_RANGE) -> Designators:
    """The designators of a cell. `quantity` settles what the text leaves open, and `room` bounds its ranges.

    >>> parse_designators("R1-R3, R7,9").names
    ('R1', 'R2', 'R3', 'R7', 'R9')
    >>> parse_designators("X11 USB connector").remark
    'USB connector'
    """
    if is_blank(cell):
        return Designators()
    (prefix,), (names,) = split_plain([cell])
    if prefix:
        return Designators(names)
    remarks: list[str] = []

    def take_remark(match: re.Match[str]) -> str:
        if squash(match[1]) in phrases("not_fitted", "not_fitted_short"):
            return f" {_UNFITTED} "
        remarks.append(match[1])
        return " "

    if not cell.isascii():
        cell = re.sub("[АВСЕНКМОРТХ]+(?=[0-9])", lambda match: match[0].translate(_CYRILLIC_AS_LATIN), cell)
    if times := _TIMES.search(cell):
        cell = cell[: times.start()]
    text = _SPACED_PREFIX.sub(_join_prefix, _PRODUCT_SIGN.sub("", _REMARK.sub(take_remark, cell)))
    text = _BRACKETED_RANGE.sub(r"\1-\2", _RANGE_SIGN.sub("-", text))
    pieces = [_tokens(piece) for piece in _SEPARATOR.split(text)]
    everything = [token for piece in pieces for token in piece]
    listed: list[str] = []
    prose: list[str] = []
    for piece in pieces:
        count = _count_leading_designators(piece)
        listed += piece[:count]
        prose += piece[count:]
    found = _spell_out(listed, quantity, room)
    if prose and not found.too_long:
        whole = _spell_out(everything, quantity, room)
        if _are_all_designators(prose, len(found.names), len(whole.names), quantity):
            found, prose = whole, []
    if quantity is None and times and int(times[1] or times[2]) != len(found.names):
        found = found._replace(doubt=f'"{times[0].strip()}" was not counted: give it in a column of quantities')
    elif quantity is None and (stray := next(filter(starts_with_designator, prose), "")):
        found = found._replace(doubt=f'"{shorten(stray)}" stands among words and was taken for a remark')
    return found._replace(remark=" ".join(word for word in (*prose, *remarks) if word != _UNFITTED))


def _join_prefix(match: re.Match[str]) -> str:
    return match[1] if match[1].lower() in words("prefixes") else match[0]


def _tokens(piece: str) -> list[str]:
    tokens = piece.split()
    if len(tokens) == 2 and tokens[1].isdecimal() and tokens[0].lower() in words("prefixes"):
        return ["".join(tokens)]
    return [
        _UNFITTED if token.lower().rstrip(":") in phrases("not_fitted") else token
        for token in tokens
        if not is_blank(token)
    ]


def _count_leading_designators(tokens: list[str]) -> int:
    """A word on its own is a designator, as RESET is. Among several words, only the numbered ones at the start are."""
    if len(tokens) - tokens.count(_UNFITTED) == 1:
        return len(tokens)
    for count, token in enumerate(tokens):
        if not (token == _UNFITTED or _NUMBERED.fullmatch(token) or (count and token.replace("-", "").isdecimal())):
            return next((at for at in range(count) if tokens[at][0] not in (tokens[0][0], _UNFITTED)), count)
    return len(tokens)


def _are_all_designators(prose: list[str], without: int, with_prose: int, quantity: float | None) -> bool:
    """Whether words that are separated by spaces are designators, such as "SW1 RESET BOOT", or a remark."""
    capitals = not any(map(str.islower, "".join(prose)))
    if quantity == with_prose != without:
        return capitals or without > 0 or any(map(_NUMBERED.fullmatch, prose))
    return capitals and quantity != without and (without > 0 or quantity is None)


def _spell_out(tokens: list[str], quantity: float | None, room: int) -> Designators:
    names: list[str] = []
    unfitted: set[str] = set()
    latest: list[str] = []
    prefix = doubt = ""
    may_be_pins = quantity == len(tokens) - tokens.count(_UNFITTED)
    for token in tokens:
        if token == _UNFITTED:
            unfitted.update(latest)
            continue
        if prefix and token.replace("-", "", 1).isdecimal():
            token = prefix + token
        latest, token_doubt = _expand(token, may_be_pins, room - len(names))
        if not latest:
            return Designators(too_long=token)
        doubt = doubt or token_doubt
        names += latest
        prefix = latest[-1].rstrip("0123456789") if latest[-1][-1].isdigit() else ""
    if tokens[:1] == [_UNFITTED]:
        unfitted.update(names)
    elif tokens.count(_UNFITTED) == 1 and tokens[-1] == _UNFITTED and len(unfitted) < len(names):
        doubt = f'the "not fitted" mark was taken for {shorten(tokens[-2])} alone'
    return Designators(tuple(names), frozenset(unfitted), doubt=doubt)


def _expand(token: str, may_be_pins: bool, room: int) -> tuple[list[str], str]:
    """The designators of one token (none if they pass `room`), and any doubt. X1-2 may be pin 2 of X1."""
    if "-" not in token:
        return [token], ""
    if re.fullmatch(r"([A-Za-z]{1,3})[0-9]+(?:-\1[0-9]+){2,}", token):
        return token.split("-"), f'"{shorten(token)}" was taken for a list, not a range'
    match = _RANGE.fullmatch(token)
    if not match or not match[1]:
        broken = re.fullmatch(r"[A-Za-z]{1,3}[0-9]+[A-Za-z]?-(?:[A-Za-z]{1,3}[0-9]+[A-Za-z]?)?", token)
        return [token], f'"{token}" is not a range and was taken as one designator' if broken else ""
    prefix, first, repeated, last = match.groups()
    if not repeated:
        if may_be_pins:
            return [token], ""
        last = first[: max(len(first) - len(last), 0)] + last  # C110-12
        if int(last) <= int(first):
            return [token], f'"{token}" is not a range and was taken as one designator'
    low, high = sorted((int(first), int(last)))
    if high - low >= room:
        return [], ""
    digits = len(first) if first.startswith("0") else 0
    names = [prefix + str(number).zfill(digits) for number in range(low, high + 1)]
    return names, f'the range "{token}" runs backwards and was turned round' if int(last) < int(first) else ""


def is_numbered(name: str) -> bool:
    """Whether this has the usual form of a designator: letters, then a number."""
    return _NUMBERED.fullmatch(name) is not None


def starts_with_designator(cell: str) -> bool:
    """Whether a cell of unknown meaning begins as designators do, unlike a part number or a package.

    >>> [starts_with_designator(cell) for cell in ("R12, R13", "U$3", "C0603", "BC547", "C25804")]
    [True, True, False, False, False]
    """
    match = _FIRST.match(cell)
    return match is not None and match[1].lower() in words("prefixes")


def prefixes_of(names: Iterable[str]) -> tuple[str, ...]:
    """The distinct designators without their numbers, sorted.

    >>> prefixes_of(["RT1", "r2", "R10A", "U$3", "RESET"])
    ('R', 'RESET', 'RT', 'U$')
    """
    stems = {name.rstrip("0123456789?*") for name in names}
    prefixes = {(match[1] if (match := _NUMBERED.fullmatch(stem)) else stem).upper() for stem in stems}
    return tuple(sorted(prefixes - {""}))
