"""Solve a sparse system of any shape and rank once, or give up early. `linalg/` needs a regular one."""

from collections import defaultdict
from heapq import heapify, heappop, heappush

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.linalg.lu import Sparse

# Beyond these the gcds of a rational elimination cost more than lifting the whole basis does.
LONG_BITS = 1000
_UPDATES_PER_NONZERO = 4


def solve_sparse(rows: dict[int, Sparse], sides: Sparse) -> Sparse | None:
    """Return the nonzeros of an x with Σⱼ rows[i][j]·x[j] = sides[i] for every i. Both are overwritten.

    Returns None if there is no such x, or if the system fills in or its numbers grow long. Each pivot is in
    the shortest row that is left, and there in the shortest column.
    """
    columns: dict[int, set[int]] = defaultdict(set)
    for i, row in rows.items():
        for j in row:
            columns[j].add(i)
    queue = [(len(row), i) for i, row in rows.items()]
    heapify(queue)
    allowed, pivots = 200 + _UPDATES_PER_NONZERO * sum([length for length, _ in queue]), []
    while queue:
        length, i = heappop(queue)
        if not length or i not in rows or len(rows[i]) != length:
            continue
        row, side = rows.pop(i), sides.pop(i, ZERO)
        j = next(iter(row)) if length == 1 else min(row, key=lambda j: len(columns[j]))
        pivot, others = row.pop(j), columns.pop(j)
        others.remove(i)
        allowed -= len(row) * len(others)
        if allowed < 0 or max(side.denominator, pivot.denominator).bit_length() > LONG_BITS:
            return None
        pivots.append((j, pivot, row, side))
        for column in row:
            columns[column].remove(i)
        for k in others:
            factor = rows[k].pop(j) / pivot
            if side:
                sides[k] = sides.get(k, ZERO) - factor * side
            if row:
                _subtract(factor, row, k, rows[k], columns)
            heappush(queue, (len(rows[k]), k))
    return None if any(sides.values()) else _substituted_back(pivots)


def _subtract(factor: mpq, row: Sparse, k: int, target: Sparse, columns: dict[int, set[int]]) -> None:
    """Subtract a multiple of `row` from `target`, which is row k, and keep each column's rows up to date."""
    for j, value in row.items():
        if j not in target:
            target[j] = -factor * value
            columns[j].add(k)
        elif rest := target[j] - factor * value:
            target[j] = rest
        else:
            del target[j]
            columns[j].remove(k)


def _substituted_back(pivots: list[tuple[int, mpq, Sparse, mpq]]) -> Sparse:
    """Each pivot is (column, value, the rest of its row, side). An unknown without a pivot is 0."""
    x: Sparse = {}
    for j, pivot, row, side in reversed(pivots):
        for column, value in row.items():
            if column in x:
                side -= value * x[column]
        if side:
            x[j] = side / pivot
    return x
