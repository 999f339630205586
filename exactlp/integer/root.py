"""The root of a search: presolve, cuts and fixing by reduced costs, repeated while that shrinks the LP."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from gmpy2 import mpq

from exactlp.integer import safe_bounds
from exactlp.integer.exact import ExactRelaxation
from exactlp.integer.incumbent import Incumbent
from exactlp.integer.leaves import Leaves, leave_open
from exactlp.integer.presolve import presolve
from exactlp.integer.proof import Combination, Proof
from exactlp.integer.propagation import fix_by_reduced_costs
from exactlp.integer.relaxation import Relaxation
from exactlp.integer.tuning import TUNING
from exactlp.lp.model import Model


class Root:
    """A new proof at its root. `presolve` makes the `lp`, unless it completes the proof.

    The first `row_count` rows of the LP are the model's, as presolved, and the others are cuts or directions.
    `combinations` bound the root, the latest first, for the open leaves that a limit may call for.
    """

    lp: Relaxation

    def __init__(self, model: Model, incumbent: Incumbent, with_costs: bool) -> None:
        self.proof, self._incumbent, self._with_costs = Proof(model), incumbent, with_costs
        self._rows = list(range(len(model.column_names), self.proof.replay.objective.name))
        self.combinations: list[Combination] = []
        self.row_count, self.value = 0, -math.inf
        incumbent.share_with(self.proof)

    @property
    def is_closed(self) -> bool:
        return self.proof.replay.is_complete

    def presolve(self, cuts: Sequence[int] = ()) -> None:
        if (rows := presolve(self.proof, self._rows)) is not None:
            self._rows, self.row_count = rows, len(rows)
            self.lp = Relaxation(self.proof, [*rows, *cuts], self._with_costs)

    def add_directions(self, names: list[int]) -> None:
        self.lp = Relaxation(self.proof, [*self._rows, *names], self._with_costs, unscaled=names)

    def solve(self) -> bool:
        """Solve the LP and keep its bound. Returns whether doubles show a fractional optimum."""
        lp = self.lp
        if not lp.is_plain or lp.solve() != "optimal":
            return False
        x, duals = lp.point_and_duals()
        self.keep_bound(duals)
        return bool((np.abs(x - np.rint(x)) > TUNING.integrality)[lp.is_integer].any())

    def keep_bound(self, duals: np.ndarray) -> bool:
        found = next(safe_bounds.reaching(self.lp, duals, self._with_costs, -1e300, 12), None)
        if found is not None:
            self.combinations, self.value = [found.spelled(self.lp), *self.combinations[-1:]], found.bound
        return found is not None

    def strengthen(self, find_point: Callable[[], object]) -> None:
        """Add cuts, and fix what the best point allows. `find_point` is called once, after the first cuts."""
        from exactlp.integer.cuts.rounds import add_cuts

        if not self.solve():
            return
        if not self.combinations and self._with_costs:
            self.combinations = [ExactRelaxation(self.proof, self.lp).repaired_bound()]
        add_cuts(self)
        find_point()
        while self.solve() and self._fixes_many():
            self.presolve([row.name for row in self.lp.rows[self.row_count :]])
            if self.is_closed or not self.solve():
                return
            add_cuts(self)

    def cutoff(self) -> float:
        self._incumbent.share_with(self.proof)
        return Leaves(self.proof, self.lp, mpq(0)).cutoff

    def _fixes_many(self) -> bool:
        lp, cutoff = self.lp, self.cutoff()
        for rounded in safe_bounds.reaching(lp, lp.duals(), True, -1e300, 9) if cutoff < math.inf else ():
            fix_by_reduced_costs(self.proof, lp, rounded, cutoff, 1)
            break
        fixed = int((lp.is_integer & (lp.lower[: lp.n] == lp.upper[: lp.n])).sum())
        return fixed > 0 and 100 * fixed >= TUNING.restart_percent * int(lp.is_integer.sum())

    def leave_open(self) -> None:
        if not self.is_closed:
            leave_open(self.proof, self.combinations)
