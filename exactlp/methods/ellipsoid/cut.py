"""An ellipsoid in integers, and the rounded cut that provably keeps its half. See docs/ellipsoid.md."""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from gmpy2 import isqrt, mpq, mpz

from exactlp.base.rationals import ONE, ZERO, magnitude
from exactlp.linalg.packed import PackedSymmetric
from exactlp.linalg.rounding import ceil_log2, floor_scaled, round_up, shifted
from exactlp.methods.protocol import Matrix, Point


def tolerance(n: int) -> mpq:
    """ε. Rounding errs by at most ε in the new ellipsoid's own measure, and 1 + 4ε enlarges it to match."""
    return shifted(ONE, -12 - ceil_log2(n * (n + 1)))


def coefficients(n: int, depth: mpq) -> tuple[mpq, mpq, mpq]:
    """(τ, σ, δ) in x′ = x − τ·Qa/√(aᵀQa) and Q′ = δ(Q − σ·QaaᵀQ/aᵀQa). A central cut has depth 0."""
    tau = (1 + n * depth) / (n + 1)
    if n == 1:
        return tau, ZERO, (1 - tau) ** 2
    return tau, 2 * tau / (1 + depth), n * n * (1 - depth * depth) / (n * n - 1)


def squared_decay(n: int) -> mpq:
    """cₙ², the square of a central cut's volume ratio."""
    _, sigma, delta = coefficients(n, ZERO)
    return delta**n * (1 - sigma)


class Ellipsoid(NamedTuple):
    """The centre is `centre`/2^bits, and Q is `shape`/4^bits.

    `inverse_trace` is at least the trace of Q⁻¹, so no axis is shorter than its inverse square root.
    """

    centre: list[mpz]
    shape: PackedSymmetric
    bits: int
    inverse_trace: mpq

    @classmethod
    def ball(cls, n: int, L: int) -> "Ellipsoid":
        finer = 10  # bits, so that the grid can tell the first cut's depth
        return cls([mpz(0)] * n, PackedSymmetric.identity(n, 2 * finer), finer - L, shifted(mpq(n), -2 * L))

    @property
    def x(self) -> Point:
        unit = shifted(ONE, -self.bits)
        return tuple([unit * value for value in self.centre])

    @property
    def Q(self) -> Matrix:
        unit = shifted(ONE, -2 * self.bits)
        return tuple([tuple([unit * value for value in row]) for row in self.shape.entries()])

    def cut(self, a: Sequence[mpz], excess: mpz | None) -> "Ellipsoid | None":
        """Keep the side where a·x is at most the centre's, less `excess`/2^bits if the cut is deep.

        Returns None if nothing of the ellipsoid is strictly on that side.
        """
        n, epsilon = len(a), tolerance(len(a))
        g = self.shape.times(a)
        w = sum(map(mul, g, a), mpz(0))
        if not w or (excess is not None and excess * excess >= w):
            return None
        # A shallower cut keeps more, so the depth is rounded down; and kept from 1, where precision explodes.
        depth = ZERO if excess is None else mpq(min(isqrt((excess * excess << 16) // w), 224), 256)
        tau, sigma, delta = coefficients(n, depth)
        # By Sherman and Morrison, Q′⁻¹ = (Q⁻¹ + σ/(1 − σ)·aaᵀ/aᵀQa)/δ.
        added = sigma / (1 - sigma) * shifted(mpq(sum(map(mul, a, a)), w), 2 * self.bits)
        inverse_trace = round_up((self.inverse_trace + added) / delta, 64)
        # A grid this fine has 4n/2^bits ≤ ε·(the shortest axis).
        bits = (magnitude(inverse_trace * (4 * n / epsilon) ** 2) + 2) // 2
        finer = bits - self.bits
        keep = shifted((1 + 4 * epsilon) * delta, 2 * finer)
        shape = self.shape.updated(keep, keep * sigma / w, g)

        # With this many more bits in the root, its error moves no coordinate by a whole grid step.
        extra = max(0, max(map(abs, g)).bit_length() + finer - w.bit_length() + 4)
        root = isqrt(w << 2 * extra) * tau.denominator
        centre = [
            floor_scaled(x * root - (tau.numerator * h << extra), root, finer)
            for x, h in zip(self.centre, g, strict=True)
        ]
        return Ellipsoid(centre, shape, bits, inverse_trace)
