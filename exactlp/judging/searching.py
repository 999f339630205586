"""Decide a claim about an integer problem: first by the cheap proofs, and then by the search.

The relaxation gives a bound, and the claimed integers give a point once the other columns are solved for.
The search starts from that point. It first aims at the optimum, and after a moment at only as much as the
verdict needs.
"""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress

from gmpy2 import mpq

from exactlp.base.errors import LimitReached
from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import limit_time, overtime, seconds_left
from exactlp.formats.answers.answer import Answer
from exactlp.judging.grading import USUAL_GAP, Grading, best_reading
from exactlp.judging.integer import IntegerGrading
from exactlp.judging.integer_points import SHORT_SEARCH_SECONDS, PointFinder, searched, unrelaxed
from exactlp.solving.solution import Solution, basis_of

SEARCH_SECONDS = 30  # Unless the user has set a time limit.
_EXACT_SECONDS = SHORT_SEARCH_SECONDS  # So that a small model is settled, whatever the verdict needs.
_GRADING_SECONDS = 10
# Up to this tolerance the search closes the gap, so that an exactly optimal answer gets the grade "exact".
_NEGLIGIBLE_GAP = mpq(1, 10**6)


def time_to_grade() -> AbstractContextManager[object]:
    """Leave time for a verdict on what is proven, though the search may have used up the time limit."""
    left = seconds_left()
    return limit_time(None) if left is None or left > _GRADING_SECONDS else overtime(_GRADING_SECONDS)


def decide(answer: Answer, tolerance: mpq, solve_relaxation: Callable[[], Solution]) -> Grading:
    """Return the finished grading of an answer to the integer problem that its model relaxes."""
    relaxation = None
    with suppress(LimitReached):  # The search can still prove the claimed point.
        relaxation = solve_relaxation()
    model = unrelaxed(answer.model)
    finder = PointFinder(answer.model, None if relaxation is None else basis_of(relaxation))

    def graded(truth: Solution) -> IntegerGrading:
        with time_to_grade():
            return best_reading(answer, lambda reading: IntegerGrading(reading, truth, tolerance, finder))

    cheap = graded(relaxation or searched(model, ZERO, None, 0))
    best = cheap.best_known
    start = None if best is None else {name: best.point.value(j) for j, name in enumerate(model.column_names)}
    default = SEARCH_SECONDS if seconds_left() is None else None
    deadline = None if default is None else time.monotonic() + default
    try:
        if relaxation is None and start is None and seconds_left() == 0:
            grading = cheap
        elif not _needs_search(cheap):
            grading = graded(searched(model, ZERO, start, SHORT_SEARCH_SECONDS))
        else:
            grading = graded(truth := searched(model, _NeededGap(cheap), start, default))
            if truth.status == "within_gap" and _needs_search(grading):
                left = deadline and max(0, deadline - time.monotonic())
                grading = graded(searched(model, ZERO, truth, left))
    except LimitReached:
        grading = cheap
    grading = cheap if _says_more(cheap, grading) else grading
    if grading.found.verdict == "undecided" and (grading.truth.status == "limit" or grading is cheap):
        limit = "at the time limit" if default is None else f"after {default} s: --time-limit gives it more"
        grading.say(f"The search was stopped {limit}.")
    return grading


def _needs_search(grading: IntegerGrading) -> bool:
    return grading.found.verdict == "undecided" or grading.may_be_usual_gap


def _says_more(cheap: IntegerGrading, later: IntegerGrading) -> bool:
    """Whether the relaxation proves more than the search, as it does if that was stopped before its root."""
    if later.truth.status != "limit" or later.found.verdict != "undecided":
        return False
    if cheap.found.verdict != "undecided" or cheap.optimum is None or later.optimum is None:
        return cheap.found.verdict != "undecided" or later.optimum is None
    return bool(later.shortfall(cheap.optimum) > USUAL_GAP * later.size())


class _NeededGap:
    """The absolute gap that is enough to decide a claim, as a function of the best point's objective.

    It is only a guess, since the verdict is made afresh from what the search has proven.
    """

    def __init__(self, cheap: IntegerGrading) -> None:
        self._value, self._bound, self._sign = cheap.claimed_value, cheap.optimum, cheap.sign
        self._tolerance, self._size = cheap.tolerance, cheap.size()
        self._leeway = cheap.answer.objective_radius
        if cheap.answer.objective is None:
            self._leeway = cheap.objective_printing()
        self._exact_until = time.monotonic() + _EXACT_SECONDS

    def __call__(self, best: mpq) -> mpq:
        if self._bound is None or time.monotonic() < self._exact_until:
            return ZERO
        least_size, size = max(ONE, abs(best)), max(self._size, abs(best))
        short = None if self._value is None else self._sign * (self._value - best)
        if short is None or short > max(self._tolerance, USUAL_GAP) * size + self._leeway:
            return 2 * abs(best - self._bound) + ONE  # This point decides, so every node may stay open.
        allowed = self._tolerance * size + self._leeway
        if short > allowed:  # The claim is wrong, but may be within the gap at which solvers stop.
            return max(ZERO, USUAL_GAP * least_size - short)
        if -short > allowed:  # A bound between the claim and this point refutes it.
            return (-short - allowed) * mpq(99, 100)
        if self._tolerance <= _NEGLIGIBLE_GAP:
            return ZERO
        return max(ZERO, self._tolerance * least_size - max(short, ZERO))
