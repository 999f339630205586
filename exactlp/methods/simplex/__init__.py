"""The exact revised simplex method: sparse, with bounded variables, primal and dual, and no floats.

`form` states the problem, `state` holds a factored basis with its point, and `pivots` has the two algorithms.
`artificial` states phase one of the two-phase method. See docs/reference/simplex.md.
"""

from collections.abc import Generator, Sequence

from exactlp.base.errors import InputError
from exactlp.base.runtime import progress
from exactlp.lp.evidence import Evidence, Infeasible, Optimal
from exactlp.lp.model import Model
from exactlp.methods.protocol import Formulation, Iterate, Outcome, Run, Settings, Tableau, proven
from exactlp.methods.simplex.artificial import PhaseOne
from exactlp.methods.simplex.form import Form
from exactlp.methods.simplex.pivots import Pivots, dual, make_dual_feasible, primal
from exactlp.methods.simplex.state import State


def run(model: Model, settings: Settings) -> Run:
    """Pivot from `settings.basis` or the slack basis, and yield each basic point in the model's columns.

    The dual method runs if the start is infeasible and bound flips make it dual feasible. Otherwise, and
    always under a named pivot rule, the primal method runs. In the form "two-phase", a run with artificial
    variables finds the first basis.
    """
    if settings.form and settings.basis is not None:
        raise InputError("the two-phase method finds its own first basis, so leave out the warm start")
    rule = settings.rule or ("largest-coefficient" if settings.textbook else None)
    notes = {"rule": rule or "default"} | ({"form": settings.form} if settings.form else {})
    form, basis, earlier = Form(model), settings.basis, 0
    rows: list[int] = []
    if settings.form and (first := PhaseOne(form)).rows:
        yield Formulation("simplex", notes=notes | {"problem": "phase one"}, to_model=first.to_model)
        state, rows = State(Form(first.model), first.basis), first.basic_by_row()
        evidence, earlier = yield from _shown(state, primal(state, rule), rows, settings.traced)
        assert isinstance(evidence, Optimal)  # a sum of nonnegative variables is bounded
        if any(state.x[form.n : state.form.n]):
            return Outcome(proven(form.try_prove(Infeasible(evidence.multipliers))), earlier)
        basis, rows = first.basis_after(state.basis()), [first.variable_for(v) for v in rows]
    yield Formulation("simplex", notes=notes, to_model=tuple)
    state = State(form, basis or form.slack_basis())
    is_dual = bool(rule is None and state.violations() and make_dual_feasible(state))
    pivots = dual(state) if is_dual else primal(state, rule)
    evidence, count = yield from _shown(state, pivots, rows or sorted(state.basic), settings.traced, is_dual)
    return Outcome(proven(form.try_prove(evidence)), earlier + count, state.basis())


def _shown(
    state: State, pivots: Pivots, rows: list[int], traced: bool, is_dual: bool = False
) -> Generator[Iterate, None, tuple[Evidence, int]]:
    """Take the pivots, yielding each basic point if `traced`, and return their evidence and their number.

    `rows` has the basic variable of each row of the tableau, and is kept so if `traced`.
    """
    count = 0
    while True:
        progress("exact pivots", count)
        if traced:
            rows[:] = _exchanged(rows, state.basic)
            tableau = Tableau(state.form.model, state.basis(), tuple(rows), is_dual)
            yield Iterate("iterate", count, tuple(state.x[: state.form.n]), basis=tableau)
        try:
            next(pivots)
        except StopIteration as stop:
            return stop.value, count
        count += 1


def _exchanged(rows: Sequence[int], basic: set[int]) -> list[int]:
    """Return the basic variables in an order in which the one that has entered takes the free row."""
    entered = basic.difference(rows)
    return [variable if variable in basic else entered.pop() for variable in rows]
