"""Round HiGHS's duals or its Farkas ray to short whole multipliers that still prove what they are meant to.

Any multipliers give a true bound, as in Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer
linear programming". Floats here only foresee that bound, so that the checker is seldom asked in vain.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exactlp.integer.proof import Combination
from exactlp.integer.relaxation import Relaxation
from exactlp.methods.auto.highs.tables import Floats

_DIGITS = (4, 6, 9, 12, 15)
_NOISE = 1e-14


class Rounded(NamedTuple):
    """Multipliers `wholes`/10^places, with the costs or without them, and what they give in floats.

    `reduced` has the reduced costs of the columns.
    """

    wholes: Floats
    places: int
    with_costs: bool
    bound: float
    reduced: Floats

    def spelled(self, lp: Relaxation) -> Combination:
        """The combination in the proof's own units, in which every number is whole."""
        used = self.wholes.nonzero()[0]
        powers, own = -self.places - lp.exponents[used], -lp.objective.exponent
        least = int(powers.min(initial=own) if self.with_costs or not len(used) else powers.min())
        terms = zip(
            lp.names[lp.n + used].tolist(),
            self.wholes[used].astype(np.int64).tolist(),
            (powers - least).tolist(),
            strict=True,
        )
        weight = "1" + "0" * (own - least) if self.with_costs else "0"
        return Combination(weight, "".join([f" {name}:{whole}{'0' * zeros}" for name, whole, zeros in terms]))


def roundings(lp: Relaxation, y: Floats, with_costs: bool, least_digits: int = 0) -> Iterator[Rounded]:
    """Ever longer roundings of y. One that needs a bound which the node lacks has the bound −∞."""
    n, lower, upper = lp.n, lp.lower, lp.upper
    if len(y) != len(lp.rows):
        return
    row_ends = np.where(y > 0, lower[n:], upper[n:])
    is_usable = np.isfinite(row_ends)
    y, row_ends = np.where(is_usable, y, 0), np.where(is_usable, row_ends, 0)
    largest = float(np.abs(y).max(initial=0)) or 1.0
    if not 1e-100 < largest < 1e100:
        return
    for digits in _DIGITS:
        if digits >= least_digits:
            places = digits - 1 - math.floor(math.log10(largest))
            wholes = np.rint(y * 10.0**places)
            rounded = wholes / 10.0**places
            reduced = lp.costs - lp.combined(rounded) if with_costs else -lp.combined(rounded)
            reduced[np.abs(reduced) < _NOISE * largest] = 0
            ends = np.where(reduced > 0, lower[:n], np.where(reduced < 0, upper[:n], 0))
            yield Rounded(
                wholes,
                places,
                with_costs,
                float((reduced * ends).sum() + (rounded * row_ends).sum()),
                reduced,
            )


def reaching(
    lp: Relaxation, y: Floats, with_costs: bool, target: float = -1e300, least_digits: int = 0
) -> Iterator[Rounded]:
    """The first two roundings whose bound seems to reach the target. If both fail, a longer one would too."""
    tries = 2
    for rounded in roundings(lp, y, with_costs, least_digits):
        if rounded.bound >= target and (with_costs or rounded.bound > 0):
            yield rounded
            if not (tries := tries - 1):
                return
