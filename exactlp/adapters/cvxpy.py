"""A CVXPY solver: `problem.solve(solver=(solver := ExactLP()))`, and then `solver.solution`."""

from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from exactlp.errors import InputError, import_extra
from exactlp.scipy_style import linprog
from exactlp.solution import Solution

__all__ = ["ExactLP"]

# CVXPY's SciPy interface already produces linprog's arguments and reads its result.
_scipy_interface: Any = import_extra("cvxpy.reductions.solvers.conic_solvers.scipy_conif", "cvxpy")
_scipy_result: Any = OptimizeResult


class ExactLP(_scipy_interface.SCIPY):  # type: ignore[misc]
    """CVXPY's own fields get the nearest floats, and `value` gives a variable's Fractions.

    `solution` is the exact Solution, with its certificate, of the LP that CVXPY reduced the problem to: a
    minimisation without the constant, whose numbers CVXPY has computed in doubles. The options of
    `problem.solve` are `method`, `numbers` and `time_limit`.
    """

    MIP_CAPABLE = False

    def __init__(self) -> None:
        super().__init__()
        self.solution: Solution | None = None
        self._first_columns: dict[int, int] = {}

    def name(self) -> str:
        return "EXACTLP"

    def cite(self, data: Any) -> str:
        return ""

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> Any:
        self.solution, self._first_columns = None, dict(data["param_prob"].var_id_to_col)
        size = len(data["c"])
        lower, upper = (
            [None] * size if data.get(key) is None else data[key] for key in ("lower_bounds", "upper_bounds")
        )
        options = {key: value for key, value in solver_opts.items() if key != "use_quad_obj"}
        result = linprog(
            data["c"],
            data["G"],
            data["h"],
            data["A"],
            data["b"],
            list(zip(lower, upper, strict=True)),
            **options,
        )
        self.solution = result.solution
        if result.fun is None:
            return _scipy_result(status=result.status, x=None)
        duals = {
            key: {"marginals": np.array(result[key].marginals, dtype=float)} for key in ("ineqlin", "eqlin")
        }
        return _scipy_result(
            status=0, fun=float(result.fun), x=np.array(result.x, dtype=float), nit=result.nit, **duals
        )

    def value(self, variable: Any) -> Any:
        """A variable's exact value at the last optimum: a Fraction, or an array of them in its shape."""
        if self.solution is None or self.solution.x is None or self.solution.status != "optimal":
            raise InputError("the last solve has no optimum")
        if variable.id not in self._first_columns:
            raise InputError(
                f"{variable} is not in the LP that was solved: it is unused, or CVXPY replaced it"
            )
        first = self._first_columns[variable.id]
        values = [self.solution.x[f"x{first + k}"] for k in range(variable.size)]
        return np.array(values, dtype=object).reshape(variable.shape, order="F")[()]
