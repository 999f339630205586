"""Grade each part of one reading of an answer against the proven truth."""

from fractions import Fraction

from gmpy2 import mpq

from exactlp.analysis.margins import Margins
from exactlp.base.rationals import ONE, ZERO, decimal_text, quote, to_fraction
from exactlp.formats.answers.answer import Answer
from exactlp.judging import measures
from exactlp.judging.measures import Radii, Violation
from exactlp.judging.verdict import Grade, Verdict
from exactlp.linalg.block import Singular
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import Status, evidence, objective_of
from exactlp.lp.model import recession_of
from exactlp.lp.vector import Vector
from exactlp.methods.auto.guess import values_of
from exactlp.methods.simplex.form import Form
from exactlp.solving.driver import solve_from
from exactlp.solving.solution import Solution, basis_of

MEANINGS: dict[str, tuple[Status, ...]] = {
    "optimal": ("optimal",),
    "infeasible": ("infeasible",),
    "unbounded": ("unbounded",),
    "feasible": ("optimal", "unbounded"),
    "infeasible_or_unbounded": ("infeasible", "unbounded"),
}
# Their manuals and headers say that "unbounded" claims a ray, and no feasible point.
_ONLY_A_RAY = ("Gurobi", "CPLEX", "Coin")
# Up to here, printing alone can break the default tolerance, and the verdict says how the answer is printed.
_FEW_DIGITS = 6


class Grading:
    def __init__(self, answer: Answer, truth: Solution, tolerance: mpq) -> None:
        self.answer, self.model, self.truth, self.tolerance = answer, answer.model, truth, tolerance
        self.claim = answer.status or "optimal"
        self.found = Verdict(truth, self.claim, to_fraction(tolerance))
        self.best, self.best_duals, _ = evidence(truth.certificate)
        self.optimum = objective_of(truth.certificate) if truth.status == "optimal" else None
        self.x_radii: Radii = answer.x_radii
        self.dual_radii: Radii = answer.dual_radii

    def verdict(self) -> Verdict:
        if self.model.relaxed:
            self.say(self.what_is_claimed())
        self.status()
        if self.claim in ("optimal", "feasible"):
            self.values()
        self.found.findings += self.answer.notes
        return self.found

    def what_is_claimed(self) -> str:
        return "The claim is judged as one about the LP relaxation: integrality is not checked."

    def say(self, finding: str) -> None:
        self.found.findings.append(finding)

    def grade(
        self, part: str, is_exact: bool, relative: mpq | Fraction, sentences: tuple[str, str, str]
    ) -> Grade:
        """`sentences` are the findings for exact, for within the tolerance, and for wrong."""
        level = 0 if is_exact else 1 if relative <= self.tolerance else 2
        grades: tuple[Grade, ...] = ("exact", "within_tolerance", "wrong")
        self.found.parts[part] = grades[level]
        self.say(sentences[level])
        return grades[level]

    def status(self) -> None:
        verdict, words = self.found, self.claim.replace("_", " ")
        if self.truth.status in MEANINGS[self.claim]:
            verdict.parts["status"] = "exact"
            self.say(f"The status {words} is right.")
            return
        if self.claim == "unbounded" and self.answer.solver in _ONLY_A_RAY and self.is_infeasible_with_ray():
            verdict.parts["status"] = "exact"
            self.say(
                f"The status unbounded is right as {self.answer.solver} means it: there is an unbounded ray. "
                "But no point is feasible, so the model is infeasible."
            )
            return
        verdict.parts["status"] = "wrong"
        self.say(f"The status {words} is wrong: the model is {self.truth.status}.")
        if self.answer.status is None:
            self.say("The answer states no status, and so claims to be optimal: --status gives it another.")
        margins = map(Margins(self.model, self.truth.status).to, MEANINGS[self.claim])
        margin = min((margin for margin in margins if margin is not None), default=None)
        if margin is not None:
            verdict.margin = to_fraction(margin)
            verdict.tolerance_effect = margin <= self.tolerance
            where = "within" if verdict.tolerance_effect else "beyond"
            change = (
                f"A relative change of {decimal_text(margin, 3)}" if margin else "An arbitrarily small change"
            )
            self.say(f"{change} in the bounds and costs, {where} the tolerance, would make it {words}.")

    def is_infeasible_with_ray(self) -> bool:
        return (
            self.truth.status == "infeasible"
            and solve_from(recession_of(self.model), None).status == "unbounded"
        )

    def values(self) -> None:
        answer = self.answer
        x, y = self.vectors()
        if x is not None:
            self.point(x)
        if answer.objective is not None:
            self.stated_objective(answer.objective, x)
        if y is not None and self.claim == "optimal":
            self.duals(y)
        if self.found.verdict == "wrong" and x is not None and self.fits_nearby_model(x, y):
            self.found.tolerance_effect = True
            self.say("The errors come from violations that are each within the tolerance.")

    def vectors(self) -> tuple[Vector | None, Vector | None]:
        """The point and the duals to judge: those that are listed, or else those of the basis."""
        answer, rounding = self.answer, self.answer.rounding
        x, y = (None if values is None else Vector.of(values) for values in (answer.x, answer.duals))
        coarse = x is not None and 0 < max(rounding) <= _FEW_DIGITS
        if answer.basis is not None and (x is None or coarse):
            try:
                exact_x, exact_y = self.values_of(answer.basis)
            except Singular:
                if x is None:
                    self.found.parts["feasibility"] = "wrong"
                    self.say("The basis is singular, or of the wrong size.")
            else:
                if x is None or (self.prints_as(exact_x, answer.x) and self.prints_as(exact_y, answer.duals)):
                    x, y, self.x_radii, self.dual_radii = exact_x, exact_y, {}, {}
        if coarse:
            self.found.printed_digits = max(rounding)
            how = (
                "so it is judged as far as those can tell"
                if self.x_radii
                else "which agree with its basis, so that is judged exactly"
            )
            self.say(f"The answer is printed to {rounding}, {how}.")
        return x, y

    def values_of(self, basis: Basis) -> tuple[Vector, Vector]:
        """Where it is the basis that has just been proven, they are known. Raises Singular."""
        if self.truth.status == "optimal" and basis == basis_of(self.truth):
            return self.best, self.best_duals
        x, y = values_of(Form(self.model), basis)
        return x, y if self.model.sense == "min" else y.negated()

    def prints_as(self, exact: Vector, printed: dict[int, mpq] | None) -> bool:
        radius = self.answer.rounding.radius
        return printed is None or all(
            abs(exact.value(k) - printed.get(k, ZERO)) <= radius(printed.get(k, ZERO))
            for k in printed.keys() | exact.entries.keys()
        )

    def fits_nearby_model(self, x: Vector, y: Vector | None) -> bool:
        """Whether the answer agrees with itself, and is off only by what small violations cause."""
        if self.optimum is None or self.found.parts["feasibility"] == "wrong":
            return False
        value, stated = measures.objective_at(self.model, x), self.answer.objective
        allowed = self.tolerance * measures.objective_size(self.model, value, x) + self.objective_printing()
        if stated is not None and abs(stated - value) > allowed + self.answer.objective_radius:
            return False
        if y is None:  # only a violation can beat the optimum
            return self.shortfall(value) < 0
        violations, bound, _, excused = measures.dual_errors(
            self.model, y, x, self.dual_radii, self.tolerance
        )
        return (
            all(v.relative <= self.tolerance for v in violations) and abs(bound - value) <= allowed + excused
        )

    def shortfall(self, value: mpq) -> mpq:
        """How much worse than the optimum an objective is."""
        return (value - (self.optimum or ZERO)) * (1 if self.model.sense == "min" else -1)

    def size(self) -> mpq:
        return ONE if self.optimum is None else measures.objective_size(self.model, self.optimum, self.best)

    def objective_printing(self) -> mpq:
        return measures.printing_error(measures.costs_of(self.model), self.x_radii)

    def feasibility(self, x: Vector) -> bool:
        found = () if x is self.best else measures.primal_violations(self.model, x, self.x_radii)
        self.found.violations = found
        worst = worst_of(found, "is past its {side} bound")
        sentences = (
            "The point is exactly feasible.",
            f"The point is feasible within the tolerance: {worst}.",
            f"The point is not feasible: {worst}.",
        )
        return (
            self.grade("feasibility", not found, found[0].relative if found else ZERO, sentences) != "wrong"
        )

    def point(self, x: Vector) -> None:
        feasible = self.feasibility(x)
        if self.optimum is None:
            return
        error = abs(measures.objective_at(self.model, x) - self.optimum)
        self.found.objective_error = self.found.point_objective_error = to_fraction(error)
        if self.claim == "optimal":
            off = f"its objective is {decimal_text(error, 3)} from the optimum"
            wrong = f"The point is feasible but not optimal: {off}." if feasible else f"Besides, {off}."
            sentences = ("Its objective is exactly the optimum.", f"Within the tolerance, {off}.", wrong)
            self.grade("optimality", not error, (error - self.objective_printing()) / self.size(), sentences)

    def stated_objective(self, stated: mpq, x: Vector | None) -> None:
        """A claim of feasibility is about its own point's objective, not about the optimum."""
        if self.claim == "optimal" and self.optimum is not None:
            self.objective(stated, self.optimum, ZERO)
        elif self.claim != "optimal" and x is not None:
            self.objective(stated, measures.objective_at(self.model, x), self.objective_printing())

    def objective(self, stated: mpq, target: mpq, printing: mpq) -> None:
        error, size = abs(stated - target), max(self.size(), abs(target))
        self.found.objective_error = to_fraction(error)
        off = f"The stated objective is off by {decimal_text(error, 3)}"
        near = (
            "within the tolerance"
            if error <= self.tolerance * size
            else "which its printed digits can explain"
        )
        sentences = ("The stated objective is exact.", f"{off}, {near}.", f"{off}.")
        relative = (error - printing - self.answer.objective_radius) / size
        if self.grade("objective", not error, relative, sentences) == "wrong":
            for times, fault in ((1, "leaves out"), (2, "negates")):
                if abs(stated + times * self.model.offset - target) <= self.tolerance * size:
                    self.say(f"It {fault} the objective's constant.")

    def duals(self, y: Vector) -> None:
        found, bound, largest, excused = (
            measures.DualErrors((), self.optimum, ZERO, ZERO)
            if y is self.best_duals and self.optimum is not None
            else measures.dual_errors(self.model, y, self.best, self.dual_radii, self.tolerance)
        )
        self.found.dual_violations = found
        error = ZERO if self.optimum is None else abs(bound - self.optimum)
        self.found.dual_objective_error = None if self.optimum is None else to_fraction(error)
        relative = max(
            mpq(found[0].relative) if found else ZERO, (error - excused) / max(self.size(), largest)
        )
        detail = f"their bound is {decimal_text(error, 3)} from the optimum"
        detail = f"{worst_of(found, 'has the wrong sign')}, and {detail}" if found else detail
        sentences = (
            "The duals are exactly optimal.",
            f"The duals are optimal within the tolerance: {detail}.",
            f"The duals are wrong: {detail}.",
        )
        if found or self.optimum is not None:
            self.grade("duals", not found and not error, relative, sentences)


def worst_of(found: tuple[Violation, ...], fault: str) -> str:
    if not found:
        return ""
    kind, name, side, amount, _ = found[0]
    return f"{kind} {quote(name)} {fault.format(side=side)} by {decimal_text(amount, 3)}"
