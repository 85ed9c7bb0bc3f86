"""The two kinds of workers, behind one interface."""

import multiprocessing
import os
import pickle
import secrets
import shutil
import signal
import sys
import tempfile
import threading
from collections.abc import Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

from relclient._batch.job import Job, Outcome, Task
from relclient._batch.sites import CopiedSite, Site
from relclient._batch.worker import run_tasks
from relclient._errors import Error, InputError, UnavailableError
from relclient._files import write_atomically
from relclient._process import tune_process

_MAX_WINDOWS_WORKERS = 61
_CONNECT_TIMEOUT_S = 5
_NO_WORKER_TIMEOUT_S = 60

_interrupted = threading.Event()  # of a local worker process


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
    """Processes on this machine. Each starts only when there is work for it.

    Outcomes come back in private temporary files: the executor waits for ever on a long message whose sender has died.
    """

    def __init__(self, site: Site, job: Job, size: int) -> None:
        self.size = min(size, _MAX_WINDOWS_WORKERS) if sys.platform == "win32" else size
        self._site, self._job = site, job
        self._spool = tempfile.TemporaryDirectory(prefix="relclient-", ignore_cleanup_errors=True)
        self._executor = self._start()

    def submit(self, tasks: Sequence[Task]) -> Future[Path]:
        try:
            return self._executor.submit(_run_to_file, self._site, self._job, tasks, self._spool.name)
        except BrokenProcessPool:
            self._executor.shutdown()
            self._executor = self._start()
            if self._executor.submit(os.getpid).exception():
                raise Error("the worker processes die as they start") from None
            return self.submit(tasks)

    def collect(self, ticket: Future[Path]) -> list[Outcome]:
        try:
            path = ticket.result()
        except BrokenProcessPool:
            raise WorkerLostError from None
        outcomes: list[Outcome] = pickle.loads(path.read_bytes())
        path.unlink()
        return outcomes

    def close(self) -> None:
        with self._spool:
            self._executor.shutdown(cancel_futures=True)

    def _start(self) -> ProcessPoolExecutor:
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(self.size, context, initializer=_prepare_process, initargs=(self._spool.name,))


def _prepare_process(spool: str) -> None:
    tune_process()
    signal.signal(signal.SIGINT, _on_interrupt)
    threading.Thread(target=_exit_with_parent, args=(spool,), daemon=True).start()


def _on_interrupt(*_: object) -> None:
    """Ctrl-C lets the tasks in hand finish, since a call broken off would hold up the exit. A second one does not."""
    if _interrupted.is_set():
        os._exit(1)
    _interrupted.set()


def _run_to_file(site: Site, job: Job, tasks: Sequence[Task], spool: str) -> Path:
    if _interrupted.is_set():
        raise KeyboardInterrupt
    path = Path(spool, secrets.token_hex(8))
    write_atomically(path, [pickle.dumps(run_tasks(site, job, tasks))])
    return path


def _exit_with_parent(spool: str) -> None:
    """Or a killed batch would leave its workers waiting for ever."""
    if parent := multiprocessing.parent_process():
        parent.join()
        shutil.rmtree(spool, ignore_errors=True)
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
