import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from click.testing import CliRunner
from databases import db_url, postgres  # noqa: F401

from relclient import Client
from relclient._cli.main import cli

os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")  # Tests start processes while channels are open.


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parent.parent / "examples"


@pytest.fixture(scope="session")
def shared_db(tmp_path_factory):
    """A database whose parts library stays empty. A test that edits the library makes its own."""
    return f"sqlite:///{tmp_path_factory.mktemp('db') / 'parts.db'}"


@pytest.fixture(scope="session")
def client(shared_db):
    """A real channel to an embedded server."""
    with Client(db=shared_db) as client:
        yield client


@pytest.fixture(scope="session")
def connection(client):
    return client


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def relclient(shared_db):
    """Runs the command line in this process. An exception that would be a traceback fails the test."""

    def run(*args, stdin=None):
        words = [str(arg) for arg in args]
        if not {"--db", "--server", "--help", "--version"} & set(words):
            words += ["--db", shared_db]
        result = CliRunner().invoke(cli, words, input=stdin, catch_exceptions=False)
        return Run(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def write(tmp_path):
    """Writes a text file and gives its path."""

    def write(name, text, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode(encoding))
        return path

    return write
