"""An LP that is edited and solved many times, and keeps between the solves whatever still holds."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from gmpy2 import mpq

from exactlp.lp.basis import Basis, carried_over
from exactlp.lp.certificate import evidence_of, objective_of, prove
from exactlp.lp.evidence import DualBound, Infeasible, Status, Unbounded
from exactlp.lp.model import Model, Row, first_crossed, with_vectors, without_objective
from exactlp.methods import auto
from exactlp.methods.auto.guess import Factors
from exactlp.methods.auto.search import Search, Stage
from exactlp.methods.protocol import Outcome
from exactlp.methods.simplex.form import Form

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from exactlp.methods.auto.highs.loaded import LoadedHighs
    from exactlp.methods.auto.highs.safe_bounds import SafeBounds
    from exactlp.methods.auto.highs.tables import Floats


class Workspace:
    """An editable LP, which begins as `model` with the basis `start`.

    With n columns, variable j < n is column j, and variable n + i is row i.

    It keeps HiGHS with the LP in doubles, the last basis, and that basis's exact factors. All of those only
    guess: `solve` has the checker read the present model whole. An edit that is interrupted may or may not
    have been made, so its caller must then `load` the model that it means. One thread at a time may use a
    workspace.

    >>> from exactlp import model_from_arrays
    >>> workspace = Workspace(model_from_arrays([-1, -1], A_ub=[[3, 1], [1, 3]], b_ub=[1, 1]))
    >>> workspace.set_bounds(0, mpq(0), mpq(1, 10))
    >>> workspace.solve_in_floats(), workspace.point().round(9).tolist()
    ('optimal', [0.1, 0.3])
    >>> mpq(-401, 1000) < workspace.safe_bound().value <= mpq(-2, 5)
    True
    """

    def __init__(self, model: Model, start: Basis | None = None) -> None:
        self._factors = Factors(in_series=True)
        self._take(model, start)

    def _take(self, model: Model, start: Basis | None) -> None:
        self._model, self._is_edited, self._basis = model, False, start
        data, self._n = model.data, len(model.column_names)
        self._costs, self._lower, self._upper = map(data.numbers, (data.costs, data.lower, data.upper))
        self._highs: LoadedHighs | None = None
        self._safe_bounds: dict[bool, SafeBounds] = {}  # With the costs, and without them.
        self._float_status: Status | None = None  # What HiGHS claims, unless an edit has come since its run.
        self._has_pivoted = False  # Whether HiGHS has a later basis than `_basis`.

    def __reduce__(self) -> tuple[type, tuple[Model, Basis | None]]:
        return Workspace, (self.model, self.basis)

    @property
    def model(self) -> Model:
        """The present LP, which later edits leave as it is."""
        if self._is_edited:
            self._model = with_vectors(self._model, self._costs, self._lower, self._upper)
            self._is_edited = False
        return self._model

    @property
    def basis(self) -> Basis | None:
        """The basis of the last solve, exact or in floats. The next one starts from it."""
        if self._has_pivoted and self._highs is not None:
            self._basis, self._has_pivoted = self._highs.basis() or self._basis, False
        return self._basis

    def start_from(self, basis: Basis | None) -> None:
        """Make the next solve start from this basis, or from none."""
        self._basis, self._has_pivoted, self._float_status = basis, False, None
        if basis is None:
            self._highs = None
        elif self._highs is not None:
            self._highs.start_from(basis)

    # Edits

    def set_bounds(self, v: int, lower: mpq | None, upper: mpq | None) -> None:
        """Set both bounds of a column or a row. None is an absent bound."""
        self._lower[v], self._upper[v] = lower, upper
        self._edited(self._highs is not None and self._highs.set_bounds(v, lower, upper))

    def set_cost(self, j: int, cost: mpq) -> None:
        """Set the cost of a column, in the model's own sense."""
        self._costs[j] = cost
        self._safe_bounds.pop(True, None)
        minimised = -cost if self._model.sense == "max" else cost
        self._edited(self._highs is not None and self._highs.set_cost(j, minimised))

    def _edited(self, highs_followed: bool) -> None:
        self._is_edited, self._float_status = True, None
        if not highs_followed:
            self._basis, self._highs = self.basis, None

    def add_rows(self, rows: Iterable[Row]) -> None:
        """Append rows. They are basic, so the last basis stays dual feasible."""
        highs = self._highs
        self.load(replace(self.model, rows=(*self.model.rows, *rows)))
        if highs is not None and highs.add_rows(self._model):
            self._highs = highs

    def remove_rows(self, rows: Collection[int]) -> None:
        """Remove the rows with these indices. The later rows move up."""
        highs, gone = self._highs, set(rows)
        self.load(
            replace(self.model, rows=tuple(row for i, row in enumerate(self.model.rows) if i not in gone))
        )
        if highs is not None and highs.remove_rows(sorted(gone), self._model):
            self._highs = highs
            self.start_from(self._basis)

    def load(self, model: Model) -> None:
        """Go on with another model, from the last basis as far as the names of the two match."""
        basis = self.basis
        self._take(model, basis and carried_over(basis, self._model, model))

    # Solves

    def solve(self, stages: Sequence[Stage] | None = None) -> Outcome:
        """Solve exactly by `auto`, or by these stages. The checker has accepted the result."""
        if first_crossed(self.model):
            return Outcome(prove(self.model, Infeasible()), 0)
        search = Search(
            self.model,
            stages or auto.STAGES,
            auto.VERTEX_STAGES,
            self.basis,
            factors=self._factors,
            highs=self._highs,
        )
        # If the search is stopped, HiGHS may run on in its thread for a moment, and must not be used again.
        self._highs = None
        outcome = search.run()
        self._highs = search.highs if search.highs and search.highs.is_loaded else None
        self.start_from(outcome.basis)
        return outcome

    def solve_in_floats(self) -> Status | None:
        """The status that HiGHS claims, or None if it reaches none. Nothing about it is proven."""
        from exactlp.methods.auto.highs.loaded import LoadedHighs

        highs, self._highs = self._highs or LoadedHighs(Form(self.model), self._basis), None
        self._float_status = None
        if highs.is_loaded:
            self._float_status, _ = highs.solve(self._worker)
            self._highs, self._has_pivoted = highs, True
        return self._float_status

    @cached_property
    def _worker(self) -> "Executor":
        """The thread in which HiGHS re-solves. It ends with the workspace."""
        from concurrent.futures import ThreadPoolExecutor

        return ThreadPoolExecutor(1)

    def safe_bound(self) -> DualBound | Infeasible | Unbounded:
        """An exact bound on the objective that is close to the optimum, or the evidence that there is none.

        It comes from HiGHS's duals or its Farkas ray where those can be repaired, and from `solve` otherwise.
        Repaired multipliers are not checked here: the checker replays them if they enter a certificate.
        """
        status = self._float_status or self.solve_in_floats()
        if status == "optimal" and (bound := self._repaired(self._solved().scaled_duals(), with_costs=True)):
            return bound
        ray = self._solved().scaled_dual_ray() if status == "infeasible" else None
        # Farkas multipliers are those that bound the objective 0 from below by a positive number.
        if ray is not None and (bound := self._repaired(ray, with_costs=False)) and bound.value > 0:
            return Infeasible(bound.multipliers)
        found = self.solve().certificate
        if isinstance(evidence := evidence_of(found), Infeasible | Unbounded):
            return evidence
        entries, denominator = evidence.multipliers
        numerators = tuple(entries.get(i, 0) for i in range(len(self._model.row_names)))
        return DualBound(objective_of(found), numerators, denominator)

    def _repaired(self, duals: "Floats", with_costs: bool) -> DualBound | None:
        from exactlp.methods.auto.highs.safe_bounds import SafeBounds

        if with_costs not in self._safe_bounds:
            self._safe_bounds[with_costs] = SafeBounds(
                self.model if with_costs else without_objective(self.model)
            )
        lp = self._solved().lp
        lp = lp if with_costs else lp._replace(costs=0 * lp.costs)
        return self._safe_bounds[with_costs].bound(lp, duals, self._lower, self._upper)

    # What the last `solve_in_floats` found, in the model's units

    def point(self) -> "Floats":
        """The values of the columns."""
        return self._solved().point()

    def duals(self) -> "Floats":
        """The objective's change per unit of each row's bound."""
        return -self._solved().duals() if self._model.sense == "max" else self._solved().duals()

    def ray(self) -> "Floats | None":
        """The Farkas multipliers of the rows, or the columns' improving ray, if HiGHS ended with one."""
        return self._solved().ray()

    def tableau_row(self, v: int) -> "Floats | None":
        """The multipliers y for which yᵀ[A, −I] is the tableau row of v, or None if v is not basic."""
        return self._solved().inverse_row(v)

    def _solved(self) -> "LoadedHighs":
        if self._highs is None or self._float_status is None:
            raise RuntimeError("the present LP has not been solved in floats")
        return self._highs
