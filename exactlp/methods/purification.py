"""Purification: from a feasible point to a vertex, never worsening the objective.

Move along a direction that keeps every tight bound tight until one more is tight. A bound that is tight
stays so, which is what sets this apart from a simplex pivot, and ends it within one move a dimension.
"""

from collections.abc import Generator, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import progress
from exactlp.linalg.dense import Rows, null_vectors
from exactlp.linalg.lu import Sparse, subtract_multiple
from exactlp.lp.certificate import Certificate, evidence, prove
from exactlp.lp.model import Model, entries_by_column, items_of, values_at
from exactlp.lp.vector import Vector
from exactlp.methods.protocol import Iterate, Point, finish

Bounds = Sequence[tuple[mpq | None, mpq | None]]


class Purified(NamedTuple):
    """A point on a least face, or the last point and a ray from it along which the objective falls."""

    x: Point
    ray: Point | None = None


Moves = Generator[Iterate, None, Purified]


def purify(start: Sequence[mpq], directions: list[Sparse], bounds: Bounds, costs: Sequence[mpq]) -> Moves:
    """Minimise within start + span(directions), which this uses up. Yields the point after each move."""
    x, count = list(start), 0
    for k, ends in enumerate(bounds):
        if x[k] in ends:
            _keep_still(directions, k)
    while directions:
        progress("purifying, dimensions left", len(directions))
        along = directions[-1]
        slope = sum([costs[k] * rate for k, rate in along.items()], ZERO)
        # Where the objective is level, either way will do, and one may be blocked when the other is not.
        ways = [(sign, _room(x, along, sign, bounds)) for sign in (1, -1) if sign * slope <= 0]
        step = next((sign * room for sign, room in ways if room is not None), None)
        if step is None and slope:
            return Purified(tuple(x), tuple(ways[0][0] * along.get(k, ZERO) for k in range(len(x))))
        if step is None:
            directions.pop()  # a whole line is feasible, so there is no vertex
            continue
        for k, rate in along.items():
            x[k] += step * rate
        for k in [k for k in along if x[k] in bounds[k]]:
            _keep_still(directions, k)
        count += 1
        yield Iterate("purify", count, tuple(x))
    return Purified(tuple(x))


def _room(x: Sequence[mpq], along: Sparse, sign: int, bounds: Bounds) -> mpq | None:
    ends = ((k, sign * rate, bounds[k][sign * rate > 0]) for k, rate in along.items())
    return min(((end - x[k]) / rate for k, rate, end in ends if end is not None), default=None)


def _keep_still(directions: list[Sparse], k: int) -> None:
    """Reduce the span to the directions that leave coordinate k alone."""
    moving = [position for position, direction in enumerate(directions) if k in direction]
    if moving:
        pivot = directions.pop(moving.pop())
        for position in moving:
            direction = directions[position]
            subtract_multiple(direction, direction[k] / pivot[k], pivot.items())
            directions[position] = {j: rate for j, rate in direction.items() if rate}


def purify_nonnegative(A: Rows, c: Sequence[mpq], x: Sequence[mpq]) -> Moves:
    """Purify over x ≥ 0, keeping Ax as it is. The smallest coordinates are tried first."""
    support = sorted((j for j, value in enumerate(x) if value), key=x.__getitem__, reverse=True)
    return purify(x, null_vectors(A, support), [(ZERO, None)] * len(x), c)


def purify_model(model: Model, x: Sequence[mpq]) -> Purified:
    """Purify a feasible point in the model's own columns, with the rows' activities as more coordinates."""
    n, sign = len(x), 1 if model.sense == "min" else -1
    directions = [
        {j: ONE} | {n + i: a for i, a in column} for j, column in enumerate(entries_by_column(model))
    ]
    costs = [sign * column.cost for column in model.columns] + [ZERO] * len(model.rows)
    bounds = [(item.lower, item.upper) for item in items_of(model)]
    found = finish(purify(values_at(model, x), directions, bounds, costs))
    return Purified(found.x[:n], found.ray and found.ray[:n])


def on_vertex(certificate: Certificate) -> Certificate:
    """Move an optimal point to a vertex of the model. A form's vertex is none where a column was split."""
    if certificate.status != "optimal":
        return certificate
    model, (point, multipliers, _) = certificate.model, evidence(certificate)
    return prove(
        model, "optimal", Vector.of(purify_model(model, point.dense(len(model.columns))).x), multipliers
    )
