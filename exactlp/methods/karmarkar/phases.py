"""Phases II and III, on an integer problem in Karmarkar's form."""

from collections.abc import Callable, Generator, Sequence
from math import ceil

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO, to_fraction
from exactlp.base.runtime import progress
from exactlp.linalg.dense import dot
from exactlp.linalg.rounding import round_down, shifted
from exactlp.linalg.sparse import sparse_rows
from exactlp.methods import sizes
from exactlp.methods.interior.faces import FaceWatch
from exactlp.methods.interior.space import Space
from exactlp.methods.karmarkar.step import normalised, projective_step
from exactlp.methods.protocol import Formulation, Iterate, Matrix, Point, Settings, finish
from exactlp.methods.purification import purify_nonnegative


class NonzeroOptimum(InputError):
    """The run has shown, after so many `steps`, that the optimum is not 0."""

    steps = 0


def describe(
    A: Matrix,
    c: Point,
    settings: Settings,
    to_model: Callable[[Sequence[mpq]], Point | None] | None = None,
    names: Sequence[str] = (),
) -> Formulation:
    """Return the formulation of a run on A and c, with its size L and its bound on the steps.

    A must have full row rank. The textbook's L is Avila's own where that is affordable, and otherwise his
    estimate L̃. The bound is 10nL steps (his Theorem 1), or ⌈4/α⌉·nL if the user's α is so short as to need
    it.
    """
    estimate = sizes.avila_estimate(A, c)
    if settings.textbook:
        L = sizes.avila_exact(A, c) or estimate
    else:
        L = min(sizes.avila_by_hadamard(A, c), estimate)
    per_bit = 10 if settings.alpha is None else max(10, ceil(to_fraction(4 / settings.alpha)))
    return Formulation(
        "karmarkar", L, per_bit * len(c) * L, A, c=c, notes=settings.notes, to_model=to_model, names=names
    )


def descend(
    formulation: Formulation, settings: Settings, to_the_end: bool
) -> Generator[Iterate, None, tuple[Point, int]]:
    """Run Phase II: step from the centre until c·x < 2^-L, and return that point and the number of steps.

    By default the run also watches for the optimal face, and ends as soon as that has a point with c·x = 0.

    With `settings.epsilon` it stops at c·x ≤ ε instead, as in Mora, "¿Qué es el método de Karmarkar?". That
    proves nothing. So with `to_the_end` it stops there only if purification reaches c·x = 0, and otherwise
    goes on with a smaller ε.

    NonzeroOptimum is raised if c·x turns negative, or if no step lowers the potential enough.
    """
    rows, c, epsilon = sparse_rows(formulation.A or ()), formulation.c or (), settings.epsilon
    n, goal = len(c), shifted(ONE, -(formulation.L or 0))
    # A step does not depend on the scale of x, so the short multiple that rounding gives is carried along.
    space, multiple, k = Space(rows, [ZERO] * len(rows), n), (ONE,) * n, 0
    # One long step alone can shrink any coordinate 64 times.
    watch = FaceWatch([*rows, *sparse_rows([c])], [ZERO] * (len(rows) + 1), multiple, 1 << 14)
    while True:
        progress("Karmarkar, steps", k, formulation.iteration_bound)
        total = sum(multiple, ZERO)
        objective = dot(c, multiple) / total
        if objective < 0:
            raise _not_zero("below", k)
        if settings.traced:
            yield Iterate("iterate", k, normalised(multiple))
        if objective < goal and (epsilon is None or to_the_end):
            return normalised(multiple), k
        if epsilon is not None and objective <= epsilon:
            if not to_the_end or dot(c, finish(to_vertex(formulation.A or (), c, multiple))) <= 0:
                return normalised(multiple), k
            epsilon = objective * min(objective, mpq(1, 2))
        if not settings.textbook and epsilon is None:
            scale = round_down(n / total, 32)
            if (point := watch.landing([scale * value for value in multiple])) and any(point):
                yield Iterate("purify", 0, point := normalised(point))
                return point, k
        if (following := projective_step(space, c, multiple, settings.textbook, settings.alpha)) is None:
            raise _not_zero("above", k)
        multiple, k = following, k + 1


def _not_zero(side: str, steps: int) -> NonzeroOptimum:
    error = NonzeroOptimum(f"the optimum is {side} 0, and Karmarkar's form needs it to be 0")
    error.steps = steps
    return error


def to_vertex(A: Matrix, c: Point, x: Point, favoured: int | None = None) -> Generator[Iterate, None, Point]:
    """Run Phase III: purify x to a vertex that is no worse. The simplex is bounded, so no ray can turn up.

    Where the objective is level, a move goes the way that does not lower the coordinate `favoured`.
    """
    purified = yield from purify_nonnegative(sparse_rows([*A, [ONE] * len(c)]), c, x, favoured)
    return purified.x
