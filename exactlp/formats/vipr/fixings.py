"""The bounds of a `fix` step in VIPR. Most are never used, so each is derived when it first is."""

from collections.abc import Sequence

from gmpy2 import mpq

from exactlp.base.runtime import checkpoint
from exactlp.formats.vipr.derivations import UNWRITTEN, Combination, Derivations, Fact, Terms, Variable

_FEW = 8  # Up to this many terms are repeated for each bound, and more are added up first.


class Fixing:
    """A `fix` step that bounds the `listed` columns, each by the combination without that column's own term.

    If the combination has no target, the other terms add up to the bound, which is rounded for an integer
    column. Otherwise the bound is one side of a split, and the combination is the leaf on its other side.
    """

    def __init__(self, combination: Combination, listed: list[int], columns: Sequence[Variable]) -> None:
        self._combination, self._listed, self._columns = combination, listed, columns
        self._costs: list[int] = []  # This stays empty until a bound is used.
        self._shared: Terms = []
        self._own: Terms = []
        self._sums: dict[tuple[int, int], Fact] = {}

    def prepare(self) -> list[Fact]:
        """Find the terms, on the first call only, and return those bounds in them that are not written."""
        if self._costs:
            return []
        combination, columns, listed = self._combination, self._columns, self._listed
        costs = combination.reduced_costs(len(columns))
        self._costs = [costs.pop(j) for j in listed]
        self._shared = combination.terms(columns, costs)
        if len(listed) > 1:  # A single column needs no term of its own, and may lack the bound for one.
            pairs = zip(listed, self._costs, strict=True)
            self._own = [(columns[j].bound_before(combination.step, d), d) for j, d in pairs]
        return unwritten(self._shared + self._own)

    def write(self, fact: Fact, position: int, derivations: Derivations) -> None:
        """Derive the bound of the listed column at this position, once all the terms are written."""
        column, cost = self._columns[self._listed[position]], self._costs[position]
        side, terms = -1 if cost > 0 else 1, self._terms_without(position, derivations)
        if self._combination.target:
            beyond = derivations.assume(column, -side, fact.value - side)
            fact.other_side = beyond.index, derivations.close(self._combination, [*terms, (beyond, cost)])
            fact.index = derivations.assume(column, side, fact.value).index
        else:
            rule = "rnd" if column.integral else "lin"
            fact.index = derivations.combine(column.statement(side, fact.value), terms, -1 / mpq(cost), rule)
        fact.origin = None

    def _terms_without(self, position: int, derivations: Derivations) -> Terms:
        """Return a few terms that add up to all but the one of this listed column.

        The list is halved until few columns are left around that one. Each halving has a sum that later
        calls share, so the bounds of k columns take O(k log k) numbers in all.
        """
        start, stop = 0, len(self._listed)
        if stop > 1 and len(self._shared) > _FEW:
            self._shared = [(derivations.total(self._remainder(start, stop).items(), self._shared), 1)]
        terms = self._shared
        while stop - start > _FEW:
            middle = (start + stop) // 2
            other = slice(middle, stop) if position < middle else slice(start, middle)
            start, stop = half = (start, middle) if position < middle else (middle, stop)
            if self._combination.target:
                # A running sum would repeat the goal's entries, so the other half is added up by itself.
                if half not in self._sums:
                    entries = zip(self._listed[other], self._costs[other], strict=True)
                    self._sums[half] = derivations.total(entries, self._own[other])
                terms = [*terms, (self._sums[half], 1)]
            else:
                if half not in self._sums:
                    left = self._remainder(start, stop)
                    self._sums[half] = derivations.total(left.items(), terms + self._own[other])
                terms = [(self._sums[half], 1)]
        return terms + self._own[start:position] + self._own[position + 1 : stop]

    def _remainder(self, start: int, stop: int) -> dict[int, int]:
        """Return the left side of the sum of all the terms but those of the listed columns in this range."""
        entries: dict[int, int] = {}
        if goal := self._combination.target:
            weight, form = self._combination.weight * goal.side, goal.variable
            entries = {j: weight * a for j, a in zip(form.columns, form.coefficients, strict=True)}
        for j, cost in zip(self._listed[start:stop], self._costs[start:stop], strict=True):
            entries[j] = entries.get(j, 0) - cost
        return entries


def unwritten(terms: Terms) -> list[Fact]:
    return [fact for fact, _ in terms if fact.index == UNWRITTEN]


def write_bounds(terms: Terms, derivations: Derivations) -> None:
    """Derive the bounds in the terms that are not written yet, each after the earlier ones that it needs."""
    stack = unwritten(terms)
    while stack:
        checkpoint()
        if (fact := stack[-1]).origin is None:
            stack.pop()
            continue
        fixing, position = fact.origin
        if needed := fixing.prepare():
            stack += needed
        else:
            fixing.write(fact, position, derivations)
