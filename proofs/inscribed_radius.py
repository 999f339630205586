"""Mora's radius. For every n ≥ 2, the largest ball about the simplex's centre has r² = 1/(n(n−1)).

The smallest ball around the simplex has R² = (n−1)/n, so r/R = 1/(n−1).

Given: by symmetry it is enough to look at the first coordinate; and Σyⱼ² ≤ (Σyⱼ)² for y ≥ 0.
"""

import sympy as sp
from toolkit import identity, nonnegative, nonnegative_symbols, total


def prove(radius_squared=lambda n: 1 / (n * (n - 1))):
    k, below, spread, cross_terms = nonnegative_symbols("k below spread cross_terms")
    y, first, squares = sp.symbols("y first squares", real=True)
    n = k + 2

    # On the plane Σy = 1, the distance to the centre splits into the first coordinate's part and the spread
    # of the others about their mean.
    others = {1: n - 1, y: 1 - first, y**2: squares}
    distance = (first - 1 / n) ** 2 + total((y - 1 / n) ** 2, others)
    split = n / (n - 1) * (first - 1 / n) ** 2 + spread
    identity(distance, split.subs(spread, total((y - (1 - first) / (n - 1)) ** 2, others)))

    # So a point whose first coordinate is ≤ 0 is at least r away, and the facet's centre is exactly r away.
    nonnegative(split.subs(first, -below) - radius_squared(n))
    identity(split.subs({first: 0, spread: 0}), radius_squared(n))

    # In the simplex, Σy² = 1 − (cross terms), which is 1 at a vertex.
    identity(total((y - 1 / n) ** 2, {1: n, y: 1, y**2: 1 - cross_terms}), (n - 1) / n - cross_terms)
    identity(radius_squared(n) / ((n - 1) / n), 1 / (n - 1) ** 2)


if __name__ == "__main__":
    prove()
    print("proven")
