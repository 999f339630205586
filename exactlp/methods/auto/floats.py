"""A form in doubles, for HiGHS."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactlp.base.rationals import magnitude
from exactlp.lp.model import items_of
from exactlp.methods.auto.scaling import Scaling, balance
from exactlp.methods.auto.tables import (
    Flags,
    Floats,
    Indices,
    Table,
    Tables,
    compressed,
    entry_rows,
    tables_of,
)
from exactlp.methods.simplex.form import Form

# HiGHS's own scaling copes with numbers in this range, unless the entries span most of it. Beyond that its
# dual simplex can stall on a metabolic model for minutes, and ends in a second once that is balanced.
_SMALLEST, _LARGEST, _WIDEST_SPAN = 1e-9, 1e10, 1e11
_REFUSED = 1e14  # HiGHS takes no model with a much larger entry, and a guess for a near one is still a start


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
        return entry_rows(self.starts)


def in_floats(form: Form) -> FloatProblem:
    """The form as it is where HiGHS can take it so, and scaled by powers of two otherwise."""
    tables = tables_of(form)
    problem = _converted(tables, Scaling(np.zeros(form.n + form.m, np.int64), 0))
    bounds = int(tables.lower.present.sum() + tables.upper.present.sum())
    return (
        problem
        if _suits_highs(problem, bounds, bool(tables.costs.nonzero.any()))
        else _converted(tables, balance(tables))
    )


def edited(form: Form, earlier: Form, floats: FloatProblem, origins: list[int]) -> FloatProblem:
    """`in_floats`, with the doubles and the scaling of whatever an earlier form had just so."""
    items, before, old = items_of(form.model), items_of(earlier.model), np.array(origins)
    changed = np.array([k < 0 or item != before[k] for item, k in zip(items, origins, strict=True)])
    changed[: form.n] |= form.model.sense != earlier.model.sense
    is_scaled = not floats.scaling.is_plain
    units = np.where(old < 0, 0, floats.scaling.units[old])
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
    if is_scaled:
        return kept
    bounds = sum([bound is not None for bound in form.lower + form.upper])
    has_costs = any(column.cost for column in form.model.columns)
    return kept if _suits_highs(kept, bounds, has_costs) else in_floats(form)


def _scale_the_new(form: Form, units: Indices, origins: list[int]) -> None:
    """Give each new column, and then each new row, entries whose mean log size is 0."""
    n = form.n
    for v in (v for v, k in enumerate(origins) if k < 0):
        sizes = (
            [units[n + i] - magnitude(a) for i, a in form.columns[v] if origins[n + i] >= 0]
            if v < n
            else [units[j] + magnitude(a) for j, a in form.rows[v - n]]
        )
        units[v] = sum(sizes) // max(len(sizes), 1)


def _suits_highs(problem: FloatProblem, bounds: int, has_costs: bool) -> bool:
    """The last two are the exact model's, and show whether a number has overflowed or vanished."""
    finite = sum(int((np.abs(ends) < _LARGEST).sum()) for ends in (problem.lower, problem.upper))
    entries, costs = np.abs(np.append(problem.values, 1)), np.abs(problem.costs)
    in_range = _SMALLEST < entries.min() <= entries.max() < min(_LARGEST, _WIDEST_SPAN * entries.min())
    costs_show = not has_costs or _SMALLEST < costs.max() < _LARGEST
    return bool(costs_show and in_range and bounds == finite)


def _entries(values: Table, shifts: Indices) -> Floats:
    return np.clip(values.floats(shifts), -_REFUSED, _REFUSED)


def _converted(tables: Tables, scaling: Scaling) -> FloatProblem:
    n, units = tables.n, scaling.units
    shifts = units[tables.columns] - units[n + entry_rows(tables.starts)]
    return FloatProblem(
        tables.sign * tables.costs.floats(units[:n] - scaling.objective),
        tables.lower.floats(-units, -math.inf),
        tables.upper.floats(-units, math.inf),
        tables.starts,
        tables.columns,
        _entries(tables.values, shifts),
        scaling,
    )


def _fill(problem: FloatProblem, form: Form, chosen: Flags) -> None:
    """Convert the numbers of the chosen variables."""
    n, units = form.n, problem.scaling.units
    variables, columns = np.flatnonzero(chosen).tolist(), np.flatnonzero(chosen[:n]).tolist()
    for floats, ends, side in ((problem.lower, form.lower, -1), (problem.upper, form.upper, 1)):
        floats[chosen] = Table([ends[v] for v in variables]).floats(-units[chosen], side * math.inf)
    costs = Table(list(map(form.costs_of(columns).get, columns)))
    problem.costs[columns] = costs.floats(units[columns] - problem.scaling.objective)
    _, indices, values = compressed([form.rows[v - n] for v in variables[len(columns) :]])
    entries = chosen[owners := problem.rows + n]
    problem.columns[entries] = indices
    problem.values[entries] = _entries(values, units[indices] - units[owners[entries]])
