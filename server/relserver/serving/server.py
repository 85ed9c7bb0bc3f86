"""Builds the gRPC server, the same for `relserver` and inside a client."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import grpc

from relserver.serving.access import Tokens
from relserver.serving.interceptor import Interceptor
from relserver.serving.limits import Limits

_SPARE_THREADS = 8  # for health checks and refusals


def build_server(handlers: Sequence[grpc.GenericRpcHandler], tokens: Tokens, limits: Limits) -> grpc.Server:
    """A server that has no port yet."""
    # gRPC reads this as it starts. Its fork handlers can crash a child process that is started while it serves.
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
    return grpc.server(
        ThreadPoolExecutor(limits.max_calls + _SPARE_THREADS, thread_name_prefix="relserver"),
        handlers=list(handlers),
        interceptors=[Interceptor(tokens, limits)],
        options=[
            ("grpc.so_reuseport", 0),  # or a second server would share a busy port in silence
            ("grpc.max_receive_message_length", limits.max_request_mib << 20),
        ],
    )
