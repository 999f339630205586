"""Put a model and its evidence into the checker's integers.

This file is trusted: in a solve, it is all that stands between a Model and the checker.
"""

import weakref
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import repeat
from math import lcm
from typing import Any

from gmpy2 import mpq

from exactlp import checker
from exactlp.base.runtime import watched
from exactlp.lp.compressed import Compressed, records_of
from exactlp.lp.evidence import Evidence
from exactlp.lp.model import Model, require_continuous
from exactlp.lp.vector import Vector

_LONG_BITS = 256  # Python's integers are the faster below this length, and gmpy2's above it.
_SHARED_BITS = 50
_SAMPLE = 2000


def claim_of(model: Model, evidence: Evidence, objective: checker.Number) -> checker.Claim:
    """The claim that the evidence proves its status for the model, and with it that optimal objective."""
    n, m = len(model.column_names), len(model.row_names)
    vectors = {
        name: _vector(vector, m if name == "multipliers" else n) for name, vector in vars(evidence).items()
    }
    return checker.Claim(for_checker(model), evidence.status, objective, **vectors)


def bound_by(model: Model, multipliers: Vector) -> mpq:
    """The multipliers' bound on the objective. Raises InvalidCertificate if they give none."""
    lp, y = for_checker(model), _vector(multipliers, len(model.row_names))
    checker.require(y.denominator[0] > 0, "a vector's denominator is not positive")
    costs = [column.cost for column in lp.columns]
    return model.offset + mpq(*checker.dual_bound(lp, y, costs, 1 if model.sense == "min" else -1))


def for_checker(model: Model) -> checker.Model:
    """The same model, with each number as a pair of integers."""
    items = converted_items(require_continuous(model).data)
    return checker.Model(model.name, model.sense, pair_of(model.offset), items.columns, items.rows)


class Items:
    """The columns and the rows of `data`, with each number as a pair of integers. Neither can be changed."""

    def __init__(self, data: Compressed) -> None:
        n, pairs = len(data.column_names), [None, *map(pair_of, watched(data.values[1:]))]
        sample = *data.entries[:: len(data.entries) // _SAMPLE + 1], *data.costs[:_SAMPLE]
        _share_a_denominator(pairs, sample)
        costs, lower, upper, entries = (
            [pairs[code] for code in codes] for codes in (data.costs, data.lower, data.upper, data.entries)
        )
        terms = map(_Terms, repeat(data.indices), repeat(entries), data.starts, data.starts[1:])
        self.data = data
        self.columns = tuple(records_of(checker.Column, data.column_names, costs, lower[:n], upper[:n]))
        self.rows = tuple(records_of(checker.Row, data.row_names, lower[n:], upper[n:], terms))


_held: Callable[[], Items | None] | None = None  # A weak reference to the last conversion.


def converted_items(data: Compressed) -> Items:
    """Convert the columns and the rows. While a caller holds the result, the next checks may reuse it."""
    global _held
    items = _held() if _held else None
    if items is None or items.data is not data:
        _held = weakref.ref(items := Items(data))
    return items


def pair_of(value: mpq) -> checker.Number:
    """The numerator and the denominator. The checker takes Python's integers and gmpy2's alike."""
    p: Any = value.numerator
    q: Any = value.denominator
    return p if p.bit_length() > _LONG_BITS else int(p), q if q.bit_length() > _LONG_BITS else int(q)


def _share_a_denominator(pairs: list[Any], sample: Sequence[int]) -> None:
    """Expand fractions to one short denominator, since the checker adds such terms without a product.

    The sample chooses that denominator. Whichever it is, no value changes.
    """
    shared = 1
    for denominator, _ in Counter([pairs[code][1] for code in sample]).most_common():
        if (wider := lcm(shared, denominator)).bit_length() <= _SHARED_BITS:
            shared = wider
    for k in range(1, len(pairs)):
        p, q = pairs[k]
        if shared % q == 0:
            pairs[k] = p * (shared // q), shared


class _Terms:
    """A row's pairs of an index and a coefficient, as a view of a part of the whole matrix's."""

    __slots__ = ("_end", "_indices", "_start", "_values")

    def __init__(self, indices: Sequence[int], values: Sequence[Any], start: int, end: int) -> None:
        self._indices, self._values, self._start, self._end = indices, values, start, end

    def __iter__(self) -> Iterator[tuple[int, checker.Number]]:
        start, end = self._start, self._end
        return zip(self._indices[start:end], self._values[start:end])  # noqa: B905  A keyword is slow.


def _vector(vector: Vector, size: int) -> checker.Vector:
    if vector.entries and not 0 <= min(vector.entries) <= max(vector.entries) < size:
        raise checker.InvalidCertificate("a vector has an index out of range")
    entries = {i: pair_of(value) for i, value in vector.entries.items()}
    return checker.Vector(pair_of(mpq(vector.denominator)), entries)
