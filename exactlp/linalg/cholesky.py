"""Solve a positive definite integer system approximately, in fixed-point integers."""

from collections.abc import Sequence
from operator import mul

from gmpy2 import isqrt, mpq, mpz

from exactlp.base.runtime import checkpoint
from exactlp.linalg.rounding import shifted


def solve_definite(lower: Sequence[Sequence[mpz]], rhs: Sequence[mpz], bits: int) -> list[mpq] | None:
    """`lower` is the lower triangle. The factor keeps `bits` bits; None if they are too few to finish."""

    def scaled(value: mpz, by: int) -> mpz:
        return value << by if by >= 0 else value >> -by

    # With a diagonal near 1, one fixed point serves every entry.
    halves = [row[-1].bit_length() // 2 for row in lower]
    factor: list[list[mpz]] = []
    for row, half in zip(lower, halves, strict=True):
        checkpoint()
        first = next(j for j, value in enumerate(row) if value)
        new = [mpz(0)] * first
        for j in range(first, len(row) - 1):
            above = factor[j]
            new.append(
                (scaled(row[j], 2 * bits - half - halves[j]) - sum(map(mul, new[first:], above[first:])))
                // above[-1]
            )
        square = scaled(row[-1], 2 * bits - 2 * half) - sum(map(mul, new, new))
        if square <= 0:
            return None
        factor.append([*new, isqrt(square)])
    size = max(
        (value.bit_length() - half for value, half in zip(rhs, halves, strict=True) if value), default=0
    )
    z: list[mpz] = []
    for row, value, half in zip(factor, rhs, halves, strict=True):
        z.append((scaled(value, 2 * bits - half - size) - sum(map(mul, row, z))) // row[-1])
    z = [value << bits for value in z]
    for i, row in reversed(list(enumerate(factor))):
        z[i] //= row[-1]
        z[:i] = [value - entry * z[i] for value, entry in zip(z[:i], row, strict=False)]
    return [shifted(mpq(value), size - half - bits) for value, half in zip(z, halves, strict=True)]
