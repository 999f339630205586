"""Small dense rational matrices, through FLINT."""

from collections.abc import Iterable, Sequence
from math import prod
from typing import Any, NamedTuple, cast

from gmpy2 import isqrt, mpq, mpz

from exactlp.base.rationals import ONE, ZERO, common_denominator, integer_scale
from exactlp.base.runtime import checkpoint, watched
from exactlp.linalg.lu import Sparse, subtract_multiple

Rows = Sequence[Sequence[mpq]]

# Neither a time limit nor Ctrl-C can stop FLINT, and beyond this size one call may take many seconds.
_FLINT_CELLS = 300_000


def dot(left: Iterable[mpq | int], right: Iterable[mpq | mpz | int]) -> mpq:
    """Return the inner product. It is also a checkpoint, so dense loops obey the time limit."""
    checkpoint()
    return cast(mpq, sum([a * b for a, b in zip(left, right, strict=True) if a], ZERO))


def transposed(rows: Rows, width: int) -> list[tuple[mpq, ...]]:
    """Return the columns. `width` is their number, which a matrix without rows cannot tell."""
    return list(zip(*rows, strict=True)) if rows else [()] * width


def integers(values: Sequence[mpq]) -> list[mpz]:
    """Return the values scaled by one positive factor to coprime integers."""
    scale = integer_scale(values)
    return [(value * scale).numerator for value in values]


def integer_matrix(rows: Sequence[Sequence[mpz | mpq]]) -> Any:
    """Return whole-numbered rows as a FLINT matrix."""
    from flint import fmpz_mat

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
    """Return the reduced row echelon form, without its zero rows. The pivots are the earliest possible."""
    checkpoint()
    if not rows or not rows[0]:
        return Echelon([], [], mpz(1))
    if len(rows) * len(rows[0]) > _FLINT_CELLS:
        return _interruptible_echelon(rows)
    reduced, denominator, rank = integer_matrix([integers(row) for row in rows]).rref()
    sign = 1 if denominator > 0 else -1
    kept = [[mpz(sign * int(value)) for value in row] for row in reduced.tolist()[:rank]]
    pivots = [next(j for j, value in enumerate(row) if value) for row in kept]
    return Echelon(pivots, kept, mpz(abs(int(denominator))))


def _interruptible_echelon(rows: Rows) -> Echelon:
    """Return the same form as FLINT, by Gauss–Jordan elimination on sparse rows, with checkpoints."""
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
    scale = common_denominator(value for row in done.values() for value in row.values())
    zero, columns = mpz(0), range(len(rows[0]))
    ordered = watched([done[pivot] for pivot in sorted(done)])
    whole = [[(row[j] * scale).numerator if j in row else zero for j in columns] for row in ordered]
    return Echelon(sorted(done), whole, scale)


def independent_rows(rows: Rows) -> list[int]:
    """Return the indices of the rows that are linearly independent of all the rows before them."""
    return echelon(transposed(rows, 0)).pivots


def project_exactly(rows: Rows, vector: Sequence[mpq]) -> tuple[list[mpq], list[mpq]]:
    """Project v = `vector` onto the null space of A = `rows`, and return v − Aᵀy together with y.

    y solves the normal equations AAᵀy = Av. They have a solution even if the rows are dependent.
    """
    normal = [[dot(row, other) for other in rows] for row in rows]
    y = solve_near(normal, [dot(row, vector) for row in rows], [ZERO] * len(rows)) or []
    columns = transposed(rows, len(vector))
    return [value - dot(column, y) for value, column in zip(vector, columns, strict=True)], y


def solve_near(rows: Rows, rhs: Sequence[mpq], near: Sequence[mpq]) -> list[mpq] | None:
    """Return a solution that differs from `near` only in the pivot columns, or None if there is none."""
    pivots, reduced, denominator = echelon([[*row, b] for row, b in zip(rows, rhs, strict=True)])
    if len(near) in pivots:
        return None
    free, x = sorted(set(range(len(near))) - set(pivots)), list(near)
    for k, row in zip(pivots, reduced, strict=True):
        x[k] = (row[-1] - sum([row[f] * near[f] for f in free if row[f]], ZERO)) / denominator
    return x


def hadamard_bound(rows: Rows) -> mpz:
    """Return an integer at least as large as every subdeterminant of an integer matrix.

    By Hadamard's inequality, a determinant is at most the product of its rows' lengths, or of its columns'.
    """
    size = min(len(rows), len(rows[0])) if rows else 0

    def longest(lines: Rows) -> mpz:
        squares = sorted((max(dot(line, line), ONE).numerator for line in lines), reverse=True)
        return prod(squares[:size], start=mpz(1))

    return isqrt(min(longest(rows), longest(transposed(rows, 0))) - 1) + 1
