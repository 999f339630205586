"""The working of the simplex method: each tableau, with its entering and leaving variables and ratio test.

The method pivots on row activities r = Ax. A blackboard has a slack b − r or an excess r − b in their place,
so that is what is shown.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.blackboard.blocks import Block, Grid, Heading, Line, Name, Number, Piece, listed, say
from exactlp.blackboard.fitting import MOST_COLUMNS, MOST_ROWS, Board, left_out
from exactlp.blackboard.recording import Run
from exactlp.linalg.lu import Sparse
from exactlp.linalg.sparse import sparse_dot
from exactlp.lp.model import Model, Row, costs_of
from exactlp.methods.names import unused_prefix
from exactlp.methods.protocol import Iterate, Tableau
from exactlp.methods.simplex.form import Form
from exactlp.methods.simplex.pivots import blocking_steps, dual_ratios, primal_costs
from exactlp.methods.simplex.state import State

_RULES = {
    "largest-coefficient": "The variable with the largest improving reduced cost enters (Dantzig's rule).",
    "lowest-index": "The first variable with an improving reduced cost enters (Bland's rule).",
    "default": "The variable that enters has the largest improving reduced cost for the size of its column.",
}
_DUAL = (
    "The first basis is infeasible, but its reduced costs can all be given the optimal sign. So the dual "
    "simplex method runs: the basic variable that is furthest out of its bounds leaves."
)


class _Variable(NamedTuple):
    """A variable as it is shown: `sign` times the amount by which the method's own exceeds `origin`."""

    name: str
    sign: int = 1
    origin: mpq = ZERO


def _variables(model: Model) -> list[_Variable]:
    slack, excess = (unused_prefix(prefix, model.column_names) for prefix in ("s_", "e_"))

    def of_row(row: Row) -> _Variable:
        if row.upper is not None:
            return _Variable(slack + row.name, -1, row.upper)
        return _Variable(excess + row.name, 1, row.lower or ZERO)

    return [*map(_Variable, model.column_names), *map(of_row, model.rows)]


def simplex_working(run: Run, status: str) -> Iterator[Block]:
    """Yield the working of a run. `status` is that of the model, which tells how the last tableau ends."""
    notes = run.formulation.notes
    is_phase_one = notes.get("problem") == "phase one"
    phase = ", phase one" if is_phase_one else ", phase two" if "form" in notes else ""
    yield Heading(1, (f"The simplex method{phase}",))
    for excerpt in run.of("iterate"):
        first = _tableau_of(excerpt.first[0])
        sheets = _Sheets(first.model, run.whole, len(costs_of(first.model)) if is_phase_one else 0)
        if is_phase_one:
            yield say(
                "Each row whose slack cannot start in the basis gets an artificial variable. Phase one "
                "minimises their sum $w$, and the model is feasible if that reaches 0."
            )
        yield say(*sheets.legend(), _DUAL if first.is_dual else _RULES[str(notes["rule"])])
        yield from excerpt.worked(sheets.pivot, "Pivots")
        yield from sheets.ending(excerpt.last, "optimal" if is_phase_one else status)


def _tableau_of(iterate: Iterate) -> Tableau:
    assert iterate.basis is not None
    return iterate.basis


class _Sheets:
    """The tableaux of one run on `model`, whose last columns may be `artificial` variables."""

    def __init__(self, model: Model, whole: bool, artificial: int) -> None:
        self.model, self.form, self.letter = model, Form(model), "w" if artificial else "z"
        self.variables = _variables(model)
        form, columns = self.form, len(self.form.model.columns) - artificial
        # The artificial variables are the last columns of phase one's model, and stand after the slacks.
        self.order = [*range(columns), *range(form.n, form.n + form.m), *range(columns, form.n)]
        # The slack of an equality is always 0, so it has a column only while it is basic.
        self.movable = [v for v in self.order if v < form.n or not self._is_fixed(v)]
        self.board = Board([self.variables[v].name for v in self.movable], whole)

    def _is_fixed(self, v: int) -> bool:
        return self.form.lower[v] is not None and self.form.lower[v] == self.form.upper[v]

    def _name(self, v: int) -> Name:
        return Name(self.variables[v].name)

    def _shown(self, v: int, value: mpq) -> Number:
        _, sign, origin = self.variables[v]
        return Number(sign * (value - origin))

    def legend(self) -> list[Piece]:
        sense = (
            f"To maximise ${self.letter}$, we minimise $−{self.letter}$. "
            if self.model.sense == "max"
            else ""
        )
        is_hidden = len(self.movable) < len(self.order)
        equalities = (
            "The slack of an equality is fixed at 0, so it shows only while it is basic, and leaves at any "
            "move. An artificial variable that ends basic becomes that slack. "
            if is_hidden
            else ""
        )
        return [
            "A row with an upper bound gets a slack, and any other an excess variable, named after the row. "
            f"{equalities}{sense}The last row of a tableau has the reduced costs. "
        ]

    def pivot(self, before: Iterate, after: Iterate) -> Iterator[Block]:
        """Yield the tableau at `before`, and the choice of the pivot that leads to `after`."""
        old, new = _tableau_of(before), _tableau_of(after)
        state, following = State(self.form, old.basis), State(self.form, new.basis)
        flipped = (v for v, value in enumerate(state.x) if v not in state.basic and value != following.x[v])
        entering = min(following.basic - state.basic or flipped)
        leaving = min(state.basic - following.basic, default=entering)
        yield Heading(2, (f"Pivot {after.k}",))
        if old.is_dual and (violations := state.violations()):
            yield from self._dual_pivot(state, old.rows, violations, leaving, entering)
            return
        edge, cost = state.edge(entering), self._reduced(state).get(entering, ZERO)
        rise = following.x[entering] - state.x[entering]
        # A free variable whose reduced cost is 0 goes up, unless nothing stops it that way.
        is_up = cost < 0 if cost else rise > 0 or (not rise and bool(self._ratios(state, edge, True)))
        ratios = self._ratios(state, edge, is_up)
        yield from self._tableau(state, old.rows, self._reduced(state), entering, leaving, row_ratios=ratios)
        yield say(*self._enters(entering, cost, is_up), *self._leaves(ratios, entering, leaving, following))

    def _reduced(self, state: State) -> Sparse:
        return state.prices(primal_costs(state, state.violations()))[1]

    def _ratios(self, state: State, edge: Sparse, is_up: bool) -> Sparse:
        direction = edge if is_up else {v: -rate for v, rate in edge.items()}
        return dict(blocking_steps(state, direction, state.violations()))

    def _enters(self, entering: int, cost: mpq, is_up: bool) -> list[Piece]:
        sign = self.variables[entering].sign
        if not cost:
            return [
                "No variable improves the last row, but the point is no vertex, so the free ",
                self._name(entering),
                " enters. ",
            ]
        way = "" if is_up == (sign > 0) else ", by falling"
        return [self._name(entering), f" enters{way}, with the reduced cost ", Number(sign * cost), ". "]

    def _leaves(self, ratios: Sparse, entering: int, leaving: int, following: State) -> list[Piece]:
        least = ratios[leaving]
        if leaving == entering:
            return ["It reaches its own other bound first, after ", Number(least), ", so the basis stays."]
        tied = " Another variable ties with it." if list(ratios.values()).count(least) > 1 else ""
        end = self._shown(leaving, following.x[leaving])
        at: list[Piece] = [" at its bound ", end] if end.value else []
        moves = "" if least else " The pivot is degenerate: the point does not move."
        return [
            "The least ratio is ",
            Number(least),
            ", so ",
            self._name(leaving),
            " leaves",
            *at,
            f".{tied}{moves}",
        ]

    def _dual_pivot(
        self, state: State, rows: Sequence[int], violations: Sparse, leaving: int, entering: int | None
    ) -> Iterator[Block]:
        reduced, ratios = state.prices(self.form.costs)[1], self._dual_ratios(state, violations, leaving)
        yield from self._tableau(state, rows, reduced, entering, leaving, column_ratios=ratios)
        out: list[Piece] = [
            self._name(leaving),
            " is out of its bounds by ",
            Number(abs(violations[leaving])),
        ]
        if entering is None:
            yield say(*out, ", and no variable in its row can bring it back. So the model is infeasible.")
        else:
            among = (
                ", and leaves. Among the variables that can bring it back, the least ratio of reduced cost "
            )
            least = Number(ratios[entering])
            yield say(*out, among + "to entry is ", least, " in size, so ", self._name(entering), " enters.")

    def _dual_ratios(self, state: State, violations: Sparse, leaving: int) -> Sparse:
        row = state.prices({leaving: ONE if violations[leaving] > 0 else -ONE})[1]
        return dual_ratios(state, state.prices(self.form.costs)[1], row)

    def ending(self, last: Iterate, status: str) -> Iterator[Block]:
        """Yield the last tableau, and why no pivot follows it."""
        tableau = _tableau_of(last)
        state = State(self.form, tableau.basis)
        violations, reduced = state.violations(), self._reduced(state)
        yield Heading(2, ("The last tableau",))
        if tableau.is_dual and violations:
            stuck = min(v for v in violations if not self._dual_ratios(state, violations, v))
            yield from self._dual_pivot(state, tableau.rows, violations, stuck, None)
        elif status == "unbounded":
            improving = sorted(v for v, d in reduced.items() if state.can_move(v, upward=d < 0))
            free = next(v for v in improving if not self._ratios(state, state.edge(v), reduced[v] < 0))
            yield from self._tableau(state, tableau.rows, reduced, free, row_ratios={})
            enters = self._enters(free, reduced[free], reduced[free] < 0)
            yield say(*enters, "No row limits it, so the model is unbounded.")
        else:
            yield from self._tableau(state, tableau.rows, reduced)
            yield say("No variable can move against the sign of its reduced cost. " + self._verdict(state))

    def _verdict(self, state: State) -> str:
        if state.violations():
            return "So the sum of the violations stays above 0, and the model is infeasible."
        if self.letter == "z":
            return "So the point is optimal."
        if self._objective(state):
            return "So $w$ stays above 0, and the model is infeasible."
        return "Since $w = 0$, the point is feasible, and the artificial variables are dropped."

    def _objective(self, state: State) -> mpq:
        return self.model.offset + sparse_dot(costs_of(self.model), state.x)

    def _position(self, state: State) -> Iterator[Block]:
        """Yield the basic point and its objective."""
        z, letter = self._objective(state), self.letter
        least: list[Piece] = [f", and $−{letter} =$ ", Number(-z)] if self.model.sense == "max" else []
        point = self.board.point([self._shown(v, state.x[v]) for v in self.movable])
        yield say("The point is ", *point, f", with ${letter} =$ ", Number(z), *least, ".")

    def _tableau(
        self,
        state: State,
        basic: Sequence[int],
        reduced: Sparse,
        entering: int | None = None,
        leaving: int | None = None,
        row_ratios: Sparse | None = None,
        column_ratios: Sparse | None = None,
    ) -> Iterator[Block]:
        """Yield the tableau, with the primal ratio test beside it or the dual one below it."""
        yield from self._position(state)
        violations = state.violations() if column_ratios is None else {}
        if violations:
            outside = listed(map(self._name, sorted(violations)[:MOST_COLUMNS]))
            more = ", and others" if len(violations) > MOST_COLUMNS else ""
            goal = ". Until none is, the last row prices the sum $w$ of the violations."
            yield say("These variables are out of their bounds: ", *outside, more + goal)
        every = [v for v in self.order if v < self.form.n or not self._is_fixed(v) or v in basic]
        columns = self._columns(every, state, entering)
        needed = [basic.index(leaving)] if leaving in basic else []
        rows = [basic[i] for i in self.board.some(len(basic), MOST_ROWS, needed)]
        edges = {v: {v: -ONE} if v in state.basic else state.edge(v) for v in columns}
        signs = [variable.sign for variable in self.variables]

        def ratio(ratios: Sparse | None, v: int) -> Line:
            return (Number(ratios[v]),) if ratios and v in ratios else ()

        lines: list[list[Line]] = [
            [
                (self._name(b),),
                *((Number(-signs[b] * signs[v] * edges[v].get(b, ZERO)),) for v in columns),
                (self._shown(b, state.x[b]),),
                ratio(row_ratios, b),
            ]
            for b in rows
        ]
        label, value = self._last_row(state, violations)
        lines.append([(label,), *((Number(signs[v] * reduced.get(v, ZERO)),) for v in columns), (value,), ()])
        if column_ratios:
            lines.append([("ratio",), *(ratio(column_ratios, v) for v in columns), (), ()])
        header: list[Line] = [("basis",), *((self._name(v),) for v in columns), ("value",), ("ratio",)]
        width = len(header) - (not row_ratios)
        is_pivot = leaving in rows and entering in columns
        pivot = (rows.index(leaving), 1 + columns.index(entering)) if is_pivot else None  # type: ignore[arg-type]
        yield Grid(header[:width], [line[:width] for line in lines], pivot, len(lines) - len(rows))
        yield from left_out(len(basic) - len(rows), "row")
        yield from left_out(len(every) - len(columns), "column")

    def _columns(self, every: list[int], state: State, entering: int | None) -> list[int]:
        """Return the columns to show. In a wide tableau the basic ones go first, as they say nothing."""
        if self.board.whole or len(every) <= MOST_COLUMNS:
            return every
        nonbasic = [v for v in every if v not in state.basic]
        return [v for k, v in enumerate(nonbasic) if k < MOST_COLUMNS or v == entering]

    def _last_row(self, state: State, violations: Sparse) -> tuple[str, Number]:
        """Return the label and the value of the row of reduced costs, which is −(what is minimised)."""
        if violations:
            return "$−w$", Number(-sum(map(abs, violations.values()), ZERO))
        if self.model.sense == "max":
            return f"${self.letter}$", Number(self._objective(state))
        return f"$−{self.letter}$", Number(-self._objective(state))
