"""One question about an LP: an objective of its own, and perhaps other bounds."""

from typing import NamedTuple

from gmpy2 import mpq

from exactlp import checker
from exactlp.base.rationals import ZERO
from exactlp.lp.claims import pair_of
from exactlp.lp.many import bounds_of
from exactlp.lp.model import Entries, Model, Sense, costs_of, with_objective, with_vectors

Change = tuple[int, mpq | None, mpq | None]


class Question(NamedTuple):
    """What is the least or the greatest of `offset` + Σ cost·x, once `changes` replace some bounds?

    A change is (item, lower, upper), where item j < n is column j and item n + i is row i. `row` is the row
    whose terms the costs are, if there is one. With a `cutoff`, the optimum is not needed if some feasible
    point gives a value other than 0 that is at least that large in size.
    """

    name: str
    sense: Sense
    costs: Entries
    offset: mpq = ZERO
    changes: tuple[Change, ...] = ()
    row: int | None = None
    cutoff: mpq | None = None

    def claim(self, status: str) -> checker.Answer:
        """Return the claim that this question has the status, as yet without evidence."""
        costs = [(j, pair_of(cost)) for j, cost in self.costs]
        changes = {k: bounds_of(lower, upper) for k, lower, upper in self.changes}
        return checker.Answer(self.name, self.sense, pair_of(self.offset), costs, changes, status)

    def has_objective_of(self, other: "Question") -> bool:
        return (self.sense, self.costs, self.offset) == (other.sense, other.costs, other.offset)

    def is_past_cutoff(self, value: mpq) -> bool:
        return self.cutoff is not None and value != 0 and abs(value) >= self.cutoff

    def as_minimisation(self, model: Model) -> Model:
        """Return the question as an LP of its own, without the offset. A maximum has its costs negated."""
        data = model.data
        costs, lower, upper = [ZERO] * len(data.costs), data.numbers(data.lower), data.numbers(data.upper)
        for j, cost in self.costs:
            costs[j] = cost if self.sense == "min" else -cost
        for k, low, high in self.changes:
            lower[k], upper[k] = low, high
        return with_vectors(with_objective(model, "min", ZERO), costs, lower, upper)


def objective_question(model: Model) -> Question:
    return Question("objective", model.sense, costs_of(model), model.offset)


def both_ends(question: Question) -> tuple[Question, Question]:
    return question._replace(sense="min"), question._replace(sense="max")
