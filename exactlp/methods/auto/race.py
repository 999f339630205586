"""Choose between HiGHS's dual simplex and its interior-point method, by counted work.

The simplex method gets a budget: a part of what the interior one is expected to cost. If it ends within that,
its basis is taken, and otherwise the other's. So the choice is the same on every run, whether the
interior-point method has a second core and starts at once, or has to wait its turn.
"""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from exactlp.base.runtime import has_spare_core, nothing
from exactlp.linalg.lifting import prepare_for
from exactlp.methods.auto.floats import FloatProblem
from exactlp.methods.auto.loading import load
from exactlp.methods.auto.session import (
    DEVEX,
    PRESOLVE,
    SIMPLEX_STAGE,
    STATUS,
    Running,
    configure,
    defaults,
    iterations_of,
    new_highs,
)

# Work is in rough nanoseconds, fitted on 100 models of Netlib, Mészáros and Kennington. The interior-point
# method costs 5,000 to 60,000 a nonzero. A pivot costs by the length of a row and a column of the inverse.
_BUDGET_A_NONZERO, _BUDGET_A_ROW = 6_000, 15_000
_PIVOT, _PIVOT_AN_ENTRY, _DENSE_PIVOT_A_NONZERO = 25_000, 400, 5
# On networks the simplex method is 2 to 10 times as fast, and on badly scaled models the other one stalls.
_FAVOUR = 10
_NETWORK_ENTRIES_A_COLUMN = 3
_PROBES = 8
_INTERIOR_ITERATIONS = 200
# Beyond this, a second copy and its factors would double the memory.
_AT_ONCE_UP_TO_NONZEROS = 500_000
# From here the interior-point method outlasts the import of SciPy, which lifting then mostly needs.
_PREPARE_FROM_NONZEROS = 24_000
_PRESOLVE_FROM_PERCENT = 5


def race(highs: Any, problem: FloatProblem, meanwhile: Callable[[], object]) -> tuple[Any, int]:
    """Solve the problem that HiGHS holds. Returns the status and the iterations."""
    lp = None
    if _presolve_may_pay(problem):
        Running(configure(highs, **PRESOLVE), highs.presolve).wait("presolving", None, meanwhile)
        configure(highs, presolve="off")
        if highs.getModelPresolveStatus() == highspy.HighsPresolveStatus.kInfeasible:
            return STATUS.kInfeasible, 0
        if highs.getModelPresolveStatus() == highspy.HighsPresolveStatus.kReduced:
            lp = highs.getPresolvedLp()
    if lp is None:
        winner, iterations = _race(highs, problem, lambda other: load(other, problem), meanwhile)
    else:
        (reduced := new_highs(problem)).passModel(lp)
        winner, iterations = _race(reduced, problem, lambda other: other.passModel(lp), meanwhile)
    if winner is highs or winner.getModelStatus() != STATUS.kOptimal:
        return winner.getModelStatus(), iterations
    if lp is None:
        highs.setBasis(winner.getBasis())
    else:
        # Postsolve holds the interpreter, so any pivots after it are left to a run.
        configure(highs, simplex_iteration_limit=0)
        Running(highs, lambda: _postsolve(highs, winner, problem)).wait("postsolving")
    # Only the simplex method leaves the factors that the rest needs.
    Running(configure(highs, **defaults(problem), **DEVEX)).wait(SIMPLEX_STAGE)
    return highs.getModelStatus(), iterations + iterations_of(highs)


def _postsolve(highs: Any, reduced: Any, problem: FloatProblem) -> None:
    new_highs(problem).run()  # postsolve crashes without this thread's scheduler, which only a run starts
    highs.postsolve(reduced.getSolution(), reduced.getBasis())


def _presolve_may_pay(problem: FloatProblem) -> bool:
    """It costs as much as an easy solve does, and removes little where no line is short."""
    n, lengths = len(problem.costs), np.diff(problem.starts)
    short_rows = (lengths <= 2) | (np.isinf(problem.lower[n:]) & np.isinf(problem.upper[n:]))
    short_columns = (np.bincount(problem.columns, minlength=n) <= 1) | (problem.lower == problem.upper)[:n]
    share = max(short_rows.mean(), short_columns.mean())
    return bool(problem.scaling.is_plain and 100 * share >= _PRESOLVE_FROM_PERCENT)


def _race(
    simplex: Any, problem: FloatProblem, fill: Callable[[Any], object], meanwhile: Callable[[], object]
) -> tuple[Any, int]:
    """The HiGHS whose answer counts, and the iterations. `fill` loads the problem into another."""
    interior = configure(new_highs(problem), solver="ipm", ipm_iteration_limit=_INTERIOR_ITERATIONS)
    nonzeros, is_even = simplex.getNumNz(), problem.scaling.is_plain and not _is_network(problem)

    def start_interior() -> Running:
        fill(interior)
        return Running(interior)

    def prepare() -> None:
        meanwhile()
        if nonzeros >= _PREPARE_FROM_NONZEROS:
            prepare_for(simplex.getNumRow())

    early = start_interior() if is_even and nonzeros <= _AT_ONCE_UP_TO_NONZEROS and has_spare_core() else None
    try:
        budget = (nonzeros * _BUDGET_A_NONZERO + simplex.getNumRow() * _BUDGET_A_ROW) * (
            1 if is_even else _FAVOUR
        )
        longest = int(np.bincount(problem.columns).max())
        iterations = _pivot_within(simplex, budget, longest, nothing if early else meanwhile)
        configure(simplex, **defaults(problem))
        if simplex.getModelStatus() in (STATUS.kOptimal, STATUS.kInfeasible, STATUS.kUnbounded):
            return simplex, iterations
        (early or start_interior()).wait("guessing by the interior-point method", None, prepare)
    finally:
        if early:
            early.abandon()
    iterations += iterations_of(interior)
    if interior.getModelStatus() in (STATUS.kOptimal, STATUS.kInfeasible):
        return interior, iterations
    configure(simplex, simplex_iteration_limit=max(2 * simplex.getNumRow(), iterations))
    Running(simplex).wait(SIMPLEX_STAGE, iterations)
    return simplex, iterations + iterations_of(simplex)


def _is_network(problem: FloatProblem) -> bool:
    """With side constraints too, as in a flow of several commodities."""
    is_thin = len(problem.values) <= _NETWORK_ENTRIES_A_COLUMN * len(problem.costs)
    return is_thin and bool((np.abs(problem.values) == 1).all())


def _pivot_within(highs: Any, budget: float, longest_column: int, meanwhile: Callable[[], object]) -> int:
    """Pivot in stretches, each charged by how full the inverse is at its end. It can fill quickly."""
    iterations, dense = 0, _PIVOT + _DENSE_PIVOT_A_NONZERO * highs.getNumNz()
    # With two entries a column a basis is little more than a forest, which has no fill.
    stretch = max(budget / dense, highs.getNumRow() if longest_column <= 2 else 0)
    while stretch > iterations / 10:
        configure(highs, simplex_iteration_limit=int(stretch) + 1)
        Running(highs).wait(SIMPLEX_STAGE, iterations, meanwhile)
        iterations += (done := iterations_of(highs))
        if highs.getModelStatus() != STATUS.kIterationLimit:
            break
        pivot = min(dense, _PIVOT + _PIVOT_AN_ENTRY * (_inverse_entries(highs) + longest_column / 4))
        budget -= done * pivot
        stretch = min(max(budget / dense, iterations / 2), budget / pivot)
    return iterations


def _inverse_entries(highs: Any) -> float:
    """The nonzeros of a row and a column of the basis's inverse. One solve probes several."""
    probe = np.zeros(highs.getNumRow())
    chosen = probe[:: len(probe) // _PROBES + 1]
    chosen += np.sqrt(1 + np.arange(len(chosen)))
    solves, m = (highs.getBasisSolve, highs.getBasisTransposeSolve), len(probe)
    counts = [int(np.count_nonzero(solve(probe)[1])) for solve in solves]
    # The fuller the lines are, the more they overlap.
    return sum(count / (1 + (len(chosen) - 1) * (1 - count / m) ** 4) for count in counts)
