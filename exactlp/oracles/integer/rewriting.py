"""Rewrite an integer program into another with the same status and optimum.

A tree does not survive a change of variables as an LP's multipliers do, so the new model is solved again.
"""

import math
from collections.abc import Callable
from random import Random

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.lp.model import Model
from exactlp.oracles import rewriting
from exactlp.oracles.rewriting import Bounds, Case, CaseColumn, CaseRow, some, times

_MOST_BITS = 4


def _integers(chance: Random, case: Case) -> list[int]:
    """Draw a few of the integer columns."""
    integers = [j for j, column in enumerate(case.columns) if column.is_integer]
    return [integers[k] for k in some(chance, len(integers))]


def _plus(bounds: Bounds, amount: mpq) -> Bounds:
    lower, upper = (None if end is None else end + amount for end in bounds)
    return lower, upper


def _whole(bounds: Bounds) -> Bounds:
    lower, upper = bounds
    return lower and mpq(math.ceil(lower)), upper and mpq(math.floor(upper))


def _add_multiple(case: Case, j: int, factor: int, bounds: Bounds) -> int:
    """Add an integer column that is `factor` times column j, and return its index."""
    for row in case.rows:
        if j in row.entries:
            row.entries[len(case.columns)] = factor * row.entries[j]
    case.columns.append(CaseColumn(factor * case.columns[j].cost, bounds, is_integer=True))
    return len(case.columns) - 1


def scale(chance: Random, case: Case) -> None:
    """Scale the rows, which gives them a gcd or fractions, and the columns. An integer keeps its unit."""
    for j, column in enumerate(case.columns):
        unit = chance.choice([1, -1]) * mpq(2) ** (0 if column.is_integer else chance.randint(-2, 2))
        column.cost, column.bounds = column.cost * unit, times(column.bounds, 1 / unit)
        for row in case.rows:
            if j in row.entries:
                row.entries[j] *= unit
    for row in case.rows:
        factor = chance.choice([1, -1]) * mpq(
            chance.choice([1, 1, 2, 3, 5, 7, 100]), chance.choice([1, 1, 2, 8])
        )
        row.entries, row.bounds = {j: a * factor for j, a in row.entries.items()}, times(row.bounds, factor)


def shift(chance: Random, case: Case) -> None:
    """Shift integer columns by whole numbers. A fixed column keeps what the objective would lose."""
    constant = ZERO
    for j in _integers(chance, case):
        column, amount = case.columns[j], mpq(chance.choice([1, -1, -2, 3, -7, -100, 1000]))
        column.bounds, constant = _plus(column.bounds, amount), constant - column.cost * amount
        for row in case.rows:
            row.bounds = _plus(row.bounds, row.entries.get(j, ZERO) * amount)
    if constant:
        case.columns.append(CaseColumn(constant, (ONE, ONE)))


def shear(chance: Random, case: Case) -> None:
    """Replace an integer x by x + k·y for an integer y, which maps whole points onto whole points."""
    integers = [j for j, column in enumerate(case.columns) if column.is_integer]
    if len(integers) < 2:
        return
    (j, other), factor = chance.sample(integers, 2), chance.choice([1, -1, 2, -3])
    if case.columns[j].bounds != (None, None):
        case.rows.append(CaseRow({j: ONE}, case.columns[j].bounds))
    case.columns[j].bounds = None, None
    case.columns[other].cost += factor * case.columns[j].cost
    for row in case.rows:
        row.entries[other] = row.entries.get(other, ZERO) + factor * row.entries.get(j, ZERO)


def split_integers(chance: Random, case: Case) -> None:
    """Write an integer as the sum of two, or a free one as the difference of two that are ≥ 0."""
    for j in _integers(chance, case):
        lower, upper = _whole(case.columns[j].bounds)
        if lower is None and upper is None:
            case.columns[j].bounds = ZERO, None
            _add_multiple(case, j, -1, (ZERO, None))
        elif lower is None or upper is None or lower < upper:
            case.columns[j].bounds = lower, None if upper is None else upper - 1
            _add_multiple(case, j, 1, (ZERO, ONE))


def expand_in_binaries(chance: Random, case: Case) -> None:
    """Write a narrow integer as its lower bound plus binary digits, whose sum a row caps."""
    for j in _integers(chance, case):
        lower, upper = _whole(case.columns[j].bounds)
        if lower is not None and upper is not None and 1 < upper - lower < 2**_MOST_BITS:
            weights = [2**k for k in range(int(upper - lower).bit_length())]
            digits = {_add_multiple(case, j, weight, (ZERO, ONE)): mpq(weight) for weight in weights}
            case.rows.append(CaseRow(digits, (None, upper - lower)))
            case.columns[j].bounds = lower, lower


def loosen_bounds(chance: Random, case: Case) -> None:
    """Move the bounds of integer columns outward, by less than reaches the next whole number."""
    for j in _integers(chance, case):
        lower, upper = _whole(case.columns[j].bounds)
        if lower is None or upper is None or lower <= upper:
            below, above = (mpq(chance.randrange(8), 8) for _ in "ab")
            case.columns[j].bounds = (
                None if lower is None else lower - below,
                None if upper is None else upper + above,
            )


def imply_integers(chance: Random, case: Case) -> None:
    """Make an integer column continuous, and equal to a new integer one."""
    for j in _integers(chance, case):
        column = case.columns[j]
        case.rows.append(CaseRow({j: ONE, len(case.columns): -ONE}, (ZERO, ZERO)))
        case.columns.append(CaseColumn(ZERO, chance.choice([column.bounds, (None, None)]), is_integer=True))
        column.is_integer = False


REWRITES: tuple[Callable[[Random, Case], None], ...] = (
    *(scale, shift, shear, split_integers, expand_in_binaries, loosen_bounds, imply_integers),
    *(rewriting.permute, rewriting.split_rows, rewriting.add_redundant_rows),
    *(rewriting.add_slacks, rewriting.bounds_as_rows),
)


def rewritten(chance: Random, model: Model) -> Model:
    """The minimisation after a few rewrites."""
    case = Case(
        "optimal",
        [CaseColumn(c.cost, (c.lower, c.upper), is_integer=c.name in model.integers) for c in model.columns],
        [CaseRow(dict(row.entries), (row.lower, row.upper)) for row in model.rows],
    )
    for rewrite in chance.choices(REWRITES, k=chance.randint(1, 3)):
        rewrite(chance, case)
    return case.model(model.name)
