"""Starting bases for a long chain: short rows, each of which shares variables only with a few neighbours.

From the basis of all the rows, the simplex method takes a pivot for each tight row of a chain, and each pivot
changes every value along it. That is quadratic. From a triangular basis in which the whole chain is tight
already, a few pivots are often enough, whatever the status is.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from math import inf
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.base.runtime import watched
from exactlp.lp.basis import Basis
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.highs import session
from exactlp.methods.auto.highs.float_lp import FloatLP
from exactlp.methods.auto.highs.overflow import may_overflow
from exactlp.methods.auto.highs.tables import Indices
from exactlp.methods.auto.tuning import TUNING

_LONGEST_LINE = 8  # A longer row or column, such as a budget for all the variables, is no part of a chain.
_PROBES = 16
_CORRECTIONS = 4  # for each column, on average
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
    iterations = session.iterations_of(highs)
    if status == session.STATUS.kIterationLimit:
        ending = _contradiction(highs, lp) if highs.getInfo().num_primal_infeasibilities else None
        iterations += session.iterations_of(highs)
    if ending is None:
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
    return own.guess(iterations)


def _contradiction(highs: Any, lp: FloatLP) -> session.Ending | None:
    """Phase 1 goes on until the violation is least, but the dual method stops at any contradiction."""
    if may_overflow(highs):
        return None
    session.load_vectors(highs, lp._replace(costs=0 * lp.costs))
    session.configure(highs, simplex_strategy=session.DUAL, simplex_iteration_limit=TUNING.chain_pivots)
    session.Running(highs).wait(session.SIMPLEX_STAGE)
    return session.ending_of(highs, lp) if highs.getDualRayExist()[1] else None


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
            if not 0 < len(level) <= 4 * _LONGEST_LINE:
                return False
        return True

    def grow(self, roots: list[int]) -> tuple[ChainStart, list[int]]:
        """Grow a tree from each root column. Returns the basis, and each tree's last column."""
        forest = _Forest(self, self._lp)
        ends = [forest.grow(root) for root in roots if root not in forest.rates]
        n, m, tight = self._n, len(self._lp.starts) - 1, forest.tight
        rows, columns = [i for i, _ in tight.values()], list(tight)
        basic = frozenset(range(n, n + m)).difference(n + i for i in rows).union(columns)
        return ChainStart(Basis(basic), rows, columns, forest.is_steep), ends


class _Forest:
    """Trees of tight rows, and the point at which they are tight.

    `tight` has each basic column's row, and whether that row keeps it from falling (1), from rising (−1) or
    from both (0). `rates` has how fast each column changes with its root.
    """

    def __init__(self, graph: _Graph, lp: FloatLP) -> None:
        self._graph, self._n = graph, len(lp.costs)
        self._lower, self._upper = lp.lower.tolist(), lp.upper.tolist()
        resting = np.where(lp.lower > -np.inf, lp.lower, np.where(lp.upper < np.inf, lp.upper, 0))
        self._values = resting.tolist()  # of the columns, and of the rows if they are tight
        self.tight: dict[int, tuple[int, int]] = {}
        self.rates: dict[int, float] = {}
        self.is_steep = False

    def grow(self, root: int) -> int:
        """Grow one tree breadth first, and return its last column.

        A row that reaches new columns becomes tight, and the one that has the most rows becomes basic. Where
        several rows bound a column, as in a ladder, the strictest is found by correcting labels, as for
        shortest paths. The earliest column goes first, so that a correction has little to follow it.
        """
        graph, rates = self._graph, self.rates
        rates[root], places, reached, waiting = 1.0, {root: 0}, [root], [0]
        used, corrections = set[int](), 0
        for source in watched(reached[heappop(waiting)] for _ in iter(waiting.__len__, 0)):
            for i in graph.rows_of(source):
                if i in used:
                    continue
                terms = graph.terms(i)
                if new := [(j, a) for j, a in terms if j not in rates and a]:
                    entering, pivot = max(new, key=lambda term: len(graph.rows_of(term[0])))
                    for j in [j for j, _ in new if j != entering] + [entering]:
                        rates[j], places[j] = 0.0, len(reached)
                        heappush(waiting, len(reached))
                        reached.append(j)
                    self._tighten(i, terms, entering, pivot)
                    used.add(i)
                elif corrections < _CORRECTIONS * len(reached):
                    term = self._to_move(i, terms, source)
                    if term and term[0] in places:
                        self._tighten(i, terms, *term)
                        heappush(waiting, places[term[0]])
                        used.difference_update(graph.rows_of(term[0]))
                        corrections += 1
        return reached[-1]

    def _side(self, i: int, entry: float) -> int:
        lower, upper = self._lower[self._n + i], self._upper[self._n + i]
        return 0 if lower > -inf and upper < inf else 1 if (lower > -inf) == (entry > 0) else -1

    def _tighten(self, i: int, terms: list[tuple[int, float]], j: int, pivot: float) -> None:
        """Make row i the tight row of column j."""
        values, rates = self._values, self.rates
        values[j] = rates[j] = 0.0
        values[j] = (values[self._n + i] - sum([a * values[k] for k, a in terms])) / pivot
        rates[j] = rate = -sum([a * rates.get(k, 0.0) for k, a in terms]) / pivot
        self.is_steep = self.is_steep or not (rate == 0 or 1 / _MOST_GROWTH < abs(rate) < _MOST_GROWTH)
        self.tight[j] = i, self._side(i, pivot)

    def _to_move(self, i: int, terms: list[tuple[int, float]], source: int) -> tuple[int, float] | None:
        """If row i is violated, the term of a column that can mend it by moving away from its tight row."""
        activity, slack = sum([a * self._values[j] for j, a in terms]), TUNING.scaled_tolerance
        if self._lower[self._n + i] - slack <= activity <= self._upper[self._n + i] + slack:
            return None
        # Where a cycle closes, its two halves push against each other, and would never settle.
        if source in self.tight and self._side(i, dict(terms)[source]) == self.tight[source][1]:
            return None
        basic = ((j, a) for j, a in terms if a and j != source and j in self.tight)
        return next(((j, a) for j, a in basic if self._side(i, a) == self.tight[j][1] != 0), None)
