"""Lemma 2.17a: the first ball, of radius R, has less volume than the cube of side 2R around it.

    For n ≥ 2
    For R > 0
    For x > R                                   # the size of a coordinate of a point outside the cube
    For r ≥ 0                                   # the sum of the other coordinates' squares
    Then R² < x² + r                            # so the ball lies in the cube
    For y ≥ 3R/4                                # the least coordinate of a point in the cube's corner
    Then R² < n·y²                              # so the ball misses that corner

Given: the volumes of disjoint sets add up, and a cube's volume is its side to the power n.
"""

from toolkit import above, at_least, less, proves


@proves(__doc__)
def prove():
    n, R = at_least("n", 2), above("R", 0)
    x, r = above("x", R), at_least("r", 0)
    yield less(R**2, x**2 + r, room=(x - R) * (x + R) + r)

    corner = 3 * R / 4
    y = at_least("y", corner)
    yield less(R**2, n * y**2, room=n * (y - corner) * (y + corner) + (9 * n - 16) * R**2 / 16)
