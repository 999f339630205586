"""Read a whole section of a large MPS file at once, with NumPy.

As with the runs of `mps_runs`, a function here takes all of a section, or else changes nothing and says so.
Only the reading line by line knows dialects, warnings and errors.
"""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import checkpoint
from exactlp.formats.models.mps_bounds import BOUND_TYPES
from exactlp.formats.models.mps_runs import Sections
from exactlp.formats.models.words import Indices, WordLines, Words, grouped
from exactlp.lp.compressed import Matrix, coded

_STAR, _QUOTE, _SPACE = b"*' "


class Entries(NamedTuple):
    """The nonzeros of COLUMNS, by rows and then columns. `rows` has places in ROWS, `codes` in `values`."""

    rows: Indices
    columns: Indices
    codes: Indices
    values: Sequence[mpq]

    def split(self, objective: int, m: int, n: int) -> tuple[list[mpq], Matrix]:
        """The n costs, which are in row `objective` if that is not m, and the others of the m rows."""
        starts = np.searchsorted(self.rows, np.arange(m + 2, dtype=self.rows.dtype))
        own = slice(starts[objective], starts[objective + 1])
        costs = np.full(n, ZERO, object)
        costs[self.columns[own]] = _objects(self.values)[self.codes[own]]
        starts[objective + 1 :] -= own.stop - own.start
        starts = np.delete(starts[: m + 1], objective + 1) if objective < m else starts[:-1]
        columns, codes = np.delete(self.columns, own), np.delete(self.codes, own)
        firsts, places = grouped([codes.astype(np.uint64)])
        values = (None, *_objects(self.values)[codes[firsts]].tolist())
        indices, entries = _shared(columns, n), _shared(places + 1, len(values))
        return costs.tolist(), Matrix(values, tuple(starts.tolist()), indices, entries)


def possible_headers(lines: WordLines, first: int) -> Iterator[tuple[int, str]]:
    """Number each line from `first` on that has one word, or starts with no space, and is no comment."""
    words = lines.words
    counts, openings = np.diff(words.firsts), words.bytes_at(words.offsets[:-1])
    chosen = ((counts == 1) | (openings != _SPACE)) & (openings != _STAR) & (counts > 0)
    return ((i + 1, lines[i]) for i in np.flatnonzero(chosen).tolist() if i + 1 >= first)


def read_entries(sections: Sections, words: Words, header: int) -> Entries | None:
    """Read the only COLUMNS section, which follows the line `header`, or return None."""
    lines, firsts, counts = _records(words)
    if not (len(lines) and ((counts == 3) | (counts == 5)).all()):
        return None
    if (words.bytes_at(words.starts[firsts]) == _STAR).any():
        return None
    is_marker = words.bytes_at(words.starts[firsts + 1]) == _QUOTE
    if (in_integers := _between_markers(sections, words, firsts, counts, is_marker)) is None:
        return None
    lines, firsts, counts, in_integers = (part[~is_marker] for part in (lines, firsts, counts, in_integers))
    is_long = counts == 5
    pairs = np.concatenate([firsts + 1, firsts[is_long] + 3])
    names, rows, texts = words.distinct(firsts), words.distinct(pairs), words.distinct(pairs + 1)
    if not (names and rows and texts):
        return None
    try:
        places = _places(dict(zip(sections.kinds, count())), rows)
        values, (codes,) = coded([ZERO], sections.source.all_numbers(texts[0]))
    except (KeyError, InputError):
        return None
    entries = _sorted(
        places,
        np.concatenate([names[1], names[1][is_long]]),
        np.array(codes, np.int32).take(texts[1]),
        values,
    )
    if entries is not None:
        sections.columns.update(zip(names[0], range(len(names[0])), strict=True))
        opens = in_integers & (np.diff(names[1], prepend=-1) != 0)
        sections.marked.update(
            zip(names[1][opens].tolist(), (lines[opens] + header + 1).tolist(), strict=True)
        )
        sections.integers.update(sections.marked)
    return entries


def add_bounds(sections: Sections, words: Words, header: int) -> bool:
    """Read the only BOUNDS section, if it has one set, and gives each column's bounds plainly and once."""
    lines, firsts, counts = _records(words)
    if not (len(lines) and ((counts == 3) | (counts == 4)).all()):
        return False
    kinds, sets, names = (words.distinct(firsts + field) for field in range(3))
    texts = words.distinct(firsts[counts == 4] + 3)
    if not (kinds and sets and names and texts) or len(sets[0]) > 1:
        return False
    if "$" in names[0] or not sections.are_finite(texts[0]):  # A lone $ opens a comment.
        return False
    try:
        columns = _places(sections.columns, names)
    except KeyError:
        return False
    numbers = sections.source.all_numbers(texts[0])
    values, codes = _objects([*numbers, None, ZERO, ONE]), np.zeros(len(lines), int)
    codes[counts == 4] = texts[1]
    constants = {"∞": len(numbers), "0": len(numbers) + 1, "1": len(numbers) + 2}
    ends, binaries = np.full((2, len(lines)), -1), np.zeros(len(lines), bool)
    for k, kind in enumerate(kinds[0]):
        effects, chosen = BOUND_TYPES.get(kind, ""), kinds[1] == k
        if kind in ("LI", "UI") or not effects or (counts[chosen] != 3 + ("v" in effects)).any():
            return False
        if kind == "UP" and np.array([number < 0 for number in numbers])[codes[chosen]].any():
            return False
        binaries |= chosen & (kind == "BV")
        for side, effect in zip(ends, effects, strict=True):
            side[chosen] = codes[chosen] if effect == "v" else constants.get(effect, -1)
    if any(np.bincount(columns[side >= 0]).max(initial=0) > 1 for side in ends):
        return False
    for side, known in zip(ends, (sections.bounds.lower, sections.bounds.upper), strict=True):
        known.update(zip(columns[side >= 0].tolist(), values[side[side >= 0]].tolist(), strict=True))
    for j, line in zip(columns[binaries].tolist(), (lines[binaries] + header + 1).tolist(), strict=True):
        sections.integers.setdefault(j, line)
    return True


def _records(words: Words) -> tuple[Indices, Indices, Indices]:
    """The lines that are neither blank nor comments, with each one's first word and number of words."""
    counts = np.diff(words.firsts)
    lines = np.flatnonzero((counts > 0) & (words.bytes_at(words.offsets[:-1]) != _STAR))
    return lines, words.firsts[lines], counts[lines]


def _places(index: dict[str, int], names: tuple[list[str], Indices]) -> Indices:
    """Look up words, which are given as `Words.distinct` gives them."""
    return np.fromiter(map(index.__getitem__, names[0]), np.int32, len(names[0])).take(names[1])


def _between_markers(
    sections: Sections, words: Words, firsts: Indices, counts: Indices, is_marker: Any
) -> Any | None:
    """Whether each record follows an INTORG. The result is None if some marker is not of the usual form."""
    marks, kinds = words.distinct(firsts[is_marker] + 1), words.distinct(firsts[is_marker] + 2)
    if not (marks and kinds and set(marks[0]) <= {"'MARKER'"} and set(kinds[0]) <= {"'INTORG'", "'INTEND'"}):
        return None
    if "'MARKER'" in sections.kinds or (counts[is_marker] != 3).any():
        return None
    opens = np.array([kind == "'INTORG'" for kind in kinds[0]], bool)[kinds[1]]
    return np.append(False, opens)[np.cumsum(is_marker)]


def _sorted(rows: Indices, columns: Indices, codes: Indices, values: Sequence[mpq]) -> Entries | None:
    """Put the entries in order, and drop the zeros, whose code is 0. Return None if one is repeated."""
    checkpoint()
    code_bits, column_bits = int(codes.max(initial=0)).bit_length(), int(columns.max(initial=0)).bit_length()
    places = rows.astype(np.int64) << column_bits | columns
    if int(places.max(initial=0)).bit_length() + code_bits < 64:  # Sorting is far quicker than ranking.
        packed = np.sort(places << code_bits | codes)
        places, codes = packed >> code_bits, packed & (1 << code_bits) - 1
    else:
        order = places.argsort()
        places, codes = places[order], codes[order]
    if (places[1:] == places[:-1]).any():
        return None
    if not codes.all():
        places, codes = places[codes != 0], codes[codes != 0]
    parts = places >> column_bits, places & (1 << column_bits) - 1, codes
    rows, columns, codes = (part.astype(np.int32) for part in parts)
    return Entries(rows, columns, codes, values)


def _objects(values: Sequence[Any]) -> Any:
    return np.fromiter(values, object, len(values))


def _shared(integers: Indices, limit: int) -> tuple[int, ...]:
    """The integers, which are below `limit`, with one Python object for each value."""
    checkpoint()
    return tuple(np.arange(limit).astype(object).take(integers).tolist())
