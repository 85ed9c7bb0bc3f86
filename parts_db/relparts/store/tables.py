"""The tables of the current schema. A change here needs a migration.

Only code that writes imports this module: reading gets by with plain SQL, which spares every run of the command line
the import of SQLModel and pydantic.
"""

from collections.abc import Iterable, Mapping
from itertools import islice

from sqlalchemy import Connection, Double, MetaData, insert
from sqlmodel import Field, SQLModel

_ROWS_PER_STATEMENT = 5000


class Row(SQLModel):
    """Keeps these tables apart from those of any program that embeds the server and uses SQLModel itself."""

    metadata = MetaData()


class HandbookVersion(Row, table=True):
    """One release of the packaged data. Its rows are written with it and never changed."""

    __tablename__ = "handbook_version"
    version: str = Field(primary_key=True)
    serial: int
    """Counts up as versions are added."""


class HandbookRow(Row):
    version: str = Field(primary_key=True, foreign_key="handbook_version.version", ondelete="CASCADE")
    position: int = Field(primary_key=True)
    standing: str


class HandbookClass(HandbookRow, table=True):
    __tablename__ = "handbook_class"
    id: str
    section: str
    label: str
    family: str
    quality_family: str
    sources: str
    note: str
    model: str
    defaults: str


class HandbookRate(HandbookRow, table=True):
    __tablename__ = "handbook_rate"
    class_id: str
    environment: str
    rate_fpmh: float = Field(sa_type=Double)


class HandbookFigure(HandbookRow, table=True):
    __tablename__ = "handbook_figure"
    edition: str
    table: str
    key: str
    value: float = Field(sa_type=Double)
    section: str
    sources: str


class LibraryState(Row, table=True):
    """One row, which changes in the same transaction as any entry."""

    __tablename__ = "library_state"
    id: int = Field(primary_key=True, sa_column_kwargs={"autoincrement": False})
    version: str
    """The exclusive or of every entry's digest."""


class LibraryPart(Row, table=True):
    __tablename__ = "library_part"
    key: str = Field(primary_key=True)
    digest: str
    part_number: str
    value: str
    footprint: str
    description: str
    prefix: str
    manufacturer: str
    class_id: str
    quality: str
    rate_fpmh: float | None = Field(sa_type=Double)
    not_electrical: bool
    source: str
    note: str


class LibraryDetail(Row):
    key: str = Field(primary_key=True, foreign_key="library_part.key", ondelete="CASCADE")
    name: str = Field(primary_key=True)


class LibraryInput(LibraryDetail, table=True):
    __tablename__ = "library_input"
    value: str


class LibraryFactor(LibraryDetail, table=True):
    __tablename__ = "library_factor"
    value: float = Field(sa_type=Double)


def insert_rows(connection: Connection, table: type[Row], rows: Iterable[Mapping[str, object]]) -> None:
    """Insert any number of rows in bounded memory."""
    remaining = iter(rows)
    while some := list(islice(remaining, _ROWS_PER_STATEMENT)):
        connection.execute(insert(table), some)
