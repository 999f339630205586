"""The inequalities that a proof adds up, whether the model states them or the proof derives them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, integer_scale
from exactlp.lp.model import Entries, Model, entries_of, items_of


@dataclass(frozen=True, eq=False)
class Fact:
    """The statement Σ a·x ≥ value if `side` is 1, and Σ a·x ≤ value if it is -1.

    `item` is the place in `items_of` of the row or column whose bound it is, and None if a proof supposes or
    derives it.
    """

    entries: Entries
    side: int
    value: mpq
    is_strict: bool = False
    item: int | None = None

    @cached_property
    def scale(self) -> mpq:
        """The factor that makes the coefficients coprime integers, of which the first is positive."""
        return scale_of(self.entries)

    @cached_property
    def form(self) -> Entries:
        """The left side times `scale`. Facts about multiples of one sum have the same form."""
        return tuple((j, a * self.scale) for j, a in self.entries)

    @property
    def form_side(self) -> int:
        """1 if this is a lower bound of its `form`, and -1 if it is an upper bound."""
        return self.side if self.scale > 0 else -self.side

    @cached_property
    def strength(self) -> tuple[mpq, bool]:
        """Of two facts on the same side of a form, the one with the greater strength implies the other."""
        return self.side * self.value * abs(self.scale), self.is_strict


# Positive weights on facts. A fact counts as side·(Σ a·x − value) ≥ 0.
Sum = Mapping[Fact, mpq]


def scale_of(entries: Entries) -> mpq:
    """Return the factor that makes the coefficients coprime integers, of which the first is positive."""
    if not entries:
        return ONE
    scale = integer_scale([a for _, a in entries])
    return scale if entries[0][1] > 0 else -scale


def facts_of(model: Model) -> list[Fact]:
    """Return a fact for each bound of a column or a row."""
    return [
        Fact(entries_of(model, k), side, end, item=k)
        for k, item in enumerate(items_of(model))
        for side, end in ((1, item.lower), (-1, item.upper))
        if end is not None
    ]


def total_of(weights: Sum) -> mpq:
    """Return the right side of the sum, when each fact is written with ≥."""
    return sum([weight * fact.side * fact.value for fact, weight in weights.items()], ZERO)


def left_side_of(weights: Sum) -> dict[int, mpq]:
    """Return the nonzero coefficients of the sum, when each fact is written with ≥."""
    left: dict[int, mpq] = {}
    for fact, weight in weights.items():
        for j, a in fact.entries:
            left[j] = left.get(j, ZERO) + weight * fact.side * a
    return {j: a for j, a in left.items() if a}


def is_contradiction(weights: Sum) -> bool:
    """Whether the sum says that 0 is at least a positive number, or that 0 exceeds itself."""
    total = total_of(weights)
    is_false = total > 0 or (total == 0 and any(fact.is_strict for fact in weights))
    return is_false and all(weight > 0 for weight in weights.values()) and not left_side_of(weights)
