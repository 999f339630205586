"""Every conversion into and out of a rational. Inside the library a number is a gmpy2 `mpq`."""

import math
import numbers
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, Literal

from gmpy2 import gcd, lcm, mpq, mpz, remove

from exactlp.base.errors import InputError
from exactlp.base.runtime import checkpoint

Numbers = Literal["decimal", "binary"]

ZERO = mpq(0)
ONE = mpq(1)
MAX_EXPONENT = 10_000
MAX_DIGITS = 100_000
INFINITE_FOR_OTHERS = mpq(10**20)  # HiGHS, SCIP and CPLEX take a bound of this size as absent

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eEdD]([+-]?)([0-9]+))?")
# What gmpy2 reads itself, three times as fast.
_PLAIN = re.compile(r"(?:-?[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][+-]?[0-9]{1,3})?")
_FRACTION = re.compile(r"([+-]?)([0-9]+)/([0-9]+)")
_INFINITY = re.compile(r"([+-]?)(?:inf|infinity|oo|∞)", re.IGNORECASE)


def quote(text: str) -> str:
    """A user's text for a message: escaped, and shortened visibly."""
    return repr(text) if len(text) <= 60 else f"{text[:40]!r}… ({len(text)} characters)"


def check_numbers(numbers: str) -> Numbers:
    if numbers not in ("decimal", "binary"):
        raise InputError(f'numbers must be "decimal" or "binary", not {numbers!r}')
    return "binary" if numbers == "binary" else "decimal"


def parse_number(text: str, max_digits: int = MAX_DIGITS) -> mpq:
    """Read all of `text` as a decimal or as p/q, exactly."""
    if _PLAIN.fullmatch(text) and len(text) <= max_digits:
        return mpq(text)
    if len(text) > max_digits and max(map(len, text.split("/", 1))) > max_digits:
        raise InputError(f"{quote(text)} is over the limit of {max_digits} digits")
    if match := _DECIMAL.fullmatch(text):
        sign, whole, part, exponent_sign, exponent = match.groups("")
        shift = -len(part)
        if exponent:
            size = mpz(exponent, 10)
            if size > MAX_EXPONENT:
                raise InputError(f"the exponent of {quote(text)} is over the limit of {MAX_EXPONENT}")
            shift += -int(size) if exponent_sign == "-" else int(size)
        digits = mpz(whole + part, 10)
        value = mpq(digits * 10**shift) if shift >= 0 else mpq(digits, 10**-shift)
    elif match := _FRACTION.fullmatch(text):
        sign, top, bottom = match.groups()
        if not bottom.strip("0"):
            raise InputError(f"{quote(text)} divides by zero")
        value = mpq(mpz(top, 10), mpz(bottom, 10))
    else:
        raise InputError(_why_not_a_number(text))
    return -value if sign == "-" else value


def parse_plain(texts: Sequence[str]) -> list[mpq] | None:
    """Read many texts as `parse_number` does, if all are short plain decimals, and otherwise return None."""
    return list(map(mpq, texts)) if all(map(_PLAIN.fullmatch, texts)) else None


def _why_not_a_number(text: str) -> str:
    if text.lower().lstrip("+-") == "nan":
        return "NaN is not a number"
    if _INFINITY.fullmatch(text):
        return f"{quote(text)} is infinite, which only a bound may be"
    if re.fullmatch(r"[+-]?[0-9.]*,[0-9.,]*[0-9](?:[eE][+-]?[0-9]+)?", text):
        return f"{quote(text)} has a comma: write a decimal point, and no thousands separators"
    return f"{quote(text)} is not a number"


def to_double(value: mpq | Fraction) -> float:
    """The nearest double, with ties to even. Raises OverflowError where that would be infinite.

    Python's division of integers is correctly rounded, subnormals included. In gmpy2 2.2, `float` truncates.
    """
    return int(value.numerator) / int(value.denominator)


def to_double_or_infinity(value: mpq | Fraction) -> float:
    """The nearest double, which is an infinity of the value's sign beyond the largest finite one."""
    try:
        return to_double(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def to_finite_double(value: mpq) -> float:
    """The double that a float solver would hold for a number of a model. One that is too large is refused."""
    try:
        return to_double(value)
    except OverflowError:
        raise InputError(f"{decimal_text(value)} is too large for a double") from None


def nearest_double(value: mpq) -> mpq:
    """Return the nearest double as an exact rational. A value that is too large is refused."""
    return mpq(to_finite_double(value))


def to_rational(value: Any, numbers: Numbers = "decimal") -> mpq:
    """Convert a user's finite number. With "decimal", a float means the shortest decimal that prints it."""
    kind = type(value)
    if kind is int or kind is mpq:
        exact = mpq(value)
    elif isinstance(value, float) and math.isfinite(value):
        exact = mpq(float(value)) if numbers == "binary" else mpq(float.__repr__(value))
    elif isinstance(value, str):
        exact = parse_number(value.strip())
    else:
        exact = _foreign_number(value, numbers)
    return nearest_double(exact) if numbers == "binary" else exact


def _foreign_number(value: Any, reading: Numbers) -> mpq:
    if isinstance(value, numbers.Rational):
        return mpq(int(value.numerator), int(value.denominator))
    if hasattr(value, "__index__") and not getattr(value, "shape", ()):
        return mpq(int(value)) if type(value).__name__ != "ndarray" else to_rational(value[()], reading)
    if hasattr(value, "p") and hasattr(value, "q"):  # python-flint's fmpq
        return mpq(int(value.p), int(value.q))
    if type(value).__name__ == "bool":  # NumPy's
        return mpq(int(value))
    if hasattr(value, "as_integer_ratio") or isinstance(value, numbers.Number) or hasattr(value, "_mpf_"):
        # Decimal, and floats of other widths. Parsing the text applies the limits and refuses NaN.
        printed = parse_number(str(value))
        binary = reading == "binary" and hasattr(value, "as_integer_ratio")
        return mpq(*map(int, value.as_integer_ratio())) if binary else printed
    raise InputError(f"{quote(str(value))} ({type(value).__name__}) is not a rational number")


def infinite_sign(value: Any) -> int:
    """1 or -1 for an infinity of any number type, or spelled out; 0 otherwise."""
    if isinstance(value, numbers.Rational):
        return 0
    if isinstance(value, float):
        return 0 if not math.isinf(value) else 1 if value > 0 else -1
    match = _INFINITY.fullmatch(str(value).strip())
    return 0 if match is None else -1 if match[1] == "-" else 1


def to_bound(value: Any, side: int, numbers: Numbers = "decimal") -> mpq | None:
    """Convert a lower (side -1) or upper (side 1) bound. None, or the infinity on that side, is no bound."""
    sign = side if value is None else infinite_sign(value)
    if sign == -side:
        raise InputError(f"{'an upper' if side > 0 else 'a lower'} bound cannot be {value}")
    return None if sign else to_rational(value, numbers)


class _Reduced:
    """A fraction in lowest terms. Fraction copies it as it is, where Fraction(p, q) would repeat a gcd."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, value: mpq) -> None:
        self.numerator, self.denominator = int(value.numerator), int(value.denominator)


numbers.Rational.register(_Reduced)


def to_fraction(value: mpq) -> Fraction:
    reduced: Any = _Reduced(value)
    return Fraction(reduced)


def fractions(values: Iterable[mpq]) -> tuple[Fraction, ...]:
    return tuple(map(to_fraction, values))


def common_denominator(values: Iterable[mpq]) -> mpz:
    return lcm(1, *{value.denominator for value in values})


def integer_scale(values: Sequence[mpq]) -> mpq:
    """The positive factor that turns the values into coprime integers."""
    checkpoint()
    return mpq(common_denominator(values), gcd(*[value.numerator for value in values]) or 1)


def magnitude(value: mpq) -> int:
    """log₂|value| to within 1, for a nonzero value."""
    return value.numerator.bit_length() - value.denominator.bit_length()


def log2(value: mpq | mpz | Fraction) -> float:
    """Return log₂ of a positive value of any size. It is for showing, and decides nothing."""
    exact = mpq(value)
    shift = magnitude(exact)
    if abs(shift) <= 1:
        return math.log1p(to_double(exact - 1)) / math.log(2)
    return shift + math.log2(to_double(exact / mpq(2) ** shift))


def exact_text(value: mpq | Fraction | int) -> str:
    """`p` or `p/q`, of any length: `str` refuses a Python integer of more than 4,300 digits."""
    return str(mpq(value))


def short_text(value: mpq | Fraction | int, width: int = 40) -> str:
    """Return `p` or `p/q`, where a part longer than `width` shows only its ends and its count of digits."""
    parts = exact_text(value).split("/")
    return "/".join(
        part if len(part) <= width else f"{part[:10]}…{part[-10:]} ({len(part.lstrip('-'))} digits)"
        for part in parts
    )


def decimal_places(value: mpq) -> int | None:
    """The digits after the point in its exact decimal, or None if that never ends."""
    if value.denominator == 1:
        return 0
    rest, twos = remove(value.denominator, 2)
    rest, fives = remove(rest, 5)
    return max(twos, fives) if rest == 1 else None


def with_point(value: mpq, places: int) -> str:
    """The exact decimal of a value that has so many `decimal_places`, and at least one."""
    digits = str(abs(value) * 10**places).rjust(places + 1, "0")
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}"


def decimal_exponent(value: mpq) -> int:
    """⌊log₁₀|value|⌋, for a nonzero value."""
    size = abs(value)
    exponent = size.numerator.num_digits() - size.denominator.num_digits() + 2
    while size < mpq(10) ** exponent:
        exponent -= 1
    return exponent


def _nearest_integer(value: mpq) -> mpz:
    """Round with ties to even. gmpy2's own `round` follows the rounding mode of the caller's context."""
    whole, rest = divmod(2 * value.numerator + value.denominator, 2 * value.denominator)
    return whole if rest else whole - whole % 2


def decimal_text(value: mpq | Fraction | int, digits: int = 15) -> str:
    """The value rounded to `digits` significant digits, at any magnitude."""
    size = abs(mpq(value))
    if not size:
        return "0"
    exponent = decimal_exponent(size)
    rounded = str(_nearest_integer(size * mpq(10) ** (digits - 1 - exponent)))
    exponent += len(rounded) - digits
    figures, sign = rounded.rstrip("0"), "-" if value < 0 else ""
    if not -5 <= exponent < digits:
        return f"{sign}{figures[0]}.{figures[1:]}".rstrip(".") + f"e{exponent:+d}"
    if exponent < 0:
        return f"{sign}0.{'0' * (-exponent - 1)}{figures}"
    return f"{sign}{figures[: exponent + 1].ljust(exponent + 1, '0')}.{figures[exponent + 1 :]}".rstrip(".")


def display_text(value: mpq | Fraction | int) -> str:
    """A number for a person: the fraction, shortened if long, and its decimal where that adds something."""
    exact, decimal = short_text(value), decimal_text(value)
    if exact == decimal:
        return exact
    same = "e" not in decimal and parse_number(decimal) == mpq(value)
    return f"{exact} {'=' if same else '≈'} {decimal}"
