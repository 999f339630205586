"""HiGHS with one LP, which it solves again for each question. Nothing here is trusted."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any, Literal, NamedTuple

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray

from exactlp.analysis.bounds.question import Change, Question
from exactlp.base.rationals import to_double_or_infinity
from exactlp.linalg.rounding import shifted
from exactlp.lp.basis import Basis
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.highs import session
from exactlp.methods.auto.highs.loaded import LoadedHighs
from exactlp.methods.auto.highs.tables import Floats
from exactlp.methods.simplex.form import Form

Flags = NDArray[np.bool_]
# A smaller float is taken for rounding error. If it was not, an exact system has no solution, which shows.
NOISE = 1e-11


class Vertex(NamedTuple):
    """An optimal basis, with the `values` of all items and the `duals` of the rows, in HiGHS's units."""

    is_basic: Flags
    at_upper: Flags
    values: Floats
    duals: Floats

    def guess(self) -> Guess:
        basic, at_upper = (frozenset(np.flatnonzero(flags).tolist()) for flags in self[:2])
        return Guess("optimal", Basis(basic, at_upper), {}, 0)


class Ray(NamedTuple):
    """The columns' improving ray or the rows' Farkas multipliers, and their `product` with the matrix."""

    status: Literal["unbounded", "infeasible"]
    entries: Floats
    product: Floats


class FloatSolver:
    """Each run starts from the last basis, but one with changed bounds from that of the last without."""

    def __init__(self, form: Form, start: Basis | None) -> None:
        self._form, self._loaded = form, LoadedHighs(form, start)
        self._worker = ThreadPoolExecutor(1)
        self._entry_rows, self._units = self._loaded.lp.rows, self._loaded.lp.scaling.units.tolist()
        self._costed = np.flatnonzero(self._loaded.lp.costs).tolist()
        self._changes: tuple[Change, ...] = ()
        self._home: Any = None  # HiGHS's own record of the last basis without changes.
        self._has_run = False  # Whether HiGHS could take the last question.

    def close(self) -> None:
        self._worker.shutdown(wait=False)

    def start_from(self, basis: Basis) -> None:
        self._loaded.start_from(basis)

    def in_units(self, k: int, value: mpq) -> float:
        """Return a value of item k as HiGHS would hold it."""
        return to_double_or_infinity(shifted(value, -self._units[k]) if self._units[k] else value)

    def values_at(self, x: dict[int, mpq]) -> Floats:
        """Return the values of all items at an exact point, in HiGHS's units."""
        columns = np.zeros(self._form.n)
        columns[list(x)] = [self.in_units(j, value) for j, value in x.items()]
        return np.append(columns, self._rows_at(columns))

    def _rows_at(self, columns: Floats) -> Floats:
        lp = self._loaded.lp
        return np.asarray(np.bincount(self._entry_rows, lp.values * columns[lp.columns], self._form.m))

    def duals_at(self, y: dict[int, int]) -> Floats:
        """Return some multiple of exact multipliers, in HiGHS's units."""
        duals, length = np.zeros(self._form.m), max([p.bit_length() for p in y.values()], default=0)
        units = self._units[self._form.n :]
        duals[list(y)] = [to_double_or_infinity(shifted(mpq(p), units[i] - length)) for i, p in y.items()]
        return duals

    def solve(self, question: Question) -> Vertex | Ray | None:
        """Return the optimal vertex or the ray that HiGHS ends with, or None if it has neither."""
        loaded, form = self._loaded, self._form
        self._has_run = bool(loaded.is_loaded and form.n and form.m and self._set_bounds(question.changes))
        if not self._has_run:
            return None
        self._set_costs(question)
        status, _ = loaded.solve(self._worker)
        if status != "optimal":
            return self._ray()
        lp, solution = loaded.lp, loaded.highs.getSolution()
        values, duals = np.array(solution.col_value + solution.row_value), np.array(solution.row_dual)
        is_basic = np.zeros(len(values), bool)
        is_basic[session.basic_variables(loaded.highs, self._form.n)[0]] = True
        return Vertex(is_basic, (lp.upper - values < values - lp.lower) & ~is_basic, values, duals)

    def _ray(self) -> Ray | None:
        loaded, lp = self._loaded, self._loaded.lp
        if (y := loaded.scaled_dual_ray()) is not None:
            sums = np.bincount(lp.columns, lp.values * y[self._entry_rows], self._form.n)
            return Ray("infeasible", y, np.asarray(sums))
        if loaded.highs.getPrimalRayExist()[1]:
            ray = np.asarray(loaded.highs.getPrimalRay()[2])
            return Ray("unbounded", ray, self._rows_at(ray))
        return None

    def guess(self) -> Guess | None:
        """Return the whole basis that should show the last question's status, if HiGHS can find one."""
        return self._loaded.guess() if self._has_run else None

    def _set_bounds(self, changes: tuple[Change, ...]) -> bool:
        """Undo the last changes and make these. Returns whether HiGHS can hold them."""
        loaded, form = self._loaded, self._form
        if changes and not self._changes:
            self._home = loaded.highs.getBasis()
        for k, _, _ in self._changes:
            loaded.set_bounds(k, form.lower[k], form.upper[k])
        followed = [loaded.set_bounds(*change) for change in changes]
        if self._changes and self._home.valid:
            loaded.highs.setBasis(self._home)
        self._changes = changes
        return all(followed)

    def _set_costs(self, question: Question) -> None:
        """Give HiGHS the costs of a minimisation, of which the largest has the size 1."""
        scaled = {j: shifted(cost, self._units[j]) for j, cost in question.costs}
        size = max(map(abs, scaled.values()), default=1) * (1 if question.sense == "min" else -1)
        costs = dict.fromkeys(self._costed, 0.0) | {
            j: to_double_or_infinity(c / size) for j, c in scaled.items()
        }
        columns, values = np.array(list(costs), np.int32), np.array(list(costs.values()))
        self._loaded.lp.costs[columns], self._costed = values, list(scaled)
        self._loaded.highs.changeColsCost(len(columns), columns, values)
