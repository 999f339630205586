"""Mixed-integer rounding of a few aggregated rows, which also gives most flow covers.

The heuristic is that of Marchand and Wolsey, "Aggregation and mixed integer rounding to solve MIPs": start
from a tight row, add rows that cancel the continuous columns which lie inside their bounds, put variable
bounds such as x ≤ u·y in place of the other continuous columns, and try each fractional column's coefficient
as the divisor.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from exactlp.base.runtime import watched
from exactlp.integer.cuts.split_cut import LEAST_FRACTION, Candidate, Vertex, rounding_of
from exactlp.integer.tuning import TUNING

_ZERO = 1e-7
_LONGEST_ROW = 1000
_DIVISORS = 6

Sparse = dict[int, float]


class MixedIntegerRounding:
    """A row that has given no cut rests for twice as many rounds each time, so that the others get their turn."""

    def __init__(self) -> None:
        self._round = 0
        self._due: dict[int, int] = defaultdict(int)
        self._rest: dict[int, int] = defaultdict(int)

    def cuts(self, vertex: Vertex) -> Iterator[Candidate | None]:
        aggregator, self._round = _Aggregator(vertex), self._round + 1
        starts = [i for i in aggregator.starting_rows() if self._due[i] < self._round]
        for i in watched(sorted(starts, key=self._due.__getitem__)[: 3 * TUNING.cuts_a_round]):
            found = aggregator.cut_from(i)
            self._rest[i] = 0 if found else 2 * self._rest[i] + 1
            self._due[i] = self._round + self._rest[i]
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
        self.tight_rows_of: dict[int, list[int]] = defaultdict(list)
        for i, form in enumerate(lp.rows[: lp.first_cut]):
            slack = self.distances[self.n + i]
            if len(form.coefficients) <= _LONGEST_ROW and (slack < 0.1 or len(form.coefficients) == 2):
                self._note(i, dict(zip(form.columns.tolist(), form.values.tolist(), strict=True)), slack)

    def _note(self, i: int, row: Sparse, slack: float) -> None:
        self.rows[i] = row
        continuous = [j for j in row if not self.is_integer[j]]
        if len(row) == 2 and len(continuous) == 1:
            if (gap := slack / abs(row[j := continuous[0]])) <= self.gaps[j] + _ZERO:
                self.variable_bound[j], self.gaps[j] = i, gap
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

    def cut_from(self, start: int) -> Candidate | None:
        multipliers, total = {start: 1.0}, dict(self.rows[start])
        for _ in range(TUNING.aggregations + 1):
            self.vertex.lp.effort.add_separation(1 + len(total) // 30)
            found = [self._rounded(multipliers, total, with_ties) for with_ties in self._tie_rules(total)]
            best = max(filter(None, found), key=lambda candidate: candidate.efficacy, default=None)
            if best is not None and best.efficacy > TUNING.least_efficacy:
                return best
            inside = [j for j in total if not self.is_integer[j] and self.gaps[j] > _ZERO]
            choices = (
                (j, i)
                for j in sorted(inside, key=lambda j: -self.gaps[j])
                for i in sorted(
                    self.tight_rows_of[j],
                    key=lambda i: (self.distances[self.n + i] > _ZERO, len(self.rows[i])),
                )
                if i not in multipliers
            )
            if (choice := next(choices, None)) is None:
                break
            self._cancel(*choice, multipliers, total)
        return None

    def _tie_rules(self, total: Sparse) -> tuple[int, ...]:
        """Where x = 0 = u·y, either bound may serve. A rule is the sign of the coefficients that take u·y."""
        return (1, -1) if any(self._is_tie(j) for j in total if j in self.variable_bound) else (1,)

    def _is_tie(self, j: int) -> bool:
        return bool(self.distances[j] < _ZERO and self.signs[j] > 0)

    def _cancel(self, j: int, i: int, multipliers: Sparse, total: Sparse) -> None:
        factor = -total[j] / self.rows[i][j]
        multipliers[i] = multipliers.get(i, 0.0) + factor
        for column, a in self.rows[i].items():
            total[column] = total.get(column, 0.0) + factor * a
            if abs(total[column]) < 1e-10:
                del total[column]

    def _rounded(self, multipliers: Sparse, total: Sparse, tie_rule: int) -> Candidate | None:
        multipliers, total = dict(multipliers), dict(total)
        for j in [j for j in total if j in self.variable_bound]:
            if not self._is_tie(j) or total[j] * tie_rule > 0:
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
            if not 5 * LEAST_FRACTION < f < 1 - 5 * LEAST_FRACTION:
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
