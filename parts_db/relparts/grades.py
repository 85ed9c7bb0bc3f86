"""Quality grades: from what the user wrote to a row of a family's π_Q table."""

from collections.abc import Mapping
from functools import lru_cache

from relparts.errors import PartError
from relparts.handbook import Handbook
from relparts.handbook_rows import Figure
from relparts.inputs import fold, fold_grade, is_grade

MAX_FACTOR = 1e9
"""No factor that a user gives may be larger, so that no product overflows."""

_MARKETS = frozenset({"aecq100", "aecq101", "aecq200", "automotive", "consumer", "industrial"})
_LOWEST = _MARKETS | {"commercial", "commercialorunknown", "cots", "lower", "nonmil", "plastic", "unknown"}
_MILITARY = frozenset({"military", "mil", "milspec"})
GENERAL_GRADES = _LOWEST | _MILITARY
"""Folded names that every family understands. A family's own grade of the same name comes first."""

# What `military` means, by π_Q table. It is MIL-SPEC for the rest.
_MILITARY_GRADES = {
    "microcircuit": "B",
    "hybrid": "B",
    "semiconductor_non_rf": "JANTX",
    "diode_hf": "JANTX",
    "diode_schottky_hf": "JANTX",
    "transistor_rf": "JANTX",
    "laser_diode": "hermetic",
    "resistor": "M",
    "capacitor": "M",
}

# Grades that only the other method or edition has, so that one BOM serves both: (π_Q table, folded grade).
_COUNTERPARTS = {
    **{("pi_q coil", level): "established reliability" for level in "srpm"},
    **{("pi_q relay_mechanical", level): "established reliability" for level in "rpxum"},
    ("pi_q relay_mechanical", "l"): "MIL-SPEC",
    ("pi_q coil stress", "establishedreliability"): "M",
    ("pi_q relay_mechanical stress", "establishedreliability"): "M",
    ("pi_q microcircuit", "s1"): "B",
    **{("pi_q microcircuit", level): "commercial" for level in ("b2", "d", "d1")},
}


def quality_table(handbook: Handbook, quality_family: str, *, stress: bool) -> str:
    """The name of a family's π_Q table in 217F, or "" if it has no π_Q."""
    name = f"pi_q {quality_family}"
    if stress and f"{name} stress" in handbook.tables:
        return f"{name} stress"
    return name if name in handbook.tables else ""


@lru_cache(maxsize=1024)
def find_grade(handbook: Handbook, table_name: str, text: str) -> tuple[Figure, str]:
    """The row for a grade, and an assumption if another grade had to stand in for it."""
    table: Mapping[str, Figure] = handbook.tables[table_name]
    folded = fold_grade(text)
    for grade, figure in table.items():
        if fold(grade) == folded:
            return figure, ""
    if folded in _LOWEST:
        return max(table.values(), key=lambda figure: figure.value), ""
    if folded in _MILITARY:
        return table[_MILITARY_GRADES.get(table_name.split()[-1], "MIL-SPEC")], ""
    if counterpart := _COUNTERPARTS.get((table_name, folded)):
        return table[counterpart], f"The grade belongs to another method or edition: {counterpart} stands in for it"
    grades = ", ".join(dict.fromkeys([*table, "commercial", "military"]))
    raise PartError(f'quality "{text[:200]}" is not a grade of this class; use one of {grades}, or a number', "quality")


@lru_cache(maxsize=1024)
def quality_number(text: str) -> float | None:
    """π_Q itself if the text is a number, or None.

    >>> quality_number("2,5"), quality_number("B-1")
    (2.5, None)
    """
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    if not 0 < number <= MAX_FACTOR:
        raise PartError(f'quality "{text[:200]}" must be above 0 and at most {MAX_FACTOR:g}', "quality")
    return number


def check_grade(text: str) -> None:
    """Raise PartError unless the text is a number or a grade of some family. For parts whose grade goes unused."""
    if quality_number(text) is None and not is_grade(text):
        raise PartError(f'quality "{text[:200]}" is not a grade; use commercial, military or a number', "quality")
