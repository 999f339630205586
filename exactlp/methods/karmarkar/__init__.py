"""Karmarkar's projective method, in the three phases of Avila, "Método de Karmarkar".

The method is from Karmarkar, "A new polynomial-time algorithm for linear programming". It needs Karmarkar's
form: min c·x with Ax = 0, Σx = 1, x ≥ 0, where the centre is feasible and the optimum is 0.

1. Phase I (`embedding`) puts the model and its dual together into that form, in our way or in Avila's.
   A model that is in the form already (`given`) needs none.
2. Phase II (`phases.descend` and `step`) takes projective steps from the centre until c·x < 2^-L.
3. Phase III (`phases.to_vertex`) purifies that point to a vertex. A vertex with c·x < 2^-L has c·x = 0.

See docs/reference/papers/karmarkar.md.
"""

from collections.abc import Generator
from dataclasses import replace

from exactlp.base.rationals import ZERO
from exactlp.base.runtime import warn
from exactlp.linalg.dense import dot
from exactlp.lp.certificate import point_in
from exactlp.lp.model import Model
from exactlp.methods.forms import CanonicalForm
from exactlp.methods.karmarkar.embedding import AvilaEmbedding, Embedding
from exactlp.methods.karmarkar.given import GivenForm
from exactlp.methods.karmarkar.phases import NonzeroOptimum, descend, describe, to_vertex
from exactlp.methods.protocol import Formulation, Iterate, Outcome, Point, Run, Settings, finish
from exactlp.methods.purification import on_vertex
from exactlp.methods.reach import warn_if_stop_is_far

Form = Embedding | AvilaEmbedding | GivenForm


def form_of(model: Model, name: str | None, balanced: bool = False) -> Form:
    """Run Phase I: return the form of this name, which is "avila", "given", or None for our own.

    Only our own can be `balanced`.
    """
    if name == "given":
        return GivenForm(model)
    canonical = CanonicalForm(model)
    if name is None:
        return Embedding(canonical, canonical.c, balanced)
    if (embedding := AvilaEmbedding(canonical)).lacks_gap_row:
        warn(
            "Avila's form needs independent rows, and with b and c all 0 its last row is 0, so it is left out"
        )
    return embedding


def run(model: Model, settings: Settings) -> Run:
    """Solve the model by all three phases."""
    form = form_of(model, settings.form, balanced=not settings.textbook)
    try:
        vertex, steps = yield from _optimum(form, settings)
    except NonzeroOptimum as stop:
        if isinstance(form, GivenForm):
            raise form.nonzero_optimum(_dual_optimum(form)[-1]) from None
        if isinstance(form, Embedding):
            raise
        reason = (
            "its least λ is above 0, which means that the model is infeasible or unbounded, but not which"
        )
        ending, steps = _hand_over(model, reason, settings), stop.steps
    else:
        ending = conclude(form, vertex, settings)
    certificate, more_steps, _ = yield from ending
    return Outcome(certificate, steps + more_steps)


def conclude(form: Form, vertex: Point, settings: Settings) -> Run:
    """Turn a point of the form with c·x ≤ 0 into the model's certificate.

    In an embedding, if τ > 0, x/τ and u/τ are optimal. Otherwise Avila's says nothing. Ours has κ = b·u − c·x
    > 0, so u is a Farkas vector or x is a ray. A ray alone does not show that the model is feasible, so a
    second run, without costs, settles that.
    """
    if isinstance(form, GivenForm):
        if (y := form.complementary_duals(vertex)) is None:
            *y, least = _dual_optimum(form)
            if least:
                raise form.nonzero_optimum(least)
        return Outcome(on_vertex(form.certificate(vertex, y)), 0)
    canonical, (x, u, tau) = form.form, form.parts(vertex)
    if tau:
        return Outcome(on_vertex(canonical.prove_optimal(x, u)), 0)
    if isinstance(form, AvilaEmbedding):
        reason = "it ends at a vertex with τ = 0, so x/τ is no point of the model, which may have no optimum"
        return (yield from _hand_over(canonical.model, reason, settings))
    if dot(canonical.b, u) > 0:
        return Outcome(canonical.prove_infeasible(u), 0)
    ray, feasibility = x, Embedding(canonical, [ZERO] * len(x), balanced=not settings.textbook)
    vertex, steps = yield from _optimum(feasibility, settings)
    x, u, tau = feasibility.parts(vertex)
    return Outcome(canonical.prove_unbounded(x, ray) if tau else canonical.prove_infeasible(u), steps)


def _hand_over(model: Model, reason: str, settings: Settings) -> Run:
    """Say why Avila's form cannot conclude, and solve the model in ours, with the default steps."""
    warn(f"Avila's form cannot conclude: {reason}. The default form takes over")
    return (yield from run(model, Settings(traced=settings.traced)))


def _dual_optimum(form: GivenForm) -> Point:
    """Solve a given form's dual by this same method, unseen, and return its y followed by its optimum."""
    dual = form.dual()
    return tuple(point_in(finish(run(dual, Settings())).certificate).dense(len(dual.columns)))


def _optimum(form: Form, settings: Settings) -> Generator[Formulation | Iterate, None, tuple[Point, int]]:
    """Run Phases II and III, and return a point of the form with c·x ≤ 0, and the steps taken."""
    formulation = describe(form.A, form.c, settings, form.to_model, form.names)
    if isinstance(form, Embedding) and form.units:
        formulation = replace(formulation, notes={**formulation.notes, "balanced": True})
    if settings.textbook and settings.epsilon is None:
        warn_if_stop_is_far(formulation.L or 0)
    yield formulation
    point, steps = yield from descend(formulation, settings, to_the_end=True)
    if isinstance(form, Embedding) and not dot(form.c, point):
        return point, steps  # any such point maps back, and is then purified in the model's columns
    favoured = form.tau_index if isinstance(form, AvilaEmbedding) else None
    return (yield from to_vertex(form.A, form.c, point, favoured)), steps
