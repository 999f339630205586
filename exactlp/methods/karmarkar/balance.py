"""Units for the coordinates of an embedding, so that its centre is a sensible start on a badly scaled model.

A step changes a coordinate by a few bits. Clearing the denominators of a row of 30-digit decimals multiplies
its slack by 10^30 and divides its dual by as much, so a run from all ones would spend most of its steps on
finding the units. Avila lets x₀, y₀, u₀ and v₀ be any positive vectors, and these are our choice.
"""

from collections.abc import Iterable, Sequence

from gmpy2 import mpq

from exactlp.base.rationals import magnitude
from exactlp.base.runtime import watched
from exactlp.methods.protocol import Matrix

_PASSES = 4


def unit_exponents(A: Matrix, b: Sequence[mpq], c: Sequence[mpq]) -> list[int]:
    """Return log₂ of a typical size for each of x, y, u, v, τ and κ, for min c·x, Ax ≥ b, x ≥ 0.

    Each entry of [A b; c 0] is modelled as its row's size times its column's. The sizes are fitted in turn by
    medians, which a few stray entries do not move. In these units the terms of a row are about equal.
    """
    lines = [*((*row, side) for row, side in zip(A, b, strict=True)), c]
    by_row = [[(j, magnitude(a)) for j, a in enumerate(line) if a] for line in watched(lines)]
    by_column: list[list[tuple[int, int]]] = [[] for _ in range(len(c) + 1)]
    for i, entries in enumerate(by_row):
        for j, size in entries:
            by_column[j].append((i, size))
    columns = [0] * len(by_column)
    for _ in range(_PASSES):
        rows = [_median(size - columns[j] for j, size in entries) for entries in by_row]
        columns = [_median(size - rows[i] for i, size in entries) for entries in by_column]
    (*rows, of_costs), (*columns, of_sides) = rows, columns
    x, y = [of_sides - size for size in columns], [of_sides + size for size in rows]
    u, v = [of_costs - size for size in rows], [of_costs + size for size in columns]
    return [*x, *y, *u, *v, 0, of_costs + of_sides]


def _median(values: Iterable[int]) -> int:
    """Return the median, rounded down, or 0 if there is no value."""
    ordered = sorted(values) or [0]
    return (ordered[len(ordered) // 2] + ordered[(len(ordered) - 1) // 2]) // 2
