"""Lemma 2.17b: a cut multiplies the volume by cₙ, which is below 2^(−1/(2(n+1))).

    For n ≥ 2
    Let σ = 2/(n + 1)
    Let δ = n²/(n² − 1)
    Then δ(1 − σ) = (n/(n + 1))²                # so cₙ² = δⁿ(1 − σ) is this times δ^(n−1)
    Let central = ln(n/(n + 1)) + (n − 1)/2·ln(δ)       # ln cₙ
    Then central ≤ −1/(2(n + 1))
    Then central < −ln(2)/(2(n + 1))
    Then ln(1/2) < −1/4                         # in one dimension, a cut keeps at most half
    For 0 ≤ α < 1                               # a deeper cut shrinks the volume more
    Let σ′ = 2(1 + nα)/((n + 1)(1 + α))
    Let δ′ = n²(1 − α²)/(n² − 1)
    Then n·ln(δ′/δ) + ln((1 − σ′)/(1 − σ)) ≤ 0

Given: an ellipsoid's volume is √det Q times the unit ball's; det(Q − σ·QaaᵀQ/aᵀQa) = (1 − σ)·det Q (the
matrix determinant lemma); and the logarithm of a product is the sum of the logarithms.
"""

import sympy as sp
from stated import cut_constants
from toolkit import Expression, added, at_least, at_most, below_one, identity, less, ln, proves


def log_decay(n: Expression) -> Expression:
    """Return the bound on ln cₙ that is proven here."""
    return -1 / (2 * (n + 1))


@proves(__doc__)
def prove():
    n = at_least("n", 2)
    _, sigma, delta = cut_constants(n, 0)
    short_axis = n / (n + 1)
    yield identity(delta * (1 - sigma), short_axis**2)

    central = at_most(ln(short_axis) + (n - 1) / 2 * ln(delta), log_decay(n), room=0)
    yield central
    yield added(central, less(log_decay(n), -ln(2) / (2 * (n + 1)), room=3 / (20 * (n + 1))))
    yield less(ln(sp.S.Half), log_decay(sp.S.One), room=sp.Rational(1, 4))

    depth = below_one("α")
    _, deep_sigma, deep_delta = cut_constants(n, depth)
    deeper = n * ln(deep_delta / delta) + ln((1 - deep_sigma) / (1 - sigma))
    yield at_most(deeper, 0, room=n * depth**2 + 2 * depth / (1 + depth))
