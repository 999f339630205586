"""The executors behind --jobs and --scheduler."""

import multiprocessing
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from exactlp.errors import InputError, LimitReached, import_extra


@contextmanager
def workers(jobs: int, scheduler: str | None) -> Iterator[Executor]:
    if scheduler is None:
        pool = _IsolatedProcesses(jobs)
        try:
            yield pool
        finally:
            pool.stop()
        return
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler {scheduler}: {error}") from None
    with client:
        yield client.get_executor(pure=False)


class _IsolatedProcesses(ThreadPoolExecutor):
    """Each thread has a process of its own. In one shared pool, a killed process would fail every job."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._own = threading.local()
        self._pools: list[ProcessPoolExecutor] = []

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return super().submit(self._in_process, function, *arguments, **keywords)

    def _in_process(self, function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        if getattr(self._own, "pool", None) is None:
            context = multiprocessing.get_context("spawn")
            self._own.pool = ProcessPoolExecutor(1, context, _leave_interrupts_to_parent)
            self._pools.append(self._own.pool)
        try:
            return self._own.pool.submit(function, *arguments, **keywords).result()
        except BrokenExecutor:
            self._own.pool = None
            raise LimitReached("its worker process died, perhaps for lack of memory") from None

    def stop(self) -> None:
        self.shutdown(wait=False, cancel_futures=True)
        for child in multiprocessing.active_children():
            child.terminate()
        self.shutdown()
        for pool in self._pools:
            pool.shutdown()


def _leave_interrupts_to_parent() -> None:
    """The parent answers Ctrl-C with SIGTERM, which unwinds a job so that it stops what it started."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
