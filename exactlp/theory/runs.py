"""Replay a stream of runs, and decide whether a trace is one whole solve of a model."""

from collections.abc import Callable, Iterable
from functools import partial

from exactlp.base.errors import InputError
from exactlp.base.rationals import quote
from exactlp.base.runtime import progress
from exactlp.lp.documents import first_difference
from exactlp.lp.model import Model, first_crossed
from exactlp.methods.protocol import Formulation, Iterate
from exactlp.solving.trace import VERSION, CutShort, End, Header
from exactlp.theory import ellipsoid_order, interior_order, simplex_order
from exactlp.theory.affine_replay import AffineReplay
from exactlp.theory.ellipsoid_replay import EllipsoidReplay, SlidingReplay
from exactlp.theory.endings import Answer, Truth
from exactlp.theory.karmarkar_replay import KarmarkarReplay
from exactlp.theory.provenance import Fault, Foreign, Runs, Unfinished, first_to_hold
from exactlp.theory.replay import Replay
from exactlp.theory.report import Lemma, compare, in_run, left_out
from exactlp.theory.simplex_replay import PointsReplay, SimplexReplay, phase_one
from exactlp.theory.start_replay import StartReplay

_WHOLE = "the run is whole"


class Recording:
    """The replays of a stream of events, with its first `header` and its `end` mark if it has them.

    `model` is the one that is given, or else the one in the header. `is_cut` says that the file breaks off.
    """

    def __init__(self, events: Iterable[Formulation | Iterate | End], model: Model | None) -> None:
        self.model, self.replays, self.is_cut, self.lines = model, list[Replay](), False, 0
        self.header: Header | None = None
        self.end: End | None = None
        try:
            for event in events:
                self._see(event)
        except CutShort:
            self.is_cut = True

    def _see(self, event: Formulation | Iterate | End) -> None:
        if self.end is not None:
            raise InputError("a line follows the end mark")
        if isinstance(event, End):
            self.end = event
            return
        self.lines += 1
        if isinstance(event, Iterate):
            progress("replaying, steps", event.k)
            self.replays[-1].see(event)
            return
        if self.header is None and isinstance(event, Header):
            self.header, self.model = event, self.model or event.model
        self.replays.append(_replay_for(event, self.header.version if self.header else VERSION, self.model))

    def rows(self, complete: bool) -> list[Lemma]:
        """Return the rows of each run. Unless `complete`, the last run has lost its end."""
        return [
            in_run(row, number)
            for number, replay in enumerate(self.replays, 1)
            for row in replay.lemmas(complete or number < len(self.replays))
        ]


def _replay_for(run: Formulation, version: int, model: Model | None) -> Replay:
    if run.method not in ("auto", "simplex", "karmarkar", "affine", "ellipsoid"):
        raise InputError(f"there is no method {quote(run.method)}")
    if run.method == "simplex" and run.notes and model is not None:
        return SimplexReplay(run, version, phase_one(model)[0] if "problem" in run.notes else model)
    if run.method in ("auto", "simplex") or (run.A is None and not run.notes):
        return PointsReplay(run, version)
    if run.method == "karmarkar":
        return KarmarkarReplay(run, version)
    if run.method == "affine":
        return (StartReplay if "problem" in run.notes else AffineReplay)(run, version)
    return (EllipsoidReplay if run.c is None else SlidingReplay)(run, version)


def along(events: Iterable[Formulation | Iterate]) -> list[Lemma]:
    """Check every step of the runs that a method is making."""
    return Recording(events, None).rows(complete=True)


def replay_trace(events: Iterable[Header | Iterate | End], model: Model | None) -> tuple[list[Lemma], bool]:
    """Return the report's rows for a saved trace, and whether that reaches the end of the method."""
    trace, fault, answer = Recording(events, model), None, Answer()
    try:
        answer = _follow(trace)
    except Fault as found:
        fault = found
    if isinstance(fault, Unfinished) and trace.end is not None:
        fault = Fault(f"{fault}, and yet there is an end mark")
    lacks_mark = trace.header is not None and trace.header.version > 1 and trace.end is None
    complete = not (trace.is_cut or lacks_mark or isinstance(fault, Unfinished))
    rows = trace.rows(complete)
    if trace.model is not None:
        is_misstated = any(row.holds is False for replay in trace.replays for row in replay.stated)
        reason = fault if isinstance(fault, Foreign) else "its L or bound is wrong" if is_misstated else None
        row = _verdict("the run is of this model", reason, "its problem, L and bound are the model's")
        rows.insert(0 if model else len(rows), row)
    if fault is None and trace.end is not None and trace.end.lines != trace.lines:
        fault = Fault(f"the end mark counts {trace.end.lines} lines, and the trace has {trace.lines}")
    if isinstance(fault, Unfinished) or (fault is None and not complete):
        rows.append(left_out(_WHOLE, f"the trace is cut short: {fault or 'its end is missing'}"))
    else:
        rows.append(_verdict(_WHOLE, fault, "no run is missing, repeated or unfinished"))
    if fault is None and trace.model is not None and answer.status is not None:
        reason = Truth(trace.model).fault_in(answer, trace.end)
        rows.append(_verdict("the run's answer", reason, f"an exact solve confirms: {answer.status}"))
    return rows, complete


def _verdict(name: str, fault: object, otherwise: str) -> Lemma:
    return compare(name, fault is not None, "≤", 0, str(fault or otherwise))


def _follow(trace: Recording) -> Answer:
    """Return the answer of the runs, if they are those that the method makes, or else raise a Fault."""
    header, model = trace.header, trace.model
    if header is None:
        raise Unfinished("it ends within its first line")
    if header.model is not None and model is not None and _numbers_of(header.model) != _numbers_of(model):
        difference = first_difference(header.model, model) or "the order differs"
        raise Foreign(f"the trace states another model: {difference}; read it with the solve's --numbers")
    is_old = header.version == 1
    runs = Runs(trace.replays, header.version, None if header.model is None else header.given_start)
    if header.given_start and (header.model is None or header.method in ("karmarkar", "ellipsoid")):
        raise Fault("this run takes no start of the user's")
    if is_old or header.model is not None:
        return first_to_hold(runs, _solves(trace.replays[0], model, is_old))
    if trace.end is not None and trace.end != End(trace.end.lines):
        raise Fault("the end mark claims an answer, and the trace has no model")
    if header.method == "karmarkar":
        return first_to_hold(runs, [partial(interior_order.phase_two, model=model)])
    if model is not None or header.notes.get("system") != "given":
        raise Foreign("the trace does not state its model")
    return first_to_hold(runs, [ellipsoid_order.decision])


def _solves(first: Replay, model: Model | None, is_old: bool) -> list[Callable[[Runs], Answer]]:
    """Return the ways to read a trace with this first run as a solve, or in version 1 as a function's run."""
    if model is not None and first_crossed(model):
        return [simplex_order.crossed]
    if isinstance(first, PointsReplay):
        if model is None:
            return [simplex_order.unchecked]
        if isinstance(first, SimplexReplay):
            return [partial(simplex_order.simplex, model=model)]
        return [partial(simplex_order.auto, truth=Truth(model))]
    if isinstance(first, KarmarkarReplay):
        alone = [partial(interior_order.phase_two, model=None)] if model is None else []
        return [partial(interior_order.karmarkar, model=model), *alone]
    if isinstance(first, SlidingReplay):
        return [partial(ellipsoid_order.sliding, model=model)]
    if not isinstance(first, EllipsoidReplay):
        return [partial(interior_order.affine, model=model)]
    if model is None and first.formulation.notes["system"] == "given":
        return [ellipsoid_order.decision]
    # In the earliest traces of version 1, the default searched the primal-dual system too, with deep cuts.
    textbook = first.textbook or not is_old
    return [partial(ellipsoid_order.primal_dual, model=model, textbook=textbook, radius=first.radius)]


def _numbers_of(model: Model) -> object:
    """Return all of a model but its names, which no run depends on."""
    return model.sense, model.offset, [item[1:] for item in (*model.columns, *model.rows)]
