"""A CVXPY solver: `problem.solve(solver=(solver := ExactLP()))`, and then `solver.solution`."""

import math
import time
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from exactlp.adapters._common import Doubles
from exactlp.adapters._cvxpy_source import cvxpy as _cvxpy
from exactlp.adapters._cvxpy_source import variable_columns
from exactlp.base.arguments import checked
from exactlp.base.errors import InputError, import_extra
from exactlp.lp.arrays import flatten
from exactlp.lp.rounded import warn_of_rounded_fractions
from exactlp.solving.linprog import MIP_FIELDS, LinprogResult, linprog
from exactlp.solving.solution import Solution

__all__ = ["ExactLP"]

# CVXPY's SciPy interface already produces linprog's arguments and reads its result.
_scipy_interface: Any = import_extra("cvxpy.reductions.solvers.conic_solvers.scipy_conif", "cvxpy")
_scipy_result: Any = OptimizeResult

_FOR_LINPROG = ("method", "numbers", "time_limit", "textbook", "x0", "callback")
_FOR_CVXPY = ("use_quad_obj", "solver_verbose")


class ExactLP(_scipy_interface.SCIPY):  # type: ignore[misc]
    """A solver for CVXPY's `problem.solve`, which proves its answer.

    CVXPY's own fields get the nearest floats, and `value` gives a variable's Fractions. `solution` is the
    exact Solution, with its certificate, of the model that CVXPY reduced the problem to: a minimisation
    without the constant, whose numbers CVXPY has computed in doubles.

    `method` is that of `exactlp.solve`. It is given here, since `problem.solve` has a `method` of its own.
    The options `numbers`, `time_limit` and `textbook` go to `problem.solve`.

    Variables may be integer or boolean, whole or by index, and a `FiniteSet` of constants may be among the
    problem's constraints. Such a problem has no dual values. The option `gap`, or `mip_rel_gap`, is that of
    `exactlp.solve`, relative to the objective without its constant. It is 0 by default. Once it is reached,
    CVXPY's status is "optimal", and `solution.status` tells whether a gap is left. A time limit gives
    "user_limit" with the best point, or SolverError if there is none, and `solution` has what is proven.
    `problem.solver_stats.extra_stats` has SciPy's `mip_gap`, `mip_node_count` and `mip_dual_bound`.

    >>> import cvxpy
    >>> x, solver = cvxpy.Variable(), ExactLP()
    >>> _ = cvxpy.Problem(cvxpy.Minimize(x), [3 * x >= 1]).solve(solver=solver)
    >>> solver.solution.objective
    Fraction(1, 3)
    >>> n = cvxpy.Variable(integer=True)
    >>> _ = cvxpy.Problem(cvxpy.Minimize(n), [3 * n >= 1]).solve(solver=solver)
    >>> solver.value(n)
    Fraction(1, 1)
    """

    MIP_CAPABLE = True
    # CVXPY calls SciPy's point at a limit "optimal_inaccurate", though it may be far from optimal.
    STATUS_MAP = _scipy_interface.SCIPY.STATUS_MAP | {1: _cvxpy.settings.USER_LIMIT}
    # For a solver that takes bounds, CVXPY derives more of them in floats, and those can cut off the optimum.
    BOUNDED_VARIABLES = False
    # From CVXPY 1.10, a hidden exponential cone fails without this, before `apply` can refuse it by name.
    EXP_CONE_ORDER = (0, 1, 2)

    @checked()
    def __init__(self, *, method: str = "auto") -> None:
        super().__init__()
        self.method = method
        self.solution: Solution | None = None
        self._columns: dict[int, range] = {}

    def name(self) -> str:
        return "EXACTLP"

    def cite(self, data: Any) -> str:
        return ""

    def apply(self, problem: Any) -> Any:
        self.solution = None
        columns = variable_columns(problem)
        data, inverse_data = super().apply(problem)
        return data | {"exactlp_columns": columns}, inverse_data

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Any:
        self.solution, self._columns = None, data["exactlp_columns"]
        arguments = _linprog_options({"method": self.method, **(solver_opts or {})}) | _column_kinds(data)
        started = time.perf_counter()
        result = linprog(data["c"], data["G"], data["h"], data["A"], data["b"], **arguments)
        self.solution = result.solution
        effort = {"nit": result.nit, "seconds": time.perf_counter() - started}
        if result.solution is None or (result.status == 1 and result.x is None):
            raise _cvxpy.SolverError(result.message)
        warn_of_rounded_fractions(result.solution.model)
        return _scipy_result(status=result.status, **_in_doubles(result), **effort)

    def invert(self, solution: Any, inverse_data: Any) -> Any:
        inverted = super().invert(solution, inverse_data)
        inverted.attr[_cvxpy.settings.SOLVE_TIME] = solution["seconds"]  # For `problem.solver_stats`.
        inverted.attr[_cvxpy.settings.NUM_ITERS] = solution["nit"]
        return inverted

    def value(self, variable: Any) -> Any:
        """Return a CVXPY variable's exact value at the last optimum, or the best point if a gap is left.

        That is a Fraction, or a dense array of them in the shape of `variable`.

        >>> import cvxpy
        >>> x, solver = cvxpy.Variable(), ExactLP()
        >>> _ = cvxpy.Problem(cvxpy.Minimize(x), [3 * x >= 1]).solve(solver=solver)
        >>> solver.value(x)
        Fraction(1, 3)
        """
        if self.solution is None or self.solution.x is None or self.solution.objective is None:
            raise InputError("the last solve has no optimum")
        if not isinstance(variable, _cvxpy.Variable):
            raise InputError(f"{variable} is not a Variable: take a whole variable's value, and index that")
        if variable.is_complex():
            raise InputError(
                f"{variable} is complex, which a Fraction is not: use two real variables for its parts"
            )
        if variable.id not in self._columns:
            raise InputError(
                f"{variable} is not in the LP that was solved: it is unused, or CVXPY replaced it"
            )
        values = [self.solution.x[f"x{j}"] for j in self._columns[variable.id]]
        return _in_shape(variable, np.array(values, dtype=object))


def _linprog_options(given: dict[str, Any]) -> dict[str, Any]:
    """Sort the options of `problem.solve` into `linprog`'s arguments. It warns of any that it ignores."""
    others = {key: value for key, value in given.items() if key not in _FOR_CVXPY}
    if any(flatten(others.pop("integrality", None), "integrality")):
        raise InputError("integrality is not an option: declare a Variable with integer=True")
    arguments = {key: others.pop(key) for key in _FOR_LINPROG if key in others}
    options = {**(others.pop("options", None) or {}), **others}
    if "gap" in options:
        if "mip_rel_gap" in options:
            raise InputError("gap and mip_rel_gap are the same option: give only one")
        options["mip_rel_gap"] = options.pop("gap")
    return arguments | {"options": options}


def _column_kinds(data: Any) -> dict[str, Any]:
    """Return `linprog`'s bounds and integrality. CVXPY makes rows of all bounds but those of a boolean."""
    booleans = set(data[_cvxpy.settings.BOOL_IDX])
    integers = booleans.union(data[_cvxpy.settings.INT_IDX])
    columns = range(len(data["c"]))
    return {
        "bounds": [(0, 1) if j in booleans else (None, None) for j in columns] if booleans else (None, None),
        "integrality": [j in integers for j in columns] if integers else None,
    }


def _in_doubles(result: LinprogResult) -> dict[str, Any]:
    """Return the fields that CVXPY reads from SciPy's result, in the nearest doubles."""
    if result.fun is None or result.x is None:
        return {"x": None}
    doubles = Doubles()
    fields: dict[str, Any] = {"x": np.array(list(map(doubles.of, result.x))), "fun": doubles.of(result.fun)}
    if result.mip_node_count is None:
        for kind in ("ineqlin", "eqlin"):
            fields[kind] = {"marginals": np.array(list(map(doubles.of, result[kind].marginals)))}
    else:
        for key in MIP_FIELDS:
            fields[key] = doubles.of(result[key]) if isinstance(result[key], Fraction) else result[key]
    return fields


def _in_shape(variable: Any, values: Any) -> Any:
    """Return the values in the variable's shape, with the entries that its structure fixes filled in."""
    shape, attributes = variable.shape, variable.attributes
    whole = np.full(shape, Fraction(0), dtype=object)
    if any(attributes[key] for key in ("symmetric", "PSD", "NSD")):
        rows, columns = np.triu_indices(shape[-1])
        triangles = _shaped(variable, values, (*shape[:-2], len(rows)))
        whole[..., rows, columns] = whole[..., columns, rows] = triangles
    elif attributes["sparsity"]:
        whole[tuple(variable.sparse_idx)] = _shaped(variable, values, (len(variable.sparse_idx[0]),))
    elif attributes["diag"]:
        whole[np.diag_indices(shape[-1])] = _shaped(variable, values, shape[1:])
    else:
        whole = _shaped(variable, values, shape)
    return whole[()]


def _shaped(variable: Any, values: Any, shape: tuple[int, ...]) -> Any:
    if len(values) != math.prod(shape):
        raise InputError(f"CVXPY has stored {variable} in a form that exactlp does not know")
    return values.reshape(shape, order="F")
