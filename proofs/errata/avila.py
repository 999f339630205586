"""Counterexamples to statements in Avila, "Método de Karmarkar".

docs/errata.md has the corrected statements. Each example is a check of one case.
"""

import sympy as sp
from toolkit import confirms, refutes

from exactlp import linprog


def avilas_matrix(A, b, c):
    """His H′, whose columns are x, y, u, v, λ and τ."""
    A, b, c = sp.Matrix(A), sp.Matrix(b), sp.Matrix(c)
    m, n = A.shape
    H = sp.Matrix.vstack(
        sp.Matrix.hstack(A, -sp.eye(m), sp.zeros(m, m + n)),
        sp.Matrix.hstack(sp.zeros(n, m + n), A.T, sp.eye(n)),
        sp.Matrix.hstack(c.T, sp.zeros(1, m), -b.T, sp.zeros(1, n)),
    )
    f = sp.Matrix([*b, *c, 0])
    return sp.Matrix.hstack(H, f - H * sp.ones(H.cols, 1), -f)


def optimise(H, costs, **fixed):
    bounds = [(0, None)] * (H.cols - 2) + [(0, fixed.get(name)) for name in ("artificial", "tau")]
    return linprog(costs, A_eq=[*H.tolist(), [1] * H.cols], b_eq=[0] * H.rows + [1], bounds=bounds)


def prove(upper=1):
    # "Maximise" comes with the dual of the minimisation. For max x, −x ≥ −1, the system is met at x = 0.
    H = avilas_matrix([[-1]], [-upper], [1])
    z = optimise(H, [0] * 5 + [-1], artificial=0).x
    refutes(z[0] / z[-1] == -linprog([-1], [[1]], [upper]).fun)

    # The optimum is not always 0: min −x with 0·x ≥ 1 gives a positive one.
    refutes(optimise(avilas_matrix([[0]], [1], [-1]), [0, 0, 0, 0, 1, 0]).fun == 0)

    # Even for a solvable LP (min x, x ≥ 1, −x ≥ −1), an optimal vertex can have τ = 0, and x = x′/τ fails.
    H = avilas_matrix([[1], [-1]], [1, -1], [1])
    confirms(optimise(H, [0] * 7 + [-1], artificial=0).fun < 0)
    refutes(optimise(H, [0] * 7 + [1], artificial=0).fun > 0)

    # A is assumed to have full row rank. With a repeated row, Phase II's PPᵀ has no inverse.
    P = sp.Matrix([[1, -1], [1, -1], [1, 1]])
    refutes((P * P.T).det() != 0)

    # Phase III says "unbounded" if c·d ≥ 0 and d ≤ 0. Outside the simplex, min x₁ over x ≥ 0 has such a d.
    c, d = sp.Matrix([1, 0]), sp.Matrix([0, -1])
    confirms(c.dot(d) >= 0 and max(d) <= 0)
    refutes(linprog(list(c)).status == 3)
