"""What happens around every call: access, the limit on calls, cancellation, the status and the log line."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NoReturn

import grpc
from google.protobuf.message import DecodeError

from relapi.wire import has_no_side_effects
from relserver.cancellation import is_wanted
from relserver.errors import InputError
from relserver.serving.access import Access, Tokens
from relserver.serving.status import Status, status_of

HEALTH_CHECK = "/grpc.health.v1.Health/Check"

_log = logging.getLogger("relserver")

_NO_TOKEN = Status(grpc.StatusCode.UNAUTHENTICATED, "the server needs a token, and none was sent")
_WRONG_TOKEN = Status(grpc.StatusCode.UNAUTHENTICATED, "the server does not accept this token")
_READ_ONLY = Status(grpc.StatusCode.PERMISSION_DENIED, "this call changes data, and the token is read-only")
_UNKNOWN_METHOD = Status(grpc.StatusCode.UNIMPLEMENTED, "the server has no such method")
_TOO_LATE = Status(grpc.StatusCode.DEADLINE_EXCEEDED, "the deadline passed")


@dataclass(frozen=True)
class _Call:
    method: str
    access: Access
    start: float

    def log(self, context: grpc.ServicerContext, code: grpc.StatusCode) -> None:
        """Nothing of the request is logged but the method's name, so no token or BOM can be."""
        if _log.isEnabledFor(logging.INFO):
            elapsed_ms = 1000 * (time.perf_counter() - self.start)
            method = ascii(self.method[:100])[1:-1]
            _log.info(
                "%s %s %.1f ms peer=%s access=%s", method, code.name, elapsed_ms, context.peer(), self.access.value
            )

    def fail(self, context: grpc.ServicerContext, status: Status) -> NoReturn:
        self.log(context, status.code)
        context.set_trailing_metadata(status.trailers)
        context.abort(status.code, status.details)


class Interceptor(grpc.ServerInterceptor):
    def __init__(self, tokens: Tokens, max_calls: int, max_call_s: float) -> None:
        self._tokens = tokens
        self._free_calls = threading.Semaphore(max_calls)
        self._max_call_s = max_call_s
        self._busy = Status(
            grpc.StatusCode.RESOURCE_EXHAUSTED,
            f"the server is at its limit of {max_calls} calls at once",
            may_pass=True,
        )
        self._too_long = Status(
            grpc.StatusCode.RESOURCE_EXHAUSTED, f"the work passed the server's limit of {max_call_s:g} s for a request"
        )

    def intercept_service(self, continuation: Callable[[Any], Any], handler_call_details: Any) -> Any:
        method = handler_call_details.method
        authorization = dict(handler_call_details.invocation_metadata).get("authorization", "")
        call = _Call(method, self._tokens.access(authorization), time.perf_counter())
        if call.access is Access.NONE and method != HEALTH_CHECK:
            return _refusal(call, _WRONG_TOKEN if authorization else _NO_TOKEN)
        try:
            handler = continuation(handler_call_details)
        except Exception as error:
            return _refusal(call, status_of(error))
        if handler is None:
            return _refusal(call, _UNKNOWN_METHOD)
        if call.access is Access.READ_ONLY and not (method.startswith("/grpc.") or has_no_side_effects(method)):
            return _refusal(call, _READ_ONLY)
        return self._streaming(call, handler) if handler.response_streaming else self._unary(call, handler)

    def _unary(self, call: _Call, handler: Any) -> Any:
        def behave(request: bytes, context: grpc.ServicerContext) -> Any:
            with self._running(call, context):
                return handler.unary_unary(_parse(handler, request), context)

        return grpc.unary_unary_rpc_method_handler(behave, response_serializer=handler.response_serializer)

    def _streaming(self, call: _Call, handler: Any) -> Any:
        def behave(requests: Iterator[bytes], context: grpc.ServicerContext) -> Iterator[Any]:
            with self._running(call, context) as restart_clock:

                def parsed() -> Iterator[Any]:
                    for request in requests:
                        restart_clock()
                        yield _parse(handler, request)

                if handler.request_streaming:
                    yield from handler.stream_stream(parsed(), context)
                else:
                    yield from handler.unary_stream(next(parsed()), context)

        return grpc.stream_stream_rpc_method_handler(behave, response_serializer=handler.response_serializer)

    @contextmanager
    def _running(self, call: _Call, context: grpc.ServicerContext) -> Iterator[Callable[[], None]]:
        """Holds one of the server's calls. Gives a function that starts the time for a request afresh."""
        is_counted = call.method != HEALTH_CHECK  # a busy server is still a healthy one
        if is_counted and not self._free_calls.acquire(blocking=False):
            call.fail(context, self._busy)
        work_ends = time.monotonic() + self._max_call_s

        def restart_clock() -> None:
            nonlocal work_ends
            work_ends = time.monotonic() + self._max_call_s

        is_wanted.set(lambda: context.is_active() and time.monotonic() < work_ends)
        try:
            yield restart_clock
        except GeneratorExit:
            call.log(context, _abandoned(context, status_of(grpc.RpcError())).code)
            raise
        except Exception as error:
            status = status_of(error)
            if status.code is grpc.StatusCode.CANCELLED:
                status = self._too_long if context.is_active() else _abandoned(context, status)
            call.fail(context, status)
        else:
            call.log(context, grpc.StatusCode.OK)
        finally:
            if is_counted:
                self._free_calls.release()


def _abandoned(context: grpc.ServicerContext, cancelled: Status) -> Status:
    return _TOO_LATE if context.time_remaining() == 0 else cancelled


def _refusal(call: _Call, status: Status) -> Any:
    """A handler of streams answers a call of any shape, and does so without reading its request."""
    return grpc.stream_stream_rpc_method_handler(lambda _, context: call.fail(context, status))


def _parse(handler: Any, request: bytes) -> Any:
    """Left to gRPC, a message that cannot be parsed would be INTERNAL."""
    try:
        return handler.request_deserializer(request)
    except DecodeError:
        raise InputError("the request is not a valid message of its type, or is nested too deeply") from None
