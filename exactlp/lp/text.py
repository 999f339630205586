"""Sums and rows, as people write them."""

from collections.abc import Sequence

from gmpy2 import mpq

from exactlp.base.display import plain
from exactlp.base.rationals import ZERO, exact_text, short_text

Terms = Sequence[tuple[str, mpq]]


def sum_text(terms: Terms, constant: mpq = ZERO, most: int | None = None) -> str:
    """With `most`, further terms are only counted, and long numbers are abridged."""
    text = exact_text if most is None else short_text
    signed = [(a, f"{text(abs(a))} " * (abs(a) != 1) + plain(name)) for name, a in terms[:most]]
    if omitted := len(terms) - len(signed):
        signed.append((ZERO, f"… ({omitted} more)"))
    signed += [(constant, text(abs(constant)))] * bool(constant)
    return " ".join(f"{'-' if a < 0 else '+'} {term}" for a, term in signed).removeprefix("+ ") or "0"


def relation_text(terms: Terms, lower: mpq | None, upper: mpq | None, most: int) -> str:
    body = sum_text(terms, most=most)
    if lower is None:
        return f"{body} is free" if upper is None else f"{body} ≤ {short_text(upper)}"
    if upper is None or lower == upper:
        return f"{body} {'≥' if upper is None else '='} {short_text(lower)}"
    return f"{short_text(lower)} ≤ {body} ≤ {short_text(upper)}"
