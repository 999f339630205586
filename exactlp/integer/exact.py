"""A node's LP on the workspace, for the nodes that doubles cannot settle."""

from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.base.runtime import observe
from exactlp.integer.proof import Combination, Proof, combination_of
from exactlp.integer.relaxation import Form, Relaxation
from exactlp.integer.tuning import TUNING
from exactlp.lp.certificate import evidence_of, point_in
from exactlp.lp.evidence import DualBound, Infeasible, Unbounded
from exactlp.lp.model import Column, Model, Row, row_of
from exactlp.lp.vector import Vector
from exactlp.methods.auto.stages.exact_pivots import exact_pivots
from exactlp.methods.auto.stages.given_basis import given_basis
from exactlp.methods.workspace import Workspace


class RelaxationUnbounded(Exception):
    """The objective improves without end along `ray`, which is in the model's own columns."""

    def __init__(self, ray: Vector) -> None:
        super().__init__()
        self.ray = ray


class ExactNode(NamedTuple):
    """The optimum in the LP's columns, or None if there is none, and the combination that proves it."""

    point: list[mpq] | None
    combination: Combination


def row_from(form: Form) -> Row:
    """The form as a row in the LP's units."""
    unit = mpq(10) ** -form.exponent
    lower, upper = (None if end is None else end * unit for end in (form.lower, form.upper))
    terms = zip(form.columns.tolist(), form.coefficients, strict=True)
    return row_of(str(form.name), lower, upper, {j: a * unit for j, a in terms})


def exact_model(lp: Relaxation) -> Model:
    """The LP at its root, in the same units as in doubles."""
    costs = dict(row_from(lp.objective).entries) if lp.with_costs else {}
    columns = [Column(str(j), costs.get(j, ZERO), *bounds) for j, bounds in enumerate(lp.exact_bounds)]
    return Model(columns, list(map(row_from, lp.rows)))


class ExactRelaxation:
    """The workspace for `lp`, whose rows must all be in the proof. It takes its bounds from the checker."""

    def __init__(self, proof: Proof, lp: Relaxation) -> None:
        self._lp, self._workspace = lp, Workspace(exact_model(lp))
        self._variables = [proof.replay.variables[name] for name in lp.names.tolist()]
        self._held: list[Any] = [None] * len(self._variables)

    def _follow_node(self) -> None:
        lp = self._lp
        for v, variable in enumerate(self._variables):
            if self._held[v] != (variable.lower, variable.upper):
                self._held[v] = variable.lower, variable.upper
                self._workspace.set_bounds(v, *lp.in_own_units(v, variable))
        lp.effort.add_exact_solve(len(lp.values))
        if lp.is_plain and (basis := lp.basis()):
            self._workspace.start_from(basis)

    def _combination(self, multipliers: Vector, with_costs: bool) -> Combination:
        rows, ten = self._lp.rows, mpq(10)
        weight = multipliers.denominator / ten**self._lp.objective.exponent if with_costs else 0
        return combination_of(
            weight,
            {rows[i].name: y / ten ** rows[i].exponent for i, y in sorted(multipliers.entries.items())},
        )

    def _unbounded(self, evidence: Unbounded) -> RelaxationUnbounded:
        names = self._lp.column_names
        return RelaxationUnbounded(Vector({names[j]: rate for j, rate in evidence.ray.entries.items()}))

    def repaired_bound(self) -> Combination:
        """Multipliers that come close to the node's optimum, and need no bound that it lacks."""
        self._follow_node()
        with observe(None):
            found = self._workspace.safe_bound()
        if isinstance(found, Unbounded):
            raise self._unbounded(found)
        return self._combination(found.multipliers, isinstance(found, DualBound))

    def solve(self) -> ExactNode:
        self._follow_node()
        # HiGHS's basis is then a few pivots from the optimum, and longer floats would first rebuild it.
        is_near = (
            self._lp.is_plain and len(self._lp.rows) <= TUNING.exact_pivot_rows and self._workspace.basis
        )
        with observe(None):
            certificate = self._workspace.solve((given_basis, exact_pivots) if is_near else None).certificate
        found = evidence_of(certificate)
        if isinstance(found, Unbounded):
            raise self._unbounded(found)
        if isinstance(found, Infeasible):
            return ExactNode(None, self._combination(found.multipliers, with_costs=False))
        combination = self._combination(found.multipliers, self._lp.with_costs)
        return ExactNode(point_in(certificate).dense(self._lp.n), combination)
