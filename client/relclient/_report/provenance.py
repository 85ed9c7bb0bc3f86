"""What it takes to reproduce a report."""

from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.metadata import version

from relapi.v1.prediction_pb2 import RollupResponse


def run_facts(command: str) -> list[tuple[str, str]]:
    """When and how a file was made."""
    return [
        ("Made", f"{datetime.now(UTC):%Y-%m-%d %H:%M} UTC"),
        ("Command", command),
        ("Client", f"relpredict {version('relpredict')}"),
    ]


def provenance_facts(response: RollupResponse, command: str, inputs: Mapping[str, str]) -> list[tuple[str, str]]:
    """The run, the versions and the hash of every input."""
    provenance = response.provenance
    hashes = {board.reading.file: board.reading.sha256 for board in response.boards if board.reading.sha256}
    return [
        *run_facts(command),
        ("Server", f"relpredict {provenance.server_version}"),
        ("Handbook data", provenance.data_version),
        ("Parts library", provenance.library_version),
        *((f"SHA-256 of {name}", digest) for name, digest in {**inputs, **hashes}.items()),
    ]
