"""Naming a database, and what happens when it is the wrong thing or goes away."""

import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import platformdirs
import pytest
from databases import PASSWORD

from relparts import packaged
from relparts.errors import PartError, StoreUnavailableError
from relparts.library_entry import LibraryEntry
from relparts.part import PartText
from relparts.store import open_store

ENTRY = LibraryEntry("A1", rate_fpmh=1.0)


def test_the_default_is_in_the_users_data_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(platformdirs, "user_data_path", lambda name, **_: tmp_path / "data" / name)
    open_store(None).close()
    assert (tmp_path / "data" / "relpredict" / "parts.db").stat().st_size > 0


def test_without_a_data_folder_the_library_is_empty_and_takes_no_write(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(platformdirs, "user_data_path", lambda name, **_: tmp_path / "file" / name)
    with closing(open_store(None)) as store:
        assert "res_rm" in store.handbook().classes
        with pytest.raises(PartError, match="cannot be created"):
            store.put([ENTRY])


def test_a_read_only_library_serves_a_release_with_other_handbook_data(tmp_path, monkeypatch):
    with closing(open_store(str(tmp_path / "a.db"))) as store:
        store.put([ENTRY])
    connect = sqlite3.connect  # File permissions would not stop an administrator.
    monkeypatch.setattr(sqlite3, "connect", lambda name, *a, **k: connect(name.replace("=rw", "=ro"), *a, **k))
    monkeypatch.setattr(packaged, "packaged_version", lambda: "newer")
    with closing(open_store(str(tmp_path / "a.db"))) as store:
        assert store.library().find(PartText(mpn="A1")) == ENTRY
        with pytest.raises(PartError, match="cannot be written"):
            store.put([LibraryEntry("A2", rate_fpmh=1.0)])


@pytest.mark.parametrize("name", ["parts.db", "new folder/pièces #1 100%41.db"])
def test_a_plain_path_names_a_file(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    with closing(open_store(name)) as store:
        store.put([ENTRY])
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [tmp_path / name]


def test_a_path_and_its_url_are_one_database(tmp_path):
    with closing(open_store(str(tmp_path / "a.db"))) as one, closing(open_store(f"sqlite:///{tmp_path}/a.db")) as other:
        one.put([ENTRY])
        assert other.library().find(PartText(mpn="A1")) == ENTRY


@pytest.mark.parametrize("url", ["sqlite://", "sqlite:///:memory:", ":memory:"])
def test_a_database_in_memory(url, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with closing(open_store(url)) as store:
        store.put([ENTRY])
        assert store.library().find(PartText(mpn="A1")) == ENTRY
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("", "empty"),
        ("mysql://ann:secret@127.0.0.1/parts", '"mysql", which is not supported'),
        ("postgresql:/ann:secret@127.0.0.1/parts", "cannot be read"),
        ("postgresql//ann:secret@127.0.0.1/parts", "cannot be read"),
        ("postgresql://ann:secret@127.0.0.1:port/parts", "cannot be read"),
        ("postgresql://ann:top@secret@127.0.0.1/parts", "%40"),
        ("host=127.0.0.1 password=secret", "cannot be read"),
        ("ann:secret@127.0.0.1/parts", "cannot be read"),
        ("sqlite://parts.db", "three slashes"),
        (".", "is not a file"),
    ],
)
def test_a_bad_name_is_refused_without_its_password(url, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(PartError, match=message) as caught:
        open_store(url)
    assert caught.value.field == "db"
    assert "secret" not in str(caught.value)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("content", [b"Part Number,Class\n" * 50, b"x"])
def test_a_file_that_is_no_database_is_refused_and_left_alone(tmp_path, content):
    path = tmp_path / "bom.csv"
    path.write_bytes(content)
    with pytest.raises(PartError, match=r"bom\.csv is not a database"):
        open_store(str(path))
    assert path.read_bytes() == content


def test_another_programs_database_is_refused_and_left_alone(tmp_path):
    path = tmp_path / "other.db"
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("CREATE TABLE contacts (name TEXT)")
    content = path.read_bytes()
    with pytest.raises(PartError, match="another program"):
        open_store(str(path))
    assert path.read_bytes() == content


def test_a_truncated_database_is_refused(tmp_path):
    path = tmp_path / "parts.db"
    open_store(str(path)).close()
    path.write_bytes(path.read_bytes()[:20000])
    with pytest.raises(PartError, match="damaged"):
        open_store(str(path))


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(PartError, match="cannot be created"):
        open_store(str(tmp_path / "file" / "parts.db"))


def test_postgresql_without_its_driver_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(PartError, match=r"relpredict\[postgres\]"):
        open_store("postgresql://127.0.0.1/parts")


@pytest.mark.parametrize("change", [(PASSWORD, PASSWORD + "-wrong"), ("parts_", "absent_")])
def test_a_refused_connection_does_not_show_the_password(postgres, change):
    with pytest.raises(StoreUnavailableError, match=rf"tester@127\.0\.0\.1:{postgres.port}") as caught:
        open_store(postgres.new_database().replace(*change))
    assert PASSWORD not in str(caught.value)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not let an open file be moved")
def test_a_file_that_is_restored_from_a_copy_is_followed(tmp_path):
    path, copy = tmp_path / "parts.db", tmp_path / "copy.db"
    with closing(open_store(str(path))) as store:
        shutil.copy(path, copy)
        store.put([ENTRY])
        copy.replace(path)
        assert not store.library().entries


def test_a_database_of_the_first_schema_still_opens(tmp_path):
    """The fixture is never made again: each new migration has to carry it forward."""
    path = tmp_path / "parts.db"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(Path(__file__).with_name("first_schema.sql").read_text(encoding="utf-8"))
    with closing(open_store(str(path))) as store:
        assert store.handbook().version == packaged.packaged_version()
        library = store.library()
        assert library.find(PartText(mpn="lm 317t")) == LibraryEntry("LM317T", rate_fpmh=0.0025, source="Report 7")
        assert library.find(PartText(mpn="GRM155R71C104")) == LibraryEntry(
            "GRM*", class_id="cap_cdr", quality="M", inputs=(("rated_voltage_v", "16 V"),), factors=(("pi_q", 2.0),)
        )
        assert library.find(PartText(footprint="MountingHole_3mm")).not_electrical
        assert store.put(library.entries.values())[:3] == (0, 0, 3)
        assert store.remove(library.entries.values()) == []
        assert store.library().version == "0" * 16
