"""A connection to a relpredict server, remote or embedded."""

from __future__ import annotations

import math
import os
import threading
from contextlib import ExitStack
from functools import cached_property
from typing import TYPE_CHECKING, Self, cast

import grpc

from relclient._connection_calls import CallingChannel
from relclient._connection_target import Target, parse_target
from relclient._errors import InputError

if TYPE_CHECKING:
    from relapi.v1.analysis_pb2_grpc import AnalysisServiceStub
    from relapi.v1.batch_pb2_grpc import BatchServiceStub
    from relapi.v1.diff_pb2_grpc import DiffServiceStub
    from relapi.v1.parts_pb2_grpc import PartsServiceStub
    from relapi.v1.prediction_pb2_grpc import PredictionServiceStub

DEFAULT_TIMEOUT_S = 600.0
_LONGEST_TIMEOUT_S = 1e8  # gRPC takes a far longer one for a deadline in the past


class Connection:
    """The stubs of every service. Their calls carry the token and a deadline, and raise the client's errors.

    `server` is HOST:PORT. TLS is used with `ca_file`, or with the usual public roots for grpcs://HOST:PORT.
    Without `server`, one starts inside this process when a stub is first used, on the database `db`.
    """

    def __init__(
        self,
        server: str | None = None,
        db: str | None = None,
        *,
        token: str | None = None,
        ca_file: str | os.PathLike[str] | None = None,
        timeout_s: float = DEFAULT_TIMEOUT_S,
    ) -> None:
        if server is not None and db is not None:
            raise InputError("give a server or a database, not both: a server uses its own database", "db")
        if server is None and ca_file is not None:
            raise InputError("a CA file is for a remote server: give the server's address too", "ca_file")
        if math.isnan(timeout_s) or timeout_s <= 0:
            raise InputError(f"the timeout {timeout_s:g} must be above 0 seconds", "timeout_s")
        self._target = None if server is None else parse_target(server, token, ca_file)
        self._db = db
        self._timeout_s = min(timeout_s, _LONGEST_TIMEOUT_S)
        self._lock = threading.Lock()
        self._opened = ExitStack()
        self._calling: CallingChannel | None = None
        self._is_closed = False

    @cached_property
    def prediction(self) -> PredictionServiceStub:
        from relapi.v1.prediction_pb2_grpc import PredictionServiceStub

        return PredictionServiceStub(self._channel())

    @cached_property
    def parts(self) -> PartsServiceStub:
        from relapi.v1.parts_pb2_grpc import PartsServiceStub

        return PartsServiceStub(self._channel())

    @cached_property
    def analysis(self) -> AnalysisServiceStub:
        from relapi.v1.analysis_pb2_grpc import AnalysisServiceStub

        return AnalysisServiceStub(self._channel())

    @cached_property
    def batch(self) -> BatchServiceStub:
        from relapi.v1.batch_pb2_grpc import BatchServiceStub

        return BatchServiceStub(self._channel())

    @cached_property
    def diff(self) -> DiffServiceStub:
        from relapi.v1.diff_pb2_grpc import DiffServiceStub

        return DiffServiceStub(self._channel())

    def close(self) -> None:
        """Cancel the calls in flight, and stop the embedded server if there is one."""
        with self._lock:
            self._is_closed = True
            self._opened.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _channel(self) -> grpc.Channel:
        with self._lock:
            if self._is_closed:
                raise ValueError("the connection is closed")
            if self._calling is None:
                # gRPC reads this as it starts. It would print what our errors say, and notes on a clean close.
                os.environ.setdefault("GRPC_VERBOSITY", "NONE")
                target = self._target or self._embed()
                channel = self._opened.enter_context(target.open_channel())
                self._calling = CallingChannel(channel, target, self._timeout_s)
            return cast(grpc.Channel, self._calling)

    def _embed(self) -> Target:
        from relclient._embedded import EmbeddedServer

        server = EmbeddedServer(self._db)
        self._opened.callback(server.stop)
        return Target(server.address, server.token, is_embedded=True)
