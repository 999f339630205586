"""What the adapters share, in reading another library's model and in filling its fields with doubles."""

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import (
    INFINITE_FOR_OTHERS,
    ONE,
    ZERO,
    decimal_text,
    to_double_or_infinity,
    to_rational,
)
from exactlp.base.runtime import warn
from exactlp.lp.arrays import warn_of_huge_bounds
from exactlp.lp.model import Model, items_of
from exactlp.lp.rounded import warn_of_rounded_fractions


def warn_of_doubtful_numbers(model: Model, infinity: mpq = INFINITE_FOR_OTHERS) -> Model:
    """Warn of floats that look like rounded fractions, and of bounds from `infinity` up. Return the model."""
    warn_of_rounded_fractions(model)
    warn_of_huge_bounds(items_of(model), infinity)
    return model


def binary_bounds(lower: mpq | None, upper: mpq | None) -> tuple[mpq, mpq]:
    """Return the part of the bounds that lies within [0, 1]."""
    return ZERO if lower is None else max(lower, ZERO), ONE if upper is None else min(upper, ONE)


def start_from(model: Model, values: Iterable[tuple[str, Any]]) -> dict[str, mpq] | None:
    """Return a warm start for an integer model from a library's values by name, or None if there are none.

    Only the integer columns count, since the search solves for the others. One without a finite value starts
    as near to 0 as its bounds allow. The search checks the point, and drops it if it is infeasible.
    """
    given = {}
    for name, value in values:
        if name in model.integers and value is not None:
            with suppress(InputError):  # PuLP 4 holds NaN for a value that is unset.
                given[name] = to_rational(value)
    if not given:
        return None
    for name, _, lower, upper in model.columns:
        if name in model.integers and name not in given:
            least, greatest = mpq(math.ceil(lower or ZERO)), mpq(math.floor(upper or ZERO))
            given[name] = least if least > 0 else min(greatest, ZERO)
    return given


class Doubles:
    """The rounding of one answer to the nearest doubles. It warns of the first number that is too large."""

    _has_warned = False

    def of(self, value: mpq | Fraction) -> float:
        double = to_double_or_infinity(value)
        if math.isinf(double) and not self._has_warned:
            self._has_warned = True
            warn(
                f"the answer has the value {decimal_text(value)}, which is too large for a double and "
                f"becomes {double}: the solver's `solution` has it exactly"
            )
        return double
