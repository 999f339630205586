"""Guess the multipliers that `weak` and `incomplete` steps leave out. Nothing here is trusted."""

import time
from collections.abc import Iterable, Mapping

from gmpy2 import mpq

from exactlp.base.errors import LimitReached
from exactlp.base.rationals import ZERO, quote
from exactlp.base.runtime import checkpoint, limit_time, observe, seconds_left
from exactlp.checker import Budget
from exactlp.lp.certificate import multipliers_in, objective_of
from exactlp.lp.derivation import weights_of
from exactlp.lp.model import Column, Model, Row, row_of
from exactlp.vipr_check.rules import (
    Constraint,
    FalseStep,
    Problem,
    Ratios,
    is_absurd,
    memory_work,
    product_work,
    size_work,
)

# A Budget cannot count an LP's work, so without a time limit all of a file's LPs get this long.
BASE_SECONDS, SECONDS_PER_BYTE = 60, 2e-4

# By variable and side, which is 1 for the lower bound and -1 for the upper: the value and the constraint.
Bounds = dict[tuple[int, int], tuple[mpq, int]]


def tighten(bounds: Bounds, index: int, constraint: Constraint) -> None:
    """Enter the constraint if it bounds one variable more tightly."""
    sense, form, right, _ = constraint
    if len(form.terms) == 1:
        ((j, a),) = form.terms.items()
        value = right * form.scale / a
        for side in (sense if a > 0 else -sense,) if sense else (1, -1):
            if (j, side) not in bounds or side * value > side * bounds[j, side][0]:
                bounds[j, side] = value, index


class Guesser:
    """Completes the steps of one file, from the constraints that are `live` at the time."""

    def __init__(self, problem: Problem, live: Mapping[int, Constraint], budget: Budget) -> None:
        self._problem, self._live, self._budget = problem, live, budget
        self._model_bounds = self._bounds_among(range(len(problem.constraints)))
        self._global_bounds = dict(self._model_bounds)
        self._programs: dict[bool, _Program] = {}
        self._seconds_spent = 0.0

    def _bounds_among(self, indices: Iterable[int]) -> Bounds:
        bounds: Bounds = {}
        for index in indices:
            if (constraint := self._live.get(index)) and len(constraint.form.terms) == 1:
                self._budget.spend(size_work(constraint))
                tighten(bounds, index, constraint)
        return bounds

    def notice(self, index: int, constraint: Constraint) -> None:
        if len(constraint.form.terms) == 1:
            (j,) = constraint.form.terms
            for side in (1, -1):
                self._global_bound((j, side))
            tighten(self._global_bounds, index, constraint)

    def _global_bound(self, key: tuple[int, int]) -> tuple[mpq, int] | None:
        """The tightest bound without assumptions. Once that is discarded, the model's own takes its place."""
        if (found := self._global_bounds.get(key)) and found[1] not in self._live:
            del self._global_bounds[key]
            if found := self._model_bounds.get(key):
                self._global_bounds[key] = found
        return found

    def weak(self, stated: Constraint, given: Constraint, local_bounds: list[int]) -> Ratios:
        """Make up each coefficient's difference with a bound of its variable."""
        sense, wanted, found = stated.sense, stated.form, given.form
        if not sense or given.sense == -sense:
            return Ratios()
        local, multipliers = self._bounds_among(local_bounds), []
        variables, scale = wanted.terms.keys() | found.terms.keys(), wanted.scale * found.scale
        bits = max(wanted.bits, found.bits) + scale.bit_length()
        self._budget.spend(len(variables) * (product_work(bits, scale.bit_length()) + memory_work(1, bits)))
        for j in variables:
            if missing := wanted.terms.get(j, 0) * found.scale - found.terms.get(j, 0) * wanted.scale:
                side = sense if missing > 0 else -sense
                bound, near = self._global_bound((j, side)), local.get((j, side))
                if near and (bound is None or side * near[0] > side * bound[0]):
                    bound = near
                if bound is None:
                    end, name = "a lower" if side > 0 else "an upper", quote(self._problem.names[j])
                    raise FalseStep(f"it needs {end} bound on {name} to be completed, and there is none")
                form = self._live[bound[1]].form
                top, a = missing * form.scale, form.terms[j]
                multipliers.append((bound[1], top if a > 0 else -top, scale * abs(a)))
        return Ratios(*zip(*multipliers, strict=True))

    def incomplete(self, stated: Constraint, active: list[int]) -> Ratios:
        """Optimise the stated form over the constraints exactly, and take the duals or the Farkas ray."""
        # VIPR's `incompletify` writes a count first. Taken for an index, that could add an assumption.
        lists = [active[1:], active] if active[:1] == [len(active) - 1] else [active]
        # One combination gives an equation only if it is made of equations.
        if (is_equation := not stated.sense and not is_absurd(stated)) not in self._programs:
            self._programs[is_equation] = _Program(self._problem, self._live, is_equation)
        allowed, start = BASE_SECONDS + SECONDS_PER_BYTE * self._budget.size, time.monotonic()
        left = None if seconds_left() is not None else max(0.0, allowed - self._seconds_spent)
        try:
            with limit_time(left), observe(None):
                for listed in lists:
                    multipliers, is_enough = self._programs[is_equation].solve(stated, listed)
                    if is_enough:
                        break
        except LimitReached:
            checkpoint()
            raise LimitReached(
                f"its incomplete steps take more than {allowed:.0f} s to complete: --time-limit gives longer"
            ) from None
        self._seconds_spent += time.monotonic() - start
        if multipliers is None:
            usable = "equations" if is_equation else "constraints"
            raise FalseStep(f"the {usable} of the model and of its list do not bound its left side")
        values = multipliers.values()
        return Ratios(list(multipliers), [y.numerator for y in values], [y.denominator for y in values])


class _Program:
    """The LP of the model's constraints and a step's active ones. Each solve starts from the last basis."""

    def __init__(self, problem: Problem, live: Mapping[int, Constraint], only_equations: bool) -> None:
        from exactlp.methods.workspace import Workspace

        self._live, self._only_equations, self._size = live, only_equations, len(problem.names)
        self._model_bounds: Bounds = {}
        self._rows = self._sorted_out(range(len(problem.constraints)), self._model_bounds)
        self._fixed, self._first_derived = len(self._rows), len(problem.constraints)
        self._bounds: Bounds = {}
        self._costs: dict[int, mpq] = {}
        columns = [Column(f"x{j}", ZERO, None, None) for j in range(self._size)]
        self._workspace: Workspace = Workspace(Model(columns, map(self._row, self._rows)))

    def _sorted_out(self, indices: Iterable[int], bounds: Bounds) -> list[int]:
        """Enter the bounds among these constraints, and return the others."""
        rows = []
        for index in dict.fromkeys(indices):
            constraint = self._live[index]
            if not (self._only_equations and constraint.sense):
                tighten(bounds, index, constraint)
                rows += [] if len(constraint.form.terms) == 1 else [index]
        return rows

    def _row(self, index: int) -> Row:
        sense, form, right, _ = self._live[index]
        lower, upper = right if sense >= 0 else None, right if sense <= 0 else None
        return row_of(f"c{index}", lower, upper, {j: form.coefficient(j) for j in form.terms})

    def _load(self, costs: dict[int, mpq], active: list[int]) -> None:
        workspace, bounds = self._workspace, dict(self._model_bounds)
        derived = [index for index in active if index >= self._first_derived and index in self._live]
        wanted = set(self._sorted_out(derived, bounds))
        if gone := {i for i in range(self._fixed, len(self._rows)) if self._rows[i] not in wanted}:
            workspace.remove_rows(gone)
            self._rows = [index for i, index in enumerate(self._rows) if i not in gone]
        if added := sorted(wanted.difference(self._rows)):
            workspace.add_rows(map(self._row, added))
            self._rows += added
        changed = (
            key for key in bounds.keys() | self._bounds.keys() if bounds.get(key) != self._bounds.get(key)
        )
        for j in {j for j, _ in changed}:
            workspace.set_bounds(
                j, *(bounds[j, side][0] if (j, side) in bounds else None for side in (1, -1))
            )
        for j in costs.keys() | self._costs.keys():
            if costs.get(j) != self._costs.get(j):
                workspace.set_cost(j, costs.get(j, ZERO))
        self._bounds, self._costs = bounds, costs

    def solve(self, stated: Constraint, active: list[int]) -> tuple[dict[int, mpq] | None, bool]:
        """Return the multipliers of the best bound, if there is one, and whether that is good enough."""
        sense = stated.sense or 1
        self._load({j: sense * stated.form.coefficient(j) for j in stated.form.terms}, active)
        certificate = self._workspace.solve().certificate
        if certificate.status == "unbounded":
            return None, False
        scale, found = mpq(sense, multipliers_in(certificate).denominator), dict[int, mpq]()
        for (k, side), weight in weights_of(certificate).items():
            factor = side * weight * scale
            if k < self._size:
                index = self._bounds[k, side][1]
                factor /= self._live[index].form.coefficient(k)
            else:
                index = self._rows[k - self._size]
            found[index] = found.get(index, ZERO) + factor
        return found, certificate.status == "infeasible" or objective_of(certificate) >= sense * stated.right
