"""Depth-first branch and bound, which writes its certificate as it goes.

It holds only the path to the present node, so its memory does not grow with the finished part of the tree. A
node is settled in doubles if it can be, then with repaired duals, and last by an exact solve, which cannot
fail.
"""

import math
from collections import deque
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.base.rationals import to_double_or_infinity
from exactlp.integer import safe_bounds
from exactlp.integer.branching import DOWN, UP, Branch, Pseudocosts
from exactlp.integer.exact import ExactRelaxation
from exactlp.integer.lattice import Lattice
from exactlp.integer.leaves import Gap, Leaves, leave_open
from exactlp.integer.proof import Bounds, Combination, bound_text
from exactlp.integer.propagation import Propagator, fix_by_reduced_costs
from exactlp.integer.relaxation import float_bounds
from exactlp.integer.root import Root
from exactlp.integer.tuning import TUNING
from exactlp.methods.auto.highs.tables import Floats


class Outdated(Exception):
    """A point has ended the search's use: it had no objective, or its lattice was made for a worse one."""


class Parent(NamedTuple):
    """What a node inherits: its parent's LP value, duals or exact combination, and the branch.

    `share` is the part of the tree that the node would be, if the two sides of every split were of one size.
    """

    value: float
    duals: Floats | None
    combination: Combination | None
    share: float = 1.0
    branch: Branch | None = None


NO_PARENT = Parent(-math.inf, None, None)


class Node(NamedTuple):
    """An unfinished node apart from its search. `bounds` has those that differ from the root's, by name."""

    bounds: Bounds
    parent: Parent


class _Sibling(NamedTuple):
    """The second side of a split, which waits. `least` is the least value of it and all that wait longer."""

    parent: Parent
    lower: Floats
    upper: Floats
    basis: Any
    least: float


class Search:
    """The search of one subtree at a time, first the root's. With a `lattice`, it splits along that first."""

    def __init__(self, root: Root, gap: Gap, lattice: Lattice | None = None) -> None:
        root.freeze()
        self.root, self.proof, self.lp, self.gap = root, root.proof, (lp := root.lp), gap
        self._incumbent, self._lattice = root.incumbent, lattice
        self._leaves, self.pseudocosts = Leaves(self.proof, lp, gap), Pseudocosts(lp)
        self._propagator = Propagator(lp)
        self._parent, self._siblings, self.is_idle = NO_PARENT, list[_Sibling](), False
        self._may_branch = lp.is_integer if lattice is None else lp.is_integer & ~lattice.covers(lp)
        self._directions = np.arange(0) if lattice is None else lattice.variables_in(lp)
        self._audit_interval = self._until_audit = 0
        self._ties = deque[Combination](maxlen=TUNING.remembered_ties)

    def enter(self, parent: Parent) -> None:
        """Take up the subtree of the node at which the proof is."""
        lp = self.lp
        lp.lower, lp.upper = self.root.float_bounds()
        for v, (variable, lower, upper) in enumerate(self.root.bounds):
            if variable.lower is not lower or variable.upper is not upper:
                lp.lower[v], lp.upper[v] = float_bounds(*lp.in_own_units(v, variable))
        self._parent, self.is_idle = parent, False

    def hand_over(self) -> list[Node]:
        """Give up the unfinished nodes, in the certificate's order. The proof stays at the first of them."""
        if self.is_idle:
            return []
        parents = [self._parent, *(sibling.parent for sibling in reversed(self._siblings))]
        self._siblings, self.is_idle = [], True
        return list(map(Node, self.proof.waiting_bounds(self.root.bounds, len(parents)), parents))

    @property
    def depth(self) -> int:
        return len(self._siblings)

    @property
    def bound(self) -> float:
        """The least LP value of the unfinished nodes, which is only for display."""
        return min(self._parent.value, self._siblings[-1].least if self._siblings else math.inf)

    @property
    def unfinished_share(self) -> float:
        return 0 if self.is_idle else self._parent.share + sum(each.parent.share for each in self._siblings)

    @cached_property
    def _exact(self) -> ExactRelaxation:
        return ExactRelaxation(self.proof, self.lp)

    def require_fitting_lattice(self) -> None:
        if self._lattice is not None and not self._lattice.fits(self.proof.best):
            raise Outdated

    def step(self) -> None:
        """Close the present node or split it. If a limit interrupts this, the proof is still at that node."""
        self._incumbent.share_with(self.proof)
        self._leaves.follow_best()
        work = self.proof.work
        branch = self._settle()
        self.root.effort.add_node(len(self.lp.values), self.proof.work - work)
        if branch is None:
            self._backtrack()
        else:
            self._split(branch)

    def _split(self, branch: Branch) -> None:
        lp, (v, floor, first, *_) = self.lp, branch
        name = int(lp.names[v])
        self.proof.write(f"split {bound_text(name, 1 if first == UP else -1, floor + first)}")
        below, above = (to_double_or_infinity(mpq(floor + side)) for side in (DOWN, UP))
        lower, upper = lp.lower.copy(), lp.upper.copy()
        (upper if first == UP else lp.upper)[v], (lp.lower if first == UP else lower)[v] = below, above
        value, duals, combination, share, _ = self._parent
        own = 0 if branch.is_fixing else share / 2
        second = Parent(value, duals, combination, share - own, Branch(v, floor, 1 - first, branch.fraction))
        self._siblings.append(_Sibling(second, lower, upper, self._basis, self.bound))
        self._parent = Parent(value, duals, combination, own, branch)

    def _backtrack(self) -> None:
        self.is_idle = not self._siblings
        if self._siblings:
            self._parent, self.lp.lower, self.lp.upper, basis, _ = self._siblings.pop()
            self.lp.restore_basis(basis)

    def _settle(self) -> Branch | None:
        """Close the node and return None, or return how to split it."""
        lp, leaves, parent = self.lp, self._leaves, self._parent
        self._basis = None
        if (
            parent.duals is not None
            and leaves.may_close(parent.value)
            and leaves.close_by_duals(parent.duals)
        ):
            return None
        if parent.branch is None and parent.combination is not None and leaves.close_by(parent.combination):
            return None
        if self._needs_audit():
            return self._settle_exactly()
        if parent.branch is not None and self._propagator.run(self.proof):
            return None
        status = lp.solve(leaves.stop_at)
        value = math.inf if status == "infeasible" else lp.value()
        if (branch := parent.branch) and branch.fraction is not None and status != "failed":
            gain = min(value, leaves.cutoff) - parent.value
            self.pseudocosts.learn(branch.variable, branch.first, branch.fraction, gain)
        if status == "cut off":
            if leaves.close_by_duals(lp.duals()):
                return None
            status = lp.solve()
            value = lp.value()
        if status == "infeasible":
            return None if leaves.close_by_ray(lp.farkas_ray(), parent.duals) else self._settle_safely()
        x, duals = lp.point_and_duals()
        if status != "optimal" or not math.isfinite(x.sum()):
            return self._settle_exactly()
        return self._settle_solved(value, x, duals)

    def _needs_audit(self) -> bool:
        """Whether to solve this node exactly at once, lest wrong guesses split what could be closed.

        Where the numbers are beyond doubles, that is every node at first, and ever fewer while none needs it.
        """
        if not self.lp.is_plain:
            self._until_audit -= 1
            if self._until_audit < 0:
                self._until_audit = self._audit_interval = 2 * self._audit_interval + 1
                return True
        return (self.depth + 1) % TUNING.exact_every_levels == 0

    def _settle_solved(self, value: float, x: Floats, duals: Floats) -> Branch | None:
        lp, leaves = self.lp, self._leaves
        is_fractional = np.abs(x - np.rint(x)) > TUNING.integrality
        is_integral = not (is_fractional & lp.is_integer).any()
        # HiGHS's value is for costs that lean, so it would take a tie for a better point.
        if is_integral and not leaves.may_close(float((lp.costs * x).sum())):
            self._incumbent.offer_integers(self.proof, lp.column_names, x.tolist())
            leaves.follow_best()
        if is_integral or leaves.may_close(value):
            if leaves.close_by_duals(duals):
                return None
            return self._settle_safely() if leaves.is_clearly_beyond(value) else self._settle_tie()
        parent = self._parent
        self._parent = Parent(max(value, parent.value), duals, parent.combination, parent.share)
        if self.proof.best is not None:
            self._fix_columns(duals, value)
        self._basis = lp.save_basis()
        if len(self._directions):
            values = lp.activities(x)[self._directions - lp.n]
            inside = (lp.lower[self._directions] < values) & (values < lp.upper[self._directions])
            for k in (inside & (np.abs(values - np.rint(values)) > 1e-3)).nonzero()[0][:1].tolist():
                return _nearer_first(int(self._directions[k]), mpq(values[k]))
        inside = (lp.lower[: lp.n] < x) & (x < lp.upper[: lp.n])
        candidates = (is_fractional & self._may_branch & inside).nonzero()[0]
        if not len(candidates):
            return self._settle_exactly()
        return self.pseudocosts.choose(x, candidates, value, leaves.stop_at)

    def _fix_columns(self, duals: Floats, value: float) -> None:
        """Fix by reduced costs, if that settles enough columns to be worth its step."""
        lp, cutoff = self.lp, self._leaves.cutoff
        is_open = lp.is_integer & (lp.lower[: lp.n] < lp.upper[: lp.n])
        least = max(TUNING.least_fixings, int(is_open.sum()) * TUNING.fixing_percent // 100)
        if (is_open & (np.abs(lp.costs - lp.combined(duals)) > cutoff - value)).sum() >= least:
            near = value - (cutoff - value) / 50
            for rounded in islice(safe_bounds.reaching(lp, duals, True, near, self._leaves.least_digits), 1):
                fix_by_reduced_costs(self.proof, lp, rounded, cutoff, self._leaves.spelled(rounded))

    def _settle_safely(self) -> Branch | None:
        return None if self._leaves.close_by(self._exact.repaired_bound()) else self._settle_exactly()

    def _settle_tie(self) -> Branch | None:
        """Ties come in crowds, which often share their multipliers, or have short ones without the cuts."""
        if self._ties and (any(map(self._leaves.close_by, self._ties)) or self._closes_without_cuts()):
            return None
        return self._settle_exactly()

    def _closes_without_cuts(self) -> bool:
        lp, leaves = self.lp, self._leaves
        if len(lp.rows) == lp.first_cut:
            return False
        lower, basis = lp.lower, lp.save_basis()
        lp.lower = np.where(np.arange(len(lower)) < lp.n + lp.first_cut, lower, -math.inf)
        try:
            if lp.solve() == "optimal" and leaves.may_close(lp.value()) and leaves.close_by_duals(lp.duals()):
                return True
        finally:
            lp.lower = lower
        lp.restore_basis(basis)
        lp.solve()  # The exact solve starts from this basis.
        return False

    def _settle_exactly(self) -> Branch | None:
        if (branch := self._exact_branch()) is None:
            self._audit_interval = self._until_audit = 0
        return branch

    def _exact_branch(self) -> Branch | None:
        lp, (x, combination) = self.lp, self._exact.solve()
        if x is None:
            self.proof.write(f"leaf {combination}")
            return None
        fractional = [j for j in lp.is_integer.nonzero()[0].tolist() if x[j].denominator != 1]
        if not fractional:
            self._incumbent.offer_values(self.proof, lp.column_names, x)
            if not lp.with_costs:
                raise Outdated
        if self._leaves.close_by(combination):
            self._ties.appendleft(combination)
            return None
        value = lp.objective.in_floats(_value_at(x, lp.objective.columns.tolist(), lp.objective.coefficients))
        self._parent = Parent(value if lp.with_costs else -math.inf, None, combination, self._parent.share)
        for v in self._directions.tolist():
            row = lp.rows[v - lp.n]
            if (along := _value_at(x, row.columns.tolist(), row.coefficients)).denominator != 1:
                return _nearer_first(v, along)
        if candidates := [j for j in fractional if self._may_branch[j]]:
            j = max(candidates, key=lambda j: min(x[j] % 1, 1 - x[j] % 1))
            return _nearer_first(j, x[j])
        return self._close_by_rounding(x, combination)

    def _close_by_rounding(self, x: list[mpq], combination: Combination) -> Branch | None:
        """Every direction in which the node is bounded is whole at x, so an integer point is as good as x."""
        assert self._lattice is not None
        for point in self._lattice.points_beyond(x):
            if self._incumbent.offer_integers(self.proof, self.lp.column_names, point):
                if self._leaves.close_by(combination):
                    return None
                if not self._lattice.bounds_objective:
                    raise Outdated
        raise AssertionError("the points beyond x never end")

    def leave_open(self) -> None:
        """End every unfinished node as an open leaf, with the best bound that its ancestors can prove."""
        while not self.is_idle:
            leave_open(self.proof, self._combinations())
            self._backtrack()

    def _combinations(self) -> Iterator[Combination]:
        """Combinations that may bound the present node, the most promising first."""
        if self._parent.duals is not None:
            for rounded in safe_bounds.reaching(
                self.lp, self._parent.duals, self.lp.with_costs, least_digits=12
            ):
                yield rounded.spelled(self.lp)
        if self._parent.combination is not None:
            yield self._parent.combination
        yield from self.root.combinations


def _value_at(x: list[mpq], columns: list[int], coefficients: list[int]) -> mpq:
    return mpq(sum([a * x[j] for j, a in zip(columns, coefficients, strict=True)]))


def _nearer_first(variable: int, value: mpq) -> Branch:
    return Branch(variable, int(value // 1), UP if 2 * (value % 1) > 1 else DOWN)
