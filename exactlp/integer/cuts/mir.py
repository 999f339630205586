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
from exactlp.integer.cuts.split_cut import LEAST_FRACTION, Rounding, rounding_of
from exactlp.integer.cuts.tight_rows import NEARLY_TIGHT, ZERO, Sparse, TightRows
from exactlp.integer.tuning import TUNING

_DIVISORS = 6


class MixedIntegerRounding:
    """A row that has given no cut sits out a round, and the rows that have waited longest go first."""

    def __init__(self) -> None:
        self._round, self._draw = 0, Random(0)
        self._due: dict[int, int] = defaultdict(int)

    def cuts(self, tight: TightRows) -> Iterator[Rounding | None]:
        aggregator, self._round = _Aggregator(tight), self._round + 1
        starts = [
            i
            for i in aggregator.starting_rows()
            if i < tight.vertex.lp.first_cut and self._due[i] < self._round
        ]
        for i in watched(sorted(starts, key=self._due.__getitem__)[: 3 * TUNING.cuts_a_round]):
            found = aggregator.cut_from(i, self._draw)
            self._due[i] = self._round + (found is None)
            yield found


class _Aggregator:
    def __init__(self, tight: TightRows) -> None:
        self.tight, self.vertex, self.n = tight, tight.vertex, tight.n
        later = int(self.vertex.lp.effort.cutting_seconds / TUNING.first_cutting_seconds)
        self.most_aggregations = min(TUNING.aggregations + 2 * later, TUNING.most_aggregations)

    def starting_rows(self) -> list[int]:
        """The tight rows that hold a fractional column, or a continuous one between its simple bounds."""
        tight = self.tight
        x = self.vertex.x
        is_inside = (
            np.where(self.vertex.lp.is_integer, np.abs(x - np.rint(x)), self.vertex.distances[: self.n])
            > 1e-4
        )
        inside, bounds = set(is_inside.nonzero()[0].tolist()), set(tight.nearest_bound.values())
        rows = tight.rows.items()
        return [
            i
            for i, row in rows
            if tight.distances[self.n + i] < NEARLY_TIGHT and i not in bounds and not inside.isdisjoint(row)
        ]

    def cut_from(self, start: int, draw: Random) -> Rounding | None:
        """The first cut along one path of rows. Chance picks the path, so that later rounds try others."""
        tight = self.tight
        multipliers, total = {start: 1.0}, dict(tight.rows[start])
        for _ in range(self.most_aggregations + 1):
            self.vertex.lp.effort.add_separation(1 + len(total) // 30)
            found = [self._rounded(multipliers, total, rule) for rule in self._inflow_signs(total)]
            best = max(filter(None, found), key=lambda candidate: candidate.efficacy, default=None)
            if best is not None and best.efficacy > TUNING.least_efficacy:
                return best
            inside = [j for j in total if not tight.is_integer[j] and tight.gaps[j] > ZERO]
            choices = (
                (j, i)
                for j in sorted(inside, key=lambda j: -tight.gaps[j] * draw.random() ** 4)
                for i in sorted(tight.rows_of[j], key=lambda i: self._cost_of(i, draw))
                if i not in multipliers
            )
            if (choice := next(choices, None)) is None:
                break
            self._cancel(*choice, multipliers, total)
        return None

    def _cost_of(self, i: int, draw: Random) -> tuple[bool, float]:
        tight = self.tight
        return tight.distances[self.n + i] > ZERO, len(tight.rows[i]) * draw.random()

    def _inflow_signs(self, total: Sparse) -> tuple[int, ...]:
        """The coefficients of either sign may be taken for the flows into a node, if that matters."""
        return (1, -1) if any(j in self.tight.nearest_bound for j in total) else (1,)

    def _takes_variable_bound(self, j: int, is_inflow: bool, demand: float) -> bool:
        """Whether to put u·y in place of x. Rounding caps an inflow's u at the demand, as in a flow cover."""
        tight = self.tight
        gap, x = tight.variable_gaps[j], tight.distances[j]
        if is_inflow and tight.signs[j] > 0 and x + gap > ZERO:
            row = tight.rows[tight.nearest_bound[j]]
            switch = next(k for k in row if k != j)
            return bool(min(x + gap, demand * tight.x[switch]) <= x + ZERO)
        return gap < x - ZERO or (gap <= x + ZERO and (is_inflow or tight.signs[j] < 0))

    def _cancel(self, j: int, i: int, multipliers: Sparse, total: Sparse) -> None:
        tight = self.tight
        factor = -total[j] / tight.rows[i][j]
        multipliers[i] = multipliers.get(i, 0.0) + factor
        for column, a in tight.rows[i].items():
            total[column] = total.get(column, 0.0) + factor * a
            if abs(total[column]) < 1e-10:
                del total[column]

    def _rounded(self, multipliers: Sparse, total: Sparse, inflow_sign: int) -> Rounding | None:
        tight = self.tight
        multipliers, total = dict(multipliers), dict(total)
        demand = abs(sum([y * tight.ends[self.n + i] for i, y in multipliers.items()]))
        for j, a in [(j, a) for j, a in total.items() if j in tight.nearest_bound]:
            if self._takes_variable_bound(j, a * inflow_sign > 0, demand / abs(a) or math.inf):
                self._cancel(j, tight.nearest_bound[j], multipliers, total)
        factors = [*total.items(), *((self.n + i, -y) for i, y in multipliers.items())]
        beta = -sum([a * tight.ends[v] for v, a in factors])
        if not math.isfinite(beta):
            return None
        # Only the variables that are away from their bounds count towards the violation.
        away = [(v, a * tight.signs[v], tight.distances[v]) for v, a in factors if tight.distances[v] > ZERO]
        whole = [(v, g * tight.units[v], z / tight.units[v]) for v, g, z in away if tight.units[v]]
        rising = sum([g * z for v, g, z in away if not tight.units[v] and g > 0])
        falling = sum([-g * z for v, g, z in away if not tight.units[v] and g < 0])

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
        sizes.append(max([abs(a) for j, a in total.items() if tight.is_integer[j]]))
        divisor = max(sizes, key=lambda size: violation(size, whole, beta))
        divisor = max(
            (divisor / k for k in (1, 2, 4, 8)), key=lambda size: violation(size, whole, beta) - 1e-9 / size
        )
        best, flipped = violation(divisor, whole, beta), list[int]()
        for k, (v, g, z) in enumerate(whole[:12]):
            if v < self.n and (width := tight.upper[v] - tight.lower[v]) < math.inf:
                other, side = (
                    [*whole[:k], (v, -g, width - z), *whole[k + 1 :]],
                    beta - g * width,
                )
                if (value := violation(divisor, other, side)) > best + 1e-9:
                    best, whole, beta, flipped = value, other, side, [*flipped, v]
        if best < 1e-3:
            return None
        return rounding_of(
            self.vertex, np.array(list(multipliers)), np.array(list(multipliers.values())) / divisor, flipped
        )
