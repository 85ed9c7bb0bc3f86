"""The order of work, on a pool of the test's own."""

import pickle

import pytest

from relapi.v1.board_pb2 import Bom
from relapi.v1.prediction_pb2 import RollupRequest
from relclient._batch.folder import JOURNAL, OutputFolder
from relclient._batch.job import Job, Outcome, Row
from relclient._batch.pools import WorkerLostError
from relclient._batch.run import Plan, run_batch
from relclient._batch.sites import lease
from relclient._batch.sources import Source
from relclient._cli.options import Target
from relclient._errors import InputError
from relclient._gates import Gate


class CountingPool:
    """Loses every group that holds a file called poison."""

    size = 2

    def __init__(self):
        self.held = self.most_held = 0

    def submit(self, tasks):
        self.held += len(tasks)
        self.most_held = max(self.most_held, self.held)
        return tasks

    def collect(self, tasks):
        self.held -= len(tasks)
        if any("poison" in task.file for task in tasks):
            raise WorkerLostError
        return [Outcome(Row(task.file, "ok"), {".json": task.request}, "v1") for task in tasks]


def run(out, paths, versions="v1"):
    pool = CountingPool()
    plan = Plan(
        [Source(str(path)) for path in paths], ["GB"], RollupRequest(), Bom(), Job(Gate(), "", "", {}), versions
    )
    with OutputFolder(out) as folder:
        tally = run_batch(plan, pool, folder, lambda _: None)
        return list(folder.rows()), tally, pool


def test_the_work_in_flight_does_not_grow_with_the_batch(tmp_path, write):
    paths = [write(f"{n}.csv", "x") for n in range(600)]
    _, _, smaller = run(tmp_path / "smaller", paths[:200])
    rows, _, larger = run(tmp_path / "larger", paths)
    assert [row.file for row in rows] == list(map(str, paths))
    assert larger.most_held == smaller.most_held < 200


def test_a_file_that_kills_its_worker_fails_alone(tmp_path, write):
    paths = [write("poison.csv" if n == 21 else f"{n}.csv", "x") for n in range(64)]
    rows, _, _ = run(tmp_path / "out", paths)
    assert [row.status for row in rows] == ["ok"] * 21 + ["failed"] + ["ok"] * 42
    assert "worker died" in rows[21].message


def test_a_result_from_a_library_that_changed_meanwhile_is_counted_and_kept_under_that_library(tmp_path, write):
    paths = [write("a.csv", "x")]
    assert run(tmp_path / "out", paths, "v0")[1].on_other_versions == 1
    assert run(tmp_path / "out", paths, "v0")[1].reused == 0
    assert run(tmp_path / "out", paths, "v1")[1].reused == 1


def test_a_damaged_journal_only_costs_the_work_again(tmp_path, write):
    paths = [write("a.csv", "x")]
    run(tmp_path / "out", paths)
    (tmp_path / "out" / JOURNAL).write_bytes(b"not a database" * 100)
    rows, tally, _ = run(tmp_path / "out", paths)
    assert (rows[0].status, tally.reused) == ("ok", 0)


def test_two_batches_cannot_share_a_folder(tmp_path):
    with OutputFolder(tmp_path), pytest.raises(InputError, match="in use by another batch"):
        OutputFolder(tmp_path)


def test_a_worker_keeps_its_connection_from_one_group_to_the_next(shared_db):
    sent = pickle.dumps(Target(None, shared_db, None, None, 60))
    assert lease(pickle.loads(sent)) is lease(pickle.loads(sent))
