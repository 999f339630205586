"""Clarkson's method in few dimensions, in doubles, with the LPs of many bounds solved side by side.

The feasible set is Pu ≤ 1, as in `polar`. Row p of P is redundant if the greatest p·u over the known facets
is at most 1. Otherwise a ray towards a better point finds a new facet. What doubles cannot settle stays open.
"""

from operator import mul

import numpy as np
from gmpy2 import mpq, mpz

from exactlp.analysis.simplify.facets import Facets
from exactlp.analysis.simplify.polar import Array, Polar
from exactlp.analysis.simplify.system import power_of_two
from exactlp.base.runtime import checkpoint, progress

_BATCH = 512  # LPs at once. The first batches find most facets, so that the later ones need one round.
_TOLERANCE = 1e-9
_NOISE = 2.0**-44  # far more than the rounding error of a short sum, relative to its terms
_TILT = 1e-3
_NO_ROW = -1


def settle_in_few_dimensions(facets: Facets) -> None:
    with np.errstate(all="ignore"):
        search = _Clarkson(facets)
        for start in range(0, len(search.rows), _BATCH):
            search.settle(np.arange(start, min(start + _BATCH, len(search.rows))))


class _Clarkson:
    """The `rows` of P, with flags for those that remain and those that are kept."""

    def __init__(self, facets: Facets) -> None:
        self.facets, self.polar = facets, Polar(facets)
        self.rows = self.polar.rows
        self.remains, self.is_kept = np.ones(len(self.rows), bool), np.zeros(len(self.rows), bool)

    def settle(self, batch: Array) -> None:
        """Take turns at shooting rays and solving LPs, for as long as the rays find new facets."""
        self._shoot(self.rows[batch])
        while len(batch := batch[~self.is_kept[batch]]):
            progress(*self.facets.stage())
            known = np.flatnonzero(self.is_kept)
            if not len(known):
                return
            is_beyond, directions, bases = _maximise(self.rows[batch], self.rows[known])
            bases = np.where(bases == _NO_ROW, _NO_ROW, known[bases])
            for row, basis in zip(batch[~is_beyond].tolist(), bases[~is_beyond].tolist(), strict=True):
                self._prove(row, basis)
            batch, directions = batch[is_beyond], directions[is_beyond]
            if not len(batch) or not (self._shoot(directions) or self._shoot(_tilted(directions))):
                return

    def _shoot(self, directions: Array) -> bool:
        """Keep each new facet that a ray reaches clearly first, and return whether there is one."""
        rivals, each, size = np.flatnonzero(self.remains), np.arange(len(directions)), self.rows.shape[1]
        if not len(rivals):
            return False
        rates = directions @ self.rows[rivals].T
        first = rates.argmax(axis=1)
        fastest = rates[each, first]
        rates[each, first] = fastest / 4
        second = rates.max(axis=1)
        # At a step's end the first row has the value 1 + margin, and every other at most 1 − margin.
        steps, margins = (
            directions * (2 / (fastest + second))[:, None],
            (fastest - second) / (fastest + second),
        )
        is_clear = (fastest > _TOLERANCE * np.abs(directions).max(axis=1) * _NOISE) & (
            margins > _NOISE * size * np.abs(steps).sum(axis=1)
        )
        rays = np.flatnonzero(is_clear & ~self.is_kept[rivals[first]])
        rays = rays[np.argsort(margins[rays], kind="stable")]
        widest = dict(zip(rivals[first[rays]].tolist(), rays.tolist(), strict=True))
        # Rounding to these units uses up at most half of the margin.
        units = np.frexp(margins / size)[1] - 1
        digits = np.rint(np.ldexp(steps, -units[:, None]))
        for row, ray in widest.items():
            unit = power_of_two(int(units[ray]))
            step = self.polar.step([int(digit) * unit for digit in digits[ray].tolist()])
            self.facets.kept[self.polar.bounds[row]], self.is_kept[row] = step, True
        return bool(widest)

    def _prove(self, row: int, basis: list[int]) -> None:
        """Drop a row if, in exact numbers, it follows from the facets of its LP's last basis."""
        checkpoint()
        used, bounds = [other for other in basis if other != _NO_ROW], self.polar.bounds
        exact, scales = self.polar.exact, self.polar.scales
        numerators, denominator = _combination([exact[other] for other in used], exact[row])
        if denominator:
            denominator *= scales[row]
            weights = {
                bounds[other][0]: mpq(numerator * scales[other], denominator)
                for other, numerator in zip(used, numerators, strict=True)
            }
            if self.facets.offer_identity(bounds[row], self.facets.hull.multipliers(bounds[row][0], weights)):
                self.remains[row] = False


def _tilted(directions: Array) -> Array:
    """Turn the directions a little, each its own way, since on a symmetric model many meet a lower face."""
    turns = np.sin(np.arange(directions.size) ** 2.0).reshape(directions.shape)
    return np.asarray(directions + _TILT * np.abs(directions).max(axis=1, keepdims=True) * turns)


def _maximise(costs: Array, rows: Array) -> tuple[Array, Array, Array]:
    """Maximise each of `costs` over rows·u ≤ 1 by the simplex method, from u = 0, until it exceeds 1.

    Return for each whether it does, a direction in which it does, and otherwise the last basis. A basis has a
    row for each coordinate, or _NO_ROW where that has yet to move.
    """
    count, size = costs.shape
    is_beyond, directions = np.zeros(count, bool), np.zeros((count, size))
    bases, running = np.full((count, size), _NO_ROW), np.arange(count)
    # Edge i of an LP raises the value of its basis's row i by 1, and keeps those of the others.
    edges, points = np.tile(np.eye(size), (count, 1, 1)), np.zeros((count, size))
    least_gain = _TOLERANCE * np.linalg.norm(costs, axis=1)
    norms, across = np.linalg.norm(rows, axis=1), np.ascontiguousarray(rows.T)
    for _ in range(50 + 20 * size):  # a degenerate LP may cycle
        checkpoint()
        each, own = np.arange(len(running)), costs[running]
        lengths = np.sqrt(np.einsum("lij,lij->li", edges, edges))
        slopes = np.einsum("lij,lj->li", edges, own) / lengths
        gains = np.where(bases[running] == _NO_ROW, np.abs(slopes), -slopes)
        leaving = gains.argmax(axis=1)
        moves = gains[each, leaving] > least_gain[running]
        edge = edges[each, leaving]
        ways = edge * (np.sign(slopes[each, leaving]) / lengths[each, leaving])[:, None]

        rates = ways @ across
        urgency = np.where(rates > _TOLERANCE * norms, rates, 0) / np.maximum(1 - points @ across, _NOISE)
        entering = urgency.argmax(axis=1)
        is_ray = ~(urgency[each, entering] > 0)
        points = points + ways / urgency[each, entering][:, None]
        leaves = moves & (is_ray | (np.einsum("lj,lj->l", points, own) > 1 + _TOLERANCE))
        is_beyond[running[leaves]] = True
        directions[running[leaves]] = np.where(is_ray[:, None], ways, points)[leaves]

        stays = moves & ~leaves
        if not stays.any():
            break
        running, points, edges, edge = running[stays], points[stays], edges[stays], edge[stays]
        each, leaving, entering = np.arange(len(running)), leaving[stays], entering[stays]
        products = np.einsum("lij,lj->li", edges, rows[entering])
        edge /= products[each, leaving][:, None]
        edges -= products[:, :, None] * edge[:, None, :]
        edges[each, leaving], bases[running, leaving] = edge, entering
    return is_beyond, directions, bases


def _combination(vectors: list[list[mpz]], target: list[mpz]) -> tuple[list[mpz], mpz]:
    """Return the weights under which independent vectors add up to `target`, over one denominator.

    That is 0 if there are none. This is Bareiss's elimination on lists, which for so few unknowns is several
    times as fast as `linalg`'s.
    """
    equations, solved, last = list(map(list, zip(target, *vectors, strict=True))), [], mpz(1)
    for _ in vectors:
        place = next((i for i, equation in enumerate(equations) if equation[-1]), None)
        if place is None:
            return [], mpz(0)
        chosen = equations.pop(place)
        solved.append((chosen, pivot := chosen.pop()))
        for i, equation in enumerate(equations):
            factor = equation.pop()
            equations[i] = [(a * pivot - factor * b) // last for a, b in zip(equation, chosen, strict=True)]
        last = pivot
    weights: list[mpz] = []
    for (value, *others), pivot in reversed(solved):
        weights.append((value * last - sum(map(mul, others, weights))) // pivot)
    return ([], mpz(0)) if any(equation[0] for equation in equations) else (weights, last)
