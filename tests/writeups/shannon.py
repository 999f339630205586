"""Inequalities between entropies, as LPs over the elemental Shannon inequalities."""

from itertools import combinations
from random import Random

from exactlp import Model


def elemental(n):
    """Each elemental inequality on n variables, as coefficients by subset. A subset is a bit mask."""
    everything = (1 << n) - 1
    rows = [{everything: 1, everything ^ 1 << i: -1} for i in range(n)]
    for i, j in combinations([1 << k for k in range(n)], 2):
        given = [rest for rest in range(everything) if not rest & (i | j)]
        rows += [{rest | i: 1, rest | j: 1, rest | i | j: -1, rest: -1} for rest in given]
    return rows


def shannon(n, goal, form="cone", is_free=True, seed=None):
    """The LP which shows that the `goal` is at least 0. A seed shuffles its rows and columns."""
    everything = (1 << n) - 1
    subsets, rows = list(range(1, everything + 1)), [(0, None, row) for row in elemental(n)]
    if form == "normalised":
        rows.append((1, 1, {everything: 1}))
    if form == "infeasible":
        rows, goal = [*rows, (None, -1, goal)], {}
    if seed is not None:
        Random(seed).shuffle(subsets)
        Random(seed).shuffle(rows)
    places = {subset: j for j, subset in enumerate(subsets)}
    return Model(
        [(f"h{subset}", goal.get(subset, 0), None if is_free else 0, None) for subset in subsets],
        [
            (f"e{i}", lower, upper, sorted((places[subset], a) for subset, a in row.items() if subset))
            for i, (lower, upper, row) in enumerate(rows)
        ],
    )


def han(n, **options):
    """Han's inequality: the entropies of all but one variable add up to at least n - 1 times that of all."""
    everything = (1 << n) - 1
    return shannon(n, {everything ^ 1 << i: 1 for i in range(n)} | {everything: 1 - n}, **options)
