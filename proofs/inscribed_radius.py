"""Mora's radii: those of the largest ball within the simplex, and of the smallest around it.

    For n ≥ 2
    Let inner = 1/(n(n − 1))                    # r²
    Let outer = (n − 1)/n                       # R²
    For real y₁                                 # the first coordinate of a point whose coordinates sum to 1
    For real y                                  # each of the others
    For real squares
    Let Σ(1) = n − 1
    Let Σ(y) = 1 − y₁
    Let Σ(y²) = squares
    Let distance = (y₁ − 1/n)² + Σ((y − 1/n)²)  # from the centre, squared
    Then distance = n/(n − 1)·(y₁ − 1/n)² + Σ((y − (1 − y₁)/(n − 1))²)
    For z ≤ 0                                   # y₁, on or beyond a facet
    For spread ≥ 0                              # the last sum, which is 0 at the facet's centre
    Then inner ≤ n/(n − 1)·(z − 1/n)² + spread
    Then inner = n/(n − 1)·(1/n)²
    Then distance = outer − (1 − y₁² − squares)
    Then inner/outer = (1/(n − 1))²

Given: by symmetry it is enough to look at the first coordinate; and in the simplex, the coordinates' squares
sum to at most 1, and to 1 at a vertex.
"""

from stated import squared_radius
from toolkit import Expression, at_least, at_most, identity, nonnegative, not_above, proves, real, total


def radii_ratio(n: Expression) -> Expression:
    """Return r/R, the inscribed ball's radius over the enclosing ball's."""
    return 1 / (n - 1)


@proves(__doc__)
def prove():
    n = at_least("n", 2)
    y, first, squares = real("y"), real("y₁"), real("squares")
    others = {1: n - 1, y: 1 - first, y**2: squares}

    def first_part(first: Expression) -> Expression:
        return n / (n - 1) * (first - 1 / n) ** 2

    # The distance splits into the first coordinate's part, and the spread of the others about their mean.
    distance = (first - 1 / n) ** 2 + total((y - 1 / n) ** 2, others)
    yield identity(distance, first_part(first) + total((y - (1 - first) / (n - 1)) ** 2, others))

    z, spread = not_above("z", 0), at_least("spread", 0)
    yield at_most(squared_radius(n), first_part(z) + spread, room=z * (n * z - 2) / (n - 1) + spread)
    yield identity(squared_radius(n), first_part(0))

    outer = (n - 1) / n
    yield identity(distance, outer - (1 - first**2 - squares))
    nonnegative(radii_ratio(n))
    yield identity(squared_radius(n) / outer, radii_ratio(n) ** 2)
