"""Grade an answer to an integer problem, as far as its point and the relaxation's proof can settle it."""

from collections.abc import Mapping
from functools import cached_property

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, decimal_text, quote, to_fraction
from exactlp.formats.answers.rounding import Leeway, radii_of
from exactlp.judging import digits, measures
from exactlp.judging.grading import USUAL_GAP, Grading, largest_relative, worst_of
from exactlp.judging.integer_points import find_integer_point, integer_violations
from exactlp.judging.status import MEANINGS
from exactlp.judging.verdict import Grade, worst_grade
from exactlp.lp.evidence import Ending
from exactlp.lp.vector import Vector

_UNPRINTED = "it rests on digits of the integer columns that are not printed"


class IntegerGrading(Grading):
    """The grading of a claim about an integer problem. `optimum` is the relaxation's, and so only a bound.

    An integer point counts as known only if it is exactly integral and exactly feasible. An integer column
    is "blurred" if the answer does not print its units, as in 1.2345679e+09. Any other integer column
    claims to be just what is printed, so that a big M cannot magnify its rounding.
    """

    SUBJECT = "The claim is about the integer problem. What is proven is its LP relaxation, which bounds it."
    blurred: Mapping[int, Leeway] = {}  # The leeway of each blurred column.
    integer_points: tuple[Vector, ...] = ()  # Known points whose integer columns print as the answer's.
    needs_integer_digits = False  # Whether a grade rests on what the blurred columns really are.

    @cached_property
    def integers(self) -> list[int]:
        return [j for j, name in enumerate(self.model.column_names) if name in self.model.integers]

    @cached_property
    def relaxation_is_integral(self) -> bool:
        """Whether the proof's own point is one of the integer problem."""
        is_integral = all(self.best.value(j).denominator == 1 for j in self.integers)
        return is_integral and self.truth.status != "infeasible"

    def grade_status(self) -> None:
        self.found.integer = True
        if not self.accept_ray_alone():
            self.say("")
            self.settle_status()

    def known_points(self) -> tuple[Vector, ...]:
        return (self.best, *self.integer_points) if self.relaxation_is_integral else self.integer_points

    def is_bound_attained(self) -> bool:
        """Whether a known integer point has the relaxation's optimum, within the tolerance."""
        gaps = (self.shortfall(measures.objective_at(self.model, x)) for x in self.known_points())
        return any(gap <= self.tolerance * self.size() for gap in gaps)

    def settle_status(self) -> None:
        """Grade the status by what is known so far.

        With rational data, a feasible integer problem has its relaxation's status (Meyer's theorem).
        """
        relaxation = self.truth.status
        possible: set[Ending] = {relaxation} if self.known_points() else {relaxation, "infeasible"}
        fitting, known = possible.intersection(MEANINGS[self.claim]), self.what_is_known()
        if fitting == possible:
            self.restate_status("exact", f"is right: {known}")
        elif not fitting:
            self.restate_status("wrong", f"is wrong: {known}")
        else:
            doubt = "an integer point may or may not exist"
            self.restate_status("undecided", f"is undecided: {known}, and {doubt}")

    def what_is_known(self) -> str:
        known = f"the relaxation is {self.truth.status}"
        return f"{known}, and there is an integer point" if self.known_points() else known

    def is_left_open(self) -> bool:
        return "undecided" in self.found.parts.values()

    def grade_values(self) -> None:
        answer, (x, _) = self.answer, self.vectors()
        leeways = {j: self.x_leeway[j] for j in self.integers if j in self.x_leeway}
        self.blurred = {j: leeway for j, leeway in leeways.items() if max(leeway) >= 1}
        self.x_leeway = {j: leeway for j, leeway in self.x_leeway.items() if j not in leeways} | self.blurred
        if x is not None:
            self.integer_points = self.integer_points_near(x)
            self.grade_point(x)
        if answer.objective is not None:
            self.grade_stated_objective(answer.objective, x)
        if answer.duals is not None and any(answer.duals.values()):
            self.say("An integer problem has no duals, so the answer's are not judged.")
        if answer.integer is False and self.found.verdict == "wrong":
            self.say("The answer says that it is about an LP: --relax judges it as one about the relaxation.")

    def rounded(self, x: Vector) -> Vector:
        """Return x with each integer column at its nearest integer."""
        return self.with_integers(x, {j: mpq(round(x.value(j))) for j in self.integers})

    def with_integers(self, x: Vector, values: dict[int, mpq]) -> Vector:
        return Vector.of({j: x.value(j) for j in x.entries} | values)

    def integer_points_near(self, x: Vector) -> tuple[Vector, ...]:
        """Look for exact integer points with the integer columns of x, or with ones that print as those."""
        rounded = self.rounded(x)
        points = [] if measures.primal_violations(self.model, rounded, {}) else [rounded]
        if points == [x] and not self.x_leeway:
            return (x,)
        fixed = {j: (rounded.value(j), rounded.value(j)) for j in self.integers}
        free = {j: (x.value(j) - below, x.value(j) + above) for j, (below, above) in self.blurred.items()}
        for ranges in (fixed, fixed | free) if free else (fixed,):
            is_inside = all(least <= self.best.value(j) <= most for j, (least, most) in ranges.items())
            if self.relaxation_is_integral and is_inside:
                points.append(self.best)
            elif self.truth.status != "infeasible" and (point := find_integer_point(self.truth, ranges)):
                points.append(point)
        return tuple(points)

    def can_round_to(self, x: Vector, objectives: tuple[mpq, mpq] | None = None) -> bool:
        """Decide as for an LP, and note if no known integer point bears the result out."""
        if not super().can_round_to(x, objectives):
            return False
        self.needs_integer_digits |= not self.can_fill_in(x, objectives)
        return True

    def can_fill_in(self, x: Vector, objectives: tuple[mpq, mpq] | None) -> bool:
        """Whether x, with a known integer point's blurred columns, is feasible with such an objective."""
        continuous = {j: leeway for j, leeway in self.x_leeway.items() if j not in self.blurred}
        filled = (self.with_integers(x, {j: p.value(j) for j in self.blurred}) for p in self.integer_points)
        fits = (digits.can_meet(self.inequalities(point, objectives), continuous) for point in filled)
        return not self.blurred or any(fits)

    def primal_violations(self, x: Vector) -> tuple[measures.Violation, ...]:
        """Measure as for an LP, but more strictly in the rows whose columns are all at exact integers."""
        found = super().primal_violations(x)
        if found and self.is_within(found):
            exact = {j for j in self.integers if j not in self.blurred and x.value(j).denominator == 1}
            if not self.is_within(strict := integer_violations(self.model, x, exact)):
                self.found.tolerance_effect = True
                self.say("Whole numbers have no rounding to excuse, so their size widens no tolerance.")
                names = {(v.kind, v.name) for v in strict}
                return measures.worst_first([*strict, *(v for v in found if (v.kind, v.name) not in names)])
        return found

    def grade_point(self, x: Vector) -> None:
        feasible = self.grade_feasibility(x)
        self.needs_integer_digits |= not self.can_fill_in(x, None) if feasible else bool(self.blurred)
        if not self.grade_integrality(x) or not feasible:
            return
        if not self.integer_points and not self.blurred:
            self.say("But no point with these values of the integer columns is exactly feasible.")
        self.settle_status()
        if self.optimum is None:
            return
        gap = self.shortfall(measures.objective_at(self.model, x))
        self.found.gap = to_fraction(max(ZERO, gap))
        if self.claim != "optimal":
            return
        if self.may_attain(x, self.optimum):
            is_shown = self.is_bound_attained() and not self.is_too_coarse(abs(gap))
            holds = True if is_shown and not self.needs_integer_digits else None
        else:
            beats_bound = -gap - self.objective_printing() > self.tolerance * self.size()
            holds = False if beats_bound or self.relaxation_is_integral else None
        self.against_bound("optimality", "The point's objective", gap, holds)

    def grade_stated_objective(self, stated: mpq, x: Vector | None) -> None:
        """Require the stated objective to be its point's, and to respect the relaxation's bound."""
        if x is not None:
            if self.compare_objective(stated, measures.objective_at(self.model, x), x) == "wrong":
                return
            if self.needs_integer_digits:
                self.record("objective", "undecided", f"Whether it is attained is undecided: {_UNPRINTED}.")
        if self.optimum is None:
            if x is None and self.truth.status == "unbounded" and self.claim == "feasible":
                self.record("objective", "undecided", "The stated objective is undecided: no point shows it.")
            elif self.claim == "optimal" and x is not None:
                self.record("objective", "wrong", "But the model has no optimum.")
            return
        gap = self.shortfall(stated)
        if self.unexplained(stated, self.optimum) <= self.tolerance * self.size():
            holds = True if self.is_bound_attained() else None
        else:
            holds = False if gap < 0 or (self.relaxation_is_integral and self.claim == "optimal") else None
        if x is not None and self.claim == "feasible" and holds is not False:
            return
        if self.found.gap is None or self.x_leeway:
            self.found.gap = to_fraction(max(ZERO, gap))
        self.against_bound("objective", "The stated objective", gap, holds)

    def grade_integrality(self, x: Vector) -> bool:
        """Grade how near the integer columns are to integers, and return whether that is not wrong.

        Values near integers count only if rounding them keeps the point feasible.
        """
        rounded, radii = self.rounded(x), radii_of(self.blurred)
        distances = ((j, abs(x.value(j) - rounded.value(j))) for j in self.integers)
        found = measures.worst_first(
            measures.violation(self.model.columns[j], "integer", distance, radii.get(j, ZERO), ONE)
            for j, distance in distances
            if distance
        )
        if self.needs_integer_digits and self.is_within(found):
            self.record("integrality", "undecided", f"Integrality is undecided: {_UNPRINTED}.")
            return True
        worst, exact = worst_of(found, "is off an integer"), "Its integer columns are exactly integers."
        if self.blurred:
            name = quote(self.model.column_names[min(self.blurred)])
            exact = f"The units of {name} are not printed, but a feasible integer point prints as this one."
        sentences = (
            exact,
            f"Its integer columns are integers within the tolerance: {worst}.",
            f"The point is not integral: {worst}.",
        )
        grade = self.grade("integrality", not found, largest_relative(found), sentences)
        self.found.violations = measures.worst_first([*(self.found.violations or ()), *found])
        # A big M turns a nearly closed switch into an open one, so the rounded point is measured too.
        is_near = grade == "within_tolerance" and self.found.parts["feasibility"] != "wrong"
        if is_near and not self.is_within(broken := self.primal_violations(rounded)):
            grade = self.found.parts["integrality"] = "wrong"
            self.found.tolerance_effect = True
            self.say(f"But with those rounded, {worst_of(broken, 'is past its {side} bound')}.")
        return grade != "wrong"

    def against_bound(self, part: str, subject: str, gap: mpq, holds: bool | None) -> None:
        """Grade an objective that is `gap` short of the bound. `holds` is None if that settles nothing."""
        side = "short of" if gap >= 0 else "beyond"
        off = f"{subject} is {decimal_text(abs(gap), 3)} {side} the relaxation's bound"
        grade: Grade = "undecided" if holds is None else "within_tolerance" if holds else "wrong"
        if holds is None:
            self.say(f"{off}. Where the integer optimum lies is undecided.")
        elif holds and gap:
            self.say(f"{off}, within the tolerance.")
        elif holds:
            grade = "exact"
            self.say(f"{subject} is exactly the relaxation's bound.")
        else:
            why = "no integer point can beat" if gap < 0 else "an integer point attains"
            self.say(f"{off}, which {why}.")
            if 0 < gap <= USUAL_GAP * self.size() and not self.found.tolerance_effect:
                self.found.tolerance_effect = True
                self.say("Most solvers stop at a relative gap of 1e-4, which --tolerance 1e-4 allows.")
        self.found.parts[part] = worst_grade([grade, self.found.parts.get(part, grade)])
