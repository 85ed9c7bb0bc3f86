"""Words and phrases in free text, in any language that the rule files list."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from relparts.recognition.rulebook import rows

_WORD = re.compile(r"[a-zа-я]+|\d+|[\u4e00-\u9fff]|[,;|]")
_CAMEL_CASE = re.compile(r"(?<=[a-z][a-z])(?=[A-Z][a-z])")
_ACCENT = re.compile(r"[\u0300-\u036f]")

_DENIALS = frozenset({"no", "not", "non", "without", "kein", "keine", "ohne", "sans", "sin", "非", "无"})
_ASIDES = frozenset({"with", "for", "near", "mit", "fur", "avec", "pour", "para", "带", "alternative"})
_OPENING_WORDS = 4
_SHORTEST_TAIL = 6
"""Of a compound such as "Schichtwiderstand". Shorter endings turn up by chance."""


class Phrase(NamedTuple):
    """A phrase that was found."""

    text: str
    votes: str
    inputs: str
    opens: bool
    """It is among the first few words."""
    aside: bool
    """It follows a word such as "with" or "for", so it probably names something other than the part."""


def words(text: str) -> list[str]:
    """Runs of letters or digits in lower case without accents, single Chinese characters, and separators.

    >>> words("MountingHole_3mm, Céramique X7R 电容")
    ['mounting', 'hole', '3', 'mm', ',', 'ceramique', 'x', '7', 'r', '电', '容']
    """
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    if not text.isupper():
        text = _CAMEL_CASE.sub(" ", text)
    return _WORD.findall(text.casefold())


class PhraseTable:
    """The rows of a `votes,phrases,inputs` file. A phrase is found whether or not its words are run together."""

    def __init__(self, name: str) -> None:
        self._rules: dict[str, tuple[str, str, str]] = {}
        self._longest: dict[str, int] = {}
        for votes, phrases, inputs in rows(name):
            for phrase in phrases.split("|"):
                parts = phrase.split() if phrase.isascii() else words(phrase)
                self._rules["".join(parts)] = (phrase, votes, inputs)
                if len(parts) > self._longest.get(parts[0], 1):
                    self._longest[parts[0]] = len(parts)
        self._single = lru_cache(maxsize=8192)(self._read_single)

    def _read_single(self, word: str) -> tuple[str, str, str] | None:
        """The rule of a word, of its singular, or of the end of a compound."""
        tails = (word[start:] for start in range(3, len(word) - _SHORTEST_TAIL + 1))
        singular = word.removesuffix("s") if len(word) > 4 else word
        return next(filter(None, map(self._rules.get, (word, singular, *tails))), None)

    def find(self, text: str) -> Iterator[Phrase]:
        """The phrases of a text in order, the longest at each place, but not one that is denied."""
        found = words(text)
        resume, denied, aside = 0, -1, False
        for start, word in enumerate(found):
            if start < resume:
                continue
            rule = None
            if word in self._longest:
                for end in range(min(start + self._longest[word], len(found)), start + 1, -1):
                    if rule := self._rules.get("".join(found[start:end])):
                        resume = end
                        break
            if rule := rule or self._single(word):
                if start != denied:
                    yield Phrase(*rule, start < _OPENING_WORDS, aside)
            elif word in _DENIALS:
                denied = start + 1
            elif word in _ASIDES:
                aside = True
            elif word == "|":
                aside = False


@cache
def phrase_table(name: str) -> PhraseTable:
    """The table of a rule file, read on first use."""
    return PhraseTable(name)
