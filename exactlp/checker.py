"""Replay an exactlp certificate: `python -I -S checker.py CERTIFICATE`.

For an LP, this file is all that has to be trusted. It imports only the standard library and works when
copied alone. `verify` is the mathematics and `parse` is the file format. Exit 0: valid. 1: invalid. 2: not
checked. A reader of one answer's proof (version 1) can skip all that is about `Many` claims (version 3).

A number is a pair of integers (p, q) with q > 0. Pairs are never reduced, and a vector keeps its shared
denominator apart, so the large numbers of a vertex meet no gcd. A `Budget` can only stop the check.
"""

import gzip
import io
import json
import re
import sys
import zlib
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from itertools import chain, repeat
from math import gcd, isqrt
from operator import itemgetter, mul
from typing import IO, Any, NamedTuple

MAX_DIGITS = 2_000_000
MAX_BYTES = 1 << 30
MAX_PACKING = 250  # unpacked size over packed size, for a file that unpacks to more than SMALL_FILE
SMALL_FILE = 1 << 26
BASE_WORK = 2_000_000_000  # steps, each about one product of two 30-bit words
WORK_PER_BYTE = 4_000  # of the file as it is stored, so that packing buys no work
SHORT_BITS = 4096

Number = tuple[int, int]
ZERO = (0, 1)


class InvalidCertificate(Exception):
    """The certificate is malformed, or does not prove its claim."""


class Unreadable(InvalidCertificate, ValueError):
    """This is no exactlp certificate that the checker can read, so it is neither valid nor invalid."""


class NotChecked(Exception):
    """The check would take more work than its limit. This says nothing about the claim."""


class Column(NamedTuple):
    name: str
    cost: Number
    lower: Number | None
    upper: Number | None


class Row(NamedTuple):
    name: str
    lower: Number | None
    upper: Number | None
    entries: Iterable[tuple[int, Number]]


class Model(NamedTuple):
    name: str
    sense: str
    offset: Number
    columns: Sequence[Column]
    rows: Sequence[Row]


class Vector(NamedTuple):
    """Value i is entries[i] / denominator, and zero where there is no entry."""

    denominator: Number
    entries: dict[int, Number]


class Claim(NamedTuple):
    """The parts that a status does not use are zero. For the status "bound", `objective` is that bound."""

    model: Model
    status: str
    objective: Number = ZERO
    point: Vector = Vector((1, 1), {})
    multipliers: Vector = Vector((1, 1), {})
    ray: Vector = Vector((1, 1), {})


def require(condition: bool, reason: str) -> None:
    if not condition:
        raise InvalidCertificate(reason)


# The limit on work. Only long numbers count: all else takes time in step with the unpacked size.


class Budget:
    """Inside `with Budget():`, long arithmetic is paid for before it is done. `decode` sets the size."""

    def __init__(self, size: int = 0) -> None:
        self.size, self.spent = size, 0

    def __enter__(self) -> None:
        self.tokens = BUDGET.set(self), PRODUCT.set(self.product)

    def __exit__(self, *_: object) -> None:
        BUDGET.reset(self.tokens[0])
        PRODUCT.reset(self.tokens[1])

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent > (limit := BASE_WORK + WORK_PER_BYTE * self.size):
            raise NotChecked(f"the work limit was reached: {limit:,} steps for {self.size:,} stored bytes")

    def product(self, a: int, b: int) -> int:
        if a and b and (m := a.bit_length()) + (n := b.bit_length()) > 256:
            short, long = (m // 30 + 1, n // 30 + 1) if m < n else (n // 30 + 1, m // 30 + 1)
            self.spend(long * (4 + (short if short < 256 else 16 * isqrt(short))))  # Karatsuba's method
        return a * b


BUDGET: ContextVar[Budget | None] = ContextVar("budget", default=None)
PRODUCT: ContextVar[Callable[[int, int], int]] = ContextVar("product", default=mul)  # a * b, either way


# Arithmetic


def times(a: Number, b: Number) -> Number:
    product = PRODUCT.get()
    return product(a[0], b[0]), product(a[1], b[1])


def over(a: Number, positive: Number) -> Number:
    return times(a, (positive[1], positive[0]))


def less(a: Number, b: Number) -> bool:
    product = PRODUCT.get()
    return product(a[0], b[1]) < product(b[0], a[1])


def equal(a: Number, b: Number) -> bool:
    product = PRODUCT.get()
    return product(a[0], b[1]) == product(b[0], a[1])


def total(terms: list[Number]) -> Number:
    """Add the terms that share a denominator, and then those sums in pairs, so that few of them are long."""
    if len(terms) < 2:
        return terms[0] if terms else ZERO
    if budget := BUDGET.get():
        budget.spend(len(terms) * (max([p.bit_length() for p, _ in terms]) // 30))
    p, q = 0, terms[0][1]
    for r, s in terms:  # most often they all share one
        if s != q:
            break
        p += r
    else:
        return p, q
    sums, (p, q), product = [], ZERO, PRODUCT.get()
    for r, s in sorted(terms, key=itemgetter(1)):  # not a dict, whose keys a file could make collide
        if s == q:
            p += r
        else:
            if p:
                sums.append((p, q))
            p, q = r, s
    sums.append((p, q))
    # A gcd is quadratic, and denominators that have outgrown every term's share little.
    gcd_bits = 4096 + 8 * q.bit_length()
    for k in range(0, 2 * len(sums) - 2, 2):  # each sum joins the end of the queue
        (p, q), (r, s), shared = sums[k], sums[k + 1], 1
        if q.bit_length() <= gcd_bits or s.bit_length() <= gcd_bits:
            if budget:
                budget.spend(2 * (q.bit_length() // 30 + 8) * (s.bit_length() // 30 + 8))
            shared = gcd(q, s)
        factor = s // shared
        sums.append((product(p, factor) + product(r, q // shared), product(q, factor)))
    return sums[-1]


def dot(entries: Iterable[tuple[int, Number]], values: dict[int, Number]) -> Number:
    product, terms = PRODUCT.get(), []
    for j, a in entries:
        if j in values:
            x = values[j]
            terms.append((product(x[0], a[0]), product(x[1], a[1])))
    return total(terms) if terms else ZERO


# The mathematics


def check_within(model: Model, vector: Vector, what: str) -> None:
    """A point must lie within every bound and row; a ray must lie within them once they are moved to 0."""
    product, (top, bottom) = PRODUCT.get(), vector.denominator if what == "point" else ZERO

    def excess(p: int, q: int, bound: Number) -> int:
        """An integer with the sign of p/q - bound·top/bottom."""
        return product(p, product(bound[1], bottom)) - product(product(bound[0], top), q)

    of_columns = map(vector.entries.get, range(len(model.columns)), repeat(ZERO))
    of_rows = (dot(row.entries, vector.entries) for row in model.rows)
    for item, (p, q) in zip(items(model), chain(of_columns, of_rows), strict=True):
        lower, upper = item.lower, item.upper  # most are zero, and then the sign of p tells
        if lower is not None and (excess(p, q, lower) if lower[0] else p) < 0:
            raise InvalidCertificate(f"the {what} breaks the lower bound of {label(item)}")
        if upper is not None and (excess(p, q, upper) if upper[0] else p) > 0:
            raise InvalidCertificate(f"the {what} breaks the upper bound of {label(item)}")


def dual_bound(model: Model, y: Vector, costs: Sequence[Number], side: int) -> Number:
    """Bound costs·x over all feasible x: from below for side 1, from above for side -1.

    With d = costs - Aᵀy, costs·x = y·(Ax) + d·x, and each term is bounded by its own row or column.
    """
    # Each entry of d is found times y's denominator. A term of Aᵀy over its cost's own denominator goes into
    # `sums` at once. The others wait in `rest`, as do those that would fill the memory or evade a Budget.
    product, (top, bottom) = PRODUCT.get(), y.denominator
    sums, scales, weights = [0] * len(costs), [q for _, q in costs], {}
    rest = defaultdict[int, list[tuple[int, Number]]](list)
    for i, (p, q) in y.entries.items():
        weights[i], is_cheap = (-p, q), q == 1 and product is mul and p.bit_length() < SHORT_BITS
        for j, a in model.rows[i].entries:
            if is_cheap and a[1] == scales[j]:
                sums[j] += p * a[0]
            else:
                rest[j].append((i, a))
    parts = (
        (product(p, top) - product(s, bottom), product(q, bottom))
        for (p, q), s in zip(costs, sums, strict=True)
    )
    d = (total([part, dot(rest[j], weights)]) if j in rest else part for j, part in enumerate(parts))
    factors = chain(d, (y.entries.get(i, ZERO) for i in range(len(model.rows))))
    return over(extreme(zip(items(model), factors, strict=True), side), y.denominator)


def extreme(factors: Iterable[tuple[Column | Row, Number]], side: int) -> Number:
    """The least sum of each factor times a value within its item's bounds, or for side -1 the greatest."""
    terms = []
    for item, factor in factors:
        if factor[0] != 0:
            end, bound = ("lower", item.lower) if (factor[0] > 0) == (side > 0) else ("upper", item.upper)
            if bound is None:
                raise InvalidCertificate(
                    f"the multipliers need the {end} bound of {label(item)}: it has none"
                )
            if bound[0] != 0:
                terms.append(times(factor, bound))
    return total(terms)


def verify(claim: "Claim | Many") -> None:
    """Return if the claim is proven; raise InvalidCertificate with the reason if it is not."""
    if isinstance(claim, Many):
        return verify_many(claim)
    model = claim.model
    side = 1 if model.sense == "min" else -1
    costs = [column.cost for column in model.columns]
    for vector in (claim.point, claim.multipliers, claim.ray):
        require(vector.denominator[0] > 0, "a vector's denominator is not positive")
    if claim.status == "infeasible":
        if not any(map(is_crossed, items(model))):
            least = dual_bound(model, claim.multipliers, [ZERO] * len(costs), 1)
            require(less(ZERO, least), "the multipliers give no contradiction")
        return
    if claim.status == "bound":
        bound = total([model.offset, dual_bound(model, claim.multipliers, costs, side)])
        require(equal(bound, claim.objective), "the multipliers give another bound than the stated one")
        return
    check_within(model, claim.point, "point")
    if claim.status == "unbounded":
        check_within(model, claim.ray, "ray")
        slope = dot(enumerate(costs), claim.ray.entries)
        require(side * slope[0] < 0, "the ray does not improve the objective")
        return
    value = over(dot(enumerate(costs), claim.point.entries), claim.point.denominator)
    require(equal(total([model.offset, value]), claim.objective), "the point does not give the objective")
    bound = dual_bound(model, claim.multipliers, costs, side)
    require(equal(bound, value), "the multipliers' bound differs from the point's objective")


def items(model: Model) -> list[Column | Row]:
    return [*model.columns, *model.rows]


def is_crossed(item: Column | Row) -> bool:
    return item.lower is not None and item.upper is not None and less(item.upper, item.lower)


def label(item: Column | Row) -> str:
    return f"{'row' if isinstance(item, Row) else 'column'} {item.name!r}"


# Many claims about one model, each checked at the cost of its own nonzeros. With n columns, item j < n is
# column j, and item n + i is row i.

Bounds = tuple[Number | None, Number | None]


class Integers(NamedTuple):
    """Value i is entries[i] / denominator, and zero where there is no entry."""

    denominator: int
    entries: dict[int, int]


NOTHING = Integers(1, {})


class Point(NamedTuple):
    """The columns' values: `step`, added to the earlier point `base` if there is one. That has no base."""

    base: int | None
    step: Integers


class Answer(NamedTuple):
    """A claim about the model with its own objective, and with `changes` to some items' bounds.

    The statuses are those of a Claim, and "reached", which says only that a feasible point has `objective`.
    With `common` = (index, weight), that multiple of a common vector is added to the multipliers' entries.
    A `ray` that is an index is that common vector.
    """

    name: str
    sense: str
    offset: Number
    costs: Sequence[tuple[int, Number]]
    changes: dict[int, Bounds]
    status: str
    objective: Number = ZERO
    point: int = -1
    multipliers: Integers = NOTHING
    ray: Integers | int = NOTHING
    common: tuple[int, int] | None = None


class Simplification(NamedTuple):
    """The claim that `changes` keep the feasible set, and leave no bound that is redundant or always tight.

    A bound is named by its item, and by 0 for the lower or 1 for the upper. `implied` has the multipliers for
    each changed one, and `witnesses` a point beyond each that is left. The point `interior` touches none but
    the equations. Without that point, the claim is only that the feasible set is kept.
    """

    changes: dict[int, Bounds]
    implied: dict[tuple[int, int], Integers]
    witnesses: dict[tuple[int, int], int]
    interior: int | None


class Many(NamedTuple):
    model: Model
    points: Sequence[Point]
    answers: Sequence[Answer] = ()
    simplification: Simplification | None = None
    common: Sequence[dict[int, int]] = ()


def spend(steps: int) -> None:
    if budget := BUDGET.get():
        budget.spend(steps)


def is_within(value: Number, item: Column | Row) -> bool:
    return not ((item.lower and less(value, item.lower)) or (item.upper and less(item.upper, value)))


class Matrix:
    """A sparse matrix of `size` rows, given as (row, column, value). Each row is scaled to integers."""

    def __init__(self, size: int, entries: Sequence[tuple[int, int, Number]]) -> None:
        product, scales = PRODUCT.get(), [1] * size
        for i, _, (_, q) in entries:
            if q != scales[i] and q != 1:
                spend(2 * (q.bit_length() // 30 + 1) * (scales[i].bit_length() // 30 + 1))
                scales[i] = product(scales[i], q // gcd(q, scales[i]))
        self.scales, self.columns, self.words = scales, dict[int, list[tuple[int, int]]](), dict[int, int]()
        for i, j, (p, q) in entries:
            if q != scales[i]:
                spend((q.bit_length() // 30 + 1) * (scales[i].bit_length() // 30 + 1))
                p = product(p, scales[i] // q)
            self.columns.setdefault(j, []).append((i, p))
            self.words[j] = self.words.get(j, 0) + p.bit_length() // 30 + 1

    def times(self, vector: Integers) -> dict[int, Number]:
        """The nonzeros of the product with the vector's entries, which leaves out its denominator."""
        sums: dict[int, int] = {}
        used = [(j, x) for j, x in vector.entries.items() if j in self.columns]
        spend(sum([self.words[j] * (x.bit_length() // 30 + 40) for j, x in used]))
        for j, x in used:
            for i, a in self.columns[j]:
                sums[i] = sums.get(i, 0) + a * x
        return {i: (value, self.scales[i]) for i, value in sums.items() if value}


class Ledger:
    """A model with the points that are known so far, against which claims are checked one by one.

    The rows in `ignored` must be free, and no claim may bound them: points are not multiplied with them.
    """

    def __init__(self, model: Model, ignored: Container[int] = ()) -> None:
        self.n, self.items = len(model.columns), items(model)
        entries = [(k, j, a) for k, row in enumerate(model.rows, self.n) for j, a in row.entries]
        self.down = Matrix(len(self.items), [entry for entry in entries if entry[0] not in ignored])
        self.across = Matrix(self.n, [(j, k - self.n, a) for k, j, a in entries])
        self.points: list[Point] = []
        self.outside: list[set[int]] = []  # for each point, the items whose bounds it breaks
        self.outside_at_0 = {k for k, item in enumerate(self.items) if not is_within(ZERO, item)}
        self.last_base: tuple[int | None, dict[int, Number]] = None, {}
        self.common: list[dict[int, int]] = []  # vectors that several claims share; only ever appended to
        self.common_rays: set[int] = set()  # those that are known to break no bound of the unchanged model
        self.common_sums: dict[tuple[int, int], tuple[dict[int, Number], set[int], Number]] = {}

    def values(self, vector: Integers) -> dict[int, Number]:
        """The values of the columns and of the rows, where they may be other than 0."""
        scale, product = vector.denominator, PRODUCT.get()
        require(scale > 0, "a vector's denominator is not positive")
        require(all(0 <= j < self.n for j in vector.entries), "a vector has an index out of range")
        found = {k: (p, product(q, scale)) for k, (p, q) in self.down.times(vector).items()}
        return found | {j: (x, scale) for j, x in vector.entries.items()}

    def add_point(self, point: Point) -> int:
        """Find which bounds the point breaks, and return its number. It need not be feasible."""
        moved, outside = self.values(point.step), self.outside_at_0
        if (base := point.base) is not None:
            require(self.point(base).base is None, "the base of a point has a base itself")
            if self.last_base[0] != base:
                self.last_base = base, self.values(self.points[base].step)
            start, outside = self.last_base[1], self.outside[base]
            moved = {k: total([value, start[k]]) if k in start else value for k, value in moved.items()}
        spend(400 * (len(outside) + len(moved)))
        broken = {k for k, value in moved.items() if not is_within(value, self.items[k])}
        self.outside.append(broken | (outside - moved.keys()))
        self.points.append(point)
        return len(self.points) - 1

    def point(self, index: int) -> Point:
        require(0 <= index < len(self.points), f"there is no point {index} before this")
        return self.points[index]

    def terms(self, k: int) -> Sequence[tuple[int, Number]]:
        item = self.items[k]
        return list(item.entries) if isinstance(item, Row) else [(k, (1, 1))]

    def at(self, index: int, terms: Sequence[tuple[int, Number]]) -> Number:
        """The value of a sum at a point."""
        base, step = self.point(index)
        return total([slope(terms, step), ZERO if base is None else slope(terms, self.points[base].step)])

    def changed(self, changes: dict[int, Bounds]) -> dict[int, Column | Row]:
        require(all(0 <= k < len(self.items) for k in changes), "a change has an index out of range")
        return {k: self.items[k]._replace(lower=lower, upper=upper) for k, (lower, upper) in changes.items()}

    def factors(self, y: Integers, costs: Sequence[tuple[int, Number]]) -> dict[int, Number]:
        """The reduced costs and the multipliers, by item, times y's denominator."""
        require(y.denominator > 0, "a vector's denominator is not positive")
        require(all(0 <= i < len(self.items) - self.n for i in y.entries), "a multiplier has no row")
        factors = {j: (-p, q) for j, (p, q) in self.across.times(y).items()}
        for j, cost in costs:
            factors[j] = total([factors.get(j, ZERO), times(cost, (y.denominator, 1))])
        factors |= {self.n + i: (weight, 1) for i, weight in y.entries.items()}
        spend(400 * len(factors))
        return factors

    def common_sum(self, index: int, side: int) -> tuple[dict[int, Number], set[int], Number]:
        """A common vector's factors, the items that lack the bound they need, and the others' `extreme`."""
        require(0 <= index < len(self.common), f"there is no common vector {index}")
        if (index, side) not in self.common_sums:
            factors, items = self.factors(Integers(1, self.common[index]), ()), self.items
            ends = ((k, items[k].lower if p * side > 0 else items[k].upper) for k, (p, _) in factors.items())
            lacking = {k for k, end in ends if end is None}
            rest = extreme(((items[k], factor) for k, factor in factors.items() if k not in lacking), side)
            self.common_sums[index, side] = factors, lacking, rest
        return self.common_sums[index, side]

    def dual_bound(
        self,
        y: Integers,
        costs: Sequence[tuple[int, Number]],
        side: int,
        changed: dict[int, Column | Row],
        common: tuple[int, int] | None = None,
    ) -> Number:
        """Do as the function `dual_bound` does, with the items in `changed` in place of the model's."""
        factors, rest = self.factors(y, costs), ZERO
        if common is not None:
            # The common vector's terms are summed once. Those that this claim alters are taken out again.
            weight, way = (common[1], 1), side if common[1] > 0 else -side
            shared, lacking, rest = self.common_sum(common[0], way)
            altered = {k for k in chain(factors, changed, lacking) if k in shared}
            spend(400 * len(altered))
            p, q = extreme(((self.items[k], shared[k]) for k in altered - lacking), way)
            rest = times(weight, total([rest, (-p, q)]))
            factors |= {k: total([factors.get(k, ZERO), times(weight, shared[k])]) for k in altered}
        pairs = ((changed.get(k) or self.items[k], factor) for k, factor in factors.items())
        return over(total([rest, extreme(pairs, side)]), (y.denominator, 1))

    def check(self, answer: Answer) -> None:
        """Return if the answer is proven; raise InvalidCertificate with the reason if it is not."""
        status, costs, changed = answer.status, answer.costs, self.changed(answer.changes)
        require(status in ANSWER_PARTS and answer.sense in ("min", "max"), "its status or sense is unknown")
        require(all(0 <= j < self.n for j, _ in costs), "a cost has no column")
        side, constant = 1 if answer.sense == "min" else -1, answer.offset
        if status == "infeasible" and not any(map(is_crossed, changed.values())):
            least = self.dual_bound(answer.multipliers, (), 1, changed, answer.common)
            require(less(ZERO, least), "the multipliers give no contradiction")
        if status in ("optimal", "bound"):
            bound = self.dual_bound(answer.multipliers, costs, side, changed, answer.common)
            bound = total([constant, bound])
            require(equal(bound, answer.objective), "the multipliers give another bound than the stated one")
        if status in ("optimal", "reached", "unbounded"):
            value = total([constant, self.at(answer.point, costs)])
            broken = [k for k in self.outside[answer.point] if k not in changed]
            broken += [
                k for k, item in changed.items() if not is_within(self.at(answer.point, self.terms(k)), item)
            ]
            if broken:
                raise InvalidCertificate(f"the point breaks a bound of {label(self.items[min(broken)])}")
            require(
                status == "unbounded" or equal(value, answer.objective), "the point gives another objective"
            )
        if status == "unbounded":
            ray = self.checked_ray(answer.ray, changed)
            require(side * slope(costs, ray)[0] < 0, "the ray does not improve the objective")

    def checked_ray(self, given: Integers | int, changed: dict[int, Column | Row]) -> Integers:
        """The ray, which no bound may stop. A common one is checked once against the unchanged model."""
        if isinstance(given, int):
            require(0 <= given < len(self.common), f"there is no common vector {given}")
            ray = Integers(1, self.common[given])
            if changed or given not in self.common_rays:
                self.checked_ray(ray, changed)
            if not changed:
                self.common_rays.add(given)
            return ray
        for k, (rate, _) in self.values(given).items():
            item = changed.get(k) or self.items[k]
            if rate and (item.upper if rate > 0 else item.lower) is not None:
                raise InvalidCertificate(f"the ray breaks a bound of {label(item)}")
        return given


def slope(terms: Sequence[tuple[int, Number]], vector: Integers) -> Number:
    spend(40 * len(terms))
    product, x = PRODUCT.get(), vector.entries
    return over(total([(product(p, x[j]), q) for j, (p, q) in terms if j in x]), (vector.denominator, 1))


def verify_many(many: Many) -> None:
    if many.simplification is not None:
        verify_simplification(many.model, many.points, many.simplification)
        if not many.answers:
            return
    ledger = Ledger(many.model)
    ledger.common += many.common
    for point in many.points:
        ledger.add_point(point)
    for answer in many.answers:
        try:
            ledger.check(answer)
        except InvalidCertificate as error:
            raise InvalidCertificate(f"the claim on the {answer.sense} of {answer.name!r}: {error}") from None


def is_beyond(value: Number, bound: Number | None, end: int) -> bool:
    """Whether a value breaks a lower bound, for end 0, or an upper one."""
    return bound is not None and (less(bound, value) if end else less(value, bound))


def verify_simplification(model: Model, points: Sequence[Point], claim: Simplification) -> None:
    n, old = len(model.columns), items(model)
    require(all(0 <= k < len(old) for k in claim.changes), "a change has an index out of range")
    new: list[Any] = list(old)
    for k, (lower, upper) in claim.changes.items():
        new[k] = old[k]._replace(lower=lower, upper=upper)
    free = {k for k, item in enumerate(new) if item.lower is None and item.upper is None}
    ledger = Ledger(model._replace(columns=new[:n], rows=new[n:]), free)
    for point in points:
        ledger.add_point(point)

    # Where the two models differ, the one with the weaker bound implies the stronger.
    as_before = {k: old[k] for k in claim.changes}
    for k, end in ((k, end) for k in claim.changes for end in (0, 1)):
        before, after = (item.upper if end else item.lower for item in (old[k], new[k]))
        for weaker, stronger, changed in ((after, before, {}), (before, after, as_before)):
            if stronger is not None and (weaker is None or is_beyond(weaker, stronger, end)):
                y = claim.implied.get((k, end), NOTHING)
                bound = ledger.dual_bound(y, ledger.terms(k), -1 if end else 1, changed)
                require(not is_beyond(bound, stronger, end), f"a change to {label(old[k])} is not implied")

    if claim.interior is None:
        return
    inside = {k: ledger.at(claim.interior, ledger.terms(k)) for k in range(len(new)) if k not in free}
    ledger.point(claim.interior)
    require(not ledger.outside[claim.interior], "the interior point is not feasible")
    for k, value in inside.items():
        ends = {end: bound for end, bound in enumerate((new[k].lower, new[k].upper)) if bound is not None}
        is_equation = len(ends) == 2 and equal(ends[0], ends[1])
        is_tight = any(equal(value, bound) for bound in ends.values())
        require(is_equation or not is_tight, f"the interior point is on a bound of {label(new[k])}")
        needed = [
            (index := claim.witnesses.get((k, end))) is not None
            and is_beyond(ledger.at(index, ledger.terms(k)), bound, end)
            and ledger.outside[index] == {k}
            for end, bound in ends.items()
        ]
        require(any(needed) if is_equation else all(needed), f"{label(new[k])} is not shown to be needed")


# The file format

NUMBER = re.compile(r"(-?)([0-9]+)(?:/([0-9]+))?")
UNKNOWN_VERSION = (
    "this is an exactlp certificate of an unknown version: this checker reads versions 1 and 3, "
    "and integer_checker.py reads version 2"
)
VERSION_2 = rb'\s*\{\s*"format"\s*:\s*"exactlp-certificate"\s*,\s*"version"\s*:\s*2\s*,\s*"integers"'
VIPR_START = rb"(%.*\n|\s)*+VER\s"
START_BYTES = 1 << 16  # how much of a file tells its kind
PARTS = {
    "optimal": ("objective", "point", "multipliers"),
    "infeasible": ("multipliers",),
    "unbounded": ("point", "ray"),
    "bound": ("bound", "multipliers"),
}
ANSWER_PARTS = PARTS | {"bound": ("objective", "multipliers"), "reached": ("objective", "point")}
# How other kinds of file start. The first match names the file in a refusal, and never accepts one.
OTHER_FILES = {
    "an empty file": rb"\s*\Z",
    "a VIPR file, which the command `exactlp check` reads": VIPR_START,
    "a trace, which `exactlp lemmas --trace` replays": rb'\s*\{.*"format"\s*:\s*"exactlp-trace"',
    "binary data, or packed other than by one gzip": rb"BZh[1-9]1AY|(?s:.*)[\x00-\x08\x0e-\x19]",
    "JSON of another kind (`exactlp certify` judges a solver's answer)": rb"\s*[{\[]",
    "a model, which `exactlp solve` proves": rb"(?ims).*^ *(ROWS\s|(min|max)(imi[sz]e|imum)?(\s|:))",
    "text of another kind (`exactlp certify` judges a solver's answer)": rb"",
}


def power_of_5(n: int) -> int:
    root: int = 5 ** (n // 2) if n <= 640 else power_of_5(n // 2)
    return PRODUCT.get()(root, root) * (5 if n % 2 else 1)


def integer(digits: str) -> int:
    """Convert by halves: `int` is quadratic, and may be set to refuse more than 640 digits."""
    if len(digits) <= 640:
        return int(digits)
    half = len(digits) // 2
    return (PRODUCT.get()(integer(digits[:-half]), power_of_5(half)) << half) + integer(digits[-half:])


def number(text: Any, where: str) -> Number:
    match = NUMBER.fullmatch(text) if isinstance(text, str) else None
    if match is None:
        raise InvalidCertificate(f'{where}: a number must be a string such as "-3" or "7/5"')
    sign, top, bottom = match.groups("1")
    require(max(len(top), len(bottom)) <= MAX_DIGITS, f"{where}: a number has more than {MAX_DIGITS} digits")
    p, q = integer(top), integer(bottom)
    require(q > 0, f"{where}: a denominator is zero")
    return -p if sign else p, q


def bounds(lower: Any, upper: Any, where: str) -> tuple[Number | None, Number | None]:
    return None if lower is None else number(lower, where), None if upper is None else number(upper, where)


def fields(value: Any, keys: Sequence[str], where: str) -> list[Any]:
    require(isinstance(value, dict) and set(value) == set(keys), f"{where} must have just the keys {keys}")
    return [value[key] for key in keys]


def records(value: Any, keys: Sequence[str], where: str) -> list[list[Any]]:
    require(isinstance(value, list), f"the {where}s must be a list")
    found = [fields(item, keys, f"{where} {i}") for i, item in enumerate(value)]
    seen = set()
    for name, *_ in found:
        require(isinstance(name, str), f"a {where}'s name must be a string")
        require(name not in seen, f"two {where}s are named {name!r}")
        seen.add(name)
    return found


def sparse(value: Any, size: int, where: str) -> list[tuple[int, Number]]:
    where = where[:200]  # it is copied for every entry
    require(isinstance(value, list), f"{where}: the entries must be a list")
    last, no_entry, no_index = (
        -1,
        f"{where}: an entry must be [index, number]",
        f"{where}: an index is not one of {size}",
    )
    for pair in value:
        require(isinstance(pair, list) and len(pair) == 2, no_entry)
        require(type(pair[0]) is int and 0 <= pair[0] < size, no_index)
        if pair[0] <= last:
            raise InvalidCertificate(f"{where}: the indices do not increase at {pair[0]}")
        last = pair[0]
    # Most rows repeat a few numbers, and each is read once.
    numbers = {text: number(text, where) for text in {text: 0 for _, text in value if type(text) is str}}
    return [(index, numbers[text] if type(text) is str else number(text, where)) for index, text in value]


def parse_model(value: Any) -> Model:
    name, sense, offset, column_list, row_list = fields(value, Model._fields, "the model")
    require(isinstance(name, str), "the model's name must be a string")
    require(sense in ("min", "max"), 'the sense must be "min" or "max"')
    columns = [
        Column(key, number(cost, f"column {key!r}"), *bounds(lower, upper, f"column {key!r}"))
        for key, cost, lower, upper in records(column_list, Column._fields, "column")
    ]
    rows = [
        Row(key, *bounds(lower, upper, f"row {key!r}"), sparse(entries, len(columns), f"row {key!r}"))
        for key, lower, upper, entries in records(row_list, Row._fields, "row")
    ]
    return Model(name, sense, number(offset, "the offset"), columns, rows)


def parse_vector(value: Any, size: int, where: str) -> Vector:
    denominator, entries = fields(value, Vector._fields, where)
    return Vector(number(denominator, where), dict(sparse(entries, size, where)))


def entries_of(value: Any, size: int, where: str) -> list[Any]:
    """A list of lists, each of this size."""
    is_table = isinstance(value, list) and all(isinstance(item, list) and len(item) == size for item in value)
    require(is_table, f"{where} must be a list of lists of {size}")
    return list(value)


def whole(value: Any, where: str) -> int:
    require(type(value) is int and 0 <= value < MAX_BYTES, f"{where}: an index must be a whole number")
    return int(value)


def parse_integers(value: Any, where: str) -> Integers:
    (denominator, divisor), entries = parse_vector(value, MAX_BYTES, where)
    is_whole = divisor == 1 and all(q == 1 for _, q in entries.values())
    require(is_whole, f"{where}: its numbers must be integers")
    return Integers(denominator, {i: p for i, (p, _) in entries.items()})


def parse_changes(value: Any, where: str) -> dict[int, Bounds]:
    changes = {
        whole(k, where): bounds(lower, upper, where) for k, lower, upper in entries_of(value, 3, where)
    }
    require(len(changes) == len(value), f"{where}: an item is changed twice")
    return changes


def parse_common(entries: Any, where: str) -> dict[int, int]:
    return parse_integers({"denominator": "1", "entries": entries}, where).entries


def parse_multiple(pair: Any, where: str) -> tuple[int, int]:
    return next(iter(parse_common([pair], where).items()))


def parse_ray(value: Any, where: str) -> Integers | int:
    return parse_integers(value, where) if isinstance(value, dict) else whole(value, where)


def parse_answer(value: Any, where: str) -> Answer:
    status = value.get("status") if isinstance(value, dict) else None
    require(isinstance(status, str) and status in ANSWER_PARTS, f"{where}: the status is unknown")
    keys = ANSWER_PARTS[value["status"]]
    keys += ("common",) if "common" in value and "multipliers" in keys else ()
    name, sense, offset, costs, changes, status, *_ = fields(value, (*Answer._fields[:6], *keys), where)
    require(isinstance(name, str), f"{where}: the name must be a string")
    readers = {"objective": number, "point": whole, "multipliers": parse_integers, "ray": parse_ray}
    parts: dict[str, Any] = {key: readers.get(key, parse_multiple)(value[key], where) for key in keys}
    objective = number(offset, where), sparse(costs, MAX_BYTES, where)
    return Answer(name, sense, *objective, parse_changes(changes, where), status, **parts)


def parse_simplification(value: Any, where: str) -> Simplification:
    changes, implied, witnesses, interior = fields(value, Simplification._fields, where)

    def by_bound(entries: Any, read: Callable[[Any, str], Any]) -> dict[tuple[int, int], Any]:
        found = {
            (whole(k, where), whole(end, where)): read(part, where)
            for k, end, part in entries_of(entries, 3, where)
        }
        require(len(found) == len(entries), f"{where}: a bound is named twice")
        return found

    proofs = by_bound(implied, parse_integers), by_bound(witnesses, whole)
    inside = None if interior is None else whole(interior, where)
    return Simplification(parse_changes(changes, where), *proofs, inside)


def parse_many(document: dict[str, Any]) -> Many:
    part = "simplification" if "simplification" in document else "claims"
    optional = ("common",) if part == "claims" and "common" in document else ()
    keys = "model", "points", part, "format", "version", *optional
    model, listed, claims, *_ = fields(document, keys, "the certificate")
    points = [
        Point(None if base is None else whole(base, f"point {i}"), parse_integers(step, f"point {i}"))
        for i, (base, step) in enumerate(entries_of(listed, 2, "the points"))
    ]
    if part == "simplification":
        return Many(parse_model(model), points, (), parse_simplification(claims, "the simplification"))
    require(isinstance(claims, list), "the claims must be a list")
    require(isinstance(vectors := document.get("common", []), list), "the common vectors must be a list")
    common = [parse_common(entries, f"common vector {i}") for i, entries in enumerate(vectors)]
    answers = [parse_answer(claim, f"claim {i}") for i, claim in enumerate(claims)]
    return Many(parse_model(model), points, answers, None, common)


def other_file(start: bytes, fault: Exception | None = None) -> Unreadable:
    kind = next(kind for kind, pattern in OTHER_FILES.items() if re.match(pattern, start))
    if fault and kind.startswith("JSON"):
        kind += f", and is not readable JSON: {fault}"
    return Unreadable(f"this is not an exactlp certificate, but {kind}")


def parse(document: Any) -> Claim | Many:
    """Turn decoded JSON into a claim, or raise InvalidCertificate. A key set to null counts as absent."""
    form = document.get("format") if isinstance(document, dict) else None
    if form != "exactlp-certificate":
        raise other_file(b'{"format": "exactlp-trace"' if form == "exactlp-trace" else b"{")
    version, status = document.get("version"), document.get("status")
    if type(version) is not int or version not in (1, 3):
        raise Unreadable(UNKNOWN_VERSION)
    if version == 3:
        return parse_many(document)
    require(isinstance(status, str) and status in PARTS, f"the status must be one of {tuple(PARTS)}")
    given = {key: value for key, value in document.items() if value is not None}
    fields(given, ("format", "version", "model", "status", *PARTS[status]), f"the {status} certificate")
    model = parse_model(given["model"])
    sizes = {"point": len(model.columns), "multipliers": len(model.rows), "ray": len(model.columns)}
    vectors = {
        key: parse_vector(given[key], size, f"the {key}") for key, size in sizes.items() if key in given
    }
    key = "bound" if status == "bound" else "objective"
    return Claim(model, status, number(given.get(key, "0"), f"the {key}"), **vectors)


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = {}
    for key, value in pairs:
        require(key not in found, f"the key {key!r} is repeated")
        found[key] = value
    return found


def require_unpacked_size(size: int, stored: int) -> None:
    if size > min(MAX_BYTES, max(SMALL_FILE, MAX_PACKING * stored)):
        raise Unreadable(f"its unpacked size is over the limit: 1 GiB, or {MAX_PACKING} times its size")


def unpack(data: bytes) -> bytes:
    """Undo gzip, if it is there. Raises ValueError as soon as the data proves damaged or too large."""
    if not data.startswith(b"\x1f\x8b"):
        return data
    packed, unpacked = io.BytesIO(data), bytearray()
    try:
        stream = gzip.GzipFile(fileobj=packed)
        while chunk := stream.read(1 << 22):
            unpacked += chunk
            require_unpacked_size(len(unpacked), packed.tell())
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"the gzip data is damaged or cut short ({error})") from None
    return bytes(unpacked)


def read_rest(start: bytes, file: IO[bytes]) -> bytes:
    """The file as it is stored, but no more of it than shows that it is too large."""
    data = bytearray(start)
    while len(data) <= MAX_BYTES and (chunk := file.read(1 << 22)):
        data += chunk
    return bytes(data)


def opening(data: bytes) -> bytes:
    """The first text of a file, plain or gzipped."""
    start = data[:START_BYTES]
    with suppress(OSError, EOFError, zlib.error):
        start = gzip.GzipFile(fileobj=io.BytesIO(start)).read1(START_BYTES)
    # JSON may be in UTF-16 or UTF-32, and may start with a byte order mark.
    return start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe") or start


def is_version_2(data: bytes) -> bool:
    return bool(re.match(VERSION_2, opening(data)))


def refusal(data: bytes, fault: Exception) -> InvalidCertificate:
    """Return the error for an undecodable file. Only a damaged certificate of version 1 or 3 is invalid."""
    start = opening(data)
    if not re.match(rb'(?s)\s*\{.*"format"\s*:\s*"exactlp-certificate"', start):
        return Unreadable(str(fault)) if "gzip data" in str(fault) else other_file(start, fault)
    if re.search(rb'"version"\s*:\s*+(?![13]\b|\Z)', start):
        return Unreadable(UNKNOWN_VERSION)
    return InvalidCertificate(f"the certificate is damaged, and is not readable JSON: {fault}")


def decode(data: bytes) -> Claim | Many:
    if len(data) > MAX_BYTES:
        raise Unreadable("its size is over the limit of 1 GiB")
    if budget := BUDGET.get():
        budget.size = len(data)
    try:
        document = json.loads(unpack(data), object_pairs_hook=without_repeats)
    except Unreadable:
        raise
    except (ValueError, RecursionError, InvalidCertificate) as error:
        raise refusal(data, error) from None
    return parse(document)


def load(path: str) -> Claim | Many:
    with open(path, "rb") as file:
        return decode(read_rest(b"", file))


def summary(many: Many) -> str:
    if many.simplification is not None:
        rest = "but may leave something" if many.simplification.interior is None else "and leave nothing"
        return f"the changes keep the feasible set, {rest} that is redundant"
    return f"every claim holds, of {len(many.answers)}"


def what_is_proven(path: str) -> str:
    with Budget():
        verify(claim := load(path))
    if isinstance(claim, Many):
        return summary(claim)
    if claim.status == "bound":
        return "no point is better than the bound"
    return f"the {'point' if claim.status == 'optimal' else 'model'} is {claim.status}"


def replay(path: str, check: Callable[[str], str] = what_is_proven) -> tuple[int, str]:
    """The exit code and the verdict."""
    try:
        return 0, f"valid: {check(path)}"
    except Unreadable as error:
        return 2, f"not checked: {error}"
    except InvalidCertificate as error:
        return 1, f"invalid: {error}"


def write(descriptor: int, line: str) -> None:
    """Not `print`: what it fails to write stays in its buffer, and changes the exit code."""
    with open(descriptor, "w", encoding="ascii", errors="backslashreplace", closefd=False) as stream:
        stream.write(line + "\n")


def main(arguments: Sequence[str], check: Callable[[str], str] = what_is_proven) -> int:
    trouble = "usage: checker.py CERTIFICATE"
    if len(arguments) == 1:
        try:
            trouble = "not checked"
            code, verdict = replay(arguments[0], check)
            trouble = "cannot write to standard output"
            write(2 if code == 2 else 1, verdict)
            return code
        except Exception as error:  # Python's own exit code would be 1, which means invalid
            trouble += f": {str(error) or type(error).__name__}"
    with suppress(OSError):
        write(2, trouble)
    return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
