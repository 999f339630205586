"""Counterexamples to statements in Avila, "Método de Karmarkar".

docs/reference/papers/errata.md has the corrected statements. Each example is a check of one case.
"""

from fractions import Fraction
from typing import Any

import sympy as sp
from toolkit import confirms, refutes

from exactlp import linprog
from exactlp.karmarkar import phase_two


def avilas_matrix(A: Any, b: Any, c: Any) -> sp.Matrix:
    """Return Avila's matrix H′ for min c·x, Ax ≥ b, x ≥ 0. Its columns are x, y, u, v, λ and τ."""
    A, b, c = sp.Matrix(A), sp.Matrix(b), sp.Matrix(c)
    m, n = A.shape
    H = sp.Matrix.vstack(
        sp.Matrix.hstack(A, -sp.eye(m), sp.zeros(m, m + n)),
        sp.Matrix.hstack(sp.zeros(n, m + n), A.T, sp.eye(n)),
        sp.Matrix.hstack(c.T, sp.zeros(1, m), -b.T, sp.zeros(1, n)),
    )
    f = sp.Matrix([*b, *c, 0])
    return sp.Matrix.hstack(H, f - H * sp.ones(H.cols, 1), -f)


def optimise(H: sp.Matrix, costs: list[int], **fixed: int) -> Any:
    """Minimise over Hz = 0 on the simplex. The keywords `artificial` and `tau` bound λ and τ from above."""
    bounds = [(0, None)] * (H.cols - 2) + [(0, fixed.get(name)) for name in ("artificial", "tau")]
    return linprog(costs, A_eq=[*H.tolist(), [1] * H.cols], b_eq=[0] * H.rows + [1], bounds=bounds)


def prove() -> None:
    # "Maximise" comes with the dual of the minimisation. For max x, −x ≥ −1, the system is met at x = 0.
    H = avilas_matrix([[-1]], [-1], [1])
    z = optimise(H, [0] * 5 + [-1], artificial=0).x
    refutes(z[0] / z[-1] == -linprog([-1], [[1]], [1]).fun)

    # Phase II needs the optimum 0, which (7) need not have. min −x, x ≥ 1 has full rank, and gives 1/9.
    confirms(optimise(avilas_matrix([[1]], [1], [-1]), [0, 0, 0, 0, 1, 0]).fun == Fraction(1, 9))

    # Nor does the optimum 0 mean that the LP has one: −x₁ ≥ 1 with an idle x₂ has no point at all.
    confirms(optimise(avilas_matrix([[-1, 0]], [1], [0, 0]), [0] * 6 + [1, 0]).fun == 0)
    refutes(linprog([0, 0], [[1, 0]], [-1]).success)

    # min x₁, x₁ ≥ 1 with an idle x₂ is solvable, and yet x₂ = 1 is an optimal vertex where x′/τ fails.
    H, z = avilas_matrix([[1, 0]], [1], [1, 0]), sp.Matrix([0, 1, 0, 0, 0, 0, 0, 0])
    confirms(optimise(H, [0] * 7 + [-1], artificial=0).fun < 0)
    confirms(not any(H * z) and sum(z) == 1 and z[-2] == z[-1] == 0)

    # The iterates xₖ are said to tend to 0. They sum to 1, and it is c·xₖ that does.
    A, c = [[1, -2, 1]], [0, 0, 1]
    x = phase_two(A, c, textbook=True)
    refutes(max(x) < Fraction(1, 3))

    # Footnote 9 puts the projected cost on Px = P₀, whose last row is Σx = 1. It is on Px = 0.
    P = sp.Matrix([*A, [1, 1, 1]])
    projected = (sp.eye(3) - P.T * (P * P.T).inv() * P) * sp.Matrix(c)
    refutes(P * projected == sp.Matrix([0, 1]))
    confirms(P * projected == sp.Matrix([0, 0]))

    # Phase III says "unbounded" if c·d ≥ 0 and d ≤ 0. Under Avila's hypotheses Σd = 0, and there is no such
    # d. Outside them, min x₁ over x ≥ 0 has one.
    c, d = sp.Matrix([1, 0]), sp.Matrix([0, -1])
    confirms(c.dot(d) >= 0 and max(d) <= 0)
    refutes(linprog(list(c)).status == 3)
