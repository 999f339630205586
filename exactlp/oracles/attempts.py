"""Give one model to a solver, and judge all that it returns."""

import json
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.runtime import collecting_warnings
from exactlp.formats.answers.listing import Listing
from exactlp.formats.answers.matching import match
from exactlp.formats.answers.objects import fill_from_mapping
from exactlp.judging.judge import judge
from exactlp.judging.verdict import Verdict
from exactlp.lp.model import Model
from exactlp.oracles.extras import extra_faults
from exactlp.oracles.noise import is_noise
from exactlp.oracles.processes import SolverFailed
from exactlp.oracles.solvers import Reply, Solver, run_solver
from exactlp.solving.solution import Solution

FAULTS = ("wrong", "no_answer", "crashed", "timeout")
OUTCOMES = ("exact", "within_tolerance", "tolerance_effect", *FAULTS, "not_audited")


class Kind(NamedTuple):
    """What makes two faults the same: the claim, the truth, and the first wrong part or how it crashed."""

    outcome: str
    claimed: str = ""
    truth: str = ""
    part: str = ""

    def __str__(self) -> str:
        if self.outcome != "wrong":
            return self.outcome.replace("_", " ") + f" ({self.part})" * bool(self.part)
        if self.part == "status":
            return f"{self.truth} called {self.claimed.replace('_', ' ')}"
        return f"wrong {self.part.replace('_', ' ')}"


class Attempt(NamedTuple):
    """One of OUTCOMES, in words too; and where the solver answered, the verdict and its answer's text."""

    outcome: str
    detail: str = ""
    verdict: Verdict | None = None
    answer: str = ""
    relaxed: bool = False

    @property
    def kind(self) -> Kind:
        if self.verdict is None or self.outcome != "wrong":
            return Kind(self.outcome, part=self.detail.partition(":")[0] if self.outcome == "crashed" else "")
        part = next(part for part, grade in self.verdict.parts.items() if grade == "wrong")
        return Kind("wrong", self.verdict.claimed_status, self.verdict.status, part)


def attempt(
    solver: Solver, model: Model, options: Any, seconds: float, tolerance: mpq, truth: Solution | None = None
) -> Attempt:
    """`truth` is the model's proven answer, which a hunt knows. There, noise too is a tolerance effect."""
    with collecting_warnings():
        try:
            reply = run_solver(solver, model, options, seconds)
        except SolverFailed as failure:
            return Attempt(*failure.args)
        try:
            verdict = _verdict(reply, model, tolerance, truth)
        except InputError as error:
            return Attempt("no_answer", error.cause.partition(": say what")[0], answer=_text(reply))
    outcome = "tolerance_effect" if verdict.tolerance_effect else verdict.verdict
    if outcome != "wrong":
        return Attempt(outcome, "", verdict)
    wrong = " and ".join(part for part, grade in verdict.parts.items() if grade == "wrong")
    detail = f"Claimed {verdict.claimed_status}, proven {verdict.status}; wrong in {wrong}."
    return Attempt(outcome, detail, verdict, _text(reply))


def _verdict(reply: Reply, model: Model, tolerance: mpq, truth: Solution | None) -> Verdict:
    fields, listing = reply.fields, reply.listing
    if isinstance(listing, InputError):
        raise listing
    if listing is None:
        if not fields:
            raise InputError("the solver returned nothing")
        fill_from_mapping(listing := Listing(model), fields)
        if listing.status == "optimal" and "column" not in listing.values and listing.objective is None:
            raise InputError("the solver says optimal, and gives no point")
    verdict = judge(answer := match(listing), tolerance, truth=truth)
    if truth is not None and verdict.verdict == "wrong" and not verdict.tolerance_effect:
        verdict.tolerance_effect = is_noise(verdict, answer, tolerance)
    for part, sentence in extra_faults(answer, fields, tolerance) if verdict.verdict != "wrong" else ():
        verdict.parts[part] = "wrong"
        verdict.findings.append(sentence)
    return verdict


def _text(reply: Reply) -> str:
    return reply.text or json.dumps(reply.said or reply.fields, indent=1, default=str)
