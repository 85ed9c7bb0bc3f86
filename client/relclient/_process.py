"""Settings for the processes that are ours alone: the command, and its batch workers."""

import gc
import os

_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000
"""Imports and large BOMs make many objects and few cycles. At the default of 700, collecting takes much of the time."""


def tune_process() -> None:
    # The matrices here are small, and a thread pool for them costs more to start than it saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
