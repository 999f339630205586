"""The exact errors of a point and of duals, each beside the size that the tolerance is scaled to."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, to_fraction
from exactlp.base.runtime import watched
from exactlp.lp.model import Column, Model, Row, costs_of, entries_by_column, entries_of, items_of
from exactlp.lp.vector import Vector

Radii = Mapping[int, mpq]  # How far printing may have moved each value.
_AtBound = Callable[[int], bool]
SIDES = {-1: "lower", 1: "upper"}
_BIG_M, _AT_REST, _NOISE = 1000, mpq(1, 10**6), mpq(1, 10**6)  # `_size` explains these.


class Violation(NamedTuple):
    """How far a row or a column of an answer is past a bound, as a Verdict lists it.

    `kind` is "row" or "column", and `side` is "lower", "upper", or "integer" for the distance from an
    integer. `amount` is the exact distance. `relative` is what the tolerance is compared with: the part of it
    that the answer's printed digits cannot explain, divided by the item's size.

    In `dual_violations`, the amount is that of a dual or a reduced cost whose sign calls for the bound on
    that side, which is absent.

    >>> import exactlp
    >>> model = exactlp.read("examples/mora.lp")
    >>> worst = exactlp.certify(model, x=[221, 180]).violations[0]
    >>> worst.name, worst.side, worst.amount
    ('a', 'upper', Fraction(1, 1))
    """

    kind: str
    name: str
    side: str
    amount: Fraction
    relative: Fraction


def violation(item: Column | Row, side: str, amount: mpq, printing: mpq, size: mpq) -> Violation:
    kind = "row" if isinstance(item, Row) else "column"
    relative = max(ZERO, amount - printing) / size
    return Violation(kind, item.name, side, to_fraction(amount), to_fraction(relative))


def worst_first(violations: Iterable[Violation]) -> tuple[Violation, ...]:
    return tuple(sorted(violations, key=lambda found: (found.relative, found.amount), reverse=True))


def printing_error(entries: Iterable[tuple[int, mpq]], radii: Radii) -> mpq:
    """Return the most that printing can have moved a sum with these coefficients."""
    return sum([abs(a) * radii[k] for k, a in entries if k in radii], ZERO) if radii else ZERO


def _size(
    constant: mpq, entries: Collection[tuple[int, mpq]], values: Sequence[mpq], sign: int, rests: _AtBound
) -> mpq:
    """Return the size of a sum that is too large (sign 1) or too small (-1). Scaling the sum scales it alike.

    It is the largest of the constant, the terms, and the smallest coefficient, with two exceptions:

    - A coefficient `_BIG_M` times the smallest is a big M. If its variable `rests` on a bound, the term has
      no error but that of doubles, so it moves into the constant and counts only `_AT_REST` times its size.
    - A value within `_NOISE` of zero excuses twice the excess that its term causes, and no other.
    """
    least = min((abs(a) for _, a in entries), default=ONE)
    sizes, noise = [least], ZERO
    for k, a in entries:
        term = a * values[k]
        if abs(a) >= _BIG_M * least and term and rests(k):
            constant -= term
            sizes.append(abs(term) * _AT_REST)
        elif sign * term > 0 and abs(values[k]) <= _NOISE:
            noise += abs(term)
        else:
            sizes.append(abs(term))
    return max(abs(constant), 2 * noise / _NOISE, *sizes)


def primal_size(model: Model, item: Column | Row, bound: mpq, sign: int, point: Sequence[mpq]) -> mpq:
    """Return the size that a violation of the upper (sign 1) or the lower (-1) bound is measured against."""
    if isinstance(item, Column):
        return max(ONE, abs(bound))
    columns = model.columns
    return _size(bound, item.entries, point, sign, lambda j: point[j] in (columns[j].lower, columns[j].upper))


def reduced_cost_size(
    column: Column, entries: Collection[tuple[int, mpq]], sign: int, duals: Sequence[mpq]
) -> mpq:
    """Return the size that a reduced cost of this sign is measured against."""
    return _size(column.cost, entries, duals, -sign, lambda _: False)


def excesses(model: Model, x: Vector) -> Iterator[tuple[int, Column | Row, mpq, int, mpq]]:
    """Yield every bound as (k, item, bound, sign, excess), where the item is the k-th of `items_of`.

    The sign is -1 for a lower bound and 1 for an upper one. The excess is positive if x is past the bound.
    """
    for k, item in enumerate(watched(items_of(model))):
        value = x.dot(item.entries) if isinstance(item, Row) else x.value(k)
        for bound, sign in ((item.lower, -1), (item.upper, 1)):
            if bound is not None:
                yield k, item, bound, sign, sign * (value - bound)


def primal_violations(model: Model, x: Vector, radii: Radii) -> tuple[Violation, ...]:
    """Return the bounds that x is past, worst first."""
    found, point = [], x.dense(len(model.columns))
    for k, item, bound, sign, excess in excesses(model, x):
        if excess > 0:
            size = primal_size(model, item, bound, sign, point)
            printing = printing_error(entries_of(model, k), radii)
            found.append(violation(item, SIDES[sign], excess, printing, size))
    return worst_first(found)


def objective_at(model: Model, x: Vector) -> mpq:
    return model.offset + x.dot(costs_of(model))


def objective_size(model: Model, optimum: mpq, x: Vector) -> mpq:
    """Return the largest of 1, the optimum, and the objective's terms at the true optimal point x."""
    terms = max((abs(model.columns[j].cost * value) for j, value in x.entries.items()), default=ZERO)
    return max(ONE, abs(optimum), terms / x.denominator)


class DualErrors(NamedTuple):
    """The duals' sign violations, their bound on the objective, its largest term, and the gap to excuse."""

    violations: tuple[Violation, ...]
    bound: mpq
    largest: mpq
    excused: mpq


def dual_errors(model: Model, y: Vector, near: Vector, radii: Radii, tolerance: mpq) -> DualErrors:
    """Measure the duals y: their wrong signs, and the bound that they give on the objective.

    The bound is the constant plus Σ factor·bound over the columns and rows, where a factor is a reduced cost
    or a dual, and its sign chooses the lower or the upper bound. If that is absent, the factor is a
    violation, and the value at the optimal point `near` stands in. The gap that a factor causes is excused as
    far as the factor is within `tolerance` of zero, or within what printing (`radii`) can explain.
    """
    columns, duals = entries_by_column(model), y.dense(len(model.rows))
    factors = [c.cost - y.dot(entries) for c, entries in zip(model.columns, columns, strict=True)]
    direction, found, terms = 1 if model.sense == "min" else -1, [], [model.offset]
    standing_in, excused = ZERO, ZERO
    for k, (item, factor) in enumerate(watched(zip(items_of(model), factors + duals, strict=True))):
        if not factor:
            continue
        side, bound = ("lower", item.lower) if direction * factor > 0 else ("upper", item.upper)
        at_near = near.scaled_dot(entries_of(model, k))
        if bound is not None:
            terms.append(factor * bound)
            if at_near == bound * near.denominator:
                continue
        if isinstance(item, Column):
            moved = printing_error(columns[k], radii)
            size = reduced_cost_size(item, columns[k], 1 if factor > 0 else -1, duals)
        else:
            moved, size = radii.get(k - len(columns), ZERO), ONE
        if bound is None:
            standing_in += factor * at_near
            found.append(violation(item, side, abs(factor), moved, size))
        else:
            # The gap is the sum of each factor times the distance from its bound, which may be very far.
            is_noise = abs(factor) - moved <= tolerance * size
            excused += (abs(factor) if is_noise else moved) * abs(bound * near.denominator - at_near)
    bound = sum(terms, ZERO) + standing_in / near.denominator
    return DualErrors(worst_first(found), bound, max(map(abs, terms)), excused / near.denominator)
