"""The driver for integer programs: its options, its warm start, and what a limit or Ctrl-C leaves."""

from typing import Any

from gmpy2 import mpq

from exactlp.integer.portfolio import prove_integer
from exactlp.lp.model import Model
from exactlp.solving.solution import Solution
from exactlp.solving.warm import warm_point


def solve_integer(model: Model, gap: mpq, warm_start: Any) -> Solution:
    """Return the Solution, or raise LimitReached or KeyboardInterrupt with it as their `solution`."""
    outcome = prove_integer(model, gap, None if warm_start is None else warm_point(model, warm_start))
    solution = Solution(outcome.certificate, "auto", outcome.pivots)
    stop: Any = KeyboardInterrupt() if outcome.was_interrupted else outcome.limit
    if stop is None:
        return solution
    stop.solution = solution
    raise stop
