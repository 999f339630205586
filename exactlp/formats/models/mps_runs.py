"""What the sections of an MPS file have given so far, and how a run of ordinary lines is added at once.

Each `add_` method takes all of its lines, or else changes nothing and returns False. Then they are read one
by one, which is the only way that knows comments, dialects, warnings and errors.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import chain, compress, islice, repeat
from operator import itemgetter, setitem
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import INFINITE_FOR_OTHERS, ZERO
from exactlp.formats.models.mps_bounds import BOUND_TYPES, Bounds
from exactlp.formats.models.source import Source

Lines = Sequence[list[str]]


class RepeatedEntry(Exception):
    """Some line has replaced an entry. Reading the file line by line tells which."""


class _Pairs(NamedTuple):
    """For each value: the name that starts its line, its row, and its text."""

    names: Sequence[str]
    rows: Sequence[str]
    texts: Sequence[str]


def _pairs(lines: Lines) -> list[_Pairs]:
    """Return the first pair of every line, and then the second of those that have two.

    The list is empty if some line has neither one pair nor two.
    """
    lengths = set(map(len, lines))
    if not lengths <= {3, 5}:
        return []
    parts = [_Pairs(*islice(zip(*lines, strict=False), 3))]
    if 5 in lengths:
        names, _, _, rows, texts = zip(*[fields for fields in lines if len(fields) == 5], strict=True)
        parts.append(_Pairs(names, rows, texts))
    return parts


class Sections:
    """What has been read: each row's type (`kinds`), entries and right-hand side, and the columns."""

    def __init__(self, source: Source) -> None:
        self.source, self.error, self.warn = source, source.error, source.warn
        self.objective: str | None = None
        self.kinds: dict[str, str] = {}
        self.entries: dict[str, dict[int, mpq]] = {}
        self.columns: dict[str, int] = {}
        self.sides: dict[str, mpq | None] = {}
        self.bounds = Bounds(source)
        self.first_sets: dict[str, str] = {}
        self.last_sets: dict[str, str] = {}
        self.entries_read = 0
        self.last_column: str | None = None
        self.in_integers = False
        self.marked: dict[int, int] = {}  # The line of each column between integer markers.
        self.integers: dict[int, int] = {}  # The line that declares each integer column.

    def add_rows(self, lines: Lines) -> bool:
        if set(map(len, lines)) != {2}:
            return False
        kinds = dict(map(itemgetter(1, 0), lines))
        is_new = len(kinds) == len(lines) and self.kinds.keys().isdisjoint(kinds)
        if not (is_new and set(kinds.values()) <= set("NLGE")):
            return False
        self.kinds |= kinds
        if self.objective is None:
            self.objective = next((name for name, kind in kinds.items() if kind == "N"), None)
        return True

    def expect_entries(self) -> None:
        """Give each row its dictionary of entries. Reading in arrays needs none."""
        self.entries |= {name: {} for name in self.kinds if name not in self.entries}

    def add_columns(self, lines: Lines) -> bool:
        """Add lines of COLUMNS. A repeated entry shows only later, in `require_no_repeats`."""
        if self.in_integers or not (parts := _pairs(lines)) or "\n*" in "\n" + "\n".join(parts[0].names):
            return False
        try:
            found = [
                (list(map(self.entries.__getitem__, p.rows)), self.source.all_numbers(p.texts)) for p in parts
            ]
        except (KeyError, InputError):
            return False
        columns, self.last_column = self.columns, lines[-1][0]
        for part, (rows, values) in zip(parts, found, strict=True):
            indices = map(columns.setdefault, part.names, map(len, repeat(columns)))
            deque(map(setitem, rows, indices, values), 0)
            self.entries_read += len(rows)
        return True

    def require_no_repeats(self) -> None:
        if sum(map(len, self.entries.values())) != self.entries_read:
            raise RepeatedEntry

    def add_sides(self, lines: Lines) -> bool:
        if not (parts := _pairs(lines)):
            return False
        sets, rows, texts = (list(chain(*fields)) for fields in zip(*parts, strict=True))
        is_new = len(set(rows)) == len(rows) and self.sides.keys().isdisjoint(rows)
        is_plain = is_new and set(map(self.kinds.get, rows)) <= {"L", "G", "E"} and self.are_finite(texts)
        if not (is_plain and self._joins_first_set("RHS", sets)):
            return False
        self.sides.update(zip(rows, map(self.source.known_numbers.__getitem__, texts), strict=True))
        return True

    def add_bounds(self, lines: Lines) -> bool:
        if not set(map(len, lines)) <= {3, 4}:
            return False
        kinds = list(map(itemgetter(0), lines))
        changes = [(ends, list[tuple[int, mpq | None]]()) for ends in (self.bounds.lower, self.bounds.upper)]
        for kind in set(kinds):
            if (bounds := self._bounds(kind, list(compress(lines, map(kind.__eq__, kinds))))) is None:
                return False
            for (_, added), effect in zip(changes, BOUND_TYPES[kind], strict=True):
                if effect != "-":
                    added += bounds
        for ends, added in changes:
            if len(new := dict(added)) < len(added) or not ends.keys().isdisjoint(new):
                return False
        if not self._joins_first_set("BOUNDS", map(itemgetter(1), lines)):
            return False
        for ends, added in changes:
            ends.update(added)
        return True

    def _bounds(self, kind: str, lines: Lines) -> list[tuple[int, mpq | None]] | None:
        """Return the column and the value of each line of one type, or None if any line is unusual."""
        names, lengths = list(map(itemgetter(2), lines)), set(map(len, lines))
        if not all(map(self.columns.__contains__, names)):
            return None
        columns = map(self.columns.__getitem__, names)
        if kind in ("MI", "PL", "FR") and lengths == {3}:
            return list(zip(columns, repeat(None)))
        if kind not in ("LO", "UP", "FX") or lengths != {4}:
            return None
        texts, known = list(map(itemgetter(3), lines)), self.source.known_numbers
        if not self.are_finite(texts) or (kind == "UP" and min(map(known.__getitem__, set(texts))) < 0):
            return None
        return list(zip(columns, map(known.__getitem__, texts), strict=True))

    def are_finite(self, texts: Sequence[str]) -> bool:
        """Return whether the texts are numbers that every reader takes as finite bounds."""
        try:
            values = [ZERO, *self.source.all_numbers(set(texts))]
        except InputError:
            return False
        is_small = min(values) > -INFINITE_FOR_OTHERS and max(values) < INFINITE_FOR_OTHERS
        return self.source.default_infinity and is_small

    def _joins_first_set(self, section: str, names: Iterable[str]) -> bool:
        name, *others = set(names)
        if others or name[0] == "*" or self.first_sets.setdefault(section, name) != name:
            return False
        self.last_sets[section] = name
        return True
