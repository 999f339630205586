"""Simplify the root in exact arithmetic, and prove each change by the certificate's own rules.

It propagates bounds, rounds the bounds of whatever is integral, tightens coefficients, and leaves out the
rows that the bounds imply. Savelsbergh, "Preprocessing and probing techniques for mixed integer programming
problems", describes these. A reduction that cuts off feasible points, such as dual fixing, has no such proof.
"""

from collections import deque
from typing import Any, NamedTuple

from gmpy2 import gcd, mpq, mpz

from exactlp.base.rationals import decimal_exponent
from exactlp.base.runtime import progress
from exactlp.integer.proof import Proof, bound_text, bounds_of, combination_of, plain
from exactlp.integer.tuning import TUNING
from exactlp.integer_checker import Variable

_SHORT_DENOMINATOR = 10**6


class _Closed(Exception):
    """The root has been closed, so the proof is complete."""


class _Side(NamedTuple):
    """One side of `sign` times a row, as Σ a·x ≥ `value` over the columns that are not fixed.

    `most` is the greatest value of those terms that are bounded above, and `unbounded` has the other columns.
    """

    row: Variable
    sign: int
    terms: list[tuple[int, int]]
    value: mpq
    most: mpq
    unbounded: list[int]


def presolve(proof: Proof, rows: list[int]) -> list[int] | None:
    """Return the names of the rows that the LP needs in place of `rows`, or None if the root is closed."""
    try:
        return _Presolve(proof, rows).run()
    except _Closed:
        return None


class _Presolve:
    def __init__(self, proof: Proof, rows: list[int]) -> None:
        self.proof, self.columns = proof, proof.replay.columns
        bounds = [bounds_of(column) for column in self.columns]
        self.lower: list[Any] = [plain(lower) for lower, _ in bounds]
        self.upper: list[Any] = [plain(upper) for _, upper in bounds]
        # A row that replaces another takes its place in this list.
        self.rows: list[Variable | None] = [proof.replay.variables[name] for name in rows]
        self.places_of: list[list[int]] = [[] for _ in self.columns]
        for place, row in enumerate(self.rows):
            for j in row.columns if row else ():
                self.places_of[j].append(place)
        self.queue, self.is_queued = deque(range(len(rows))), [True] * len(rows)
        self.visits = [0] * len(rows)

    def run(self) -> list[int]:
        for j, column in enumerate(self.columns):
            if not (type(self.lower[j]) is type(self.upper[j]) is int and self.lower[j] <= self.upper[j]):
                self.lower[j], self.upper[j] = map(plain, self._rounded_bounds(column))
        while self.queue:
            progress("presolving")
            place = self.queue.popleft()
            self.is_queued[place] = False
            self.visits[place] += 1
            if (row := self.rows[place]) is not None:
                self.rows[place] = self._simplified(row, place)
        return [row.name for row in self.rows if row is not None]

    def _rounded_bounds(self, variable: Variable) -> tuple[mpq | None, mpq | None]:
        """Round an integral variable's bounds inwards, and close the root if they cross."""
        for side, value in zip((1, -1), bounds_of(variable), strict=True):
            if variable.integral and value is not None and value.denominator != 1:
                self.proof.write(f"cut {bound_text(variable.name, side, -side * (-side * value // 1))}")
                is_column = variable.name < len(self.columns)
                self.proof.write("leaf 1" if is_column else f"leaf 1 {variable.name}:{side}")
        lower, upper = bounds_of(variable)
        if lower is not None and upper is not None and lower > upper:
            self.proof.write(f"empty {variable.name}")
            raise _Closed
        return lower, upper

    def _simplified(self, row: Variable, place: int) -> Variable | None:
        """Propagate a row. Returns the row that stands for it from now on, or None if the bounds imply it."""
        ends, lower, upper = self._rounded_bounds(row), self.lower, self.upper
        terms, constant = [], 0
        for j, a in zip(row.columns, row.coefficients, strict=True):
            if lower[j] is None or lower[j] != upper[j]:
                terms.append((j, a))
            else:
                constant += a * lower[j]
        up = self._side(row, 1, terms, ends[0], constant)
        down = self._side(row, -1, [(j, -a) for j, a in terms], ends[1], constant)
        # A side is implied if the other side's greatest value, negated, meets it.
        needed = [
            (side, other)
            for side, other, end in ((up, down, ends[0]), (down, up, ends[1]))
            if end is not None and (other.unbounded or -other.most < side.value)
        ]
        if not needed:
            return None
        if any(self._propagate(side) for side, _ in needed):  # New bounds outdate both sides.
            return row
        if len(needed) == 1 and (tighter := self._with_tighter_coefficients(*needed[0])):
            self._visit_again(place)
            return tighter
        divisor = gcd(*[a for _, a in terms])
        becomes_integral = not row.integral and all(self.columns[j].integral for j, _ in terms)
        if becomes_integral or (divisor > 1 and row.integral) or 2 * len(terms) < len(row.columns) > 20:
            self._visit_again(place)
            return self._without_fixed_columns([side for side, _ in needed], divisor)
        return row

    def _side(self, row: Variable, sign: int, terms: list[tuple[int, int]], end: Any, constant: Any) -> _Side:
        lower, upper, most, unbounded = self.lower, self.upper, 0, []
        for j, a in terms:
            if (bound := upper[j] if a > 0 else lower[j]) is None:
                unbounded.append(j)
            else:
                most += a * bound
        return _Side(
            row, sign, terms, mpq(0 if end is None else sign * (end - constant)), mpq(most), unbounded
        )

    def _visit_again(self, place: int) -> None:
        if not self.is_queued[place] and self.visits[place] < TUNING.visits_a_row:
            self.is_queued[place] = True
            self.queue.append(place)

    def _propagate(self, side: _Side) -> bool:
        """Prove the bounds that one side implies, and return whether there were any."""
        combination, slack = f"0 {side.row.name}:{side.sign}", plain(side.most - side.value)
        if not side.unbounded and slack < 0:
            self.proof.write(f"leaf {combination}")
            raise _Closed
        if len(side.unbounded) > 1:
            return False
        found, lower, upper = [], self.lower, self.upper
        for j, a in side.terms:
            if side.unbounded and j != side.unbounded[0]:
                continue
            if lower[j] is None or upper[j] is None or abs(a) * (upper[j] - lower[j]) > slack:
                implied = ((upper[j] if a > 0 else lower[j]) or 0) - mpq(slack) / a
                if (value := self._worth_proving(j, 1 if a > 0 else -1, implied)) is not None:
                    found.append((j, 1 if a > 0 else -1, value))
        if found:
            self.proof.write(f"fix {combination} gives " + " ".join([bound_text(*each) for each in found]))
        for j, _, _ in found:
            lower[j], upper[j] = map(plain, self._rounded_bounds(self.columns[j]))
            for place in self.places_of[j]:
                self._visit_again(place)
        return bool(found)

    def _worth_proving(self, j: int, side: int, implied: mpq) -> mpq | None:
        """A short bound that the implied one gives, or None if it would gain too little."""
        old, other = (self.lower[j], self.upper[j]) if side > 0 else (self.upper[j], self.lower[j])
        if self.columns[j].integral:
            implied = mpq(-side * (-side * implied // 1))
        elif implied.denominator > _SHORT_DENOMINATOR and implied != other:
            unit = mpq(10) ** (decimal_exponent(implied) - 6)
            implied = side * (side * implied // unit) * unit
        if old is None:
            return implied if abs(implied) <= TUNING.largest_derived_bound else None
        gain, scale = side * (implied - old), abs(old) if other is None else abs(other - old)
        is_enough = self.columns[j].integral or 100 * gain >= TUNING.least_tightening_percent * scale
        return implied if gain > 0 and is_enough else None

    def _with_tighter_coefficients(self, side: _Side, other: _Side) -> Variable | None:
        """Cut down each integer column's coefficient to the most by which the row can be broken.

        Once such a column leaves the end at which the row is hardest to meet, the bounds imply the new row.
        Where all of them stay there, the old row does.
        """
        if other.unbounded:
            return None
        shortfall = side.value + other.most
        if shortfall.denominator > _SHORT_DENOMINATOR:
            shortfall = mpq(-(-shortfall // 1))
        large = {j: a for j, a in side.terms if abs(a) > shortfall and self.columns[j].integral}
        if not large or len(large) * len(side.terms) > 100_000:
            return None
        ends = {j: self.lower[j] if a > 0 else self.upper[j] for j, a in large.items()}
        terms = {j: mpq(a) for j, a in side.terms} | {
            j: shortfall * (1 if a > 0 else -1) for j, a in large.items()
        }
        value = side.value + sum((terms[j] - a) * ends[j] for j, a in large.items())
        scale = mpq(shortfall.denominator, gcd(*[mpz(a * shortfall.denominator) for a in terms.values()]))
        name = self.proof.define((j, a * scale) for j, a in terms.items())
        self.proof.write(f"cut {bound_text(name, 1, value * scale)}")
        for j, a in large.items():
            self.proof.write(f"split {bound_text(j, 1 if a > 0 else -1, ends[j] + (1 if a > 0 else -1))}")
            self.proof.write("leaf 1")
        self.proof.write(f"leaf {combination_of(1, {side.row.name: side.sign * scale})}")
        return self.proof.replay.variables[name]

    def _without_fixed_columns(self, sides: list[_Side], divisor: mpz) -> Variable:
        """The row over its other columns alone, which is shorter to combine, and may be rounded further."""
        name = self.proof.define((j, sides[0].sign * a // divisor) for j, a in sides[0].terms)
        for side in sides:
            self.proof.write(f"cut {bound_text(name, side.sign, side.sign * side.value / divisor)}")
            self.proof.write(f"leaf {divisor} {side.row.name}:{side.sign}")
        return self.proof.replay.variables[name]
