"""Let HiGHS's MIP solver guess good points, in a process of its own, since it may hang or crash.

It runs beside the search, but its points are taken by its count of nodes and not by the clock. So the same
input gives the same certificate however the two are scheduled.
"""

import math
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import highspy
import numpy as np

from exactlp.base.children import ChildDied, ChildTimedOut, Worker
from exactlp.base.runtime import progress
from exactlp.integer.relaxation import Relaxation
from exactlp.integer.tuning import TUNING
from exactlp.methods.auto.highs import session
from exactlp.methods.auto.highs.float_lp import FloatLP
from exactlp.methods.auto.highs.tables import Flags, Floats

_POLL_SECONDS = 0.05


class _Report(NamedTuple):
    """Whether HiGHS has come as far as asked, its best point up to there, and its seconds of silence."""

    has_arrived: bool
    point: Floats | None
    silence: float


class Guesser:
    """HiGHS at work on the integer program of `lp`. Its owner must `close` it."""

    def __init__(self, lp: Relaxation) -> None:
        self._worker, self._last = Worker(), np.zeros(0)
        self._thread = ThreadPoolExecutor(1)
        self._is_lost = False
        try:
            self._worker.start()
        except OSError:
            self._is_lost = True
        else:
            self._thread.submit(self._worker.call, None, _begin, lp.float_lp(), lp.is_integer)

    def point_after(self, nodes: float) -> Floats | None:
        """Wait until HiGHS has searched so many nodes, and return its best point by then if that is new."""
        return self._ask(nodes, waits=True)

    def latest_point(self) -> Floats | None:
        """The best point that HiGHS has by now, if that is new."""
        return self._ask(math.inf, waits=False)

    def _ask(self, nodes: float, waits: bool) -> Floats | None:
        while not self._is_lost:
            future = self._thread.submit(self._worker.call, None, _report, nodes, waits)
            while not wait([future], _POLL_SECONDS).done:
                progress("guessing a point")
            try:
                report: _Report = future.result()
            except (ChildDied, ChildTimedOut):
                self._is_lost = True
                return None
            if report.silence > TUNING.guess_patience_seconds:
                self.close()
            if report.has_arrived or self._is_lost or not waits:
                if report.point is None or np.array_equal(report.point, self._last):
                    return None
                self._last = report.point
                return report.point
            progress("guessing a point")
        return None

    def close(self) -> None:
        self._is_lost = True
        self._worker.close()
        self._thread.shutdown(cancel_futures=True)


class _Run:
    """The run in the worker. HiGHS waits in its callback once it is well ahead of what has been asked."""

    def __init__(self) -> None:
        self.changed = threading.Condition()
        self.points: list[tuple[float, Floats]] = []
        self.nodes, self.allowed, self.heard = 0.0, 1.0, time.monotonic()

    def solve(self, lp: FloatLP, is_integer: Flags) -> None:
        try:
            highs = session.configure(
                highspy.Highs(), output_flag=False, threads=1, mip_rel_gap=0.0, mip_abs_gap=0.0
            )
            integers = is_integer.nonzero()[0].astype(np.int32)
            lp.lower[integers] = np.maximum(lp.lower[integers], -TUNING.guess_box)
            lp.upper[integers] = np.minimum(lp.upper[integers], TUNING.guess_box)
            session.load(highs, lp)
            highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
            highs.cbMipInterrupt.subscribe(self._count)
            highs.cbMipImprovingSolution.subscribe(lambda event: self._keep(event.data_out.mip_solution))
            highs.run()
            if highs.getSolution().value_valid:
                self._keep(highs.getSolution().col_value)
        finally:
            with self.changed:
                self.nodes = math.inf
                self.changed.notify_all()

    def _keep(self, point: Any) -> None:
        self.points.append((self.nodes, np.array(point)))

    def _count(self, event: Any) -> None:
        with self.changed:
            self.nodes = max(self.nodes, event.data_out.mip_node_count)
            self.changed.notify_all()
            self.changed.wait_for(lambda: self.nodes <= self.allowed)
            self.heard = time.monotonic()


_run = _Run()


def _begin(lp: FloatLP, is_integer: Flags) -> None:
    threading.Thread(target=_run.solve, args=(lp, is_integer), daemon=True).start()


def _report(nodes: float, waits: bool) -> _Report:
    with _run.changed:
        if waits:
            if _run.nodes > _run.allowed:
                _run.heard = time.monotonic()
            _run.allowed = max(_run.allowed, 2 * nodes + TUNING.turn_nodes)
            _run.changed.notify_all()
            _run.changed.wait_for(lambda: _run.nodes > nodes, _POLL_SECONDS)
        points = [point for found, point in _run.points if found <= nodes]
        has_arrived = _run.nodes > nodes
        return _Report(
            has_arrived, points[-1] if points else None, 0 if has_arrived else time.monotonic() - _run.heard
        )
