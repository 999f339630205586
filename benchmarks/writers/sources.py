"""Seeded models for the tools to write, as plain data. Every number is short, so that no writer rounds it."""

import random
from typing import NamedTuple


class Column(NamedTuple):
    name: str
    cost: float
    lower: float | None
    upper: float | None


class Row(NamedTuple):
    name: str
    lower: float | None
    upper: float | None
    entries: dict[int, float]


class Source(NamedTuple):
    columns: list[Column]
    rows: list[Row]
    sense: str
    offset: float


# A model takes its names from one or two styles, as a modeller's do. A name's number is put in for {}.
STYLES = {
    "plain": ["corn{}", "Rye_{}", "x{}", "steel.{}", "a_rather_long_name_for_one_thing_{}"],
    "hyphens": ["north-east{}", "x[New-York,{}]", "y[NY-{}]", "flow(a-b,{})", "t-{}", "a+b{}"],
    "digits": ["{}shift", "{}_cap", "{}kg", "{}e", "2024_{}", ".{}x"],
    "indexed": ["x[{}]", "x[{},2]", "y({},a)", "z{{{}}}", "q#{}", "w('a',{})"],
    "colons": ["t:{}", "at_08:{}0", "a::b{}"],
    "relations": ["load_<=_{}", "pick=={}", "a->b{}", "x>{}", "k={}"],
    "signs": ["a*b{}", "km/h{}", "x^{}", "$cost{}", "p%{}", "R&D{}", "a;b{}", "it's{}", "why?{}", "a|b{}"],
    "like numbers": ["e{}", "E{}x", "inflow{}", "nano{}", "free{}", "end{}", "bounds{}", "st{}"],
    "like the writers' own": ["Rg{}", "c{}lo", "c{}up", "R{}", "C{}", "x{}", "r_{}", "Constant{}"],
    "accents": ["café{}", "größe{}"],
    "spaces": ["New York {}", "a b{}"],
}


def source(seed: int) -> Source:
    """Most are feasible by construction. Some are unbounded, and one in ten is made infeasible."""
    draw = random.Random(seed)
    styles = list(STYLES)
    patterns = STYLES[styles[seed % len(styles)]] + draw.choice([[], STYLES["plain"]])
    n, m = draw.randint(2, 7), draw.randint(1, 6)
    numbers = draw.sample(range(1, 20), n + m)
    names = [draw.choice(patterns).format(number) for number in numbers]
    point = [draw.randint(-4, 9) for _ in range(n)]
    columns = [
        Column(name, draw.choice([0, 1, 1, -1, 2, 3, -7, 2.5, 0.1]), *_bounds(draw, value))
        for name, value in zip(names, point, strict=False)
    ]
    rows = []
    for name in names[n:]:
        chosen = sorted(draw.sample(range(n), draw.randint(1, min(n, 4))))
        entries = {j: draw.choice([1, 1, 1, -1, -1, 2, 3, -3, 7, 0.5, -1.25, 110]) for j in chosen}
        value = sum(a * point[j] for j, a in entries.items())
        low, high = value - draw.randint(0, 9), value + draw.randint(1, 9)
        ends = draw.choice(
            [(low, None), (None, high), (None, high), (value, value), (low, high), (low, high)]
        )
        rows.append(Row(name, *ends, entries))
    if draw.random() < 0.1:
        _, lower, upper, entries = rows[0]
        rows.append(Row("clash", *((upper + 1, None) if lower is None else (None, lower - 1)), entries))
    return Source(columns, rows, draw.choice(["min", "max"]), draw.choice([0, 0, 7, -12.5]))


def _bounds(draw, value):
    low, high = value - draw.randint(0, 5), value + draw.randint(1, 5)
    kinds = [(low, high)] * 4 + [(low, None), (None, high), (None, None), (value, value)]
    return draw.choice(kinds + [(0, None), (0, high), (0, high)] * (value >= 0))
