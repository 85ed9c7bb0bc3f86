"""Where a worker sends its requests: to the caller's server or database, or to a copy of the caller's library."""

import functools
import shutil
import tempfile
import threading
import weakref
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from relapi.v1.board_pb2 import Bom, BomLine
from relapi.v1.parts_pb2 import ExportLibraryRequest, ImportLibraryRequest
from relapi.v1.prediction_pb2 import RollupRequest, RollupResponse
from relapi.v1.system_pb2 import Block, BoardLeaf, System
from relclient._batch.job import versions_of
from relclient._connection import Connection
from relclient._errors import InputError

_opening = threading.Lock()


class Site(Protocol):
    """A worker gets a new copy with each group of tasks, and keeps its connection while the copies are equal."""

    def connect(self) -> Connection: ...

    def __hash__(self) -> int: ...


@dataclass(frozen=True)
class CopiedSite:
    """For workers anywhere. No address, password or token travels with it."""

    library: bytes = field(repr=False)
    versions: str
    timeout_s: float

    def connect(self) -> Connection:
        from distributed import get_worker

        # Dask clears a worker's own folder even after a crash.
        folder = tempfile.mkdtemp(prefix="relpredict-", dir=get_worker().local_directory)
        connection = Connection(db=f"sqlite:///{Path(folder, 'parts.db')}", timeout_s=self.timeout_s)
        weakref.finalize(connection, shutil.rmtree, folder, ignore_errors=True)
        try:
            if self.library:
                connection.parts.ImportLibrary(ImportLibraryRequest(name="library.csv", content=self.library))
            if (versions := versions_of(probe(connection, RollupRequest()).provenance)) != self.versions:
                raise InputError(f"a Dask worker has {versions}, but the batch needs {self.versions}")
        except BaseException:
            connection.close()
            raise
        return connection


def copy_site(connection: Connection, versions: str, timeout_s: float) -> CopiedSite:
    export = connection.parts.ExportLibrary(ExportLibraryRequest())
    if not versions.endswith(export.library_version):
        raise InputError("the parts library changed as the batch started: run it again")
    return CopiedSite(export.content if export.entries else b"", versions, timeout_s)


def probe(connection: Connection, options: RollupRequest, environment: str = "") -> RollupResponse:
    """The rollup of a one-line BOM. It shows bad options once, before any work, and gives the versions in use."""
    bom = Bom(name="options", lines=[BomLine(designators=["U1"], unit_failure_rate_fpmh=1.0)])
    request = RollupRequest(system=System(blocks=[Block(name="options", board=BoardLeaf(bom=bom))]))
    request.MergeFrom(options)
    request.conditions.environment = environment
    return connection.prediction.Rollup(request)


class Lease:
    """A worker's connection. It closes when it has left the cache and the last task that holds it has ended."""

    def __init__(self, site: Site) -> None:
        self.connection = site.connect()
        weakref.finalize(self, self.connection.close)


_cached_lease = functools.lru_cache(maxsize=2)(Lease)  # a Dask worker outlives any one batch


def lease(site: Site) -> Lease:
    with _opening:
        return _cached_lease(site)
