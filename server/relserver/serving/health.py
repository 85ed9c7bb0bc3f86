"""The standard health service. The server is healthy while its database answers."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator

import grpc
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse, HealthListRequest, HealthListResponse

from relparts.errors import StoreUnavailableError
from relserver.errors import NotFoundError

_PROBE_PERIOD_S = 2.0
_WATCH_PERIOD_S = 0.2

_log = logging.getLogger("relserver")


class Health:
    """Unlike the stock servicer it ends its Watch streams when stopped, so that they do not hold up the exit."""

    def __init__(self, services: Iterable[str]) -> None:
        self._services = {"", *services}
        self._has_database = True
        self._stopped = threading.Event()

    def Check(self, request: HealthCheckRequest, context: grpc.ServicerContext) -> HealthCheckResponse:
        if request.service not in self._services:
            raise NotFoundError(f'there is no service "{request.service}"', "service")
        return self._response(request.service)

    def List(self, request: HealthListRequest, context: grpc.ServicerContext) -> HealthListResponse:
        return HealthListResponse(statuses={service: self._response(service) for service in self._services})

    def Watch(self, request: HealthCheckRequest, context: grpc.ServicerContext) -> Iterator[HealthCheckResponse]:
        sent, is_last = None, False
        while context.is_active():
            if (response := self._response(request.service)) != sent:
                yield (sent := response)
            if is_last:
                return
            is_last = self._stopped.wait(_WATCH_PERIOD_S)

    def follow(self, probe: Callable[[], object]) -> None:
        """Call `probe` every few seconds until stopped. It raises StoreUnavailableError while the database is away."""
        while not self._stopped.wait(_PROBE_PERIOD_S):
            try:
                probe()
            except StoreUnavailableError as error:
                if self._has_database:
                    _log.warning("not serving: %s", error)
                self._has_database = False
            else:
                if not self._has_database:
                    _log.info("serving again: the database is back")
                self._has_database = True

    def stop(self) -> None:
        self._stopped.set()

    def _response(self, service: str) -> HealthCheckResponse:
        if service not in self._services:
            return HealthCheckResponse(status="SERVICE_UNKNOWN")
        is_serving = self._has_database and not self._stopped.is_set()
        return HealthCheckResponse(status="SERVING" if is_serving else "NOT_SERVING")
