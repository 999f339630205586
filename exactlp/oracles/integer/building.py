"""Build a small integer program around a point that is chosen first. Every number is a short dyadic one."""

from collections.abc import Mapping, Sequence
from random import Random

from gmpy2 import mpq

from exactlp.linalg.dense import dot
from exactlp.oracles.planting import Draft, Ends, Number, shifted

Terms = Mapping[int, Number]

HALF = mpq(1, 2)
# The last two are far above any solver's tolerance, but within a careless test for a whole number.
_FRACTIONS = [HALF, HALF, HALF, mpq(1, 4), mpq(3, 4), mpq(3, 8), mpq(15, 16), mpq(1, 256), mpq(255, 256)]
_SIZES: list[Number] = [HALF, HALF, mpq(3, 2), mpq(1, 4), mpq(5, 4), mpq(1, 16), 5, 7, 11, 100, 233, 1000]


class Builder:
    """Adds columns and rows to a `draft`, and keeps its point feasible.

    A column's kind is a letter: b (binary), g (general integer from 0), n (integer with a negative bound),
    s (integer with a positive lower bound), w (integer with wide bounds), u (integer with one bound),
    f (free integer), c (continuous and bounded) or o (continuous, with at most one bound).
    """

    def __init__(self, chance: Random, draft: Draft, difficulty: int) -> None:
        self.chance, self.draft, self.difficulty = chance, draft, difficulty

    def one_in(self, count: int) -> bool:
        return self.chance.randrange(count) == 0

    def sign(self) -> int:
        return self.chance.choice([1, -1])

    def fraction(self) -> mpq:
        return self.chance.choice(_FRACTIONS)

    def whole(self, largest: int = 5) -> int:
        return self.sign() * self.chance.randint(1, largest)

    def entry(self) -> Number:
        """Draw a nonzero. A higher difficulty more often gives a large or a fractional one."""
        value = self.whole(self.chance.choice([1, 3, 5, 9]))
        return value * self.chance.choice(_SIZES) if self.chance.randrange(30) < self.difficulty else value

    def column(self, kind: str) -> int:
        """Add a column that is in no row yet, and return its index."""
        chance, draft = self.chance, self.draft
        lower, width = {
            "b": (0, 1),
            "n": (-chance.randint(1, 6), chance.randint(1, 7)),
            "s": (chance.randint(1, 4), chance.randint(1, 3)),
            "w": (chance.choice([0, 0, -20, -300]), chance.choice([15, 40, 40, 400, 2000])),
            "g": (0, chance.randint(2, 7)),
        }.get(kind, (chance.choice([0, 0, 0, -1, -4, 1]), chance.randint(1, 8)))
        value: Number = lower + chance.randint(0, width)
        if kind in "co" and value < lower + width and self.one_in(2):
            value += chance.choice(_FRACTIONS[:5])
        ends: Ends = lower, lower + width
        if kind in "uof":
            ends = chance.choice(
                [(lower, None)] * 3 + [(None, lower + width), (None, None)][: 1 + (kind == "o")]
            )
        for row in draft.A:
            row.append(0)
        draft.costs.append(0 if self.one_in(6) else self.entry())
        draft.bounds.append((None, None) if kind == "f" else ends)
        draft.point = [*draft.point, value]
        if kind not in "co":
            draft.integers.add(len(draft.costs) - 1)
        return len(draft.costs) - 1

    def is_of(self, j: int, kinds: str) -> bool:
        """Whether a column can stand in for a new one of these kinds."""
        if j not in self.draft.integers:
            return "c" in kinds or "o" in kinds
        if self.draft.bounds[j] == (0, 1):
            return "b" in kinds
        return any(kind in kinds for kind in ("uf" if None in self.draft.bounds[j] else "gnsw"))

    def pick(self, kinds: str, count: int = 1, but: Sequence[int] = ()) -> list[int]:
        """Return distinct columns of these kinds. Most are old ones, so that the structures interact."""
        old = [j for j in range(len(self.draft.costs)) if j not in but and self.is_of(j, kinds)]
        self.chance.shuffle(old)
        return [
            old.pop() if old and not self.one_in(4) else self.column(self.chance.choice(kinds))
            for _ in range(count)
        ]

    def value(self, terms: Terms) -> Number:
        return dot(terms.values(), (self.draft.point[j] for j in terms))

    def extreme(self, terms: Terms, sign: int) -> Number | None:
        """The greatest value of the terms within the columns' bounds, or for the sign -1 their least."""
        ends = [self.draft.bounds[j][sign * a > 0] for j, a in terms.items()]
        return None if None in ends else dot(terms.values(), (end or 0 for end in ends))

    def add(self, terms: Terms, lower: Number | None, upper: Number | None) -> None:
        """Add a row or its negative, widened if need be to hold the point."""
        value, sign = self.value(terms), -1 if self.one_in(3) else 1
        if lower is not None and lower == upper:
            lower = upper = value
        ends = (
            None if lower is None else sign * min(lower, value),
            None if upper is None else sign * max(upper, value),
        )
        row = [sign * terms.get(j, 0) for j in range(len(self.draft.costs))]
        self.draft.add_row(row, ends if sign > 0 else (ends[1], ends[0]))

    def add_near(self, terms: Terms, senses: str = "<<<>>>=r") -> None:
        """Add a row with a sense of <, >, = or r (range), whose bounds are within a step of the point."""
        step = max([1, *(abs(int(a)) for a in terms.values())])

        def room() -> Number:
            whole = self.chance.choice([0, 1, self.chance.randint(0, step), self.chance.randint(0, step)])
            return whole + self.fraction() if self.one_in(5) else whole

        value, sense = self.value(terms), self.chance.choice(senses)
        lower, upper = (value, value) if sense == "=" else (value - room(), value + room())
        self.add(terms, None if sense == "<" else lower, None if sense == ">" else upper)

    def add_random(self, columns: Sequence[int], senses: str = "<<<>>>=r") -> None:
        self.add_near({j: self.entry() for j in columns}, senses)

    def enter(self, j: int, entries: Sequence[Number]) -> None:
        """Give a new column these entries, and move the rows' bounds so that the point stays feasible."""
        draft = self.draft
        for i, a in enumerate(entries):
            draft.A[i][j] = a
            draft.sides[i] = shifted(draft.sides[i], a * draft.point[j])

    def shift(self, j: int, amount: int) -> None:
        """Move a column's values by this amount, and with them its bounds and those of its rows."""
        draft = self.draft
        draft.bounds[j] = shifted(draft.bounds[j], amount)
        draft.sides = [shifted(ends, row[j] * amount) for row, ends in zip(draft.A, draft.sides, strict=True)]
        draft.point = [value + amount * (k == j) for k, value in enumerate(draft.point)]

    def press(self, rows: Sequence[int]) -> None:
        """Make the objective push against these rows, so that they matter, though not along their normals."""
        draft, pushes = self.draft, dict[int, Number]()
        for i in rows:
            sign = self.chance.choice(
                [s for s, end in zip((1, -1), draft.sides[i], strict=True) if end is not None] or [1]
            )
            for j, a in enumerate(draft.A[i]):
                if a:
                    pushes[j] = pushes.get(j, 0) + sign * a
        style = self.chance.randrange(3)
        for j, push in pushes.items():
            size = abs(mpq(push)) + self.chance.randint(0, 2) if style == 0 else self.chance.randint(1, 9)
            draft.costs[j] = size if push > 0 else -size
