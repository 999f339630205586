"""Guess with HiGHS, in doubles."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from exactlp.base.runtime import nothing
from exactlp.lp.basis import Basis, carried_over, origins
from exactlp.methods.auto import session
from exactlp.methods.auto.floats import FloatProblem, edited, in_floats
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.loading import load, load_edits
from exactlp.methods.auto.race import race
from exactlp.methods.auto.session import (
    DEVEX,
    DUAL,
    EITHER,
    PRIMAL,
    SIMPLEX_STAGE,
    STATUS,
    Running,
    configure,
    new_highs,
)
from exactlp.methods.memory import Memory
from exactlp.methods.simplex.form import Form

# On Netlib, the dual simplex is as fast as anything on a smaller model.
_RACE_FROM_ROWS, _RACE_FROM_NONZEROS = 600, 10_000


class Held(NamedTuple):
    """A HiGHS that holds `problem`, which is `form` in doubles, and has ended on `basis`."""

    highs: Any
    form: Form
    problem: FloatProblem
    basis: Basis | None


def guess_with_highs(
    problem: FloatProblem, start: Basis | None, meanwhile: Callable[[], object] = nothing
) -> Guess | None:
    """`meanwhile` is work for the interpreter while HiGHS runs. It may be called any number of times."""
    highs = new_highs(problem)
    return _guess(highs, problem, start, False, meanwhile) if load(highs, problem) else None


def guess_again(form: Form, start: Basis | None, memory: Memory) -> tuple[FloatProblem, Guess | None]:
    """With the HiGHS of an earlier solve, which is told only what has changed."""
    held, memory.highs, is_loaded = memory.highs, None, False
    if held is None:
        problem = in_floats(form)
    else:
        problem = edited(form, held.form, held.problem, old := origins(held.form.model, form.model))
        is_loaded = load_edits(held.highs, held.problem, problem, old)
    highs = configure(held.highs, **session.defaults(problem)) if held and is_loaded else new_highs(problem)
    if not (is_loaded or load(highs, problem)):
        return problem, None
    own = held and is_loaded and held.basis and carried_over(held.basis, held.form.model, form.model)
    guess = _guess(highs, problem, start, start == own and highs.getBasis().valid, nothing)
    memory.highs = Held(highs, form, problem, guess and guess.basis)
    return problem, guess


def _guess(
    highs: Any, problem: FloatProblem, start: Basis | None, has_start: bool, meanwhile: Callable[[], object]
) -> Guess | None:
    m = len(problem.starts) - 1
    if start is None and m >= _RACE_FROM_ROWS and len(problem.values) >= _RACE_FROM_NONZEROS:
        status, iterations = race(highs, problem, meanwhile)
    else:
        if start is not None:
            if not has_start:
                session.set_basis(highs, problem, start)
            # A short start comes from a feasible point. The primal method keeps it, and the dual does not.
            configure(highs, simplex_strategy=EITHER if 100 * len(start.basic) >= 99 * m else PRIMAL, **DEVEX)
        elif problem.scaling.is_plain:
            configure(highs, **session.PRESOLVE)
        Running(highs).wait(SIMPLEX_STAGE, None, meanwhile)
        configure(highs, presolve="off")
        status, iterations = highs.getModelStatus(), session.iterations_of(highs)
    if status != STATUS.kOptimal and not session.has_ray(highs):
        return _guess_with_ray(highs, problem, status, iterations)
    ending = session.ending_of(highs, problem)
    return ending and ending.guess(iterations)


def _guess_with_ray(highs: Any, problem: FloatProblem, status: Any, iterations: int) -> Guess | None:
    """All of HiGHS but its dual simplex reaches a verdict without a basis that shows it."""
    n = len(problem.costs)
    columns = np.arange(n, dtype=np.int32)
    if status == STATUS.kInfeasible:
        highs.clearSolver()
        highs.changeColsCost(n, columns, np.zeros(n))
        configure(highs, dual_feasibility_tolerance=1e-7)  # without costs, a tight one only stalls
    if status != STATUS.kIterationLimit or highs.getModelStatus() != status:
        Running(configure(highs, simplex_strategy=DUAL)).wait(SIMPLEX_STAGE)
        iterations += session.iterations_of(highs)
    ending = session.ending_of(highs, problem)
    highs.changeColsCost(n, columns, problem.costs)
    return ending and ending._replace(doubtful=not ending.signs).guess(iterations)
