"""Mixed-integer rounding of a few aggregated rows, which also gives most flow covers.

The heuristic is that of Marchand and Wolsey, "Aggregation and mixed integer rounding to solve MIPs": start
from a tight row, add rows that cancel the continuous columns which lie inside their bounds, put variable
bounds such as x ≤ u·y in place of the other continuous columns, and try each fractional column's coefficient
as the divisor.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from random import Random

import numpy as np

from exactlp.base.runtime import watched
from exactlp.integer.cuts.split_cut import LEAST_FRACTION, Candidate, Vertex, rounding_of
from exactlp.integer.tuning import TUNING

_ZERO = 1e-7
_LONGEST_ROW = 1000
_DIVISORS = 6

Sparse = dict[int, float]


class MixedIntegerRounding:
    """A row that has given no cut sits out a round, and the rows that have waited longest go first."""

    def __init__(self) -> None:
        self._round, self._draw = 0, Random(0)
        self._due: dict[int, int] = defaultdict(int)

    def cuts(self, vertex: Vertex) -> Iterator[Candidate | None]:
        aggregator, self._round = _Aggregator(vertex), self._round + 1
        starts = [
            i for i in aggregator.starting_rows() if i < vertex.lp.first_cut and self._due[i] < self._round
        ]
        for i in watched(sorted(starts, key=self._due.__getitem__)[: 3 * TUNING.cuts_a_round]):
            found = aggregator.cut_from(i, self._draw)
            self._due[i] = self._round + (found is None)
            yield found


class _Aggregator:
    def __init__(self, vertex: Vertex) -> None:
        lp, self.vertex, self.n = vertex.lp, vertex, vertex.lp.n
        self.ends, self.units, self.distances = (
            vertex.ends.tolist(),
            vertex.units.tolist(),
            vertex.distances.tolist(),
        )
        self.signs, self.ranges = (
            [-1 if is_upper else 1 for is_upper in vertex.from_upper.tolist()],
            (lp.upper - lp.lower).tolist(),
        )
        self.is_integer = lp.is_integer.tolist()
        self.rows: dict[int, Sparse] = {}
        self.variable_bound: dict[
            int, int
        ] = {}  # For a continuous column, the row of its nearest variable bound.
        self.gaps = self.distances[: self.n]  # For a column, its distance from a bound of either kind.
        self.variable_gaps: Sparse = {}
        self.x = vertex.x.tolist()
        self.tight_rows_of: dict[int, list[int]] = defaultdict(list)
        for i, form in enumerate(lp.rows):
            slack = self.distances[self.n + i]
            longest = _LONGEST_ROW if i < lp.first_cut else TUNING.short_cut
            if len(form.coefficients) <= longest and (slack < 0.1 or len(form.coefficients) == 2):
                self._note(i, dict(zip(form.columns.tolist(), form.values.tolist(), strict=True)), slack)

    def _note(self, i: int, row: Sparse, slack: float) -> None:
        self.rows[i] = row
        continuous = [j for j in row if not self.is_integer[j]]
        if len(row) == 2 and len(continuous) == 1 and i < self.vertex.lp.first_cut:
            j = continuous[0]
            if (gap := slack / abs(row[j])) < self.variable_gaps.get(j, math.inf):
                self.variable_bound[j], self.variable_gaps[j], self.gaps[j] = i, gap, min(gap, self.gaps[j])
        elif slack < 0.1:
            for j in continuous:
                self.tight_rows_of[j].append(i)

    def starting_rows(self) -> list[int]:
        """The tight rows that hold a fractional column, or a continuous one between its simple bounds."""
        x = self.vertex.x
        is_inside = (
            np.where(self.vertex.lp.is_integer, np.abs(x - np.rint(x)), self.vertex.distances[: self.n])
            > 1e-4
        )
        inside, bounds = set(is_inside.nonzero()[0].tolist()), set(self.variable_bound.values())
        rows = self.rows.items()
        return [
            i
            for i, row in rows
            if self.distances[self.n + i] < 0.1 and i not in bounds and not inside.isdisjoint(row)
        ]

    def cut_from(self, start: int, draw: Random) -> Candidate | None:
        """The first cut along one path of rows. Chance picks the path, so that later rounds try others."""
        multipliers, total = {start: 1.0}, dict(self.rows[start])
        for _ in range(TUNING.aggregations + 1):
            self.vertex.lp.effort.add_separation(1 + len(total) // 30)
            found = [self._rounded(multipliers, total, rule) for rule in self._inflow_signs(total)]
            best = max(filter(None, found), key=lambda candidate: candidate.efficacy, default=None)
            if best is not None and best.efficacy > TUNING.least_efficacy:
                return best
            inside = [j for j in total if not self.is_integer[j] and self.gaps[j] > _ZERO]
            choices = (
                (j, i)
                for j in sorted(inside, key=lambda j: -self.gaps[j] * draw.random() ** 4)
                for i in sorted(self.tight_rows_of[j], key=lambda i: self._cost_of(i, draw))
                if i not in multipliers
            )
            if (choice := next(choices, None)) is None:
                break
            self._cancel(*choice, multipliers, total)
        return None

    def _cost_of(self, i: int, draw: Random) -> tuple[bool, float]:
        return self.distances[self.n + i] > _ZERO, len(self.rows[i]) * draw.random()

    def _inflow_signs(self, total: Sparse) -> tuple[int, ...]:
        """The coefficients of either sign may be taken for the flows into a node, if that matters."""
        return (1, -1) if any(j in self.variable_bound for j in total) else (1,)

    def _takes_variable_bound(self, j: int, is_inflow: bool, demand: float) -> bool:
        """Whether to put u·y in place of x. Rounding caps an inflow's u at the demand, as in a flow cover."""
        gap, x = self.variable_gaps[j], self.distances[j]
        if is_inflow and self.signs[j] > 0 and x + gap > _ZERO:
            row = self.rows[self.variable_bound[j]]
            switch = next(k for k in row if k != j)
            return bool(min(x + gap, demand * self.x[switch]) <= x + _ZERO)
        return gap < x - _ZERO or (gap <= x + _ZERO and (is_inflow or self.signs[j] < 0))

    def _cancel(self, j: int, i: int, multipliers: Sparse, total: Sparse) -> None:
        factor = -total[j] / self.rows[i][j]
        multipliers[i] = multipliers.get(i, 0.0) + factor
        for column, a in self.rows[i].items():
            total[column] = total.get(column, 0.0) + factor * a
            if abs(total[column]) < 1e-10:
                del total[column]

    def _rounded(self, multipliers: Sparse, total: Sparse, inflow_sign: int) -> Candidate | None:
        multipliers, total = dict(multipliers), dict(total)
        demand = abs(sum([y * self.ends[self.n + i] for i, y in multipliers.items()]))
        for j, a in [(j, a) for j, a in total.items() if j in self.variable_bound]:
            if self._takes_variable_bound(j, a * inflow_sign > 0, demand / abs(a) or math.inf):
                self._cancel(j, self.variable_bound[j], multipliers, total)
        factors = [*total.items(), *((self.n + i, -y) for i, y in multipliers.items())]
        beta = -sum([a * self.ends[v] for v, a in factors])
        if not math.isfinite(beta):
            return None
        # Only the variables that are away from their bounds count towards the violation.
        away = [(v, a * self.signs[v], self.distances[v]) for v, a in factors if self.distances[v] > _ZERO]
        whole = [(v, g * self.units[v], z / self.units[v]) for v, g, z in away if self.units[v]]
        rising = sum([g * z for v, g, z in away if not self.units[v] and g > 0])
        falling = sum([-g * z for v, g, z in away if not self.units[v] and g < 0])

        def violation(divisor: float, terms: list[tuple[int, float, float]], side: float) -> float:
            f = side / divisor % 1
            if not LEAST_FRACTION < f < 1 - LEAST_FRACTION:
                return -math.inf
            used = (rising / f + falling / (1 - f)) / divisor
            for _, g, z in terms:
                part = g / divisor % 1
                used += z * (part / f if part <= f else (1 - part) / (1 - f))
            return (1 - used) * math.sqrt(f * (1 - f))

        sizes = list(
            dict.fromkeys(abs(g) for v, g, _ in sorted(whole, key=lambda term: -term[2]) if v < self.n)
        )[:_DIVISORS]
        if not sizes:
            return None
        sizes.append(max([abs(a) for j, a in total.items() if self.is_integer[j]]))
        divisor = max(sizes, key=lambda size: violation(size, whole, beta))
        divisor = max(
            (divisor / k for k in (1, 2, 4, 8)), key=lambda size: violation(size, whole, beta) - 1e-9 / size
        )
        best, flipped = violation(divisor, whole, beta), list[int]()
        for k, (v, g, z) in enumerate(whole[:12]):
            if v < self.n and self.ranges[v] < math.inf:
                other, side = (
                    [*whole[:k], (v, -g, self.ranges[v] - z), *whole[k + 1 :]],
                    beta - g * self.ranges[v],
                )
                if (value := violation(divisor, other, side)) > best + 1e-9:
                    best, whole, beta, flipped = value, other, side, [*flipped, v]
        if best < 1e-3:
            return None
        return rounding_of(
            self.vertex, np.array(list(multipliers)), np.array(list(multipliers.values())) / divisor, flipped
        )
