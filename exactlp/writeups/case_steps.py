"""A proof by cases as the steps of a certificate again, so that the checker decides on it."""

from collections.abc import Iterable
from itertools import count
from math import ceil

from gmpy2 import mpq

from exactlp.base.rationals import ZERO, common_denominator, integer_scale
from exactlp.checker import InvalidCertificate
from exactlp.lp.certificate import Certificate, has_point, point_in
from exactlp.lp.integer_certificate import Recorder, tree_of
from exactlp.lp.model import Model, costs_of
from exactlp.lp.vector import Vector
from exactlp.writeups.cases import Case, Lemma, integer_columns, unit_of
from exactlp.writeups.facts import Fact, Sum, scale_of


def certificate_of(original: Certificate, denial: Fact | None, case: Case) -> Certificate:
    """Return the original with a tree that refutes the `denial` of its bound. Raises InvalidCertificate."""
    model, tree = original.model, tree_of(original)
    writer = _Writer(model, denial)
    if has_point(original):
        writer.recorder.write(_point_step(point_in(original)))
    if tree.bound is not None and tree.bound != tree.objective:
        sign = 1 if model.sense == "min" else -1
        writer.open_at = sign * (tree.bound - model.offset) * abs(scale_of(costs_of(model)))
    writer.case(case, denial)
    return writer.recorder.finish(original.status)


def unbounded_certificate(model: Model, point: Vector, ray: Vector) -> Certificate:
    """Return the certificate of this point and this whole ray. Raises InvalidCertificate."""
    recorder = Recorder(model)
    for line in (_point_step(point), f"ray{_terms((j, ray.value(j)) for j in ray.entries)}", "open"):
        recorder.write(line)
    return recorder.finish("unbounded")


def _point_step(point: Vector) -> str:
    values = {j: point.value(j) for j in point.entries}
    common = common_denominator(values.values())
    return f"point {common}{_terms((j, value * common) for j, value in values.items())}"


def _terms(pairs: Iterable[tuple[int, mpq]]) -> str:
    return "".join(f" {index}:{value}" for index, value in pairs if value)


class _Writer:
    """`variables` has the checker's variable for each fact outside the model, which is that fact's form.

    In a certificate of a gap, the leaves outside the cuts stay open, with the bound `open_at`.
    """

    def __init__(self, model: Model, denial: Fact | None) -> None:
        self.recorder, self.integers, self.denial = Recorder(model), integer_columns(model), denial
        self.column_count = len(model.columns)
        self.fresh = count(self.column_count + len(model.rows) + 1)
        self.variables: dict[Fact, int] = {}
        self.open_at: mpq | None = None

    def case(self, case: Case, goal: Fact | None) -> None:
        for lemma in case.lemmas:
            self.lemma(lemma, goal)
        if case.sides:
            self.define(*(side.assumption for side in case.sides))
            self.recorder.write(f"split {self.bound(case.sides[0].assumption)}")
            for side in case.sides:
                self.case(side.case, goal)
            return
        weight, multipliers = self.combination(case.contradiction, goal)
        if not weight and not multipliers:  # The sum is of one variable's two bounds.
            self.recorder.write(f"empty {self.variable(next(iter(case.contradiction)))}")
        else:
            step = f"open {self.open_at}" if weight and self.stays_open(goal) else "leaf"
            self.recorder.write(f"{step} {weight}{multipliers}")

    def stays_open(self, goal: Fact | None) -> bool:
        return self.open_at is not None and goal is self.denial

    def lemma(self, lemma: Lemma, goal: Fact | None) -> None:
        self.define(lemma.fact, lemma.denial)
        if goal not in lemma.proof.needs:
            self.recorder.write(f"cut {self.bound(lemma.fact)}")
            self.case(lemma.proof, lemma.denial)
        elif len(lemma.fact.entries) == 1 and not lemma.proof.parts() and not self.stays_open(goal):
            weight, multipliers = self.combination(lemma.proof.contradiction, goal)
            self.recorder.write(f"fix {weight}{multipliers} gives {self.bound(lemma.fact)}")
        else:  # A cut would hide the goal. The other side of this split is the rest of the case.
            self.recorder.write(f"split {self.bound(lemma.denial)}")
            self.case(lemma.proof, goal)

    def define(self, *facts: Fact) -> None:
        """Give one variable to facts that have the same form."""
        if len(form := facts[0].form) == 1:
            variable = form[0][0]
        else:
            self.recorder.write(f"row {(variable := next(self.fresh))}{_terms(form)}")
        self.variables |= dict.fromkeys(facts, variable)

    def variable(self, fact: Fact) -> int:
        if (variable := self.variables.get(fact, fact.item)) is None:
            raise InvalidCertificate("a cut uses the goal around it")
        return variable

    def bound(self, fact: Fact) -> str:
        side, value = fact.form_side, fact.value * fact.scale
        if unit_of(fact, self.integers) is not None:
            value = mpq(side * ceil(side * value))
        return f"{self.variable(fact)}{'>=' if side > 0 else '<='}{value}"

    def combination(self, weights: Sum, goal: Fact | None) -> tuple[mpq, str]:
        """Return the goal's weight, and the multipliers as text. The checker adds the columns' bounds."""
        goal_weight, multipliers = ZERO, dict[int, mpq]()
        for fact, weight in weights.items():
            if fact is goal:
                goal_weight = weight / abs(fact.scale)
            elif (variable := self.variable(fact)) >= self.column_count:
                # The checker scales a row of the model by a positive number.
                scale = fact.scale if fact.item is None else abs(fact.scale)
                multipliers[variable] = multipliers.get(variable, ZERO) + fact.side * weight / scale
        whole = integer_scale([goal_weight, *multipliers.values()])
        return goal_weight * whole, _terms((variable, y * whole) for variable, y in multipliers.items())
