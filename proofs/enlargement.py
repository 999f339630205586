"""Our rounding. For every n ≥ 1 and ε ≤ 1/(4096·n(n+1)), the rounded ellipsoid contains the exact one, and
its volume still falls by more than 2^(−1/(2(n+1))).

The exact ellipsoid (x*, Q*) is enlarged by 1 + 4ε and rounded, so that the centre moves by at most ε in its
norm, and (1 + 3ε)Q* ⪯ Q′ ⪯ (1 + 5ε)Q*.

Given: the triangle inequality; that ⪯ carries over to norms and determinants; and ln cₙ ≤ −1/(2(n+1)) for
n ≥ 2, from volume_ratio.py.
"""

import sympy as sp
from toolkit import exp_exceeds, log_bound, nonnegative, nonnegative_symbols, positive


def prove(enlarge=4, fineness=4096):
    k, t = nonnegative_symbols("k t")
    n = k + 1
    epsilon = 1 / (fineness * n * (n + 1) * (1 + t))

    # A point of the exact ellipsoid is within 1 + ε of the new centre, and Q′ shrinks that norm enough.
    nonnegative(1 + (enlarge - 1) * epsilon - (1 + epsilon) ** 2)

    # Bisection, for n = 1, meets the same bound on ln cₙ.
    positive(-sp.Rational(1, 4) - log_bound(-sp.Rational(1, 2)))

    # ln(volume ratio) ≤ ln cₙ + n/2·ln(1 + 5ε) < −0.7/(2(n+1)), and ln 2 < 0.7.
    ratio = -1 / (2 * (n + 1)) + n / 2 * log_bound((enlarge + 1) * epsilon)
    above_ln2 = sp.Rational(7, 10)
    exp_exceeds(above_ln2, 2)
    positive(-above_ln2 / (2 * (n + 1)) - ratio)

    # The sharper form that step_count.py uses.
    nonnegative(-sp.Rational(99, 100) / (2 * (n + 1)) - ratio)


if __name__ == "__main__":
    prove()
    print("proven")
