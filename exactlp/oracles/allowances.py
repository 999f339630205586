"""Whether a wrong answer is one that its solver's own tolerances, or rounding, allow.

The test is of backward error: the answer must be right for a model in which each bound and each cost has
moved by no more than its allowance. An item is a column or a row, in the order of `items_of`.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.formats.answers.answer import Answer
from exactlp.judging.measures import printing_error
from exactlp.judging.verdict import Verdict
from exactlp.lp.model import Column, Model, Row, costs_of, entries_by_column, entries_of, items_of, values_at
from exactlp.oracles.limits import Tolerances
from exactlp.solving.driver import solve_from

Lines = Sequence[Sequence[tuple[int, mpq]]]  # a sparse matrix, by rows or by columns
Item = TypeVar("Item", Column, Row)

# A solver's sums pass through its largest numbers, so any value may be off by a few of their last bits.
_ROUNDING = 8 * mpq(1, 2**52)
# Without a cap, one huge bound or value would excuse everything.
_MOST_ROUNDING = mpq(1, 10)


class Allowances:
    """The errors that a solver may make: `primal` on each item's bounds, and `dual` on its multiplier."""

    def __init__(self, answer: Answer, own: Tolerances) -> None:
        self.answer, self.model = answer, answer.model
        model = answer.model
        rows, self.columns = [row.entries for row in model.rows], entries_by_column(model)
        costs = [column.cost for column in model.columns]
        dual_tolerance = max(own.dual, own.of_largest_cost * _largest(costs))
        self.x_rounding = _rounding(_bounds(model), rows, answer.x or {})
        y_rounding = _rounding(costs, self.columns, answer.duals or {})
        for_x, for_rows = _allowances(rows, self.columns, own.primal, own.scaled, self.x_rounding)
        for_y, for_columns = _allowances(self.columns, rows, dual_tolerance, own.scaled, y_rounding)
        self.primal, self.dual = for_x + for_rows, for_columns + for_y

    def explain(self, verdict: Verdict, residual: mpq | None = None) -> bool:
        """Whether they explain every wrong part of the verdict.

        `residual` is the infeasibility that was left when the solver said "infeasible", if it tells.
        """
        if verdict.claimed_status == "infeasible" and residual and residual <= self.x_rounding:
            return True
        wrong = {part for part, grade in verdict.parts.items() if grade == "wrong"}
        if verdict.claimed_status != "optimal":
            return wrong == {"status"} and self._status_holds(verdict.claimed_status, verdict.status)
        if self.answer.x is None or not self._is_feasible(verdict):
            return False
        if verdict.status == "infeasible":
            # The solver may see this model as feasible in one step and as infeasible in the next.
            return True
        tolerance = mpq(verdict.tolerance)
        if "objective" in wrong and not self._objective_is_the_points(tolerance):
            return False
        if wrong == {"feasibility"}:
            return True
        multipliers = self._multipliers(tolerance)
        if "duals" in wrong:
            return self._duals_fit(multipliers)
        return solve_from(multipliers, None).status == "optimal"

    def _status_holds(self, claimed: str, truth: str) -> bool:
        """Whether the claimed status holds once the bounds move: outward for an infeasible model, else
        inward.
        """
        model, n = self.model, len(self.model.columns)
        steps = self.primal if truth == "infeasible" else [-step for step in self.primal]
        columns = tuple(map(widened, model.columns, steps))
        moved = replace(model, columns=columns, rows=tuple(map(widened, model.rows, steps[n:])))
        return solve_from(moved, None).status in claimed.split("_or_")

    @cached_property
    def _values(self) -> list[mpq]:
        x = self.answer.x or {}
        return values_at(self.model, [x.get(j, ZERO) for j in range(len(self.model.columns))])

    def _room(self, k: int) -> mpq:
        """The item's primal allowance, with what the printing of the point may have added."""
        return self.primal[k] + printing_error(entries_of(self.model, k), self.answer.x_radii)

    def _is_feasible(self, verdict: Verdict) -> bool:
        places = {("column", name): j for j, name in enumerate(self.model.column_names)}
        places |= {("row", name): i for i, name in enumerate(self.model.row_names, len(places))}
        return verdict.violations is not None and all(
            found.relative <= verdict.tolerance or found.amount <= self._room(places[found.kind, found.name])
            for found in verdict.violations
        )

    def _objective_is_the_points(self, tolerance: mpq) -> bool:
        answer, costs = self.answer, costs_of(self.model)
        terms = [self.model.offset, *(cost * self._values[j] for j, cost in costs)]
        allowed = tolerance * max(ONE, _largest(terms)) + self.x_rounding * sum(abs(c) for _, c in costs)
        printing = printing_error(costs, answer.x_radii) + answer.objective_radius
        return abs((answer.objective or ZERO) - sum(terms, ZERO)) <= allowed + printing

    def _multipliers(self, tolerance: mpq) -> Model:
        """The LP whose points are the duals that prove the answer's point optimal, within the allowances.

        It has a column for each dual, and a row for each column's cost less its reduced cost.
        """
        model, n = self.model, len(self.model.columns)
        duals, rows = [], []
        for k, item in enumerate(items_of(model)):
            value, room = self._values[k], self._room(k)
            at_lower = item.lower is not None and value - item.lower <= room + tolerance * abs(item.lower)
            at_upper = item.upper is not None and item.upper - value <= room + tolerance * abs(item.upper)
            may_rise, may_fall = (at_lower, at_upper) if model.sense == "min" else (at_upper, at_lower)
            if isinstance(item, Column):
                error = self.dual[k] + tolerance * abs(item.cost)
                lower = None if may_rise else item.cost - error
                upper = None if may_fall else item.cost + error
                rows.append(Row(item.name, lower, upper, tuple(self.columns[k])))
            else:
                lower, upper = None if may_fall else -self.dual[k], None if may_rise else self.dual[k]
                duals.append(Column(str(k - n), ZERO, lower, upper))
        return Model(tuple(duals), tuple(rows))

    def _duals_fit(self, multipliers: Model) -> bool:
        if self.answer.duals is None:
            return False
        values = values_at(multipliers, [self.answer.duals.get(i, ZERO) for i in range(len(self.model.rows))])
        for k, (item, value) in enumerate(zip(items_of(multipliers), values, strict=True)):
            printing = printing_error(entries_of(multipliers, k), self.answer.dual_radii)
            if item.lower is not None and value < item.lower - printing:
                return False
            if item.upper is not None and value > item.upper + printing:
                return False
        return True


def rounding_exceeds(model: Model, own: Tolerances) -> bool:
    """Whether the model's bounds or costs are so large that rounding alone can break the tolerances."""
    costs = (column.cost for column in model.columns)
    return _ROUNDING * _largest(_bounds(model)) > own.primal or _ROUNDING * _largest(costs) > own.dual


def _bounds(model: Model) -> list[mpq]:
    return [end for item in items_of(model) for end in (item.lower, item.upper) if end]


def _largest(values: Iterable[mpq]) -> mpq:
    return max(map(abs, values), default=ZERO)


def _rounding(data: list[mpq], lines: Lines, values: Mapping[int, mpq]) -> mpq:
    """What rounding may add to any one of the values, from the data and the terms of their sums."""
    terms = (a * values[k] for line in lines for k, a in line if k in values)
    return min(_MOST_ROUNDING, _ROUNDING * _largest([*data, *values.values(), *terms]))


def _allowances(
    lines: Lines, transposed: Lines, tolerance: mpq, scaled: bool, rounding: mpq
) -> tuple[list[mpq], list[mpq]]:
    """The allowances of the variables, and those of the sums that the lines make of them.

    Scaling divides a line by about its largest entry, and then stretches a variable whose entries are all
    small beside the others in their lines. A tolerance on the scaled model grows by those factors.
    """
    sizes = [max(ONE, _largest(a for _, a in line)) for line in lines]
    stretches = [min((sizes[k] / abs(a) for k, a in line), default=ONE) for line in transposed]
    return (
        [tolerance * (stretch if scaled else ONE) + rounding for stretch in stretches],
        [tolerance * (size if scaled else ONE) + rounding * size for size in sizes],
    )


def widened(item: Item, step: mpq) -> Item:
    """A negative step narrows the bounds, but leaves an equality as it is."""
    if step < 0 and item.lower == item.upper:
        return item
    return item._replace(
        lower=None if item.lower is None else item.lower - step,
        upper=None if item.upper is None else item.upper + step,
    )
