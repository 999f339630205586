"""Grade each part of one reading of an answer against the proven truth."""

from collections.abc import Callable
from typing import TypeVar

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, decimal_text, quote, to_fraction
from exactlp.formats.answers.answer import Answer
from exactlp.formats.answers.conventions import readings
from exactlp.formats.answers.rounding import radii_of
from exactlp.judging import digits, measures
from exactlp.judging.measures import Violation
from exactlp.judging.status import CONFIRMED, StatusGrading
from exactlp.judging.verdict import Grade, Verdict
from exactlp.linalg.block import Singular
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import has_point, multipliers_in, point_in, proven_range
from exactlp.lp.model import costs_of
from exactlp.lp.vector import EMPTY, Vector
from exactlp.methods.auto.guess import values_of
from exactlp.methods.simplex.form import Form
from exactlp.solving.solution import Solution, basis_of

# Up to here, printing alone can break the default tolerance, and the verdict says how the answer is printed.
_FEW_DIGITS = 6
USUAL_GAP = mpq(1, 10**4)
_Graded = TypeVar("_Graded", bound="Grading")


class Grading(StatusGrading):
    """The grading of an answer to an LP. `verdict` runs it, once.

    `best`, `best_duals` and `optimum` are the proven ones. A leeway is how far a printed value may be from
    the solver's own. A vector "prints as" the answer's if it lies within those leeways.
    """

    def __init__(self, answer: Answer, truth: Solution, tolerance: mpq) -> None:
        super().__init__(answer, truth, tolerance)
        self.best, (_, self.optimum) = point_in(truth.certificate), proven_range(truth.certificate)
        self.best_duals = EMPTY if truth.model.integral else multipliers_in(truth.certificate)
        self.sign = 1 if self.model.sense == "min" else -1
        self.x_leeway, self.dual_leeway = answer.x_leeway, answer.dual_leeway
        self.feasible_by_rounding = False  # Whether only its printing excuses the point's violations.

    def verdict(self) -> Verdict:
        self.name_the_subject()
        self.status_finding = len(self.found.findings)
        self.grade_status()
        if claims_values := self.claim in ("optimal", "feasible"):
            self.grade_values()
        elif self.claim == "bound":
            if self.found.parts["status"] != "wrong":  # That some bound holds says nothing of this one.
                del self.found.findings[self.status_finding :]
            self.grade_bound()
        self.name_the_unchecked()
        if claims_values and self.found.parts["status"] in CONFIRMED:
            self.qualify_status()
        self.found.findings += self.answer.notes
        return self.found

    def name_the_subject(self) -> None:
        if self.model.relaxed:
            self.say("The claim is judged as one about the LP relaxation: integrality is not checked.")

    def grade(self, part: str, is_exact: bool, relative: mpq, sentences: tuple[str, str, str]) -> Grade:
        """Grade a part by its relative error, and add the one of `sentences` that fits.

        Those are the findings for exact, for within the tolerance, and for wrong.
        """
        grade: Grade = "exact" if is_exact else "within_tolerance" if relative <= self.tolerance else "wrong"
        self.record(part, grade, sentences[("exact", "within_tolerance", "wrong").index(grade)])
        return grade

    def grade_values(self) -> None:
        answer = self.answer
        x, y = self.vectors()
        if x is not None:
            self.grade_point(x)
        if answer.objective is not None:
            self.grade_stated_objective(answer.objective, x)
        if y is not None and self.claim == "optimal":
            self.grade_duals(y)
        if self.found.verdict == "wrong" and x is not None and self.fits_nearby_model(x, y):
            self.found.tolerance_effect = True
            self.say("The errors come from violations that are each within the tolerance.")

    def vectors(self) -> tuple[Vector | None, Vector | None]:
        """Return the point and the duals to judge: those that are listed, or else those of the basis.

        A basis also replaces a point that is printed with few digits, if it agrees with them.
        """
        answer, rounding = self.answer, self.answer.rounding
        x, y = (None if values is None else Vector.of(values) for values in (answer.x, answer.duals))
        coarse = x is not None and 0 < max(rounding) <= _FEW_DIGITS
        if answer.basis is not None and (x is None or coarse):
            try:
                exact_x, exact_y = self.values_of(answer.basis)
            except Singular:
                if x is None:
                    self.basis_is_judged = True
                    self.record("feasibility", "wrong", "The basis is singular, or of the wrong size.")
            else:
                if x is None or self.basis_prints_as_listed(exact_x, exact_y):
                    self.basis_is_judged, self.x_leeway = True, {}
                    if x is not None or y is None:
                        y, self.dual_leeway = exact_y, {}
                    x = exact_x
        if coarse:
            self.mention_digits()
        return x, y

    def mention_digits(self) -> None:
        if self.found.printed_digits is None and any(rounding := self.answer.rounding):
            self.found.printed_digits = max(rounding)
            how = "so it is judged as far as those can tell"
            if self.basis_is_judged:
                how = "which agree with its basis, so that is judged exactly"
            self.say(f"The answer is printed to {rounding}, {how}.")

    def values_of(self, basis: Basis) -> tuple[Vector, Vector]:
        """Return the exact point and duals of a basis, or raise Singular."""
        if self.truth.status == "optimal" and basis == basis_of(self.truth):
            return self.best, self.best_duals
        x, y = values_of(Form(self.model), basis)
        return x, y if self.model.sense == "min" else y.negated()

    def basis_prints_as_listed(self, x: Vector, y: Vector) -> bool:
        def agrees(exact: Vector, printed: dict[int, mpq] | None) -> bool:
            if printed is None:
                return True
            keys = printed.keys() | exact.entries.keys()
            box = {k: self.answer.rounding.leeway(printed.get(k, ZERO)) for k in keys}
            return digits.prints_as(exact, Vector.of(printed), box)

        return agrees(x, self.answer.x) and agrees(y, self.answer.duals)

    def fits_nearby_model(self, x: Vector, y: Vector | None) -> bool:
        """Whether the answer agrees with itself, and is off only by what small violations cause."""
        if self.optimum is None or self.found.parts["feasibility"] == "wrong":
            return False
        value, stated = measures.objective_at(self.model, x), self.answer.objective
        allowed = self.tolerance * measures.objective_size(self.model, value, x) + self.objective_printing()
        if stated is not None and abs(stated - value) > allowed + self.answer.objective_radius:
            return False
        if y is None:  # Only a violation can beat the optimum.
            return self.shortfall(value) < 0
        errors = measures.dual_errors(self.model, y, x, radii_of(self.dual_leeway), self.tolerance)
        return self.is_within(errors.violations) and abs(errors.bound - value) <= allowed + errors.excused

    def shortfall(self, value: mpq) -> mpq:
        """Return how much worse than the optimum an objective is."""
        return self.sign * (value - (self.optimum or ZERO))

    def size(self) -> mpq:
        """Return the size that an error of the objective is measured against."""
        return ONE if self.optimum is None else measures.objective_size(self.model, self.optimum, self.best)

    def objective_printing(self) -> mpq:
        """Return the most that printing can have moved the point's objective."""
        return measures.printing_error(costs_of(self.model), radii_of(self.x_leeway))

    def can_round_to(self, x: Vector, objectives: tuple[mpq, mpq] | None = None) -> bool:
        """Whether a point that prints as x is feasible within the tolerance, with such an objective."""
        if self.proof_prints_as(x, objectives):
            return True
        return digits.can_meet(self.inequalities(x, objectives), self.x_leeway)

    def proof_prints_as(self, x: Vector, objectives: tuple[mpq, mpq] | None) -> bool:
        """Whether the proof's own point is such a point. Most often it is, which spares an LP."""
        if not has_point(self.truth.certificate) or not digits.prints_as(self.best, x, self.x_leeway):
            return False
        value = measures.objective_at(self.model, self.best)
        return objectives is None or objectives[0] <= value <= objectives[1]

    def inequalities(self, x: Vector, objectives: tuple[mpq, mpq] | None) -> list[digits.Inequality]:
        conditions = digits.objective_inequalities(self.model, x, *objectives) if objectives else []
        if self.found.parts.get("feasibility") != "wrong":
            conditions += digits.primal_inequalities(self.model, x, self.tolerance)
        return conditions

    def is_within(self, violations: tuple[Violation, ...]) -> bool:
        return largest_relative(violations) <= self.tolerance

    def primal_violations(self, x: Vector) -> tuple[Violation, ...]:
        return () if x is self.best else measures.primal_violations(self.model, x, radii_of(self.x_leeway))

    def grade_feasibility(self, x: Vector) -> bool:
        """Grade the point's feasibility, and return whether it is at least within the tolerance."""
        found = self.primal_violations(x)
        if found and self.x_leeway and self.is_within(found):
            as_printed = measures.primal_violations(self.model, x, {})
            if not self.is_within(as_printed):
                self.mention_digits()
                self.feasible_by_rounding = self.can_round_to(x)
                if not self.feasible_by_rounding:
                    found = as_printed
                    self.say("No point that prints as this one is feasible within the tolerance.")
        self.found.violations = found
        worst = worst_of(found, "is past its {side} bound")
        sentences = (
            "The point is exactly feasible.",
            f"The point is feasible within the tolerance: {worst}.",
            f"The point is not feasible: {worst}.",
        )
        self.grade("feasibility", not found, largest_relative(found), sentences)
        return self.is_within(found)

    def grade_point(self, x: Vector) -> None:
        feasible = self.grade_feasibility(x)
        if self.optimum is None:
            return
        error = abs(measures.objective_at(self.model, x) - self.optimum)
        self.found.point_objective_error = to_fraction(error)
        if self.claim != "optimal":
            return
        self.found.objective_error = to_fraction(error)
        off = f"its objective is {decimal_text(error, 3)} from the optimum"
        if not self.may_attain(x, self.optimum, self.optimum):
            start = "The point is feasible but not optimal:" if feasible else "Besides,"
            self.record("optimality", "wrong", f"{start} {off}.")
        elif self.is_too_coarse(error):
            finding = f"As printed, {off}. Its digits are too few to tell if it is optimal."
            self.record("optimality", "undecided", finding)
        elif error:
            self.record("optimality", "within_tolerance", f"Within the tolerance, {off}.")
        else:
            self.record("optimality", "exact", "Its objective is exactly the optimum.")

    def may_attain(self, x: Vector, least: mpq, most: mpq) -> bool:
        """Whether the point, or a feasible one that prints as it, has its objective in this range.

        The range is widened by the tolerance.
        """
        value, allowed = measures.objective_at(self.model, x), self.tolerance * self.size()
        error = max(least - value, value - most, ZERO)
        if error <= allowed and not self.feasible_by_rounding:
            return True
        if error > allowed + self.objective_printing():
            return False
        self.mention_digits()
        return self.can_round_to(x, (least - allowed, most + allowed))

    def is_too_coarse(self, error: mpq) -> bool:
        """Whether a point that may be optimal is printed too briefly to confirm that.

        `error` is the distance of its objective, as printed, from the optimum. A stated objective speaks for
        the point. Without one, rounding confirms nothing beyond the gap at which solvers usually stop.
        """
        stated, size = self.answer.objective, self.size()
        if error <= self.tolerance * size or self.optimum is None:
            return False
        if stated is None:
            return error > USUAL_GAP * size
        return self.unexplained(stated, self.optimum) > self.tolerance * size

    def unexplained(self, stated: mpq, target: mpq) -> mpq:
        """Return the part of the stated objective's error that its own printed digits do not explain."""
        return abs(target - stated) - self.answer.objective_leeway.toward(target - stated)

    def grade_stated_objective(self, stated: mpq, x: Vector | None) -> None:
        """Compare the stated objective with the optimum, or with its point's if the claim is "feasible"."""
        if self.claim == "optimal":
            if self.optimum is not None:
                self.compare_objective(stated, self.optimum)
        elif x is not None:
            self.compare_objective(stated, measures.objective_at(self.model, x), x)
        elif self.optimum is not None and (
            self.shortfall(stated) <= 0
            or self.unexplained(stated, self.optimum) <= self.tolerance * self.size()
        ):
            self.compare_objective(stated, self.optimum)  # The optimum is attained, and nothing better is.
        elif self.truth.status != "infeasible":
            finding = "The stated objective is undecided: the answer has no point that gives it."
            self.record("objective", "undecided", finding)

    def compare_objective(self, stated: mpq, target: mpq, x: Vector | None = None) -> Grade:
        """Compare the stated objective with the optimum, or with the objective of the printed point x."""
        error, size = abs(stated - target), max(self.size(), abs(target))
        allowed, unexplained = self.tolerance * size, self.unexplained(stated, target)
        self.found.objective_error = to_fraction(error)
        if x is not None and allowed < unexplained <= allowed + self.objective_printing():
            below, above = self.answer.objective_leeway
            if self.can_round_to(x, (stated - below - allowed, stated + above + allowed)):
                unexplained = ZERO
        reference = ("the optimum, " if x is None else "its point's objective, ") + decimal_text(target)
        off = f"The stated objective is off by {decimal_text(error, 3)} from {reference}"
        near = "within the tolerance" if error <= allowed else "which the printed digits can explain"
        exact = f"The stated objective is {'exact' if x is None else 'that of its point'}."
        grade = self.grade("objective", not error, unexplained / size, (exact, f"{off}, {near}.", f"{off}."))
        if grade == "wrong":
            for times, fault in ((1, "leaves out"), (2, "negates")):
                if abs(stated + times * self.model.offset - target) <= allowed:
                    self.say(f"It {fault} the objective's constant.")
        return grade

    def grade_bound(self) -> None:
        """Grade the claim that no point is better than the stated objective."""
        stated = self.answer.objective
        assert stated is not None
        if self.truth.status == "infeasible":
            self.record("objective", "exact", "Every bound holds, since the model has no point.")
        elif self.optimum is None:
            self.record("objective", "wrong", "No bound holds.")
        else:
            self.compare_bound(stated, self.optimum, "the optimum")

    def size_beside(self, proven: mpq) -> mpq:
        """Return the size for a bound's error. Only the terms at a proven optimum may widen it."""
        return self.size() if self.truth.status == "optimal" else max(ONE, abs(proven))

    def holds_against(self, stated: mpq, value: mpq) -> bool:
        """Whether a stated bound is no stronger than this value, within the tolerance."""
        allowed = self.tolerance * self.size_beside(value)
        return self.sign * (stated - value) <= 0 or self.unexplained(stated, value) <= allowed

    def compare_bound(self, stated: mpq, proven: mpq, name: str) -> Grade:
        """Grade a stated bound by how much stronger it is than the proven value with this name."""
        excess, size = self.sign * (stated - proven), self.size_beside(proven)
        self.found.objective_error = to_fraction(max(ZERO, excess))
        off = (
            f"The stated bound is {decimal_text(abs(excess), 3)} stronger than {name}, {decimal_text(proven)}"
        )
        sentences = ("The stated bound holds exactly.", f"{off}, within the tolerance.", f"{off}.")
        return self.grade("objective", excess <= 0, self.unexplained(stated, proven) / size, sentences)

    def dual_errors(self, y: Vector) -> measures.DualErrors:
        """Measure the duals.

        Printing excuses their wrong signs only if one vector that prints as y mends them all.
        """
        if y is self.best_duals and self.optimum is not None:
            return measures.DualErrors((), self.optimum, ZERO, ZERO)
        errors = measures.dual_errors(self.model, y, self.best, radii_of(self.dual_leeway), self.tolerance)
        if (
            self.dual_leeway
            and errors.violations
            and self.is_within(errors.violations)
            and not (self.optimum is not None and digits.prints_as(self.best_duals, y, self.dual_leeway))
            and not digits.can_meet(digits.dual_inequalities(self.model, y, self.tolerance), self.dual_leeway)
        ):
            return measures.dual_errors(self.model, y, self.best, {}, self.tolerance)
        return errors

    def grade_duals(self, y: Vector) -> None:
        found, bound, largest, excused = self.dual_errors(y)
        self.found.dual_violations = found
        error = ZERO if self.optimum is None else abs(bound - self.optimum)
        has_bound = self.optimum is not None and self.is_within(found)
        self.found._dual_gap = to_fraction(error)
        self.found.dual_objective_error = self.found._dual_gap if has_bound else None
        relative = max(largest_relative(found), (error - excused) / max(self.size(), largest))
        detail = f"their bound is {decimal_text(error, 3)} from the optimum"
        if found:
            detail = f"and apart from that {detail}" if has_bound else "so they give no finite bound"
            detail = f"{worst_of(found, 'has the wrong sign')}, {detail}"
        sentences = (
            "The duals are exactly optimal.",
            f"The duals are optimal within the tolerance: {detail}.",
            f"The duals are wrong: {detail}.",
        )
        if found or self.optimum is not None:
            self.grade("duals", not found and not error, relative, sentences)


def best_reading(answer: Answer, grading_of: Callable[[Answer], _Graded]) -> _Graded:
    """Grade the readings that the answer's file leaves open. Return the first that is not wrong, if any."""
    gradings = map(grading_of, readings(answer))
    verdict = (first := next(gradings)).verdict()
    if verdict.verdict != "wrong" or verdict.parts["status"] == "wrong":
        return first
    return next((other for other in gradings if other.verdict().verdict != "wrong"), first)


def largest_relative(found: tuple[Violation, ...]) -> mpq:
    return mpq(found[0].relative) if found else ZERO


def worst_of(found: tuple[Violation, ...], fault: str) -> str:
    """Describe the first violation. `fault` is its verb phrase, in which {side} names the bound."""
    if not found:
        return ""
    kind, name, side, amount, _ = found[0]
    return f"{kind} {quote(name)} {fault.format(side=side)} by {decimal_text(amount, 3)}"
