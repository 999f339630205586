"""Models that are made to be awkward: seeded changes to an ordinary model, and long chains.

A change takes a Model and a `random.Random`, and returns another Model.
"""

from dataclasses import replace

from gmpy2 import mpq

from exactlp import Model

EXPONENTS = 20, 30, 60, 100, 200, 400


def scaled(model, chance):
    """Multiply each row and each column by a power of ten, up to 10^±12. The optimum stays."""
    units = [mpq(10) ** chance.randint(-12, 12) for _ in model.columns]
    columns = [
        (name, cost * unit, _times(lower, 1 / unit), _times(upper, 1 / unit))
        for (name, cost, lower, upper), unit in zip(model.columns, units, strict=True)
    ]
    rows = []
    for name, lower, upper, entries in model.rows:
        by = mpq(10) ** chance.randint(-12, 12)
        rows.append(
            (name, _times(lower, by), _times(upper, by), [(j, a * by * units[j]) for j, a in entries])
        )
    return replace(model, columns=columns, rows=rows)


def perturbed(model, chance):
    """Change each cost and each row's sides in the twelfth digit or so, which turns ties into near ties."""

    def factor():
        return 1 + mpq(chance.randint(-99, 99), 10**13)

    columns = [column._replace(cost=column.cost * factor()) for column in model.columns]
    rows = [
        row._replace(lower=_times(row.lower, by := factor()), upper=_times(row.upper, by))
        for row in model.rows
    ]
    return replace(model, columns=columns, rows=rows)


def near_parallel(model, chance):
    """Copy a tenth of the rows, each as an inequality with one entry changed in its twelfth digit."""
    copies, rows = [], [row for row in model.rows if row.entries]
    for name, lower, upper, entries in chance.sample(rows, len(rows) // 10 + 1):
        changed, by = chance.choice(entries)[0], 1 + mpq(chance.choice((-1, 1)), 10**12)
        terms = [(j, a * by if j == changed else a) for j, a in entries]
        copies.append((f"{name}~", lower, upper if lower is None else None, terms))
    return replace(model, rows=[*model.rows, *copies])


def dualised(model, _chance):
    """The dual LP, which has a variable for each bound other than x ≥ 0. The optimum stays."""
    sign, columns, terms = (1 if model.sense == "min" else -1), [], [[] for _ in model.columns]
    bounded = [(row.lower, row.upper, row.entries) for row in model.rows]
    bounded += [(c.lower or None, c.upper, [(j, 1)]) for j, c in enumerate(model.columns)]
    for lower, upper, entries in bounded:
        ends = [(lower, None, None)] if lower == upper else [(lower, 0, None), (upper, None, 0)]
        for side, least, most in ends:
            if side is not None:
                for j, a in entries:
                    terms[j].append((len(columns), a))
                columns.append((f"y{len(columns)}", sign * side, least, most))
    rows = [
        (column.name, None if column.lower == 0 else sign * column.cost, sign * column.cost, entries)
        for column, entries in zip(model.columns, terms, strict=True)
    ]
    return Model(columns, rows, "max" if sign > 0 else "min", model.offset)


def odd(place, way, count=1):
    """The change that sets `count` entries, costs, sides or bounds to tiny (`way` −1) or huge (1) numbers."""

    def change(model, chance):
        columns, rows = list(model.columns), list(model.rows)
        for _ in range(count):
            size = mpq(10) ** ((way or chance.choice((-1, 1))) * chance.choice(EXPONENTS))
            i, j = chance.randrange(len(rows)), chance.randrange(len(columns))
            value, row, column = chance.choice((-1, 1)) * size, rows[i], columns[j]
            match place or chance.choice(("entry", "cost", "side", "bound")):
                case "entry":
                    rows[i] = row._replace(entries=sorted((dict(row.entries) | {j: value}).items()))
                case "cost":
                    columns[j] = column._replace(cost=value)
                case "side":
                    lower, upper = (None if end is None else value for end in (row.lower, row.upper))
                    rows[i] = row._replace(lower=lower, upper=upper)
                case "bound":
                    lower, upper = chance.choice(((0, size), (-size, None), (size, None)))
                    columns[j] = column._replace(lower=lower, upper=upper)
        return replace(model, columns=columns, rows=rows)

    return change


def _times(bound, factor):
    return None if bound is None else bound * factor


CHANGES = {
    "scaled": scaled,
    "perturbed": perturbed,
    "near-parallel rows": near_parallel,
    "dualised": dualised,
    **{
        f"one {word} {place}": odd(place, way)
        for place in ("entry", "cost", "side", "bound")
        for word, way in (("tiny", -1), ("huge", 1))
    },
    "four odd numbers": odd(None, 0, 4),
}
KEEP_THE_OPTIMUM = "scaled", "dualised"


def chain(status, length, is_free=False, is_uneven=False, is_equation=False, children=1):
    """A chain of `length` rows that has this status.

    The unbounded one is max x₀ with xᵢ − xᵢ₊₁ ≤ 1, and the optimal one also has 0 as the last variable's
    upper bound. The infeasible one is the cycle xᵢ − xᵢ₊₁ ≥ 1. If `is_uneven`, the rows and the variables are
    in units from 1 to 7. With several `children` it is a tree, whose leaves all act as the last variable.
    """
    is_cycle = status == "infeasible"
    links = [((k - 1) // children, k) for k in range(1, length + 1)]
    leaves = range(links[-1][0] + 1, length + 1)
    if is_cycle:
        links += [(leaf, 0) for leaf in leaves]
    units = [1 + k * k % 7 if is_uneven else 1 for k in range(length + 1)]
    columns = [
        (f"x{k}", int(k == 0), None if is_free else 0, 0 if status == "optimal" and k in leaves else None)
        for k in range(length + 1)
    ]
    rows = []
    for k, (i, j) in enumerate(links):
        by = 1 + k % 5 if is_uneven else 1
        sides = (by, by) if is_equation else (by, None) if is_cycle else (None, by)
        rows.append((f"step{k}", *sides, sorted([(i, by * units[i]), (j, -by * units[j])])))
    return Model(columns, rows, "max")


def ladder(status, length):
    """The chain with further rows on xᵢ − xᵢ₊₂, some stricter than its two links and some looser."""
    model, is_cycle = chain(status, length), status == "infeasible"
    rungs = [
        (f"rung{i}", *((1 + i % 3, None) if is_cycle else (None, 1 + i % 3)), [(i, 1), (i + 2, -1)])
        for i in range(length - 1)
    ]
    return replace(model, rows=[*model.rows, *rungs])


def shuffled(model, chance):
    """The same model with its rows and its columns in a random order."""
    order = chance.sample(range(len(model.columns)), len(model.columns))
    place = {j: k for k, j in enumerate(order)}
    rows = [row._replace(entries=sorted((place[j], a) for j, a in row.entries)) for row in model.rows]
    chance.shuffle(rows)
    return replace(model, columns=[model.columns[j] for j in order], rows=rows)
