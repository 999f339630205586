"""Whether a wrong answer to an integer program is one that its solver's tolerances allow.

A tolerance only adds points. So it can explain a point that is slightly infeasible or too good, and through
the gap one that is slightly too bad. It never explains the loss of a point that is exactly feasible.
"""

from gmpy2 import mpq

from exactlp.analysis.margins import Margins
from exactlp.base.rationals import ONE, ZERO, to_rational
from exactlp.formats.answers.answer import Answer
from exactlp.judging.grading import USUAL_GAP
from exactlp.judging.measures import excesses, objective_at, printing_error
from exactlp.judging.verdict import Verdict
from exactlp.lp.certificate import has_point, point_in
from exactlp.lp.model import costs_of, entries_of, items_of
from exactlp.lp.vector import Vector
from exactlp.oracles.allowances import Allowances, widened
from exactlp.oracles.integer.truths import integer_columns, settle
from exactlp.oracles.limits import Tolerances
from exactlp.oracles.planting import with_parts
from exactlp.solving.driver import solve_from

_SEARCH_SECONDS = 10


def usual_tolerances(tolerance: mpq, is_given: bool) -> Tolerances:
    """The tolerances of a solver that we do not know: the user's own, or else the loosest common defaults."""
    if is_given:
        return Tolerances(tolerance, tolerance, integrality=tolerance, relative_gap=tolerance)
    return Tolerances(tolerance, tolerance, integrality=to_rational("1e-5"), relative_gap=USUAL_GAP)


class IntegerAllowances:
    """The errors that a solver may make on an integer program.

    `rooms` has the allowance on the bounds of each of `items_of`. Beside that of an LP, it has what rounding
    the integer columns can add, which is how a big M leaks.
    """

    def __init__(self, answer: Answer, own: Tolerances, tolerance: mpq) -> None:
        self.answer, self.model, self.own, self.tolerance = answer, answer.model, own, tolerance
        self.integers, self.linear = set(integer_columns(answer.model)), Allowances(answer, own)
        self.sign = 1 if answer.model.sense == "min" else -1
        self.rooms, moves = [], self._moves()
        for k, (item, room) in enumerate(zip(items_of(self.model), self.linear.primal, strict=True)):
            entries = entries_of(self.model, k)
            leak = sum(abs(a) * moves.get(j, ZERO) for j, a in entries)
            bound = min((abs(end) for end in (item.lower, item.upper) if end is not None), default=ZERO)
            self.rooms.append(room + leak + tolerance * bound + printing_error(entries, answer.x_radii))

    def _moves(self) -> dict[int, mpq]:
        """How far rounding the integer columns may move each column.

        Presolve may eliminate a continuous column by an equation, and it then takes up that equation's leak.
        """
        moves = dict.fromkeys(self.integers, self.own.integrality)
        for row in self.model.rows:
            if row.lower is not None and row.lower == row.upper:
                leak = self.own.integrality * sum(abs(a) for j, a in row.entries if j in self.integers)
                for j, a in row.entries:
                    if j not in self.integers:
                        moves[j] = max(moves.get(j, ZERO), leak / abs(a))
        return moves

    def explain(self, verdict: Verdict) -> bool:
        """Whether they explain the whole of a wrong answer."""
        claimed, truth = verdict.claimed_status, verdict.solution
        wrong = {part for part, grade in verdict.parts.items() if grade == "wrong"}
        if claimed not in ("optimal", "feasible"):
            return claimed == "unbounded" and truth.status == "infeasible" and self._is_unbounded_if_wider()
        x = None if self.answer.x is None else Vector.of(self.answer.x)
        if x is None:
            if not self._is_attained_if_wider():
                return False
        elif (wrong & {"feasibility", "integrality"} and not self._is_feasible(x)) or (
            "objective" in wrong and not self._states_its_objective(x)
        ):
            return False
        if claimed == "feasible":
            return True
        if truth.status == "unbounded":
            margin = Margins(self.model.relaxation(), "unbounded").to("optimal")
            return margin is not None and margin <= self.own.dual
        if verdict.witness is not None:
            return self._is_within_gap(x, Vector.of(map(mpq, verdict.witness.values())))
        is_known = truth.model.integral and has_point(truth.certificate)
        return not is_known or self._is_within_gap(x, point_in(truth.certificate))

    def _is_feasible(self, x: Vector) -> bool:
        allowed = self.own.integrality + self.linear.x_rounding
        distances = ((j, abs(x.value(j) - round(x.value(j)))) for j in self.integers)
        if any(distance > allowed + self.answer.x_radii.get(j, ZERO) for j, distance in distances):
            return False
        return all(excess <= self.rooms[k] for k, *_, excess in excesses(self.model, x))

    def _objective_room(self, x: Vector) -> mpq:
        """How far the objective may be from that of x, since each column may be off by its allowance."""
        terms = (abs(c) * (self.rooms[j] + self.tolerance * abs(x.value(j))) for j, c in costs_of(self.model))
        return sum(terms, self.tolerance + self.answer.objective_radius)

    def _states_its_objective(self, x: Vector) -> bool:
        stated = self.answer.objective
        return stated is None or abs(stated - objective_at(self.model, x)) <= self._objective_room(x)

    def _is_within_gap(self, x: Vector | None, best: Vector) -> bool:
        """Whether the best point known is better by no more than the gap, and what the tolerances hide."""
        claimed = self.answer.objective if x is None else objective_at(self.model, x)
        if claimed is None:
            return True
        optimum, reached = objective_at(self.model, best), best if x is None else x
        gap = self.own.absolute_gap + self.own.relative_gap * max(ONE, abs(optimum), abs(claimed))
        # A reduced cost within the dual tolerance counts as 0, however far its column could move.
        moves = (
            self.linear.dual[j] * abs(reached.value(j) - best.value(j))
            for j in range(len(self.model.columns))
        )
        return self.sign * (claimed - optimum) <= sum(moves, gap + self._objective_room(reached))

    def _wider_optimum(self) -> tuple[str, Vector]:
        """The status and the best point of the model whose bounds have moved outward by their allowances."""
        model, n = self.model, len(self.model.columns)
        columns, rows = map(widened, model.columns, self.rooms), map(widened, model.rows, self.rooms[n:])
        wider = settle(with_parts(model, list(columns), list(rows)), _SEARCH_SECONDS)
        return ("limit", Vector.of({})) if wider is None else (wider.status, point_in(wider.certificate))

    def _is_unbounded_if_wider(self) -> bool:
        if self.own.unbounded_means_relaxation:
            return solve_from(self.model.relaxation(), None).status == "unbounded"
        return self._wider_optimum()[0] == "unbounded"

    def _is_attained_if_wider(self) -> bool:
        """Whether an answer without a point claims no more than some point within the allowances gives."""
        status, best = self._wider_optimum()
        if status != "optimal" or (stated := self.answer.objective) is None:
            return status in ("optimal", "unbounded")
        return self.sign * (objective_at(self.model, best) - stated) <= self._objective_room(best)
