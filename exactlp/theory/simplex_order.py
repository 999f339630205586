"""The runs of the simplex method and of `auto`, whose headers hold no problem but the model itself."""

from exactlp.lp.model import Model
from exactlp.theory.endings import Answer, Truth
from exactlp.theory.provenance import Runs, Unfinished
from exactlp.theory.simplex_replay import PointsReplay, SimplexReplay, phase_one


def unchecked(runs: Runs) -> Answer:
    """Follow a trace of version 1 without its model, of which only the shape can be checked."""
    run = runs.take(PointsReplay, "the run")
    if run.last is None:
        raise Unfinished("the trace is only a header, which without its model shows nothing")
    runs.require(run.formulation.notes or (run.formulation.method, run.steps) == ("auto", 0), "has no rule")
    runs.require("problem" not in run.formulation.notes, "is a phase one, which version 1 does not have")
    return Answer()


def crossed(runs: Runs) -> Answer:
    """Follow any method on a model with crossed bounds, where it writes a bare header and no more."""
    run = runs.take(PointsReplay, "the bare header that crossed bounds give")
    runs.require(run.last is None and not run.formulation.notes, "goes on, although two bounds cross")
    return Answer("infeasible")


def auto(runs: Runs, truth: Truth) -> Answer:
    """Follow `auto`, which has only its final point, or none if the model is infeasible."""
    run = runs.take(PointsReplay, "a run with its problem")
    runs.require_problem(run.formulation.method == "auto", "any problem, and no bounds of the model cross")
    if (x := run.last) is None:
        runs.require_end(truth.status == "infeasible")
        return Answer("infeasible")
    runs.require_problem(truth.is_feasible(x), "this model, in which its point is not feasible")
    runs.require(run.steps == 0, "has more than its final point")
    if truth.status == "unbounded":
        return Answer("unbounded")
    runs.require(truth.is_vertex(x), "does not end on a vertex")
    return Answer("optimal", x)


def simplex(runs: Runs, model: Model) -> Answer:
    """Follow the simplex method, after its phase one if the form "two-phase" needs artificial variables."""
    run = runs.take(SimplexReplay, "the simplex run")
    notes, n = dict(run.formulation.notes), len(model.columns)
    runs.require(notes.get("form") in (None, "two-phase"), "has no such form")
    runs.require(not (runs.given_start and "form" in notes), "has a warm start, which two phases do not take")
    if "form" in notes and len(first := phase_one(model)[1]) > n:
        runs.require(notes.pop("problem", None) == "phase one", "is not phase one")
        runs.require(run.first in (None, first), "does not start from the artificial basis")
        runs.require_end(run.has_ended)
        if any((last := run.last or ())[n:]):
            return Answer("infeasible")
        run = runs.take(SimplexReplay, "phase two")
        runs.require(run.first in (None, last[:n]), "does not start where phase one ends")
    elif runs.given_start is False and run.first is not None:
        runs.require(run.starts_cold(), "does not start from the slack basis")
    runs.require(run.formulation.notes == notes and "problem" not in notes, "has the wrong notes")
    runs.require_end(run.has_ended)
    return Answer(run.truth.status, run.last if run.truth.status == "optimal" else None)
