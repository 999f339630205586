"""The computational form of a model, on which every simplex method here works."""

from collections.abc import Container, Iterable, Iterator
from functools import cached_property

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import Certificate, try_prove
from exactlp.lp.claims import Items, converted_items
from exactlp.lp.evidence import Evidence, Optimal, Unbounded
from exactlp.lp.model import Entries, Model, entries_by_column
from exactlp.lp.vector import Vector


class Form:
    """A model in computational form: min c·x with Ax − r = 0, where both x and r have bounds.

    Variable j < n is the model's column j, and variable n + i is rᵢ, the activity of row i. A maximisation
    has its costs negated.
    """

    def __init__(self, model: Model) -> None:
        data = model.data
        self.model, self.n, self.m = model, len(data.column_names), len(data.row_names)
        self.lower: list[mpq | None] = data.numbers(data.lower)
        self.upper: list[mpq | None] = data.numbers(data.upper)
        self._items: Items | None = None

    @cached_property
    def rows(self) -> list[Entries]:
        return self.model.data.row_entries()

    @cached_property
    def costs(self) -> dict[int, mpq]:
        return self.costs_of(range(self.n))

    def costs_of(self, columns: Iterable[int]) -> dict[int, mpq]:
        """Return the nonzero costs of these columns, negated if the model is a maximisation."""
        values, codes, maximise = self.model.data.values, self.model.data.costs, self.model.sense == "max"
        return {j: -cost if maximise else cost for j in columns if (cost := values[codes[j]])}

    @cached_property
    def columns(self) -> list[list[tuple[int, mpq]]]:
        """The columns of [A, −I]."""
        return entries_by_column(self.model) + [[(i, -ONE)] for i in range(self.m)]

    def slack_basis(self) -> Basis:
        return Basis(frozenset(range(self.n, self.n + self.m)))

    def loose_variables(self, basic: Container[int]) -> list[int]:
        """Return the free nonbasic variables, which can keep a basic point from being a vertex."""
        free = [v for v, lower in enumerate(self.lower) if lower is None and self.upper[v] is None]
        return [v for v in free if v not in basic and self.columns[v]]

    def resting_value(self, variable: int, at_upper: bool) -> mpq:
        """Return a nonbasic variable's value: the bound asked for, or else its other bound, or else 0."""
        lower, upper = self.lower[variable], self.upper[variable]
        if upper is not None and (at_upper or lower is None):
            return upper
        return ZERO if lower is None else lower

    def resting_values(self, basis: Basis) -> Iterator[tuple[int, mpq]]:
        """Yield each nonbasic variable that is not 0, with its value."""
        basic, at_upper = basis
        for v, (lower, upper) in enumerate(zip(self.lower, self.upper, strict=True)):
            if (lower or upper) and v not in basic and (value := self.resting_value(v, v in at_upper)):
                yield v, value

    def reduced_costs(self, costs: Iterable[tuple[int, mpq]], y: Iterable[tuple[int, mpq]]) -> dict[int, mpq]:
        """Return costs − [A, −I]ᵀy, by variable. Some of its entries may be zero."""
        reduced = dict(costs)
        for i, factor in y:
            reduced[self.n + i] = reduced.get(self.n + i, ZERO) + factor
            for j, value in self.rows[i]:
                reduced[j] = reduced[j] - factor * value if j in reduced else -factor * value
        return reduced

    def prepare_check(self) -> None:
        """Put the model into the checker's integers now, for every check during this form's life."""
        self._items = converted_items(self.model.data)

    def try_prove(self, evidence: Evidence) -> Certificate | None:
        """Translate evidence about this form to the model, and return its certificate if it is valid."""
        if isinstance(evidence, Optimal):
            duals = evidence.multipliers.negated() if self.model.sense == "max" else evidence.multipliers
            evidence = Optimal(self._columns_only(evidence.point), duals)
        elif isinstance(evidence, Unbounded):
            evidence = Unbounded(self._columns_only(evidence.point), self._columns_only(evidence.ray))
        return try_prove(self.model, evidence)

    def _columns_only(self, vector: Vector) -> Vector:
        return Vector({j: v for j, v in vector.entries.items() if j < self.n and v}, vector.denominator)
