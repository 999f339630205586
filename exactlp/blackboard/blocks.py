"""The pieces of a working, apart from how they are set: as text, HTML, LaTeX or JSON."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gmpy2 import is_square, isqrt, mpq

from exactlp.base.rationals import decimal_exponent, decimal_text
from exactlp.linalg.rounding import sqrt_up

DIGITS, POINT_DIGITS = 6, 9  # A point gets more, since near a vertex it changes only in its later digits.
_FRACTION_BELOW, _INTEGER_BELOW = 10**5, 10**12
_ROOT_BITS = 128


class Name(NamedTuple):
    """A name from the user's model. It is only ever shown as text."""

    text: str


class Number(NamedTuple):
    """A number to show, which is only near `value` unless `is_exact`. A surd also has its `square`."""

    value: mpq
    digits: int = DIGITS
    is_exact: bool = True
    square: mpq | None = None

    @property
    def is_short(self) -> bool:
        """Whether it is shown exactly, as a fraction."""
        top, bottom = abs(self.value.numerator), self.value.denominator
        return self.is_exact and (
            max(top, bottom) < _FRACTION_BELOW or (bottom == 1 and top < _INTEGER_BELOW)
        )

    def text(self) -> str:
        """Return the fraction if it is short, and otherwise a rounded decimal, which always has a point."""
        if self.is_short or not self.value:
            return str(self.value)
        rounded = mpq(decimal_text(self.value, self.digits))
        exponent = decimal_exponent(rounded)
        figures = str(abs(rounded) * mpq(10) ** (self.digits - 1 - exponent))
        sign = "-" if rounded < 0 else ""
        if not -3 <= exponent < self.digits - 1:
            return f"{sign}{figures[0]}.{figures[1:]}e{exponent:+d}"
        if exponent < 0:
            return f"{sign}0.{'0' * (-exponent - 1)}{figures}"
        return f"{sign}{figures[: exponent + 1]}.{figures[exponent + 1 :]}"


# A string is our own prose, in which a formula stands between dollar signs.
Piece = str | Name | Number
Line = tuple[Piece, ...]


class Vector(NamedTuple):
    """Numbers in a row. With `is_diagonal` they stand for a diagonal matrix."""

    entries: Sequence[Number]
    is_diagonal: bool = False


class Matrix(NamedTuple):
    rows: Sequence[Sequence[Number]]


class Heading(NamedTuple):
    """The heading of a run, at level 1, or of a step, at level 2."""

    level: int
    line: Line


class Say(NamedTuple):
    """A paragraph."""

    line: Line


class Show(NamedTuple):
    """A quantity: its `symbol`, the formula that gives it (which may be empty), and its value."""

    symbol: str
    formula: str
    value: Number | Vector | Matrix


class Grid(NamedTuple):
    """A table, whose first column labels its rows. The cell at `pivot`, by row and column, is boxed.

    The last `footer` rows stand below a rule.
    """

    header: Sequence[Line]
    rows: Sequence[Sequence[Line]]
    pivot: tuple[int, int] | None = None
    footer: int = 0


Block = Heading | Say | Show | Grid


def say(*pieces: Piece) -> Say:
    return Say(pieces)


def root(square: mpq) -> Number:
    """Return the square root of a number, which is exact if it is rational."""
    if is_square(square.numerator) and is_square(square.denominator):
        return Number(mpq(isqrt(square.numerator), isqrt(square.denominator)))
    return Number(sqrt_up(square, _ROOT_BITS), is_exact=False, square=square)


def vector(values: Iterable[mpq], digits: int = DIGITS, is_exact: bool = True) -> Vector:
    return Vector([Number(value, digits, is_exact) for value in values])


def matrix(rows: Iterable[Iterable[mpq]]) -> Matrix:
    return Matrix([vector(row).entries for row in rows])


def listed(items: Iterable[Piece | list[Piece]]) -> list[Piece]:
    """Return the items with commas between them. An item may be several pieces."""
    pieces: list[Piece] = []
    for item in items:
        pieces += [", "] * bool(pieces) + (item if isinstance(item, list) else [item])
    return pieces


def linear(terms: Iterable[tuple[str, mpq]]) -> list[Piece]:
    """Return the sum of named variables with their coefficients."""
    pieces: list[Piece] = []
    for name, value in terms:
        if value:
            pieces += [" $−$ " if value < 0 else " $+$ "] if pieces else ["$−$"] * (value < 0)
            pieces += [Name(name)] if abs(value) == 1 else [Number(abs(value)), " ", Name(name)]
    return pieces or ["0"]


def numbers_in(value: Number | Vector | Matrix) -> Sequence[Number]:
    if isinstance(value, Matrix):
        return [number for row in value.rows for number in row]
    return [value] if isinstance(value, Number) else value.entries
