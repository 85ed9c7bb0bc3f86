"""The names and words of the data files, read on first use."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

_MAX_HEADER_CHARACTERS = 80
_ACCENT = re.compile("[\u0300-\u036f]")
_WORD = re.compile(r"[a-z0-9]+|[^\W_a-z0-9]+")  # Chinese is not set off from Latin by spaces.
_ASCII_WORDS = bytes(code if chr(code).isalnum() else 32 for code in range(256)).lower()


class Meaning(NamedTuple):
    """A role that a header may stand for. A lower rank is the better name for it."""

    role: str
    rank: int
    sure: bool


@cache
def _data(name: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / "data" / f"{name}.toml").read_text(encoding="utf-8"))


def _entries(text: str) -> list[str]:
    return [entry.strip() for entry in text.split(",")]


def fold(text: str) -> str:
    """Lower case, without accents.

    >>> fold("Gehäuse")
    'gehause'
    """
    if text.isascii():
        return text.lower()
    return _ACCENT.sub("", unicodedata.normalize("NFKD", text.casefold()))


def split_words(text: str) -> list[str]:
    """The folded runs of letters and digits."""
    if text.isascii():
        return text.encode().translate(_ASCII_WORDS).decode().split()
    return _WORD.findall(fold(text))


def squash(text: str) -> str:
    """The folded letters and digits alone.

    >>> squash("Do-Not Fit!")
    'donotfit'
    """
    return "".join(split_words(text))


@cache
def words(name: str) -> frozenset[str]:
    """A list of words.toml, folded."""
    return frozenset(_entries(fold(_data("words")[name])))


@cache
def phrases(*names: str) -> frozenset[str]:
    """Lists of words.toml, squashed."""
    return frozenset(squash(entry) for name in names for entry in words(name))


def is_blank(cell: str) -> bool:
    """Whether the cell is empty or a stand-in for nothing, such as "-" or "~"."""
    return not cell or (len(cell) < 7 and cell.lower() in words("blank"))


def is_error(cell: str) -> bool:
    """Whether the cell is a spreadsheet's error, such as #REF!."""
    return cell[:1] == "#" and cell.lower() in words("errors")


def _header_key(header: str) -> str:
    key = squash(header.replace("#", "no").replace("°", "o"))
    for word, short in _data("headers")["abbreviations"].items():
        key = key.replace(word, short)
    return key


@cache
def _names() -> dict[str, tuple[Meaning, ...]]:
    names: dict[str, tuple[Meaning, ...]] = {}
    for table, first_rank in (("sure", 0), ("maybe", 2000)):
        for role, text in _data("headers")[table].items():
            for rank, name in enumerate(_entries(text), first_rank):
                key = _header_key(name)
                names[key] = (*names.get(key, ()), Meaning(role, rank, table == "sure"))
    return names


@lru_cache(maxsize=4096)
def listed_meanings(header: str) -> tuple[Meaning, ...]:
    """What a header means by the lists of names.

    >>> [meaning.role for meaning in listed_meanings("Mfr. Part # 1")]
    ['mpn']
    """
    if len(header) > _MAX_HEADER_CHARACTERS:
        return ()
    names = _names()
    plain = _header_key(re.sub(r"[(\[].*", "", header))
    return names.get(_header_key(header)) or names.get(plain) or names.get(plain.rstrip("0123456789"), ())


@lru_cache(maxsize=4096)
def meanings(header: str) -> tuple[Meaning, ...]:
    """What a header means by the lists of names or, failing those, by the patterns."""
    if (listed := listed_meanings(header)) or len(header) > _MAX_HEADER_CHARACTERS:
        return listed
    key = _header_key(header)
    for role, pattern in _data("headers")["patterns"].items():
        if re.search(pattern, key):
            return (Meaning(role, 1000, True),)
    return ()
