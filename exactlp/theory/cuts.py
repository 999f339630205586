"""Whether one ellipsoid is the update of another, to within the method's rounding.

A cut of depth α along the row a, with w = aᵀQa, gives x − τ·Qa/√w and δ(Q − σ·QaaᵀQ/w). The method enlarges
that matrix by 1 + 4ε, and rounds both to a grid which is at most ε/4n times the shortest axis.
"""

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import isqrt, mpq

from exactlp.base.rationals import ONE, ZERO, magnitude
from exactlp.linalg.dense import dot
from exactlp.linalg.rounding import on_grid, round_down, sqrt_up
from exactlp.methods.protocol import Point
from exactlp.theory import constants
from exactlp.theory.containment import ExactEllipsoid

DEEPEST = mpq(7, 8)
_DEPTH_BITS = 8  # The depth is rounded down to a multiple of 2^-8.
_GRID_STEPS = 3  # Rounding moves an entry by less than two steps of the grid.


class Cut(NamedTuple):
    """A cut of the ellipsoid `old` along the row `a`, which its centre passes by `excess`.

    `along` is Qa, and `w` is aᵀQa.
    """

    old: ExactEllipsoid
    a: Point
    excess: mpq
    along: list[mpq]
    w: mpq

    @classmethod
    def of(cls, old: ExactEllipsoid, a: Point, excess: mpq) -> "Cut":
        along = [dot(a, row) for row in old.Q]
        return cls(old, a, excess, along, dot(a, along))

    @property
    def leaves_nothing(self) -> bool:
        return self.excess**2 >= self.w

    def _depth_of(self, new: ExactEllipsoid, root: mpq) -> mpq:
        """Return the depth that the centre's move shows, since τ = (1 + nα)/(n + 1). `root` is √w."""
        n = len(self.a)
        return ((n + 1) * (dot(self.a, self.old.x) - dot(self.a, new.x)) / root - 1) / n

    def exactly_to(self, new: ExactEllipsoid, trace: mpq) -> mpq | None:
        """Do as `rounded_to` does, where `new` must have the formulas' own values."""
        root = mpq(isqrt(self.w.numerator), isqrt(self.w.denominator))
        if root * root != self.w or self.leaves_nothing:
            return None
        true_depth = min(self.excess / root, DEEPEST)
        depth = true_depth if true_depth.denominator <= 1 << _DEPTH_BITS else on_grid(true_depth, _DEPTH_BITS)
        return None if any(self._errors(new, depth, root, ONE)) else self._next_trace(trace, depth)

    def rounded_to(self, new: ExactEllipsoid, epsilon: mpq, trace: mpq, doubt: mpq) -> mpq | None:
        """Return the trace of the next Q⁻¹ if `new` is the rounded update, and otherwise None.

        `trace` is that of this Q⁻¹, before any enlargement. Its inverse square root is below every axis, and
        so gives the grid. The method measures the excess on its grid, and may find the depth `doubt` less.
        """
        n, root = len(self.a), sqrt_up(self.w, 64)
        depth = on_grid(self._depth_of(new, root) + mpq(1, 2 << _DEPTH_BITS), _DEPTH_BITS)
        least = on_grid(min(self.excess / root - doubt, DEEPEST), _DEPTH_BITS)
        if not max(least, ZERO) <= depth <= DEEPEST or depth**2 * self.w > self.excess**2:
            return None
        if self.excess >= (1 + doubt) * root:
            return None
        trace = self._next_trace(trace, depth)
        squared_grid = (epsilon / (4 * n)) ** 2 / trace
        longest = max(self.old.Q[i][i] for i in range(n))
        root = sqrt_up(self.w, 16 + magnitude(longest / squared_grid) // 2)
        centre, matrix = self._errors(new, depth, root, 1 + 4 * epsilon)
        is_close = (centre / _GRID_STEPS) ** 2 <= squared_grid and matrix / _GRID_STEPS <= squared_grid
        return trace if is_close else None

    def _next_trace(self, trace: mpq, depth: mpq) -> mpq:
        """Update the trace of Q⁻¹, by Sherman and Morrison's formula."""
        _, sigma, delta = _coefficients(len(self.a), depth)
        return round_down((trace + sigma / (1 - sigma) * dot(self.a, self.a) / self.w) / delta, 64)

    def _errors(self, new: ExactEllipsoid, depth: mpq, root: mpq, enlargement: mpq) -> tuple[mpq, mpq]:
        """Return the largest differences of the centre and of the matrix from those of the update."""
        tau, sigma, delta = _coefficients(len(self.a), depth)
        pull, keep = tau / root, enlargement * delta
        centre = _largest_difference(new.x, ONE, self.old.x, pull, self.along)
        rows = zip(new.Q, self.old.Q, self.along, strict=True)
        weight = keep * sigma / self.w
        return centre, max(
            _largest_difference(after[: i + 1], keep, before, weight * g, self.along)
            for i, (after, before, g) in enumerate(rows)
        )


def _largest_difference(new: Point, keep: mpq, old: Point, weight: mpq, along: Sequence[mpq]) -> mpq:
    """Return the largest entry of |new − (keep·old − weight·along)|, over the length of `new`."""
    return max(abs(a - keep * b + weight * g) for a, b, g in zip(new, old, along, strict=False))


def _coefficients(n: int, depth: mpq) -> tuple[mpq, mpq, mpq]:
    """Return τ, σ and δ. In one dimension the interval is cut directly."""
    if n == 1:
        return (1 + depth) / 2, ZERO, ((1 - depth) / 2) ** 2
    return constants.cut_coefficients(n, depth)
