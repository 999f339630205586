"""A PuLP solver: `problem.solve(solver := ExactLP())`, and then `solver.solution`."""

from itertools import repeat
from typing import Any

from exactlp.certificate import evidence
from exactlp.errors import InputError, LimitReached, import_extra
from exactlp.model import Column, Model, Row, sparse_entries
from exactlp.rationals import ZERO, check_numbers, to_bound, to_rational
from exactlp.solution import Solution
from exactlp.solver import solve

__all__ = ["ExactLP", "from_pulp"]

_pulp: Any = import_extra("pulp", "pulp")


def from_pulp(problem: Any, *, numbers: str = "decimal", relax: bool = False) -> Model:
    """The model of a `pulp.LpProblem`, with its names."""
    reading = check_numbers(numbers)
    if problem.sos1 or problem.sos2:
        raise InputError("the problem has SOS sets, and only LPs are solved")
    if problem.isMIP() and not relax:
        raise InputError(
            "the problem has integer variables, and only LPs are solved: ExactLP(mip=False) relaxes them"
        )
    # PuLP adds this variable to an objective that is only a constant.
    variables = [variable for variable in problem.variables() if variable.name != "__dummy"]
    positions = {id(variable): j for j, variable in enumerate(variables)}

    def coefficients(expression: Any) -> dict[int, Any]:
        return {
            positions[id(v)]: to_rational(a, reading) for v, a in expression.items() if id(v) in positions
        }

    costs = {} if problem.objective is None else coefficients(problem.objective)
    columns = [
        Column(v.name, costs.get(j, ZERO), to_bound(v.lowBound, -1, reading), to_bound(v.upBound, 1, reading))
        for j, v in enumerate(variables)
    ]
    rows = []
    for name, constraint in _constraints(problem).items():
        side, sense = -to_rational(constraint.constant, reading), constraint.sense
        lower, upper = (
            None if sense == _pulp.LpConstraintLE else side,
            None if sense == _pulp.LpConstraintGE else side,
        )
        rows.append(Row(name, lower, upper, sparse_entries(coefficients(constraint))))
    offset = to_rational(0 if problem.objective is None else problem.objective.constant, reading)
    return Model(
        tuple(columns),
        tuple(rows),
        "max" if problem.sense == _pulp.LpMaximize else "min",
        offset,
        problem.name,
        reading,
    )


def _constraints(problem: Any) -> Any:
    """By name. From PuLP 3.3 the public mapping warns, and its replacement has no names for unnamed rows."""
    return problem._constraints if hasattr(problem, "_constraints") else problem.constraints


class ExactLP(_pulp.LpSolver):  # type: ignore[misc]
    """PuLP's own fields get the nearest floats. `solution` is the exact Solution, with its certificate.

    `mip=False` solves the LP relaxation of an integer problem, which is otherwise refused.
    """

    name = "ExactLP"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = False,
        timeLimit: float | None = None,
        *,
        method: str = "auto",
        numbers: str = "decimal",
    ) -> None:
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit)
        self.method, self.numbers = method, numbers
        self.solution: Solution | None = None

    def available(self) -> bool:
        return True

    def copy(self) -> "ExactLP":
        return ExactLP(self.mip, self.msg, self.timeLimit, method=self.method, numbers=self.numbers)

    def actualSolve(self, lp: Any, **_: Any) -> int:
        self.solution = None
        try:
            model = from_pulp(lp, numbers=self.numbers, relax=not self.mip)
            self.solution = solve(model, self.method, time_limit=self.timeLimit)
        except InputError as error:
            raise _pulp.PulpSolverError(str(error)) from error
        except LimitReached:
            pass
        _assign(lp, self.solution if self.solution and self.solution.status == "optimal" else None)
        if self.msg and self.solution:
            print(self.solution)
        lp.assignStatus(
            getattr(_pulp, f"LpStatus{self.solution.status.title() if self.solution else 'NotSolved'}")
        )
        return int(lp.status)


def _assign(problem: Any, best: Solution | None) -> None:
    """Without an optimum, the values of an earlier solve are cleared."""
    x, reduced, duals = (
        part or {} for part in ((best.x, best.reduced_costs, best.duals) if best else ({}, {}, {}))
    )
    for variable in problem.variables():
        variable.varValue, variable.dj = (
            float(part.get(variable.name, 0)) if best else None for part in (x, reduced)
        )
    for row, constraint in zip(
        best.model.rows if best else repeat(None), _constraints(problem).values(), strict=False
    ):
        constraint.pi = constraint.slack = None
        if best and row:
            side = row.upper if row.lower is None else row.lower
            constraint.pi = float(duals[row.name])
            constraint.slack = float((side or ZERO) - evidence(best.certificate)[0].dot(row.entries))
