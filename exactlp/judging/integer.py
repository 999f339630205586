"""Grade an answer to an integer problem: its point here, and its status and objective in the base classes."""

from collections.abc import Mapping
from functools import partial

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, quote, to_fraction
from exactlp.formats.answers.rounding import Leeway, radii_of
from exactlp.judging import digits, measures
from exactlp.judging.grading import largest_relative, worst_of
from exactlp.judging.integer_objective import UNPRINTED, IntegerObjectiveGrading
from exactlp.judging.integer_points import Ranges, integer_violations
from exactlp.lp.vector import Vector


class IntegerGrading(IntegerObjectiveGrading):
    """The grading of a claim about an integer problem.

    An integer column is "blurred" if the answer does not print its units, as in 1.2345679e+09. Any other
    integer column claims to be just what is printed, so that a big M cannot magnify its rounding.
    """

    blurred: Mapping[int, Leeway] = {}  # The leeway of each blurred column.
    integer_points: tuple[Vector, ...] = ()  # Known points whose integer columns print as the answer's.

    def grade_values(self) -> None:
        answer, (x, _) = self.answer, self.vectors()
        leeways = {j: self.x_leeway[j] for j in self.integers if j in self.x_leeway}
        self.blurred = {j: leeway for j, leeway in leeways.items() if max(leeway) >= 1}
        self.x_leeway = {j: leeway for j, leeway in self.x_leeway.items() if j not in leeways} | self.blurred
        if x is not None:
            self.integer_points = self.integer_points_near(x)
            for point in self.integer_points:
                self.learn(point)
            self.settle_status()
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

    def ranges_of(self, x: Vector, blurred: Mapping[int, Leeway]) -> Ranges:
        """Return the values that the integer columns of x stand for."""
        fixed = {j: (whole := mpq(round(x.value(j))), whole) for j in self.integers}
        return fixed | {j: (x.value(j) - below, x.value(j) + above) for j, (below, above) in blurred.items()}

    def integer_points_near(self, x: Vector) -> tuple[Vector, ...]:
        """Look for exact integer points with the integer columns of x, or with ones that print as those.

        Those that are solved for have the best values in their continuous columns.
        """
        rounded = self.rounded(x)
        points = [] if measures.primal_violations(self.model, rounded, {}) else [rounded]
        for blurred in ({}, self.blurred) if self.blurred else ({},):
            ranges = self.ranges_of(x, blurred)
            is_inside = all(least <= self.best.value(j) <= most for j, (least, most) in ranges.items())
            if self.proof_has_integer_point and is_inside:
                points.append(self.best)
            elif self.truth.status != "infeasible" and (point := self.finder.best_within(ranges)):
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
        """Measure as for an LP, but more strictly in the rows whose columns are all at exact integers.

        If these integers belong to no exactly feasible point, that goes for every row that has one of them.
        """
        found = super().primal_violations(x)
        if found and self.is_within(found):
            exact = {j for j in self.integers if j not in self.blurred and x.value(j).denominator == 1}
            radii = None if self.integer_points or self.blurred else radii_of(self.x_leeway)
            if not self.is_within(strict := integer_violations(self.model, x, exact, radii)):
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
        value = measures.objective_at(self.model, x)
        if not self.integer_points and not self.blurred:
            self.say("But no point with these values of the integer columns is exactly feasible.")
            beats_bound = self.optimum is not None and -self.shortfall(value) > self.tolerance * self.size()
            is_refuted = self.truth.status == "infeasible" or (beats_bound and self.claim == "optimal")
            if is_refuted and not self.feasible_by_rounding:
                self.found.tolerance_effect = True
                self.say("The errors come from violations that are each within the tolerance.")
        self.note_distance(value)
        if self.is_settled:
            self.found.point_objective_error = to_fraction(abs(self.shortfall(value)))
        if self.claim == "optimal":
            self.against_optimum("optimality", value, partial(self.may_attain, x))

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
            if self.finder.is_hopeless(self.ranges_of(x, self.blurred), self.tolerance):
                self.record("integrality", "wrong", "No feasible integer point prints as this one.")
                return False
            self.record("integrality", "undecided", f"Integrality is undecided: {UNPRINTED}.")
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
