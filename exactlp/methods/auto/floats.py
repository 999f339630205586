"""A form in doubles, for HiGHS."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from exactlp.base.rationals import ZERO, magnitude
from exactlp.linalg.rounding import shifted
from exactlp.lp.model import items_of
from exactlp.methods.auto.scaling import Scaling, balance
from exactlp.methods.simplex.form import Form

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

# HiGHS's own scaling copes with numbers in this range. It drops entries below 1e-9.
_SMALLEST, _LARGEST = 1e-9, 1e10


class FloatProblem(NamedTuple):
    """A form in doubles: the rows compressed, and the bounds of all n + m variables."""

    costs: Floats
    lower: Floats
    upper: Floats
    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    values: Floats
    scaling: Scaling

    @property
    def rows(self) -> Indices:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))


def in_floats(form: Form) -> FloatProblem:
    """The form as it is where HiGHS can take it so, and scaled by powers of two otherwise."""
    problem = _converted(form, Scaling([0] * (form.n + form.m), 0))
    return problem if _suits_highs(form, problem) else _converted(form, balance(form))


def edited(form: Form, earlier: Form, floats: FloatProblem, origins: list[int]) -> FloatProblem:
    """`in_floats`, with the doubles and the scaling of whatever an earlier form had just so."""
    items, before, old = items_of(form.model), items_of(earlier.model), np.array(origins)
    changed = np.array([k < 0 or item != before[k] for item, k in zip(items, origins, strict=True)])
    changed[: form.n] |= form.model.sense != earlier.model.sense
    is_scaled = any(floats.scaling.units) or floats.scaling.objective
    units = np.where(old < 0, 0, np.array(floats.scaling.units)[old]).tolist()
    if is_scaled:
        _scale_the_new(form, units, origins)
    lengths = np.array([len(row) for row in form.rows])
    moved = floats.starts[np.maximum(old[form.n :] - earlier.n, 0)] - (np.cumsum(lengths) - lengths)
    source = np.repeat(moved, lengths) + np.arange(lengths.sum())
    kept = FloatProblem(
        np.take(floats.costs, old[: form.n], mode="clip"),
        floats.lower[old],
        floats.upper[old],
        np.cumsum([0, *lengths], dtype=np.int32),
        np.take(np.append(floats.columns, np.int32(0)), source, mode="clip"),
        np.take(np.append(floats.values, 0), source, mode="clip"),
        Scaling(units, floats.scaling.objective),
    )
    _fill(kept, form, changed)
    return kept if is_scaled or _suits_highs(form, kept) else in_floats(form)


def _scale_the_new(form: Form, units: list[int], origins: list[int]) -> None:
    """Give each new column, and then each new row, entries whose mean log size is 0."""
    n = form.n
    for v in (v for v, k in enumerate(origins) if k < 0):
        sizes = (
            [units[n + i] - magnitude(a) for i, a in form.columns[v] if origins[n + i] >= 0]
            if v < n
            else [units[j] + magnitude(a) for j, a in form.rows[v - n]]
        )
        units[v] = sum(sizes) // max(len(sizes), 1)


def _suits_highs(form: Form, problem: FloatProblem) -> bool:
    bounds = [sum([bound is not None for bound in ends]) for ends in (form.lower, form.upper)]
    finite = [int((np.abs(ends) < _LARGEST).sum()) for ends in (problem.lower, problem.upper)]
    sizes = np.abs(np.concatenate([problem.values, problem.costs[list(form.costs)], [1.0]]))
    return bool(sizes.min() > _SMALLEST and sizes.max() < _LARGEST and bounds == finite)


def _converted(form: Form, scaling: Scaling) -> FloatProblem:
    size, starts = form.n + form.m, np.cumsum([0, *map(len, form.rows)], dtype=np.int32)
    columns, values = np.empty(starts[-1], dtype=np.int32), np.empty(starts[-1])
    problem = FloatProblem(np.empty(form.n), np.empty(size), np.empty(size), starts, columns, values, scaling)
    _fill(problem, form, np.ones(size, dtype=bool))
    return problem


def _fill(problem: FloatProblem, form: Form, chosen: NDArray[np.bool_]) -> None:
    """Convert the numbers of the chosen variables."""
    n, units = form.n, np.array(problem.scaling.units, dtype=np.int64)
    variables, columns = np.flatnonzero(chosen).tolist(), np.flatnonzero(chosen[:n]).tolist()
    for floats, ends, side in ((problem.lower, form.lower, -1), (problem.upper, form.upper, 1)):
        floats[chosen] = bounds_in_floats([ends[v] for v in variables], -units[chosen], side)
    costs = [form.costs.get(j, ZERO) for j in columns]
    problem.costs[chosen[:n]] = scaled_floats(costs, units[:n][chosen[:n]] - problem.scaling.objective)
    rows, owners = [form.rows[v - n] for v in variables[len(columns) :]], problem.rows + n
    entries = chosen[owners]
    problem.columns[entries] = indices = np.array([j for row in rows for j, _ in row], dtype=np.int32)
    shifts = units[indices] - units[owners[entries]]
    problem.values[entries] = scaled_floats([a for row in rows for _, a in row], shifts)


def bounds_in_floats(bounds: Sequence[mpq | None], shifts: Indices, side: int) -> Floats:
    floats = np.full(len(bounds), side * math.inf)
    present = [v for v, bound in enumerate(bounds) if bound is not None]
    floats[present] = scaled_floats([bound for bound in bounds if bound is not None], shifts[present])
    return floats


def scaled_floats(values: Sequence[mpq], shifts: Indices) -> Floats:
    """Each value·2^shift, infinite where it overflows."""
    exact: Iterable[mpq] = map(shifted, values, shifts.tolist()) if shifts.any() else values
    return np.fromiter(map(_float, exact), dtype=np.float64, count=len(values))


def _float(value: mpq) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
