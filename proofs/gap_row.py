"""Our row G(τ + κ − w) − S = 0 in Karmarkar's form keeps the optimum 0, and keeps τ + κ away from 0.

At λ = 0 the other rows are Ax − y − bτ = 0, Aᵀu + v − cτ = 0 and c·x − b·u + κ = 0, and S sums x to κ.

    For Δ ≥ 1                                   # bounds the subdeterminants of those rows and a row of ones
    For G ≥ 2Δ
    For t ≥ 1/Δ                                 # τ + κ at some vertex of those rows with S = 1
    Let w = t − 1/G
    Let S = 1/(1 + w)                           # scaled by S, that vertex is feasible with λ = 0
    Then 0 < w
    Then S + w·S = 1
    Then G(t·S − w·S) − S = 0
    For w′ ≥ 0                                  # conversely, at any optimal point
    Let t′ = w′ + (1 − w′)/G
    Then G(t′ − w′) − (1 − w′) = 0
    Then 1/G ≤ t′
    For real τ, κ, uAx, xv, uy, cx, bu          # xv is x·v, and so on
    Then (uAx + xv − τ·cx) − (uAx − uy − τ·bu) + τ(cx − bu + κ) = xv + uy + τκ

The last line combines the three rows, so it is 0, and τκ = 0. An optimal point therefore settles the LP:
τ > 0 closes the duality gap, and τ = 0 gives b·u > 0 or c·x < 0.

Given: Goldman and Tucker's theorem, that the three rows have a nonnegative solution with τ + κ > 0; a linear
function is largest over a polytope at a vertex; and by Cramer's rule, a vertex's coordinates are integers
over one subdeterminant. The centre is feasible because λ's column makes each row sum to 0.
"""

from toolkit import Expression, at_least, at_most, identity, positive, proves, real


@proves(__doc__)
def prove():
    delta = at_least("Δ", 1)
    G = at_least("G", 2 * delta)

    def row(tau_kappa: Expression, w: Expression, S: Expression) -> Expression:
        """With the embedding's coefficients: −1 up to v, G − 1 for τ and κ, and −G for w."""
        return -(S - tau_kappa) + (G - 1) * tau_kappa - G * w

    tau_kappa = at_least("t", 1 / delta)
    w = tau_kappa - 1 / G
    S = 1 / (1 + w)
    yield positive(w)
    yield identity(S + w * S, 1)
    yield identity(row(tau_kappa * S, w * S, S), 0)

    # λ = 0 gives S = 1 − w, and the row then fixes τ + κ.
    w = at_least("w′", 0)
    tau_kappa = w + (1 - w) / G
    yield identity(row(tau_kappa, w, 1 - w), 0)
    yield at_most(1 / G, tau_kappa, room=w * (G - 1) / G)

    # The combination is x·(second rows) − u·(first rows) + τ·(third row).
    xv, uy, tau, kappa, uAx, cx, bu = map(real, ("xv", "uy", "τ", "κ", "uAx", "cx", "bu"))
    combined = (uAx + xv - tau * cx) - (uAx - uy - tau * bu) + tau * (cx - bu + kappa)
    yield identity(combined, xv + uy + tau * kappa)
