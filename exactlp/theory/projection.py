"""Verify that a step follows the projected cost, without projecting exactly.

Let D = diag(x), and let p be the projection of Dc onto the null space of AD. For any y, r = D(c − Aᵀy) is p
plus a vector orthogonal to that null space. A step between two feasible points, scaled by D⁻¹, lies in it.
So the step is at least as close to a multiple of p as to the same multiple of r, and y may be a mere guess.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import mul

from gmpy2 import mpq, mpz

from exactlp.base.rationals import ONE, ZERO, magnitude
from exactlp.linalg.dense import project_exactly
from exactlp.linalg.least_squares import LeastSquares
from exactlp.linalg.lu import Sparse
from exactlp.linalg.rounding import fixed_point, round_down, round_up
from exactlp.linalg.sparse import Equations
from exactlp.methods.protocol import Point

# The methods round each coordinate, and each projection, to within 2^-48. These errors add up to less than:
STEP_ERROR = mpq(1, 2**42)
BITS = 96  # to which the replay cuts its own numbers
_FIRST_GUESS_BITS, _MOST_GUESS_BITS = 192, 1 << 14


def ratios(old: Point, new: Point) -> list[mpq]:
    """Return new/old in each coordinate, cut to `BITS` bits."""
    return [round_down(after / before, BITS) for before, after in zip(old, new, strict=True)]


def centred(values: Sequence[mpq]) -> list[mpq]:
    """Return the values less their mean."""
    mean = sum(values, ZERO) / len(values)
    return [value - mean for value in values]


class ProjectedCost:
    """The projections of the cost c for the sparse `rows` of A.

    For Karmarkar's method they are `on_simplex`: projected onto Σy = 0 as well, which takes off the mean.
    """

    def __init__(self, rows: Sequence[Sparse], c: Point, on_simplex: bool) -> None:
        self._rows, self._c, self._on_simplex, self._bits = rows, c, on_simplex, _FIRST_GUESS_BITS

    @cached_property
    def _independent(self) -> list[Sparse]:
        return list(Equations(self._rows, range(len(self._c))).independent.values())

    @cached_property
    def _least_squares(self) -> LeastSquares:
        return LeastSquares(self._independent, len(self._c))

    def exact(self, x: Point) -> list[mpq]:
        """Return the projection at the positive point x, by dense exact work."""
        rows = [[row.get(j, ZERO) * value for j, value in enumerate(x)] for row in self._independent]
        return self._residual(x, project_exactly(rows, list(map(mul, x, self._c)))[1])

    def error(self, x: Point, step: Sequence[mpq]) -> mpq:
        """Return how far a `step` of the null space at x is from a multiple t ≥ 0 of the projection.

        That is the mean square of the difference, over ‖step‖² if that is more than 1. A result within
        STEP_ERROR² is an upper bound, and any other is the distance itself.
        """
        error, first_bits = ONE, self._bits
        for residual in self._residuals(x):
            if (error := _distance(step, residual)) <= STEP_ERROR**2:
                return error
        self._bits = first_bits
        return error

    def _residuals(self, x: Point) -> Iterator[list[mpq]]:
        """Yield ever better guesses of the projection, and in the end the projection itself."""
        for _ in range(5):
            yield self._residual(x, self._least_squares.duals(x, self._c, self._bits))
            self._bits = min(2 * self._bits, _MOST_GUESS_BITS)
        yield self.exact(x)

    def _residual(self, x: Point, y: Sequence[mpq]) -> list[mpq]:
        reduced = list(self._c)
        for row, weight in zip(self._independent, y, strict=True):
            for j, a in row.items():
                reduced[j] -= weight * a
        scaled = list(map(mul, x, reduced))
        return centred(scaled) if self._on_simplex else scaled


def _distance(step: Sequence[mpq], direction: Sequence[mpq]) -> mpq:
    """Return the error that `ProjectedCost.error` describes, for this direction, in fixed point."""
    size = max(map(magnitude, filter(None, direction)), default=0)
    u, r = [fixed_point(value, BITS) for value in step], [fixed_point(v, BITS - size) for v in direction]
    uu, ur, rr = (sum(map(mul, left, right), mpz(0)) for left, right in ((u, u), (u, r), (r, r)))
    square = uu - mpq(ur * ur, rr) if ur > 0 else mpq(uu)
    return round_up(square / (len(u) * max(uu, 1 << 2 * BITS)), 32)
