"""The affine hull of the feasible set: independent equations, and the directions that keep them."""

from collections.abc import Iterable, Iterator

from gmpy2 import mpq

from exactlp.analysis.simplify.system import System, power_of_two, rounded
from exactlp.base.rationals import ONE, ZERO, magnitude
from exactlp.base.runtime import watched
from exactlp.linalg.lu import Sparse, subtract_multiple
from exactlp.linalg.sparse import Equations

_INTERIOR_BITS = (2, 8, 24, 64)
_STEP_BITS = (20, 53)
_FEW_ROWS = 64


class Hull:
    """The items in `equations`, which are the `fixed` columns, and some `rows`.

    The values of the columns in `free` are coordinates of the hull, since the rows determine all the others.
    """

    def __init__(self, system: System, equations: Sparse) -> None:
        self.system, self.equations = system, equations
        self.fixed = {k for k in equations if k < system.n}
        self.rows = [k for k in equations if k >= system.n]
        movable = [j for j in range(system.n) if j not in self.fixed]
        self._solver = Equations([system.terms[k] for k in self.rows], movable)
        self.free = [j for j in movable if j not in self._solver.basic]

    def direction(self, coordinates: Sparse) -> Sparse:
        """Return the direction that moves these nonbasic columns so far, and keeps the rows' values."""
        rhs: Sparse = {}
        for j, value in coordinates.items():
            subtract_multiple(rhs, value, self._solver.columns.get(j, ()))
        return coordinates | self._solver.lu.solve(rhs.items()) if rhs else coordinates

    def directions_near(self, step: list[float]) -> Iterator[Sparse]:
        """Yield directions that are close to a step in doubles, with the sparsest and shortest first."""
        moved = [j for j, x in enumerate(step) if x and j not in self.fixed]
        rows: dict[int, Sparse] = {}
        for place, j in enumerate(moved):
            for k, a in self.system.columns[j]:
                if k in self.equations:
                    rows.setdefault(k, {})[place] = a
        # Solving for the moved columns alone keeps the others at 0, but takes factors of its own.
        if 2 * len(rows) <= max(len(self.rows), _FEW_ROWS):
            solver = Equations(list(rows.values()), range(len(moved)))
            for bits in _STEP_BITS:
                exact = solver.completed([ZERO] * len(rows), [rounded(step[j], bits) for j in moved])
                yield {j: x for j, x in zip(moved, exact, strict=True) if x}
        for bits in _STEP_BITS:
            yield self.direction({j: rounded(step[j], bits) for j in moved if j not in self._solver.basic})

    def point_near(self, near: list[mpq]) -> Sparse | None:
        """Return the point of the hull that has the coordinates of `near`, or None if the hull is empty."""
        start = [self.equations.get(j, value) for j, value in enumerate(near)]
        point = self._solver.solve_near([self.equations[k] for k in self.rows], start)
        return None if point is None else {j: value for j, value in enumerate(point) if value}

    def ways_out(self) -> Iterable[tuple[int, Sparse]]:
        """Yield each equation with a direction that breaks it and no other."""
        yield from ((j, self.direction({j: ONE})) for j in sorted(self.fixed))
        yield from ((k, self._solver.lu.solve([(i, ONE)])) for i, k in enumerate(self.rows))

    def multipliers(self, k: int, weights: Sparse) -> Sparse:
        """Add weights on `rows` to these, so that the weighted sum matches item k in the basic columns."""
        if not self.rows:
            return weights
        rest = self.system.residual(k, weights.items())
        solved = self._solver.lu.solve_transposed((j, a) for j, a in rest.items() if j in self._solver.basic)
        return weights | {self.rows[i]: weight for i, weight in solved.items()}

    def dependent_rows(self) -> set[int]:
        """Return the rows that follow from the fixed columns and the rows before them."""
        # The factors choose rows for sparsity. Reducing each dependency by its last row undoes that.
        place, by_last = {k: i for i, k in enumerate(self.rows)}, dict[int, Sparse]()
        for i in watched(i for i in range(len(self.rows)) if i not in self._solver.independent):
            dependency = {place[k]: weight for k, weight in self.multipliers(self.rows[i], {}).items()}
            dependency[i] = -ONE
            while (last := max(dependency)) in by_last:
                subtract_multiple(dependency, dependency[last] / by_last[last][last], by_last[last].items())
                dependency = {row: weight for row, weight in dependency.items() if weight}
            by_last[last] = dependency
        return {self.rows[i] for i in by_last}


def independent_hull(system: System, equations: Sparse) -> Hull:
    """Return the hull without its dependent equations. The model's own go before the tight inequalities."""
    ordered = {k: equations[k] for k in sorted(equations, key=lambda k: (k not in system.equations, k))}
    hull = Hull(system, ordered)
    dependent = hull.dependent_rows()
    return Hull(system, {k: v for k, v in ordered.items() if k not in dependent}) if dependent else hull


def shortened(hull: Hull, point: Sparse, equations: Sparse) -> Sparse:
    """Round an interior point within the hull, keeping half of each slack. Every witness starts from it."""
    system = hull.system
    if not point or not (slacks := system.slacks(point, equations)):
        return point
    least = magnitude(min(slacks.values()))
    for bits in watched(_INTERIOR_BITS):
        unit = power_of_two(least - bits)
        errors = {j: mpq(round(point[j] / unit)) * unit - point[j] for j in hull.free if j in point}
        step = hull.direction(errors)
        moved = {
            j: value for j in sorted({*point, *step}) if (value := point.get(j, ZERO) + step.get(j, ZERO))
        }
        if all(2 * slack >= slacks[bound] for bound, slack in system.slacks(moved, equations).items()):
            return moved
    return point
