"""Directions in which the relaxation is thin, found by lattice reduction.

Each row and column is weighted by one over its range in the relaxation, so that a short integer vector is a
step that hardly moves any of them. In an LLL-reduced basis the last vectors are the longest, so the last
coordinates take the fewest values, and are split first. This is the reformulation of Aardal, Hurkens and
Lenstra, "Solving a system of linear Diophantine equations with lower and upper bounds on the variables", with
ranges for inequalities.

What has no finite range gets no weight. The steps of length 0 then span the recession cone, and all the other
coordinates are bounded, so splitting them must end. Where they are all whole, going far into the cone and
rounding the rest gives an integer point.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, common_denominator, magnitude
from exactlp.base.runtime import observe, progress
from exactlp.integer.exact import exact_model, row_from
from exactlp.integer.proof import Proof
from exactlp.integer.relaxation import Relaxation
from exactlp.integer.tuning import TUNING
from exactlp.lp.certificate import objective_of, ray_in
from exactlp.lp.model import Model, items_of, without_objective
from exactlp.methods.auto.highs.tables import Flags, Indices
from exactlp.methods.workspace import Workspace

Matrix = list[list[int]]
_QUICK_REDUCTION = 10**6  # columns² × bits. A longer reduction runs in a process that a limit can kill.


class Lattice(NamedTuple):
    """A basis of the integer points in some of the LP's `columns`.

    Coordinate k of a point x is coordinates[k]·x, and x is Σ coordinate·steps[k]. The first `unbounded` steps
    lie in the span of the recession cone, and `ray` lies in its relative interior. The other coordinates are
    the variables `names` of the proof, the thinnest first. If it `bounds_objective`, the cone leaves that
    unchanged. `best` is the objective below which the ranges were measured, and `gap` the objective's range.
    """

    columns: list[int]
    steps: Matrix
    coordinates: Matrix
    unbounded: int
    ray: list[mpq]
    names: list[int]
    bounds_objective: bool
    best: mpq | None
    gap: mpq | None

    def fits(self, best: mpq | None) -> bool:
        """Whether the ranges still hold roughly, now that the best point has this objective."""
        if best is None or self.best is None:
            return best is None or self.bounds_objective
        return not self.gap or TUNING.narrowing * (self.gap - (self.best - best)) > self.gap

    def covers(self, lp: Relaxation) -> Flags:
        return np.isin(np.arange(lp.n), self.columns)

    def variables_in(self, lp: Relaxation) -> Indices:
        return np.arange(len(lp.names) - len(self.names), len(lp.names))

    def points_beyond(self, x: list[mpq]) -> Iterator[list[mpq]]:
        """Points ever further from x along the ray, with their unbounded coordinates rounded."""
        for bits in count():
            point = [value + ((1 << bits) - 1) * rate for value, rate in zip(x, self.ray, strict=True)]
            own = [point[j] for j in self.columns]
            for k in range(self.unbounded):
                coordinate = sum([a * value for a, value in zip(self.coordinates[k], own, strict=True)], ZERO)
                change = (coordinate + mpq(1, 2)) // 1 - coordinate
                for j, a in zip(self.columns, self.steps[k], strict=True):
                    point[j] += a * change
            yield point


def wide_columns(lp: Relaxation) -> list[int]:
    """The integer columns with so many values that splitting them one by one may never end."""
    ends = ((j, *lp.exact_bounds[j]) for j in lp.is_integer.nonzero()[0].tolist())
    return [j for j, low, high in ends if low is None or high is None or high - low > TUNING.wide_range]


def lattice_columns(lp: Relaxation) -> list[int]:
    integers: list[int] = lp.is_integer.nonzero()[0].tolist()
    return integers if len(integers) <= TUNING.whole_lattice_columns else wide_columns(lp)


def lattice_seconds(lp: Relaxation) -> float:
    """About how long finding the lattice takes, on the search's own clock."""
    if not (columns := len(lattice_columns(lp))):
        return math.inf
    one_sided = int((np.isinf(lp.lower) != np.isinf(lp.upper)).sum())
    return 5e-5 * (columns + int((~lp.is_integer).sum())) ** 2 + one_sided * (5e-4 + 2e-6 * len(lp.values))


def may_need_lattice(lp: Relaxation) -> bool:
    """Whether an integer column is wide, or has a coefficient other than ±1 in some row."""
    rows = lp.rows[: lp.first_cut]
    weights = (
        {abs(a) for j, a in zip(row.columns.tolist(), row.coefficients, strict=True) if lp.is_integer[j]}
        - {1}
        for row in rows
    )
    return bool(wide_columns(lp)) or any(weights)


def lattice_for(proof: Proof, lp: Relaxation) -> Lattice:
    """Reduce the lattice of the root's LP, and define its bounded coordinates in the proof."""
    model, columns, best = without_objective(exact_model(lp)), lattice_columns(lp), proof.best
    if best is not None and lp.with_costs:
        limit = row_from(lp.objective._replace(lower=None, upper=best - lp.objective.constant))
        model = replace(model, rows=(*model.rows, limit))
    continuous = _linked_continuous_columns(model, lp, columns)
    ranges, ray = _ranges(model, {*columns, *continuous})
    steps, coordinates, unbounded = _reduced(*_weighted_rows(model, ranges, columns, continuous))
    proof_columns = [lp.column_names[j] for j in columns]
    gap = ranges.get(len(model.columns) + len(lp.rows))
    names = [proof.define(zip(proof_columns, row, strict=True)) for row in reversed(coordinates[unbounded:])]
    return Lattice(
        columns,
        steps,
        coordinates,
        unbounded,
        ray,
        names,
        lp.with_costs and (best is not None or not lp.costs.any()),
        best,
        gap and gap * mpq(10) ** lp.objective.exponent,
    )


def _linked_continuous_columns(model: Model, lp: Relaxation, columns: list[int]) -> list[int]:
    """The continuous columns that share a row with these columns, or with each other."""
    reached = np.isin(np.arange(lp.n), columns)
    rows = [np.array([j for j, _ in row.entries], np.int64) for row in model.rows]
    while linked := [row for row in rows if reached[row].any() and not (reached | lp.is_integer)[row].all()]:
        progress("reducing the lattice")
        for row in linked:
            reached[row] |= ~lp.is_integer[row]
    return list((reached & ~lp.is_integer).nonzero()[0].tolist())


def _terms(model: Model, v: int) -> dict[int, mpq]:
    n = len(model.columns)
    return {v: ONE} if v < n else dict(model.rows[v - n].entries)


def _ranges(model: Model, columns: set[int]) -> tuple[dict[int, mpq], list[mpq]]:
    """The finite ranges of the variables that touch these columns, and a ray that moves all the others."""
    workspace, ranges, n = Workspace(model), {}, len(model.columns)
    ray = [ZERO] * n
    for v, item in enumerate(items_of(model)):
        terms, sign = _terms(model, v), 1 if item.upper is None else -1
        if columns.isdisjoint(terms) or item.lower is item.upper is None:
            continue
        if item.lower is not None and item.upper is not None:
            ranges[v] = item.upper - item.lower
        elif not sum([a * ray[j] for j, a in terms.items()]):
            progress("reducing the lattice")
            for j, a in terms.items():
                workspace.set_cost(j, -sign * a)
            with observe(None):
                certificate = workspace.solve().certificate
            for j in terms:
                workspace.set_cost(j, ZERO)
            if certificate.status == "unbounded":
                ray = [a + b for a, b in zip(ray, ray_in(certificate).dense(n), strict=True)]
            else:
                end = (item.lower if sign > 0 else item.upper) or ZERO
                ranges[v] = (
                    -objective_of(certificate) - sign * end if certificate.status == "optimal" else ONE
                )
    return ranges, ray


def _weighted_rows(
    model: Model, ranges: dict[int, mpq], columns: list[int], continuous: list[int]
) -> tuple[Any, ...]:
    """The arguments of `_reduce`: the columns' coefficients and the weights' bits, the heaviest first."""
    widest = max([magnitude(size) for size in ranges.values() if size], default=0)
    bits = {v: widest - magnitude(size) for v, size in ranges.items() if size}
    # An equation outweighs all else, so that the steps which keep it come first.
    longest = max([abs(magnitude(a)) for v in ranges for a in _terms(model, v).values()], default=0)
    # With a common denominator q, a step may miss an equation by only 1/q, and one that keeps it may be q
    # times as long. So the weight grows by q².
    equations = (_terms(model, v).values() for v in ranges if v not in bits)
    finest = max([common_denominator(terms).bit_length() - 1 for terms in equations], default=0)
    heaviest = max(bits.values(), default=0) + 2 * (longest + finest) + len(columns) // 2 + 20
    order = sorted(ranges, key=lambda v: -bits.get(v, heaviest))
    terms = [_terms(model, v) for v in order]
    whole, others = ([[row.get(j, ZERO) for row in terms] for j in part] for part in (columns, continuous))
    return whole, others, [bits.get(v, heaviest) for v in order]


def _reduced(whole: list[list[mpq]], others: list[list[mpq]], bits: list[int]) -> tuple[Matrix, Matrix, int]:
    if (len(whole) + len(others)) ** 2 * max(bits, default=0) <= _QUICK_REDUCTION:
        return _reduce(whole, others, bits)
    from exactlp.base.isolation import in_process

    return in_process(_reduce, whole, others, bits)


def _reduce(whole: list[list[mpq]], others: list[list[mpq]], bits: list[int]) -> tuple[Matrix, Matrix, int]:
    """The reduced steps, the coordinates in them, and how many steps have length 0.

    The continuous columns `others` first take up as much of each step as they can, in the heaviest variables.
    """
    from flint import fmpq, fmpq_mat, fmpz_mat

    def matrix(rows: list[list[mpq]]) -> Any:
        return fmpq_mat(
            len(rows), len(bits), [fmpq(int(a.numerator), int(a.denominator)) for row in rows for a in row]
        )

    size, vectors = len(whole), matrix(whole)
    echelon, rank = matrix(others).rref()
    if rank:
        rows = echelon.tolist()[:rank]
        pivots = [next(k for k, a in enumerate(row) if a) for row in rows]
        vectors -= fmpq_mat(size, rank, [vectors[i, k] for i in range(size) for k in pivots]) * fmpq_mat(rows)
    integers = [
        [int(a) << shift for a, shift in zip(row, bits, strict=True)]
        for row in vectors.numer_denom()[0].tolist()
    ]
    if not any(map(any, integers)):
        identity = [[int(i == k) for k in range(size)] for i in range(size)]
        return identity, identity, size
    reduced, transform = fmpz_mat(integers).lll(transform=True)
    is_bounded = [any(row) for row in reduced.tolist()]
    order = sorted(range(size), key=is_bounded.__getitem__)
    steps, coordinates = transform.tolist(), transform.inv().numer_denom()[0].transpose().tolist()
    return (
        [list(map(int, steps[k])) for k in order],
        [list(map(int, coordinates[k])) for k in order],
        size - sum(is_bounded),
    )
