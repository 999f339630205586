"""An integer program's certificate as a proof by cases, in the model's own rows.

The whole is a proof by contradiction. A bound on the objective, a cut and a fixing each become a `Lemma`,
whose denial leads to a contradiction in every case. The points that the search met on its way play no part,
since the bound that it ends with is no stronger than its goal at any step.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import watched
from exactlp.integer_checker import BOUND_PATTERN, STEPS, pairs, whole_number
from exactlp.lp.certificate import Certificate
from exactlp.lp.integer_certificate import tree_of
from exactlp.lp.model import Entries, Model, costs_of
from exactlp.writeups.facts import Fact, Sum, facts_of, is_contradiction, left_side_of, total_of

# A tree beyond these is not read. Its proof would be too long, unless nearly all of it were idle.
_MOST_TERMS, _MOST_DEPTH = 500_000, 200
_DENOMINATORS = 4, 24, 300


class Side(NamedTuple):
    """One of the two cases of a split."""

    assumption: Fact
    case: "Case"


@dataclass(frozen=True, eq=False)
class Case:
    """A refutation: some lemmas, and then a sum that is a contradiction or the two sides of a split."""

    lemmas: tuple["Lemma", ...]
    contradiction: Sum
    sides: tuple[Side, ...] = ()

    @cached_property
    def needs(self) -> frozenset[Fact]:
        """The facts that it uses, and does not itself suppose or derive."""
        used = set(self.contradiction).union(
            *(side.case.needs - {side.assumption} for side in self.sides),
            *(lemma.proof.needs - {lemma.denial} for lemma in self.lemmas),
        )
        return frozenset(used.difference(lemma.fact for lemma in self.lemmas))

    @cached_property
    def terms(self) -> int:
        """The number of lines in all its sums."""
        return len(self.contradiction) + sum([case.terms for case in self.parts()])

    def parts(self) -> list["Case"]:
        """Return the cases directly within this one."""
        return [*(lemma.proof for lemma in self.lemmas), *(side.case for side in self.sides)]


@dataclass(frozen=True, eq=False)
class Lemma:
    """A fact, and the refutation of its denial."""

    fact: Fact
    denial: Fact
    proof: Case

    @property
    def is_direct(self) -> bool:
        """Whether only a last sum uses the denial, so that the rest of that sum gives the fact itself."""
        last = self.proof.contradiction
        is_used_earlier = any(self.denial in lemma.proof.needs for lemma in self.proof.lemmas)
        return self.denial in last and len(last) > 1 and not is_used_earlier


class TooLarge(Exception):
    """The tree is too large to be read as a proof by cases."""


def integer_columns(model: Model) -> frozenset[int]:
    return frozenset(j for j, name in enumerate(model.column_names) if name in model.integers)


def unit_of(fact: Fact, integers: frozenset[int]) -> mpq | None:
    """Return the number of which the left side is always a multiple, or None if there is none."""
    return 1 / abs(fact.scale) if all(j in integers for j, _ in fact.entries) else None


def denial_of(fact: Fact, integers: frozenset[int]) -> Fact:
    """Return what holds if the fact does not. That is rounded if it can be, and otherwise strict."""
    if (unit := unit_of(fact, integers)) is None:
        return Fact(fact.entries, -fact.side, fact.value, is_strict=True)
    return Fact(fact.entries, -fact.side, fact.side * (ceil(fact.side * fact.value / unit) - 1) * unit)


def argument_of(certificate: Certificate) -> Lemma | Case | None:
    """Return the lemma that bounds the objective, or the refutation of an infeasible model.

    The result is None if the certificate proves neither, or if the objective is constant. Raises TooLarge.
    """
    model, tree = certificate.model, tree_of(certificate)
    side, costs = 1 if model.sense == "min" else -1, costs_of(model)
    if tree.status == "infeasible":
        reader = _Reader(model, iter(tree.steps))
        return pruned(reader.case(None, 0), reader.weaker)
    if tree.status == "unbounded" or tree.bound is None:
        return None
    claim = Fact(costs, side, tree.bound - model.offset)
    if not costs and side * claim.value <= 0:
        return None
    reader = _Reader(model, iter(tree.steps))
    lemma = reader.lemma(claim, abs(claim.scale), 0)
    return Lemma(claim, lemma.denial, pruned(lemma.proof, reader.weaker))


def pruned(case: Case, weaker: Mapping[Fact, Fact]) -> Case:
    """Return the case without the lemmas and the splits that nothing uses.

    `weaker` gives the earlier bound that a fact has tightened. A sum uses that one instead wherever it can.
    """
    rest = Case((), _with_earliest_facts(case.contradiction, weaker))
    if case.sides:
        sides = []
        for assumption, part in case.sides:
            sides.append(Side(assumption, pruned(part, weaker)))
        unconditional = [side.case for side in sides if side.assumption not in side.case.needs]
        rest = min(unconditional, key=lambda part: part.terms, default=Case((), {}, tuple(sides)))
    kept, needs = list[Lemma](), set(rest.needs)
    for lemma in watched(reversed(case.lemmas)):
        if lemma.fact not in needs:
            continue
        proof = pruned(lemma.proof, weaker)
        needs |= proof.needs
        if lemma.denial not in proof.needs:  # Then its proof refutes the whole case.
            rest, kept, needs = proof, [], set(proof.needs)
        elif (shorter := Lemma(lemma.fact, lemma.denial, proof)).is_direct:
            kept += [Lemma(lemma.fact, lemma.denial, Case((), proof.contradiction)), *reversed(proof.lemmas)]
        else:
            kept.append(shorter)
    return Case((*reversed(kept), *rest.lemmas), rest.contradiction, rest.sides)


def _with_earliest_facts(weights: Sum, weaker: Mapping[Fact, Fact]) -> Sum:
    """Trade the margin of a contradiction for earlier facts, so that later ones may need no proof."""
    result, margin = dict(weights), total_of(weights)
    for fact in [fact for fact in weights if fact in weaker]:
        while (earlier := weaker.get(fact)) is not None and fact in result:
            on_form = result[fact] / abs(fact.scale)
            left = margin - on_form * (fact.strength[0] - earlier.strength[0])
            is_strict = earlier.is_strict or any(other.is_strict for other in result if other is not fact)
            if left < 0 or (left == 0 and not is_strict):
                break
            del result[fact]
            result[earlier] = result.get(earlier, ZERO) + on_form * abs(earlier.scale)
            fact, margin = earlier, left
    return result


class _Goal(NamedTuple):
    """The denial that a step's weight applies to, and the factor from its left side to the checker's."""

    denial: Fact
    factor: mpq


class _Reader:
    """Reads the steps, which the checker has accepted, depth first.

    `bounds` has the tightest known fact on each side of each form. The checker's variables may be several
    multiples of one form, so a sum here may use a tighter bound than it did there, which does no harm.
    """

    def __init__(self, model: Model, lines: Iterator[str]) -> None:
        if model.nonzeros + len(model.column_names) > _MOST_TERMS:
            raise TooLarge
        self.lines, self.integers, self.terms = watched(lines), integer_columns(model), 0
        self.bounds: dict[tuple[Entries, int], Fact] = {}
        self.weaker: dict[Fact, Fact] = {}
        for fact in watched(facts_of(model)):
            known = self.bounds.setdefault(key := (fact.form, fact.form_side), fact)
            self.bounds[key] = max(known, fact, key=lambda fact: fact.strength)
        self.trail: list[Fact] = []
        # A variable is kept as a fact about its left side, which knows its form. The checker scales the rows.
        sign = 1 if model.sense == "min" else -1
        rows = [*(row.entries for row in model.rows), tuple((j, sign * a) for j, a in costs_of(model))]
        scaled = [tuple((j, a * scale) for j, a in row) for row in rows for scale in [abs(_left(row).scale)]]
        columns = [((j, ONE),) for j in range(len(model.columns))]
        self.variables = dict(enumerate(map(_left, [*columns, *scaled])))

    def case(self, goal: _Goal | None, depth: int) -> Case:
        """Read one subtree."""
        lemmas: list[Lemma] = []
        for line in self.lines:
            self.spend(line.count(":") + 10, depth)
            kind = line.partition(" ")[0]
            match = STEPS[kind].fullmatch(line, len(kind))
            assert match is not None
            if kind == "row":
                entries = sorted((j, mpq(a)) for j, a in pairs(match[2]).items() if a)
                self.variables[int(match[1])] = _left(tuple(entries))
            elif kind == "cut":
                lemmas.append(self.lemma(self.bound(*match.groups()), ONE, depth))
                self.tighten(lemmas[-1].fact)
            elif kind == "fix":
                lemmas += self.fixings(goal, *match.groups())
            elif kind == "split":
                first, sides = self.bound(*match.groups()), []
                for assumption in (first, Fact(first.entries, -first.side, first.value - first.side)):
                    length = self.tighten(assumption)
                    sides.append(Side(assumption, self.case(goal, depth + 1)))
                    self.undo(length)
                return Case(tuple(lemmas), {}, tuple(sides))
            elif kind == "empty":
                ends = [self.end(self.variables[int(match[1])], side) for side in (ONE, -ONE)]
                return Case(tuple(lemmas), dict(ends))
            elif kind in ("leaf", "open"):
                return Case(tuple(lemmas), self.leaf(goal, *match.groups()[-2:]))
        raise AssertionError("the checker has accepted a tree that lacks a leaf")

    def lemma(self, fact: Fact, factor: mpq, depth: int) -> Lemma:
        """Read the subtree whose goal is this fact."""
        length = self.tighten(denial := denial_of(fact, self.integers))
        proof = self.case(_Goal(denial, factor), depth + 1)
        self.undo(length)
        return Lemma(fact, denial, proof)

    def leaf(self, goal: _Goal | None, weight: str, terms: str) -> Sum:
        """Return a leaf's contradiction, with 1/3 for a rounded double such as 0.3333 if that works too."""
        whole, multipliers = whole_number(weight), pairs(terms)
        unit = whole or max(map(abs, multipliers.values()), default=0)
        for most in (q for q in _DENOMINATORS if q * q < unit):
            simple = {v: mpq(Fraction(y, unit).limit_denominator(most)) for v, y in multipliers.items()}
            with suppress(KeyError):  # It may need a bound that is absent.
                weights = self.combination(goal, whole // unit, simple)
                if is_contradiction(weights := self.cancelled(weights, left_side_of(weights))):
                    return weights
        weights = self.combination(goal, whole, multipliers)
        return self.cancelled(weights, left_side_of(weights))

    def fixings(self, goal: _Goal | None, weight: str, terms: str, statements: str) -> list[Lemma]:
        """Return a lemma for each bound of a `fix`. Its denial takes the place of that column's bound."""
        weights, lemmas = self.combination(goal, whole_number(weight), pairs(terms)), []
        left = left_side_of(weights)
        for name, relation, value in BOUND_PATTERN.findall(statements):
            fact = self.bound(name, relation, value)
            others = dict(left)
            denial, factor = denial_of(fact, self.integers), abs(others.pop(int(name)))
            proof = Case((), self.cancelled({**weights, denial: factor}, others))
            lemmas.append(Lemma(fact, denial, proof))
        for lemma in lemmas:
            self.tighten(lemma.fact)
        return lemmas

    def combination(self, goal: _Goal | None, weight: int, multipliers: Mapping[int, int | mpq]) -> Sum:
        """Return a step's weights on the goal's denial and on the rows."""
        weights: dict[Fact, mpq] = {}
        if weight:
            assert goal is not None
            weights[goal.denial] = weight * goal.factor
        for name, y in multipliers.items():
            if y:
                fact, own = self.end(self.variables[name], mpq(y))
                weights[fact] = weights.get(fact, ZERO) + own
                self.spend(len(fact.entries))
        return weights

    def cancelled(self, weights: Sum, left: Mapping[int, mpq]) -> Sum:
        """Return the sum with those bounds of the columns that cancel its `left` side."""
        self.spend(len(weights) + len(left))
        result = dict(weights)
        for j, a in sorted(left.items()):
            fact, own = self.end(self.variables[j], -a)
            result[fact] = result.get(fact, ZERO) + own
        return result

    def end(self, variable: Fact, factor: mpq) -> tuple[Fact, mpq]:
        """Return the fact that bounds factor·variable from below, and the weight with which it does."""
        on_form = factor / variable.scale
        fact = self.bounds[variable.form, 1 if on_form > 0 else -1]
        return fact, abs(on_form * fact.scale)

    def bound(self, name: str, relation: str, value: str) -> Fact:
        """Return a step's bound, negated if that leaves fewer minus signs."""
        entries = self.variables[int(name)].entries
        turn = -1 if 2 * sum(a < 0 for _, a in entries) > len(entries) else 1
        side = turn if relation == ">=" else -turn
        return Fact(tuple((j, turn * a) for j, a in entries), side, turn * mpq(value))

    def tighten(self, fact: Fact) -> int:
        """Let a fact hold, unless one that is as tight does. Return the length that `undo` goes back to."""
        length, known = len(self.trail), self.bounds.get(key := (fact.form, fact.form_side))
        if known is None or fact.strength > known.strength:
            self.bounds[key] = fact
            self.trail.append(fact)
            if known is not None:
                self.weaker[fact] = known
        return length

    def undo(self, length: int) -> None:
        while len(self.trail) > length:
            fact = self.trail.pop()
            del self.bounds[fact.form, fact.form_side]
            if fact in self.weaker:
                self.bounds[fact.form, fact.form_side] = self.weaker[fact]

    def spend(self, terms: int, depth: int = 0) -> None:
        self.terms += terms
        if self.terms > _MOST_TERMS or depth > _MOST_DEPTH:
            raise TooLarge


def _left(entries: Entries) -> Fact:
    return Fact(entries, 1, ZERO)
