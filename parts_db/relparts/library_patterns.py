"""Patterns: `*` is any run of characters, `?` is one, and `[*]` and `[?]` are those signs themselves."""

import re
import unicodedata
from collections.abc import Iterable
from fnmatch import fnmatchcase

_WILDCARD = re.compile(r"(?<!\[)[*?]|[*?](?!\])")
_ESCAPED = re.compile(r"\[([*?])\]")
_PLAIN_BRACKET = re.compile(r"\[(?![*?]\])")
_LOOKALIKES = str.maketrans("‐‑‒–—−", "------", "\u00ad\u200b\u200c\u200d\u200e\u200f\ufeff")


def fold(text: str) -> str:
    """The form in which texts are compared: without letter case, spaces, or the dashes of a typeset data sheet.

    >>> fold(" LM317T–ADJ / NOPB")
    'lm317t-adj/nopb'
    """
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_LOOKALIKES)
    return "".join(text.casefold().split())


def escape(text: str) -> str:
    """The pattern that matches only this text.

    >>> escape("6*6 mm")
    '6[*]6 mm'
    """
    return text.replace("*", "[*]").replace("?", "[?]")


def unescape(pattern: str) -> str:
    return _ESCAPED.sub(r"\1", pattern)


def has_wildcard(pattern: str) -> bool:
    return ("*" in pattern or "?" in pattern) and _WILDCARD.search(pattern) is not None


def literal_runs(pattern: str) -> list[str]:
    """The stretches of text between the wildcards.

    >>> literal_runs("grm???r7*")
    ['grm', '', '', 'r7', '']
    """
    return [unescape(run) for run in _WILDCARD.split(pattern)]


def _specificity(pattern: str) -> tuple[int, int, int, int, str]:
    """Greater for more fixed characters, then more `?`, fewer `*`, a longer fixed start, and later in the alphabet."""
    runs, wildcards = literal_runs(pattern), _WILDCARD.findall(pattern)
    return sum(map(len, runs)), wildcards.count("?"), -wildcards.count("*"), len(runs[0]), pattern


class PatternIndex:
    """Finds the patterns that match a text without trying them all.

    Each pattern is filed under one of its literal runs, so only those filed under a piece of the text can match it.
    """

    def __init__(self, patterns: Iterable[str]) -> None:
        self._by_run: dict[str, list[str]] = {}
        for pattern in patterns:
            run = min(literal_runs(pattern), key=self._crowding)
            self._by_run.setdefault(run, []).append(pattern)
        self._run_lengths = {len(run) for run in self._by_run}

    def _crowding(self, run: str) -> float:
        """Roughly the work that filing one more pattern under this run adds: short runs occur in many texts."""
        return (len(self._by_run.get(run, ())) + 1) * 0.25 ** min(len(run), 8)

    def best(self, text: str) -> str | None:
        """The most specific pattern that matches the whole text.

        >>> PatternIndex(["grm*", "grm155*", "*x7r"]).best("grm155r71c104")
        'grm155*'
        """
        pieces = {text[at : at + length] for length in self._run_lengths for at in range(len(text) - length + 1)}
        candidates = (pattern for piece in pieces for pattern in self._by_run.get(piece, ()))
        matches = (pattern for pattern in candidates if fnmatchcase(text, _PLAIN_BRACKET.sub("[[]", pattern)))
        return max(matches, key=_specificity, default=None)
