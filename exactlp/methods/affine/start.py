"""Find a point in the relative interior of a standard form, with one extra variable: the height.

The idea is from Buitrago and Ramírez, "Determinación de un punto de inicio en algoritmos de punto interior en
la solución de problemas de programación lineal". Each row is relaxed in proportion to the height, so any
point is feasible if it is high enough, and the task is to come down to the height 0. If the least height is
positive, its duals are a Farkas vector. See docs/reference/papers/affine.md.
"""

from collections.abc import Callable, Generator, Sequence
from math import ceil
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.linalg.dense import dot, solve_near, transposed
from exactlp.linalg.sparse import sparse_rows
from exactlp.methods.affine.relaxed import RelaxedSystem
from exactlp.methods.affine.scaling import descend
from exactlp.methods.forms import StandardForm
from exactlp.methods.interior.space import Space
from exactlp.methods.names import coordinate_names
from exactlp.methods.protocol import Formulation, Iterate, Point, Settings

# In cells of A. The paper's start eliminates densely, and on real models lies close to the boundary.
_PAPERS_START_UP_TO = 400


class InteriorStart(NamedTuple):
    """A starting point z of the standard form, or None, together with multipliers y that have Aᵀy ≤ 0.

    If `z` is None, then b·y > 0, which is Farkas's proof that there is no point. Otherwise b·y = 0, and
    Aᵀy < 0 wherever z is 0, which proves that this coordinate is 0 at every feasible point.
    """

    z: Point | None
    y: Sequence[mpq]
    steps: int = 0


def find_start(
    relaxation: RelaxedSystem, settings: Settings
) -> Generator[Formulation | Iterate, None, InteriorStart]:
    """Follow the paper's descent. If that does not end inside, minimise the height by affine scaling."""
    form, n = relaxation.form, len(relaxation.form.c)
    height_column = [-dot((row[j] for j in relaxation.bounded), relaxation.p) for row in form.A]
    yield (heights := _least_height(form, height_column, relaxation.to_model, settings))
    if not relaxation.consistent:
        contradiction = [*transposed(form.A, n), form.b]
        return InteriorStart(None, solve_near(contradiction, [*[ZERO] * n, ONE], [ZERO] * len(form.b)) or ())
    for k, place in enumerate(relaxation.walk):
        yield Iterate("start", k, relaxation.lifted(*place))
    *z, height = relaxation.lifted(*relaxation.walk[-1])
    if not height and all(z):
        return InteriorStart(tuple(z), [ZERO] * len(form.b))
    return (yield from _lower(heights, relaxation.inside(), settings))


def papers_system(form: StandardForm, settings: Settings) -> RelaxedSystem | None:
    """Return the paper's system if the form is small or an option asks for the paper, and otherwise None."""
    is_asked_for = settings.textbook or settings.origin is not None or settings.theta is not None
    if is_asked_for or len(form.b) * len(form.c) <= _PAPERS_START_UP_TO:
        return RelaxedSystem(form, settings.origin, settings.theta)
    return None


def start_for(
    form: StandardForm, settings: Settings
) -> Generator[Formulation | Iterate, None, InteriorStart]:
    """Find a start by the paper's method, where `papers_system` chooses that.

    Otherwise begin with every coordinate at max|b| + 1, and let the height's column take up what that leaves
    of b.
    """
    if relaxation := papers_system(form, settings):
        return (yield from find_start(relaxation, settings))
    far = mpq(ceil(max(map(abs, form.b))) + 1)
    rows = sparse_rows(form.A)
    rests = [side / far - sum(row.values(), ZERO) for row, side in zip(rows, form.b, strict=True)]
    yield (heights := _least_height(form, rests, form.to_model, settings))
    return (yield from _lower(heights, (far,) * (len(form.c) + 1), settings))


def _least_height(
    form: StandardForm, column: Sequence[mpq], to_model: Callable[[Sequence[mpq]], Point], settings: Settings
) -> Formulation:
    """Return the problem of minimising the height h over Az + column·h = b, z ≥ 0, h ≥ 0."""
    A = tuple((*row, entry) for row, entry in zip(form.A, column, strict=True))
    c, notes = (*[ZERO] * len(form.c), ONE), {"problem": "least height", **settings.notes}
    names = [*coordinate_names(form), "height"]
    return Formulation("affine", A=A, b=form.b, c=c, notes=notes, to_model=to_model, names=names)


def _lower(heights: Formulation, above: Point, settings: Settings) -> Generator[Iterate, None, InteriorStart]:
    """Minimise the height by affine scaling, from the positive point `above`."""
    space = Space(sparse_rows(heights.A or ()), heights.b or (), len(above))
    ending = yield from descend(space, heights.c or (), above, settings, "start")
    z = ending.x[:-1]
    return InteriorStart(None if ending.x[-1] else z, ending.y, ending.steps)
