"""An exact bound on the objective from HiGHS's duals, at about the cost of its re-solve.

For the form min c·x with Ax − r = 0, any multipliers y give the reduced costs d = c − [A, −I]ᵀy, and with
them the bound Σ d_v·(the lower bound of v if d_v > 0, else its upper bound). Rounded duals fail where a d_v
that should be 0 points at a missing bound. The repair is that of Steffy and Wolter, "Valid linear programming
bounds for exact mixed-integer programming": *shift* y a little towards an interior point of the dual, which
gives each such d_v the right sign, and *project* it exactly onto the equations d_v = 0 that hold on the whole
dual.

Floats only choose y. The reduced costs and the bound are computed in integers.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq, mpz

from exactlp.base.rationals import ZERO, common_denominator, to_double_or_infinity
from exactlp.linalg.lu import LU
from exactlp.lp.evidence import DualBound
from exactlp.lp.model import Model
from exactlp.methods.auto.highs import session
from exactlp.methods.auto.highs.float_lp import FloatLP
from exactlp.methods.auto.highs.tables import Flags, Floats, IntegerMatrix, Integers, Table, Tables

_DUAL_BITS = 60  # The multipliers are rounded to this many bits below the largest.
_ROUNDING = 2.0**-48  # A generous relative error of a sum of doubles.
_LONGEST_STEP = 1e-3  # Of the way to the interior point.
_LEAST_MARGIN = 1e-6  # The interior point's LP seeks no smaller margins than this.


class _Interior(NamedTuple):
    """Duals `y` whose reduced costs keep these `margins` from the wrong sign, where they can have one.

    `no_lower` and `no_upper` are the missing bounds that it allows for. The variables that are `pinned` have
    a reduced cost of 0 on the whole dual. `factors` are those of the pinned columns in the other rows.
    """

    y: Floats
    margins: Floats
    no_lower: Flags
    no_upper: Flags
    pinned: Flags
    factors: LU


class SafeBounds:
    """Bounds for `model`, whose matrix and costs must stay as they are. Its bounds may change."""

    def __init__(self, model: Model) -> None:
        tables = Tables(model)
        self._model, self._n, self._sign = model, tables.n, tables.sign
        self._scale = int(common_denominator([*tables.values.distinct()[0], *tables.costs.distinct()[0]]))
        self._costs = tables.sign * self._integers(tables.costs)
        columns = tables.columns.astype(np.int64)
        self._transposed = IntegerMatrix(tables.n, columns, tables.rows, self._integers(tables.values))
        self._rows = tables.rows
        self._interior: _Interior | None = None

    def _integers(self, table: Table) -> Integers:
        numbers, places = table.distinct()
        return np.array([int(number * self._scale) for number in numbers], object)[places]

    def bound(
        self, lp: FloatLP, duals: Floats, lower: Sequence[mpq | None], upper: Sequence[mpq | None]
    ) -> DualBound | None:
        """The bound from the duals of `lp`, with these exact bounds, or None if their repair fails."""
        if not np.isfinite(duals).all():
            return None
        for _ in range(2):
            interior = self._interior_for(lp)
            if interior is None:
                return None
            if (shifted := self._shifted(lp, duals, interior)) is not None:
                break
            self._interior = None  # It may allow for missing bounds that are back, so it is made anew.
        else:
            return None
        y, denominator = self._projected(*self._rounded(lp, shifted), interior)
        reduced = self._costs * denominator - self._transposed.times(y)
        # The terms are added up by their bounds' denominators, so that the sums stay integers.
        sums: dict[mpz, mpz] = defaultdict(mpz)
        for d, low, high in zip([*reduced.tolist(), *(y * self._scale).tolist()], lower, upper, strict=True):
            if end := low if d > 0 else high:
                sums[end.denominator] += d * end.numerator
            elif end is None and d:
                return None
        total = sum([mpq(p, q) for q, p in sums.items()], ZERO) / (denominator * self._scale)
        numerators = tuple((y if self._sign > 0 else -y).tolist())
        return DualBound(self._model.offset + self._sign * total, numerators, mpz(denominator))

    def on_equations(self, lp: FloatLP, duals: Floats) -> Floats:
        """The duals, projected onto the equations of the dual.

        The shift in `bound` outweighs only rounding, so duals with larger errors need this first.
        """
        if not np.isfinite(duals).all() or (interior := self._interior_for(lp)) is None:
            return duals
        kept = np.where(interior.pinned[self._n :], 0, duals)
        y, denominator = self._projected(*self._rounded(lp, kept), interior)
        return scaled_duals(lp, [mpq(value, denominator) for value in y.tolist()])

    def _shifted(self, lp: FloatLP, duals: Floats, interior: _Interior) -> Floats | None:
        """The duals, moved towards the interior point just far enough to outweigh their errors.

        The result is None if the repair would move them so far that the bound is of little use.
        """
        n, largest = self._n, np.abs(duals).max(initial=0)
        products = lp.values * duals[self._rows]
        reduced = np.append(lp.costs - np.bincount(lp.columns, products, n), duals)
        sizes = np.bincount(lp.columns, np.abs(products) + np.abs(lp.values) * (largest / 1024), n)
        errors = _ROUNDING * np.append(np.abs(lp.costs) + sizes, np.full(len(duals), largest / 1024))
        # A row's multiplier can have a wrong sign too: it is the reduced cost of the row's activity.
        wrong = np.where(np.isinf(lp.upper), -reduced, np.where(np.isinf(lp.lower), reduced, 0))
        step = 2 * ((wrong + errors) / interior.margins).max(initial=0, where=~interior.pinned)
        if step > _LONGEST_STEP or (np.abs(reduced) > _LEAST_MARGIN + errors)[interior.pinned].any():
            return None
        return np.where(interior.pinned[n:], 0, duals + step * (interior.y - duals))

    def _rounded(self, lp: FloatLP, duals: Floats) -> tuple[Integers, int]:
        """The duals of `lp` as multipliers of the model's rows: integers, and their denominator."""
        places = _DUAL_BITS - math.frexp(np.abs(duals).max(initial=0))[1]
        shifts = lp.scaling.objective - lp.scaling.units[self._n :] - places
        least = int(shifts.min(initial=0))
        return np.ldexp(duals, places).astype(np.int64).astype(object) << (shifts - least).astype(
            object
        ), 1 << -least

    def _projected(self, y: Integers, denominator: int, interior: _Interior) -> tuple[Integers, int]:
        """Correct a few multipliers, so that the reduced cost of each pinned column is exactly 0."""
        pinned = interior.pinned[: self._n]
        if not pinned.any():
            return y, denominator
        columns = np.flatnonzero(pinned)
        rests = self._costs[columns] * denominator - self._transposed.times(y, pinned)[columns]
        sides = [
            (j, mpq(rest, self._scale)) for j, rest in zip(columns.tolist(), rests.tolist(), strict=True)
        ]
        corrections = interior.factors.solve_transposed(sides)
        scale = int(common_denominator(list(corrections.values())))
        y = y * scale
        for i, correction in corrections.items():
            y[i] += int(correction * scale)
        return y, denominator * scale

    def _interior_for(self, lp: FloatLP) -> _Interior | None:
        """An interior point serves until a bound goes missing that it did not allow for."""
        no_lower, no_upper, known = np.isinf(lp.lower), np.isinf(lp.upper), self._interior
        if known is not None:
            if not ((no_lower > known.no_lower).any() or (no_upper > known.no_upper).any()):
                return known
            no_lower, no_upper = no_lower | known.no_lower, no_upper | known.no_upper
        self._interior = None
        if (found := _interior_point(lp, no_lower, no_upper)) is not None:
            y, margins = found
            pinned = margins <= 0
            is_pinned, n = pinned.tolist(), self._n
            rows = enumerate(self._model.data.row_entries())
            factors = LU(
                {i: [(j, a) for j, a in row if is_pinned[j]] for i, row in rows if not is_pinned[n + i]}
            )
            factors.forget_the_rest()
            self._interior = _Interior(y, np.where(pinned, 1, margins), no_lower, no_upper, pinned, factors)
        return self._interior


def scaled_duals(lp: FloatLP, multipliers: Sequence[mpq]) -> Floats:
    """The multipliers of the minimisation's rows, as duals of `lp`."""
    y = np.array([to_double_or_infinity(value) for value in multipliers], float)
    return np.asarray(np.ldexp(y, lp.scaling.units[len(lp.costs) :] - lp.scaling.objective))


def _interior_point(lp: FloatLP, no_lower: Flags, no_upper: Flags) -> tuple[Floats, Floats] | None:
    """Duals in the relative interior, and each reduced cost's margin, by the LP of Freund, Roundy and Todd.

    With s_v = 1 if v lacks its upper bound and −1 if it lacks the lower one, that LP is: maximise Σ t_v, with
    s_v·(μc − [A, −I]ᵀy)_v ≥ t_v, 0 ≤ t_v ≤ 1 and μ ≥ 1. The duals are then y/μ. A free variable has an
    equation with t_v = 0, and one with both bounds has no constraint, and an infinite margin.
    """
    n, size = len(lp.costs), len(lp.lower)
    m, everything, is_one_sided = size - n, np.arange(size), no_lower != no_upper
    # The LP has a row for each variable. Its columns are y, then μ, then t.
    rows = np.concatenate([lp.columns, everything[n:], everything[:n], everything])
    columns = np.concatenate([lp.rows, np.arange(m), np.full(n, m), m + 1 + everything])
    values = np.concatenate([-lp.values, np.ones(m), lp.costs, np.where(no_upper, -1.0, 1.0)])
    order = np.argsort(rows, kind="stable")
    auxiliary = FloatLP(
        np.concatenate([np.zeros(m), [_LEAST_MARGIN], -np.ones(size)]),
        np.concatenate([np.full(m, -np.inf), [1], np.zeros(size), np.where(no_upper, 0, -np.inf)]),
        np.concatenate([np.full(m + 1, np.inf), is_one_sided, np.where(no_lower, 0, np.inf)]),
        np.searchsorted(rows[order], np.arange(size + 1)).astype(np.int32),
        columns[order].astype(np.int32),
        values[order],
        lp.scaling,
    )
    highs = session.configure(session.new_highs(auxiliary), presolve="on")
    if session.load(highs, auxiliary):
        session.Running(highs).wait("finding an interior point of the dual")
    if highs.getModelStatus() != session.STATUS.kOptimal:
        return None
    y, (scale,), margins = np.split(np.array(highs.getSolution().col_value), [m, m + 1])
    margins = np.where(margins > _LEAST_MARGIN, margins / scale, 0)
    return y / scale, np.where(no_lower | no_upper, margins, np.inf)
