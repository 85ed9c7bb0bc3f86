"""The server as a team runs it: every service loaded, with health checks and reflection."""

import threading

import grpc
from grpc_health.v1.health_pb2_grpc import add_HealthServicer_to_server
from grpc_reflection.v1alpha import reflection

from relapi.wire import split_address
from relparts.store import Store
from relserver.errors import InputError
from relserver.serving.access import Tokens
from relserver.serving.health import Health
from relserver.serving.limits import Limits
from relserver.serving.server import build_server
from relserver.serving.services import SERVICES, Services


class StandaloneServer:
    """Serving from the moment it is made. `address` has the port that it took."""

    def __init__(
        self, store: Store, listen: str, tokens: Tokens, certificate: grpc.ServerCredentials | None, limits: Limits
    ) -> None:
        services = Services(lambda: store)
        self._server = build_server([services.load(name) for name in SERVICES], tokens, limits)
        self._health = Health(SERVICES)
        add_HealthServicer_to_server(self._health, self._server)
        reflection.enable_server_reflection([*SERVICES, "grpc.health.v1.Health", reflection.SERVICE_NAME], self._server)
        self.address = _bind(self._server, listen, certificate)
        self._server.start()
        threading.Thread(target=self._health.follow, args=[store.library], name="health", daemon=True).start()

    def stop(self, grace_s: float) -> threading.Event:
        """Refuse new calls, and cancel those still in flight after `grace_s`. The event is set when none is left."""
        self._health.stop()
        return self._server.stop(grace_s)


def _bind(server: grpc.Server, listen: str, certificate: grpc.ServerCredentials | None) -> str:
    host, port = split_address(listen)
    if host.lower() == "localhost":
        host = "127.0.0.1"  # or, with this one's port busy, gRPC would take ::1 alone and call that success
    elif ":" in host:
        host = f"[{host}]"
    address = f"{host}:{port}"
    try:
        port = server.add_secure_port(address, certificate) if certificate else server.add_insecure_port(address)
    except RuntimeError:
        raise InputError(f"cannot listen on {listen}: the port is in use, or the address is not ours to take") from None
    return f"{host}:{port}"
