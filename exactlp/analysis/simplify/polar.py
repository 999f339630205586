"""The open bounds as points of the polar set, in doubles, in coordinates that suit doubles."""

from itertools import count
from operator import mul
from typing import Any

import numpy as np
from gmpy2 import lcm, mpq

from exactlp.analysis.simplify.facets import Facets
from exactlp.analysis.simplify.system import power_of_two
from exactlp.base.rationals import ONE, ZERO, magnitude, to_double_or_infinity
from exactlp.base.runtime import watched
from exactlp.linalg.lu import Sparse, subtract_multiple

Array = np.ndarray[Any, Any]

_WORST_CONDITION = 1e4
_MOST_ROTATIONS = 6  # Each gains about 15 digits, and costs more than the last.
_LEAST_SHIFT = -900  # A smaller column has lost digits to underflow.


class Polar:
    """With the interior point as the origin, and each of `bounds` divided by its slack, the set is Pu ≤ 1.

    `rows` is P in doubles, with entries of at most 1. `exact` has the bounds' own terms in the hull's
    coordinates, times the `scales` that make them integers. The axes of u make P well conditioned.
    """

    def __init__(self, facets: Facets) -> None:
        self.bounds, self._hull = facets.open_bounds(), facets.hull
        values = [facets.system.values(self._hull.direction({j: ONE})) for j in watched(self._hull.free)]
        terms = [[along.get(k, ZERO) for along in values] for k, _ in self.bounds]
        self.scales = [lcm(1, *[a.denominator for a in row]) for row in terms]
        self.exact = [
            [a.numerator * (scale // a.denominator) for a in row]
            for row, scale in zip(terms, self.scales, strict=True)
        ]
        slacks = [facets.slacks[k, end] if end else -facets.slacks[k, end] for k, end in self.bounds]
        divided = [[a / slack for a in row] for row, slack in zip(terms, slacks, strict=True)]
        rows = _in_doubles(divided)
        shifts = np.frexp(np.abs(rows).max(axis=0))[1]
        self.rows = np.ldexp(rows, -shifts)
        self._axes = [{j: power_of_two(-e)} for j, e in zip(self._hull.free, shifts.tolist(), strict=True)]
        if shifts.min() < _LEAST_SHIFT or not _is_well_conditioned(self.rows):
            self._recondition(divided)

    def step(self, coordinates: list[mpq]) -> Sparse:
        """Return the exact step in the model's columns that a point u stands for."""
        return self._hull.direction(_combined(coordinates, self._axes))

    def _recondition(self, rows: list[list[mpq]]) -> None:
        """Turn the axes to P's singular vectors and stretch them, exactly, until doubles resolve them all."""
        used = _independent_columns(rows)  # Leaving the others out removes the lineality.
        self._axes = [{self._hull.free[j]: ONE} for j in used]
        rows = [[row[j] for j in used] for row in rows]
        for rotations in count():
            scales = [
                power_of_two(-1 - max(map(magnitude, filter(None, c)))) for c in zip(*rows, strict=True)
            ]
            rows = [list(map(mul, row, scales)) for row in watched(rows)]
            self._axes = [_combined([s], [axis]) for s, axis in zip(scales, self._axes, strict=True)]
            self.rows = _in_doubles(rows)
            if rotations == _MOST_ROTATIONS or _is_well_conditioned(self.rows):
                return
            turns = [list(map(mpq, v)) for v in np.linalg.svd(self.rows, full_matrices=False)[2].tolist()]
            rows = [[sum(map(mul, row, turn), ZERO) for turn in turns] for row in watched(rows)]
            self._axes = [_combined(turn, self._axes) for turn in turns]


def _in_doubles(rows: list[list[mpq]]) -> Array:
    return np.array([list(map(to_double_or_infinity, row)) for row in rows])


def _is_well_conditioned(rows: Array) -> bool:
    if len(rows) < rows.shape[1] or not np.isfinite(rows).all():
        return False
    singular = np.linalg.svd(rows, compute_uv=False)
    return bool(singular[0] < _WORST_CONDITION * singular[-1])


def _combined(weights: list[mpq], vectors: list[Sparse]) -> Sparse:
    total: Sparse = {}
    for weight, vector in zip(weights, vectors, strict=True):
        if weight:
            subtract_multiple(total, -weight, vector.items())
    return total


def _independent_columns(rows: list[list[mpq]]) -> list[int]:
    """Return a largest set of independent columns. With full rank, this reads only the first few rows."""
    echelon: dict[int, list[mpq]] = {}
    for row in watched(rows):
        for j, earlier in echelon.items():
            if factor := row[j] / earlier[j]:
                row = [a - factor * b for a, b in zip(row, earlier, strict=True)]
        if any(row):
            echelon[next(j for j, a in enumerate(row) if a)] = row
        if len(echelon) == len(row):
            break
    return sorted(echelon)
