"""Faults to plant in the presolve, the cuts or the postsolve of a right MIP solver.

The generators were designed with the kinds in FAULTS in mind. LATER_FAULTS were written afterwards, and no
generator was changed to suit them. A fault that does lead to such a change moves to FAULTS, so only a new
fault measures the hunt on what it was not made for.
"""

import math
from itertools import combinations, pairwise, permutations

import numpy as np
from scipy.optimize import OptimizeResult

import exactlp
from tests.oracles.faults import Problem, factor

FAULTS, LATER_FAULTS = {}, {}


class IntegerProblem(Problem):
    def __init__(self, integrality, **arguments):
        super().__init__(**arguments)
        self.whole = integrality.astype(bool)

    def solve(self, relaxed=False):
        """Solve exactly, since a float solver's own errors would pass for the planted one."""
        bounds, kinds = np.column_stack([self.lower, self.upper]), 1 * self.whole * (not relaxed)
        exact = exactlp.linprog(self.c, self.A, self.b, self.E, self.d, bounds, integrality=kinds)
        result = OptimizeResult(status=exact.status, x=None)
        if exact.status == 0:
            result.update(x=np.array(exact.x, float), fun=float(exact.fun))
        if exact.status == 0 and relaxed:
            result["reduced_costs"] = np.array(exact.lower.marginals, float)
        return result

    @property
    def binary(self):
        return self.whole & (self.lower == 0) & (self.upper == 1)

    def round_bounds(self):
        self.lower[self.whole] = np.ceil(self.lower[self.whole])
        self.upper[self.whole] = np.floor(self.upper[self.whole])

    def add(self, row, side):
        self.A, self.b = np.vstack([self.A, row]), np.append(self.b, side)

    def add_sum(self, columns, side, weights=1):
        row = np.zeros(len(self.c))
        row[list(columns)] = weights
        self.add(row, side)

    def top(self, a):
        return a[a != 0] @ np.where(a > 0, self.upper, self.lower)[a != 0]

    def gcd(self, a, among=None):
        """The gcd of a row that has only whole coefficients of integer columns, and otherwise 0."""
        fits = (self.whole if among is None else among)[a != 0].all() and is_whole(a)
        return math.gcd(*map(int, a)) if fits else 0

    def knapsacks(self, among=None):
        """Yield the columns, by falling weight, the row and the capacity of each knapsack."""
        for a, side in zip(self.A.copy(), self.b.copy(), strict=True):
            if (
                (a >= 0).all()
                and (a > 0).sum() > 1
                and (self.binary if among is None else among)[a > 0].all()
            ):
                yield sorted(np.flatnonzero(a), key=lambda j: -a[j]), a, side

    def conflicts(self):
        pairs = ((a, side, combinations(columns, 2)) for columns, a, side in self.knapsacks())
        return {frozenset(pair) for a, side, each in pairs for pair in each if a[list(pair)].sum() > side}

    def parallel_pairs(self):
        """Yield j, k and f, where column k and its cost are f times those of column j."""
        columns = np.vstack([self.A, self.E, self.c]).T
        for j, k in permutations(range(len(self.c)), 2):
            if columns[j, :-1].any() and (f := factor(columns[j], columns[k])):
                yield j, k, f

    def probed(self, j, value):
        """The bounds after one round of propagation from x[j] = value."""
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[j] = upper[j] = value
        for a, side in zip(self.A, self.b, strict=True):
            ends = np.where(a > 0, lower, np.where(a < 0, upper, 0))
            if a[j] and np.isfinite(ends).all():
                for k in np.flatnonzero(a):
                    limit = ends[k] + (side - a @ ends) / a[k]
                    if k != j and a[k] > 0:
                        upper[k] = min(upper[k], math.floor(limit + 1e-9) if self.whole[k] else limit)
                    elif k != j:
                        lower[k] = max(lower[k], math.ceil(limit - 1e-9) if self.whole[k] else limit)
        return lower, upper


def is_whole(values):
    return np.array_equal(values, np.round(values))


def plant_in(faults):
    """A decorator for a step that changes the problem, or that returns a result in place of the solver's."""

    def plant(change):
        def solver(**arguments):
            lp = IntegerProblem(**arguments)
            result = change(lp) or lp.solve()
            x = result.get("x")
            objective = None if x is None else result.get("stated", arguments["c"] @ x)
            return {"status": result["status"], "x": x, "fun": objective}

        faults[change.__name__] = solver
        return solver

    return plant


foreseen, later = plant_in(FAULTS), plant_in(LATER_FAULTS)


def tighten(lp, eligible, signs=(1, -1), slip=0):
    """Reduce the coefficient of a column that makes its row redundant when it is one step from its bound."""
    for i, a in enumerate(lp.A):
        for j in np.flatnonzero(eligible & np.isin(np.sign(a), signs)):
            if 0 < (excess := lp.top(a) - lp.b[i]) < abs(a[j]):
                change = np.sign(a[j]) * (abs(a[j]) - excess)
                lp.b[i] -= change * ((lp.upper[j] if a[j] > 0 else lp.lower[j]) if not slip else 1)
                a[j] -= change


@plant_in({})
def sound_presolve(lp):
    """Some of the reductions below without their faults, as a control."""
    lp.round_bounds()
    for i, a in enumerate(lp.A):
        if g := lp.gcd(a):
            lp.A[i], lp.b[i] = a / g, math.floor(lp.b[i] / g)
    tighten(lp, lp.whole)
    for pair in lp.conflicts():
        lp.add_sum(pair, 1)


@foreseen
def a_side_over_the_gcd_is_truncated(lp):
    for i, a in enumerate(lp.A):
        if (g := lp.gcd(a)) > 1:
            lp.A[i], lp.b[i] = a / g, math.trunc(lp.b[i] / g)


@foreseen
def the_gcd_is_taken_with_a_continuous_column(lp):
    for i, a in enumerate(lp.A):
        if (g := lp.gcd(a, np.ones_like(lp.whole))) > 1:
            lp.b[i] = g * math.floor(lp.b[i] / g)


@foreseen
def an_equation_is_rounded_to_its_gcd(lp):
    for i, a in enumerate(lp.E):
        if (g := lp.gcd(a)) > 1:
            lp.d[i] = g * math.floor(lp.d[i] / g)


@foreseen
def a_negative_lower_bound_is_rounded_down(lp):
    lp.lower = np.where(lp.whole & (lp.lower < 0), np.floor(lp.lower), lp.lower)


@foreseen
def a_fractional_upper_bound_is_truncated(lp):
    lp.upper = np.where(lp.whole, np.trunc(lp.upper), lp.upper)


@foreseen
def a_path_of_conflicts_is_taken_for_a_clique(lp):
    edges = lp.conflicts()
    for first, second in combinations(sorted(edges, key=sorted), 2):
        if first & second:
            lp.add_sum(first | second, 1)


@foreseen
def a_knapsacks_clique_takes_one_column_too_many(lp):
    for columns, a, side in list(lp.knapsacks()):
        size = 1 + sum(a[j] + a[k] > side for j, k in pairwise(columns))
        if size > 1:
            lp.add_sum(columns[: size + 1], 1)


@foreseen
def a_general_integer_is_tightened_like_a_binary(lp):
    lp.round_bounds()
    tighten(lp, lp.whole & (lp.lower == 0), signs=(1,), slip=1)


@foreseen
def a_negative_coefficient_is_tightened_like_a_positive_one(lp):
    tighten(lp, lp.binary, slip=1)


@foreseen
def an_implied_integer_may_have_any_whole_pivot(lp):
    for a, side in zip(lp.E, lp.d, strict=True):
        if (a[~lp.whole] != 0).sum() == 1 and is_whole([*a, side]):
            lp.whole |= a != 0


@foreseen
def an_implied_integer_ignores_a_fractional_side(lp):
    for a in lp.E:
        if (a[~lp.whole] != 0).sum() == 1 and is_whole(a / a[~lp.whole].sum()):
            lp.whole |= a != 0


@foreseen
def parallel_integer_columns_merge_despite_holes(lp):
    lp.round_bounds()
    for j, k, f in lp.parallel_pairs():
        if lp.whole[[j, k]].all() and f > 1 and is_whole(f) and np.isfinite([*lp.lower, *lp.upper]).all():
            least, most = lp.lower[k], lp.upper[k]
            top = lp.upper[j]
            lp.lower[j], lp.upper[j] = lp.lower[j] + f * least, top + f * most
            lp.lower[k] = lp.upper[k] = 0
            if (result := lp.solve()).status == 0:
                result.x[k] = max(least, math.ceil((round(result.x[j]) - top) / f))
                result.x[j] -= f * result.x[k]
            return result
    return None


@foreseen
def dual_fixing_overlooks_a_lock_of_a_binary_in_an_equation(lp):
    lp.upper[lp.binary & (lp.c > 0) & (lp.A >= 0).all(axis=0)] = 0


@foreseen
def an_objective_with_a_continuous_column_is_taken_as_integral(lp):
    if is_whole(lp.c) and (best := lp.solve()).status == 0:
        lp.add(-lp.c, -math.ceil(best.fun - 1e-6))
        return worse if (worse := lp.solve()).status == 0 else best
    return None


@foreseen
def probing_keeps_the_tighter_bound_of_its_two_sides(lp):
    for j in np.flatnonzero(lp.binary)[:1]:
        (_, first), (_, second) = lp.probed(j, 0), lp.probed(j, 1)
        both = (first < lp.upper) & (second < lp.upper)
        lp.upper[both] = np.maximum(lp.lower, np.minimum(first, second))[both]


@foreseen
def a_set_that_just_fits_is_taken_for_a_cover(lp):
    for columns, a, side in list(lp.knapsacks()):
        for size in range(2, len(columns) + 1):
            if a[columns[:size]].sum() == side:
                lp.add_sum(columns[:size], size - 1)


@foreseen
def a_big_m_is_cut_down_to_a_thousand(lp):
    lp.A[:, lp.binary] = np.maximum(lp.A[:, lp.binary], -1000)
    lp.A[:, lp.binary] = np.minimum(lp.A[:, lp.binary], 1000)


@foreseen
def a_free_integer_is_taken_as_nonnegative(lp):
    lp.lower[lp.whole & np.isinf(lp.lower) & np.isinf(lp.upper)] = 0


@foreseen
def a_doubleton_eliminates_an_integer_and_its_integrality(lp):
    for a in lp.E[(lp.E != 0).sum(axis=1) == 2][:1]:
        if lp.whole[a != 0].all():
            lp.whole[np.argmax(abs(a))] = False


@foreseen
def an_integer_range_below_one_is_fixed_unchecked(lp):
    narrow = lp.whole & (lp.upper - lp.lower < 1)
    lp.lower[narrow] = lp.upper[narrow] = np.ceil(lp.lower[narrow])


@foreseen
def stuffing_fills_a_knapsack_greedily(lp):
    for columns, a, side in lp.knapsacks():
        if (lp.counts()[columns] == 1).all() and (lp.c[columns] < 0).all():
            first = min(columns, key=lambda j: lp.c[j] / a[j])
            lp.lower[first] = a[first] <= side


@foreseen
def an_unbounded_relaxation_makes_the_model_unbounded(lp):
    return {"status": 3} if lp.solve(relaxed=True).status == 3 else None


@foreseen
def a_bound_is_divided_by_a_reciprocal_without_a_tolerance(lp):
    for a, side in zip(lp.A, lp.b, strict=True):
        if (a != 0).sum() == 1 and a.sum() > 0 and lp.whole[j := np.argmax(a)]:
            lp.upper[j] = max(lp.lower[j], min(lp.upper[j], math.floor(side * (1 / a[j]))))


@foreseen
def a_continuous_column_in_zero_to_one_joins_a_clique(lp):
    for columns, a, side in list(lp.knapsacks((lp.lower == 0) & (lp.upper == 1))):
        if a[columns[0]] + a[columns[1]] > side:
            lp.add_sum(columns[:2], 1)


@foreseen
def a_variable_bound_is_lifted_past_its_capacity(lp):
    for a, side in zip(lp.A, lp.b, strict=True):
        flow, switch = np.argmax(a), np.argmin(a)
        is_variable_bound = side == 0 and (a != 0).sum() == 2 and a[flow] == 1 and lp.binary[switch]
        if is_variable_bound and not lp.whole[flow] and np.isfinite(lp.upper[flow]):
            a[switch] = -lp.upper[flow]


@later
def an_integer_in_minus_one_to_one_is_a_binary(lp):
    lp.lower[lp.whole & (lp.lower == -1) & (lp.upper == 1)] = 0


@later
def a_gomory_rounding_ignores_negative_lower_bounds(lp):
    for a, side in zip(lp.A.copy(), lp.b.copy(), strict=True):
        if a.any() and lp.whole[a != 0].all():
            lp.add(np.floor(a / abs(a).max()), math.floor(side / abs(a).max()))


@later
def a_mixed_rounding_cut_drops_its_continuous_term(lp):
    for a, side in zip(lp.A.copy(), lp.b.copy(), strict=True):
        if (lp.lower[a != 0] >= 0).all() and a[lp.whole].any() and (a[~lp.whole] < 0).any():
            unit = abs(a[lp.whole]).max()
            lp.add(np.floor(a / unit) * lp.whole, math.floor(side / unit))


@later
def a_cover_is_extended_by_a_lighter_column(lp):
    for columns, a, side in list(lp.knapsacks()):
        size = 1 + int((np.cumsum(a[columns]) <= side).sum())
        if 2 < size < len(columns):
            lp.add_sum(columns[: size + 1], size - 1)


@later
def a_zero_half_cut_rounds_an_even_side(lp):
    rows = [(a, side) for a, side in zip(lp.A, lp.b, strict=True) if lp.gcd(a) and is_whole(side)]
    for (a, s), (b, t) in combinations(rows, 2):
        if (a + b).any() and is_whole((a + b) / 2):
            lp.add((a + b) / 2, math.ceil((s + t) / 2) - 1)


@later
def reduced_cost_fixing_takes_one_step_too_many(lp):
    lp.round_bounds()
    root, best = lp.solve(relaxed=True), lp.solve()
    if root.status == best.status == 0:
        for j in np.flatnonzero(lp.whole & (root.reduced_costs > 1e-6)):
            steps = math.floor((best.fun - root.fun) / root.reduced_costs[j] + 1e-6)
            lp.upper[j] = min(lp.upper[j], lp.lower[j] + max(steps - 1, 0))


@later
def symmetric_columns_are_ordered_whatever_their_bounds(lp):
    for j, k, f in list(lp.parallel_pairs()):
        if f == 1 and j < k and lp.whole[[j, k]].all():
            lp.add_sum([j, k], 0, [-1, 1])


@later
def a_slack_column_of_an_equation_loses_its_integrality(lp):
    lp.whole[(lp.counts() == 1) & lp.E.any(axis=0) & (lp.c == 0)] = False


@later
def propagation_rounds_the_bound_of_a_continuous_column(lp):
    for a, side in zip(lp.A, lp.b, strict=True):
        for j in np.flatnonzero((a > 0) & ~lp.whole):
            rest = a * (np.arange(len(a)) != j)
            if rest.any() and lp.whole[rest != 0].all() and np.isfinite(least := -lp.top(-rest)):
                lp.upper[j] = max(lp.lower[j], min(lp.upper[j], math.floor((side - least) / a[j])))


@later
def a_bound_within_a_hundredth_is_whole(lp):
    near = lp.whole & np.isfinite(lp.upper)
    lp.upper[near] = np.floor(lp.upper[near] + 0.01)


@later
def a_packing_row_becomes_a_partition(lp):
    for columns, a, side in list(lp.knapsacks()):
        if side == 1 and (a[columns] == 1).all() and (lp.c[columns] < 0).all():
            lp.add(-a, -1)


@later
def a_wide_integer_is_held_in_a_byte(lp):
    wide = lp.whole & (lp.lower <= 255) & np.isfinite(lp.upper)
    lp.upper[wide] = np.minimum(lp.upper[wide], 255)


@later
def the_search_stops_within_a_thousandth(lp):
    if (best := lp.solve()).status != 0:
        return best
    lp.add(-lp.c, -best.fun - abs(best.fun) / 5000)
    worse = lp.solve()
    return worse if worse.status == 0 and worse.fun <= best.fun + abs(best.fun) / 1000 else best


@later
def a_dominated_binary_is_fixed_whatever_the_others_bound(lp):
    for j, k in permutations(np.flatnonzero(lp.binary & ~lp.E.any(axis=0) & lp.A.any(axis=0)), 2):
        if lp.c[j] < lp.c[k] and (lp.A[:, j] <= lp.A[:, k]).all() and (lp.A[:, k] >= 0).all():
            lp.upper[k] = 0


@later
def postsolve_leaves_the_cost_of_a_fixed_integer_out(lp):
    lp.round_bounds()
    fixed = lp.whole & (lp.lower == lp.upper)
    if (result := lp.solve()).status == 0:
        result["stated"] = result.fun - lp.c[fixed] @ lp.lower[fixed]
    return result


@later
def a_cover_row_is_taken_for_a_packing_row_too(lp):
    for a, side in zip(lp.A.copy(), lp.b.copy(), strict=True):
        columns = np.flatnonzero(a)
        is_cover = side == -1 and len(columns) > 1 and (a[columns] == -1).all() and lp.binary[columns].all()
        if is_cover and (lp.c[columns] > 0).all():
            lp.add(-a, 1)


@later
def two_binaries_in_an_equation_are_taken_as_complements(lp):
    for i, a in enumerate(lp.E):
        if (a != 0).sum() == 2 and lp.binary[a != 0].all() and abs(a).sum() == 2 * abs(a).max():
            lp.E[i], lp.d[i] = a != 0, 1


@later
def a_column_as_heavy_as_the_capacity_is_fixed_at_zero(lp):
    for _, a, side in lp.knapsacks():
        lp.upper[(a >= side) & (a > 0)] = 0


@later
def a_binary_expansion_has_one_digit_too_few(lp):
    lp.round_bounds()
    width = lp.upper - lp.lower
    lp.upper[lp.whole & np.isin(width, [4, 8, 16])] -= 1


@later
def the_gcd_of_a_range_tightens_both_sides_alike(lp):
    for i, k in permutations(range(len(lp.b)), 2):
        if (g := lp.gcd(lp.A[i])) > 1 and i < k and factor(lp.A[i], lp.A[k]) == -1:
            lp.b[k] -= lp.b[i] % g


@later
def a_switch_that_costs_something_is_closed(lp):
    for a, side in zip(lp.A, lp.b, strict=True):
        if side == 0 and (a != 0).sum() == 2 and (a[~lp.whole] > 0).any():
            lp.upper[lp.binary & (a < 0) & (lp.c >= 0) & (lp.counts() == 1)] = 0


@later
def the_objectives_step_is_its_least_cost(lp):
    if not lp.c.any() or lp.c[~lp.whole].any() or (best := lp.solve()).status != 0:
        return None
    lp.add(-lp.c, -best.fun - 1 / 1024)
    worse = lp.solve()
    return worse if worse.status == 0 and worse.fun - best.fun < abs(lp.c[lp.c != 0]).min() / 2 else best
