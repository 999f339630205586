"""LP iterative refinement (Gleixner, Steffy and Wolter, "Iterative refinement for linear programming").

Move the origin to a basis's exact point, take its exact reduced costs as the costs, and magnify both until
their worst violations are near 1. HiGHS then sees the errors that were below its tolerances.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from gmpy2 import mpq, mpz

from exactlp.base.rationals import ZERO, magnitude
from exactlp.lp.basis import Basis
from exactlp.lp.vector import Vector
from exactlp.methods.auto import highs
from exactlp.methods.auto.floats import FloatProblem, bounds_in_floats, scaled_floats
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.scaling import Scaling
from exactlp.methods.simplex.form import Form

# After magnifying, larger bounds and costs are cut down to this: they only have to stay out of the way.
_FAR = 1e9


def refine(form: Form, problem: FloatProblem, basis: Basis, x: Vector, y: Vector) -> Guess | None:
    n, m, units = form.n, form.m, np.array(problem.scaling.units)
    values = [x.entries.get(j, ZERO) for j in range(n)] + [x.scaled_dot(row) for row in form.rows]
    below, above = (_gaps(ends, values, x.denominator) for ends in (form.lower, form.upper))
    outside = [
        (v, gap)
        for side, gaps in ((1, below), (-1, above))
        for v, gap in enumerate(gaps)
        if side * (gap or 0) > 0
    ]
    primal_shifts = -units - _worst(outside, -units, x.denominator)
    reduced = form.reduced_costs(((j, c * y.denominator) for j, c in form.costs.items()), y.entries.items())
    improving = [(v, d) for v, d in reduced.items() if d and (below if d > 0 else above)[v] != 0]
    cost_units = units - problem.scaling.objective
    dual_shifts = cost_units - _worst(improving, cost_units, y.denominator)

    def unshared(floats: np.ndarray, denominator: mpz) -> np.ndarray:
        """Finish the division: the shifts took the denominator's power of two."""
        finite = np.isfinite(floats)
        mantissa = float(mpq(denominator, 1 << denominator.bit_length()))
        return np.where(finite, np.clip(floats / mantissa, -_FAR, _FAR), floats)

    lower = unshared(bounds_in_floats(below, primal_shifts, -1), x.denominator)
    upper = unshared(bounds_in_floats(above, primal_shifts, 1), x.denominator)
    costs = scaled_floats([reduced.get(v, ZERO) for v in range(n + m)], dual_shifts)
    # Row activities now have costs, so they become columns of Ax − r = 0.
    ends = problem.starts[1:]
    magnified = FloatProblem(
        unshared(np.clip(costs, -_FAR, _FAR), y.denominator),
        np.concatenate([lower, np.zeros(m)]),
        np.concatenate([upper, np.zeros(m)]),
        (problem.starts + np.arange(m + 1)).astype(np.int32),
        np.insert(problem.columns, ends, np.arange(n, n + m)),
        np.insert(problem.values, ends, -1.0),
        Scaling([], 0),
    )
    guess = highs.guess_with_highs(magnified, basis)
    if guess is None:
        return None
    # The new rows' own activities are fixed at 0, and stand for r where they are basic.
    basic = frozenset(v if v < n + m else v - m for v in guess.basis.basic)
    signs = {v if v < n + m else v - m: sign for v, sign in guess.signs.items()}
    return guess._replace(basis=Basis(basic, guess.basis.at_upper), signs=signs)


def _gaps(bounds: Sequence[mpq | None], values: Sequence[mpq], denominator: mpz) -> list[mpq | None]:
    """bound − value, times the denominator."""
    return [None if b is None else b * denominator - value for b, value in zip(bounds, values, strict=True)]


def _worst(violations: Iterable[tuple[int, mpq | None]], shifts: np.ndarray, denominator: mpz) -> int:
    """The log size of the worst violation, or of the denominator where there is none to magnify."""
    sizes = (magnitude(value) + int(shifts[v]) for v, value in violations if value)
    return min(max(sizes, default=denominator.bit_length()), denominator.bit_length())
