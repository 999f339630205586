"""Small dense rational matrices, through FLINT."""

from collections.abc import Iterable, Sequence
from math import prod
from typing import Any, NamedTuple, cast

from flint import fmpz_mat
from gmpy2 import isqrt, mpq, mpz

from exactlp.base.rationals import ONE, ZERO, common_denominator, integer_scale
from exactlp.base.runtime import checkpoint
from exactlp.linalg.lu import Sparse, subtract_multiple

Rows = Sequence[Sequence[mpq]]

# Neither a time limit nor Ctrl-C can stop FLINT, and beyond this size one call may take many seconds.
_FLINT_CELLS = 300_000
_NOTHING = mpz(0)


def dot(left: Iterable[mpq | int], right: Iterable[mpq | mpz | int]) -> mpq:
    checkpoint()
    return cast(mpq, sum([a * b for a, b in zip(left, right, strict=True) if a], ZERO))


def transposed(rows: Rows, width: int) -> list[tuple[mpq, ...]]:
    return list(zip(*rows, strict=True)) if rows else [()] * width


def integers(values: Sequence[mpq]) -> list[mpz]:
    scale = integer_scale(values)
    return [(value * scale).numerator for value in values]


def integer_matrix(rows: Sequence[Sequence[mpz | mpq]]) -> Any:
    return fmpz_mat([[int(value) for value in row] for row in rows])


def determinant(rows: Rows) -> mpq:
    scales = [integer_scale(row) for row in rows]
    whole = [[value * scale for value in row] for row, scale in zip(rows, scales, strict=True)]
    return mpq(int(integer_matrix(whole).det())) / prod(scales, start=ONE)


class Echelon(NamedTuple):
    """A reduced row echelon form: row k is 1 in column pivots[k], and rows[k]/denominator elsewhere."""

    pivots: list[int]
    rows: list[list[mpz]]
    denominator: mpz


def echelon(rows: Rows) -> Echelon:
    """Earlier columns are preferred as pivots."""
    checkpoint()
    if not rows or not rows[0]:
        return Echelon([], [], mpz(1))
    if len(rows) * len(rows[0]) > _FLINT_CELLS:
        return _interruptible_echelon(rows)
    reduced, denominator, rank = integer_matrix([integers(row) for row in rows]).rref()
    sign = 1 if denominator > 0 else -1
    kept = [[mpz(sign * int(value)) for value in row] for row in reduced.tolist()[:rank]]
    return Echelon(
        [next(j for j, value in enumerate(row) if value) for row in kept], kept, mpz(abs(int(denominator)))
    )


def _interruptible_echelon(rows: Rows) -> Echelon:
    """Gauss–Jordan elimination on sparse rows. It gives the same form as FLINT."""
    done: dict[int, Sparse] = {}

    def without(row: Sparse, j: int, unit: Sparse) -> Sparse:
        checkpoint()
        subtract_multiple(row, row[j], unit.items())
        return {k: value for k, value in row.items() if value}

    for line in rows:
        checkpoint()
        row = {j: value for j, value in enumerate(line) if value}
        for j in [j for j in row if j in done]:
            row = without(row, j, done[j])
        if row:
            lead = row[first := min(row)]
            unit = {j: value / lead for j, value in row.items()}
            done = {j: without(other, first, unit) if first in other else other for j, other in done.items()}
            done[first] = unit
    scale, whole = common_denominator(value for row in done.values() for value in row.values()), []
    for pivot in sorted(done):
        checkpoint()
        whole.append(
            [
                (done[pivot][j] * scale).numerator if j in done[pivot] else _NOTHING
                for j in range(len(rows[0]))
            ]
        )
    return Echelon(sorted(done), whole, scale)


def independent_rows(rows: Rows) -> list[int]:
    """The first largest linearly independent set of rows."""
    return echelon(transposed(rows, 0)).pivots


def project_exactly(rows: Rows, vector: Sequence[mpq]) -> tuple[list[mpq], list[mpq]]:
    """The projection onto the rows' null space, and the multiples of the rows that it takes off."""
    normal = [[dot(row, other) for other in rows] for row in rows]
    y = solve_near(normal, [dot(row, vector) for row in rows], [ZERO] * len(rows)) or []
    return [
        value - dot(column, y) for value, column in zip(vector, transposed(rows, len(vector)), strict=True)
    ], y


def solve_near(rows: Rows, rhs: Sequence[mpq], near: Sequence[mpq]) -> list[mpq] | None:
    """A solution that changes `near` only in pivot coordinates; None if there is none."""
    pivots, reduced, denominator = echelon([[*row, b] for row, b in zip(rows, rhs, strict=True)])
    if len(near) in pivots:
        return None
    free, x = sorted(set(range(len(near))) - set(pivots)), list(near)
    for k, row in zip(pivots, reduced, strict=True):
        x[k] = (row[-1] - sum([row[f] * near[f] for f in free if row[f]], ZERO)) / denominator
    return x


def hadamard_bound(rows: Rows) -> mpz:
    """An integer at least as large as every subdeterminant of an integer matrix."""
    size = min(len(rows), len(rows[0])) if rows else 0

    def longest(lines: Rows) -> mpz:
        squares = sorted((max(dot(line, line), ONE).numerator for line in lines), reverse=True)
        return prod(squares[:size], start=mpz(1))

    return isqrt(min(longest(rows), longest(transposed(rows, 0))) - 1) + 1
