"""What the sections of an MPS file have given so far, and how a run of ordinary lines is added at once.

Each `add_` method takes all of its lines, or else changes nothing and returns False. Then they are read one
by one, which is the only way that knows comments, dialects, warnings and errors.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import chain, compress, repeat
from operator import itemgetter, setitem

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import INFINITE_FOR_OTHERS
from exactlp.formats.models.source import Source

Lines = Sequence[list[str]]

# For each type of bound, what it does to the lower and the upper one: "v" is its value, "-" leaves it alone.
BOUND_TYPES = {
    "LO": "v-", "UP": "-v", "FX": "vv", "MI": "∞-", "PL": "-∞", "FR": "∞∞",
    "BV": "01", "LI": "v-", "UI": "-v",
}  # fmt: skip


class RepeatedEntry(Exception):
    """Some line has replaced an entry. Reading the file line by line tells which."""


class Tables:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.objective: str | None = None
        self.kinds: dict[str, str] = {}
        self.entries: dict[str, dict[int, mpq]] = {}
        self.columns: dict[str, int] = {}
        self.sides: dict[str, mpq | None] = {}
        self.lower: dict[int, mpq | None] = {}
        self.upper: dict[int, mpq | None] = {}
        self.first_sets: dict[str, str] = {}
        self.last_sets: dict[str, str] = {}
        self.last_column: str | None = None
        self.in_integers = False

    def add_rows(self, lines: Lines) -> bool:
        if set(map(len, lines)) != {2}:
            return False
        kinds = dict(map(itemgetter(1, 0), lines))
        is_new = len(kinds) == len(lines) and self.kinds.keys().isdisjoint(kinds)
        if not (is_new and set(kinds.values()) <= set("NLGE")):
            return False
        self.kinds |= kinds
        self.entries |= {name: {} for name in kinds}
        if self.objective is None:
            self.objective = next((name for name, kind in kinds.items() if kind == "N"), None)
        return True

    def add_columns(self, lines: Lines) -> bool:
        if self.in_integers or (pairs := self._pairs(lines)) is None:
            return False
        names, rows, texts = pairs
        distinct = dict.fromkeys(names)
        used = set(rows)
        if not used <= self.entries.keys() or "\n*" in "\n" + "\n".join(distinct) or not self._learn(texts):
            return False
        columns, self.last_column = self.columns, lines[-1][0]
        indices = {name: columns.setdefault(name, len(columns)) for name in distinct}
        touched = list(map(self.entries.__getitem__, used))
        before = sum(map(len, touched))
        values = map(self.source.known_numbers.__getitem__, texts)
        deque(map(setitem, map(self.entries.__getitem__, rows), map(indices.__getitem__, names), values), 0)
        if sum(map(len, touched)) != before + len(rows):
            raise RepeatedEntry
        return True

    def add_sides(self, lines: Lines) -> bool:
        if (pairs := self._pairs(lines)) is None:
            return False
        sets, rows, texts = pairs
        is_new = len(set(rows)) == len(rows) and self.sides.keys().isdisjoint(rows)
        is_plain = is_new and set(map(self.kinds.get, rows)) <= {"L", "G", "E"} and self._are_finite(texts)
        if not (is_plain and self._joins_first_set("RHS", sets)):
            return False
        self.sides.update(zip(rows, map(self.source.known_numbers.__getitem__, texts), strict=True))
        return True

    def add_bounds(self, lines: Lines) -> bool:
        if not set(map(len, lines)) <= {3, 4}:
            return False
        kinds = list(map(itemgetter(0), lines))
        changes: list[tuple[dict[int, mpq | None], list[tuple[int, mpq | None]]]] = [
            (self.lower, []),
            (self.upper, []),
        ]
        for kind in set(kinds):
            if (bounds := self._bounds(kind, list(compress(lines, map(kind.__eq__, kinds))))) is None:
                return False
            for (_, added), effect in zip(changes, BOUND_TYPES[kind], strict=True):
                if effect != "-":
                    added += bounds
        if any(
            len(new := dict(added)) < len(added) or not ends.keys().isdisjoint(new) for ends, added in changes
        ):
            return False
        if not self._joins_first_set("BOUNDS", map(itemgetter(1), lines)):
            return False
        for ends, added in changes:
            ends.update(added)
        return True

    def _bounds(self, kind: str, lines: Lines) -> list[tuple[int, mpq | None]] | None:
        names, lengths = list(map(itemgetter(2), lines)), set(map(len, lines))
        if not all(map(self.columns.__contains__, names)):
            return None
        columns = map(self.columns.__getitem__, names)
        if kind in ("MI", "PL", "FR") and lengths == {3}:
            return list(zip(columns, repeat(None)))
        if kind not in ("LO", "UP", "FX") or lengths != {4}:
            return None
        texts, known = list(map(itemgetter(3), lines)), self.source.known_numbers
        if not self._are_finite(texts) or (kind == "UP" and min(map(known.__getitem__, set(texts))) < 0):
            return None
        return list(zip(columns, map(known.__getitem__, texts), strict=True))

    def _pairs(self, lines: Lines) -> tuple[list[str], list[str], list[str]] | None:
        """For each value: the name that starts its line, its row, and its text."""
        lengths = set(map(len, lines))
        if not lengths <= {3, 5}:
            return None
        if 5 in lengths:
            fields = list(
                chain.from_iterable(
                    [f if len(f) == 3 else (f[0], f[1], f[2], f[0], f[3], f[4]) for f in lines]
                )
            )
        else:
            fields = list(chain.from_iterable(lines))
        return fields[0::3], fields[1::3], fields[2::3]

    def _learn(self, texts: Iterable[str]) -> bool:
        try:
            for text in set(texts).difference(self.source.known_numbers):
                self.source.number(text, 0)
        except InputError:
            return False
        return True

    def _are_finite(self, texts: Sequence[str]) -> bool:
        if not (self.source.default_infinity and self._learn(texts)):
            return False
        values = list(map(self.source.known_numbers.__getitem__, set(texts)))
        return min(values) > -INFINITE_FOR_OTHERS and max(values) < INFINITE_FOR_OTHERS

    def _joins_first_set(self, section: str, names: Iterable[str]) -> bool:
        name, *others = set(names)
        if others or name[0] == "*" or self.first_sets.setdefault(section, name) != name:
            return False
        self.last_sets[section] = name
        return True
