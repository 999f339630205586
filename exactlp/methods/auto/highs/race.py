"""Choose between HiGHS's dual simplex and its interior-point method, by counted work.

The simplex method gets a budget: a part of what the interior one is expected to cost. If it ends within that,
its basis is taken, and otherwise the other's. So the choice is the same on every run, whether the
interior-point method has a second core and starts early, or has to wait its turn.
"""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from exactlp.base.runtime import has_spare_core
from exactlp.methods.auto.highs.float_lp import FloatLP
from exactlp.methods.auto.highs.session import (
    DEVEX,
    PRESOLVE,
    SIMPLEX_STAGE,
    STATUS,
    Running,
    configure,
    defaults,
    iterations_of,
    load,
    meanwhile,
    new_highs,
)
from exactlp.methods.auto.tuning import TUNING

_NETWORK_ENTRIES_A_COLUMN = 3
_PROBES = 8
_SECONDS_A_WORK = 1e-9


def race(highs: Any, lp: FloatLP) -> tuple[Any, int]:
    """Solve `lp`, which HiGHS holds, to the winner's basis. Returns the status and the iterations."""
    presolved = None
    if _presolve_may_pay(lp):
        Running(configure(highs, **PRESOLVE), highs.presolve).wait("presolving")
        configure(highs, presolve="off")
        if highs.getModelPresolveStatus() == highspy.HighsPresolveStatus.kInfeasible:
            return STATUS.kInfeasible, 0
        if highs.getModelPresolveStatus() == highspy.HighsPresolveStatus.kReduced:
            presolved = highs.getPresolvedLp()
        if highs.getModelPresolveStatus() == highspy.HighsPresolveStatus.kReducedToEmpty:
            solution, basis = highspy.HighsSolution(), highspy.HighsBasis()
            solution.value_valid = solution.dual_valid = basis.valid = True
            _postsolve(highs, lp, solution, basis)
            return _finish(highs, lp, 0)
    if presolved is None:
        winner, iterations = _race(highs, lp, lambda other: load(other, lp))
    else:
        (reduced := new_highs(lp)).passModel(presolved)
        winner, iterations = _race(reduced, lp, lambda other: other.passModel(presolved))
    if winner is highs or winner.getModelStatus() != STATUS.kOptimal:
        return winner.getModelStatus(), iterations
    if presolved is None:
        highs.setBasis(winner.getBasis())
    else:
        _postsolve(highs, lp, winner.getSolution(), winner.getBasis())
    return _finish(highs, lp, iterations)


def _finish(highs: Any, lp: FloatLP, iterations: int) -> tuple[Any, int]:
    """Run the simplex method from the winner's basis, as only that leaves the factors for the rest."""
    Running(configure(highs, **defaults(lp), **DEVEX)).wait(SIMPLEX_STAGE)
    return highs.getModelStatus(), iterations + iterations_of(highs)


def _postsolve(highs: Any, lp: FloatLP, solution: Any, basis: Any) -> None:
    """Give HiGHS the basis of the whole LP that belongs to this solution of the presolved one."""

    def work() -> None:
        new_highs(lp).run()  # postsolve crashes without this thread's scheduler, which only a run starts
        highs.postsolve(solution, basis)

    # Postsolve holds the interpreter, so any pivots after it are left to a run.
    Running(configure(highs, simplex_iteration_limit=0), work).wait("postsolving")


def _presolve_may_pay(lp: FloatLP) -> bool:
    """Presolve costs as much as an easy solve does, and removes little unless rows or columns are short."""
    n, lengths = len(lp.costs), np.diff(lp.starts)
    short_rows = (lengths <= 2) | (np.isinf(lp.lower[n:]) & np.isinf(lp.upper[n:]))
    short_columns = (np.bincount(lp.columns, minlength=n) <= 1) | (lp.lower == lp.upper)[:n]
    share = max(short_rows.mean(), short_columns.mean())
    return bool(lp.scaling.is_plain and 100 * share >= TUNING.presolve_from_percent)


def _race(simplex: Any, lp: FloatLP, fill: Callable[[Any], object]) -> tuple[Any, int]:
    """The HiGHS whose answer counts, and the iterations. `fill` loads the same LP into another HiGHS."""
    interior = configure(
        new_highs(lp), solver="ipm", ipm_iteration_limit=TUNING.interior_iterations, simplex_iteration_limit=0
    )
    nonzeros, is_even = simplex.getNumNz(), lp.scaling.is_plain and not _is_network(lp)
    lines = min(simplex.getNumRow(), simplex.getNumCol())
    budget = nonzeros * TUNING.budget_a_nonzero + lines * TUNING.budget_a_row
    is_at_once = is_even and nonzeros <= TUNING.at_once_up_to_nonzeros
    head_start = 0 if is_at_once else budget * _SECONDS_A_WORK * TUNING.head_start_percent / 100
    budget *= 1 if is_even else TUNING.simplex_favour
    early: Running | None = None

    def start_interior() -> Running:
        fill(interior)
        return Running(interior)

    def start_early() -> None:
        nonlocal early
        if early is None and has_spare_core():
            early = start_interior()

    try:
        with meanwhile(start_early, after=head_start):
            iterations = _pivot_within(simplex, budget, int(np.bincount(lp.columns).max()))
        configure(simplex, **defaults(lp))
        if simplex.getModelStatus() in (STATUS.kOptimal, STATUS.kInfeasible, STATUS.kUnbounded):
            return simplex, iterations
        (early or start_interior()).wait("guessing by the interior-point method")
    finally:
        if early:
            early.abandon()
    iterations += iterations_of(interior)
    if interior.getModelStatus() == STATUS.kIterationLimit and interior.getInfo().basis_validity:
        # The crossover was imprecise. HiGHS's own clean-up would first find every row's steepest-edge weight.
        basis = interior.getBasis()
        fill(interior := configure(new_highs(lp), **DEVEX))
        interior.setBasis(basis)
        Running(interior).wait(SIMPLEX_STAGE, iterations)
        iterations += iterations_of(interior)
    if interior.getModelStatus() in (STATUS.kOptimal, STATUS.kInfeasible):
        return interior, iterations
    configure(simplex, simplex_iteration_limit=max(2 * simplex.getNumRow(), iterations))
    Running(simplex).wait(SIMPLEX_STAGE, iterations)
    return simplex, iterations + iterations_of(simplex)


def _is_network(lp: FloatLP) -> bool:
    """Whether the LP is a network, perhaps with side constraints, as a flow of several commodities is."""
    is_thin = len(lp.values) <= _NETWORK_ENTRIES_A_COLUMN * len(lp.costs)
    return is_thin and bool((np.abs(lp.values) == 1).all())


def _pivot_within(highs: Any, budget: float, longest_column: int) -> int:
    """Pivot in stretches, each charged by how full the inverse is at its end. It can fill quickly.

    Returns the number of pivots.
    """
    spent = 0.0
    iterations, dense = 0, TUNING.pivot_work + TUNING.dense_pivot_work_a_nonzero * highs.getNumNz()
    # With two entries a column a basis is little more than a forest, which has no fill.
    stretch = max(budget / dense, highs.getNumRow() if longest_column <= 2 else 0)
    while stretch > iterations / 10:
        configure(highs, simplex_iteration_limit=int(stretch) + 1)
        Running(highs).wait(SIMPLEX_STAGE, iterations)
        iterations += (done := iterations_of(highs))
        if highs.getModelStatus() != STATUS.kIterationLimit:
            break
        pivot = min(
            dense,
            TUNING.pivot_work + TUNING.pivot_work_an_entry * (_inverse_entries(highs) + longest_column / 4),
        )
        spent += done * pivot
        stretch = min(max((budget - spent) / dense, iterations / 2), (budget - spent) / pivot)
    return iterations


def _inverse_entries(highs: Any) -> float:
    """Estimate the nonzeros in a row and a column of the basis's inverse. One solve probes several."""
    probe = np.zeros(highs.getNumRow())
    chosen = probe[:: len(probe) // _PROBES + 1]
    chosen += np.sqrt(1 + np.arange(len(chosen)))
    solves, m = (highs.getBasisSolve, highs.getBasisTransposeSolve), len(probe)
    counts = [int(np.count_nonzero(solve(probe)[1])) for solve in solves]
    # The fuller the lines are, the more they overlap.
    return sum(count / (1 + (len(chosen) - 1) * (1 - count / m) ** 4) for count in counts)
