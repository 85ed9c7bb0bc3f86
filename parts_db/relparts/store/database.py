"""Connections, transactions and errors: all that differs between SQLite and PostgreSQL."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, QueuePool, create_engine, event, exc

from relparts.errors import PartError, StoreUnavailableError
from relparts.store.location import display_name

_LOCK_WAIT_S = 60
_POOL_SIZE = 8
_ADVISORY_LOCK = int.from_bytes(b"relparts")
_POSTGRESQL_DEFAULTS = {"connect_timeout": "5", "keepalives_idle": "10", "tcp_user_timeout": "15000"}
"""So that a host which has fallen silent gives an error, not a call that hangs. The URL can override each."""


class UncreatableError(PartError):
    """There is no database file, and none can be made."""


class ReadOnlyError(PartError):
    """The database file may be read, but not changed."""


class Database:
    """One database, for any number of threads. Its failures come out as StoreUnavailableError."""

    def __init__(self, url: URL) -> None:
        self.name = display_name(url)
        self.is_sqlite = url.drivername == "sqlite"
        self._secrets = [str(secret) for secret in (url.password, url.query.get("password")) if secret]
        self._engine = _sqlite_engine(url) if self.is_sqlite else _postgresql_engine(url)
        self._writer = threading.Lock()

    def close(self) -> None:
        self._engine.dispose()

    def scalar(self, sql: str) -> Any:
        """The result of a query for one value, at the least cost."""
        with self._connection() as connection:
            return connection.exec_driver_sql(sql).scalar_one()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A transaction that sees the database as it stood at one moment."""
        with self._connection() as connection:
            connection.exec_driver_sql("BEGIN" if self.is_sqlite else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that excludes every other writer, in any process. It commits unless the block raises."""
        with self._writer, self._connection() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql("BEGIN ISOLATION LEVEL READ COMMITTED")
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{_LOCK_WAIT_S}s'")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")
            yield connection
            connection.commit()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except (exc.DBAPIError, exc.TimeoutError) as error:
            raise self._translated(getattr(error, "orig", error)) from None

    def _translated(self, cause: BaseException) -> Exception:
        if getattr(cause, "sqlite_errorname", "") == "SQLITE_NOTADB":
            return _not_a_database(self.name)
        if getattr(cause, "sqlite_errorname", "") == "SQLITE_CORRUPT":
            return PartError(f"{self.name} is damaged: restore it from a copy, or name another file with --db", "db")
        if getattr(cause, "sqlite_errorname", "") in ("SQLITE_READONLY", "SQLITE_READONLY_DIRECTORY"):
            return ReadOnlyError(f"{self.name} cannot be written. Name another file with --db", "db")
        reason = str(cause).strip().partition("\n")[0]
        for secret in self._secrets:
            reason = reason.replace(secret, "***")
        return StoreUnavailableError(f"the parts database {self.name} is unavailable: {reason}")


def _not_a_database(name: str) -> PartError:
    return PartError(f"{name} is not a database: name another file with --db", "db")


def _postgresql_engine(url: URL) -> Engine:
    try:
        return create_engine(
            url.set(query=_POSTGRESQL_DEFAULTS | dict(url.query)),
            isolation_level="AUTOCOMMIT",
            pool_size=_POOL_SIZE,
            max_overflow=0,
            pool_pre_ping=True,
            connect_args={"client_encoding": "utf8"},
        )
    except ImportError:
        raise PartError('PostgreSQL needs the "postgres" extra: pip install "relpredict[postgres]"', "db") from None
    except exc.ArgumentError:
        raise PartError("the options of the database URL cannot be read", "db") from None


def _sqlite_engine(url: URL) -> Engine:
    """Keeps the rollback journal, which unlike a write-ahead log leaves one file and works on a network drive."""
    path = Path(url.database) if url.database else None
    if path:
        _create_file(path)
    # mode=rw: a file that goes away is not replaced by an empty one. Four slashes keep a UNC host in the path.
    address = (
        "file://" + path.as_uri().removeprefix("file:").replace("///", "/", 1) + "?mode=rw" if path else ":memory:"
    )

    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(address, _LOCK_WAIT_S, isolation_level=None, check_same_thread=False, uri=True)
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA cache_spill = OFF")  # A long import shuts readers out only while it commits.
        return connection

    size = _POOL_SIZE if path else 1  # Each connection to memory would be a database of its own.
    engine = create_engine("sqlite://", creator=connect, poolclass=QueuePool, pool_size=size, max_overflow=0)
    if path:
        _follow_file(engine, path)
    return engine


def _create_file(path: Path) -> None:
    try:
        if not path.exists():
            _create_empty(path)
        elif not path.is_file():
            raise PartError(f"{path} is not a file: name a database file, such as {path / 'parts.db'}", "db")
        elif path.stat().st_size == 1:  # SQLite would take it for an empty database and overwrite it.
            raise _not_a_database(str(path))
    except OSError as error:
        raise PartError(f"{path} cannot be opened: {error.strerror}", "db") from None


def _create_empty(path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        sqlite3.connect(path).close()
    except (OSError, sqlite3.Error) as error:
        reason = getattr(error, "strerror", error)
        raise UncreatableError(f"{path} cannot be created: {reason}. Name another file with --db", "db") from None


def _follow_file(engine: Engine, path: Path) -> None:
    """Reconnect when the file is moved or replaced. An open connection would go on reading the old one."""

    def check(_connection: object, record: Any, _proxy: object) -> None:
        try:
            inode = path.stat().st_ino
        except OSError as error:
            raise StoreUnavailableError(f"the parts database {path} is unavailable: {error.strerror}") from None
        if record.info.setdefault("inode", inode) != inode:
            raise exc.DisconnectionError

    event.listen(engine, "checkout", check)
