"""Grade each part of an answer against the proven truth."""

from fractions import Fraction

from gmpy2 import mpq

from exactlp.analysis.margins import Margins
from exactlp.certificate import Status, evidence, objective_of
from exactlp.certification import measures
from exactlp.certification.start import starting_basis
from exactlp.certification.verdict import Grade, Verdict
from exactlp.errors import InputError
from exactlp.formats.answers.answer import Answer
from exactlp.linalg.square import Singular
from exactlp.methods.auto.guess import values_of
from exactlp.methods.simplex.form import Form
from exactlp.model import Model, in_doubles
from exactlp.rationals import ONE, ZERO, decimal_text, quote, to_fraction
from exactlp.solution import basis_of
from exactlp.solver import solve_from
from exactlp.vector import Vector

_MEANINGS: dict[str, tuple[Status, ...]] = {
    "optimal": ("optimal",),
    "infeasible": ("infeasible",),
    "unbounded": ("unbounded",),
    "feasible": ("optimal", "unbounded"),
    "infeasible_or_unbounded": ("infeasible", "unbounded"),
}
# A larger model's doubles are solved only where the claimed status is false: they cost more than the model.
_ALWAYS_BOTH_READINGS_UP_TO = 1_000


def judge(answer: Answer, tolerance: mpq, decimals: Model | None = None) -> Verdict:
    """`decimals` is the decimal reading of a model that was read as binary, if there is one."""
    answer.line = None
    if answer.status == "unknown":
        raise answer.error("the solver reached no status: say what to check, such as --status feasible")
    if all(part is None for part in (answer.status, answer.objective, answer.x, answer.duals, answer.basis)):
        raise answer.error("there is nothing to certify: give an answer, a status or an objective")
    judging = _Judging(answer, tolerance)
    judging.status()
    if judging.claim in ("optimal", "feasible"):
        judging.values()
    judging.other_reading(decimals)
    return judging.verdict


class _Judging:
    def __init__(self, answer: Answer, tolerance: mpq) -> None:
        self.answer, self.model, self.tolerance = answer, answer.model, tolerance
        self.claim = answer.status or "optimal"
        self.truth = solve_from(self.model, starting_basis(answer))
        self.verdict = Verdict(self.truth, self.claim, to_fraction(tolerance))
        self.best = evidence(self.truth.certificate)[0]
        self.optimum = objective_of(self.truth.certificate) if self.truth.status == "optimal" else None

    def grade(self, part: str, relative_error: mpq | Fraction, sentences: tuple[str, str, str]) -> Grade:
        """`sentences` are the findings for exact, for within the tolerance, and for wrong."""
        level = 0 if not relative_error else 1 if relative_error <= self.tolerance else 2
        grades: tuple[Grade, ...] = ("exact", "within_tolerance", "wrong")
        self.verdict.parts[part] = grades[level]
        self.verdict.findings.append(sentences[level])
        return grades[level]

    def status(self) -> None:
        verdict, words = self.verdict, self.claim.replace("_", " ")
        if self.truth.status in _MEANINGS[self.claim]:
            verdict.parts["status"] = "exact"
            verdict.findings.append(f"The status {words} is right.")
            return
        verdict.parts["status"] = "wrong"
        verdict.findings.append(f"The status {words} is wrong: the model is {self.truth.status}.")
        margins = map(Margins(self.model, self.truth.status).to, _MEANINGS[self.claim])
        margin = min((margin for margin in margins if margin is not None), default=None)
        if margin is not None:
            verdict.margin = to_fraction(margin)
            verdict.tolerance_effect = margin <= self.tolerance
            where = "within" if verdict.tolerance_effect else "beyond"
            change = (
                f"A relative change of {decimal_text(margin, 3)}" if margin else "An arbitrarily small change"
            )
            verdict.findings.append(
                f"{change} in the bounds and costs, {where} the tolerance, would make it {words}."
            )

    def values(self) -> None:
        answer = self.answer
        x, y = (None if values is None else Vector.of(values) for values in (answer.x, answer.duals))
        if x is None and answer.basis is not None:
            try:
                x, y = values_of(Form(self.model), answer.basis)
                y = y if self.model.sense == "min" else y.negated()
            except Singular:
                self.verdict.parts["feasibility"] = "wrong"
                self.verdict.findings.append("The basis is singular, or of the wrong size.")
        if x is not None:
            self.point(x)
        # A claim of feasibility is about its own point's objective, not about the optimum.
        target = (
            self.optimum
            if self.claim == "optimal"
            else None
            if x is None
            else measures.objective_at(self.model, x)
        )
        if answer.objective is not None and target is not None:
            self.objective(answer.objective, target)
        if y is not None and self.claim == "optimal":
            self.duals(y)
        if (
            self.verdict.verdict == "wrong"
            and self.optimum is not None
            and x is not None
            and self.fits_nearby_model(x, y)
        ):
            self.verdict.tolerance_effect = True
            self.verdict.findings.append(
                "The errors come from violations that are each within the tolerance."
            )

    def fits_nearby_model(self, x: Vector, y: Vector | None) -> bool:
        """Whether the answer agrees with itself, and is off only by what small violations cause."""
        value, stated = measures.objective_at(self.model, x), self.answer.objective
        allowed = self.tolerance * measures.objective_size(self.model, value, x)
        if self.verdict.parts["feasibility"] == "wrong" or (
            stated is not None and abs(stated - value) > allowed
        ):
            return False
        if y is None:  # only a violation can beat the optimum
            return (value < (self.optimum or ZERO)) == (self.model.sense == "min")
        violations, bound, _ = measures.dual_errors(self.model, y, x)
        return all(v.relative <= self.tolerance for v in violations) and abs(bound - value) <= allowed

    def size(self) -> mpq:
        return ONE if self.optimum is None else measures.objective_size(self.model, self.optimum, self.best)

    def point(self, x: Vector) -> None:
        self.verdict.violations = found = measures.primal_violations(self.model, x)
        worst = _worst(found, "is past its {side} bound")
        sentences = (
            "The point is exactly feasible.",
            f"The point is feasible within the tolerance: {worst}.",
            f"The point is not feasible: {worst}.",
        )
        feasible = self.grade("feasibility", found[0].relative if found else ZERO, sentences) != "wrong"
        if self.optimum is None:
            return
        error = abs(measures.objective_at(self.model, x) - self.optimum)
        self.verdict.objective_error = self.verdict.point_objective_error = to_fraction(error)
        if self.claim == "optimal":
            off = f"its objective is {decimal_text(error, 3)} from the optimum"
            wrong = f"The point is feasible but not optimal: {off}." if feasible else f"Besides, {off}."
            self.grade(
                "optimality",
                error / self.size(),
                ("Its objective is exactly the optimum.", f"Within the tolerance, {off}.", wrong),
            )

    def objective(self, claimed: mpq, target: mpq) -> None:
        error = abs(claimed - target)
        self.verdict.objective_error = to_fraction(error)
        off = f"The stated objective is off by {decimal_text(error, 3)}"
        sentences = ("The stated objective is exact.", f"{off}, within the tolerance.", f"{off}.")
        size = max(self.size(), abs(target))
        if self.grade("objective", error / size, sentences) == "wrong":
            for times, fault in ((1, "leaves out"), (2, "negates")):
                if abs(claimed + times * self.model.offset - target) <= self.tolerance * size:
                    self.verdict.findings.append(f"It {fault} the objective's constant.")

    def duals(self, y: Vector) -> None:
        found, bound, largest = measures.dual_errors(self.model, y, self.best)
        self.verdict.dual_violations = found
        error = ZERO if self.optimum is None else abs(bound - self.optimum)
        self.verdict.dual_objective_error = None if self.optimum is None else to_fraction(error)
        relative = max(mpq(found[0].relative) if found else ZERO, error / max(self.size(), largest))
        detail = f"their bound is {decimal_text(error, 3)} from the optimum"
        detail = f"{_worst(found, 'has the wrong sign')}, and {detail}" if found else detail
        sentences = (
            "The duals are exactly optimal.",
            f"The duals are optimal within the tolerance: {detail}.",
            f"The duals are wrong: {detail}.",
        )
        if found or self.optimum is not None:
            self.grade("duals", relative, sentences)

    def other_reading(self, decimals: Model | None) -> None:
        if self.verdict.parts["status"] != "wrong" and self.model.nonzeros > _ALWAYS_BOTH_READINGS_UP_TO:
            return
        try:
            other = in_doubles(self.model) if self.model.numbers == "decimal" else decimals
        except InputError:
            self.verdict.findings.append("The model has numbers that are too large for a double.")
            return
        if other is None or other == self.model:
            return
        status = solve_from(other, basis_of(self.truth)).status
        if status != self.truth.status:
            self.verdict.other_reading = status
            written, rounded = (
                (self.truth.status, status)
                if self.model.numbers == "decimal"
                else (status, self.truth.status)
            )
            self.verdict.findings.append(
                f"As written in decimals the model is {written}, and rounded to doubles it is {rounded}."
            )


def _worst(found: tuple[measures.Violation, ...], fault: str) -> str:
    if not found:
        return ""
    kind, name, side, amount, _ = found[0]
    return f"{kind} {quote(name)} {fault.format(side=side)} by {decimal_text(amount, 3)}"
