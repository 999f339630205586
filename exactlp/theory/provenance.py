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
from exactlp.methods.protocol import Formulation


def comes_from(formulation: Formulation, model: Model) -> bool:
    textbook = formulation.notes.get("textbook") is True
    if formulation.method == "affine":
        return _is_part_of(formulation, StandardForm(model))
    form = CanonicalForm(model)
    if formulation.method == "karmarkar":
        embeddings = (Embedding(form, costs) for costs in (form.c, [ZERO] * len(form.c)))
        candidates = [phases.describe(e.A, e.c, textbook) for e in embeddings if e.A == formulation.A]
    else:
        bits = formulation.notes.get("radius_bits")
        systems = [system for system in systems_of(form) if system.A == formulation.A and type(bits) is int]
        candidates = [describe(system, textbook, int(bits or 0))[0] for system in systems]
    return any(replace(candidate, notes=formulation.notes) == formulation for candidate in candidates)


def _is_part_of(formulation: Formulation, form: StandardForm) -> bool:
    """Affine scaling leaves out columns that are always 0, and its start adds one for the height."""
    ours = transposed(formulation.A or (), len(formulation.c or ()))
    theirs = transposed(form.A, len(form.c))
    if "problem" in formulation.notes:
        return formulation.b == form.b and ours[:-1] == theirs
    remaining = zip(theirs, form.c, strict=True)
    return formulation.b == form.b and all(
        pair in remaining for pair in zip(ours, formulation.c or (), strict=True)
    )
