"""Karmarkar's method in three phases (Avila, "Método de Karmarkar"). See docs/karmarkar.md."""

from collections.abc import Generator

from exactlp.base.rationals import ZERO
from exactlp.linalg.dense import dot
from exactlp.lp.certificate import Certificate
from exactlp.lp.model import Model
from exactlp.methods.forms import CanonicalForm
from exactlp.methods.karmarkar.embedding import Embedding
from exactlp.methods.karmarkar.phases import descend, describe, to_vertex
from exactlp.methods.protocol import Formulation, Iterate, Outcome, Point, Run, Settings, proven
from exactlp.methods.purification import on_vertex


def run(model: Model, settings: Settings) -> Run:
    form = CanonicalForm(model)
    embedding = Embedding(form, form.c)
    vertex, steps = yield from _optimum(embedding, settings)
    certificate, more_steps, _ = yield from conclude(embedding, vertex, settings)
    return Outcome(certificate, steps + more_steps)


def conclude(embedding: Embedding, vertex: Point, settings: Settings) -> Run:
    """Map a point with λ = 0 back. A ray alone settles nothing, so a second run then looks for a point."""
    form, (x, u, tau), steps = embedding.form, embedding.parts(vertex), 0
    certificate: Certificate | None
    if tau:
        certificate = form.try_prove("optimal", x, u)
    elif dot(form.b, u) > 0:
        certificate = form.try_prove("infeasible", y=u)
    else:
        ray, feasibility = x, Embedding(form, [ZERO] * len(x))
        vertex, steps = yield from _optimum(feasibility, settings)
        x, u, tau = feasibility.parts(vertex)
        certificate = form.try_prove("unbounded", x, ray=ray) if tau else form.try_prove("infeasible", y=u)
    return Outcome(on_vertex(proven(certificate)), steps)


def _optimum(
    embedding: Embedding, settings: Settings
) -> Generator[Formulation | Iterate, None, tuple[Point, int]]:
    yield (formulation := describe(embedding.A, embedding.c, settings, embedding.to_model))
    point, steps = yield from descend(formulation, settings, to_the_end=True)
    if not dot(embedding.c, point):  # any such point maps back, and is then purified in the model's columns
        return point, steps
    return (yield from to_vertex(embedding.A, embedding.c, point)), steps
