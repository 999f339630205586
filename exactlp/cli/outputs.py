"""The commands' output files: none overwrites an input, and no earlier run's file passes for this run's."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count

from exactlp.base import streams
from exactlp.base.errors import InputError
from exactlp.base.outputs import require_replaceable
from exactlp.cli import terminal


def require_output(path: str | None, *inputs: str | None, outputs: Sequence[str] = ()) -> None:
    """Fail before the work starts if `path` cannot be written, or is a model or another file of this run.

    `outputs` are the run's other outputs. If this one may show on the terminal, the progress bar stays away.
    """
    if path is None:
        return
    real = os.path.realpath(path)
    if any(
        os.path.realpath(other) == real and not _may_share(path, other, other_is_output)
        for others, other_is_output in ((inputs, False), (outputs, True))
        for other in filter(None, others)
    ):
        raise InputError("writing it would overwrite an input or another output", path)
    require_replaceable(path)
    if real != os.devnull and (streams.is_device(path) or any(streams.leads_to(path, n) for n in (1, 2))):
        terminal.stop_progress()


def _may_share(output: str, other: str, other_is_output: bool) -> bool:
    """Whether two names of one file can both be used. A named pipe's reader would leave after the first."""
    if streams.is_device(output):
        return True
    are_descriptors = None not in (streams.descriptor_of(output), streams.descriptor_of(other))
    return are_descriptors and (other_is_output or not os.path.isfile(other))


def report_beside(output: str | None, text: str, certificate: str | None = None) -> None:
    """Print a command's report, on standard error if `output` or `certificate` takes standard output."""
    paths = filter(None, (output, certificate))
    is_taken = any(streams.leads_to(path, 1) for path in paths) and not streams.leads_to(os.devnull, 1)
    (terminal.complain if is_taken else terminal.say)(text)


@contextmanager
def warning_of_stale(*paths: str | None) -> Iterator[None]:
    """Name each output that the block leaves as it was. It stays, since it may be the only proof."""
    before = {path: identity for path in paths if path is not None and (identity := _identity(path))}
    try:
        yield
    finally:
        for path, identity in before.items():
            if _identity(path) == identity:
                terminal.note(f"warning: {path} is from an earlier run: this one did not write it")


def set_aside(path: str) -> str | None:
    """Rename an earlier output that a successful run has nothing to replace with; return its new name."""
    if _identity(path) is None:
        return None
    old = os.path.realpath(path) if os.path.islink(path) else path
    names = (f"{old}.stale{number if number > 1 else ''}" for number in count(1))
    new = next(name for name in names if not os.path.lexists(name))
    try:
        os.rename(old, new)
    except OSError as error:
        raise InputError(f"cannot move this earlier proof aside: {error.strerror}", path) from None
    return new


def _identity(path: str) -> tuple[int, int, int] | None:
    """Return a file's inode, time and size, or None if it is missing, empty or a stream."""
    if streams.is_stream(path) or not os.path.isfile(path):
        return None
    try:
        found = os.stat(path)
    except OSError:
        return None
    return (found.st_ino, found.st_mtime_ns, found.st_size) if found.st_size else None
