"""Look for a shorter proof by cases: fewer terms in each sum, fewer cases and lemmas, or another tree."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import floor

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import observe, progress
from exactlp.checker import InvalidCertificate
from exactlp.lp.certificate import Certificate, multipliers_in, objective_of, point_in, proven_range
from exactlp.lp.derivation import Member, length_of, weights_of
from exactlp.lp.model import Model
from exactlp.methods.workspace import Workspace
from exactlp.writeups.case_steps import certificate_of
from exactlp.writeups.cases import Case, Lemma, Side, TooLarge, argument_of, integer_columns, pruned
from exactlp.writeups.facts import Fact, Sum, facts_of, is_contradiction
from exactlp.writeups.short_sums import TERM_LENGTH, digits_of, sums_to
from exactlp.writeups.simple_cuts import with_simple_cuts

_STEP_LENGTH = 150  # The words around a case or a lemma take about this many characters.
_MOST_SEARCHES, _SEARCH_WORK = 300, 600_000  # The searches for sums, and their number times the model's size.
_MOST_LEAVES, _MOST_CANDIDATES, _SOLVE_WORK = 40, 8, 300_000  # The same for a new tree and its LPs.


def ever_shorter_trees(certificate: Certificate) -> Iterator[Certificate]:
    """Yield certificates of the same claim, each with a shorter proof than the last and no more terms."""
    model = certificate.model
    try:
        argument = argument_of(certificate)
    except TooLarge:
        return
    if argument is None:
        return
    denial, plain = (argument.denial, argument.proof) if isinstance(argument, Lemma) else (None, argument)
    length = _length(plain)
    for case in _refutations(model, denial, plain):
        with suppress(InvalidCertificate, TooLarge):
            found = certificate_of(certificate, denial, case)
            # What counts is the proof that the new certificate is written as.
            written = argument_of(found)
            assert written is not None
            proof = written.proof if isinstance(written, Lemma) else written
            is_same = proven_range(found) == proven_range(certificate)
            if is_same and proof.terms <= plain.terms and _length(proof) < length:
                length = _length(proof)
                yield found


def _refutations(model: Model, denial: Fact | None, plain: Case) -> Iterator[Case]:
    facts = facts_of(model)
    yield (best := _Thinner(model, facts).thinned(plain, denial))
    best = with_simple_cuts(best, facts, integer_columns(model), _most_searches(model, facts) // 8)
    yield (best := _Thinner(model, facts).thinned(best, denial))
    # Cuts often have long coefficients, which a small tree of plain splits does without.
    most_leaves = min(_MOST_LEAVES, _length(best) // (_STEP_LENGTH + 2 * TERM_LENGTH))
    if (branched := _Brancher(model, facts, denial, most_leaves).tree()) is not None:
        yield branched
        yield _Thinner(model, facts).thinned(branched, denial)


def _most_searches(model: Model, facts: list[Fact]) -> int:
    return min(_MOST_SEARCHES, _SEARCH_WORK // (model.nonzeros + len(facts) + 1))


def _line_length(fact: Fact) -> int:
    return TERM_LENGTH + 5 * len(fact.entries) + length_of([fact.value, *(a for _, a in fact.entries)])


def _length(case: Case) -> int:
    """Return about how many characters it takes to write the case."""
    own = sum(map(_line_length, case.contradiction)) + digits_of(case.contradiction)
    stated = [*(lemma.fact for lemma in case.lemmas), *(side.assumption for side in case.sides)]
    return (
        own
        + sum([_STEP_LENGTH + 2 * _line_length(fact) for fact in stated])
        + sum(map(_length, case.parts()))
    )


class _Thinner:
    """Chooses each sum anew, from the last to the first.

    A lemma that no sum has used so far is `unpaid`, and a sum that uses it is charged for its proof.
    """

    def __init__(self, model: Model, facts: list[Fact]) -> None:
        self.facts, self.unpaid = facts, dict[Fact, int]()
        self.searches_left = _most_searches(model, facts)

    def thinned(self, case: Case, denial: Fact | None) -> Case:
        return pruned(self.case(case, [], denial), {})

    def case(self, case: Case, known: Sequence[Fact], goal: Fact | None) -> Case:
        """Return a refutation from the model, the `known` facts and the denial of the present `goal`."""
        progress("looking for a short proof")
        for lemma in case.lemmas:
            earlier = sum([self.unpaid.get(fact, 0) for fact in lemma.proof.needs])
            self.unpaid[lemma.fact] = earlier + _length(Case((lemma,), {}))
        facts = [*known, *(lemma.fact for lemma in case.lemmas)]
        found = self.cheapest([*facts, *([goal] if goal else [])], case.contradiction)
        if found and (not case.sides or self.price(found) < _length(Case((), {}, case.sides))):
            rest = Case((), found)
        else:
            sides = []
            for assumption, part in case.sides:
                sides.append(Side(assumption, self.case(part, [*facts, assumption], goal)))
            rest = Case((), {}, tuple(sides))
        lemmas, needs = list[Lemma](), set(rest.needs)
        for place, lemma in reversed(list(enumerate(case.lemmas))):
            for fact in needs:
                self.unpaid.pop(fact, None)
            if lemma.fact in needs:
                # A certificate lets only a fixing use the goal around it.
                outer = [goal] if goal is not None and goal in lemma.proof.needs else []
                proof = self.case(lemma.proof, [*facts[: len(known) + place], *outer], lemma.denial)
                lemmas.append(Lemma(lemma.fact, lemma.denial, proof))
                needs |= proof.needs
        for fact in needs:
            self.unpaid.pop(fact, None)
        return Case(tuple(reversed(lemmas)), rest.contradiction, rest.sides)

    def cheapest(self, facts: list[Fact], start: Sum) -> Sum:
        """Return the cheapest contradiction that is found, which is `start` unless another beats it."""
        if self.searches_left <= 0:
            return start
        self.searches_left -= 1
        prices = {fact: mpq(self.fact_price(fact), TERM_LENGTH) for fact in [*self.facts, *facts]}
        sums = [start, *filter(is_contradiction, sums_to(None, prices, start, tries=2))]
        return min(filter(None, sums), key=self.price, default=start)

    def fact_price(self, fact: Fact) -> int:
        # Lemmas that build on each other are charged many times over, and the doubles need a modest range.
        return min(_line_length(fact) + self.unpaid.get(fact, 0), 10**6)

    def price(self, weights: Sum) -> int:
        return sum(map(self.fact_price, weights)) + digits_of(weights)


class _Brancher:
    """Plain branch and bound with exact LPs and strong branching. It gives up unless the tree stays small."""

    def __init__(self, model: Model, facts: list[Fact], denial: Fact | None, most_leaves: int) -> None:
        self.workspace, self.denial = Workspace(model.relaxation()), denial
        self.integers = sorted(integer_columns(model))
        self.sign, self.offset = 1 if model.sense == "min" else -1, model.offset
        self.bounds: dict[Member, Fact | None] = {(f.item, f.side): f for f in facts if f.item is not None}
        self.splits_left = most_leaves - 1
        self.solves_left = _SOLVE_WORK // (model.nonzeros + len(facts) + 200)

    def tree(self) -> Case | None:
        try:
            with observe(None):
                return pruned(self.case(), {})
        except TooLarge:
            return None

    def case(self) -> Case:
        relaxation = self.solved()
        if self.shortfall(relaxation) is None:
            return Case((), self.contradiction(relaxation))
        self.splits_left -= 1
        point = point_in(relaxation)
        fractional = [(j, value) for j in self.integers if (value := point.value(j)).denominator > 1]
        if self.splits_left < 0 or not fractional:
            raise TooLarge
        fractional.sort(key=lambda pair: abs(pair[1] - floor(pair[1]) - mpq(1, 2)))
        splits = [
            [Fact(((j, ONE),), -1, mpq(floor(value))), Fact(((j, ONE),), 1, mpq(floor(value) + 1))]
            for j, value in fractional[:_MOST_CANDIDATES]
        ]
        sides = []
        for assumption in min(splits, key=self.work_left_after):
            earlier = self.assume(assumption)
            sides.append(Side(assumption, self.case()))
            self.restore(assumption, earlier)
        return Case((), {}, tuple(sides))

    def work_left_after(self, split: list[Fact]) -> tuple[int, mpq]:
        """Return the number of the split's sides that stay open, and by how much they fall short in all."""
        shortfalls = []
        for assumption in split:
            earlier = self.assume(assumption)
            shortfalls.append(self.shortfall(self.solved()))
            self.restore(assumption, earlier)
        still_open = [value for value in shortfalls if value is not None]
        return len(still_open), sum(still_open, ZERO)

    def solved(self) -> Certificate:
        self.solves_left -= 1
        if self.solves_left < 0 or (found := self.workspace.solve().certificate).status == "unbounded":
            raise TooLarge
        return found

    def shortfall(self, relaxation: Certificate) -> mpq | None:
        """Return how far the relaxation is from contradicting the denial, or None if it does."""
        if relaxation.status == "infeasible":
            return None
        if self.denial is None:
            return ZERO
        short = self.sign * (self.denial.value + self.offset - objective_of(relaxation))
        return None if short < 0 or (short == 0 and self.denial.is_strict) else short

    def contradiction(self, relaxation: Certificate) -> Sum:
        weights = {fact: w for member, w in weights_of(relaxation).items() if (fact := self.bounds[member])}
        if self.denial is not None and relaxation.status == "optimal":
            weights[self.denial] = mpq(multipliers_in(relaxation).denominator)
        return weights

    def assume(self, fact: Fact) -> Fact | None:
        """Give a column this bound, and return the one that it had."""
        earlier = self.bounds.get((fact.entries[0][0], fact.side))
        self.restore(fact, fact)
        return earlier

    def restore(self, assumption: Fact, bound: Fact | None) -> None:
        """Put `bound` in the assumption's place."""
        self.bounds[(j := assumption.entries[0][0]), assumption.side] = bound
        lower, upper = (self.bounds.get((j, side)) for side in (1, -1))
        self.workspace.set_bounds(
            j, None if lower is None else lower.value, None if upper is None else upper.value
        )
