"""How many digits of its numbers an answer's file has kept."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ZERO, decimal_exponent

_PRINTED = re.compile(r"[-+−]?([0-9]*)(?:\.([0-9]*))?(?:[eE]([-+]?[0-9]+))?")
_PRINTF_DIGITS = 6


class Rounding(NamedTuple):
    """To so many significant digits, or so many decimals; 0 for neither."""

    digits: int = 0
    decimals: int = 0

    def radius(self, value: mpq) -> mpq:
        """The furthest that a number can be from its printed value."""
        places = [-self.decimals] if self.decimals else []
        if self.digits and value:
            places.append(decimal_exponent(value) + 1 - self.digits)
        return mpq(10) ** max(places) / 2 if places else ZERO

    def __str__(self) -> str:
        return f"{self.digits} significant digits" if self.digits else f"{self.decimals} decimal digits"


def evident_rounding(texts: Iterable[str]) -> Rounding:
    """Where no format tells: the six digits of printf's %g or %f, if the numbers have just that look."""
    printed = [_PRINTED.fullmatch(text.strip()) for text in texts]
    parts = [match.groups("") for match in printed if match]
    if not parts or len(parts) < len(printed):
        return Rounding()
    if all(len(decimals) == _PRINTF_DIGITS and not exponent for _, decimals, exponent in parts):
        return Rounding(decimals=_PRINTF_DIGITS)
    lengths = [(len((whole + decimals).lstrip("0")), bool(decimals)) for whole, decimals, _ in parts]
    return Rounding(_PRINTF_DIGITS) if max(lengths) == (_PRINTF_DIGITS, True) else Rounding()
