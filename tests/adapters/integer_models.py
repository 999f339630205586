"""Integer programs that each library can state with its own variables, and a way to stop their search."""

import itertools
import math
import random
from typing import NamedTuple

import exactlp
from exactlp.base.runtime import observe


def _dot(coefficients, x):
    return sum(a * value for a, value in zip(coefficients, x, strict=True))


class Program(NamedTuple):
    """A pure integer program. Its methods take either numbers or a library's variables."""

    sense: str
    costs: list
    bounds: list
    matrix: list
    sides: list

    def objective(self, x):
        return _dot(self.costs, x) + 7

    def activities(self, x):
        return [_dot(row, x) for row in self.matrix]

    def rows(self, x):
        return [left <= side for left, side in zip(self.activities(x), self.sides, strict=True)]

    def optimum(self):
        """Return the optimum by enumeration, or None if there is no point."""
        points = itertools.product(
            *(range(math.ceil(low), math.floor(high) + 1) for low, high in self.bounds)
        )
        values = [self.objective(x) for x in points if all(self.rows(x))]
        return (max if self.sense == "max" else min)(values, default=None)


def random_program(seed):
    rng = random.Random(seed)

    def numbers():
        return [rng.choice([-7, -4, -3, 2, 5, 6]) for _ in range(4)]

    bounds = [(0, 1), (-3, 2), (1, 4), (-2, -1)]
    sides = [rng.randint(-9, 15) + 0.5 for _ in range(3)]
    return Program(("min", "max")[seed % 2], numbers(), bounds, [numbers() for _ in sides], sides)


def market_split(x, misses):
    """Return the cost and the equations of a program that is easy to start and slow to finish.

    It takes 30 binaries and 8 nonnegative reals. The relaxation's optimum is 1000. With every binary 0, the
    cost is 3800.
    """
    rng = random.Random(1)
    rows = [_dot([rng.randint(1, 99) for _ in x], x) + misses[i] - misses[4 + i] == 700 for i in range(4)]
    return sum(misses) + 1000, rows


def stopped_search(reports):
    """Stop a search as the time limit does, but after this many reports of its nodes, without a clock."""
    count = itertools.count()

    def stop(stage, *_):
        if "nodes" in stage and next(count) >= reports:
            raise exactlp.LimitReached("stopped")

    return observe(stop)
