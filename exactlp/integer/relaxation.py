"""The LP of a node in doubles: its arrays, and the HiGHS that re-solves it.

This is the workspace's fast path. It changes whole arrays of bounds and runs HiGHS in the caller's thread,
where the workspace converts each bound and hands each run to another thread.
"""

import math
from collections.abc import Sequence
from itertools import starmap
from typing import Any, Literal, NamedTuple

import highspy
import numpy as np
from gmpy2 import mpq

from exactlp.base.rationals import log2, to_double_or_infinity
from exactlp.base.runtime import checkpoint, watched
from exactlp.integer.effort import Effort
from exactlp.integer.proof import Proof, bounds_of
from exactlp.integer.tuning import TUNING
from exactlp.integer_checker import Variable
from exactlp.lp.basis import Basis
from exactlp.methods.auto.highs import session
from exactlp.methods.auto.highs.float_lp import FloatLP
from exactlp.methods.auto.highs.scaling import Scaling
from exactlp.methods.auto.highs.session import STATUS
from exactlp.methods.auto.highs.tables import Flags, Floats, Indices

_LARGEST = 1e14  # HiGHS takes no larger entry, and a guess for a nearby LP does no harm.
_LOG10_OF_2 = math.log10(2)
# A run of a few pivots needs neither perturbed costs against stalling, nor a test of its factors' accuracy.
_PERTURBATION, _ACCURACY = (
    "dual_simplex_cost_perturbation_multiplier",
    "rebuild_refactor_solution_error_tolerance",
)
_SHORT_RUNS = {_PERTURBATION: 0.0, _ACCURACY: -1.0, "simplex_update_limit": 100}
_LONG_RUNS = {_PERTURBATION: 1.0, _ACCURACY: 1e-8, "simplex_update_limit": 5000}

FloatStatus = Literal["optimal", "infeasible", "cut off", "unfinished", "failed"]
_STATUSES: dict[Any, FloatStatus] = {
    STATUS.kOptimal: "optimal",
    STATUS.kInfeasible: "infeasible",
    STATUS.kObjectiveBound: "cut off",
    STATUS.kIterationLimit: "unfinished",
}


class Form(NamedTuple):
    """A variable of the proof as the LP has it: Σ coefficients·x[columns] + constant, over the LP's columns.

    `lower` and `upper` bound that sum without its constant. `values` are the coefficients over 10^exponent.
    """

    name: int
    columns: Indices
    coefficients: list[int]
    constant: mpq
    lower: mpq | None
    upper: mpq | None
    integral: bool
    exponent: int
    values: Floats

    def in_floats(self, value: mpq) -> float:
        """A value of the sum, in the LP's units."""
        return to_double_or_infinity(value / mpq(10) ** self.exponent)

    def float_bounds(self) -> tuple[float, float]:
        unit = mpq(10) ** self.exponent
        return float_bounds(*(None if end is None else end / unit for end in (self.lower, self.upper)))


def float_bounds(lower: mpq | None, upper: mpq | None) -> tuple[float, float]:
    low = -math.inf if lower is None else to_double_or_infinity(lower)
    return low, math.inf if upper is None else to_double_or_infinity(upper)


def central_exponent(coefficients: Sequence[int]) -> int:
    """The power of ten between the extreme coefficients. A power of two would make short duals long."""
    sizes = list(map(abs, coefficients)) or [1]
    return round((log2(mpq(min(sizes))) + log2(mpq(max(sizes)))) * _LOG10_OF_2 / 2)


def scaled(coefficients: Sequence[int], exponent: int) -> Floats:
    try:
        values = np.array(coefficients, np.float64) / 10.0**exponent
    except OverflowError:
        values = np.array([to_double_or_infinity(a / mpq(10) ** exponent) for a in coefficients])
    return np.asarray(np.clip(values, -_LARGEST, _LARGEST))


class Relaxation:
    """The LP over these `rows` and then `cuts`, and the columns that the proof's present node leaves open.

    With n columns, variable j < n is a column, and variable n + i is row i. `lower` and `upper` are the
    bounds of the node at hand, which the search changes in place. Cuts that are not scaled keep their own
    units, so that they can be split like columns. Doubles are likely to be right if it `is_plain`.
    """

    def __init__(
        self,
        proof: Proof,
        rows: Sequence[int],
        cuts: Sequence[int],
        with_costs: bool,
        effort: Effort,
        scales_cuts: bool = True,
    ) -> None:
        replay, self.with_costs, self.effort = proof.replay, with_costs, effort
        bounds = [bounds_of(column) for column in replay.columns]
        kept = [j for j, (low, high) in enumerate(bounds) if low is None or low != high]
        self.n, self.column_names, self.first_cut = len(kept), kept, len(rows)
        self.exact_bounds = [bounds[j] for j in kept]
        self.fixed = {j: low for j, (low, high) in enumerate(bounds) if low is not None and low == high}
        self._position = dict(zip(kept, range(self.n), strict=True))
        self.is_integer: Flags = np.array([replay.columns[j].integral for j in kept], bool)
        stated = [replay.model.columns[j] for j in kept]
        is_absent = np.array([[c.lower is None for c in stated], [c.upper is None for c in stated]], bool)
        self.has_implied_bound: Flags = is_absent & ~self.is_integer  # for the lower and the upper bounds
        self.rows = [self._form_of(replay.variables[name]) for name in watched(rows)]
        self.rows += [self._form_of(replay.variables[name], None if scales_cuts else 0) for name in cuts]
        self.objective = self._objective(replay.objective)
        self.costs = np.zeros(self.n)
        self.costs[self.objective.columns] = self.objective.values if with_costs else 0
        ends = [*starmap(float_bounds, self.exact_bounds), *(row.float_bounds() for row in self.rows)]
        self.lower, self.upper = np.array(ends).reshape(-1, 2).T.copy()
        self._gather()
        sizes = np.abs(np.append(self.values, 1))
        farthest = max(self.lower.max(initial=0), -self.upper.min(initial=0))
        widest = max(sizes.max(), 1 / sizes.min())
        self.is_plain = bool(widest <= TUNING.largest_plain_entry and farthest < TUNING.largest_plain_bound)
        self.open_objective: int | None = None  # the proof's name for `objective`, if it has one
        self._highs: Any = None

    def __getstate__(self) -> dict[str, Any]:
        """A copy has bounds and rows of its own, and loads a HiGHS of its own."""
        own = {"lower": self.lower.copy(), "upper": self.upper.copy(), "rows": list(self.rows)}
        return vars(self) | own | {"_highs": None}

    def in_own_units(self, v: int, variable: Variable) -> tuple[mpq | None, mpq | None]:
        """The bounds that the proof has for the LP's variable v, exactly, in the LP's units."""
        if v < self.n:
            return bounds_of(variable)
        row = self.rows[v - self.n]
        unit = mpq(10) ** row.exponent
        lower, upper = (None if end is None else (end - row.constant) / unit for end in bounds_of(variable))
        return lower, upper

    def present_bounds(self, proof: Proof) -> list[tuple[mpq | None, mpq | None]]:
        return [bounds_of(proof.replay.columns[j]) for j in self.column_names]

    def _form_of(self, variable: Variable, exponent: int | None = None) -> Form:
        position, terms = self._position, list(zip(variable.columns, variable.coefficients, strict=True))
        constant = mpq(sum([a * self.fixed[j] for j, a in terms if j not in position]))
        columns = np.array([position[j] for j, _ in terms if j in position], np.int64)
        coefficients = [int(a) for j, a in terms if j in position]
        lower, upper = (None if end is None else end - constant for end in bounds_of(variable))
        exponent = central_exponent(coefficients) if exponent is None else exponent
        values = scaled(coefficients, exponent)
        return Form(
            variable.name, columns, coefficients, constant, lower, upper, variable.integral, exponent, values
        )

    def _objective(self, variable: Variable) -> Form:
        """A typical cost becomes about 10, so that HiGHS's absolute tolerance is small beside it."""
        form = self._form_of(variable, 0)
        sizes = sorted(map(abs, form.coefficients)) or [1]
        exponent = max(central_exponent(sizes[len(sizes) // 2 :]) - 1, central_exponent(sizes[-1:]) - 6)
        return form._replace(exponent=exponent, values=scaled(form.coefficients, exponent))

    def _gather(self) -> None:
        """Join the rows into arrays with an item for each entry."""
        rows, lengths = self.rows, [len(row.coefficients) for row in self.rows]
        self.starts: Indices = np.cumsum([0, *lengths])
        self.entry_rows: Indices = np.repeat(np.arange(len(rows)), lengths)
        self.entry_columns: Indices = np.concatenate([np.zeros(0, np.int64), *(row.columns for row in rows)])
        self.values: Floats = np.concatenate([np.zeros(0), *(row.values for row in rows)])
        self.exponents: Indices = np.array([row.exponent for row in rows], np.int64)
        self.names: Indices = np.array([*self.column_names, *(row.name for row in rows)], np.int64)

    def activities(self, x: Floats) -> Floats:
        return np.asarray(np.bincount(self.entry_rows, self.values * x[self.entry_columns], len(self.rows)))

    def combined(self, y: Floats) -> Floats:
        """Σ y·row, by column."""
        return np.asarray(np.bincount(self.entry_columns, self.values * y[self.entry_rows], self.n))

    def float_lp(self) -> FloatLP:
        lower, upper = _loadable(self.lower, self.upper)
        matrix = self.starts.astype(np.int32), self.entry_columns.astype(np.int32), self.values
        return FloatLP(self.costs, lower, upper, *matrix, Scaling(np.zeros(len(lower), np.int64), 0))

    # HiGHS

    def _load(self) -> None:
        lp = self.float_lp()
        one_sided = np.isinf(lp.upper[: self.n]).astype(float) - np.isinf(lp.lower[: self.n])
        self._lean = TUNING.lean * one_sided * (1 + np.abs(self.costs)) * bool(self.costs.any())
        self._highs = session.configure(
            session.new_highs(lp),
            primal_feasibility_tolerance=TUNING.feasibility_tolerance,
            dual_feasibility_tolerance=TUNING.dual_tolerance,
            **session.DEVEX,
            **_SHORT_RUNS,
        )
        session.load(self._highs, lp._replace(costs=self.costs - self._lean))
        self._held = self.lower.copy(), self.upper.copy()
        self._has_far_bounds = bool((lp.lower != self.lower).any() or (lp.upper != self.upper).any())
        self._limits: tuple[int, float] | None = None

    def _pass_bounds(self) -> None:
        n, (lower, upper) = self.n, self._held
        changed = ((lower != self.lower) | (upper != self.upper)).nonzero()[0]
        if len(changed):
            low = lower[changed] = self.lower[changed]
            high = upper[changed] = self.upper[changed]
            if self._has_far_bounds:
                low, high = _loadable(low, high)
            k = len(changed) if changed[-1] < n else int(changed.searchsorted(n))
            self._highs.changeColsBounds(k, changed[:k], low[:k], high[:k])
            if k < len(changed):
                self._highs.changeRowsBounds(len(changed) - k, changed[k:] - n, low[k:], high[k:])

    def solve(self, cutoff: float = math.inf, most_pivots: int | None = None) -> FloatStatus:
        """Run HiGHS on the present bounds, until its bound passes `cutoff`. The result is a guess."""
        checkpoint()
        is_cold = self._highs is None
        if is_cold:
            self._load()
        self._pass_bounds()
        status: FloatStatus = "unfinished"
        if not is_cold or len(self.values) <= TUNING.small_nonzeros:
            status = self._run(most_pivots or TUNING.pivots_at_once, cutoff)
        if status == "unfinished" and most_pivots is None:
            status = self._run(20 * len(self.rows) + self.n + 1000, cutoff, may_take_long=True)
        if status == "failed" and self._highs.getModelStatus() == STATUS.kUnbounded and self._lean.any():
            self._lean = 0 * self._lean
            self._highs.changeColsCost(self.n, np.arange(self.n, dtype=np.int32), self.costs)
            return self.solve(cutoff, most_pivots)
        return status

    def _run(self, most_pivots: int, cutoff: float, may_take_long: bool = False) -> FloatStatus:
        highs = self._highs
        if self._limits != (most_pivots, cutoff):
            self._limits = most_pivots, cutoff
            session.configure(highs, simplex_iteration_limit=most_pivots, objective_bound=cutoff)
        if may_take_long:
            # If the run is stopped, HiGHS may go on for a moment, and must not be used again.
            self._highs = None
            session.Running(session.configure(highs, **_LONG_RUNS)).wait("solving the relaxation")
            self._highs = session.configure(highs, time_limit=math.inf, **_SHORT_RUNS)
        else:
            highs.run()
        is_known, pivots = highs.getInfoValue("simplex_iteration_count")
        pivots = pivots if is_known == highspy.HighsStatus.kOk else 0
        self.effort.add_float_solve(len(self.rows), self.n, len(self.values), pivots)
        return _STATUSES.get(highs.getModelStatus(), "failed")

    def value(self) -> float:
        return float(self._highs.getObjectiveValue())

    def point_and_duals(self) -> tuple[Floats, Floats]:
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)

    def duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)

    def farkas_ray(self) -> Floats | None:
        return np.asarray(self._highs.getDualRay()[2]) if self._highs.getDualRayExist()[1] else None

    def save_basis(self) -> Any:
        return None if self._highs is None else self._highs.getBasis()

    def restore_basis(self, saved: Any) -> None:
        if saved is not None and saved.valid and self._highs is not None:
            self._highs.setBasis(saved)

    def basis(self) -> Basis | None:
        """The basis of the last run, as the workspace takes it."""
        ending = self._highs and session.ending_of(self._highs, self.float_lp())
        return ending.guess(0).basis if ending else None

    def basic_variables(self) -> Indices | None:
        """The basic variables in the order of `inverse_row`, or None if HiGHS has no factors."""
        basic, is_factored = session.basic_variables(self._highs, self.n)
        return basic if is_factored else None

    def inverse_row(self, place: int) -> Floats:
        return np.asarray(self._highs.getBasisInverseRow(place)[1])

    # Cuts come and go at the root.

    def add_rows(self, rows: list[Form]) -> None:
        first, entry = len(self.rows), len(self.values)
        self.rows += rows
        low, high = np.array([row.float_bounds() for row in rows]).T
        self.lower, self.upper = np.append(self.lower, low), np.append(self.upper, high)
        self._gather()
        if self._highs is not None:
            self._held = np.append(self._held[0], low), np.append(self._held[1], high)
            columns = self.entry_columns[entry:]
            matrix = len(columns), self.starts[first:-1] - entry, columns, self.values[entry:]
            self._highs.addRows(len(rows), *_loadable(low, high), *matrix)

    def keep_rows(self, wanted: Flags) -> None:
        self.rows = [row for row, is_wanted in zip(self.rows, wanted.tolist(), strict=True) if is_wanted]
        variables = np.append(np.ones(self.n, bool), wanted)
        self.lower, self.upper = self.lower[variables], self.upper[variables]
        self._gather()
        if self._highs is not None:
            self._held = self._held[0][variables], self._held[1][variables]
            gone = (~wanted).nonzero()[0].astype(np.int32)
            self._highs.deleteRows(len(gone), gone)


def _loadable(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """Bounds that HiGHS copes with. One that is far and loose is left out."""
    far = TUNING.largest_plain_bound
    low = np.where(lower < -far, -math.inf, np.minimum(lower, _LARGEST))
    return low, np.where(upper > far, math.inf, np.maximum(upper, -_LARGEST))
