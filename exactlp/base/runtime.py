"""The time limit, the progress observer and the warnings of the work under way, reachable from any depth."""

import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

from exactlp.base.errors import InputError, LimitReached, ModelWarning

Item = TypeVar("Item")
Observer = Callable[[str, int | None, int | None], None]

_deadline: ContextVar[tuple[float, float] | None] = ContextVar("deadline", default=None)
_stops: ContextVar[tuple[threading.Event, ...]] = ContextVar("stops", default=())
_observer: ContextVar[Observer | None] = ContextVar("observer", default=None)
_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)
_is_pool_job = ContextVar("is_pool_job", default=False)


@contextmanager
def _setting(variable: ContextVar[Item], value: Item) -> Iterator[Item]:
    token = variable.set(value)
    try:
        yield value
    finally:
        variable.reset(token)


@contextmanager
def limit_time(seconds: float | None) -> Iterator[None]:
    """Make `checkpoint` raise LimitReached after `seconds`. An earlier, enclosing limit stays in force."""
    deadline = _deadline.get()
    if seconds is not None:
        if not seconds >= 0:
            raise InputError(f"the time limit must be a number of seconds, at least 0, not {seconds!r}")
        own = (time.monotonic() + float(seconds), float(seconds))
        deadline = own if deadline is None else min(deadline, own)
    with _setting(_deadline, deadline):
        yield


def seconds_left() -> float | None:
    deadline = _deadline.get()
    return None if deadline is None else max(0.0, deadline[0] - time.monotonic())


def checkpoint() -> None:
    """Raise LimitReached if the time is up. Every long loop calls this."""
    deadline = _deadline.get()
    if deadline is not None and time.monotonic() >= deadline[0]:
        raise LimitReached(f"the time limit of {deadline[1]:g} s was reached")
    for stop in _stops.get():
        if stop.is_set():
            raise LimitReached("interrupted")


def stopping_at(event: threading.Event) -> AbstractContextManager[object]:
    """Make `checkpoint` raise LimitReached once another thread has set the event."""
    return _setting(_stops, (*_stops.get(), event))


@contextmanager
def overtime(seconds: float | None) -> Iterator[None]:
    """Give the block these seconds to save what it can, even if its time is up or it has been stopped."""
    with _setting(_deadline, None), _setting(_stops, ()), limit_time(seconds):
        yield


def watched(items: Iterable[Item]) -> Iterator[Item]:
    """Yield the items, with a checkpoint before each."""
    for item in items:
        checkpoint()
        yield item


def as_one_of(stage: str, done: int, total: int) -> AbstractContextManager[object]:
    """Report any progress inside as this one step of a longer job."""
    outer = _observer.get()
    return observe(outer and (lambda *_: outer(stage, done, total)))


def observe(observer: Observer | None) -> AbstractContextManager[object]:
    """Send `progress` calls to `observer`; None silences an inner piece of work."""
    return _setting(_observer, observer)


def progress(stage: str, done: int | None = None, total: int | None = None) -> None:
    """Say how far the work has come. This is also a checkpoint."""
    checkpoint()
    observer = _observer.get()
    if observer is not None:
        observer(stage, done, total)


def as_pool_job() -> AbstractContextManager[object]:
    """Mark the work inside as one of several jobs that run at once."""
    return _setting(_is_pool_job, True)


def has_spare_core() -> bool:
    """Whether a second thread would get a core. In a pool it would not, since the other jobs use them."""
    in_thread = threading.current_thread() is not threading.main_thread()
    multiprocessing = sys.modules.get("multiprocessing")
    in_pool = _is_pool_job.get() or in_thread or (multiprocessing and multiprocessing.parent_process())
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return cores > 1 and not in_pool


def release_memory() -> None:
    """Have glibc hand back what is free. It keeps a third of a reader's peak, which HiGHS cannot use."""
    if sys.platform == "linux":
        import ctypes

        getattr(ctypes.CDLL(None), "malloc_trim", int)(0)


def is_observed() -> bool:
    """Whether anything shows the progress."""
    return _observer.get() is not None


def is_watched() -> bool:
    """Whether `progress` does anything."""
    return _deadline.get() is not None or _observer.get() is not None or bool(_stops.get())


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Gather what `warn` is given. Unlike `warnings.catch_warnings`, this is safe in threads."""
    collected: list[str] = []
    with _setting(_collected, collected):
        yield collected


def warn(message: str) -> None:
    """Issue a ModelWarning, or hand the message to the enclosing `collecting_warnings`."""
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, ModelWarning, stacklevel=2)
    else:
        collected.append(message)
