"""A model's numbers as NumPy arrays. Each distinct value is converted once, and gathered by its codes."""

import struct
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactlp.base.rationals import ZERO, magnitude, to_double, to_double_or_infinity
from exactlp.base.runtime import checkpoint, watched
from exactlp.linalg.rounding import fixed_point, shifted
from exactlp.lp.model import Model

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]
Integers = NDArray[Any]  # An array of Python's integers, which have any length.


class Tables:
    """The arrays of `model.data`, for a model with n columns and m rows.

    `rows` has the row of each entry, and `sign` is −1 if the costs have to be negated to be minimised.
    """

    def __init__(self, model: Model) -> None:
        data = model.data
        self.n, self.m, self.sign = len(data.costs), len(data.row_names), -1 if model.sense == "max" else 1
        self.starts, self.columns = _array(data.starts), _array(data.indices)
        self.rows = entry_rows(self.starts)
        self.numbers = [ZERO, *data.values[1:]]
        self.costs, self.lower, self.upper, self.values = (
            Table(self, _array(codes)) for codes in (data.costs, data.lower, data.upper, data.entries)
        )

    @cached_property
    def split(self) -> tuple[Floats, Indices]:
        """Each distinct number's mantissa and exponent. As a double it might overflow or vanish."""
        doubles = np.fromiter(
            map(to_double_or_infinity, watched(self.numbers)), np.float64, len(self.numbers)
        )
        mantissas, exponents = np.frexp(doubles)
        for k in np.flatnonzero((np.abs(doubles) < 1e-300) | np.isinf(doubles)).tolist():
            if number := self.numbers[k]:
                exponents[k] = size = magnitude(number)
                mantissas[k] = to_double(shifted(number, -size))
        return mantissas, exponents.astype(np.int64)


class Table:
    """One list of a model's numbers, such as its costs. `present` is false where a bound is absent."""

    def __init__(self, tables: Tables, codes: NDArray[np.int32]) -> None:
        self.codes, self._numbers, (self._mantissas, self._exponents) = codes, tables.numbers, tables.split
        self.present: Flags = codes != 0

    @property
    def nonzero(self) -> Flags:
        return np.asarray(self._mantissas != 0)[self.codes]

    @property
    def magnitudes(self) -> Indices:
        """log₂ of each nonzero number's size, to within 1."""
        return (self._exponents - 1)[self.codes]

    def floats(self, shifts: Indices, absent: float = 0.0) -> Floats:
        """Each number·2^shift, which is infinite where it overflows."""
        with np.errstate(all="ignore"):
            scaled = np.ldexp(
                self._mantissas[self.codes], (self._exponents[self.codes] + shifts).astype(np.int32)
            )
        return np.where(self.present, scaled, absent)

    def distinct(self) -> tuple[list[Any], Indices]:
        """The exact numbers that occur in this list, and for each item the place of its own among them."""
        used, places = np.unique(self.codes, return_inverse=True)
        return [self._numbers[code] for code in used.tolist()], places

    def integers(self, shifts: Indices) -> Integers:
        """Each ⌊number·2^shift⌋, and 0 where it is absent."""
        most, (numbers, places) = int(shifts.max(initial=0)), self.distinct()
        whole = np.array([int(fixed_point(number, most)) for number in numbers], dtype=object)[places]
        return whole if (shifts == most).all() else whole >> (most - shifts)


class IntegerMatrix:
    """A sparse matrix of Python's integers with `count` rows, from each entry's row, column and value."""

    def __init__(self, count: int, rows: Indices, columns: Indices, values: Integers) -> None:
        order = np.argsort(rows, kind="stable")
        self._count, self._rows, self._columns, self._values = (
            count,
            rows[order],
            columns[order],
            values[order],
        )

    def times(self, vector: Integers, wanted: Flags | None = None) -> Integers:
        """The exact product with a vector. With `wanted`, the other rows are left at 0."""
        checkpoint()
        used = vector.astype(bool)[self._columns]
        entries = (used if wanted is None else used & wanted[self._rows]).nonzero()[0]
        product, rows = np.zeros(self._count, object), self._rows[entries]
        if len(entries):
            firsts = np.concatenate([[0], (rows[1:] != rows[:-1]).nonzero()[0] + 1])
            terms = self._values[entries] * vector[self._columns[entries]]
            product[rows[firsts]] = np.add.reduceat(terms, firsts)
        return product


def entry_rows(starts: NDArray[np.int32]) -> Indices:
    """The row of each entry of compressed rows."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def _array(values: Sequence[int]) -> NDArray[np.int32]:
    """Python packs a tuple of integers twice as fast as NumPy converts it."""
    return np.frombuffer(struct.Struct(f"={len(values)}i").pack(*values), np.int32).copy()
