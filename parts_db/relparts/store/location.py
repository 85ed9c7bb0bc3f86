"""What `--db` means: a URL, a path, or by default a file in the user's data folder."""

import re
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from relparts.errors import PartError

_FORMS = "give a file's path, sqlite:///PATH or postgresql+psycopg://USER@HOST/DATABASE"
_DRIVERS = {
    "sqlite": "sqlite",
    "sqlite+pysqlite": "sqlite",
    "postgres": "postgresql+psycopg",
    "postgresql": "postgresql+psycopg",
    "postgresql+psycopg": "postgresql+psycopg",
}
_MEANT_AS_URL = re.compile(r"[a-z][\w+]+:|.*://|.*:[^/\\]*@|.*\b(host|dbname|password)=", re.IGNORECASE | re.DOTALL)
"""A Windows drive has one letter before its colon. A mistyped URL must not become the name of a new file."""


def resolve(location: str | None) -> URL:
    """The URL to connect to. Errors never repeat the text, since it may hold a password."""
    if location is None:
        from platformdirs import user_data_path

        return _file_url(user_data_path("relpredict", appauthor=False) / "parts.db")
    if not location.strip() or "\0" in location:
        raise PartError(f"the database's name is empty or unusable: {_FORMS}", "db")
    if not _MEANT_AS_URL.match(location):
        return URL.create("sqlite") if location == ":memory:" else _file_url(Path(location))
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise PartError(f"the database URL cannot be read: {_FORMS}", "db") from None
    driver = _DRIVERS.get(url.drivername.lower())
    if driver is None:
        raise PartError(f'the database URL starts with "{url.drivername}", which is not supported: {_FORMS}', "db")
    if driver != "sqlite":
        if location.partition("?")[0].count("@") > 1 or "@" in f"{url.host}{url.database}":
            raise PartError("the database URL has more than one @: write an @ in a name or password as %40", "db")
        return url.set(drivername=driver)
    if url.host or url.username or url.query:
        raise PartError("a SQLite URL is sqlite:/// (three slashes) and a path, with no host and no options", "db")
    return _file_url(Path(url.database)) if url.database and url.database != ":memory:" else URL.create("sqlite")


def _file_url(path: Path) -> URL:
    try:
        return URL.create("sqlite", database=str(path.expanduser().absolute()))
    except RuntimeError:
        raise PartError(f"{path}: there is no such home folder", "db") from None


def display_name(url: URL) -> str:
    """The database's name for messages, with no password and no options.

    >>> display_name(resolve("postgresql://ann:secret@db:5432/parts?sslpassword=secret"))
    'postgresql+psycopg://ann@db:5432/parts'
    """
    if url.drivername == "sqlite":
        return url.database or "the database in memory"
    return URL.create(url.drivername, url.username, None, url.host, url.port, url.database).render_as_string()
