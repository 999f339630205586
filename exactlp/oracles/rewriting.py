"""Rewrite a minimisation together with its evidence, so that the new model needs a check and no solve."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.linalg.lu import Sparse, subtract_multiple
from exactlp.lp.certificate import multipliers_in, point_in, prove, ray_in
from exactlp.lp.evidence import Ending, evidence_for
from exactlp.lp.model import Column, Model, Row, sparse_entries
from exactlp.lp.vector import Vector
from exactlp.solving.solution import Solution

Bounds = tuple[mpq | None, mpq | None]


@dataclass
class CaseColumn:
    cost: mpq
    bounds: Bounds
    x: mpq = ZERO
    ray: mpq = ZERO
    is_integer: bool = False


@dataclass
class CaseRow:
    entries: Sparse
    bounds: Bounds
    y: mpq = ZERO


@dataclass
class Case:
    """A sparse minimisation, open to change. The columns and rows of an LP carry its evidence."""

    status: Ending
    columns: list[CaseColumn]
    rows: list[CaseRow]

    def reduced_costs(self) -> Sparse:
        rest = {j: column.cost if self.status == "optimal" else ZERO for j, column in enumerate(self.columns)}
        for row in self.rows:
            subtract_multiple(rest, row.y, row.entries.items())
        return rest

    def model(self, name: str) -> Model:
        columns = [Column(f"x{j}", column.cost, *column.bounds) for j, column in enumerate(self.columns)]
        rows = [Row(f"r{i}", *row.bounds, sparse_entries(row.entries)) for i, row in enumerate(self.rows)]
        integers = [f"x{j}" for j, column in enumerate(self.columns) if column.is_integer]
        return Model(columns, rows, name=name, integers=integers, integral=True)


def times(bounds: Bounds, factor: mpq) -> Bounds:
    lower, upper = (None if end is None else factor * end for end in bounds)
    return (lower, upper) if factor > 0 else (upper, lower)


def some(chance: Random, count: int) -> list[int]:
    return chance.sample(range(count), min(count, chance.choice([1, 1, 2, 1 + count // 8])))


def scale(chance: Random, case: Case) -> None:
    """Scale rows and columns by signed powers of two, which floats multiply exactly."""
    reach = chance.choice([0, 1, 3, 6])

    def factor() -> mpq:
        return chance.choice([1, 1, -1]) * mpq(2) ** chance.randint(-reach, reach)

    units = [factor() for _ in case.columns]
    for column, unit in zip(case.columns, units, strict=True):
        column.cost, column.bounds = column.cost * unit, times(column.bounds, 1 / unit)
        column.x, column.ray = column.x / unit, column.ray / unit
    for row in case.rows:
        own = factor()
        row.entries = {j: a * own * units[j] for j, a in row.entries.items()}
        row.bounds, row.y = times(row.bounds, own), row.y / own


def permute(chance: Random, case: Case) -> None:
    order = chance.sample(range(len(case.columns)), len(case.columns))
    place = {j: k for k, j in enumerate(order)}
    case.columns = [case.columns[j] for j in order]
    chance.shuffle(case.rows)
    for row in case.rows:
        row.entries = {place[j]: a for j, a in row.entries.items()}


def split_rows(chance: Random, case: Case) -> None:
    for i in some(chance, len(case.rows)):
        row, (lower, upper) = case.rows[i], case.rows[i].bounds
        if lower is not None and upper is not None:
            case.rows.append(CaseRow(dict(row.entries), (None, upper), min(row.y, ZERO)))
            row.bounds, row.y = (lower, None), max(row.y, ZERO)


def split_columns(chance: Random, case: Case) -> None:
    """Split a free column into a difference of two that are ≥ 0, and any other into two halves."""
    for j in some(chance, len(case.columns)):
        cost, bounds, x, ray, _ = vars(case.columns[j]).values()
        sign = -1 if bounds == (None, None) else 1
        if sign < 0:
            parts = [
                CaseColumn(s * cost, (ZERO, None), max(s * x, ZERO), max(s * ray, ZERO)) for s in (1, -1)
            ]
        else:
            parts = [CaseColumn(cost, times(bounds, ONE / 2), x / 2, ray / 2) for _ in range(2)]
        for row in case.rows:
            if j in row.entries:
                row.entries[len(case.columns)] = sign * row.entries[j]
        case.columns[j] = parts[0]
        case.columns.append(parts[1])


def add_redundant_rows(chance: Random, case: Case) -> None:
    for i in some(chance, len(case.rows)):
        first, second, factor = case.rows[i], chance.choice(case.rows), mpq(chance.choice([1, 1, 2, -1]))
        entries = dict(first.entries)
        subtract_multiple(entries, -factor, second.entries.items())
        ends = zip(first.bounds, times(second.bounds, factor), strict=True)
        lower, upper = (None if a is None or b is None else a + b for a, b in ends)
        if (lower, upper) != (None, None):
            case.rows.append(CaseRow({j: a for j, a in entries.items() if a}, (lower, upper)))


def add_slacks(chance: Random, case: Case) -> None:
    for row in (case.rows[i] for i in some(chance, len(case.rows))):
        terms = [(a, case.columns[j]) for j, a in row.entries.items()]
        x, ray = sum((a * c.x for a, c in terms), ZERO), sum((a * c.ray for a, c in terms), ZERO)
        row.entries[len(case.columns)] = -ONE
        case.columns.append(CaseColumn(ZERO, row.bounds, x, ray))
        row.bounds = ZERO, ZERO


def bounds_as_rows(chance: Random, case: Case) -> None:
    reduced = case.reduced_costs()
    for j in some(chance, len(case.columns)):
        if case.columns[j].bounds != (None, None):
            case.rows.append(CaseRow({j: ONE}, case.columns[j].bounds, reduced[j]))
            case.columns[j].bounds = None, None


def dualise(chance: Random, case: Case) -> None:
    """Replace the LP by its dual. A ray proves the dual infeasible; an infeasible LP is left alone."""
    if case.status == "infeasible":
        return
    reduced, optimal = case.reduced_costs(), case.status == "optimal"
    items = [
        CaseRow({j: ONE}, column.bounds, reduced[j]) for j, column in enumerate(case.columns)
    ] + case.rows
    rows = [CaseRow({}, (c.cost, c.cost), -(c.x if optimal else c.ray)) for c in case.columns]
    columns: list[CaseColumn] = []
    for item in items:
        lower, upper = item.bounds
        sides: list[tuple[mpq | None, Bounds, mpq]] = [(lower, (None, None), item.y)]
        if lower != upper:
            sides = [(lower, (ZERO, None), max(item.y, ZERO)), (upper, (None, ZERO), min(item.y, ZERO))]
        for end, bounds, y in sides:
            if end is not None:
                for j, a in item.entries.items():
                    rows[j].entries[len(columns)] = a
                columns.append(CaseColumn(-end, bounds, y))
    if columns:
        case.status, case.columns, case.rows = "optimal" if optimal else "infeasible", columns, rows


REWRITES: tuple[Callable[[Random, Case], None], ...] = (
    *(scale, permute, split_rows, split_columns),
    *(add_redundant_rows, add_slacks, bounds_as_rows, dualise),
)


def rewritten(chance: Random, known: Solution) -> Solution:
    """The model after a few rewrites, with a certificate that the checker has accepted."""
    model, proof = known.model, known.certificate
    x, y, ray = point_in(proof), multipliers_in(proof), ray_in(proof)
    case = Case(
        known.status,
        [
            CaseColumn(c.cost, (c.lower, c.upper), x.value(j), ray.value(j))
            for j, c in enumerate(model.columns)
        ],
        [CaseRow(dict(row.entries), (row.lower, row.upper), y.value(i)) for i, row in enumerate(model.rows)],
    )
    for rewrite in chance.choices(REWRITES, k=chance.randint(1, 3)):
        rewrite(chance, case)
    evidence = evidence_for(
        case.status,
        Vector.of(column.x for column in case.columns),
        Vector.of(row.y for row in case.rows),
        Vector.of(column.ray for column in case.columns),
    )
    certificate = prove(case.model(model.name), evidence)
    return Solution(certificate, "rewriting", 0)
