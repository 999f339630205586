"""The row with G in our Karmarkar form. For every size of LP, and Δ ≥ 1 at least every subdeterminant of the
other rows and the row of ones, let G ≥ 2Δ. Then the optimum is 0, and every optimal point has τ + κ ≥ 1/G.

Such a point settles the LP: τ > 0 closes the duality gap, and τ = 0 gives b·u > 0 or c·x < 0. The rows are
Ax − y − bτ = 0, Aᵀu + v − cτ = 0, c·x − b·u + κ = 0 and G(τ + κ − w) − S = 0 at λ = 0, where S sums x to κ.

Given: Goldman and Tucker's theorem, that the first three rows have a nonnegative solution with τ + κ > 0; a
linear function is largest over a polytope at a vertex; and by Cramer's rule, a vertex's coordinates are
integers over one subdeterminant. The centre is feasible because λ's column makes each row sum to 0.
"""

import sympy as sp
from toolkit import at_least, at_most, identity, nonnegative, nonnegative_symbols, positive


def prove() -> None:
    delta = at_least("Δ", 1, __doc__)
    above, spare, w = nonnegative_symbols("above spare w")
    G = 2 * delta + spare

    def row(tau_kappa: sp.Expr, w: sp.Expr, S: sp.Expr) -> sp.Expr:
        """With the embedding's coefficients: −1 up to v, G − 1 for τ and κ, and −G for w."""
        return -(S - tau_kappa) + (G - 1) * tau_kappa - G * w

    # Some vertex of the first three rows with S = 1 has τ + κ ≥ 1/Δ. It leaves a positive w, and scaled onto
    # the simplex it is a feasible point with λ = 0.
    tau_kappa = 1 / delta + above
    slack = tau_kappa - 1 / G
    identity(slack, above + (delta + spare) / (delta * G))
    positive(slack)
    S = 1 / (1 + slack)
    identity(S + slack * S, 1)
    identity(row(tau_kappa * S, slack * S, S), 0)

    # Conversely, λ = 0 gives S = 1 − w, and the row then fixes τ + κ.
    tau_kappa = w + (1 - w) / G
    identity(row(tau_kappa, w, 1 - w), 0)
    at_most(1 / G, tau_kappa, room=w * (G - 1) / G)

    # x·(second rows) − u·(first rows) + τ·(third row) is a sum of products that are ≥ 0, so τκ = 0.
    xv, uy, tau, kappa = nonnegative_symbols("xv uy tau kappa")
    uAx, cx, bu = sp.symbols("uAx cx bu", real=True)
    combined = (uAx + xv - tau * cx) - (uAx - uy - tau * bu) + tau * (cx - bu + kappa)
    identity(combined, xv + uy + tau * kappa)
    nonnegative(combined.expand() - tau * kappa)
