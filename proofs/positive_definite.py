"""Lemma 2.4. For every n ≥ 2 and depth in [0, 1), the update keeps Q positive definite.

Its inverse is (Q⁻¹ + σ/(1 − σ)·aaᵀ/aᵀQa)/δ, which is how the rounding bounds the shortest axis. Q′ is
symmetric because Q and (Qa)(Qa)ᵀ are.

Given: for a positive definite Q and v, a ≠ 0, V = vᵀQv > 0, W = aᵀQa > 0, and with B = vᵀQa the
Cauchy–Schwarz inequality VW − B² ≥ 0.
"""

import sympy as sp
from toolkit import cut_constants, identity, nonnegative_symbols, positive


def prove(overcut=1):
    k, t, cauchy_schwarz = nonnegative_symbols("k t cauchy_schwarz")
    V, W = sp.symbols("V W", positive=True)
    _, sigma, delta = cut_constants(k + 2, t / (1 + t))
    sigma *= overcut

    B_squared = V * W - cauchy_schwarz
    positive(delta * (V - sigma * B_squared / W))  # vᵀQ′v

    # With P = QaaᵀQ·Q⁻¹/W, P² = P, and Q′ times the stated inverse is (I − σP)(I + σ/(1 − σ)·P).
    P = sp.Symbol("P")
    identity(sp.rem(sp.expand(sp.cancel((1 - sigma * P) * (1 + sigma / (1 - sigma) * P))), P**2 - P, P), 1)


if __name__ == "__main__":
    prove()
    print("proven")
