"""Round a combination of rows to a mixed-integer cut, with the split and the two leaves that prove it.

Measure each column and row from one of its bounds, as z ≥ 0. The combination is then an equation Σ g·z = β.
Round g to the nearest whole π on the integer variables, as seen from f = β − ⌊β⌋, and let h = g − π. Either
π·z ≥ ⌊β⌋ + 1, or π·z ≤ ⌊β⌋, and on both sides Σ max(h, 0)·z + f·π·z ≥ f·(⌊β⌋ + 1).
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from exactlp.integer.cuts.cases import Case, cut_by_cases, multipliers_in_wholes, scale_for
from exactlp.integer.cuts.vertex import Cut, Vertex
from exactlp.integer.proof import Proof, bound_text, terms_text
from exactlp.integer.relaxation import Relaxation, central_exponent
from exactlp.methods.auto.highs.tables import Flags, Floats, Indices

LEAST_FRACTION = 0.01


class Rounding(NamedTuple):
    """A Candidate from one split.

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
    lp: Relaxation

    def proven(self, proof: Proof) -> Cut | None:
        lp, f, rows = self.lp, self.fraction, self.rows.tolist()
        if not (split := self._split_form()):
            return None
        # Over f, the coefficients are often small whole numbers, and stay exact.
        largest, exponent = (
            float(np.abs(self.coefficients).max()) / f,
            central_exponent([max(map(abs, split.values()))]),
        )
        if (scale := scale_for(largest, [lp.rows[i] for i in rows], exponent)) is None:
            return None
        scale, name, cases = scale._replace(factor=scale.factor / f), proof.new_name(), []
        for y, own, end in zip(self.sides, (f, f - 1), (self.floor + 1, self.floor), strict=True):
            multipliers, total, value = multipliers_in_wholes(
                lp, dict(zip(rows, y.tolist(), strict=True)), scale
            )
            multipliers[name] = on_split = round(own * scale.factor * scale.weight)
            for j, a in split.items():
                total[j] += a * on_split
            cases.append(Case([], multipliers, total, value + on_split * end))
        cases[0].steps.append(f"row {name}{terms_text((lp.column_names[j], a) for j, a in split.items())}")
        cases[0].steps.append(f"split {bound_text(name, 1, self.floor + 1)}")
        return cut_by_cases(proof, lp, cases, scale, self.from_upper, {})

    def _split_form(self) -> dict[int, int]:
        """π by column."""
        lp, form = self.lp, defaultdict[int, int](int)
        for v, step in zip(self.integers.tolist(), map(int, self.steps.tolist()), strict=True):
            if v < lp.n:
                form[v] += step
            else:
                row = lp.rows[v - lp.n]
                for j, a in zip(row.columns.tolist(), row.coefficients, strict=True):
                    form[j] += step * a
        return {j: a for j, a in sorted(form.items()) if a}


def _combined(lp: Relaxation, rows: Indices, y: Floats) -> Floats:
    """Σ y·row by column, at the cost of these rows' entries."""
    lengths = lp.starts[rows + 1] - lp.starts[rows]
    entries = np.repeat(lp.starts[rows] - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
    return np.asarray(
        np.bincount(lp.entry_columns[entries], lp.values[entries] * np.repeat(y, lengths), lp.n), float
    )


def rounding_of(
    vertex: Vertex, rows: Indices, y: Floats, flipped: list[int] | None = None
) -> Rounding | None:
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
    return Rounding(
        violation / max(norm, 1e-9),
        coefficients,
        f,
        variables[used],
        (steps * signs)[used],
        floor,
        rows,
        sides,
        from_upper,
        lp,
    )
