"""The store: one open parts database."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from sqlalchemy import Connection

from relparts import packaged
from relparts.errors import PartError, StoreUnavailableError
from relparts.handbook import Handbook
from relparts.handbook_rows import HandbookRows
from relparts.library import Library, key_of
from relparts.library_entry import LibraryEntry
from relparts.store import library_rows, schema
from relparts.store.database import Database, ReadOnlyError, UncreatableError
from relparts.store.handbook_rows import read_handbook, write_handbook
from relparts.store.library_rows import Changes
from relparts.store.location import resolve


class Store:
    """Safe to share between threads. Any number of processes may have the same database open."""

    def __init__(self, database: Database, handbook: Handbook, refusal: str = "") -> None:
        """With a `refusal`, every write fails for that reason."""
        self._refusal = refusal
        self._database = database
        self._handbook = handbook
        self._library = Library("", {})
        self._refreshing = threading.Lock()

    def close(self) -> None:
        self._database.close()

    def handbook(self) -> Handbook:
        return self._handbook

    def library(self) -> Library:
        """The library with every write that had been acknowledged, by any process, when this was called."""
        library = self._library
        if library.version == self._database.scalar(library_rows.VERSION_QUERY):
            return library
        with self._refreshing, self._database.reading() as connection:
            if self._library.version != library_rows.read_version(connection):
                self._check_schema(connection)
                self._library = library_rows.read_library(connection)
            return self._library

    def put(self, entries: Iterable[LibraryEntry], *, dry_run: bool = False) -> Changes:
        """Add checked entries, each in place of any with the same key: all of them or none."""
        by_key = {key_of(entry): entry for entry in entries}
        digests = {key: library_rows.digest_of(entry) for key, entry in by_key.items()}
        with self._writing() as connection:
            stored = library_rows.stored_digests(connection, by_key)
            new = {key: digest for key, digest in digests.items() if stored.get(key) != digest}
            old = {key: stored[key] for key in new if key in stored}
            before = after = library_rows.read_version(connection)
            if new and not dry_run:
                after = library_rows.replace_entries(connection, old, new, by_key)
        if after != before:
            self._advance(before, after, (), by_key)
        return Changes(len(new) - len(old), len(old), len(by_key) - len(new), after)

    def remove(self, entries: Iterable[LibraryEntry]) -> list[LibraryEntry]:
        """Remove the entries that have the keys of these. If some are not there, remove nothing and return those."""
        by_key = {key_of(entry): entry for entry in entries}
        with self._writing() as connection:
            stored = library_rows.stored_digests(connection, by_key)
            if missing := [entry for key, entry in by_key.items() if key not in stored]:
                return missing
            before = library_rows.read_version(connection)
            after = library_rows.replace_entries(connection, stored, {}, {})
        self._advance(before, after, stored, {})
        return []

    def _advance(self, before: str, after: str, removed: Iterable[str], put: dict[str, LibraryEntry]) -> None:
        """Apply a write of our own to the snapshot, which spares reading a large library again."""
        library = self._library
        if library.version == before:
            entries = {**library.entries, **put}
            for key in removed:
                del entries[key]
            self._library = Library(after, entries)

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        if self._refusal:
            raise PartError(self._refusal, "db")
        with self._database.writing() as connection:
            self._check_schema(connection)
            yield connection

    def _check_schema(self, connection: Connection) -> None:
        """A newer server may have migrated the database since this one opened it."""
        try:
            current = schema.is_current(self._database, connection)
        except PartError as error:
            raise StoreUnavailableError(str(error)) from None
        if not current:
            raise StoreUnavailableError(f"{self._database.name} was replaced by an older database: restart the server")


def open_store(url: str | None) -> Store:
    """Open a database by URL or path, creating, migrating and filling it as needed.

    None is the user's own. Where that cannot be created, the library is empty and cannot be changed.
    """
    try:
        database, refusal = Database(resolve(url)), ""
    except UncreatableError as error:
        if url is not None:
            raise
        database, refusal = Database(resolve(":memory:")), str(error)
    try:
        return Store(database, Handbook(_current_rows(database)), refusal)
    except BaseException:
        database.close()
        raise


def _current_rows(database: Database) -> HandbookRows:
    version = packaged.packaged_version()
    with database.reading() as connection:
        is_current = schema.is_current(database, connection)
        if is_current and (rows := read_handbook(connection, version)):
            return rows
    try:
        return _fill(database, version)
    except ReadOnlyError:
        if not is_current:
            raise
        return packaged.read_packaged()  # Its library can still be read.


def _fill(database: Database, version: str) -> HandbookRows:
    with database.writing() as connection:  # Another process may have done the work while this one waited.
        if not schema.is_current(database, connection):
            schema.upgrade(connection)
        if (rows := read_handbook(connection, version)) is None:
            rows = packaged.read_packaged()
            write_handbook(connection, rows)
        return rows
