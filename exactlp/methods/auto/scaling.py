"""Scale by powers of two, so that a guess sees numbers near 1. A basis means the same before and after."""

from collections.abc import Iterable
from typing import NamedTuple

from exactlp.base.rationals import magnitude
from exactlp.base.runtime import checkpoint
from exactlp.methods.simplex.form import Form

_MOST_PASSES = 30


class Scaling(NamedTuple):
    """Variable v is measured in units of 2^units[v], and the objective in units of 2^objective."""

    units: list[int]
    objective: int


def balance(form: Form) -> Scaling:
    """Bring the mean log size of each row and column of A to 0, then centre the bounds and the costs."""
    n = form.n
    neighbours: list[list[int]] = [[] for _ in range(n + form.m)]
    totals = [0] * len(neighbours)
    for i, row in enumerate(form.rows, n):
        for j, value in row:
            size = magnitude(value)
            neighbours[i].append(j)
            neighbours[j].append(i)
            totals[i] += size
            totals[j] -= size
    # In sixteenths of a bit, or rounding would stop the passes early.
    fine = [0] * len(neighbours)
    for _ in range(_MOST_PASSES):
        checkpoint()
        before = list(fine)
        for v in reversed(range(len(fine))):
            if neighbours[v]:
                fine[v] = (16 * totals[v] + sum([fine[k] for k in neighbours[v]])) // len(neighbours[v])
        if all(abs(new - old) <= 4 for new, old in zip(fine, before, strict=True)):
            break
    units = [value // 16 for value in fine]
    bounds = [(v, bound) for ends in (form.lower, form.upper) for v, bound in enumerate(ends) if bound]
    centre = _median(magnitude(bound) - units[v] for v, bound in bounds)
    units = [unit + centre for unit in units]
    return Scaling(units, _median(magnitude(cost) + units[j] for j, cost in form.costs.items()))


def _median(values: Iterable[int]) -> int:
    ordered = sorted(values)
    return ordered[len(ordered) // 2] if ordered else 0
