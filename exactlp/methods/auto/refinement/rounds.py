"""LP iterative refinement (Gleixner, Steffy and Wolter, "Iterative refinement for linear programming").

Move the origin to a basis's point, take its reduced costs as the costs, and magnify until the worst violation
is near 1. HiGHS then sees the errors that were below its tolerances. One HiGHS serves every round.

Only one side is magnified at first, the primal one. Mending it may move the duals far, and HiGHS cannot
follow such a step in magnified costs. If mending each side keeps breaking the other, both are magnified.
"""

import math
from collections.abc import Iterator

import numpy as np

from exactlp.base.runtime import progress
from exactlp.lp.basis import Basis
from exactlp.methods.auto.guess import Guess
from exactlp.methods.auto.highs.float_lp import FloatLP
from exactlp.methods.auto.highs.outliers import around_basis, outlier_bits
from exactlp.methods.auto.highs.session import DUAL, PRIMAL, Ending
from exactlp.methods.auto.highs.tables import Tables
from exactlp.methods.auto.refinement.lp import STAGE, RefinementLP
from exactlp.methods.auto.refinement.violations import FixedPointLP, Violations
from exactlp.methods.auto.tuning import TUNING

_REJECTED_RAYS = 2  # After so many, refinement gives up.
_ASTRAY_BITS = 10  # A violation that grows by more shows that a round went wrong.
_LARGE_BITS = 30  # Only a violation beyond 2^30 is shrunk.
_ROUGH_PLACES = 20  # of the reduced costs, until a point has been feasible


def _sizes(errors: Violations, bits: int) -> tuple[float, float]:
    """log₂ of each side's worst violation, the larger first."""
    sizes = [size - bits if size else -math.inf for size in (errors.primal_bits, errors.dual_bits)]
    return max(sizes), min(sizes)


class Refinement:
    """The rounds of refinement, from the basis `start`.

    `basis` is the last one that doubles could factor, and `best` is the one with the least violations.
    """

    def __init__(self, tables: Tables, lp: FloatLP, start: Basis) -> None:
        given, lp = lp, around_basis(lp, tables, np.isin(np.arange(tables.n + tables.m), list(start.basic)))
        self.has_huge_entry, self.more_bits = lp is not given, outlier_bits(tables, given.scaling)
        self.tables, self.scaling, self.lp = tables, lp.scaling, RefinementLP(tables, lp)
        self.basis = self.best = start
        self.least_errors = self.last_errors = (math.inf, math.inf)
        self.feasibility_losses = 0
        self.magnified = [0, 0]  # The bits by which the primal and the dual side were last magnified.
        self.was_feasible = self.has_retried = False

    @property
    def iterations(self) -> int:
        return self.lp.iterations

    def guesses(self) -> Iterator[Guess]:
        """Yield each basis that shows no violation, or that has a ray. A rejection adds precision."""
        precisions, seen, rays = (bits + self.more_bits for bits in TUNING.fixed_point_bits), set[int](), 0
        fixed_point = FixedPointLP(self.tables, self.scaling, next(precisions))
        ending = self.lp.start_from(self.basis)
        if self.has_huge_entry and not (ending and self.lp.guess(ending).basis.basic == self.basis.basic):
            # The start is singular without the entry's neighbours, so it makes other values huge as well.
            yield Guess("optimal", self.basis, {}, 0)
            return
        for number in range(1, TUNING.refinement_rounds + 1):
            progress(STAGE, number)
            errors = ending and self._errors(fixed_point, ending)
            if not errors or self._has_gone_astray(errors, fixed_point.bits):
                ending = self._retry() if number > 1 else None
                if ending is None:
                    return
                continue
            assert ending is not None
            guess = self.lp.guess(ending)
            self._record(guess.basis, errors, fixed_point.bits)
            if not errors.primal_bits and not errors.dual_bits:
                yield guess._replace(status="optimal", signs={})
                if (bits := next(precisions, None)) is None:
                    return
                fixed_point, seen = FixedPointLP(self.tables, self.scaling, bits), set()
                continue
            if guess.status == ("infeasible" if errors.primal_bits else "unbounded"):
                yield guess
                if (rays := rays + 1) == _REJECTED_RAYS:
                    return
            if hash(guess.basis) in seen and not self._retry():
                return
            seen.add(hash(guess.basis))
            magnified = self._magnifications(errors, fixed_point.bits)
            ending = self.lp.solve(
                fixed_point, errors, magnified, PRIMAL if self.was_feasible else DUAL, number
            )

    def _record(self, basis: Basis, errors: Violations, bits: int) -> None:
        self.basis, self.last_errors = basis, _sizes(errors, bits)
        if self.last_errors <= self.least_errors:
            self.best, self.least_errors = basis, self.last_errors

    def _has_gone_astray(self, errors: Violations, bits: int) -> bool:
        """Whether HiGHS gave up on a far worse basis. It may be nearly singular, and would only stall."""
        return self.lp.gave_up and _sizes(errors, bits)[0] > self.last_errors[0] + _ASTRAY_BITS

    def _retry(self) -> Ending | None:
        """After a round that got nowhere, start a more careful HiGHS on the last basis. This is done once."""
        if self.has_retried:
            return None
        self.has_retried = True
        return self.lp.start_from(self.basis, random_seed=1, factor_pivot_threshold=0.5)

    def _errors(self, fixed_point: FixedPointLP, ending: Ending) -> Violations | None:
        places = fixed_point.bits if self.feasibility_losses or self.was_feasible else _ROUGH_PLACES
        return self.lp.errors(fixed_point, ending, places)

    def _magnifications(self, errors: Violations, bits: int) -> tuple[int, int]:
        """The bits by which the next round magnifies the primal side and the dual side."""
        self.feasibility_losses += bool(self.was_feasible and errors.primal_bits)
        self.was_feasible = not errors.primal_bits
        side = int(self.was_feasible)
        wanted = bits - (errors.primal_bits or errors.dual_bits)
        self.magnified[side] = max(wanted, min(0, wanted + _LARGE_BITS))
        primal, dual = (
            last if k == side else max(0, last) * min(self.feasibility_losses, 2) // 2
            for k, last in enumerate(self.magnified)
        )
        return primal, min(dual, max(0, bits - errors.dual_bits)) if side == 0 else dual
