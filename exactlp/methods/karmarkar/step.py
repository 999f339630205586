"""One projective step, and the potential that it must lower."""

from collections.abc import Sequence
from math import prod

from gmpy2 import mpq, mpz

from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO
from exactlp.linalg.dense import dot
from exactlp.linalg.rounding import round_down, sqrt_up
from exactlp.methods.interior.space import ACCURACY_BITS, Space
from exactlp.methods.protocol import Point

# An unrounded step multiplies e^potential by at most e^(−1/4) < 0.779. Rounding may use the rest up to this.
LEAST_FALL = mpq(4, 5)
_LONG_STEPS = (mpq(63, 64), mpq(15, 16), mpq(7, 8), mpq(3, 4), mpq(1, 2), mpq(1, 4))


def exp_potential(c: Sequence[mpq], x: Sequence[mpq]) -> tuple[mpz, mpz]:
    """(c·x)ⁿ/Πx, the exponential of the potential, as a numerator and a positive denominator."""
    top, bottom = dot(c, x).as_integer_ratio()
    return _product([top ** len(x), *(v.denominator for v in x)]), _product(
        [bottom ** len(x), *(v.numerator for v in x)]
    )


def _product(factors: list[mpz]) -> mpz:
    half = len(factors) // 2
    return prod(factors, start=mpz(1)) if half < 4 else _product(factors[:half]) * _product(factors[half:])


def falls_enough(before: tuple[mpz, mpz], after: tuple[mpz, mpz]) -> bool:
    return after[0] * before[1] * LEAST_FALL.denominator <= before[0] * after[1] * LEAST_FALL.numerator


def projective_step(space: Space, c: Sequence[mpq], x: Point, textbook: bool) -> Point:
    """The next iterate. Raises InputError if the step shows that the optimum is not 0."""
    n = len(x)
    # The centre lies in the null space of AD, so projecting onto Σy = 0 as well only takes off the mean.
    projected = space.project(x, c).scaled
    # Any multiple of the centre keeps Ax = 0, so the mean may be rounded.
    mean = sum([round_down(value, 2 * ACCURACY_BITS) for value in projected], ZERO) / n
    direction = [value - mean for value in projected]
    if min(projected) < max(projected):
        rough = [round_down(value, 2 * ACCURACY_BITS) for value in direction]
        # y = n·(centre − αr·direction/‖direction‖), where (nαr)² = (n − 1)/9n.
        lengths = [ONE / sqrt_up(dot(rough, rough) * 9 * n / (n - 1), ACCURACY_BITS)]
        before = exp_potential(c, x)
        for length in lengths if textbook else [_best_length(c, x, rough), *lengths]:
            image = space.round(
                [value * (1 - length * rate) for value, rate in zip(x, direction, strict=True)]
            )
            total = sum(image, ZERO)
            following = tuple(value / total for value in image)
            if dot(c, following) < 0:
                raise InputError("the optimum is below 0, and Karmarkar's form needs it to be 0")
            if falls_enough(before, exp_potential(c, following)):
                return following
    raise InputError("the optimum is above 0, and Karmarkar's form needs it to be 0")


def _best_length(c: Sequence[mpq], x: Point, direction: list[mpq]) -> mpq:
    """Of a few fractions of the way to the boundary, the one with the least potential."""
    costs = [round_down(cost * value, ACCURACY_BITS) for cost, value in zip(c, x, strict=True)]

    def potential(length: mpq) -> mpq:
        return mpq(*exp_potential(costs, [round_down(1 - length * rate, 24) for rate in direction]))

    return min((round_down(share / max(direction), 24) for share in _LONG_STEPS), key=potential)
