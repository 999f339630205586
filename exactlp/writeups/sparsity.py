"""Look for feasible points of an LP that have few nonzeros.

Finding the sparsest is NP-hard, so this is a heuristic in doubles. It minimises a weighted L1 norm, and
weighs each column anew by the inverse of its value (Candès, Wakin and Boyd, "Enhancing sparsity by reweighted
L1 minimization"). It starts several times from perturbed weights, and then tries to do without each column of
the best point. The doubles only choose the columns, whose values an exact solve then finds.

The effort is counted in pivots, so the same LP gives the same points on the same machine and libraries.
"""

from collections.abc import Collection, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from random import Random

import highspy
import numpy as np
from gmpy2 import mpq

from exactlp.base.errors import LimitReached
from exactlp.base.rationals import ONE, to_double, to_double_or_infinity
from exactlp.base.runtime import limit_time, observe, seconds_left, watched
from exactlp.lp.certificate import point_in
from exactlp.lp.model import Model, Row
from exactlp.methods.auto.highs.session import DUAL, PRIMAL, STATUS, Running, configure, iterations_of
from exactlp.methods.auto.highs.tables import Floats
from exactlp.solving.driver import solve

Support = frozenset[int]

_WORK = 3 * 10**8  # The pivots that each start adds to a search, times the size of its LP.
_ROUNDS = 6  # The most reweightings from one start.
_AGREEING_STARTS = 8
_NOISE = 1e-9
_SHARE_OF_TIME = 0.7  # The rest of a time limit is for the exact solves.
_MOST_TIES, _TIE_WORK = 5, 50_000  # The further exact solves, and their number times the size of the LP.


def sparse_points(model: Model, start: Collection[int], tries: int) -> Iterator[dict[int, mpq]]:
    """Yield a few exact feasible points by their nonzeros, the sparsest first.

    No column of `model` may be negative, and its cost is the price of being nonzero. `start` has the
    nonzero columns of a known point, if there is one. `tries` is the number of fresh starts. Under a time
    limit the search ends early enough to yield what it has, and then raises LimitReached.
    """
    left, limit = seconds_left(), None
    with ThreadPoolExecutor(1) as worker:
        search = _Search(model, worker)
        try:
            with limit_time(None if left is None else _SHARE_OF_TIME * left):
                search.run(frozenset(start), tries)
        except LimitReached as reached:
            limit = reached
    supports, place, best = sorted(search.found, key=search.price), 0, None
    ties_left = min(_MOST_TIES, _TIE_WORK // search.size)  # A tie may have smaller numbers.
    while place < len(supports) and (
        best is None or (ties_left > 0 and search.price(supports[place]) == best)
    ):
        ties_left -= best is not None
        if (point := _point_on(model, supports[place])) is not None:
            yield point
            best = search.price(supports[place])
        # Where the doubles are wrong, the next few supports tend to share the error.
        place += 1 if best is not None else place + 1
    if limit is not None:
        raise limit


def _point_on(model: Model, support: Support) -> dict[int, mpq] | None:
    """Return a vertex that has no priced nonzero outside the support, or None if the doubles were wrong."""
    kept = [j for j, column in enumerate(model.columns) if j in support or not column.cost]
    places = {j: place for place, j in enumerate(kept)}
    rows = [
        Row(row.name, row.lower, row.upper, tuple((places[j], a) for j, a in row.entries if j in places))
        for row in watched(model.rows)
    ]
    with observe(None):
        certificate = solve(Model(tuple(model.columns[j] for j in kept), tuple(rows))).certificate
    if certificate.status != "optimal":
        return None
    point = point_in(certificate)
    return {kept[place]: point.value(place) for place, value in sorted(point.entries.items()) if value}


class _Search:
    """The LP in HiGHS, and the supports that it has `found`, in the order of their finding."""

    def __init__(self, model: Model, worker: Executor) -> None:
        self.prices = np.array([to_double(column.cost) for column in model.columns])
        self.found: dict[Support, Floats] = {}
        self.endings: list[float] = []  # The least price that each start has led to.
        self.worker, self.random = worker, Random(0)
        self.size = model.nonzeros + 10 * (len(model.columns) + len(model.rows)) + 1
        self.pivots_left = 0
        self.highs = configure(
            highspy.Highs(), output_flag=False, threads=1, presolve="off", solver="simplex"
        )
        self.lower, self.upper = _load(self.highs, model)

    def price(self, support: Support) -> float:
        return float(self.prices[sorted(support)].sum())

    def run(self, start: Support, tries: int) -> None:
        self.pivots_left = (tries + 1) * _WORK // self.size
        if not self.prices.any() or not self.descend(self.prices):
            return
        if start:
            self.descend(self.favouring(start))
        reserve = self.pivots_left // 3
        for attempt in range(tries):
            if self.pivots_left <= reserve or self.is_settled():
                break
            # A slight change only breaks the ties of the L1 norm, and a large one leads far from its optimum.
            spread = (0.05, 0.5, 2.0)[attempt % 3]
            self.descend(self.prices * (1 + spread * self.noise()))
        self.drop_columns(tries // 2 if self.is_settled() else 2 * tries)

    def is_settled(self) -> bool:
        """Whether so many starts have ended at the least price that more are unlikely to beat it."""
        return self.endings.count(min(self.endings)) >= _AGREEING_STARTS

    def noise(self) -> Floats:
        return np.array([self.random.random() for _ in self.prices])

    def favouring(self, support: Support) -> Floats:
        """Return weights under which the columns of the support cost next to nothing."""
        weights: Floats = self.prices * (1 + self.noise() / 10)
        weights[sorted(support)] /= 100
        return weights

    def drop_columns(self, patience: int) -> None:
        """Forbid each column of the best point in turn, smallest first, until `patience` in a row fail."""
        tried, failures = set[int](), 0
        while failures < patience and self.pivots_left > 0:
            best = min(self.found, key=self.price)
            if not (untried := [j for j in sorted(best - tried) if self.lower[j] == 0]):
                return
            tried.add(j := min(untried, key=self.found[best].__getitem__))
            self.highs.changeColBounds(j, 0, 0)
            self.descend(self.favouring(best))
            self.highs.changeColBounds(j, 0, self.upper[j])
            failures = 0 if min(self.endings) < self.price(best) else failures + 1

    def descend(self, weights: Floats) -> bool:
        """Minimise under these weights, and reweight until a support recurs. Return whether any was found."""
        seen: set[Support] = set()
        for _ in range(_ROUNDS):
            if (values := self.minimise(weights)) is None:
                break
            support = frozenset(np.flatnonzero((values > _NOISE) & (self.prices > 0)).tolist())
            self.found.setdefault(support, values)
            is_known = support in seen
            seen.add(support)
            if is_known or not support:
                break
            typical = values[sorted(support)].mean()
            weights = self.prices * (1 + self.noise() / 20) / (values / typical + 0.1)
        if seen:
            self.endings.append(min(map(self.price, seen)))
        return bool(seen)

    def minimise(self, weights: Floats) -> Floats | None:
        if self.pivots_left <= 0:
            return None
        highs, count = self.highs, len(weights)
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), weights)
        strategy = PRIMAL if self.found else DUAL  # New costs leave the last basis feasible.
        configure(highs, simplex_strategy=strategy, simplex_iteration_limit=self.pivots_left)
        Running(highs, worker=self.worker).wait("looking for a short proof")
        self.pivots_left -= iterations_of(highs) + 10
        if highs.getModelStatus() != STATUS.kOptimal:
            return None
        return np.array(highs.getSolution().col_value).clip(0)


def _load(highs: highspy.Highs, model: Model) -> tuple[Floats, Floats]:
    """Give the LP to HiGHS, and return its columns' bounds there.

    Each row is divided by its largest entry. All bounds are divided by the most that the origin misses a row
    by, so that the values are near 1, where HiGHS's tolerances suit them.
    """
    sizes = [max((abs(a) for _, a in row.entries), default=ONE) for row in watched(model.rows)]
    pairs = list(zip(model.rows, sizes, strict=True))
    missed = [max(row.lower or 0, -(row.upper or 0)) / size for row, size in pairs]
    unit = max([value for value in missed if value > 0], default=ONE)

    def doubles(ends: list[tuple[mpq | None, mpq]], absent: float) -> Floats:
        return np.array(
            [absent if end is None else to_double_or_infinity(end / unit / by) for end, by in ends]
        )

    lower = doubles([(column.lower, ONE) for column in model.columns], 0.0)
    upper = doubles([(column.upper, ONE) for column in model.columns], np.inf)
    highs.addVars(len(lower), lower, upper)
    highs.addRows(
        len(pairs),
        doubles([(row.lower, size) for row, size in pairs], -np.inf),
        doubles([(row.upper, size) for row, size in pairs], np.inf),
        model.nonzeros,
        np.cumsum([0, *(len(row.entries) for row in model.rows)], dtype=np.int32)[:-1],
        np.array([j for row in model.rows for j, _ in row.entries], np.int32),
        np.array([to_double(a / size) for row, size in watched(pairs) for _, a in row.entries]),
    )
    return lower, upper
