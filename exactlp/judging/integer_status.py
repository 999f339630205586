"""What is proven of an integer problem, and the grade that it gives to a claimed status."""

from functools import cached_property
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.formats.answers.answer import Answer
from exactlp.judging import measures
from exactlp.judging.grading import Grading
from exactlp.judging.integer_points import PointFinder, objective_size
from exactlp.judging.status import MEANINGS
from exactlp.lp.certificate import has_point
from exactlp.lp.evidence import Ending
from exactlp.lp.vector import Vector
from exactlp.solving.solution import Solution, Values


class Known(NamedTuple):
    """A point that is exactly integral and exactly feasible, with its objective and that objective's size."""

    point: Vector
    value: mpq
    size: mpq


class IntegerStatusGrading(Grading):
    """The grading of a status of an integer problem, whose relaxation is `model`.

    `truth` is about either of the two, and may have a gap. So `optimum` is only a bound, and the true optimum
    lies between that and the best of the `known` points.
    """

    def __init__(self, answer: Answer, truth: Solution, tolerance: mpq, finder: PointFinder) -> None:
        super().__init__(answer, truth, tolerance)
        self.finder, self.integers = finder, finder.integers
        self.known: list[Known] = []
        if self.proof_has_integer_point:
            self.learn(self.best)

    @cached_property
    def proof_has_integer_point(self) -> bool:
        is_integral = all(self.best.value(j).denominator == 1 for j in self.integers)
        return is_integral and has_point(self.truth.certificate)

    def learn(self, point: Vector) -> None:
        value = measures.objective_at(self.model, point)
        self.known.append(Known(point, value, objective_size(self.model, value, point)))

    @property
    def best_known(self) -> Known | None:
        return min(self.known, key=lambda known: self.sign * known.value, default=None)

    @property
    def is_settled(self) -> bool:
        """Whether the optimum is known exactly."""
        return any(known.value == self.optimum for known in self.known)

    def size(self) -> mpq:
        """Return the least size at a best known point, since the answer may have led to a far one."""
        if (best := self.best_known) is None:
            return super().size()
        return min(known.size for known in self.known if known.value == best.value)

    def give_witness(self, known: Known) -> None:
        self.found.witness = Values(self.model.column_names, known.point.value)

    def name_the_subject(self) -> None:
        self.found.integer = True
        if self.truth.model.relaxed:
            self.say("The claim is about the integer problem, and what is proven is its LP relaxation.")

    def grade_status(self) -> None:
        if not self.accept_ray_alone():
            self.say("")
            self.settle_status()

    def possible_statuses(self) -> set[Ending]:
        """With rational data, a feasible integer problem has its relaxation's status (Meyer's theorem)."""
        if self.truth.status in ("infeasible", "unbounded"):
            possible: set[Ending] = {self.truth.status}
        else:
            possible = {"optimal", "unbounded"} if self.optimum is None else {"optimal"}
        return possible if self.known else possible | {"infeasible"}

    def settle_status(self) -> None:
        """Grade the status by what is known so far."""
        possible, known = self.possible_statuses(), self.what_is_known()
        fitting = possible.intersection(MEANINGS[self.claim])
        if fitting == possible:
            self.restate_status("exact", f"is right: {known}")
        elif fitting:
            self.restate_status("undecided", f"is undecided: {known}")
        else:
            self.restate_status("wrong", f"is wrong: {known}")
            if self.best_known is not None and self.claim.startswith("infeasible"):
                self.give_witness(self.best_known)

    def what_is_known(self) -> str:
        possible = self.possible_statuses()
        if len(possible) == 1:
            return f"the model {'has an optimum' if 'optimal' in possible else f'is {min(possible)}'}"
        if self.known:
            return "there is an integer point, and no bound is known"
        if len(possible) == 3:
            return "neither an integer point nor a bound is known"
        relaxation = "bounded" if "optimal" in possible else "unbounded"
        return f"the relaxation is {relaxation}, and an integer point may or may not exist"
