"""The executors behind --jobs and --scheduler."""

import gc
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any

from exactlp.base.children import ChildDied, ChildTimedOut, Worker
from exactlp.base.errors import InputError, LimitReached, import_extra
from exactlp.base.files import remove_drafts
from exactlp.base.runtime import as_pool_job, stopping_at
from exactlp.base.signals import stopping_on_signals, uninterrupted

_GRACE_SECONDS = 2  # a worker inside one long call of a library cannot answer, and is then killed
_POLL_SECONDS = 0.2


@contextmanager
def workers(jobs: int, scheduler: str | None, outputs: Sequence[str] = ()) -> Iterator[Executor]:
    """Yield a pool of `jobs` processes, or the Dask cluster of `scheduler`.

    `outputs` are the files that the jobs write themselves, whose drafts a killed job would leave behind.
    """
    if scheduler is None:
        pool = _WorkerPool(jobs, outputs)
        try:
            yield pool
        finally:
            with uninterrupted():
                pool.stop()
        return
    distributed = import_extra("distributed", "dask")
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler {scheduler}: {error}") from None
    with client:
        yield _Cluster(client)


def size_of(executor: Executor) -> int:
    """How many jobs an executor from `workers` runs at once."""
    assert isinstance(executor, _Cluster | _WorkerPool)
    return executor.size


class _Cluster(Executor):
    """A Dask cluster whose jobs stop once they are cancelled. Dask itself lets a running job go on."""

    def __init__(self, client: Any) -> None:
        self._executor, self.size = client.get_executor(pure=False), max(1, sum(client.nthreads().values()))

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        future: Future[Any] = self._executor.submit(
            _run_on_dask, _Opaque(partial(function, *arguments, **keywords))
        )
        return future


class _Opaque:
    """A job into which Dask does not look. It would search a list, item by item, for its own futures."""

    def __init__(self, job: Callable[[], Any]) -> None:
        self.job = job


def _run_on_dask(opaque: _Opaque) -> Any:
    worker = import_extra("distributed", "dask").get_worker()
    key, stop = worker.get_current_task(), threading.Event()

    def watch() -> None:
        while not stop.wait(_POLL_SECONDS):
            if getattr(worker.state.tasks.get(key), "state", "cancelled") == "cancelled":
                stop.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        with stopping_at(stop):
            return opaque.job()
    finally:
        stop.set()


class _WorkerPool(ThreadPoolExecutor):
    """Each thread has a worker of its own. In a ProcessPoolExecutor, one death fails every job."""

    def __init__(self, count: int, outputs: Sequence[str]) -> None:
        super().__init__(count)
        self._outputs, self.size = outputs, count
        self._own = threading.local()
        self._workers: list[Worker] = []
        self._starting, self._stopped = threading.Lock(), False
        self._leftovers = ExitStack()
        self._scratch: str | None = None
        with suppress(OSError):  # most jobs need no scratch folder
            folder = tempfile.TemporaryDirectory(prefix="exactlp-", ignore_cleanup_errors=True)
            self._scratch = self._leftovers.enter_context(folder)

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return super().submit(self._in_worker, partial(function, *arguments, **keywords))

    def _in_worker(self, job: Callable[[], Any]) -> Any:
        with self._starting:
            if self._stopped:
                raise LimitReached("interrupted")
            if not hasattr(self._own, "worker") or self._own.worker.is_closed:
                self._own.worker = Worker(stderr=None)
                self._own.worker.start()
                self._workers.append(self._own.worker)
        try:
            return self._own.worker.call(None, _run_job, job, self._scratch, gc.get_threshold())
        except ChildDied:
            raise LimitReached("its worker process died, perhaps for lack of memory") from None

    def stop(self) -> None:
        """Ask each worker to unwind its job, kill those that do not, and remove what they leave."""
        with self._starting:
            self._stopped = True
        self.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.process.terminate()
        deadline = time.monotonic() + _GRACE_SECONDS
        for worker in self._workers:
            with suppress(ChildTimedOut):
                worker.wait(deadline - time.monotonic())
            worker.close()
            remove_drafts(self._outputs, worker.process.pid)
        self.shutdown()
        self._leftovers.close()


def _run_job(job: Callable[[], Any], scratch: str | None, thresholds: tuple[int, ...]) -> Any:
    """Run a job in a worker. SIGTERM, which is how the pool passes on any stop, unwinds it."""
    tempfile.tempdir = scratch
    gc.set_threshold(*thresholds)  # the command's own, which suit large models
    with stopping_on_signals(), as_pool_job():
        return job()
