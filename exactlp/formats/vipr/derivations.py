"""VIPR's derivations, and the variables, goals and combinations of an integer certificate in their terms.

Every number is written as an `mpq`, because viprchk does not reduce the fractions that it reads, and because
Python refuses to print a long integer of its own.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.formats.vipr.sections import sparse
from exactlp.lp.spool import Spool

if TYPE_CHECKING:
    from exactlp.formats.vipr.fixings import Fixing

ABSURDITY = "G 1 0"  # This is 0 ≥ 1, which dominates every constraint.
UNWRITTEN = -1


class Fact:
    """A bound `value` on a linear form, and the `index` of the VIPR constraint that states it.

    The form is `scale` times that constraint's left side. `step` counts the certificate's steps up to the one
    that gave the bound. A bound from a `fix` stays UNWRITTEN until it is used: `origin` then says which step
    and column it is from. If it is written as an assumption, `other_side` has the opposite assumption and the
    constraint that reaches the goal under it.
    """

    __slots__ = ("index", "origin", "other_side", "scale", "step", "value")

    def __init__(self, value: mpq, index: int, scale: mpq = ONE) -> None:
        self.value, self.index, self.scale, self.step = value, index, scale, 0
        self.origin: tuple[Fixing, int] | None = None
        self.other_side: tuple[int, int] | None = None


# Multipliers of forms. One that is positive goes with a lower bound, and one that is negative with an upper.
Terms = list[tuple[Fact, int]]


class Variable:
    """The form Σ coefficients·x[columns], with its ever tighter bounds on the path to the present node.

    If `objective_scale` is given, the form is that multiple of the model's objective, and is written as OBJ.
    """

    __slots__ = ("coefficients", "columns", "integral", "lower", "objective_scale", "upper")

    def __init__(
        self,
        columns: Sequence[int],
        coefficients: Sequence[int],
        integral: bool,
        objective_scale: mpq | None = None,
    ) -> None:
        self.columns, self.coefficients, self.integral = columns, coefficients, integral
        self.objective_scale = objective_scale
        self.lower: list[Fact] = []
        self.upper: list[Fact] = []

    @property
    def scale(self) -> mpq:
        """The factor from the left side of a `statement` to this variable."""
        return self.objective_scale or ONE

    def statement(self, side: int, value: mpq) -> str:
        """Return a lower bound (side 1) or an upper bound (side -1) as a VIPR constraint without its name."""
        entries = zip(self.columns, self.coefficients, strict=True)
        left = "OBJ" if self.objective_scale else _whole_vector(entries)
        return f"{'G' if side * self.scale > 0 else 'L'} {value / self.scale!s} {left}"

    def bound_before(self, step: int, multiplier: int) -> Fact:
        """Return the bound that a multiplier of this sign used at an earlier step of the present path."""
        facts = self.lower if multiplier > 0 else self.upper
        if facts[-1].step < step:
            return facts[-1]
        return facts[bisect_left(facts, step, key=attrgetter("step")) - 1]


class Goal(NamedTuple):
    """The bound that a subtree has to prove, and its `statement`.

    If the variable is integral, the subtree assumes the opposite bound, its `denial`, and derives an
    absurdity. That takes care of all rounding, and no leaf has to repeat the statement.
    """

    variable: Variable
    side: int
    value: mpq
    statement: str
    denial: Fact | None


class Combination(NamedTuple):
    """The `weight` of the goal and the multipliers of the `rows`, as the `step` of this number gives them."""

    step: int
    goal: Goal | None
    weight: int
    rows: list[tuple[Variable, int]]

    @property
    def target(self) -> Goal | None:
        """The goal, if the terms add up to a multiple of it. Otherwise they add up to an absurdity."""
        return self.goal if self.weight and self.goal and self.goal.denial is None else None

    def reduced_costs(self, column_count: int) -> dict[int, int]:
        """Return the nonzeros of weight·goal - Σ y·row, which are the multipliers of the columns' bounds."""
        forms = self.rows
        if self.weight and self.goal:
            forms = [*forms, (self.goal.variable, -self.weight * self.goal.side)]
        is_dense = 2 * sum([len(variable.columns) for variable, _ in forms]) > column_count
        costs: list[int] | dict[int, int] = [0] * column_count if is_dense else defaultdict(int)
        for variable, y in forms:
            for j, a in zip(variable.columns, variable.coefficients, strict=True):
                costs[j] -= y * a
        return {j: d for j, d in (enumerate(costs) if isinstance(costs, list) else costs.items()) if d}

    def terms(self, columns: Sequence[Variable], costs: dict[int, int]) -> Terms:
        """Return the terms of the rows, of the goal's denial, and of the columns that have these costs."""
        step = self.step
        terms = [(variable.bound_before(step, y), y) for variable, y in self.rows]
        if self.weight and self.goal and self.goal.denial:
            terms.append((self.goal.denial, -self.weight * self.goal.side))
        return terms + [(columns[j].bound_before(step, d), d) for j, d in costs.items()]


class Derivations:
    """The `count` lines of the DER section so far. Their indices start at `first_index`."""

    def __init__(self, first_index: int) -> None:
        self.first_index, self.count, self.lines = first_index, 0, Spool()

    def _add(self, statement: str, reason: str) -> int:
        index = self.first_index + self.count
        self.count += 1
        # The last use of a constraint is not known yet, which -1 says.
        self.lines.append(f"d{index} {statement} {{ {reason} }} -1")
        return index

    def assume(self, variable: Variable, side: int, value: mpq) -> Fact:
        return Fact(value, self._add(variable.statement(side, value), "asm"))

    def combine(self, statement: str, terms: Terms, factor: mpq = ONE, rule: str = "lin") -> int:
        """Derive the statement from `factor` times the sum of the terms, which the rule "rnd" rounds."""
        pairs = [
            f"{fact.index} {factor * y if fact.scale is ONE else factor * fact.scale * y!s}"
            for fact, y in terms
        ]
        return self._add(statement, " ".join([rule, str(len(pairs)), *pairs]))

    def close(self, combination: Combination, terms: Terms) -> int:
        """Derive the combination's target from its terms, or an absurdity if it has none."""
        if goal := combination.target:
            factor = 1 / (goal.variable.scale * combination.weight * goal.side)
            return self.combine(goal.statement, terms, factor)
        return self.combine(ABSURDITY, terms)

    def total(self, entries: Iterable[tuple[int, int]], terms: Terms) -> Fact:
        """Derive the sum of the terms, whose left side has these entries, as a lower bound."""
        value = sum([fact.value * y for fact, y in terms], ZERO)
        return Fact(value, self.combine(f"G {value!s} {_whole_vector(entries)}", terms))

    def unsplit(self, statement: str, first: tuple[int, int], second: tuple[int, int]) -> int:
        """Derive the statement from the two sides of a split: each an assumption, and what it led to."""
        return self._add(statement, f"uns {first[1]} {first[0]} {second[1]} {second[0]}")


def _whole_vector(entries: Iterable[tuple[int, int]]) -> str:
    return sparse((j, mpq(a)) for j, a in entries)
