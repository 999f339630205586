"""The driver for integer programs: its warm start, and what a limit or Ctrl-C leaves."""

import os
from typing import TYPE_CHECKING, Any

from exactlp.base.runtime import warn
from exactlp.integer.leaves import Gap
from exactlp.integer.portfolio import Request, prove_integer
from exactlp.lp.certificate import Certificate, require_accepted, tree_in
from exactlp.lp.integer_certificate import tree_of
from exactlp.lp.model import Model
from exactlp.solving.solution import Solution
from exactlp.solving.warm import certificate_of, warm_point

if TYPE_CHECKING:
    from exactlp.integer.sharing import Workers


def solve_integer(model: Model, gap: Gap, warm_start: Any, workers: "Workers | None" = None) -> Solution:
    """Return the Solution, or raise LimitReached or KeyboardInterrupt with it as their `solution`."""
    earlier = None if warm_start is None else certificate_of(warm_start)
    start = None if warm_start is None else warm_point(model, earlier or warm_start)
    file = os.fspath(warm_start) if isinstance(warm_start, str | os.PathLike) else None
    if earlier is not None and not _has_tree_for(earlier, model):
        if file and earlier.status in ("limit", "within_gap") and tree_of(earlier).nodes > 1:
            warn(
                f"{file}: it is about another model, so its search cannot go on, and only its point is tried"
            )
        earlier = None
    outcome = prove_integer(Request(model, gap, start, earlier, workers, file))
    solution = Solution(outcome.certificate, "auto", outcome.pivots)
    stop: Any = KeyboardInterrupt() if outcome.was_interrupted else outcome.limit
    if stop is None:
        return solution
    stop.solution = solution
    raise stop


def _has_tree_for(certificate: Certificate, model: Model) -> bool:
    """Whether the certificate's steps apply to the model as they are, and hold more than an open root."""
    tree, other = tree_in(require_accepted(certificate)), certificate.model
    if tree is None or (tree.nodes == 1 and certificate.status not in ("optimal", "infeasible")):
        return False
    return (other.sense, other.offset, other.integers, other.data) == (
        model.sense,
        model.offset,
        model.integers,
        model.data,
    )
