"""Results go to standard output. Warnings go to standard error, and progress too if that is a terminal."""

import json
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from exactlp.display import plain
from exactlp.errors import InputError, LimitReached, MissingExtra
from exactlp.runtime import observe

HOLDS, FAILS, BAD_INPUT, LIMIT = range(4)

_QUIET_SECONDS = 0.5


class _ProgressBar:
    """Appears only once a run has lasted a while, so that a short one never imports Rich."""

    def __init__(self) -> None:
        self.due = time.monotonic() + _QUIET_SECONDS
        self.live: Any = None
        self.shown: tuple[str, int | None] | None = None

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
        if self.shown != (stage, total):
            for task in self.live.task_ids:
                self.live.remove_task(task)
            self.live.add_task("", total=total)
            self.shown = stage, total
        count = "" if done is None else f": {done:,}" if total is None else f": {done:,} of {total:,}"
        self.live.update(self.live.task_ids[0], description=stage + count, completed=done or 0, refresh=True)

    def hide(self) -> None:
        if self.live is not None:
            self.live.stop()
            self.live = self.shown = None


_bars: list[_ProgressBar] = []


@contextmanager
def showing_progress() -> Iterator[None]:
    _bars.append(bar := _ProgressBar())
    try:
        with observe(bar.update if sys.stderr.isatty() else None):
            yield
    finally:
        _bars.pop().hide()


def say(text: str) -> None:
    for bar in _bars:
        bar.hide()
    print(text, flush=True)


def say_json(document: Mapping[str, Any]) -> None:
    say(json.dumps(document, default=_exact))


def note(message: str) -> None:
    for bar in _bars:
        bar.hide()
    print(f"exactlp: {plain(message)}", file=sys.stderr, flush=True)


def report_failure(error: Exception, file: str | None = None) -> int:
    """Print one message, and return the exit code."""
    place = "" if file is None or getattr(error, "file", None) else f"{file}: "
    if isinstance(error, InputError | MissingExtra):
        note(f"error: {place}{error}")
        return BAD_INPUT
    cause = error if isinstance(error, LimitReached) else f"the run failed with {error!r}"
    note(f"{place}{cause}; nothing is proven")
    return LIMIT


def _exact(value: object) -> object:
    from exactlp.rationals import exact_text

    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Fraction):
        return exact_text(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")
