"""Guess the optimal face from the iterates of an interior method, and jump onto it.

Near the optimum, the coordinates that vanish all fall at about one rate, while the others settle. So the
rates tell the support of the limit long before c·x is provably small enough. A guess is only ever accepted
after an exact solve.
"""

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

_NEAR_BITS = 128  # the least precision of a guess
_FINENESS = 16


def _levels(x: Sequence[mpq]) -> list[int]:
    """Return about `_FINENESS`·log₂ of each coordinate, as integers."""
    return [magnitude(round_down(value, 8) ** _FINENESS) for value in x]


def _nearly_holds(x: Sequence[mpq], row: Sparse, side: mpq) -> bool:
    """Return whether a row's error is at most half its largest term, which cheaply rules out most guesses."""
    terms = [-side, *(a * x[j] for j, a in row.items())]
    return 2 * abs(sum(terms, ZERO)) <= max(map(abs, terms))


class FaceWatch:
    """An observer of positive iterates, from `start` on, that looks for their limit face of Ax = b, x ≥ 0.

    It tries a guess each time that some coordinate has shrunk `fall` times. `support` has the coordinates
    that the last guess keeps positive, and `face` is Ax = b factored on those.
    """

    def __init__(self, rows: Sequence[Sparse], b: Sequence[mpq], start: Sequence[mpq], fall: int) -> None:
        self._rows, self._b, self._fall = rows, b, _FINENESS * ceil_log2(fall)
        self._history = [_levels(start)]
        self._bits = _NEAR_BITS
        self.support: frozenset[int] = frozenset()
        self.face = Equations((), ())

    def landing(self, x: Sequence[mpq]) -> Point | None:
        """Take the next iterate x, and return a nearby point of the guessed face, or None.

        The point meets Ax = b exactly, is positive on `support`, and is 0 elsewhere.
        """
        support = self._staying(levels := _levels(x))
        if support is None:
            return None
        # An ill-conditioned face magnifies errors without limit. With this many bits, rounding errs less than
        # dropping the vanishing coordinates does, so a right guess succeeds once those are small enough.
        self._bits = _NEAR_BITS + (max(levels) - min(levels)) // _FINENESS
        near = [round_down(value, self._bits) if j in support else ZERO for j, value in enumerate(x)]
        if not all(map(partial(_nearly_holds, near), self._rows, self._b)):
            return None
        if support != self.support or not self.face.rows:
            self.support, self.face = support, Equations(self._rows, support)
        point = self.face.solve_near(self._b, near)
        return tuple(point) if point is not None and all(point[j] > 0 for j in support) else None

    def _staying(self, levels: list[int]) -> frozenset[int] | None:
        """Return the coordinates that seem to stay positive, or None if it is too early to say.

        The coordinates are sorted by how far they have fallen, and split at the widest gap, if that is wide.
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
        """Return duals near `estimate` that are complementary to the last landing, or else None.

        With them come the reduced costs outside `support`. If none is negative, the landing is optimal.
        """
        y = self.face.duals_near(c, [round_down(value, self._bits) for value in estimate])
        reduced = self.face.reduced_costs(c, y)
        if any(reduced[j] for j in self.support):
            return None
        return y, [value for j, value in enumerate(reduced) if j not in self.support]
