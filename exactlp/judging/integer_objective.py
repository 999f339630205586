"""Grade a claimed objective or bound of an integer problem, between the proven bound and the best point."""

from collections.abc import Callable
from functools import partial

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, decimal_text, to_fraction
from exactlp.judging import measures
from exactlp.judging.grading import USUAL_GAP
from exactlp.judging.integer_status import IntegerStatusGrading
from exactlp.judging.verdict import Grade, worst_grade
from exactlp.lp.vector import Vector

UNPRINTED = "it rests on digits of the integer columns that are not printed"


class IntegerObjectiveGrading(IntegerStatusGrading):
    """The grading of the objectives that an answer states or implies."""

    needs_integer_digits = False  # Whether a grade rests on digits that the answer does not print.
    claimed_value: mpq | None = None  # The objective that the answer says no point can beat.
    may_be_usual_gap = False  # Whether a better bound could show that a wrong claim is nearly right.

    def note_distance(self, value: mpq) -> None:
        """Record how far an objective is from the bound, and from the optimum if it claims to be that."""
        if self.optimum is not None:
            self.found.gap = to_fraction(max(ZERO, self.shortfall(value)))
            if self.is_settled and self.claim == "optimal":
                self.found.objective_error = to_fraction(abs(self.shortfall(value)))

    def grade_stated_objective(self, stated: mpq, x: Vector | None) -> None:
        """Require the stated objective to be its point's, and to be optimal or attained as it claims."""
        if x is not None:
            if self.compare_objective(stated, measures.objective_at(self.model, x), x) == "wrong":
                return
            if self.needs_integer_digits:
                self.record("objective", "undecided", f"Whether it is attained is undecided: {UNPRINTED}.")
        if self.claim == "optimal" and "optimal" not in self.possible_statuses():
            if x is not None:
                self.record("objective", "wrong", "But the model has no optimum.")
            return
        gap = self.found.gap
        if self.claim == "optimal":
            self.note_distance(stated)
            self.against_optimum("objective", stated, partial(self.may_state, stated))
        elif (
            self.optimum is not None and self.shortfall(stated) < 0 and not self.states(stated, self.optimum)
        ):
            self.note_distance(stated)
            self.refute("objective", "The stated objective", stated)
        elif x is None and self.truth.status != "infeasible":
            self.note_distance(stated)
            self.grade_attainment(stated)
        if gap is not None and not self.x_leeway:  # An exact point has more digits than its stated objective.
            self.found.gap = gap

    def size_beside(self, proven: mpq) -> mpq:
        return self.size() if self.is_settled else max(ONE, abs(proven))

    def grade_bound(self) -> None:
        self.claimed_value = stated = self.answer.objective
        assert stated is not None
        if self.possible_statuses() in ({"infeasible"}, {"unbounded"}):
            return super().grade_bound()
        best = self.best_known
        if self.optimum is not None and self.holds_against(stated, self.optimum):
            self.compare_bound(stated, self.optimum, "the optimum" if self.is_settled else "the proven bound")
        elif (
            best is not None and self.sign * (stated - best.value) > 0 and not self.states(stated, best.value)
        ):
            self.give_witness(best)
            self.compare_bound(stated, best.value, "the objective of an integer point")
        else:
            self.record("objective", "undecided", "The stated bound is undecided.")
        return None

    def may_state(self, stated: mpq, least: mpq, most: mpq) -> bool:
        """Whether the stated objective can stand for a value in this range, within the tolerance."""
        return self.unexplained(stated, min(max(stated, least), most)) <= self.tolerance * self.size()

    def states(self, stated: mpq, value: mpq) -> bool:
        return self.may_state(stated, value, value)

    def grade_attainment(self, stated: mpq) -> None:
        """Grade the objective of a feasible answer that has no point."""
        self.claimed_value, best = stated, self.best_known
        if best is not None and self.states(stated, best.value):
            self.compare_objective(stated, best.value, best.point)
        else:
            self.record("objective", "undecided", "The stated objective is undecided: no point shows it.")

    def against_optimum(self, part: str, value: mpq, may_attain: Callable[[mpq, mpq], bool]) -> None:
        """Grade the claim that the point's objective or the stated one, which is `value`, is optimal.

        `may_attain` says whether the answer is right for some optimum in a range. It is confirmed only if it
        is right for every optimum that is still possible.
        """
        if "optimal" not in self.possible_statuses():
            return
        subject = "The point's objective" if part == "optimality" else "The stated objective"
        self.claimed_value, best = value, self.best_known
        # An end that is not known lies beyond anything that the answer can stand for.
        bound, attained = self.optimum, None if best is None else best.value
        reach = sum(abs(end - value) for end in (bound, attained) if end is not None)
        far = self.sign * (reach + self.objective_printing())
        first, last = value - far if bound is None else bound, value + far if attained is None else attained
        if not may_attain(min(first, last), max(first, last)):
            return self.refute(part, subject, value)
        # Large terms excuse errors only at an optimum, so they do not count toward a proof of one.
        if (
            bound is None
            or attained is None
            or abs(attained - bound) > self.tolerance * max(ONE, abs(attained))
        ):
            holds = False
        else:
            holds = bound == attained or (may_attain(bound, bound) and may_attain(attained, attained))
        distance = abs(value - first)
        end = "the optimum" if self.is_settled else "the proven bound"
        off = f"{subject} is {decimal_text(distance, 3)} from {end}"
        if not holds:
            unknown = f"{off}, and whether it is optimal" if bound is not None else "Whether it is optimal"
            self.add_grade(part, "undecided", f"{unknown} is undecided.")
        elif part == "optimality" and (self.needs_integer_digits or self.is_too_coarse(distance)):
            self.add_grade(part, "undecided", f"{off}. Its digits are too few to tell if it is optimal.")
        elif distance or not self.is_settled:
            self.add_grade(part, "within_tolerance", f"{off}, within the tolerance.")
        else:
            self.add_grade(part, "exact", f"{subject} is exactly the optimum.")
        return None

    def refute(self, part: str, subject: str, value: mpq) -> None:
        """Grade as wrong an objective that cannot be the optimum, and name the witness."""
        best = self.best_known
        if best is None or self.sign * (value - best.value) <= 0:
            end = "the optimum" if self.is_settled else "the proven bound"
            if self.optimum is not None and self.shortfall(value) < 0:
                beyond = (
                    f"{decimal_text(-self.shortfall(value), 3)} beyond {end}, {decimal_text(self.optimum)}"
                )
                self.add_grade(part, "wrong", f"{subject} is {beyond}, which no integer point can beat.")
            else:
                self.add_grade(part, "wrong", "No feasible point that prints as this one is optimal.")
            return
        self.give_witness(best)
        short, usual = abs(value - best.value), USUAL_GAP * self.size()
        whose = "the optimum" if self.is_settled else "that of a better point"
        self.add_grade(
            part,
            "wrong",
            f"{subject} is {decimal_text(short, 3)} short of {whose}, {decimal_text(best.value)}.",
        )
        if self.optimum is None or self.shortfall(value) > usual:
            self.may_be_usual_gap = short <= usual
        elif not self.found.tolerance_effect:
            self.found.tolerance_effect = True
            self.say("Most solvers stop at a relative gap of 1e-4, which --tolerance 1e-4 allows.")

    def add_grade(self, part: str, grade: Grade, finding: str) -> None:
        """Record a grade, unless the part has a worse one."""
        self.record(part, worst_grade([grade, self.found.parts.get(part, grade)]), finding)
