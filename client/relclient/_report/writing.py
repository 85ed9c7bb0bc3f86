"""From a result to a report file."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from relapi.v1.prediction_pb2 import RollupRequest, RollupResponse
from relclient._connection import Connection
from relclient._files import write_atomically
from relclient._report.chart_calls import chart_data
from relclient._report.conditions import block_settings
from relclient._report.provenance import provenance_facts, run_facts


class IndexEntry(NamedTuple):
    """A row of a batch's index. `report` is the path of its report from the index's folder, with forward slashes."""

    file: str
    status: str
    environment: str = ""
    mtbf_hours: float | None = None
    unrated_lines: int | None = None
    message: str = ""
    report: str = ""


def render_report(
    suffix: str,
    connection: Connection,
    request: RollupRequest,
    response: RollupResponse,
    *,
    command: str,
    inputs: Mapping[str, str],
) -> bytes:
    """The workbook for ".xlsx", or else the page, whose curves take further calls.

    `response` is the DETAIL_COMPACT answer to `request`, with importance. `inputs` maps file names to their SHA-256.
    """
    provenance = provenance_facts(response, command, inputs)
    settings = block_settings(request.system)
    if suffix == ".xlsx":
        from relclient._report.workbook import render_workbook

        return render_workbook(response, settings, provenance)
    from relclient._report.page import render_page

    return render_page(response, settings, provenance, chart_data(connection, request, response))


def write_index(path: Path, entries: Iterable[IndexEntry], *, command: str) -> None:
    """Write the page that lists a batch's results. The entries are streamed."""
    from relclient._report.page import render_index

    write_atomically(path, render_index(entries, run_facts(command)))
