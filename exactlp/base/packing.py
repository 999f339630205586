"""Packed data: gzip, bzip2, xz and legacy lzma, told by content when read and by name when written."""

import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any, Protocol

from exactlp import checker
from exactlp.base.runtime import checkpoint

ENDINGS = {".gz": "gzip", ".bz2": "bzip2", ".xz": "xz", ".lzma": "lzma"}

_SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    # A text may start with BZh1, so the mark of a block, or of the end, has to follow.
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P\x90|.{0,5}\Z)",
    "xz": rb"\xfd7zXZ",
    # It has no magic number. This is the usual first byte, or any header with an unknown or a sane size.
    "lzma": rb"\x5d\0\0|[\0-\xe0]\0...(\xff{8}|.{5}\0\0\0)\0",
}
_PIECE = 1 << 14
_CHUNK = 1 << 20
_LZMA_MEMORY = 1 << 31
_LEVEL = 3
_GZIP_WINDOW = 16 + zlib.MAX_WBITS  # The 16 asks zlib for the header and trailer of gzip.


def packing_of(data: bytes) -> str | None:
    return next((kind for kind, start in _SIGNATURES.items() if re.match(start, data, re.DOTALL)), None)


def unpack(data: bytes) -> bytes:
    """Undo the packing, if there is any. Raises ValueError as soon as it proves damaged or too large."""
    kind = packing_of(data)
    return data if kind is None else b"".join(unpacked_chunks(io.BytesIO(data), kind))


def unpacked_chunks(file: IO[bytes], kind: str) -> Iterator[bytes]:
    """Yield the content in chunks. Raises ValueError if it is damaged or over the checker's limits."""
    size = 0
    try:
        for chunk in _chunks(file, kind):
            checkpoint()
            size += len(chunk)
            if size > min(checker.MAX_BYTES, max(checker.SMALL_FILE, checker.MAX_PACKING * file.tell())):
                raise ValueError(
                    f"its unpacked size is over the limit: 1 GiB, or {checker.MAX_PACKING} times its size"
                )
            yield chunk
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"the {kind} data is damaged or cut short ({error})") from None
    except ImportError:
        raise ValueError(f"this Python was built without {kind}: unpack the file first") from None


def _chunks(file: IO[bytes], kind: str) -> Iterator[bytes]:
    if kind == "gzip":
        yield from iter(partial(gzip.GzipFile(fileobj=file).read1, _CHUNK), b"")
    elif kind == "bzip2":
        import bz2

        yield from _streams(file, bz2.BZ2Decompressor)
    else:
        import lzma

        form = lzma.FORMAT_XZ if kind == "xz" else lzma.FORMAT_ALONE
        try:
            yield from _streams(file, partial(lzma.LZMADecompressor, form, _LZMA_MEMORY))
        except lzma.LZMAError as error:
            raise OSError(error) from None


def _streams(file: IO[bytes], start: Callable[[], Any]) -> Iterator[bytes]:
    """Unpack concatenated streams. Python's own readers would silently drop a damaged later one."""
    stream = start()
    while piece := file.read(_PIECE):
        while piece := piece.lstrip(b"\0") if stream.eof else piece:  # zeros may pad a stream
            stream = start() if stream.eof else stream
            yield stream.decompress(piece, _CHUNK)
            while not stream.eof and not stream.needs_input:
                yield stream.decompress(b"", _CHUNK)
            piece = stream.unused_data if stream.eof else b""
    if not stream.eof:
        raise EOFError("it ends before its end-of-stream mark")


def pack(data: bytes, kind: str) -> bytes:
    """Compress reproducibly. Raises ValueError if `unpack` would take the result for a bomb."""
    packed = _compressed(data, kind)
    try:
        if len(data) > checker.SMALL_FILE:
            checker.unpack(packed) if kind == "gzip" else unpack(packed)
    except ValueError:
        if kind != "gzip":
            raise ValueError(f"as {kind} it would pack too tightly to be read back: use .gz") from None
        return stored(data)
    return packed


def stored(data: bytes) -> bytes:
    """Return gzip data that is not compressed, and so is never taken for a bomb."""
    return gzip.compress(data, compresslevel=0, mtime=0)


def _compressed(data: bytes, kind: str) -> bytes:
    if kind == "gzip":
        return gzip.compress(data, compresslevel=_LEVEL, mtime=0)
    packer = compressor(kind)
    return packer.compress(data) + packer.flush()


class Compressor(Protocol):
    """What the compressors of zlib, bz2 and lzma have in common."""

    def compress(self, data: bytes, /) -> bytes: ...

    def flush(self) -> bytes: ...


def compressor(kind: str) -> Compressor:
    """Return a reproducible compressor for data in pieces. Raises ValueError if Python lacks this kind."""
    if kind == "gzip":
        return zlib.compressobj(_LEVEL, wbits=_GZIP_WINDOW)
    try:
        if kind == "bzip2":
            import bz2

            return bz2.BZ2Compressor()
        import lzma

        return lzma.LZMACompressor(lzma.FORMAT_XZ if kind == "xz" else lzma.FORMAT_ALONE, preset=_LEVEL)
    except ImportError:
        raise ValueError(f"this Python was built without {kind}: use .gz") from None
