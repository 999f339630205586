"""Share one search among workers. A job is a few subtrees, searched for a moment.

A job returns its steps, and the nodes that it has left open, which become further jobs. The jobs furthest
left go first, so the checker can take the steps in their order soon after they are found. Since a job is
short, a worker that dies costs little, and a stop finds no worker busy for long.
"""

import contextvars
import os
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from exactlp.base.errors import LimitReached
from exactlp.base.runtime import as_pool_job, limit_time, seconds_left, warn
from exactlp.integer.effort import Effort
from exactlp.integer.incumbent import Incumbent
from exactlp.integer.proof import Draft
from exactlp.integer.root import Root
from exactlp.integer.search import Node, Outdated, Search
from exactlp.integer.tuning import TUNING
from exactlp.methods.auto.highs.tables import Floats


class Workers(NamedTuple):
    """An executor, and how many jobs it runs at once."""

    executor: Executor
    size: int


class _Request(NamedTuple):
    """`setting` is the pickled model, root and gap, which a worker unpacks only once for each `token`."""

    token: bytes
    setting: bytes
    nodes: list[Node]
    point: str
    pseudocosts: Floats
    time_limit: float | None


class _Result(NamedTuple):
    """The steps found, the nodes still open, the best point's step, and the growth of the pseudocosts."""

    steps: list[str]
    nodes: list[Node]
    point: str
    learnt: Floats
    effort: Effort


class Job(NamedTuple):
    nodes: list[Node]
    future: "Future[_Result]"


Parts = deque[deque[str] | Node | Job]


class Sharing:
    """The workers as the certificate's process sees them. It gives them up if they keep failing."""

    def __init__(self, search: Search, workers: Workers) -> None:
        self._search, self._workers, self._token = search, workers, os.urandom(16)
        self._setting = pickle.dumps((search.proof.model, search.root.snapshot(), search.gap))
        self._running: set[Future[_Result]] = set()
        self._failures, self._last_result, self.is_usable = 0, time.monotonic(), True

    def _give_up(self, cause: str) -> None:
        if self.is_usable:
            self.is_usable = False
            warn(f"{cause}, so the search goes on without the workers")

    def exchange(self, parts: Parts) -> Parts:
        """Put the results of finished jobs in their places, and start jobs for the first nodes that wait."""
        parts, found = self._collected(parts), Parts()
        if not self.is_usable:
            return self.close(parts)
        wanted = 2 * self._workers.size  # One job waits for each worker, so that none is ever idle.
        most = max(1, sum(isinstance(part, Node) for part in parts) // (2 * wanted))
        while parts and len(self._running) < wanted:
            nodes: list[Node] = []
            while parts and isinstance(first := parts[0], Node) and len(nodes) < most:
                nodes.append(first)
                parts.popleft()
            found.append(self._started(nodes) if nodes else parts.popleft())
        return found + parts

    def _started(self, nodes: list[Node]) -> Job:
        search = self._search
        known = search.root.incumbent.step, search.pseudocosts.table.copy()
        future: Future[_Result] = Future()
        try:
            request = _Request(self._token, self._setting, nodes, *known, seconds_left())
            future = self._workers.executor.submit(_run_job, request)
        except Exception as error:  # A cluster that is gone refuses jobs in many ways.
            future.set_exception(error)
        self._running.add(future)
        return Job(nodes, future)

    def _collected(self, parts: Parts) -> Parts:
        found = Parts()
        for part in parts:
            if isinstance(part, Job) and part.future.done():
                self._running.discard(part.future)
                found += self._outcome_of(part)
            else:
                found.append(part)
        return found

    def _outcome_of(self, job: Job) -> list[deque[str] | Node]:
        """What takes a finished job's place. The nodes of one that has failed wait again."""
        search, root = self._search, self._search.root
        if job.future.cancelled() or job.future.exception() is not None:
            self._failures += 1
            if self._failures == TUNING.failures_a_worker * self._workers.size:
                cause = "they were cancelled" if job.future.cancelled() else repr(job.future.exception())
                self._give_up(f"jobs keep failing ({cause})")
            return list(job.nodes)
        result = job.future.result()
        self._failures, self._last_result = 0, time.monotonic()
        if result.point != root.incumbent.step:
            root.incumbent.offer_step(search.proof, result.point)
        search.pseudocosts.table += result.learnt
        root.effort.nodes += result.effort.nodes
        root.effort.pivots += result.effort.pivots
        root.effort.seconds += result.effort.seconds / self._workers.size
        return [deque(result.steps), *result.nodes]

    def wait(self) -> None:
        """Wait a moment for a result. A cluster that has lost all its workers would never send one."""
        patience = TUNING.silent_seconds + self._search.root.effort.seconds
        if (
            not wait(self._running, 0.05, FIRST_COMPLETED).done
            and time.monotonic() > self._last_result + patience
        ):
            self._give_up(f"no job has ended for {patience:.0f} s")

    def close(self, parts: Parts) -> Parts:
        """The parts with the nodes of every unfinished job in that job's place."""
        found = Parts()
        for part in parts:
            if not isinstance(part, Job):
                found.append(part)
            elif part.future.done() and not part.future.cancelled() and part.future.exception() is None:
                found += self._outcome_of(part)
            else:
                part.future.cancel()
                found += part.nodes
        return found


class _Searcher:
    """A worker's copy of the root. It has its own thread, as a thread's first run fixes HiGHS's scheduler."""

    def __init__(self, token: bytes) -> None:
        self.token, self.thread = token, ThreadPoolExecutor(1)
        self._search: Search | None = None

    def run(self, request: _Request) -> _Result:
        with np.errstate(all="ignore"), as_pool_job():
            search = self._search = self._search or _new_search(request.setting)
            draft, root, waiting = search.proof, search.root, deque(request.nodes)
            assert isinstance(draft, Draft)
            root.incumbent.offer_step(draft, request.point)
            root.effort = search.lp.effort = Effort()
            search.pseudocosts.table, end = request.pseudocosts.copy(), time.monotonic() + TUNING.job_seconds
            with suppress(LimitReached, Outdated), limit_time(request.time_limit):
                while (waiting or not search.is_idle) and time.monotonic() < end:
                    if search.is_idle:
                        draft.assume(waiting[0].bounds)
                        search.enter(waiting.popleft().parent)
                    search.step()
            nodes, learnt = [*search.hand_over(), *waiting], search.pseudocosts.table - request.pseudocosts
            return _Result(draft.take_steps(), nodes, root.incumbent.step, learnt, root.effort)


def _new_search(setting: bytes) -> Search:
    model, snapshot, gap = pickle.loads(setting)
    root = Root(Draft(model), Incumbent(model), Effort(), snapshot.lp.with_costs)
    root.restore(snapshot)
    search = Search(root, gap)
    search.hand_over()
    return search


# The searchers that no job is using. A Dask worker runs several jobs at once, and outlives the search.
_idle: list[tuple[_Searcher, threading.Timer]] = []
_idle_lock = threading.Lock()


def _run_job(request: _Request) -> _Result:
    searcher = _take_idle(lambda each: each.token == request.token) or _Searcher(request.token)
    result = searcher.thread.submit(contextvars.copy_context().run, searcher.run, request).result()
    timer = threading.Timer(TUNING.idle_seconds, _take_idle, [lambda each: each is searcher])
    timer.daemon = True
    with _idle_lock:
        _idle.append((searcher, timer))
        timer.start()
    return result


def _take_idle(is_wanted: Callable[[_Searcher], bool]) -> _Searcher | None:
    with _idle_lock:
        for entry in _idle:
            if is_wanted(entry[0]):
                _idle.remove(entry)
                entry[1].cancel()
                return entry[0]
    return None
