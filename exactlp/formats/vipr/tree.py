"""Translate the steps of an integer program's certificate into VIPR's derivations.

Each subtree ends in one constraint, which is its goal or an absurdity. A leaf is a `lin`, and a split is two
assumptions and an `uns`. Outside the cuts, the goal is always the bound that the whole certificate proves.
That is no stronger than the goal at any step, so the points on the way play no part.

The checker has accepted the steps, so nothing is checked again here.
"""

from dataclasses import dataclass
from math import ceil, floor
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.runtime import watched
from exactlp.formats.vipr.derivations import (
    ABSURDITY,
    UNWRITTEN,
    Combination,
    Derivations,
    Fact,
    Goal,
    Terms,
    Variable,
)
from exactlp.formats.vipr.fixings import Fixing, write_bounds
from exactlp.formats.vipr.sections import INFEASIBLE, Problem, range_claim
from exactlp.integer_checker import BOUND_PATTERN, STEPS, pairs, primitive, whole_number
from exactlp.lp.certificate import Certificate, require_accepted
from exactlp.lp.integer_certificate import replay_of, tree_of
from exactlp.lp.model import Model, items_of


def translate(certificate: Certificate, problem: Problem) -> tuple[list[str], Derivations]:
    """Return the lines of the certificate's claim, and the derivations that prove it."""
    model, tree = certificate.model, tree_of(require_accepted(certificate))
    derivations = Derivations(problem.constraint_count)
    bound, value = (None if end is None else end - model.offset for end in (tree.bound, tree.objective))
    if bound is not None and not any(column.cost for column in model.columns):
        # An empty objective needs no bound, unless that is beyond zero and so says that there is no point.
        bound = bound if (bound > 0 if model.sense == "min" else bound < 0) else None
    is_infeasible = tree.status == "infeasible"
    if is_infeasible or bound is not None:
        walk = _Walk(model, problem, bound, derivations)
        for line in watched(tree.steps):
            walk.step(line)
    return INFEASIBLE if is_infeasible else range_claim(model, bound, value, tree.point), derivations


class _Result(NamedTuple):
    """The constraint that a subtree ends in. Unless it is an absurdity, it is the subtree's goal."""

    constraint: int
    is_absurd: bool


@dataclass(slots=True)
class _Split:
    """A split whose present side assumes `assumption`. `first` is that of the first side, and its result."""

    trail_length: int
    variable: Variable
    side: int
    assumption: Fact
    first: tuple[Fact, _Result] | None = None


class _Cut(NamedTuple):
    """A cut whose subtree is under way, and the goal that holds again after it."""

    trail_length: int
    goal: Goal
    outer_goal: Goal | None


class _Walk:
    """The path to the present node, where `bound` is the claim about the objective, or None for no point.

    The `trail` has what the subtrees on the path must undo when they end: each list of bounds that got one
    more, and the name of each variable that was defined.
    """

    def __init__(self, model: Model, problem: Problem, bound: mpq | None, derivations: Derivations) -> None:
        root, column_count = replay_of(model), len(model.columns)
        self.derivations, self.step_count = derivations, 0
        self.variables = {
            name: Variable(form.columns, form.coefficients, form.integral)
            for name, form in root.variables.items()
        }
        self.columns = [self.variables[j] for j in range(column_count)]
        self.trail: list[list[Fact] | int] = []
        self.path: list[_Split | _Cut] = []
        # The steps speak of rows that are scaled to whole coefficients, and VIPR of the model's own.
        scales = [mpq(*primitive(row.entries)[2]) for row in root.model.rows]
        for k, item in enumerate(items_of(model)):
            variable = self.variables[k]
            for side, facts, end in ((1, variable.lower, item.lower), (-1, variable.upper, item.upper)):
                if end is not None and k < column_count:
                    facts.append(Fact(end, problem.indices[k, side]))
                elif end is not None:
                    scale = scales[k - column_count]
                    facts.append(Fact(end * scale, problem.indices[k, side], scale))
        objective = self.variables[root.objective.name]
        self.objective_scale = root.sign * mpq(*root.factor)
        if not objective.integral:  # One that is integral may be split, which takes whole coefficients.
            objective.objective_scale = self.objective_scale
        self.goal = None if bound is None else self.goal_of(objective, 1, bound * self.objective_scale)
        self.claim = f"{'G' if model.sense == 'min' else 'L'} {bound!s} OBJ"

    def step(self, line: str) -> None:
        kind = line.partition(" ")[0]
        if kind not in ("point", "ray", "end"):
            match = STEPS[kind].fullmatch(line, len(kind))
            assert match is not None
            self.step_count += 1
            getattr(self, f"on_{kind}")(*match.groups())

    # The steps. Each gets the groups of its pattern in STEPS.

    def on_row(self, name: str, terms: str) -> None:
        entries = pairs(terms)
        integral = all(self.columns[j].integral for j in entries)
        self.variables[int(name)] = Variable(list(entries), list(entries.values()), integral)
        self.trail.append(int(name))

    def on_drop(self, name: str) -> None:
        del self.variables[int(name)]

    def on_split(self, name: str, relation: str, value: str) -> None:
        variable, side = self.variables[int(name)], _side(relation)
        assumption = self.derivations.assume(variable, side, mpq(value))
        self.path.append(_Split(len(self.trail), variable, side, assumption))
        self.tighten(variable, side, assumption)

    def on_cut(self, name: str, relation: str, value: str) -> None:
        goal = self.goal_of(self.variables[int(name)], _side(relation), mpq(value))
        self.path.append(_Cut(len(self.trail), goal, self.goal))
        self.goal = goal

    def on_fix(self, weight: str, terms: str, statements: str) -> None:
        bounds = [(int(j), relation, value) for j, relation, value in BOUND_PATTERN.findall(statements)]
        fixing = Fixing(self.combination(weight, terms), [j for j, _, _ in bounds], self.columns)
        for position, (j, relation, value) in enumerate(bounds):
            fact = Fact(mpq(value), UNWRITTEN)
            fact.origin = fixing, position
            self.tighten(self.columns[j], _side(relation), fact)

    def on_leaf(self, weight: str, terms: str) -> None:
        combination = self.combination(weight, terms)
        used = combination.terms(self.columns, combination.reduced_costs(len(self.columns)))
        write_bounds(used, self.derivations)
        self.leave(_Result(self.derivations.close(combination, used), combination.target is None))

    def on_open(self, _: str, weight: str, terms: str) -> None:
        """Close the node as a leaf. It has a bound, for otherwise the certificate would prove none."""
        self.on_leaf(weight, terms)

    def on_empty(self, name: str) -> None:
        variable = self.variables[int(name)]
        used: Terms = [(variable.lower[-1], 1), (variable.upper[-1], -1)]
        write_bounds(used, self.derivations)
        self.leave(_Result(self.derivations.combine(ABSURDITY, used), True))

    # Entering a subtree

    def combination(self, weight: str, terms: str) -> Combination:
        rows = [(self.variables[name], y) for name, y in pairs(terms).items() if y]
        return Combination(self.step_count, self.goal, whole_number(weight), rows)

    def goal_of(self, variable: Variable, side: int, value: mpq) -> Goal:
        denial = None
        if variable.integral:
            value = mpq(ceil(value) if side > 0 else floor(value))
            denial = self.derivations.assume(variable, -side, value - side)
        return Goal(variable, side, value, variable.statement(side, value), denial)

    def tighten(self, variable: Variable, side: int, fact: Fact) -> None:
        """Let a bound hold in the rest of the present subtree, unless one that is as tight does."""
        facts = variable.lower if side > 0 else variable.upper
        if not facts or (fact.value > facts[-1].value if side > 0 else fact.value < facts[-1].value):
            fact.step = self.step_count
            facts.append(fact)
            self.trail.append(facts)

    # Leaving a subtree

    def leave(self, result: _Result) -> None:
        """End the present subtree, and each one above it that ends with it."""
        while self.path:
            parent = self.path[-1]
            result = self.undo(parent.trail_length, result)
            if isinstance(parent, _Cut):
                self.path.pop()
                self.tighten(parent.goal.variable, parent.goal.side, self.proven(parent.goal, result))
                self.goal = parent.outer_goal
                return
            if parent.first is None:
                parent.first, side = (parent.assumption, result), -parent.side
                value = parent.assumption.value + side
                parent.assumption = self.derivations.assume(parent.variable, side, value)
                self.tighten(parent.variable, side, parent.assumption)
                return
            self.path.pop()
            assumption, first = parent.first
            result = self.join(assumption.index, first, parent.assumption.index, result)
        result = self.undo(0, result)
        if self.goal:  # viprchk knows the claim only by the word OBJ.
            self.derivations.combine(
                self.claim, [(self.proven(self.goal, result), 1)], 1 / self.objective_scale
            )

    def undo(self, trail_length: int, result: _Result) -> _Result:
        """Forget a subtree's variables and bounds, and free its result of the bounds that a `fix` assumed.

        The latest bound comes first, because the leaf on its other side may assume earlier ones.
        """
        while len(self.trail) > trail_length:
            if isinstance(entry := self.trail.pop(), int):
                self.variables.pop(entry, None)
            elif (fact := entry.pop()).other_side:
                assumption, leaf = fact.other_side
                result = self.join(fact.index, result, assumption, _Result(leaf, False))
        return result

    def join(self, assumption: int, result: _Result, opposite: int, other: _Result) -> _Result:
        """Return the result of a split, from the assumption and the result of each side."""
        is_absurd = result.is_absurd and other.is_absurd
        statement = ABSURDITY if is_absurd or self.goal is None else self.goal.statement
        sides = (assumption, result.constraint), (opposite, other.constraint)
        return _Result(self.derivations.unsplit(statement, *sides), is_absurd)

    def proven(self, goal: Goal, result: _Result) -> Fact:
        """Return the goal as a fact, from the result of its whole subtree."""
        index = result.constraint
        if goal.denial:
            holds = self.derivations.assume(goal.variable, goal.side, goal.value).index
            index = self.derivations.unsplit(goal.statement, (goal.denial.index, index), (holds, holds))
        elif result.is_absurd:  # Later multipliers need the goal's own left side.
            index = self.derivations.combine(goal.statement, [(Fact(mpq(1), index), 1)])
        return Fact(goal.value, index, goal.variable.scale)


def _side(relation: str) -> int:
    return 1 if relation == ">=" else -1
