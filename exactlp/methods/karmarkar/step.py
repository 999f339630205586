"""One projective step of Karmarkar's method, and the potential that it must lower.

The potential is f(x) = n·ln(c·x) − Σ ln xⱼ. On the simplex it can only go to −∞ if c·x goes to 0, and a step
lowers it by a constant (proofs/potential_fall.py). The code works with e^f = (c·x)ⁿ/Πx, which is rational.
"""

from collections.abc import Sequence
from math import prod

from gmpy2 import mpq, mpz

from exactlp.base.rationals import ONE, ZERO
from exactlp.linalg.dense import dot
from exactlp.linalg.rounding import (
    fixed_point,
    rational_sqrt,
    round_down,
    round_up,
    shifted,
    simplest_between,
    sqrt_up,
)
from exactlp.methods.interior.space import Space, is_short
from exactlp.methods.protocol import Point

# An unrounded step multiplies e^potential by at most e^(−1/4) < 0.779. Rounding may use the rest up to this.
LEAST_FALL = mpq(4, 5)
_LONG_STEPS = (mpq(63, 64), mpq(15, 16), mpq(7, 8), mpq(3, 4), mpq(1, 2), mpq(1, 4))


def exp_potential(c: Sequence[mpq], x: Sequence[mpq]) -> tuple[mpz, mpz]:
    """Return (c·x)ⁿ/Πx, the exponential of the potential, as a numerator and a positive denominator."""
    return _power_over_product(dot(c, x), x)


def _power_over_product(base: mpq, factors: Sequence[mpq]) -> tuple[mpz, mpz]:
    """Return baseⁿ/Π factors for n factors, unreduced, since the gcd would cost more than the rest."""
    top = _product([base.numerator ** len(factors), *(v.denominator for v in factors)])
    return top, _product([base.denominator ** len(factors), *(v.numerator for v in factors)])


def _product(factors: list[mpz]) -> mpz:
    """Multiply by halves, so that long numbers meet only at the end."""
    half = len(factors) // 2
    return prod(factors, start=mpz(1)) if half < 4 else _product(factors[:half]) * _product(factors[half:])


def least_fall(alpha: mpq | None) -> mpq:
    """Return the most by which a step of length α·r may multiply e^potential. A short step gains little."""
    return LEAST_FALL if alpha is None else max(LEAST_FALL, 1 - alpha / 4)


def falls_by(factor: mpq, c: Sequence[mpq], before: Point, after: Point, bits: int) -> bool:
    """Return whether the step from `before` to `after` multiplies e^potential by at most `factor`.

    Each ratio is rounded to `bits` bits against that claim, so True is a proof.
    """
    cheaper = round_up(dot(c, after) / dot(c, before), bits)
    growths = [round_down(new / old, bits) for new, old in zip(after, before, strict=True)]
    top, bottom = _power_over_product(cheaper, growths)
    return top * factor.denominator <= bottom * factor.numerator


def projective_step(
    space: Space, c: Sequence[mpq], x: Point, textbook: bool, alpha: mpq | None
) -> Point | None:
    """Return the iterate that follows the positive point x of `space`, which is Ax = 0, where c·x > 0.

    With D = diag(x), the projective map y = D⁻¹x/Σ(D⁻¹x) sends x to the centre of the simplex. There, let d
    be the projection of Dc onto ADy = 0, Σy = 0, and let r = 1/√(n(n − 1)) be the radius of the inscribed
    ball:

        y′ = centre − α·r·d/‖d‖,    x′ = Dy′/Σ(Dy′)

    The step does not depend on the scale of x, so neither x nor the result need sum to 1. Where the space
    projects exactly, nothing is rounded but an irrational length and a result that is too long.

    The `textbook` step has α = (n − 1)/3n. The user's `alpha`, or by default a long step, is tried before it,
    and is kept if it lowers the potential enough, or makes c·x negative. The textbook's step always does one
    of those unless the optimum is above 0, and the result is then None.
    """
    n, exact = len(x), space.projects_exactly(x)
    bits = space.accuracy + 4
    # The centre lies in the null space of AD, so projecting onto Σy = 0 as well only takes off the mean.
    projected = space.project(x, c).scaled
    if min(projected) == max(projected):
        return None
    # Any multiple of the centre keeps Ax = 0, so the mean may be rounded.
    mean = sum(projected if exact else [round_down(value, 2 * bits) for value in projected], ZERO) / n
    direction = [value - mean for value in projected]
    trials: list[tuple[mpq | None, mpq]] = [(mpq(n - 1, 3 * n), LEAST_FALL)]
    if alpha is not None or not textbook:
        trials.insert(0, (alpha, least_fall(alpha)))
    for share, factor in trials:
        length = (
            _long_length(c, x, direction, exact) if share is None else _length(share, direction, bits, exact)
        )
        moved = [value * (1 - length * rate) for value, rate in zip(x, direction, strict=True)]
        if min(moved) <= 0:  # an α within the rounding of 1
            continue
        following = space.round(normal if exact and is_short(normal := normalised(moved)) else moved)
        if dot(c, following) < 0 or falls_by(factor, c, x, following, bits):
            return following
    return None


def normalised(x: Sequence[mpq]) -> Point:
    """Return the multiple of x that sums to 1."""
    total = sum(x, ZERO)
    return tuple([value / total for value in x])


def _length(alpha: mpq, direction: list[mpq], bits: int, exact: bool) -> mpq:
    """Return the t with 1 − t·d = n·y′ for this α, or one that is shorter by at most 2^(4 − bits) of it.

    With `exact`, a rational t is returned as it is. An irrational one is replaced so that the step goes the
    simplest possible fraction of the way to the boundary, which halves the digits of the next iterate.
    """
    n, sizes = len(direction), direction if exact else [round_up(abs(rate), 2 * bits) for rate in direction]
    inverse_square = dot(sizes, sizes) * (n - 1) / (n * alpha * alpha)  # (nr)² is n/(n − 1)
    if not exact:
        return ONE / sqrt_up(inverse_square, bits)
    if (root := rational_sqrt(inverse_square)) is not None:
        return ONE / root
    steepest = max(direction)
    share = steepest / sqrt_up(inverse_square, bits)
    return simplest_between(share - shifted(share, 3 - bits), share) / steepest


def _long_length(c: Sequence[mpq], x: Point, direction: list[mpq], exact: bool) -> mpq:
    """Try a few fractions of the way to the boundary, and return the step with about the least potential."""
    steepest = max(direction) if exact else round_up(max(direction), 24)
    rates = [fixed_point(round_down(rate, 48) / steepest, 24) for rate in direction]
    # The terms of c·x may cancel, so it and its slope are summed before they are rounded.
    terms = [(cost * x[j], direction[j]) for j, cost in enumerate(c) if cost]
    slope = sum([term * rate for term, rate in terms], ZERO) / sum([term for term, _ in terms], ZERO)
    gain = round_down(slope / steepest, 48)

    def potential(share: mpq) -> mpq:
        factors = [(share.denominator << 24) - share.numerator * rate for rate in rates]
        return round_down(share.denominator * (1 - share * gain), 32) ** len(x) / _product(factors)

    length = min(_LONG_STEPS, key=potential) / steepest
    return length if exact else round_down(length, 24)
