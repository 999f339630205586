"""Whether a saved run's problem, L and bound are the ones that a model gives."""

from dataclasses import replace

from exactlp.base.rationals import ZERO
from exactlp.linalg.dense import transposed
from exactlp.lp.model import Model
from exactlp.methods.ellipsoid import systems_of
from exactlp.methods.ellipsoid.search import describe
from exactlp.methods.forms import CanonicalForm, StandardForm
from exactlp.methods.karmarkar import phases
from exactlp.methods.karmarkar.embedding import Embedding
from exactlp.methods.protocol import Problem


def comes_from(problem: Problem, model: Model) -> bool:
    textbook = problem.notes.get("textbook") is True
    if problem.method == "affine":
        return _is_part_of(problem, StandardForm(model))
    form = CanonicalForm(model)
    if problem.method == "karmarkar":
        embeddings = (Embedding(form, costs) for costs in (form.c, [ZERO] * len(form.c)))
        candidates = [phases.describe(e.A, e.c, textbook) for e in embeddings if e.A == problem.A]
    else:
        bits = problem.notes.get("radius_bits")
        systems = [system for system in systems_of(form) if system.A == problem.A and type(bits) is int]
        candidates = [describe(system, textbook, int(bits or 0))[0] for system in systems]
    return any(replace(candidate, notes=problem.notes) == problem for candidate in candidates)


def _is_part_of(problem: Problem, form: StandardForm) -> bool:
    """Affine scaling leaves out columns that are always 0, and its start adds one for the height."""
    ours = transposed(problem.A or (), len(problem.c or ()))
    theirs = transposed(form.A, len(form.c))
    if "problem" in problem.notes:
        return problem.b == form.b and ours[:-1] == theirs
    remaining = zip(theirs, form.c, strict=True)
    return problem.b == form.b and all(pair in remaining for pair in zip(ours, problem.c or (), strict=True))
