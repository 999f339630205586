"""The grid of our rounding: a rounded cut (x′, Q′) stays close to the exact one (x*, Q*).

The arithmetic is that of `Ellipsoid.cut`. It carries T ≥ trace Q*⁻¹, takes the grid h = 2^-bits with
bits = ⌊(magnitude(T·(4n/ε)²) + 2)/2⌋, rounds the entries of (1 + 4ε)Q* to multiples of h² that are less than
2h² away, and those of the centre down to multiples of h. T stays a bound: the inverse in positive_definite.py
gives its update, and Q′ ⪰ Q* gives trace Q′⁻¹ ≤ trace Q*⁻¹.

    For n ≥ 1
    For 0 < ε ≤ 1/(4096n(n + 1))
    For T > 0
    Let grid = 1/(T(4n/ε)²)                     # more than h²
    Then 3ε ≤ 4ε − 2n·grid·T                    # (1 + 3ε)Q* ⪯ Q′
    Then 4ε + 2n·grid·T ≤ 5ε                    # Q′ ⪯ (1 + 5ε)Q*
    For 0 ≤ α < 1
    Then (1 + nα)/(n + 1) ≤ 1                   # τ, so the integer root moves a coordinate by at most h/4
    Then T·n(1 + 1/4)²·grid ≤ ε²                # the square of x′ − x*, in the norm of Q*⁻¹

Given: Q* ⪰ I/T, as a trace bounds the eigenvalues; a symmetric matrix with entries of at most e in size lies
between −ne·I and ne·I; v < 2^(magnitude(v) + 1); an integer of b bits lies in [2^(b−1), 2^b); ⌊ρ⌋ > ρ − 1,
and ⌊ρ⌋ ≥ ρ/2 for ρ ≥ 1; and inversion reverses ⪯.
"""

import sympy as sp
from stated import ENLARGEMENT, LEAST_ENLARGEMENT, MOST_ENLARGEMENT, cut_constants, tolerance_limit
from toolkit import Expression, above, at_least, at_most, below_one, identity, nonnegative, proves, up_to


def _root_error() -> Expression:
    """Return how many grid steps the integer square root can move a coordinate of the centre, for τ ≤ 1."""
    # The move is τ·g/√w. With ρ = 2^extra·√w, the code takes τ·g·2^extra/⌊ρ⌋, and scales it by 2^finer.
    g, w, rho, root, two_extra = sp.symbols("g w rho root two_extra", positive=True)
    error = g * two_extra * (rho - root) / (rho * root)
    identity(g * two_extra / root - g * two_extra / rho, error)
    worst = (error / (rho - root)).subs(root, rho / 2).subs(rho, two_extra * sp.sqrt(w))

    # With G = 2^(bits of g) and W = 2^(bits of w), extra makes 2^extra ≥ 2^4·G·2^finer/W.
    G, W, two_finer = sp.symbols("G W two_finer", positive=True)
    steps = (worst * two_finer).subs({g: G, w: W / 2, two_extra: 2**4 * G * two_finer / W})
    identity(steps, sp.Rational(1, 4))
    return steps


@proves(__doc__)
def prove():
    n = at_least("n", 1)
    epsilon, T = up_to("ε", tolerance_limit(n)), above("T", 0)

    # 2·bits is at least magnitude + 1, whether that is even or odd. So h² is less than 1/(T·(4n/ε)²).
    half = sp.Symbol("half", integer=True)
    even = 2 * half
    for magnitude, room in ((even, 1), (even + 1, 0)):
        bits = sp.floor(sp.expand((magnitude + 2) / 2))
        identity(bits, half + 1)
        at_most(magnitude + 1, 2 * bits, room)
    grid_squared = 1 / (T * (4 * n / epsilon) ** 2)

    # Q′ − (1 + 4ε)Q* lies within ±2n·h²·I, and so within ±2n·h²·T·Q*.
    error = 2 * n * grid_squared * T
    spare = epsilon * (1 - epsilon / (8 * n))
    yield at_most(LEAST_ENLARGEMENT * epsilon, ENLARGEMENT * epsilon - error, spare)
    yield at_most(ENLARGEMENT * epsilon + error, MOST_ENLARGEMENT * epsilon, spare)
    nonnegative(LEAST_ENLARGEMENT * epsilon)  # Q′ ⪰ Q*

    # A coordinate errs by one step from the floor and a part of one from the root, and Q*⁻¹ ⪯ T·I.
    depth = below_one("α")
    tau, _, _ = cut_constants(n, depth)
    yield at_most(tau, 1, room=n * (1 - depth) / (n + 1))
    steps = 1 + _root_error()
    yield at_most(T * n * steps**2 * grid_squared, epsilon**2, room=epsilon**2 * (1 - 25 / (256 * n)))
