"""Weighted least squares, approximately, by a sparse LDLᵀ in fixed-point integers.

To make ‖D(c − Aᵀy)‖ least, factor [[0, AD], [DAᵀ, −I]] in minimum-degree order. Short columns go first,
which forms the normal equations, and dense columns and rows stay at the border, where they fill nothing.
"""

from collections.abc import Callable, Sequence
from heapq import heapify, heappop, heappush
from operator import itemgetter, mul
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactlp.base.rationals import ZERO, integer_scale, magnitude
from exactlp.base.runtime import checkpoint
from exactlp.linalg.lu import Sparse
from exactlp.linalg.rounding import fixed_point, shifted

Getter = Callable[[list[mpz]], tuple[mpz, ...]]
_NOTHING = mpz(0)


class _Node(NamedTuple):
    """A column of the factor. Its entries have the places from `first` on, in the nodes `below` it."""

    number: int
    first: int
    below: list[int]
    left: Getter  # its own row's entries, to the left of the diagonal
    left_nodes: Getter
    products: list[tuple[int, Getter, Getter]]  # an entry's place, and the factors of what is taken from it


def _getter(places: Sequence[int]) -> Getter:
    """The last cell of every list is 0, and pads a getter so that it returns a tuple."""
    return itemgetter(*places, *[-1] * (2 - len(places)))


class LeastSquares:
    """Node i < m is row i, and node m + j is column j. The order is found once, and serves every D."""

    def __init__(self, rows: Sequence[Sparse], n: int) -> None:
        self._m = m = len(rows)
        self._scales = [integer_scale(list(row.values())) for row in rows]
        neighbours = [{m + j for j in row} for row in rows] + [set[int]() for _ in range(n)]
        for i, row in enumerate(rows):
            for j in row:
                neighbours[m + j].add(i)
        places: list[dict[int, int]] = [{} for _ in neighbours]  # of each node's row, by earlier node
        self._nodes, self._size = list[_Node](), 0
        for k, below in _minimum_degree(neighbours, m):
            checkpoint()
            own, products = places[k], []
            for place, i in enumerate(below, self._size):
                other = places[i]
                if shared := own.keys() & other.keys():
                    factors = _getter([other[e] for e in shared]), _getter([own[e] for e in shared])
                    products.append((place, *factors))
                other[k] = place
            left = _getter(list(own.values())), _getter(list(own))
            self._nodes.append(_Node(k, self._size, below, *left, products))
            self._size += len(below)
        self._entries = [
            [
                (j, (a * scale).numerator, places[i].get(m + j, places[m + j].get(i, 0)))
                for j, a in row.items()
            ]
            for i, (row, scale) in enumerate(zip(rows, self._scales, strict=True))
        ]

    def duals(self, x: Sequence[mpq], c: Sequence[mpq], bits: int) -> list[mpq]:
        """For D = diag(x). The error goes to 0 as `bits` grows."""
        sizes = list(map(magnitude, x))
        mantissas = [fixed_point(value, bits - size) for value, size in zip(x, sizes, strict=True)]
        matrix, row_sizes = [_NOTHING] * (self._size + 1), []
        for entries in self._entries:
            row_sizes.append(largest := max(a.bit_length() + sizes[j] for j, a, _ in entries))
            for j, a, place in entries:
                matrix[place] = (a * mantissas[j]) >> (largest - sizes[j])
        costs = [cost * value for cost, value in zip(c, x, strict=True)]
        unit = max(map(magnitude, filter(None, costs)), default=0)
        rhs = [*[_NOTHING] * self._m, *(fixed_point(cost, bits - unit) for cost in costs), _NOTHING]
        solved = self._solve(*self._factor(matrix, bits), rhs, bits)
        return [
            shifted(value * scale, unit - size - bits) if value else ZERO
            for value, scale, size in zip(solved, self._scales, row_sizes, strict=False)
        ]

    def _factor(self, scaled: list[mpz], bits: int) -> tuple[list[mpz], list[mpz]]:
        """L and the diagonal. `scaled` holds the matrix, and becomes L times the diagonal."""
        lower, pivots = [_NOTHING] * len(scaled), [_NOTHING] * len(self._nodes)
        one, least = mpz(1) << bits, mpz(1) << bits // 2
        for k, first, below, left, _, products in self._nodes:
            if len(products) > 16:
                checkpoint()
            taken = sum(map(mul, left(scaled), left(lower)), _NOTHING) >> bits
            # A row that comes before its columns has the pivot 0, so no pivot is let near that.
            pivots[k] = pivot = max(least, -taken) if k < self._m else min(-least, -one - taken)
            for place, ours, theirs in products:
                scaled[place] -= sum(map(mul, ours(scaled), theirs(lower)), _NOTHING) >> bits
            end = first + len(below)
            lower[first:end] = [(value << bits) // pivot for value in scaled[first:end]]
        return lower, pivots

    def _solve(self, lower: list[mpz], pivots: list[mpz], z: list[mpz], bits: int) -> list[mpz]:
        for node in self._nodes:
            z[node.number] -= sum(map(mul, node.left(lower), node.left_nodes(z)), _NOTHING) >> bits
        for k, first, below, *_ in reversed(self._nodes):
            later = sum(map(mul, lower[first : first + len(below)], map(z.__getitem__, below)), _NOTHING)
            z[k] = (z[k] << bits) // pivots[k] - (later >> bits)
        return z


def _minimum_degree(neighbours: list[set[int]], m: int) -> list[tuple[int, list[int]]]:
    """Each node in its turn, with the neighbours that it then has. Among equals a column goes first."""
    heap = [(len(others), k < m, k) for k, others in enumerate(neighbours)]
    heapify(heap)
    order, done = [], set()
    while heap:
        degree, _, k = heappop(heap)
        if k in done or degree != len(neighbours[k]):
            continue
        checkpoint()
        done.add(k)
        order.append((k, sorted(neighbours[k])))
        for other in neighbours[k]:
            theirs = neighbours[other]
            theirs |= neighbours[k]
            theirs -= {k, other}
            heappush(heap, (len(theirs), other < m, other))
    return order
