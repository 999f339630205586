"""Reliability branching, after Achterberg, Koch and Martin, "Branching rules revisited"."""

import math
from typing import NamedTuple

import numpy as np

from exactlp.integer.relaxation import Relaxation
from exactlp.integer.tuning import TUNING
from exactlp.methods.auto.highs.tables import Floats, Indices

DOWN, UP = 0, 1


class Branch(NamedTuple):
    """A split of an LP's variable into ≤ `floor` and ≥ `floor` + 1, which starts with the side `first`.

    `fraction` is how far the LP's point is above the floor, or None if the sides' gains are not to be learnt.
    """

    variable: int
    floor: int
    first: int
    fraction: float | None = None


class Pseudocosts:
    """For each column and side, the objective's mean gain for each unit that a branch has moved it."""

    def __init__(self, lp: Relaxation) -> None:
        self._lp, self._sums, self._counts = lp, np.zeros((2, lp.n)), np.zeros((2, lp.n))
        self._sum, self._count = 1e-6, 1

    def learn(self, j: int, side: int, fraction: float, gain: float) -> None:
        rate = max(gain, 0) / (1 - fraction if side == UP else fraction)
        if math.isfinite(rate):
            self._sums[side, j] += rate
            self._counts[side, j] += 1
            self._sum, self._count = self._sum + rate, self._count + 1

    def choose(self, x: Floats, candidates: Indices, value: float, cutoff: float) -> Branch:
        """Choose among the fractional columns. Those with too few observations are tried by a few pivots."""
        fractions, counts = x[candidates] - np.floor(x[candidates]), self._counts[:, candidates]
        mean = self._sum / self._count
        rates = np.where(counts > 0, self._sums[:, candidates] / np.maximum(counts, 1), mean)
        least = 1e-4 * mean
        gains = np.maximum(rates * (fractions, 1 - fractions), least)
        scores = gains[DOWN] * gains[UP]
        is_unreliable = counts.min(axis=0) < TUNING.reliable_after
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
                        return Branch(j, math.floor(x[j]), side)
                    gains[side, k] = max(reached - value, least)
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
