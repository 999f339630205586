"""What a certificate's multipliers say: these rows and bounds, times these weights, add up to that."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.display import Table
from exactlp.base.rationals import ONE, ZERO, display_text, integer_scale, short_text
from exactlp.lp.certificate import Certificate, evidence_of, multipliers_in
from exactlp.lp.model import Column, Model, Row, entries_of, first_crossed, items_of
from exactlp.lp.text import ABRIDGED, Terms

# (k, side): item k of `items_of`, at its lower (1) or its upper (−1) bound.
Member = tuple[int, int]

READABLE = 60_000  # characters, or about 20 pages
_HOPELESS_BITS = 1 << 24  # no such evidence reduces to something readable, and trying would take long
_SAMPLE = 200  # so many numbers show whether a common denominator is shorter


def bound_of(item: Column | Row, side: int) -> mpq:
    """The item's lower (side 1) or upper (side −1) bound, or 0 if it has none there."""
    return (item.lower if side > 0 else item.upper) or ZERO


def direction_of(certificate: Certificate) -> int:
    """1 where the multipliers prove a lower bound or a contradiction, and −1 where an upper bound."""
    return -1 if certificate.status != "infeasible" and certificate.model.sense == "max" else 1


def weights_of(certificate: Certificate) -> dict[Member, mpq]:
    """The positive weight on each bound that plays a part, times the multipliers' denominator."""
    model, y = certificate.model, multipliers_in(certificate)
    if crossed := first_crossed(model):
        k = items_of(model).index(crossed)
        return dict.fromkeys([(k, 1), (k, -1)], mpq(y.denominator))
    scale, direction = y.denominator if certificate.status != "infeasible" else 0, direction_of(certificate)
    factors = [column.cost * scale for column in model.columns]
    for i, factor in y.entries.items():
        for j, a in model.rows[i].entries:
            factors[j] -= factor * a
    factors += [y.entries.get(i, ZERO) for i in range(len(model.rows))]
    return {(k, direction if f > 0 else -direction): abs(f) for k, f in enumerate(factors) if f}


def may_be_readable(certificate: Certificate) -> bool:
    """Whether a written proof could be short enough to read, by a quick count of its terms and bits."""
    vectors, rows = vars(evidence_of(certificate)).values(), certificate.model.rows
    values = [value for vector in vectors for value in vector.entries.values()]
    terms = len(values) + sum(len(rows[i].entries) for i in multipliers_in(certificate).entries)
    return 4 * terms <= READABLE and sum(value.numerator.bit_length() for value in values) <= _HOPELESS_BITS


def length_of(values: Sequence[mpq]) -> int:
    """The characters that it takes to write them."""
    return sum(len(str(value)) for value in values)


def objective_terms(model: Model) -> Terms:
    return [(column.name, column.cost) for column in model.columns if column.cost]


class WeightedBound(NamedTuple):
    """One line of a derivation: a positive weight on one side of a row or a column, with its `terms`."""

    item: Column | Row
    side: int
    weight: mpq
    terms: Terms

    @property
    def source(self) -> str:
        """The words before the item's name."""
        if isinstance(self.item, Row):
            return "row"
        return "value of" if self.is_equation else "lower bound of" if self.side > 0 else "upper bound of"

    @property
    def is_equation(self) -> bool:
        return self.item.lower == self.item.upper

    def inequality(self, direction: int) -> tuple[Terms, str, mpq]:
        """The terms, the relation and the bound, written with ≥ for the direction 1 and with ≤ for −1."""
        sign = self.side * direction
        terms = [(name, sign * a) for name, a in self.terms]
        return terms, "≥" if direction > 0 else "≤", sign * bound_of(self.item, self.side)

    def line(self, direction: int) -> tuple[mpq, tuple[Terms, str, mpq]]:
        """The multiplier and what it multiplies. An equation stays as it is, and takes the sign."""
        if self.is_equation:
            return self.side * direction * self.weight, (self.terms, "=", bound_of(self.item, self.side))
        return self.weight, self.inequality(direction)


class Derivation:
    """The sum that a certificate's multipliers make, as weighted rows and bounds.

    For an optimum or a bound they add up to `scale` times the objective's terms, in the `relation` to
    `total`. For an infeasible model they add up to 0 ≥ `total`, which is false. The weights are made whole if
    that is shorter.
    """

    def __init__(self, certificate: Certificate) -> None:
        self.model, self.direction = certificate.model, direction_of(certificate)
        self.is_contradiction = certificate.status == "infeasible"
        self.relation = "≥" if self.direction > 0 else "≤"
        n, denominator = len(self.model.columns), mpq(multipliers_in(certificate).denominator)
        self._weights = sorted(weights_of(certificate).items(), key=lambda pair: pair[0][0] < n)
        weights = [weight for _, weight in self._weights]
        if not self.is_contradiction:
            weights.append(denominator)  # This is the weight of the objective itself.
        whole, sample = integer_scale(weights), weights[-1:] + weights[:-1][:_SAMPLE]
        clears = length_of([w * whole for w in sample]) <= length_of([w / denominator for w in sample])
        self._factor = whole if clears else ONE / denominator
        self.scale = self._factor * denominator

    def __len__(self) -> int:
        return len(self._weights)

    def steps(self, most: int | None = None) -> list[WeightedBound]:
        """The first `most` lines of the sum, the rows before the bounds."""
        model, items, names = self.model, items_of(self.model), self.model.column_names
        return [
            WeightedBound(
                items[k], side, weight * self._factor, [(names[j], a) for j, a in entries_of(model, k)]
            )
            for (k, side), weight in self._weights[:most]
        ]

    @cached_property
    def total(self) -> mpq:
        """The right-hand side of the sum."""
        items = items_of(self.model)
        sides = [weight * side * bound_of(items[k], side) for (k, side), weight in self._weights]
        return sum(sides, ZERO) * self.direction * self._factor

    def tables(self, most: int | None, kept: Sequence[str] = ()) -> list[Table]:
        """The sum as tables of a report, with long parts abridged. The rows in `kept` are marked."""
        rows = []
        for step in self.steps(most):
            weight, relation = step.line(self.direction)
            mark = ", kept" if isinstance(step.item, Row) and step.item.name in kept else ""
            source = f"{step.source} {ABRIDGED.name(step.item.name)}{mark}"
            rows.append((short_text(weight), f"× ({' '.join(ABRIDGED.relation(*relation))})", source))
        if self.is_contradiction:
            title = "the variables cancel, which leaves"
            result = f"0 ≥ {display_text(self.total)}, which is false"
        else:
            left = ABRIDGED.multiple(self.scale, objective_terms(self.model))
            title, result = "which gives", " ".join([*left, self.relation, short_text(self.total)])
        return [Table("add up", rows, omitted=len(self) - len(rows)), Table(title, [(result,)])]


def derivation_tables(certificate: Certificate, most: int | None) -> list[Table]:
    """The tables of the sum, or a note that it is too long. Either way this is quick."""
    if may_be_readable(certificate):
        return Derivation(certificate).tables(most)
    return [Table("add up", [("the sum is too long to read; the certificate has it",)])]
