"""The ellipsoid method as rounded: the rounded ellipsoid contains the exact one, and its volume still falls.

    For n ≥ 1
    For 0 < ε ≤ 1/(4096n(n + 1))
    Then (1 + ε)² ≤ 1 + 3ε                      # the enlargement makes up for the centre's move
    For exact ≤ −1/(2(n + 1))                   # ln of the exact cut's volume ratio (volume_ratio.py)
    Let rounded = exact + n/2·ln(1 + 5ε)
    Then rounded ≤ −4091/(8192(n + 1))
    Then rounded < −ln(2)/(2(n + 1))            # the paper's rate

Given: the centre moves by at most ε, and (1 + 3ε)Q* ⪯ Q′ ⪯ (1 + 5ε)Q* (sandwich.py); the triangle inequality;
and that ⪯ carries over to norms and determinants.
"""

from stated import LEAST_ENLARGEMENT, MOST_ENLARGEMENT, tolerance_limit
from toolkit import Expression, added, at_least, at_most, less, ln, not_above, proves, up_to
from volume_ratio import log_decay


def least_fall(n: Expression) -> Expression:
    """Return the least fall of the volume's logarithm in a rounded step."""
    return 4091 / (8192 * (n + 1))


@proves(__doc__)
def prove():
    n = at_least("n", 1)
    epsilon = up_to("ε", tolerance_limit(n))

    # A point of the exact ellipsoid is within 1 + ε of the new centre, and Q′ shrinks that norm enough.
    yield at_most((1 + epsilon) ** 2, 1 + LEAST_ENLARGEMENT * epsilon, room=epsilon * (1 - epsilon))

    exact = not_above("exact", log_decay(n))
    room = log_decay(n) - exact + MOST_ENLARGEMENT * n / 2 * (tolerance_limit(n) - epsilon)
    falls = at_most(exact + n / 2 * ln(1 + MOST_ENLARGEMENT * epsilon), -least_fall(n), room)
    yield falls
    yield added(falls, less(ln(2) / (2 * (n + 1)), least_fall(n), room=6119 / (40960 * (n + 1))))
