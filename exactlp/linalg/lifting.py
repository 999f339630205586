"""Solve an integer system Ax = b by numeric-symbolic lifting.

The method is from Wan, "An algorithm to solve integer linear systems exactly using numerical methods". It is
iterative refinement with an exact residual r. A is factored once in doubles, and each step computes

    z = round(2^gain·A⁻¹r)    in doubles: the next `gain` bits of every unknown
    r ← 2^gain·r − Az         exactly, in int64 limbs

The digits z join to a binary expansion of x. One fixed combination of them, the probe, is put through
rational reconstruction now and then. When that succeeds there are enough digits, and the probe's denominator
is that of x, but for small factors. The result is checked in integers before it is returned.
"""

import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
from gmpy2 import mpz
from numpy.typing import NDArray

from exactlp.base.runtime import progress
from exactlp.linalg.float_factors import FloatMatrix, Solve, Solver, solvers_of
from exactlp.linalg.reconstruction import denominator_of

Integers = NDArray[np.int64]
IntegerRows = Sequence[Sequence[tuple[int, mpz]]]

# Bits a step, in whole bytes so that digits join by a copy. The first that doubles can sustain is used.
_GAINS = (32, 24, 16, 8)
# SciPy multiplies three times as fast as NumPy. That repays its import (0.2 s) after so many entries, and its
# set-up from so many in one product.
_IMPORT_AFTER_ENTRIES = 60_000_000
_SCIPY_FROM_ENTRIES = 10_000
_LEAD_BITS = 48
_WEIGHT_BITS = 8
_MARGIN_BITS = 96


class Lifting:
    """An integer matrix that is factored once in doubles, for any number of right sides.

    `rows` lists each row's (column, value) pairs. With `in_series`, many solves are expected. `transpose` is
    the transposed matrix, whose factors are then reused.
    """

    def __init__(
        self, rows: IntegerRows, in_series: bool = False, transpose: "Lifting | None" = None
    ) -> None:
        with np.errstate(all="ignore"):
            self._matrix = matrix = _Matrix(rows)
            self._later = solvers_of(matrix.in_floats(), in_series)
            self._solver: Solver | None
            if transpose and (shared := transpose._solver) and matrix.is_short:
                solve = _transposed(shared.solve, transpose._matrix.row_bits, matrix.row_bits)
                self._solver = shared._replace(solve=solve)
            else:
                self._solver = next(self._later, None)

    def solve(self, rhs: Sequence[mpz], hint: mpz) -> tuple[list[mpz], mpz] | None:
        """Return the numerators and the denominator of x, or None if doubles are too coarse for the matrix.

        `hint` is a likely multiple of most of the denominator. A good one halves the steps.
        """
        matrix = self._matrix
        with np.errstate(all="ignore"):
            while solver := self._solver:
                # A lower gain means more steps, so a rough solver first gives way to a better one.
                for gain in _GAINS[:1] if solver.is_rough else _GAINS:
                    with suppress(_Diverged):
                        return _solve(matrix, _Lifter(matrix, solver.solve, rhs, gain), rhs, hint)
                if not solver.is_rough:
                    break
                self._solver = next(self._later, None)
        return None


def _transposed(solve: Solve, row_bits: Integers, column_bits: Integers) -> Solve:
    """Return a solver for Aᵀ from that for A. Each works on its matrix with the rows scaled to size 1."""
    before, after = np.ldexp(1.0, column_bits), np.ldexp(1.0, -row_bits)
    return lambda target, _: after * solve(before * target, "T")


class _Diverged(Exception):
    """The float solves are not accurate enough for this gain."""


class _Matrix:
    """The integer matrix in compressed rows.

    `row_bits` is the length of each row's largest entry, and `is_short` says that every entry fits a double.
    """

    def __init__(self, rows: IntegerRows) -> None:
        self.rows, self.size = rows, len(rows)
        self.lengths = np.array([len(row) for row in rows])
        self.starts = np.cumsum(self.lengths) - self.lengths
        self.columns = np.array([j for row in rows for j, _ in row])
        values = [int(value) for row in rows for _, value in row]
        self.is_short = max(map(abs, values)) < 1 << 53
        self.values: Sequence[int] | Integers = np.array(values) if self.is_short else values
        bits = np.frexp(self.values)[1] if self.is_short else np.array([v.bit_length() for v in values])
        self.row_bits = np.maximum.reduceat(bits, self.starts).astype(np.int64)

    def in_floats(self) -> FloatMatrix:
        """Return the matrix in doubles, with each row scaled to size 1."""
        shifts = np.repeat(self.row_bits, self.lengths)
        if self.is_short:
            scaled = np.ldexp(self.values, -shifts)
        else:
            scaled = np.array([v / (1 << bits) for v, bits in zip(self.values, shifts.tolist(), strict=True)])
        starts = np.append(self.starts, len(scaled))
        return FloatMatrix(starts.astype(np.int32), self.columns.astype(np.int32), scaled)


class _Limbs:
    """The matrix split into limbs of `width` bits, least significant first."""

    def __init__(self, matrix: _Matrix, width: int) -> None:
        self._matrix, self._entries_done = matrix, 0
        self._limbs = _split(matrix.values, width, -(-int(matrix.row_bits.max()) // width))
        self._stacked: Any = None

    def times(self, digits: Integers) -> Integers:
        """Return the product of each limb with a vector. It is exact, whichever library computes it."""
        matrix, limbs = self._matrix, self._limbs
        self._entries_done += limbs.size
        is_paid_for = self._entries_done >= _IMPORT_AFTER_ENTRIES or "scipy.sparse" in sys.modules
        if limbs.size < _SCIPY_FROM_ENTRIES or not is_paid_for:
            return np.add.reduceat(limbs * digits[matrix.columns], matrix.starts, axis=1)
        if self._stacked is None:
            from scipy.sparse import csr_matrix

            count = len(limbs)
            starts = np.append(0, np.cumsum(np.tile(matrix.lengths, count)))
            arrays = limbs.flatten(), np.tile(matrix.columns, count), starts
            self._stacked = csr_matrix(arrays, shape=(count * matrix.size, matrix.size))
            self._stacked.eliminate_zeros()
        return np.asarray(self._stacked @ digits).reshape(len(limbs), -1)


class _Lifter:
    """The digits of x, produced most significant first.

    The residual has one row for each limb of `width` bits. It starts at 0, and the right side is fed in a
    digit at a time over the first `whole_steps` steps, so a long right side does not make it long.
    """

    def __init__(self, matrix: _Matrix, solve: Solve, rhs: Sequence[mpz], gain: int) -> None:
        self.matrix, self.solve, self.gain = matrix, solve, gain
        # A limb times a digit, summed over a row, must stay within int64.
        self.width = 59 - gain - int(matrix.lengths.max()).bit_length()
        # The matrix sits `lead` limbs above the incoming digits, so they move z little even if A⁻¹ is large.
        self.lead = -(-_LEAD_BITS // self.width)
        limbs = self.lead + (int(matrix.row_bits.max()) + 24) // self.width + 2
        self.times = _Limbs(matrix, self.width).times
        limb_bits = (np.arange(limbs)[:, None] - self.lead) * self.width
        self.exponents = (limb_bits - matrix.row_bits + gain).astype(np.int32)
        self.residual = np.zeros((limbs, matrix.size), dtype=np.int64)
        self.whole_steps = max(value.bit_length() for value in rhs) // gain + 1
        self.feed = _split([int(value) for value in rhs], gain, self.whole_steps)[::-1]
        self.digits: list[Integers] = []

    def step(self) -> Integers:
        """Return the next digit of every unknown, and update the residual. Raise _Diverged if it grows."""
        residual = self.residual
        target = np.ldexp(residual, self.exponents).sum(axis=0)
        residual <<= self.gain
        if len(self.digits) < self.whole_steps:
            incoming = self.feed[len(self.digits)]
            residual[0] += incoming
            target += np.ldexp(incoming, self.exponents[0] - self.gain)
        estimate = np.rint(self.solve(target, "N"))
        if not np.abs(estimate).max() < 4 << self.gain:
            raise _Diverged
        digits: Integers = estimate.astype(np.int64)
        products = self.times(digits)
        residual[self.lead : self.lead + len(products)] -= products
        half = 1 << (self.width - 1)
        for low, high in pairwise(residual):
            carry = (low + half) >> self.width
            low -= carry << self.width
            high += carry
        self.digits.append(digits)
        return digits

    @property
    def precision(self) -> int:
        """The p for which the digits so far are those of x·2^p."""
        return (len(self.digits) - self.whole_steps) * self.gain - self.lead * self.width

    def approximations(self, precision: int) -> tuple[list[mpz], int]:
        """Return x·2^bits as integers, together with bits, which is `precision` or a little more."""
        while self.precision < precision:
            self.step()
        spare = (self.precision - precision) // self.gain
        steps = len(self.digits) - spare
        # Spare digits on top take the carry and the sign.
        table = np.zeros((steps + 2 + 16 // self.gain, self.matrix.size), dtype=np.int64)
        table[:steps] = self.digits[steps - 1 :: -1]
        for low, high in pairwise(table):
            high += low >> self.gain
        words = table.T.astype("<u4", order="C")
        octets = words.view(np.uint8).reshape(self.matrix.size, -1, 4)[:, :, : self.gain // 8]
        values = [mpz.from_bytes(row.tobytes(), "little", signed=True) for row in octets]
        return values, self.precision - spare * self.gain


def _split(values: Sequence[int] | Integers, width: int, count: int) -> Integers:
    """Split each value into `count` limbs of `width` bits, which carry its sign.

    Row k of the result has the k-th least significant limb of every value.
    """
    offsets = np.arange(count) * width
    if isinstance(values, np.ndarray):
        return np.asarray(np.sign(values) * ((np.abs(values) >> offsets[:, None]) & ((1 << width) - 1)))
    size = (count * width + 7) // 8 + 8
    octets = np.frombuffer(b"".join([abs(v).to_bytes(size, "little") for v in values]), dtype=np.uint8)
    windows = np.ndarray((size - 7, len(values)), dtype="<i8", buffer=octets, strides=(1, size))
    digits: Integers = (windows[offsets // 8] >> (offsets % 8)[:, None]) & ((1 << width) - 1)
    digits *= np.array([-1 if v < 0 else 1 for v in values])
    return digits


def _solve(matrix: _Matrix, lifter: _Lifter, rhs: Sequence[mpz], hint: mpz) -> tuple[list[mpz], mpz]:
    """Lift until the probe has a rational reconstruction that solves the system, or raise _Diverged."""
    # Hadamard's bound on the determinant; twice as many bits always suffice.
    most = 2 * int((matrix.row_bits + np.log2(matrix.lengths) / 2 + 1).sum()) + 4 * _MARGIN_BITS
    weights = np.arange(matrix.size) * 2654435761 % ((1 << _WEIGHT_BITS) - 5) + 1
    error_bits = _WEIGHT_BITS + matrix.size.bit_length() + 4
    probe, next_try = mpz(0), _MARGIN_BITS
    while lifter.precision <= 2 * most:
        probe = (probe << lifter.gain) + int(weights.dot(lifter.step()))
        if lifter.precision >= next_try:
            bits = lifter.precision
            progress("lifting, bits", bits)
            next_try = bits + bits // 5 + _MARGIN_BITS
            for known in {mpz(1), hint}:
                rest = denominator_of(probe * known, bits, error_bits + known.bit_length())
                if rest is not None and (solution := _recover(lifter, rest * known, rhs)):
                    return solution
    raise _Diverged


def _recover(lifter: _Lifter, denominator: mpz, rhs: Sequence[mpz]) -> tuple[list[mpz], mpz] | None:
    """Round denominator·x to integers, and return them with the denominator if they solve the system.

    `denominator` may lack small factors that cancelled in the probe. An unknown that needs one supplies it.
    """
    values, bits = lifter.approximations(denominator.bit_length() + 2 * _MARGIN_BITS)
    half, numerators = mpz(1) << (bits - 1), list[mpz]()
    for value in values:
        product = value * denominator
        nearest = (product + half) >> bits
        error_bits = denominator.bit_length() + 4
        if (product - (nearest << bits)).bit_length() > error_bits:
            missing = denominator_of(product, bits, error_bits)
            if missing is None:
                return None
            denominator *= missing
            numerators = [numerator * missing for numerator in numerators]
            nearest = (product * missing + half) >> bits
        numerators.append(nearest)
    equations = zip(lifter.matrix.rows, rhs, strict=True)
    exact = all(sum([a * numerators[j] for j, a in row]) == b * denominator for row, b in equations)
    return (numerators, denominator) if exact else None
