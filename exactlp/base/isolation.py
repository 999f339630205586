"""Hold work to the time limit where it has no checkpoints, by running it where it can be left or killed."""

import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack
from typing import Any, TypeVar, cast

from exactlp.base.errors import LimitReached
from exactlp.base.runtime import checkpoint
from exactlp.base.signals import uninterrupted

Value = TypeVar("Value")

# Not multiprocessing, which would run the caller's script again, or fork its threads.
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from exactlp.base.isolation import serve; serve()"


def in_thread(function: Callable[..., Value], *arguments: Any) -> Value:
    """For a call that waits, such as the reading of a pipe. It is left behind if the time runs out."""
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
    """For a call that computes: one operation on long integers can hold the interpreter for minutes."""
    request, pipe = pickle.dumps((function, arguments)), subprocess.PIPE
    checkpoint()
    with ExitStack() as stack:
        with uninterrupted():
            command = [sys.executable, "-P", "-c", _PROGRAM, *map(str, sys.path)]
            child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
            stack.callback(child.wait)
            stack.callback(child.kill)
        reply, _ = in_thread(child.communicate, request)
    if child.returncode:
        raise LimitReached("its process died, perhaps for lack of memory")
    return cast(Value, result_of(pickle.loads(reply)))


def serve() -> None:
    function, arguments = pickle.load(sys.stdin.buffer)
    pickle.dump(outcome_of(function, *arguments), sys.stdout.buffer)


def outcome_of(function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> tuple[bool, Any]:
    """The call's result or its exception, to be sent to another process."""
    try:
        return True, function(*arguments, **keywords)
    except Exception as error:
        return False, error


def result_of(outcome: tuple[bool, Any]) -> Any:
    returned, value = outcome
    if not returned:
        raise value
    return value
