"""How a model stores its numbers: compressed sparse rows, and one table of the distinct values."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, count, islice, pairwise, repeat
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

from gmpy2 import mpq

from exactlp.base.rationals import Numbers
from exactlp.base.runtime import watched
from exactlp.lp.records import Column, Entries, Row, listed, plain_column, plain_row

Record = TypeVar("Record", bound=tuple[Any, ...])
Codes = tuple[int, ...]  # Each stands for the number at that place in `Compressed.values`.


class Matrix(NamedTuple):
    """The coefficients of a `Compressed`. After None, `values` has only theirs, in order of appearance."""

    values: tuple[Any, ...]
    starts: tuple[int, ...]
    indices: tuple[int, ...]
    entries: Codes


class Compressed(NamedTuple):
    """A model's columns and rows. Two models have equal records just if they have equal columns and rows.

    `values[0]` is None, which is an absent bound. `lower` and `upper` have the bounds of the columns, and
    then those of the rows. Row i has the coefficients `entries[k]` in the columns `indices[k]`, for k from
    `starts[i]` up to `starts[i + 1]`.
    """

    column_names: tuple[str, ...]
    row_names: tuple[str, ...]
    values: tuple[Any, ...]
    costs: Codes
    lower: Codes
    upper: Codes
    starts: tuple[int, ...]
    indices: tuple[int, ...]
    entries: Codes

    def numbers(self, codes: Iterable[int]) -> list[Any]:
        """The numbers that the codes stand for."""
        values = self.values
        return [values[code] for code in codes]

    def terms(self, i: int) -> Iterator[tuple[int, mpq]]:
        """Row i as its pairs of a column's index and a coefficient."""
        part = slice(self.starts[i], self.starts[i + 1])
        return zip(self.indices[part], map(self.values.__getitem__, self.entries[part]), strict=True)

    def submatrix(self, rows: Iterable[int], columns: Container[int]) -> dict[int, dict[int, mpq]]:
        """For each of these rows, its coefficients in these columns."""
        starts, indices, entries, values = self.starts, self.indices, self.entries, self.values
        found: dict[int, dict[int, mpq]] = {}
        for i in rows:
            found[i] = row = {}
            for k in range(starts[i], starts[i + 1]):
                if indices[k] in columns:
                    row[indices[k]] = values[entries[k]]
        return found

    def row_entries(self) -> list[Entries]:
        """The terms of every row."""
        pairs = zip(self.indices, map(self.values.__getitem__, self.entries), strict=True)
        return [tuple(islice(pairs, end - start)) for start, end in pairwise(self.starts)]

    def with_vectors(self, costs: Sequence[mpq], lower: Sequence[Any], upper: Sequence[Any]) -> "Compressed":
        """The same matrix and names, with other costs and bounds."""
        # The matrix's own numbers come first in the table, so its codes stay as they are.
        own = self.values[: max(self.entries, default=0) + 1]
        values, codes = coded(own, costs, lower, upper)
        return self._replace(values=values, costs=codes[0], lower=codes[1], upper=codes[2])

    def columns(self) -> tuple[Column, ...]:
        n = len(self.costs)
        fields = map(self.numbers, (self.costs, self.lower[:n], self.upper[:n]))
        return tuple(records_of(Column, self.column_names, *fields))

    def rows(self) -> tuple[Row, ...]:
        n = len(self.costs)
        bounds = map(self.numbers, (self.lower[n:], self.upper[n:]))
        return tuple(records_of(Row, self.row_names, *bounds, self.row_entries()))


def records_of(kind: type[Record], *lists: Iterable[Any]) -> list[Record]:
    """Make named tuples from a list for each field, at a third of the cost of calling their class."""
    return list(map(tuple.__new__, repeat(kind), zip(*lists, strict=True)))


def compressed(columns: Any, rows: Any, reading: Numbers) -> Compressed:
    """Store columns and rows, which may be given as anything that has their fields.

    The result shares nothing mutable with the arguments. Raises InputError if they make no model.
    """
    columns, rows = listed(columns, "columns"), listed(rows, "rows")
    with suppress(ValueError, TypeError):
        return _stored(columns, rows)
    columns = tuple([plain_column(column, reading) for column in columns])
    return _stored(columns, tuple([plain_row(row, len(columns), reading) for row in rows]))


def matrix_of(rows: Sequence[dict[int, mpq]]) -> Matrix:
    """The matrix whose rows map columns to coefficients. A coefficient of 0 is left out."""
    nonzero = [row if all(row.values()) else {j: a for j, a in row.items() if a} for row in watched(rows)]
    starts, indices, entries = _flattened(nonzero)
    values, (codes,) = coded([None], entries)
    return Matrix(values, starts, indices, codes)


def assembled(
    column_names: Iterable[str], row_names: Iterable[str], matrix: Matrix, *vectors: Sequence[mpq | None]
) -> Compressed:
    """Store what a reader has made, without checking it. `vectors` are the costs, `lower` and `upper`."""
    values, (costs, lower, upper) = coded(matrix.values, *vectors)
    return Compressed(tuple(column_names), tuple(row_names), values, costs, lower, upper, *matrix[1:])


def _stored(columns: Sequence[Any], rows: Sequence[Any]) -> Compressed:
    """Raises an error unless everything has exactly its declared type, and the entries are in order."""
    _require_types(columns, Column)
    _require_types(rows, Row)
    column_names, costs, lower, upper = (tuple(map(itemgetter(k), columns)) for k in range(4))
    row_names, row_lower, row_upper, row_entries = (tuple(map(itemgetter(k), rows)) for k in range(4))
    lower, upper = lower + row_lower, upper + row_upper
    starts, indices, entries = _flattened(row_entries)
    _require_types(chain(column_names, row_names), str)
    _require_types(chain(costs, entries), mpq)
    _require_types(chain(lower, upper), mpq, type(None))
    _require_types(indices, int)
    values, (codes, costs, lower, upper) = coded([None], entries, costs, lower, upper)
    if indices and (min(indices) < 0 or max(indices) >= len(columns) or not all(values[1 : max(codes) + 1])):
        raise ValueError
    return Compressed(column_names, row_names, values, costs, lower, upper, starts, indices, codes)


def _flattened(rows: Sequence[Any]) -> tuple[tuple[int, ...], tuple[int, ...], list[mpq]]:
    """Where each row starts, and all the indices and values. A row is a tuple of pairs, or a dictionary."""
    _require_types(rows, tuple, dict)
    starts, indices, values = [0], list[int](), list[mpq]()
    for row in rows:
        terms = row if type(row) is dict else dict(row)
        keys = sorted(terms)
        if terms is not row and (len(keys) < len(row) or keys != list(terms)):
            raise ValueError
        indices += keys
        values += map(terms.__getitem__, keys)
        starts.append(len(indices))
    return tuple(starts), tuple(indices), values


def coded(known: Sequence[Any], *lists: Sequence[Any]) -> tuple[tuple[Any, ...], list[Codes]]:
    """The table that extends `known` by the lists' other values, in order, and each list's codes in it."""
    # An mpq remembers its hash, and readers share one object among equal numbers, so this is cheap.
    table = defaultdict(count(len(known)).__next__, zip(known, count()))
    codes = [tuple(map(table.__getitem__, part)) for part in lists]
    return tuple(table), codes


def _require_types(values: Iterable[Any], *types: type) -> None:
    """A subclass will not do, since it may be mutable."""
    if not set(map(type, values)).issubset(types):
        raise ValueError
