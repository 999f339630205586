"""Hold an integer column at one of its bounds and propagate the rows exactly, with the steps that prove it.

Savelsbergh, "Preprocessing and probing techniques for mixed integer programming problems", has the method.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterable
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.integer.proof import bound_text, plain
from exactlp.integer.relaxation import Relaxation
from exactlp.integer.tuning import TUNING

LOWER, UPPER = 0, 1
End = tuple[int, int]  # a column or a row of the LP, and LOWER or UPPER

_GRID = 10**4  # A continuous column's new bound is a multiple of 1/_GRID away from its other one.


class _Side(NamedTuple):
    """A row as Σ a·x ≤ b, whose least value is `slack` below b. `multiplier` spells it in a step.

    Each of the `terms` has the range of a·x, the column and a. The widest come first.
    """

    multiplier: str
    slack: Any
    terms: list[tuple[Any, int, int]]


class _Change(NamedTuple):
    """A new bound that follows from a side, once the first `causes` changes to narrow that side are made."""

    end: End
    value: Any
    side: End
    causes: int


class Probe:
    """What follows if a column is `at` one end: the tighter `bounds`, or that this `is_infeasible`."""

    def __init__(self, prober: "Prober", at: End) -> None:
        self._prober, self.at, self.work = prober, at, 0
        self.bounds: dict[End, Any] = {}
        self._changes: list[_Change] = []
        self._latest_change: dict[End, int] = {}
        # These are by side: the changes that have narrowed it, and the slack that they leave.
        self._causes: dict[End, list[int]] = defaultdict(list)
        self._slacks: dict[End, Any] = {}
        self._queue = deque[End]()
        self._broken: End | None = None
        j, end = at
        self._change((j, 1 - end), prober.bounds[j][end], reason=(-1, 0))
        while self._queue and self._broken is None and self.work < TUNING.probe_entries:
            self._propagate(self._queue.popleft())

    @property
    def is_infeasible(self) -> bool:
        return self._broken is not None

    def _bound(self, j: int, end: int) -> Any:
        return self.bounds.get((j, end), self._prober.bounds[j][end])

    def _change(self, end: End, value: Any, reason: End) -> None:
        old, number = self._bound(*end), len(self._changes)
        self._changes.append(_Change(end, value, reason, len(self._causes[reason])))
        self.bounds[end], self._latest_change[end] = value, number
        for key, size, side in self._prober.sides_using(end):
            self.work += 1
            slack = self._slacks[key] = self._slacks.get(key, side.slack) - size * abs(value - old)
            self._causes[key].append(number)
            if slack < 0:
                self._broken = key
            elif slack < side.terms[0][0] and key not in self._queue:
                self._queue.append(key)

    def _propagate(self, key: End) -> None:
        slack = self._slacks[key]
        for reach, j, a in self._prober.side(key).terms:
            self.work += 1
            if reach <= slack or self._broken:
                return
            near = LOWER if a > 0 else UPPER
            start, far = self._bound(j, near), self._bound(j, 1 - near)
            if self._prober.is_integer[j]:
                room, percent = slack // abs(a), 100
            else:
                room, percent = mpq(-(-slack * _GRID // abs(a)), _GRID), 100 - TUNING.least_tightening_percent
            if far is None or 100 * room < percent * abs(far - start):
                self._change((j, 1 - near), start + room if a > 0 else start - room, key)

    def steps(self, wanted: Iterable[End]) -> list[str]:
        """A split whose first side has the column at its end, and the steps that close that side.

        Unless the probe is infeasible, the goal has to follow there from the `wanted` bounds. The changes
        that those do not rest on are left out.
        """
        needed = set(
            self._causes[self._broken] if self._broken else map(self._latest_change.__getitem__, wanted)
        )
        for number in range(max(needed), 0, -1):
            if number in needed:
                change = self._changes[number]
                needed.update(self._causes[change.side][: change.causes])
        steps, side = [f"split {self._spelled(self._changes[0])}"], self._prober.side
        changes = (self._changes[number] for number in sorted(needed - {0}))
        for (key, _), group in groupby(changes, lambda change: (change.side, change.causes)):
            steps.append(f"fix 0 {side(key).multiplier} gives {' '.join(map(self._spelled, group))}")
        return [*steps, f"leaf 0 {side(self._broken).multiplier}" if self._broken else "leaf 1"]

    def _spelled(self, change: _Change) -> str:
        j, end = change.end
        return bound_text(self._prober.lp.column_names[j], 1 if end == LOWER else -1, change.value)


class Prober:
    """The probes of an LP's rows without its cuts. Each side and each probe is made when first needed."""

    def __init__(self, lp: Relaxation) -> None:
        self.lp, self.is_integer = lp, lp.is_integer.tolist()
        self.bounds = [(plain(lower), plain(upper)) for lower, upper in lp.exact_bounds]
        columns = lp.entry_columns[: lp.starts[lp.first_cut]]
        self._entries = np.argsort(columns, kind="stable")
        self._firsts = np.searchsorted(columns[self._entries], np.arange(lp.n + 1)).tolist()
        self._sides: dict[End, _Side | None] = {}
        self._users: dict[End, list[tuple[End, int, _Side]]] = {}
        self._probes: dict[End, Probe] = {}

    def probe(self, at: End) -> Probe:
        if at not in self._probes:
            self._probes[at] = Probe(self, at)
            self.lp.effort.add_separation(0.2 + self._probes[at].work / 100)
        return self._probes[at]

    def side(self, key: End) -> _Side:
        """A side that `sides_using` has given."""
        side = self._sides[key]
        assert side is not None
        return side

    def sides_using(self, end: End) -> list[tuple[End, int, _Side]]:
        """The sides whose least value uses this end of a column, each with the size of its coefficient."""
        if end not in self._users:
            lp, (j, which), users = self.lp, end, []
            entries = self._entries[self._firsts[j] : self._firsts[j + 1]]
            rows = lp.entry_rows[entries]
            for i, place in zip(rows.tolist(), (entries - lp.starts[rows]).tolist(), strict=True):
                a = lp.rows[i].coefficients[place]
                key = i, UPPER if (a > 0) == (which == LOWER) else LOWER
                if key not in self._sides:
                    self._sides[key] = self._new_side(*key)
                if a and (side := self._sides[key]):
                    users.append((key, abs(a), side))
            self._users[end] = users
        return self._users[end]

    def _new_side(self, i: int, end: int) -> _Side | None:
        """None if the row lacks this end, has no least value on this side, or is too long."""
        row, sign = self.lp.rows[i], 1 if end == UPPER else -1
        limit = row.upper if end == UPPER else row.lower
        if limit is None or len(row.coefficients) > TUNING.probe_entries:
            return None
        self.lp.effort.add_separation(len(row.coefficients) / 200)
        slack, terms = sign * plain(limit), []
        for j, a in zip(row.columns.tolist(), row.coefficients, strict=True):
            lower, upper = self.bounds[j]
            if (least := lower if sign * a > 0 else upper) is None:
                return None
            slack -= sign * a * least
            reach = math.inf if lower is None or upper is None else abs(a) * (upper - lower)
            terms.append((reach, j, sign * a))
        return _Side(f"{row.name}:{-sign}", slack, sorted(terms, reverse=True)) if slack >= 0 else None
