"""Guess with HiGHS, in doubles."""

import math
import threading
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from exactlp.base.rationals import ONE
from exactlp.base.runtime import progress, seconds_left
from exactlp.linalg.rounding import shifted
from exactlp.lp.basis import Basis
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.scaling import Scaling, balance
from exactlp.methods.simplex.form import Form

Floats = NDArray[np.float64]

_STATUS = highspy.HighsModelStatus
_PLACE = highspy.HighsBasisStatus
_DUAL, _PRIMAL = 1, 4
_OPTIONS = {
    "output_flag": False,
    "threads": 1,  # the methods used here are serial, and every run would start its own workers
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
# HiGHS's own scaling copes with numbers in this range. It drops entries below 1e-9.
_SMALLEST, _LARGEST = 1e-9, 1e10
# On Netlib, the interior-point method with crossover is 1.2 to 4 times as fast as the dual simplex on
# nearly every model of this size that is not much wider than tall.
_INTERIOR_FROM_ROWS, _INTERIOR_FROM_NONZEROS, _INTERIOR_UP_TO_WIDTH = 600, 10_000, 5
_INTERRUPTIBLE_FROM_NONZEROS = 5_000


class FloatProblem(NamedTuple):
    """A form in doubles: the rows compressed, and the bounds of all n + m variables."""

    costs: Floats
    lower: Floats
    upper: Floats
    starts: NDArray[np.int32]
    columns: NDArray[np.int32]
    values: Floats
    scaling: Scaling


def guess_with_highs(problem: FloatProblem, start: Basis | None) -> Guess | None:
    n, m = len(problem.costs), len(problem.starts) - 1
    highs = highspy.Highs()
    for option, value in (_OPTIONS | {"simplex_iteration_limit": 50 * (n + m) + 1000}).items():
        highs.setOptionValue(option, value)
    bounds = problem.lower[:n], problem.upper[:n], problem.lower[n:], problem.upper[n:]
    matrix = problem.starts, problem.columns, problem.values
    row_wise, minimise = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    continuous = np.zeros(n, dtype=np.int32)
    passed = highs.passModel(
        n, m, len(problem.values), row_wise, minimise, 0, problem.costs, *bounds, *matrix, continuous
    )
    if passed == highspy.HighsStatus.kError:
        return None
    large = m >= _INTERIOR_FROM_ROWS and len(problem.values) >= _INTERIOR_FROM_NONZEROS
    if start is not None:
        highs.setBasis(_highs_basis(problem, start))
        if len(start.basic) < m:
            # Such a start comes from a feasible point. The primal method keeps it, and the dual does not.
            highs.setOptionValue("simplex_strategy", _PRIMAL)
    elif large and n <= _INTERIOR_UP_TO_WIDTH * m:
        highs.setOptionValue("solver", "ipm")
        highs.setOptionValue("ipm_iteration_limit", 300)
    iterations = _run(highs)
    if highs.getModelStatus() != _STATUS.kOptimal and not _has_ray(highs):
        # Presolve and the interior-point method reach a verdict without a basis that shows it.
        highs.setOptionValue("solver", "simplex")
        highs.setOptionValue("simplex_strategy", _DUAL)
        highs.setOptionValue("presolve", "off")
        if highs.getModelStatus() == _STATUS.kInfeasible:
            highs.changeColsCost(n, np.arange(n, dtype=np.int32), np.zeros(n))
            highs.setOptionValue("dual_feasibility_tolerance", 1e-7)  # without costs, a tight one only stalls
        iterations += _run(highs)
    return _read_guess(highs, problem, iterations)


def in_floats(form: Form) -> FloatProblem:
    """The form as it is where HiGHS can take it so, and scaled by powers of two otherwise."""
    problem = _converted(form, Scaling([0] * (form.n + form.m), 0))
    bounds = [sum(bound is not None for bound in ends) for ends in (form.lower, form.upper)]
    finite = [ends[np.abs(ends) < _LARGEST] for ends in (problem.lower, problem.upper)]
    sizes = np.abs(np.concatenate([problem.values, problem.costs[list(form.costs)], [1.0]]))
    if sizes.min() > _SMALLEST and sizes.max() < _LARGEST and bounds == [len(ends) for ends in finite]:
        return problem
    return _converted(form, balance(form))


def _converted(form: Form, scaling: Scaling) -> FloatProblem:
    n, units = form.n, np.array(scaling.units, dtype=np.int64)
    lengths = [len(row) for row in form.rows]
    columns = np.array([j for row in form.rows for j, _ in row], dtype=np.int32)
    values = scaled_floats(
        [a for row in form.rows for _, a in row], units[columns] - np.repeat(units[n:], lengths)
    )
    costs, priced = np.zeros(n), list(form.costs)
    costs[priced] = scaled_floats(list(form.costs.values()), units[priced] - scaling.objective)
    lower, upper = (
        bounds_in_floats(ends, -units, side) for ends, side in ((form.lower, -1), (form.upper, 1))
    )
    return FloatProblem(
        costs, lower, upper, np.cumsum([0, *lengths], dtype=np.int32), columns, values, scaling
    )


def bounds_in_floats(bounds: Sequence[mpq | None], shifts: NDArray[np.int64], side: int) -> Floats:
    floats = np.full(len(bounds), side * math.inf)
    present = [v for v, bound in enumerate(bounds) if bound is not None]
    floats[present] = scaled_floats([bound for bound in bounds if bound is not None], shifts[present])
    return floats


def scaled_floats(values: Sequence[mpq], shifts: NDArray[np.int64]) -> Floats:
    """Each value·2^shift, infinite where it overflows."""
    exact: Iterable[mpq] = map(shifted, values, shifts.tolist()) if shifts.any() else values
    return np.fromiter(map(_float, exact), dtype=np.float64, count=len(values))


def _float(value: mpq) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def _run(highs: Any) -> int:
    """Run, within the time limit."""
    progress("guessing with HiGHS")
    if (seconds := seconds_left()) is not None:
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
    _run_in_own_thread(highs)
    progress("guessing with HiGHS")
    info = highs.getInfo()
    return sum(max(0, count) for count in (info.simplex_iteration_count, info.ipm_iteration_count))


def _run_in_own_thread(highs: Any) -> None:
    """Ctrl-C and progress get through, and the caller's thread is left alone.

    A thread's first run fixes HiGHS's scheduler there, and a later one with another `threads` then fails.
    """
    abandoned, done = threading.Event(), threading.Event()
    failures: list[Exception] = []

    def poll(_kind: Any, _message: Any, _output: Any, control: Any, _data: Any) -> None:
        control.user_interrupt = abandoned.is_set()

    def work() -> None:
        try:
            highs.run()
        except Exception as error:
            failures.append(error)
        finally:
            done.set()

    if highs.getNumNz() >= _INTERRUPTIBLE_FROM_NONZEROS:
        highs.setCallback(poll, None)
        for kind in ("kCallbackSimplexInterrupt", "kCallbackIpmInterrupt"):
            highs.startCallback(getattr(highspy.cb.HighsCallbackType, kind))
    threading.Thread(target=work).start()
    try:
        while not done.wait(0.1):
            progress("guessing with HiGHS")
    finally:
        abandoned.set()
    if failures:
        raise failures[0]


def _has_ray(highs: Any) -> bool:
    return bool(highs.getDualRayExist()[1] or highs.getPrimalRayExist()[1])


def _highs_basis(problem: FloatProblem, start: Basis) -> Any:
    def place(v: int, lower: float, upper: float) -> Any:
        if v in start.basic:
            return _PLACE.kBasic
        if upper < math.inf and (v in start.at_upper or lower == -math.inf):
            return _PLACE.kUpper
        return _PLACE.kLower if lower > -math.inf else _PLACE.kZero

    places = list(map(place, range(len(problem.lower)), problem.lower.tolist(), problem.upper.tolist()))
    basis, n = highspy.HighsBasis(), len(problem.costs)
    basis.col_status, basis.row_status, basis.alien = places[:n], places[n:], True
    return basis


def _read_guess(highs: Any, problem: FloatProblem, iterations: int) -> Guess | None:
    found, n = highs.getBasis(), len(problem.costs)
    if not found.valid:
        return None
    places = np.fromiter(map(int, found.col_status + found.row_status), dtype=np.int8)
    basic = places == int(_PLACE.kBasic)
    at_upper = np.flatnonzero(places == int(_PLACE.kUpper))
    basis = Basis(frozenset(np.flatnonzero(basic).tolist()), frozenset(at_upper.tolist()))
    rows = np.repeat(np.arange(len(places) - n), np.diff(problem.starts))
    if highs.getDualRayExist()[1]:
        y = highs.getDualRay()[2]
        weights = np.concatenate([np.bincount(problem.columns, problem.values * y[rows], n), -y])
        return Guess("infeasible", basis, _largest(weights * basic), iterations)
    if highs.getPrimalRayExist()[1]:
        ray = highs.getPrimalRay()[2]
        rates = np.concatenate(
            [ray, np.bincount(rows, problem.values * ray[problem.columns], len(places) - n)]
        )
        return Guess("unbounded", basis, _largest(rates * ~basic), iterations)
    return Guess("optimal", basis, {}, iterations)


def _largest(values: Floats) -> dict[int, mpq]:
    """A simplex ray belongs to one variable, and the other entries are rounding errors."""
    variable = int(np.abs(values).argmax())
    return {variable: ONE if values[variable] > 0 else -ONE}
