"""A sparse rational vector over one shared denominator, which spares its large numbers from gcds."""

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from gmpy2 import lcm, mpq, mpz

from exactlp.base.rationals import ZERO


class Vector(NamedTuple):
    """Value i is entries[i] / denominator, and zero where there is no entry."""

    entries: Mapping[int, mpq]
    denominator: mpz = mpz(1)

    @classmethod
    def of(cls, values: Mapping[int, mpq] | Iterable[mpq]) -> "Vector":
        """From a dense list, or from a mapping of index to value."""
        pairs = values.items() if isinstance(values, Mapping) else enumerate(values)
        return cls({i: value for i, value in pairs if value})

    def value(self, index: int) -> mpq:
        return self.entries.get(index, ZERO) / self.denominator

    def dense(self, size: int) -> list[mpq]:
        return [self.value(i) for i in range(size)]

    def scaled_dot(self, entries: Iterable[tuple[int, mpq]]) -> mpq:
        """The product with a sparse row, times the denominator."""
        own = self.entries
        return sum([a * own[j] for j, a in entries if j in own], ZERO)

    def dot(self, entries: Iterable[tuple[int, mpq]]) -> mpq:
        return self.scaled_dot(entries) / self.denominator

    def negated(self) -> "Vector":
        return Vector({i: -value for i, value in self.entries.items()}, self.denominator)

    def shared(self) -> "Vector":
        """The same values with integer entries, unless independent blocks would make those far longer."""
        denominators = {value.denominator for value in self.entries.values()}
        common = affordable_lcm(denominators)
        if common == 1:
            return self
        factors = {q: common // q for q in denominators}
        entries = {i: mpq(v.numerator * factors[v.denominator]) for i, v in self.entries.items()}
        return Vector(entries, self.denominator * common)


EMPTY = Vector({})


def affordable_lcm(denominators: Collection[mpz]) -> mpz:
    """The least common multiple, or 1 where that is several times as long as the longest denominator."""
    allowed = 256 + 4 * max((q.bit_length() for q in denominators), default=0)
    common = mpz(1)
    for q in sorted(denominators, reverse=True):
        if common % q:
            common = lcm(common, q)
            if common.bit_length() > allowed:
                return mpz(1)
    return common
