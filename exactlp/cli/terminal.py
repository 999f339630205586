"""Results go to standard output. Warnings go to standard error, and progress too if that is a terminal."""

import codecs
import json
import math
import os
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TextIO

from exactlp.base.display import plain
from exactlp.base.errors import InputError, LimitReached, MissingExtra, OutputClosed
from exactlp.base.runtime import observe

if TYPE_CHECKING:
    from exactlp.lp.model import Model

HOLDS, FAILS, BAD_INPUT, LIMIT = range(4)
PIPE_CLOSED = 141  # what a shell reports for a process that SIGPIPE has ended

SPELLED_OUT = "exactlp-spelled-out"  # what a stream does with a character that its encoding lacks

_QUIET_SECONDS = 0.5
_SIGNS = str.maketrans({"≤": "<=", "≥": ">=", "×": "*", "≈": "~", "…": "..."})


class OutputFailed(Exception):
    """Standard output cannot be written."""


class _ProgressBar:
    """A bar that appears only once a run has lasted a while, so that a short run never imports Rich."""

    def __init__(self) -> None:
        self.due = time.monotonic() + _QUIET_SECONDS
        self.live: Any = None
        self.shown: tuple[int | None] | None = None

    def update(self, stage: str, done: int | None, total: int | None) -> None:
        if time.monotonic() < self.due:
            return
        self.due = time.monotonic() + 0.1
        if self.live is None:
            from rich.console import Console
            from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

            columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn()
            self.live = Progress(
                *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
            )
            self.live.start()
        if self.shown != (total,):
            for task in self.live.task_ids:
                self.live.remove_task(task)
            self.live.add_task("", total=total)
            self.shown = (total,)
        count = "" if done is None else f": {done:,}" if total is None else f": {done:,} of {total:,}"
        self.live.update(self.live.task_ids[0], description=stage + count, completed=done or 0, refresh=True)

    def hide(self) -> None:
        if self.live is not None:
            with suppress(OSError):  # the terminal has hung up
                self.live.stop()
            self.live = self.shown = None


_bars: list[_ProgressBar] = []
lost_messages: list[str] = []  # what standard error did not take


@contextmanager
def showing_progress() -> Iterator[None]:
    _bars.append(bar := _ProgressBar())
    try:
        with observe(bar.update if sys.stderr and sys.stderr.isatty() else None):
            yield
    finally:
        _bars.pop().hide()


def stop_progress() -> None:
    """Show no bar for the rest of the run. Its redrawing would erase lines of an output on the terminal."""
    for bar in _bars:
        bar.hide()
        bar.due = math.inf


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end].translate(_SIGNS)
    return text.encode("ascii", "backslashreplace").decode(), error.end


codecs.register_error(SPELLED_OUT, _spelled_out)


def say(text: str) -> None:
    try:
        _write(sys.stdout, text)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputFailed(f"cannot write to standard output: {error.strerror or error}") from None


def fields(record: object, *names: str) -> dict[str, Any]:
    """Return these attributes of a result by name, as the keys of a JSON report."""
    return {name: getattr(record, name) for name in names}


def json_line(document: Mapping[str, Any]) -> str:
    return json.dumps(document, default=_exact)


def say_json(document: Mapping[str, Any]) -> None:
    say(json_line(document))


def relaxed_key(model: "Model | None") -> dict[str, bool]:
    """Return the key that marks a JSON report as one about an LP relaxation, if `model` is one."""
    return {"relaxed": True} if model is not None and model.relaxed else {}


def note(message: str) -> None:
    complain(f"exactlp: {plain(message)}")


def complain(text: str) -> None:
    """Print to standard error. If that fails, the run goes on and exits with 2."""
    try:
        _write(sys.stderr, text)
    except OSError:
        lost_messages.append(text)


def _write(stream: TextIO | None, text: str) -> None:
    for bar in _bars:
        bar.hide()
    if stream is None or stream.closed:
        raise OSError("it is closed")
    try:
        print(text, file=stream, flush=True)
    except OSError:
        # Python flushes once more as it exits, and a failure there would change the exit code.
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise


def report_failure(error: Exception, file: str | None = None) -> int:
    """Print one message, and return the exit code."""
    if isinstance(error, OutputClosed):
        return PIPE_CLOSED
    place = "" if file is None or getattr(error, "file", None) else f"{file}: "
    if isinstance(error, InputError | MissingExtra | OutputFailed):
        note(f"error: {place}{error}")
        return BAD_INPUT
    cause = error if isinstance(error, LimitReached) else f"the run failed with {error!r}"
    note(f"{place}{cause}; nothing is proven")
    return LIMIT


def _exact(value: object) -> object:
    from exactlp.base.rationals import exact_text

    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Fraction):
        return exact_text(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")
