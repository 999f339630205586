"""Affine scaling, from the user's interior point or a computed one.

The method is from Dikin, "Iterative solution of problems of linear and quadratic programming". We follow the
post "Karmarkar's Algorithm: a geometric understanding of linear programming", which describes it under that
other name. `scaling` has the steps. `start` finds the first point, by the descent in `relaxed`, and
`two_phase` counts what the simplex method needs for that. See docs/reference/papers/affine.md.
"""

from collections.abc import Sequence

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ZERO
from exactlp.base.runtime import warn
from exactlp.linalg.dense import dot, transposed
from exactlp.linalg.sparse import sparse_rows
from exactlp.lp.model import Model, first_outside
from exactlp.methods import karmarkar
from exactlp.methods.affine.scaling import Stalled, descend
from exactlp.methods.affine.start import InteriorStart, start_for
from exactlp.methods.forms import StandardForm
from exactlp.methods.interior.space import Space
from exactlp.methods.names import coordinate_names
from exactlp.methods.protocol import Formulation, Iterate, Outcome, Point, Run, Settings
from exactlp.methods.purification import on_vertex, purify_nonnegative


def run(model: Model, settings: Settings) -> Run:
    """Solve the model by affine scaling. That has no proven end, so if it stalls, Karmarkar's takes over."""
    try:
        return (yield from _scale(model, settings))
    except Stalled as stalled:
        warn(f"{stalled}, so Karmarkar's method takes over")
    return (yield from karmarkar.run(model, Settings(traced=settings.traced)))


def _scale(model: Model, settings: Settings) -> Run:
    """Find a start, descend from it in the standard form, and purify the optimum to a vertex."""
    if settings.start is not None and (fault := first_outside(model, settings.start, strictly=True)):
        raise InputError(
            f"the starting point is not interior: {fault}. "
            "To search for an interior one from there, give it as --origin"
        )
    form = StandardForm(model)
    if settings.start is None:
        start = yield from start_for(form, settings)
    else:
        start = InteriorStart(form.from_model(settings.start), [ZERO] * len(form.b))
    if start.z is None:
        return Outcome(form.prove_infeasible(start.y), start.steps)
    # Coordinates that are 0 at every feasible point are left out, so that the rest have an interior.
    kept = [j for j, value in enumerate(start.z) if value]

    def widened(x: Sequence[mpq]) -> list[mpq]:
        values = dict(zip(kept, x, strict=True))
        return [values.get(j, ZERO) for j in range(len(form.c))]

    def narrowed(values: Point) -> Point:
        return tuple(values[j] for j in kept)

    A, c = tuple(map(narrowed, form.A)), narrowed(form.c)
    names, rows = coordinate_names(form), sparse_rows(A)
    yield Formulation(
        "affine",
        A=A,
        b=form.b,
        c=c,
        notes=settings.notes,
        to_model=lambda x: form.to_model(widened(x)),
        names=[names[j] for j in kept],
    )
    space = Space(rows, form.b, len(kept))
    first = narrowed(start.z)
    if first and not settings.start:  # the user's own start is kept as it is
        first = space.round(first)
    ending = yield from descend(space, c, first, settings)
    steps = start.steps + ending.steps
    if ending.ray is not None:
        return Outcome(form.prove_unbounded(widened(ending.x), widened(ending.ray)), steps)
    yield Iterate("purify", 0, ending.x)
    vertex = yield from purify_nonnegative(rows, c, ending.x)
    certificate = form.prove_optimal(widened(vertex.x), _for_all_columns(form, ending.y, start.y))
    return Outcome(on_vertex(certificate), steps)


def _for_all_columns(form: StandardForm, y: Sequence[mpq], zeros_proof: Sequence[mpq]) -> list[mpq]:
    """Extend optimal duals y of the kept columns to duals that are feasible for all columns.

    `zeros_proof` is the start's proof that the left-out columns are 0. Adding a multiple of it raises just
    their reduced costs, and leaves b·y as it is.
    """
    needs = [
        (cost - dot(column, y)) / weight
        for column, cost in zip(transposed(form.A, len(form.c)), form.c, strict=True)
        if (weight := dot(column, zeros_proof))
    ]
    times = max([*needs, ZERO])
    return [value + times * extra for value, extra in zip(y, zeros_proof, strict=True)]
