"""The names that a user may give a part: model inputs, factors, classes and grades. Light to import.

data/inputs.csv fixes each input's name, unit, columns and possible values. A model adds its own range and default.
"""

import csv
import re
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from relparts import quantities
from relparts.errors import PartError

DATA = Path(__file__).parent / "data"

_MAX_TEXT = 200

# Without its unit, such a name is more likely a design tool's own column, or in another unit.
_TOO_GENERAL = frozenset({"", "acvoltage", "beam", "bore", "case", "length", "pulses", "rise", "swing", "weight"})

_FACTOR_NAMES = """
    lambda_g lambda_b lambda_cyc lambda_bd lambda_bp lambda_eos lambda_c lambda_media lambda_coupling lambda_pump
    lambda_bearing lambda_winding c1 c2 c11 c12 c21 c22 pi_q pi_t pi_v pi_e pi_l pi_a pi_b pi_c pi_cd pi_cyc pi_d pi_f
    pi_i pi_k pi_m pi_mfg pi_n pi_o pi_os pi_p pi_pt pi_r pi_s pi_sr pi_t1 pi_t2 pi_u pi_w
"""
FACTOR_NAMES = frozenset(_FACTOR_NAMES.split())
"""The factors that can be overridden."""


class InputKind(NamedTuple):
    """A row of data/inputs.csv."""

    name: str
    label: str
    kind: str
    unit: str
    minimum: float
    maximum: float
    """Outside these two a value is a mistake. A model's own range is narrower."""
    descriptive: bool
    """It says what the part is, not how it is used, so a model may pass it over without remark."""
    columns: tuple[str, ...]
    choices: Mapping[str, str]
    """Each choice by its folded spellings."""


def fold(text: str) -> str:
    """Letters and digits alone, in lower case, so that spellings compare equal.

    >>> fold("Rated Power (W)"), fold("π_Q")
    ('ratedpowerw', 'πq')
    """
    return "".join(filter(str.isalnum, text.casefold().replace("º", "")))


def _read_kinds() -> dict[str, InputKind]:
    with (DATA / "inputs.csv").open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return {
        name: InputKind(
            name,
            label,
            kind,
            unit,
            float(minimum or 0),
            float(maximum or 0),
            bool(descriptive),
            tuple(filter(None, columns.split("|"))),
            {fold(word): choice.split("=")[0] for choice in choices.split("|") if choice for word in choice.split("=")},
        )
        for name, label, kind, unit, minimum, maximum, descriptive, columns, choices in rows
    }


INPUTS: Mapping[str, InputKind] = _read_kinds()
INPUT_NAMES = frozenset(INPUTS)

_READERS: Mapping[str, Callable[[str, str], float]] = {
    "number": quantities.read_number,
    "magnitude": lambda text, unit: abs(quantities.read_number(text, unit)),
    "limit": quantities.read_limit,
    "count": quantities.read_count,
    "ratio": lambda text, _: quantities.read_ratio(text),
    "bits": lambda text, _: quantities.read_bits(text),
}


def _read(kind: InputKind, text: str) -> float | str:
    if not text or len(text) > _MAX_TEXT:
        raise ValueError(f"must have 1 to {_MAX_TEXT} characters")
    if kind.kind == "text":
        return text
    if kind.kind == "choice":
        if fold(text) not in kind.choices:
            raise ValueError(f"is not one of: {', '.join(dict.fromkeys(kind.choices.values()))}")
        return kind.choices[fold(text)]
    value = _READERS[kind.kind](text, kind.unit)
    if not kind.minimum <= value <= kind.maximum:
        raise ValueError(f"must be from {kind.minimum:g} to {kind.maximum:g} {kind.unit}".rstrip())
    return value


@lru_cache(maxsize=16384)
def read_input(name: str, text: str) -> float | str:
    """An input's value in its own unit, or PartError.

    >>> read_input("capacitance_uf", "100nF"), read_input("mounting", "SMD")
    (0.1, 'surface')
    """
    if name not in INPUTS:
        raise PartError(f'unknown input "{name[:_MAX_TEXT]}"{suggest(name, INPUT_NAMES)}', name)
    try:
        return _read(INPUTS[name], text.strip())
    except ValueError as error:
        raise PartError(f'{INPUTS[name].label} "{text[:_MAX_TEXT]}" {error}', name) from None


@lru_cache(maxsize=16384)
def accepts(name: str, text: str) -> bool:
    """Whether the text is a possible value of the input."""
    try:
        read_input(name, text)
    except PartError:
        return False
    return True


def suggest(text: str, names: frozenset[str]) -> str:
    """The end of a message about an unknown name: those nearest to it, if any are near."""
    import difflib

    text = text[:_MAX_TEXT].strip().lower()
    near = difflib.get_close_matches(text, sorted(names)) or sorted(name for name in names if text and text in name)
    return f"; did you mean {', '.join(near[:5])}?" if near else ""


@cache
def _inputs_by_column() -> dict[str, str]:
    columns = {}
    for kind in INPUTS.values():
        unit = fold(kind.unit.replace("µ", "u").replace("Ω", "ohm").replace("²", "2").replace("/", "per"))
        stem = fold(kind.name).removesuffix(unit)
        for column in (kind.name, stem if stem not in _TOO_GENERAL else kind.name, kind.label, *kind.columns):
            for suffix in ("", unit, fold(kind.unit)):
                columns[fold(column) + suffix] = kind.name
    return columns


def input_for_column(header: str) -> str | None:
    """The input that a BOM column gives. A header may add the input's own unit, but no other.

    >>> [input_for_column(header) for header in ("Tj (°C)", "POWER", "rated_voltage_v", "Power (mW)")]
    ['junction_c', 'rated_power_w', 'rated_voltage_v', None]
    """
    return _inputs_by_column().get(fold(header))


_FACTORS_BY_COLUMN = {name.replace("_", ""): name for name in FACTOR_NAMES}


def factor_for_column(header: str) -> str | None:
    """The factor that a BOM column overrides.

    >>> [factor_for_column(header) for header in ("pi_Q", "πT", "C1", "Qty", "Pin")]
    ['pi_q', 'pi_t', 'c1', None, None]
    """
    name = _FACTORS_BY_COLUMN.get(fold(header).replace("π", "pi").replace("λ", "lambda"))
    # Written solid, "pin", "pic" and "pid" are words of their own.
    return None if name in ("pi_n", "pi_c", "pi_d") and header.strip().isascii() and header.strip().isalpha() else name


@cache
def _class_ids() -> frozenset[str]:
    lines = (DATA / "classes.csv").read_text(encoding="utf-8").splitlines()
    return frozenset(line.partition(",")[0] for line in lines[1:])


def is_class_id(text: str) -> bool:
    """Whether the text is the id of a class, in any letter case."""
    return text.strip().lower() in _class_ids()


@cache
def _grade_names() -> frozenset[str]:
    import tomllib

    from relparts.grades import GENERAL_GRADES

    tables = tomllib.loads((DATA / "tables" / "quality.toml").read_text(encoding="utf-8"))
    return frozenset(fold(grade) for table in tables.values() for grade in table["values"]).union(GENERAL_GRADES)


def fold_grade(text: str) -> str:
    """A grade without the words around it.

    >>> [fold_grade(text) for text in ("Class B-1", "MIL-STD-883 Class B", "883B", "R level", "non-ER")]
    ['b1', 'b', 'b', 'r', 'milspec']
    """
    folded = re.sub("^(?:(?:milstd)?883)?(?:class|level|grade)?|(?:level|grade)$", "", fold(text))
    return "milspec" if folded in ("noner", "nonestablishedreliability") else folded


def is_grade(text: str) -> bool:
    """Whether the text is a quality grade of some family, in either edition."""
    return fold_grade(text) in _grade_names()
