"""A proof by cases in words. Each fact that it supposes or derives gets a number, by which sums cite it."""

from itertools import count
from math import ceil

from gmpy2 import mpq

from exactlp.base.rationals import integer_scale
from exactlp.lp.derivation import WeightedBound, length_of
from exactlp.lp.model import Model, items_of
from exactlp.lp.text import Formula, Terms
from exactlp.writeups.cases import Case, Lemma, Side, integer_columns, unit_of
from exactlp.writeups.facts import Fact, Sum, is_contradiction, total_of
from exactlp.writeups.pages import Page, Summand

_RELATIONS = {(1, False): "≥", (-1, False): "≤", (1, True): ">", (-1, True): "<"}
# In a deeper tree the cases are counted through, since labels such as 1.2.1 grow too long.
_DEEPEST_DOTTED = 7
_HOW_TO_READ = (
    "To add up lines, multiply each by the number before it, and add them. Each line says where it comes "
    "from, and some are negated, so that all inequalities point the same way."
)


def prove_by_cases(page: Page, model: Model, argument: Lemma | Case) -> None:
    """Write the proof of a bound on the objective, or of infeasibility."""
    writer = _Writer(page, model)
    if isinstance(argument, Case):
        page.part("Proof", f"{_HOW_TO_READ} Suppose that there is a feasible point.")
        writer.refute(argument, "")
        page.say("So there is no feasible point.")
        return
    fact = argument.fact
    if argument.is_direct:
        page.part("Proof", f"{_HOW_TO_READ} Take any feasible point.")
        writer.derive(argument, is_cited=False)
        if not model.offset:
            return
        page.say("So every feasible point has")
    else:
        page.part("Proof", f"{_HOW_TO_READ} Suppose that some feasible point has")
        writer.deny(argument)
        writer.refute(argument.proof, "")
        page.say("So there is no such point, and every feasible point has")
    relation = page.sign(_RELATIONS[fact.side, False])
    page.show(
        [*page.sum(writer.terms(fact), model.offset), f"{relation} {page.number(fact.value + model.offset)}"]
    )


class _Writer:
    def __init__(self, page: Page, model: Model) -> None:
        self.page, self.names, self.items = page, model.column_names, items_of(model)
        self.integers = integer_columns(model)
        self.numbers: dict[Fact, int] = {}
        self.lemma_names = map(_letters, count())

    def refute(self, case: Case, prefix: str) -> None:
        """Write a tree of cases, whose labels start with the prefix."""
        self.write_case(case, prefix, 0 if _depth(case) > _DEEPEST_DOTTED else None)

    def write_case(self, case: Case, prefix: str, number: int | None) -> None:
        """Write a case. `number` is its own where the cases are counted through, and otherwise None."""
        self.write_lemmas(case)
        if not case.sides:
            self.contradict(case.contradiction)
            return
        if number is None:
            numbers: list[int | None] = [None, None]
            labels = [f"{prefix}1", f"{prefix}2"]
        else:
            numbers = [number + 1, number + 2 + _count(case.sides[0].case)]
            labels = [f"{prefix}{own}" for own in numbers]
        self.split(case.sides, labels)
        opening = f"Suppose, within case {prefix}{number}, that" if number else "Suppose that"
        for label, own, (assumption, part) in zip(labels, numbers, case.sides, strict=True):
            self.page.part(f"Case {label}", opening)
            self.state(assumption)
            self.write_case(part, f"{label}." if own is None else prefix, own)

    def split(self, sides: tuple[Side, ...], labels: list[str]) -> None:
        page, facts = self.page, [side.assumption for side in sides]
        ends = [f"at {'least' if f.side > 0 else 'most'} {page.inline(page.datum(f.value))}" for f in facts]
        page.say(
            f"This is a whole number, so it is {ends[0]} (case {labels[0]}) or {ends[1]} (case {labels[1]}):"
        )
        page.show(page.sum(self.terms(facts[0])))

    def write_lemmas(self, case: Case) -> None:
        for lemma in case.lemmas:
            if lemma.is_direct:
                self.derive(lemma)
            else:
                self.write_lemma(lemma)

    def write_lemma(self, lemma: Lemma) -> None:
        page, name, fact = self.page, next(self.lemma_names), lemma.fact
        page.part(f"Lemma {name}", "We show that")
        self.state(fact)
        if (unit := unit_of(fact, self.integers)) is None:
            page.say("Suppose instead that")
        else:
            beyond = f"{'below' if fact.side > 0 else 'above'} {page.inline(page.datum(fact.value))}"
            self.say_rounding(unit, -fact.side, f"Suppose instead that the left side is {beyond}. It")
        self.state(lemma.denial)
        self.refute(lemma.proof, f"{name}.")
        page.say(f"That proves lemma {name}, so ({self.numbers[fact]}) holds.")

    def deny(self, lemma: Lemma) -> None:
        """State the denial of the whole claim, and its rounding if it has one."""
        fact, denial = lemma.fact, lemma.denial
        if (unit := unit_of(fact, self.integers)) is not None:
            self.page.show(self.formula(Fact(fact.entries, denial.side, fact.value, is_strict=True)))
            self.say_rounding(unit, denial.side)
        self.state(denial)

    def derive(self, lemma: Lemma, is_cited: bool = True) -> None:
        """Write a direct lemma as a sum, and as the rounding of that sum if it needs one."""
        self.write_lemmas(lemma.proof)
        page, fact, weights = self.page, lemma.fact, dict(_checked(lemma.proof.contradiction))
        own = weights.pop(lemma.denial)
        factor = _clearing([*weights.values(), own], 1 / own)
        self.add_up({other: weight * factor for other, weight in weights.items()}, fact.side)
        is_strict = any(other.is_strict for other in weights)
        found = Fact(fact.entries, fact.side, fact.side * total_of(weights) / own, is_strict)
        if (multiple := own * factor) != 1:
            page.say("That gives")
            right = f"{page.sign(_RELATIONS[fact.side, is_strict])} {page.number(found.value * multiple)}"
            page.show([*page.multiple(multiple, self.terms(fact)), right])
        page.say("That gives" if multiple == 1 else f"Dividing by {page.inline(page.number(multiple))} gives")
        if found.side * found.value < fact.side * fact.value:
            unit = unit_of(fact, self.integers)
            assert unit is not None
            page.show(self.formula(found))
            self.say_rounding(unit, fact.side)
            units = fact.side * found.value / unit
            rounded = units + 1 if is_strict and units.denominator == 1 else ceil(units)
            found = Fact(fact.entries, fact.side, fact.side * rounded * unit)
        if found.is_strict or found.value != fact.value:
            page.show(self.formula(found))
            page.say("In particular,")
        if is_cited:
            self.state(fact)
        else:
            page.show(self.formula(fact))

    def say_rounding(self, unit: mpq, side: int, subject: str = "The left side") -> None:
        kind = (
            "a whole number"
            if unit == 1
            else f"a whole multiple of {self.page.inline(self.page.datum(unit))}"
        )
        self.page.say(f"{subject} is {kind}, so rounding {'up' if side > 0 else 'down'} gives")

    def contradict(self, weights: Sum) -> None:
        page, factor = self.page, _clearing(list(_checked(weights).values()), 1 / min(weights.values()))
        # The direction that negates the fewest terms.
        side = 1 if sum(f.side * len(f.entries) for f in weights if not self.is_equation(f)) >= 0 else -1
        self.add_up({fact: weight * factor for fact, weight in weights.items()}, side)
        relation = page.sign(_RELATIONS[side, any(fact.is_strict for fact in weights)])
        result = page.inline(f"0 {relation} {page.number(side * total_of(weights) * factor)}")
        page.say(f"The variables cancel, which leaves {result}. That is false.")

    def add_up(self, weights: Sum, side: int) -> None:
        """Write the lines of a sum: numbered facts, then rows, then bounds, all pointing to this side."""
        page, lines = self.page, []
        for fact in sorted(weights, key=self.place):
            if fact.item is None:
                turn = fact.side * side
                terms = [(name, turn * a) for name, a in self.terms(fact)]
                formula = page.relation(terms, _RELATIONS[side, fact.is_strict], turn * fact.value)
                lines.append(Summand(weights[fact], formula, f"by ({self.numbers[fact]})"))
            else:
                bound = WeightedBound(self.items[fact.item], fact.side, weights[fact], self.terms(fact))
                multiplier, relation = bound.line(side)
                lines.append(Summand(multiplier, page.relation(*relation), bound.source, bound.item.name))
        page.say("Add up")
        page.add_up(lines)

    def place(self, fact: Fact) -> tuple[int, int]:
        if fact.item is None:
            return 0, self.numbers[fact]
        return 2 if fact.item < len(self.names) else 1, fact.item

    def is_equation(self, fact: Fact) -> bool:
        return fact.item is not None and self.items[fact.item].lower == self.items[fact.item].upper

    def state(self, fact: Fact) -> None:
        self.numbers[fact] = len(self.numbers) + 1
        self.page.show([self.page.label(f"({self.numbers[fact]})"), *self.formula(fact)])

    def formula(self, fact: Fact) -> Formula:
        return self.page.relation(self.terms(fact), _RELATIONS[fact.side, fact.is_strict], fact.value)

    def terms(self, fact: Fact) -> Terms:
        return [(self.names[j], a) for j, a in fact.entries]


def _checked(weights: Sum) -> Sum:
    """The checker has seen the steps but not this form of them, so each sum is added up once more."""
    if not is_contradiction(weights):
        raise RuntimeError("a sum of the written proof is no contradiction, which is a fault in exactlp")
    return weights


def _clearing(weights: list[mpq], otherwise: mpq) -> mpq:
    """Return the factor that makes the weights whole, unless the other factor leaves them shorter."""
    factors = integer_scale(weights), otherwise
    return min(factors, key=lambda factor: length_of([weight * factor for weight in weights]))


def _depth(case: Case) -> int:
    depth, level = 0, [case]
    while level := [side.case for part in level for side in part.sides]:
        depth += 1
    return depth


def _count(case: Case) -> int:
    """Return the number of cases within this one, outside its lemmas."""
    return sum([1 + _count(side.case) for side in case.sides])


def _letters(number: int) -> str:
    """Return A for 0, Z for 25, AA for 26, and so on."""
    rest, last = divmod(number, 26)
    return (_letters(rest - 1) if rest else "") + chr(ord("A") + last)
