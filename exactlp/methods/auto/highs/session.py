"""One HiGHS: how it is set up, run and stopped, and the basis that it ends on."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NamedTuple

import highspy
import numpy as np
from gmpy2 import mpq

from exactlp.base.rationals import ONE
from exactlp.base.runtime import checkpoint, progress, seconds_left
from exactlp.lp.basis import Basis
from exactlp.lp.evidence import Status
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.highs.float_lp import FloatLP
from exactlp.methods.auto.highs.tables import Floats, Indices
from exactlp.methods.auto.tuning import TUNING

if TYPE_CHECKING:
    from concurrent.futures import Executor

STATUS = highspy.HighsModelStatus
SIMPLEX_STAGE = "guessing by the simplex method"
EITHER, DUAL, PRIMAL = 0, 1, 4
# From a basis, steepest edge would first solve once for every row, which costs more than the pivots to come.
DEVEX = {"simplex_dual_edge_weight_strategy": 1}
# Four rules are off. The search for dependent equations stops by the clock. The aggregator, parallel rows and
# sparsifying cost more than they save: the first takes 50 times as long as the solve on a metabolic model.
PRESOLVE = {"presolve": "on", "presolve_rule_off": 1 << 10 | 1 << 12 | 1 << 13 | 1 << 14}

_PLACE = highspy.HighsBasisStatus
_INTERRUPTS = "kCallbackSimplexInterrupt", "kCallbackIpmInterrupt"
# HiGHS's thread needs the interpreter to get under way, so chores wait this many seconds into a run.
_UNDER_WAY = 0.001
_REPORT_EVERY = 0.1
_chores: ContextVar[tuple["_Chore", ...]] = ContextVar("chores", default=())


def new_highs(lp: FloatLP) -> Any:
    return configure(highspy.Highs(), **defaults(lp))


def defaults(lp: FloatLP) -> dict[str, Any]:
    """HiGHS's options for a serial dual simplex on this LP, with a limit on its pivots."""
    tolerance = TUNING.plain_tolerance if lp.scaling.is_plain else TUNING.scaled_tolerance
    noise = min(TUNING.cost_noise * float(np.abs(lp.costs).max(initial=0)), TUNING.loosest_tolerance)
    return {
        "output_flag": False,
        "threads": 1,  # the methods used here are serial, and every run would start its own workers
        "presolve": "off",
        "solver": "simplex",
        "simplex_strategy": DUAL,
        "small_matrix_value": 1e-12,
        "primal_feasibility_tolerance": tolerance,
        "dual_feasibility_tolerance": max(tolerance, noise),
        "simplex_iteration_limit": 20 * (len(lp.starts) - 1) + len(lp.costs) + 1000,
    }


def configure(highs: Any, **options: Any) -> Any:
    """Set HiGHS's options, and return it."""
    for option, value in options.items():
        highs.setOptionValue(option, value)
    return highs


def load(highs: Any, lp: FloatLP) -> bool:
    """Give the LP to HiGHS, and return whether it takes it."""
    n, m = len(lp.costs), len(lp.starts) - 1
    bounds, matrix = (
        (lp.lower[:n], lp.upper[:n], lp.lower[n:], lp.upper[n:]),
        (lp.starts, lp.columns, lp.values),
    )
    row_wise, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    passed = highs.passModel(
        n, m, len(lp.values), row_wise, minimise, 0, lp.costs, *bounds, *matrix, np.zeros(n, np.int32)
    )
    return bool(passed != highspy.HighsStatus.kError)


def load_vectors(highs: Any, lp: FloatLP) -> None:
    """Give HiGHS new costs and bounds for the matrix that it holds."""
    n, m = len(lp.costs), len(lp.starts) - 1
    highs.changeColsCost(n, np.arange(n, dtype=np.int32), lp.costs)
    highs.changeColsBounds(n, np.arange(n, dtype=np.int32), lp.lower[:n], lp.upper[:n])
    highs.changeRowsBounds(m, np.arange(m, dtype=np.int32), lp.lower[n:], lp.upper[n:])


class _Chore:
    def __init__(self, work: Callable[[], object], after: float) -> None:
        self.work, self.due = work, time.monotonic() + after


def _do_chores() -> float:
    """Do the chores that are due, and return the seconds until the next look at them."""
    for chore in _chores.get():
        if chore.due <= time.monotonic():
            chore.due = math.inf
            chore.work()
    return min([_REPORT_EVERY, *(chore.due - time.monotonic() for chore in _chores.get())])


@contextmanager
def meanwhile(chore: Callable[[], object], after: float = 0.0) -> Iterator[None]:
    """Call `chore` once, when the block waits for HiGHS and `after` seconds have passed.

    That may never happen, so no result may depend on it.
    """
    token = _chores.set((_Chore(chore, after), *_chores.get()))
    try:
        yield
    finally:
        _chores.reset(token)


class Running:
    """HiGHS at work in a thread of its own, so that Ctrl-C and progress get through.

    That also leaves the caller's thread alone: a thread's first run fixes HiGHS's scheduler there. `work`
    replaces the plain run. With `worker`, its thread serves: a new one costs more than a short re-solve.
    """

    def __init__(
        self, highs: Any, work: Callable[[], object] | None = None, worker: "Executor | None" = None
    ) -> None:
        self._highs, self._done, self._failures = highs, threading.Event(), list[Exception]()
        seconds = seconds_left()
        highs.setOptionValue(
            "time_limit", highspy.kHighsInf if seconds is None else highs.getRunTime() + seconds
        )
        highs.setCallback(_interrupt, None)
        self._thread = None if worker else threading.Thread(target=self._work, args=(work or highs.run,))
        if self._thread is not None:
            self._thread.start()
        elif worker is not None:
            worker.submit(self._work, work or highs.run)

    def _work(self, work: Callable[[], object]) -> None:
        try:
            work()
        except Exception as error:
            self._failures.append(error)
        finally:
            self._done.set()

    def wait(self, stage: str, count: int | None = None) -> None:
        """Report progress, and do what `meanwhile` asks for, until HiGHS ends."""
        try:
            progress(stage, count)
            pause = _UNDER_WAY if _chores.get() else _REPORT_EVERY
            while not self._done.wait(pause):
                progress(stage, count)
                pause = _do_chores()
        finally:
            self.abandon()
        # A run that starts while this thread lingers gets a further heap from glibc, which then stays.
        if self._thread is not None:
            self._thread.join()
        checkpoint()
        if self._failures:
            raise self._failures[0]

    def abandon(self) -> None:
        """Ask HiGHS to stop. The callback starts only now, as each call waits for the interpreter."""
        if not self._done.is_set():
            for kind in _INTERRUPTS:
                self._highs.startCallback(getattr(highspy.cb.HighsCallbackType, kind))


def _interrupt(_kind: Any, _message: Any, _output: Any, control: Any, _data: Any) -> None:
    control.user_interrupt = True


def iterations_of(highs: Any) -> int:
    info = highs.getInfo()
    return sum(max(0, count) for count in (info.simplex_iteration_count, info.ipm_iteration_count))


def has_ray(highs: Any) -> bool:
    return bool(highs.getDualRayExist()[1] or highs.getPrimalRayExist()[1])


def set_basis(highs: Any, lp: FloatLP, start: Basis) -> None:
    """Give HiGHS a starting basis. It is marked as alien, so that HiGHS mends it if need be."""
    size, n = len(lp.lower), len(lp.costs)
    basic, at_upper = (np.isin(np.arange(size), list(part)) for part in start)
    has_lower, has_upper = lp.lower > -np.inf, lp.upper < np.inf
    codes = np.select([basic, has_upper & (at_upper | ~has_lower), has_lower], [0, 1, 2], 3)
    kinds = _PLACE.kBasic, _PLACE.kUpper, _PLACE.kLower, _PLACE.kZero
    places, basis = [kinds[code] for code in codes.tolist()], highspy.HighsBasis()
    basis.col_status, basis.row_status, basis.alien = places[:n], places[n:], True
    highs.setBasis(basis)


class Ending(NamedTuple):
    """A Guess with its basis in arrays, where `basic` keeps the order of HiGHS's factors."""

    status: Status
    basic: Indices
    at_upper: Indices
    signs: dict[int, mpq]
    doubtful: bool

    def guess(self, iterations: int) -> Guess:
        basis = Basis(frozenset(self.basic.tolist()), frozenset(self.at_upper.tolist()))
        return Guess(self.status, basis, self.signs, iterations, self.doubtful)


def basic_variables(highs: Any, n: int) -> tuple[Indices, bool]:
    """The basic variables, and whether HiGHS has factored them. If it has, they are in the factors' order."""
    # Without factors, `getBasicVariables` can crash HiGHS.
    if highs.getBasisSolve(np.zeros(highs.getNumRow()))[0] == highspy.HighsStatus.kOk:
        basic = highs.getBasicVariables()[1]
        return np.where(basic < 0, n - 1 - basic, basic).astype(np.int64), True
    found = highs.getBasis()
    return np.flatnonzero([place == _PLACE.kBasic for place in found.col_status + found.row_status]), False


@np.errstate(all="ignore")  # A basis's values may overflow doubles.
def ending_of(highs: Any, lp: FloatLP) -> Ending | None:
    """The basis that HiGHS's last run ended on, and what it seems to show. None if there is no basis."""
    n, solution, info = len(lp.costs), highs.getSolution(), highs.getInfo()
    if not (solution.value_valid and info.basis_validity):
        return None
    basic, is_factored = basic_variables(highs, n)
    # The values tell the bounds ten times as fast as HiGHS's objects for them do.
    values, is_basic = np.append(solution.col_value, solution.row_value), np.zeros(len(lp.lower), bool)
    is_basic[basic] = True
    at_upper = lp.upper - values < values - lp.lower
    # Bounds that are one double may still differ.
    if (fixed := lp.lower == lp.upper).any() and solution.dual_valid:
        at_upper[fixed] = np.array(solution.col_dual + solution.row_dual)[fixed] < 0
    ending = Ending("optimal", basic, np.flatnonzero(at_upper & ~is_basic), {}, False)
    if not is_factored:
        return ending
    if highs.getDualRayExist()[1]:
        y = highs.getDualRay()[2]
        weights = np.concatenate([np.bincount(lp.columns, lp.values * y[lp.rows], n), -y])
        return ending._replace(status="infeasible", signs=_largest(weights * is_basic))
    if highs.getPrimalRayExist()[1]:
        ray = highs.getPrimalRay()[2]
        rates = np.bincount(lp.rows, lp.values * ray[lp.columns], len(values) - n)
        return ending._replace(status="unbounded", signs=_largest(np.append(ray, rates) * ~is_basic))
    is_clean = _is_noise(info.max_primal_infeasibility, lambda: values) and _is_noise(
        info.max_dual_infeasibility, lambda: np.array(solution.row_dual)
    )
    is_sure = is_clean and lp.scaling.is_plain and highs.getModelStatus() == STATUS.kOptimal
    return ending._replace(doubtful=not is_sure)


def _is_noise(violation: float, values: Callable[[], Floats]) -> bool:
    """Whether rounding explains a violation. Its errors grow with the values, which are slow to fetch."""
    return violation <= TUNING.noise or bool(violation <= TUNING.noise * np.abs(values()).max(initial=0))


def _largest(values: Floats) -> dict[int, mpq]:
    """The sign of the largest entry. A simplex ray belongs to one variable, and the rest is noise."""
    variable = int(np.abs(values).argmax())
    return {variable: ONE if values[variable] > 0 else -ONE}
