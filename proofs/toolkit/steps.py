"""The few kinds of step that the proofs may take. Each raises Unproven unless SymPy confirms it.

Taken as given throughout: sums, products and quotients of positive numbers are positive; a square is not
negative; finite sums are linear; and a function whose derivative is not negative does not decrease.

Steps are cached, since the mutation test repeats most of them hundreds of times.
"""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

import sympy as sp

Expression = Any  # a SymPy expression or an int
_GAP = "gap of ln "


class Unproven(Exception):
    """A step does not follow."""


class Fact(NamedTuple):
    """What a step has proven: 0 `relation` `difference`, where the relation is =, ≤ or <."""

    relation: str
    difference: Expression


# A variable is an expression in nonnegative symbols that takes every value of its range. The symbols are
# named after the variable, so a proof and its statement have the same expression if they have the same range.


def real(name: str) -> Expression:
    return sp.Symbol(name, real=True)


def at_least(name: str, least: Expression) -> Expression:
    return least + sp.Symbol(f"{name}_more", nonnegative=True)


def above(name: str, bound: Expression) -> Expression:
    return bound + sp.Symbol(f"{name}_over", positive=True)


def not_above(name: str, most: Expression) -> Expression:
    return most - sp.Symbol(f"{name}_short", nonnegative=True)


def up_to(name: str, most: Expression) -> Expression:
    """Return an expression that ranges over (0, most]."""
    positive(most)
    return most / (1 + sp.Symbol(f"{name}_less", nonnegative=True))


def below_one(name: str, least: Expression = 0) -> Expression:
    """Return an expression that ranges over [least, 1)."""
    positive(1 - least)
    odds = sp.Symbol(f"{name}_odds", nonnegative=True)
    return (least + odds) / (1 + odds)


def _exact(expression: Expression) -> Expression:
    expression = sp.sympify(expression)
    if expression.has(sp.Float, sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise Unproven(f"{expression} is not exact and finite")
    return expression


def _sample(expression: Expression) -> Expression:
    """Return the value at one point, which can refuse a step quickly but never accepts one."""
    symbols = sorted(expression.free_symbols, key=str)
    return expression.xreplace({symbol: sp.Rational(2 * k + 3, 101) for k, symbol in enumerate(symbols)})


def _fraction(expression: Expression) -> tuple[list[Expression], Any, Any]:
    """Return the expression's symbols, and its numerator and denominator in lowest terms."""
    symbols = sorted(expression.free_symbols, key=str) or [sp.Dummy(nonnegative=True)]
    try:
        value = sp.field(symbols, sp.QQ)[0].from_expr(expression)
    except (ValueError, ZeroDivisionError):
        raise Unproven(f"{expression} is not a rational function") from None
    return symbols, value.numer, value.denom


@cache
def identity(left: Expression, right: Expression) -> Fact:
    """Prove that two rational functions are equal."""
    difference = _exact(left) - _exact(right)
    sample = _sample(difference)
    if (sample.is_Rational and sample != 0) or _fraction(difference)[1] != 0:
        raise Unproven("the two sides differ")
    return Fact("=", 0)


@cache
def nonnegative(expression: Expression, strictly: bool = False) -> Fact:
    """Prove that a rational function of nonnegative symbols is ≥ 0, or `strictly` > 0.

    It must have only positive coefficients, in both its numerator and its denominator.
    """
    symbols, top, bottom = _fraction(_exact(expression))
    if not all(symbol.is_nonnegative for symbol in symbols):
        raise Unproven(f"{expression} has a symbol that may be negative")

    def never_zero(part: Any) -> bool:
        return any(
            all(symbol.is_positive for symbol, power in zip(symbols, powers, strict=True) if power)
            for powers in part.monoms()
        )

    if any(c < 0 for c in (*top.coeffs(), *bottom.coeffs())):
        raise Unproven("the sign does not follow from the coefficients")
    if not never_zero(bottom) or (strictly and not never_zero(top)):
        raise Unproven("the numerator or the denominator may be 0")
    return Fact("<" if strictly else "≤", expression)


def positive(expression: Expression) -> Fact:
    return nonnegative(expression, strictly=True)


@cache
def at_most(left: Expression, right: Expression, room: Expression) -> Fact:
    """Prove left ≤ right. The difference must be `room`, once each logarithm is at its upper bound."""
    difference = _exact(right) - _exact(left)
    slopes = {gap: difference.diff(gap) for gap in difference.free_symbols if gap.name.startswith(_GAP)}
    identity(difference, room + sum(gap * slope for gap, slope in slopes.items()))
    for part in (room, *slopes.values()):
        nonnegative(part)
    return Fact("≤", difference)


def less(left: Expression, right: Expression, room: Expression) -> Fact:
    """Prove left < right, as `at_most` does, with a positive `room`."""
    positive(room)
    return Fact("<", at_most(left, right, room).difference)


def added(*facts: Fact) -> Fact:
    """Return the sum of the facts, which is strict if any of them is."""
    relation = max((fact.relation for fact in facts), key="=≤<".index)
    return Fact(relation, sum(fact.difference for fact in facts))


@cache
def least_at_zero(function: Expression, z: Expression, reach: Expression) -> None:
    """Prove function(z) ≥ 0 for z > −reach: it is 0 at 0, falls up to there, and rises after."""
    positive(reach)
    identity(function.subs(z, 0), 0)
    slope = sp.diff(function, z)
    nonnegative(slope.subs(z, at_least("right", 0)))
    nonnegative(-slope.subs(z, -reach * below_one("left")))


@cache
def ln(x: Expression) -> Expression:
    """Return the logarithm of x as an upper bound less an unknown gap ≥ 0, after proving that bound.

    The bound is x − 1, but for ln 2 it is 7/10: the first terms of e^(7/10) already sum to more than 2.
    """
    positive(x)
    _, top, bottom = _fraction(_exact(x))
    if top == 2 * bottom:
        bound = sp.Rational(7, 10)
        positive(sum(bound**k / sp.factorial(k) for k in range(8)) - 2)
    else:
        u, bound = real("u"), x - 1
        least_at_zero(u - sp.log(1 + u), u, 1)
    return bound - sp.Symbol(f"{_GAP}({top})/({bottom})", nonnegative=True)


def log_at_least(name: str, reach: Expression, bound: Expression) -> Fact:
    """Prove bound ≤ ln(1 + u) for every u > −reach, by calculus. `bound` is written in `real(name)`."""
    u, ranging = real(name), above(name, -reach)
    least_at_zero(sp.log(1 + u) - bound, u, reach)
    return Fact("≤", ln(1 + ranging) - bound.subs(u, ranging))


def total(term: Expression, sums: Mapping[Expression, Expression]) -> Expression:
    """Return Σⱼ term, by linearity.

    `sums` gives the sum over j of each monomial in the symbols that depend on j. The sum of 1 is n.
    """
    indexed = set().union(*(sp.sympify(key).free_symbols for key in sums))
    parts = [part.as_independent(*indexed, as_Add=False) for part in sp.Add.make_args(sp.expand(term))]
    if any(monomial not in sums for _, monomial in parts):
        raise Unproven(f"the sum of {term} is not known")
    return sum(factor * sums[monomial] for factor, monomial in parts)


def refutes(claim_holds: object) -> None:
    """Check that a printed claim is false on an exact example."""
    if claim_holds:
        raise Unproven("the example does not refute the claim")


def confirms(fact: object) -> None:
    """Check a fact exactly on one example. That is not a proof for every n."""
    if not fact:
        raise Unproven("the example does not behave as stated")
