"""A model with its equalities eliminated: min g·z over Gz ≤ h, in the columns that remain free."""

from collections.abc import Sequence
from dataclasses import replace

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, integer_scale
from exactlp.linalg.lu import Sparse, subtract_multiple
from exactlp.linalg.sparse import Equations, sparse_dot
from exactlp.lp.certificate import Certificate, try_prove
from exactlp.lp.evidence import Infeasible, Optimal
from exactlp.lp.model import Column, Entries, Model, Row, bound_name, entries_of, items_of
from exactlp.lp.vector import Vector
from exactlp.methods.ellipsoid.system import System
from exactlp.methods.protocol import Point


class ReducedModel:
    """A model as min g·z over Gz ≤ h, where z has the columns that its equalities leave free.

    The solutions of the equalities are x = origin + Σ zⱼ·directionⱼ. `system` is Gz ≤ h, and `g` is integer.
    Row i of G comes from `sides[i]`, a pair (k, side): k counts the model's columns and then its rows, and
    side is 1 for the upper bound and −1 for the lower.
    """

    def __init__(self, model: Model) -> None:
        self.model, items, n = model, items_of(model), len(model.columns)
        lowers = {k: item.lower for k, item in enumerate(items) if item.lower is not None}
        self._fixed = {k: lower for k, lower in lowers.items() if lower == items[k].upper}
        self._equations = equations = Equations([dict(entries_of(model, k)) for k in self._fixed], range(n))
        self._origin = equations.completed(list(self._fixed.values()), [ZERO] * n)
        self._free = [j for j in range(n) if j not in equations.basic]
        self._directions = [equations.null_direction(j) for j in self._free]
        self.system, self.sides = System("optimum", [], [], len(self._free)), list[tuple[int, int]]()
        self.system.names = [model.columns[j].name for j in self._free]
        for k, item in enumerate(items):
            if k not in self._fixed:
                self._add_sides(k, item)
        self._sign = 1 if model.sense == "min" else -1
        self._costs = [self._sign * column.cost for column in model.columns]
        costs = self._in_z(tuple(enumerate(self._costs)))
        self._cost_scale = integer_scale(costs)
        self.g: Point = tuple(self._cost_scale * cost for cost in costs)

    def _in_z(self, entries: Entries) -> list[mpq]:
        """Return the coefficients on z of a linear form in the model's columns."""
        return [sum([a * along[j] for j, a in entries if j in along], ZERO) for along in self._directions]

    def _add_sides(self, k: int, item: Column | Row) -> None:
        """Add a row for each bound of column or row k, unless the equalities alone already meet it."""
        entries = entries_of(self.model, k)
        row, value = self._in_z(entries), sparse_dot(entries, self._origin)
        for side, bound in ((-1, item.lower), (1, item.upper)):
            if bound is not None and (any(row) or side * (bound - value) < 0):
                self.system.add([side * a for a in row], side * (bound - value))
                self.sides.append((k, side))

    def add(self, row: Row) -> None:
        """Append an inequality to the model and to the system."""
        self.model = replace(self.model, rows=(*self.model.rows, row))
        self._add_sides(len(self.model.columns) + len(self.model.rows) - 1, row)

    @property
    def row_names(self) -> list[str]:
        items = items_of(self.model)
        return [*(bound_name(items[k], side) for k, side in self.sides), "objective"]

    def to_model(self, z: Sequence[mpq]) -> Point:
        x = list(self._origin)
        for value, along in zip(z, self._directions, strict=True):
            for j, rate in along.items():
                x[j] += value * rate
        return tuple(x)

    def from_model(self, x: Sequence[mpq]) -> Point:
        return tuple(x[j] for j in self._free)

    def plain_contradiction(self) -> Certificate | None:
        """Return a certificate if the equalities contradict each other or a single bound, and else None."""
        for position, (row, side) in enumerate(zip(self._equations.rows, self._fixed.values(), strict=True)):
            if excess := side - sparse_dot(row.items(), self._origin):
                return self.try_infeasible({}, dependent={position: excess})
        empty = next((i for i, row in enumerate(self.system.A) if not any(row)), None)
        return None if empty is None else self.try_infeasible({empty: ONE})

    def try_optimal(self, x: Point, weights: Sparse) -> Certificate | None:
        """Try to prove the model's point x optimal, from weights w ≥ 0 of the system's rows with wG = −g."""
        y = self._multipliers({i: w / self._cost_scale for i, w in weights.items()}, self._costs, {})
        return try_prove(self.model, Optimal(Vector.of(x), y if self._sign > 0 else y.negated()))

    def try_infeasible(self, weights: Sparse, dependent: Sparse | None = None) -> Certificate | None:
        """Try to prove the model infeasible, from weights w ≥ 0 of the system's rows with wG = 0, w·h < 0."""
        y = self._multipliers(weights, [ZERO] * len(self._costs), dependent or {})
        return try_prove(self.model, Infeasible(y))

    def _multipliers(self, weights: Sparse, costs: Sequence[mpq], dependent: Sparse) -> Vector:
        """Return multipliers of the model's rows, in which the equalities take what is left of `costs`.

        `dependent` gives the multipliers of redundant equalities, by position. They are 0 by default.
        """
        n, rest, y = len(costs), dict(enumerate(costs)), dict[int, mpq]()
        for i, weight in weights.items():
            k, side = self.sides[i]
            dual = -side * weight * self.system.scales[i]
            y[k] = y.get(k, ZERO) + dual
            subtract_multiple(rest, dual, entries_of(self.model, k))
        near = [dependent.get(position, ZERO) for position in range(len(self._fixed))]
        y |= zip(self._fixed, self._equations.duals_near(list(rest.values()), near), strict=True)
        return Vector.of({k - n: value for k, value in y.items() if k >= n})
