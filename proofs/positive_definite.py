"""Lemma 2.4: the update Q′ = δ(Q − σ·QaaᵀQ/aᵀQa) keeps Q positive definite.

    For n ≥ 2
    For 0 ≤ α < 1                               # the cut's depth
    Let σ = 2(1 + nα)/((n + 1)(1 + α))
    Let δ = n²(1 − α²)/(n² − 1)
    For V > 0                                   # vᵀQv, for any v ≠ 0
    For W > 0                                   # aᵀQa
    For B ≤ V·W                                 # (vᵀQa)²
    Then 0 < δ(V − σ·B/W)                       # vᵀQ′v
    For real P                                  # Qaaᵀ/W, which has P² = P
    Then (1 − σ·P)(1 + σ/(1 − σ)·P) = 1 + σ²/(1 − σ)·(P − P²)

The last line gives the inverse (Q⁻¹ + σ/(1 − σ)·aaᵀ/W)/δ, by which the rounding bounds the shortest axis.

Given: the Cauchy–Schwarz inequality, which bounds B. Q′ is symmetric because Q and (Qa)(Qa)ᵀ are.
"""

from stated import cut_constants
from toolkit import above, at_least, below_one, identity, not_above, positive, proves, real


@proves(__doc__)
def prove():
    _, sigma, delta = cut_constants(at_least("n", 2), below_one("α"))
    V, W = above("V", 0), above("W", 0)
    yield positive(delta * (V - sigma * not_above("B", V * W) / W))

    P, added = real("P"), sigma / (1 - sigma)
    yield identity((1 - sigma * P) * (1 + added * P), 1 + sigma * added * (P - P**2))
