"""Where a server is, and how to reach it safely."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import grpc

from relapi.wire import is_loopback, is_token, split_address
from relclient._errors import InputError

_CHANNEL_OPTIONS = (
    ("grpc.max_send_message_length", -1),  # the server sets the limits
    ("grpc.max_receive_message_length", -1),
    ("grpc.service_config_disable_resolution", 1),  # no retry policy but ours
    ("grpc.use_local_subchannel_pool", 1),  # a new connection does not inherit another's back-off
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.min_reconnect_backoff_ms", 5000),  # in fact the time allowed for connecting
)


@dataclass(frozen=True)
class Target:
    address: str
    token: str | None = field(repr=False)
    uses_tls: bool = False
    roots_pem: bytes | None = field(default=None, repr=False)
    is_embedded: bool = False

    def open_channel(self) -> grpc.Channel:
        host, _ = split_address(self.address)
        options = [*_CHANNEL_OPTIONS, ("grpc.enable_http_proxy", int(not is_loopback(host)))]
        # The scheme keeps a host named "unix" or "xds" from being taken for one.
        uri = f"ipv4:{self.address}" if self.is_embedded else f"dns:///{self.address}"
        if self.uses_tls:
            return grpc.secure_channel(uri, grpc.ssl_channel_credentials(self.roots_pem), options)
        return grpc.insecure_channel(uri, options)


def parse_target(server: str, token: str | None, ca_file: str | os.PathLike[str] | None) -> Target:
    """Read HOST:PORT, grpcs://HOST:PORT (TLS) or grpc://HOST:PORT (no TLS, even for a token beyond loopback)."""
    scheme, _, address = server.strip().rpartition("://")
    if scheme not in ("", "grpc", "grpcs"):
        raise InputError(f'server "{server}" must be HOST:PORT, grpcs://HOST:PORT or grpc://HOST:PORT', "server")
    try:
        host, _ = split_address(address)
    except ValueError as error:
        raise InputError(f"server {error}", "server") from None
    if scheme == "grpc" and ca_file is not None:
        raise InputError(f"grpc:// means no TLS, yet a CA file is given: write grpcs://{address}", "server")
    if token and not is_token(token):
        raise InputError("the token must be one word of printable ASCII", "token")
    uses_tls = scheme == "grpcs" or ca_file is not None
    if token and not (uses_tls or scheme == "grpc" or is_loopback(host)):
        raise InputError(
            f"the token would travel in clear to {address}. Use TLS, with grpcs://{address} or a CA file,"
            f" or write grpc://{address} to send it in clear",
            "server",
        )
    return Target(address, token or None, uses_tls, None if ca_file is None else _read_roots(Path(ca_file)))


def _read_roots(path: Path) -> bytes:
    try:
        roots_pem = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}", "ca_file") from None
    if b"-----BEGIN CERTIFICATE-----" not in roots_pem:
        raise InputError(f"{path} holds no PEM certificate", "ca_file")
    return roots_pem
