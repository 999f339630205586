"""Guess, with HiGHS, the shortest step from the interior point that breaks one bound and no other.

In the 1-norm such a step has few nonzeros, so it is cheap to make exact, to store and to check.
"""

import time
from concurrent.futures import ThreadPoolExecutor

from gmpy2 import mpq

from exactlp.analysis.simplify.facets import Facets
from exactlp.analysis.simplify.system import Bound, Ends, power_of_two
from exactlp.base.errors import LimitReached
from exactlp.base.rationals import ONE, ZERO, to_double_or_infinity
from exactlp.base.runtime import checkpoint, limit_time
from exactlp.lp.model import Column, Model, row_of
from exactlp.methods.auto.highs.loaded import LoadedHighs
from exactlp.methods.auto.highs.session import configure
from exactlp.methods.simplex.form import Form

_BEYOND = mpq(17, 16)  # how many slacks from the interior point a witness is looked for
_LEAST_PATIENCE = 1.0  # seconds
_LONGEST = 10**7  # relative to a step straight towards the bound


class ShortestSteps:
    """The LP of the shortest step. Column j of the model is the difference of its columns j and n + j."""

    def __init__(self, facets: Facets) -> None:
        self._facets, self._patience = facets, _LEAST_PATIENCE
        self._load()

    def _load(self) -> None:
        facets, n = self._facets, self._facets.system.n
        parts = [_split(facets.room(j))[side] for side in (0, 1) for j in range(n)]
        columns = [Column(str(j), ONE, *ends) for j, ends in enumerate(parts)]
        rows = [
            row_of(str(k), *facets.room(k), terms | {n + j: -a for j, a in terms.items()})
            for k, terms in enumerate(facets.system.terms[n:], n)
        ]
        self._lp, self._worker = LoadedHighs(Form(Model(columns, rows)), None), ThreadPoolExecutor(1)

    def try_to_keep(self, bound: Bound) -> bool:
        """Return whether a witness of the bound is found."""
        (k, end), facets, lp = bound, self._facets, self._lp
        if not lp.is_loaded:
            return False
        target = facets.slacks[bound] * (_BEYOND if end else -_BEYOND)
        # The step 0 is nearer to the answer than the last bound's step is.
        lp.highs.clearSolver()
        # Where there is no step, HiGHS may struggle for long to show that, so it gives up at some length.
        longest = _LONGEST * abs(target) / facets.system.scale(k) / power_of_two(lp.lp.scaling.objective)
        configure(lp.highs, objective_bound=to_double_or_infinity(longest), simplex_scale_strategy=0)
        if self._set_ends(k, (target, target)) and self._solves():
            rises, falls = lp.point().reshape(2, -1)
            facets.shoot_near(bound, (rises - falls).tolist())
        self.follow(k)
        return bound in facets.kept

    def _solves(self) -> bool:
        """Return whether HiGHS finds an optimum in about the time that the runs before it took.

        One run in thousands stalls for a minute, without reaching its limit on pivots.
        """
        start = time.monotonic()
        try:
            with limit_time(self._patience):
                status, _ = self._lp.solve(self._worker)
        except LimitReached:
            checkpoint()  # This raises again if the limit was the caller's.
            self._patience *= 2
            self._load()  # The old HiGHS may run on for a moment.
            return False
        self._patience = max(_LEAST_PATIENCE, 0.9 * self._patience, 4 * (time.monotonic() - start))
        return status == "optimal"

    def follow(self, k: int) -> None:
        """Give item k the bounds that remain of it."""
        self._set_ends(k, self._facets.room(k))

    def _set_ends(self, k: int, ends: Ends) -> bool:
        """Return whether HiGHS can hold these bounds."""
        n = self._facets.system.n
        changes = zip((k, n + k), _split(ends), strict=True) if k < n else [(n + k, ends)]
        followed = [self._lp.set_bounds(v, *part) for v, part in changes]
        return all(followed)


def _split(ends: Ends) -> tuple[Ends, Ends]:
    """Return the bounds of the positive and the negative part of a value with these bounds."""
    lower, upper = ends
    rise = max(lower or ZERO, ZERO), None if upper is None else max(upper, ZERO)
    fall = max(-(upper or ZERO), ZERO), None if lower is None else max(-lower, ZERO)
    return rise, fall
