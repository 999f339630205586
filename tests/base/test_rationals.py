from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import numpy as np
import pytest
import sympy

from exactlp import InputError
from exactlp.base.rationals import decimal_text, display_text, to_bound, to_rational


@pytest.mark.parametrize(
    "value",
    [
        0.1,
        "0.1",
        " 1/10 ",
        "1D-1",
        Fraction(1, 10),
        Decimal("0.1"),
        np.float64(0.1),
        np.float32(0.1),
        gmpy2.mpq(1, 10),
        flint.fmpq(1, 10),
        sympy.Rational(1, 10),
        sympy.Float("0.1"),
    ],
)
def test_a_tenth_of_every_type(value):
    assert to_rational(value) == Fraction(1, 10)
    assert to_rational(value, "binary") == Fraction(float(value) if isinstance(value, np.float32) else 0.1)


@pytest.mark.parametrize("kind", [int, np.uint64, gmpy2.mpz, flint.fmpz, sympy.Integer, Decimal, str])
def test_an_integer_of_every_type_keeps_its_last_digit(kind):
    assert to_rational(kind(2**63 + 1)) == 2**63 + 1


@pytest.mark.parametrize(
    "value",
    [
        float("nan"),
        float("inf"),
        Decimal("NaN"),
        Decimal("1e999999999"),
        "1e999999999",
        "1,5",
        "",
        ".",
        "1_0",
        None,
        1j,
        sympy.sqrt(2),
        sympy.Symbol("x"),
        sympy.nan,
        [1],
    ],
)
def test_what_is_not_a_rational_is_refused(value):
    with pytest.raises(InputError):
        to_rational(value)


def test_infinities_are_bounds_on_their_own_side_only():
    assert {to_bound(value, 1) for value in (None, np.inf, "inf", sympy.oo, Decimal("Infinity"))} == {None}
    with pytest.raises(InputError, match="lower bound"):
        to_bound(np.inf, -1)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("0", "0"),
        ("1200", "1200"),
        ("-2/3", "-0.666666666666667"),
        ("1e-400", "1e-400"),
        ("0.00012", "0.00012"),
        ("0.99999999999999999", "1"),
        ("1.5e15", "1.5e+15"),
    ],
)
def test_decimals(value, text):
    assert decimal_text(Fraction(value)) == text


def test_a_rounded_decimal_says_so():
    assert [display_text(Fraction(1, q)) for q in (1, 4, 3)] == ["1", "1/4 = 0.25", "1/3 ≈ 0.333333333333333"]
