"""What a worker does, in a local process or on a cluster: tasks in, outcomes out."""

import time
from collections.abc import Sequence

from relapi.v1.batch_pb2 import RollupEachRequest, RollupEachResponse
from relapi.v1.prediction_pb2 import RollupRequest, RollupResponse
from relclient._batch.job import OK, UNMET, Job, Outcome, Row, Task, failure, versions_of
from relclient._batch.sites import Site, lease
from relclient._connection import Connection
from relclient._errors import Error, UnavailableError
from relclient._figures import value_of
from relclient._json import json_chunks
from relclient._wording import total_counts

_RETRY_PAUSES_S = (0.5, 2.0)


def run_tasks(site: Site, job: Job, tasks: Sequence[Task]) -> list[Outcome]:
    """An outcome for each task. It raises only for what no task is to blame for, such as a server that has gone."""
    held = lease(site)
    for pause_s in _RETRY_PAUSES_S:
        try:
            return _stream(held.connection, job, tasks)
        except UnavailableError:
            time.sleep(pause_s)
    return _stream(held.connection, job, tasks)


def _stream(connection: Connection, job: Job, tasks: Sequence[Task]) -> list[Outcome]:
    requests = [RollupEachRequest(id=task.file, rollup=RollupRequest.FromString(task.request)) for task in tasks]
    try:
        answers = list(connection.batch.RollupEach(iter(requests)))
        return [_outcome(connection, job, *item) for item in zip(tasks, requests, answers, strict=True)]
    except Error as error:
        if not _may_be_one_tasks_fault(error):
            raise
        if len(tasks) == 1:
            return [failure(tasks[0].file, tasks[0].environment, str(error))]
    return [outcome for task in tasks for outcome in _stream(connection, job, [task])]


def _may_be_one_tasks_fault(error: Error) -> bool:
    """Such as a request that is too large or takes too long, which ends the whole stream."""
    if isinstance(error, UnavailableError):
        return error.code == "DEADLINE_EXCEEDED"
    return error.code not in ("UNAUTHENTICATED", "PERMISSION_DENIED")


def _outcome(
    connection: Connection, job: Job, task: Task, request: RollupEachRequest, answer: RollupEachResponse
) -> Outcome:
    if answer.HasField("failure"):
        return failure(task.file, task.environment, answer.failure.message)
    response = answer.rollup
    try:
        files = {".json": "".join(json_chunks(response)).encode()}
        if job.report_suffix:
            files[job.report_suffix] = _report(connection, job, task, request.rollup, response)
    except Error:
        raise
    except Exception as error:  # even a fault of ours must not cost the rest of the batch
        return failure(task.file, task.environment, f"internal error in writing the result: {error!r}")
    return Outcome(_row(task, response, job.gate.failures(response)), files, versions_of(response.provenance))


def _report(connection: Connection, job: Job, task: Task, request: RollupRequest, response: RollupResponse) -> bytes:
    from relclient._report import render_report

    inputs = task.input_hashes | job.settings_hashes
    return render_report(job.report_suffix, connection, request, response, command=job.command, inputs=inputs)


def _row(task: Task, response: RollupResponse, unmet: Sequence[str]) -> Row:
    system, counts = response.system, total_counts(response.boards)
    figures = ("mtbf_hours", "failure_rate_fpmh", "mttf_hours", "availability")
    mission = system.missions[0]
    return Row(
        task.file,
        UNMET if unmet else OK,
        unrated_lines=counts["unrated"],
        environment=task.environment,
        is_upper_bound=system.is_upper_bound,
        time_hours=mission.time_hours,
        reliability=value_of(mission, "reliability"),
        lines=counts["total"],
        assumed_lines=counts["assumed"],
        overstressed_lines=counts["overstressed"],
        warnings=len(response.warnings),
        library_version=response.provenance.library_version,
        message="; ".join(unmet or response.warnings[:1]),
        **{field.name: value for field, value in system.ListFields() if field.name in figures},
    )
