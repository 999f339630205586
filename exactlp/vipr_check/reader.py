"""Read a VIPR file from its start to its end, and hold each part to the `rules`."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import compress
from typing import NamedTuple, Protocol

from gmpy2 import mpq, mpz

from exactlp.base.rationals import display_text, infinite_sign, quote
from exactlp.base.runtime import progress
from exactlp.checker import Budget, InvalidCertificate
from exactlp.vipr_check import rules
from exactlp.vipr_check.rules import Constraint, FalseStep, Form, Problem, Ratios
from exactlp.vipr_check.words import Damaged, Words, text_of

_SENSES = {b"G": 1, b"E": 0, b"L": -1}
_STEP_WORK = 10_000  # in the steps of a Budget
_ONE = mpz(1)


class Completer(Protocol):
    """What guesses the multipliers that a step leaves out. They are checked as if the file had them."""

    def notice(self, index: int, constraint: Constraint) -> None:
        """Hear of a constraint that has been derived without assumptions."""

    def weak(self, stated: Constraint, given: Constraint, local_bounds: list[int]) -> Ratios:
        """Return the multipliers that turn the combination `given` into one that dominates `stated`."""

    def incomplete(self, stated: Constraint, active: list[int]) -> Ratios:
        """Return multipliers of the model's constraints and the `active` ones that prove `stated`."""


class Proven(NamedTuple):
    """What a valid file proves about its `problem`.

    Unless that is `infeasible`, a feasible point has the objective `best`, and none is better than `bound`.
    Each is None if there is none. Of the `steps`, `completed` were weak or incomplete.
    """

    problem: Problem
    infeasible: bool
    best: mpq | None
    bound: mpq | None
    has_claim: bool
    steps: int
    completed: int


class Reader:
    """One check. `live` has the constraints that later steps may use, by index."""

    def __init__(self, words: Words, budget: Budget) -> None:
        self.words, self.budget = words, budget
        self.live: dict[int, Constraint] = {}
        self.count = self.completed = 0  # of the constraints so far, and of the completed steps
        self.best: mpq | None = None
        self.place = "the model"  # what is being read, for a message

    def read(self, completer: Callable[[Problem, Mapping[int, Constraint]], Completer]) -> Proven:
        """Return what the file proves. Raises InvalidCertificate if a part is false, or Damaged."""
        words = self.words
        self._read_problem()
        infeasible, bound, reached = self._read_claim()
        claim_line = words.line
        self._read_solutions()
        direction, objective = self.problem.direction, self.problem.objective
        with self._judging("the claim", claim_line):
            self._require_agreement(infeasible, bound, reached)
        goal = None if bound is None else Constraint(direction, objective, bound)
        goal = rules.ABSURDITY if infeasible else goal
        self.completer = completer(self.problem, self.live)
        is_reached, last = False, None
        for last in self._derivations():
            if goal and not is_reached and not last.assumptions:
                is_reached = rules.dominates(last, goal)
        words.skip_comments()
        if words.peek():
            raise Damaged(f"{quote(text_of(words.peek()))} follows the last derivation that DER counts")
        if goal and not is_reached:
            with self._judging("the claim", claim_line):
                self._close(goal, last)
        steps, has_claim = self.count - len(self.problem.constraints), (goal, reached) != (None, None)
        return Proven(self.problem, infeasible, self.best, bound, has_claim, steps, self.completed)

    @contextmanager
    def _judging(self, place: str, line: int) -> Iterator[None]:
        self.place = place
        try:
            yield
        except FalseStep as error:
            raise InvalidCertificate(f"{place}, on line {line}, fails: {error}") from None

    # The sections before the derivations

    def _read_problem(self) -> None:
        words = self.words
        words.section(b"VER")
        words.one_of(b"1.0", b"1.1")  # SCIP writes the steps of 1.1 under the heading 1.0
        words.section(b"VAR")
        names = [text_of(words.word()) for _ in range(words.index())]
        words.section(b"INT")
        integers = frozenset(self._variable(words.index(), len(names)) for _ in range(words.index()))
        words.section(b"OBJ")
        direction = 1 if words.one_of(b"min", b"max") == b"min" else -1
        self.problem = Problem(names, integers, direction, self._form(len(names)), [], [])
        words.section(b"CON")
        count, _ = words.index(), words.index()  # The second counts the bounds, which are not special.
        for _ in range(count):
            self.problem.labels.append(words.name())
            self.problem.constraints.append(self._constraint())
        self.live.update(enumerate(self.problem.constraints))
        self.count = count
        # A row that is written as OBJ is spelled out when it is compared with a model or put into an LP.
        short_rows = sum(each.form is self.problem.objective for each in self.problem.constraints)
        self.budget.spend(_STEP_WORK * short_rows * len(self.problem.objective.terms))

    def _variable(self, index: int, size: int) -> int:
        if index >= size:
            raise Damaged(f"there is no variable {index}, since VAR counts {size}")
        return index

    def _form(self, size: int) -> Form:
        vector = self.words.vector()
        if vector.indices:
            self._variable(max(vector.indices), size)
        if len(set(vector.indices)) < len(vector.indices):
            raise Damaged("a variable comes twice in one list")
        return rules.form_of(vector, self.budget)

    def _constraint(self) -> Constraint:
        words, problem = self.words, self.problem
        sense, right = _SENSES[words.one_of(*_SENSES)], words.number()
        form = problem.objective if words.take(b"OBJ") else self._form(len(problem.names))
        constraint = Constraint(sense, form, right)
        self.budget.spend(_STEP_WORK + rules.size_work(constraint))  # OBJ is one word, however long it is.
        return constraint

    def _read_claim(self) -> tuple[bool, mpq | None, mpq | None]:
        """Return whether infeasibility is claimed, the bound, and the objective that a solution reaches."""
        self.place = "the claim"
        self.words.section(b"RTP")
        if self.words.one_of(b"infeas", b"range") == b"infeas":
            return True, None, None
        lower, upper = self._end(-1), self._end(1)
        return (False, lower, upper) if self.problem.direction > 0 else (False, upper, lower)

    def _end(self, side: int) -> mpq | None:
        if not (sign := infinite_sign(text_of(self.words.peek()))):
            return self.words.number()
        if sign != side:
            raise Damaged("the range is at infinity, but VIPR cannot state that a model is unbounded")
        self.words.word()
        return None

    def _read_solutions(self) -> None:
        words, problem = self.words, self.problem
        words.section(b"SOL")
        for _ in range(words.index()):
            with self._judging(f"the solution {quote(words.name())}", words.line):
                value = problem.objective_at(self._form(len(problem.names)), self.budget)
            if self.best is None or rules.holds(-problem.direction, value, self.best):
                self.best = value

    def _require_agreement(self, infeasible: bool, bound: mpq | None, reached: mpq | None) -> None:
        """Hold the claim to the solutions. The rule `sol` is sound only because of this."""
        best, direction = self.best, self.problem.direction
        if best is None:
            if reached is not None:
                raise FalseStep(f"no solution is listed that reaches {display_text(reached)}")
        elif infeasible:
            raise FalseStep("it says that the model is infeasible, but a feasible solution is listed")
        elif bound is not None and not rules.holds(direction, best, bound):
            raise FalseStep(f"a solution has {display_text(best)}, beyond the bound {display_text(bound)}")
        elif reached is not None and not rules.holds(direction, reached, best):
            raise FalseStep(f"the best solution has {display_text(best)}, and not {display_text(reached)}")

    def _close(self, goal: Constraint, last: Constraint | None) -> None:
        """Prove the goal from the bounds alone, a step that SCIP leaves out, or say what the file lacks."""
        if last is None or last.form != goal.form:
            with suppress(FalseStep):
                found = self._combination(self.completer.weak(goal, self._combination(Ratios()), []))
                if rules.dominates(found, goal) and not found.assumptions:
                    return
        if last is None:
            raise FalseStep("there is no derivation")
        if last.assumptions:
            raise FalseStep(f"the last derivation still assumes constraint {max(last.assumptions)}")
        if goal is rules.ABSURDITY:
            raise FalseStep("the last derivation is no contradiction")
        if last.form != goal.form:
            raise FalseStep("the last derivation is not about the objective")
        self.problem.require_domination(last, goal, "the last derivation")

    # The derivations

    def _derivations(self) -> Iterator[Constraint]:
        """Check and yield each derivation, and keep it until the last use that it declares."""
        words, expiring = self.words, defaultdict[int, list[int]](list)
        self.place = "the count of derivations"
        words.section(b"DER")
        total = words.index()
        for done in range(total):
            progress("checking", done, total)
            index, self.place = self.count, f"derivation {done + 1} of {total}"
            with self._judging(f"the derivation {quote(words.name())} (constraint {index})", words.line):
                stated = self._constraint()
                words.one_of(b"{")
                try:
                    derived = stated._replace(assumptions=self._reason(stated))
                except FalseStep:
                    words.one_of(b"}")  # If that is missing, the step is damaged rather than false.
                    raise
                words.one_of(b"}")
                words.take(b"}")  # One of the format's own examples has it twice.
                if not words.take(b"-1"):
                    expiring[max(index, words.index())].append(index)
                words.take_on_line(b"global")  # SCIP marks some bounds so.
            self.live[index], self.count = derived, index + 1
            if not derived.assumptions:
                self.completer.notice(index, derived)
            for old in expiring.pop(index, ()):
                del self.live[old]
            yield derived

    def _reason(self, stated: Constraint) -> tuple[int, ...]:
        """Check that the reason proves the constraint, and return the assumptions under which it does."""
        words, problem = self.words, self.problem
        rule = words.one_of(b"lin", b"asm", b"uns", b"rnd", b"sol")
        if rule == b"asm":
            return (self.count,)
        if rule == b"uns":
            return self._unsplit(stated)
        if rule == b"sol":
            found, source = problem.cutoff(self.best), "the best solution"
        elif rule == b"rnd":
            found = self._combination(words.vector())
            # An equation is rounded as the inequality that is wanted of it.
            found = found if found.sense or rules.is_absurd(found) else found._replace(sense=stated.sense)
            found, source = problem.rounded(found), "the rounded combination"
        elif words.peek() in (b"weak", b"incomplete"):
            found, source = self._completed(stated), "the completed combination"
        else:
            found, source = self._combination(words.vector()), "the combination"
        problem.require_domination(found, stated, source)
        return found.assumptions

    def _used(self, indices: list[int]) -> list[Constraint]:
        try:
            return [self.live[index] for index in indices]
        except KeyError as error:
            index = error.args[0]
            why = "does not come before it" if index >= self.count else "has declared an earlier last use"
            raise FalseStep(f"it uses constraint {index}, which {why}") from None

    def _combination(self, by: Ratios, start: Constraint | None = None) -> Constraint:
        """Combine the constraints, and add `start`. An index that comes twice counts twice."""
        used = self._used(list(compress(by.indices, by.tops)))
        tops, bottoms = list(compress(by.tops, by.tops)), list(compress(by.bottoms, by.tops))
        if start is not None:
            used, tops, bottoms = [*used, start], [*tops, _ONE], [*bottoms, _ONE]
        return rules.combination(used, tops, bottoms, self.budget)

    def _completed(self, stated: Constraint) -> Constraint:
        words, listed = self.words, []
        self.completed += 1
        if words.word() == b"incomplete":
            while words.peek() != b"}":
                listed.append(words.index())
            # VIPR's `incompletify` writes a count first.
            self._require_earlier(listed[1:] if listed[:1] == [len(listed) - 1] else listed)
            return self._combination(self.completer.incomplete(stated, listed))
        words.one_of(b"{")
        for _ in range(words.index()):
            # The constraint itself tells its side, its variable and its value.
            _, _, index, _ = words.one_of(b"L", b"U"), words.index(), words.index(), words.number()
            listed.append(index)
        words.one_of(b"}")
        given = self._combination(words.vector())
        self._require_earlier(listed)
        if rules.dominates(given, stated):
            return given
        return self._combination(self.completer.weak(stated, given, listed), given)

    def _require_earlier(self, listed: list[int]) -> None:
        if (index := max(listed, default=-1)) >= self.count:
            raise FalseStep(f"it lists constraint {index}, which does not come before it")

    def _unsplit(self, stated: Constraint) -> tuple[int, ...]:
        first, one, second, other = indices = [self.words.index() for _ in range(4)]
        used = dict(zip(indices, self._used(indices), strict=True))
        self.budget.spend(sum(map(rules.size_work, used.values())))
        self.problem.require_split(used[one], used[other])
        left = []
        for index, case in ((first, one), (second, other)):
            self.problem.require_domination(used[index], stated, f"constraint {index}")
            left.append(tuple([assumed for assumed in used[index].assumptions if assumed != case]))
        return rules.union(left, self.budget)
