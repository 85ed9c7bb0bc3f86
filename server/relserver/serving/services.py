"""The services of the API. Each is imported when it is first called, so that a command loads only what it uses."""

import threading
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import TYPE_CHECKING, Any

import grpc

if TYPE_CHECKING:
    from relparts.store import Store

SERVICES = {f"relapi.v1.{name}Service": name for name in ("Prediction", "Parts", "Analysis", "Batch", "Diff")}
"""XService is declared in x.proto and served by relserver.servicers.x.XServicer."""


class Services(grpc.GenericRpcHandler):
    def __init__(self, store: Callable[[], "Store"]) -> None:
        self._store = store
        self._lock = threading.Lock()
        self._loaded: dict[str, grpc.GenericRpcHandler] = {}

    def service(self, handler_call_details: grpc.HandlerCallDetails) -> Any:
        service = handler_call_details.method.rpartition("/")[0].removeprefix("/")
        return self.load(service).service(handler_call_details) if service in SERVICES else None

    def load(self, service: str) -> grpc.GenericRpcHandler:
        with self._lock:
            if service not in self._loaded:
                name = SERVICES[service]
                servicer = getattr(import_module(f"relserver.servicers.{name.lower()}"), f"{name}Servicer")
                add = getattr(
                    import_module(f"relapi.v1.{name.lower()}_pb2_grpc"), f"add_{name}ServiceServicer_to_server"
                )
                self._loaded[service] = handler_of(add, servicer(self._store()))
            return self._loaded[service]


def handler_of(add_to_server: Callable[[Any, Any], None], servicer: object) -> grpc.GenericRpcHandler:
    """The handler that a generated `add_..._to_server` function would give a server."""
    recorder = _Recorder()
    add_to_server(servicer, recorder)
    return recorder.handler


class _Recorder:
    handler: grpc.GenericRpcHandler

    def add_generic_rpc_handlers(self, handlers: Iterable[grpc.GenericRpcHandler]) -> None:
        (self.handler,) = handlers

    def add_registered_method_handlers(self, *same_handlers: object) -> None:
        pass
