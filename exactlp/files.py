"""Reading files within the size limits, and writing them atomically."""

import gzip
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from exactlp import checker
from exactlp.errors import InputError

StrPath = str | os.PathLike[str]


def read_bytes(path: StrPath) -> bytes:
    """The file's content, unpacked if it is gzipped, whatever its name."""
    name = os.fspath(path)
    try:
        return checker.read_bytes(name)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", name) from None
    except ValueError as error:
        raise InputError(str(error), name) from None


def require_writable(path: StrPath) -> None:
    """Fail now, and not after a long run, if `path` plainly cannot be written."""
    name = os.fspath(path)
    folder = os.path.dirname(os.path.realpath(name))
    if os.path.isdir(name):
        raise InputError("cannot write it: it is a folder", name)
    if name.endswith(("/", os.sep)):
        raise InputError("there is no such folder: make it first", name)
    if not _is_device(name) and not os.access(folder, os.W_OK):
        raise InputError(f"cannot write it: the folder {folder} is missing or read-only", name)


def make_folder(path: StrPath) -> None:
    try:
        os.makedirs(path, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", os.fspath(path)) from None


def _is_device(name: str) -> bool:
    return os.path.exists(name) and not os.path.isfile(name)


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """Open a stream whose bytes replace `path` only if the block ends without an exception."""
    name = os.fspath(path)
    require_writable(name)
    target = os.path.realpath(name)
    draft = os.path.join(os.path.dirname(target), f".exactlp-{os.urandom(8).hex()}.tmp")
    try:
        if _is_device(name):  # a pipe or /dev/null is written to, never replaced
            with open(name, "wb") as stream:
                yield stream
            return
        with open(draft, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"cannot write it: {error.strerror}", name) from None
    finally:
        with suppress(OSError):
            os.unlink(draft)


def write_text(path: StrPath, text: str) -> None:
    """Write UTF-8 atomically, gzipped where the name ends in .gz. Equal text gives equal bytes."""
    data = text.encode()
    if len(data) > checker.MAX_BYTES:
        raise InputError(f"it would be over the limit of {checker.MAX_BYTES >> 20} MiB", os.fspath(path))
    if os.fspath(path).lower().endswith(".gz"):
        data = _packed(data)
    with replacing(path) as stream:
        stream.write(data)


def _packed(data: bytes) -> bytes:
    """Gzip, but without compression where our own readers would take the result for a bomb."""
    packed = gzip.compress(data, compresslevel=3, mtime=0)
    try:
        if len(data) > checker.SMALL_FILE:
            checker.unpack(packed)
    except ValueError:
        return gzip.compress(data, compresslevel=0, mtime=0)
    return packed
