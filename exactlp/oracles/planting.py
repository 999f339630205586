"""Build an LP around a point and duals that are chosen first."""

import random
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from gmpy2 import mpq

from exactlp.base.rationals import nearest_double
from exactlp.linalg.dense import dot
from exactlp.lp.model import Column, Model, Row, map_numbers, sparse_entries

Number = int | mpq
Ends = tuple[Number | None, Number | None]


def shifted(ends: Ends, amount: Number) -> Ends:
    lower, upper = (None if end is None else end + amount for end in ends)
    return lower, upper


def with_parts(model: Model, columns: Sequence[Column], rows: Sequence[Row]) -> Model:
    """The model with these columns and rows. Those of its integer columns that remain stay integer."""
    integers = model.integers & {column.name for column in columns} if model.integral else model.integers
    return replace(model, columns=tuple(columns), rows=tuple(rows), integers=integers)


@dataclass
class Draft:
    """A dense model to minimise, open to change. `point` is feasible until a family spoils it.

    `integers` has the indices of the integer columns.
    """

    A: list[list[Number]]
    sides: list[Ends]
    costs: list[Number]
    bounds: list[Ends]
    point: Sequence[Number] = ()
    integers: set[int] = field(default_factory=set)

    def add_row(self, row: list[Number], ends: Ends) -> None:
        self.A.append(row)
        self.sides.append(ends)

    def model(self, name: str) -> Model:
        """Return the model with every number rounded to a double."""
        return map_numbers(self.exact_model(name), nearest_double)

    def exact_model(self, name: str) -> Model:
        def exact(ends: Ends) -> tuple[mpq | None, mpq | None]:
            return None if ends[0] is None else mpq(ends[0]), None if ends[1] is None else mpq(ends[1])

        columns = [
            Column(f"x{j}", mpq(c), *exact(ends))
            for j, (c, ends) in enumerate(zip(self.costs, self.bounds, strict=True))
        ]
        rows = [
            Row(f"r{i}", *exact(ends), sparse_entries(map(mpq, a)))
            for i, (a, ends) in enumerate(zip(self.A, self.sides, strict=True))
        ]
        integers = [f"x{j}" for j in self.integers]
        return Model(tuple(columns), tuple(rows), name=name, integers=integers, integral=True)


def random_row(chance: random.Random, n: int, largest: int) -> list[Number]:
    """Draw a row of length n with one to six nonzeros."""
    chosen = {chance.randrange(n) for _ in range(6)}
    return [chance.choice([-1, 1]) * chance.randint(1, largest) if j in chosen else 0 for j in range(n)]


def around(chance: random.Random, value: Number, sign: int, tight: bool) -> Ends:
    """Bounds that hold `value`. If tight, the lower one touches it for sign 1, and the upper one for −1."""
    near = value - sign * (0 if tight else chance.randint(1, 9))
    far = value + sign * chance.randint(1, 9) if chance.randrange(4) == 0 else None
    return (near, far) if sign > 0 else (far, near)


def plant(chance: random.Random, n: int, largest: int, extra_tight: int = 0, zero_duals: int = 0) -> Draft:
    """An LP with n columns whose optimum is at a planted point.

    n constraints are tight there with nonzero multipliers, but for `zero_duals` of them; `extra_tight` more
    rows are tight without any.
    """
    point = [chance.randint(-9, 9) for _ in range(n)]
    at_bound = set(chance.sample(range(n), chance.randint(0, n // 2)))
    weights = [0 if k < zero_duals else chance.randint(1, largest) for k in range(n)]
    chance.shuffle(weights)
    draft = Draft([], [], [0] * n, [], point)
    for j, value in enumerate(point):
        sign = chance.choice([1, 1, -1])
        free = j not in at_bound and chance.randrange(5) == 0
        draft.bounds.append((None, None) if free else around(chance, value, sign, j in at_bound))
        if j in at_bound:
            draft.costs[j] += sign * weights[j]
            continue
        row, sign = random_row(chance, n, largest), chance.choice([1, -1])
        row[j] = row[j] or largest
        draft.add_row(row, around(chance, dot(row, point), sign, tight=True))
        draft.costs = [cost + sign * weights[j] * a for cost, a in zip(draft.costs, row, strict=True)]
    for k in range(extra_tight + n // 2):
        row = random_row(chance, n, largest)
        draft.add_row(row, around(chance, dot(row, point), chance.choice([1, -1]), tight=k < extra_tight))
    return draft
