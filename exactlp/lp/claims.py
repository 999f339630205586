"""A model in the checker's integers."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from math import lcm
from typing import Any, cast

from gmpy2 import mpq

from exactlp import checker
from exactlp.lp.model import Column, Model, Row

_SMALL = 500  # nonzeros. In such a model, converting and remembering cost more than they save


def pair_of(value: mpq) -> checker.Number:
    """Python's integers are faster when short, and gmpy2's when long. The checker takes either."""
    top, bottom = cast(checker.Number, value.as_integer_ratio())
    return top if top.bit_length() > 256 else int(top), bottom if bottom.bit_length() > 256 else int(bottom)


class Conversions:
    """The last model's columns and rows, converted. They are immutable and kept alive, so an id names one."""

    def __init__(self) -> None:
        self._last: dict[type, tuple[Sequence[Any], list[Any]]] = {}

    def of(self, items: Sequence[Any], kind: type, convert: Callable[[Any], Any]) -> list[Any]:
        earlier, converted = self._last.get(kind, ((), []))
        if items is not earlier:
            known = dict(zip(map(id, earlier), converted, strict=True))
            converted = [known.get(id(item)) or convert(item) for item in items]
            self._last[kind] = items, converted
        return converted


_conversions: ContextVar[Conversions | None] = ContextVar("conversions", default=None)


@contextmanager
def keeping(conversions: Conversions) -> Iterator[None]:
    """Inside, a column or row that the model before had too is not converted again."""
    token = _conversions.set(conversions)
    try:
        yield
    finally:
        _conversions.reset(token)


def _shared_denominator(model: Model) -> int:
    """One word that most denominators divide. Terms over the same denominator are added with no product."""
    sample = (a for row in model.rows[:: len(model.rows) // 200 + 1] for _, a in row.entries[:20])
    shared = 1
    for denominator, _ in Counter(int(a.denominator) for a in sample).most_common():
        if (wider := lcm(shared, denominator)).bit_length() <= 50:
            shared = wider
    return shared


def for_checker(model: Model) -> checker.Model:
    shared = _shared_denominator(model) if model.nonzeros > _SMALL else 1
    # Readers share one object among equal numbers, and the model keeps each alive, so an id names it.
    known: dict[int, checker.Number] = {}

    def remembered_pair(value: mpq) -> checker.Number:
        if (found := known.get(id(value))) is None:
            p, q = pair_of(value)
            found = known[id(value)] = (p, q) if shared % q else (p * (shared // q), shared)
        return found

    pair = remembered_pair if model.nonzeros > _SMALL else cast(Any, mpq.as_integer_ratio)

    def bound(value: mpq | None) -> checker.Number | None:
        return None if value is None else pair(value)

    def column(c: Column) -> checker.Column:
        return checker.Column(c.name, pair(c.cost), bound(c.lower), bound(c.upper))

    def row(r: Row) -> checker.Row:
        entries = [(j, known.get(id(a)) or pair(a)) for j, a in r.entries]
        return checker.Row(r.name, bound(r.lower), bound(r.upper), entries)

    if (kept := _conversions.get()) is None:
        columns, rows = list(map(column, model.columns)), list(map(row, model.rows))
    else:
        columns, rows = kept.of(model.columns, Column, column), kept.of(model.rows, Row, row)
    return checker.Model(model.name, model.sense, pair(model.offset), columns, rows)
