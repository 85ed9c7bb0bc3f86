"""Makes each call: its token, its deadline, its retries, and the error that its status becomes."""

import re
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any
from urllib.parse import unquote

import grpc
from google.protobuf.message import Message

from relapi.wire import BUSY_KEY, FIELD_KEY, has_no_side_effects
from relclient._connection_target import Target
from relclient._errors import Error, InputError, UnavailableError

_RETRY_PAUSES_S = (0.15, 0.35)
_SLOW_FAILURE_S = 2.0
_INPUT_CODES = (
    grpc.StatusCode.INVALID_ARGUMENT,
    grpc.StatusCode.NOT_FOUND,
    grpc.StatusCode.RESOURCE_EXHAUSTED,
    grpc.StatusCode.UNAUTHENTICATED,
    grpc.StatusCode.PERMISSION_DENIED,
)


class CallingChannel:
    """Stands for a grpc.Channel in a generated stub."""

    def __init__(self, channel: grpc.Channel, target: Target, timeout_s: float) -> None:
        self._channel = channel
        self._target = target
        self._timeout_s = timeout_s
        self._metadata = (("authorization", f"Bearer {target.token}"),) if target.token else ()
        self._has_answered = False

    def unary_unary(self, method: str, **coding: Any) -> Callable[..., Message]:
        send = self._channel.unary_unary(method, **coding)
        pauses_s = _RETRY_PAUSES_S if has_no_side_effects(method) else ()

        def call(request: Message, timeout: float | None = None) -> Message:
            start = time.monotonic()
            deadline = start + (self._timeout_s if timeout is None else timeout)
            pauses_left_s = list(pauses_s)
            while True:
                try:
                    response: Message = send(request, timeout=deadline - time.monotonic(), metadata=self._metadata)
                except grpc.RpcError as failure:
                    error = self._error(failure, deadline - start)
                else:
                    self._has_answered = True
                    return response
                # Raised outside the handler: gRPC's own error, as its context, could not be pickled.
                if not (pauses_left_s and self._may_retry(error, start, deadline - pauses_left_s[0])):
                    raise error
                time.sleep(pauses_left_s.pop(0))

        return call

    def stream_stream(self, method: str, **coding: Any) -> Callable[..., Iterator[Message]]:
        """A stream is never retried here, since its requests are spent."""
        send = self._channel.stream_stream(method, **coding)

        def call(requests: Iterable[Message], timeout: float | None = None) -> Iterator[Message]:
            timeout_s = self._timeout_s if timeout is None else timeout
            responses = send(iter(requests), timeout=timeout_s, metadata=self._metadata)
            try:
                yield from responses
                return
            except grpc.RpcError as failure:
                error = self._error(failure, timeout_s)
            finally:
                responses.cancel()
            raise error

        return call

    def _may_retry(self, error: Error, start: float, latest: float) -> bool:
        now = time.monotonic()
        is_silent_host = not self._has_answered and now - start > _SLOW_FAILURE_S
        return isinstance(error, UnavailableError) and now < latest and not is_silent_host

    def _error(self, failure: grpc.RpcError, timeout_s: float) -> Error:
        code, details = failure.code(), failure.details() or ""
        trailers = {key: str(value) for key, value in failure.trailing_metadata() or ()}  # type: ignore[has-type, misc]
        field = unquote(trailers.get(FIELD_KEY, ""))
        server = "the server" if self._target.is_embedded else f"the server at {self._target.address}"
        if BUSY_KEY in trailers:
            return UnavailableError(details, code=code.name)
        if sizes := re.search(r"Received message larger than max \((\d+) vs\. (\d+)\)", details):
            details = f"the request of {int(sizes[1]):,} bytes is past the server's limit of {int(sizes[2]) >> 20} MiB"
        if code in _INPUT_CODES:
            return InputError(details.removeprefix(f"{field}: ") if field else details, field, code=code.name)
        if code == grpc.StatusCode.DEADLINE_EXCEEDED:
            return UnavailableError(f"{server} did not answer within the timeout of {timeout_s:g} s", code=code.name)
        if code in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED):
            return UnavailableError(f"cannot reach {server}: {self._cause(details)}", code=code.name)
        if code == grpc.StatusCode.UNIMPLEMENTED:
            return UnavailableError(f"{server} lacks this call: it is older, or not a relserver", code=code.name)
        return Error(details, code=code.name)

    def _cause(self, details: str) -> str:
        cause = re.sub(r"^[A-Z]+: ipv[46]:\S+ ", "", details.rpartition("last error: ")[2])
        if "CERTIFICATE_VERIFY_FAILED" in cause:
            return "its TLS certificate is not trusted, or has expired. Give the CA file that signed it"
        if "Connection refused" in cause:
            return "connection refused. Is relserver running there?"
        if not self._target.uses_tls and not self._has_answered and not self._target.is_embedded:
            return f"{cause}. If it uses TLS, give its CA file or write grpcs://{self._target.address}"
        return cause
