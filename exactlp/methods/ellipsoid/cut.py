"""An ellipsoid in integers, and the rounded cut that provably keeps its feasible part.

An ellipsoid is {z : (z − x)ᵀQ⁻¹(z − x) ≤ 1}. A cut along the row a keeps the z with a·z ≤ a·x − α·√(aᵀQa),
where α in [0, 1) is its depth. The smallest ellipsoid around that part has

    x′ = x − τ·Qa/√(aᵀQa)         τ = (1 + nα)/(n + 1)
    Q′ = δ(Q − σ·QaaᵀQ/aᵀQa)      σ = 2τ/(1 + α),  δ = n²(1 − α²)/(n² − 1)

The root is irrational, so both are rounded to a grid, and Q′ is enlarged to make up for that, as in
Grötschel, Lovász and Schrijver, "Geometric Algorithms and Combinatorial Optimization". proofs/sandwich.py and
proofs/enlargement.py prove the margins.

A run from a radius of the user's is meant to be compared with a hand calculation. It takes the formulas' own
values for as long as they are short rationals, and after that it rounds far more finely.
"""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from gmpy2 import is_square, isqrt, mpq, mpz

from exactlp.base.rationals import ONE, ZERO, common_denominator, magnitude
from exactlp.linalg.packed import PackedSymmetric
from exactlp.linalg.rounding import ceil_log2, floor_scaled, round_up, shifted
from exactlp.methods.protocol import Matrix, Point

_DEPTH_STEPS, _DEEPEST = 256, mpq(7, 8)  # Near the depth 1, the precision that is needed explodes.
_SHORT_BITS = 64  # of a denominator that is kept exact
_BY_HAND_BITS = 32  # by which ε is smaller in a run from the user's radius


def tolerance(n: int) -> mpq:
    """Return ε. Rounding errs by at most ε in the new ellipsoid's norm, and Q′ is enlarged by 1 + 4ε."""
    return shifted(ONE, -12 - ceil_log2(n * (n + 1)))


def coefficients(n: int, depth: mpq) -> tuple[mpq, mpq, mpq]:
    """Return the τ, σ and δ of a cut of this depth. In one dimension the interval is cut directly."""
    tau = (1 + n * depth) / (n + 1)
    if n == 1:
        return tau, ZERO, (1 - tau) ** 2
    return tau, 2 * tau / (1 + depth), n * n * (1 - depth * depth) / (n * n - 1)


def squared_decay(n: int) -> mpq:
    """Return cₙ², the square of a central cut's volume ratio."""
    _, sigma, delta = coefficients(n, ZERO)
    return delta**n * (1 - sigma)


def _grid_bits(n: int, inverse_trace: mpq, epsilon: mpq) -> int:
    """Return the bits of a grid so fine that 4n/2^bits ≤ ε·(the shortest axis)."""
    return (magnitude(inverse_trace * (4 * n / epsilon) ** 2) + 2) // 2


class Ellipsoid(NamedTuple):
    """An ellipsoid on a grid: x is `centre`·`unit`, and Q is `shape`·`unit`², where `unit` is 2^-bits/scale.

    `scale` is 1 unless exact values have needed a denominator. Rounding works on the ellipsoid magnified by
    `scale`, with the tolerance `epsilon`. `inverse_trace` is at least the trace of that one's Q⁻¹, so no axis
    is shorter than its inverse square root. That tells how fine the grid must be.
    """

    centre: list[mpz]
    shape: PackedSymmetric
    bits: int
    inverse_trace: mpq
    epsilon: mpq
    scale: mpz = mpz(1)
    is_exact: bool = False  # whether the next cut is to be exact if it can

    @classmethod
    def ball(cls, n: int, L: int, radius: mpq | None = None) -> "Ellipsoid":
        """Return a ball about the origin in n dimensions, whose radius is the user's, or else 2^L."""
        if radius is not None:
            Q = [[radius**2 if i == j else ZERO for j in range(n)] for i in range(n)]
            return cls._exactly([ZERO] * n, Q, n / radius**2)
        finer = 10  # bits, so that the grid can tell the first cut's depth
        shape = PackedSymmetric.identity(n, 2 * finer)
        return cls([mpz(0)] * n, shape, finer - L, shifted(mpq(n), -2 * L), tolerance(n))

    @classmethod
    def _exactly(cls, x: Sequence[mpq], Q: Sequence[Sequence[mpq]], inverse_trace: mpq) -> "Ellipsoid":
        """Put the ellipsoid (x, Q), whose Q⁻¹ has at most this trace, on a grid that holds it exactly."""
        n, scale = len(x), common_denominator([*x, *(value for row in Q for value in row)])
        epsilon, inverse_trace = shifted(tolerance(n), -_BY_HAND_BITS), inverse_trace / scale**2
        bits = max(0, _grid_bits(n, inverse_trace, epsilon))
        whole = [[(value * (scale << bits) ** 2).numerator for value in row] for row in Q]
        diagonal = [row[i] for i, row in enumerate(whole)]
        width = max(diagonal, default=mpz(0)).bit_length() + 2
        rows = [sum((value << width * j for j, value in enumerate(row)), mpz(0)) for row in whole]
        centre = [(value * (scale << bits)).numerator for value in x]
        return cls(centre, PackedSymmetric(rows, diagonal, width), bits, inverse_trace, epsilon, scale, True)

    @property
    def unit(self) -> mpq:
        return shifted(mpq(1, self.scale), -self.bits)

    @property
    def x(self) -> Point:
        unit = self.unit
        return tuple([unit * value for value in self.centre])

    @property
    def Q(self) -> Matrix:
        unit = self.unit**2
        return tuple([tuple([unit * value for value in row]) for row in self.shape.entries()])

    def margin(self, exponent: int) -> mpz:
        """Return 2^exponent in the units of `System.excesses`, rounded up."""
        shift = exponent + max(0, self.bits)
        return self.scale << shift if shift >= 0 else -(-self.scale >> -shift)

    def cut(self, a: Sequence[mpz], excess: mpz | None) -> "Ellipsoid | None":
        """Return an ellipsoid around the part where a·z ≤ a·x − `excess`·`unit`, for an integer row a.

        An `excess` of None makes the cut central. The result is None if nothing of the ellipsoid is strictly
        on that side.
        """
        n, g, excess = len(a), self.shape.times(a), excess or mpz(0)
        w = sum(map(mul, g, a), mpz(0))
        if excess * excess >= w:
            return None
        # A shallower cut keeps more, so the depth is rounded down.
        depth = min(mpq(isqrt((excess * _DEPTH_STEPS) ** 2 // w), _DEPTH_STEPS), _DEEPEST)
        if self.is_exact and is_square(w):
            true_depth = min(mpq(excess, isqrt(w)), _DEEPEST)
            simple = true_depth if true_depth.denominator <= _DEPTH_STEPS else depth
            if following := self._exact_cut(a, g, w, simple):
                return following
        tau, sigma, delta = coefficients(n, depth)
        inverse_trace = self._next_inverse_trace(a, w, sigma, delta)
        bits = _grid_bits(n, inverse_trace, self.epsilon)
        finer = bits - self.bits
        keep = shifted((1 + 4 * self.epsilon) * delta, 2 * finer)
        shape = self.shape.updated(keep, keep * sigma / w, g)

        # With this many more bits in the root, its error moves no coordinate by a whole grid step.
        extra = max(0, max(map(abs, g)).bit_length() + finer - w.bit_length() + 4)
        root = isqrt(w << 2 * extra) * tau.denominator
        centre = [
            floor_scaled(x * root - (tau.numerator * h << extra), root, finer)
            for x, h in zip(self.centre, g, strict=True)
        ]
        return Ellipsoid(centre, shape, bits, inverse_trace, self.epsilon, self.scale)

    def _exact_cut(self, a: Sequence[mpz], g: Sequence[mpz], w: mpz, depth: mpq) -> "Ellipsoid | None":
        """Return the formulas' own ellipsoid, for g = shape·a and a square w = a·g, or None if it is long."""
        (tau, sigma, delta), unit, root = coefficients(len(a), depth), self.unit, isqrt(w)
        x = [unit * (value - tau * h / root) for value, h in zip(self.centre, g, strict=True)]
        Q = [
            [unit**2 * delta * (q - sigma * u * v / w) for q, v in zip(row, g, strict=True)]
            for row, u in zip(self.shape.entries(), g, strict=True)
        ]
        if any(value.denominator.bit_length() > _SHORT_BITS for row in (x, *Q) for value in row):
            return None
        return self._exactly(x, Q, self._next_inverse_trace(a, w, sigma, delta) * self.scale**2)

    def _next_inverse_trace(self, a: Sequence[mpz], w: mpz, sigma: mpq, delta: mpq) -> mpq:
        # By Sherman and Morrison, Q′⁻¹ = (Q⁻¹ + σ/(1 − σ)·aaᵀ/aᵀQa)/δ.
        added = sigma / (1 - sigma) * shifted(mpq(sum(map(mul, a, a)), w), 2 * self.bits)
        return round_up((self.inverse_trace + added) / delta, 64)
