"""The parts library in the database."""

import hashlib
import json
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, select, update

from relparts.library import Library
from relparts.library_entry import LibraryEntry

VERSION_QUERY = "SELECT version FROM library_state"
_PLAIN_FIELDS = LibraryEntry._fields[:-2]  # Inputs and factors have tables of their own.
_KEYS_PER_STATEMENT = 900


class Changes(NamedTuple):
    """What one write did, in numbers of entries."""

    added: int
    replaced: int
    unchanged: int
    version: str
    """The library's, afterwards."""


def read_version(connection: Connection) -> str:
    return str(connection.exec_driver_sql(VERSION_QUERY).scalar_one())


def read_library(connection: Connection) -> Library:
    inputs, factors = _read_details(connection, "library_input"), _read_details(connection, "library_factor")
    rows = connection.exec_driver_sql(f"SELECT key, {', '.join(_PLAIN_FIELDS)} FROM library_part")
    entries = {
        key: LibraryEntry._make((*start, bool(not_electrical), source, note, inputs.get(key, ()), factors.get(key, ())))
        for key, *start, not_electrical, source, note in rows
    }
    return Library(read_version(connection), entries)


def _read_details(connection: Connection, table: str) -> dict[str, tuple[tuple[str, Any], ...]]:
    details: dict[str, list[tuple[str, Any]]] = {}
    for key, name, value in connection.exec_driver_sql(f"SELECT key, name, value FROM {table}"):
        details.setdefault(key, []).append((name, value))
    return {key: tuple(sorted(pairs)) for key, pairs in details.items()}


def stored_digests(connection: Connection, keys: Collection[str]) -> dict[str, str]:
    """The digest of each of these keys that has an entry."""
    from sqlmodel import col

    from relparts.store.tables import LibraryPart

    query = select(col(LibraryPart.key), col(LibraryPart.digest))
    found = (connection.execute(query.where(col(LibraryPart.key).in_(some))) for some in _in_groups(keys))
    return {key: digest for rows in found for key, digest in rows}


def digest_of(entry: LibraryEntry) -> str:
    """A hash of the entry's content, which a field added in future leaves alone while it is empty."""
    content = {field: value for field, value in zip(entry._fields, entry, strict=True) if value not in ("", (), None)}
    return hashlib.blake2b(json.dumps(content).encode(), digest_size=8).hexdigest()


def replace_entries(
    connection: Connection, old: Mapping[str, str], new: Mapping[str, str], entries: Mapping[str, LibraryEntry]
) -> str:
    """Delete the `old` keys, insert the entries of the `new` ones, and give the version. Both map keys to digests."""
    from sqlmodel import col

    from relparts.store.tables import LibraryFactor, LibraryInput, LibraryPart, LibraryState, insert_rows

    for some in _in_groups(old):
        connection.execute(delete(LibraryPart).where(col(LibraryPart.key).in_(some)))
    parts = (dict(zip(_PLAIN_FIELDS, entries[key], strict=False), key=key, digest=new[key]) for key in new)
    insert_rows(connection, LibraryPart, parts)
    for table, field in ((LibraryInput, "inputs"), (LibraryFactor, "factors")):
        pairs = ((key, pair) for key in new for pair in getattr(entries[key], field))
        insert_rows(connection, table, ({"key": key, "name": name, "value": value} for key, (name, value) in pairs))

    bits = int(read_version(connection), 16)
    for digest in (*old.values(), *new.values()):
        bits ^= int(digest, 16)
    version = f"{bits:016x}"
    connection.execute(update(LibraryState).values(version=version))
    return version


def _in_groups(keys: Collection[str]) -> Iterator[list[str]]:
    ordered = list(keys)
    return (ordered[at : at + _KEYS_PER_STATEMENT] for at in range(0, len(ordered), _KEYS_PER_STATEMENT))
