"""Keep `sequentialSolve` exact.

After each stage PuLP adds the row "objective ≤ its value", with the value in floats. Rounded the wrong way,
that row makes the next stage infeasible. So where no tolerance was asked for, it gets the exact optimum, or
the best point's exact value if a gap or a time limit ended the stage.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import to_rational
from exactlp.lp.certificate import objective_of
from exactlp.lp.model import Model, Row
from exactlp.solving.solution import Solution

_PREFIX = "Sequence_Objective_"


class _Optimum(NamedTuple):
    """One stage's objective, and the bounds of its row as PuLP rounds them and as they are exactly."""

    costs: dict[str, mpq]
    rounded: tuple[mpq | None, mpq | None]
    exact: tuple[mpq | None, mpq | None]


class SequentialOptima:
    """The optima of one problem, each under the name of the row that PuLP would add for it."""

    def __init__(self, problem: Any) -> None:
        self.problem = problem
        self._optima: dict[str, _Optimum] = {}

    def record(self, best: Solution) -> None:
        """Keep the optimum of the stage just solved. PuLP's variables must have their values by now."""
        model, objective = best.model, self.problem.objective
        if objective is None:
            return

        def ends(side: mpq) -> tuple[mpq | None, mpq | None]:
            return (None, side) if model.sense == "min" else (side, None)

        # PuLP cannot evaluate every objective, one with Decimals for instance, and then it adds no row.
        with suppress(TypeError, ValueError):
            rounded = to_rational(objective.value() - objective.constant, model.numbers)
            number = sum(name.startswith(_PREFIX) for name in model.row_names)
            self._optima[f"{_PREFIX}{number}"] = _Optimum(
                {column.name: column.cost for column in model.columns if column.cost},
                ends(rounded),
                ends(objective_of(best.certificate) - model.offset),
            )

    def restore(self, model: Model) -> Model:
        """Return the model with the exact optima in the rows that PuLP made from their floats."""

        def restored(row: Row) -> Row:
            optimum = self._optima.get(row.name)
            if optimum is None or (row.lower, row.upper) != optimum.rounded:
                return row
            if {model.column_names[j]: value for j, value in row.entries} != optimum.costs:
                return row
            return Row(row.name, *optimum.exact, row.entries)

        if self._optima.keys().isdisjoint(model.row_names):
            return model
        return replace(model, rows=tuple(map(restored, model.rows)))
