"""How far each cost and each right-hand side can move, one at a time, while the basis stays optimal."""

from collections.abc import Iterable

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import progress
from exactlp.lp.basis import Basis
from exactlp.lp.model import Model
from exactlp.methods.simplex.form import Form
from exactlp.methods.simplex.state import State

Range = tuple[mpq | None, mpq | None]


def ranges(model: Model, basis: Basis) -> tuple[list[Range], list[Range]]:
    """The columns' cost ranges and the rows' ranges. None is no limit."""
    state = State(Form(model), basis)
    _, reduced = state.prices(state.form.costs)
    sign, total = ONE if model.sense == "min" else -ONE, len(state.x)
    costs, sides = [], []
    for j, column in enumerate(model.columns):
        progress("ranging", j, total)
        rates = state.prices({j: sign})[1] if j in state.basic else {j: sign}
        # A variable that can rise needs a reduced cost of at least 0, and one that can fall at most 0.
        limits = (
            (way * reduced.get(v, ZERO), way * rate)
            for v, rate in rates.items()
            for way in (1, -1)
            if state.can_move(v, way > 0)
        )
        costs.append(_interval(column.cost, limits))
    for variable in range(len(model.columns), total):
        progress("ranging", variable, total)
        sides.append(_side_range(state, variable))
    return costs, sides


def _side_range(state: State, variable: int) -> Range:
    """For the bound that the row rests on, or is nearest to. An equality's two bounds move together."""
    form, value = state.form, state.x[variable]
    lower, upper = form.lower[variable], form.upper[variable]
    if lower is None and upper is None:
        return None, None
    at_upper = lower is None or (upper is not None and upper - value <= value - lower)
    if variable in state.basic:
        return (value, value) if lower == upper else (value, None) if at_upper else (None, value)
    limits = []
    for v, rate in state.edge(variable).items():
        for way, bound in ((1, form.lower[v]), (-1, form.upper[v])):
            if bound is not None and (v != variable or bound != value):
                limits.append((way * (state.x[v] - bound), way * rate))
    return _interval(value, limits)


def _interval(centre: mpq, limits: Iterable[tuple[mpq, mpq]]) -> Range:
    """centre + δ for every δ that keeps each room + δ·rate at 0 or more."""
    ends = [(rate > 0, centre - room / rate) for room, rate in limits]
    return max((end for low, end in ends if low), default=None), min(
        (end for low, end in ends if not low), default=None
    )
