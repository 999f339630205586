"""What a solver's makers promise: its tolerances, and the range of input that it takes as given."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from operator import ge, gt, le, lt
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ZERO, decimal_text, nearest_double, quote, to_double, to_rational
from exactlp.lp.certificate import multipliers_in, objective_of, point_in
from exactlp.lp.model import (
    Model,
    entries_by_column,
    first_crossed,
    items_of,
    label,
    sparse_entries,
    values_at,
)
from exactlp.lp.records import Column, Row
from exactlp.solving.driver import solve_from
from exactlp.solving.solution import Solution

Bounds = tuple[mpq | None, mpq | None]


class Tolerances(NamedTuple):
    """How far a solver lets a bound be broken (`primal`), and a multiplier have the wrong sign (`dual`).

    Both are absolute. They hold for the user's model, or if `scaled`, only for the solver's scaled copy.
    A solver that scales a large objective down also allows a multiplier `of_largest_cost` times that cost.

    The rest is for integer programs. A value within `integrality` of a whole number counts as whole, and the
    search ends within the sum of the two gaps. With `unbounded_means_relaxation`, the status "unbounded" is
    the relaxation's, and promises no integer point.
    """

    primal: mpq
    dual: mpq
    scaled: bool = False
    of_largest_cost: mpq = ZERO
    integrality: mpq = ZERO
    absolute_gap: mpq = ZERO
    relative_gap: mpq = ZERO
    unbounded_means_relaxation: bool = False


class Range(NamedTuple):
    """The sizes that a solver takes as given, as a condition such as "> 1e-9" or "<= 1e20" on each.

    None allows any double. The flags say whether it takes crossed bounds, and a model without columns.
    """

    least_entry: str
    entry: str | None
    bound: str | None
    cost: str | None
    crossed_bounds: bool = True
    no_columns: bool = True

    def first_outside(self, model: Model) -> str | None:
        """A sentence on the first thing in the model that is outside the range, if anything is."""
        return next((f"Outside the solver's range: {fault}." for fault in self._faults(model)), None)

    def answer_outside(self, truth: Solution) -> str | None:
        """A sentence, if the proven answer of a minimisation needs numbers that the solver takes as infinite.

        The values of the columns are held to the limit on bounds, the duals to that on costs, and the
        objective to the larger of the two. One large optimum is no excuse where a small one exists too.
        """
        if truth.status not in (
            "optimal",
            "unbounded",
        ):  # A proof of infeasibility can be scaled down at will.
            return None
        point, is_optimal = point_in(truth.certificate), truth.status == "optimal"
        x = [point.value(j) for j in range(len(truth.model.columns))]
        wider = max(self.bound, self.cost, key=_largest_within)
        has_duals = is_optimal and not truth.model.integral
        if is_optimal and (fault := _breach(objective_of(truth.certificate), wider)):
            return f"Outside the solver's range: the optimal objective {fault}."
        if _needs_values_above(_largest_within(self.bound), truth, x):
            needed, condition = "a value of a column", self.bound
        elif has_duals and _needs_duals_above(_largest_within(self.cost), truth, x):
            needed, condition = "a dual or a reduced cost", self.cost
        else:
            return None
        limit = "that is too large for a double" if condition is None else f"whose size is not {condition}"
        return f"Outside the solver's range: the true answer needs {needed} {limit}."

    def _faults(self, model: Model) -> Iterator[str]:
        if not (self.no_columns or model.columns):
            yield "the model has no columns"
        if not self.crossed_bounds and (crossed := first_crossed(model)):
            yield f"the bounds of {label(crossed)} cross"
        for item in items_of(model):
            for bound in (item.lower, item.upper):
                if bound and (fault := _breach(bound, self.bound)):
                    yield f"a bound of {label(item)} {fault}"
        for column in model.columns:
            if fault := _breach(column.cost, self.cost):
                yield f"the cost of {label(column)} {fault}"
        for row in model.rows:
            for j, entry in row.entries:
                if fault := _breach(entry, self.least_entry) or _breach(entry, self.entry):
                    yield f"the entry of {quote(model.columns[j].name)} in {label(row)} {fault}"


def _breach(value: mpq, condition: str | None) -> str | None:
    """The solver compares two doubles, so both the value and the limit are rounded as it rounds them."""
    try:
        size = abs(nearest_double(value))
    except InputError:
        return f"is {decimal_text(value)}, which is too large for a double"
    if condition is None:
        return None
    relation, limit = _parsed(condition)
    return None if relation(size, limit) else f"is {decimal_text(value)}, and its size must be {condition}"


@cache
def _parsed(condition: str) -> tuple[Callable[[mpq, mpq], bool], mpq]:
    sign, limit = condition.split()
    return {"<": lt, "<=": le, ">": gt, ">=": ge}[sign], nearest_double(to_rational(limit))


def _largest_within(condition: str | None) -> mpq:
    """The largest double that meets an upper limit such as "< 1e20"."""
    if condition is None:
        return mpq(sys.float_info.max)
    relation, limit = _parsed(condition)
    return limit if relation is le else mpq(math.nextafter(to_double(limit), 0))


def _has_point(bounds: Iterable[Bounds], rows: Iterable[Row]) -> bool:
    columns = [Column(str(j), ZERO, *ends) for j, ends in enumerate(bounds)]
    renamed = [row._replace(name=str(i)) for i, row in enumerate(rows)]
    return solve_from(Model(columns, renamed), None).status == "optimal"


def _needs_values_above(largest: mpq, truth: Solution, x: Sequence[mpq]) -> bool:
    """Whether each optimal point, or each point of an unbounded model, has a value that large."""
    if all(abs(value) <= largest for value in x):
        return False
    columns, rows = truth.model.columns, list(truth.model.rows)
    if truth.status == "optimal":
        costs = sparse_entries(column.cost for column in columns)
        rows.append(Row("", None, objective_of(truth.certificate) - truth.model.offset, costs))
    box = [
        (-largest if c.lower is None else c.lower, largest if c.upper is None else c.upper) for c in columns
    ]
    return not _has_point(box, rows)


def _needs_duals_above(largest: mpq, truth: Solution, x: Sequence[mpq]) -> bool:
    """Whether each optimal dual solution has a dual or a reduced cost that large.

    These solutions are the y and z with Aᵀy + z = c that are complementary to any one optimal point.
    """
    model, n, y = truth.model, len(truth.model.columns), multipliers_in(truth.certificate)
    columns, costs = entries_by_column(model), [column.cost for column in model.columns]
    z = [cost - y.dot(entries) for cost, entries in zip(costs, columns, strict=True)]
    if all(abs(value) <= largest for value in (*z, *map(y.value, y.entries))):
        return False
    bounds = [
        (-largest if value == item.upper else ZERO, largest if value == item.lower else ZERO)
        for item, value in zip(items_of(model), values_at(model, x), strict=True)
    ]
    rows = (
        Row("", cost - upper, cost - lower, tuple(entries))
        for cost, (lower, upper), entries in zip(costs, bounds[:n], columns, strict=True)
    )
    return not _has_point(bounds[n:], rows)


class Limits(NamedTuple):
    """`presolve` has the option that turns on a presolver with looser tolerances, and those tolerances.

    `imprecise` is the status by which the solver says that its result does not meet its tolerances.
    """

    tolerances: Tolerances
    range: Range
    presolve: tuple[str, Tolerances] | None = None
    imprecise: str | None = None

    def tolerances_with(self, options: object) -> Tolerances:
        if self.presolve is not None and self.presolve[0] in str(options).split():
            return self.presolve[1]
        return self.tolerances


# The options primal_ and dual_feasibility_tolerance, small_ and large_matrix_value, infinite_bound and
# infinite_cost. SciPy's linprog leaves them all as they are.
HIGHS = Limits(
    Tolerances(to_rational("1e-7"), to_rational("1e-7")),
    Range("> 1e-9", "< 1e15", "< 1e20", "< 1e20", no_columns=False),
    imprecise="Unknown",
)
# The parameters solution_feasibility_tolerance, drop_magnitude and max_valid_magnitude.
GLOP = Limits(
    Tolerances(to_rational("1e-6"), to_rational("1e-6")),
    Range(">= 1e-30", "<= 1e30", "<= 1e30", "<= 1e30", crossed_bounds=False),
    imprecise="IMPRECISE",
)
# The parameters numerics/feastol, dualfeastol, epsilon and infinity.
SCIP = Limits(
    Tolerances(to_rational("1e-6"), to_rational("1e-7")), Range("> 1e-9", "< 1e20", "< 1e20", "< 1e20")
)
# The parameters feastol and opttol. SPxMainSM::handleExtremes warns of an entry up to a hundredth of
# feastol, and takes whatever is above a fifth of the parameter infty as infinite.
SOPLEX = Limits(
    Tolerances(to_rational("1e-6"), to_rational("1e-6")), Range("> 1e-8", "<= 2e99", "<= 2e99", "<= 2e99")
)
# The parameters primalTolerance and dualTolerance. The MPS reader drops small entries and rejects crossed
# bounds. ClpSimplex rejects larger entries and costs, and takes a bound from largeValue() on as infinite.
# CBC solves an LP with Clp.
CLP = Limits(
    Tolerances(to_rational("1e-7"), to_rational("1e-7"), scaled=True),
    Range("> 1e-14", "<= 1e20", "< 1e15", "< 1e25", crossed_bounds=False),
)
# The parameters tol_bnd, tol_dj and tol_mps, and the presolver's eps in npp3.c. spxprim.c scales the
# largest cost down to 1000.
_GLPK_SIMPLEX = Tolerances(
    to_rational("1e-7"), to_rational("1e-7"), scaled=True, of_largest_cost=to_rational("1e-10")
)
GLPK = Limits(
    _GLPK_SIMPLEX,
    Range(">= 1e-12", None, None, None, crossed_bounds=False),
    presolve=("--presol", _GLPK_SIMPLEX._replace(primal=to_rational("1e-3"), dual=to_rational("1e-3"))),
)
# The defaults of set_break_numeric_accuracy, set_epsd, set_epsel and set_infinite. set_bounds rejects
# crossed bounds.
LP_SOLVE = Limits(
    Tolerances(to_rational("5e-7"), to_rational("1e-9"), scaled=True),
    Range("> 1e-12", "< 1e30", "< 1e30", "< 1e30", crossed_bounds=False),
    imprecise="Accuracy error",
)


def _for_integers(limits: Limits, unbounded_means_relaxation: bool = False, **sizes: str) -> Limits:
    """The limits of a solver's MIP mode, which has these tolerances beside or in place of those for LPs."""
    changes: dict[str, Any] = {name: to_rational(size) for name, size in sizes.items()}
    changes["unbounded_means_relaxation"] = unbounded_means_relaxation
    presolve = limits.presolve and (limits.presolve[0], limits.presolve[1]._replace(**changes))
    return limits._replace(tolerances=limits.tolerances._replace(**changes), presolve=presolve)


# The option mip_feasibility_tolerance is for rows and for integrality. The gap is mip_abs_gap's default,
# which SciPy cannot change. linprog is called as the user gave it, so it keeps mip_rel_gap too.
HIGHS_MIP = _for_integers(HIGHS, primal="1e-6", integrality="1e-6", absolute_gap="1e-6")
LINPROG_MIP = _for_integers(HIGHS_MIP, relative_gap="1e-4")
# The parameter numerics/feastol is for integrality too.
SCIP_MIP = _for_integers(SCIP, integrality="1e-6")
# The parameters integerTolerance and increment.
CBC_MIP = _for_integers(CLP, True, integrality="1e-7", absolute_gap="1e-5")
# The parameters tol_int and tol_obj. The MIP presolver is built on the LP presolver's routines.
GLPK_MIP = _for_integers(GLPK, True, integrality="1e-5", absolute_gap="1e-7", relative_gap="1e-7")
# The default of set_epsint.
LP_SOLVE_MIP = _for_integers(LP_SOLVE, True, integrality="1e-7")
