"""Solve one sparse square rational system, each part of it by the cheapest means.

Singleton rows are solved first and singleton columns last, by substitution. What remains falls into
independent blocks. A tiny block is eliminated in integers. A sparse, small one goes to the rational LU,
whose time is all gcds once numbers grow. A larger one is lifted to one shared denominator; where doubles
cannot factor it, it goes to FLINT's exact solve, or back to the LU if it is too large to hold densely.
"""

from collections.abc import Iterator, Mapping
from operator import mul

from gmpy2 import mpq, mpz

from exactlp.base.rationals import ZERO, common_denominator
from exactlp.base.runtime import checkpoint
from exactlp.linalg.lu import LU, Sparse, rows_by_column
from exactlp.lp.vector import Vector, affordable_lcm

# Measured on random blocks with five-digit entries, in milliseconds:
#   rows, nonzeros    elimination    LU   lifting
#     16,   227           1.4       3.2     2.5
#     24,   533           2.4        11     3.7
#     32,   963           6.3        28     6.3
#     60,   178            30       4.2     8.3
#    130,   388                      27      13     (lifting may also have to import NumPy: 100)
#    400, 1,198                   1,484      72
_ELIMINATE_UP_TO = 24
_LIFT_FROM_NONZEROS = 400
_DENSE_UP_TO = 600

IntegerRows = list[list[tuple[int, mpz]]]
Solved = tuple[list[mpz], mpz]  # the numerators, and their denominator


class Singular(Exception):
    """The system has no unique solution."""


def solve_square(rows: dict[int, Sparse], rhs: Mapping[int, mpq], hint: mpz = mpz(1)) -> Vector:  # noqa: B008
    """Solve Σ rows[i][j]·x[j] = rhs[i], using up `rows`. `hint` is a likely denominator.

    Raises Singular where it notices that the matrix is; a block whose right side is zero is not examined.
    """
    if len(rows) <= _ELIMINATE_UP_TO:
        return _solve_block(rows, {i: rhs.get(i, ZERO) for i in rows}, hint)
    columns = rows_by_column(rows)
    remaining = {i: rhs.get(i, ZERO) for i in rows}
    first = _solve_singleton_rows(rows, columns, remaining)
    last = _remove_singleton_columns(rows, columns)
    parts = [
        _solve_block({i: rows[i] for i in block}, remaining, hint)
        for block in _blocks(rows, columns)
        if any(remaining[i] for i in block)
    ]
    denominator = affordable_lcm({part.denominator for part in parts})
    x: Sparse = {}
    for part in (Vector(first), *parts):
        factor = mpq(denominator, part.denominator)
        x |= {j: value * factor for j, value in part.entries.items()}
    solution = Vector(x, denominator)
    for i, j, row in reversed(last):
        checkpoint()
        if value := remaining[i] * denominator - solution.scaled_dot(row.items()):
            x[j] = value / row[j]
    return solution


def _solve_singleton_rows(rows: dict[int, Sparse], columns: dict[int, set[int]], rhs: Sparse) -> Sparse:
    x, ready = {}, [i for i, row in rows.items() if len(row) <= 1]
    for i in ready:
        if not rows[i]:
            raise Singular
        j, pivot = rows.pop(i).popitem()
        if value := rhs[i] / pivot:
            x[j] = value
            checkpoint()
        for k in columns.pop(j):
            if k != i:
                entry = rows[k].pop(j)
                if value:
                    rhs[k] -= entry * value
                if len(rows[k]) == 1:
                    ready.append(k)
    return x


def _remove_singleton_columns(
    rows: dict[int, Sparse], columns: dict[int, set[int]]
) -> list[tuple[int, int, Sparse]]:
    removed, ready = [], [j for j, column in columns.items() if len(column) == 1]
    for j in ready:
        if not columns[j]:
            raise Singular
        i = columns.pop(j).pop()
        removed.append((i, j, rows[i]))
        for k in rows.pop(i):
            if k != j:
                columns[k].remove(i)
                if len(columns[k]) == 1:
                    ready.append(k)
    return removed


def _blocks(rows: dict[int, Sparse], columns: dict[int, set[int]]) -> Iterator[list[int]]:
    """The rows of each connected component. Uses up `columns`."""
    seen: set[int] = set()
    for start in rows:
        if start not in seen:
            seen.add(start)
            block = [start]
            for i in block:
                for j in rows[i]:
                    if j in columns:
                        found = columns.pop(j) - seen
                        seen |= found
                        block += found
            yield block


def _solve_block(rows: dict[int, Sparse], rhs: Sparse, hint: mpz) -> Vector:
    keys = sorted({j for row in rows.values() for j in row})
    if len(keys) != len(rows):
        raise Singular
    in_integers = len(rows) <= _ELIMINATE_UP_TO or sum(map(len, rows.values())) >= _LIFT_FROM_NONZEROS
    if in_integers and (solved := _solve_in_integers(rows, rhs, keys, hint)):
        return solved
    lu = LU({i: row.items() for i, row in rows.items()})
    if len(lu.steps) < len(rows):
        raise Singular
    return Vector(lu.solve((i, rhs[i]) for i in rows)).shared()


def _solve_in_integers(rows: dict[int, Sparse], rhs: Sparse, keys: list[int], hint: mpz) -> Vector | None:
    position = {j: k for k, j in enumerate(keys)}
    scales = [common_denominator(row.values()) for row in rows.values()]
    matrix = [
        [(position[j], (value * scale).numerator) for j, value in row.items()]
        for row, scale in zip(rows.values(), scales, strict=True)
    ]
    sides = [rhs[i] * scale for i, scale in zip(rows, scales, strict=True)]
    side_scale = common_denominator(sides)
    whole_sides = [(side * side_scale).numerator for side in sides]
    solved = _solve_integer_system(matrix, whole_sides, hint)
    if solved is None:
        return None
    numerators, denominator = solved
    return Vector({j: mpq(p) for j, p in zip(keys, numerators, strict=True) if p}, denominator * side_scale)


def _solve_integer_system(rows: IntegerRows, rhs: list[mpz], hint: mpz) -> Solved | None:
    if len(rows) <= _ELIMINATE_UP_TO:
        return _eliminate(rows, rhs)
    from exactlp.linalg.lifting import lift

    return lift(rows, rhs, hint) or (_solve_densely(rows, rhs) if len(rows) <= _DENSE_UP_TO else None)


def _eliminate(rows: IntegerRows, rhs: list[mpz]) -> Solved:
    """Bareiss's elimination, in which every division is exact. A row lists its entries last column first."""
    active = [[value] + [mpz(0)] * len(rows) for value in rhs]
    for dense, row in zip(active, rows, strict=True):
        for j, value in row:
            dense[-1 - j] = value
    done, last = [], mpz(1)
    while active:
        chosen = next((k for k, row in enumerate(active) if row[-1]), None)
        if chosen is None:
            raise Singular
        *rest, pivot = active.pop(chosen)
        active = [
            [(a * pivot - row[-1] * b) // last for a, b in zip(row, rest, strict=False)] for row in active
        ]
        done.append((rest, last := pivot))
    numerators: list[mpz] = []
    for rest, pivot in reversed(done):
        numerators.append((rest[0] * abs(last) - sum(map(mul, rest[1:], numerators))) // pivot)
    return numerators[::-1], abs(last)


def _solve_densely(rows: IntegerRows, rhs: list[mpz]) -> Solved:
    from flint import fmpz_mat

    matrix = fmpz_mat(len(rows), len(rows))
    for i, row in enumerate(rows):
        for j, value in row:
            matrix[i, j] = int(value)
    try:
        numerators, denominator = matrix.solve(fmpz_mat([[int(value)] for value in rhs])).numer_denom()
    except ZeroDivisionError:
        raise Singular from None
    return [mpz(int(value)) for value in numerators.entries()], mpz(int(denominator))
