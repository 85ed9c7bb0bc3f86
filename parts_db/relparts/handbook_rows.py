"""The handbook's tables as rows: what the data files hold and the store keeps."""

from typing import NamedTuple


class PartClass(NamedTuple):
    """A row of Appendix A, or a kind of part that only has a stress model."""

    id: str
    section: str
    label: str
    family: str
    quality_family: str
    standing: str
    sources: str
    note: str
    model: str
    """Its stress model, as module.name within relparts.models."""
    defaults: str
    """The inputs that the class implies, mostly from Appendix A: 'bits=32; pins=128'."""


class GenericRate(NamedTuple):
    """A cell of Appendix A. Where the handbook gives no rate there is no row."""

    class_id: str
    environment: str
    rate_fpmh: float
    standing: str


class Figure(NamedTuple):
    """Any other figure of the handbook. (edition, table, key) is unique."""

    edition: str
    table: str
    key: str
    value: float
    section: str
    standing: str
    sources: str


class HandbookRows(NamedTuple):
    """Everything that a Handbook is built from. The order of rows matters and is kept."""

    version: str
    """A short hash of the data files."""
    classes: tuple[PartClass, ...]
    rates: tuple[GenericRate, ...]
    figures: tuple[Figure, ...]
