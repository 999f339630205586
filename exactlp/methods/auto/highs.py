"""Guess with HiGHS, in doubles."""

import math
import threading
from typing import Any, NamedTuple

import highspy
import numpy as np
from gmpy2 import mpq

from exactlp.base.rationals import ONE
from exactlp.base.runtime import progress, seconds_left
from exactlp.lp.basis import Basis, carried_over, origins
from exactlp.methods.auto.floats import FloatProblem, Floats, edited, in_floats
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.loading import load, load_edits
from exactlp.methods.memory import Memory
from exactlp.methods.simplex.form import Form

_STATUS = highspy.HighsModelStatus
_PLACE = highspy.HighsBasisStatus
_EITHER, _DUAL, _PRIMAL = 0, 1, 4
_OPTIONS = {
    "output_flag": False,
    "threads": 1,  # the methods used here are serial, and every run would start its own workers
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
# Steepest edge would first solve once for every row, which costs more than the few pivots after an edit.
_AFTER_AN_EDIT = {"solver": "simplex", "simplex_strategy": _EITHER, "simplex_dual_edge_weight_strategy": 1}
# On Netlib, the interior-point method with crossover is 1.2 to 4 times as fast as the dual simplex on
# nearly every model of this size that is not much wider than tall.
_INTERIOR_FROM_ROWS, _INTERIOR_FROM_NONZEROS, _INTERIOR_UP_TO_WIDTH = 600, 10_000, 5
_INTERRUPTIBLE_FROM_NONZEROS = 5_000


class Held(NamedTuple):
    """A HiGHS that holds `problem`, which is `form` in doubles, and has ended on `basis`."""

    highs: Any
    form: Form
    problem: FloatProblem
    basis: Basis | None


def guess_with_highs(problem: FloatProblem, start: Basis | None) -> Guess | None:
    highs = _with_options(highspy.Highs(), problem)
    return _guess(highs, problem, start) if load(highs, problem) else None


def guess_again(form: Form, start: Basis | None, memory: Memory) -> tuple[FloatProblem, Guess | None]:
    """With the HiGHS of an earlier solve, which is told only what has changed."""
    held, memory.highs, is_loaded = memory.highs, None, False
    if held is None:
        problem = in_floats(form)
    else:
        problem = edited(form, held.form, held.problem, old := origins(held.form.model, form.model))
        is_loaded = load_edits(held.highs, held.problem, problem, old)
    highs = _with_options(held.highs if held and is_loaded else highspy.Highs(), problem)
    if not (is_loaded or load(highs, problem)):
        return problem, None
    if start is not None and 100 * len(start.basic) >= 99 * form.m:
        _with_options(highs, problem, _AFTER_AN_EDIT)
    own = held and is_loaded and held.basis and carried_over(held.basis, held.form.model, form.model)
    guess = _guess(highs, problem, start, has_start=start == own and highs.getBasis().valid)
    memory.highs = Held(highs, form, problem, guess and guess.basis)
    return problem, guess


def _with_options(highs: Any, problem: FloatProblem, more: dict[str, Any] | None = None) -> Any:
    limits = {"simplex_iteration_limit": 50 * len(problem.lower) + 1000, "time_limit": math.inf}
    for option, value in (more or _OPTIONS | limits).items():
        highs.setOptionValue(option, value)
    return highs


def _guess(highs: Any, problem: FloatProblem, start: Basis | None, has_start: bool = False) -> Guess | None:
    n, m = len(problem.costs), len(problem.starts) - 1
    large = m >= _INTERIOR_FROM_ROWS and len(problem.values) >= _INTERIOR_FROM_NONZEROS
    if start is not None and not has_start:
        highs.setBasis(_highs_basis(problem, start))
        if len(start.basic) < m:
            # Such a start comes from a feasible point. The primal method keeps it, and the dual does not.
            highs.setOptionValue("simplex_strategy", _PRIMAL)
    elif start is None and large and n <= _INTERIOR_UP_TO_WIDTH * m:
        highs.setOptionValue("solver", "ipm")
        highs.setOptionValue("ipm_iteration_limit", 300)
    iterations = _run(highs)
    if highs.getModelStatus() == _STATUS.kOptimal or _has_ray(highs):
        return _read_guess(highs, problem, iterations)
    # Presolve and the interior-point method reach a verdict without a basis that shows it.
    highs.setOptionValue("solver", "simplex")
    highs.setOptionValue("simplex_strategy", _DUAL)
    highs.setOptionValue("presolve", "off")
    columns = np.arange(n, dtype=np.int32)
    if highs.getModelStatus() == _STATUS.kInfeasible:
        highs.changeColsCost(n, columns, np.zeros(n))
        highs.setOptionValue("dual_feasibility_tolerance", 1e-7)  # without costs, a tight one only stalls
    guess = _read_guess(highs, problem, iterations + _run(highs))
    highs.changeColsCost(n, columns, problem.costs)
    return guess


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
    places = np.array([place.value for place in found.col_status + found.row_status], dtype=np.int8)
    basic = places == int(_PLACE.kBasic)
    at_upper = np.flatnonzero(places == int(_PLACE.kUpper))
    basis = Basis(frozenset(np.flatnonzero(basic).tolist()), frozenset(at_upper.tolist()))
    rows = problem.rows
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
