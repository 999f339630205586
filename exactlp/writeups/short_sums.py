"""Look for a sum of few facts, with small multipliers, that gives an objective or a contradiction."""

from collections.abc import Iterator, Mapping

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, integer_scale
from exactlp.base.runtime import watched
from exactlp.lp.derivation import length_of
from exactlp.lp.model import Column, Model, Row, sparse_entries
from exactlp.writeups.facts import Fact, Sum
from exactlp.writeups.sparsity import sparse_points

TERM_LENGTH = 30  # A term takes about this many characters beside its multiplier.


def digits_of(weights: Sum) -> int:
    """Return the characters of the multipliers, as they are or as whole numbers, whichever is shorter."""
    values = list(weights.values())
    whole = integer_scale(values) if values else ONE
    return min(length_of(values), length_of([value * whole for value in values]))


def sums_to(
    target: Mapping[int, mpq] | None,
    prices: Mapping[Fact, mpq],
    start: Sum,
    tries: int,
    total: mpq | None = None,
) -> Iterator[Sum]:
    """Yield cheap sums of the priced facts whose left side is `target`, or contradictions if that is None.

    `start` is such a sum, or is empty if none is known. With a target, `total` fixes the right side too.
    """
    facts = list(prices)
    # Divided by its largest coefficient, a fact weighs the same in the L1 norm however it was written.
    sizes = [max((abs(a) for _, a in fact.entries), default=ONE) for fact in facts]
    by_column: dict[int, list[tuple[int, mpq]]] = {j: [] for j in target or ()}
    for k, fact in enumerate(watched(facts)):
        for j, a in fact.entries:
            by_column.setdefault(j, []).append((k, fact.side * a / sizes[k]))
    sides = target or {}
    rows = [Row(str(j), sides.get(j, ZERO), sides.get(j, ZERO), tuple(row)) for j, row in by_column.items()]
    totals = [fact.side * fact.value / size for fact, size in zip(facts, sizes, strict=True)]
    if total is not None:
        rows.append(Row("total", total, total, sparse_entries(totals)))
    if target is None:
        # A strict fact makes a contradiction of a total of 0 too.
        margins = [own + fact.is_strict for own, fact in zip(totals, facts, strict=True)]
        rows.append(Row("margin", ONE, ONE, sparse_entries(margins)))
        if margins != totals:
            rows.append(Row("total", ZERO, None, sparse_entries(totals)))
    columns = tuple(Column(str(k), prices[fact], ZERO, None) for k, fact in enumerate(facts))
    known = [k for k, fact in enumerate(facts) if fact in start]
    for point in sparse_points(Model(columns, tuple(rows)), known, tries):
        yield {facts[k]: value / sizes[k] for k, value in point.items()}
