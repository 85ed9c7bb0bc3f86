"""From a result to a report file."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from relapi.v1.board_pb2 import DETAIL_COMPACT
from relapi.v1.prediction_pb2 import RollupRequest, RollupResponse
from relapi.v1.system_pb2 import System
from relclient._connection import Connection
from relclient._errors import InputError
from relclient._files import write_atomically
from relclient._report.chart_calls import ChartData, chart_data
from relclient._report.conditions import block_settings
from relclient._report.provenance import provenance_facts, run_facts

_PAGE_SUFFIXES = (".html", ".htm")


class IndexEntry(NamedTuple):
    """A row of a batch's index. `report` is the path of its report from the index's folder, with forward slashes."""

    file: str
    status: str
    environment: str = ""
    mtbf_hours: float | None = None
    unrated_lines: int | None = None
    message: str = ""
    report: str = ""


def report(
    connection: Connection,
    request: RollupRequest,
    path: Path,
    *,
    command: str,
    inputs: Mapping[str, str],
    response: RollupResponse | None = None,
) -> None:
    """Make the calls that a full report needs, and write it. `response`, the answer to `request`, may spare one."""
    is_page = _is_page(path.suffix, path)
    if response is None or request.detail != DETAIL_COMPACT or not request.evaluation.importance:
        full = RollupRequest()
        full.CopyFrom(request)
        full.detail, full.evaluation.importance = DETAIL_COMPACT, True
        response = connection.prediction.Rollup(full)
    charts = chart_data(connection, request, response) if is_page else None
    write_report(path, response, command=command, inputs=inputs, charts=charts, definition=request.system)


def write_report(
    path: Path,
    response: RollupResponse,
    *,
    command: str,
    inputs: Mapping[str, str],
    charts: ChartData | None = None,
    definition: System | None = None,
) -> None:
    """Write the page or the workbook of a DETAIL_COMPACT response.

    `inputs` maps file names to their SHA-256. With `definition`, the request's system, the blocks' settings are stated.
    """
    content = render_report(path.suffix, response, command=command, inputs=inputs, charts=charts, definition=definition)
    write_atomically(path, [content])


def render_report(
    suffix: str,
    response: RollupResponse,
    *,
    command: str,
    inputs: Mapping[str, str],
    charts: ChartData | None = None,
    definition: System | None = None,
) -> bytes:
    """The bytes that `write_report` writes."""
    provenance = provenance_facts(response, command, inputs)
    settings = block_settings(definition or System())
    if _is_page(suffix, suffix):
        from relclient._report.page import render_page

        return render_page(response, settings, provenance, charts or ChartData())
    from relclient._report.workbook import render_workbook

    return render_workbook(response, settings, provenance)


def write_index(path: Path, entries: Iterable[IndexEntry], *, command: str) -> None:
    """Write the page that lists a batch's results. The entries are streamed."""
    from relclient._report.page import render_index

    write_atomically(path, render_index(entries, run_facts(command)))


def _is_page(suffix: str, name: Path | str) -> bool:
    if suffix.lower() not in (*_PAGE_SUFFIXES, ".xlsx"):
        raise InputError(f"{name}: a report's name must end in .html or .xlsx", "report")
    return suffix.lower() in _PAGE_SUFFIXES
