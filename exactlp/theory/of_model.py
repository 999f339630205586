"""The lemmas about a model itself, and along new runs of the methods on it."""

from dataclasses import replace
from itertools import islice

from exactlp.lp.model import Model, first_crossed
from exactlp.methods import karmarkar
from exactlp.methods.ellipsoid.search import find_point
from exactlp.methods.ellipsoid.system import System
from exactlp.methods.forms import CanonicalForm
from exactlp.methods.karmarkar.embedding import Embedding
from exactlp.methods.protocol import Formulation, Iterate, Settings
from exactlp.theory import sizes
from exactlp.theory.ellipsoid_replay import EllipsoidReplay
from exactlp.theory.parameters import ellipsoid_parameters
from exactlp.theory.polyhedron import NAMES, Polyhedron
from exactlp.theory.report import Lemma, LemmaReport, compare, left_out, not_applicable
from exactlp.theory.runs import along

_RUNS = ("ellipsoid run", "Karmarkar run")
# What is affordable, in rows and columns of the canonical form. Each keeps its part to about half a minute.
_DENSE_UP_TO, _RUNS_UP_TO, _TEXTBOOK_UP_TO = 400, 130, 10
_ELLIPSOID_WORK = 2 * 10**7  # a replayed step costs about n³ + 1000


def report_on(model: Model, with_runs: bool) -> LemmaReport:
    """Check the lemmas about the model itself, and if `with_runs`, those along new runs on it."""
    if len(model.rows) + len(model.columns) > _DENSE_UP_TO:
        reason = f"the model has more than {_DENSE_UP_TO} rows and columns, too many for dense exact work"
        return LemmaReport({}, tuple(left_out(name, reason) for name in ("L ≤ L̃", *NAMES, *_RUNS)))
    form = CanonicalForm(model)
    polyhedron, embedding = Polyhedron(form), Embedding(form, form.c)
    exact = sizes.avila_exact(embedding.A, embedding.c)
    estimate = sizes.avila_estimate(embedding.A, embedding.c)
    hadamard = sizes.avila_by_hadamard(embedding.A, embedding.c)
    measured = {
        "L of Ax ≤ b (Montoro and others)": sizes.log_up(polyhedron.power),
        "L with x ≥ 0 among the rows": polyhedron.L,
        **({} if exact is None else {"L of Karmarkar's form (Avila)": exact}),
        "its bound by Hadamard's inequality": hadamard,
        "its estimate L̃ (Avila)": estimate,
    }
    what = "L, from every basis" if exact else "Hadamard's bound on L, since there are too many bases"
    size = compare("L ≤ L̃", exact or hadamard, "≤", estimate, f"{what}, against L̃")
    if not exact and not size.holds:
        size = left_out(size.name, "there are too many bases")
    found = [size, *polyhedron.lemmas()]
    if with_runs:
        found += _along_new_runs(form, polyhedron)
    return LemmaReport(measured, tuple(found))


def _along_new_runs(form: CanonicalForm, polyhedron: Polyhedron) -> list[Lemma]:
    """Run the ellipsoid method and Karmarkar's, if the model is small enough, and check every step."""
    size = len(form.b) + len(form.c)
    if size > _RUNS_UP_TO:
        reason = f"its form has more than {_RUNS_UP_TO} rows and columns"
        return [left_out(name, f"{reason}; --trace replays a saved run of any size") for name in _RUNS]
    found = _along_ellipsoid(polyhedron) + _weak_parameters(polyhedron)
    if first_crossed(form.model):
        return [*found, not_applicable("Karmarkar run", "two bounds cross")]
    return found + along(karmarkar.run(form.model, Settings(textbook=size <= _TEXTBOOK_UP_TO, traced=True)))


def _along_ellipsoid(polyhedron: Polyhedron) -> list[Lemma]:
    """Run the paper's own algorithm on the strict system Ax < b, x > 0, and check its steps and verdict."""
    if not polyhedron.n:
        return [not_applicable("ellipsoid run", "every column is fixed")]
    system = System("interior", polyhedron.system.A, polyhedron.system.b, polyhedron.n, strict=True)
    run = find_point(system, Settings(textbook=True, traced=True), 0)
    formulation, last = next(run), None
    assert isinstance(formulation, Formulation)
    replay = EllipsoidReplay(formulation)
    for last in islice(run, _ELLIPSOID_WORK // (system.n**3 + 1000) + 2):
        assert isinstance(last, Iterate)
        replay.see(last)
    complete = next(run, None) is None
    if complete and isinstance(last, Iterate):
        wrong = (last.cut is None) != polyhedron.has_interior
        verdict = "a point" if last.cut is None else "empty"
        note = f"1 if the run's verdict ({verdict}) differs from an exact LP's"
        return [*replay.lemmas(complete), compare("2.18 verdict", wrong, "≤", 0, note)]
    reason = f"the run may need {formulation.iteration_bound} steps"
    return [*replay.lemmas(complete), left_out("2.18 verdict", reason)]


def _weak_parameters(polyhedron: Polyhedron) -> list[Lemma]:
    """Check the parameters that the method chooses for the weak system Ax ≤ b, x ≥ 0, in both its modes.

    The strict run has no relaxation and no default L, so two more runs are started, but take no step.
    """
    found = []
    for mode, textbook in (("textbook", True), ("default", False)) if polyhedron.n else ():
        formulation = next(find_point(polyhedron.system, Settings(textbook), polyhedron.L))
        assert isinstance(formulation, Formulation)
        for row in ellipsoid_parameters(formulation).lemmas:
            name = row.name.replace("ellipsoid", f"2.19 {mode}")
            found.append(replace(row, name=name, title=row.title.replace("ellipsoid", f"weak {mode}")))
    return found
