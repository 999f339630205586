"""Starting bases for a long chain: short rows, each of which shares variables only with a few neighbours.

From the basis of all the rows, the simplex method takes a pivot for each tight row of a chain, and each pivot
changes every value along it. That is quadratic. From a triangular basis in which the whole chain is tight
already, a few pivots are often enough, whatever the status is.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.base.runtime import watched
from exactlp.lp.basis import Basis
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.highs import session
from exactlp.methods.auto.highs.float_lp import FloatLP
from exactlp.methods.auto.highs.tables import Indices
from exactlp.methods.auto.tuning import TUNING

_LONGEST_LINE = 8  # A longer row or column, such as a budget for all the variables, is no part of a chain.
_PROBES = 16
_MOST_GROWTH = 2.0**40


class ChainStart(NamedTuple):
    """A basis in which `rows` are tight, and for each of them the one of `columns` is basic, root first.

    If it `is_steep`, its values grow or shrink along the chain by more than doubles can follow.
    """

    basis: Basis
    rows: list[int]
    columns: list[int]
    is_steep: bool


def chain_starts(lp: FloatLP) -> Iterator[ChainStart]:
    """Yield nothing if the LP has no long chain, and otherwise a basis that is rooted at each of its ends."""
    lengths = np.diff(lp.starts)
    short = np.flatnonzero((lengths > 1) & (lengths <= _LONGEST_LINE))
    if len(short) < TUNING.chain_from_rows:
        return
    graph = _Graph(lp, short)
    probes = short[:: len(short) // _PROBES + 1].tolist()
    if (first := next((i for i in probes if graph.is_in_chain(i)), None)) is None:
        return
    ends = graph.grow([j for i in probes[probes.index(first) :] for j, _ in graph.terms(i)])[1]
    for _ in range(2):
        start, ends = graph.grow(ends)
        yield start


def guess_from(lp: FloatLP, start: ChainStart) -> Guess | None:
    """The guess that HiGHS reaches from this start within a few pivots, if any."""
    n, m = len(lp.costs), len(lp.starts) - 1
    # HiGHS looks for singleton columns in passes, which is quadratic unless it meets the leaves first.
    columns, rows = _leaves_first(start.columns, n), _leaves_first(start.rows, m)
    order, lp = np.append(columns, n + rows), _permuted(lp, columns, rows)
    pivots = min(TUNING.chain_pivots + 2 * (m - len(start.rows)), TUNING.most_chain_pivots)
    highs = session.configure(
        session.new_highs(lp), simplex_strategy=session.PRIMAL, simplex_scale_strategy=0, **session.DEVEX
    )
    if not session.load(highs, lp):
        return None
    session.set_basis(highs, lp, Basis(frozenset(np.argsort(order)[list(start.basis.basic)].tolist())))
    widths = (lp.upper - lp.lower)[n : n + len(start.rows)]
    # The dual method flips any number of ranged rows to their other side at once, and the primal one by one.
    if np.count_nonzero((widths > 0) & (widths < np.inf)) > pivots and _is_feasible(highs):
        session.configure(highs, simplex_strategy=session.DUAL)
    session.Running(session.configure(highs, simplex_iteration_limit=pivots)).wait(session.SIMPLEX_STAGE)
    ending, status = session.ending_of(highs, lp), highs.getModelStatus()
    if ending is None or status == session.STATUS.kIterationLimit:
        return None
    if ending.status == "optimal" and status != session.STATUS.kOptimal:
        # Phase 1 has ended, so no pivot lowers the sum of these violations.
        values = np.append(highs.getSolution().col_value, highs.getSolution().row_value)
        slack = TUNING.scaled_tolerance
        sides = (values > lp.upper + slack).astype(int) - (values < lp.lower - slack)
        ending = ending._replace(
            status="infeasible", signs={v: mpq(int(sides[v])) for v in sides.nonzero()[0]}
        )
    signs = {int(order[v]): sign for v, sign in ending.signs.items()}
    own = session.Ending(ending.status, order[ending.basic], order[ending.at_upper], signs, doubtful=False)
    return own.guess(session.iterations_of(highs))


def _is_feasible(highs: Any) -> bool:
    session.Running(session.configure(highs, simplex_iteration_limit=0)).wait("factoring the basis")
    return not highs.getInfo().num_primal_infeasibilities


def _leaves_first(chain: list[int], count: int) -> Indices:
    return np.append(chain[::-1], np.setdiff1d(np.arange(count), chain, assume_unique=True))


def _permuted(lp: FloatLP, columns: Indices, rows: Indices) -> FloatLP:
    """The LP with its columns and rows in this order."""
    variables, entries = np.append(columns, len(columns) + rows), np.argsort(np.argsort(rows)[lp.rows])
    return FloatLP(
        lp.costs[columns],
        lp.lower[variables],
        lp.upper[variables],
        np.append(0, np.cumsum(np.diff(lp.starts)[rows])).astype(np.int32),
        np.argsort(columns)[lp.columns[entries]].astype(np.int32),
        lp.values[entries],
        lp.scaling._replace(units=lp.scaling.units[variables]),
    )


class _Graph:
    """The rows `short`, and the columns that occur in only a few of them."""

    def __init__(self, lp: FloatLP, short: Indices) -> None:
        self._lp, self._n = lp, len(lp.costs)
        is_short, lengths = np.zeros(len(lp.starts) - 1, bool), np.diff(lp.starts)
        is_short[short] = True
        columns = lp.columns[np.repeat(is_short, lengths)]
        self._rows = np.repeat(short, lengths[short])[np.argsort(columns, kind="stable")]
        self._starts = np.append(0, np.cumsum(np.bincount(columns, minlength=self._n)))

    def terms(self, i: int) -> list[tuple[int, float]]:
        span = slice(self._lp.starts[i], self._lp.starts[i + 1])
        return list(zip(self._lp.columns[span].tolist(), self._lp.values[span].tolist(), strict=True))

    def rows_of(self, j: int) -> list[int]:
        rows = self._rows[self._starts[j] : self._starts[j + 1]]
        return rows.tolist() if len(rows) <= _LONGEST_LINE else []

    def is_in_chain(self, first: int) -> bool:
        """Whether a breadth-first search from this row goes deep while it stays narrow."""
        seen, level = {first}, {first}
        for _ in range(TUNING.chain_from_rows // 4):
            level = {k for i in level for j, _ in self.terms(i) for k in self.rows_of(j)} - seen
            seen |= level
            if not 0 < len(level) <= 2 * _LONGEST_LINE:
                return False
        return True

    def grow(self, roots: list[int]) -> tuple[ChainStart, list[int]]:
        """Grow a tree from each root column, breadth first. Returns the basis, and each tree's last column.

        A row that reaches new columns becomes tight, and the one that has the most rows becomes basic.
        `rates` has how fast each column changes with its root.
        """
        n, m, rates = self._n, len(self._lp.starts) - 1, dict[int, float]()
        rows, columns, ends, is_steep = list[int](), list[int](), list[int](), False
        for root in roots:
            if root in rates:
                continue
            rates[root], reached, done = 1.0, [root], set[int]()
            for i in watched(i for j in reached for i in self.rows_of(j) if i not in done):
                done.add(i)
                terms = self.terms(i)
                if new := [(j, a) for j, a in terms if j not in rates and a]:
                    entering, pivot = max(new, key=lambda term: len(self.rows_of(term[0])))
                    rate = -sum([a * rates.get(j, 0.0) for j, a in terms]) / pivot
                    is_steep = is_steep or not (rate == 0 or 1 / _MOST_GROWTH < abs(rate) < _MOST_GROWTH)
                    rates |= {j: rate if j == entering else 0.0 for j, _ in new}
                    reached += [j for j, _ in new if j != entering] + [entering]
                    rows.append(i)
                    columns.append(entering)
            ends.append(reached[-1])
        basic = frozenset(range(n, n + m)).difference(n + i for i in rows).union(columns)
        return ChainStart(Basis(basic), rows, columns, is_steep), ends
