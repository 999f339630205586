"""Find the inequalities that are always tight, and a point that is strictly inside all the others."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from gmpy2 import mpq

from exactlp.analysis.simplify.hull import Hull
from exactlp.analysis.simplify.system import Bound, System, power_of_two, rounded
from exactlp.base.rationals import ONE, ZERO, magnitude
from exactlp.base.runtime import progress
from exactlp.linalg.lu import Sparse, transpose
from exactlp.lp.certificate import multipliers_in, point_in
from exactlp.lp.model import Column, Model, first_crossed, row_of

if TYPE_CHECKING:
    from exactlp.methods.workspace import Workspace

_GUESS_FROM_ROWS = 50  # With fewer, an exact solve is over before HiGHS would be imported.

_Row = tuple[mpq | None, mpq | None, Sparse]


class Interior(NamedTuple):
    """A `point` of the relative interior, and the value of each item that is one of the `equations` there.

    Each of `identities` has weights on some items, under which both their terms and their tight bounds add up
    to 0. A lower bound has a positive weight and an upper one a negative, so each of them is always tight.
    """

    point: Sparse
    equations: Sparse
    identities: list[Sparse]


def find_interior(system: System) -> Interior | None:
    """Return the relative interior, or None if the model is infeasible."""
    progress("looking for an interior point")
    equations = system.equations
    if first_crossed(system.model):
        return None
    if not any(equations.values()) and _is_inside(system, {}, equations):
        return Interior({}, equations, [])
    point, is_inside = _deep_point(system, equations)
    if point is None:
        return None
    if is_inside:
        return Interior(point, equations, [])
    weights = _vanishing_weights(system)
    equations = equations | {
        k: value
        for (k, end), value in system.inequalities(equations)
        if k in weights and (weights[k] < 0) == bool(end)
    }
    point, is_inside = _deep_point(system, equations)
    assert point is not None and is_inside
    return Interior(point, equations, list(_parts(system, weights)))


def _deep_point(system: System, equations: Sparse) -> tuple[Sparse | None, bool]:
    """Return a feasible point if there is one, and whether it is strictly inside every inequality.

    The LP maximises the least scaled slack. Its solution in doubles will do if that is strictly inside.
    """
    n, inequalities = system.n, list(system.inequalities(equations))
    rows: list[_Row] = [(value, value, system.terms[k]) for k, value in equations.items()]
    rows += [_with_margin(system, bound, value, n) for bound, value in inequalities]
    # A depth like the model's own distances keeps the point central, whatever the units are.
    distances = sorted(abs(value) / system.scale(k) for (k, _), value in inequalities if value)
    deepest = power_of_two(magnitude(distances[len(distances) // 2])) if distances else ONE
    workspace = _workspace(n, [(-ONE, None, deepest)], rows)
    if len(rows) >= _GUESS_FROM_ROWS and workspace.solve_in_floats() == "optimal":
        import numpy as np

        with np.errstate(all="ignore"):
            parts = workspace.point()
            guess = [rounded(x, 53) for x in (parts[:n] - parts[n + 1 :]).tolist()]
        near = Hull(system, equations).point_near(guess) if parts[n] > 0 else None
        if near is not None and _is_inside(system, near, equations):
            return near, True
    found = workspace.solve().certificate
    if found.status == "infeasible" or (point := point_in(found)).value(n) < 0:
        return None, False
    return {j: x for j in range(n) if (x := point.value(j) - point.value(n + 1 + j))}, point.value(n) > 0


def _is_inside(system: System, point: Sparse, equations: Sparse) -> bool:
    return all(slack > 0 for slack in system.slacks(point, equations).values())


def _vanishing_weights(system: System) -> Sparse:
    """Return one identity of a feasible model that has a weight on every bound that is always tight.

    The right sides are multiplied by a variable α ≥ 1, and each inequality gets its own margin of at most 1.
    A large α lets every margin reach 1 that can be positive at all. So where their sum is greatest, the duals
    must hold down just the others. This is the LP of Freund, Roundy and Todd.
    """
    alpha, inequalities = system.n, list(system.inequalities(system.equations))
    rows: list[_Row] = [
        (ZERO, ZERO, system.terms[k] | {alpha: -value}) for k, value in system.equations.items()
    ]
    for margin, (bound, value) in enumerate(inequalities, alpha + 1):
        lower, upper, terms = _with_margin(system, bound, ZERO, margin)
        rows.append((lower, upper, terms | {alpha: -value}))
    workspace = _workspace(alpha, [(ZERO, ONE, None), *[(-ONE, ZERO, ONE)] * len(inequalities)], rows)
    duals = multipliers_in(workspace.solve().certificate)
    items = [*system.equations, *(k for (k, _), _ in inequalities)]
    return {items[i]: weight for i, weight in duals.entries.items() if weight}


def _with_margin(system: System, bound: Bound, value: mpq, margin: int) -> _Row:
    """Return the row that keeps an item from `value` by the column `margin` times the item's scale."""
    terms, scale = system.terms[bound[0]], system.scale(bound[0])
    return (None, value, terms | {margin: scale}) if bound[1] else (value, None, terms | {margin: -scale})


def _workspace(free: int, others: list[tuple[mpq, mpq | None, mpq | None]], rows: list[_Row]) -> "Workspace":
    """Load an LP with so many free columns without a cost, and then others as (cost, lower, upper).

    A last group of columns has the negative parts of the free ones. That makes 0 a vertex, and so the simplex
    method moves few columns, where a vertex of the model itself may be far away and ill-conditioned.
    """
    from exactlp.methods.workspace import Workspace

    parts, start = [(ZERO, ZERO, None)] * free, free + len(others)
    columns = [Column(str(j), *fields) for j, fields in enumerate([*parts, *others, *parts])]
    split = [
        row_of(str(i), lower, upper, terms | {start + j: -a for j, a in terms.items() if j < free})
        for i, (lower, upper, terms) in enumerate(rows)
    ]
    return Workspace(Model(columns, split))


def _parts(system: System, weights: Sparse) -> Iterator[Sparse]:
    """Split an identity into those that share no column, since each tight bound's proof repeats its own."""
    items_with, left = transpose((k, system.terms[k].items()) for k in weights), dict(weights)
    while left:
        part = dict([left.popitem()])
        for k in (queue := list(part)):
            for other, _ in (entry for j in system.terms[k] for entry in items_with.pop(j, ())):
                if other in left:
                    part[other] = left.pop(other)
                    queue.append(other)
        yield part
