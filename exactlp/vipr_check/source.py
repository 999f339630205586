"""The bytes of a VIPR file, unpacked as they are read, and a quick look for damage before a long check."""

import codecs
import os
import re
import stat
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import IO, cast

from exactlp import checker
from exactlp.base import packing
from exactlp.base.runtime import checkpoint
from exactlp.vipr_check.words import Damaged

_CHUNK = 1 << 20
_START = re.compile(rb"(%[^\r\n]*+|\s)*+(VER\s|\Z)")
_HEADING = re.compile(rb"\nDER ([0-9]{1,18})\s")
_SURVEYED_FROM = 1 << 18  # A smaller file is soon checked, and then the message can name a line.


class _Stored:
    """A file whose `start` has been read already. Each byte that is read adds to the budget."""

    def __init__(self, start: bytes, file: IO[bytes], budget: checker.Budget) -> None:
        self._start, self._file, self._budget, self._position = start, file, budget, 0

    def read(self, size: int) -> bytes:
        data = self._start[self._position : self._position + size]
        data += self._file.read(size - len(data))
        self._position += len(data)
        self._budget.size = max(self._budget.size, self._position)
        return data

    def tell(self) -> int:
        return self._position


def _chunks(start: bytes, file: IO[bytes], budget: checker.Budget) -> Iterator[bytes]:
    """Yield the unpacked content of the file that began with `start`."""
    stored, kind = _Stored(start, file, budget), packing.packing_of(start)
    if kind is None:
        yield from iter(partial(stored.read, _CHUNK), b"")
        return
    try:
        yield from packing.unpacked_chunks(cast(IO[bytes], stored), kind)
    except ValueError as error:
        raise Damaged(str(error)) from None


def is_vipr(text: bytes) -> bool:
    """Whether this is how a VIPR file starts: with VER after any comments, or with nothing but comments."""
    return bool(text.strip() and _START.match(text.removeprefix(codecs.BOM_UTF8)))


def text_chunks(start: bytes, file: IO[bytes], budget: checker.Budget) -> Iterator[bytes]:
    """Return the content without a byte order mark, once its first chunk has been seen to start as VIPR."""
    chunks = _chunks(start, file, budget)
    first = b""
    while len(first) < checker.START_BYTES and (chunk := next(chunks, None)) is not None:
        first += chunk
    if not is_vipr(first):
        raise Damaged("it is in UTF-16 or UTF-32: save it as UTF-8" if b"\0" in first else "VER is missing")
    return chain([first.removeprefix(codecs.BOM_UTF8)], chunks)


def survey(start: bytes, file: IO[bytes], budget: checker.Budget) -> None:
    """Raise Damaged if a large file is too large, badly packed or cut short, and set the budget's size.

    This takes a small share of a check's time. A pipe can be read only once, and is left alone.
    """
    status = os.fstat(file.fileno())
    if not stat.S_ISREG(status.st_mode) or (
        status.st_size < _SURVEYED_FROM and not packing.packing_of(start)
    ):
        return
    position, declared, reasons, size = file.tell(), list[bytes](), 0, 0
    for chunk in _chunks(start, file, budget):
        checkpoint()
        if b"\0" * 64 in chunk:
            raise Damaged("it has a run of zero bytes, as a file does that was never written to its end")
        declared += _HEADING.findall(chunk)[:2]
        # Each derivation has one brace for its reason. Any other brace only makes the count too generous.
        reasons += chunk.count(b"{") - chunk.count(b"weak {")
        size += len(chunk)
    if len(declared) == 1 and (count := int(declared[0])) > reasons and size >= _SURVEYED_FROM:
        raise Damaged(f"the file is cut short: DER counts {count} derivations, and at most {reasons} follow")
    file.seek(position)
