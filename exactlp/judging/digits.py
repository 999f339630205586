"""What the rounding of an answer's printed numbers can explain.

Each printed value stands for an interval, so a printed vector stands for a box. Rounding explains the
answer's errors only if one vector in that box is right within the tolerance. It is not enough that each
error has a vector of its own. Whether there is such a vector is an LP, which is solved exactly.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import watched
from exactlp.formats.answers.rounding import Leeway
from exactlp.judging import measures
from exactlp.lp.model import Column, Model, Row, costs_of, entries_by_column, entries_of
from exactlp.lp.vector import Vector
from exactlp.solving.driver import solve_from

Box = Mapping[int, Leeway]  # A value that is not listed is exact.


class Inequality(NamedTuple):
    """A condition Σ entry·δ ≤ room on the changes δ to the printed values."""

    entries: list[tuple[int, mpq]]
    room: mpq


def prints_as(exact: Vector, printed: Vector, box: Box) -> bool:
    """Whether the exact vector lies in the box around the printed one."""
    keys = exact.entries.keys() | printed.entries.keys()
    changes = ((k, exact.value(k) - printed.value(k)) for k in keys)
    return all(abs(change) <= box.get(k, Leeway()).toward(change) for k, change in changes)


def can_meet(inequalities: Iterable[Inequality], box: Box) -> bool:
    """Whether one change within the box meets all the inequalities.

    Each change is measured in its radius, and each row in its reach, the most that the box can move it, so
    that the LP is well scaled. A row that the whole box meets or fails needs no LP.
    """
    free = [k for k, leeway in box.items() if any(leeway)]
    position, radius = {k: n for n, k in enumerate(free)}, {k: max(box[k]) for k in free}
    rows: list[Row] = []
    for entries, room in inequalities:
        terms = [(position[k], a * radius[k]) for k, a in entries if k in position]
        reach = sum((abs(a) for _, a in terms), ZERO)
        if room < -reach:
            return False
        if room < reach:
            scaled = tuple(sorted((n, a / reach) for n, a in terms))
            rows.append(Row(f"r{len(rows)}", None, room / reach, scaled))
    if all(row.upper is None or row.upper >= 0 for row in rows):
        return True
    columns = [Column(f"x{k}", ZERO, -box[k].below / radius[k], box[k].above / radius[k]) for k in free]
    return solve_from(Model(tuple(columns), tuple(rows)), None).status == "optimal"


def primal_inequalities(model: Model, x: Vector, tolerance: mpq) -> Iterator[Inequality]:
    """Yield the conditions under which the changed point is feasible within the tolerance."""
    point = x.dense(len(model.columns))
    for k, item, bound, sign, excess in measures.excesses(model, x):
        allowed = tolerance * measures.primal_size(model, item, bound, sign, point)
        yield Inequality([(j, sign * a) for j, a in entries_of(model, k)], allowed - excess)


def objective_inequalities(model: Model, x: Vector, least: mpq, most: mpq) -> list[Inequality]:
    """Return the conditions under which the changed point's objective is from `least` to `most`."""
    costs, value = costs_of(model), measures.objective_at(model, x)
    return [
        Inequality(list(costs), most - value),
        Inequality([(j, -cost) for j, cost in costs], value - least),
    ]


def dual_inequalities(model: Model, y: Vector, tolerance: mpq) -> Iterator[Inequality]:
    """Yield the conditions under which the duals and reduced costs have the right signs, within tolerance."""
    direction, duals = 1 if model.sense == "min" else -1, y.dense(len(model.rows))

    def forbidden_signs(item: Column | Row) -> list[int]:
        return [sign for sign, bound in ((direction, item.lower), (-direction, item.upper)) if bound is None]

    for column, entries in watched(zip(model.columns, entries_by_column(model), strict=True)):
        for sign in forbidden_signs(column):
            allowed = tolerance * measures.reduced_cost_size(column, entries, sign, duals)
            reduced_cost = column.cost - y.dot(entries)
            yield Inequality([(i, -sign * a) for i, a in entries], allowed - sign * reduced_cost)
    for i, row in enumerate(model.rows):
        for sign in forbidden_signs(row):
            yield Inequality([(i, sign * ONE)], tolerance - sign * duals[i])
