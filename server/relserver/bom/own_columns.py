"""The columns that design tools do not write: class, quality, rates, factors, stress inputs and board settings.

A design tool may have a column of the same name, so each is taken as ours only where its cells fit.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from relapi.durations import parse_hours
from relparts import inputs
from relserver.bom.contents import Columns, share
from relserver.bom.fitting import answer
from relserver.bom.journal import Journal, quote_row
from relserver.bom.vocabulary import is_error, listed_meanings
from relserver.tables import is_ambiguous, parse_number
from relserver.tables.model import shorten

RATE_ROLES = ("fit", "fpmh", "mtbf")
STATUSES = ("rated", "unrated", "not_fitted", "not_electrical", "assembly")

_AMOUNT = re.compile(r"([-+]?[0-9.,][0-9.,' ]*(?:[eE][-+]?[0-9]+)?)(.*)")
_REDUNDANCY = r"(?i)([0-9]{1,9}) ?-?(?:of|out[- ]of|oo|/|von|aus|sur|de)-? ?([0-9]{1,9})|([0-9]{1,9}) ?\+ ?([0-9]{1,9})"
_NO_REDUNDANCY = ("no", "series", "simplex", "single", "1")
_SIDES = frozenset({"top", "bottom", "bot", "both", "t", "b", "front", "back"})


class InputColumn(NamedTuple):
    """A column that gives a stress input."""

    column: int
    name: str
    unit: str
    """From the header, where it is not the input's own: "Power (mW)"."""
    is_bare: bool
    """Design tools put all sorts under this header, so a cell that does not fit is no mistake."""


def split_unit(header: str) -> tuple[str, str]:
    """A header and what it has in brackets.

    >>> split_unit("MTBF [years]"), split_unit("FIT")
    (('MTBF', 'years'), ('FIT', ''))
    """
    name, *rest = re.split(r"[(\[]", header, maxsplit=1)
    return name.strip(), "".join(rest).rstrip(")]").strip()


def status_of(cell: str) -> str:
    """A status as our own output writes it, with or without its enum prefix."""
    return cell.lower().removeprefix("line_status_").replace(" ", "_")


def _is_numeric(cell: str) -> bool:
    return _AMOUNT.match(cell) is not None or cell.lower() in ("nan", "inf", "infinity") or is_error(cell)


def _is_class(cell: str) -> bool:
    """A class id, or a slip in one, which rating will name with the nearest ids."""
    return (
        inputs.is_class_id(cell) or re.fullmatch(r"(?:res|cap|ic|mem|conn|diode|bjt|fet)_[a-z0-9_]+", cell) is not None
    )


def _are_classes(cells: list[str]) -> bool:
    # "Fuse" and "Crystal" are class ids by chance, and a design tool's own categories too.
    return all(map(_is_class, cells)) or any("_" in cell and _is_class(cell) for cell in cells)


def _mostly(test: Callable[[str], object]) -> Callable[[list[str]], bool]:
    return lambda cells: share(cells, test) >= 0.5


_FITS: dict[str, tuple[Callable[[list[str]], bool], str]] = {
    "class": (_are_classes, "handbook class ids"),
    "quality": (_mostly(lambda cell: inputs.is_grade(cell) or re.fullmatch("[0-9.,]+", cell)), "quality grades"),
    "level": (_mostly(lambda cell: re.fullmatch(r"[-.+> ]*[0-9][0-9.]*", cell)), "levels"),
    "redundancy": (lambda cells: any(re.search("[0-9]", cell) for cell in cells), 'like "2 of 3"'),
    "board": (lambda cells: not all(answer(c) in ("yes", "no") or c.lower() in _SIDES for c in cells), "board names"),
    "mttr": (lambda cells: any(map(_is_numeric, cells)), "times"),
    "factor": (lambda cells: any(map(_is_numeric, cells)), "numbers"),
    **dict.fromkeys(RATE_ROLES, (lambda cells: any(map(_is_numeric, cells)), "numbers")),
}


def confirm_role(role: str, header: str, column: int, columns: Columns, journal: Journal, row: int) -> str:
    """The role that the cells bear out: the one named, another, or "" for a column of the design tool's."""
    if role not in _FITS and role not in ("status", "certainty"):
        return role
    cells = columns.distinct(column)
    if role == "status":
        return role if share(cells, lambda cell: status_of(cell) in STATUSES[:4]) >= 0.5 else "remarks"
    if role == "certainty":
        return role
    if role == "fit" and cells and _are_flags(cells, columns.is_full(column)):
        journal.warn(row, f'column {header} holds yes and no, so it was read as "fitted", not as a failure rate')
        return "fitted"
    fits, expected = _FITS[role]
    if not cells or fits(cells) or (role == "board" and all(len(cell) == 1 for cell in cells) and cells != ["x"]):
        return role
    journal.warn(row, f"column {shorten(header)} does not hold {expected} ({quote_row(cells[:3])}) and was not so used")
    return "notes" if role == "class" else ""


def _are_flags(cells: list[str], is_full: bool) -> bool:
    numbers = {cell for cell in cells if _is_numeric(cell)}
    if len(numbers) == len(cells):
        return is_full and numbers <= {"0", "1"}
    return numbers <= {"0", "1"} and share(cells, answer) >= 0.5


def find_input(header: str, column: int, columns: Columns, journal: Journal, row: int) -> InputColumn | None:
    """The stress input that a column gives, if its name is that of one and any of its cells fit."""
    plain, unit = (header, "") if inputs.input_for_column(header) else split_unit(header)
    name = inputs.input_for_column(plain)
    if name is None:
        return None
    found = InputColumn(column, name, unit, is_bare=bool(listed_meanings(header)))
    cells = columns.distinct(column)
    misfits = [cell for cell in cells if not inputs.accepts(name, _with_unit(cell, unit))]
    said = f"column {shorten(header)}: {quote_row(misfits[:3])} cannot be used as the {inputs.INPUTS[name].label}"
    if found.is_bare and misfits:
        journal.note(said)
    elif misfits and len(misfits) == len(cells) and not all(map(_is_plain_number, cells)):
        journal.warn(row, f"{said}, so the column was not used")
        return None
    return found if cells else None


def _is_plain_number(cell: str) -> bool:
    return re.fullmatch(r"[-+]?[0-9.,]+", cell) is not None


def _with_unit(cell: str, unit: str) -> str:
    return f"{cell} {unit}" if unit and _is_plain_number(cell) else cell


def read_input(found: InputColumn, header: str, cell: str) -> tuple[str, str]:
    """The input's text, or else why it was left out. A slip in how a part is used is a ValueError."""
    text = _with_unit(cell, found.unit)
    if inputs.accepts(found.name, text):
        return text, ""
    kind = inputs.INPUTS[found.name]
    said = f'{shorten(header)} "{shorten(cell)}" cannot be used as the {kind.label}'
    is_range = re.search(r"[0-9].*(?:[-~]|\.\.| to ).*[0-9]", cell[:60])
    if not (kind.descriptive or is_range or found.is_bare):
        raise ValueError(f"{said}: correct it or leave it empty")
    return "", "" if found.is_bare else f"{said} and was left out"


def split_amount(cell: str, mark: str) -> tuple[float, str]:
    """The number that a cell starts with, and its unit, or a ValueError that quotes the cell."""
    match = _AMOUNT.fullmatch(cell)
    if not match:
        raise ValueError(f'"{shorten(cell)}" is not a number')
    return parse_number(match[1].strip(), mark), match[2].strip()


def ambiguity(cell: str, mark: str, separator: str) -> str:
    """A warning where only a convention says whether 1,234 or 1.234 has decimals."""
    match = _AMOUNT.fullmatch(cell)
    if not match or not is_ambiguous(text := match[1].strip()):
        return ""
    if "." in text and (mark == "." or (not mark and separator != ";")):
        return ""
    return f'"{shorten(cell)}" was read as {parse_number(text, mark):.12g}'


def read_hours(cell: str, header: str, mark: str) -> float:
    """A time above zero, in the cell's unit or else the header's."""
    number, unit = split_amount(cell, mark)
    if number <= 0:
        raise ValueError(f'"{shorten(cell)}" must be above 0')
    unit = unit or split_unit(header)[1]
    try:
        return parse_hours(f"{number!r} {unit.removeprefix('in ').rstrip('.')}")
    except ValueError:
        raise ValueError(f'"{shorten(cell)}" is not a time in min, h, d or y') from None


def read_rate_fpmh(role: str, cell: str, header: str, mark: str) -> float:
    """A cell under FIT, FPMH or MTBF as failures per million hours."""
    if role == "mtbf":
        return _finite(1e6 / read_hours(cell, header, mark), cell)
    return read_figure(cell, mark, role) / (1000 if role == "fit" else 1)


def read_figure(cell: str, mark: str, unit: str = "") -> float:
    """A number of 0 or more, which may be followed by `unit`."""
    number, written_unit = split_amount(cell, mark)
    if written_unit.lower() not in ("", unit, f"{unit}s"):
        raise ValueError(f'"{shorten(cell)}" is not a number')
    if number < 0:
        raise ValueError(f'"{shorten(cell)}" must be 0 or more')
    return number


def _finite(rate_fpmh: float, cell: str) -> float:
    if rate_fpmh == float("inf"):
        raise ValueError(f'"{shorten(cell)}" is too small')
    return rate_fpmh


def read_redundancy(cell: str) -> tuple[int, int]:
    """(K, N).

    >>> read_redundancy("2 of 3"), read_redundancy("1oo2"), read_redundancy("3+1")
    ((2, 3), (1, 2), (3, 4))
    """
    if cell.lower() in _NO_REDUNDANCY:
        return 1, 1
    match = re.fullmatch(_REDUNDANCY, cell)
    if not match:
        raise ValueError(f'"{shorten(cell)}" must be like "2 of 3"')
    needed, total = (int(match[1]), int(match[2])) if match[1] else (int(match[3]), int(match[3]) + int(match[4]))
    if not 1 <= needed <= total:
        raise ValueError(f'"{cell}" needs {needed} of {total}: K must be from 1 to N')
    return needed, total
