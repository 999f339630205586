"""The primal and the dual simplex method. Each yields after every pivot, and returns its evidence."""

from collections.abc import Generator, Iterable

from gmpy2 import mpq

from exactlp.base.rationals import ONE
from exactlp.base.runtime import watched
from exactlp.linalg.lu import Sparse, subtract_multiple
from exactlp.lp.evidence import Evidence, Infeasible, Optimal, Unbounded
from exactlp.lp.vector import Vector
from exactlp.methods.simplex.form import Form
from exactlp.methods.simplex.state import State

Pivots = Generator[None, None, Evidence]


class CycleGuard:
    """The choice of pivots, which falls back on Bland's rule when a basis repeats.

    Always taking the lowest index cannot cycle, but is slow (Bland, "New finite pivoting rules for the
    simplex method"). So it is used only until the objective moves again, unless `always` is set.
    """

    def __init__(self, always: bool = False) -> None:
        self._always = self.use_bland = always
        self._seen: set[int] = set()

    def record(self, state: State, progressed: bool) -> None:
        """Note the basis after a pivot, and whether that pivot moved the objective."""
        if progressed:
            self.use_bland = self._always
            self._seen.clear()
        elif not self.use_bland:
            key = hash(frozenset(state.basic))
            self.use_bland = key in self._seen
            self._seen.add(key)

    def choose(self, merits: Sparse) -> int:
        """Return the variable with the largest merit, or under Bland's rule the one with the lowest index."""
        return min(merits) if self.use_bland else max(sorted(merits), key=merits.__getitem__)

    def ratio_test(self, ratios: Sparse, rates: Sparse) -> tuple[mpq, int]:
        """Return the least ratio and its variable. Among ties the largest rate stalls least."""
        least = min(ratios.values())
        return least, self.choose({v: abs(rates[v]) for v, ratio in ratios.items() if ratio == least})


def primal(state: State, rule: str | None) -> Pivots:
    """Run the primal simplex method from any basis, changing `state` in place.

    Each pivot prices with Bᵀy = c_B and d = c − [A, −I]ᵀy. A nonbasic variable that can move against the sign
    of its d enters, and moves until some variable meets a bound. That one leaves, unless it is the entering
    variable itself, which then only flips its bound. If none can enter the basis is optimal, and if nothing
    blocks, the edge is a ray.

    While the point is infeasible, the objective is the sum of its violations (phase 1). If that cannot fall,
    its y is a Farkas vector.

    `rule` chooses the entering variable: "largest-coefficient" is Dantzig's rule, "lowest-index" is Bland's,
    and None takes the largest |d| per unit of the column's size.
    """
    guard, weights = CycleGuard(always=rule == "lowest-index"), _column_weights(state.form, rule)
    while True:
        violations = state.violations()
        y, reduced = state.prices(primal_costs(state, violations))
        merits = {v: abs(d) * weights[v] for v, d in reduced.items() if state.can_move(v, upward=d < 0)}
        if not merits:
            return Infeasible(Vector(y)) if violations else (yield from _end_on_vertex(state, y))
        entering = guard.choose(merits)
        edge = state.edge(entering)
        direction = edge if reduced[entering] < 0 else {v: -rate for v, rate in edge.items()}
        lengths = dict(blocking_steps(state, direction, violations))
        if not lengths:
            return Unbounded(Vector.of(state.x), Vector(direction))
        length, leaving = guard.ratio_test(lengths, direction)
        state.move(direction, length)
        if leaving != entering:
            state.exchange(entering, leaving, edge)
        guard.record(state, progressed=length > 0)
        yield


def primal_costs(state: State, violations: Sparse) -> Sparse:
    """Return the costs that the primal method lowers: of the violations' sum, or else of the objective."""
    return {v: ONE if by > 0 else -ONE for v, by in violations.items()} or state.form.costs


def _column_weights(form: Form, rule: str | None) -> list[mpq]:
    """Return the factor of each reduced cost in pricing: 1/(1 + ‖column‖₁), or 1 under a named rule.

    The default keeps the scaling of a column from misleading the choice.
    """
    if rule is not None:
        return [ONE] * len(form.columns)
    return [ONE / sum((abs(value) for _, value in column), ONE) for column in form.columns]


def blocking_steps(state: State, direction: Sparse, violations: Sparse) -> Iterable[tuple[int, mpq]]:
    """Yield each variable that blocks the direction, with the step at which it meets a bound.

    An infeasible variable blocks where it becomes feasible, and not at all if it moves further out.
    """
    form = state.form
    for variable, rate in direction.items():
        upward = rate > 0
        if variable not in violations:
            bound = (form.upper if upward else form.lower)[variable]
            if bound is not None:
                yield variable, (bound - state.x[variable]) / rate
        elif (violations[variable] < 0) == upward:
            yield variable, -violations[variable] / rate


def make_dual_feasible(state: State) -> bool:
    """Flip nonbasic variables to the bounds that their reduced costs ask for, and return True.

    If one of those bounds is missing, change nothing and return False.
    """
    _, reduced = state.prices(state.form.costs)
    flips = {}
    for variable, d in reduced.items():
        bound = (state.form.upper if d < 0 else state.form.lower)[variable]
        if bound is None:
            return False
        if bound != state.x[variable]:
            flips[variable] = bound - state.x[variable]
    state.shift(flips)
    return True


def dual(state: State) -> Pivots:
    """Run the dual simplex method from a dual feasible basis, changing `state` in place.

    The basic variable with the largest violation leaves, at the bound that it broke. Let α be its row of the
    tableau, and d the reduced costs. Of the nonbasic variables that can reduce the violation, the one with
    the least |dⱼ/αⱼ| enters, which keeps the sign of every reduced cost. If there is none, the leaving
    variable's row of B⁻¹ is a Farkas vector. If nothing is violated, the basis is optimal.
    """
    guard = CycleGuard()
    _, reduced = state.prices(state.form.costs)
    while violations := state.violations():
        leaving = guard.choose({v: abs(by) for v, by in violations.items()})
        sign = ONE if violations[leaving] > 0 else -ONE
        # row[v] is how fast the violation grows with v.
        y, row = state.prices({leaving: sign})
        if not (ratios := dual_ratios(state, reduced, row)):
            return Infeasible(Vector(y))
        ratio, entering = guard.ratio_test(ratios, row)
        if ratio:
            subtract_multiple(reduced, reduced[entering] / row[entering], [*row.items(), (leaving, -sign)])
        edge = state.edge(entering)
        state.move(edge, -violations[leaving] / edge[leaving])
        state.exchange(entering, leaving, edge)
        guard.record(state, progressed=ratio > 0)
        yield
    return (yield from _end_on_vertex(state, state.prices(state.form.costs)[0]))


def dual_ratios(state: State, reduced: Sparse, row: Sparse) -> Sparse:
    """Return |dⱼ/αⱼ| for each variable that can reduce a violation, which grows at the rates α in `row`."""
    return {v: abs(reduced.get(v, 0) / rate) for v, rate in row.items() if state.can_move(v, upward=rate < 0)}


def _end_on_vertex(state: State, y: Sparse) -> Pivots:
    """Make an optimal point a vertex, by moving each free nonbasic variable until something stops it.

    Such a variable has the reduced cost 0, so the duals y stay optimal.
    """
    for entering in watched(state.form.loose_variables(state.basic)):
        edge = state.edge(entering)
        for direction in (edge, {v: -rate for v, rate in edge.items()}):
            if lengths := dict(blocking_steps(state, direction, {})):
                leaving = min(lengths, key=lengths.__getitem__)
                state.move(direction, lengths[leaving])
                state.exchange(entering, leaving, edge)
                yield
                break
    return Optimal(Vector.of(state.x), Vector(y))
