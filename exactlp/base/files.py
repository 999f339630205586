"""Reading files within the size limits, and writing them: atomically, unless they are streams."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, cast

from exactlp import checker
from exactlp.base import packing, streams
from exactlp.base.errors import InputError, OutputClosed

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
    """Return the file's bytes without unpacking them, cut off a little beyond the size limit."""
    with reading(path) as file:
        # A file on disk comes in one read, which spares two copies of it.
        start = file.read(min(os.fstat(file.fileno()).st_size, checker.MAX_BYTES))
        return checker.read_rest(start + more, file) if (more := file.read(1)) else start


@contextmanager
def reading(path: StrPath) -> Iterator[BinaryIO]:
    """Open an input. A failure to open it or to read from it is an InputError."""
    name = os.fspath(path)
    try:
        try:
            file = open(name, "rb")  # noqa: SIM115
        except ValueError as error:
            raise InputError(f"cannot read it: {error}", name) from None
        with file:
            yield file
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", name) from None


def without_packing(path: StrPath) -> str:
    """The name without its ending .gz, .bz2, .xz or .lzma, in any case."""
    name = os.fspath(path)
    return name[: len(name) - len(_ending(name))]


def _ending(name: str) -> str:
    return next((ending for ending in packing.ENDINGS if name.lower().endswith(ending)), "")


def format_ending(path: StrPath, for_streams: str) -> str:
    """The ending that chooses an output's format, such as ".svg".

    A stream whose name has none, such as /dev/stdout, gets `for_streams`.
    """
    name = os.fspath(path)
    ending = os.path.splitext(name)[1]
    return for_streams if not ending and streams.is_stream(name) else ending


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
    if (descriptor := streams.descriptor_of(name)) is not None:
        if not streams.is_open_for_writing(descriptor):
            raise InputError(f"cannot write it: descriptor {descriptor} is not open for writing", name)
    elif streams.is_stream(name):
        if not os.access(name, os.W_OK):
            raise InputError("cannot write it: it is closed or read-only", name)
    elif not os.access(folder, os.W_OK):
        raise InputError(f"cannot write it: the folder {folder} is missing or read-only", name)


def make_folder(path: StrPath) -> None:
    try:
        os.makedirs(path, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make this folder: {error.strerror}", os.fspath(path)) from None


@contextmanager
def replacing(path: StrPath) -> Iterator[BinaryIO]:
    """Open an output, whose bytes replace the file `path` only if the block ends without an exception.

    A descriptor, a pipe or a device is never replaced: it gets the bytes as they are written.
    """
    name = os.fspath(path)
    require_writable(name)
    try:
        with streams.Stream(name) if streams.is_stream(name) else _draft_for(name) as stream:
            yield cast(BinaryIO, stream)
    except OSError as error:
        is_closed = isinstance(error, BrokenPipeError) and streams.leads_to(name, 1)
        kind = OutputClosed if is_closed else InputError
        raise kind(f"cannot write it: {error.strerror}", name) from None


@contextmanager
def _draft_for(name: str) -> Iterator[BinaryIO]:
    """Open a temporary file beside the target, and rename it over the target if the block succeeds."""
    target = os.path.realpath(name)
    draft = os.path.join(os.path.dirname(target), f".exactlp-{os.getpid()}-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(FileNotFoundError):
            os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(draft, target)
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


def write_chunks(path: StrPath, chunks: Iterable[bytes]) -> None:
    """Write as `write_text` does, without holding the data. It is for other programs, so any size will do."""
    kind = packing.ENDINGS.get(_ending(os.fspath(path)))
    try:
        compressor = None if kind is None else packing.compressor(kind)
    except ValueError as error:
        raise InputError(str(error), os.fspath(path)) from None
    with replacing(path) as stream:
        for chunk in chunks:
            stream.write(compressor.compress(chunk) if compressor else chunk)
        if compressor:
            stream.write(compressor.flush())


def encoded(path: StrPath, text: str, kind: str | None) -> bytes:
    """Return the text as the bytes of a file with this packing. What cannot be read back is refused."""
    data = text.encode()
    if len(data) > checker.MAX_BYTES:
        raise InputError(f"it would be over the limit of {checker.MAX_BYTES >> 20} MiB", os.fspath(path))
    try:
        return data if kind is None else packing.pack(data, kind)
    except ValueError as error:
        raise InputError(str(error), os.fspath(path)) from None
