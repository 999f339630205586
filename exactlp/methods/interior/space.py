"""The space Ax = b: projecting onto it, and rounding without leaving it.

Each basic coordinate is an exact function of the free ones. Anything approximate is done to the free
coordinates only, so Ax = b never has an error.
"""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactlp.base.rationals import ZERO, magnitude
from exactlp.base.runtime import watched
from exactlp.linalg.cholesky import solve_definite
from exactlp.linalg.dense import Rows, dot, echelon, independent_rows, integer_scale, integers, solve_near
from exactlp.linalg.rounding import ceil_log2, fixed_point, round_down, shifted
from exactlp.methods.protocol import Point

# Rounding moves a coordinate, and a projection errs, by at most 2^-ACCURACY_BITS of its size.
ACCURACY_BITS = 48
# Small problems keep exact iterates while they are this short, so that a worked example reads as printed.
_EXACT_BITS, _EXACT_ROWS = 64, 12


class Projection(NamedTuple):
    """With D = diag(x), `scaled` is the projection of Dc onto the null space of AD, and lies in it exactly.

    It is D(c − Aᵀy) to within the accuracy, so y estimates the duals.
    """

    scaled: list[mpq]
    y: list[mpq]


class Space:
    def __init__(self, A: Rows, b: Sequence[mpq], n: int) -> None:
        """Ax = b must have a solution. Dependent rows are set aside."""
        self.A, self.b, self.n = A, b, n
        self._kept = independent_rows(A)
        self._scales = [integer_scale(A[i]) for i in self._kept]
        self._columns = [
            [
                (k, (A[i][j] * scale).numerator)
                for k, (i, scale) in enumerate(zip(self._kept, self._scales, strict=True))
                if A[i][j]
            ]
            for j in watched(range(n))
        ]
        # Sparse columns, such as slacks, make the simplest basis.
        order = sorted(range(n), key=lambda j: len(self._columns[j]))
        pivots, rows, self._denominator = echelon([[*(A[i][j] for j in order), b[i]] for i in self._kept])
        others = sorted(set(range(n)) - set(pivots))
        self._free = [order[k] for k in others]
        self._basic = [
            (order[p], [row[k] for k in others], row[-1]) for p, row in zip(pivots, rows, strict=True)
        ]
        # A change of h in each free coordinate moves no coordinate by more than h·2^spread.
        widest = max((sum(map(abs, row)) for _, row, _ in self._basic), default=0)
        self._spread = ceil_log2(widest // self._denominator + 2)
        self._working_bits = 128

    def is_level(self, c: Sequence[mpq]) -> bool:
        """Whether c·x is the same all over the space, so that every projection is zero."""
        changes = ([c[j] * row[k] for j, row, _ in self._basic if c[j]] for k in range(len(self._free)))
        return all(
            c[j] * self._denominator == sum(change) for j, change in zip(self._free, changes, strict=True)
        )

    def round(self, x: Sequence[mpq]) -> Point:
        """A short point of the space, next to the positive point x of the space."""
        if self._is_short(x):
            return tuple(x)
        return tuple(self._complete(x, ACCURACY_BITS + self._spread + 1 - min(map(magnitude, x)), 1))

    def _is_short(self, x: Sequence[mpq]) -> bool:
        return len(self._kept) <= _EXACT_ROWS and all(
            value.denominator.bit_length() <= _EXACT_BITS for value in x
        )

    def _complete(self, x: Sequence[mpq], bits: int, times_b: int) -> list[mpq]:
        """Round the free coordinates down to multiples of 2^-bits, and solve Ax = times_b·b for the rest."""
        bits = max(bits, 0)
        whole, result = [fixed_point(x[j], bits) for j in self._free], [ZERO] * self.n
        for j, value in zip(self._free, whole, strict=True):
            result[j] = mpq(value, 1 << bits)
        for j, row, side in watched(self._basic):
            result[j] = mpq((times_b * side << bits) - sum(map(mul, row, whole)), self._denominator << bits)
        return result

    def project(self, x: Sequence[mpq], c: Sequence[mpq]) -> Projection:
        """For a positive x, and a c that is not level.

        Whatever y is, D(c − Aᵀy) differs from the true projection by a vector orthogonal to the null space.
        So any q in the null space is at least as close to the true projection as to D(c − Aᵀy), a distance
        that can be measured. The precision grows until it is small.
        """
        if self._is_short(x):
            return self._project_exactly(x, c)
        while True:
            y = self._estimate_duals(x, c, self._working_bits)
            if y is not None:
                rough = [value * slack for value, slack in zip(x, self._slacks(c, y), strict=True)]
                size = max(map(abs, rough))
                bits = ACCURACY_BITS + self._spread + 4 - magnitude(size) - min(map(magnitude, x))
                direction = self._complete(list(map(mul, x, rough)), bits, 0)
                scaled = [rate / value for rate, value in zip(direction, x, strict=True)]
                if max(abs(p - q) for p, q in zip(rough, scaled, strict=True)) <= shifted(
                    size, -ACCURACY_BITS
                ):
                    return Projection(scaled, self._for_all_rows(y))
            self._working_bits += self._working_bits // 2

    def _project_exactly(self, x: Sequence[mpq], c: Sequence[mpq]) -> Projection:
        rows = [
            [a * scale * value for a, value in zip(self.A[i], x, strict=True)]
            for i, scale in zip(self._kept, self._scales, strict=True)
        ]
        scaled_costs = list(map(mul, x, c))
        normal = [[dot(row, other) for other in rows] for row in rows]
        y = solve_near(normal, [dot(row, scaled_costs) for row in rows], [ZERO] * len(rows)) or []
        return Projection(list(map(mul, x, self._slacks(c, y))), self._for_all_rows(y))

    def _estimate_duals(self, x: Sequence[mpq], c: Sequence[mpq], bits: int) -> list[mpq] | None:
        """Solve AD²Aᵀy = AD²c in fixed point."""
        unit = 2 * (bits - min(map(magnitude, x)))
        weights = [fixed_point(round_down(value * value, 2 * bits), unit) for value in x]
        lower = [[mpz(0)] * (k + 1) for k in range(len(self._kept))]
        rhs = [mpz(0)] * len(self._kept)
        for column, weight, cost in zip(watched(self._columns), weights, integers(c), strict=True):
            for position, (k, value) in enumerate(column):
                weighted, row = weight * value, lower[k]
                rhs[k] += weighted * cost
                for other, entry in column[: position + 1]:
                    row[other] += weighted * entry
        y, scale = solve_definite(lower, rhs, bits), integer_scale(c)
        return None if y is None else [value / scale for value in y]

    def _slacks(self, c: Sequence[mpq], y: Sequence[mpq]) -> list[mpq]:
        return [
            cost - sum([a * y[k] for k, a in column], ZERO)
            for cost, column in zip(c, self._columns, strict=True)
        ]

    def _for_all_rows(self, y: Sequence[mpq]) -> list[mpq]:
        known = {i: value * scale for i, value, scale in zip(self._kept, y, self._scales, strict=True)}
        return [known.get(i, ZERO) for i in range(len(self.A))]
