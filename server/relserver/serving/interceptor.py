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
from relserver.errors import InputError, LimitError
from relserver.serving.access import Access, Tokens
from relserver.serving.limits import Limits
from relserver.serving.status import Status, status_of, status_of_abandoned

_HEALTH_CHECK = "/grpc.health.v1.Health/Check"

_NO_TOKEN = Status(grpc.StatusCode.UNAUTHENTICATED, "the server needs a token, and none was sent")
_WRONG_TOKEN = Status(grpc.StatusCode.UNAUTHENTICATED, "the server does not accept this token")
_READ_ONLY = Status(grpc.StatusCode.PERMISSION_DENIED, "this call changes data, and the token is read-only")
_UNKNOWN_METHOD = Status(grpc.StatusCode.UNIMPLEMENTED, "the server has no such method")
_BUSY = Status(grpc.StatusCode.RESOURCE_EXHAUSTED, "the server is at its limit of calls at once", may_pass=True)

_log = logging.getLogger("relserver")


@dataclass
class _Call:
    method: str
    access: Access
    start: float
    request_start: float  # of the latest request of a stream

    def requests(self, messages: Iterator[bytes], parse: Callable[[bytes], Any]) -> Iterator[Any]:
        """Left to gRPC, a message that cannot be parsed would be INTERNAL."""
        for message in messages:
            try:
                request = parse(message)
            except DecodeError:
                raise InputError("the request is not a valid message of its type, or is nested too deeply") from None
            del message  # it can be hundreds of megabytes
            self.request_start = time.monotonic()
            yield request

    def log(self, context: grpc.ServicerContext, code: grpc.StatusCode) -> None:
        """Nothing of the request is logged but the method's name, so no token or BOM can be."""
        if _log.isEnabledFor(logging.INFO):
            method, elapsed_ms = ascii(self.method[:100])[1:-1], 1000 * (time.monotonic() - self.start)
            peer = context.peer()
            _log.info("%s %s %.1f ms peer=%s access=%s", method, code.name, elapsed_ms, peer, self.access.value)

    def fail(self, context: grpc.ServicerContext, status: Status) -> NoReturn:
        self.log(context, status.code)
        context.set_trailing_metadata(status.trailers)
        context.abort(status.code, status.details)

    def refusal(self, cause: Status | Exception) -> Any:
        def refuse(messages: Iterator[bytes], context: grpc.ServicerContext) -> NoReturn:
            self.fail(context, cause if isinstance(cause, Status) else status_of(cause, context))

        return grpc.stream_stream_rpc_method_handler(refuse)


class Interceptor(grpc.ServerInterceptor):
    """Every handler that it returns takes its requests as a stream, so that a refusal need not wait to read them."""

    def __init__(self, tokens: Tokens, limits: Limits) -> None:
        self._tokens = tokens
        self._max_call_s = limits.max_call_s
        self._free_calls = threading.Semaphore(limits.max_calls)

    def intercept_service(self, continuation: Callable[[Any], Any], handler_call_details: Any) -> Any:
        method, now = handler_call_details.method, time.monotonic()
        authorization = dict(handler_call_details.invocation_metadata).get("authorization", "")
        call = _Call(method, self._tokens.access(authorization), now, now)
        if call.access is Access.NONE and method != _HEALTH_CHECK:
            return call.refusal(_WRONG_TOKEN if authorization else _NO_TOKEN)
        try:
            handler = continuation(handler_call_details)
        except Exception as error:
            return call.refusal(error)
        if handler is None:
            return call.refusal(_UNKNOWN_METHOD)
        if call.access is Access.READ_ONLY and not (method.startswith("/grpc.") or has_no_side_effects(method)):
            return call.refusal(_READ_ONLY)
        return self._wrap(call, handler)

    def _wrap(self, call: _Call, handler: Any) -> Any:
        behaviour = handler.unary_unary or handler.unary_stream or handler.stream_unary or handler.stream_stream

        def behave(messages: Iterator[bytes], context: grpc.ServicerContext) -> Any:
            requests = call.requests(messages, handler.request_deserializer)
            return behaviour(requests if handler.request_streaming else _only(requests), context)

        def answer(messages: Iterator[bytes], context: grpc.ServicerContext) -> Any:
            with self._running(call, context):
                return behave(messages, context)

        def stream(messages: Iterator[bytes], context: grpc.ServicerContext) -> Iterator[Any]:
            with self._running(call, context):
                yield from behave(messages, context)

        if handler.response_streaming:
            return grpc.stream_stream_rpc_method_handler(stream, response_serializer=handler.response_serializer)
        return grpc.stream_unary_rpc_method_handler(answer, response_serializer=handler.response_serializer)

    @contextmanager
    def _running(self, call: _Call, context: grpc.ServicerContext) -> Iterator[None]:
        is_counted = call.method != _HEALTH_CHECK  # a busy server is still a healthy one
        if is_counted and not self._free_calls.acquire(blocking=False):
            call.fail(context, _BUSY)
        # gRPC gives each call context variables of its own.
        is_wanted.set(lambda: context.is_active() and time.monotonic() - call.request_start < self._max_call_s)
        try:
            yield
        except GeneratorExit:
            call.log(context, status_of_abandoned(context).code)
            raise
        except Exception as error:
            call.fail(context, status_of(error, context))
        else:
            call.log(context, grpc.StatusCode.OK if context.is_active() else status_of_abandoned(context).code)
        finally:
            if is_counted:
                self._free_calls.release()


def _only(requests: Iterator[Any]) -> Any:
    """The request of a unary call. There is none if gRPC refused it for its size."""
    for request in requests:
        return request
    raise LimitError("no request arrived within the server's limit of size")
