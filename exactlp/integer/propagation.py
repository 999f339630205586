"""Tighten the bounds of a node's integer columns, by its rows and by reduced costs."""

import numpy as np

from exactlp.integer.proof import Combination, Proof
from exactlp.integer.relaxation import Relaxation
from exactlp.integer.safe_bounds import Rounded
from exactlp.integer.tuning import TUNING
from exactlp.methods.auto.highs.tables import Flags, Floats, Indices

_FAR = 1e30  # stands for a missing bound, since ∞ − ∞ is no number
_ERROR = 1e-12  # a generous relative error of a sum of doubles


def _fix(
    proof: Proof, lp: Relaxation, combination: Combination, columns: Indices, rises: Flags, room: Floats
) -> bool:
    """Keep each column within `room` of the end that the combination uses: the lower one where it `rises`."""
    values = np.where(rises, lp.lower[columns] + room, lp.upper[columns] - room)
    each = zip(lp.names[columns].tolist(), rises.tolist(), values.astype(np.int64).tolist(), strict=True)
    bounds = " ".join([f"{name}{'<=' if is_upper else '>='}{value}" for name, is_upper, value in each])
    if not proof.attempt(f"fix {combination} gives {bounds}"):
        return False
    lp.upper[columns[rises]], lp.lower[columns[~rises]] = values[rises], values[~rises]
    return True


def fix_by_reduced_costs(proof: Proof, lp: Relaxation, rounded: Rounded, cutoff: float, least: int) -> int:
    """Bound the columns that would take the objective past the cutoff, if there are `least` of them."""
    n, sizes = lp.n, np.abs(rounded.reduced)
    room = np.floor((cutoff - rounded.bound + TUNING.tie * (1 + abs(cutoff))) / sizes + TUNING.integrality)
    is_tighter = (room < lp.upper[:n] - lp.lower[:n]) & (room >= 0) & (room < TUNING.largest_derived_bound)
    columns = (lp.is_integer & is_tighter).nonzero()[0]
    if len(columns) < max(1, least):
        return 0
    return len(columns) * _fix(
        proof, lp, rounded.spelled(lp), columns, rounded.reduced[columns] > 0, room[columns]
    )


class Propagator:
    """Propagation over the first `count` rows of the LP. Each finite side is held as Σ a·x ≤ limit."""

    def __init__(self, lp: Relaxation, count: int) -> None:
        n, self._lp = lp.n, lp
        has_integers = np.bincount(lp.entry_rows, lp.is_integer[lp.entry_columns], len(lp.rows))[:count] > 0
        upper, lower = (
            (has_integers & np.isfinite(ends[n : n + count])).nonzero()[0] for ends in (lp.upper, lp.lower)
        )
        rows, self._signs = np.append(upper, lower), np.repeat([1, -1], [len(upper), len(lower)])
        self._names, self._limits = lp.names[n + rows], np.append(lp.upper[n + upper], -lp.lower[n + lower])
        lengths = np.diff(lp.starts)[rows]
        self._starts = np.cumsum(np.append(0, lengths))
        entries = np.repeat(lp.starts[rows] - self._starts[:-1], lengths) + np.arange(self._starts[-1])
        self._columns, self._values = (
            lp.entry_columns[entries],
            lp.values[entries] * np.repeat(self._signs, lengths),
        )
        self._ends = self._columns + n * (
            self._values < 0
        )  # The place of each term's least end, in both bounds.
        self._reach = np.abs(self._values) * lp.is_integer[self._columns]
        self._calls = self._successes = 0

    def run(self, proof: Proof) -> bool:
        """Propagate the present node, and return whether that has closed it. It runs as often as it pays."""
        self._calls += 1
        if not len(self._limits) or (self._calls > 50 + 10 * self._successes and self._calls % 16):
            return False
        for done in range(TUNING.propagation_rounds):
            slacks, is_active = self._slacks()
            for side in (slacks < 0).nonzero()[0][:1].tolist():
                if proof.attempt(f"leaf {self._combination(side)}"):
                    self._successes += 1
                    return True
            if not sum(self._tighten(proof, side) for side in is_active.nonzero()[0].tolist()):
                break
            self._successes += not done
        return False

    def _slacks(self) -> tuple[Floats, Flags]:
        """Each side's slack at its least value, and whether an integer column can take up more."""
        lp, firsts = self._lp, self._starts[:-1]
        lower, upper = np.maximum(lp.lower[: lp.n], -_FAR), np.minimum(lp.upper[: lp.n], _FAR)
        terms = self._values * np.concatenate((lower, upper))[self._ends]
        slacks = self._limits - np.add.reduceat(terms, firsts)
        slacks += TUNING.integrality * 1e-3 * (1 + np.abs(self._limits))
        widest = np.maximum.reduceat(self._reach * (upper - lower)[self._columns], firsts)
        return slacks, (widest > slacks) & (slacks < TUNING.largest_plain_bound)

    def _combination(self, side: int) -> Combination:
        return Combination("0", f" {self._names[side]}:{-self._signs[side]}")

    def _tighten(self, proof: Proof, side: int) -> bool:
        """The slack is found anew, since earlier sides have changed bounds. So no two bounds ever cross."""
        lp, part = self._lp, slice(self._starts[side], self._starts[side + 1])
        columns, values = self._columns[part], self._values[part]
        lower, upper, rises = lp.lower[columns], lp.upper[columns], values > 0
        terms = values * np.where(rises, lower, upper)
        slack = self._limits[side] - terms.sum() + _ERROR * np.abs(terms).sum()
        room = np.floor(slack / self._reach[part] + TUNING.integrality)
        chosen = (room < upper - lower) & (room < TUNING.largest_derived_bound)
        if not (slack >= 0 and chosen.any()):
            return bool(slack < 0)
        return _fix(proof, lp, self._combination(side), columns[chosen], rises[chosen], room[chosen])
