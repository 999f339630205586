"""The short rows that are nearly tight at a vertex, in lists and dicts."""

import math
from collections import defaultdict

from exactlp.integer.cuts.vertex import Vertex
from exactlp.integer.tuning import TUNING

ZERO = 1e-7
NEARLY_TIGHT = 0.1
_LONGEST_ROW = 1000

Sparse = dict[int, float]


class TightRows:
    """`rows` has them by index, and the rows of two entries too. The lists are the vertex's arrays.

    A *variable bound* is a row such as x ≤ u·y, of one continuous and one integer column. `variable_bounds`
    lists them for each x, and `nearest_bound` has the tightest, which x misses by its `variable_gaps`. `gaps`
    has each column's distance from a bound of either kind, and `rows_of` a continuous column's other rows.
    """

    def __init__(self, vertex: Vertex) -> None:
        lp, self.vertex, self.n = vertex.lp, vertex, vertex.lp.n
        self.x, self.ends, self.units = vertex.x.tolist(), vertex.ends.tolist(), vertex.units.tolist()
        self.lower, self.upper, self.is_integer = lp.lower.tolist(), lp.upper.tolist(), lp.is_integer.tolist()
        self.signs = [-1 if is_upper else 1 for is_upper in vertex.from_upper.tolist()]
        self.distances = vertex.distances.tolist()
        self.gaps = self.distances[: self.n]
        self.rows: dict[int, Sparse] = {}
        self.variable_bounds: dict[int, list[int]] = defaultdict(list)
        self.nearest_bound: dict[int, int] = {}
        self.variable_gaps: Sparse = {}
        self.rows_of: dict[int, list[int]] = defaultdict(list)
        for i, form in enumerate(lp.rows):
            slack = self.distances[self.n + i]
            longest = _LONGEST_ROW if i < lp.first_cut else TUNING.short_cut
            if len(form.coefficients) <= longest and (slack < NEARLY_TIGHT or len(form.coefficients) == 2):
                self._note(i, dict(zip(form.columns.tolist(), form.values.tolist(), strict=True)), slack)

    def _note(self, i: int, row: Sparse, slack: float) -> None:
        self.rows[i] = row
        continuous = [j for j in row if not self.is_integer[j]]
        if len(row) == 2 and len(continuous) == 1 and i < self.vertex.lp.first_cut:
            self.variable_bounds[j := continuous[0]].append(i)
            if (gap := slack / abs(row[j])) < self.variable_gaps.get(j, math.inf):
                self.nearest_bound[j], self.variable_gaps[j], self.gaps[j] = i, gap, min(gap, self.gaps[j])
        elif slack < NEARLY_TIGHT:
            for j in continuous:
                self.rows_of[j].append(i)
