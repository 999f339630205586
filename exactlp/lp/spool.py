"""Lines of text that are kept compressed, and in a temporary file once they are many."""

import threading
import weakref
import zlib
from collections.abc import Iterator
from typing import IO

_BLOCK = 1 << 18  # characters that are compressed together
_IN_MEMORY = 1 << 20  # compressed bytes


class Spool:
    """Lines that can be appended, and read any number of times.

    `size` counts their characters and breaks. For each chunk but the last, `marks` has the number that came
    with its last line.
    """

    def __init__(self) -> None:
        self.size = self._size_in_blocks = 0
        self.marks: list[int] = []
        self._lines: list[str] = []
        self._blocks: list[bytes] = []
        self._file: IO[bytes] | None = None
        self._lengths_in_file: list[int] = []
        self._lock = threading.Lock()  # The file has one position, and a certificate may have many readers.

    def append(self, line: str, mark: int = 0) -> None:
        self._lines.append(line)
        self.size += len(line) + 1
        if self.size - self._size_in_blocks >= _BLOCK:
            self._keep(zlib.compress(self._tail(), 1))
            self._lines, self._size_in_blocks = [], self.size
            self.marks.append(mark)

    def _tail(self) -> bytes:
        return "".join([f"{line}\n" for line in self._lines]).encode()

    def _keep(self, block: bytes) -> None:
        self._blocks.append(block)
        if self._file is None and sum(map(len, self._blocks)) > _IN_MEMORY:
            import tempfile

            self._file = tempfile.TemporaryFile(prefix="exactlp-")  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        if self._file is not None:
            with self._lock:
                self._file.seek(0, 2)
                self._file.writelines(self._blocks)
                self._file.flush()  # A forked process would write what is buffered a second time.
            self._lengths_in_file += map(len, self._blocks)
            self._blocks = []

    def _compressed(self) -> Iterator[bytes]:
        position = 0
        for length in self._lengths_in_file:
            assert self._file is not None
            with self._lock:
                self._file.seek(position)
                block = self._file.read(length)
            position += length
            yield block
        yield from self._blocks

    def chunks(self) -> Iterator[bytes]:
        """The text, in pieces that each end with a line break."""
        yield from map(zlib.decompress, self._compressed())
        yield self._tail()

    def __iter__(self) -> Iterator[str]:
        for chunk in self.chunks():
            yield from chunk.decode().split("\n")[:-1]

    def __getstate__(self) -> tuple[list[bytes], list[str], list[int], int, int]:
        return list(self._compressed()), self._lines[:], self.marks[:], self.size, self._size_in_blocks

    def __setstate__(self, state: tuple[list[bytes], list[str], list[int], int, int]) -> None:
        Spool.__init__(self)
        blocks, self._lines, self.marks, self.size, self._size_in_blocks = state
        for block in blocks:
            self._keep(block)
