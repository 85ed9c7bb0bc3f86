"""The docs' commands run, their links lead somewhere, and the README's output is real."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from servers import relserver

from relclient._cli.main import cli

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("relclient ")]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A scratch copy of the examples, with a data folder of its own."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("node_modules"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    return tmp_path


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_commands_run(page, checkout, relclient):
    for words in commands(page):
        run = relclient(*words, *([] if {"--db", "--help"} & set(words) else ["--db", checkout / "parts.db"]))
        assert run.code == 0, (words, run.err)


def test_the_readmes_output_is_real(checkout, relclient):
    ((command, *shown),) = (block.splitlines() for block in blocks(ROOT / "README.md", "console"))
    printed = relclient(*shlex.split(command)[2:]).out.splitlines()
    assert len(shown) > 10
    assert shown == printed[: len(shown)]


def test_python_examples_run(checkout, shared_db):
    (snippet,) = blocks(ROOT / "docs" / "api.md", "python")
    with relserver(checkout, shared_db) as server:
        remote = snippet.replace("Client() as", f"Client({server.address!r}) as")
        for arguments, expected in ((["-c", remote], "0.9999"), (["examples/client.py", server.address], "site: MTBF")):
            run = subprocess.run([sys.executable, *arguments], capture_output=True, encoding="utf-8", timeout=120)
            assert expected in run.stdout, run.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles]


def all_commands(group=cli, path=()):
    yield path
    for name in group.list_commands(None) if hasattr(group, "list_commands") else ():
        yield from all_commands(group.get_command(None, name), (*path, name))


@pytest.mark.parametrize("path", list(all_commands()), ids=" ".join)
def test_every_help_has_an_example(relclient, path):
    out = relclient(*path, "--help").out
    assert re.search(rf"Examples?\b.*\n +relclient {' '.join(path)}", out)
    assert out.isascii()
