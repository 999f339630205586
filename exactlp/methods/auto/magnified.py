"""The problem that refinement hands to HiGHS: the origin at a basis's point, and its errors magnified."""

from operator import eq
from typing import Any

import numpy as np

from exactlp.lp.basis import Basis
from exactlp.methods.auto import session
from exactlp.methods.auto.floats import FloatProblem
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.loading import load, load_vectors
from exactlp.methods.auto.precise import Diverged, Errors, Factored, Precise, in_units
from exactlp.methods.auto.session import DEVEX, Ending, Running, configure
from exactlp.methods.auto.tables import Flags, Indices, tables_of
from exactlp.methods.simplex.form import Form

STAGE = "repairing the basis, round"
_TOLERANCE = 1e-7
# A magnified bound beyond this is dropped, and a cost is cut down to it. At 1e7 a metabolic model stalls.
_FAR = 1e12


class Magnified:
    """An inequality's activity gets a cost, so it becomes a column of Ax − r = 0. One HiGHS holds that."""

    def __init__(self, form: Form, problem: FloatProblem) -> None:
        self.n, self.m = n, m = form.n, form.m
        fixed = tables_of(form).lower.present & np.fromiter(map(eq, form.lower, form.upper), bool, n + m)
        self.is_open = ~fixed[n:]
        rows = np.flatnonzero(self.is_open)
        # Ours, for each of HiGHS's.
        self.variables = np.concatenate([np.arange(n), n + rows, n + np.arange(m)])
        self.width = n + len(rows)
        ends = problem.starts[rows + 1]
        self.problem = problem._replace(
            costs=np.zeros(self.width),
            lower=np.zeros(len(self.variables)),
            upper=np.zeros(len(self.variables)),
            starts=(problem.starts + np.append(0, np.cumsum(self.is_open))).astype(np.int32),
            columns=np.insert(problem.columns, ends, np.arange(n, self.width)),
            values=np.insert(problem.values, ends, -1.0),
        )
        self.has_cost = ~fixed[self.variables[: self.width]]
        self.iterations = 0

    def start_from(self, basis: Basis, seed: int) -> Ending | None:
        """A new HiGHS on the basis, which it mends if that is singular."""
        self.highs = configure(
            session.new_highs(self.problem),
            primal_feasibility_tolerance=_TOLERANCE,
            dual_feasibility_tolerance=_TOLERANCE,
            random_seed=seed,
        )
        if self.problem.scaling.is_plain:  # a badly scaled model stalls without steepest edge
            configure(self.highs, **DEVEX)
        if not load(self.highs, self.problem):
            return None
        session.set_basis(
            self.highs, self.problem, Basis(*(frozenset(self._own(part).tolist()) for part in basis))
        )
        Running(configure(self.highs, simplex_iteration_limit=0)).wait("factoring the basis")
        configure(self.highs, simplex_iteration_limit=self.m + 1000)
        ending = session.ending_of(self.highs, self.problem)
        return ending and ending._replace(status="optimal", at_upper=self._own(basis.at_upper), signs={})

    def solve(
        self,
        precise: Precise,
        errors: Errors,
        magnified_bits: tuple[int, int],
        keeps_far: bool,
        options: dict[str, Any],
        number: int,
    ) -> Ending | None:
        """The round of this number, with the primal and the dual errors magnified by so many bits."""
        (primal, dual), bounds = magnified_bits, []
        for gaps, present, side in (
            (errors.to_lower, precise.has_lower, -1),
            (errors.to_upper, precise.has_upper, 1),
        ):
            near = np.clip(in_units(gaps, precise.bits - primal), -_FAR, _FAR)
            ends = np.where(present & (keeps_far | (side * near < _FAR)), near, side * np.inf)[self.variables]
            ends[self.width :][self.is_open] = 0
            bounds.append(ends)
        costs = np.clip(in_units(errors.reduced, precise.bits - dual), -_FAR, _FAR)
        costs = costs[self.variables[: self.width]] * self.has_cost
        problem = self.problem._replace(costs=costs, lower=bounds[0], upper=bounds[1])
        load_vectors(self.highs, problem)
        Running(configure(self.highs, **options)).wait(STAGE, number)
        self.iterations += session.iterations_of(self.highs)
        return session.ending_of(self.highs, problem)

    @property
    def gave_up(self) -> bool:
        return bool(self.highs.getModelStatus() == session.STATUS.kUnknown)

    def errors(self, precise: Precise, ending: Ending, dual_places: int) -> Errors | None:
        """Those of the basis that HiGHS holds, or None if its factors are too poor to tell them."""
        signs = np.where(ending.basic < self.width, 1.0, -1.0)  # HiGHS's own column for a row is +1
        factored = Factored(
            self.variables[ending.basic],
            lambda side: self.highs.getBasisSolve(side)[1] * signs,
            lambda side: self.highs.getBasisTransposeSolve(side * signs)[1],
        )
        try:
            return precise.errors(factored, self._at_upper(ending), dual_places)
        except Diverged:
            return None

    def guess(self, ending: Ending) -> Guess:
        """The ending in our own variables."""
        ours, at_upper = self.variables, self._at_upper(ending)
        signs = {int(ours[v]): sign for v, sign in ending.signs.items()}
        return Ending(ending.status, ours[ending.basic], np.flatnonzero(at_upper), signs, False).guess(0)

    def _own(self, variables: frozenset[int]) -> Indices:
        """HiGHS's variables that stand for ours."""
        stands_for_one = np.append(np.ones(self.width, bool), ~self.is_open)
        return np.flatnonzero(stands_for_one & np.isin(self.variables, list(variables)))

    def _at_upper(self, ending: Ending) -> Flags:
        at_upper = np.zeros(self.n + self.m, bool)
        at_upper[self.variables[ending.at_upper[ending.at_upper < self.width]]] = True
        at_upper[self.variables[ending.basic]] = False
        return at_upper
