"""The ways in which a BOM says that a part is not fitted."""

import re
from functools import cache
from typing import Literal, NamedTuple

from relserver.bom.designators import GLANCE_RANGE, parse_designators
from relserver.bom.vocabulary import fold, is_blank, is_error, phrases, split_words, squash, words
from relserver.tables.model import shorten

BARE_MARKS = frozenset({"NP", "NC", "np", "nc", "N.P.", "N.C.", "n.c.", "N/C"})
"""The two short marks that people also write outside the value, as a whole cell."""

_LONGEST_PHRASE_WORDS = 4
_WEAKER_MARKS = ("not_fitted_bare", "not_fitted_short", "not_fitted_alone")
_PASSIVES = frozenset({"R", "C", "L", "FB", "RN"})
_CONTACTS = frozenset({"S", "SW", "K", "RL", "RLY", "REL", "JP", "SJ", "SB", "BTN"})
_DIELECTRIC_OR_SIZE = r"C0G|NP0|[XYZ][5-8][PRSTUV]|[A-Z]+(?:0[0-9]{3}|1206|1210|2512)"
_PART_OF_TEXT = re.compile(r"[,;/|:()\[\]*!]|\. | - ")
_LEADING_TAG = re.compile(r"(?i)(?P<tag>n\.?[a-z]\.?) ?(?P<joint>[-/(\[_ ,]).+")
_TRAILING_TAG = re.compile(r"(?i)(?P<last>[^ ]) ?(?P<joint>[-/(\[_ ,]) ?(?P<tag>n\.?[a-z]\.?)[)\]]?$")
_JOINED_TAG = r"DN[PFI][0-9].*|[0-9.,]+[A-Za-zµ]{0,2}[0-9]?DN[PFI]"
_LIST = re.compile(
    r"(?<![\w$])[A-Z$]{1,6}[0-9]+[A-Z]?(?:[-,; &]+(?:and )?(?:[A-Z$]{1,6})?[0-9]+[A-Z]?)*+(?!\w)", re.I | re.A
)


class Verdict(NamedTuple):
    """What one cell says."""

    unfitted: bool = False
    only: frozenset[str] = frozenset()
    """The designators that it is about, in upper case, where it names some."""
    doubt: str = ""


FITTED = Verdict()
_UNFITTED = Verdict(unfitted=True)
_UNSURE = Verdict(doubt="may mean that the part is not fitted")


@cache
def _phrase_starts() -> frozenset[str]:
    """The first word of each phrase, and the phrase as one word: a quick test that most text fails."""
    return phrases("not_fitted") | {split_words(phrase)[0] for phrase in words("not_fitted")}


@cache
def _hints() -> frozenset[str]:
    alone = {split_words(phrase)[0] for phrase in words("not_fitted_alone")}
    return _phrase_starts() | phrases(*_WEAKER_MARKS) | alone | {"n", "d"}  # n.c., D.N.P.


@cache
def usual_marks() -> frozenset[str]:
    """The phrases as they are usually typed, to look whole cells up in columns that seldom hold one."""
    return frozenset(
        case(phrase) for phrase in words("not_fitted") for case in (str, str.upper, str.title, str.capitalize)
    )


def may_say_anything(text: str) -> bool:
    """False if the text surely holds no mark of any kind, as most text does not."""
    return "DN" in text or "不" in text or not _hints().isdisjoint(split_words(text))


def mentions_not_fitted(text: str) -> bool:
    """Whether the text holds one of the phrases that have no other meaning.

    >>> mentions_not_fitted("10k, do not fit"), mentions_not_fitted("TPS2DNP1")
    (True, False)
    """
    if "不" in text and any(phrase in text for phrase in words("not_fitted") if "不" in phrase):
        return True  # Chinese has no spaces between its words.
    found = split_words(text)
    starts = _phrase_starts()
    return not starts.isdisjoint(found) and any(
        "".join(found[start : start + length]) in phrases("not_fitted")
        for start, word in enumerate(found)
        if word in starts
        for length in range(1, _LONGEST_PHRASE_WORDS + 1)
    )


def _is_mark(text: str) -> bool:
    return squash(text) in phrases("not_fitted", *_WEAKER_MARKS) and not is_error(text)


def _gist(text: str) -> str:
    return "".join(word for word in split_words(text) if word not in words("filler"))


def is_not_fitted_heading(text: str) -> bool:
    """Whether a heading or a sheet's name says "not fitted" and nothing more.

    >>> is_not_fitted_heading("Optional components (DNF=Do Not Fit)"), is_not_fitted_heading("BOM without DNP")
    (True, False)
    """
    said = list(filter(None, map(_gist, re.split("[(=/]", text))))
    return bool(said) and all(part in phrases("not_fitted", "not_fitted_heading") for part in said)


def answer(cell: str) -> Literal["yes", "no", "fitted", "not fitted", ""]:
    """What a cell of a yes/no column says, or "" if it is none of these."""
    word = fold(cell).rstrip(".").removesuffix(".0")
    if word in words("yes"):
        return "yes"
    if word in words("no"):
        return "no"
    if word in words("fitted"):
        return "fitted"
    return "not fitted" if _is_mark(cell) else ""


def judge_flag(cell: str, yes_means_fitted: bool) -> Verdict:
    """A cell of a column such as Fitted or DNP. An empty one means fitted in both."""
    if is_blank(cell):
        return Verdict(doubt="is neither yes nor no") if yes_means_fitted and cell == "-" else FITTED
    if cell.startswith(",") or cell.endswith(","):  # KiCad joins the unlike cells of a group.
        return Verdict(doubt="differs within the group")
    if cell.upper() in ("NA", "N.A.") and not yes_means_fitted:
        return Verdict(doubt='may mean "not assembled"')
    said = answer(cell)
    if said:
        return Verdict(unfitted=said in ("not fitted", "no" if yes_means_fitted else "yes"))
    if not yes_means_fitted and _LIST.fullmatch(cell):
        return _unfitted_among(cell)
    verdict = judge_remark(cell)
    return verdict if verdict.unfitted else Verdict(doubt="is neither yes nor no")


def _unfitted_among(text: str) -> Verdict:
    """Not fitted: the designators that the text names or, if it names none, the whole line."""
    found = parse_designators(", ".join(_LIST.findall(text)), room=GLANCE_RANGE)
    names = (name for name in map(str.upper, found.names) if not re.fullmatch(_DIELECTRIC_OR_SIZE, name))
    return _UNSURE if found.too_long else Verdict(True, frozenset(names))


def judge_remark(text: str, prefixes: tuple[str, ...] = ()) -> Verdict:
    """A description or a remark, about a part with these designator prefixes.

    >>> judge_remark("Do not mount").unfitted, sorted(judge_remark("NF(C12 C19)").only)
    (True, ['C12', 'C19'])
    """
    listed = re.fullmatch(r"(N[FPCM]) ?[(:] ?(.*?)\)?", text, re.IGNORECASE)
    if listed and _LIST.fullmatch(listed[2]):
        return _unfitted_among(listed[2])
    if text in BARE_MARKS:
        may_be_non_polar = squash(text) == "np" and "C" in prefixes
        return _UNFITTED if prefixes and _PASSIVES.issuperset(prefixes) and not may_be_non_polar else _UNSURE
    if not mentions_not_fitted(text):
        if squash(text) in phrases("not_fitted_alone"):
            return _UNSURE
        return _UNFITTED if squash(text) in words("not_fitted_bare") else FITTED
    if words("conditions").isdisjoint(split_words(text)):
        ends = text.split()[:1] + text.split()[-1:]
        parts = [_LIST.sub(" ", text), *_PART_OF_TEXT.split(text), *ends]
        if any(_gist(part) in phrases("not_fitted") for part in parts):
            return _unfitted_among(text)
    return _UNSURE


def judge_number(number: str) -> Verdict:
    """A part number, a maker, a footprint or a symbol, which may be a mark in place of one."""
    return _UNFITTED if number[:1].isalpha() and squash(number) in phrases("not_fitted") else FITTED


def judge_value(value: str, prefixes: tuple[str, ...], has_part_number: bool) -> Verdict:
    """A value, which may be or carry a mark: DNP, NP, NA(10k), 10k/NC."""
    if mentions_not_fitted(value) or not words("not_fitted_bare").isdisjoint(split_words(value)):
        conditional = not words("conditions").isdisjoint(split_words(value))
        return _UNSURE if conditional else _UNFITTED
    if prefixes and _PASSIVES.issuperset(prefixes) and re.fullmatch(_JOINED_TAG, value):
        return _UNFITTED
    if value[:1].isalpha() and _is_mark(value):
        word = squash(value)
        passive = bool(prefixes) and _PASSIVES.issuperset(prefixes)
        if word == "na" and (has_part_number or (not passive and "/" in value)):
            return FITTED
        if word == "na" and (not passive or "/" in value):
            return Verdict(doubt='may mean "not assembled"')
        if word in ("nc", "open") and not _CONTACTS.isdisjoint(prefixes):
            return Verdict(doubt="may mean not fitted, or the state of a contact")
        return _UNFITTED
    return _judge_tag(value, prefixes)


def _judge_tag(value: str, prefixes: tuple[str, ...]) -> Verdict:
    match = _LEADING_TAG.fullmatch(value) or _TRAILING_TAG.search(value)
    if not match or (tag := squash(match["tag"])) not in words("not_fitted_short"):
        return FITTED
    joint, leads = match["joint"], match.re is _LEADING_TAG
    if tag in ("nf", "nm", "ns") and not leads and joint in " -_" and match["last"].isdigit():
        return FITTED  # a unit: 100 nF, 850 nm
    if tag == "nc" and (not _CONTACTS.isdisjoint(prefixes) or re.search(r"(?i)\b(?:no|[sd]p[sd]t)\b", value)):
        return FITTED
    if tag == "np" and not leads and "C" in prefixes and not re.match("[0-9.,]+ ?[pn]", value):
        return Verdict(doubt="may mean non-polar, or not placed")
    if joint in "/([" or (prefixes and _PASSIVES.issuperset(prefixes)):
        return _UNFITTED
    return FITTED if joint == "-" else _UNSURE


def says(header: str, cell: str) -> str:
    """The start of a reason or a warning."""
    return f'column {shorten(header)} says "{shorten(cell)}"'
