"""The affine space Ax = b: projecting onto it, and rounding without leaving it.

Exact iterates grow several times longer with each step, so they must be rounded. Each basic coordinate is an
exact function of the free ones. Anything approximate is done to the free coordinates only, so Ax = b never
has an error. proofs/rounding_margin.py shows that Karmarkar's bound survives this.
"""

from collections.abc import Sequence
from functools import cached_property
from operator import mul
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ZERO, magnitude
from exactlp.linalg.dense import project_exactly
from exactlp.linalg.least_squares import LeastSquares
from exactlp.linalg.lu import Sparse
from exactlp.linalg.rounding import ceil_log2, on_grid, round_down, shifted
from exactlp.linalg.sparse import Equations
from exactlp.methods.protocol import Point

# An iterate stays exact while its denominators are this short, so that a worked example reads as printed.
_EXACT_BITS = 64
# An exact projection's numbers grow with the rows. Beyond this many, it needs ever shorter data to be cheap.
_EXACT_ROWS = 12


def is_short(x: Sequence[mpq], bits: int = _EXACT_BITS) -> bool:
    """Return whether no denominator has more than `bits` bits."""
    return all(value.denominator.bit_length() <= bits for value in x)


def accuracy_bits(n: int) -> int:
    """Return −log₂ η, where η bounds the relative error of rounding and of projecting in n dimensions."""
    return max(48, 32 + 2 * ceil_log2(n))


class Projection(NamedTuple):
    """The projection of Dc onto the null space of AD, for D = diag(x).

    `scaled` lies in that null space exactly. It is D(c − Aᵀy) to within η, so `y` estimates the duals.
    """

    scaled: list[mpq]
    y: list[mpq]


class Space:
    """The solutions of Ax = b in n coordinates, of which there must be one. Dependent rows are set aside."""

    def __init__(self, rows: Sequence[Sparse], b: Sequence[mpq], n: int) -> None:
        self.rows, self.b, self.n, self.accuracy = rows, b, n, accuracy_bits(max(n, 1))
        self.equations = Equations(rows, range(n))
        self._zeros, self._working_bits = [ZERO] * len(rows), 192
        # How many bits the basic coordinates lose of the free ones'. It is raised wherever a test fails.
        probe = [mpq(1 + j * j % 251, 128) for j in range(n)]
        moved = self.equations.completed(self._zeros, probe)
        self._spread = 4 + max([0, *map(magnitude, filter(None, moved))])

    @cached_property
    def _least_squares(self) -> LeastSquares:
        return LeastSquares(list(self.equations.independent.values()), self.n)

    def level_duals(self, c: Sequence[mpq]) -> list[mpq] | None:
        """Return a y with c = Aᵀy if c·x is the same all over the space, and otherwise None."""
        y = self.equations.duals_near(c, self._zeros)
        return None if any(self.equations.reduced_costs(c, y)) else y

    def round(self, x: Sequence[mpq]) -> Point:
        """Round a positive point to a short one of the space, moving each coordinate by at most η of it."""
        if is_short(x):
            return tuple(x)
        while True:
            rounded = self._complete(x, self.accuracy + self._spread - min(map(magnitude, x)), self.b)
            if all(abs(new - old) * (1 << self.accuracy) <= old for new, old in zip(rounded, x, strict=True)):
                return tuple(rounded)
            self._spread += 8

    def shortened(self, length: mpq, x: Sequence[mpq]) -> mpq:
        """Return a step's length rounded down, or unchanged if x is still kept exact."""
        return length if self.projects_exactly(x) else round_down(length, 2 * self.accuracy)

    def projects_exactly(self, x: Sequence[mpq]) -> bool:
        """Return whether x is so short, for a space of this size, that `project` makes no error there."""
        return is_short(x, self._exact_bits)

    @cached_property
    def _exact_bits(self) -> int:
        rows = self.equations.independent.values()
        if len(rows) <= _EXACT_ROWS:
            return _EXACT_BITS
        longest = max((a.numerator * a.denominator).bit_length() for row in rows for a in row.values())
        return _EXACT_BITS * _EXACT_ROWS**2 // len(rows) ** 2 - longest

    def _complete(self, x: Sequence[mpq], bits: int, b: Sequence[mpq]) -> list[mpq]:
        """Round the free coordinates down to multiples of 2^-bits, and solve for the rest."""
        basic, bits = self.equations.basic, max(bits, 0)
        rounded = [ZERO if j in basic else on_grid(v, bits) for j, v in enumerate(x)]
        return self.equations.completed(b, rounded)

    def project(self, x: Sequence[mpq], c: Sequence[mpq]) -> Projection:
        """Project Dc onto the null space of AD, for D = diag(x) with x > 0. c·x must vary over the space.

        A least-squares estimate y gives the rough projection D(c − Aᵀy), which is then rounded into the null
        space. Whatever y is, D(c − Aᵀy) differs from the true projection by a vector orthogonal to the null
        space. So any q in the null space is at least as close to the true projection as to D(c − Aᵀy), a
        distance that can be measured. The precision grows until it is small.
        """
        if self.projects_exactly(x):
            independent = self.equations.independent.values()
            rows = [[row.get(j, ZERO) * x[j] for j in range(self.n)] for row in independent]
            scaled, y = project_exactly(rows, list(map(mul, x, c)))
            return Projection(scaled, self._for_all_rows(y))
        least = min(map(magnitude, x))
        while True:
            y = self._for_all_rows(self._least_squares.duals(x, c, self._working_bits))
            rough = list(map(mul, x, self.equations.reduced_costs(c, y)))
            size = max(map(abs, rough))
            bits = self._working_bits - magnitude(size) - least
            direction = self._complete(list(map(mul, x, rough)), bits, self._zeros)
            scaled = [rate / value for rate, value in zip(direction, x, strict=True)]
            allowed = shifted(size, -self.accuracy)
            if all(abs(p - q) <= allowed for p, q in zip(rough, scaled, strict=True)):
                return Projection(scaled, y)
            self._working_bits += self._working_bits // 2

    def _for_all_rows(self, y: Sequence[mpq]) -> list[mpq]:
        """Extend duals of the independent rows by 0 for the dependent ones."""
        known = dict(zip(self.equations.independent, y, strict=True))
        return [known.get(i, ZERO) for i in range(len(self.rows))]
