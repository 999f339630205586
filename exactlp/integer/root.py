"""The root of a search: presolve, cuts and fixing by reduced costs, repeated while that shrinks the LP."""

import copy
import math
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.base.runtime import watched
from exactlp.integer import safe_bounds
from exactlp.integer.cuts.rounds import add_cuts
from exactlp.integer.diving import dive
from exactlp.integer.effort import Effort
from exactlp.integer.exact import ExactRelaxation
from exactlp.integer.incumbent import Incumbent
from exactlp.integer.leaves import Leaves, leave_open
from exactlp.integer.presolve import presolve
from exactlp.integer.proof import Combination, Proof
from exactlp.integer.propagation import fix_by_reduced_costs, room_by_reduced_costs
from exactlp.integer.relaxation import Relaxation
from exactlp.integer.tuning import TUNING
from exactlp.lp.spool import Spool
from exactlp.methods.auto.highs.tables import Floats


class Snapshot(NamedTuple):
    """A root as it was before its search began: enough to begin again, in this process or in another."""

    steps: Spool
    lp: Relaxation
    combinations: list[Combination]


class Root:
    """A proof at its root. `presolve` makes the `lp`, unless it completes the proof.

    `combinations` bound the root, the latest first, for the open leaves that a limit may call for. `value` is
    that bound in the LP's units. `gain` is what the last rounds of cuts added to it, in the proof's units, or
    None if that is not known.
    """

    lp: Relaxation

    def __init__(self, proof: Proof, incumbent: Incumbent, effort: Effort, with_costs: bool) -> None:
        self.proof, self.incumbent, self.effort, self.with_costs = proof, incumbent, effort, with_costs
        self.combinations: list[Combination] = []
        self.value = -math.inf
        self.gain: mpq | None = mpq(0)
        self.fixed_for: mpq | None = None  # the best point's objective when columns were last fixed
        self._rounded: safe_bounds.Rounded | None = None

    @property
    def is_closed(self) -> bool:
        return self.proof.replay.is_complete

    def presolve(self, rows: Sequence[int] | None = None, cuts: Sequence[int] = ()) -> None:
        """Make the LP from these rows, or else from all that the proof has, and from the cuts as they are."""
        replay = self.proof.replay
        if rows is None:
            rows = [name for name in replay.variables if len(replay.columns) <= name != replay.objective.name]
        self.incumbent.share_with(self.proof)
        self._rounded, self.value = None, -math.inf
        if (kept := presolve(self.proof, list(rows))) is not None:
            self.lp = Relaxation(self.proof, kept, cuts, self.with_costs, self.effort)

    def add_directions(self, names: list[int]) -> None:
        rows = [row.name for row in self.lp.rows]
        self.lp = Relaxation(self.proof, rows, names, self.with_costs, self.effort, scales_cuts=False)

    def solve(self) -> bool:
        """Solve the LP and keep its bound. Returns whether doubles show a fractional optimum."""
        lp = self.lp
        if not lp.is_plain or lp.solve() != "optimal":
            return False
        x, duals = lp.point_and_duals()
        is_first = not self.combinations
        self._keep_bound(duals)
        # Rounded duals seldom give a free column a reduced cost of exactly 0.
        if is_first and self.with_costs and all(self.proof.bound_by(c) is None for c in self.combinations):
            self.combinations = [ExactRelaxation(self.proof, lp).repaired_bound()]
        return bool((np.abs(x - np.rint(x)) > TUNING.integrality)[lp.is_integer].any())

    def _keep_bound(self, duals: Floats) -> None:
        self._rounded = next(safe_bounds.reaching(self.lp, duals, self.with_costs, least_digits=12), None)
        if self._rounded is not None:
            self.combinations = [self._rounded.spelled(self.lp), *self.combinations[-1:]]
            self.value = self._rounded.bound

    def strengthen(self, has_cuts: bool = False) -> None:
        """Add cuts, fix what the best point allows, and presolve again if that is much."""
        self.incumbent.share_with(self.proof)
        self.fixed_for = self.proof.best
        while self.solve():
            if not has_cuts and self._fixable_percent(self.lp) < TUNING.late_restart_percent:
                self._add_cuts()
            if self._rounded is not None and self.cutoff() < math.inf:
                fix_by_reduced_costs(
                    self.proof, self.lp, self._rounded, self.cutoff(), self._rounded.spelled(self.lp)
                )
            lp, has_cuts, self.fixed_for = self.lp, False, self.proof.best
            fixed = int((lp.is_integer & (lp.lower[: lp.n] == lp.upper[: lp.n])).sum())
            if 100 * fixed < TUNING.restart_percent * int(lp.is_integer.sum()):
                return
            names = [row.name for row in lp.rows]
            self.presolve(names[: lp.first_cut], names[lp.first_cut :])
            if self.is_closed:
                return

    def _add_cuts(self) -> None:
        if self.effort.cutting_credit > 0:
            gain = add_cuts(self.proof, self.lp, self.cutoff(), self._keep_bound)
            gain *= 1 if self.effort.cutting_credit > 0 else 3  # Rounds that were cut short had more to give.
            self.gain = mpq(gain if math.isfinite(gain) else 0) * mpq(10) ** self.lp.objective.exponent

    @property
    def wants_more_cuts(self) -> bool:
        """Whether the last rounds gained enough, beside the gap that is left, to expect something of more."""
        least = TUNING.promising_gain * (self.cutoff() - self.value)
        return self.gain is None or self.lp.objective.in_floats(self.gain) > least

    def dive(self) -> None:
        """Look for a point, which may let the root fix columns before any cut is sought."""
        if self.solve() and (x := dive(self.lp, self.cutoff())) is not None:
            self.incumbent.offer_integers(self.proof, self.lp.column_names, x.tolist())

    def cutoff(self) -> float:
        self.incumbent.share_with(self.proof)
        return Leaves(self.proof, self.lp, mpq(0)).cutoff

    def freeze(self) -> None:
        """Remember the root, since its search is about to change the proof and the LP."""
        self._define_open_objective()
        self._length, self._frozen = self.proof.length, copy.copy(self.lp)
        variables = map(self.proof.replay.variables.__getitem__, self.lp.names.tolist())
        self.bounds = [(variable, variable.lower, variable.upper) for variable in variables]

    def _define_open_objective(self) -> None:
        """Name the objective over the open columns, if `Leaves` can use that to save the checker work."""
        lp, objective = self.lp, self.lp.objective
        fixed = len(self.proof.replay.objective.columns) - len(objective.columns)
        pays = fixed > max(len(objective.columns), TUNING.least_fixed_costs)
        if pays and objective.integral and self.with_costs and lp.open_objective is None:
            names = lp.names[objective.columns].tolist()
            lp.open_objective = self.proof.define(zip(names, objective.coefficients, strict=True))

    def float_bounds(self) -> tuple[Floats, Floats]:
        return self._frozen.lower.copy(), self._frozen.upper.copy()

    def fixable_percent(self) -> int:
        """The share of the frozen root's integer columns that the best point would fix there."""
        return self._fixable_percent(self._frozen)

    def _fixable_percent(self, lp: Relaxation) -> int:
        cutoff = self.cutoff()
        if self._rounded is None or cutoff == math.inf:
            return 0
        is_fixed = room_by_reduced_costs(self._rounded, cutoff) < 1
        return 100 * int((is_fixed & lp.is_integer).sum()) // max(1, int(lp.is_integer.sum()))

    def snapshot(self) -> Snapshot:
        steps = Spool()
        for step in islice(self.proof.steps, self._length):
            steps.append(step)
        return Snapshot(steps, self._frozen, self.combinations)

    def restore(self, snapshot: Snapshot) -> None:
        """Make this new root a copy of another."""
        for step in watched(snapshot.steps):
            self.proof.repeat(step)
        self.lp, self.combinations = copy.copy(snapshot.lp), snapshot.combinations
        self.lp.effort = self.effort

    def leave_open(self) -> None:
        while not self.is_closed:
            leave_open(self.proof, self.combinations)
