"""Grade an answer to an integer problem, by the integer points and the bound that are proven."""

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, decimal_text, quote, to_fraction
from exactlp.formats.answers.answer import Answer
from exactlp.formats.answers.rounding import Leeway, radii_of
from exactlp.judging import digits, measures
from exactlp.judging.grading import USUAL_GAP, Grading, largest_relative, worst_of
from exactlp.judging.integer_points import PointFinder, Ranges, integer_violations, objective_size
from exactlp.judging.status import MEANINGS
from exactlp.judging.verdict import Grade, worst_grade
from exactlp.lp.certificate import has_point
from exactlp.lp.evidence import Ending
from exactlp.lp.vector import Vector
from exactlp.solving.solution import Solution, Values

_UNPRINTED = "it rests on digits of the integer columns that are not printed"


class Known(NamedTuple):
    """A point that is exactly integral and exactly feasible, with its objective and that objective's size."""

    point: Vector
    value: mpq
    size: mpq


class IntegerGrading(Grading):
    """The grading of a claim about an integer problem, whose relaxation is `model`.

    `truth` is about either of the two, and may have a gap. So `optimum` is only a bound, and the true optimum
    lies between that and the best of the `known` points.

    An integer column is "blurred" if the answer does not print its units, as in 1.2345679e+09. Any other
    integer column claims to be just what is printed, so that a big M cannot magnify its rounding.
    """

    def __init__(self, answer: Answer, truth: Solution, tolerance: mpq, finder: PointFinder) -> None:
        super().__init__(answer, truth, tolerance)
        self.finder, self.integers = finder, finder.integers
        self.known: list[Known] = []
        self.blurred: Mapping[int, Leeway] = {}  # The leeway of each blurred column.
        self.integer_points: tuple[Vector, ...] = ()  # Known points whose integers print as the answer's.
        self.needs_integer_digits = False  # Whether a grade rests on what the blurred columns really are.
        self.claimed_value: mpq | None = None  # The objective that the answer says no point can beat.
        self.may_be_usual_gap = False  # Whether a better bound could show that a wrong claim is nearly right.
        if self.proof_has_integer_point:
            self.learn(self.best)

    # What is proven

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

    # The status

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

    # The point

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

    # The objective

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
                self.record("objective", "undecided", f"Whether it is attained is undecided: {_UNPRINTED}.")
        if self.claim == "optimal" and "optimal" not in self.possible_statuses():
            if x is not None:
                self.record("objective", "wrong", "But the model has no optimum.")
            return
        may_attain, gap = partial(self.may_state, stated), self.found.gap
        if self.claim == "optimal":
            self.note_distance(stated)
            self.against_optimum("objective", stated, may_attain)
        elif self.optimum is not None and self.shortfall(stated) < 0 and not may_attain(*[self.optimum] * 2):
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
            best is not None
            and self.sign * (stated - best.value) > 0
            and not self.may_state(stated, best.value, best.value)
        ):
            self.give_witness(best)
            self.compare_bound(stated, best.value, "the objective of an integer point")
        else:
            self.record("objective", "undecided", "The stated bound is undecided.")
        return None

    def may_state(self, stated: mpq, least: mpq, most: mpq) -> bool:
        """Whether the stated objective can stand for a value in this range, within the tolerance."""
        return self.unexplained(stated, min(max(stated, least), most)) <= self.tolerance * self.size()

    def grade_attainment(self, stated: mpq) -> None:
        """Grade the objective of a feasible answer that has no point."""
        self.claimed_value, best = stated, self.best_known
        if best is not None and self.may_state(stated, best.value, best.value):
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
