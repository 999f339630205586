"""Theorem 2.18. For every n ≥ 1 and L ≥ 2, 4(n+1)²L rounded steps bring the volume below 2^(−(n+1)L).

The paper's argument needs n < L, which can fail (mistakes_montoro.py). The true rate of decay does not. Also,
2n(n+1)(R + r) steps take a ball of radius 2^R to less than one of radius 2^-r, our bound for other systems.

Given: Vol E₀ ≤ 2^((L+1)n), the enclosing cube; and from enlargement.py, that each step lowers ln(volume) by
at least 0.99/(2(n+1)).
"""

import sympy as sp
from toolkit import exp_exceeds, nonnegative_symbols, positive


def prove(factor=4):
    k, extra, R = nonnegative_symbols("k extra R")
    n, L, r = k + 1, extra + 2, extra + 1

    above_ln2 = sp.Rational(7, 10)
    exp_exceeds(above_ln2, 2)
    bits_a_step = sp.Rational(99, 100) / above_ln2 / (2 * (n + 1))

    positive(factor * (n + 1) ** 2 * L * bits_a_step - (L + 1) * n - (n + 1) * L)
    positive(2 * n * (n + 1) * (R + r) * bits_a_step - n * (R + r))


if __name__ == "__main__":
    prove()
    print("proven")
