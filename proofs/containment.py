"""Lemma 2.12. For every n ≥ 2 and depth α in [0, 1), the next ellipsoid contains the kept part of this one.

Given: an affine map takes the ellipsoid to the unit ball and the kept side to x₁ ≥ α, and the update commutes
with it. The other coordinates then enter only through r = x₂² + … + xₙ².
"""

import sympy as sp
from stated import cut_constants
from toolkit import at_least, below_one, identity, positive


def prove() -> None:
    x1, r = sp.symbols("x1 r", real=True)
    n, depth = at_least("n", 2, __doc__), below_one("depth")
    tau, sigma, delta = cut_constants(n, depth)
    new_form = ((x1 - tau) ** 2 / (1 - sigma) + r) / delta

    # 1 − (the new form) is a positive combination of three things that are ≥ 0 on the kept part.
    mu, nu = 1 / delta, sigma / (delta * (1 - sigma))
    identity(1 - new_form, mu * (1 - x1**2 - r) + nu * (x1 - depth) * (1 - x1))
    positive(mu)
    positive(nu)

    # x₁ ≤ 1 on the ball, since 2(1 − x₁) is a sum of things that are ≥ 0 there.
    identity(2 * (1 - x1), (1 - x1) ** 2 + r + (1 - x1**2 - r))
