"""Lets long work stop when nobody waits for it any more."""

from collections.abc import Callable
from contextvars import ContextVar

from relserver.errors import AbandonedError

is_wanted: ContextVar[Callable[[], bool]] = ContextVar("is_wanted", default=lambda: True)
"""Set by the gRPC layer for the length of each call."""


def checkpoint() -> None:
    """Raise AbandonedError if the current call is over. Long loops call this every few milliseconds."""
    if not is_wanted.get()():
        raise AbandonedError
