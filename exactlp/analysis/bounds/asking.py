"""Ask a list of questions from start to end, and keep what is proven if the work is stopped."""

from collections.abc import Sequence
from contextlib import closing
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from exactlp.analysis.bounds.question import Question
from exactlp.base.errors import LimitReached
from exactlp.base.runtime import checkpoint
from exactlp.checker import Answer
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import Certificate
from exactlp.lp.evidence import Claims
from exactlp.lp.many import ManyCertificate
from exactlp.lp.model import Model

if TYPE_CHECKING:
    from concurrent.futures import Executor

Result = TypeVar("Result")
FEASIBILITY = Question("feasibility", "min", ())


class Asked(NamedTuple):
    """The accepted `answers` by their questions' indices, and what has stopped the work, if anything has."""

    answers: dict[int, Answer]
    certificate: Certificate
    stop: LimitReached | KeyboardInterrupt | None

    @property
    def is_infeasible(self) -> bool:
        """Whether the model without changes is proven infeasible."""
        return 0 in self.answers and self.answers[0].status == "infeasible"

    def finish(self, result: Result) -> Result:
        """Return the result of these answers. If the work was stopped, raise that with it as `solution`."""
        if self.stop is None:
            return result
        vars(self.stop)["solution"] = result
        raise self.stop


def ask(
    model: Model,
    questions: Sequence[Question],
    executor: "Executor | None" = None,
    start: Basis | None = None,
) -> Asked:
    """Answer the questions. The first must change no bound, and its basis is the start for the others.

    If it shows that the model is infeasible, only the questions with changes are answered after it.
    """
    import numpy as np

    from exactlp.analysis.bounds.inquiry import Inquiry
    from exactlp.analysis.bounds.sharing import settle_on

    inquiry, stop = None, None
    try:
        checkpoint()
        # The floats only guess, and may overflow.
        with np.errstate(all="ignore"), closing(inquiry := Inquiry(model, questions, start)):
            inquiry.begin()
            is_feasible = inquiry.answers[0].status != "infeasible"
            if executor is not None and is_feasible:
                settle_on(executor, inquiry)
            for index, question in enumerate(questions):
                if index not in inquiry.answers and (is_feasible or question.changes):
                    inquiry.settle(index)
    except (LimitReached, KeyboardInterrupt) as error:
        stop = error
    if inquiry is None:
        return Asked({}, ManyCertificate(model, "claims", Claims(())), stop)
    return Asked(inquiry.answers, inquiry.prover.certificate(), stop)
