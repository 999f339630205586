"""A Pyomo solver. Importing this registers `SolverFactory("exactlp")`, whose `solution` is exact."""

import re
import time
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from exactlp import __version__
from exactlp.adapters._common import Doubles, start_from
from exactlp.adapters._pyomo_expressions import pyomo as _pyomo
from exactlp.adapters._pyomo_model import PYOMO_MODEL, PyomoLP, from_pyomo, read_pyomo
from exactlp.base.arguments import SECONDS, checked
from exactlp.base.errors import LimitReached, import_extra
from exactlp.base.rationals import ZERO
from exactlp.base.runtime import warn
from exactlp.lp.certificate import multipliers_in, point_in
from exactlp.lp.model import Row
from exactlp.solving.driver import solve
from exactlp.solving.solution import Solution
from exactlp.solving.warm import WARM_METHODS

__all__ = ["ExactLP", "from_pyomo"]

_opt: Any = import_extra("pyomo.opt", "pyomo")
_Bunch: Any = import_extra("pyomo.common.collections", "pyomo").Bunch
_ModelSolutions: Any = import_extra("pyomo.core.base.PyomoModel", "pyomo").ModelSolutions  # For a Block.
_DEFAULTS = {
    "method": "auto",
    "numbers": "decimal",
    "relax": False,
    "textbook": False,
    "time_limit": None,
    "gap": 0,
    "warmstart": False,
}
# These steer another solver's search, or how its files are written.
_HARMLESS = ("threads", "presolve", "symbolic_solver_labels", "suffixes", "solver_io")
# Pyomo's solver status and termination condition for each of ours. Its solvers call a reached gap optimal.
_ENDINGS = {
    "optimal": ("ok", "optimal"),
    "within_gap": ("ok", "optimal"),
    "infeasible": ("warning", "infeasible"),
    "unbounded": ("warning", "unbounded"),
    "limit": ("aborted", "maxTimeLimit"),
}


class ExactLP:
    """A solver for Pyomo, which proves its answer. `SolverFactory("exactlp")` makes one too.

    Pyomo's variables and its suffixes `dual`, `rc` and `slack` get the nearest floats. `solution` is the last
    exact Solution, and the next solve starts from it. The options are `method`, `textbook` and `time_limit`,
    as for `exactlp.solve`, and `numbers` and `relax`, as for `from_pyomo`. They can be keywords here or of
    `solve`, or be in `options`.

    An integer model is solved to the relative `gap`, also called `mipgap`, which is 0 by default. `warmstart`
    starts from the variables' values. A time limit keeps the best point, and the results have the proven
    `lower_bound` and `upper_bound`. There are no values for `dual` and `rc`.

    >>> import pyomo.environ as pyo
    >>> model = pyo.ConcreteModel()
    >>> model.x = pyo.Var()
    >>> model.z, model.c = pyo.Objective(expr=model.x), pyo.Constraint(expr=3 * model.x >= 1)
    >>> _ = (solver := ExactLP(method="simplex")).solve(model)
    >>> solver.solution.objective
    Fraction(1, 3)
    """

    name = "exactlp"

    def __init__(self, options: Mapping[str, Any] | None = None, **more: Any) -> None:
        self.options = _Bunch(**{**(options or {}), **more})
        self.solution: Solution | None = None

    def available(self, exception_flag: bool = True) -> bool:
        return True

    license_is_valid = warm_start_capable = available

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", __version__)))

    def __enter__(self) -> "ExactLP":
        return self

    def __exit__(self, *_: object) -> None:
        return None

    @checked(model=PYOMO_MODEL, timelimit=SECONDS)
    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        options: Mapping[str, Any] | None = None,
        **more: Any,
    ) -> Any:
        """Solve a Pyomo `model`, and return Pyomo's `SolverResults`.

        `tee` prints the solution, and `load_solutions` puts the best point's values into the model.
        `timelimit` is in seconds. `options` and further keywords override the solver's own for this call.

        >>> import pyomo.environ as pyo
        >>> model = pyo.ConcreteModel()
        >>> model.x = pyo.Var()
        >>> model.z, model.c = pyo.Objective(expr=model.x), pyo.Constraint(expr=3 * model.x >= 1)
        >>> print(ExactLP().solve(model).solver.termination_condition, model.x.value)
        optimal 0.3333333333333333
        """
        chosen: dict[str, Any] = {**_DEFAULTS, "time_limit": timelimit}
        for given in (self.options, dict(options or {}), more):
            chosen |= {"gap" if key == "mipgap" else key: value for key, value in given.items()}
        if ignored := [k for k, value in chosen.items() if value and k not in (*_DEFAULTS, *_HARMLESS)]:
            warn(f"these options are ignored: {', '.join(ignored)}")
        start: Any
        started, start, self.solution = time.perf_counter(), self.solution, None
        lp = read_pyomo(model, chosen["numbers"], chosen["relax"])
        if lp.model.integral:
            _warn_of_dual_suffixes(model)
            if chosen["warmstart"]:
                start = start_from(lp.model, ((each.name, each.value) for each in lp.variables)) or start
        is_warm = chosen["method"] in WARM_METHODS and not chosen["textbook"]
        try:
            self.solution = solve(
                lp.model,
                chosen["method"],
                textbook=chosen["textbook"],
                time_limit=chosen["time_limit"],
                warm_start=start if is_warm else None,
                gap=(chosen["gap"] or 0) if lp.model.integral else 0,
            )
        except LimitReached as limit:
            self.solution = limit.solution
        except KeyboardInterrupt as interrupt:
            self.solution = getattr(interrupt, "solution", None)
            raise
        if tee and self.solution:
            print(self.solution)
        results = _results(lp, self.solution, started)
        if load_solutions and len(results.solution):
            loader = model.solutions if hasattr(model, "solutions") else _ModelSolutions(model)
            loader.load_from(results)  # This also empties the suffixes that get no values.
            results.solution.clear()
        return results


def _warn_of_dual_suffixes(model: Any) -> None:
    suffixes = model.component_objects(_pyomo.Suffix, active=True, descend_into=False)
    imported = {suffix.local_name for suffix in suffixes if suffix.import_enabled()}
    if names := sorted(imported & {"dual", "rc"}):
        warn(
            f"an integer model has no values for {' and '.join(names)}: fix the integer variables and solve "
            "again, or use relax=True"
        )


def _results(lp: PyomoLP, solution: Solution | None, started: float) -> Any:
    """Return Pyomo's results for a solution, or for a run that the time limit stopped if that is None."""
    results, model = _opt.SolverResults(), lp.model
    results.problem.name, results.problem.sense = model.name, getattr(_pyomo, f"{model.sense}imize")
    results.problem.number_of_variables = len(model.columns)
    results.problem.number_of_constraints = len(model.rows)
    results.problem.number_of_nonzeros = model.nonzeros
    results.problem.number_of_objectives = int(lp.objective is not None)
    results.solver.name = ExactLP.name
    # Pyomo's solvers that run a program give `time`, and its direct ones `wallclock_time`.
    results.solver.time = results.solver.wallclock_time = time.perf_counter() - started
    status, condition = _ENDINGS[solution.status if solution else "limit"]
    results.solver.status = _opt.SolverStatus[status]
    results.solver.termination_condition = _opt.TerminationCondition[condition]
    results.solver.message = results.solver.termination_message = _message(solution)
    if model.integral:
        results.problem.number_of_integer_variables = len(model.integers)
        results.problem.number_of_continuous_variables = len(model.columns) - len(model.integers)
    if solution is None:
        return results
    if solution.nodes is not None:
        results.solver.statistics.branch_and_bound.number_of_created_subproblems = solution.nodes
    doubles = Doubles()
    ends = ("lower_bound", "upper_bound") if model.sense == "min" else ("upper_bound", "lower_bound")
    for end, value in zip(ends, (solution.bound, solution.objective), strict=True):
        if value is not None:
            setattr(results.problem, end, doubles.of(value))
    if solution.objective is not None:
        _add_values(results, lp, solution, solution.objective, doubles)
    return results


def _message(solution: Solution | None) -> str:
    if solution is None or (solution.status == "limit" and solution.x is None and solution.bound is None):
        return "Nothing is proven."
    if solution.status in ("within_gap", "limit"):
        cause = "time limit" if solution.status == "limit" else "gap"
        return f"The {cause} was reached. Only the lower and the upper bound are proven."
    what = "LP relaxation" if solution.model.relaxed else "model"
    return f"The {what} is {solution.status}, and that is proven."


def _add_values(results: Any, lp: PyomoLP, best: Solution, objective: Fraction, doubles: Doubles) -> None:
    """Add the best point to the results, with the duals and the reduced costs if the model is an LP."""
    values, symbols = _opt.Solution(), _pyomo.SymbolMap()
    values.status = _opt.SolutionStatus["stoppedByLimit" if best.status == "limit" else "optimal"]
    # The gap is absolute, as with `gurobi_direct`.
    values.gap = None if best.bound is None else doubles.of(abs(objective - best.bound))
    x = point_in(best.certificate)
    for j, (variable, name) in enumerate(zip(lp.variables, best.model.column_names, strict=True)):
        symbols.addSymbol(variable, f"x{j}")
        entry = {"Value": doubles.of(x.value(j))}
        if best.reduced_costs is not None:
            entry["Rc"] = doubles.of(best.reduced_costs[name])
        values.variable[f"x{j}"] = entry
    y = None if best.model.integral else multipliers_in(best.certificate)
    for i, (constraint, row) in enumerate(zip(lp.constraints, best.model.rows, strict=True)):
        symbols.addSymbol(constraint, f"c{i}")
        entry = {} if y is None else {"Dual": doubles.of(y.value(i))}
        values.constraint[f"c{i}"] = entry | {"Slack": doubles.of(_slack(row, x.dot(row.entries)))}
    if lp.objective is not None:
        name = lp.objective.name
        symbol = "objective" if name in symbols.bySymbol else name
        symbols.addSymbol(lp.objective, symbol)
        values.objective[symbol] = {"Value": doubles.of(objective)}
    results.solution.insert(values)
    results._smap = symbols


def _slack(row: Row, activity: mpq) -> mpq:
    """Return a bound less the activity. As in `gurobi_direct`, it is the farther bound, or the lower in a
    tie.
    """
    return max((end - activity for end in (row.lower, row.upper) if end is not None), key=abs, default=ZERO)


_pyomo.SolverFactory.register("exactlp", doc="Exact LP and MILP solutions, with certificates")(ExactLP)
