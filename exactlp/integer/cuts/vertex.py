"""What a separator starts from, and what it gives."""

from typing import NamedTuple, Protocol

import numpy as np

from exactlp.integer.proof import Proof
from exactlp.integer.relaxation import Form, Relaxation
from exactlp.methods.auto.highs.tables import Flags, Floats


class Vertex:
    """The LP's optimum, with each variable's value and how it is measured from its nearer bound.

    `units` has the size of a whole step of each integer variable, and 0 for the others.
    """

    def __init__(self, lp: Relaxation, x: Floats) -> None:
        self.lp, self.x, self.values = lp, x, np.append(x, lp.activities(x))
        # A continuous column's bound that only presolve has found makes weak cuts, unless it is tight.
        below, above = self.values - lp.lower, lp.upper - self.values
        for distances, is_implied in zip((below, above), lp.has_implied_bound, strict=True):
            distances[: lp.n][is_implied] *= 1e6
        self.from_upper: Flags = above < below
        self.ends: Floats = np.choose(self.from_upper, (lp.lower, lp.upper))
        self.distances: Floats = np.maximum(
            0, np.where(self.from_upper, lp.upper - self.values, self.values - lp.lower)
        )
        is_whole = [row.integral and row.exponent < 3 and row.constant.denominator == 1 for row in lp.rows]
        units = np.append(lp.is_integer, np.where(is_whole, 10.0**-lp.exponents, 0))
        self.units: Floats = units * (lp.lower < lp.upper)


class Cut(NamedTuple):
    """A row of the LP, the steps that prove it, and the names of the rows that those use."""

    form: Form
    steps: list[str]
    uses: list[int]


class Candidate(Protocol):
    """A cut in floats: its coefficients by column, and its efficacy, or distance from the vertex."""

    @property
    def efficacy(self) -> float: ...

    @property
    def coefficients(self) -> Floats: ...

    def proven(self, proof: Proof) -> Cut | None:
        """The cut in whole numbers with its proof, or None if it cannot be made exact."""
