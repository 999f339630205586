"""Exact tests of definiteness and containment for rounded ellipsoids. They share no code with the cut."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import fmpz, fmpz_mat
from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, common_denominator, integer_scale
from exactlp.linalg.dense import dot
from exactlp.linalg.rounding import sqrt_up
from exactlp.methods.protocol import Matrix, Point
from exactlp.theory.constants import cut_coefficients, tolerance


class ExactEllipsoid(NamedTuple):
    """The ellipsoid with centre x and matrix Q, prepared for exact tests.

    Q is `unit` times the integer FLINT matrix `whole`. `minors` are Q's leading principal minors.
    """

    x: Point
    Q: Matrix
    whole: Any
    unit: mpq
    minors: list[mpq]

    @classmethod
    def of(cls, x: Point, Q: Matrix) -> "ExactEllipsoid":
        whole, unit = _in_integers([value for row in Q for value in row], len(Q))
        return cls(x, Q, whole, unit, [minor * unit**k for k, minor in enumerate(leading_minors(whole), 1)])


def _in_integers(values: Sequence[mpq], rows: int) -> tuple[Any, mpq]:
    """Return an integer matrix with this many rows, and the unit by which it multiplies to the values."""
    scale = integer_scale(values)
    return fmpz_mat(rows, len(values) // rows, [int(value * scale) for value in values]), ONE / scale


def leading_minors(matrix: Any) -> list[int]:
    """Return the leading principal minors of an integer matrix, or just [0] if elimination meets a zero.

    By Sylvester's criterion, a symmetric matrix is positive definite exactly if all are positive.
    """
    order, _, _, upper = matrix.fflu()
    return [int(upper[k, k]) for k in range(matrix.nrows())] if order.is_one() else [0]


def keeps_its_side(
    old: ExactEllipsoid, new: ExactEllipsoid, a: Point, excess: mpq, epsilon: mpq | None = None
) -> bool:
    """Return whether `new` provably contains the points of `old` with t = a·(x − centre) ≤ −excess.

    This is Lemma 2.12 for one rounded step. Those points have (t + s)(t + h) ≤ 0 for any s ≥ √(aᵀQa) and
    h ≤ excess. Adding ν ≥ 0 times that to the old inequality gives a rational ellipsoid that holds them. It
    lies in the new one if, for its matrix P, the shift d between the centres and some λ > 0,
    Q′ − (1 + λ)P − (1 + 1/λ)ddᵀ is positive definite.

    λ is twice the `epsilon` of the run's rounding, which is the usual one by default. True is a proof for any
    λ, and this one fits the room that the rounding leaves.
    """
    n, g = len(a), [dot(a, row) for row in old.Q]
    w = dot(a, g)
    if w <= 0:
        return False
    s, move = sqrt_up(w, 80), [after - before for before, after in zip(old.x, new.x, strict=True)]
    if n == 1:
        return all((-t / a[0] - move[0]) ** 2 <= new.Q[0][0] for t in (s, min(excess, s)))
    # The centre's move shows how deep the method meant to cut.
    depth = min(max(mpq(round(256 * ((n + 1) * -dot(a, move) / s - 1) / n), 256), ZERO), mpq(255, 256))
    _, sigma, _ = cut_coefficients(n, depth)
    h, nu = min(depth * s, excess), sigma / (1 - sigma) / w
    pull = (s + h) / 2 * sigma / w
    radius = 1 - nu * s * h + nu * (s + h) / 2 * pull * w
    spare = 2 * (epsilon or tolerance(n))  # λ
    along, along_unit = _in_integers(g, n)
    shift, shift_unit = _in_integers([m + pull * v for m, v in zip(move, g, strict=True)], n)
    grown = (1 + spare) * radius
    terms = [
        (new.unit, new.whole),
        (-grown * old.unit, old.whole),
        (grown * sigma / w * along_unit**2, along * along.transpose()),
        (-(1 + 1 / spare) * shift_unit**2, shift * shift.transpose()),
    ]
    scale = common_denominator([weight for weight, _ in terms])
    gap = sum((matrix * fmpz(int(weight * scale)) for weight, matrix in terms), fmpz_mat(n, n))
    return radius > 0 and _is_definite(gap, fmpz(int(new.unit * scale) // 256))


def _is_definite(matrix: Any, grain: Any) -> bool:
    """Return whether a symmetric integer matrix is positive definite.

    It is first tried with its entries divided by `grain` and floored, which is faster. Flooring changes the
    matrix by less than n·I, so that much is taken off the diagonal.
    """
    n = matrix.nrows()
    if grain > 1:
        short = fmpz_mat(n, n, [value // grain for value in matrix.entries()])
        for k in range(n):
            short[k, k] -= n
        if min(leading_minors(short)) > 0:
            return True
    return min(leading_minors(matrix)) > 0
