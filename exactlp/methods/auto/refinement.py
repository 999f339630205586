"""LP iterative refinement (Gleixner, Steffy and Wolter, "Iterative refinement for linear programming").

Move the origin to a basis's point, take its reduced costs as the costs, and magnify until the worst violation
is near 1. HiGHS then sees the errors that were below its tolerances. One HiGHS serves every round.

Only one side is magnified at first, the primal one. Mending it may move the duals far, and HiGHS cannot
follow such a step in magnified costs. If mending each side keeps breaking the other, both are magnified.
"""

import math
from collections.abc import Iterator
from operator import eq

import numpy as np

from exactlp.base.runtime import progress
from exactlp.lp.basis import Basis
from exactlp.methods.auto import session
from exactlp.methods.auto.floats import FloatProblem
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.loading import load, load_vectors
from exactlp.methods.auto.precise import Diverged, Errors, Factored, Precise, in_units
from exactlp.methods.auto.session import DEVEX, DUAL, PRIMAL, Ending, Running, configure
from exactlp.methods.auto.tables import Flags, Indices, tables_of
from exactlp.methods.simplex.form import Form

_STAGE = "repairing the basis, round"
_PRECISIONS = 208, 832, 3328
_ROUNDS, _REJECTED_RAYS = 25, 2
_TOLERANCE = 1e-7
_ASTRAY_BITS, _LARGE_BITS = 10, 30
# A magnified bound beyond this is dropped, and a cost is cut down to it. At 1e7 a metabolic model stalls.
_FAR = 1e12
# After each round that gets nowhere, the next of these: whether to keep far bounds, and HiGHS's options.
_SUCCESSORS: tuple[tuple[bool, dict[str, float]], ...] = (
    (False, {}),
    (False, {"factor_pivot_threshold": 0.5}),
    (False, {"factor_pivot_threshold": 0.5, "simplex_dual_edge_weight_strategy": 2}),
    (True, {"simplex_strategy": DUAL, "factor_pivot_threshold": 0.5}),
    (False, {"simplex_scale_strategy": 0, "dual_simplex_cost_perturbation_multiplier": 0.0}),
    (True, {"simplex_strategy": PRIMAL, "simplex_scale_strategy": 4}),
)


def _sizes(errors: Errors, bits: int) -> tuple[float, float]:
    """log₂ of each side's worst violation, the larger first."""
    sizes = [size - bits if size else -math.inf for size in (errors.primal_bits, errors.dual_bits)]
    return max(sizes), min(sizes)


class Refinement:
    """`basis` is the last one that doubles could factor, and `best` the one with the least errors."""

    def __init__(self, form: Form, problem: FloatProblem, start: Basis) -> None:
        self.tables = tables = tables_of(form)
        self.basis = self.best = start
        self.iterations, self.least_errors, self.last_errors = 0, (math.inf, math.inf), (math.inf, math.inf)
        n, m = tables.n, tables.m
        # An inequality's activity gets a cost, so it becomes a column of Ax − r = 0.
        fixed = tables.lower.present & np.fromiter(map(eq, form.lower, form.upper), bool, n + m)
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
        self.failures = self.relapses = 0
        self.magnified = [0, 0]  # the bits by which the primal and the dual side last were
        self.was_feasible = False

    def guesses(self) -> Iterator[Guess]:
        """A basis that has settled, or that has a ray. The next is asked for if the checker rejects it."""
        precisions, seen, rays = iter(_PRECISIONS), set[int](), 0
        precise = Precise(self.tables, self.problem.scaling, next(precisions))
        ending = self._restart()
        for number in range(1, _ROUNDS + 1):
            progress(_STAGE, number)
            errors = ending and self._errors(precise, ending)
            if not errors or self._has_gone_astray(errors, precise.bits):
                ending = self._restart() if number > 1 and self._fails() else None
                if ending is None:
                    return
                continue
            assert ending is not None
            guess = self._guess(ending)
            self._record(guess.basis, errors, precise.bits)
            if not errors.primal_bits and not errors.dual_bits:
                yield guess._replace(status="optimal", signs={})
                if (bits := next(precisions, None)) is None:
                    return
                precise, seen = Precise(self.tables, self.problem.scaling, bits), set()
                continue
            if guess.status == ("infeasible" if errors.primal_bits else "unbounded"):
                yield guess
                if (rays := rays + 1) == _REJECTED_RAYS:
                    return
            if hash(guess.basis) in seen and not (self._fails() and self._restart()):
                return
            seen.add(hash(guess.basis))
            ending = self._round(precise, errors, number)

    def _record(self, basis: Basis, errors: Errors, bits: int) -> None:
        self.basis, self.last_errors = basis, _sizes(errors, bits)
        if self.last_errors <= self.least_errors:
            self.best, self.least_errors = basis, self.last_errors

    def _has_gone_astray(self, errors: Errors, bits: int) -> bool:
        """Where HiGHS gives up, it may leave a nearly singular basis, from which it would only stall."""
        gave_up = self.highs.getModelStatus() == session.STATUS.kUnknown
        return gave_up and _sizes(errors, bits)[0] > self.last_errors[0] + _ASTRAY_BITS

    def _fails(self) -> bool:
        """Move on to the next successor, and say whether there is one."""
        self.failures += 1
        return self.failures < len(_SUCCESSORS)

    def _restart(self) -> Ending | None:
        """A new HiGHS on `basis`, which it mends if that is singular."""
        self.highs = configure(
            session.new_highs(self.problem),
            primal_feasibility_tolerance=_TOLERANCE,
            dual_feasibility_tolerance=_TOLERANCE,
            random_seed=self.failures,
        )
        if self.problem.scaling.is_plain:  # a badly scaled model stalls without steepest edge
            configure(self.highs, **DEVEX)
        if not load(self.highs, self.problem):
            return None
        session.set_basis(
            self.highs, self.problem, Basis(*(frozenset(self._own(part).tolist()) for part in self.basis))
        )
        Running(configure(self.highs, simplex_iteration_limit=0)).wait("factoring the basis")
        configure(self.highs, simplex_iteration_limit=self.tables.m + 1000)
        ending = session.ending_of(self.highs, self.problem)
        return ending and ending._replace(status="optimal", at_upper=self._own(self.basis.at_upper), signs={})

    def _own(self, variables: frozenset[int]) -> Indices:
        """HiGHS's variables that stand for ours."""
        stands_for_one = np.append(np.ones(self.width, bool), ~self.is_open)
        return np.flatnonzero(stands_for_one & np.isin(self.variables, list(variables)))

    def _guess(self, ending: Ending) -> Guess:
        ours, at_upper = self.variables, self._at_upper(ending)
        signs = {int(ours[v]): sign for v, sign in ending.signs.items()}
        return Ending(ending.status, ours[ending.basic], np.flatnonzero(at_upper), signs, False).guess(0)

    def _at_upper(self, ending: Ending) -> Flags:
        at_upper = np.zeros(self.tables.n + self.tables.m, bool)
        at_upper[self.variables[ending.at_upper[ending.at_upper < self.width]]] = True
        at_upper[self.variables[ending.basic]] = False
        return at_upper

    def _errors(self, precise: Precise, ending: Ending) -> Errors | None:
        signs = np.where(ending.basic < self.width, 1.0, -1.0)  # HiGHS's own column for a row is +1
        factored = Factored(
            self.variables[ending.basic],
            lambda side: self.highs.getBasisSolve(side)[1] * signs,
            lambda side: self.highs.getBasisTransposeSolve(side * signs)[1],
        )
        try:
            places = precise.bits if self.relapses or self.was_feasible else 20
            return precise.errors(factored, self._at_upper(ending), places)
        except Diverged:
            return None

    def _magnifications(self, errors: Errors, bits: int) -> tuple[int, int]:
        self.relapses += bool(self.was_feasible and errors.primal_bits)
        self.was_feasible = not errors.primal_bits
        side = int(self.was_feasible)
        wanted = bits - (errors.primal_bits or errors.dual_bits)
        self.magnified[side] = max(wanted, min(0, wanted + _LARGE_BITS))  # only a huge violation is shrunk
        primal, dual = (
            last if k == side else max(0, last) * min(self.relapses, 2) // 2
            for k, last in enumerate(self.magnified)
        )
        return primal, min(dual, max(0, bits - errors.dual_bits)) if side == 0 else dual

    def _round(self, precise: Precise, errors: Errors, number: int) -> Ending | None:
        primal, dual = self._magnifications(errors, precise.bits)
        keeps_far, options = _SUCCESSORS[self.failures]
        bounds = []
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
        magnified = self.problem._replace(costs=costs, lower=bounds[0], upper=bounds[1])
        load_vectors(self.highs, magnified)
        configure(self.highs, **{"simplex_strategy": PRIMAL if self.was_feasible else DUAL} | options)
        Running(self.highs).wait(_STAGE, number)
        self.iterations += session.iterations_of(self.highs)
        return session.ending_of(self.highs, magnified)
