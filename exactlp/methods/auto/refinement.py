"""LP iterative refinement (Gleixner, Steffy and Wolter, "Iterative refinement for linear programming").

Move the origin to a basis's point, take its reduced costs as the costs, and magnify until the worst violation
is near 1. HiGHS then sees the errors that were below its tolerances. One HiGHS serves every round.

Only one side is magnified at first, the primal one. Mending it may move the duals far, and HiGHS cannot
follow such a step in magnified costs. If mending each side keeps breaking the other, both are magnified.
"""

import math
from collections.abc import Iterator

from exactlp.base.runtime import progress
from exactlp.lp.basis import Basis
from exactlp.methods.auto.floats import FloatProblem
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.magnified import STAGE, Magnified
from exactlp.methods.auto.precise import Errors, Precise
from exactlp.methods.auto.session import DUAL, PRIMAL, Ending
from exactlp.methods.auto.tables import tables_of
from exactlp.methods.simplex.form import Form

_PRECISIONS = 208, 832, 3328
_ROUNDS, _REJECTED_RAYS = 25, 2
_ASTRAY_BITS, _LARGE_BITS = 10, 30
_ROUGH_PLACES = 20  # of the reduced costs, until a point has been feasible
# After each round that gets nowhere, the next of these: whether to keep far bounds, and HiGHS's options.
_SUCCESSORS: tuple[tuple[bool, dict[str, float]], ...] = (
    (False, {}),
    (False, {"factor_pivot_threshold": 0.5}),
    (False, {"factor_pivot_threshold": 0.5, "simplex_dual_edge_weight_strategy": 2}),
    (True, {"simplex_strategy": DUAL, "factor_pivot_threshold": 0.5}),
    (False, {"simplex_scale_strategy": 0, "dual_simplex_cost_perturbation_multiplier": 0.0}),
    (True, {"simplex_strategy": PRIMAL, "simplex_scale_strategy": 4}),
)


def _sizes(errors: Errors, bits: int) -> tuple[float, float]:
    """log₂ of each side's worst violation, the larger first."""
    sizes = [size - bits if size else -math.inf for size in (errors.primal_bits, errors.dual_bits)]
    return max(sizes), min(sizes)


class Refinement:
    """`basis` is the last one that doubles could factor, and `best` the one with the least errors."""

    def __init__(self, form: Form, problem: FloatProblem, start: Basis) -> None:
        self.tables, self.scaling, self.problem = tables_of(form), problem.scaling, Magnified(form, problem)
        self.basis = self.best = start
        self.least_errors = self.last_errors = (math.inf, math.inf)
        self.failures = self.relapses = 0
        self.magnified = [0, 0]  # the bits by which the primal and the dual side last were
        self.was_feasible = False

    @property
    def iterations(self) -> int:
        return self.problem.iterations

    def guesses(self) -> Iterator[Guess]:
        """A basis that has settled, or that has a ray. The next is asked for if the checker rejects it."""
        precisions, seen, rays = iter(_PRECISIONS), set[int](), 0
        precise = Precise(self.tables, self.scaling, next(precisions))
        ending = self._restart()
        for number in range(1, _ROUNDS + 1):
            progress(STAGE, number)
            errors = ending and self._errors(precise, ending)
            if not errors or self._has_gone_astray(errors, precise.bits):
                ending = self._restart() if number > 1 and self._fails() else None
                if ending is None:
                    return
                continue
            assert ending is not None
            guess = self.problem.guess(ending)
            self._record(guess.basis, errors, precise.bits)
            if not errors.primal_bits and not errors.dual_bits:
                yield guess._replace(status="optimal", signs={})
                if (bits := next(precisions, None)) is None:
                    return
                precise, seen = Precise(self.tables, self.scaling, bits), set()
                continue
            if guess.status == ("infeasible" if errors.primal_bits else "unbounded"):
                yield guess
                if (rays := rays + 1) == _REJECTED_RAYS:
                    return
            if hash(guess.basis) in seen and not (self._fails() and self._restart()):
                return
            seen.add(hash(guess.basis))
            ending = self._round(precise, errors, number)

    def _record(self, basis: Basis, errors: Errors, bits: int) -> None:
        self.basis, self.last_errors = basis, _sizes(errors, bits)
        if self.last_errors <= self.least_errors:
            self.best, self.least_errors = basis, self.last_errors

    def _has_gone_astray(self, errors: Errors, bits: int) -> bool:
        """Where HiGHS gives up, it may leave a nearly singular basis, from which it would only stall."""
        return self.problem.gave_up and _sizes(errors, bits)[0] > self.last_errors[0] + _ASTRAY_BITS

    def _fails(self) -> bool:
        """Move on to the next successor, and say whether there is one."""
        self.failures += 1
        return self.failures < len(_SUCCESSORS)

    def _restart(self) -> Ending | None:
        return self.problem.start_from(self.basis, self.failures)

    def _errors(self, precise: Precise, ending: Ending) -> Errors | None:
        places = precise.bits if self.relapses or self.was_feasible else _ROUGH_PLACES
        return self.problem.errors(precise, ending, places)

    def _magnifications(self, errors: Errors, bits: int) -> tuple[int, int]:
        self.relapses += bool(self.was_feasible and errors.primal_bits)
        self.was_feasible = not errors.primal_bits
        side = int(self.was_feasible)
        wanted = bits - (errors.primal_bits or errors.dual_bits)
        self.magnified[side] = max(wanted, min(0, wanted + _LARGE_BITS))  # only a huge violation is shrunk
        primal, dual = (
            last if k == side else max(0, last) * min(self.relapses, 2) // 2
            for k, last in enumerate(self.magnified)
        )
        return primal, min(dual, max(0, bits - errors.dual_bits)) if side == 0 else dual

    def _round(self, precise: Precise, errors: Errors, number: int) -> Ending | None:
        bits, (keeps_far, options) = self._magnifications(errors, precise.bits), _SUCCESSORS[self.failures]
        options = {"simplex_strategy": PRIMAL if self.was_feasible else DUAL} | options
        return self.problem.solve(precise, errors, bits, keeps_far, options, number)
