"""A batch of a hunt's cases. It depends only on its arguments, so it gives the same on any worker."""

import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from random import Random
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.errors import LimitReached
from exactlp.base.runtime import limit_time, observe
from exactlp.lp.model import Model, first_crossed
from exactlp.oracles.attempts import (
    FAULTS,
    NOT_TAKEN,
    Attempt,
    Kind,
    attempt,
    may_need_whole_bounds,
    or_default,
)
from exactlp.oracles.families import FAMILIES, MIXED
from exactlp.oracles.integer.drawing import integer_case
from exactlp.oracles.integer.truths import settle
from exactlp.oracles.mutating import mutated
from exactlp.oracles.processes import Solver
from exactlp.oracles.rewriting import rewritten
from exactlp.oracles.solvers import as_readers_agree, options_of
from exactlp.oracles.structures import PRESOLVE_FAMILIES
from exactlp.solving.driver import solve_from
from exactlp.solving.solution import Solution, basis_of

# The families to draw from, each repeated by its weight.
_TINY = 4 * ["tiny"] + 12 * ["combined"] + ["boxed", "far-bounds", "parallel-rows", "empty-row"]
_TINY += PRESOLVE_FAMILIES
_CLOSE = mpq(1, 1000)  # of the tolerance
_NONZEROS_A_SECOND = 2_000
SEARCH_SECONDS = 2  # for the true answer of one integer case


class Setup(NamedTuple):
    """What all cases of a hunt share. `given` has the user's models, solved.

    `seconds` is the solver's time for a tiny case. `deadline` is by the wall clock, which the workers share.
    `tolerance` is None unless the user has given one. With `integer`, the cases are integer programs.
    """

    solver: Solver
    seed: int | str
    seconds: float
    tolerance: mpq | None
    deadline: float
    given: Sequence[Solution] = ()
    integer: bool = False

    @property
    def options(self) -> Sequence[Any]:
        return options_of(self.solver, self.integer)

    def attempt(self, truth: Solution, options: int, patience: float = 1) -> Attempt:
        seconds = patience * (self.seconds + truth.model.nonzeros / _NONZEROS_A_SECOND)
        allowed = min(seconds, max(self.deadline - time.time(), 0) + patience * self.seconds)
        found = attempt(self.solver, truth.model, self.options[options], allowed, self.tolerance, truth)
        if found.outcome == "timeout" and allowed < seconds:
            raise LimitReached("the hunt's time is up")
        return found


class Fault(NamedTuple):
    """A case on which the solver failed. `options` is an index into the solver's list of options."""

    truth: Solution
    options: int
    attempt: Attempt

    @property
    def size(self) -> int:
        return len(self.truth.model.rows) + len(self.truth.model.columns)


@dataclass
class Batch:
    outcomes: Counter[str] = field(default_factory=Counter)
    counts: Counter[tuple[Kind, int]] = field(default_factory=Counter)  # by kind and options
    smallest: dict[Kind, Fault] = field(default_factory=dict)
    close: list[Solution] = field(default_factory=list)  # the cases that nearly failed
    not_taken: dict[str, str] = field(
        default_factory=dict
    )  # the first cause for each of NOT_TAKEN, and of a skip

    def add(self, fault: Fault) -> None:
        kind = fault.attempt.kind
        self.counts[kind, fault.options] += 1
        if kind not in self.smallest or fault.size < self.smallest[kind].size:
            self.smallest[kind] = fault


def run_batch(
    setup: Setup, number: int, count: int, close: Sequence[Solution], batch: Batch | None = None
) -> Batch:
    """Try `count` cases, some derived from the near misses in `close`. A hang ends the batch early."""
    chance, batch = Random(f"{setup.seed}-{number}"), batch or Batch()
    with observe(None), suppress(LimitReached):
        for k in range(count):
            if time.time() >= setup.deadline or batch.outcomes["timeout"]:
                break
            if setup.integer:  # A case that is skipped on a slow machine must not change the later ones.
                chance = Random(f"{setup.seed}-{number}-{k}")
            with limit_time(max(setup.deadline - time.time(), 0) + 1):
                truth = (_integer_case if setup.integer else _case)(
                    chance, setup.given, [*close, *batch.close]
                )
            if truth is None:
                batch.outcomes["skipped"] += 1
                batch.not_taken.setdefault(
                    "skipped", f"Its true answer took over {SEARCH_SECONDS} s to prove."
                )
                continue
            options = chance.choice([0, *range(len(setup.options))])
            found = setup.attempt(truth, options)
            if may_need_whole_bounds(setup.solver, truth.model, found):
                truth = settle(as_readers_agree(truth.model, whole_bounds=True), SEARCH_SECONDS) or truth
                found = setup.attempt(truth, options)
            if found.outcome == "timeout":  # perhaps only a busy machine, or a slow import
                found = setup.attempt(truth, options, patience=3)
            batch.outcomes[found.outcome] += 1
            if found.outcome in FAULTS:
                batch.add(Fault(truth, options, found))
            elif found.outcome in NOT_TAKEN:
                batch.not_taken.setdefault(found.outcome, found.detail)
            elif _is_close(found, or_default(setup.tolerance)):
                batch.close.append(truth)
    return batch


def _is_close(found: Attempt, tolerance: mpq) -> bool:
    """Whether the answer is a near miss, whose model is worth mutating."""
    if found.verdict is None or found.verdict.printed_digits:
        return found.outcome == "tolerance_effect"
    violations = (*(found.verdict.violations or ())[:1], *(found.verdict.dual_violations or ())[:1])
    return found.outcome == "tolerance_effect" or any(v.relative > _CLOSE * tolerance for v in violations)


def _case(chance: Random, given: Sequence[Solution], close: Sequence[Solution]) -> Solution:
    """Draw a solved case: a new one, or a mutant or rewriting of a user's model or of a near miss."""
    share = chance.randrange(10)
    if parents := given if given and share < 5 else close if share == 5 else ():
        parent = chance.choice(parents)
        if chance.randrange(3) == 0 and not first_crossed(parent.model):
            return rewritten(chance, parent)
        model = mutated(chance, parent)
        shapes = {(len(each.columns), len(each.rows)) for each in (model, parent.model)}
        return solve_from(model, basis_of(parent) if len(shapes) == 1 else None)
    truth = solve_from(_fresh(chance), None)
    return rewritten(chance, truth) if chance.randrange(5) == 0 else truth


def _integer_case(chance: Random, given: Sequence[Solution], close: Sequence[Solution]) -> Solution | None:
    return settle(integer_case(chance, given, close), SEARCH_SECONDS)


def _fresh(chance: Random) -> Model:
    if chance.randrange(30) == 0:
        draft = FAMILIES[chance.choice(MIXED)](chance, chance.randint(2, 12), chance.randint(1, 5))
    else:
        size, difficulty = chance.choice([2, 3, 3, 4, 4, 5, 6, 6, 9, 14]), chance.choice([1, 1, 1, 3, 5, 10])
        draft = FAMILIES[chance.choice(_TINY)](chance, size, difficulty)
    return draft.model("case")
