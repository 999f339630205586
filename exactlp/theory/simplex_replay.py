"""A run of the simplex method, in the model's own columns: basic points, edges, and the pivot rule.

A trace has the points but not the bases. A nondegenerate point has only one basis, so there the choice of the
pivot is checked too.
"""

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO
from exactlp.linalg.lu import Sparse
from exactlp.linalg.sparse import Equations, sparse_dot
from exactlp.lp.model import Column, Model, row_of, values_at
from exactlp.methods.protocol import Formulation, Iterate, Point
from exactlp.theory.endings import Truth
from exactlp.theory.faces import freedom
from exactlp.theory.replay import Replay
from exactlp.theory.report import Lemma, not_applicable

_RULES = ("default", "largest-coefficient", "lowest-index")


def resting_point(model: Model) -> Point:
    """Return the point of the slack basis: each column on its lower bound, or else its upper, or else 0."""
    return tuple(next((end for end in column[2:4] if end is not None), ZERO) for column in model.columns)


def phase_one(model: Model) -> tuple[Model, Point]:
    """Return the two-phase method's first LP and its first point.

    Each equality, and each row that the resting point breaks, gets an artificial variable.
    """
    x, rows = list(resting_point(model)), list(model.rows)
    for i, row in enumerate(rows):
        activity = sparse_dot(row.entries, x)
        if (excess := _violation(activity, row.lower, row.upper)) or row.lower == row.upper == activity:
            rows[i] = row._replace(entries=(*row.entries, (len(x), -ONE if excess > 0 else ONE)))
            x.append(abs(excess))
    columns = [Column(f"x{j}", ZERO, column.lower, column.upper) for j, column in enumerate(model.columns)]
    columns += [Column(f"x{j}", ONE, ZERO, None) for j in range(len(columns), len(x))]
    return Model(tuple(columns), tuple(rows)), tuple(x)


def _violation(value: mpq, lower: mpq | None, upper: mpq | None) -> mpq:
    """Return how far the value is above (+) or below (−) its bounds."""
    if upper is not None and value > upper:
        return value - upper
    return value - lower if lower is not None and value < lower else ZERO


class _Corner(NamedTuple):
    """A basic point: every variable's value, those that must be basic, and the infeasible ones' violations.

    `basis` is factored if the point is nondegenerate, and is otherwise None.
    """

    values: list[mpq]
    basic: set[int]
    violations: Sparse
    basis: Equations | None


class PointsReplay(Replay):
    """The checks on a run of `auto`, or on any run that has no model: it has only numbered iterates."""

    def __init__(self, formulation: Formulation, version: int) -> None:
        super().__init__(formulation, formulation.method, version)
        if formulation.method == "simplex" and formulation.notes:
            self.require_header((), ("rule",), ("form", "problem"))
            if formulation.notes["rule"] not in _RULES:
                raise InputError(f"the rule must be one of {', '.join(_RULES)}")
        else:
            self.require_header((), (), ())
        self.first: Point | None = None

    def see_iterate(self, line: Iterate) -> None:
        self.first = line.x if self.first is None else self.first

    def lemmas(self, complete: bool) -> list[Lemma]:
        no_lemma = not_applicable(f"{self.formulation.method} run", "no lemma is about this run")
        return [no_lemma, *super().lemmas(complete)]


class SimplexReplay(PointsReplay):
    """The checks on the pivots of a run on `model`. `is_dual` is None if the trace does not tell."""

    def __init__(self, formulation: Formulation, version: int, model: Model) -> None:
        super().__init__(formulation, version)
        self.truth, self.rule = Truth(model), formulation.notes["rule"]
        sign = 1 if model.sense == "min" else -1
        self.costs = {j: sign * column.cost for j, column in enumerate(model.columns)}
        self.weights = [ONE] * len(self.truth.bounds)
        for row in self.truth.rows if self.rule == "default" else ():
            for v, a in row.items():
                self.weights[v] += abs(a)
        self.is_dual: bool | None = False
        self._corner: _Corner | None = None
        self._has_progressed = True
        meaning = "1 if a point is not basic, or a move is not the pivot rule's along an edge"
        self.pivots = self.tally("simplex pivots", "≤", 0, meaning)

    def see_iterate(self, line: Iterate) -> None:
        super().see_iterate(line)
        old, self._corner = self._corner, self._corner_at(line.x)
        new = self._corner
        if new is not None and self.steps == 0 and self.rule == "default" and new.violations:
            self.is_dual = None if new.basis is None else not self._merits(new, self.costs)
        self.pivots.see(new is None or (old is not None and not self._is_pivot(old, new)), line.k)

    def _corner_at(self, x: Point) -> _Corner | None:
        """Return the point as a corner, or None if it is not basic. A free variable may rest at 0."""
        truth = self.truth
        if len(x) != len(truth.model.columns):
            return None
        values = values_at(truth.model, x)
        basic = {v for v in truth.loose(x) if values[v] or truth.bounds[v] != (None, None)}
        factored = Equations(truth.rows, basic)
        if len(factored.basic) < len(basic):
            return None
        violations = {v: by for v in basic if (by := _violation(values[v], *truth.bounds[v]))}
        return _Corner(values, basic, violations, factored if len(basic) == len(truth.rows) else None)

    def _merits(self, corner: _Corner, costs: Sparse) -> Sparse:
        """Return the reduced costs of the variables that can enter, at a nondegenerate corner."""
        assert corner.basis is not None
        dense = [costs.get(v, ZERO) for v in range(len(corner.values))]
        y = corner.basis.duals_near(dense, [ZERO] * len(self.truth.rows))
        reduced = enumerate(corner.basis.reduced_costs(dense, y))
        return {v: d for v, d in reduced if d and corner.values[v] != self.truth.bounds[v][d < 0]}

    def _primal_costs(self, corner: _Corner) -> Sparse:
        """Return the costs of the violations' sum, or at a feasible corner of the objective."""
        return {v: ONE if by > 0 else -ONE for v, by in corner.violations.items()} or self.costs

    def _primal_edge(self, corner: _Corner) -> Sparse | None:
        """Return the edge that the rule takes from a nondegenerate corner, or None if none improves."""
        merits = self._merits(corner, self._primal_costs(corner))
        if not merits or corner.basis is None:
            return None
        entering = min(merits)
        if self.rule != "lowest-index":
            entering = max(sorted(merits), key=lambda v: abs(merits[v]) / self.weights[v])
        sign = 1 if merits[entering] < 0 else -1
        return {v: sign * rate for v, rate in corner.basis.null_direction(entering).items() if rate}

    def _blocking(self, corner: _Corner, edge: Sparse) -> mpq | None:
        """Return the primal ratio test's step. An infeasible variable blocks where it becomes feasible."""
        steps = []
        for v, rate in edge.items():
            if v in corner.violations:
                steps += [-corner.violations[v] / rate] if corner.violations[v] * rate < 0 else []
            elif (bound := self.truth.bounds[v][rate > 0]) is not None:
                steps.append((bound - corner.values[v]) / rate)
        return min(steps, default=None)

    def _leaving(self, corner: _Corner) -> Sequence[int]:
        """Return the variables that may leave in the dual method. After a stall, Bland's rule may choose."""
        ordered = sorted(corner.violations)
        worst = [max(ordered, key=lambda v: abs(corner.violations[v]))] if ordered else []
        return worst if self._has_progressed else worst + ordered[:1]

    def _is_pivot(self, old: _Corner, new: _Corner) -> bool:
        move = {v: b - a for v, (a, b) in enumerate(zip(old.values, new.values, strict=True)) if a != b}
        if not move:
            return old.basis is None and not (self.is_dual and old.violations)
        if freedom(self.truth.rows, old.basic | move.keys()) != 1:
            return False
        is_level = not (change := sum((self.costs.get(v, ZERO) * by for v, by in move.items()), ZERO))
        if old.violations and self.is_dual is not False:
            repaired = [v for v in old.violations if move.get(v) == -old.violations[v]]
            if self.is_dual is None:
                return bool(repaired) or self._blocking(old, move) == 1
            is_chosen, self._has_progressed = not set(repaired).isdisjoint(self._leaving(old)), not is_level
            return is_chosen and change >= 0 and not (new.basis and self._merits(new, self.costs))
        if self._blocking(old, move) != 1:
            return False
        if old.basis is not None and (edge := self._primal_edge(old)) is not None:
            return edge.keys() == move.keys() and all(edge[v] * move[v] > 0 for v in move)
        costs = self._primal_costs(old)
        if sum((costs.get(v, ZERO) * by for v, by in move.items()), ZERO) < 0:
            return True
        # At the optimum, each free variable that rests at 0 is moved, so that the run ends on a vertex.
        frees = any(self.truth.bounds[v] == (None, None) and not old.values[v] for v in move)
        return is_level and frees and self.truth.is_optimal(self.last or ())

    def starts_cold(self) -> bool:
        """Return whether the first point is the slack basis's, after the dual method's bound flips if any."""
        model = self.truth.model
        x = resting_point(model)
        if self.rule == "default" and not self.truth.is_feasible(x):
            ends = [self.truth.bounds[j][cost < 0] if cost else x[j] for j, cost in self.costs.items()]
            if None not in ends:
                return self.first == tuple(ends)
        return self.first == x

    def _is_stuck(self, corner: _Corner, costs: Sparse) -> bool:
        """Return whether every direction that lowers the costs breaks a bound that is tight at the corner.

        Whichever basis the method has at a degenerate corner, it stops as infeasible only if this holds.
        """
        columns = tuple(
            Column(f"x{v}", costs.get(v, ZERO), *(ZERO if end == value else None for end in ends))
            for v, (value, ends) in enumerate(zip(corner.values, self.truth.bounds, strict=True))
        )
        rows = tuple(row_of(f"r{i}", ZERO, ZERO, row) for i, row in enumerate(self.truth.rows))
        return Truth(Model(columns, rows)).status == "optimal"

    @property
    def has_ended(self) -> bool:
        """Whether the method may stop at the last point, with the model's true status."""
        corner, truth, x = self._corner, self.truth, self.last or ()
        if corner is None or bool(corner.violations) != (truth.status == "infeasible"):
            return False
        if truth.status == "optimal":
            return truth.is_optimal(x) and truth.is_vertex(x)
        if corner.basis is None:
            goals = [] if self.is_dual else [self._primal_costs(corner)]
            if self.is_dual is not False:
                goals += [{v: ONE if by > 0 else -ONE} for v, by in corner.violations.items()]
            return not corner.violations or any(self._is_stuck(corner, costs) for costs in goals)
        if corner.violations and self.is_dual is not False:
            signs = ({v: ONE if corner.violations[v] > 0 else -ONE} for v in self._leaving(corner))
            return self.is_dual is None or any(not self._merits(corner, costs) for costs in signs)
        edge = self._primal_edge(corner)
        return (
            edge is None if corner.violations else edge is not None and self._blocking(corner, edge) is None
        )
