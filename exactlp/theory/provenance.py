"""Whether a saved run's problem, L and bound are the ones that a model gives."""

from dataclasses import replace

from exactlp.base.rationals import ONE, ZERO
from exactlp.linalg.dense import transposed
from exactlp.lp.model import Model
from exactlp.methods.ellipsoid import sliding
from exactlp.methods.ellipsoid.primal_dual import systems_of
from exactlp.methods.ellipsoid.reduced import Reduced
from exactlp.methods.ellipsoid.search import describe
from exactlp.methods.forms import CanonicalForm, StandardForm
from exactlp.methods.karmarkar import phases
from exactlp.methods.karmarkar.embedding import Embedding
from exactlp.methods.protocol import Formulation, Settings
from exactlp.theory.terms import chosen


def comes_from(formulation: Formulation, model: Model) -> bool:
    textbook = formulation.notes.get("textbook") is True
    if formulation.method == "affine":
        return _is_part_of(formulation, StandardForm(model))
    form = CanonicalForm(model)
    if formulation.method == "karmarkar":
        alpha = chosen(formulation, "alpha")
        embeddings = (Embedding(form, costs) for costs in (form.c, [ZERO] * len(form.c)))
        candidates = [
            phases.describe(e.A, e.c, Settings(textbook, alpha=alpha))
            for e in embeddings
            if e.A == formulation.A
        ]
    elif formulation.c is not None:
        stage = [formulation.notes.get(key) for key in sliding.Stage._fields]
        whole = [bits for bits in stage if type(bits) is int and bits >= 0]
        candidates = [sliding.describe(Reduced(model), sliding.Stage(*whole))] if whole == stage else []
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
        height = (*[ZERO] * len(theirs), ONE)
        return formulation.b == form.b and ours[:-1] == theirs and formulation.c == height
    remaining = zip(theirs, form.c, strict=True)
    return formulation.b == form.b and all(
        pair in remaining for pair in zip(ours, formulation.c or (), strict=True)
    )
