"""Karmarkar's bound: an exact step lowers the potential n·ln(c·x) − Σ ln xⱼ, and few steps reach c·x < 2^-L.

    For n ≥ 2
    Let α = (n − 1)/(3n)
    Let squares = (nα)²/(n(n − 1))              # ‖u‖², where u is n times the step from the centre
    Then squares < 1/9
    For u > −1/3                                # so each coordinate of u
    Then −ln(1 + u) ≤ −u + 3u²/4
    Then n·ln(1 − α/(n − 1)) + 3·squares/4 < −1/4       # the potential's change, since Σu = 0
    For L ≥ 1
    Let steps = 10n·L                           # each multiplies e^potential by at most 4/5
    Then steps·ln(4/5)/n < −2L·ln(2)            # the change of ln(c·x)

Given: the projective map changes the potential by a constant; the optimum 0 lies within R of the centre, so a
step of αr multiplies the cost by at most 1 − αr/R (inscribed_radius.py); Σ ln xⱼ is largest at the centre
(the means inequality); and c·x < 2^L at the centre, as 2^L exceeds every cost.
"""

import sympy as sp
from inscribed_radius import radii_ratio
from stated import POTENTIAL_RATIO, alpha, karmarkar_steps, squared_radius
from toolkit import Expression, at_least, less, ln, log_at_least, proves, real, total

FALL, _REACH = sp.Rational(1, 4), sp.Rational(1, 3)
_U = real("u")
_BARRIER = -_U + _U**2 / (2 * (1 - _REACH))  # at least −ln(1 + u)


def _squares(n: Expression) -> Expression:
    return (n * alpha(n)) ** 2 * squared_radius(n)


def barrier_rise(n: Expression, drift: Expression) -> Expression:
    """Return a bound on −Σ ln(1 + uⱼ), for Σu = drift and ‖u‖ ≤ nαr. u is n times a step from the centre."""
    return total(_BARRIER, {_U: drift, _U**2: _squares(n)})


@proves(__doc__)
def prove():
    n, L = at_least("n", 2), at_least("L", 1)
    yield less(_squares(n), _REACH**2, room=1 / (9 * n))
    yield log_at_least("u", _REACH, -_BARRIER)
    yield less(n * ln(1 - alpha(n) * radii_ratio(n)) + barrier_rise(n, 0), -FALL, room=1 / (12 * n))

    # ln(c·x) falls by 1/n of the potential's fall, and has to fall from L·ln 2 to −L·ln 2.
    yield less(karmarkar_steps(n, L) * ln(POTENTIAL_RATIO) / n, -2 * L * ln(2), room=3 * L / 5)
