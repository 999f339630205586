"""The exact errors of a point and of duals, each beside the size that the tolerance is scaled to."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.model import Column, Model, Row, entries_by_column, items_of
from exactlp.rationals import ONE, ZERO, to_fraction
from exactlp.vector import Vector


class Violation(NamedTuple):
    """How far a "row" or "column" is past its "lower" or "upper" bound, outright and relative to its size.

    For duals: how large a dual or reduced cost is, whose sign calls for that bound, which is absent.
    """

    kind: str
    name: str
    side: str
    amount: Fraction
    relative: Fraction


def _violation(item: Column | Row, side: str, amount: mpq, size: mpq) -> Violation:
    kind = "row" if isinstance(item, Row) else "column"
    return Violation(kind, item.name, side, to_fraction(amount), to_fraction(amount / size))


def _size(constant: mpq, entries: Iterable[tuple[int, mpq]], values: Vector) -> mpq:
    """The largest term, counting each value as at least 1."""
    return max([abs(constant), *([abs(a) * max(ONE, abs(values.value(k))) for k, a in entries] or [ONE])])


def worst_first(violations: Iterable[Violation]) -> tuple[Violation, ...]:
    return tuple(sorted(violations, key=lambda violation: violation.relative, reverse=True))


def primal_violations(model: Model, x: Vector) -> tuple[Violation, ...]:
    found = []
    values = [*x.dense(len(model.columns)), *(x.dot(row.entries) for row in model.rows)]
    for item, value in zip(items_of(model), values, strict=True):
        for side, bound, sign in (("lower", item.lower, 1), ("upper", item.upper, -1)):
            if bound is not None and (amount := sign * (bound - value)) > 0:
                found.append(
                    _violation(
                        item, side, amount, _size(bound, item.entries if isinstance(item, Row) else (), x)
                    )
                )
    return worst_first(found)


def objective_at(model: Model, x: Vector) -> mpq:
    return model.offset + x.dot(enumerate(column.cost for column in model.columns))


def objective_size(model: Model, optimum: mpq, x: Vector) -> mpq:
    """The largest of 1, the optimum, and the objective's terms at the true optimal point."""
    terms = max((abs(model.columns[j].cost * value) for j, value in x.entries.items()), default=ZERO)
    return max(ONE, abs(optimum), terms / x.denominator)


def dual_errors(model: Model, y: Vector, near: Vector) -> tuple[tuple[Violation, ...], mpq, mpq]:
    """The duals' violations, their bound on the objective, and its largest term.

    The point `near` stands in for a bound that is absent.
    """
    columns: Sequence[list[tuple[int, mpq]]] = entries_by_column(model)
    factors = [c.cost - y.dot(entries) for c, entries in zip(model.columns, columns, strict=True)]
    direction, found, terms, standing_in = 1 if model.sense == "min" else -1, [], [model.offset], ZERO
    for k, (item, factor) in enumerate(zip(items_of(model), factors + y.dense(len(model.rows)), strict=True)):
        side, bound = ("lower", item.lower) if direction * factor > 0 else ("upper", item.upper)
        if factor and bound is not None:
            terms.append(factor * bound)
        elif factor and isinstance(item, Row):
            found.append(_violation(item, side, abs(factor), ONE))
            standing_in += factor * near.scaled_dot(item.entries)
        elif factor and isinstance(item, Column):
            found.append(_violation(item, side, abs(factor), _size(item.cost, columns[k], y)))
            standing_in += factor * near.entries.get(k, ZERO)
    return worst_first(found), sum(terms, ZERO) + standing_in / near.denominator, max(map(abs, terms))
