"""A large ASCII file, cut into lines and words by NumPy. Only the words that differ become strings."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from exactlp.base.runtime import checkpoint

Indices = NDArray[np.signedinteger[Any]]

_PIECE = 1 << 18  # bytes, so that the arrays of one piece stay in the processor's cache
_MOST_SLOT_BITS = 18  # of the first hash table, for the same reason. Each later one may be twice as large.
_LINES_AT_ONCE = 1024
_NEWLINE, _TAB, _SPACE = b"\n\t "
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio, which spreads keys evenly


class Words(NamedTuple):
    """The words of some lines. Word k is `data[starts[k]:ends[k]]`.

    Line i starts at byte `offsets[i]`, and has the words from `firsts[i]` up to `firsts[i + 1]`.
    """

    data: bytes
    offsets: Indices
    firsts: Indices
    starts: Indices
    ends: Indices

    def part(self, first: int, last: int) -> "Words":
        """The lines from `first` up to `last`."""
        firsts = self.firsts[first : last + 1]
        words = slice(firsts[0], firsts[-1])
        offsets = self.offsets[first : last + 1]
        return Words(self.data, offsets, firsts - firsts[0], self.starts[words], self.ends[words])

    def bytes_at(self, positions: Indices) -> NDArray[np.uint8]:
        return np.frombuffer(self.data, np.uint8).take(positions, mode="clip")

    def in_fields(self, gaps: Sequence[int]) -> "Words":
        """Join the words that no gap parts, in each line that has spaces, or has ended, at all the gaps."""
        offsets, counts = self.offsets[:-1], np.diff(self.firsts)
        fits, lengths = np.ones(len(counts), bool), np.diff(self.offsets) - 1
        for gap in gaps:
            fits &= (lengths <= gap) | (self.bytes_at(offsets + gap) == _SPACE)
        field_at = np.searchsorted(gaps, np.arange(gaps[-1] + 2))
        fields = field_at.take(self.starts - offsets.repeat(counts), mode="clip")
        opens = np.ones(len(fields) + 1, bool)
        opens[1:-1] = (fields[1:] != fields[:-1]) | ~fits.repeat(counts)[1:]
        opens[self.firsts] = True
        firsts = np.cumsum(opens)[self.firsts] - 1
        return Words(self.data, self.offsets, firsts, self.starts[opens[:-1]], self.ends[opens[1:]])

    def distinct(self, chosen: Indices) -> tuple[list[str], Indices] | None:
        """The different texts among the chosen words, in order of appearance, and each word's place there.

        The words are compared eight bytes at a time. The result is None if that would read past the end of
        the data, or if one word is so long that padding the others to its length would waste memory.
        """
        if not len(chosen):
            return [], chosen
        starts, ends = self.starts.take(chosen), self.ends.take(chosen)
        lengths, last = ends - starts, len(self.data) - 8
        width = int(lengths.max())
        if ends.max() > last + 1 or width * len(chosen) > 4 * len(self.data):
            return None
        eights = np.ndarray(last + 1, "<u8", self.data, strides=(1,))
        keys = [
            eights[np.minimum(starts + skipped, last)] & _LOW_BYTES.take(lengths - skipped, mode="clip")
            for skipped in range(0, width, 8)
        ]
        firsts, places = grouped(keys)
        padded = np.column_stack([*(key[firsts] for key in keys), np.full(len(firsts), _NEWLINE, np.uint64)])
        return padded.astype("<u8").tobytes().translate(None, b"\0").decode().split("\n")[:-1], places


def grouped(keys: Sequence[NDArray[np.uint64]]) -> tuple[Indices, Indices]:
    """Group the items that are equal in all the keys.

    Returns the first item of each group, in increasing order, and the group of each item. The first item in
    each slot of a hash table leads those that equal it, and the others try again with another hash.
    """
    count = len(keys[0])
    leaders = left = np.arange(count)
    tries = 0
    while len(left):
        checkpoint()
        mixed = np.zeros(len(left), np.uint64)
        for key in keys:
            mixed += key
            mixed *= np.uint64(pow(int(_GOLDEN), tries + 1, 1 << 64))
            mixed ^= mixed >> np.uint64(29)
        bits = min(len(left).bit_length() + 1, _MOST_SLOT_BITS + tries)
        mixed *= _GOLDEN
        mixed >>= np.uint64(64 - bits)
        slots, table = mixed.view(np.int64), np.full(1 << bits, count)
        np.minimum.at(table, slots, np.arange(len(left)))
        found = table.take(slots)
        if tries:
            leaders[left] = left.take(found)
        else:
            leaders = found
        differ = np.flatnonzero(np.logical_or.reduce([key != key.take(found) for key in keys]))
        keys, left, tries = [key[differ] for key in keys], left[differ], tries + 1
    firsts = np.flatnonzero(leaders == np.arange(count))
    groups = np.empty(count, np.int32)
    groups[firsts] = np.arange(len(firsts))
    return firsts, groups.take(leaders)


class WordLines(Sequence[str]):
    """A file's lines, which are decoded only when they are asked for, and its `words`."""

    def __init__(self, words: Words) -> None:
        self.words = words

    def __len__(self) -> int:
        return len(self.words.offsets) - 1

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        chosen, offsets = range(len(self))[index], self.words.offsets
        if isinstance(chosen, int):
            return self.words.data[offsets[chosen] : offsets[chosen + 1] - 1].decode()
        if chosen.step != 1 or not chosen:
            return [self[i] for i in chosen]
        return self.words.data[offsets[chosen.start] : offsets[chosen.stop] - 1].decode().split("\n")

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), _LINES_AT_ONCE):
            yield from self[start : start + _LINES_AT_ONCE]


def word_lines(data: bytes) -> WordLines | None:
    """The lines that `decode_lines` gives, or None if the data is not printable ASCII, tabs and line ends."""
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
    data = data if data.endswith(b"\n") else data + b"\n"
    if len(data) >= 1 << 31:
        return None
    everything, begin, words = np.frombuffer(data, np.int8), 0, 0
    offsets, firsts, starts, ends = [np.zeros(1, np.int32)], [np.zeros(1, np.int32)], [], []
    while begin < len(data):
        checkpoint()
        end = data.index(b"\n", min(begin + _PIECE, len(data) - 1)) + 1
        piece = everything[begin:end]
        breaks = np.flatnonzero(piece < _SPACE)  # A byte beyond ASCII is negative here.
        if not (is_newline := piece.take(breaks) == _NEWLINE).all():
            if (piece.take(breaks[~is_newline]) != _TAB).any():
                return None
            breaks = breaks[is_newline]
        in_word = np.zeros(len(piece) + 1, bool)
        np.greater(piece, _SPACE, out=in_word[1:])
        edges = np.flatnonzero(in_word[1:] != in_word[:-1]).astype(np.int32)
        starts.append(edges[0::2] + begin)
        ends.append(edges[1::2] + begin)
        offsets.append((breaks + (begin + 1)).astype(np.int32))
        firsts.append((np.searchsorted(starts[-1], offsets[-1]) + words).astype(np.int32))
        begin, words = end, words + len(starts[-1])
    return WordLines(Words(data, *map(np.concatenate, (offsets, firsts, starts, ends))))
