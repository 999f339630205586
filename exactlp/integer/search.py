"""Depth-first branch and bound, which writes its certificate as it goes.

It holds only the path to the present node, so its memory does not grow with the finished part of the tree. A
node is settled in doubles if it can be, then with repaired duals, and last by an exact solve, which cannot
fail.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.base.rationals import to_double_or_infinity
from exactlp.integer import safe_bounds
from exactlp.integer.branching import DOWN, UP, Branch, Pseudocosts
from exactlp.integer.exact import ExactRelaxation
from exactlp.integer.incumbent import Incumbent
from exactlp.integer.lattice import Lattice
from exactlp.integer.leaves import Leaves, leave_open
from exactlp.integer.proof import Combination, bound_text
from exactlp.integer.propagation import Propagator, fix_by_reduced_costs
from exactlp.integer.root import Root
from exactlp.integer.tuning import TUNING
from exactlp.methods.auto.highs.tables import Floats


class Outdated(Exception):
    """A point has ended the search's use: it had no objective, or its lattice does not bound that."""


class _Parent(NamedTuple):
    """What a node inherits: its parent's LP value, duals or exact combination, and the branch."""

    value: float
    duals: Floats | None
    combination: Combination | None
    branch: Branch | None = None


class _Sibling(NamedTuple):
    """The second side of a split, which waits. `least` is the least value of it and all that wait longer."""

    parent: _Parent
    lower: Floats
    upper: Floats
    basis: Any
    least: float


class Search:
    """The tree below a root. With a `lattice`, it splits along that lattice's directions first."""

    def __init__(self, root: Root, incumbent: Incumbent, gap: mpq, lattice: Lattice | None = None) -> None:
        self.root, self.proof, self.lp = root, root.proof, root.lp
        self.nodes, self._incumbent, self._lattice = 0, incumbent, lattice
        self._leaves, self._pseudocosts = Leaves(self.proof, self.lp, gap), Pseudocosts(self.lp)
        self._propagator = Propagator(self.lp, root.row_count)
        self._parent, self._siblings = _Parent(-math.inf, None, None), list[_Sibling]()
        self._may_branch = (
            self.lp.is_integer if lattice is None else self.lp.is_integer & ~lattice.covers(self.lp)
        )
        self._directions = np.arange(0) if lattice is None else lattice.variables_in(self.lp)

    @property
    def depth(self) -> int:
        return len(self._siblings)

    @property
    def bound(self) -> float:
        """The least LP value of the unfinished nodes, which is only for display."""
        return min(self._parent.value, self._siblings[-1].least if self._siblings else math.inf)

    @cached_property
    def _exact(self) -> ExactRelaxation:
        return ExactRelaxation(self.proof, self.lp)

    def step(self) -> None:
        """Close the present node or split it. If a limit interrupts this, the proof is still at that node."""
        self._incumbent.share_with(self.proof)
        self._leaves.follow_best()
        branch = self._settle()
        self.nodes += 1
        if branch is None:
            self._backtrack()
        else:
            self._split(branch)

    def _split(self, branch: Branch) -> None:
        lp, (v, floor, first, _) = self.lp, branch
        name = int(lp.names[v])
        self.proof.write(f"split {bound_text(name, 1 if first == UP else -1, floor + first)}")
        below, above = (to_double_or_infinity(mpq(floor + side)) for side in (DOWN, UP))
        lower, upper = lp.lower.copy(), lp.upper.copy()
        (upper if first == UP else lp.upper)[v], (lp.lower if first == UP else lower)[v] = below, above
        second = self._parent._replace(branch=branch._replace(first=1 - first))
        self._siblings.append(_Sibling(second, lower, upper, self._basis, self.bound))
        self._parent = self._parent._replace(branch=branch)

    def _backtrack(self) -> None:
        if self._siblings:
            self._parent, self.lp.lower, self.lp.upper, basis, _ = self._siblings.pop()
            self.lp.restore_basis(basis)

    def _settle(self) -> Branch | None:
        """Close the node and return None, or return how to split it."""
        lp, leaves, parent = self.lp, self._leaves, self._parent
        self._basis = None
        if not lp.is_plain or (self.depth + 1) % TUNING.exact_every_levels == 0:
            return self._settle_exactly()
        if (
            parent.duals is not None
            and leaves.may_close(parent.value)
            and leaves.close_by_duals(parent.duals)
        ):
            return None
        if self.depth and self._propagator.run(self.proof):
            return None
        status = lp.solve(leaves.stop_at)
        value = math.inf if status == "infeasible" else lp.value()
        if (branch := parent.branch) and branch.fraction is not None and status != "failed":
            gain = min(value, leaves.cutoff) - parent.value
            self._pseudocosts.learn(branch.variable, branch.first, branch.fraction, gain)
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

    def _settle_solved(self, value: float, x: Floats, duals: Floats) -> Branch | None:
        lp, leaves = self.lp, self._leaves
        is_fractional = np.abs(x - np.rint(x)) > TUNING.integrality
        is_integral = not (is_fractional & lp.is_integer).any()
        if is_integral and not leaves.may_close(value):
            self._incumbent.offer_integers(self.proof, lp.column_names, x.tolist())
            leaves.follow_best()
        if is_integral or leaves.may_close(value):
            if leaves.close_by_duals(duals):
                return None
            return self._settle_safely() if leaves.is_clearly_beyond(value) else self._settle_exactly()
        self._parent = _Parent(max(value, self._parent.value), duals, self._parent.combination)
        if self.proof.best is not None:
            self._fix_columns(duals)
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
        return self._pseudocosts.choose(x, candidates, value, leaves.stop_at)

    def _fix_columns(self, duals: Floats) -> None:
        lp = self.lp
        is_open = lp.is_integer & (lp.lower[: lp.n] < lp.upper[: lp.n])
        least = int(is_open.sum()) * TUNING.fixing_percent // 100 if self.depth else 1
        for rounded in safe_bounds.reaching(
            lp, duals, True, -1e300, least_digits=9 if self._leaves.needs_digits else 6
        ):
            fix_by_reduced_costs(self.proof, lp, rounded, self._leaves.cutoff, least)
            break

    def _settle_safely(self) -> Branch | None:
        return None if self._leaves.close_by(self._exact.repaired_bound()) else self._settle_exactly()

    def _settle_exactly(self) -> Branch | None:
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
            return None
        value = lp.objective.in_floats(_value_at(x, lp.objective.columns.tolist(), lp.objective.coefficients))
        self._parent = _Parent(value if lp.with_costs else -math.inf, None, combination)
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
        while not self.proof.replay.is_complete:
            leave_open(self.proof, self._combinations())
            self._backtrack()

    def _combinations(self) -> Iterator[Combination]:
        """Combinations that may bound the present node, the most promising first."""
        if self._parent.duals is not None:
            for rounded in safe_bounds.reaching(self.lp, self._parent.duals, self.lp.with_costs, -1e300, 12):
                yield rounded.spelled(self.lp)
        if self._parent.combination is not None:
            yield self._parent.combination
        yield from self.root.combinations


def _value_at(x: list[mpq], columns: list[int], coefficients: list[int]) -> mpq:
    return mpq(sum([a * x[j] for j, a in zip(columns, coefficients, strict=True)]))


def _nearer_first(variable: int, value: mpq) -> Branch:
    return Branch(variable, int(value // 1), UP if 2 * (value % 1) > 1 else DOWN)
