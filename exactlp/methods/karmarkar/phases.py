"""Phases II and III, on an integer problem in Karmarkar's form."""

from collections.abc import Callable, Generator, Sequence

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import progress
from exactlp.linalg.dense import dot
from exactlp.linalg.rounding import shifted
from exactlp.methods import sizes
from exactlp.methods.interior.faces import FaceWatch, onto_face
from exactlp.methods.interior.space import Space
from exactlp.methods.karmarkar.step import projective_step
from exactlp.methods.protocol import Formulation, Iterate, Matrix, Point
from exactlp.methods.purification import purify_nonnegative


def describe(
    A: Matrix, c: Point, textbook: bool, to_model: Callable[[Sequence[mpq]], Point | None] | None = None
) -> Formulation:
    """A must have full row rank. The textbook's L is Avila's own where it is affordable, else his L̃."""
    estimate = sizes.avila_estimate(A, c)
    L = (sizes.avila_exact(A, c) or estimate) if textbook else min(sizes.avila_by_hadamard(A, c), estimate)
    return Formulation(
        "karmarkar", L, 10 * len(c) * L, A, c=c, notes={"textbook": textbook}, to_model=to_model
    )


def descend(formulation: Formulation, textbook: bool) -> Generator[Iterate, None, tuple[Point, int]]:
    """Phase II. Returns a point with c·x < 2^-L, and the number of steps."""
    A, c = formulation.A or (), formulation.c or ()
    n, goal = len(c), shifted(ONE, -(formulation.L or 0))
    space, x, k = Space(A, [ZERO] * len(A), n), (ONE / n,) * n, 0
    if dot(c, x) < 0:
        raise InputError("the optimum is below 0, and Karmarkar's form needs it to be 0")
    watch = FaceWatch(x, 1 << 14)  # one long step alone can shrink any coordinate 64 times
    while True:
        progress("Karmarkar, steps", k, formulation.iteration_bound)
        yield Iterate("iterate", k, x)
        if dot(c, x) < goal:
            return x, k
        if not textbook and (support := watch.support(x)):
            point = onto_face([*A, c, [ONE] * n], [*[ZERO] * len(A), ZERO, ONE], x, support)
            if point is not None:
                yield Iterate("purify", 0, point)
                return point, k
        x, k = projective_step(space, c, x, textbook), k + 1


def to_vertex(A: Matrix, c: Point, x: Point) -> Generator[Iterate, None, Point]:
    """Phase III. The simplex holds no ray, so it always ends on a vertex."""
    purified = yield from purify_nonnegative([*A, [ONE] * len(c)], c, x)
    return purified.x
