"""Prove the true answer, and grade another solver's against it."""

from contextlib import nullcontext
from dataclasses import replace
from functools import partial

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.formats.answers.answer import Answer
from exactlp.judging.duals import has_duals, judge_duals
from exactlp.judging.grading import Grading, best_reading
from exactlp.judging.integer import IntegerGrading
from exactlp.judging.integer_points import PointFinder, searched_briefly, unrelaxed
from exactlp.judging.searching import decide, time_to_grade
from exactlp.judging.verdict import Verdict
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import Certificate, proven_range
from exactlp.lp.evidence import Ending
from exactlp.lp.model import Model, in_doubles
from exactlp.solving.driver import solve_from
from exactlp.solving.solution import Solution, basis_of
from exactlp.solving.warm import basis_at

# A larger model's doubles are solved only where the claimed status is false: they cost more than the model.
_ALWAYS_BOTH_READINGS_UP_TO = 1_000


def judge(
    answer: Answer,
    tolerance: mpq,
    decimals: Model | None = None,
    integer: bool = False,
    truth: Solution | None = None,
) -> Verdict:
    """Grade an answer, and return the Verdict. An answer that is wrong only by a guess of ours is refused.

    `decimals` is the decimal reading of a model that was read as binary, if there is one. With `integer`, the
    claim about a relaxation is one about its integer problem. With `truth`, the model's proven answer,
    nothing is solved again.
    """
    if answer.model.integral:
        answer, integer = replace(answer, model=answer.model.relaxation()), True
    _require_claim(answer, integer)
    verdict = _graded(answer, tolerance, integer, truth)
    with time_to_grade() if verdict.integer else nullcontext():
        if verdict.verdict == "wrong" and (
            doubt := answer.doubt or _writers_loss(answer, verdict, tolerance)
        ):
            raise answer.error(f"the answer does not fit the model, but {doubt}")
        if truth is None or verdict.parts["status"] == "wrong":
            _compare_with_doubles(verdict, decimals)
    return verdict


def _graded(answer: Answer, tolerance: mpq, integer: bool, truth: Solution | None = None) -> Verdict:
    def solve_lp() -> Solution:
        return solve_from(answer.model, _starting_basis(answer))

    integer = integer and answer.model.relaxed
    if answer.status == "bound" and has_duals(answer):
        return judge_duals(answer, tolerance, integer, solve_lp)
    if not integer:
        return best_reading(answer, partial(Grading, truth=truth or solve_lp(), tolerance=tolerance)).found
    if truth is None:
        return decide(answer, tolerance, solve_lp).found
    finder = PointFinder(answer.model, None)
    return best_reading(
        answer, partial(IntegerGrading, truth=truth, tolerance=tolerance, finder=finder)
    ).found


def _starting_basis(answer: Answer) -> Basis | None:
    """Return the answer's basis, or one at its point, so that the proof repeats little of its work."""
    if answer.basis is not None or answer.point is None or answer.status not in (None, "optimal"):
        return answer.basis
    return basis_at(answer.model, answer.point)


def _writers_loss(answer: Answer, verdict: Verdict, tolerance: mpq) -> str | None:
    """Say what the solver may have left out of its own file, if just that would make its answer right."""
    model, wrong = answer.model, {part for part, grade in verdict.parts.items() if grade == "wrong"}
    if verdict.integer and answer.basis is not None and answer.x is None and answer.status is None:
        return (
            "a basis is that of an LP, and does not hold an integer problem's point: "
            "give the solution file, or --relax to judge it for the relaxation"
        )
    may_lack_constant = wrong == {"objective"} and answer.x is not None and not model.offset
    if may_lack_constant and (advice := answer.loss_in("LP")):
        return f"only in its objective: {advice}"
    if (advice := answer.loss_in("MPS")) and model.sense == "min":
        maximised = replace(answer, model=replace(model, sense="max"))
        if _graded(maximised, tolerance, verdict.integer).verdict != "wrong":
            return f"it may if that is maximised: {advice}"
    return None


def _require_claim(answer: Answer, integer: bool) -> None:
    if answer.integer and answer.model.relaxed and not integer:
        raise answer.error(
            "this answer is about the integer problem, not its relaxation: "
            "drop --relax (in Python, pass integer=True)"
        )
    if answer.status == "unknown":
        raise answer.error("the solver reached no status: say what to check, such as --status feasible")
    if answer.status == "bound" and answer.objective is None and not has_duals(answer):
        raise answer.error("a bound needs the answer's duals or its basis, or a value from --objective")
    if all(part is None for part in (answer.status, answer.objective, answer.x, answer.duals, answer.basis)):
        raise answer.error("there is nothing to certify: give an answer, a status or an objective")


def _status_in(certificate: Certificate | None) -> Ending | None:
    """Return the model's status, if the certificate proves it. A point and a bound show an optimum."""
    if certificate is None:
        return None
    if certificate.status in ("infeasible", "unbounded"):
        return certificate.status
    return None if None in proven_range(certificate) else "optimal"


def _compare_with_doubles(verdict: Verdict, decimals: Model | None) -> None:
    """Add a finding if the model's decimals and their doubles have different statuses."""
    truth, model = verdict.solution, verdict.solution.model
    is_small = model.nonzeros <= _ALWAYS_BOTH_READINGS_UP_TO and verdict.claimed_status != "bound"
    if verdict.parts["status"] != "wrong" and not is_small:
        return
    try:
        other = in_doubles(model) if model.numbers == "decimal" else decimals
    except InputError:
        verdict.findings.append("The model has numbers that are too large for a double.")
        return
    if other is None or other == model:
        return
    own = _status_in(truth.certificate)
    if model.integral:
        status = own and _status_in(searched_briefly(unrelaxed(other)))
    else:
        status = solve_from(other, basis_of(truth)).status
    if status not in (None, own):
        verdict.other_reading = status
        written, rounded = (own, status) if model.numbers == "decimal" else (status, own)
        verdict.findings.append(
            f"As written in decimals the model is {written}, and rounded to doubles it is {rounded}."
        )
