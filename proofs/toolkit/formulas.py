"""Read a formula as the papers write it, such as 4(n + 1)²·L or n·ln(1 − α)."""

import re
from collections.abc import Mapping

import sympy as sp

from toolkit.steps import Expression, Unproven, ln, positive, total

NAME = "[A-Za-zΑ-Ωα-ω][A-Za-z_₀-₉′]*"
_POWERS = {"²": 2, "³": 3}


def value_of(text: str, names: Mapping[str, Expression], sums: Mapping[Expression, Expression]) -> Expression:
    """Return the formula's value. `names` has those of its variables, and `sums` is as `total` takes it."""
    reader = _Reader(text, names, sums)
    value = reader.sum()
    reader.expect("")
    return value


class _Reader:
    def __init__(
        self, text: str, names: Mapping[str, Expression], sums: Mapping[Expression, Expression]
    ) -> None:
        self.text, self.names, self.sums = text, names, sums
        self.tokens = ["", *reversed(re.findall(rf"[0-9]+|{NAME}|\S", text))]

    def take(self, *wanted: str) -> str:
        """Take the next token and return it, if it is one of these."""
        return self.tokens.pop() if self.tokens[-1] in wanted else ""

    def expect(self, wanted: str) -> None:
        if (found := self.tokens.pop()) != wanted:
            raise Unproven(f"{self.text} has {found or 'its end'} in place of {wanted or 'its end'}")

    def sum(self) -> Expression:
        value = -self.product() if self.take("−") else self.product()
        while sign := self.take("+", "−"):
            value += self.product() if sign == "+" else -self.product()
        return value

    def product(self) -> Expression:
        value, sign = self.power(), ""
        while True:
            # A product needs no sign, except after a division, since 1/2n can be read in two ways.
            unsigned = sign != "/" and re.fullmatch(rf"\(|{NAME}", self.tokens[-1])
            if not (sign := self.take("·", "/")) and not unsigned:
                return value
            factor = self.power()
            if sign == "/":
                positive(factor)  # a divisor that may be 0 could cancel, and go unnoticed
            value = value / factor if sign == "/" else value * factor

    def power(self) -> Expression:
        base = self.atom()
        if self.take("^"):
            return base ** self.number()
        return base ** _POWERS.get(self.take(*_POWERS), 1)

    def atom(self) -> Expression:
        if function := self.take("ln", "Σ"):
            return ln(self.bracket()) if function == "ln" else total(self.bracket(), self.sums)
        if name := self.take(*self.names):
            return self.names[name]
        return self.bracket() if self.tokens[-1] == "(" else self.number()

    def number(self) -> Expression:
        if not re.fullmatch("[0-9]+", token := self.tokens.pop()):
            raise Unproven(f"{self.text} has {token or 'its end'} in place of a number or a defined name")
        return sp.Integer(token)

    def bracket(self) -> Expression:
        self.expect("(")
        value = self.sum()
        self.expect(")")
        return value
