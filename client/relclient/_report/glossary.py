"""The words for codes, from glossary.toml."""

import tomllib
from importlib.resources import files

GLOSSARY: dict[str, dict[str, str]] = tomllib.loads((files(__package__) / "glossary.toml").read_text(encoding="utf-8"))


def spell(topic: str, code: str) -> str:
    """A code in words, or the code itself if it is from a newer server.

    >>> spell("environments", "GF"), spell("environments", "XX")
    ('ground, fixed', 'XX')
    """
    return GLOSSARY[topic].get(code, code)
