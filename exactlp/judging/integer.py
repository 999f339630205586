"""Grade an answer to an integer problem, as far as its point and the relaxation's proof can settle it."""

from functools import cached_property

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, decimal_text, to_fraction
from exactlp.judging import measures
from exactlp.judging.grading import MEANINGS, Grading, worst_of
from exactlp.lp.certificate import Status
from exactlp.lp.vector import Vector

_USUAL_GAP = mpq(1, 10**4)


class IntegerGrading(Grading):
    """`optimum` is the relaxation's, and so only a bound."""

    def what_is_claimed(self) -> str:
        return "The claim is about the integer problem. What is proven is its LP relaxation, which bounds it."

    @cached_property
    def integers(self) -> list[int]:
        return [j for j, name in enumerate(self.model.column_names) if name in self.model.integers]

    @cached_property
    def relaxation_is_integral(self) -> bool:
        """Whether the proof's own point is one of the integer problem."""
        return self.truth.status != "infeasible" and all(
            self.best.value(j).denominator == 1 for j in self.integers
        )

    def status(self) -> None:
        self.found.integer = True
        self.settle_status(self.relaxation_is_integral, "exact")

    def settle_status(self, has_point: bool, grade_of_point: str) -> None:
        """With rational data, a feasible integer problem has its relaxation's status (Meyer's theorem)."""
        relaxation, words = self.truth.status, self.claim.replace("_", " ")
        possible: set[Status] = {relaxation} if has_point else {relaxation, "infeasible"}
        fitting = possible.intersection(MEANINGS[self.claim])
        known = f"the relaxation is {relaxation}" + (", and there is an integer point" if has_point else "")
        if fitting == possible:
            self.found.parts["status"] = "exact" if grade_of_point == "exact" else "within_tolerance"
            finding = f"The status {words} is right: {known}."
        elif not fitting:
            self.found.parts["status"], finding = "wrong", f"The status {words} is wrong: {known}."
        else:
            self.found.parts["status"] = "undecided"
            finding = f"The status {words} is undecided: {known}, and an integer point may or may not exist."
        self.found.findings[1:2] = [finding]

    def values(self) -> None:
        answer, (x, _) = self.answer, self.vectors()
        # An integer column that is printed as an integer claims to be one, and a big M must not blur that.
        whole = {j for j in self.integers if (radius := self.x_radii.get(j)) and 2 * radius < 1}
        self.x_radii = {j: radius for j, radius in self.x_radii.items() if j not in whole}
        if x is not None:
            self.point(x)
        if answer.objective is not None and x is not None:
            self.objective(answer.objective, measures.objective_at(self.model, x), self.objective_printing())
        elif answer.objective is not None and self.optimum is not None:
            self.against_bound("objective", answer.objective, answer.objective_radius)
        if answer.duals is not None and any(answer.duals.values()):
            self.say("An integer problem has no duals, so the answer's are not judged.")
        if answer.integer is False and self.found.verdict == "wrong":
            self.say("The answer says that it is about an LP: --relax judges it as one about the relaxation.")

    def point(self, x: Vector) -> None:
        feasible, integral = self.feasibility(x), self.integrality(x)
        if not feasible or not integral:
            return
        if self.found.parts["status"] == "undecided":
            exact = self.found.parts["feasibility"] == self.found.parts["integrality"] == "exact"
            self.settle_status(True, "exact" if exact else "within_tolerance")
        if self.optimum is not None and self.claim == "optimal":
            self.against_bound("optimality", measures.objective_at(self.model, x), self.objective_printing())
        elif self.optimum is not None:
            self.found.gap = to_fraction(max(ZERO, self.shortfall(measures.objective_at(self.model, x))))

    def integrality(self, x: Vector) -> bool:
        """Whether the integer columns are near integers, and rounding them keeps the point feasible."""
        values = x.dense(len(self.model.columns))
        rounded = Vector.of(dict(enumerate(values)) | {j: mpq(round(values[j])) for j in self.integers})
        distances = ((j, abs(values[j] - rounded.value(j))) for j in self.integers)
        found = measures.worst_first(
            measures.violation(self.model.columns[j], "integer", distance, self.x_radii.get(j, ZERO), ONE)
            for j, distance in distances
            if distance
        )
        worst = worst_of(found, "is off an integer")
        sentences = (
            "Its integer columns are exactly integers.",
            f"Its integer columns are integers within the tolerance: {worst}.",
            f"The point is not integral: {worst}.",
        )
        grade = self.grade("integrality", not found, found[0].relative if found else ZERO, sentences)
        self.found.violations = measures.worst_first([*(self.found.violations or ()), *found])
        if grade == "within_tolerance" and self.found.parts["feasibility"] != "wrong":
            # A big M turns a nearly closed switch into an open one.
            broken = measures.primal_violations(self.model, rounded, self.x_radii)
            if broken and broken[0].relative > self.tolerance:
                grade = self.found.parts["integrality"] = "wrong"
                self.found.tolerance_effect = True
                self.say(f"But with those rounded, {worst_of(broken, 'is past its {side} bound')}.")
        return grade != "wrong"

    def against_bound(self, part: str, value: mpq, printing: mpq) -> None:
        """Grade the claim that `value` is the integer optimum, or for a claim of feasibility, is attained."""
        gap, subject = (
            self.shortfall(value),
            "Its objective" if part == "optimality" else "The stated objective",
        )
        self.found.gap = to_fraction(max(ZERO, gap))
        relative = (abs(gap) - printing) / self.size()
        attained = part == "optimality" or self.relaxation_is_integral
        refuted = gap < 0 or (self.relaxation_is_integral and self.claim == "optimal")
        side = "short of" if gap >= 0 else "beyond"
        off = f"{subject} is {decimal_text(abs(gap), 3)} {side} the relaxation's bound"
        if refuted if relative > self.tolerance else attained:
            reason = "which no integer point can beat" if gap < 0 else "which an integer point attains"
            sentences = (
                f"{subject} is exactly the relaxation's bound, and so is optimal.",
                f"{off}, within the tolerance.",
                f"{off}, {reason}.",
            )
            if (
                self.grade(part, not gap, relative, sentences) == "wrong"
                and 0 < gap <= _USUAL_GAP * self.size()
            ):
                self.found.tolerance_effect = True
                self.say("Most solvers stop at a relative gap of 1e-4, which --tolerance 1e-4 allows.")
        else:
            self.found.parts[part] = "undecided"
            self.say(f"{off}. That gap is proven; where the integer optimum lies is undecided.")
