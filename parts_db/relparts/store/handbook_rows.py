"""The handbook's rows in the database.

Rows are kept by data version, so servers of different releases can share a database and each reads only its own.
"""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, delete, func, select, text

from relparts.handbook_rows import Figure, GenericRate, HandbookRows, PartClass

VERSIONS_KEPT = 5
"""Older ones are dropped. A running server has its own in memory, and one that starts puts it back."""


def read_handbook(connection: Connection, version: str) -> HandbookRows | None:
    """None if the database lacks this version."""

    def rows(table: str, fields: tuple[str, ...]) -> Any:
        columns = ", ".join(f'"{field}"' for field in fields)
        query = text(f"SELECT {columns} FROM {table} WHERE version = :version ORDER BY position")
        return connection.execute(query, {"version": version}).all()

    classes = tuple(map(PartClass._make, rows("handbook_class", PartClass._fields)))
    if not classes:
        return None
    rates = tuple(map(GenericRate._make, rows("handbook_rate", GenericRate._fields)))
    return HandbookRows(version, classes, rates, tuple(map(Figure._make, rows("handbook_figure", Figure._fields))))


def write_handbook(connection: Connection, handbook: HandbookRows) -> None:
    """Add a version that the database lacks."""
    from sqlmodel import col

    from relparts.store.tables import HandbookClass, HandbookFigure, HandbookRate, HandbookVersion, Row, insert_rows

    serial = (connection.scalar(select(func.max(HandbookVersion.serial))) or 0) + 1
    connection.execute(delete(HandbookVersion).where(col(HandbookVersion.serial) <= serial - VERSIONS_KEPT))
    insert_rows(connection, HandbookVersion, [{"version": handbook.version, "serial": serial}])
    tables: dict[type[Row], Sequence[PartClass | GenericRate | Figure]] = {
        HandbookClass: handbook.classes,
        HandbookRate: handbook.rates,
        HandbookFigure: handbook.figures,
    }
    for table, rows in tables.items():
        numbered = ({"version": handbook.version, "position": at, **row._asdict()} for at, row in enumerate(rows))
        insert_rows(connection, table, numbered)
