"""Exact points for HiGHS's vertices, each as a short step from an earlier one. These are guesses."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.analysis.bounds.elimination import LONG_BITS, solve_sparse
from exactlp.analysis.bounds.floats import NOISE, FloatSolver, Vertex
from exactlp.analysis.bounds.question import Question
from exactlp.base.rationals import ZERO
from exactlp.checker import Integers, Ledger, Point
from exactlp.linalg.lu import Sparse
from exactlp.lp.many import integers_of
from exactlp.lp.vector import Vector
from exactlp.methods.auto.highs.tables import Floats
from exactlp.methods.simplex.form import Form


class _Base(NamedTuple):
    """The ledger's point `number`, or the origin for None, with its columns `x` and its items' `values`."""

    number: int | None
    x: Sparse
    values: Floats


class Points:
    """Enters points in a ledger. A point's number there says nothing yet about whether it is feasible."""

    def __init__(self, form: Form, floats: FloatSolver, ledger: Ledger) -> None:
        self._form, self._floats, self._ledger = form, floats, ledger
        self._origin = self._base = _Base(None, {}, np.zeros(form.n + form.m))
        self._stepped = 0  # The nonzeros of all steps from the present base.

    def enter_vertex(self, question: Question, vertex: Vertex) -> int | None:
        """Solve for the items that have moved from the base, or from the origin if those are fewer.

        Returns the point's number, or None if those items do not give it quickly.
        """
        bases = self._origin, self._base
        choices = [(np.flatnonzero(np.abs(vertex.values - base.values) > NOISE), base) for base in bases]
        moved, base = min(choices, key=lambda choice: len(choice[0]))
        if (step := self._step(question, vertex, base, moved.tolist())) is None:
            return None
        self._stepped += len(step)
        # The vertices drift away from the base, so a new one pays once the steps have cost more than it does.
        if question.changes or (base.number is not None and self._stepped < 2 * len(base.x)):
            return self._ledger.add_point(Point(base.number, integers_of(Vector(step))))
        x = base.x | {j: base.x.get(j, ZERO) + change for j, change in step.items()}
        number = self._ledger.add_point(Point(None, integers_of(Vector(x))))
        self._rebase(number, {j: value for j, value in x.items() if value})
        return number

    def enter_whole(self, question: Question, x: Integers) -> int:
        """Enter a point that is known in full, and return its number."""
        number = self._ledger.add_point(Point(None, x))
        if not question.changes and x.denominator.bit_length() <= LONG_BITS:
            self._rebase(number, columns_of(x))
        return number

    def _rebase(self, number: int, x: Sparse) -> None:
        self._base, self._stepped = _Base(number, x, self._floats.values_at(x)), 0

    def _step(self, question: Question, vertex: Vertex, base: _Base, moved: list[int]) -> Sparse | None:
        """The nonbasic items move to their bounds, and the basic columns keep the other tight rows still."""
        form, n, is_basic = self._form, self._form.n, vertex.is_basic.tolist()
        changes = {k: ends for k, *ends in question.changes}
        rows: dict[int, Sparse] = defaultdict(dict)
        sides: Sparse = defaultdict(mpq)
        known = {}
        for k in moved:
            if is_basic[k]:
                for i, a in form.columns[k] if k < n else ():
                    if not is_basic[n + i]:
                        rows[i][k] = a
                continue
            lower, upper = changes.get(k) or (form.lower[k], form.upper[k])
            rest = (upper if vertex.at_upper[k] or lower is None else lower) or ZERO
            if k >= n:
                before = sum([a * base.x[j] for j, a in form.rows[k - n] if j in base.x], ZERO)
                sides[k - n] += rest - before
                continue
            known[k] = change = rest - base.x.get(k, ZERO)
            for i, a in form.columns[k]:
                if not is_basic[n + i]:
                    sides[i] -= a * change
        solved = solve_sparse(rows, sides)
        return None if solved is None else solved | known


def columns_of(x: Integers) -> Sparse:
    return {j: mpq(p, x.denominator) for j, p in x.entries.items()}
