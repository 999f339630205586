"""Lemma 2.17b. For every n ≥ 2, cₙ² = (n/(n+1))²·(n²/(n²−1))^(n−1), and cₙ < 2^(−1/(2(n+1))).

A deeper cut shrinks the volume more.

Given: an ellipsoid's volume is √det Q times the unit ball's; det(Q − σ·QaaᵀQ/aᵀQa) = (1 − σ)·det Q (the
matrix determinant lemma); and the logarithm of a product is the sum of the logarithms.
"""

import sympy as sp
from toolkit import (
    cut_constants,
    exp_exceeds,
    identity,
    log_bound,
    nonnegative,
    nonnegative_symbols,
    positive,
)


def prove(base=2, short_axis=lambda n: n / (n + 1)):
    k, t = nonnegative_symbols("k t")
    n = k + 2
    _, sigma, delta = cut_constants(n)

    # cₙ² = δⁿ(1 − σ) = δ(1 − σ)·δ^(n−1).
    identity(delta * (1 - sigma), short_axis(n) ** 2)
    identity(delta, n**2 / (n**2 - 1))

    # ln cₙ = ln(n/(n+1)) + (n − 1)/2·ln δ ≤ −1/(2(n+1)).
    positive(n - 1)
    identity(log_bound(short_axis(n) - 1) + (n - 1) / 2 * log_bound(delta - 1), -1 / (2 * (n + 1)))

    # ln(base) < 1, so that is below −ln(base)/(2(n+1)).
    exp_exceeds(sp.Integer(1), base)

    # The logarithm of the squared ratio does not rise with the depth, over all of [0, 1).
    depth = sp.Symbol("depth")
    _, sigma, delta = cut_constants(n, depth)
    nonnegative(-sp.diff(n * sp.log(delta) + sp.log(1 - sigma), depth).subs(depth, t / (1 + t)))


if __name__ == "__main__":
    prove()
    print("proven")
