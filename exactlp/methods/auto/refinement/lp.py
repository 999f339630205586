"""The LP that refinement hands to HiGHS: the origin at a basis's point, and its errors magnified."""

import numpy as np

from exactlp.lp.basis import Basis
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.highs import session
from exactlp.methods.auto.highs.float_lp import FloatLP
from exactlp.methods.auto.highs.overflow import may_overflow
from exactlp.methods.auto.highs.session import DEVEX, Ending, Running, configure, load, load_vectors
from exactlp.methods.auto.highs.tables import Flags, Indices, Tables
from exactlp.methods.auto.refinement.violations import Diverged, Factored, FixedPointLP, Violations, in_units
from exactlp.methods.auto.tuning import TUNING

STAGE = "repairing the basis, round"


class RefinementLP:
    """The model with each inequality's activity r as a column of Ax − r = 0, so that r can have a cost."""

    def __init__(self, tables: Tables, lp: FloatLP) -> None:
        self.n, self.m = n, m = tables.n, tables.m
        fixed = tables.lower.present & (tables.lower.codes == tables.upper.codes)
        self.is_open = ~fixed[n:]
        rows = np.flatnonzero(self.is_open)
        # For each variable of the LP that HiGHS holds, its index in the model.
        self.variables = np.concatenate([np.arange(n), n + rows, n + np.arange(m)])
        self.width = n + len(rows)
        ends = lp.starts[rows + 1]
        self.lp = lp._replace(
            costs=np.zeros(self.width),
            lower=np.zeros(len(self.variables)),
            upper=np.zeros(len(self.variables)),
            starts=(lp.starts + np.append(0, np.cumsum(self.is_open))).astype(np.int32),
            columns=np.insert(lp.columns, ends, np.arange(n, self.width)),
            values=np.insert(lp.values, ends, -1.0),
        )
        self.has_cost = ~fixed[self.variables[: self.width]]
        self.iterations = 0

    def start_from(self, basis: Basis, **options: float) -> Ending | None:
        """Load a new HiGHS with these options, and have it factor the basis or mend it."""
        self.highs = configure(
            session.new_highs(self.lp),
            primal_feasibility_tolerance=TUNING.scaled_tolerance,
            dual_feasibility_tolerance=TUNING.scaled_tolerance,
            **options,
        )
        if self.lp.scaling.is_plain:  # a badly scaled model stalls without steepest edge
            configure(self.highs, **DEVEX)
        if not load(self.highs, self.lp):
            return None
        session.set_basis(
            self.highs, self.lp, Basis(*(frozenset(self._own(part).tolist()) for part in basis))
        )
        Running(configure(self.highs, simplex_iteration_limit=0)).wait("factoring the basis")
        configure(self.highs, simplex_iteration_limit=self.m + 1000)
        ending = None if may_overflow(self.highs) else session.ending_of(self.highs, self.lp)
        return ending and ending._replace(status="optimal", at_upper=self._own(basis.at_upper), signs={})

    def solve(
        self, fixed_point: FixedPointLP, errors: Violations, bits: tuple[int, int], strategy: int, number: int
    ) -> Ending | None:
        """Run round `number` by this simplex strategy, with the primal and dual sides magnified by `bits`."""
        (primal, dual), bounds, far = bits, [], TUNING.farthest_magnified
        for gaps, present, side in (
            (errors.to_lower, fixed_point.has_lower, -1),
            (errors.to_upper, fixed_point.has_upper, 1),
        ):
            near = np.clip(in_units(gaps, fixed_point.bits - primal), -far, far)
            ends = np.where(present & (side * near < far), near, side * np.inf)[self.variables]
            ends[self.width :][self.is_open] = 0
            bounds.append(ends)
        costs = np.clip(in_units(errors.reduced, fixed_point.bits - dual), -far, far)
        costs = costs[self.variables[: self.width]] * self.has_cost
        lp = self.lp._replace(costs=costs, lower=bounds[0], upper=bounds[1])
        load_vectors(self.highs, lp)
        Running(configure(self.highs, simplex_strategy=strategy)).wait(STAGE, number)
        self.iterations += session.iterations_of(self.highs)
        return session.ending_of(self.highs, lp)

    @property
    def gave_up(self) -> bool:
        return bool(self.highs.getModelStatus() == session.STATUS.kUnknown)

    def errors(self, fixed_point: FixedPointLP, ending: Ending, dual_places: int) -> Violations | None:
        """The violations of the basis that HiGHS holds, or None if its factors are too poor to tell them."""
        signs = np.where(ending.basic < self.width, 1.0, -1.0)  # HiGHS's own column for a row is +1
        factored = Factored(
            self.variables[ending.basic],
            lambda side: self.highs.getBasisSolve(side)[1] * signs,
            lambda side: self.highs.getBasisTransposeSolve(side * signs)[1],
        )
        try:
            return fixed_point.errors(factored, self._at_upper(ending), dual_places)
        except Diverged:
            return None

    def guess(self, ending: Ending) -> Guess:
        """The ending, in the model's variables."""
        ours, at_upper = self.variables, self._at_upper(ending)
        signs = {int(ours[v]): sign for v, sign in ending.signs.items()}
        return Ending(ending.status, ours[ending.basic], np.flatnonzero(at_upper), signs, False).guess(0)

    def _own(self, variables: frozenset[int]) -> Indices:
        """The variables of HiGHS's LP that stand for these of the model."""
        stands_for_one = np.append(np.ones(self.width, bool), ~self.is_open)
        return np.flatnonzero(stands_for_one & np.isin(self.variables, list(variables)))

    def _at_upper(self, ending: Ending) -> Flags:
        at_upper = np.zeros(self.n + self.m, bool)
        at_upper[self.variables[ending.at_upper[ending.at_upper < self.width]]] = True
        at_upper[self.variables[ending.basic]] = False
        return at_upper
