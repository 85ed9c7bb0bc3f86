"""The limits of size, and a meter that bounds the work of a call.

Work is counted in steps, each about the cost of one array element in one numpy operation. It is counted rather than
timed, so that the same request gets the same answer on every machine.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from relserver.cancellation import checkpoint
from relserver.errors import LimitError

MAX_BLOCKS = 20_000
MAX_MENTIONS = 200_000
MAX_DEPTH = 80  # protobuf refuses messages nested more than 100 deep
MAX_NAME_LENGTH = 500
MAX_UNITS = 1_000_000  # in one group
MAX_NESTED_UNITS = 1e100  # below one block; it keeps every sum of rates within a double
MAX_TIMES = 10_000
MAX_FAILURES = 10_000
MAX_RESULT_BLOCKS = 50_000
MAX_RESULT_FIGURES = 3_000_000
MAX_MARKOV_STATES = 500
MAX_TRANSITIONS = 20_000
MAX_CHAIN_STATES = 2000  # of a group with standby, beta or crews
MAX_FROM_NEW_STATES = 700
MAX_ENUMERATED_UNITS = 22
MAX_AGEING_STANDBY = 3  # members whose rate is not constant: each more is one more nested integral
MAX_CUT_SETS = 50
SMALLEST, LARGEST = 1e-30, 1e30  # of a time or a rate
SMALLEST_SHAPE, LARGEST_SHAPE = 0.05, 1000.0

CALL_STEPS = 2e10
"""For the figures that a call must give."""
SHARING_STEPS = 1.5e9
"""For factoring the shared units of one group, after which their states are enumerated instead."""
MEAN_STEPS = 5e9
"""For the mean lives without repair."""
EXTRA_STEPS = 2.5e8
"""For each kind of figure that may be absent instead."""
PYTHON_STEPS = 1000
"""The cost of one small numpy call, or of a few lines of Python."""
_STEPS_BETWEEN_CHECKPOINTS = 5e6


class TooMuchWorkError(LimitError):
    """The allowance is used up."""


@dataclass(slots=True)
class Allowance:
    """Steps that may still be spent."""

    steps: float
    unchecked_steps: float = 0.0

    @contextmanager
    def charged(self) -> Iterator[None]:
        """Charge the work inside the `with` to this allowance alone."""
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


@dataclass(slots=True)
class Meter:
    """Steps that have been spent, from whatever allowance."""

    steps: float = 0.0


_current: ContextVar[Allowance | None] = ContextVar("allowance", default=None)
_meter: ContextVar[Meter | None] = ContextVar("meter", default=None)


@contextmanager
def metered() -> Iterator[Meter]:
    """Counts the steps inside the `with`, for a caller that evaluates many systems and must bound the total."""
    meter = Meter()
    token = _meter.set(meter)
    try:
        yield meter
    finally:
        _meter.reset(token)


@contextmanager
def at_most(steps: float) -> Iterator[None]:
    """Lets the work inside the `with` have only a part of the current allowance."""
    allowance = _current.get() or Allowance(steps)
    held_back = max(0.0, allowance.steps - steps)
    allowance.steps -= held_back
    try:
        with allowance.charged():
            yield
    finally:
        allowance.steps += held_back


def check_room(steps: float) -> None:
    """Refuse work that is past the allowance, before any of it is done."""
    allowance = _current.get()
    if allowance is not None and steps > allowance.steps:
        raise TooMuchWorkError(
            "the system is too large to evaluate exactly: ask for fewer times, or evaluate it in parts", "system.blocks"
        )


def spend(steps: float) -> None:
    """Announce work that is about to be done. Work that is refused costs nothing."""
    allowance = _current.get()
    if allowance is None:
        return
    if steps > allowance.steps:
        check_room(steps)
    allowance.steps -= steps
    if meter := _meter.get():
        meter.steps += steps
    allowance.unchecked_steps += steps
    if allowance.unchecked_steps > _STEPS_BETWEEN_CHECKPOINTS:
        allowance.unchecked_steps = 0.0
        checkpoint()
