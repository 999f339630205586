"""Seeded random integer programs, and their answers by enumeration in Fractions."""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

import exactlp
from exactlp.base.runtime import stopping_at
from tests.support import brute_force, dot, make_model


def integer_model(costs, rows=(), bounds=None, sense="min", offset=0, integers=None):
    """As `make_model`, with the first `integers` columns integer, or all of them."""
    model = make_model(costs, rows, bounds, sense, offset)
    return replace(model, integers=model.column_names[:integers], integral=True)


def enumerated(costs, rows, bounds, sense, offset, integers):
    """The status and the optimum, from every choice of the integer columns, which must be bounded."""
    values = []
    ranges = [range(math.ceil(low), math.floor(high) + 1) for low, high in bounds[:integers]]
    for point in itertools.product(*ranges):
        rest = [
            (_minus(low, used), a[integers:], _minus(high, used))
            for low, a, high in rows
            for used in [dot(a[:integers], point)]
        ]
        status, value = _rest(costs[integers:], rest, bounds[integers:], sense)
        if status == "unbounded":
            return status, None
        if status == "optimal":
            values.append(offset + dot(costs[:integers], point) + value)
    return ("optimal", (min if sense == "min" else max)(values)) if values else ("infeasible", None)


def _minus(end, used):
    return None if end is None else end - used


def _rest(costs, rows, bounds, sense):
    """Solve for the continuous columns. One column is an interval, whatever the size of its numbers."""
    if any(not any(a) and ((low or 0) > 0 or (high or 0) < 0) for low, a, high in rows):
        return "infeasible", None
    if len(costs) != 1:
        return brute_force(make_model(costs, rows, bounds, sense)) if costs else ("optimal", 0)
    lows, highs = [], []
    for low, (a,), high in [*rows, (bounds[0][0], [1], bounds[0][1])]:
        for end, is_lower in ((low, a > 0), (high, a < 0)):
            if a and end is not None:
                (lows if is_lower else highs).append(Fraction(end) / a)
    if lows and highs and max(lows) > min(highs):
        return "infeasible", None
    if not costs[0]:
        return "optimal", 0
    end = max(lows, default=None) if (costs[0] > 0) == (sense == "min") else min(highs, default=None)
    return ("unbounded", None) if end is None else ("optimal", costs[0] * end)


def _parts(draw, integers, continuous, number, widest):
    """Most rows hold at one hidden point, which need not be whole, so that every status is common."""
    bounds = []
    for _ in range(integers):
        low = draw.choice([0, 0, 0, 1, -1, -2, Fraction(-1, 2)])
        bounds.append((low, low + draw.randint(1, widest) + draw.choice([0, 0, 0, Fraction(1, 3)])))
    bounds += [
        draw.choice([(0, None), (0, 5), (None, None), (None, 2), (Fraction(-1, 3), 2)])
        for _ in range(continuous)
    ]
    hidden = [math.ceil(low) + draw.randint(0, 1) for low, _ in bounds[:integers]] + [1] * continuous
    hidden[0] += draw.choice([0, 0, 0, Fraction(1, 2)])
    rows = []
    for _ in range(draw.randint(0 if integers < 3 else 1, 3 if continuous > 1 else 5)):
        a = [number() if draw.random() < 0.8 else 0 for _ in bounds]
        at, slack = dot(a, hidden), abs(number())
        rows.append(
            draw.choice(
                [(None, a, at + slack), (at - slack, a, None)] * 2 + [(at, a, at), (at - slack, a, at + 1)]
            )
        )
    return [number() for _ in bounds], rows, bounds, draw.choice(["min", "max"]), number(), integers


def _small_number(draw):
    return Fraction(draw.randint(-9, 9), draw.choice([1, 1, 1, 1, 2, 3, 10]))


def pure(draw):
    return _parts(draw, draw.randint(1, 5), 0, lambda: _small_number(draw), 2)


def binary(draw):
    return _parts(draw, draw.randint(6, 8), 0, lambda: draw.randint(-20, 40), 1)


def mixed(draw):
    continuous = 2 if draw.random() < 0.05 else 1
    return _parts(
        draw, draw.randint(1, 4 if continuous == 1 else 2), continuous, lambda: _small_number(draw), 2
    )


def beyond_doubles(draw):
    """Big Ms, 60-bit weights, ties in the 25th digit, and numbers that no double holds."""
    size = draw.choice([10**9, 10**18, 2**60, 10**25, 10**400, Fraction(1, 10**30)])

    def number():
        return draw.choice([0, 1, 1]) * draw.randint(-3, 3) * size + draw.randint(-9, 9)

    return _parts(draw, draw.randint(1, 4), draw.randint(0, 1), number, 2)


def disguised(draw):
    """A small model with further unbounded integers, after a unimodular change of all its integer columns.

    Returns the new model's parts, in which no integer column has a bound, and the answer.
    """
    costs, rows, bounds, sense, offset, integers = parts = draw.choice([pure, mixed])(draw)
    status, objective = enumerated(*parts)
    n, extra = len(costs), draw.randint(0, 2)
    rows = [
        *rows,
        *((low, [int(j == k) for k in range(n)], high) for j, (low, high) in enumerate(bounds[:integers])),
    ]
    rows = [(low, [0] * extra + list(a), high) for low, a, high in rows]
    gains = [draw.choice([0, 0, 0, 0, 1]) for _ in range(extra)]
    for j in range(extra):  # A large enough value meets this row, whatever the other columns are.
        a = [3 * (j == k) for k in range(extra)] + [draw.randint(-2, 2) for _ in range(n)]
        rows += [(1, a, None)] * draw.randint(0, 1)
    costs = [gain if sense == "max" else -gain for gain in gains] + list(costs)
    integers += extra
    for _ in range(3 * integers * (integers > 1)):
        (j, k), factor = draw.sample(range(integers), 2), draw.choice([-3, -2, -1, 1, 2, 7])
        for a in (costs, *(a for _, a, _ in rows)):
            a[j] += factor * a[k]
    if any(gains) and status != "infeasible":
        status, objective = "unbounded", None
    bounds = [(None, None)] * integers + bounds[integers - extra :]
    return (costs, rows, bounds, sense, offset, integers), (status, objective)


def case(seed):
    """A model, and its status and optimum."""
    draw = random.Random(seed)
    family = [pure, mixed, beyond_doubles, disguised, pure, mixed, binary][seed % 7]
    if family is disguised:
        parts, answer = disguised(draw)
    else:
        answer = enumerated(*(parts := family(draw)))
    return integer_model(*parts), answer


def knapsacks(items=20, count=4):
    """A few tight knapsack rows, whose tree has some hundreds of nodes for 20 items."""
    draw = random.Random(items)
    weights = [[draw.randint(1, 99) for _ in range(items)] for _ in range(count)]
    values = [sum(column) * 3 // count + draw.randint(0, 30) for column in zip(*weights, strict=True)]
    return integer_model(values, [(None, a, sum(a) // 2) for a in weights], [(0, 1)] * items, "max")


def covering(points, size, covered):
    """The fewest blocks of `size` points that hold every set of `covered` points."""
    blocks = list(map(set, itertools.combinations(range(points), size)))
    parts = itertools.combinations(range(points), covered)
    rows = [(1, [int(block.issuperset(part)) for block in blocks], None) for part in parts]
    return integer_model([1] * len(blocks), rows, [(0, 1)] * len(blocks))


def stopped_after(checkpoints, model, **options):
    """The Solution of a search that is stopped at a checkpoint, and so at the same place on every machine."""

    class Countdown:
        left = checkpoints

        def is_set(self):
            self.left -= 1
            return self.left < 0

    try:
        with stopping_at(Countdown()):
            return exactlp.solve(model, **options)
    except exactlp.LimitReached as limit:
        return limit.solution


def stopped_in_the_tree(model, **options):
    """The first stop with some leaves behind it, wherever the tuning puts that, and its checkpoints."""
    stops = ((stopped_after(k, model, **options), k) for k in itertools.count(100, 100))
    return next((solution, k) for solution, k in stops if solution.nodes > 40 or solution.status != "limit")
