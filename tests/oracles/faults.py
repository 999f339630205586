"""Faults to plant around a right solver. Each changes the problem before it, or the result after it."""

from itertools import combinations

import numpy as np
from scipy.optimize import linprog

FAULTS = {}


def before(change):
    def solver(c, A_ub, b_ub, A_eq, b_eq, bounds):
        lp = Problem(c, A_ub, b_ub, A_eq, b_eq, bounds)
        return change(lp) or lp.solve()

    FAULTS[change.__name__] = solver


def after(change):
    def solver(**arguments):
        result = (lp := Problem(**arguments)).solve()
        if result.status == 0:
            change(lp, result)
        return result

    FAULTS[change.__name__] = solver


class Problem:
    def __init__(self, c, A_ub, b_ub, A_eq, b_eq, bounds):
        self.c, empty = c.copy(), (np.zeros((0, len(c))), np.zeros(0))
        self.A, self.b = empty if A_ub is None else (A_ub.copy(), b_ub.copy())
        self.E, self.d = empty if A_eq is None else (A_eq.copy(), b_eq.copy())
        self.lower = np.array([-np.inf if low is None else low for low, _ in bounds])
        self.upper = np.array([np.inf if high is None else high for _, high in bounds])

    def solve(self):
        bounds = np.column_stack([self.lower, self.upper])
        return linprog(self.c, self.A, self.b, self.E, self.d, bounds)

    def drop(self, i):
        self.A[i], self.b[i] = 0, 0

    def counts(self):
        return (np.vstack([self.A, self.E]) != 0).sum(axis=0)


def factor(u, v):
    """The f with v = f·u, if there is one."""
    k = np.flatnonzero(u)[:1]
    return (v[k] / u[k])[0] if k.size and v[k][0] and np.array_equal(v * u[k], u * v[k]) else None


@before
def empty_rows_are_dropped_unchecked(lp):
    lp.b[~lp.A.any(axis=1)] = 0


@before
def a_negative_singleton_keeps_its_direction(lp):
    for i in np.flatnonzero((lp.A != 0).sum(axis=1) == 1):
        if lp.A[i].sum() < 0:
            lp.A[i], lp.b[i] = -lp.A[i], -lp.b[i]


@before
def of_parallel_rows_the_first_is_kept(lp):
    for i, k in combinations(range(len(lp.b)), 2):
        if (factor(lp.A[i], lp.A[k]) or 0) > 0:
            lp.drop(k)


@before
def dependent_equalities_are_dropped_unchecked(lp):
    if (
        len(lp.d) > 2
        and lp.E.any(axis=1).all()
        and np.linalg.matrix_rank(lp.E[:-1]) == np.linalg.matrix_rank(lp.E)
    ):
        lp.E[-1], lp.d[-1] = 0, 0


@before
def a_doubleton_loses_the_bounds_of_its_second_column(lp):
    for row in lp.E[(lp.E != 0).sum(axis=1) == 2][:1]:
        lp.upper[np.flatnonzero(row)[1]] = np.inf


@before
def a_nearly_forcing_row_forces(lp):
    for a, side in zip(lp.A, lp.b, strict=True):
        ends = np.where(a > 0, lp.lower, lp.upper)[a != 0]
        if len(ends) > 1 and np.isfinite(ends).all() and 0 < side - a[a != 0] @ ends <= 1:
            lp.lower[a != 0] = lp.upper[a != 0] = ends


@before
def a_row_is_redundant_by_its_finite_bounds_alone(lp):
    for i, a in enumerate(lp.A):
        ends = np.where(a > 0, lp.upper, lp.lower)[a != 0]
        if (
            np.isfinite(ends).sum() == len(ends) - 1 > 0
            and a[a != 0] @ np.nan_to_num(ends, posinf=0, neginf=0) <= lp.b[i]
        ):
            lp.drop(i)


@before
def an_empty_column_is_unbounded_before_feasibility(lp):
    if ((lp.counts() == 0) & (lp.c < 0) & (lp.upper == np.inf)).any():
        return {"status": 3}


@before
def a_fixed_column_forgets_the_equalities(lp):
    lp.E[:, lp.lower == lp.upper] = 0


@before
def a_negative_upper_bound_frees_the_lower_one(lp):
    lp.lower[(lp.upper < 0) & (lp.lower < lp.upper)] = -np.inf


@before
def a_free_singleton_frees_its_row_whatever_its_cost(lp):
    for j in np.flatnonzero((lp.counts() == 1) & np.isinf(lp.lower) & np.isinf(lp.upper) & lp.A.any(axis=0)):
        lp.c[j] = 0


@before
def parallel_columns_merge_whatever_their_costs(lp):
    whole = np.vstack([lp.A, lp.E]).T
    for j, k in combinations(range(len(lp.c)), 2):
        if (f := factor(whole[j], whole[k])) and f < 0 and np.count_nonzero(whole[j]) > 1:
            lp.c[k] = f * lp.c[j]


@before
def a_dominated_column_ignores_the_equalities(lp):
    fixed = (lp.c > 0) & (lp.A >= 0).all(axis=0) & np.isfinite(lp.lower)
    lp.upper[fixed] = lp.lower[fixed]


@before
def small_entries_are_dropped(lp):
    lp.A[abs(lp.A) < 1e-3] = 0


@before
def large_bounds_are_infinite(lp):
    lp.upper[lp.upper >= 1e5] = np.inf


@before
def unbounded_is_called_infeasible_if_a_column_is_free(lp):
    if lp.solve().status == 3 and (np.isinf(lp.lower) & np.isinf(lp.upper)).any():
        return {"status": 2}


@after
def the_objective_leaves_out_fixed_columns(lp, result):
    result.fun -= lp.c[lp.lower == lp.upper] @ lp.lower[lp.lower == lp.upper]


@after
def an_idle_column_is_left_at_zero(lp, result):
    result.x[(lp.counts() == 0) & (lp.c == 0)] = 0


@after
def a_singleton_row_loses_its_dual(lp, result):
    result.ineqlin.marginals[(lp.A != 0).sum(axis=1) == 1] = 0


@after
def a_fixed_column_loses_its_reduced_cost(lp, result):
    result.lower.marginals[lp.lower == lp.upper] = result.upper.marginals[lp.lower == lp.upper] = 0


@after
def an_empty_row_has_no_slack(lp, result):
    result.slack[~lp.A.any(axis=1)] = 0
