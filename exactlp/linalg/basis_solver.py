"""Solve a basis exactly: a sparse square rational system, or its transpose.

A basis is mostly triangular. A singleton row (one with a single entry) fixes its unknown at once, so such
rows are solved first. The unknown of a singleton column appears in no other equation, so such columns are
solved last. In the transpose the two change places. What remains falls into independent blocks, for
`block.Block`.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from gmpy2 import mpq, mpz

from exactlp.base.rationals import ZERO
from exactlp.base.runtime import is_watched, watched
from exactlp.linalg.block import ELIMINATE_UP_TO, Block, Singular
from exactlp.linalg.lu import Sparse
from exactlp.lp.vector import Vector, affordable_lcm

_NO_HINT = mpz(1)
# A pivot that needs no elimination. For a singleton row, it is the row, the pivot's column, the pivot, and
# the rest of that column. For a singleton column, rows and columns change places.
_Singleton = tuple[int, int, mpq, Sparse]
_Crossings = dict[int, list[int]]  # For each column, its rows. Those that have been taken out stay listed.


class BasisSolver:
    """A square matrix, split into singletons and blocks, that solves for any number of right sides.

    `rows[i][j]` is an entry, and the keys may be any integers. A block that the `earlier` solver has too
    keeps its factors. `in_series` says that many solves will follow, so that a slow import pays.

    Singular is raised wherever singularity is noticed. A block whose right side is zero is not examined.
    """

    def __init__(
        self, rows: Mapping[int, Sparse], earlier: "BasisSolver | None" = None, in_series: bool = False
    ):
        self.rows = rows
        self._last: dict[bool, tuple[Mapping[int, mpq], Vector]] = {}
        self._singletons: tuple[list[_Singleton], list[_Singleton]] = [], []
        if len(rows) <= ELIMINATE_UP_TO:
            self._blocks = [Block(rows)]
            return
        rest = {i: dict(row) for i, row in rows.items()}
        columns = _crossings(rest)
        self._singletons = _remove_singleton_rows(rest, columns), _remove_singleton_columns(rest, columns)
        known = {next(iter(block.rows)): block for block in earlier._blocks if block.rows} if earlier else {}
        self._blocks = []
        for indices in _components(rest, columns):
            own, block = {i: rest[i] for i in indices}, known.get(indices[0])
            self._blocks.append(block if block and block.rows == own else Block(own, in_series))

    def solve(self, rhs: Mapping[int, mpq], hint: mpz = _NO_HINT, transposed: bool = False) -> Vector:
        """Return x with Σⱼ rows[i][j]·x[j] = rhs[i], or if `transposed`, y with Σᵢ rows[i][j]·y[i] = rhs[j].

        `hint` is a likely denominator, such as that of x when solving for y. It affects only the speed.
        """
        rhs, last = {k: value for k, value in rhs.items() if value}, self._last.get(transposed)
        if last is None or last[0] != rhs:
            self._last[transposed] = last = rhs, self._solve(dict(rhs), hint, transposed)
        return last[1]

    def _solve(self, rhs: Sparse, hint: mpz, transposed: bool) -> Vector:
        """Substitute forward, solve the blocks, and substitute back. `rhs` is overwritten."""
        first, last = reversed(self._singletons) if transposed else self._singletons
        start = {}
        for equation, unknown, pivot, rest in watched(first) if is_watched() else first:
            if value := rhs.get(equation):
                start[unknown] = value = value / pivot
                for k, entry in rest.items():
                    rhs[k] = rhs.get(k, ZERO) - entry * value
        parts = [
            block.solve(rhs, hint, transposed)
            for block in self._blocks
            if any(map(rhs.get, block.columns if transposed else block.rows))
        ]
        denominator = affordable_lcm({part.denominator for part in parts})
        x: Sparse = {}
        for part in (Vector(start), *parts):
            factor = mpq(denominator, part.denominator)
            x |= part.entries if factor == 1 else {j: value * factor for j, value in part.entries.items()}
        scale = mpq(denominator)
        for unknown, equation, pivot, rest in watched(last[::-1]) if is_watched() else reversed(last):
            value = rhs[equation] * scale if equation in rhs else ZERO
            for k, entry in rest.items():
                if k in x:
                    value -= entry * x[k]
            if value:
                x[unknown] = value / pivot
        return Vector(x, denominator)


def _crossings(rows: Mapping[int, Sparse]) -> _Crossings:
    columns = defaultdict(list)
    for i, row in rows.items():
        for j in row:
            columns[j].append(i)
    return columns


def _remove_singleton_rows(rows: dict[int, Sparse], columns: _Crossings) -> list[_Singleton]:
    """Take out singleton rows, with those that this creates, and return them in that order."""
    removed, ready = [], [i for i, row in rows.items() if len(row) <= 1]
    for i in ready:
        if not rows[i]:
            raise Singular
        j, pivot = rows.pop(i).popitem()
        rest: Sparse = {}
        for k in columns.pop(j):
            if k != i:
                rest[k] = (row := rows[k]).pop(j)
                if len(row) == 1:
                    ready.append(k)
        removed.append((i, j, pivot, rest))
    return removed


def _remove_singleton_columns(rows: dict[int, Sparse], columns: _Crossings) -> list[_Singleton]:
    """Take out singleton columns, with those that this creates, and return them in that order."""
    counts = {j: len(column) for j, column in columns.items()}
    removed, ready = [], [j for j, count in counts.items() if count == 1]
    for j in ready:
        for i in columns.pop(j):
            if i in rows:
                break
        else:
            raise Singular
        rest = rows.pop(i)
        removed.append((j, i, rest.pop(j), rest))
        for k in rest:
            counts[k] -= 1
            if counts[k] == 1:
                ready.append(k)
    return removed


def _components(rows: dict[int, Sparse], columns: _Crossings) -> Iterator[list[int]]:
    """Yield the rows of each connected component, by breadth-first search. This empties `columns`."""
    unseen = set(rows)
    for start in rows:
        if start in unseen:
            unseen.remove(start)
            block = [start]
            for i in block:
                for j in rows[i]:
                    if j in columns:
                        found = unseen.intersection(columns.pop(j))
                        unseen -= found
                        block += found
            yield block
