"""Keep what a picture needs of a run: its iterates, and its curves beside their proven bounds."""

import math
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ZERO, log2
from exactlp.linalg.dense import determinant, dot
from exactlp.lp.model import Model
from exactlp.methods.ellipsoid.cut import squared_decay
from exactlp.methods.karmarkar.step import LEAST_FALL, exp_potential
from exactlp.methods.protocol import Formulation, Iterate, Point

_MOST_KEPT = 600


class Curve(NamedTuple):
    """A measure of progress as `points` (step, value), with a `bound` to stay under or to reach."""

    title: str
    points: list[tuple[int, float]]
    bound: list[tuple[int, float]]
    bound_label: str = ""


@dataclass
class RecordedRun:
    """The iterates of one formulation.

    `kept` has every `stride`-th iterate and the last, so that a long run stays small. `ending` has the
    purifying moves.
    """

    formulation: Formulation
    kept: list[Iterate] = field(default_factory=list)
    ending: list[Iterate] = field(default_factory=list)
    stride: int = 1
    levels: dict[int, mpq] = field(default_factory=dict)  # of the objective, at each step that cuts along it

    def add(self, iterate: Iterate) -> None:
        """Keep an iterate. When there are too many, every second one is dropped."""
        if iterate.phase == "purify":
            self.ending.append(iterate)
            return
        if iterate.cut is not None and iterate.cut == len(self.formulation.A or ()):
            earlier = islice(reversed(self.levels.values()), 1)
            self.levels[iterate.k] = min([dot(self.formulation.c or (), iterate.x), *earlier])
        if self.kept and self.kept[-1].k % self.stride:
            self.kept.pop()
        self.kept.append(iterate)
        if len(self.kept) > _MOST_KEPT:
            self.stride *= 2
            self.kept = [old for old in self.kept if old.k % self.stride == 0 or old is iterate]

    def numbered_path(self) -> list[tuple[int, Point]]:
        """Return each step's number and its point in the model's columns. Purification counts no steps."""
        to_model, last = self.formulation.to_model, self.kept[-1].k if self.kept else -1
        numbered = [(step.k, step) for step in self.kept] + [(last, move) for move in self.ending]
        images = ((k, to_model(iterate.x)) for k, iterate in numbered) if to_model else ()
        return [(k, image) for k, image in images if image is not None]

    def path(self) -> list[Point]:
        return [point for _, point in self.numbered_path()]

    def cut_of(self, iterate: Iterate) -> tuple[Point, mpq]:
        """Return the row that an ellipsoid is cut along, and how far its centre is beyond the cut."""
        run, cut = self.formulation, iterate.cut or 0
        if iterate.k in self.levels:
            a, side = run.c or (), self.levels[iterate.k]
        else:
            a, side = (run.A or ())[cut], (run.b or ())[cut]
        return a, ZERO if run.notes.get("textbook") else dot(a, iterate.x) - side


class Recording:
    """A recorder for `protocol.finish`. It keeps one RecordedRun for each formulation of a solve."""

    def __init__(self) -> None:
        self.runs: list[RecordedRun] = []

    def __call__(self, event: Formulation | Iterate) -> None:
        if isinstance(event, Formulation):
            self.runs.append(RecordedRun(event))
        else:
            self.runs[-1].add(event)

    def last_in_model(self) -> RecordedRun:
        """Return the last run that has iterates in the model's columns, or else the last of all."""
        drawable = [recorded for recorded in self.runs if recorded.formulation.to_model and recorded.kept]
        return (drawable or self.runs)[-1]

    def search_before(self, recorded: RecordedRun) -> list[Point]:
        """Return the path by which the same method found this run's first point, if it had to."""
        first = self.runs[0]
        is_search = "problem" in first.formulation.notes and first is not recorded
        return first.path() if is_search and first.formulation.method == recorded.formulation.method else []

    def curves(self, model: Model, optimum: mpq | None) -> list[Curve]:
        """Return the curves that show the method's progress: its potential, volume, height or objective."""
        recorded = self.last_in_model()
        formulation, steps = recorded.formulation, recorded.kept
        if formulation.method == "karmarkar" and steps:
            return _karmarkar_curves(formulation, steps)
        if formulation.method == "ellipsoid" and steps and steps[0].x:
            volumes = [(s.k, log2(determinant(s.Q or ())) / 2) for s in steps]
            bound = _line(volumes, log2(squared_decay(len(steps[0].x))) / 2)
            return [Curve("log₂ of the volume, in unit balls", volumes, bound, "Vol E₀·cₙᵏ")]
        if formulation.method == "simplex" and "problem" in formulation.notes:  # phase one has found no point
            sums = [(s.k, log2(sum(s.x[len(model.columns) :], ZERO))) for s in steps]
            return [Curve("log₂ of the sum of the artificial variables", sums, [])]
        if "problem" in formulation.notes:  # affine scaling has found no point
            heights = [(k * recorded.stride, log2(s.x[-1])) for k, s in enumerate(steps) if s.x[-1]]
            return [Curve("log₂ of the height, which is 0 at a feasible point", heights, [])]
        costs = [column.cost for column in model.columns]
        values = [
            (k, model.offset + dot(costs, point)) for k, point in enumerate(recorded.path()[: len(steps)])
        ]
        target = ZERO if optimum is None else optimum
        gaps = [(k * recorded.stride, log2(abs(value - target))) for k, value in values if value != target]
        return [Curve(f"log₂ |objective{'' if optimum is None else ' − optimum'}|", gaps, [])]


def _karmarkar_curves(formulation: Formulation, steps: list[Iterate]) -> list[Curve]:
    """Return the potential against its least proven fall, and the objective against the stop 2^-L."""
    c = formulation.c or ()
    if not (steps := [step for step in steps if dot(c, step.x) > 0]):  # 0 has no logarithm
        return [Curve("log₂ of Karmarkar's objective", [], [])]
    exponentials = [(s.k, *exp_potential(c, s.x)) for s in steps]
    potentials = [(k, math.log(2) * (log2(top) - log2(bottom))) for k, top, bottom in exponentials]
    least_fall = _line(potentials, math.log(2) * log2(LEAST_FALL))
    objectives = [(s.k, log2(dot(c, s.x))) for s in steps]
    stop = [(k, -float(formulation.L or 0)) for k in (0, steps[-1].k)]
    return [
        Curve("potential", potentials, least_fall, "the least proven fall"),
        Curve("log₂ of Karmarkar's objective", objectives, stop, f"the stop 2^−L, L = {formulation.L}"),
    ]


def _line(points: list[tuple[int, float]], slope: float) -> list[tuple[int, float]]:
    """Return the ends of the line with this slope that starts at the first point's value."""
    (_, start), (last, _) = points[0], points[-1]
    return [(0, start), (last, start + slope * last)]
