"""Lemma 2.4. For every n ≥ 2 and depth in [0, 1), the update keeps Q positive definite.

Its inverse is (Q⁻¹ + σ/(1 − σ)·aaᵀ/aᵀQa)/δ, which is how the rounding bounds the shortest axis. Q′ is
symmetric because Q and (Qa)(Qa)ᵀ are.

Given: for a positive definite Q and v, a ≠ 0, V = vᵀQv > 0, W = aᵀQa > 0, and with B = vᵀQa the
Cauchy–Schwarz inequality VW − B² ≥ 0.
"""

import sympy as sp
from stated import cut_constants
from toolkit import at_least, below_one, identity, nonnegative_symbols, positive


def prove() -> None:
    cauchy_schwarz = nonnegative_symbols("cauchy_schwarz")
    V, W, P = sp.symbols("V W P", positive=True)
    _, sigma, delta = cut_constants(at_least("n", 2, __doc__), below_one("depth"))

    B_squared = V * W - cauchy_schwarz
    positive(delta * (V - sigma * B_squared / W))  # vᵀQ′v

    # With P = QaaᵀQ·Q⁻¹/W, P² = P, and Q′ times the stated inverse is (I − σP)(I + σ/(1 − σ)·P).
    added = sigma / (1 - sigma)
    identity((1 - sigma * P) * (1 + added * P), 1 + sigma * added * (P - P**2))
