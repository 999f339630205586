"""Judge another solver's answer. docs/reference/certify.md defines the verdicts and the tolerance."""

import os
from typing import Any

from gmpy2 import mpq

from exactlp.base.arguments import PATH, VALUES, Kind, checked, naming
from exactlp.base.errors import InputError
from exactlp.base.rationals import decimal_text, infinite_sign, to_rational
from exactlp.base.runtime import limit_time
from exactlp.formats.answers import read_listing
from exactlp.formats.answers.answer import Answer
from exactlp.formats.answers.listing import Listing
from exactlp.formats.answers.matching import match
from exactlp.formats.answers.objects import fill_from_object, is_result, set_vector
from exactlp.formats.answers.rounding import Rounding, evident_rounding
from exactlp.judging.judge import judge
from exactlp.judging.verdict import Verdict
from exactlp.lp.model import MODEL, Model
from exactlp.lp.vector import Vector

DEFAULT_TOLERANCE = "1e-6"
_ANSWER = Kind(
    "a path, a solver's result or values", lambda v: PATH.fits(v) or VALUES.fits(v) or is_result(v)
)
_STATUS = Kind("a string", lambda v: isinstance(v, str) or hasattr(v, "name"))  # Or a solver's own enum.


@checked(model=MODEL, answer=_ANSWER, status=_STATUS)
def certify(
    model: Model,
    answer: Any = None,
    *,
    status: str | None = None,
    objective: Any = None,
    x: Any = None,
    duals: Any = None,
    tolerance: Any = DEFAULT_TOLERANCE,
    time_limit: float | None = None,
    integer: bool = False,
) -> Verdict:
    """Prove the true answer of `model`, grade another solver's against it, and return the Verdict.

    `answer` is a solver's file, a SciPy result, a highspy object, a list of values, or a mapping with the
    keys "status", "objective", "x" and "duals". The arguments of those names add to it, or replace its parts,
    which the verdict then says. Without a status, the claim is "optimal". With the status "bound", it is only
    that the duals give a bound, or that no point is better than `objective`.

    `tolerance` is the relative error that still counts as "within_tolerance", and `time_limit` is in seconds.
    A claim about an integer model is decided by a search, which gets 30 s unless there is a time limit, and
    is "undecided" if that runs out. For a relaxed model, `integer` makes it a claim about the integer
    problem.

    >>> import exactlp
    >>> model = exactlp.read("examples/mora.lp")
    >>> exactlp.certify(model, x={"x1": 220, "x2": 180}, objective=472.0001).verdict
    'within_tolerance'
    >>> exactlp.certify(model, "examples/mora-answer.csv").findings[-1]
    'The point is feasible but not optimal: its objective is 32 from the optimum.'
    """
    with limit_time(time_limit):
        claimed = gather(model.relaxation(), answer, status, objective)
        _replace_values(claimed, x, duals)
        return judge(claimed, tolerance_of(tolerance), integer=integer or model.integral)


def gather(model: Model, given: Any, status: Any = None, objective: Any = None) -> Answer:
    """Read an answer from a file or an object, and put the given status and objective in place of its own."""
    if isinstance(given, str | os.PathLike):
        listing = read_listing(given, model)
    else:
        listing = Listing(model)
        if given is not None:
            fill_from_object(listing, given)
    own_status, own_objective = listing.status, listing.objective
    is_objective_given = objective is not None
    file, listing.file, listing.line = listing.file, None, None
    if status is not None:
        listing.set_status(str(status), required=True)
    if listing.status == "bound" and objective is None:
        objective = _stated_bound(listing, own_status)
    if objective is not None:
        if listing.status not in (None, "optimal", "feasible", "bound"):
            raise InputError(f"the status {listing.status} has no objective")
        listing.set_objective(objective)
        listing.objective_echoes_point = False
        listing.objective_rounding = evident_rounding([objective] if isinstance(objective, str) else [])
    listing.file = file
    answer = match(listing)
    if own_status not in (None, answer.status):
        answer.notes.append(f"The given status, {answer.status}, replaces the answer's own, {own_status}.")
    if is_objective_given:
        _note_replaced(answer, "objective", own_objective not in (None, answer.objective), own_objective)
    return answer


def _stated_bound(listing: Listing, own_status: str | None) -> Any:
    """Return the bound that is stated apart from the objective. A point's objective claims no bound."""
    is_of_point = "column" in listing.values and own_status != "bound"
    if listing.objective is not None and (listing.bounds or is_of_point):
        listing.objective = None
        listing.skip("objective")
    part, bound = next(iter(listing.bounds.items()), ("", None))
    listing.unread.pop(part, None)
    if bound is not None and infinite_sign(bound):
        raise InputError(f"the answer's bound is {bound}, and only a finite one can be checked")
    return bound


def _replace_values(answer: Answer, x: Any, duals: Any) -> None:
    """Put the given point and duals, which are exact, in place of the answer's own."""
    if x is not None:
        with naming("x"):
            set_vector(listing := Listing(answer.model), "column", x)
            own, answer.x, answer.x_leeway, answer.rounding = answer.x, match(listing).x, {}, Rounding()
        _note_replaced(answer, "point", _differs(own, answer.x))
    if duals is not None:
        with naming("duals"):
            set_vector(listing := Listing(answer.model), "row", duals)
            own, answer.duals, answer.dual_leeway = answer.duals, match(listing).duals, {}
        _note_replaced(answer, "duals", _differs(own, answer.duals))


def _differs(own: dict[int, mpq] | None, given: dict[int, mpq] | None) -> bool:
    return own is not None and Vector.of(own) != Vector.of(given or {})


def _note_replaced(answer: Answer, part: str, differs: bool, own: mpq | None = None) -> None:
    """Have the verdict say that the answer's own part was not judged, unless it equals the given one."""
    if differs or part in answer.unread:
        answer.unread = [*(other for other in answer.unread if other != part), f"own {part}"]
        value = "" if own is None else f", {decimal_text(own)}"
        answer.notes.append(f"What was given as the {part} is judged in place of the answer's own{value}.")


def tolerance_of(value: Any) -> mpq:
    tolerance = to_rational(value)
    if tolerance < 0:
        raise InputError(f"the tolerance must be at least 0, not {value}")
    return tolerance
