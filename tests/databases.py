"""Fixtures for tests that run on SQLite and on a throwaway PostgreSQL."""

import importlib.util
import itertools
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
from servers import need

PASSWORD = "not-for-messages"


def _find_programs():
    """The folder of initdb and pg_ctl. Debian keeps it off the PATH."""
    found = [Path(path).resolve() for path in [shutil.which("initdb")] if path]
    found += sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), reverse=True)
    return found[0].parent if found else None


class Postgres:
    """A server of its own in a temporary folder, on a free loopback port."""

    def __init__(self, programs, folder):
        self._programs, self._folder = programs, folder
        self._numbers = itertools.count()
        self._as_owner = {}
        (folder / "password").write_text(PASSWORD, encoding="ascii")
        if hasattr(os, "geteuid") and os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            self._as_owner = {"user": "postgres"}
            for path in (folder, folder / "password"):
                shutil.chown(path, "postgres")
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self._run("initdb", "--username=tester", "--pwfile=password", "--auth=password", "--no-sync", "--encoding=UTF8")
        with (folder / "data" / "postgresql.conf").open("a", encoding="ascii") as settings:
            settings.write(f"listen_addresses='127.0.0.1'\nport={self.port}\nunix_socket_directories=''\nfsync=off\n")

    def start(self):
        self._run("pg_ctl", "start", "--wait", "--log=log")

    def stop(self):
        """As a crash does: with no warning to its clients."""
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def new_database(self):
        import psycopg

        name = f"parts_{next(self._numbers)}"
        address = f"tester:{PASSWORD}@127.0.0.1:{self.port}"
        with psycopg.connect(f"postgresql://{address}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"postgresql+psycopg://{address}/{name}"

    def _run(self, program, *args):
        # A file, not a pipe: on Windows the server inherits the handle and would keep a pipe open.
        with tempfile.TemporaryFile() as output:
            command = [self._programs / program, *args, "--pgdata=data"]
            done = subprocess.run(
                command, cwd=self._folder, stdout=output, stderr=output, timeout=120, **self._as_owner
            )
            output.seek(0)
            assert done.returncode == 0, output.read().decode(errors="replace")


@pytest.fixture(scope="session")
def postgres():
    programs = _find_programs()
    need(programs, "PostgreSQL's initdb and pg_ctl")
    need(importlib.util.find_spec("psycopg"), 'psycopg (the "postgres" extra)')
    with tempfile.TemporaryDirectory(prefix="relpredict-postgres-") as folder:
        server = Postgres(programs, Path(folder))
        server.start()
        yield server
        server.stop()


@pytest.fixture(params=["sqlite", "postgresql"])
def db_url(request, tmp_path):
    """A database that does not exist yet, or is empty."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'parts.db'}"
    return request.getfixturevalue("postgres").new_database()
