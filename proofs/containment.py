"""Lemma 2.12: the next ellipsoid contains the kept part of this one.

    For n ≥ 2
    For 0 ≤ α < 1                               # the cut's depth
    Let τ = (1 + nα)/(n + 1)
    Let σ = 2τ/(1 + α)
    Let δ = n²(1 − α²)/(n² − 1)
    For α ≤ x₁ < 1
    For r ≤ 1 − x₁²                             # the sum of the other coordinates' squares
    Then ((x₁ − τ)²/(1 − σ) + r)/δ ≤ 1
    Then (1 − τ)²/(1 − σ)/δ = 1                 # the one point of the ball with x₁ = 1
    Let τ₁ = (1 + α)/2                          # in one dimension, the interval is cut directly
    Then (x₁ − τ₁)² ≤ (1 − τ₁)²

Given: an affine map takes the ellipsoid to the unit ball and the kept side to x₁ ≥ α, and the update commutes
with it.
"""

from stated import cut_constants
from toolkit import at_least, at_most, below_one, identity, not_above, proves


@proves(__doc__)
def prove():
    n, depth = at_least("n", 2), below_one("α")
    tau, sigma, delta = cut_constants(n, depth)
    x1 = below_one("x₁", depth)
    r = not_above("r", 1 - x1**2)

    # The room is a positive combination of things that are ≥ 0 on the kept part.
    between = (x1 - depth) * (1 - x1)
    room = (1 - x1**2 - r) / delta + sigma / (delta * (1 - sigma)) * between
    yield at_most(((x1 - tau) ** 2 / (1 - sigma) + r) / delta, 1, room)
    yield identity((1 - tau) ** 2 / (1 - sigma) / delta, 1)

    middle = (1 + depth) / 2
    yield at_most((x1 - middle) ** 2, (1 - middle) ** 2, room=between)
