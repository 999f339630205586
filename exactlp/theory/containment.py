"""Exact tests on ellipsoids as rounded. They take nothing from the method."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from flint import fmpz, fmpz_mat
from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, common_denominator, integer_scale
from exactlp.linalg.dense import dot
from exactlp.linalg.rounding import sqrt_up
from exactlp.methods.protocol import Matrix, Point
from exactlp.theory.constants import cut_coefficients, tolerance


class Shape(NamedTuple):
    """The ellipsoid with centre x and Q = unit·whole, and Q's leading principal minors."""

    x: Point
    Q: Matrix
    whole: Any
    unit: mpq
    minors: list[mpq]

    @classmethod
    def of(cls, x: Point, Q: Matrix) -> "Shape":
        whole, unit = _in_integers([value for row in Q for value in row], len(Q))
        return cls(x, Q, whole, unit, [minor * unit**k for k, minor in enumerate(leading_minors(whole), 1)])


def _in_integers(values: Sequence[mpq], rows: int) -> tuple[Any, mpq]:
    scale = integer_scale(values)
    return fmpz_mat(rows, len(values) // rows, [int(value * scale) for value in values]), ONE / scale


def leading_minors(matrix: Any) -> list[int]:
    """All are positive exactly if a symmetric matrix is positive definite. Just [0] if any is zero."""
    order, _, _, upper = matrix.fflu()
    return [int(upper[k, k]) for k in range(matrix.nrows())] if order.is_one() else [0]


def keeps_its_side(old: Shape, new: Shape, a: Point, excess: mpq) -> bool:
    """Whether `new` provably contains the points of `old` with t = a·(x − centre) ≤ −excess.

    Those points have (t + s)(t + h) ≤ 0 for any s ≥ √(aᵀQa) and h ≤ excess. Adding ν ≥ 0 times that to the
    old inequality gives a rational ellipsoid that holds them. It lies in the new one if, for its matrix P and
    the shift d between the centres, Q′ − (1 + λ)P − (1 + 1/λ)ddᵀ is positive definite.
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
    spare = 2 * tolerance(n)
    (along, along_unit), (shift, shift_unit) = (
        _in_integers(g, n),
        _in_integers([m + pull * v for m, v in zip(move, g, strict=True)], n),
    )
    grown = (1 + spare) * radius
    weights = [
        new.unit,
        -grown * old.unit,
        grown * sigma / w * along_unit**2,
        -(1 + 1 / spare) * shift_unit**2,
    ]
    scale = common_denominator(weights)
    terms = (new.whole, old.whole, along * along.transpose(), shift * shift.transpose())
    gap = sum(
        (term * fmpz(int(weight * scale)) for term, weight in zip(terms, weights, strict=True)),
        fmpz_mat(n, n),
    )
    return radius > 0 and _is_definite(gap, fmpz(int(new.unit * scale) // 256))


def _is_definite(matrix: Any, grain: Any) -> bool:
    """Short entries are tried first: flooring changes the matrix by less than n·I, which is taken off."""
    n = matrix.nrows()
    if grain > 1:
        short = fmpz_mat(
            n, n, [value // grain - n * (k % (n + 1) == 0) for k, value in enumerate(matrix.entries())]
        )
        if min(leading_minors(short)) > 0:
            return True
    return min(leading_minors(matrix)) > 0
