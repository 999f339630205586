"""Reliability branching, after Achterberg, Koch and Martin, "Branching rules revisited"."""

import math
from typing import NamedTuple

import numpy as np

from exactlp.integer.relaxation import Relaxation
from exactlp.integer.tuning import TUNING
from exactlp.methods.auto.highs.tables import Floats, Indices

DOWN, UP = 0, 1
_SUM, _COUNT = 0, 1


class Branch(NamedTuple):
    """A split of an LP's variable into ≤ `floor` and ≥ `floor` + 1, which starts with the side `first`.

    `fraction` is how far the LP's point is above the floor, or None if the sides' gains are not to be learnt.
    It `is_fixing` if the first side is known to close at once.
    """

    variable: int
    floor: int
    first: int
    fraction: float | None = None
    is_fixing: bool = False


class Pseudocosts:
    """For each side and column, the objective's mean gain for each unit that a branch has moved it.

    `table` has the sums and the counts of those gains. Its last column has those of all the others together.
    """

    def __init__(self, lp: Relaxation) -> None:
        self._lp = lp
        self.table: Floats = np.zeros((2, 2, lp.n + 1))

    def inherit(self, old: "Pseudocosts") -> None:
        """Start from what a search on more columns has learnt."""
        places = np.append(np.searchsorted(old._lp.column_names, self._lp.column_names), -1).astype(int)
        self.table = old.table[:, :, places]
        self.table[_SUM] *= np.float64(10) ** (old._lp.objective.exponent - self._lp.objective.exponent)

    def learn(self, j: int, side: int, fraction: float, gain: float) -> None:
        rate, table = max(gain, 0) / (1 - fraction if side == UP else fraction), self.table
        if math.isfinite(rate):
            for column in (j, -1):
                table[_SUM, side, column] += rate
                table[_COUNT, side, column] += 1

    def choose(self, x: Floats, candidates: Indices, value: float, cutoff: float) -> Branch:
        """Choose among the fractional columns. Those with too few observations are tried by a few pivots."""
        fractions, (sums, counts) = x[candidates] % 1, self.table[:, :, candidates]
        (down, up), (downs, ups) = self.table[:, :, -1].tolist()
        mean = (down + up + 1e-6) / (downs + ups + 1)
        gains = (sums + 1e-3 * mean) / (counts + 1e-3) * (fractions, 1 - fractions) + 1e-4 * mean
        scores, is_unreliable = gains[DOWN] * gains[UP], counts.min(axis=0) < TUNING.reliable_after
        if len(candidates) > 1 and is_unreliable.any():
            order = np.argsort(-scores, kind="stable")
            scores[is_unreliable] = 0
            basis, misses = self._lp.save_basis(), 0
            for k in order[is_unreliable[order]][: TUNING.strong_candidates].tolist():
                j, fraction = int(candidates[k]), float(fractions[k])
                for side in (UP, DOWN):
                    reached = self._try(j, math.floor(x[j]), side, cutoff, value)
                    self.learn(j, side, fraction, min(reached, cutoff) - value)
                    if reached >= cutoff:  # That side closes at once, from the basis that HiGHS now holds.
                        return Branch(j, math.floor(x[j]), side, is_fixing=True)
                    gains[side, k] = max(reached - value, 0) + 1e-4 * mean
                    self._lp.restore_basis(basis)
                score = gains[DOWN, k] * gains[UP, k]
                misses, scores[k] = 0 if score > scores.max() else misses + 1, score
                if misses >= TUNING.strong_lookahead:
                    break
        k = int(scores.argmax())
        j = int(candidates[k])
        # With no point yet, going up tends to reach one sooner. Then the cheaper side may hold a better one.
        is_up = fractions[k] > 0.3 if cutoff == math.inf else gains[UP, k] <= gains[DOWN, k]
        return Branch(j, math.floor(x[j]), UP if is_up else DOWN, float(fractions[k]))

    def _try(self, j: int, floor: int, side: int, cutoff: float, value: float) -> float:
        """The objective that one side of a branch reaches within a few pivots."""
        lp = self._lp
        ends = lp.lower if side == UP else lp.upper
        before, ends[j] = ends[j], floor + side
        try:
            status = lp.solve(cutoff, TUNING.strong_pivots)
        finally:
            ends[j] = before
        return (
            math.inf if status in ("infeasible", "cut off") else value if status == "failed" else lp.value()
        )
