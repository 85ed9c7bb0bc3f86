"""One suite for both databases."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest
import sqlalchemy
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from relparts import packaged
from relparts.errors import PartError, StoreUnavailableError
from relparts.library_entry import LibraryEntry
from relparts.part import PartText
from relparts.store import handbook_rows, open_store, schema, tables

FULL = LibraryEntry(
    "Robert'); DROP TABLE library_part;--%s :x 型号",
    manufacturer="Müller",
    class_id="cap_cdr",
    quality="M",
    rate_fpmh=0.1 + 0.2,
    source="Report 7",
    note="=1+1",
    inputs=(("capacitance_uf", "100nF"), ("rated_voltage_v", "16 V")),
    factors=(("pi_q", 1 / 3), ("pi_t", 1e-300)),
)


@pytest.fixture
def open_another(db_url):
    with ExitStack() as stack:
        yield lambda: stack.enter_context(closing(open_store(db_url)))


@pytest.fixture
def store(open_another):
    return open_another()


@pytest.fixture
def sql(db_url):
    engine = sqlalchemy.create_engine(db_url, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        yield connection
    engine.dispose()


def rated(number, rate_fpmh=1.0):
    return LibraryEntry(number, rate_fpmh=rate_fpmh)


def names(store):
    return sorted(entry.name for entry in store.library().entries.values())


def use_release(monkeypatch, version, rate_fpmh):
    """As another release of the package, whose first generic rate differs."""
    rows = packaged.read_packaged()
    rows = rows._replace(version=version, rates=(rows.rates[0]._replace(rate_fpmh=rate_fpmh), *rows.rates[1:]))
    monkeypatch.setattr(packaged, "packaged_version", lambda: version)
    monkeypatch.setattr(packaged, "read_packaged", lambda: rows)


def first_rate(store):
    return next(iter(store.handbook().rates.values())).rate_fpmh


def test_the_database_gives_back_the_packaged_rows_in_order(store, sql):
    assert handbook_rows.read_handbook(sql, packaged.packaged_version()) == packaged.read_packaged()


def test_figures_come_from_the_database(store, sql, open_another):
    sql.exec_driver_sql("UPDATE handbook_rate SET rate_fpmh = 123.5 WHERE position = 0")
    assert first_rate(open_another()) == 123.5


def test_the_migrations_make_the_tables_of_the_models(store, sql):
    assert compare_metadata(MigrationContext.configure(sql), tables.Row.metadata) == []


def test_the_listed_revisions_are_those_of_the_migrations():
    scripts = ScriptDirectory(str(schema.MIGRATIONS)).walk_revisions()
    assert tuple(script.revision for script in scripts)[::-1] == schema.REVISIONS


def test_processes_that_start_at_once_fill_it_once(db_url, sql):
    program = (
        "import sys, alembic.command, sqlmodel; from relparts.store import open_store; print(flush=True); input(); "
        "print(len(open_store(sys.argv[1]).handbook().classes))"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        command = [sys.executable, "-c", program, db_url]
        processes = [stack.enter_context(subprocess.Popen(command, **pipes)) for _ in range(3)]
        for process in processes:
            process.stdout.readline()
        for process in processes:
            print(file=process.stdin, flush=True)
        counts = [int(process.stdout.readline()) for process in processes]
    classes = len(packaged.read_packaged().classes)
    assert counts == [classes] * 3
    assert sql.exec_driver_sql("SELECT count(*) FROM handbook_class").scalar() == classes


def test_a_current_database_is_read_without_the_slow_imports(store, db_url):
    program = (
        "import sys; from relparts.store import open_store; open_store(sys.argv[1]).library(); "
        "print({'alembic', 'sqlmodel', 'sqlalchemy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program, db_url], text=True).strip() == "{'sqlalchemy'}"


def test_a_failed_first_fill_leaves_nothing_behind(open_another, sql, monkeypatch):
    rows = packaged.read_packaged()
    with monkeypatch.context() as patch:
        patch.setattr(packaged, "read_packaged", lambda: rows._replace(figures=(None,)))
        with pytest.raises(AttributeError):
            open_another()
    assert sqlalchemy.inspect(sql).get_table_names() == []
    assert open_another().handbook().version == rows.version


def test_two_releases_keep_their_own_figures_and_share_the_library(open_another, sql, monkeypatch):
    use_release(monkeypatch, "old", 1.5)
    open_another().put([FULL])
    use_release(monkeypatch, "new", 2.5)
    assert first_rate(open_another()) == 2.5
    use_release(monkeypatch, "old", 99)  # Were it filled again, this would show.
    old = open_another()
    assert first_rate(old) == 1.5
    assert list(old.library().entries.values()) == [FULL]


def test_the_figures_of_old_releases_are_dropped_and_come_back_when_needed(open_another, sql, monkeypatch):
    monkeypatch.setattr(handbook_rows, "VERSIONS_KEPT", 2)
    stores = []
    for number in (1, 2, 3, 1):
        use_release(monkeypatch, f"v{number}", number)
        stores.append(open_another())
    assert [first_rate(store) for store in stores] == [1, 2, 3, 1]
    assert sorted(sql.exec_driver_sql("SELECT DISTINCT version FROM handbook_rate").scalars()) == ["v1", "v3"]


def test_a_newer_schema_is_refused_and_left_alone(store, sql, open_another):
    sql.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(PartError, match=r'schema "9999", which is newer.*upgrade relpredict'):
        open_another()
    with pytest.raises(StoreUnavailableError, match="9999"):
        store.put([FULL])
    assert sql.exec_driver_sql("SELECT count(*) FROM library_part").scalar() == 0


def test_entries_come_back_exactly(store, open_another):
    entries = [FULL, LibraryEntry(footprint="MountingHole*", not_electrical=True), rated("zero", 0.0)]
    store.put(entries)
    for reader in (store, open_another()):
        assert sorted(map(repr, reader.library().entries.values())) == sorted(map(repr, entries))


def test_a_put_counts_what_it_did_and_replaces_whole_entries(store, open_another):
    assert store.put([FULL, rated("A"), rated("B")])[:3] == (3, 0, 0)
    assert store.put([rated(FULL.part_number.lower(), 2.0), rated("A"), rated("C")])[:3] == (1, 1, 1)
    assert open_another().library().find(PartText(mpn=FULL.part_number)) == rated(FULL.part_number.lower(), 2.0)


def test_a_dry_run_counts_and_stores_nothing(store):
    assert store.put([rated("A")], dry_run=True)[:3] == (1, 0, 0)
    assert names(store) == []


def test_a_put_that_fails_at_its_last_row_changes_nothing(store, open_another):
    store.put([rated("A")])
    unstorable = LibraryEntry("Z", inputs=(("pins", "1"), ("pins", "2")))
    with pytest.raises(StoreUnavailableError):
        store.put([rated("A", 2.0), rated("B"), unstorable])
    for reader in (store, open_another()):
        assert list(reader.library().entries.values()) == [rated("A")]


def test_removal_is_all_or_nothing(store):
    store.put([rated("A1"), rated("A*"), FULL])
    assert store.remove([LibraryEntry("a1"), LibraryEntry("B")]) == [LibraryEntry("B")]
    assert len(names(store)) == 3
    assert store.remove([LibraryEntry("a*"), FULL]) == []
    assert names(store) == ["A1"]


def test_stores_see_each_others_edits_and_a_snapshot_never_changes(store, open_another):
    other = open_another()
    before = other.library()
    assert other.library() is before
    store.put([rated("A")])
    other.put([rated("B")])
    assert names(store) == names(other) == ["A", "B"]
    store.remove([rated("B")])
    assert names(other) == ["A"]
    assert not before.entries


def test_the_version_follows_the_content_not_the_history(store):
    empty = store.library().version
    both = store.put([rated("A"), rated("B")]).version
    assert len({empty, both, store.put([rated("A", 0.0)]).version, store.put([LibraryEntry("A")]).version}) == 4
    store.remove([rated("A"), rated("B")])
    assert store.library().version == empty
    store.put([rated("B")])
    assert store.put([rated("A")]).version == both


def test_readers_never_see_half_a_write(open_another):
    stores = [open_another(), open_another()]

    def work(number):
        store = stores[number % 2]
        store.put([rated(f"own {number}"), *(rated(f"shared {n}", float(number)) for n in range(20))])
        entries = store.library().entries
        assert f"own{number}" in entries
        assert len({entry.rate_fpmh for key, entry in entries.items() if key.startswith("shared")}) == 1

    with ThreadPoolExecutor(12) as pool:
        list(pool.map(work, range(48)))
    assert stores[0].library().entries == stores[1].library().entries == open_another().library().entries
    assert len(names(stores[0])) == 48 + 20
