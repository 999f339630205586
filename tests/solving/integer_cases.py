"""Small integer programs as arrays, their optima by enumeration, and a time limit without a clock."""

import random
from contextlib import contextmanager
from itertools import product
from unittest.mock import patch

from exactlp.base.errors import LimitReached
from exactlp.base.runtime import observe
from exactlp.integer.tuning import TUNING
from tests.support import dot

BOX = range(-2, 3)


def random_program(seed):
    """Return c, A and b for the minimum of c·x with A·x ≤ b, over three integers in BOX."""
    chance = random.Random(seed)
    c, *rows = ([chance.randint(-7, 7) for _ in range(3)] for _ in range(5))
    return c, rows, [chance.randint(-9, 6) for _ in rows]


def enumerated(c, rows, sides, values=BOX):
    """Return the minimum, or None if no point is feasible."""
    points = product(values, repeat=len(c))
    feasible = (x for x in points if all(dot(a, x) <= b for a, b in zip(rows, sides, strict=True)))
    return min((dot(c, x) for x in feasible), default=None)


def knapsack():
    """Return c, A and b of a program in 12 binaries that needs a search. Its minimum is KNAPSACK_MINIMUM."""
    chance = random.Random(1)
    rows = [[chance.randint(20, 99) for _ in range(12)] for _ in range(3)]
    return [-sum(column) for column in zip(*rows, strict=True)], rows, [sum(row) // 2 for row in rows]


KNAPSACK_MINIMUM = -1016  # By enumeration.


@contextmanager
def stopped_when(is_due):
    """Reach a time limit at the first progress report whose text `is_due` accepts."""
    was_stopped = False

    def stop(stage, *_):
        nonlocal was_stopped
        if not was_stopped and is_due(stage):
            was_stopped = True
            raise LimitReached("the time limit was reached")

    # With such short turns, the search reports at every node.
    with observe(stop), patch.object(TUNING, "turn_seconds", 1e-4):
        yield


def has_a_point(stage):
    return "best" in stage and "none" not in stage
