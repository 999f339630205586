"""Give one model to a solver, and judge all that it returns."""

import json
from contextlib import suppress
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.errors import InputError, LimitReached
from exactlp.base.rationals import decimal_text
from exactlp.base.runtime import collecting_warnings, limit_time
from exactlp.formats.answers.answer import Answer
from exactlp.formats.answers.listing import Listing
from exactlp.formats.answers.matching import match
from exactlp.formats.answers.objects import fill_from_mapping
from exactlp.judging import DEFAULT_TOLERANCE, tolerance_of
from exactlp.judging.judge import judge
from exactlp.judging.verdict import Verdict
from exactlp.lp.model import Model
from exactlp.oracles.allowances import Allowances, rounding_exceeds
from exactlp.oracles.extras import extra_faults
from exactlp.oracles.integer.allowances import IntegerAllowances, usual_tolerances
from exactlp.oracles.integer.truths import assignments_in, has_fractional_bounds, settle
from exactlp.oracles.limits import Limits, Tolerances
from exactlp.oracles.named import NAMED, limits_of
from exactlp.oracles.noise import is_noise
from exactlp.oracles.processes import Solver, SolverFailed
from exactlp.oracles.solvers import Reply, run_solver
from exactlp.solving.driver import solve_from
from exactlp.solving.solution import Solution

FAULTS = ("wrong", "no_answer", "crashed", "timeout")
# The solver is not at fault, but it has passed no test either.
NOT_TAKEN = ("refused", "out_of_range", "undecided")
_RIGHT = ("exact", "within_tolerance")
_SETTLED = ("optimal", "infeasible", "unbounded")
_PROOF_SECONDS = 10
# In a hunt's time for one case, any solver could try this many values of the integer columns one by one.
_FEW_ASSIGNMENTS = 10**4
OUTCOMES = (*_RIGHT, "tolerance_effect", *FAULTS, "not_audited", *NOT_TAKEN)


class Kind(NamedTuple):
    """What makes two faults the same: the claim, the truth, and the first wrong part or how it failed."""

    outcome: str
    claimed: str = ""
    truth: str = ""
    part: str = ""

    def __str__(self) -> str:
        if self.outcome != "wrong":
            return self.outcome.replace("_", " ") + (f" ({self.part})" if self.part else "")
        if self.part == "status":
            return f"{self.truth} called {self.claimed.replace('_', ' ')}"
        return f"wrong {self.part.replace('_', ' ')}"


class Attempt(NamedTuple):
    """The result of one run of a solver. `outcome` is one of OUTCOMES, and `detail` says it in words.

    Where the solver answered, there are the `verdict` and the text of the `answer`. `failure` has a named
    solver's own words for why it reached no status.
    """

    outcome: str
    detail: str = ""
    verdict: Verdict | None = None
    answer: str = ""
    relaxed: bool = False
    failure: str = ""

    @property
    def kind(self) -> Kind:
        if self.verdict is None or self.outcome != "wrong":
            cause = self.detail.partition(":")[0] if self.outcome == "crashed" else self.failure
            return Kind(self.outcome, part=cause)
        part = next(part for part, grade in self.verdict.parts.items() if grade == "wrong")
        return Kind("wrong", self.verdict.claimed_status, _proven_status(self.verdict), part)


def claim_in(result: Attempt) -> tuple[Answer, Tolerances] | None:
    """Return a wrong answer to an integer program as it was read, and the tolerances that were allowed."""
    return None if result.verdict is None else result.verdict._claim


def attempt(
    solver: Solver,
    model: Model,
    options: Any,
    seconds: float,
    tolerance: mpq | None,
    truth: Solution | None = None,
) -> Attempt:
    """Run the solver on the model for at most `seconds`, and judge what it returns.

    Without a `tolerance`, the default holds, and a named solver is also allowed its own tolerances. `truth`
    is the model's proven answer, which a hunt knows. There, noise too is a tolerance effect.
    """
    limits = limits_of(solver, model.integral)
    outside = None if limits is None else limits.range.first_outside(model)
    with collecting_warnings():
        try:
            reply = run_solver(solver, model, options, seconds)
        except SolverFailed as failure:
            outcome, detail = failure.args
            found = Attempt(outcome, refusal_text(detail) if outcome == "refused" else detail)
            if outcome == "timeout" and model.integral:
                outside = outside or _long_search(model, is_hunted=truth is not None)
        except InputError:
            if outside is None:
                raise
            return Attempt("out_of_range", outside)  # a number is too large for a double
        else:
            own = own_tolerances(solver, model, options, tolerance)
            found = _judged(reply, model, or_default(tolerance), own, truth)
            if limits and tolerance is None and (cause := excused_imprecision(reply.failure, model, limits)):
                found = Attempt("tolerance_effect", cause)
            outside = outside or (f"{reply.change}." if reply.change else None)
    # A hunt has no use for a note on a right answer.
    if limits is not None and outside is None and (truth is None or found.outcome not in _RIGHT):
        truth = found.verdict.solution if found.verdict else truth
        # A solver that hung on a hard model must not make the audit hang on it too.
        with suppress(LimitReached), limit_time(seconds + _PROOF_SECONDS):
            outside = limits.range.answer_outside(truth or solve_from(model.relaxation(), None))
    return found if outside is None else _on_input_outside(found, outside)


def own_tolerances(solver: Solver, model: Model, options: Any, tolerance: mpq | None) -> Tolerances | None:
    """The tolerances that a solver is allowed beside `certify`'s. On an integer program, each has some."""
    if tolerance is None and (limits := limits_of(solver, model.integral)) is not None:
        return limits.tolerances_with(options)
    return usual_tolerances(or_default(tolerance), tolerance is not None) if model.integral else None


def _long_search(model: Model, is_hunted: bool) -> str | None:
    """A sentence, if a solver that ran out of time on an integer program may have been searching properly."""
    with suppress(LimitReached), limit_time(_PROOF_SECONDS):
        if (count := assignments_in(model)) is None:
            return "An integer column has no finite range, so branch and bound need not end."
        if is_hunted and count > _FEW_ASSIGNMENTS:
            return "The integer columns have so many values that branch and bound may take long."
    return None


def may_need_whole_bounds(solver: Solver, model: Model, found: Attempt) -> bool:
    """Whether a program may have failed because, like GLPK, it takes only whole bounds on integers."""
    outcomes = () if callable(solver) else ("refused",) if solver in NAMED else ("no_answer", "crashed")
    return found.outcome in outcomes and has_fractional_bounds(model)


def or_default(tolerance: Any) -> mpq:
    return tolerance_of(DEFAULT_TOLERANCE if tolerance is None else tolerance)


def refusal_text(words: str) -> str:
    return f"The solver refused the model: {words.rstrip('.')}."


def excused_imprecision(failure: str | None, model: Model, limits: Limits) -> str | None:
    """A sentence, if the solver says that it missed its tolerances on numbers too large to meet them."""
    if failure and failure == limits.imprecise and rounding_exceeds(model, limits.tolerances):
        return f"The solver says {failure}: on numbers this large, rounding can exceed its tolerances."
    return None


def _on_input_outside(found: Attempt, outside: str) -> Attempt:
    """Reclassify an attempt on a model outside the solver's range. A right answer stays right."""
    if found.outcome in (*_RIGHT, "refused"):
        return found._replace(detail=f"{found.detail} {outside}".lstrip())
    result = (
        found.detail if found.verdict else f"{found.outcome.replace('_', ' ').capitalize()}: {found.detail}"
    )
    return found._replace(outcome="out_of_range", detail=f"{outside} {result}".rstrip(), failure="")


def _judged(
    reply: Reply, model: Model, tolerance: mpq, own: Tolerances | None, truth: Solution | None
) -> Attempt:
    if reply.failure:
        detail = f"the solver reached no status: {reply.failure}"
        return Attempt("no_answer", detail, answer=_text(reply), failure=reply.failure)
    try:
        verdict = _verdict(answer := _answer_in(reply, model), reply, tolerance, own, truth)
    except InputError as error:
        return Attempt("no_answer", error.cause.partition(": say what")[0], answer=_text(reply))
    if verdict.verdict == "undecided" and is_left_open(verdict):
        return Attempt("undecided", "The search ran out of time, or the answer has too few digits.", verdict)
    if verdict.verdict == "undecided":
        return Attempt("no_answer", "the answer holds too little to be judged", answer=_text(reply))
    outcome = "tolerance_effect" if verdict.tolerance_effect else verdict.verdict
    if outcome != "wrong":
        return Attempt(outcome, "", verdict)
    wrong = " and ".join(part for part, grade in verdict.parts.items() if grade == "wrong")
    detail = f"Claimed {verdict.claimed_status}, proven {_proven_status(verdict)}; wrong in {wrong}."
    verdict._claim = (answer, own) if model.integral and own else None
    return Attempt(outcome, detail, verdict, _text(reply))


def _proven_status(verdict: Verdict) -> str:
    """The true status, or what is known of an integer program that the search has not settled."""
    if not verdict.integer or (verdict.solution.model.integral and verdict.status in _SETTLED):
        return verdict.status
    return "in part" if verdict.witness is None else "feasible"


def is_left_open(verdict: Verdict) -> bool:
    """Whether an undecided integer claim is so through no fault of the solver, which gave what it should."""
    return verdict.integer and (verdict.parts.keys() != {"status"} or _proven_status(verdict) not in _SETTLED)


def _answer_in(reply: Reply, model: Model) -> Answer:
    listing = reply.listing
    if isinstance(listing, InputError):
        raise listing
    if listing is None:
        if not reply.fields:
            raise InputError("the solver returned nothing")
        fill_from_mapping(listing := Listing(model), reply.fields)
        if listing.status == "optimal" and "column" not in listing.values and listing.objective is None:
            raise InputError("the solver says optimal, and gives no point")
    return match(listing)


def _verdict(
    answer: Answer, reply: Reply, tolerance: mpq, own: Tolerances | None, truth: Solution | None
) -> Verdict:
    model, fields = answer.model, reply.fields
    verdict = judge(answer, tolerance, truth=truth)
    if model.integral:
        is_settled = verdict.solution.model.integral and verdict.status in _SETTLED
        # A fault's kind, and its report, name the true status, which `judge` may not have needed.
        if verdict.verdict == "wrong" and not is_settled and (truth := settle(model, _PROOF_SECONDS)):
            verdict = judge(answer, tolerance, truth=truth)
        if verdict.verdict == "wrong" and own is not None:
            allow_own_tolerances(verdict, answer, own)
        return verdict
    if verdict.verdict == "wrong":
        if truth is not None and not verdict.tolerance_effect:
            verdict.tolerance_effect = is_noise(verdict, answer, tolerance)
        if own is not None:
            allow_own_tolerances(verdict, answer, own, reply.residual)
        return verdict
    faults = list(extra_faults(answer, fields, tolerance))
    for part, sentence in faults:
        verdict.parts[part] = "wrong"
        verdict.findings.append(sentence)
    if faults and own and not any(extra_faults(answer, fields, tolerance, Allowances(answer, own))):
        _excuse(verdict, own)
    return verdict


def allow_own_tolerances(
    verdict: Verdict, answer: Answer, own: Tolerances, residual: mpq | None = None
) -> None:
    """Mark a wrong answer as a tolerance effect, if the solver's own tolerances and rounding explain it."""
    if verdict.integer:
        # `certify` allows the usual gap, and this solver may have been set to a smaller one.
        verdict.tolerance_effect &= verdict.witness is None
        if not verdict.tolerance_effect and IntegerAllowances(answer, own, mpq(verdict.tolerance)).explain(
            verdict
        ):
            _excuse(verdict, own)
    elif not verdict.tolerance_effect and Allowances(answer, own).explain(verdict, residual):
        _excuse(verdict, own)


def _excuse(verdict: Verdict, own: Tolerances) -> None:
    verdict.tolerance_effect = True
    sizes = {"primal": own.primal, "dual": own.dual}
    if verdict.integer:
        sizes |= {"integrality": own.integrality, "gap": max(own.absolute_gap, own.relative_gap)}
    listed = ", ".join(f"{name} {decimal_text(size)}" for name, size in sizes.items())
    verdict.findings.append(f"The solver's own tolerances ({listed}) and the rounding of doubles allow this.")


def _text(reply: Reply) -> str:
    return reply.text or json.dumps(reply.said or reply.fields, indent=1, default=str)
