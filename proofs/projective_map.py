"""Mora's properties of the projective map T, which sends a positive point ξ of the simplex to the centre.

Each of ξ, x, y and a stands for the j-th coordinate.

    For n > 0
    For ξ > 0
    For x ≥ 0
    For y ≥ 0
    For real a                                  # a row of A, or the cost
    For S > 0
    For U > 0
    For real ax
    Let Σ(1) = n
    Let Σ(x) = 1
    Let Σ(y) = 1
    Let Σ(x/ξ) = S
    Let Σ(ξ·y) = U
    Let Σ(a·x) = ax
    Let Tx = x/ξ/S
    Let back = ξ·y/U
    Then Σ(Tx) = 1                              # T maps the simplex into itself
    Then 0 ≤ Tx
    Then Σ(back) = 1                            # and so does the map back
    Then 0 ≤ back
    Then ξ/ξ/Σ(ξ/ξ) = 1/n                       # T(ξ) is the centre
    Then ξ·Tx/Σ(ξ·Tx) = x                       # each undoes the other
    Then back/ξ/Σ(back/ξ) = y
    Then Σ(a·ξ·Tx) = ax/S                       # so a·x = 0 exactly where (aD)·T(x) = 0, for D = diag(ξ)

Both maps multiply a coordinate by a positive number, so they keep the interior and fix the vertices.

Given: S and U are positive, since some coordinate of x and of y is.
"""

from toolkit import Expression, above, at_least, identity, nonnegative, proves, real, total


@proves(__doc__)
def prove():
    x, y = at_least("x", 0), at_least("y", 0)
    xi, n, S, U = (above(name, 0) for name in "ξnSU")
    a, row_value = real("a"), real("ax")
    sums = {1: n, x: 1, y: 1, x / xi: S, xi * y: U, a * x: row_value}

    def T(point: Expression) -> Expression:
        return point / xi / total(point / xi, sums)

    def inverse(point: Expression) -> Expression:
        return xi * point / total(xi * point, sums)

    for image in (T(x), inverse(y)):
        yield identity(total(image, sums), 1)
        yield nonnegative(image)

    yield identity(T(xi), 1 / n)
    yield identity(inverse(T(x)), x)
    yield identity(T(inverse(y)), y)
    yield identity(total(a * xi * T(x), sums), row_value / S)
