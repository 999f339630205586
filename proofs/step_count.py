"""Theorem 2.18. For every n ≥ 1 and L ≥ 2, 4(n+1)²L rounded steps bring the volume below 2^(−(n+1)L).

The paper's argument needs n < L, which can fail (errata/montoro.py). The true rate of decay does not. Also,
2n(n+1)(R + r) steps take a ball of radius 2^R to less than one of radius 2^-r, our bound for other systems.

Given: Vol E₀ ≤ 2^((L+1)n), the enclosing cube. The rate of decay is the one that enlargement.py proves.
"""

import sympy as sp
from enlargement import bits_a_step
from stated import ball_steps, strict_steps
from toolkit import at_least, at_most, positive


def prove() -> None:
    n, L = at_least("n", 1, __doc__), at_least("L", 2, __doc__)

    # In bits, the volume must fall from (L+1)n to −(n+1)L, which is less than 5/2·(n+1)L.
    needed, enough = (L + 1) * n + (n + 1) * L, 5 * (n + 1) * L / 2
    at_most(needed, enough, room=(n * (L - 2) + 3 * L) / 2)
    positive(strict_steps(n, L) * bits_a_step(n) - enough)

    # A ball's volume goes with the n-th power of its radius, and `bits` is R + r.
    bits = sp.Symbol("bits", positive=True)
    positive(ball_steps(n, bits) * bits_a_step(n) - n * bits)
