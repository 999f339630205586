"""One HiGHS that holds a model in doubles. It takes edits, and keeps its basis and factors between runs."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import highspy
import numpy as np
from gmpy2 import mpq

from exactlp.base.rationals import to_double_or_infinity
from exactlp.base.runtime import release_memory
from exactlp.linalg.rounding import shifted
from exactlp.lp.basis import Basis
from exactlp.lp.evidence import Status
from exactlp.lp.model import Model
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.highs import session
from exactlp.methods.auto.highs.float_lp import in_floats
from exactlp.methods.auto.highs.outliers import cut_down
from exactlp.methods.auto.highs.overflow import may_overflow
from exactlp.methods.auto.highs.race import race
from exactlp.methods.auto.highs.session import (
    DEVEX,
    DUAL,
    EITHER,
    PRIMAL,
    SIMPLEX_STAGE,
    STATUS,
    Running,
    configure,
)
from exactlp.methods.auto.highs.tables import Floats, Tables
from exactlp.methods.auto.tuning import TUNING
from exactlp.methods.simplex.form import Form

if TYPE_CHECKING:
    from concurrent.futures import Executor

_STATUSES: dict[Any, Status] = {
    STATUS.kOptimal: "optimal",
    STATUS.kInfeasible: "infeasible",
    STATUS.kUnbounded: "unbounded",
}


class LoadedHighs:
    """HiGHS with `lp`, which is the form in doubles, and with the basis `start` if there is one.

    Variables are numbered as in a Basis. An edit returns False if HiGHS cannot follow it, as when the new
    number needs another scaling. The caller then has to load the model anew.

    With `may_cut`, huge outliers are cut down. Then `is_cut` is set, and only the basis is of use.
    """

    def __init__(self, form: Form, start: Basis | None, may_cut: bool = False) -> None:
        uncut = in_floats(tables := Tables(form.model))
        self.lp = cut_down(uncut, tables) if may_cut else uncut
        self.is_cut, self.has_cut_entry = self.lp is not uncut, self.lp.values is not uncut.values
        del tables, uncut
        self._release_memory()
        self.highs = session.new_highs(self.lp)
        self.is_loaded = session.load(self.highs, self.lp)
        self._is_warm = False
        self._is_start_safe = self._has_overflowed = False
        self._known_basis: Basis | None = None  # The basis that HiGHS holds, unless it has pivoted since.
        if start is not None:
            self.start_from(start)

    def close(self) -> None:
        """Free HiGHS's memory before an exact solve needs its own. Only `lp` stays of use."""
        self.highs, self.is_loaded = None, False
        self._release_memory()

    def _release_memory(self) -> None:
        if len(self.lp.values) >= TUNING.release_from_nonzeros:
            release_memory()

    def start_from(self, basis: Basis) -> None:
        """Make the next run start from this basis. HiGHS mends one that is singular or too short."""
        if self.is_loaded and basis != self._known_basis:
            session.set_basis(self.highs, self.lp, basis)
            # A short start comes from a feasible point. The primal method keeps that, and the dual does not.
            is_whole = 100 * len(basis.basic) >= 99 * (len(self.lp.starts) - 1)
            configure(self.highs, simplex_strategy=EITHER if is_whole else PRIMAL, **DEVEX)
            self._known_basis, self._is_warm, self._is_start_safe = basis, True, False

    def set_bounds(self, v: int, lower: mpq | None, upper: mpq | None) -> bool:
        lp, n, shift = self.lp, len(self.lp.costs), -int(self.lp.scaling.units[v])
        lp.lower[v] = low = -math.inf if lower is None else to_double_or_infinity(shifted(lower, shift))
        lp.upper[v] = high = math.inf if upper is None else to_double_or_infinity(shifted(upper, shift))
        if any(
            bound is not None and abs(end) >= TUNING.largest_plain
            for bound, end in ((lower, low), (upper, high))
        ):
            return False
        return _is_ok(
            self.highs.changeColBounds(v, low, high)
            if v < n
            else self.highs.changeRowBounds(v - n, low, high)
        )

    def set_cost(self, j: int, cost: mpq) -> bool:
        """`cost` is that of the minimisation."""
        units, objective = self.lp.scaling
        self.lp.costs[j] = value = to_double_or_infinity(shifted(cost, int(units[j]) - objective))
        is_in_range = not cost or TUNING.smallest_plain < np.abs(self.lp.costs).max() < TUNING.largest_plain
        return bool(is_in_range) and _is_ok(self.highs.changeColCost(j, value))

    def add_rows(self, model: Model) -> bool:
        """Add the rows at the end of `model`, which is otherwise the one that HiGHS holds."""
        first = len(self.lp.starts) - 1
        if not self._convert_again(model):
            return False
        lp, n = self.lp, len(self.lp.costs)
        bounds, entry = (lp.lower[n + first :], lp.upper[n + first :]), lp.starts[first]
        matrix = lp.starts[first:-1] - entry, lp.columns[entry:], lp.values[entry:]
        return _is_ok(
            self.highs.addRows(len(lp.starts) - 1 - first, *bounds, len(lp.values) - entry, *matrix)
        )

    def remove_rows(self, rows: Sequence[int], model: Model) -> bool:
        """Remove the rows with these increasing indices, which leaves `model`."""
        return self._convert_again(model) and _is_ok(
            self.highs.deleteRows(len(rows), np.array(rows, np.int32))
        )

    def _convert_again(self, model: Model) -> bool:
        """Other rows mean another scaling, so only a model that needs none can change its rows."""
        was_plain, self.lp, self._known_basis = self.lp.scaling.is_plain, in_floats(Tables(model)), None
        return was_plain and self.lp.scaling.is_plain

    def solve(self, worker: "Executor | None" = None) -> tuple[Status | None, int]:
        """Run HiGHS. Returns the status that it claims, or None if it reached none, and its iterations."""
        self.drop_unsafe_start()
        highs, lp, was_warm = self.highs, self.lp, self._is_warm
        self._known_basis, self._is_warm = None, True
        if was_warm:
            Running(highs, worker=worker).wait(SIMPLEX_STAGE)
            return _STATUSES.get(highs.getModelStatus()), session.iterations_of(highs)
        if len(lp.starts) > TUNING.race_from_rows and len(lp.values) >= TUNING.race_from_nonzeros:
            status, iterations = race(highs, lp)
        else:
            Running(configure(highs, **session.PRESOLVE) if lp.scaling.is_plain else highs).wait(
                SIMPLEX_STAGE
            )
            status, iterations = highs.getModelStatus(), session.iterations_of(highs)
        self._prepare_for_edits()
        return _STATUSES.get(status), iterations

    def drop_unsafe_start(self) -> bool:
        """Make the next run start afresh if the basis that HiGHS holds may overflow, and return whether so.

        A basis that HiGHS pivoted to from a safe one needs no test, unless the model has had an unsafe one.
        """
        is_unsafe = self._is_warm and not self._is_start_safe and may_overflow(self.highs)
        if is_unsafe:
            self.highs.clearSolver()
            self._known_basis, self._is_warm, self._has_overflowed = None, False, True
        self._is_start_safe = self._is_warm and not self._has_overflowed
        return is_unsafe

    def _prepare_for_edits(self) -> None:
        configure(self.highs, **session.defaults(self.lp) | DEVEX | {"simplex_strategy": EITHER})

    def guess(self) -> Guess | None:
        """Run HiGHS, and return the basis that it ends on, with the variable of its ray if it has one."""
        if not self.is_loaded:
            return None
        status, iterations = self.solve()
        if status == "optimal" or session.has_ray(self.highs):
            ending = session.ending_of(self.highs, self.lp)
        else:
            stalled = None if status else session.ending_of(self.highs, self.lp)
            ending, more = self._find_ray(status)
            ending = ending or stalled  # A second run may fail, and leave no basis at all.
            iterations += more
        guess = ending and ending.guess(iterations)
        self._known_basis = guess and guess.basis
        return guess

    def _find_ray(self, status: Status | None) -> tuple[session.Ending | None, int]:
        """Only HiGHS's dual simplex leaves a basis that shows its verdict, so this runs it."""
        highs, n, iterations = self.highs, len(self.lp.costs), 0
        columns = np.arange(n, dtype=np.int32)
        if status == "infeasible":
            highs.clearSolver()
            highs.changeColsCost(n, columns, np.zeros(n))
            configure(highs, dual_feasibility_tolerance=TUNING.scaled_tolerance)  # A tight one only stalls.
        if highs.getModelStatus() != STATUS.kIterationLimit:
            if may_overflow(highs):
                highs.clearSolver()
            Running(configure(highs, simplex_strategy=DUAL)).wait(SIMPLEX_STAGE)
            iterations = session.iterations_of(highs)
        ending = session.ending_of(highs, self.lp)
        highs.changeColsCost(n, columns, self.lp.costs)
        self._prepare_for_edits()
        return ending and ending._replace(doubtful=not ending.signs), iterations

    def basis(self) -> Basis | None:
        """The basis that the last run ended on, or None if an edit has come since."""
        ending = session.ending_of(self.highs, self.lp)
        return ending and ending.guess(0).basis

    def point(self) -> Floats:
        """The values of the columns, in the model's units."""
        return self._in_model_units(self.highs.getSolution().col_value)

    def scaled_duals(self) -> Floats:
        """The duals of the rows of `lp`."""
        return np.array(self.highs.getSolution().row_dual)

    def scaled_dual_ray(self) -> Floats | None:
        """The Farkas multipliers of the rows of `lp`, if the last run ended with them."""
        return np.asarray(self.highs.getDualRay()[2]) if self.highs.getDualRayExist()[1] else None

    def duals(self) -> Floats:
        """The duals of the model's rows, for its minimisation."""
        units, objective = self.lp.scaling
        return np.asarray(np.ldexp(self.scaled_duals(), objective - units[len(self.lp.costs) :]))

    def ray(self) -> Floats | None:
        """The rows' Farkas multipliers, or the columns' improving ray, if the last run ended with one."""
        if (y := self.scaled_dual_ray()) is not None:
            return np.asarray(np.ldexp(y, -self.lp.scaling.units[len(self.lp.costs) :]))
        has_ray = self.highs.getPrimalRayExist()[1]
        return self._in_model_units(self.highs.getPrimalRay()[2]) if has_ray else None

    def inverse_row(self, v: int) -> Floats | None:
        """The multipliers of the model's rows that give the tableau row of v, or None if v is not basic."""
        n, units = len(self.lp.costs), self.lp.scaling.units
        basic, is_factored = session.basic_variables(self.highs, n)
        if not is_factored or v not in basic:
            return None
        # HiGHS's own column for a row is +1, where that of Ax − r = 0 is −1.
        y = self.highs.getBasisTransposeSolve((basic == v) * (1.0 if v < n else -1.0))[1]
        return np.asarray(np.ldexp(y, units[v] - units[n:]))

    def _in_model_units(self, values: Any) -> Floats:
        return np.asarray(np.ldexp(values, self.lp.scaling.units[: len(self.lp.costs)]))


def _is_ok(status: Any) -> bool:
    return bool(status != highspy.HighsStatus.kError)
