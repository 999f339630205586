"""Karmarkar's bound. For every n ≥ 2 and α = (n−1)/3n, a step lowers n·ln(c·x) − Σ ln xⱼ by at least 1/4.

That leaves room for rounding above the factor 4/5 on e^potential that each of our steps is tested against,
and with that factor c·x < 2^-L after 10nL steps.

Given: the projective map changes the potential by a constant; the optimum 0 lies within R of the centre, and
r/R = 1/(n−1) (inscribed_radius.py), so a step of αr multiplies the cost by at most 1 − α/(n−1); Σ ln xⱼ is
largest at the centre (the means inequality); and c·x < 2^L at the centre.
"""

import sympy as sp
from toolkit import (
    exp_exceeds,
    identity,
    least_at_zero,
    log_bound,
    nonnegative,
    nonnegative_symbols,
    positive,
    total,
)


def prove(fall="1/4", alpha=lambda n: (n - 1) / (3 * n), steps=10):
    k, extra = nonnegative_symbols("k extra")
    u, fall, n, L = sp.Symbol("u", real=True), sp.Rational(fall), k + 2, extra + 1

    # The new point is (1 + uⱼ)/n, with Σu = 0 and Σu² = (nαr)² < β², so every uⱼ > −β.
    squares, beta = (n * alpha(n)) ** 2 / (n * (n - 1)), sp.Rational(1, 3)
    positive(beta**2 - squares)

    # For such u, −ln(1 + u) ≤ −u + u²/(2(1 − β)).
    above = -u + u**2 / (2 * (1 - beta))
    least_at_zero(above + sp.log(1 + u), u, beta)

    change = n * log_bound(-alpha(n) / (n - 1)) + total(above, {u: 0, u**2: squares})
    nonnegative(-fall - change)

    # e^(−fall) < 4/5, and ln(4/5) ≤ −1/5.
    exp_exceeds(fall, sp.Rational(5, 4))
    identity(log_bound(-sp.Rational(1, 5)), -sp.Rational(1, 5))

    # After steps·nL steps, ln(c·x) has fallen by steps·L/5, and it has to fall by 2L·ln 2, where ln 2 < 0.7.
    exp_exceeds(sp.Rational(7, 10), 2)
    positive(steps * L / 5 - 2 * L * sp.Rational(7, 10))


if __name__ == "__main__":
    prove()
    print("proven")
