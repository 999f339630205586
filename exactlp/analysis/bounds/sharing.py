"""Share questions among workers. Their evidence is only a guess, which the checker here has to accept."""

import os
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import CancelledError, Executor, Future, wait
from contextlib import closing, suppress
from functools import cache
from typing import NamedTuple

import numpy as np

from exactlp.analysis.bounds.inquiry import STAGE, Inquiry
from exactlp.analysis.bounds.question import Question
from exactlp.base.errors import LimitReached
from exactlp.base.runtime import checkpoint, limit_time, observe, overtime, progress, seconds_left, warn
from exactlp.checker import ANSWER_PARTS, Answer, InvalidCertificate, Point
from exactlp.lp.basis import Basis
from exactlp.lp.model import Model

# A job loads the model anew, which costs as much as some tens of questions. But Ctrl-C loses what the running
# jobs have found, and the last job leaves the other workers idle. So a slow job hands questions back.
_JOBS_PER_WORKER, _LARGEST_JOB = 4, 256
# A job runs for these seconds, or for so many times its loading if that is longer.
_JOB_SECONDS, _JOB_LOADS = 3, 10
_SAVING_SECONDS = 2


class _Found(NamedTuple):
    """A job's answers by their places in its questions, with the points and vectors of its own ledger."""

    answers: dict[int, Answer]
    points: list[Point]
    common: list[dict[int, int]]


class _Job(NamedTuple):
    """The `indices` of the questions that a job was given. It is to answer the first `own` of them."""

    indices: list[int]
    own: int
    future: Future[_Found]


def settle_on(executor: Executor, inquiry: Inquiry) -> None:
    """Have the workers try every open question. If a job fails, the questions that are left stay open."""
    waiting = [k for k in range(len(inquiry.questions)) if not inquiry.is_settled_without_a_solve(k)]
    workers = getattr(executor, "size", None) or os.cpu_count() or 1
    size, start = min(_LARGEST_JOB, len(waiting) // (_JOBS_PER_WORKER * workers) + 1), inquiry.basis
    # A job may wait in a queue, so it gets a time of day. Another machine's clock can only cost time.
    deadline = None if (seconds := seconds_left()) is None else time.time() + seconds
    jobs = deque[_Job]()
    try:
        while (waiting := [index for index in waiting if index not in inquiry.answers]) or jobs:
            if waiting and len(jobs) < 2 * workers:
                # A job also sees the later questions, since its points and rays will settle some of them.
                own, waiting = waiting[:size], waiting[size:]
                indices = own + [index for index in waiting if not inquiry.questions[index].changes]
                questions = [inquiry.questions[index] for index in indices]
                future = executor.submit(_run_job, inquiry.model, questions, len(own), start, deadline)
                jobs.append(_Job(indices, len(own), future))
                continue
            while not (wait([jobs[0].future], timeout=0.2).done or jobs[0].future.cancelled()):
                progress(STAGE, len(inquiry.answers), len(inquiry.questions))
            try:
                found = jobs[0].future.result()
            except (Exception, CancelledError) as error:
                warn(f"a worker failed with {error!r}, so the open questions are answered without workers")
                _take_finished(inquiry, jobs)
                return
            _take(inquiry, jobs[0].indices, found)
            job = jobs.popleft()
            # A job that has got nowhere would do so again, so its questions stay open.
            if job.indices[0] in inquiry.answers:
                waiting = job.indices[: job.own] + waiting
    except (LimitReached, KeyboardInterrupt):
        is_out_of_time = seconds_left() == 0
        with suppress(LimitReached), overtime(_SAVING_SECONDS):
            if is_out_of_time:  # So are the jobs, which now return what they have.
                wait([job.future for job in jobs], timeout=_SAVING_SECONDS / 2)
            _take_finished(inquiry, jobs)
        raise
    finally:
        for job in jobs:
            job.future.cancel()


def _take_finished(inquiry: Inquiry, jobs: Sequence[_Job]) -> None:
    for indices, _, future in jobs:
        if future.done() and not future.cancelled() and future.exception() is None:
            _take(inquiry, indices, future.result())


def _take(inquiry: Inquiry, indices: list[int], found: _Found) -> None:
    """Enter a job's points and vectors in the ledger as its answers need them, and have those checked."""
    ledger = inquiry.prover.ledger

    @cache
    def point_here(number: int) -> int:
        base, step = found.points[number]
        return ledger.add_point(Point(None if base is None else point_here(base), step))

    @cache
    def common_here(number: int) -> int:
        ledger.common.append(found.common[number])
        return len(ledger.common) - 1

    for place, answer in found.answers.items():
        checkpoint()
        if indices[place] not in inquiry.answers:
            with suppress(InvalidCertificate):
                point = point_here(answer.point) if "point" in ANSWER_PARTS[answer.status] else -1
                common = answer.common and (common_here(answer.common[0]), answer.common[1])
                ray = common_here(answer.ray) if isinstance(answer.ray, int) else answer.ray
                inquiry.accept(indices[place], answer._replace(point=point, common=common, ray=ray))


def _run_job(
    model: Model, questions: Sequence[Question], count: int, start: Basis | None, deadline: float | None
) -> _Found:
    """Answer the first `count` questions while time allows, and any others that their evidence settles."""
    found, began = _Found({}, [], []), time.monotonic()
    seconds = None if deadline is None else max(0, deadline - time.time())
    with observe(None), np.errstate(all="ignore"), suppress(LimitReached), limit_time(seconds):
        checkpoint()
        with closing(Inquiry(model, questions, start)) as inquiry:
            found = _Found(inquiry.answers, inquiry.prover.ledger.points, inquiry.prover.ledger.common)
            end = began + max(_JOB_SECONDS, _JOB_LOADS * (time.monotonic() - began))
            for index in range(count):
                inquiry.settle(index)
                if time.monotonic() >= end:
                    break
    return found
