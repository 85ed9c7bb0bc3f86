"""The tree of kinds of part (rules/kinds.csv), and the refinements that move down it (rules/refinements.csv)."""

import operator
import re
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from typing import NamedTuple

from relparts.inputs import accepts, read_input
from relparts.part import Pairs
from relparts.recognition.rulebook import Vote, read_pairs, read_votes, rows

NOT_ELECTRICAL = "not_electrical"

Condition = tuple[str, str, str]
"""A name, a sign and a limit, from `pins>=48`. A name alone has no sign."""

_COMPARISONS: Mapping[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Kind(NamedTuple):
    """A kind of part, with what it inherits filled in."""

    path: tuple[str, ...]
    """The names from the root down to this kind: ("capacitor", "ceramic", "chip_ceramic")."""
    label: str = ""
    family: str = ""
    class_id: str = ""
    alternatives: tuple[str, ...] = ()
    assumption: str = ""
    """Why the class is in doubt even when the kind is not. Empty where the kind settles the class."""
    caveat: str = ""
    """What to say of a class that is not in doubt, or why there is none."""
    reads: tuple[Condition, ...] = ()
    """The quantities in the line's text that mean something for this kind, some with a bound on what is credible."""
    inputs: Pairs = ()
    """What holds for the kind unless the line says otherwise."""


class Refinement(NamedTuple):
    """A narrower kind that follows from a part's package and ratings."""

    conditions: tuple[Condition, ...]
    vote: Vote
    reason: str

    def holds(self, facts: Mapping[str, str]) -> bool:
        """Whether the facts meet every condition. A fact that is not known meets none."""
        return all(name in facts and meets(name, facts[name], sign, limit) for name, sign, limit in self.conditions)


def _conditions(text: str) -> tuple[Condition, ...]:
    return tuple(re.findall(r"(\w+)([<>=]*)(\S*)", text))


@lru_cache(maxsize=4096)
def meets(name: str, fact: str, sign: str, limit: str) -> bool:
    """Whether an input's text meets a condition."""
    if sign == "=":
        return fact == limit
    return accepts(name, fact) and _COMPARISONS[sign](float(read_input(name, fact)), float(limit))


@cache
def kinds() -> Mapping[str, Kind]:
    """Every kind by name. A kind without a class takes its parent's, with the parent's doubts."""
    tree = {"": Kind(())}
    for name, above, label, family, class_id, alternatives, assumption, caveat, reads, inputs in rows("kinds.csv"):
        parent = tree[above]
        inherits = bool(above) and not class_id
        tree[name] = Kind(
            (*parent.path, name),
            label,
            family or parent.family,
            class_id or parent.class_id,
            parent.alternatives if inherits else tuple(alternatives.split()),
            parent.assumption if inherits else assumption,
            parent.caveat if inherits else caveat,
            _conditions(reads) or parent.reads,
            parent.inputs + read_pairs(inputs),
        )
    del tree[""]
    return tree


@cache
def refinements() -> Mapping[str, list[Refinement]]:
    """By the kind that they narrow, in file order."""
    by_kind: dict[str, list[Refinement]] = {}
    for when, conditions, then, reason in rows("refinements.csv"):
        by_kind.setdefault(when, []).append(Refinement(_conditions(conditions), read_votes(then)[0], reason))
    return by_kind
