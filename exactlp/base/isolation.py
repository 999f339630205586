"""Hold work to the time limit where it has no checkpoints, by running it where it can be left or killed."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import closing
from typing import Any, TypeVar, cast

from exactlp.base.children import ChildDied, ChildTimedOut, Worker
from exactlp.base.errors import LimitReached
from exactlp.base.runtime import checkpoint, seconds_left

Value = TypeVar("Value")


def in_thread(function: Callable[..., Value], *arguments: Any) -> Value:
    """Run a call that waits, such as a read from a pipe, in a thread that is left behind if time runs out."""
    future: Future[Value] = Future()

    def work() -> None:
        try:
            future.set_result(function(*arguments))
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    while not wait([future], timeout=0.02).done:
        checkpoint()
    return future.result()


def in_process(function: Callable[..., Value], *arguments: Any) -> Value:
    """Run a call that computes in a process that is killed if time runs out.

    A thread would not do, since one operation on long integers can hold the interpreter for minutes.
    """
    checkpoint()
    with closing(Worker()) as worker:
        try:
            worker.start()
            return cast(Value, in_thread(worker.call, seconds_left(), function, *arguments))
        except (ChildDied, ChildTimedOut):
            checkpoint()
            raise LimitReached("its process died, perhaps for lack of memory") from None
