"""Judge another solver's answer. docs/certify.md defines the verdicts and the tolerance."""

import os
from typing import Any

from gmpy2 import mpq

from exactlp.certification.judge import judge
from exactlp.certification.verdict import Verdict
from exactlp.errors import InputError
from exactlp.formats.answers import read_answer
from exactlp.formats.answers.answer import Answer
from exactlp.formats.answers.objects import fill_from_object, set_vector
from exactlp.model import Model, require_model
from exactlp.rationals import to_rational
from exactlp.runtime import limit_time

DEFAULT_TOLERANCE = "1e-6"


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
) -> Verdict:
    """Prove the model's true answer, and grade a claimed one as exact, within_tolerance or wrong.

    `answer` is a solver's file, a SciPy result, a highspy object, or a mapping with the keys below. `status`,
    `objective`, `x` and `duals` add to it or replace its parts. Without a status, the claim is "optimal".
    """
    with limit_time(time_limit):
        return judge(gather(model, answer, status, objective, x, duals), tolerance_of(tolerance))


def gather(
    model: Model,
    given: Any,
    status: str | None = None,
    objective: Any = None,
    x: Any = None,
    duals: Any = None,
) -> Answer:
    require_model(model)
    if isinstance(given, str | os.PathLike):
        answer = read_answer(given, model)
    else:
        answer = Answer(model)
        if given is not None:
            fill_from_object(answer, given)
    file, answer.file, answer.line = answer.file, None, None
    if status is not None:
        answer.set_status(str(status))
    if objective is not None:
        if answer.status not in (None, "optimal", "feasible"):
            raise InputError(f"the status {answer.status} has no objective")
        answer.set_objective(objective)
    if x is not None:
        set_vector(answer, "column", x)
    if duals is not None:
        set_vector(answer, "row", duals)
    answer.file = file
    return answer


def tolerance_of(value: Any) -> mpq:
    tolerance = to_rational(value)
    if tolerance < 0:
        raise InputError(f"the tolerance must be at least 0, not {value}")
    return tolerance
