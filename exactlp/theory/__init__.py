"""The papers' lemmas, checked exactly on one model or along one run.

    of_model, runs              what is checked on a model, and on a stream of runs
    polyhedron, enumeration     the lemmas about a system itself: its subdeterminants, vertices and volume
    replay, *_replay            one run, line by line: its lemmas, and whether each step is the method's
    projection, faces,          the tests of a step: its direction, a jump onto a face, and an ellipsoid's
      cuts, containment         update
    provenance, *_order         whether a trace's runs are those that the method makes on the model
    parameters, endings         whether a run states the right L and bounds, and gives the true answer
    constants, sizes            the papers' numbers, repeated so that no check takes them from a method
    report, titles              the results, and what each is called

docs/reference/papers/lemmas.md defines each row of the report.
"""

import os
from dataclasses import replace

from exactlp.base.arguments import checked
from exactlp.base.errors import InputError
from exactlp.base.files import StrPath
from exactlp.base.runtime import limit_time
from exactlp.lp.model import LP, Model
from exactlp.solving.trace import read_trace
from exactlp.theory.of_model import report_on
from exactlp.theory.report import Lemma, LemmaReport
from exactlp.theory.runs import replay_trace

__all__ = ["Lemma", "LemmaReport", "lemmas"]


@checked(model=LP)
def lemmas(
    model: Model | None = None, *, trace: StrPath | None = None, time_limit: float | None = None
) -> LemmaReport:
    """Check the papers' lemmas exactly, and return a LemmaReport with each value beside its bound.

    The lemmas are those of Montoro and others, "Un estudio del algoritmo del elipsoide", and of Avila,
    "Método de Karmarkar". They are checked on `model` itself, and along new runs of the ellipsoid method and
    of Karmarkar's. What would cost too much on a large model is reported as left out.

    With `trace`, that saved run is replayed in place of new ones. The model is then optional, and if it is
    given the run must be about it. Each step must be the method's own, and the answer must be true. If the
    trace is cut short, the report's `complete` and `holds` are false. LimitReached is raised after
    `time_limit` seconds.

    >>> import exactlp
    >>> model = exactlp.read("examples/post-triangle.lp")
    >>> exactlp.lemmas(model).holds
    True
    >>> solution = exactlp.solve(model, "karmarkar", trace="run.jsonl")
    >>> exactlp.lemmas(trace="run.jsonl").lemmas[0]
    <Lemma Karmarkar L: yes>
    """
    if model is None and trace is None:
        raise InputError("give a model, a trace, or both")
    with limit_time(time_limit):
        report = LemmaReport({}, ()) if model is None else report_on(model, with_runs=trace is None)
        report = replace(report, relaxed=model is not None and model.relaxed)
        if trace is None:
            return report
        try:
            rows, complete = replay_trace(read_trace(trace), model)
        except InputError as error:
            raise error if error.file else InputError(error.cause, os.fspath(trace)) from None
        return replace(report, lemmas=(*report.lemmas, *rows), complete=complete)
