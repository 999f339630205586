"""Hold a proof to the statement in its file's docstring.

The statement is the docstring's indented lines. Each has one of these forms, and may end with a # comment:

    For n ≥ 2       a variable and its range, which may also be: x > a, x ≤ a, 0 < x ≤ a, or a ≤ x < 1
    For real x, y   variables that may have any value
    Let δ = …       a name for a formula, or with Σ(…) on the left, the value of a sum over the coordinates
    Then … ≤ …      a conclusion, with =, ≤ or <

A range may use only earlier variables, so no hypothesis can contradict another.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache

from toolkit.formulas import NAME, value_of
from toolkit.steps import (
    Expression,
    Fact,
    Unproven,
    above,
    at_least,
    below_one,
    identity,
    not_above,
    real,
    up_to,
)

_NEW = f"(?P<name>{NAME})"
_DEFINITIONS = {
    f"For real {_NEW}": real,
    f"For {_NEW} ≥ (?P<formula>.+)": at_least,
    f"For {_NEW} > (?P<formula>.+)": above,
    f"For 0 < {_NEW} ≤ (?P<formula>.+)": up_to,
    f"For (?P<formula>.+) ≤ {_NEW} < 1": below_one,
    f"For {_NEW} ≤ (?P<formula>.+)": not_above,
    f"Let {_NEW} = (?P<formula>.+)": lambda _, value: value,
}


@cache
def conclusions(docstring: str) -> tuple[tuple[str, Fact], ...]:
    """Return each `Then` line of the statement, with the fact that it claims."""
    names: dict[str, Expression] = {}
    sums: dict[Expression, Expression] = {}
    claims = []
    for line in re.findall(r"^[ \t]+(\S.*?)(?: +#.*)?$", docstring, re.MULTILINE):
        if claim := re.fullmatch("Then (.+) ([=≤<]) (.+)", line):
            difference = value_of(claim[3], names, sums) - value_of(claim[1], names, sums)
            claims.append((line, Fact(claim[2], difference)))
        elif known := re.fullmatch(r"Let Σ\((.+)\) = (.+)", line):
            if (term := value_of(known[1], names, sums)) in sums:
                raise Unproven(f"this sum already has a value: {line}")
            sums[term] = value_of(known[2], names, sums)
        elif line.startswith("For real "):
            for name in line.removeprefix("For real ").split(", "):
                _define(f"For real {name}", names, sums)
        else:
            _define(line, names, sums)
    if not claims:
        raise Unproven("the statement has no conclusion")
    return tuple(claims)


def _define(line: str, names: dict[str, Expression], sums: dict[Expression, Expression]) -> None:
    for pattern, make in _DEFINITIONS.items():
        if found := re.fullmatch(pattern, line):
            name, formula = found["name"], found.groupdict().get("formula")
            if name in names:
                raise Unproven(f"{name} is already defined: {line}")
            names[name] = make(name, value_of(formula, names, sums)) if formula else make(name)
            return
    raise Unproven(f"this is no line of a statement: {line}")


def proves(docstring: str) -> Callable[[Callable[[], Iterator[Fact]]], Callable[[], None]]:
    """Decorate a proof, which must yield exactly the statement's conclusions, in their order.

    The statement is read without the proof's help. So it is proven only if its hypotheses, its formulas and
    its relations are all those of the proof's steps.
    """

    def decorate(proof: Callable[[], Iterator[Fact]]) -> Callable[[], None]:
        def prove() -> None:
            facts = proof()
            for line, claimed in conclusions(docstring):
                if not _same(next(facts, None), claimed):
                    raise Unproven(f"the proof does not conclude this: {line}")
            if any(True for _ in facts):
                raise Unproven("the proof concludes more than is stated")

        return prove

    return decorate


def _same(proven: object, claimed: Fact) -> bool:
    if not isinstance(proven, Fact) or proven.relation != claimed.relation:
        return False
    try:
        identity(proven.difference, claimed.difference)
    except Unproven:
        return False
    return True
