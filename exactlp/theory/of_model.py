"""The lemmas about a model itself, and along new runs of the methods on it."""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from exactlp.lp.model import Model, first_crossed
from exactlp.methods import karmarkar
from exactlp.methods.ellipsoid.search import find_point
from exactlp.methods.ellipsoid.system import System
from exactlp.methods.forms import CanonicalForm
from exactlp.methods.karmarkar.embedding import AvilaEmbedding, Embedding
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
    polyhedron = Polyhedron(form)
    his, ours = _FormSizes.of(AvilaEmbedding(form)), _FormSizes.of(Embedding(form, form.c))
    measured = {
        "L of Ax ≤ b (Montoro and others)": sizes.log_up(polyhedron.power),
        "L with x ≥ 0 among the rows": polyhedron.L,
        "L of Karmarkar's form (Avila)": his.exact,
        "its bound by Hadamard's inequality": his.hadamard,
        "its estimate L̃ (Avila)": his.estimate,
        "L of our form": ours.exact,
        "Hadamard's bound for our form": ours.hadamard,
        "the estimate for our form": ours.estimate,
    }
    found = [his.lemma("L ≤ L̃", "Avila's"), *polyhedron.lemmas()]
    of_ellipsoid, of_karmarkar = _along_new_runs(form, polyhedron) if with_runs else ([], [])
    found += [*of_ellipsoid, ours.lemma("L ≤ L̃, our form", "our"), *of_karmarkar]
    return LemmaReport({name: size for name, size in measured.items() if size is not None}, tuple(found))


class _FormSizes(NamedTuple):
    """The size L of a problem in Karmarkar's form, None if it costs too much, and two bounds on it."""

    shape: str
    exact: int | None
    hadamard: int
    estimate: int

    @classmethod
    def of(cls, form: AvilaEmbedding | Embedding) -> "_FormSizes":
        A, c = form.A, form.c
        bounds = sizes.avila_by_hadamard(A, c), sizes.avila_estimate(A, c)
        return cls(f"{len(A)}×{len(c)}", sizes.avila_exact(A, c), *bounds)

    def lemma(self, name: str, whose: str) -> Lemma:
        """Check L ≤ L̃, through Hadamard's bound if L is not known."""
        what = f"L of {whose} {self.shape} form"
        if self.exact is not None:
            return compare(name, self.exact, "≤", self.estimate, f"{what}, from every basis, against L̃")
        note = f"Hadamard's bound on {what}, which has too many bases, against L̃"
        lemma = compare(name, self.hadamard, "≤", self.estimate, note)
        return lemma if lemma.holds else left_out(name, "there are too many bases")


def _along_new_runs(form: CanonicalForm, polyhedron: Polyhedron) -> tuple[list[Lemma], list[Lemma]]:
    """Return the rows of a run of the ellipsoid method and of Karmarkar's, if the model is small enough."""
    size = len(form.b) + len(form.c)
    if size > _RUNS_UP_TO:
        reason = f"its form has more than {_RUNS_UP_TO} rows and columns"
        reason += "; --trace replays a saved run of any size"
        return [left_out("ellipsoid run", reason)], [left_out("Karmarkar run", reason)]
    found = _along_ellipsoid(polyhedron) + _weak_parameters(polyhedron)
    if first_crossed(form.model):
        return found, [not_applicable("Karmarkar run", "two bounds cross")]
    rows = along(karmarkar.run(form.model, Settings(textbook=size <= _TEXTBOOK_UP_TO, traced=True)))
    return found, _with_remark(rows, "Karmarkar steps", "the run is on our form")


def _with_remark(rows: list[Lemma], name: str, remark: str) -> list[Lemma]:
    return [replace(row, note=f"{row.note}; {remark}") if row.name == name else row for row in rows]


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
        rows = replay.lemmas(complete)
        if last.cut is not None:
            rows = _with_remark(rows, "2.18 steps", "a run on an empty system goes on until the bound")
        return [*rows, compare("2.18 verdict", wrong, "≤", 0, note)]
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
            found.append(replace(row, name=name, title=f"{row.title} (weak system, {mode})"))
    return found
