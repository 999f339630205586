"""Purification: move from a feasible point to a vertex, never worsening the objective.

This is Phase III of Avila, "Método de Karmarkar", for general bounds. While the point is no vertex, some
direction d keeps every row's value and every tight bound as they are. Move along d or −d, whichever does not
raise the objective, until one more bound is tight. If nothing is in the way and the objective falls, that
direction is a ray.

A bound that is tight stays so. That sets a move apart from a simplex pivot, and ends the process within one
move for each dimension.
"""

from collections.abc import Generator, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import progress
from exactlp.linalg.lu import Sparse
from exactlp.linalg.sparse import Equations, sparse_dot
from exactlp.lp.certificate import Certificate, multipliers_in, point_in, prove
from exactlp.lp.evidence import Optimal
from exactlp.lp.model import Model, items_of, values_at
from exactlp.lp.vector import Vector
from exactlp.methods.protocol import Iterate, Point, finish

Bounds = Sequence[tuple[mpq | None, mpq | None]]


class Purified(NamedTuple):
    """A point on a minimal face, which is a vertex if there is any; or a point and an improving `ray`."""

    x: Point
    ray: Point | None = None


Moves = Generator[Iterate, None, Purified]


def purify(
    rows: Sequence[Sparse],
    start: Sequence[mpq],
    bounds: Bounds,
    costs: Sequence[mpq],
    favoured: int | None = None,
) -> Moves:
    """Purify `start`, yielding the point after each move, and return where it ends.

    Each of the sparse `rows` keeps the value that it has at `start`. `bounds` has each coordinate's lower and
    upper bound, with None for no bound, and costs·x never rises. Where it is level, a move goes the way that
    does not lower the coordinate `favoured`, if a bound stops it there.

    A coordinate is loose if it is at neither bound. A basis is chosen among the loose ones, and each of the
    others is moved in turn, smallest first, with the basic ones making up for it. A basic coordinate that
    reaches a bound leaves the basis, and the moved one takes its place.
    """
    x, count = list(start), 0
    loose = {k for k, ends in enumerate(bounds) if x[k] not in ends}
    equations = Equations(rows, loose)
    superbasic = sorted(loose - equations.basic, key=lambda k: abs(x[k]), reverse=True)
    while superbasic:
        progress("purifying, dimensions left", len(superbasic))
        along = equations.null_direction(entering := superbasic.pop())
        blocking = next((k for k in along if k not in loose), None)
        if blocking is None:
            slope = sparse_dot(along.items(), costs)
            # Where the objective is level, either way will do, and one may be blocked when the other is not.
            signs = (-1, 1) if favoured in along and along[favoured] < 0 else (1, -1)
            ways = {sign: _ratio_test(x, along, sign, bounds) for sign in signs if sign * slope <= 0}
            step = next((sign * room for sign, room in ways.items() if room is not None), None)
            if step is None and slope:
                (downhill,) = ways
                return Purified(tuple(x), tuple(downhill * along.get(k, ZERO) for k in range(len(x))))
            if step is None:
                continue  # a whole line is feasible, so there is no vertex
            for k, rate in along.items():
                x[k] += step * rate
            tight = [k for k in along if x[k] in bounds[k]]
            loose.difference_update(tight)
            blocking, count = tight[0], count + 1
            yield Iterate("purify", count, tuple(x))
        if blocking != entering:
            equations.exchange(entering, blocking, along)
    return Purified(tuple(x))


def _ratio_test(x: Sequence[mpq], along: Sparse, sign: int, bounds: Bounds) -> mpq | None:
    """Return the longest step from x along sign·`along` that the bounds allow, or None if none stops it."""
    ends = ((k, sign * rate, bounds[k][1 if sign * rate > 0 else 0]) for k, rate in along.items())
    return min(((end - x[k]) / rate for k, rate, end in ends if end is not None), default=None)


def purify_nonnegative(
    rows: Sequence[Sparse], c: Sequence[mpq], x: Sequence[mpq], favoured: int | None = None
) -> Moves:
    """Purify over x ≥ 0, keeping Ax as it is."""
    return purify(rows, x, [(ZERO, None)] * len(x), c, favoured)


class ModelPurifier:
    """Purification in a model's own columns.

    Each row's activity is one more coordinate, so that every inequality becomes a bound.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.n = model, len(model.columns)
        self.rows = [dict(row.entries) | {self.n + i: -ONE} for i, row in enumerate(model.rows)]
        self.bounds = [(item.lower, item.upper) for item in items_of(model)]
        sign = 1 if model.sense == "min" else -1
        self.costs = [sign * column.cost for column in model.columns] + [ZERO] * len(model.rows)

    def purified(self, x: Sequence[mpq], level: bool = False) -> Purified | None:
        """Purify a point that meets the bounds, or nearly does. With `level`, the objective is ignored.

        A bound that x passes is moved out to x, and put back at the end, as in Lemma 2.19 of Montoro and
        others, "Un estudio del algoritmo del elipsoide". The result is None if that leaves no feasible point.
        """
        values = values_at(self.model, x)
        widened = _widened(self.bounds, values)
        costs = [ZERO] * len(values) if level else self.costs
        moved, ray = finish(purify(self.rows, values, widened, costs))
        if widened == self.bounds:
            return Purified(moved[: self.n], ray and ray[: self.n])
        found = self.purified(x, level=True) if ray else self._on_true_bounds(moved, widened)
        return found and Purified(found.x, ray and ray[: self.n])

    def _on_true_bounds(self, values: Point, widened: Bounds) -> Purified | None:
        """Return the point with the same bounds tight in the model itself, or None if it is infeasible."""
        near, loose = list(values), set()
        for k, (ends, true_ends) in enumerate(zip(widened, self.bounds, strict=True)):
            if values[k] in ends:
                near[k] = true_ends[ends.index(values[k])] or ZERO
            else:
                loose.add(k)
        x = Equations(self.rows, loose).solve_near([ZERO] * len(self.rows), near)
        if x is None or _widened(self.bounds, x) != self.bounds:
            return None
        return Purified(tuple(x[: self.n]))


def _widened(bounds: Bounds, x: Sequence[mpq]) -> Bounds:
    """Return the bounds, with each one that x passes moved out to x."""
    return [
        (None if lower is None else min(lower, v), None if upper is None else max(upper, v))
        for (lower, upper), v in zip(bounds, x, strict=True)
    ]


def purify_model(model: Model, x: Sequence[mpq]) -> Purified:
    """Purify a feasible point in the model's own columns."""
    found = ModelPurifier(model).purified(x)
    if found is None:
        raise RuntimeError("a feasible point was lost in purification")
    return found


def on_vertex(certificate: Certificate) -> Certificate:
    """Return the certificate with its optimal point moved to a vertex. Any other status is left as it is."""
    if certificate.status != "optimal":
        return certificate
    model, point, multipliers = certificate.model, point_in(certificate), multipliers_in(certificate)
    vertex = purify_model(model, point.dense(len(model.columns))).x
    return prove(model, Optimal(Vector.of(vertex), multipliers))
