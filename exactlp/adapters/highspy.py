"""Read a model from highspy, the Python interface of HiGHS."""

import math
from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import Any

import highspy
from gmpy2 import mpq

from exactlp.adapters._common import warn_of_doubtful_numbers
from exactlp.base.arguments import checked
from exactlp.base.errors import InputError
from exactlp.base.rationals import (
    INFINITE_FOR_OTHERS,
    Numbers,
    check_numbers,
    decimal_text,
    quote,
    to_bound,
    to_rational,
)
from exactlp.base.runtime import warn
from exactlp.linalg.dense import dot
from exactlp.lp.arrays import rational_vector
from exactlp.lp.model import Column, Entries, Model, Row, Sense, label, sparse_entries

__all__ = ["from_highs"]

_KINDS = highspy.HighsVarType


@checked()
def from_highs(source: Any, *, numbers: str = "decimal", relax: bool = False) -> Model:
    """Return the Model that `source` holds, which is a `Highs`, a `HighsModel` or a `HighsLp`.

    Missing names become x0, x1, … and r0, r1, …. `numbers` is "decimal" to take each float as it prints, or
    "binary" to take its exact value. With `relax`, the Model is the LP relaxation of an integer problem.

    >>> import highspy
    >>> highs = highspy.Highs()
    >>> _ = highs.silent(), highs.readModel("examples/mora.lp")
    >>> from_highs(highs).column_names
    ('x1', 'x2')
    """
    reading = check_numbers(numbers)
    highs = source if hasattr(source, "getModel") else None
    whole = source if highs is None else highs.getModel()
    if hasattr(whole, "hessian_") and any(whole.hessian_.value_):
        raise InputError("the model has a quadratic objective, and only linear models are solved")
    lp = getattr(whole, "lp_", whole)
    if not isinstance(lp, highspy.HighsLp):
        raise InputError(f"source must be a Highs, a HighsModel or a HighsLp, not {type(source).__name__}")
    _require_sizes(lp)
    bounds = _named_bounds("x", lp.col_names_, lp.col_lower_, lp.col_upper_, reading)
    sides = _named_bounds("r", lp.row_names_, lp.row_lower_, lp.row_upper_, reading)
    integers = _integers([name for name, _, _ in bounds], lp.integrality_)
    sense, costs, offset = _objective(highs, lp, reading)
    columns = [Column(name, cost, *ends) for (name, *ends), cost in zip(bounds, costs, strict=True)]
    rows = [Row(*row, entries) for row, entries in zip(sides, _matrix(lp, reading), strict=True)]
    model = Model(columns, rows, sense, offset, lp.model_name_, reading, integers, integral=not relax)
    warn_of_doubtful_numbers(model, _infinity(highs, "infinite_bound"))
    if model.integral and highs is not None and highs.getOptions().solve_relaxation:
        warn("HiGHS's option solve_relaxation is ignored, and the integers are kept: relax=True drops them")
    infinite_cost = _infinity(highs, "infinite_cost")
    if huge := next((column for column in model.columns if abs(column.cost) >= infinite_cost), None):
        warn(
            f"the cost {decimal_text(huge.cost)} of {label(huge)} is read as finite; "
            f"HiGHS takes {decimal_text(infinite_cost)} and up as infinite"
        )
    return model


def _require_sizes(lp: Any) -> None:
    """Refuse a HighsLp whose fields disagree in length. A user fills them in one by one, unchecked."""
    for count, needed, optional in (
        ("num_col_", ("col_cost_", "col_lower_", "col_upper_"), ("col_names_", "integrality_")),
        ("num_row_", ("row_lower_", "row_upper_"), ("row_names_",)),
    ):
        for field in (*needed, *optional):
            size, wanted = len(getattr(lp, field)), getattr(lp, count)
            if size > wanted or (size < wanted and field in needed):
                raise InputError(f"{field} has {size} value(s), and {count} is {wanted}")


def _named_bounds(
    prefix: str, names: list[str], lower: list[float], upper: list[float], reading: Numbers
) -> list[tuple[str, mpq | None, mpq | None]]:
    return [
        (name or f"{prefix}{k}", to_bound(low, -1, reading), to_bound(high, 1, reading))
        for k, (name, low, high) in enumerate(zip_longest(names, lower, upper))
    ]


def _integers(names: list[str], kinds: list[Any]) -> frozenset[str]:
    for name, kind in zip(names, kinds, strict=False):
        if kind not in (_KINDS.kContinuous, _KINDS.kInteger, _KINDS.kImplicitInteger):
            what = "semi-integer" if kind == _KINDS.kSemiInteger else "semi-continuous"
            raise InputError(f"the variable {quote(name)} is {what}: state that with a binary variable")
    return frozenset(name for name, kind in zip(names, kinds, strict=False) if kind != _KINDS.kContinuous)


def _objective(highs: Any, lp: Any, reading: Numbers) -> tuple[Sense, tuple[mpq, ...], mpq]:
    """Return the sense, the costs and the constant.

    As in HiGHS, the objectives of `addLinearObjective` replace those of the LP.
    """
    count = 0 if highs is None else highs.getNumLinearObjectives()
    if not count:
        costs = rational_vector(lp.col_cost_, "col_cost_", numbers=reading)
        sense: Sense = "max" if lp.sense_ == highspy.ObjSense.kMaximize else "min"
        return sense, costs, to_rational(lp.offset_, reading)
    objectives = [highs.getLinearObjective(k) for k in range(count)]
    weights = [to_rational(objective.weight, reading) for objective in objectives]
    vectors = [
        rational_vector(objective.coefficients, f"linear objective {k}", lp.num_col_, reading)
        for k, objective in enumerate(objectives)
    ]
    offsets = [to_rational(objective.offset, reading) for objective in objectives]

    def blend(values: Sequence[mpq]) -> mpq:
        return to_rational(dot(weights, values), reading)

    if highs.getOptions().blend_multi_objectives:
        return "min", tuple(map(blend, zip(*vectors, strict=True))), blend(offsets)
    if count > 1:
        raise InputError(f"the model has {count} objectives in order of priority, and a Model has only one")
    if not weights[0]:
        raise InputError("the linear objective has the weight 0, so it has no sense")
    return "min" if weights[0] > 0 else "max", vectors[0], offsets[0]


def _matrix(lp: Any, reading: Numbers) -> list[Entries]:
    """Return each row's entries, from a matrix that is compressed by columns or by rows."""
    matrix, rows = lp.a_matrix_, [dict[int, mpq]() for _ in range(lp.num_row_)]
    starts, indices, values = matrix.start_, matrix.index_, matrix.value_
    by_column = matrix.format_ == highspy.MatrixFormat.kColwise
    lines, width = (lp.num_col_, lp.num_row_) if by_column else (lp.num_row_, lp.num_col_)
    fits = len(starts) == lines + 1 and starts[0] == 0 and starts[-1] == len(indices) == len(values)
    if (indices or values or any(starts)) and not (fits and starts == sorted(starts)):
        raise InputError(
            f"a_matrix_.start_ must have {lines + 1} values, rising from 0 to the entries' count"
        )
    for line, (start, end) in enumerate(pairwise(starts)):
        for other, value in zip(indices[start:end], values[start:end], strict=True):
            i, j = (other, line) if by_column else (line, other)
            if not 0 <= other < width:
                raise InputError(f"a_matrix_ has an entry outside the model, in row {i} and column {j}")
            if j in rows[i]:
                raise InputError(f"a_matrix_ has two entries in row {i} and column {j}")
            rows[i][j] = to_rational(value, reading)
    return [sparse_entries(row) for row in rows]


def _infinity(highs: Any, option: str) -> mpq:
    """Return the least size that HiGHS takes as infinite, by default or with this object's `option`."""
    own = math.inf if highs is None else getattr(highs.getOptions(), option)
    return INFINITE_FOR_OTHERS if math.isinf(own) else min(INFINITE_FOR_OTHERS, to_rational(own))
