"""The steps of a simplification in their order, and the certificate of what is found."""

from typing import TYPE_CHECKING

from exactlp import checker
from exactlp.analysis.simplify.facets import Facets
from exactlp.analysis.simplify.hull import Hull, independent_hull, shortened
from exactlp.analysis.simplify.interior import Interior, find_interior
from exactlp.analysis.simplify.system import Bound, System
from exactlp.base.rationals import ZERO
from exactlp.base.runtime import watched
from exactlp.linalg.lu import Sparse
from exactlp.lp.certificate import Certificate
from exactlp.lp.many import bounds_of, integers_of, prove_simplification
from exactlp.lp.model import Model
from exactlp.lp.vector import Vector

if TYPE_CHECKING:
    from concurrent.futures import Executor

# A pivot of `dense` costs the square of the dimension for each LP, and an exact proof its cube.
_DENSE_UP_TO_DIMENSION = 32


class Search:
    """The simplification of `model`. If `run` is stopped, `so_far` proves what it has found."""

    def __init__(self, model: Model, executor: "Executor | None") -> None:
        self.system, self._executor = System(model), executor
        self._found: tuple[Facets, dict[int, checker.Bounds], dict[Bound, checker.Integers]] | None = None

    def run(self) -> Certificate:
        """Return the certificate of the whole simplification, or of the model's infeasibility."""
        system = self.system
        if (interior := find_interior(system)) is None:
            from exactlp.solving.driver import solve

            return solve(system.model).certificate
        hull = independent_hull(system, interior.equations)
        point = shortened(hull, interior.point, interior.equations)
        facets = Facets(hull, system.slacks(point, interior.equations))
        self._found = facets, *_changes_to_equations(hull, interior)

        facets.drop_parallel()
        if facets.open_bounds() and _suits_dense(facets):
            from exactlp.analysis.simplify.dense import settle_in_few_dimensions

            settle_in_few_dimensions(facets)
        for bound in filter(facets.is_open, watched(facets.open_bounds())):
            facets.settle_at_once(bound)
        if facets.open_bounds():
            from exactlp.analysis.simplify.one_by_one import settle_one_by_one

            settle_one_by_one(facets, self._executor)

        steps = facets.kept | {(k, 1): facets.within(way) for k, way in watched(hull.ways_out())}
        points = [checker.Point(None, _integers(point))]
        points += [_witness(point, step) for step in watched(steps.values())]
        return self._certificate(points, {bound: index for index, bound in enumerate(steps, 1)}, 0)

    def so_far(self) -> Certificate:
        """Return a certificate which says only that the changes found keep the feasible set."""
        return self._certificate([], {}, None)

    def _certificate(
        self, points: list[checker.Point], witnesses: dict[Bound, int], interior: int | None
    ) -> Certificate:
        system, changes, implied = self.system, {}, {}
        if self._found is not None:
            facets, changes, implied = self._found[0], dict(self._found[1]), dict(self._found[2])
            for (k, end), weights in watched(facets.multipliers().items()):
                lower, upper = changes.get(k) or bounds_of(*system.ends[k])
                changes[k] = (lower, None) if end else (None, upper)
                implied[k, end] = _multipliers(system, weights)
        claim = checker.Simplification(changes, implied, witnesses, interior)
        return prove_simplification(system.model, points, claim)


def _suits_dense(facets: Facets) -> bool:
    """Return whether the dimensions are few. More are allowed if the bounds have a quarter of them each."""
    size, terms = len(facets.hull.free), facets.system.terms
    is_full = 4 * sum(len(terms[k]) for k, _ in facets.remaining) >= size * len(facets.remaining)
    return size <= _DENSE_UP_TO_DIMENSION * (4 if is_full else 1)


def _changes_to_equations(
    hull: Hull, interior: Interior
) -> tuple[dict[int, checker.Bounds], dict[Bound, checker.Integers]]:
    """Return the changes that leave just the hull's equations of all that is tight, and their multipliers."""
    system, changes, implied = hull.system, dict[int, checker.Bounds](), {}
    for identity in interior.identities:
        for k, weight in watched(identity.items()):
            if k in hull.equations and k not in system.equations:
                changes[k] = bounds_of(hull.equations[k], hull.equations[k])
                others = {other: -w / weight for other, w in identity.items() if other != k}
                implied[k, int(weight > 0)] = _multipliers(system, others)
    for k in watched(interior.equations):
        if k not in hull.equations:
            changes[k], multipliers = (None, None), _multipliers(system, hull.multipliers(k, {}))
            implied |= {(k, end): multipliers for end in (0, 1) if system.ends[k][end] is not None}
    return changes, implied


def _multipliers(system: System, weights: Sparse) -> checker.Integers:
    """The weights of the rows, by row. The checker works out those of the columns."""
    return _integers({k - system.n: weight for k, weight in weights.items() if k >= system.n})


def _integers(values: Sparse) -> checker.Integers:
    return integers_of(Vector(values))


def _witness(interior: Sparse, step: Sparse) -> checker.Point:
    """A short step is checked from the interior point, and a long one sooner as a point of its own."""
    if len(step) < len(interior):
        return checker.Point(0, _integers(step))
    return checker.Point(None, _integers(interior | {j: interior.get(j, ZERO) + x for j, x in step.items()}))
