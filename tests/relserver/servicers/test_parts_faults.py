"""Faults, with real `relserver` processes on both databases."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
import sqlalchemy
from databases import PASSWORD
from servers import PATIENCE_S, relserver, wait_until

from relapi.v1 import parts_pb2 as pb
from relapi.v1.board_pb2 import BomLine
from relclient import Client, UnavailableError


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def serve(stack, tmp_path_factory):
    return lambda db_url: stack.enter_context(relserver(tmp_path_factory.mktemp("server"), db_url))


@pytest.fixture
def connect(stack):
    return lambda server: stack.enter_context(Client(server.address, timeout_s=PATIENCE_S))


def put(client, number, rate_fpmh):
    entry = pb.LibraryEntry(part_number=number, unit_failure_rate_fpmh=rate_fpmh)
    client.parts.PutLibraryEntries(pb.PutLibraryEntriesRequest(entries=[entry]))


def import_rates(client, rates):
    rows = "".join(f"{number},{rate_fpmh},8\n" for number, rate_fpmh in rates.items())
    return client.parts.ImportLibrary(pb.ImportLibraryRequest(content=f"MPN,FPMH,Pins\n{rows}".encode()))


def stored_rates(client):
    page = client.parts.ListLibraryEntries(pb.ListLibraryEntriesRequest(page_size=1000))
    assert not page.next_page_token
    return {entry.part_number: entry.unit_failure_rate_fpmh for entry in page.entries}


@contextmanager
def stalling_at(db_url, key):
    """Stall whoever writes the inputs of this entry. Gives a function that tells whether someone has got that far."""
    engine = sqlalchemy.create_engine(db_url, isolation_level="AUTOCOMMIT", poolclass=sqlalchemy.NullPool)
    trigger = f"CREATE TRIGGER stall AFTER INSERT ON library_input FOR EACH ROW WHEN (new.key = '{key}')"
    with engine.connect() as connection:
        run = connection.exec_driver_sql
        if engine.name == "sqlite":  # Changing the ballast shows in the journal's size. Counting takes minutes.
            run("CREATE TABLE ballast AS SELECT zeroblob(2000000) AS bytes")
            count = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 1e9) SELECT max(i) FROM n"
            run(f"{trigger} BEGIN UPDATE ballast SET bytes = randomblob(2000000); SELECT ({count}); END")
            journal = Path(f"{engine.url.database}-journal")
            yield lambda: journal.exists() and journal.stat().st_size > 1_900_000
            run("DROP TRIGGER stall")
        else:
            wait = "BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END"
            run(f"CREATE FUNCTION wait() RETURNS trigger LANGUAGE plpgsql AS '{wait}'")
            run(f"{trigger} EXECUTE FUNCTION wait()")
            run("SELECT pg_advisory_lock(1)")
            yield lambda: run("SELECT count(*) FROM pg_locks WHERE NOT granted").scalar()


def test_a_kill_during_an_import_keeps_what_was_acknowledged_and_nothing_else(serve, connect, db_url):
    server = serve(db_url)
    client = connect(server)
    acknowledged = {f"A{n}": 1.0 for n in range(300)}
    import_rates(client, acknowledged)
    put(client, "LAST", 7)
    doomed = {f"A{n}": 2.0 for n in range(6000)}
    with ThreadPoolExecutor(1) as pool, stalling_at(db_url, "a5999") as is_at_last_row:
        call = pool.submit(import_rates, client, doomed)
        wait_until(lambda: call.done() or is_at_last_row())
        server.process.kill()
        assert isinstance(call.exception(), UnavailableError)

    client = connect(serve(db_url))
    assert stored_rates(client) == acknowledged | {"LAST": 7}
    changes = import_rates(client, doomed).changes
    assert (changes.added, changes.replaced) == (5700, 300)


def check_outage(client, take_away, bring_back):
    put(client, "A1", 1)
    take_away()
    try:
        for call in (lambda: client.rate_part(BomLine(mpn="A1")), lambda: put(client, "B1", 2)):
            with pytest.raises(UnavailableError, match=r"parts database .* is unavailable") as caught:
                call()
            assert caught.value.code == "UNAVAILABLE"
            assert PASSWORD not in str(caught.value)
    finally:
        bring_back()
    put(client, "C1", 3)
    assert stored_rates(client) == {"A1": 1, "C1": 3}


def test_postgresql_that_goes_away_gives_unavailable_until_it_is_back(serve, connect, postgres):
    server = serve(postgres.new_database())
    check_outage(connect(server), postgres.stop, postgres.start)
    assert PASSWORD not in server.log()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows does not let an open file be moved")
def test_a_file_that_goes_away_gives_unavailable_until_it_is_back(serve, connect, tmp_path):
    path, elsewhere = tmp_path / "parts.db", tmp_path / "elsewhere"
    check_outage(connect(serve(str(path))), lambda: path.rename(elsewhere), lambda: elsewhere.rename(path))


def test_32_clients_of_two_servers_get_right_answers(serve, connect, db_url):
    servers = [serve(db_url), serve(db_url)]
    clients = [[connect(server) for server in servers] for _ in range(32)]
    together = threading.Barrier(32, timeout=PATIENCE_S)

    def work(number):
        writer, reader = clients[number][:: 1 if number % 2 else -1]
        lines = [BomLine(mpn=f"OWN{number}", quantity=3), BomLine(mpn="PAIR1"), BomLine(mpn="PAIR2")]
        together.wait()
        for turn in (1, 2, 3):
            rate_fpmh = 10 * number + turn
            import_rates(writer, {f"OWN{number}": rate_fpmh, "PAIR1": rate_fpmh, "PAIR2": 1000 - rate_fpmh})
            assert reader.predict_board(lines).boards[0].failure_rate_fpmh == 3 * rate_fpmh + 1000

    with ThreadPoolExecutor(32) as pool:
        list(pool.map(work, range(32)))
    for client in clients[0]:
        own = {number: rate for number, rate in stored_rates(client).items() if number.startswith("OWN")}
        assert own == {f"OWN{number}": 10 * number + 3 for number in range(32)}
