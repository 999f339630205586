"""Which inequalities are facets, as far as that is known, and the exact tests that settle one more.

A ray from the interior point leaves the feasible set through a facet, and a point just beyond that is its
witness. A bound is dropped once multipliers show that the remaining ones imply it.
"""

from itertools import islice
from random import Random
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.analysis.simplify.hull import Hull
from exactlp.analysis.simplify.system import Bound, Ends, power_of_two
from exactlp.base.rationals import ONE, ZERO, magnitude
from exactlp.base.runtime import watched
from exactlp.linalg.lu import Sparse, subtract_multiple

_GENERIC_BITS = 60
_AXES_TRIED, _LONGEST_AXIS = 4, 64  # With more entries, those tries would cost about as much as an LP.


class _Implication(NamedTuple):
    """The weights of the `rows` that imply a bound, and those of the bounds used that may yet be dropped."""

    rows: Sparse
    unsettled: dict[Bound, mpq]


class Facets:
    """The inequalities with their `slacks` at the interior point, all of which are positive.

    `remaining` has those that are not dropped. `kept` has, for each facet found among them, the step from the
    interior point to its witness.
    """

    def __init__(self, hull: Hull, slacks: dict[Bound, mpq]) -> None:
        self.system, self.hull, self.slacks = hull.system, hull, slacks
        self.remaining = dict(slacks)
        self.kept: dict[Bound, Sparse] = {}
        self._dropped: dict[Bound, _Implication] = {}

    def is_open(self, bound: Bound) -> bool:
        return bound in self.remaining and bound not in self.kept

    def open_bounds(self) -> list[Bound]:
        return [bound for bound in self.remaining if bound not in self.kept]

    def stage(self) -> tuple[str, int, int]:
        """Return the arguments of `progress`."""
        return "testing bounds", len(self.kept) + len(self._dropped), len(self.slacks)

    def room(self, k: int) -> Ends:
        """Return the least and the greatest change of item k that its remaining bounds allow."""
        if k in self.hull.equations:
            return ZERO, ZERO
        fall, rise = self.remaining.get((k, 0)), self.remaining.get((k, 1))
        return None if fall is None else -fall, rise

    def drop_parallel(self) -> None:
        """Drop each bound that is constant on the hull, or is the same there as an earlier bound.

        Two bounds are almost surely the same if a random direction reaches them at once.
        """
        chance, hull = Random(0), self.hull
        generic = hull.direction({j: mpq(chance.getrandbits(_GENERIC_BITS) + 1) for j in hull.free})
        values, first_with = self.system.values(generic), dict[mpq, Bound]()
        for bound, slack in watched(self.slacks.items()):
            k, end = bound
            rate = values.get(k, ZERO) / (slack if end else -slack)
            if not rate:
                self.offer_multipliers(bound, hull.multipliers(k, {}))
            elif (first := first_with.setdefault(rate, bound)) != bound:
                self.offer_multipliers(bound, hull.multipliers(k, {first[0]: values[k] / values[first[0]]}))

    def offer_multipliers(self, bound: Bound, weights: Sparse) -> bool:
        """Drop the bound if the equations and the other bounds imply it, with these weights on the rows."""
        rows = {k: weight for k, weight in weights.items() if k >= self.system.n}
        return self.offer_identity(bound, self.system.residual(bound[0], rows.items()) | rows)

    def offer_identity(self, bound: Bound, weights: Sparse) -> bool:
        """Do the same for weights under which the items add up to the bound's own, but for fixed columns."""
        end, reach, unsettled = bound[1], ZERO, {}
        for other, weight in weights.items():
            if weight and other not in self.hull.equations:
                used = other, end if weight > 0 else 1 - end
                if used == bound or used not in self.remaining:
                    return False
                reach += abs(weight) * self.slacks[used]
                if used not in self.kept:
                    unsettled[used] = weight
        if reach > self.slacks[bound]:
            return False
        rows = {k: weight for k, weight in weights.items() if k >= self.system.n and weight}
        self._dropped[bound] = _Implication(rows, unsettled)
        del self.remaining[bound]
        return True

    def multipliers(self) -> dict[Bound, Sparse]:
        """Return, for each dropped bound, weights on the rows by which the remaining bounds imply it.

        Where a proof used a bound that was dropped later, that bound's own proof takes its place.
        """
        final: dict[Bound, Sparse] = {}
        for bound, (rows, unsettled) in watched(reversed(self._dropped.items())):
            weights = dict(rows)
            for used, weight in unsettled.items():
                if used in final:
                    subtract_multiple(weights, -weight, final[used].items())
                    if used[0] >= self.system.n:
                        weights[used[0]] -= weight
            final[bound] = {k: weight for k, weight in weights.items() if weight}
        return final

    def shoot(self, direction: Sparse) -> Bound | None:
        """Keep and return the bound, if any, that a ray within the hull reaches before every other."""
        rates = self._rates(direction)
        if not rates:
            return None
        first = max(rates, key=rates.__getitem__)
        fastest = rates.pop(first)
        if (second := max([fastest / 4, *rates.values()])) == fastest:
            return None
        length = _short_between(1 / fastest, 1 / second)
        self.kept.setdefault(first, {j: length * value for j, value in direction.items() if value})
        return first

    def settle_at_once(self, bound: Bound) -> None:
        """Keep the bound if one column can break it alone, or drop it if the columns' bounds imply it."""
        (k, end), equations = bound, self.hull.equations
        for j, a in islice(self.system.terms[k].items(), _AXES_TRIED):
            column = self.system.columns[j]
            if len(column) > _LONGEST_AXIS or any(other in equations for other, _ in column):
                continue
            if self.shoot({j: ONE if (a > 0) == bool(end) else -ONE}) == bound:
                return
        self.offer_multipliers(bound, {})

    def shoot_near(self, bound: Bound, step: list[float]) -> bool:
        """Return whether the bound is kept by a ray that is close to a step in doubles."""
        return any(self.shoot(direction) == bound for direction in self.hull.directions_near(step))

    def within(self, direction: Sparse) -> Sparse:
        """Shorten a step, if need be, so that it breaks no remaining inequality."""
        fastest = max(self._rates(direction).values(), default=ZERO)
        length = power_of_two(-magnitude(fastest) - 1 if fastest > 1 else 0)
        return {j: length * value for j, value in direction.items()}

    def _rates(self, direction: Sparse) -> dict[Bound, mpq]:
        """Return the share of its slack that each remaining bound loses in a step, where that is positive."""
        return {
            bound: abs(value) / self.slacks[bound]
            for k, value in self.system.values(direction).items()
            if value and (bound := (k, int(value > 0))) in self.remaining
        }


def _short_between(low: mpq, high: mpq) -> mpq:
    """Return a binary fraction with few digits that is strictly between two numbers."""
    unit = power_of_two(magnitude(high - low) - 1)
    return (low // unit + 1) * unit
