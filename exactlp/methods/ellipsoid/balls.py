"""The first balls of a solve's runs: the user's radius if there is one, and then ever larger ones."""

from collections.abc import Iterator
from dataclasses import replace

from gmpy2 import mpq

from exactlp.base.rationals import short_text
from exactlp.base.runtime import warn
from exactlp.linalg.rounding import ceil_log2
from exactlp.methods.protocol import Notes, Settings


def bits_of(radius: mpq) -> int:
    """Return the least B ≥ 0 with 2^B ≥ radius."""
    return ceil_log2(-(-radius.numerator // radius.denominator))


def is_within(bits: int, radius: mpq | None) -> bool:
    """Return whether the user has given a radius of at least 2^bits."""
    return radius is not None and radius >= 1 << bits


def radius_note(radius: mpq | None) -> Notes:
    return {} if radius is None else {"radius": str(radius)}


def warn_of_a_larger_ball(radius: mpq) -> None:
    warn(f"the ball of radius {short_text(radius)} gave no answer, so the method goes on with a larger one")


def rounds(settings: Settings) -> Iterator[tuple[Settings, int]]:
    """Yield the settings and the log₂ of the radius for ever larger balls, for as long as they are asked for.

    A solution is usually far smaller than it might be. Only the first settings have the user's radius.
    """
    if settings.radius is not None:
        yield settings, bits_of(settings.radius)
        warn_of_a_larger_ball(settings.radius)
    bits = 12
    while True:
        if not is_within(bits, settings.radius):
            yield replace(settings, radius=None), bits
        bits *= 3
