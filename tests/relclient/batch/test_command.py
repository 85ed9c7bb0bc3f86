"""`relclient batch` with real workers: local processes, a relserver and a Dask cluster."""

import csv
import importlib.util
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
import xlsxwriter
from servers import PATIENCE_S, closed_port, need, relserver, wait_until

from relapi.v1.parts_pb2 import LibraryEntry, PutLibraryEntriesRequest
from relclient import Client

MANY = 300


@pytest.fixture(autouse=True)
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def summary(out="out"):
    with Path(out, "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def mtbfs(out="out"):
    return [float(row["mtbf_hours"]) if row["mtbf_hours"] else None for row in summary(out)]


def results():
    return list(Path("out/results").glob("*.json"))


def put_rate(db, rate_fpmh):
    entry = LibraryEntry(part_number="XQ-100", unit_failure_rate_fpmh=rate_fpmh, source="data sheet")
    with Client(db=db) as client:
        client.parts.PutLibraryEntries(PutLibraryEntriesRequest(entries=[entry]))


@pytest.fixture
def many(write):
    """BOM n has 100 lines of n / 100 fpmh each. Gives the MTBFs."""
    for n in range(1, MANY + 1):
        write(f"boms/{n:03}.csv", "Reference,Value,FPMH\n" + "".join(f"U{i},v{i},{n / 100}\n" for i in range(1, 101)))
    return pytest.approx([1e6 / n for n in range(1, MANY + 1)])


@pytest.fixture
def psutil():
    need(importlib.util.find_spec("psutil"), "psutil, which the cluster extra brings")
    return importlib.import_module("psutil")


@contextmanager
def started_batch(db):
    """A batch in a process of its own, part of the way through."""
    command = [sys.executable, "-m", "relclient", "batch", "boms", "--out", "out", "--workers", "1", "--db", db]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, start_new_session=True) as batch:
        try:
            wait_until(lambda: len(results()) > 40 or batch.poll() is not None)
            assert batch.poll() is None, batch.stderr.read().decode()
            yield batch
        finally:
            batch.kill()


def test_each_file_has_a_row_and_a_result_in_each_environment_and_a_bad_one_fails_alone(relclient, write):
    # MIL-HDBK-217F, Appendix A: a chip resistor is 0.0037 fpmh in GB and 0.016 in GF; commercial quality is 10.
    write("a/bom.csv", "Reference,Class\nR1,res_rm\n")
    write("b/bom.csv", "Reference,Value,FPMH\nU1,,4\nMOD1,Radio module,\n")
    write("b/broken.csv", "Reference,Qty\nR1,-4\n")
    write("b/drawing.pdf", "%PDF")
    write("b/empty.csv", "")
    write("b/pair.toml", "[blocks]\npair = { parallel = { fan = 2 } }\nfan = { mtbf = 1000 }")
    write("=1+1.csv", "Reference,FPMH\nU1,5\n")
    options = ["--out", "out", "--workers", 2, "--env", "gb,GF", "--env", "GB", "--report", "html"]
    run = relclient("batch", "a", "b", "=1+1.csv", *options)

    assert run.code == 1
    rows = summary()
    assert [row["environment"] for row in rows] == ["GB", "GF"] * 6
    assert [(row["file"], row["status"], row["unrated_lines"]) for row in rows[::2]] == [
        ("a/bom.csv", "ok", "0"),
        ("b/bom.csv", "ok", "1"),
        ("b/broken.csv", "failed", ""),
        ("b/empty.csv", "failed", ""),
        ("b/pair.toml", "ok", "0"),
        ("'=1+1.csv", "ok", "0"),
    ]
    assert mtbfs() == pytest.approx([1e6 / 0.037, 1e6 / 0.16, 250_000, 250_000, *[None] * 6, 200_000, 200_000])
    assert float(rows[8]["mttf_hours"]) == pytest.approx(1500)
    assert "row 2" in rows[4]["message"]
    assert "at most 250,000" in run.out
    assert "passed over b/drawing.pdf" in run.err
    assert "failed: b/broken.csv" in run.err
    assert len(results()) == 8
    alone = relclient("rollup", "a/bom.csv", "--env", "GF", "--format", "json").json
    assert json.loads(Path("out", rows[1]["result"]).read_bytes()) == alone
    assert "res_rm" in Path("out", rows[1]["report"]).read_text(encoding="utf-8")
    assert f'{rows[1]["report"]}"' in Path("out/index.html").read_text(encoding="utf-8")


def test_a_rerun_does_only_what_changed(relclient, write, tmp_path):
    db = f"sqlite:///{tmp_path / 'parts.db'}"
    put_rate(db, 1)
    for name in "abcd":
        write(f"boms/{name}.csv", "Reference,MPN\nU1,XQ-100\n")

    def unchanged(*options):
        run = relclient("batch", "boms", "--out", "boms/out", "--workers", 1, "--db", db, "--format", "json", *options)
        return json.loads(run.out)["counts"]["unchanged"]

    assert unchanged("--report", "xlsx") == 0
    first = summary("boms/out")
    assert unchanged("--report", "xlsx") == 4
    assert summary("boms/out") == first

    write("boms/a.csv", "Reference,MPN\nU1 U2,XQ-100\n")
    write("boms/b.csv", "")
    Path("boms/out", first[2]["result"]).write_bytes(b"{")
    assert unchanged("--report", "xlsx") == 1
    assert mtbfs("boms/out") == pytest.approx([5e5, None, 1e6, 1e6])
    assert not Path("boms/out", first[1]["result"]).exists()

    assert unchanged("--min-mtbf", 6e5) == 0
    assert [row["status"] for row in summary("boms/out")] == ["unmet", "failed", "ok", "ok"]
    assert not [*Path("boms/out").glob("*.html"), *Path("boms/out/results").glob("*.xlsx")]
    assert unchanged("--min-mtbf", 6e5, "--mttr", 4) == 0

    put_rate(db, 2)
    assert unchanged("--min-mtbf", 6e5, "--mttr", 4) == 0
    assert mtbfs("boms/out") == pytest.approx([2.5e5, None, 5e5, 5e5])


def test_bad_options_and_no_server_stop_the_batch_before_it_writes(relclient, write):
    write("boms/a.csv", "Reference,FPMH\nU1,4\n")
    for options, message in [(["--env", "GB,moon"], "moon"), (["--time", "0"], "0"), (["--out", "boms/a.csv/x"], "x")]:
        run = relclient("batch", "boms", "--out", "out", *options)
        assert (run.code, message in run.err) == (2, True), run.err
    with closed_port() as address:
        assert relclient("batch", "boms", "--out", "out", "--server", address).code == 3
    assert not Path("out").exists()


def test_on_a_server_a_file_past_its_limit_of_size_fails_alone(relclient, write, tmp_path, shared_db):
    for n in range(1, 13):
        write(f"boms/{n:02}.csv", f"Reference,FPMH\nU1,{n}\n" + "\n" * (2_000_000 if n == 5 else 0))
    token = write("token", "t0")
    with relserver(tmp_path, shared_db, "--max-request-mib", 1, "--read-only-token-file", token) as server:
        run = relclient(
            "batch", "boms", "--out", "out", "--workers", 1, "--server", server.address, "--token-file", token
        )
    assert run.code == 1
    assert "limit of 1 MiB" in summary()[4]["message"]
    assert mtbfs() == pytest.approx([None if n == 5 else 1e6 / n for n in range(1, 13)])


def test_a_killed_batch_leaves_no_worker_and_resumes_to_the_same_summary(relclient, shared_db, many, psutil):
    with started_batch(shared_db) as batch:
        workers = psutil.Process(batch.pid).children()
    assert not Path("out/summary.csv").exists()
    assert all(json.loads(path.read_bytes())["system"] for path in results())

    def is_gone(worker):
        with suppress(psutil.NoSuchProcess):
            return worker.status() == psutil.STATUS_ZOMBIE
        return True

    wait_until(lambda: all(map(is_gone, workers)))
    assert 0 < relclient("batch", "boms", "--out", "out", "--format", "json").json["counts"]["unchanged"] < MANY
    assert mtbfs() == many
    assert relclient("batch", "boms", "--out", "whole").code == 0
    assert Path("out/summary.csv").read_bytes() == Path("whole/summary.csv").read_bytes()
    assert len(list(Path("out/results").iterdir())) == MANY


def test_a_killed_local_worker_loses_nothing(shared_db, many, psutil):
    with started_batch(shared_db) as batch:
        (worker,) = [
            child for child in psutil.Process(batch.pid).children() if "spawn_main" in " ".join(child.cmdline())
        ]
        worker.kill()
        assert batch.wait(PATIENCE_S) == 0
    assert mtbfs() == many


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C would reach the test run too")
def test_ctrl_c_stops_the_batch_and_its_workers_without_a_traceback(shared_db, many):
    with started_batch(shared_db) as batch:
        os.killpg(batch.pid, signal.SIGINT)
        assert batch.communicate(timeout=PATIENCE_S)[1].split() == [b"error:", b"interrupted"]
        assert batch.returncode == 130
    assert not Path("out/summary.csv").exists()


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    """Its workers run in another folder, where the batch's relative paths lead nowhere."""
    need(importlib.util.find_spec("distributed"), "Dask, from the cluster extra")
    import distributed

    (elsewhere := tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(elsewhere)
    on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, local_directory=elsewhere, **on_loopback
    ) as cluster:
        monkeypatch.chdir(tmp_path)
        yield cluster


def test_dask_uses_the_callers_library_and_a_killed_worker_loses_nothing(relclient, many, cluster, psutil):
    db = "sqlite:///parts.db"
    put_rate(db, 8)
    with xlsxwriter.Workbook("boms/library.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["Reference", "MPN"])
        sheet.write_row(1, 0, ["U1", "XQ-100"])
    with ThreadPoolExecutor(1) as thread:
        batch = thread.submit(
            relclient, "batch", "boms", "--out", "out", "--db", db, "--scheduler", cluster.scheduler_address
        )
        wait_until(lambda: results() or batch.done())
        busy = wait_until(lambda: [worker for worker in list(cluster.scheduler.workers.values()) if worker.processing])
        psutil.Process(busy[0].pid).kill()
        run = batch.result(PATIENCE_S)
    assert run.code == 0, run.err
    assert (mtbfs()[:MANY], mtbfs()[MANY]) == (many, pytest.approx(125_000))
    locally = relclient("batch", "boms", "--out", "out", "--db", db, "--format", "json")
    assert locally.json["counts"]["unchanged"] == MANY + 1


def test_no_scheduler_is_exit_3(relclient, write, monkeypatch):
    need(importlib.util.find_spec("distributed"), "Dask, from the cluster extra")
    monkeypatch.setattr("relclient._batch.pools._CONNECT_TIMEOUT_S", 0.2)
    write("boms/a.csv", "Reference,FPMH\nU1,4\n")
    with closed_port() as address:
        run = relclient("batch", "boms", "--out", "out", "--scheduler", address)
    assert (run.code, address in run.err) == (3, True)
