"""Mora's properties of T(x) = D⁻¹x/Σ(D⁻¹x), D = diag(ξ), for every n and every positive ξ of the simplex.

T maps the simplex onto itself and its interior onto its interior, with the inverse Dy/Σ(Dy); it fixes the
vertices, sends ξ to the centre, and turns Ax = 0 into ADy = 0; and c·x = 0 exactly where (Dc)·T(x) = 0, so
the two problems have corresponding optima.

Each symbol stands for the j-th coordinate. Given: S = Σ xⱼ/ξⱼ > 0, since some xⱼ is positive.
"""

import sympy as sp
from toolkit import Expression, identity, nonnegative, nonnegative_symbols, positive, total


def prove() -> None:
    x, y = nonnegative_symbols("x y")
    xi, inner, n, S, U = sp.symbols("xi inner n S U", positive=True)
    a, row_value = sp.symbols("a row_value", real=True)
    sums = {1: n, x: 1, y: 1, x / xi: S, xi * y: U, a * x: row_value}

    def T(point: Expression) -> Expression:
        return point / xi / total(point / xi, sums)

    def inverse(point: Expression) -> Expression:
        return xi * point / total(xi * point, sums)

    # Both map the simplex into itself, and keep a coordinate positive or zero as it is. So a vertex, whose
    # other coordinates are 0, stays where it is.
    for image, symbol in ((T(x), x), (inverse(y), y)):
        identity(total(image, sums), 1)
        nonnegative(image)
        positive(image.subs(symbol, inner))
        identity(image.subs(symbol, 0), 0)

    identity(T(xi), 1 / n)
    identity(inverse(T(x)), x)
    identity(T(inverse(y)), y)

    # For any row a, of A or the cost: (aD)·T(x) = a·x/S. With x = ξ, the centre is feasible for AD.
    identity(total(a * xi * T(x), sums), row_value / S)
