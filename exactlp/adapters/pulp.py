"""A PuLP solver: `problem.solve(solver := ExactLP())`, and then `solver.solution`."""

import math
from typing import Any

from exactlp.adapters._common import Doubles, start_from, warn_of_doubtful_numbers
from exactlp.adapters._pulp_model import PULP_4, constraints_of, from_pulp, occurrences, read_pulp
from exactlp.adapters._pulp_model import pulp as _pulp
from exactlp.adapters._pulp_sequential import SequentialOptima
from exactlp.base.arguments import SECONDS, checked
from exactlp.base.errors import InputError, LimitReached
from exactlp.base.rationals import to_double_or_infinity
from exactlp.base.runtime import warn
from exactlp.lp.certificate import point_in
from exactlp.lp.model import Model
from exactlp.solving.driver import solve
from exactlp.solving.solution import Solution

__all__ = ["ExactLP", "from_pulp"]

# These matter only to an integer model.
_FOR_INTEGERS = ("gapRel", "warmStart", "gapAbs", "maxNodes")
# These steer another solver's search.
_HARMLESS = ("threads", "presolve", "cuts", "strong", "randomSeed", "path")


class ExactLP(_pulp.LpSolver):  # type: ignore[misc]
    """A solver for PuLP's `problem.solve`, which proves its answer.

    PuLP's own fields get the nearest floats, and `solution` is the exact Solution, with its certificate.
    `msg` prints the solution, and `timeLimit` is in seconds. `method` is that of `exactlp.solve`, and
    `numbers` that of `from_pulp`. Other solvers' options have no effect, and warn unless they only steer a
    search, as `threads` does.

    An integer problem is solved to the relative gap `gapRel`, which is 0 by default, and `warmStart` starts
    from the variables' values. A time limit keeps the best point. PuLP's status may then be Optimal, as with
    its other solvers, so `solution.status` says what is proven. There are no `pi` and `dj`, except with
    `mip=False`, which solves the LP relaxation.

    >>> import pulp
    >>> problem = pulp.LpProblem("third")
    >>> x = getattr(problem, "add_variable", pulp.LpVariable)("x", 0)  # Older PuLP has only LpVariable.
    >>> problem += x
    >>> problem += 3 * x >= 1
    >>> _ = problem.solve(solver := ExactLP())
    >>> x.value(), solver.solution.x["x"]
    (0.3333333333333333, Fraction(1, 3))
    """

    name = "ExactLP"

    @checked(timeLimit=SECONDS, path=None, options=None)
    def __init__(
        self,
        mip: bool = True,
        msg: bool = False,
        timeLimit: float | None = None,
        *,
        method: str = "auto",
        numbers: str = "decimal",
        **others: Any,
    ) -> None:
        kept = {key: others.get(key) for key in _FOR_INTEGERS}
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **kept)
        _warn_of_ignored(others)
        self.method, self.numbers = method, numbers
        self.solution: Solution | None = None
        self._optima = SequentialOptima(None)

    def available(self) -> bool:
        return True

    def copy(self) -> "ExactLP":
        options = {"method": self.method, "numbers": self.numbers, **self.optionsDict}
        return ExactLP(self.mip, self.msg, self.timeLimit, **options)

    def actualSolve(self, lp: Any, **others: Any) -> Any:  # A status code, or from PuLP 4 an LpSolveStats.
        _warn_of_ignored(others)
        start = _pulp.apis.core.clocks() if PULP_4 else None
        self.solution = None
        if self._optima.problem is not lp:
            self._optima = SequentialOptima(lp)
        try:
            model = warn_of_doubtful_numbers(self._optima.restore(read_pulp(lp, self.numbers, not self.mip)))
            search = _search_options(lp, model, self.optionsDict | others) if model.integral else {}
            self.solution = solve(model, self.method, time_limit=self.timeLimit, **search)
        except InputError as error:
            raise _pulp.PulpSolverError(str(error)) from error
        except LimitReached as limit:
            self.solution = limit.solution
        except KeyboardInterrupt as interrupt:
            self.solution = getattr(interrupt, "solution", None)
            raise
        if self.solution and self.solution.objective is not None:
            _assign(lp, self.solution)
            self._optima.record(self.solution)
        else:
            _unset(_variables(lp), "varValue", "dj")
            _unset(_constraints(lp), "pi", "slack")
        if self.msg and self.solution:
            print(self.solution)
        return self._report(lp, start)

    def _report(self, lp: Any, start: Any) -> Any:
        """Say how the solve ended, as PuLP does for CBC."""
        found = self.solution
        status = found.status if found else "limit"
        has_point = found is not None and found.objective is not None
        if PULP_4:
            name = {"within_gap": "GapLimit", "limit": "TimeLimit"}.get(status, status.title())
            bound = found.bound if found and found.model.integral else None
            best_bound = None if bound is None else to_double_or_infinity(bound)
            return self.buildStats(
                lp, _pulp.LpSolveStatus[name], has_point, start=start, best_bound=best_bound
            )
        if has_point:
            # Before PuLP 4, any point has the status Optimal, and only `sol_status` tells of a limit.
            kind = _pulp.LpSolutionIntegerFeasible if status == "limit" else _pulp.LpSolutionOptimal
            lp.assignStatus(_pulp.LpStatusOptimal, kind)
        else:
            lp.assignStatus(getattr(_pulp, f"LpStatus{'NotSolved' if status == 'limit' else status.title()}"))
        return int(lp.status)


def _search_options(problem: Any, model: Model, options: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords of `solve` for PuLP's options that matter only to an integer model."""
    if ignored := [key for key in ("gapAbs", "maxNodes") if options.get(key)]:
        warn(f"these options are ignored: {', '.join(ignored)} (gapRel and timeLimit stop the search)")
    values = ((variable.name, variable.varValue) for variable in problem.variables())
    start = start_from(model, values) if options.get("warmStart") else None
    return {"gap": options.get("gapRel") or 0, "warm_start": start}


def _warn_of_ignored(options: dict[str, Any]) -> None:
    usual = {"options": [], "timeMode": "elapsed", "keepFiles": False, "logPath": ""}
    ignored = [
        f"{key} (no file is written)" if key in ("keepFiles", "logPath") else key
        for key, value in options.items()
        if key not in _HARMLESS + _FOR_INTEGERS
        and value is not None
        and (key not in usual or value != usual[key])
    ]
    if ignored:
        warn(f"these options are ignored: {', '.join(ignored)}")


def _assign(problem: Any, best: Solution) -> None:
    """Give PuLP's variables and constraints the nearest floats to the best point's values."""
    doubles = Doubles()
    x, reduced, duals = (
        {name: doubles.of(value) for name, value in (part or {}).items()}
        for part in (best.x, best.reduced_costs, best.duals)
    )
    variables, constraints = _variables(problem), _constraints(problem)
    for variable in variables:
        variable.varValue = x.get(variable.name, 0.0)  # Only PuLP's dummy is not a column.
    point = point_in(best.certificate)
    for row, constraint in zip(best.model.rows, constraints, strict=True):
        side = row.upper if row.lower is None else row.lower
        # Only an infinite right-hand side leaves a row without a bound.
        constraint.slack = -constraint.constant if side is None else doubles.of(side - point.dot(row.entries))
    if best.model.integral:
        _unset(variables, "dj")
        _unset(constraints, "pi")
        return
    for variable in variables:
        variable.dj = reduced.get(variable.name, 0.0)
    for name, constraint in zip(best.model.row_names, constraints, strict=True):
        constraint.pi = duals[name]


def _variables(problem: Any) -> list[Any]:
    """Return the problem's variables, and the copies of them that its terms may hold."""
    return [*problem.variables(), *occurrences(problem)]


def _constraints(problem: Any) -> list[Any]:
    return [constraint for _, constraint in constraints_of(problem)]


def _unset(owners: list[Any], *fields: str) -> None:
    """Remove the values of an earlier solve from the fields for which this one has none."""
    for owner in owners:
        for field in fields:
            setattr(owner, field, None)
            if getattr(owner, field) is not None:  # PuLP 4 cannot unset it.
                setattr(owner, field, math.nan)
