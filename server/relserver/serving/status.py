"""The one place where errors become status codes."""

import logging
from dataclasses import dataclass
from urllib.parse import quote

import grpc

from relapi.wire import BUSY_KEY, FIELD_KEY
from relparts.errors import PartError, StoreUnavailableError
from relserver.errors import AbandonedError, InputError, LimitError, NotFoundError

# Percent-encoding can triple these, and a client may refuse trailers past 8 KiB in all.
_MAX_DETAILS_BYTES = 2000
_MAX_FIELD_BYTES = 200
_DEADLINE_SLACK_S = 0.05  # the client's clock runs out first, and its cancellation can arrive before ours does

_log = logging.getLogger("relserver")


@dataclass(frozen=True)
class Status:
    code: grpc.StatusCode
    message: str
    field: str = ""
    may_pass: bool = False

    @property
    def details(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message

    @property
    def trailers(self) -> tuple[tuple[str, str], ...]:
        trailers = [(FIELD_KEY, quote(self.field, safe="[]"))] if self.field else []
        return (*trailers, (BUSY_KEY, "later")) if self.may_pass else tuple(trailers)


def status_of_abandoned(context: grpc.ServicerContext) -> Status:
    """Why a call's work is no longer wanted."""
    if context.time_remaining() < _DEADLINE_SLACK_S:
        return Status(grpc.StatusCode.DEADLINE_EXCEEDED, "the deadline passed")
    if not context.is_active():
        return Status(grpc.StatusCode.CANCELLED, "the call was cancelled")
    return Status(grpc.StatusCode.RESOURCE_EXHAUSTED, "the work passed the server's limit of time for one request")


def status_of(error: Exception, context: grpc.ServicerContext) -> Status:
    """What the caller is told. An unexpected error goes to the log, and nothing of it to the caller."""
    if isinstance(error, InputError | PartError):
        return Status(_input_code(error), _clip(str(error), _MAX_DETAILS_BYTES), _clip(error.field, _MAX_FIELD_BYTES))
    if isinstance(error, StoreUnavailableError):
        return Status(grpc.StatusCode.UNAVAILABLE, _clip(str(error), _MAX_DETAILS_BYTES), may_pass=True)
    if isinstance(error, AbandonedError | grpc.RpcError):  # reading from a cancelled stream raises the second
        return status_of_abandoned(context)
    if isinstance(error, MemoryError):
        return Status(grpc.StatusCode.RESOURCE_EXHAUSTED, "the server has too little memory for this request")
    _log.error("internal error", exc_info=error)
    return Status(
        grpc.StatusCode.INTERNAL,
        "internal error in the server. Its log has the cause; without --server, set RELPREDICT_DEBUG=1 to see it",
    )


def _input_code(error: Exception) -> grpc.StatusCode:
    if isinstance(error, LimitError):
        return grpc.StatusCode.RESOURCE_EXHAUSTED
    return grpc.StatusCode.NOT_FOUND if isinstance(error, NotFoundError) else grpc.StatusCode.INVALID_ARGUMENT


def _clip(text: str, limit_bytes: int) -> str:
    """Drop the middle of a long text: its start says where, and its end what to do.

    >>> _clip("row 4: " + "9" * 99 + " is too big", 27)
    'row 4: 9999 ...  is too big'
    """
    encoded = text.encode(errors="replace")
    if len(encoded) > limit_bytes:
        half = (limit_bytes - 5) // 2
        encoded = encoded[:half] + b" ... " + encoded[-half:]
    return encoded.decode(errors="ignore")
