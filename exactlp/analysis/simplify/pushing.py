"""Settle a bound for certain, by moving its item towards it as far as the other bounds allow."""

from exactlp.analysis.simplify.facets import Facets
from exactlp.analysis.simplify.system import Bound, rounded
from exactlp.base.rationals import ZERO, to_double_or_infinity
from exactlp.linalg.lu import Sparse, transpose
from exactlp.linalg.sparse import Equations
from exactlp.lp.certificate import multipliers_in, point_in
from exactlp.lp.model import Column, Model, row_of
from exactlp.methods.workspace import Workspace

_NOISE = 1e-9  # relative to the largest terms
# An exact solve of the whole LP costs about as much as this many updates of an elimination, for each nonzero.
_UPDATES_PER_NONZERO = 8


class FarthestSteps:
    """The LP of the steps from the interior point that the remaining bounds allow."""

    def __init__(self, facets: Facets) -> None:
        self._facets, n = facets, facets.system.n
        columns = [Column(str(j), ZERO, *facets.room(j)) for j in range(n)]
        rows = [row_of(str(k), *facets.room(k), terms) for k, terms in enumerate(facets.system.terms[n:], n)]
        self._lp = Workspace(Model(columns, rows))

    def settle(self, bound: Bound) -> None:
        """Keep or drop the bound."""
        (k, end), facets = bound, self._facets
        # The bound itself, at twice its slack, keeps the LP bounded.
        (lower, upper), cap = facets.room(k), 2 * facets.slacks[bound]
        self._lp.set_bounds(k, *((lower, cap) if end else (-cap, upper)))
        for j, a in facets.system.terms[k].items():
            self._lp.set_cost(j, -a if end else a)
        if not self._settle_in_floats(bound):
            self._settle_exactly(bound)
        for j in facets.system.terms[k]:
            self._lp.set_cost(j, ZERO)
        self._lp.set_bounds(k, *facets.room(k))

    def _settle_in_floats(self, bound: Bound) -> bool:
        """Return whether HiGHS's answer, once made exact, settles the bound."""
        if self._lp.solve_in_floats() != "optimal":
            return False
        facets, step = self._facets, self._lp.point().tolist()
        reach = abs(sum(to_double_or_infinity(a) * step[j] for j, a in facets.system.terms[bound[0]].items()))
        slack = to_double_or_infinity(facets.slacks[bound])
        if reach <= slack * (1 + _NOISE):
            weights = self._exact_duals(bound, self._lp.duals().tolist())
            if weights is not None and facets.offer_multipliers(bound, weights):
                return True
        return reach > slack and facets.shoot_near(bound, step)

    def _settle_exactly(self, bound: Bound) -> None:
        found, facets = self._lp.solve().certificate, self._facets
        duals, point, sign = multipliers_in(found), point_in(found), -1 if bound[1] else 1
        weights = {facets.system.n + i: sign * duals.value(i) for i in duals.entries}
        if facets.offer_multipliers(bound, weights):
            return
        if facets.shoot({j: point.value(j) for j in point.entries}) != bound:
            raise RuntimeError("an exact optimum showed a bound to be neither redundant nor needed")

    def _exact_duals(self, bound: Bound, duals: list[float]) -> Sparse | None:
        """Solve for weights on the rows with a dual, so that the columns which nearly cancel do so exactly.

        Return None if those equations are so dense that solving the whole LP is the cheaper way.
        """
        system, (k, end), least = self._facets.system, bound, _NOISE**1.5 * max(map(abs, duals), default=0)
        weights = {system.n + i: -dual if end else dual for i, dual in enumerate(duals) if abs(dual) > least}
        columns = transpose((row, system.terms[row].items()) for row in weights)
        equations, rhs, place = [], [], {row: i for i, row in enumerate(weights)}
        for j, entries in columns.items():
            cost = system.terms[k].get(j, ZERO)
            parts = [to_double_or_infinity(a) * weights[row] for row, a in entries]
            parts.append(-to_double_or_infinity(cost))
            if self._facets.room(j) == (None, None) or abs(sum(parts)) <= _NOISE * sum(map(abs, parts)):
                equations.append({place[row]: a for row, a in entries})
                rhs.append(cost)
        updates = sum(len(equation) ** 2 for equation in equations) // 3
        if updates > _UPDATES_PER_NONZERO * system.model.nonzeros:
            return None
        near = [rounded(weight, 53) for weight in weights.values()]
        return dict(zip(weights, Equations(equations, range(len(place))).completed(rhs, near), strict=True))
