"""Faces of Ax = b, x ≥ 0: their dimension, and when and where an interior method may jump onto one.

A method looks for its limit face each time that some coordinate has shrunk by a fixed factor. It guesses that
the coordinates which fell most are 0 there, keeps the nonbasic ones among the rest, and solves for the basic
ones. The earliest traces of version 1 have another schedule and guess, which are replayed too.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import pairwise
from operator import sub

from gmpy2 import mpq

from exactlp.base.rationals import ONE, magnitude
from exactlp.linalg.lu import Sparse
from exactlp.linalg.rounding import round_down
from exactlp.linalg.sparse import Equations
from exactlp.methods.protocol import Point
from exactlp.theory.projection import STEP_ERROR, ratios

Support = frozenset[int]
_LEVELS_PER_BIT = 16


def support_of(x: Sequence[mpq]) -> Support:
    return frozenset(j for j, value in enumerate(x) if value)


def freedom(rows: Sequence[Sparse], columns: Collection[int]) -> int:
    """Return the dimension of the directions that keep every row's value, and move only these columns."""
    return len(columns) - len(Equations(rows, columns).basic)


def guessed_faces(
    points: Sequence[Point], firsts: Iterable[int], bits: int, version: int, blur: int = 0
) -> Iterator[Support]:
    """Yield each support that the method may guess at the last of its positive iterates, `points`.

    It watches from one of the iterates numbered `firsts` on, and guesses once a coordinate has shrunk
    2^`bits` times. If it sees the points at another scale, its measure of a fall may be `blur` levels off.
    """
    levels = [[magnitude(round_down(value, 8) ** _LEVELS_PER_BIT) for value in x] for x in points]
    if max(max(map(sub, earlier, levels[-1])) for earlier in levels) < _LEVELS_PER_BIT * (bits - 1):
        return  # Nothing has fallen nearly enough, which spares a long stalled run the search below.
    for first in firsts:
        yield from _by_widest_gap(levels, first, _LEVELS_PER_BIT * bits, blur)
        if version == 1:
            yield from _by_square_root(points, first, bits)


def _by_widest_gap(levels: Sequence[list[int]], first: int, least_fall: int, blur: int) -> Iterator[Support]:
    """Split the coordinates at the widest gap between their falls over the last third of the guesses."""
    guesses, latest, is_certain = [0], {0}, True  # `latest` has each iterate that may be the last guess
    for k in range(first, len(levels)):
        falls = {j: max(map(sub, levels[j], levels[k])) for j in latest}
        latest = {j for j, fall in falls.items() if fall < least_fall + blur}
        if max(falls.values()) >= least_fall - blur:
            guesses.append(k)
            latest.add(k)
        is_certain = is_certain and len(latest) == 1
    *earlier, last = guesses
    if not earlier or last != len(levels) - 1:
        return
    for since in [earlier[-1 - len(earlier) // 3]] if is_certain else earlier:
        fallen = [max(0, fall) for fall in map(sub, levels[since], levels[last])]
        gaps = [(high - low, low) for low, high in pairwise(sorted({0, *fallen}))]
        for gap, most in gaps:
            if gap + 4 * blur >= max(gaps)[0] and 8 * (gap + 3 * blur) >= max(fallen):
                yield frozenset(j for j, fall in enumerate(fallen) if fall <= most)


def _by_square_root(points: Sequence[Point], first: int, bits: int) -> Iterator[Support]:
    """Keep the coordinates that have shrunk by less than the root of the most, since the last guess."""
    earlier = points[0]
    for k in range(first, len(points)):
        shares = [new / old for old, new in zip(earlier, points[k], strict=True)]
        if (least := min(shares)) * 2**bits <= 1:
            earlier = points[k]
            if k == len(points) - 1:
                yield frozenset(j for j, share in enumerate(shares) if share * share > least)


def is_near(rows: Sequence[Sparse], x: Point, landing: Point, rescaled: bool) -> bool:
    """Return whether `landing` differs from x only in its zeros and in independent columns of the rows.

    If it is `rescaled`, the other coordinates may all be multiplied by one factor.
    """
    support, shares = support_of(landing), ratios(x, landing)
    rank = len(support) - freedom(rows, support)
    for scale in [ONE, *(shares[j] for j in support if rescaled)]:
        moved = {j for j in support if abs(shares[j] - scale) > STEP_ERROR * scale}
        if len(moved) <= rank and not freedom(rows, moved):
            return True
    return False
