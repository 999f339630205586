"""Reading files within the size limits, and writing them atomically."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from exactlp import checker
from exactlp.base import packing
from exactlp.base.errors import InputError

StrPath = str | os.PathLike[str]


def read_bytes(path: StrPath) -> bytes:
    """The file's content, unpacked if it is gzip, bzip2, xz or lzma, whatever its name."""
    return unpacked(read_stored(path), path)


def unpacked(data: bytes, path: StrPath) -> bytes:
    try:
        if len(data) > checker.MAX_BYTES:
            raise ValueError("its size is over the limit of 1 GiB")
        return packing.unpack(data)
    except ValueError as error:
        raise InputError(str(error), os.fspath(path)) from None


def read_stored(path: StrPath) -> bytes:
    """The file as it is, cut off a little beyond the size limit."""
    try:
        return checker.read_bytes(os.fspath(path))
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", os.fspath(path)) from None
    except ValueError as error:
        raise InputError(f"cannot read it: {error}", os.fspath(path)) from None


def without_packing(path: StrPath) -> str:
    """The name without its ending .gz, .bz2, .xz or .lzma, in any case."""
    name = os.fspath(path)
    return name[: len(name) - len(_ending(name))]


def _ending(name: str) -> str:
    return next((ending for ending in packing.ENDINGS if name.lower().endswith(ending)), "")


def is_named_gzip(path: StrPath) -> bool:
    return _ending(os.fspath(path)) == ".gz"


def require_plain_or_gzip(start: bytes, what: str, path: StrPath) -> None:
    if (kind := packing.packing_of(start)) not in (None, "gzip"):
        cause = f"this is {kind} data, but a {what} is read only plain or gzipped: unpack it first"
        raise InputError(cause, os.fspath(path))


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
    draft = os.path.join(os.path.dirname(target), f".exactlp-{os.getpid()}-{os.urandom(8).hex()}.tmp")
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


def remove_drafts(paths: Iterable[str], process: int) -> None:
    """Remove what a killed process left of its writing to these paths."""
    for folder in {os.path.dirname(os.path.realpath(path)) for path in paths}:
        with suppress(OSError):
            for name in os.listdir(folder):
                if name.startswith(f".exactlp-{process}-") and name.endswith(".tmp"):
                    os.unlink(os.path.join(folder, name))


def write_text(path: StrPath, text: str) -> None:
    """Write UTF-8 atomically, packed as the name's ending says. Equal text gives equal bytes."""
    data = encoded(path, text, packing.ENDINGS.get(_ending(os.fspath(path))))
    with replacing(path) as stream:
        stream.write(data)


def encoded(path: StrPath, text: str, kind: str | None) -> bytes:
    """The bytes for a file that has this packing, and that `read_bytes` will take."""
    data = text.encode()
    if len(data) > checker.MAX_BYTES:
        raise InputError(f"it would be over the limit of {checker.MAX_BYTES >> 20} MiB", os.fspath(path))
    try:
        return data if kind is None else packing.pack(data, kind)
    except ValueError as error:
        raise InputError(str(error), os.fspath(path)) from None
