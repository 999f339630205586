"""Restate the cuts of a proof by cases with small coefficients.

The search finds a cut in doubles and rounds it, so 2x + 3y ≥ 5 may arrive as 66667x + 100000y ≥ 166665. Here
the cut behind the rounding is guessed, and kept if every sum that proves or uses it can be found again.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from gmpy2 import mpq

from exactlp.base.rationals import ONE, integer_scale, to_fraction
from exactlp.writeups.cases import Case, Lemma, Side, denial_of
from exactlp.writeups.facts import Fact, is_contradiction
from exactlp.writeups.short_sums import sums_to

_MOST_DENOMINATOR, _MOST_ERROR = 200, mpq(1, 20_000)  # Both are relative to the largest coefficient.


class _NoSum(Exception):
    """A sum has no counterpart with the simpler cut."""


def with_simple_cuts(case: Case, facts: list[Fact], integers: frozenset[int], most: int) -> Case:
    """Return the case with simpler cuts, of which at most `most` are tried. `facts` are the model's."""
    guesses = [(lemma, simple) for lemma in _lemmas_in(case) if (simple := _simplified(lemma.fact))]
    for lemma, simple in guesses[:most]:
        with suppress(_NoSum):
            case = _replaced(case, {lemma.fact: simple, lemma.denial: denial_of(simple, integers)}, facts)
    return case


def _lemmas_in(case: Case) -> Iterator[Lemma]:
    yield from case.lemmas
    for part in case.parts():
        yield from _lemmas_in(part)


def _simplified(fact: Fact) -> Fact | None:
    """Return a fact with small whole coefficients that this one nearly is, or None if there is no other."""
    largest = max((abs(a) for _, a in fact.entries), default=ONE)
    ratios = [a / largest for _, a in fact.entries]
    simple = [mpq(to_fraction(ratio).limit_denominator(_MOST_DENOMINATOR)) for ratio in ratios]
    errors = [abs(a - b) for a, b in zip(ratios, simple, strict=True)]
    if not 0 < max(errors, default=0) <= _MOST_ERROR:
        return None
    scale = integer_scale(simple)
    entries = tuple((j, a * scale) for (j, _), a in zip(fact.entries, simple, strict=True) if a)
    return Fact(entries, fact.side, mpq(round(fact.value / largest * scale)))


def _replaced(case: Case, changes: Mapping[Fact, Fact], facts: list[Fact]) -> Case:
    """Return the case with other facts in the places of some. Raises _NoSum."""
    weights = case.contradiction
    if not changes.keys().isdisjoint(weights):
        start = {changes.get(fact, fact): ONE for fact in weights}
        found = sums_to(None, dict.fromkeys([*start, *facts], ONE), start, tries=1)
        if not (weights := next(filter(is_contradiction, found), {})):
            raise _NoSum
    lemmas, sides = [], []
    for lemma in case.lemmas:
        fact, denial = (changes.get(own, own) for own in (lemma.fact, lemma.denial))
        lemmas.append(Lemma(fact, denial, _replaced(lemma.proof, changes, facts)))
    for assumption, part in case.sides:
        sides.append(Side(assumption, _replaced(part, changes, facts)))
    return Case(tuple(lemmas), weights, tuple(sides))
