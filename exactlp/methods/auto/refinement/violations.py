"""How far a basis is from optimal, in fixed point: solves in doubles, corrected by exact residuals.

That costs a few products with the matrix, where the exact values may have a hundred thousand bits.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from exactlp.methods.auto.highs.scaling import Scaling
from exactlp.methods.auto.highs.tables import Flags, Floats, Indices, IntegerMatrix, Integers, Tables

Solve = Callable[[Floats], Floats]

_NOISE_BITS = 56  # the lowest bits, where the rounding of the model's numbers shows
_CLEAR_BITS = 30  # a violation this far above the error is known well enough


class Diverged(Exception):
    """Doubles cannot factor the basis."""


class Factored(NamedTuple):
    """The basic variables, and solves with their columns of [A, −I] and with the transpose."""

    basic: Indices
    solve: Solve
    solve_transposed: Solve


class Violations(NamedTuple):
    """How far a basis is from optimal, in fixed point.

    `to_lower` and `to_upper` are each bound less its variable's value, and `reduced` has the reduced costs.
    `primal_bits` and `dual_bits` are the lengths of the worst violation of each kind, or 0 if there is none.
    """

    to_lower: Integers
    to_upper: Integers
    reduced: Integers
    primal_bits: int
    dual_bits: int


class FixedPointLP:
    """The scaled form, with `bits` places after the point."""

    def __init__(self, tables: Tables, scaling: Scaling, bits: int) -> None:
        self.n, self.m, self.bits = tables.n, tables.m, bits
        n, units = tables.n, scaling.units
        rows, columns = tables.rows, tables.columns.astype(np.int64)
        values = tables.values.integers(bits + units[columns] - units[n + rows])
        self._rows, self._columns = (
            IntegerMatrix(self.m, rows, columns, values),
            IntegerMatrix(n, columns, rows, values),
        )
        self.has_lower, self.has_upper = tables.lower.present, tables.upper.present
        self._lower, self._upper = (ends.integers(bits - units) for ends in (tables.lower, tables.upper))
        self._costs = np.append(
            tables.sign * tables.costs.integers(bits + units[:n] - scaling.objective),
            np.zeros(self.m, object),
        )

    def errors(self, basis: Factored, at_upper: Flags, dual_places: int) -> Violations:
        """The basis's violations, or Diverged. An infeasible point's reduced costs get only `dual_places`."""
        is_basic = np.zeros(self.n + self.m, bool)
        is_basic[basis.basic] = True
        values, noise, primal_bits = self._point(
            basis, is_basic, self.has_upper & (at_upper | ~self.has_lower)
        )
        to_lower, to_upper = (_cleaned(ends - values, noise) for ends in (self._lower, self._upper))
        reduced = self._reduced_costs(
            basis, is_basic, max(_NOISE_BITS, self.bits - dual_places) if primal_bits else _NOISE_BITS
        )
        can_fall, can_rise = ~self.has_lower | (to_lower != 0), ~self.has_upper | (to_upper != 0)
        improving = np.where(reduced > 0, can_fall, can_rise)
        return Violations(to_lower, to_upper, reduced, primal_bits, _bits(reduced[improving]))

    def _point(self, basis: Factored, is_basic: Flags, at_upper: Flags) -> tuple[Integers, int, int]:
        """The values, the bits of their error, and those of the worst violation."""
        n, basic, last = self.n, basis.basic, math.inf
        values = np.where(is_basic, 0, np.where(at_upper, self._upper, self._lower))
        residual = (self._rows.times(values[:n]) >> self.bits) - values[n:]
        while True:
            digits, shift, size = _correction(basis.solve, residual, last)
            step = np.zeros(len(values), object)
            step[basic] = digits
            values[basic] -= _shifted(digits, shift)
            below = (self._lower[basic] - values[basic])[self.has_lower[basic]]
            above = (values[basic] - self._upper[basic])[self.has_upper[basic]]
            worst = max(0, below.max(initial=0), above.max(initial=0)).bit_length()
            floor = self._noise_of(values)
            if size <= floor or worst >= size + _CLEAR_BITS:
                noise = max(size, floor)
                return values, noise, worst if worst > noise else 0
            residual -= _shifted(self._rows.times(step[:n]), shift - self.bits) - _shifted(step[n:], shift)
            last = size

    def _noise_of(self, values: Integers) -> int:
        """The bits that the rounding of the matrix spoils in a product. Huge values add to them."""
        return _NOISE_BITS + max(0, _bits(values) - self.bits - _NOISE_BITS // 2)

    def _reduced_costs(self, basis: Factored, is_basic: Flags, noise: int) -> Integers:
        """The reduced costs, with those of at most `noise` bits set to 0."""
        y, residual, last = np.zeros(self.m, object), self._costs[basis.basic], math.inf
        while True:
            digits, shift, size = _correction(basis.solve_transposed, residual, last)
            y += (step := _shifted(digits, shift))
            if size <= (noise := max(noise, self._noise_of(y))):
                break
            change = np.append(_shifted(self._columns.times(digits, is_basic), shift - self.bits), -step)
            residual, last = residual - change[basis.basic], size
        prices = np.append(self._columns.times(y, ~is_basic) >> self.bits, -y)
        return np.where(is_basic, 0, _cleaned(self._costs - prices, noise))


def _correction(solve: Solve, residual: Integers, last_size: float) -> tuple[Integers, int, int]:
    """The solution as digits·2^shift, and its bits. Short digits make the next product cheap."""
    if not (bits := _bits(residual)):
        return np.zeros(len(residual), object), 0, 0
    scale = bits - 50  # far above what HiGHS drops as zero
    solved = solve(in_units(residual, scale))
    largest = float(np.abs(solved).max())
    exponent = math.frexp(largest)[1]
    if not 0 < largest < math.inf or exponent + scale > max(last_size - 4, _NOISE_BITS):
        raise Diverged
    return (
        np.ldexp(solved, 60 - exponent).astype(np.int64).astype(object),
        scale + exponent - 60,
        scale + exponent,
    )


def in_units(values: Integers, bits: int) -> Floats:
    """Each value/2^bits, cut off at ±2^64."""
    limit, dropped = 1 << max(0, bits + 64), max(0, bits - 128)
    floats: Floats = np.ldexp((np.clip(values, -limit, limit) >> dropped).astype(float), dropped - bits)
    return floats


def _shifted(values: Integers, shift: int) -> Integers:
    return values << shift if shift >= 0 else values >> -shift


def _bits(values: Integers) -> int:
    return int(max(values.max(initial=0), -values.min(initial=0))).bit_length()


def _cleaned(values: Integers, noise: int) -> Integers:
    return np.where(np.abs(values) < 1 << noise, 0, values)
