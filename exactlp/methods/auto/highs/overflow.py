"""Keep HiGHS from starting at a basis whose inverse outgrows doubles, as that of xᵢ = 2xᵢ₊₁ + 1 does.

Infinite values or duals make the dual simplex method of HiGHS 1.16 crash the process.
"""

from typing import Any

import highspy
import numpy as np

_MOST_GROWTH = 1e150  # The weights of steepest edge are squares.


def may_overflow(highs: Any) -> bool:
    """Whether HiGHS holds such a basis. One solve tells, and the next run reuses the factors."""
    side = np.sin(np.arange(1.0, highs.getNumRow() + 1))  # It is uneven, so that the growth cannot cancel.
    status, solved = highs.getBasisSolve(side)
    if status != highspy.HighsStatus.kOk and (basis := highs.getBasis()).valid:
        # `getBasicVariables` factors the basis, which is safe only if that has just been set.
        highs.setBasis(basis)
        highs.getBasicVariables()
        status, solved = highs.getBasisSolve(side)
    return status == highspy.HighsStatus.kOk and not np.abs(solved).max(initial=0) < _MOST_GROWTH
