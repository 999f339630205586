"""The ways to end a node: closed by the best point, or open within the gap that the user allows."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from gmpy2 import mpq

from exactlp.integer import safe_bounds
from exactlp.integer.proof import Combination, Proof, bound_text, bounds_of
from exactlp.integer.relaxation import Relaxation
from exactlp.integer.tuning import TUNING
from exactlp.methods.auto.highs.tables import Floats

# A relative gap, or a function from the best point's objective to an absolute gap, in the model's units.
Gap = mpq | Callable[[mpq], mpq]


class Leaves:
    """In the LP's units, a node whose bound passes `cutoff` is closed, and one at `target` may stay open.

    The target is below the cutoff only for a positive `gap`. HiGHS may stop at `stop_at`.
    """

    def __init__(self, proof: Proof, lp: Relaxation, gap: Gap) -> None:
        self._proof, self._lp, self._allowed = proof, lp, gap
        self._best: tuple[int, int] | None = None
        self._objective = self._gap = self._exact_target = mpq(0)  # The first two are in the model's units.
        self.cutoff = self.target = self.stop_at = math.inf
        self._tie = self._head_start = 0.0
        # Short multipliers would not keep the reduced costs from a column's missing bound.
        self.least_digits = 9 if np.isinf(lp.upper[: lp.n] - lp.lower[: lp.n]).any() else 0
        self.follow_best()

    def follow_best(self) -> None:
        """Move the cutoff and the target to the proof's best point."""
        proof, objective = self._proof, self._lp.objective
        if proof.replay.best is None or not self._lp.with_costs:
            return
        if proof.replay.best != self._best:
            self._best, self._objective = proof.replay.best, proof.in_model_units(mpq(*proof.replay.best))
        elif not callable(self._allowed) or self._allowed(self._objective) == self._gap:
            return
        if callable(self._allowed):
            self._gap = self._allowed(self._objective)
        else:  # Beyond 1, a better point could narrow the gap that earlier leaves have used.
            self._gap = min(self._allowed, mpq(1)) * abs(self._objective)
        best = mpq(*self._best)
        self._exact_target = best - self._gap * mpq(*proof.replay.factor)
        # An integral objective that is above k − 1 is at least k.
        ends = (
            (best - 1, -(-self._exact_target // 1) - 1) if objective.integral else (best, self._exact_target)
        )
        self.cutoff, self.target = (objective.in_floats(end - objective.constant) for end in ends)
        self._tie = TUNING.tie * (1 + abs(self.cutoff))
        # A node that ties with k − 1 may hold a better point, so only an exact solve would be spent on it.
        is_step_visible = objective.integral and objective.in_floats(mpq(1)) > 100 * self._tie
        self._head_start = self._tie if is_step_visible else -self._tie
        self.stop_at = self.target + 1000 * self._tie

    def may_close(self, value: float) -> bool:
        """Whether a node with this LP value seems to need no branching."""
        return value > self.target + self._head_start

    def is_clearly_beyond(self, value: float) -> bool:
        return value > self.target + 1000 * self._tie

    def spelled(self, rounded: safe_bounds.Rounded) -> Combination:
        """Rounded duals as a combination against the best point. This may first write two steps.

        The checker reads the whole objective for each combination that gives it a weight. So where most of
        its columns are fixed, a split and a leaf bound the sum over the others, and the combination
        contradicts that bound.
        """
        proof, name, combination = self._proof, self._lp.open_objective, rounded.spelled(self._lp)
        if name is None or (best := proof.best) is None:
            return combination
        tie, upper = best - self._lp.objective.constant, bounds_of(proof.replay.variables[name])[1]
        if upper is None or upper >= tie:
            proof.write(f"split {bound_text(name, 1, tie)}")
            proof.write(f"leaf 1 {name}:1")
        return Combination("0", f" {name}:-{combination.weight}{combination.terms}")

    def close_by_duals(self, duals: Floats) -> bool:
        """End the node by rounded duals, and return whether that has worked."""
        lp, least_digits = self._lp, self.least_digits
        if self.cutoff == math.inf:
            return False
        for rounded in safe_bounds.reaching(
            lp, duals, True, self.cutoff + self._head_start / 1000, least_digits
        ):
            if self._proof.propose(f"leaf {self.spelled(rounded)}"):
                return True
        found = safe_bounds.reaching(lp, duals, True, self.target, 12) if self._gap else ()
        return any(self.close_by(rounded.spelled(lp)) for rounded in found)

    def close_by_ray(self, ray: Floats | None, duals: Floats | None) -> bool:
        """End the node by a Farkas ray. If that needs a missing bound, add it to the parent's duals."""
        lp = self._lp
        if ray is None:
            return False
        for rounded in safe_bounds.reaching(lp, ray, False, 0):
            if self._proof.propose(f"leaf {rounded.spelled(lp)}"):
                return True
        if duals is None or self.cutoff == math.inf:
            return False
        step = (1 + np.abs(duals).max(initial=0)) / np.abs(ray).max(initial=0)
        return any(self.close_by_duals(duals + ray * (step * factor)) for factor in (0.1, 10, 1e3, 1e5))

    def close_by(self, combination: Combination) -> bool:
        """End the node by any combination, and return whether that has worked."""
        if self._proof.attempt(f"leaf {combination}"):
            return True
        self.follow_best()
        bound = self._proof.bound_by(combination) if self._gap else None
        if bound is None or bound < self._exact_target:
            return False
        self._proof.leave_open(bound, combination)
        return True


def leave_open(proof: Proof, combinations: Iterable[Combination]) -> None:
    """End the node with the first combination that bounds it, or else with the bounds of its columns."""
    for combination in (each for part in (combinations, [Combination("1")]) for each in part):
        if (bound := proof.bound_by(combination)) is not None:
            return proof.leave_open(bound, combination)
    return proof.write("open")
