"""Subtract an equation from each row that is nearly a multiple of it, and solve that equivalent model.

In doubles such a pair is one row, and a basis in which both are tight is singular. Their exact difference is
an ordinary row once it is magnified.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from gmpy2 import mpq

from exactlp.base.rationals import ZERO, magnitude
from exactlp.base.runtime import watched
from exactlp.lp.certificate import multipliers_in, point_in, prove, ray_in
from exactlp.lp.evidence import evidence_for
from exactlp.lp.model import Row
from exactlp.lp.vector import Vector
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.search import Search
from exactlp.methods.auto.stages.iterative_refinement import is_refined
from exactlp.methods.auto.tuning import TUNING
from exactlp.methods.protocol import Outcome


def row_differences(search: Search) -> Iterator[Guess | Outcome]:
    """The two models have the same points, and the same bases wherever the equations are nonbasic."""
    if search.is_part or not is_refined(search):
        return
    model, n = search.form.model, search.form.n
    if not (pairs := dict(_near_multiples(model.rows))):
        return
    rows, factors = list(model.rows), dict[int, tuple[mpq, mpq]]()
    for i, k in pairs.items():
        rows[i], factors[i] = _difference(rows[i], rows[k])
    found, iterations, basis = search.solve_part(replace(model, rows=tuple(rows)), None)
    own = multipliers_in(found)
    y = dict(own.entries)
    for i in pairs.keys() & y.keys():
        y[pairs[i]] = y.get(pairs[i], ZERO) + factors[i][1] * y[i]
        y[i] *= factors[i][0]
    if found.status == "optimal" and basis and any(n + k in basis.basic and y.get(k) for k in pairs.values()):
        yield Guess("optimal", basis, {}, iterations)  # The duals belong to no basis of this model.
        return
    multipliers = Vector({i: value for i, value in y.items() if value}, own.denominator)
    evidence = evidence_for(found.status, point_in(found), multipliers, ray_in(found))
    yield Outcome(prove(model, evidence), iterations, basis)


def _near_multiples(rows: tuple[Row, ...]) -> Iterator[tuple[int, int]]:
    """Yield each row that is nearly, but not exactly, a multiple of an equation, with that equation."""
    by_columns: dict[tuple[int, ...], list[int]] = {}
    for i, row in enumerate(watched(rows)):
        by_columns.setdefault(tuple(j for j, _ in row.entries), []).append(i)
    for group in watched(by_columns.values()):
        if len(group) == 1 or not any(_is_equation(rows[i]) for i in group):
            continue
        shapes = {i: [a / rows[i].entries[0][1] for _, a in rows[i].entries] for i in watched(group)}
        # Near multiples have nearly the same weighted sum, which puts them side by side.
        group.sort(key=lambda i: sum([a * (1000 + k * k % 997) for k, a in enumerate(shapes[i])]))
        runs = [[group[0]]]
        for i in group[1:]:
            if not _are_near(shapes[i], shapes[runs[-1][0]]):
                runs.append([])
            runs[-1].append(i)
        for run in runs:
            if (k := next((i for i in run if _is_equation(rows[i])), None)) is not None:
                yield from ((i, k) for i in run if shapes[i] != shapes[k])


def _is_equation(row: Row) -> bool:
    return row.lower is not None and row.lower == row.upper


def _are_near(first: list[mpq], second: list[mpq]) -> bool:
    return all(abs(a - b) * 2**TUNING.parallel_bits <= abs(a) for a, b in zip(first, second, strict=True))


def _difference(row: Row, equation: Row) -> tuple[Row, tuple[mpq, mpq]]:
    """The row p·`row` + q·`equation`, with p > 0, in which the most entries cancel. Also returns p and q."""
    pairs = [(j, a, b) for (j, a), (_, b) in zip(row.entries, equation.entries, strict=True)]
    ratio = Counter(a / b for _, a, b in pairs).most_common(1)[0][0]
    rest = [(j, a - ratio * b) for j, a, b in pairs if a != ratio * b]
    p = mpq(2) ** -max(magnitude(a) for _, a in rest)
    assert equation.lower is not None
    lower, upper = (
        None if end is None else p * (end - ratio * equation.lower) for end in (row.lower, row.upper)
    )
    return Row(row.name, lower, upper, tuple((j, p * a) for j, a in rest)), (p, -p * ratio)
