"""How far each cost and each right-hand side can move, one at a time, while the basis stays optimal."""

from fractions import Fraction

from gmpy2 import mpq

from exactlp.analysis.propagation import FREE, Network, Room, narrowed
from exactlp.base.rationals import ONE, ZERO, to_fraction
from exactlp.base.runtime import progress
from exactlp.lp.basis import Basis
from exactlp.lp.model import Model
from exactlp.methods.simplex.form import Form
from exactlp.methods.simplex.state import State

Interval = tuple[Fraction | None, Fraction | None]


def ranges(model: Model, basis: Basis) -> tuple[dict[str, Interval], dict[str, Interval]]:
    """Return the range of each column's cost and of each row's right-hand side, by name. None is no limit.

    Each is a ratio test at the optimal `basis`. A cost moves the reduced costs, which must keep their signs.
    A right-hand side moves the basic values, which must stay within their bounds.
    """
    tests = _RatioTests(state := State(Form(model), basis))
    sign, total = ONE if model.sense == "min" else -ONE, len(state.x)
    costs, sides = {}, {}
    for j, column in enumerate(model.columns):
        progress("ranging", j, total)
        costs[column.name] = _interval(column.cost, narrowed(FREE, tests.cost_room(j), sign))
    for variable, name in enumerate(model.row_names, len(model.columns)):
        progress("ranging", variable, total)
        sides[name] = _side_range(state, variable, tests)
    return costs, sides


class _RatioTests:
    """The two networks of a factored basis B: from the rows to the basic values, and back to reduced costs.

    The first solves Bx = b. Its nodes are the rows in the order of elimination, and then the basic variables
    in the reverse order. The second solves Bᵀy = c along the same edges backwards, and ends in a node for
    each nonbasic variable's reduced cost.
    """

    def __init__(self, state: State) -> None:
        form, steps = state.form, state.lu.steps
        self._last = last = 2 * len(steps) - 1
        self._row_node = {step.row: k for k, step in enumerate(steps)}
        self._basic_node = {step.column: last - k for k, step in enumerate(steps)}
        links = []
        for k, (_, _, pivot, rest, multipliers) in enumerate(steps):
            links += [(k, self._row_node[i], -factor) for i, factor in multipliers]
            links += [(k, last - k, 1 / pivot)]
            links += [(self._basic_node[j], last - k, -a / pivot) for j, a in rest.items()]
        forward: list[list[tuple[int, mpq]]] = [[] for _ in range(last + 1)]
        backward: list[list[tuple[int, mpq]]] = [[] for _ in range(last + 1)]
        for u, v, weight in links:
            forward[u].append((v, weight))
            backward[last - v].append((last - u, weight))
        rooms = [_room(state, step.column) for step in reversed(steps)]
        self._primal = Network(forward, [FREE] * len(steps) + rooms)

        # A variable that can rise needs a reduced cost of at least 0, and one that can fall at most 0.
        reduced = state.prices(form.costs)[1]
        self._signs: dict[int, Room] = {}
        for v in (v for v in range(len(state.x)) if v not in state.basic):
            low, high = (-reduced.get(v, ZERO) if state.can_move(v, up) else None for up in (True, False))
            self._signs[v] = low, high
            for i, a in form.columns[v] if (low, high) != FREE else ():
                backward[last - self._row_node[i]].append((len(backward), -a))
            backward.append([])
        self._dual = Network(backward, [FREE] * (last + 1) + list(self._signs.values()))

    def cost_room(self, j: int) -> Room:
        """Return how far the cost of a column can change, in the minimisation."""
        return self._signs[j] if j in self._signs else self._dual.room(self._last - self._basic_node[j])

    def side_room(self, i: int) -> Room:
        """Return how far the activity of a nonbasic row can change before a basic variable meets a bound."""
        return self._primal.room(self._row_node[i])


def _room(state: State, variable: int) -> Room:
    lower, upper, value = state.form.lower[variable], state.form.upper[variable], state.x[variable]
    return None if lower is None else lower - value, None if upper is None else upper - value


def _side_range(state: State, variable: int, tests: _RatioTests) -> Interval:
    """Return the range of the bound that a row is nearest to. An equation's two bounds move together."""
    form, value = state.form, state.x[variable]
    lower, upper = form.lower[variable], form.upper[variable]
    if lower is None and upper is None:
        return None, None
    at_upper = lower is None or (upper is not None and upper - value <= value - lower)
    if variable in state.basic:
        end = to_fraction(value)
        return (end, end) if lower == upper else (end, None) if at_upper else (None, end)
    # The bound that moves is no limit, but the row's other bound is.
    low, high = (end or None for end in _room(state, variable))
    return _interval(value, narrowed((low, high), tests.side_room(variable - form.n), ONE))


def _interval(centre: mpq, room: Room) -> Interval:
    low, high = (None if end is None else to_fraction(centre + end) for end in room)
    return low, high
