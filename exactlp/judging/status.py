"""Grade an answer's status, and see that it vouches for nothing that was ignored or left open."""

from gmpy2 import mpq

from exactlp.analysis.margins import Margins
from exactlp.base.rationals import decimal_text, to_fraction
from exactlp.formats.answers.answer import Answer
from exactlp.judging.verdict import Grade, Verdict
from exactlp.lp.evidence import Status
from exactlp.lp.model import recession_of
from exactlp.solving.driver import solve_from
from exactlp.solving.solution import Solution

MEANINGS: dict[str, tuple[Status, ...]] = {
    "optimal": ("optimal",),
    "infeasible": ("infeasible",),
    "unbounded": ("unbounded",),
    "feasible": ("optimal", "unbounded"),
    "infeasible_or_unbounded": ("infeasible", "unbounded"),
    "bound": ("optimal", "infeasible"),
}
CONFIRMED: tuple[Grade, ...] = ("exact", "within_tolerance")


class StatusGrading:
    """The grading of an answer's status. `found` is the verdict so far, and `Grading` adds the values."""

    def __init__(self, answer: Answer, truth: Solution, tolerance: mpq) -> None:
        self.answer, self.model, self.truth, self.tolerance = answer, answer.model, truth, tolerance
        self.claim = answer.status or "optimal"
        self.found = Verdict(truth, self.claim, to_fraction(tolerance))
        self.status_finding = 0  # The position of the status's finding among the findings.
        self.basis_is_judged = False

    def name_the_unchecked(self) -> None:
        """List as unchecked whatever the answer holds that has not been given a grade."""
        answer, found = self.answer, self.found
        held = {
            "point": answer.x is not None and "feasibility" not in found.parts,
            "objective": answer.objective is not None and "objective" not in found.parts,
            "duals": answer.duals is not None and "duals" not in found.parts,
            "basis": answer.basis is not None and not self.basis_is_judged,
        }
        passed_over = [part for part, is_unchecked in held.items() if is_unchecked]
        found.unchecked = list(dict.fromkeys(passed_over + answer.unread))
        if found.unchecked:
            self.say(f"Not checked, and so not confirmed: the answer's {', '.join(found.unchecked)}.")

    def qualify_status(self) -> None:
        """Stop calling "optimal" or "feasible" right unless the values that it vouches for are confirmed."""
        found = self.found
        if found.unchecked and found.parts.keys() == {"status"}:
            reason = "nothing else that the answer holds could be checked"
        elif self.is_left_open():
            reason = "not all that the answer claims is settled"
        else:
            # An LP's status "optimal" is proven, whatever is wrong with the answer's values.
            if found.verdict == "wrong" and (self.claim != "optimal" or self.model.relaxed):
                found.findings[self.status_finding] = f"{self.what_is_known().capitalize()}."
            return
        self.restate_status("undecided", f"is undecided: {self.what_is_known()}, but {reason}")

    def restate_status(self, grade: Grade, finding: str) -> None:
        """Set the status's grade, and replace its finding."""
        self.found.parts["status"] = grade
        self.found.findings[self.status_finding] = f"The status {self.claim.replace('_', ' ')} {finding}."

    def is_left_open(self) -> bool:
        return self.found.verdict == "undecided"

    def what_is_known(self) -> str:
        return "the model has an optimum" if self.claim == "optimal" else "the model has a feasible point"

    def record(self, part: str, grade: Grade, finding: str) -> None:
        self.found.parts[part] = grade
        self.say(finding)

    def say(self, finding: str) -> None:
        self.found.findings.append(finding)

    def grade_status(self) -> None:
        """Grade the status. A false one also gets its margin, the least change that would make it true."""
        verdict, words = self.found, self.claim.replace("_", " ")
        if self.truth.status in MEANINGS[self.claim]:
            self.record("status", "exact", f"The status {words} is right.")
            return
        if self.accept_ray_alone():
            return
        self.record("status", "wrong", f"The status {words} is wrong: the model is {self.truth.status}.")
        if self.answer.status is None:
            self.say("The answer states no status, and so claims to be optimal: --status gives it another.")
        margins = map(Margins(self.model, self.truth.status).to, MEANINGS[self.claim])
        margin = min((margin for margin in margins if margin is not None), default=None)
        if margin is not None:
            verdict.margin = to_fraction(margin)
            verdict.tolerance_effect = margin <= self.tolerance
            where = "within" if verdict.tolerance_effect else "beyond"
            amount = decimal_text(margin, 3)
            change = f"A relative change of {amount}" if margin else "An arbitrarily small change"
            self.say(f"{change} in the bounds and costs, {where} the tolerance, would make it {words}.")

    def accept_ray_alone(self) -> bool:
        """Grade as right an infeasible model's status "unbounded", if by that its solver means only a ray."""
        is_only_a_ray = self.claim == "unbounded" and self.answer.vendor.unbounded_means_ray
        if not is_only_a_ray or self.truth.status != "infeasible":
            return False
        if solve_from(recession_of(self.model), None).status != "unbounded":
            return False
        self.found.parts["status"] = "exact"
        self.say(
            f"The status unbounded is right as {self.answer.solver} means it: there is an unbounded ray. "
            "But no point is feasible, so the model is infeasible."
        )
        return True
