"""Guess the face that the iterates approach, and move onto it: purification's first move, made at once."""

from collections.abc import Sequence

from gmpy2 import mpq

from exactlp.linalg.dense import Rows, solve_near
from exactlp.linalg.rounding import round_down
from exactlp.methods.protocol import Point


class FaceWatch:
    """Near the optimum, the coordinates that vanish all fall at one rate, and the others settle."""

    def __init__(self, start: Sequence[mpq], fall: int) -> None:
        self._earlier, self._fall = start, fall

    def support(self, x: Sequence[mpq]) -> list[int] | None:
        """The coordinates that seem to stay, largest first, each time that one has shrunk `fall` times."""
        ratios = [value / earlier for value, earlier in zip(x, self._earlier, strict=True)]
        least = min(ratios)
        if least * self._fall > 1:
            return None
        self._earlier = x
        return sorted(
            (j for j, ratio in enumerate(ratios) if ratio * ratio > least), key=x.__getitem__, reverse=True
        )


def onto_face(A: Rows, b: Sequence[mpq], x: Sequence[mpq], support: Sequence[int]) -> Point | None:
    """A point of Ax = b near x that is positive exactly on `support`, if this finds one."""
    point = solve_near(A, b, [round_down(value, 64) for value in x], support)
    return tuple(point) if point is not None and all(point[j] > 0 for j in support) else None
