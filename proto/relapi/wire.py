"""What the server and the Python client agree on beyond the messages: addresses, tokens and trailers."""

import ipaddress
import re

from google.protobuf import descriptor_pb2, descriptor_pool

FIELD_KEY = "relpredict-field"
"""The trailer that names the request field at fault, percent-encoded."""

BUSY_KEY = "relpredict-retry"
"""The trailer that marks a refusal which may pass: the server is busy, or its database is away."""


def split_address(address: str) -> tuple[str, int]:
    """The host and the port.

    >>> split_address("[::1]:50051")
    ('::1', 50051)
    """
    match = re.fullmatch(r"(?:\[([0-9A-Fa-f:.]+)\]|([\w.-]+)):(\d{1,5})", address, re.ASCII)
    if not match or int(match[3]) > 65535:
        raise ValueError(f'"{address}" must be HOST:PORT, such as 127.0.0.1:50051')
    return match[1] or match[2], int(match[3])


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach the host. No name is looked up.

    >>> [is_loopback(host) for host in ("localhost", "127.0.0.2", "::1", "0.0.0.0", "127.0.0.1.example")]
    [True, True, True, False, False]
    """
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def is_token(text: str) -> bool:
    """Whether the text can travel as a bearer token."""
    return bool(text) and all("!" <= character <= "~" for character in text)


def has_no_side_effects(method: str) -> bool:
    """Whether the .proto file marks "/package.Service/Method" so. Its stubs must have been imported."""
    descriptor = descriptor_pool.Default().FindMethodByName(method.lstrip("/").replace("/", "."))
    return bool(descriptor.GetOptions().idempotency_level == descriptor_pb2.MethodOptions.NO_SIDE_EFFECTS)
