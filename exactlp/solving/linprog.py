"""`linprog`, with SciPy's arguments and SciPy's result fields, in Fractions."""

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactlp.base.arguments import checked, naming
from exactlp.base.display import Displayed, Report
from exactlp.base.errors import InputError, LimitReached
from exactlp.base.rationals import Numbers, to_fraction
from exactlp.base.runtime import warn
from exactlp.lp.arrays import flatten, model_from_arrays
from exactlp.lp.certificate import Certificate, multipliers_in, point_in
from exactlp.lp.model import Model
from exactlp.solving.driver import gap_of, solve
from exactlp.solving.solution import Solution, report_of

_SCIPY_METHODS = ("highs", "highs-ds", "highs-ipm", "interior-point", "revised simplex")
_CODES = {"optimal": 0, "within_gap": 0, "limit": 1, "infeasible": 2, "unbounded": 3}
_MESSAGES = {
    "optimal": "The optimum is proven.",
    "within_gap": "The point is proven to be within mip_rel_gap of the optimum.",
    "infeasible": "The problem is infeasible, and that is proven.",
    "unbounded": "The problem is unbounded, and that is proven.",
}
MIP_FIELDS = ("mip_node_count", "mip_dual_bound", "mip_gap")


@checked()
def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "auto",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
    *,
    numbers: str = "decimal",
    textbook: bool = False,
    time_limit: float | None = None,
) -> "LinprogResult":
    """Minimise c·x with A_ub·x ≤ b_ub, A_eq·x = b_eq and the `bounds` exactly, and return a LinprogResult.

    The arguments are SciPy's. Its method names mean "auto", except "simplex", which is the exact one. `x0` is
    the interior point of "affine". Of the `options`, only "time_limit" and "mip_rel_gap" have an effect. A
    `callback` is refused.

    `integrality` has 1 for an integer variable and 0 for a continuous one, or is one such value for them all.
    2 (semi-continuous) and 3 (semi-integer) are refused. "mip_rel_gap" is the `gap` of `solve`. Unlike
    SciPy's it is 0 by default, so the optimum itself is proven.

    `numbers` is "decimal" to take each float as it prints, or "binary" to take its exact value. `textbook`
    and `time_limit` are those of `solve`, but the time limit gives the status 1 instead of raising.

    >>> from exactlp import linprog
    >>> result = linprog([-1, -1], A_ub=[[3, 1], [1, 3]], b_ub=[1, 1])
    >>> result.fun, result.x
    (Fraction(-1, 2), [Fraction(1, 4), Fraction(1, 4)])
    >>> linprog([-1, -1], A_ub=[[3, 1], [1, 3]], b_ub=[5, 5], integrality=[1, 0]).x
    [Fraction(1, 1), Fraction(4, 3)]
    """
    model = model_from_arrays(c, A_ub, b_ub, A_eq, b_eq, bounds, integrality=integrality, numbers=numbers)
    return solve_as_linprog(model, method, callback, options, x0, textbook, time_limit)


def solve_as_linprog(
    model: Model,
    method: str = "auto",
    callback: None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    textbook: bool = False,
    time_limit: float | None = None,
) -> "LinprogResult":
    """Solve a model that was made from SciPy's arrays, under `linprog`'s other arguments."""
    if callback is not None:
        raise InputError("callback is not supported: exactlp.iterates yields a method's iterates")
    others = dict(options or {})
    time_limit = others.pop("time_limit", time_limit)
    with naming("mip_rel_gap"):
        gap = gap_of(others.pop("mip_rel_gap", None) or 0)
    if ignored := [key for key in others if key not in ("disp", "presolve") and "tol" not in key]:
        warn(f"these options are ignored: {', '.join(ignored)}")
    method = "auto" if str(method).lower() in _SCIPY_METHODS else str(method).lower()
    if model.integral and method != "auto":
        raise InputError(f"integer variables need the method auto or highs, not {method!r}")
    start = flatten(x0, "x0") if method == "affine" and x0 is not None else None
    try:
        solution = solve(model, method, textbook=textbook, time_limit=time_limit, start=start, gap=gap)
    except LimitReached as limit:
        return LinprogResult(model, limit.solution, f"{_proven_at_limit(limit.solution)}: {limit}.")
    return LinprogResult(model, solution, _MESSAGES[solution.status])


def _proven_at_limit(solution: Solution | None) -> str:
    if solution is None or (solution.objective is None and solution.bound is None):
        return "Nothing is proven"
    if solution.objective is None:
        return "No feasible point is known, and only a bound is proven"
    return "The point is proven to be feasible, but not to be optimal"


class _Fields(Mapping[str, Any]):
    """Attributes that can also be read by key, as in SciPy's OptimizeResult."""

    _keys: tuple[str, ...] = ()

    def __getitem__(self, key: str) -> Any:
        if key not in self._keys:
            raise KeyError(key)
        return getattr(self, key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)


class Sensitivity(_Fields):
    """The state of one kind of constraint at the optimum, as in SciPy's result.

    `residual` has each one's distance from its bound, which is `inf` without a bound. `marginals` has the
    derivative of the optimum with respect to each bound. Both are None without a point, and an integer
    program has no `marginals`.

    >>> from exactlp import linprog
    >>> result = linprog([-1, -1], A_ub=[[3, 1], [1, 3]], b_ub=[1, 1])
    >>> result.ineqlin.marginals
    [Fraction(-1, 4), Fraction(-1, 4)]
    """

    _keys = ("residual", "marginals")

    def __init__(self, residual: Sequence[Fraction | float] | None, marginals: list[Fraction] | None) -> None:
        self.residual, self.marginals = residual, marginals

    def __repr__(self) -> str:
        fields = "residual" if self.residual and self.marginals is None else "residual and marginals"
        return f"<Sensitivity: {fields} of {len(self.residual or ())} constraints>"


class LinprogResult(_Fields, Displayed):
    """What `linprog` returns: SciPy's fields in Fractions, as attributes or by key.

    `status` is 0 (optimal), 1 (the time limit), 2 (infeasible) or 3 (unbounded), with `success`, `message`
    and the iteration count `nit`. The values are None unless the status is 0. `solution` and `certificate`
    hold the proof of any status but 1.

    An integer program also has `mip_node_count`, `mip_dual_bound` and `mip_gap`, and its marginals are None.
    As in SciPy, its status is 0 once "mip_rel_gap" is reached. At the status 1 it keeps the best point and
    the bound as far as they are known, with their proof.

    >>> from exactlp import linprog
    >>> result = linprog([-1, -1], A_ub=[[3, 1], [1, 3]], b_ub=[1, 1])
    >>> result.status, result["slack"]
    (0, [Fraction(0, 1), Fraction(0, 1)])
    """

    _keys: tuple[str, ...] = (
        *("x", "fun", "slack", "con", "success", "status", "message", "nit"),
        *("ineqlin", "eqlin", "lower", "upper", "numbers", "solution", "certificate"),
    )

    def __init__(self, model: Model, solution: Solution | None, message: str) -> None:
        self._model = model
        self.solution, self.message = solution, message
        self.status = 1 if solution is None else _CODES[solution.status]
        self.success = self.status == 0
        self.nit = 0 if solution is None else solution.iterations
        self.numbers: Numbers = model.numbers
        self.certificate: Certificate | None = None if solution is None else solution.certificate
        if model.integral:
            self._keys += MIP_FIELDS

    @property
    def fun(self) -> Fraction | None:
        """The objective's value at `x`."""
        return None if self.solution is None else self.solution.objective

    @cached_property
    def x(self) -> list[Fraction] | None:
        """The optimal point, or the best one where an integer program's search has left a gap."""
        return list((self.solution.x or {}).values()) if self.solution and self.fun is not None else None

    @property
    def mip_node_count(self) -> int | None:
        """The nodes in the tree that proves an integer program's answer."""
        return None if self.solution is None else self.solution.nodes

    @property
    def mip_dual_bound(self) -> Fraction | None:
        """A proven lower bound on an integer program's optimum."""
        return self.solution.bound if self.solution and self._model.integral else None

    @property
    def mip_gap(self) -> Fraction | float | None:
        """The value of (`fun` − `mip_dual_bound`) / |`fun`|, which is `inf` for a gap below a `fun` of 0."""
        if self.fun is None or self.mip_dual_bound is None:
            return None
        distance = self.fun - self.mip_dual_bound
        if self.fun == 0:
            return math.inf if distance else distance
        return distance / abs(self.fun)

    @property
    def slack(self) -> Sequence[Fraction | float] | None:
        """The values of b_ub − A_ub·x."""
        return self.ineqlin.residual

    @property
    def con(self) -> Sequence[Fraction | float] | None:
        """The values of b_eq − A_eq·x."""
        return self.eqlin.residual

    @cached_property
    def ineqlin(self) -> Sensitivity:
        """The Sensitivity of the inequalities."""
        return self._of_rows("ub")

    @cached_property
    def eqlin(self) -> Sensitivity:
        """The Sensitivity of the equations."""
        return self._of_rows("eq")

    @cached_property
    def lower(self) -> Sensitivity:
        """The Sensitivity of the lower bounds."""
        return self._of_bounds(1)

    @cached_property
    def upper(self) -> Sensitivity:
        """The Sensitivity of the upper bounds."""
        return self._of_bounds(-1)

    def _of_rows(self, kind: str) -> Sensitivity:
        if self.certificate is None or self.fun is None:
            return Sensitivity(None, None)
        x = point_in(self.certificate)
        rows = [(i, row) for i, row in enumerate(self._model.rows) if row.name.startswith(kind)]
        room = [
            math.inf if row.upper is None else to_fraction(row.upper - x.dot(row.entries)) for _, row in rows
        ]
        if self._model.integral:
            return Sensitivity(room, None)
        y = multipliers_in(self.certificate)
        return Sensitivity(room, [to_fraction(y.value(i)) for i, _ in rows])

    def _of_bounds(self, sign: int) -> Sensitivity:
        if self.solution is None or self.x is None:
            return Sensitivity(None, None)
        ends = [column.lower if sign > 0 else column.upper for column in self._model.columns]
        pairs = zip(self.x, ends, strict=True)
        room = [math.inf if end is None else sign * (value - to_fraction(end)) for value, end in pairs]
        if self.solution.reduced_costs is None:
            return Sensitivity(room, None)
        reduced_costs = self.solution.reduced_costs.values()
        return Sensitivity(room, [cost if sign * cost > 0 else Fraction(0) for cost in reduced_costs])

    def _report(self, most: int | None = 20) -> Report:
        return report_of(self.solution, most) if self.solution else Report([("message", self.message)])
