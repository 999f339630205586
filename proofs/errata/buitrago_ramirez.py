"""Counterexamples to statements in Buitrago and Ramírez, "Determinación de un punto de inicio…".

docs/errata.md has the corrected statements. Each example is a check of one case.
"""

import sympy as sp
from toolkit import confirms, refutes

from exactlp import linprog, model_from_arrays
from exactlp.affine import starting_point


def prove(gap=0):
    # The second line of (4) keeps ≤. Their own point (19/9, 38/9) meets x₂ ≥ 1.5, and would break that line.
    x2, half = sp.Rational(38, 9), sp.Rational(1, 2)
    refutes(x2 + half * 0 <= 3 * half)

    # (6) has +p, which tightens the rows. For x ≤ −1 it is then empty at every height, and −p is not.
    refutes(linprog([0, 1], [[1, 1]], [-1]).success)
    confirms(linprog([0, 1], [[1, -1]], [-1]).fun == 1)

    # R₄, x₂ + x₃/2 ≥ 1.5, is given the intercept −3/0.5. It is 3.
    refutes(half * (-3 / half) == 3 * half)
    confirms(half * 3 == 3 * half)

    # Height 0 is said to give an interior point. 1 ≤ x ≤ 1 has the least height 0 and no interior.
    confirms(linprog([0, 1], [[1, -1], [-1, -1]], [1 + gap, -1]).fun == 0)
    refutes(-linprog([0, -1], [[1, 1], [-1, 1]], [1 + gap, -1]).fun > 0)

    # p is "strictly positive". A zero row has p = 0, so no height relaxes 0·x ≤ −1.
    refutes(linprog([0, 1], [[0, 0]], [-1]).success)

    # The descent can stall. x₁ − x₂ ≤ −1 has points, but its normal leaves x ≥ 0 at once from the origin.
    start = starting_point(model_from_arrays([0, 0], [[1, -1]], [-1]))
    confirms(start.x is not None)
    refutes(start.path[-1][-1] == 0)
