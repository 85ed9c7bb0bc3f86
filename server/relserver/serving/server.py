"""Builds the gRPC server, the same for `relserver` and inside a client."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import grpc

from relserver.serving.access import Tokens
from relserver.serving.interceptor import Interceptor

_SPARE_THREADS = 8  # for health checks and refusals


@dataclass(frozen=True)
class Limits:
    max_request_mib: int = 512
    max_calls: int = 64
    max_call_s: float = math.inf


def build_server(handlers: Sequence[grpc.GenericRpcHandler], tokens: Tokens, limits: Limits) -> grpc.Server:
    """A server that has no port yet."""
    return grpc.server(
        ThreadPoolExecutor(limits.max_calls + _SPARE_THREADS, thread_name_prefix="relserver"),
        handlers=handlers,
        interceptors=[Interceptor(tokens, limits.max_calls, limits.max_call_s)],
        options=[
            ("grpc.so_reuseport", 0),  # or a second server would share a busy port in silence
            ("grpc.max_receive_message_length", limits.max_request_mib << 20),
        ],
    )
