"""A system of integer inequalities, known as a matrix or a row at a time through an oracle."""

from collections.abc import Callable, Sequence
from operator import mul

from gmpy2 import isqrt, mpq, mpz

from exactlp.base.rationals import ONE, ZERO, integer_scale
from exactlp.base.runtime import checkpoint
from exactlp.linalg.dense import Rows, dot, independent_rows, solve_near, transposed
from exactlp.linalg.sparse import sparse_rows
from exactlp.methods.ellipsoid.cut import Ellipsoid
from exactlp.methods.protocol import Matrix, Point, finish
from exactlp.methods.purification import purify

Oracle = Callable[[Point], tuple[Point, mpq] | None]


class System:
    """The system Ax < b if `strict`, and otherwise Ax ≤ b, in n variables. `name` labels it in a trace.

    Row i is the given row times `scales[i]`, which makes it integer. `rows` has the same numbers as mpz, and
    `lengths` has a whole number just above each row's Euclidean length. An `oracle` takes a point, and
    returns a further row (a, b) that the point breaks, or None. `names` and `row_names` are only shown.
    """

    def __init__(
        self, name: str, A: Rows, b: Sequence[mpq], n: int, strict: bool = False, oracle: Oracle | None = None
    ) -> None:
        self.name, self.n, self.strict, self.oracle = name, n, strict, oracle
        self.A: Matrix = ()
        self.b: Point = ()
        self.names, self.row_names = [f"x{j}" for j in range(n)], list[str]()
        self.scales: list[mpq] = []
        self.rows: list[tuple[list[mpz], mpz]] = []
        self.lengths: list[mpz] = []
        self._sparse: list[tuple[list[int], list[mpz]]] = []
        for row, side in zip(A, b, strict=True):
            self.add(row, side)

    def add(self, row: Sequence[mpq], side: mpq) -> None:
        """Append the row with this right side, scaled to integers."""
        checkpoint()
        scale = ONE if all(value.denominator == 1 for value in (*row, side)) else integer_scale([*row, side])
        self.row_names.append(f"r{len(self.scales)}")
        self.scales.append(scale)
        self.A, self.b = (*self.A, tuple(scale * a for a in row)), (*self.b, scale * side)
        self.rows.append(([a.numerator for a in self.A[-1]], self.b[-1].numerator))
        self.lengths.append(isqrt(dot(self.A[-1], self.A[-1]).numerator) + 1)
        self._sparse.append(([j for j, a in enumerate(row) if a], [a.numerator for a in self.A[-1] if a]))

    def excesses(self, ellipsoid: Ellipsoid) -> list[mpz]:
        """Return each row's a·x − b at the ellipsoid's centre, in the unit of its grid, or 1 if that is less.

        While an ellipsoid is large, its grid is coarser than the integers, and its `bits` are negative.
        """
        at = [value << max(0, -ellipsoid.bits) for value in ellipsoid.centre].__getitem__
        one = ellipsoid.margin(0)
        return [
            sum(map(mul, values, map(at, columns)), -side * one)
            for (columns, values), (_, side) in zip(self._sparse, self.rows, strict=True)
        ]

    def learns_from(self, x: Point) -> bool:
        """Ask the oracle about x, and return whether it gave a row, which is then added."""
        found = self.oracle and self.oracle(x)
        if found:
            self.add(*found)
        return bool(found)

    def repair(self, x: Point) -> Point | None:
        """Turn a point that nearly meets Ax ≤ b into one that does, or return None if it is too far off.

        This is Lemma 2.19. Hold the rows that x meets or passes, and move until the held rows span all rows.
        Then solve them as equalities. If x was near enough, no other row can be broken, because its excess is
        a fraction with a small denominator (proofs/repair.py).
        """
        n, values = self.n, [dot(row, x) for row in self.A]
        rows = [row | {n + i: -ONE} for i, row in enumerate(sparse_rows(self.A))]
        widened = [(None, max(value, side)) for value, side in zip(values, self.b, strict=True)]
        bounds = [*[(None, None)] * n, *widened]
        moved = finish(purify(rows, [*x, *values], bounds, [ZERO] * len(bounds))).x
        held = [i for i, side in enumerate(self.b) if moved[n + i] >= side]
        held = [held[k] for k in independent_rows([self.A[i] for i in held])]
        point = solve_near([self.A[i] for i in held], [self.b[i] for i in held], [ZERO] * n) or []
        feasible = all(dot(row, point) <= side for row, side in zip(self.A, self.b, strict=True))
        return tuple(point) if feasible else None

    def alternative(self, rows: Sequence[int]) -> "System":
        """Return the weak system in multipliers y ≥ 0 that has a point exactly when these rows have none.

        It is Aᵀy = 0 with b·y ≤ −1 (Farkas), or for a strict system with b·y ≤ 0 and Σy ≥ 1 (Motzkin).
        """
        columns = transposed([self.A[i] for i in rows], self.n)
        sides = [self.b[i] for i in rows]
        A = [*columns, *(negated(column) for column in columns), *nonnegativity(len(rows)), sides]
        b = [*[ZERO] * (len(A) - 1), ZERO if self.strict else -ONE]
        if self.strict:
            A, b = [*A, [-ONE] * len(rows)], [*b, -ONE]
        found = System("alternative", A, b, len(rows))
        found.names = [f"u_{self.row_names[i]}" for i in rows]
        balances = [f"the weighted sum of {name} {sign} 0" for sign in "≤≥" for name in self.names]
        signs, last = [f"{name} ≥ 0" for name in found.names], ["the weights' sum"] if self.strict else []
        found.row_names = [*balances, *signs, "the contradiction", *last]
        return found


def negated(values: Sequence[mpq]) -> Point:
    checkpoint()
    return tuple([value and -value for value in values])


def nonnegativity(n: int) -> list[Point]:
    """Return the rows of −x ≤ 0."""
    return [(ZERO,) * k + (-ONE,) + (ZERO,) * (n - k - 1) for k in range(n)]
