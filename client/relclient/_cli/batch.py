"""`relclient batch`: many BOMs, each with a result of its own."""

import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path

import click

from relapi.v1.board_pb2 import DETAIL_COMPACT, Bom
from relapi.v1.prediction_pb2 import RollupRequest
from relapi.v1.rating_pb2 import Conditions
from relapi.v1.system_pb2 import Evaluation, System
from relclient._batch.folder import INDEX, PASSED_OVER, SUMMARY, OutputFolder
from relclient._batch.job import FAILED, OK, UNMET, Job, Row, versions_of
from relclient._batch.listings import write_listings
from relclient._batch.pools import DaskPool, LocalPool, Pool, count_cores
from relclient._batch.run import Plan, Tally, run_batch
from relclient._batch.sites import copy_site, probe
from relclient._batch.sources import Source, find_sources
from relclient._cli import options, output
from relclient._connection import Connection
from relclient._errors import InputError
from relclient._figures import counted, number
from relclient._gates import Gate
from relclient._loading import input_hashes

_ITEM_FAILED = 1
_MOST_NAMED = 10
_MOST_TABLE_ROWS = 40


@click.command("batch")
@click.argument("places", metavar="FOLDER...", nargs=-1)
@click.option("--manifest", "manifests", type=options.FILE, multiple=True, help="A file with a FOLDER on each line.")
@click.option("--out", type=options.FILE, metavar="FOLDER", required=True, help="For summary.csv and the results.")
@click.option("--workers", type=click.IntRange(1, 1024), metavar="N", help="Local processes. Default: one a core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, such as tcp://head:8786.")
@click.option("--env", "environments", metavar="CODE", multiple=True, help="Repeatable, or as GB,GF. Default GB.")
@options.conditions_options(without=["--env"])
@options.evaluation_options()
@options.gate_options
@options.reading_options
@options.format_option
@click.option(
    "--report",
    type=click.Choice(["html", "xlsx"], case_sensitive=False),
    help="Also write a report for each BOM, and index.html.",
)
@options.target_options
def command(
    places: Sequence[str],
    manifests: Sequence[Path],
    out: Path,
    workers: int | None,
    scheduler: str | None,
    environments: Sequence[str],
    conditions: Conditions,
    evaluation: Evaluation,
    gate: Gate,
    reading: Bom,
    output_format: str,
    report: str | None,
    target: options.Target,
) -> None:
    """Predict many BOMs or system files, each on its own.

    FOLDER is a folder, which is searched with all below it, a pattern or a file. A bad file fails alone, and makes
    the exit code 1. A rerun does only what has changed.

    \b
    Examples:
      relclient batch boms --out results
      relclient batch "boms/**/*.xlsx" --out results --env GB,GF --report html
    """
    if not places and not manifests:
        raise click.UsageError("name a FOLDER or give --manifest")
    if workers and scheduler is not None:
        raise InputError("--workers is for local processes: a Dask cluster has its own, so leave it out")
    search = find_sources(places, manifests, out)
    evaluation.importance = True
    request = RollupRequest(conditions=conditions, evaluation=evaluation, detail=DETAIL_COMPACT)
    settings_hashes = input_hashes(options.settings_files(), System())
    job = Job(gate, f".{report}" if report else "", options.command_text(), settings_hashes)

    pool: Pool
    with target.connect() as connection:
        environments, versions = _check_options(connection, request, environments)
        if scheduler is None:
            pool = LocalPool(target, job, workers or count_cores())
        else:
            pool = DaskPool(copy_site(connection, versions, target.timeout_s), job, scheduler)
    plan = Plan(search.sources, environments, request, reading, job, versions)

    with closing(pool), OutputFolder(out) as folder:
        with click.progressbar(length=len(plan), show_pos=True, file=sys.stderr, hidden=not sys.stderr.isatty()) as bar:
            tally = run_batch(plan, pool, folder, bar.update)
        write_listings(folder, job, search.passed_over)
        _print(folder, tally, output_format)
        output.warn(_warnings(folder, tally, search.passed_over))
        _print_failures(folder, tally)
    output.echo(f"Wrote {out / SUMMARY}" + (f" and {out / INDEX}" if report else ""), err=True)
    if tally.statuses[OK] < len(plan):
        raise click.exceptions.Exit(_ITEM_FAILED)


def _check_options(connection: Connection, request: RollupRequest, given: Sequence[str]) -> tuple[list[str], str]:
    """The environments as the server spells them, each once, and the versions in use."""
    environments = []
    for code in [code.strip() for codes in given for code in codes.split(",") if code.strip()] or [""]:
        response = probe(connection, request, code)
        environments.append(response.boards[0].conditions.environment)
    return list(dict.fromkeys(environments)), versions_of(response.provenance)


def _print(folder: OutputFolder, tally: Tally, output_format: str) -> None:
    if output_format == "csv":
        output.print_csv(Row._fields, folder.rows())
    elif output_format == "json":
        counts = {status: tally.statuses[status] for status in (OK, UNMET, FAILED)} | {"unchanged": tally.reused}
        output.print_bytes(text.encode() for text in _json(counts, folder.rows()))
    else:
        if tally.statuses.total() <= _MOST_TABLE_ROWS:
            rows = [(row.file, row.environment, row.status, _mtbf(row)) for row in folder.rows()]
            output.print_lines([*output.table(("File", "Env", "Status", "MTBF (h)"), rows, "lllr", keys=2), ""])
        statuses = ", ".join(f"{number(n)} {status}" for status in (OK, UNMET, FAILED) if (n := tally.statuses[status]))
        unchanged = f" ({number(tally.reused)} unchanged since the last run)" if tally.reused else ""
        output.echo(f"{counted(tally.statuses.total(), 'item')}: {statuses}{unchanged}")


def _json(counts: Mapping[str, int], rows: Iterable[Row]) -> Iterator[str]:
    yield f'{{"counts": {json.dumps(counts)}, "items": ['
    for n, row in enumerate(rows):
        given = {name: value for name, value in row._asdict().items() if value is not None}
        yield f"{',' if n else ''}\n  {json.dumps(given)}"
    yield "\n]}\n"


def _mtbf(row: Row) -> str:
    most = "at most " if row.is_upper_bound else ""
    if row.mtbf_hours is None:
        return "" if row.mttf_hours is None else f"MTTF {most}{number(row.mttf_hours)}"
    return most + number(row.mtbf_hours)


def _warnings(folder: OutputFolder, tally: Tally, passed_over: Sequence[Source]) -> list[str]:
    found = [f"passed over {file}: {reason}" for file, reason in passed_over[:_MOST_NAMED]]
    if len(passed_over) > _MOST_NAMED:
        found.append(f"passed over {number(len(passed_over) - _MOST_NAMED)} more: see {folder.path / PASSED_OVER}")
    if tally.upper_bounds:
        found.append(f"unrated lines leave the figures of {counted(tally.upper_bounds, 'item')} as upper bounds")
    if tally.with_warnings:
        found.append(f"the results of {counted(tally.with_warnings, 'item')} hold warnings: {SUMMARY} has the first")
    if tally.on_other_versions:
        found.append("the parts library or the server changed during the batch: rerun it to bring all items in line")
    if unlisted := folder.count_unlisted():
        found.append(f"{folder.path} also holds {counted(unlisted, 'result')} of earlier runs, left out of {SUMMARY}")
    return found


def _print_failures(folder: OutputFolder, tally: Tally) -> None:
    for row in islice((row for row in folder.rows() if row.status != OK), _MOST_NAMED):
        output.echo(f"{row.status}: {row.file} in {row.environment}: {output.one_line(row.message)}", err=True)
    if (more := tally.statuses[FAILED] + tally.statuses[UNMET] - _MOST_NAMED) > 0:
        output.echo(f"and {number(more)} more", err=True)
