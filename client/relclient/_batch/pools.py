"""The two kinds of workers, behind one interface."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any, Protocol

from relclient._batch.job import Job, Outcome, Task
from relclient._batch.sites import CopiedSite, Site
from relclient._batch.worker import run_tasks
from relclient._errors import Error, InputError, UnavailableError
from relclient._process import tune_process

_MAX_WINDOWS_WORKERS = 61
_CONNECT_TIMEOUT_S = 5
_NO_WORKER_TIMEOUT_S = 60

_interrupted, _working = threading.Event(), threading.Lock()  # of a local worker process


class WorkerLostError(Exception):
    """The process that had some tasks died, whether or not they were the cause."""


class Pool(Protocol):
    size: int

    def submit(self, tasks: Sequence[Task]) -> Any:
        """Start the tasks, and give a ticket for `collect`."""

    def collect(self, ticket: Any) -> list[Outcome]:
        """Wait for the outcomes. Raises WorkerLostError."""

    def close(self) -> None: ...


def count_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalPool:
    """Processes on this machine. Each starts only when there is work for it."""

    def __init__(self, site: Site, job: Job, size: int) -> None:
        self.size = min(size, _MAX_WINDOWS_WORKERS) if sys.platform == "win32" else size
        self._site, self._job = site, job
        self._executor = self._start()

    def submit(self, tasks: Sequence[Task]) -> Future[list[Outcome]]:
        try:
            return self._executor.submit(_run_unless_interrupted, self._site, self._job, tasks)
        except BrokenProcessPool:
            self._executor.shutdown()
            self._executor = self._start()
            if self._executor.submit(os.getpid).exception():
                raise Error("the worker processes die as they start") from None
            return self.submit(tasks)

    def collect(self, ticket: Future[list[Outcome]]) -> list[Outcome]:
        try:
            return ticket.result()
        except BrokenProcessPool:
            raise WorkerLostError from None

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)

    def _start(self) -> ProcessPoolExecutor:
        return ProcessPoolExecutor(self.size, multiprocessing.get_context("spawn"), initializer=_prepare_process)


def _prepare_process() -> None:
    tune_process()
    signal.signal(signal.SIGINT, _on_interrupt)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _on_interrupt(*_: object) -> None:
    """Ctrl-C ends a process's tasks but not the process, which might be half way through sending a result."""
    _interrupted.set()
    if _working.locked():
        raise KeyboardInterrupt


def _run_unless_interrupted(site: Site, job: Job, tasks: Sequence[Task]) -> list[Outcome]:
    with _working:
        if _interrupted.is_set():
            raise KeyboardInterrupt
        return run_tasks(site, job, tasks)


def _exit_with_parent() -> None:
    """Or a killed batch would leave its workers waiting for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


class DaskPool:
    """An existing cluster. Dask itself gives a lost worker's tasks to another, a few times."""

    def __init__(self, site: CopiedSite, job: Job, scheduler: str) -> None:
        if not scheduler.strip():  # Dask would start a cluster of its own, with a dashboard
            raise InputError("--scheduler needs an address, such as tcp://head:8786")
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: install relpredict with its `cluster` extra") from None
        self._name = f"the Dask scheduler at {scheduler}"
        connect: Any = distributed.Client  # it has no annotations
        try:
            self._client = connect(scheduler, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
        except OSError:
            raise UnavailableError(f"cannot reach {self._name}") from None
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(f'--scheduler "{scheduler}": {error}') from None
        # As a task's result the library is sent once, yet outlives the worker that holds it.
        self._site = self._client.submit(_same, site, pure=False)
        self._job = job
        self.size = self._count_threads() or 1

    def submit(self, tasks: Sequence[Task]) -> Any:
        try:
            return self._client.submit(run_tasks, self._site, self._job, tasks, pure=False)
        except Exception as error:
            raise UnavailableError(f"lost {self._name}: {error}") from None

    def collect(self, ticket: Any) -> list[Outcome]:
        from distributed import KilledWorker

        try:
            while not ticket.done():
                self._wait(ticket)
            outcomes: list[Outcome] = ticket.result()
        except KilledWorker:
            raise WorkerLostError from None
        except Error:
            raise
        except Exception as error:
            raise UnavailableError(f"{self._name} gave no result: {type(error).__name__}: {error}") from None
        return outcomes

    def close(self) -> None:
        self._client.close()

    def _wait(self, ticket: Any) -> None:
        """The cluster may grow or shrink meanwhile, and may start with no worker."""
        with suppress(TimeoutError):
            ticket.exception(timeout=_NO_WORKER_TIMEOUT_S)
        threads = self._count_threads()
        if not threads and not ticket.done():
            raise UnavailableError(f"{self._name} has no workers")
        self.size = threads or 1

    def _count_threads(self) -> int:
        return sum(self._client.nthreads().values())


def _same(site: CopiedSite) -> CopiedSite:
    return site
