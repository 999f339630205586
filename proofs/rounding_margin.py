"""Karmarkar's step as rounded: if the optimum is 0 and c·x > 0, the textbook's step passes our exact test.

Let p be the projection of Dc onto the null space of AD, μ its mean, and d = p − μ the exact direction. The
arithmetic must keep these promises:

1. The computed q lies in that null space, and ‖q − r‖∞ ≤ η‖r‖∞ for some r = D(c − Aᵀy).
2. The number m that is taken off is within η‖q‖∞ of q's mean. A relative error of η is within that.
3. The step u, against q − m from the point of ones, has a length between (1 − η)·nαr and nαr.
4. Rounding keeps Ax = 0, and multiplies each coordinate by a factor within 1 ± η.
5. The test overstates the ratio by a factor of at most (1 + η)^(2n+2).

    For n ≥ 2
    For 0 < η ≤ 1/(2^32·n²)
    Then 0 < 1 − (n + 1)η
    Let r = 2/(1 − (n + 1)η)                    # at least ‖r‖∞/‖d‖
    Let ξ = 5nη
    Then nη·r + nη(1 + η)·r ≤ ξ                 # so ‖(q − m) − d‖ ≤ ξ‖d‖
    Let α = (n − 1)/(3n)
    Let stepped = −nα/(n − 1)·(1 − η)(1 − ξ)/(1 + ξ) + 3(nα)²/(4n(n − 1))       # as in potential_fall.py
    Let rounded = n·ln(1 + η) + n·ln(1/(1 − η)) + (2n + 2)·ln(1 + η)            # from promises 4 and 5
    Then stepped + rounded ≤ −ln(5/4)           # so the test finds a factor of at most 4/5 in e^potential

Given: the triangle and Cauchy–Schwarz inequalities; ‖v‖∞ ≤ ‖v‖₂ ≤ √n‖v‖∞ ≤ n‖v‖∞; a projection lengthens
nothing, and r projects to p; the potential ignores scale; the optimum 0 lies within R of the centre, so
μ ≤ R‖d‖ ≤ ‖d‖; and by duality, c·x is a nonnegative combination of the coordinates wherever Ax = 0.
"""

from inscribed_radius import radii_ratio
from potential_fall import FALL, barrier_rise
from stated import POTENTIAL_RATIO, alpha
from toolkit import added, at_least, at_most, identity, ln, positive, proves, real, total, up_to


@proves(__doc__)
def prove():
    n = at_least("n", 2)
    eta = up_to("η", 1 / (2**32 * n**2))

    # In units of ‖d‖, ‖r‖∞ ≤ ‖p‖∞ + ‖q − p‖ + ‖r − q‖∞, where ‖p‖∞ ≤ μ + ‖d‖ ≤ 2 and ‖q − p‖ ≤ nη‖r‖∞.
    kept = 1 - (n + 1) * eta
    yield positive(kept)
    r = 2 / kept
    identity(r, 2 + n * eta * r + eta * r)

    # Taking off a mean is a projection, and m errs by η‖q‖∞ ≤ η(1 + η)‖r‖∞ in each of n coordinates.
    xi = 5 * n * eta
    yield at_most(n * eta * r + n * eta * (1 + eta) * r, xi, room=n * eta * (1 - (5 * n + 7) * eta) / kept)

    # The cost was Σp = nμ, and grows by p·u. In n·ln(cost) ≤ p·u/μ, the drift Σu that an inexact mean causes
    # cancels against the barrier's, which leaves d·u/μ.
    d, u, along, drift, mu = map(real, ("d", "u", "along", "drift", "μ"))
    cost_rise = total((d + mu) * u, {d * u: along, u: drift}) / mu
    identity(cost_rise + barrier_rise(n, drift), along / mu + barrier_rise(n, 0))

    # The cosine between d and q − m is at least (1 − ξ)/(1 + ξ), and ‖d‖/μ ≥ 1/R.
    cosine, length = (1 - xi) / (1 + xi), 1 - eta
    positive(cosine)
    positive(length)
    stepped = -n * alpha(n) * radii_ratio(n) * length * cosine + barrier_rise(n, 0)
    lost, surplus = (eta + 2 * xi) / 3, 1 / (12 * n)

    # Rounding raises (c·x)ⁿ by at most (1 + η)ⁿ, and 1/Πx by 1/(1 − η)ⁿ. The test adds its own factor.
    rounded = n * ln(1 + eta) + n * ln(1 / (1 - eta)) + (2 * n + 2) * ln(1 + eta)
    spent = (4 * n + 3) * eta

    # The fall beyond 1/4 pays for all of it.
    yield added(
        at_most(stepped, -FALL - surplus + lost, room=2 * xi * (eta + xi) / (3 * (1 + xi))),
        at_most(rounded, spent, room=eta * (1 - (n + 1) * eta) / (1 - eta)),
        at_most(lost + spent, surplus, room=(1 - 8 * n * (11 * n + 5) * eta) / (12 * n)),
        at_most(ln(1 / POTENTIAL_RATIO), FALL, room=0),
    )
