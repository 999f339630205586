"""Let HiGHS's MIP solver guess good points, in a process of its own, since it may hang or crash.

It runs beside the search, but its points are taken by the count of its callbacks and not by the clock. So the
same input gives the same certificate however the two are scheduled.
"""

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import highspy
import numpy as np
from gmpy2 import mpq

from exactlp.base.children import Worker
from exactlp.base.runtime import checkpoint
from exactlp.integer.incumbent import Incumbent
from exactlp.integer.proof import Proof
from exactlp.integer.relaxation import Relaxation
from exactlp.integer.tuning import TUNING
from exactlp.methods.auto.highs import session
from exactlp.methods.auto.highs.float_lp import FloatLP
from exactlp.methods.auto.highs.tables import Flags, Floats, Indices

_POLL_SECONDS = 0.05
# Only its points are wanted, so it does without what serves only its bound.
_OPTIONS = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "mip_pscost_minreliable": 0, "mip_detect_symmetry": False}


class _Report(NamedTuple):
    """Whether HiGHS has come as far as asked, its best point up to there, and its seconds of silence.

    The report `is_final` if HiGHS has ended, and has no later point.
    """

    has_arrived: bool
    point: Floats | None
    silence: float
    is_final: bool


class Guesser:
    """HiGHS at work on the integer program of `lp`, for points below `cutoff`. Its owner must `close` it."""

    def __init__(self, lp: Relaxation, cutoff: float, incumbent: Incumbent) -> None:
        self.size, self._begun = len(lp.values), lp.effort.seconds
        self._columns, self._fixed, self._incumbent = lp.column_names, lp.fixed, incumbent
        # About how long HiGHS takes for its first round of heuristics.
        self._root_seconds = TUNING.guess_seconds + TUNING.guess_seconds_a_nonzero * len(lp.values)
        self._worker, self._thread, self._last = Worker(), ThreadPoolExecutor(1), np.zeros(0)
        self._is_over = False
        try:
            self._worker.start()
        except OSError:
            self._is_over = True
        else:
            self._thread.submit(self._worker.call, None, _begin, lp.float_lp(), lp.is_integer, cutoff)

    def _calls_by(self, seconds: float) -> float:
        """How many callbacks HiGHS should have made by this time. The search waits less as it goes on."""
        rounds = (seconds - self._begun) / self._root_seconds
        return TUNING.guess_calls * min(rounds, (rounds + TUNING.eager_rounds) / 2)

    def consult(self, proof: Proof, seconds: float, waits: bool) -> None:
        """Offer HiGHS's best point up to this time on the search's clock, or its latest without waiting."""
        if seconds and seconds - self._begun < self._root_seconds / 2:
            return
        calls = self._calls_by(seconds) if waits else math.inf
        point = self._ask(calls, self._calls_by(seconds + self._root_seconds), waits)
        is_new = point is not None and not np.array_equal(point, self._last)
        if is_new and point is not None and len(point) == len(self._columns) and np.isfinite(point).all():
            self._last, values = point, dict(zip(self._columns, map(mpq, point.tolist()), strict=True))
            self._incumbent.offer_rounded(proof, self._fixed | values)

    def _ask(self, calls: float, allowed: float, waits: bool) -> Floats | None:
        patience = TUNING.guess_patience * self._root_seconds
        while not self._is_over:
            future = self._thread.submit(self._worker.call, None, _report, calls, allowed, waits)
            while not wait([future], _POLL_SECONDS).done:
                checkpoint()
            if future.exception() is not None:
                self.close()
                return None
            report: _Report = future.result()
            is_spent = report.is_final or allowed > TUNING.most_guess_calls
            if (is_spent and (report.has_arrived or not waits)) or report.silence > patience:
                self.close()
            if report.has_arrived or self._is_over or not waits:
                return report.point
            checkpoint()
        return None

    def close(self) -> None:
        self._is_over = True
        self._worker.close()
        self._thread.shutdown(cancel_futures=True)


class _Run:
    """The run in the worker. HiGHS waits in its callback once it is well ahead of what has been asked."""

    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.points: list[tuple[float, Floats]] = []
        self.calls, self.allowed, self.heard = 0.0, 1.5 * TUNING.guess_calls, time.monotonic()

    def solve(self, lp: FloatLP, is_integer: Flags, cutoff: float) -> None:
        try:
            integers = is_integer.nonzero()[0]
            lp.lower[integers] = np.maximum(lp.lower[integers], -TUNING.guess_box)
            lp.upper[integers] = np.minimum(lp.upper[integers], TUNING.guess_box)
            if (core := _core_of(lp, integers)) is not None:
                self._search(core, integers, objective_bound=cutoff, mip_max_nodes=1)
            self._search(lp, integers, objective_bound=cutoff)
        finally:
            with self.changed:
                self.calls = math.inf
                self.changed.notify_all()

    def _search(self, lp: FloatLP, integers: Indices, **options: Any) -> None:
        highs = session.configure(highspy.Highs(), output_flag=False, threads=1, **_OPTIONS, **options)
        session.load(highs, lp)
        highs.changeColsIntegrality(
            len(integers), integers.astype(np.int32), np.ones(len(integers), np.uint8)
        )
        if self.points:
            highs.setSolution(len(lp.costs), np.arange(len(lp.costs), dtype=np.int32), self.points[-1][1])
        highs.cbMipInterrupt.subscribe(self._count)
        highs.cbMipImprovingSolution.subscribe(lambda event: self._keep(event.data_out.mip_solution))
        highs.run()
        if highs.getSolution().value_valid:
            self._keep(highs.getSolution().col_value)

    def _keep(self, point: Any) -> None:
        self.points.append((self.calls, np.array(point)))

    def _count(self, event: Any) -> None:
        with self.changed:
            # The callbacks of its root come ever more slowly, as it turns from cuts to smaller MIPs.
            in_root = min(2, 0.4 + 1.5 * self.calls / TUNING.guess_calls)
            self.calls += TUNING.tree_call if event.data_out.mip_node_count else in_root
            self.changed.notify_all()
            self.changed.wait_for(lambda: self.calls <= self.allowed)
            self.heard = time.monotonic()


def _core_of(lp: FloatLP, integers: Indices) -> FloatLP | None:
    """A wide model with most of its integer columns fixed: those with the largest reduced costs."""
    if len(integers) < TUNING.core_from_integers:
        return None
    highs = session.new_highs(lp)
    session.load(highs, lp)
    highs.run()
    if highs.getModelStatus() != session.STATUS.kOptimal:
        return None
    x, sizes = np.array(highs.getSolution().col_value), np.abs(highs.getSolution().col_dual)
    fixed = integers[np.argsort(sizes[integers], kind="stable")[len(integers) // TUNING.core_shrinkage :]]
    if sizes[fixed[0]] <= TUNING.integrality:  # The reduced costs do not tell which columns matter.
        return None
    lower, upper = lp.lower.copy(), lp.upper.copy()
    lower[fixed] = upper[fixed] = np.rint(x[fixed])
    return lp._replace(lower=lower, upper=upper)


_run = _Run()


def _begin(lp: FloatLP, is_integer: Flags, cutoff: float) -> None:
    threading.Thread(target=_run.solve, args=(lp, is_integer, cutoff), daemon=True).start()


def _report(calls: float, allowed: float, waits: bool) -> _Report:
    with _run.changed:
        if _run.calls > _run.allowed:
            _run.heard = time.monotonic()
        _run.allowed = max(_run.allowed, allowed)
        _run.changed.notify_all()
        has_arrived = _run.changed.wait_for(lambda: _run.calls > calls, _POLL_SECONDS if waits else 0)
        points = [point for found, point in _run.points if found <= calls]
        is_final = _run.calls == math.inf and len(points) == len(_run.points)
        silence = 0 if has_arrived else time.monotonic() - _run.heard
        return _Report(has_arrived, points[-1] if points else None, silence, is_final)
