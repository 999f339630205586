"""Tighten the bounds of a node's integer columns, by its rows and by reduced costs."""

from collections import defaultdict

import numpy as np

from exactlp.integer.proof import Combination, Proof
from exactlp.integer.relaxation import Relaxation
from exactlp.integer.safe_bounds import Rounded
from exactlp.integer.tuning import TUNING
from exactlp.methods.auto.highs.tables import Flags, Floats, Indices

_FAR = 1e30  # stands for a missing bound, since ∞ − ∞ is no number


def _fix(
    proof: Proof, lp: Relaxation, combination: Combination, changes: list[tuple[int, bool, float]]
) -> bool:
    """Prove and make changes of bounds: each is a column, whether it is the upper bound, and its value."""
    names = lp.column_names
    bounds = " ".join([f"{names[j]}{'<=' if is_upper else '>='}{int(end)}" for j, is_upper, end in changes])
    if not proof.propose(f"fix {combination} gives {bounds}"):
        return False
    for j, is_upper, end in changes:
        (lp.upper if is_upper else lp.lower)[j] = end
    return True


def _changes(lp: Relaxation, columns: Indices, rises: Flags, room: Floats) -> list[tuple[int, bool, float]]:
    """Keep each column within `room` of the end that a combination uses: the lower one where it `rises`."""
    ends = np.where(rises, lp.lower[columns] + room, lp.upper[columns] - room)
    return list(zip(columns.tolist(), rises.tolist(), ends.tolist(), strict=True))


def room_by_reduced_costs(rounded: Rounded, cutoff: float) -> Floats:
    """How far each column can move from its cheaper end, in whole steps, before the cutoff is passed."""
    margin = cutoff - rounded.bound + TUNING.tie * (1 + abs(cutoff))
    return np.asarray(np.floor(margin / np.abs(rounded.reduced) + TUNING.integrality))


def fix_by_reduced_costs(
    proof: Proof, lp: Relaxation, rounded: Rounded, cutoff: float, combination: Combination
) -> None:
    """Bound the integer columns that would pass the cutoff. `combination` spells the rounded duals."""
    room = room_by_reduced_costs(rounded, cutoff)
    is_tighter = (room < (lp.upper - lp.lower)[: lp.n]) & (room >= 0) & (room < TUNING.largest_derived_bound)
    if len(columns := (lp.is_integer & is_tighter).nonzero()[0]):
        _fix(proof, lp, combination, _changes(lp, columns, rounded.reduced[columns] > 0, room[columns]))


class Propagator:
    """Propagation over the LP's rows, without its cuts. Each finite side is held as Σ a·x ≤ limit."""

    def __init__(self, lp: Relaxation) -> None:
        n, count, self._lp = lp.n, lp.first_cut, lp
        has_integers = np.bincount(lp.entry_rows, lp.is_integer[lp.entry_columns], len(lp.rows))[:count] > 0
        upper = (has_integers & np.isfinite(lp.upper[n : n + count])).nonzero()[0]
        lower = (has_integers & np.isfinite(lp.lower[n : n + count])).nonzero()[0]
        rows, signs = np.append(upper, lower), np.repeat([1, -1], [len(upper), len(lower)])
        terms = zip(lp.names[n + rows].tolist(), signs.tolist(), strict=True)
        self._combinations = [Combination("0", f" {name}:{-sign}") for name, sign in terms]
        limits = np.append(lp.upper[n + upper], -lp.lower[n + lower])
        self._limits = limits + TUNING.tie * (1 + np.abs(limits))
        lengths = np.diff(lp.starts)[rows]
        self._firsts, self._sides = np.cumsum(lengths) - lengths, np.repeat(np.arange(len(rows)), lengths)
        entries = np.repeat(lp.starts[rows] - self._firsts, lengths) + np.arange(lengths.sum())
        self._columns, self._values = lp.entry_columns[entries], lp.values[entries] * signs[self._sides]
        # The place of each term's least end, among the lower bounds followed by the upper ones.
        self._ends = self._columns + n * (self._values < 0)
        self._reach = np.abs(self._values) * lp.is_integer[self._columns]
        self._calls = self._successes = 0

    def run(self, proof: Proof) -> bool:
        """Propagate the present node, and return whether that has closed it. It runs as often as it pays."""
        self._calls += 1
        is_idle = self._calls > TUNING.calls_a_success * (5 + self._successes)
        if not len(self._limits) or (is_idle and self._calls % 16):
            return False
        lp = self._lp
        for _ in range(TUNING.propagation_rounds):
            lower, upper = np.maximum(lp.lower[: lp.n], -_FAR), np.minimum(lp.upper[: lp.n], _FAR)
            terms = self._values * np.concatenate((lower, upper))[self._ends]
            slacks = self._limits - np.add.reduceat(terms, self._firsts)
            if slacks[side := int(slacks.argmin())] < 0:
                self._successes += 1
                return proof.propose(f"leaf {self._combinations[side]}")
            entries = (self._reach * (upper - lower)[self._columns] > slacks[self._sides]).nonzero()[0]
            if not (len(entries) and self._tighten(proof, entries, slacks)):
                break
        return False

    def _tighten(self, proof: Proof, entries: Indices, slacks: Floats) -> bool:
        """Bound the columns of these entries. Each changes once a round, so that its bounds never cross."""
        entries = entries[np.bincount(self._sides[entries])[self._sides[entries]] <= TUNING.most_propagated]
        lp, sides = self._lp, self._sides[entries]
        room = np.floor(slacks[sides] / self._reach[entries] + TUNING.integrality)
        changes, seen = defaultdict(list), set()
        found = _changes(lp, self._columns[entries], self._values[entries] > 0, room)
        for side, (j, is_upper, end) in zip(sides.tolist(), found, strict=True):
            is_new = end < lp.upper[j] if is_upper else end > lp.lower[j]
            if is_new and j not in seen and abs(end) < TUNING.largest_derived_bound:
                seen.add(j)
                changes[side].append((j, is_upper, end))
        return sum(_fix(proof, lp, self._combinations[side], own) for side, own in changes.items()) > 0
