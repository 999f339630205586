"""The mathematics of VIPR: what a constraint is, and when a step follows from the earlier ones.

A verdict on a VIPR file trusts this file and `reader`, which applies it, but never `completion`.

A derived constraint holds at every feasible point that meets its assumptions *and is better than the best
solution that the file lists*. The second condition is what `sol` steps use. It costs nothing at the end,
because a claimed bound may not lie beyond that solution's objective, so the other points meet it too.
"""

from collections.abc import Mapping, Sequence
from itertools import compress
from math import ceil, floor, isqrt
from operator import mul
from typing import NamedTuple

from gmpy2 import gcd, lcm, mpq, mpz

from exactlp.base.rationals import ZERO, decimal_text, display_text, quote, short_text
from exactlp.checker import Budget

SIGNS = {1: "≥", 0: "=", -1: "≤"}
# What the interpreter takes for these, in the steps of a Budget.
_TERM_WORK, _ENTRY_WORK, _ASSUMPTION_WORK = 1000, 60, 30
_SHORT_BITS = 1 << 14
# The price of holding a long set of assumptions, lest a chain of them take quadratic memory.
_FREE_ASSUMPTIONS, _HELD_ASSUMPTION_WORK = 256, 400


class FalseStep(Exception):
    """A solution, a derivation or the claim does not hold. The reader adds which one it is."""


class Ratios(NamedTuple):
    """A sparse vector, whose entry at indices[k] is tops[k] / bottoms[k]. Every bottom is positive."""

    indices: Sequence[int] = ()
    tops: Sequence[mpz] = ()
    bottoms: Sequence[mpz] = ()


class Form(NamedTuple):
    """The linear form Σ terms[j]·x_j / scale, in lowest terms and without zeros, so that == compares forms.

    `bits` is the length of the longest term.
    """

    terms: Mapping[int, mpz]
    scale: mpz
    bits: int

    def coefficient(self, j: int) -> mpq:
        return mpq(self.terms.get(j, 0), self.scale)


class Constraint(NamedTuple):
    """`form` ≥ `right` for the sense 1, = for 0 and ≤ for -1, given the `asm` steps with these indices."""

    sense: int
    form: Form
    right: mpq
    assumptions: tuple[int, ...] = ()


NOTHING = Form({}, mpz(1), 0)
ABSURDITY = Constraint(1, NOTHING, mpq(1))


# Arithmetic. Long numbers are paid for before they are used.


def product_work(bits: int, other_bits: int) -> int:
    """The steps of one product: those of the school method on GMP's words, or fewer for long numbers."""
    short, long = (bits, other_bits) if bits < other_bits else (other_bits, bits)
    short, long = short // 64 + 1, long // 64 + 1
    return long * (short if short < 256 else 16 * isqrt(short))


def memory_work(count: int, bits: int) -> int:
    """The price of holding so many numbers of this length, lest one long factor fill the memory."""
    return count * max(0, bits - _SHORT_BITS)


def longest(numbers: Sequence[mpz]) -> int:
    return max(map(mpz.bit_length, numbers), default=0)


def size_work(constraint: Constraint) -> int:
    """The steps that it takes to read through a constraint, and to compare it with another."""
    _, form, right, assumptions = constraint
    work = len(form.terms) * (10 + form.bits // 64) + len(assumptions) * _ASSUMPTION_WORK
    return work + product_work(right.numerator.bit_length(), right.denominator.bit_length())


def over_one_denominator(
    tops: Sequence[mpz], bottoms: Sequence[mpz], budget: Budget
) -> tuple[Sequence[mpz], mpz]:
    """Return the fractions' numerators over their least common denominator, and that denominator."""
    common, paid, bits = mpz(1), 0, 0
    for bottom in bottoms:
        if common % bottom:
            bits = bits or longest([*tops, *bottoms])
            # This covers each fraction's division and product, and the gcds that reduce the result.
            length = common.bit_length() + bottom.bit_length()
            work = 2 * len(tops) * product_work(length, bits) + memory_work(len(tops), length)
            budget.spend(max(0, work - paid))
            common, paid = lcm(common, bottom), max(work, paid)
    if common == 1:
        return tops, common
    return [top * (common // bottom) for top, bottom in zip(tops, bottoms, strict=True)], common


def reduced(terms: dict[int, mpz], scale: mpz, budget: Budget) -> Form:
    terms = terms if all(terms.values()) else {j: a for j, a in terms.items() if a}
    bits, divisor = longest(list(terms.values())), scale
    budget.spend(len(terms) * product_work(bits, scale.bit_length()))
    for a in terms.values():
        if (divisor := gcd(divisor, a)) == 1:
            return Form(terms, scale, bits)
    terms = {j: a // divisor for j, a in terms.items()}
    return Form(terms, scale // divisor, longest(list(terms.values())))


def form_of(vector: Ratios, budget: Budget) -> Form:
    """Return the form with these coefficients. The indices must be distinct."""
    tops, scale = over_one_denominator(vector.tops, vector.bottoms, budget)
    return reduced(dict(zip(vector.indices, tops, strict=True)), scale, budget)


def value_at(form: Form, point: Form, budget: Budget) -> mpq:
    """Return the form's value at a point, whose coordinates are the coefficients of `point`."""
    bits = [max(each.bits, each.scale.bit_length()) for each in (form, point)]
    budget.spend(_TERM_WORK + (len(form.terms) + 4) * (_ENTRY_WORK + product_work(*bits)))
    x = point.terms
    return mpq(sum([a * x[j] for j, a in form.terms.items() if j in x]), form.scale * point.scale)


def combination(used: list[Constraint], tops: list[mpz], bottoms: list[mpz], budget: Budget) -> Constraint:
    """Add up the constraints times the nonzero tops / bottoms. The inequalities must then point one way."""
    if min(bottoms, default=1) <= 0:
        raise FalseStep("a multiplier's denominator is not positive")
    senses = {each.sense if top > 0 else -each.sense for each, top in zip(used, tops, strict=True)}
    if senses >= {1, -1}:
        raise FalseStep("the signs of its multipliers turn some constraints into ≥ and others into ≤")
    forms, rights = [each.form for each in used], [each.right for each in used]
    scales = [form.scale for form in forms]
    above, below = [r.numerator for r in rights if r], [r.denominator for r in rights if r]
    bits = longest([*scales, *above, *below])
    budget.spend(len(used) * (_TERM_WORK + product_work(longest([*tops, *bottoms]), bits)))
    budget.spend(memory_work(len(used), bits))
    above = list(map(mul, compress(tops, rights), above))
    below = list(map(mul, compress(bottoms, rights), below))
    parts, denominator = over_one_denominator(above, below, budget)
    weights, scale = over_one_denominator(tops, list(map(mul, bottoms, scales)), budget)
    entries, bits = sum([len(form.terms) for form in forms]), longest(weights)
    mean_bits = sum([len(form.terms) * form.bits for form in forms]) // (entries or 1)
    budget.spend(entries * (_ENTRY_WORK + product_work(bits, mean_bits)))
    if bits > _SHORT_BITS:
        budget.spend(memory_work(len(set[int]().union(*[form.terms for form in forms])), bits))
    total: dict[int, mpz] = {}
    so_far, zero = total.get, mpz(0)
    for weight, form in zip(weights, forms, strict=True):
        for j, a in form.terms.items():
            total[j] = so_far(j, zero) + weight * a
    assumed = union([each.assumptions for each in used if each.assumptions], budget)
    return Constraint(sum(senses), reduced(total, scale, budget), mpq(sum(parts), denominator), assumed)


def union(sets: list[tuple[int, ...]], budget: Budget) -> tuple[int, ...]:
    """Return the union, which is one of the sets itself where possible, so that a deep tree stays small."""
    if len(sets) < 2:
        return sets[0] if sets else ()
    budget.spend(_ASSUMPTION_WORK * sum(map(len, sets)))
    members, largest = set[int]().union(*sets), max(sets, key=len)
    if len(members) == len(largest):
        return largest
    budget.spend(_HELD_ASSUMPTION_WORK * max(0, len(members) - _FREE_ASSUMPTIONS))
    return tuple(members)


# The rules


def holds(sense: int, left: mpq, right: mpq) -> bool:
    return left >= right if sense > 0 else left <= right if sense < 0 else left == right


def is_absurd(constraint: Constraint) -> bool:
    return not constraint.form.terms and not holds(constraint.sense, ZERO, constraint.right)


def dominates(strong: Constraint, weak: Constraint) -> bool:
    if is_absurd(strong):
        return True
    same_side = strong.sense in (0, weak.sense) and strong.form == weak.form
    return same_side and holds(weak.sense, strong.right, weak.right)


class Problem(NamedTuple):
    """The model that a file states. `direction` is 1 to minimise and -1 to maximise."""

    names: list[str]
    integers: frozenset[int]
    direction: int
    objective: Form
    constraints: list[Constraint]
    labels: list[str]

    def is_integral(self, form: Form) -> bool:
        """Whether the form has integer coefficients on integer variables only, and so an integer value."""
        return form.scale == 1 and self.integers.issuperset(form.terms)

    def objective_at(self, point: Form, budget: Budget) -> mpq:
        """Return the objective of a solution, which must be feasible."""
        budget.spend(len(point.terms) * product_work(point.bits, point.scale.bit_length()))
        for j, value in point.terms.items():
            if j in self.integers and value % point.scale:
                raise FalseStep(f"the integer {quote(self.names[j])} is {short_text(point.coefficient(j))}")
        for label, (sense, form, right, _) in zip(self.labels, self.constraints, strict=True):
            if not holds(sense, value_at(form, point, budget), right):
                raise FalseStep(f"it breaks the constraint {quote(label)}")
        return value_at(self.objective, point, budget)

    def rounded(self, constraint: Constraint) -> Constraint:
        """The rule `rnd`."""
        sense, form, right, _ = constraint
        if is_absurd(constraint):
            return constraint
        if not self.is_integral(form):
            raise FalseStep("it rounds a sum that is not of integer variables with integer coefficients")
        return constraint._replace(right=mpq(ceil(right) if sense > 0 else floor(right)) if sense else right)

    def cutoff(self, best: mpq | None) -> Constraint:
        """The rule `sol`: what holds at the points that are better than the best solution."""
        if best is None:
            raise FalseStep("it cuts off by the best solution, and the file lists none")
        step = self.direction if self.is_integral(self.objective) else 0
        return Constraint(-self.direction, self.objective, best - step)

    def require_split(self, one: Constraint, other: Constraint) -> None:
        """For the rule `uns`: every point with whole numbers for the integers must meet one of the two."""
        below, above = (one, other) if one.sense < 0 else (other, one)
        if (
            (below.sense, above.sense) != (-1, 1)
            or below.form != above.form
            or above.right != below.right + 1
        ):
            raise FalseStep("its two cases are not a·x ≤ k and a·x ≥ k + 1")
        if below.right.denominator != 1 or not self.is_integral(below.form):
            raise FalseStep("its two cases do not split a sum of integers at an integer")

    def require_domination(self, strong: Constraint, stated: Constraint, source: str) -> None:
        if dominates(strong, stated):
            return
        if strong.form == stated.form:
            ours, theirs = (f"{SIGNS[each.sense]} {display_text(each.right)}" for each in (strong, stated))
            miss = decimal_text(abs(stated.right - strong.right), 3)
            short = f", which is short by about {miss}" if strong.sense == stated.sense else ""
            raise FalseStep(f"it states {theirs}, but {source} gives only {ours}{short}")
        forms = stated.form, strong.form
        j = min(j for form in forms for j in form.terms if forms[0].coefficient(j) != forms[1].coefficient(j))
        theirs, ours = (display_text(form.coefficient(j)) for form in forms)
        raise FalseStep(f"it states {theirs} times {quote(self.names[j])}, but {source} has {ours}")
