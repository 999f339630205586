"""Drop-ins for `scipy.optimize.linprog` and `milp`, whose results hold NumPy arrays of Fractions."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np
import scipy.optimize

from exactlp.base.arguments import checked, naming
from exactlp.base.errors import InputError
from exactlp.base.rationals import INFINITE_FOR_OTHERS, Numbers, decimal_text, to_bound
from exactlp.base.runtime import collecting_warnings
from exactlp.lp.arrays import broadcast, flatten, matrix_entries, model_from_arrays, nested
from exactlp.lp.model import Column, Model, Row, label
from exactlp.lp.rounded import warn_of_rounded_fractions
from exactlp.solving.linprog import MIP_FIELDS, Sensitivity, solve_as_linprog

__all__ = ["linprog", "milp"]

Item = TypeVar("Item", Column, Row)
_Result: Any = scipy.optimize.OptimizeResult
_MILP_FIELDS = ("status", "message", "success", "x", "fun", *MIP_FIELDS, "numbers", "solution", "certificate")


@checked()
def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
    *,
    numbers: str = "decimal",
    textbook: bool = False,
    time_limit: float | None = None,
) -> Any:
    """Solve as `exactlp.linprog` does, with the same arguments, and return SciPy's own `OptimizeResult`.

    As in SciPy, a bound of NaN, or of 1e20 and up, is no bound. `integrality` holds under each of SciPy's
    HiGHS methods, where SciPy ignores it under all but "highs".

    >>> 2 * linprog([-1, -1], A_ub=[[3, 1], [1, 3]], b_ub=[1, 1]).x
    array([Fraction(1, 2), Fraction(1, 2)], dtype=object)
    """
    with collecting_warnings():  # They are about the huge bounds that are dropped next.
        model = model_from_arrays(
            c, A_ub, b_ub, A_eq, b_eq, _without_nan(bounds), integrality=integrality, numbers=numbers
        )
    model = _as_scipy_reads(model, model.rows)
    result = solve_as_linprog(model, method, callback, options, x0, textbook, time_limit)
    return _Result({key: _as_in_scipy(value) for key, value in result.items()}, crossover_nit=0)


@checked()
def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
    numbers: str = "decimal",
) -> Any:
    """Minimise c·x exactly under the arguments of `scipy.optimize.milp`, and return an `OptimizeResult`.

    `bounds` is a `Bounds` or a tuple (lb, ub), and is x ≥ 0 by default. `constraints` is a `LinearConstraint`
    or a tuple (A, lb, ub), or a sequence of those. SciPy rounds the data of a `LinearConstraint` to doubles,
    while a tuple keeps Fractions and long integers exact. A bound of 1e20 and up is no bound, as in SciPy,
    and so is None. `integrality`, `options` and `numbers` are those of `exactlp.linprog`. So "mip_rel_gap" is
    0 by default, "node_limit" is ignored with a warning, and semi-continuous variables are refused.

    The result has SciPy's fields in Fractions. `status` is 0 (optimal, or within "mip_rel_gap"), 1 (the time
    limit), 2 (infeasible) or 3 (unbounded). At the limit, `x`, `fun` and `mip_dual_bound` have what is
    proven so far, or None. `solution` and `certificate` hold the proof, in which the columns are named x0,
    x1, … and the rows c0, c1, ….

    >>> from scipy.optimize import LinearConstraint
    >>> rows = LinearConstraint([[3, 1], [1, 3]], ub=5)
    >>> result = milp([-1, -1], integrality=[1, 0], constraints=rows)
    >>> result.x, result.mip_dual_bound
    (array([Fraction(1, 1), Fraction(4, 3)], dtype=object), Fraction(-7, 3))
    """
    costs = flatten(c, "c")
    with collecting_warnings():  # They are about the huge bounds that are dropped next.
        pairs = _bound_pairs(bounds, len(costs))
        model = model_from_arrays(costs, bounds=pairs, integrality=integrality, numbers=numbers)
    model = _as_scipy_reads(model, _rows(constraints, len(costs), model.numbers))
    result = solve_as_linprog(model, options=options)
    return _Result({key: _as_in_scipy(getattr(result, key)) for key in _MILP_FIELDS})


def _bound_pairs(bounds: Any, count: int) -> list[tuple[Any, Any]] | None:
    """Turn `milp`'s bounds, which are all the lower ones and then all the upper ones, into `linprog`'s."""
    if bounds is None:
        return None
    given = [bounds.lb, bounds.ub] if isinstance(bounds, scipy.optimize.Bounds) else nested(bounds)
    if not isinstance(given, list) or not 1 <= len(given) <= 3:
        raise InputError("bounds must be a Bounds or a tuple (lb, ub)")
    return _sides(given, count, "bounds")


def _sides(given: list[Any], count: int, name: str) -> list[tuple[Any, Any]]:
    """Return `count` pairs (lb, ub) from SciPy's arguments lb, ub and keep_feasible, of which lb is given."""
    lower, upper, *_ = (
        broadcast(part, count, f"{name}.{field}")
        for field, part in zip(("lb", "ub", "keep_feasible"), [*given, None], strict=False)
    )
    return list(zip(lower, upper, strict=True))


def _rows(constraints: Any, width: int, numbers: Numbers) -> list[Row]:
    """Return the rows of `milp`'s constraints. No tuple becomes a LinearConstraint, which would round it."""
    rows: list[Row] = []
    for name, constraint in _named_constraints(constraints).items():
        if isinstance(constraint, scipy.optimize.LinearConstraint):
            constraint = constraint.A, constraint.lb, constraint.ub
        if not isinstance(constraint, tuple | list) or not 2 <= len(constraint) <= 4:
            raise InputError(f"{name} must be a LinearConstraint or a tuple (A, lb, ub)")
        matrix, *sides = constraint
        if _is_flat(matrix):
            matrix = [flatten(matrix, f"{name}.A")]
        entries = matrix_entries(matrix, width, numbers, f"{name}.A")
        for i, (lower, upper) in enumerate(_sides(sides, len(entries), name)):
            with naming(f"the bounds of row {i} of {name}"):
                ends = to_bound(lower, -1, numbers), to_bound(upper, 1, numbers)
            rows.append(Row(f"c{len(rows)}", *ends, entries[i]))
    return rows


def _named_constraints(constraints: Any) -> dict[str, Any]:
    """Return each constraint under its name for messages, whether one was given or a sequence of them."""
    if constraints is None:
        return {}
    given = nested(constraints)
    # Three or four items are one tuple (A, lb, ub) if the second is a vector, which no constraint is.
    if not isinstance(given, list) or (len(given) in (3, 4) and _is_flat(given[1])):
        return {"constraints": constraints}
    return {f"constraints[{k}]": constraint for k, constraint in enumerate(given)}


def _is_flat(value: Any) -> bool:
    """Whether this is a number or a vector, rather than a matrix or a constraint."""
    if hasattr(value, "ndim"):
        return bool(value.ndim < 2)
    if isinstance(items := nested(value), list):
        return not any(hasattr(item, "tocoo") or isinstance(nested(item), list) for item in items)
    return not isinstance(value, scipy.optimize.LinearConstraint)


def _as_scipy_reads(model: Model, rows: Iterable[Row]) -> Model:
    """Return the model with these rows, and without the bounds that SciPy takes as infinite."""
    columns = tuple(map(_without_huge_bounds, model.columns))
    model = replace(model, columns=columns, rows=tuple(map(_without_huge_bounds, rows)))
    if huge := next((column for column in columns if abs(column.cost) >= INFINITE_FOR_OTHERS), None):
        raise _infinite_error("the cost", huge, huge.cost)
    warn_of_rounded_fractions(model)
    return model


def _without_nan(bounds: Any) -> Any:
    """Return the bounds as nested lists, whatever holds them, with None for each NaN."""
    if isinstance(bounds, scipy.optimize.Bounds):
        bounds = zip(flatten(bounds.lb, "bounds.lb"), flatten(bounds.ub, "bounds.ub"), strict=True)
    if isinstance(given := nested(bounds), list):
        return [_without_nan(part) for part in given]
    is_nan = isinstance(given, float | np.floating | Decimal) and math.isnan(given)
    return None if is_nan else given


def _without_huge_bounds(item: Item) -> Item:
    for end, bound, side in (("lower", item.lower, -1), ("upper", item.upper, 1)):
        if bound is not None and abs(bound) >= INFINITE_FOR_OTHERS:
            if side * bound < 0:
                raise _infinite_error(f"the {end} bound", item, bound)
            item = item._replace(lower=None) if side < 0 else item._replace(upper=None)
    return item


def _infinite_error(what: str, item: Column | Row, value: Any) -> InputError:
    return InputError(
        f"{what} of {label(item)} is {decimal_text(value)}, which SciPy takes as infinite: "
        "exactlp.linprog keeps it finite"
    )


def _as_in_scipy(value: Any) -> Any:
    if isinstance(value, Sensitivity):
        return _Result({key: _as_in_scipy(part) for key, part in value.items()})
    return np.array(value, dtype=object) if isinstance(value, list) else value
