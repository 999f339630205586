"""Rounding to short rationals, in a known direction and by a known amount."""

from gmpy2 import is_square, isqrt, mpq, mpz

from exactlp.base.rationals import magnitude


def shifted(value: mpq, bits: int) -> mpq:
    """Return value·2^bits."""
    return value * (1 << bits) if bits >= 0 else value / (1 << -bits)


def floor_scaled(numerator: mpz, denominator: mpz, bits: int) -> mpz:
    """Return ⌊2^bits·numerator/denominator⌋."""
    return (numerator << bits) // denominator if bits >= 0 else numerator // (denominator << -bits)


def fixed_point(value: mpq, bits: int) -> mpz:
    """Return ⌊value·2^bits⌋."""
    return floor_scaled(value.numerator, value.denominator, bits)


def on_grid(value: mpq, bits: int) -> mpq:
    """Round the value down to a multiple of 2^-bits."""
    whole = fixed_point(value, bits)
    return mpq(whole, 1 << bits) if bits >= 0 else mpq(whole << -bits)


def round_down(value: mpq, significant_bits: int) -> mpq:
    """Round toward −∞, keeping about this many significant bits."""
    return on_grid(value, significant_bits - magnitude(value))


def round_up(value: mpq, significant_bits: int) -> mpq:
    return -round_down(-value, significant_bits)


def sqrt_up(value: mpq, significant_bits: int) -> mpq:
    """Return a dyadic rational just above the square root, with about this many significant bits."""
    bits = significant_bits - magnitude(value) // 2
    return shifted(mpq(isqrt(fixed_point(value, 2 * bits)) + 1), -bits)


def rational_sqrt(value: mpq) -> mpq | None:
    """Return the square root if it is rational, and otherwise None."""
    if is_square(value.numerator) and is_square(value.denominator):
        return mpq(isqrt(value.numerator), isqrt(value.denominator))
    return None


def simplest_between(low: mpq, high: mpq) -> mpq:
    """Return the fraction with the least denominator in [low, high], for 0 < low ≤ high.

    It has the continued fraction that both ends share, and then the least term that lies between theirs.
    """
    whole = fixed_point(low, 0)
    if whole == low:
        return low
    if whole + 1 <= high:
        return mpq(whole + 1)
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))


def ceil_log2(value: mpz | int) -> int:
    """Return the least L with 2^L ≥ value, for value ≥ 1."""
    return (value - 1).bit_length()
