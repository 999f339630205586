"""A model's rows and column bounds as one list of linear forms, each with two ends."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO, magnitude
from exactlp.linalg.lu import Sparse, subtract_multiple, transpose
from exactlp.lp.model import Model

Ends = tuple[mpq | None, mpq | None]
Bound = tuple[int, int]  # An item, and 0 for its lower end or 1 for its upper, as in the certificate.


class System:
    """Item k < n is column k, and item n + i is row i. Each has its `terms`, and its two `ends`."""

    def __init__(self, model: Model) -> None:
        data = model.data
        self.model, self.n = model, len(model.column_names)
        self.terms: list[Sparse] = [{j: ONE} for j in range(self.n)] + list(map(dict, data.row_entries()))
        self.ends: list[Ends] = list(zip(data.numbers(data.lower), data.numbers(data.upper), strict=True))
        self.equations: Sparse = {
            k: lower for k, (lower, upper) in enumerate(self.ends) if lower is not None and lower == upper
        }

    @cached_property
    def columns(self) -> dict[int, list[tuple[int, mpq]]]:
        return transpose((k, terms.items()) for k, terms in enumerate(self.terms))

    def inequalities(self, equations: Sparse) -> Iterator[tuple[Bound, mpq]]:
        """Yield each bound with its value, but for those of the items in `equations`."""
        for k, ends in enumerate(self.ends):
            if k not in equations:
                yield from (((k, end), value) for end, value in enumerate(ends) if value is not None)

    def scale(self, k: int) -> mpq:
        """Return a power of 2 that is close to the largest coefficient of item k."""
        return power_of_two(magnitude(max(map(abs, self.terms[k].values()), default=ONE)))

    def values(self, x: Sparse) -> Sparse:
        """Return the items' values at a point, where they may be other than 0."""
        found: Sparse = {}
        for j, value in x.items():
            for k, a in self.columns[j]:
                found[k] = found[k] + a * value if k in found else a * value
        return found

    def slacks(self, x: Sparse, equations: Sparse) -> dict[Bound, mpq]:
        """Return how far a point is inside each of `inequalities`."""
        values = self.values(x)
        return {
            (k, end): bound - values.get(k, ZERO) if end else values.get(k, ZERO) - bound
            for (k, end), bound in self.inequalities(equations)
        }

    def residual(self, k: int, weights: Iterable[tuple[int, mpq]]) -> Sparse:
        """Return the terms of item k, less the weighted sum of other items' terms. Some may be zero."""
        rest = dict(self.terms[k])
        for other, weight in weights:
            subtract_multiple(rest, weight, self.terms[other].items())
        return rest


def power_of_two(e: int) -> mpq:
    return mpq(1 << e) if e >= 0 else mpq(1, 1 << -e)


def rounded(value: float, bits: int) -> mpq:
    """Return a double with only so many significant bits, or 0 if it is not finite."""
    if not math.isfinite(value):
        return ZERO
    fraction, power = math.frexp(value)
    return round(math.ldexp(fraction, bits)) * power_of_two(power - bits)
