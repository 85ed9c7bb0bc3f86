"""The output folder: results written atomically, and a journal of what each was made from."""

import hashlib
import json
import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from relclient._batch.job import Outcome, Row
from relclient._errors import InputError
from relclient._files import write_atomically

SUMMARY, INDEX, PASSED_OVER, JOURNAL = "summary.csv", "index.html", "passed_over.csv", ".relclient-batch.db"
_RESULTS = "results"
_SUFFIXES = (".json", ".html", ".xlsx")


def own_paths(out: Path) -> list[Path]:
    """All that a batch writes in its folder."""
    return [out / name for name in (SUMMARY, INDEX, PASSED_OVER, JOURNAL, _RESULTS)]


def is_batch_output(path: Path) -> bool:
    """Whether this is the output folder of any batch, or a file that the batch wrote there."""
    if path.parent.name == _RESULTS:
        return (path.parent.parent / JOURNAL).exists()
    return ((path.parent if path.name in (SUMMARY, PASSED_OVER) else path) / JOURNAL).exists()


def result_name(file: str, environment: str) -> str:
    """A name that is valid on any system, and that no other file's result has, even where letter case does not count.

    >>> result_name("a/bom.csv", "GB") != result_name("b/bom.csv", "GB")
    True
    >>> result_name("boards/psu: rev 2.csv", "GF")[:-12]
    'results/psu_rev_2-GF-'
    """
    stem = re.sub(r"[^\w-]+", "_", Path(file).stem)[:48]
    return f"{_RESULTS}/{stem}-{environment}-{hashlib.sha256(os.fsencode(file)).hexdigest()[:12]}"


class OutputFolder:
    """Only one batch at a time can have it open. A result counts as done only if its bytes are those journalled."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with _naming(path):
            (path / _RESULTS).mkdir(parents=True, exist_ok=True)
            self._journal = _open_journal(path / JOURNAL)
        try:
            for name in (SUMMARY, INDEX, PASSED_OVER):
                # Those of an earlier run would not describe the results once this run has changed any.
                if self._journal.execute("SELECT 1 FROM listing WHERE name = ?", [name]).fetchone():
                    self._remove(name)
            for partial in (path / _RESULTS).glob(".*.partial"):  # left by a run that was killed
                self._remove(f"{_RESULTS}/{partial.name}")
            self._journal.executescript("DELETE FROM listing; CREATE TEMP TABLE listed (name TEXT, row TEXT)")
        except BaseException:
            self._journal.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._journal.close()
        if isinstance(error, sqlite3.Error):
            raise InputError(f"{self.path / JOURNAL}: {error}. It is safe to delete") from None

    def find(self, name: str, stamp: str) -> Row | None:
        """The row of a result that was made from the same inputs, and is still intact."""
        query = "SELECT row, hashes FROM result WHERE name = ? AND stamp = ?"
        if found := self._journal.execute(query, [name, stamp]).fetchone():
            with suppress(OSError):
                if all(_hash_file(self.path / (name + end)) == sha for end, sha in json.loads(found[1]).items()):
                    return Row(**json.loads(found[0]))
        return None

    def store(self, name: str, stamp: str, outcome: Outcome) -> Row:
        """Write an outcome's files in place of the old ones. A failure leaves none, and is tried again next time."""
        row = outcome.row
        for suffix in _SUFFIXES:
            if suffix in outcome.files:
                write_atomically(self.path / (name + suffix), [outcome.files[suffix]])
                row = row._replace(result=name + suffix) if suffix == ".json" else row._replace(report=name + suffix)
            else:
                self._remove(name + suffix)
        if outcome.files:
            hashes = {suffix: hashlib.sha256(content).hexdigest() for suffix, content in outcome.files.items()}
            values = [name, stamp, json.dumps(row._asdict()), json.dumps(hashes)]
            self._journal.execute("INSERT OR REPLACE INTO result VALUES (?, ?, ?, ?)", values)
        else:
            self._journal.execute("DELETE FROM result WHERE name = ?", [name])
        return row

    def add_row(self, name: str, row: Row) -> None:
        """Add a row to this run's, which are kept on disk."""
        self._journal.execute("INSERT INTO listed VALUES (?, ?)", [name, json.dumps(row)])

    def commit(self) -> None:
        self._journal.commit()

    def rows(self) -> Iterator[Row]:
        return (Row(*json.loads(row)) for (row,) in self._journal.execute("SELECT row FROM listed ORDER BY rowid"))

    def count_unlisted(self) -> int:
        """The results of earlier runs that are no part of this one."""
        query = "SELECT name FROM result WHERE name NOT IN (SELECT name FROM listed)"
        return sum((self.path / f"{name}.json").exists() for (name,) in self._journal.execute(query))

    def claim(self, name: str) -> Path:
        """The path of a file that describes this run, which the next run removes as it starts."""
        self._journal.execute("INSERT INTO listing VALUES (?)", [name])
        self.commit()
        return self.path / name

    def _remove(self, name: str) -> None:
        with _naming(self.path / name):
            (self.path / name).unlink(missing_ok=True)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        hint = ". Is it open in another program?" if isinstance(error, PermissionError) else ""
        raise InputError(f"{path}: cannot be written: {error.strerror}{hint}") from None


def _open_journal(path: Path) -> sqlite3.Connection:
    """The lock lasts until it is closed, or its process dies."""
    try:
        journal = sqlite3.connect(path, timeout=1)
    except sqlite3.Error as error:
        raise InputError(f"{path}: cannot be written: {error}") from None
    try:
        journal.executescript("""
            PRAGMA locking_mode = EXCLUSIVE;
            PRAGMA synchronous = OFF;
            BEGIN EXCLUSIVE;
            CREATE TABLE IF NOT EXISTS result (name TEXT PRIMARY KEY, stamp TEXT, row TEXT, hashes TEXT);
            CREATE TABLE IF NOT EXISTS listing (name TEXT);
            COMMIT;
        """)
    except sqlite3.Error as error:
        journal.close()
        if error.sqlite_errorname == "SQLITE_BUSY":
            raise InputError(f"{path.parent} is in use by another batch") from None
        if error.sqlite_errorname not in ("SQLITE_CORRUPT", "SQLITE_NOTADB"):
            raise InputError(f"{path}: cannot be written: {error}") from None
        path.unlink()  # it only spares work
        return _open_journal(path)
    return journal


def _hash_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
