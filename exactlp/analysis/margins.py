"""How far a model is from another status: the least relative change of its bounds and costs.

A bound may move by t times its size, and a cost by t·max(1, |cost|). To make a model feasible, every bound
moves outward. To make it infeasible, the inequalities move inward and the equalities stay, unless they are
dependent, when any change at all will do. Boundedness is the same question about the dual.
"""

from collections.abc import Callable
from functools import cached_property

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.linalg.lu import LU
from exactlp.lp.certificate import objective_of
from exactlp.lp.evidence import Ending, Status
from exactlp.lp.model import Column, Model, Row, entries_by_column, entries_of, items_of
from exactlp.solving.driver import solve

Size = Callable[[Column | Row, mpq], mpq]


def bound_size(item: Column | Row, bound: mpq) -> mpq:
    """Return the size by which a bound moves: the largest of itself and its row's coefficients, or 1."""
    coefficients = [abs(a) for _, a in item.entries] if isinstance(item, Row) else []
    return max([abs(bound), *(coefficients or [ONE])])


class Margins:
    """The margins from a model with a proven `status` to the other statuses.

    A margin is an infimum. None means that no such change, however large, reaches the status.
    """

    def __init__(self, model: Model, status: Ending) -> None:
        self.model, self.status = model, status

    def to(self, status: Status) -> mpq | None:
        """Return the least t for which a change of the bounds and the costs gives the model this status."""
        if status == "infeasible":
            return ZERO if self.status == "infeasible" else _to_infeasible(self.model, bound_size)
        if status == "optimal":
            dual = ZERO if self.status == "optimal" else _least_change(self._dual, _cost_size)
        else:
            dual = ZERO if self.status == "unbounded" else _to_infeasible(self._dual, _cost_size)
        return None if dual is None else max(dual, self._to_primal_feasible)

    def to_any_other(self) -> mpq | None:
        others: list[Status] = ["optimal", "infeasible", "unbounded"]
        margins = [self.to(status) for status in others if status != self.status]
        return min((margin for margin in margins if margin is not None), default=None)

    @cached_property
    def _to_primal_feasible(self) -> mpq:
        return (_least_change(self.model, bound_size) or ZERO) if self.status == "infeasible" else ZERO

    @cached_property
    def _dual(self) -> Model:
        """The dual's feasible set. It has a column for each row, and a row for each reduced cost's sign."""
        sign = 1 if self.model.sense == "min" else -1
        columns = [
            Column(r.name, ZERO, ZERO if r.upper is None else None, ZERO if r.lower is None else None)
            for r in self.model.rows
        ]
        rows = []
        for column, entries in zip(self.model.columns, entries_by_column(self.model), strict=True):
            low, high = (sign * column.cost if end is None else None for end in (column.lower, column.upper))
            rows.append(Row(column.name, low, high, tuple(entries)))
        return Model(columns, rows)


def _cost_size(item: Column | Row, bound: mpq) -> mpq:
    """Return the size by which a bound of the dual moves. Its rows' bounds are costs, and its signs stay."""
    return max(ONE, abs(bound)) if isinstance(item, Row) else ZERO


def _to_infeasible(model: Model, size: Size) -> mpq | None:
    """Return the least t that makes a feasible model infeasible. It is 0 if the equations are dependent."""
    moving = {j for j, c in enumerate(model.columns) if c.lower is None or c.lower != c.upper}
    equalities = {
        i: [(j, a) for j, a in r.entries if j in moving]
        for i, r in enumerate(model.rows)
        if r.lower is not None and r.lower == r.upper
    }
    if len(LU(equalities).steps) < len(equalities):
        return ZERO
    return _least_change(model, size, relaxing=False)


def _least_change(model: Model, size: Size, relaxing: bool = True) -> mpq | None:
    """Solve the LP in x and t ≥ 0 in which each bound has moved by t times its size.

    If `relaxing`, the bounds move outward, and the result is the least t that leaves a point. Otherwise the
    inequalities move inward, and the result is the greatest such t, or None if there is no greatest.
    """
    n, outward = len(model.columns), 1 if relaxing else -1
    rows: list[Row] = []
    for k, item in enumerate(items_of(model)):
        entries = entries_of(model, k)
        stays = not relaxing and item.lower == item.upper
        for side, bound in ((1, item.lower), (-1, item.upper)):
            if bound is not None:
                rate = ZERO if stays else side * outward * size(item, bound)
                lower, upper = (bound, None) if side > 0 else (None, bound)
                rows.append(Row(str(len(rows)), lower, upper, (*entries, (n, rate)) if rate else entries))
    columns = (*(Column(str(j), ZERO, None, None) for j in range(n)), Column("t", ONE, ZERO, None))
    certificate = solve(Model(columns, tuple(rows), "min" if relaxing else "max")).certificate
    return {"infeasible": ZERO, "unbounded": None}.get(certificate.status, objective_of(certificate))
