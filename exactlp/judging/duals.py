"""Grade duals that claim only a bound. They need not be optimal, and the LP is solved only if they fail."""

from collections.abc import Callable
from functools import cache

from gmpy2 import mpq

from exactlp.base.rationals import ZERO, decimal_text
from exactlp.formats.answers.answer import Answer
from exactlp.formats.answers.conventions import readings
from exactlp.formats.answers.rounding import radii_of
from exactlp.judging import measures
from exactlp.judging.grading import Grading, largest_relative, worst_of
from exactlp.judging.integer_points import unrelaxed
from exactlp.judging.repair import for_integers, repairs
from exactlp.judging.verdict import Verdict
from exactlp.linalg.block import Singular
from exactlp.lp.certificate import proven_range, try_prove
from exactlp.lp.evidence import Bounded
from exactlp.lp.vector import EMPTY, Vector
from exactlp.methods.auto.guess import values_of
from exactlp.methods.simplex.form import Form
from exactlp.solving.solution import Solution

_SUM_OF_DOUBLES = mpq(1, 10**12)  # A generous error of such a sum, relative to its largest term.


def has_duals(answer: Answer) -> bool:
    """Whether the answer has duals of the LP. A MIP solver's duals are those of a node in its tree."""
    return not answer.integer and (answer.duals is not None or answer.basis is not None)


def judge_duals(answer: Answer, tolerance: mpq, integer: bool, solve_lp: Callable[[], Solution]) -> Verdict:
    """Grade each reading of the answer, and return the verdict with the strongest bound that is not wrong.

    With `integer`, the certificate is about the integer problem that the model relaxes.
    """
    solved = cache(solve_lp)
    verdicts = [_judge_reading(reading, tolerance, integer, solved) for reading in readings(answer)]
    sign = 1 if answer.model.sense == "min" else -1
    right = (verdict for verdict in verdicts if verdict.verdict != "wrong")
    return max(right, key=lambda verdict: sign * (verdict.bound or 0), default=verdicts[0])


def _judge_reading(answer: Answer, tolerance: mpq, integer: bool, solved: Callable[[], Solution]) -> Verdict:
    model, y = answer.model, _duals_of(answer)
    listed = measures.dual_errors(model, y, EMPTY, radii_of(answer.dual_leeway), tolerance)

    def graded(truth: Solution) -> DualsGrading:
        (grading := DualsGrading(answer, truth, tolerance, y, listed, integer)).verdict()
        return grading

    exact = None if listed.violations else try_prove(model, Bounded(y))
    if exact and (own := graded(Solution(exact, "duals", 0)).found).verdict != "wrong":
        return own
    if largest_relative(listed.violations) <= tolerance:
        for certificate in repairs(model, y):
            grading = graded(Solution(certificate, "duals", 0))
            if grading.found.verdict != "wrong" and grading.keeps_their_value():
                return grading.found
    return graded(solved()).found


def _duals_of(answer: Answer) -> Vector:
    if answer.duals is not None or answer.basis is None:
        return Vector.of(answer.duals or {})
    try:
        y = values_of(Form(answer.model), answer.basis)[1]
    except Singular:
        raise answer.error("the basis is singular, or of the wrong size, and so has no duals") from None
    return y if answer.model.sense == "min" else y.negated()


class DualsGrading(Grading):
    """The grading of the duals `y`. `truth` is the bound that they or their repair give, or the LP's answer.

    `listed` measures them as they stand. Its bound leaves out each term of the wrong sign.
    """

    def __init__(
        self,
        answer: Answer,
        truth: Solution,
        tolerance: mpq,
        y: Vector,
        listed: measures.DualErrors,
        integer: bool,
    ) -> None:
        super().__init__(answer, truth, tolerance)
        self.y, self.listed, self.basis_is_judged = y, listed, answer.duals is None
        self.rounding_gain = ZERO  # What the bound gains from an objective whose values are whole steps.
        self.found.integer = integer
        if integer and truth.status != "unbounded":
            certificate = for_integers(truth.certificate, unrelaxed(self.model))
            self.found.solution = Solution(certificate, truth.method, truth.iterations)
            if self.optimum is not None and (bound := proven_range(certificate)[1]) is not None:
                self.rounding_gain = bound - self.optimum

    def name_the_subject(self) -> None:
        if not self.found.integer:
            super().name_the_subject()

    def keeps_their_value(self) -> bool:
        """Whether the proven bound is within the tolerance of the duals' own, or stronger."""
        return self.shortfall(self.listed.bound) <= self.tolerance * self.size() + self.rounding()

    def rounding(self) -> mpq:
        """Return how far doubles and printing may have moved the duals' value. It excuses no false bound."""
        rows, radii = self.model.rows, radii_of(self.dual_leeway)
        ends = ((i, max(abs(rows[i].lower or ZERO), abs(rows[i].upper or ZERO))) for i in radii)
        return measures.printing_error(ends, radii) + _SUM_OF_DOUBLES * self.listed.largest

    def grade_status(self) -> None:
        if self.truth.status != "unbounded":
            self.found.parts["status"] = "exact"
            return
        subject = "relaxation" if self.found.integer else "model"
        self.record("status", "wrong", f"No duals give a bound: the {subject} is unbounded.")

    def grade_bound(self) -> None:
        errors = self.dual_errors(self.y)
        found = self.found.dual_violations = errors.violations
        fault = worst_of(found, "has the wrong sign")
        sentences = (
            f"The duals are exactly feasible, and give the bound {decimal_text(self.listed.bound)}.",
            f"The duals are feasible within the tolerance: {fault}.",
            f"The duals give no finite bound: {fault}.",
        )
        if self.grade("duals", not found, largest_relative(found), sentences) == "wrong":
            return
        if self.truth.status == "unbounded":
            self.found.tolerance_effect = True
            return
        if found or self.optimum != self.listed.bound:
            self.say(self.how_it_is_proven())
        if self.rounding_gain and self.optimum is not None:
            self.say(f"At integer points, that rounds to {decimal_text(self.optimum + self.rounding_gain)}.")
        if (stated := self.answer.objective) is not None:
            self.grade_stated_bound(stated, errors)
        if self.optimum is not None and not self.keeps_their_value():
            self.found.tolerance_effect = True
            theirs = decimal_text(self.listed.bound)
            self.record("duals", "wrong", f"So their value without the wrong signs, {theirs}, is no bound.")

    def how_it_is_proven(self) -> str:
        if self.optimum is None:
            return "Every bound holds, since the model has no point."
        how = "Repaired, they give" if self.truth.status == "bound" else "The LP was solved, which gives"
        return f"{how} the exact bound {decimal_text(self.optimum)}."

    def grade_stated_bound(self, stated: mpq, errors: measures.DualErrors) -> None:
        """Require the stated bound to hold, and to follow from the duals."""
        if self.truth.status == "bound" and self.optimum is not None:
            self.compare_bound(stated, self.optimum + self.rounding_gain, "that of the duals")
            return
        # A reduced cost that is only noise may point at a far bound, which the optimum shows.
        theirs = max(self.listed.bound, errors.bound + self.sign * errors.excused, key=self.shortfall)
        if self.optimum is None or not self.holds_against(stated, theirs + self.sign * self.rounding()):
            self.compare_bound(stated, theirs, "that of the duals")
        else:
            self.compare_bound(stated, self.optimum + self.rounding_gain, "the optimum")
