"""Settle the open bounds one LP at a time, and share the search for witnesses out if there is an executor."""

from collections.abc import Generator
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from gmpy2 import mpq

from exactlp.analysis.simplify.facets import Facets
from exactlp.analysis.simplify.hull import Hull
from exactlp.analysis.simplify.pushing import FarthestSteps
from exactlp.analysis.simplify.system import Bound, System
from exactlp.analysis.simplify.witnesses import ShortestSteps
from exactlp.base.errors import LimitReached
from exactlp.base.jobs import run_jobs
from exactlp.base.runtime import as_one_of, as_pool_job, limit_time, progress, seconds_left, warn
from exactlp.linalg.lu import Sparse
from exactlp.lp.model import Model

if TYPE_CHECKING:
    from concurrent.futures import Executor

# A job loads its LP anew, which costs as much as 50 bounds may.
_LEAST_IN_A_JOB, _MOST_JOBS = 250, 16


def settle_one_by_one(facets: Facets, executor: "Executor | None") -> None:
    shortest, farthest = ShortestSteps(facets), FarthestSteps(facets)
    # Closing cancels the jobs that have not begun, even while an exception keeps this frame alive.
    with closing(_turns(facets, executor)) as turns, np.errstate(all="ignore"):
        for bound, was_tried in turns:
            if not facets.is_open(bound):
                continue
            progress(*facets.stage())
            with as_one_of(*facets.stage()):
                if was_tried or not shortest.try_to_keep(bound):
                    farthest.settle(bound)
                    shortest.follow(bound[0])


def _turns(facets: Facets, executor: "Executor | None") -> Generator[tuple[Bound, bool], None, None]:
    """Yield each open bound with whether a job has looked for its witness, and keep what jobs find.

    A witness stays one whatever else is dropped, so no job depends on another.
    """
    bounds = facets.open_bounds()
    if executor is None or len(bounds) <= _LEAST_IN_A_JOB:
        yield from ((bound, False) for bound in bounds)
        return
    size = max(_LEAST_IN_A_JOB, len(bounds) // _MOST_JOBS + 1)
    parts = [bounds[start : start + size] for start in range(0, len(bounds), size)]
    known = facets.system.model, facets.hull.equations, dict(facets.remaining)
    outcomes, has_warned = run_jobs(partial(_witnesses, *known, seconds_left()), parts, executor), False
    with closing(cast(Generator[Any, None, None], outcomes)):
        for part in parts:
            with as_one_of(*facets.stage()):
                outcome = next(outcomes)
            if not isinstance(outcome, BaseException):
                facets.kept |= outcome
            elif not (has_warned or isinstance(outcome, LimitReached)):
                warn(f"a job failed with {outcome!r}, so its work is done without the workers")
                has_warned = True
            yield from ((bound, not isinstance(outcome, BaseException)) for bound in part)


def _witnesses(
    model: Model, equations: Sparse, slacks: dict[Bound, mpq], time_limit: float | None, bounds: list[Bound]
) -> dict[Bound, Sparse]:
    """The job of a worker. It returns the steps to the witnesses that it finds."""
    with np.errstate(all="ignore"), as_pool_job(), limit_time(time_limit):
        facets = Facets(Hull(System(model), equations), slacks)
        shortest = ShortestSteps(facets)
        for bound in filter(facets.is_open, bounds):
            shortest.try_to_keep(bound)
    return facets.kept
