"""Exact multipliers for HiGHS's duals. These are guesses.

Where one row pins many variables, as a growth rate held at its optimum does, most questions have long duals
that are a multiple of one vector but for a few entries. That vector goes into the ledger once, as a common
vector, and only the multiple and those few entries are solved for. Multipliers count as long by the nonzeros
of their rows, since those are what the checker reads.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.analysis.bounds.elimination import solve_sparse
from exactlp.analysis.bounds.floats import NOISE, FloatSolver, Vertex
from exactlp.analysis.bounds.question import Question
from exactlp.base.rationals import ONE, ZERO
from exactlp.checker import Integers, Ledger
from exactlp.linalg.lu import Sparse
from exactlp.lp.many import integers_of
from exactlp.lp.vector import Vector
from exactlp.methods.auto.highs.tables import Floats, Indices
from exactlp.methods.simplex.form import Form

_LEAST_COMMON = 128  # Shorter multipliers cost less to check than to share.
_RELATIVE_NOISE = 1e-9
_WEIGHT = -1  # The common vector's weight is one more unknown beside the rows' multipliers.


class Multipliers(NamedTuple):
    """The `multipliers` and the `common` of a checker's Answer."""

    own: Integers
    common: tuple[int, int] | None = None


class _Common(NamedTuple):
    """The ledger's common vector `number`, which is `y`, with Aᵀy as `sums` and its indices as `columns`."""

    number: int
    y: dict[int, int]
    floats: Floats
    sums: Sparse
    columns: Indices
    length: int


class Duals:
    """Finds the multipliers of vertices, and enters in a ledger the vectors that they have in common."""

    def __init__(self, form: Form, floats: FloatSolver, ledger: Ledger) -> None:
        self._form, self._floats, self._ledger = form, floats, ledger
        self._common: _Common | None = None
        self._row_lengths = np.diff(form.model.data.starts) + 1
        self._written = 0  # The length of what long multipliers have written since the present common vector.
        self._patience = 2  # How many times that vector's length they may write. It grows while none is used.

    def _length(self, rows: Indices | list[int]) -> int:
        return int(self._row_lengths[rows].sum())

    def at(self, question: Question, vertex: Vertex) -> Multipliers | None:
        """Return the multipliers that leave no basic item a reduced cost, or None if that is not quick."""
        support = np.flatnonzero((np.abs(vertex.duals) > NOISE) & ~vertex.is_basic[self._form.n :])
        common, length, y = self._common, self._length(support), None
        if common is not None and length >= _LEAST_COMMON:
            differing = _differing(vertex.duals, common.floats, support)
            if self._length(differing) < length and (y := self._solve(question, vertex, differing, common)):
                self._patience = 2
        if y is None and (y := self._solve(question, vertex, support, None)) is None:
            return None
        present = common.length if common else 0
        if length >= max(_LEAST_COMMON, present // 2) and not question.changes:
            self._written += self._length([i for i in y if i != _WEIGHT])
            # The duals drift, so a new common vector pays once the differences have cost more than it does.
            if self._written >= self._patience * present:
                self._patience += 1
                if common is not None and (weight := y.pop(_WEIGHT, None)):
                    y |= {i: y.get(i, ZERO) + weight * value for i, value in common.y.items()}
                return self.as_common(integers_of(Vector(y)))
        own = integers_of(Vector(y))
        if common is None or _WEIGHT not in own.entries:
            return Multipliers(own)
        return Multipliers(own, (common.number, own.entries.pop(_WEIGHT)))

    def as_common(self, y: Integers) -> Multipliers:
        """Make these multipliers the common vector, and return them as a multiple of it."""
        sums: Sparse = defaultdict(mpq)
        for i, weight in y.entries.items():
            for j, a in self._form.rows[i]:
                sums[j] += weight * a
        columns = np.array([j for j, value in sums.items() if value], np.int64)
        number, floats = len(self._ledger.common), self._floats.duals_at(y.entries)
        self._ledger.common.append(y.entries)
        self._common = _Common(number, y.entries, floats, sums, columns, self._length(list(y.entries)))
        self._written = 0
        return Multipliers(Integers(y.denominator, {}), (number, 1))

    def _solve(
        self, question: Question, vertex: Vertex, rows: Indices, common: _Common | None
    ) -> Sparse | None:
        """Solve for the multipliers of these rows, and for the weight of the common vector, if any."""
        n, is_basic = self._form.n, vertex.is_basic.tolist()
        equations: dict[int, Sparse] = defaultdict(dict)
        for i in rows.tolist():
            for j, a in self._form.rows[i]:
                if is_basic[j]:
                    equations[j][i] = a
            if common is not None and is_basic[n + i]:
                equations[n + i] = {i: ONE} | ({_WEIGHT: mpq(common.y[i])} if i in common.y else {})
        if common is not None:
            for j in common.columns[vertex.is_basic[common.columns]].tolist():
                equations[j][_WEIGHT] = common.sums[j]
        return solve_sparse(equations, {j: cost for j, cost in question.costs if is_basic[j]})


def _differing(duals: Floats, common: Floats, support: Indices) -> Indices:
    """Return the rows in which the duals seem to differ from the multiple of `common` that fits most."""
    shared = support[common[support] != 0]
    if not len(shared):
        return support
    multiple = np.median(duals[shared] / common[shared]) * common
    return np.flatnonzero(~(np.abs(duals - multiple) <= NOISE + _RELATIVE_NOISE * np.abs(duals)))
