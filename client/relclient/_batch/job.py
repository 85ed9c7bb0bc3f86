"""What passes between a batch and its workers. No path in it is ever opened by a worker."""

from dataclasses import dataclass, field
from typing import NamedTuple

from relapi.v1.board_pb2 import Provenance
from relclient._files import valid_text
from relclient._gates import Gate

OK, UNMET, FAILED = "ok", "unmet", "failed"


class Row(NamedTuple):
    """A row of summary.csv. A figure that is not defined is None."""

    file: str
    status: str
    mtbf_hours: float | None = None
    unrated_lines: int | None = None
    environment: str = ""
    is_upper_bound: bool | None = None
    failure_rate_fpmh: float | None = None
    mttf_hours: float | None = None
    availability: float | None = None
    time_hours: float | None = None
    reliability: float | None = None
    lines: int | None = None
    assumed_lines: int | None = None
    overstressed_lines: int | None = None
    warnings: int | None = None
    library_version: str = ""
    result: str = ""
    report: str = ""
    message: str = ""


@dataclass(frozen=True)
class Task:
    """One file in one environment."""

    file: str
    environment: str
    request: bytes
    """A RollupRequest."""
    input_hashes: dict[str, str]


@dataclass(frozen=True)
class Outcome:
    row: Row
    files: dict[str, bytes] = field(default_factory=dict)
    """The result and the report, by suffix."""
    versions: str = ""


@dataclass(frozen=True)
class Job:
    """What is the same for every task."""

    gate: Gate
    report_suffix: str
    """Empty for no report."""
    command: str
    settings_hashes: dict[str, str]


def failure(file: str, environment: str, message: str) -> Outcome:
    return Outcome(Row(valid_text(file), FAILED, environment=environment, message=valid_text(message)))


def versions_of(provenance: Provenance) -> str:
    """Everything on the server's side that a result depends on."""
    return (
        f"relpredict {provenance.server_version}, handbook {provenance.data_version},"
        f" library {provenance.library_version}"
    )
