"""What is proven about an integer case: its answer, whether its optimum is unique, and its search's size."""

import math

from gmpy2 import mpq

from exactlp.base.errors import LimitReached
from exactlp.base.rationals import ZERO
from exactlp.base.runtime import checkpoint, observe
from exactlp.lp.certificate import objective_of, point_in
from exactlp.lp.model import Model, Row, sparse_entries
from exactlp.oracles.planting import with_parts
from exactlp.solving.driver import solve, solve_from
from exactlp.solving.solution import Solution


def settle(model: Model, seconds: float) -> Solution | None:
    """Return the proven answer, or None if an integer program's search needs longer. An LP has no limit."""
    if not model.integral:
        return solve_from(model, None)
    try:
        with observe(None):
            return solve(model, time_limit=seconds)
    except LimitReached:
        checkpoint()  # The limit may have been the caller's.
        return None


def integer_columns(model: Model) -> list[int]:
    return [j for j, name in enumerate(model.column_names) if name in model.integers]


def has_fractional_bounds(model: Model) -> bool:
    columns = (model.columns[j] for j in integer_columns(model) if model.integral)
    return any(end and end.denominator != 1 for column in columns for end in (column.lower, column.upper))


def _minimising(model: Model, j: int, sign: int) -> Model:
    """The model with the objective sign·x[j]."""
    columns = [column._replace(cost=mpq(sign * (k == j))) for k, column in enumerate(model.columns)]
    return with_parts(model, columns, model.rows)


def has_one_optimum(optimum: Solution, seconds: float) -> bool | None:
    """Whether a minimisation has no other optimal point, or None if one of the searches needs longer."""
    model, best = optimum.model, point_in(optimum.certificate)
    costs = sparse_entries(column.cost for column in model.columns)
    level = Row("optimal", None, objective_of(optimum.certificate) - model.offset, costs)
    face = with_parts(model, model.columns, [*model.rows, level])
    for j, column in enumerate(model.columns):
        for sign, end in ((1, column.lower), (-1, column.upper)):
            if end == best.value(j):
                continue
            if (extreme := settle(_minimising(face, j, sign), seconds)) is None:
                return None
            if extreme.status == "unbounded" or point_in(extreme.certificate).value(j) != best.value(j):
                return False
    return True


def assignments_in(model: Model) -> int | None:
    """Bound the number of values that the integer columns of a minimisation can take together.

    A column's range is that of its bounds, or of the relaxation where a bound is absent. The result is None
    if some range is infinite.
    """
    count = 1
    for j in integer_columns(model):
        ends = []
        for sign, end in ((1, model.columns[j].lower), (-1, model.columns[j].upper)):
            if end is None:
                extreme = solve_from(_minimising(model.relaxation(), j, sign), None)
                if extreme.status != "optimal":
                    return None if extreme.status == "unbounded" else 0
                end = point_in(extreme.certificate).value(j)
            ends.append(end or ZERO)
        count *= max(0, int(math.floor(ends[1]) - math.ceil(ends[0])) + 1)
    return count
