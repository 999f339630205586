"""Look for a first point by diving: round one column after another, and solve again, with no proof."""

import math

import numpy as np

from exactlp.integer.relaxation import Relaxation
from exactlp.integer.tuning import TUNING
from exactlp.methods.auto.highs.tables import Floats


def dive(lp: Relaxation, cutoff: float) -> Floats | None:
    """A point that seems integral, from the solved LP, or None. The LP gets its bounds and its basis back."""
    lower, upper, basis = lp.lower.copy(), lp.upper.copy(), lp.save_basis()
    end = 2 * lp.effort.seconds + TUNING.turn_seconds
    try:
        while lp.effort.seconds < end:
            x, _ = lp.point_and_duals()
            fractions = np.where(lp.is_integer & (np.abs(x - np.rint(x)) > TUNING.integrality), x % 1, 0)
            if not fractions.any():
                return x if np.isfinite(x).all() else None
            # Rounding up settles most in covering and partitioning rows, and keeps fixed charges feasible.
            j = int(fractions.argmax())
            before, lp.lower[j] = lp.lower[j], math.ceil(x[j])
            if lp.solve(cutoff) != "optimal":
                lp.lower[j], lp.upper[j] = before, math.floor(x[j])
                if lp.solve(cutoff) != "optimal":
                    break
        return None
    finally:
        lp.lower, lp.upper = lower, upper
        lp.restore_basis(basis)
