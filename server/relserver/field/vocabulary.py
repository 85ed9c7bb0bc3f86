"""The words of field logs, from vocabulary.toml."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files


def words(text: str) -> list[str]:
    """The words of a text, without letter case, accents or punctuation.

    >>> words("Ausfälle [h]"), words("downtime_min")
    (['ausfalle', 'h'], ['downtime', 'min'])
    """
    letters = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", letters)


@lru_cache(maxsize=1024)
def key(text: str) -> str:
    """What two spellings of a header share."""
    return "".join(words(text))


@dataclass(frozen=True, slots=True)
class Vocabulary:
    """The file's tables, ready for look-up."""

    headers: dict[str, dict[str, int]]
    """By role, the rank of each header's key."""
    hours_per: dict[str, float]
    derived: frozenset[str]
    plain: frozenset[str]
    totals: frozenset[str]
    nothing: frozenset[str]
    unknown: frozenset[str]
    fillers: frozenset[str]
    months: dict[str, int]


@cache
def vocabulary() -> Vocabulary:
    data = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
    starts: dict[str, set[int]] = {}
    for month, names in enumerate(data["words"]["months"], 1):
        for name in words(names):
            for length in range(3, len(name) + 1):
                starts.setdefault(name[:length], set()).add(month)
    return Vocabulary(
        headers={role: {key(name): rank for rank, name in enumerate(names)} for role, names in data["headers"].items()},
        hours_per=data["hours_per"],
        derived=frozenset(map(key, data["words"]["derived"])),
        plain=frozenset(map(key, data["words"]["plain"])),
        totals=frozenset(map(key, data["words"]["totals"])),
        nothing=frozenset(data["words"]["nothing"]),
        unknown=frozenset(["", *data["words"]["unknown"]]),
        fillers=frozenset(data["words"]["fillers"]),
        months={start: min(months) for start, months in starts.items() if len(months) == 1},
    )
