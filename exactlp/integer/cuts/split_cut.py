"""Round a combination of rows to a mixed-integer cut, with the split and the two leaves that prove it.

Measure each column and row from one of its bounds, as z ≥ 0. The combination is then an equation Σ g·z = β.
Round g to the nearest whole π on the integer variables, as seen from f = β − ⌊β⌋, and let h = g − π. Either
π·z ≥ ⌊β⌋ + 1, or π·z ≤ ⌊β⌋, and on both sides Σ max(h, 0)·z + f·π·z ≥ f·(⌊β⌋ + 1).

Floats choose π and the multipliers of both sides. The cut's coefficients and its right-hand side are then
found in integers, so that it holds whatever they chose. Compare Eifler and Gleixner, "Safe and verified
Gomory mixed-integer cuts in a rational mixed-integer program framework".
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from exactlp.integer.proof import Proof, bound_text, terms_text
from exactlp.integer.relaxation import Form, Relaxation, central_exponent, scaled
from exactlp.methods.auto.highs.tables import Flags, Floats, Indices

LEAST_FRACTION = 0.01
_DIGITS = 6  # of a cut's largest coefficient
_SPARE_DIGITS = 6  # that the multipliers have beyond those
_MOST_DIGITS = 200  # A double has to hold their scale.


class Vertex:
    """The LP's optimum, with each variable's value and how it is measured from its nearer bound.

    `units` has the size of a whole step of each integer variable, and 0 for the others.
    """

    def __init__(self, lp: Relaxation, x: Floats) -> None:
        self.lp, self.x, self.values = lp, x, np.append(x, lp.activities(x))
        # A continuous column's bound that only presolve has found makes weak cuts, unless it is tight.
        below, above = self.values - lp.lower, lp.upper - self.values
        for distances, is_implied in zip((below, above), lp.has_implied_bound, strict=True):
            distances[: lp.n][is_implied] *= 1e6
        self.from_upper: Flags = above < below
        self.ends: Floats = np.choose(self.from_upper, (lp.lower, lp.upper))
        self.distances: Floats = np.maximum(
            0, np.where(self.from_upper, lp.upper - self.values, self.values - lp.lower)
        )
        is_whole = [row.integral and row.exponent < 3 and row.constant.denominator == 1 for row in lp.rows]
        units = np.append(lp.is_integer, np.where(is_whole, 10.0**-lp.exponents, 0))
        self.units: Floats = units * (lp.lower < lp.upper)


class Candidate(NamedTuple):
    """A cut in floats: its coefficients by column, and its `efficacy`, which is its distance from the vertex.

    `steps` is π on the variables `integers`, in their own directions. `sides` has the multipliers of `rows`
    where π·x ≥ `floor` + 1, and then those where π·x ≤ `floor`.
    """

    efficacy: float
    coefficients: Floats
    fraction: float
    integers: Indices
    steps: Floats
    floor: int
    rows: Indices
    sides: tuple[Floats, Floats]
    from_upper: Flags


class Cut(NamedTuple):
    """A row of the LP, the steps that prove it, and the names of the rows that those use."""

    form: Form
    steps: list[str]
    uses: list[int]


def _combined(lp: Relaxation, rows: Indices, y: Floats) -> Floats:
    """Σ y·row by column, at the cost of these rows' entries."""
    lengths = lp.starts[rows + 1] - lp.starts[rows]
    entries = np.repeat(lp.starts[rows] - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
    return np.asarray(
        np.bincount(lp.entry_columns[entries], lp.values[entries] * np.repeat(y, lengths), lp.n), float
    )


def rounding_of(
    vertex: Vertex, rows: Indices, y: Floats, flipped: list[int] | None = None
) -> Candidate | None:
    """The cut of Σ y·rows, if it has one. The `flipped` variables are measured from their further bound."""
    lp, from_upper = vertex.lp, vertex.from_upper
    if flipped:
        from_upper = from_upper.copy()
        from_upper[flipped] ^= True
    by_column = _combined(lp, rows, y)
    columns = (np.abs(by_column) > 1e-11).nonzero()[0]
    variables, k = np.append(columns, lp.n + rows), len(columns)
    factors, is_upper = np.append(by_column[columns], -y), from_upper[variables]
    ends, signs = np.where(is_upper, lp.upper[variables], lp.lower[variables]), np.where(is_upper, -1.0, 1.0)
    beta = -float((factors * ends).sum())
    if not abs(beta) < 1e9 or not LEAST_FRACTION < (f := beta - math.floor(beta)) < 1 - LEAST_FRACTION:
        return None
    units, g, z = vertex.units[variables], factors * signs, (vertex.values[variables] - ends) * signs
    steps = np.where(units > 0, np.ceil(g * units - f - 1e-9), 0)
    pi = steps / np.where(units > 0, units, 1)
    h = g - pi
    # An equation may join either side. On the second one it leaves the cut's coefficients alone.
    positive = np.where(lp.lower[variables] < lp.upper[variables], np.maximum(h, 0), 0)
    own = (positive + f * pi) * signs
    violation = f * (math.floor(beta) + 1) - float(((positive + f * pi) * z).sum())
    coefficients = _combined(lp, rows, own[k:])
    coefficients[columns] += own[:k]
    norm, used = math.sqrt(float((coefficients * coefficients).sum())), steps.nonzero()[0]
    if not (violation > 1e-6 and len(used)):
        return None
    floor = math.floor(beta) + round(float((pi * signs * ends).sum()))
    sides = (positive * signs)[k:], ((positive - h) * signs)[k:]
    return Candidate(
        violation / max(norm, 1e-9),
        coefficients,
        f,
        variables[used],
        (steps * signs)[used],
        floor,
        rows,
        sides,
        from_upper,
    )


def proven(proof: Proof, lp: Relaxation, candidate: Candidate) -> Cut | None:
    """The candidate in whole numbers with its proof, or None if a column lacks a bound that this needs."""
    f, rows = candidate.fraction, [lp.rows[i] for i in candidate.rows.tolist()]
    split = _split_form(lp, candidate)
    largest = float(np.abs(candidate.coefficients).max()) / f
    if not split or not 1e-6 < largest < 1e9:
        return None
    # Over f, the coefficients are often small whole numbers, and stay exact.
    places = _DIGITS - 1 - math.floor(math.log10(largest))
    digits = _SPARE_DIGITS + max(
        0, *(row.exponent for row in rows), central_exponent([max(map(abs, split.values()))])
    )
    if digits > _MOST_DIGITS:
        return None
    weight, scale = 10**digits, 10.0 ** (places + digits) / f
    sides = []
    for multipliers, own, end in zip(
        candidate.sides, (f, f - 1), (candidate.floor + 1, candidate.floor), strict=True
    ):
        on_split = round(own * scale)
        terms, total, value = (
            {},
            defaultdict(int, {j: a * on_split for j, a in split.items()}),
            mpq(on_split * end),
        )
        for row, y in zip(rows, multipliers.tolist(), strict=True):
            whole = round(y * scale / 10.0**row.exponent)
            if whole and (bound := row.lower if whole > 0 else row.upper) is not None:
                terms[row.name], value = whole, value + whole * bound
                for j, a in zip(row.columns.tolist(), row.coefficients, strict=True):
                    total[j] += whole * a
        sides.append(_Side(on_split, terms, total, value))
    found = _common_cut(lp, sides, weight, candidate.from_upper)
    return found and _cut_of(proof, lp, *found, split, candidate.floor, sides, weight)


class _Side(NamedTuple):
    """The multipliers of the split and of the rows on one side, which give Σ total·x ≥ value."""

    on_split: int
    terms: dict[int, int]
    total: dict[int, int]
    value: mpq


def _split_form(lp: Relaxation, candidate: Candidate) -> dict[int, int]:
    """π by column."""
    form: dict[int, int] = defaultdict(int)
    for v, step in zip(candidate.integers.tolist(), map(int, candidate.steps.tolist()), strict=True):
        if v < lp.n:
            form[v] += step
        else:
            for j, a in zip(lp.rows[v - lp.n].columns.tolist(), lp.rows[v - lp.n].coefficients, strict=True):
                form[j] += step * a
    return {j: a for j, a in sorted(form.items()) if a}


def _common_cut(
    lp: Relaxation, sides: list[_Side], weight: int, from_upper: Flags
) -> tuple[dict[int, int], mpq] | None:
    """The coefficients over `weight` that both sides allow, and the right-hand side that both reach."""
    (_, _, first, reached), (_, _, second, also_reached) = sides
    coefficients, is_upper = {}, from_upper.tolist()
    for j in sorted(first.keys() | second.keys()):
        a, b, (lower, upper) = first.get(j, 0), second.get(j, 0), lp.exact_bounds[j]
        wanted = min(a, b) if is_upper[j] else max(a, b)
        if upper is None:
            whole = -(-wanted // weight)
        else:
            whole = wanted // weight if lower is None else (wanted + weight // 2) // weight
        rests = whole * weight - a, whole * weight - b
        ends = [lower if rest > 0 else upper if rest else 0 for rest in rests]
        if ends[0] is None or ends[1] is None:
            return None
        if ends[0]:
            reached += rests[0] * ends[0]
        if ends[1]:
            also_reached += rests[1] * ends[1]
        if whole:
            coefficients[j] = whole
    return (coefficients, min(reached, also_reached) / weight) if coefficients else None


def _cut_of(
    proof: Proof,
    lp: Relaxation,
    terms: dict[int, int],
    value: mpq,
    split: dict[int, int],
    floor: int,
    sides: list[_Side],
    weight: int,
) -> Cut:
    divisor, columns, names = math.gcd(*terms.values()), np.array(list(terms)), lp.column_names
    coefficients, integral = [a // divisor for a in terms.values()], bool(lp.is_integer[columns].all())
    if integral:
        value = mpq(-(-value // divisor))
    else:
        value = (
            mpq(value * 10**_SPARE_DIGITS // divisor, 10**_SPARE_DIGITS) if divisor > 1 else mpq(value // 1)
        )
    name, direction = proof.new_name(), proof.new_name()
    steps = [
        f"row {name}{terms_text(zip([names[j] for j in terms], coefficients, strict=True))}",
        f"cut {bound_text(name, 1, value)}",
        f"row {direction}{terms_text((names[j], a) for j, a in split.items())}",
        f"split {bound_text(direction, 1, floor + 1)}",
        *(
            f"leaf {weight * divisor}{terms_text([*side.terms.items(), (direction, side.on_split)])}"
            for side in sides
        ),
    ]
    exponent = central_exponent([max(map(abs, coefficients))])
    form = Form(
        name, columns, coefficients, mpq(0), value, None, integral, exponent, scaled(coefficients, exponent)
    )
    return Cut(form, steps, [*sides[0].terms, *sides[1].terms])
