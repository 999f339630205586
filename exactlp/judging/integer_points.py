"""Whether an answer to an integer problem stands for a point that is exactly integral and feasible."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from gmpy2 import mpq

from exactlp.base.errors import LimitReached
from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import checkpoint, limit_time, observe
from exactlp.judging import measures
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import Certificate, has_point, point_in
from exactlp.lp.model import Entries, Model, Row, entries_of, with_vectors, without_objective
from exactlp.lp.vector import Vector
from exactlp.solving.driver import solve_from
from exactlp.solving.solution import Solution

if TYPE_CHECKING:
    from exactlp.integer.leaves import Gap

Ranges = Mapping[int, tuple[mpq, mpq]]  # The least and the greatest value of each integer column.
SHORT_SEARCH_SECONDS = 2  # For a search that adds to a verdict, but that the verdict does not wait for.
_SMALLEST_COEFFICIENTS, _FRACTIONAL_TERMS = 1000, mpq(1, 10**9)  # `_size_at_integers` explains these.


def unrelaxed(relaxation: Model) -> Model:
    """Return the integer problem of which this is the relaxation."""
    return replace(relaxation, integers=relaxation.integers & set(relaxation.column_names), integral=True)


def searched(
    model: Model, gap: "Gap", start: Solution | dict[str, mpq] | None, limit: float | None
) -> Solution:
    """Return what the search has proven within the limit, in seconds."""
    from exactlp.solving.integers import solve_integer

    try:
        with limit_time(limit):
            return solve_integer(model, gap, start)
    except LimitReached as reached:
        if not isinstance(stopped := reached.solution, Solution):
            raise
        return stopped


def searched_briefly(model: Model) -> Certificate | None:
    """Return what a short search proves of an integer program, or None if it has not even begun."""
    found = None
    with suppress(LimitReached), observe(None):
        found = searched(model, ZERO, None, SHORT_SEARCH_SECONDS).certificate
    if found is None or found.status == "limit":
        checkpoint()  # If the caller's own limit has stopped the search, that stops the caller too.
    return found


class PointFinder:
    """Finds points of the problem that `model` relaxes, within ranges of its integer columns.

    It remembers each result. `basis` is that of the relaxation's optimum, if it is known.
    """

    def __init__(self, model: Model, basis: Basis | None) -> None:
        self._model, self._basis = model, basis
        self._points: dict[tuple[object, ...], Vector | None] = {}
        self._hopeless: dict[tuple[object, ...], bool] = {}

    @cached_property
    def integers(self) -> list[int]:
        return [j for j, name in enumerate(self._model.column_names) if name in self._model.integers]

    def best_within(self, ranges: Ranges) -> Vector | None:
        """Return an exactly feasible point whose integer columns are whole numbers within `ranges`.

        Where each range is one number, that takes one LP, and the point is optimal for those integers.
        Otherwise it is the best that a short search finds, and None proves nothing.
        """
        if (key := tuple(ranges.items())) not in self._points:
            model = _within(self._model, ranges)
            if any(least != most for least, most in ranges.values()):
                found = searched_briefly(unrelaxed(model))
            elif len(ranges) < len(model.column_names):
                found = solve_from(model, self._basis).certificate
            else:
                found = None  # The caller has the one point that is left.
            self._points[key] = point_in(found) if found and has_point(found) else None
        return self._points[key]

    def is_hopeless(self, ranges: Ranges, tolerance: mpq) -> bool:
        """Whether a short search proves that all integers within `ranges` break a row beyond the tolerance.

        Only the rows of integer columns alone count, each widened as `integer_violations` allows.
        """
        if (key := tuple(ranges.items())) not in self._hopeless:
            model, largest = self._model, {j: max(map(abs, ends)) for j, ends in ranges.items()}
            lower, upper = model.data.numbers(model.data.lower), model.data.numbers(model.data.upper)
            for k, (low, high) in enumerate(zip(lower, upper, strict=True)):
                lower[k] = upper[k] = None
                if all(j in ranges for j, _ in entries_of(model, k)):
                    room = tolerance * _size_at_integers(entries_of(model, k), largest)
                    lower[k], upper[k] = (
                        low if low is None else low - room,
                        high if high is None else high + room,
                    )
            widened = with_vectors(model, model.data.numbers(model.data.costs), lower, upper)
            found = searched_briefly(unrelaxed(without_objective(_within(widened, ranges))))
            self._hopeless[key] = found is not None and found.status == "infeasible"
        return self._hopeless[key]


def _within(model: Model, ranges: Ranges) -> Model:
    """Return the model with the bounds of its columns narrowed to these ranges."""
    data = model.data
    lower, upper = data.numbers(data.lower), data.numbers(data.upper)
    for j, (least, most) in ranges.items():
        low, high = lower[j], upper[j]
        lower[j], upper[j] = (
            least if low is None else max(least, low),
            most if high is None else min(most, high),
        )
    return with_vectors(model, data.numbers(data.costs), lower, upper)


def _size_at_integers(entries: Entries, magnitudes: Mapping[int, mpq]) -> mpq:
    """Return the size that a row's violation is measured against, where its columns are at whole numbers.

    Those have no rounding to excuse, however large they are. So the size is about 1, and does not grow with
    the values as it does in an LP.

    At the default tolerance, a violation may be 1e-6, but no more than a thousandth of the row's smallest
    coefficient. A term whose coefficient is a fraction, which a solver holds as a double, adds its last few
    bits.
    """
    size = min([ONE, *(_SMALLEST_COEFFICIENTS * abs(a) for _, a in entries)])
    return size + _FRACTIONAL_TERMS * sum(abs(a) * magnitudes[j] for j, a in entries if a.denominator != 1)


def objective_size(model: Model, value: mpq, x: Vector) -> mpq:
    """Return the size of the objective `value` at the integer point x, as `measures.objective_size` does.

    A whole number is off by the same small amount however large it is, so its term counts only as its cost,
    beside the last few bits that a sum of doubles loses.
    """
    columns, sizes, whole_terms = model.columns, [ONE, abs(value)], ZERO
    for j in x.entries:
        term = abs(columns[j].cost * x.value(j))
        is_integer = columns[j].name in model.integers
        sizes.append(min(term, abs(columns[j].cost)) if is_integer else term)
        whole_terms += term if is_integer else 0
    return max(*sizes, _FRACTIONAL_TERMS * whole_terms)


def integer_violations(
    model: Model, x: Vector, exact: Collection[int], radii: measures.Radii | None
) -> tuple[measures.Violation, ...]:
    """Return the violations of the bounds and the rows that have only columns in `exact`, worst first.

    With the other columns' printing `radii`, the rows that have some of those count too. The whole terms then
    move into the row's bound, and the rest has its size as in an LP.
    """
    found, magnitudes, point = [], {j: abs(x.value(j)) for j in exact}, x.dense(len(model.columns))
    for k, item, bound, sign, excess in measures.excesses(model, x):
        if excess <= 0:
            continue
        whole = tuple((j, a) for j, a in entries_of(model, k) if j in exact)
        rest = tuple((j, a) for j, a in entries_of(model, k) if j not in exact)
        if not rest or (whole and radii is not None):
            size = _size_at_integers(whole, magnitudes)
            if rest:
                row = Row(item.name, None, None, rest)
                size = max(size, measures.primal_size(model, row, bound - x.dot(whole), sign, point))
            printing = measures.printing_error(rest, radii or {})
            found.append(measures.violation(item, measures.SIDES[sign], excess, printing, size))
    return measures.worst_first(found)
