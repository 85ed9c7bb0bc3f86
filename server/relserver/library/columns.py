"""The columns of a library sheet."""

import tomllib
from pathlib import Path

from relparts.inputs import factor_for_column, fold, input_for_column

HEADERS: dict[str, list[str]] = tomllib.loads(Path(__file__).with_name("columns.toml").read_text(encoding="utf-8"))
RATE_ROLES = ("fit", "fpmh", "mtbf")
NOT_ELECTRICAL = "not electrical"
"""In the Class column."""
CLASS_LIST_SHEET = "Classes"
"""A workbook's list of classes to pick from."""

_ROLES = {fold(header): role for role, headers in HEADERS.items() for header in headers}


def role_of(header: str) -> str | None:
    """A role of columns.toml, or the name of a factor or an input.

    >>> [role_of(header) for header in ("Mfr. Part #", "pi_Q", "Rated Voltage", "Price")]
    ['part_number', 'pi_q', 'rated_voltage_v', None]
    """
    return _ROLES.get(fold(header)) or factor_for_column(header) or input_for_column(header)


def header_of(role: str) -> str:
    return HEADERS[role][0] if role in HEADERS else role
