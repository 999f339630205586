"""Affine scaling on min c·x, Ax = b, x ≥ 0, from a positive point to an optimal pair or a ray."""

from collections.abc import Generator, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.base.runtime import progress
from exactlp.linalg.dense import dot, solve_near, transposed
from exactlp.linalg.rounding import round_down
from exactlp.methods.interior.faces import FaceWatch, onto_face
from exactlp.methods.interior.space import Space
from exactlp.methods.protocol import Iterate, Phase, Point, finish
from exactlp.methods.purification import purify_nonnegative

# The share of the way to the boundary. Up to 2/3, the iterates and the dual estimates converge even on a
# degenerate LP (Tsuchiya and Muramatsu); beyond it they need not.
HALF_STEP, LONG_STEP = mpq(1, 2), mpq(2, 3)
_SMALL_STEP = mpq(1, 10**5)
_RAY_GROWTH = 1 << 12


class Ending(NamedTuple):
    """A feasible x, with either duals y that are strictly complementary to it, or a ray."""

    x: Point
    steps: int
    y: Sequence[mpq] = ()
    ray: Point | None = None


def descend(
    space: Space, c: Point, x: Point, textbook: bool, phase: Phase = "iterate"
) -> Generator[Iterate, None, Ending]:
    """In the phase "start", the last coordinate is the objective, and the run ends as soon as it can be 0."""
    yield Iterate(phase, 0, x)
    columns = transposed(space.A, space.n)
    if space.is_level(c):
        return Ending(x, 0, solve_near(columns, c, [ZERO] * len(space.A)) or ())
    watch, far, k, settled = FaceWatch(x, 16), max(x) * _RAY_GROWTH, 0, not textbook
    while True:
        progress("affine scaling, steps", k)
        scaled, y = space.project(x, c)
        steepest = max(scaled)
        if steepest <= 0:
            return Ending(x, k, ray=tuple(-value * rate for value, rate in zip(x, scaled, strict=True)))
        if phase == "start" and all(rate < scaled[-1] for rate in scaled[:-1]):
            landed = tuple(value * (1 - rate / steepest) for value, rate in zip(x, scaled, strict=True))
            return Ending(landed, k + 1, [ZERO] * len(y))
        length = (HALF_STEP if textbook else LONG_STEP) / steepest
        earlier, k = x, k + 1
        x = space.round([value * (1 - length * rate) for value, rate in zip(x, scaled, strict=True)])
        yield Iterate(phase, k, x)
        # The textbook stops on a small step. That proves nothing, so it only starts the attempts to finish.
        arrived = (
            not settled and sum([(a - b) ** 2 for a, b in zip(x, earlier, strict=True)]) < _SMALL_STEP**2
        )
        settled = settled or arrived
        support = watch.support(x) if settled else None
        if support is not None and (point := onto_face(space.A, space.b, x, support)) is not None:
            duals = _complementary_duals(columns, c, y, support, phase)
            if duals is not None:
                return Ending(point, k, duals)
        if max(x) > far:
            # Once the objective is below every vertex's, purification can only end in a ray.
            far, ray = max(x) * _RAY_GROWTH, finish(purify_nonnegative(space.A, c, x)).ray
            if ray is not None:
                return Ending(x, k, ray=ray)


def _complementary_duals(
    columns: list[Point], c: Point, estimate: list[mpq], support: list[int], phase: Phase
) -> list[mpq] | None:
    near = [round_down(value, 64) for value in estimate]
    y = solve_near([columns[j] for j in support], [c[j] for j in support], near)
    if y is None:
        return None
    slacks = [c[j] - dot(columns[j], y) for j in sorted(set(range(len(c))) - set(support))]
    # A start must prove that each zero coordinate is zero everywhere, so there the slacks must be positive.
    return y if all(slack > 0 if phase == "start" else slack >= 0 for slack in slacks) else None
