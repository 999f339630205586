"""Guess the face that the iterates approach, and move onto it: purification's first move, made at once."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from operator import sub

from gmpy2 import mpq

from exactlp.base.rationals import ZERO, magnitude
from exactlp.linalg.lu import Sparse
from exactlp.linalg.rounding import ceil_log2, round_down
from exactlp.linalg.sparse import Equations
from exactlp.methods.protocol import Point

_NEAR_BITS = 128
_FINENESS = 16


def _levels(x: Sequence[mpq]) -> list[int]:
    """About _FINENESS·log₂ of each coordinate."""
    return [magnitude(round_down(value, 8) ** _FINENESS) for value in x]


def _nearly_holds(x: Sequence[mpq], row: Sparse, side: mpq) -> bool:
    """A cheap test, which spares the exact solve most wrong guesses."""
    terms = [-side, *(a * x[j] for j, a in row.items())]
    return 2 * abs(sum(terms, ZERO)) <= max(map(abs, terms))


class FaceWatch:
    """Near the optimum, the coordinates that vanish all fall at one rate, and the others settle."""

    def __init__(self, rows: Sequence[Sparse], b: Sequence[mpq], start: Sequence[mpq], fall: int) -> None:
        self._rows, self._b, self._fall = rows, b, _FINENESS * ceil_log2(fall)
        self._history = [_levels(start)]
        self.support: frozenset[int] = frozenset()
        self.face = Equations((), ())

    def landing(self, x: Sequence[mpq]) -> Point | None:
        """A point of Ax = b near x that is positive exactly on `support`, if this finds one.

        It looks each time that some coordinate has shrunk `fall` times.
        """
        support = self._staying(_levels(x))
        if support is None:
            return None
        near = [round_down(value, _NEAR_BITS) if j in support else ZERO for j, value in enumerate(x)]
        if not all(map(partial(_nearly_holds, near), self._rows, self._b)):
            return None
        if support != self.support or not self.face.rows:
            self.support, self.face = support, Equations(self._rows, support)
        point = self.face.solve_near(self._b, near)
        return tuple(point) if point is not None and all(point[j] > 0 for j in support) else None

    def _staying(self, levels: list[int]) -> frozenset[int] | None:
        """The coordinates above the widest gap between the falls, if that is clear.

        Long steps make each fall uneven, so it is measured over the last third of the run.
        """
        if max(map(sub, self._history[-1], levels)) < self._fall:
            return None
        earlier = self._history[-1 - len(self._history) // 3]
        self._history.append(levels)
        falls = [max(0, fall) for fall in map(sub, earlier, levels)]
        gap, most = max(((high - low, low) for low, high in pairwise(sorted({0, *falls}))), default=(0, 0))
        return frozenset(j for j, fall in enumerate(falls) if fall <= most) if 8 * gap >= max(falls) else None

    def duals(self, c: Sequence[mpq], estimate: Sequence[mpq]) -> tuple[list[mpq], list[mpq]] | None:
        """Duals near the estimate that are complementary to the last landing, and the other reduced costs."""
        y = self.face.duals_near(c, [round_down(value, _NEAR_BITS) for value in estimate])
        reduced = self.face.reduced_costs(c, y)
        if any(reduced[j] for j in self.support):
            return None
        return y, [value for j, value in enumerate(reduced) if j not in self.support]
