"""Change a model a little, in ways that may change its answer."""

from dataclasses import replace
from random import Random

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.lp.certificate import point_in
from exactlp.lp.model import Column, Model, Row, sparse_entries
from exactlp.oracles.planting import Draft, Number, shifted
from exactlp.oracles.structures import STRUCTURES, ends_around, entry
from exactlp.solving.solution import Solution

_DENSE_UP_TO = 40
_EXCERPT_ROWS, _EXCERPT_COLUMNS = 6, 8


def mutated(chance: Random, known: Solution) -> Model:
    """Return a model near a solved one: it or an excerpt, perhaps with a new structure, and tweaked."""
    model, point = known.model, point_near(known)
    if not is_small(model) and not (model.rows and chance.randrange(8)):
        return tweaked(chance, model, point)
    draft = dense_part(chance, model, point)
    if chance.randrange(2):
        before = list(draft.bounds)
        chance.choice(STRUCTURES)(chance, draft, 3)
        for j, (lower, upper) in enumerate(draft.bounds):
            if lower is not None and upper is not None and lower > upper:  # the point was outside
                draft.bounds[j] = before[j]
    return tweaked(chance, draft.exact_model(model.name), list(draft.point))


def point_near(known: Solution) -> list[Number]:
    """A point near the true one, with numbers that a double holds."""
    x = point_in(known.certificate)
    return [mpq(round(4 * x.value(j)), 4) for j in range(len(known.model.columns))]


def is_small(model: Model) -> bool:
    return len(model.rows) + len(model.columns) <= _DENSE_UP_TO


def dense_part(chance: Random, model: Model, point: list[Number], is_integer: bool = False) -> Draft:
    """A small model whole, or an excerpt of another.

    With `is_integer`, the integer columns stay so, and the columns that are left out are fixed at the point.
    """
    if is_small(model):
        rows, columns = list(range(len(model.rows))), list(range(len(model.columns)))
    else:
        rows, columns = _excerpt(chance, model) if model.rows else ([], [chance.randrange(len(point))])
    draft = Draft(
        [[entries.get(j, ZERO) for j in columns] for entries in (dict(model.rows[i].entries) for i in rows)],
        [(model.rows[i].lower, model.rows[i].upper) for i in rows],
        [model.columns[j].cost for j in columns],
        [(model.columns[j].lower, model.columns[j].upper) for j in columns],
        [point[j] for j in columns],
    )
    if is_integer:
        draft.integers = {k for k, j in enumerate(columns) if model.column_names[j] in model.integers}
        for k, i in enumerate(rows):
            fixed = sum((a * point[j] for j, a in model.rows[i].entries if j not in columns), ZERO)
            draft.sides[k] = shifted(draft.sides[k], -fixed)
    return draft


def _excerpt(chance: Random, model: Model) -> tuple[list[int], list[int]]:
    """A few rows that share columns, and a few of their columns."""
    rows = [chance.randrange(len(model.rows))]
    columns = {chance.randrange(len(model.columns))}
    for _ in range(chance.randint(1, _EXCERPT_ROWS)):
        own = [j for j, _ in model.rows[rows[-1]].entries]
        columns.update(chance.sample(own, min(len(own), 3, _EXCERPT_COLUMNS - len(columns))))
        touching = (i for i, row in enumerate(model.rows) if any(j in columns for j, _ in row.entries))
        near = [i for i in touching if i not in rows]
        rows += chance.sample(near, min(1, len(near)))
    return sorted(rows), sorted(columns)


def tweaked(chance: Random, model: Model, point: list[Number]) -> Model:
    """Return the model with a few costs, bounds or entries drawn again, or rows dropped."""
    columns, rows = list(model.columns), list(model.rows)

    def ends(value: Number, kinds: str) -> tuple[mpq | None, mpq | None]:
        lower, upper = ends_around(chance, value + chance.choice([0, 0, 1, -1]), kinds)
        return None if lower is None else mpq(lower), None if upper is None else mpq(upper)

    for _ in range(chance.randint(1, 3)):
        j, change = chance.randrange(len(columns)), chance.randrange(5 if rows else 2)
        i = chance.randrange(len(rows) or 1)
        if change == 0:
            cost = chance.choice([ZERO, -columns[j].cost, mpq(entry(chance, 5))])
            columns[j] = columns[j]._replace(cost=cost)
        elif change == 1:
            columns[j] = Column(columns[j].name, columns[j].cost, *ends(point[j], "0><rf="))
        elif change == 2:
            value = round(sum((a * point[k] for k, a in rows[i].entries), ZERO))
            rows[i] = Row(rows[i].name, *ends(mpq(value), "<>=r"), rows[i].entries)
        elif change == 3:
            drawn = mpq(chance.randrange(3) and entry(chance, 5))
            rows[i] = rows[i]._replace(entries=sparse_entries(dict(rows[i].entries) | {j: drawn}))
        else:
            del rows[i]
    return replace(model, columns=tuple(columns), rows=tuple(rows))
