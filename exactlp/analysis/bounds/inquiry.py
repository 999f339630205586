"""Answer many questions about one LP, each at about the cost of its own nonzeros.

A question gets the first of these that the checker accepts:

1. What an earlier question has found: a point that attains a bound, a ray, or the same optimum.
2. HiGHS's vertex or ray, solved exactly on the nonzeros of its floats.
3. HiGHS's basis, solved exactly in full.
4. An exact solve by `auto`.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from gmpy2 import mpq

from exactlp import checker
from exactlp.analysis.bounds.duals import Duals, Multipliers
from exactlp.analysis.bounds.floats import NOISE, FloatSolver, Ray, Vertex
from exactlp.analysis.bounds.points import Points, columns_of
from exactlp.analysis.bounds.question import Question, objective_question
from exactlp.analysis.bounds.rays import exact_ray
from exactlp.analysis.bounds.watch import Watch
from exactlp.base.rationals import ZERO
from exactlp.base.runtime import as_one_of, checkpoint, progress
from exactlp.checker import NOTHING, Answer, Integers, InvalidCertificate, Point
from exactlp.linalg.block import Singular
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import evidence_of
from exactlp.lp.claims import pair_of
from exactlp.lp.evidence import Evidence, Infeasible, Optimal, Unbounded
from exactlp.lp.many import Prover, integers_of
from exactlp.lp.model import Model
from exactlp.lp.vector import EMPTY, Vector
from exactlp.methods.auto.guess import Factors, Guess, try_guess, values_of
from exactlp.methods.auto.highs.tables import Floats
from exactlp.methods.simplex.form import Form
from exactlp.methods.workspace import Workspace

STAGE = "questions answered"
_EVIDENCE = "objective", "point", "multipliers", "common", "ray"
_LONGEST_PAUSE = 32  # How many questions at most go by before the solve on the nonzeros is tried again.


class _Feasible(NamedTuple):
    """A feasible point of the unchanged model: its `number` in the ledger, and its items' float `values`."""

    number: int
    values: Floats


class Inquiry:
    """The `questions` about a model, and by their indices the `answers` that the checker has accepted."""

    def __init__(self, model: Model, questions: Sequence[Question], start: Basis | None = None) -> None:
        self.model, self.questions, self.prover = model, questions, Prover(model)
        self.answers: dict[int, Answer] = {}
        self._ledger, self._form, self._factors = self.prover.ledger, Form(model), Factors(in_series=True)
        self._floats = FloatSolver(self._form, start)
        self._points = Points(self._form, self._floats, self._ledger)
        self._duals = Duals(self._form, self._floats, self._ledger)
        self._watch = Watch(self._form, self._floats, questions)
        self._crossed = [k for k, item in enumerate(self._ledger.items) if checker.is_crossed(item)]
        self._last: Vertex | Basis | None = start  # Where the last proven answer was found.
        self._feasible: _Feasible | None = None
        self._plain: tuple[Question, Answer] | None = None  # The last optimum of the unchanged model.
        self._failures = self._pause = 0

    def close(self) -> None:
        self._floats.close()

    @property
    def basis(self) -> Basis | None:
        """The basis of the last question that needed a solve."""
        return self._last.guess().basis if isinstance(self._last, Vertex) else self._last

    def accept(self, index: int, evidence: Answer) -> bool:
        """Answer a question with this status, value and evidence, if the checker agrees.

        The claim is made from the question, so evidence from anywhere can only prove what was asked.
        """
        question, status = self.questions[index], evidence.status
        if status not in ("optimal", "infeasible", "unbounded") and not (
            status == "reached" and question.is_past_cutoff(mpq(*evidence.objective))
        ):
            return False
        answer = question.claim(status)._replace(**{part: getattr(evidence, part) for part in _EVIDENCE})
        if status == "infeasible":
            # The checker looks for crossed bounds among the changes, so the model's own are restated there.
            items = self._ledger.items
            restated = {k: (items[k].lower, items[k].upper) for k in self._crossed}
            answer = answer._replace(changes=restated | answer.changes)
        try:
            self.prover.add(answer)
        except InvalidCertificate:
            return False
        self.answers[index] = answer
        self._watch.drop(index)
        return True

    def begin(self) -> None:
        """Answer the first question, which changes no bound, by a whole solve, whose basis the others use.

        If it asks only for a feasible point, the solve takes the model's own objective. With none at all,
        every basis ties, and a hard model can take many times as long.
        """
        first = self.questions[0]
        solved = first if first.costs else objective_question(self.model)
        outcome = Workspace(solved.as_minimisation(self.model), self.basis).solve()
        evidence = evidence_of(outcome.certificate)
        if not first.costs and isinstance(evidence, Optimal | Unbounded):
            evidence = Optimal(evidence.point, EMPTY)
        self._take_solve(0, evidence, outcome.basis)
        if not self._ledger.outside_at_0:  # The origin is feasible, and usually on many bounds.
            self._share_point(
                _Feasible(self._ledger.add_point(Point(None, NOTHING)), self._floats.values_at({}))
            )

    def settle(self, index: int) -> None:
        """Answer a question, unless it has its answer, and any others that its evidence settles."""
        counts = len(self.answers), len(self.questions)
        progress(STAGE, *counts)
        if self.is_settled_without_a_solve(index):
            return
        with as_one_of(STAGE, *counts):
            found = self._floats.solve(self.questions[index])
            if found is None or not self._try_nonzeros(index, found):
                self._solve_in_full(index, found if isinstance(found, Vertex) else None)

    def is_settled_without_a_solve(self, index: int) -> bool:
        """Whether a question has its answer, or gets the unchanged model's because that point still fits."""
        question, ledger = self.questions[index], self._ledger
        if index in self.answers:
            return True
        if not question.changes or self._plain is None or not question.has_objective_of(self._plain[0]):
            return False
        plain = self._plain[1]
        for k, item in ledger.changed(question.claim("optimal").changes).items():
            if not checker.is_within(ledger.at(plain.point, ledger.terms(k)), item):
                return False
        if plain.common is None and plain.multipliers.entries:
            own, common = self._duals.as_common(plain.multipliers)
            plain = plain._replace(multipliers=own, common=common)
            self._plain = self._plain[0], plain
        return self.accept(index, plain)

    # HiGHS's result, on its nonzeros

    def _try_nonzeros(self, index: int, found: Vertex | Ray) -> bool:
        """Where this keeps failing, as on dense bases, it is tried ever more rarely."""
        if self._pause:
            self._pause -= 1
            return False
        if self._try_vertex(index, found) if isinstance(found, Vertex) else self._try_ray(index, found):
            self._failures = 0
            return True
        self._pause, self._failures = min(_LONGEST_PAUSE, self._failures // 2), self._failures + 1
        return False

    def _try_vertex(self, index: int, vertex: Vertex) -> bool:
        question, known = self.questions[index], self._feasible
        if (y := self._duals.at(question, vertex)) is None:
            return False
        # Many variables are fixed, or nearly so, and then the last point is optimal too.
        seems_optimal = (
            known is not None
            and not question.changes
            and all(abs(known.values[j] - vertex.values[j]) <= NOISE for j, _ in question.costs)
        )
        if not (known and seems_optimal and self._try_optimum(index, known.number, y)):
            point = self._points.enter_vertex(question, vertex)
            if point is None or not self._try_optimum(index, point, y):
                return False
            if not question.changes:
                self._share_point(_Feasible(point, vertex.values))
        self._last = vertex
        return True

    def _try_ray(self, index: int, ray: Ray) -> bool:
        question = self.questions[index]
        if ray.status == "unbounded" and (question.changes or self._feasible is None):
            return False
        if (exact := exact_ray(self._form, ray)) is None:
            return False
        if ray.status == "infeasible":
            return self._try_evidence(index, Infeasible(Vector(exact)))
        assert self._feasible is not None
        return self._try_unbounded(index, self._feasible.number, Vector(exact))

    # The whole basis

    def _solve_in_full(self, index: int, vertex: Vertex | None) -> None:
        question = self.questions[index]
        guess, lp = vertex.guess() if vertex else self._floats.guess(), question.as_minimisation(self.model)
        if (
            guess
            and (evidence := self._evidence_of(lp, guess))
            and self._try_evidence(index, evidence, vertex)
        ):
            self._last = guess.basis
            return
        outcome = Workspace(lp, guess.basis if guess and not guess.doubtful else self.basis).solve()
        self._take_solve(index, evidence_of(outcome.certificate), outcome.basis)

    def _take_solve(self, index: int, evidence: Evidence, basis: Basis | None) -> None:
        if not self._try_evidence(index, evidence):
            raise RuntimeError(f"the checker rejects the exact answer for {self.questions[index].name!r}")
        if basis is not None:
            self._last = basis
            self._floats.start_from(basis)

    def _evidence_of(self, lp: Model, guess: Guess) -> Evidence | None:
        if guess.doubtful:
            return None
        if guess.status != "optimal":
            certificate = try_guess(Form(lp), guess, self._factors)
            return None if certificate is None else evidence_of(certificate)
        with suppress(Singular):
            return Optimal(*values_of(Form(lp), guess.basis, self._factors))
        return None

    def _try_evidence(self, index: int, evidence: Evidence, vertex: Vertex | None = None) -> bool:
        """Try evidence about the question as a minimisation. `vertex` has its point in floats, if known."""
        question = self.questions[index]
        if isinstance(evidence, Infeasible):
            y = integers_of(evidence.multipliers)
            return self.accept(index, question.claim("infeasible")._replace(multipliers=y))
        assert isinstance(evidence, Optimal | Unbounded)
        if isinstance(evidence, Unbounded) and self._feasible and not question.changes:
            return self._try_unbounded(index, self._feasible.number, evidence.ray)
        point = self._points.enter_whole(question, x := integers_of(evidence.point))
        if isinstance(evidence, Unbounded):
            is_accepted = self._try_unbounded(index, point, evidence.ray)
        else:
            y = integers_of(
                evidence.multipliers if question.sense == "min" else evidence.multipliers.negated()
            )
            is_accepted = self._try_optimum(index, point, Multipliers(y))
        if is_accepted and not question.changes:
            self._share_point(
                _Feasible(point, vertex.values if vertex else self._floats.values_at(columns_of(x)))
            )
        return is_accepted

    # Evidence, and the other questions that it settles

    def _try_optimum(self, index: int, point: int, y: Multipliers) -> bool:
        question = self.questions[index]
        claim = question.claim("optimal")
        value = pair_of(self._value_at(point, claim))
        if not self.accept(
            index, claim._replace(objective=value, point=point, multipliers=y.own, common=y.common)
        ):
            return False
        if not question.changes:
            self._plain = question, self.answers[index]
        return True

    def _value_at(self, point: int, claim: Answer) -> mpq:
        return mpq(*claim.offset) + mpq(*self._ledger.at(point, claim.costs))

    def _share_point(self, point: _Feasible) -> None:
        """An item that is on its own bound at a feasible point needs no multipliers but its own."""
        self._feasible = point
        for index in self._watch.at_point(point.values):
            checkpoint()
            question = self.questions[index]
            claim = question.claim("optimal")
            value = self._value_at(point.number, claim)
            claim = claim._replace(objective=pair_of(value), point=point.number)
            if question.is_past_cutoff(value):
                self.accept(index, claim._replace(status="reached"))
            else:
                own = NOTHING if question.row is None else Integers(1, {question.row: 1})
                self.accept(index, claim._replace(multipliers=own))

    def _try_unbounded(self, index: int, point: int, ray: Vector) -> bool:
        """A ray of the unchanged model also settles every other question whose objective it improves."""
        question, rates = self.questions[index], integers_of(ray).entries
        self._ledger.common.append(rates)
        claim = question.claim("unbounded")._replace(point=point, ray=len(self._ledger.common) - 1)
        if not self.accept(index, claim):
            return False
        for other in () if question.changes else self._watch.with_columns(rates):
            checkpoint()
            slope = sum([cost * rates[j] for j, cost in self.questions[other].costs if j in rates], ZERO)
            if other not in self.answers and (
                slope < 0 if self.questions[other].sense == "min" else slope > 0
            ):
                self.accept(other, claim)
        return True
