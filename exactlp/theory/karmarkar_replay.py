"""A run of Karmarkar's method: each step's direction and length, the potential, and the stop."""

from collections.abc import Sequence
from operator import mul

from gmpy2 import mpq, mpz

from exactlp.base.rationals import ONE, ZERO, magnitude
from exactlp.linalg.dense import dot
from exactlp.linalg.rounding import floor_scaled, round_down, shifted, sqrt_up
from exactlp.methods.protocol import Formulation, Iterate, Point
from exactlp.solving.trace import VERSION
from exactlp.theory import constants
from exactlp.theory.faces import guessed_faces, is_near, support_of
from exactlp.theory.interior_replay import InteriorReplay
from exactlp.theory.parameters import karmarkar_parameters
from exactlp.theory.projection import BITS, STEP_ERROR, ratios
from exactlp.theory.sizes import product

# A long step goes one of these shares of the way to the boundary. Its length is cut to 24 bits.
LONG_STEPS = (mpq(63, 64), mpq(15, 16), mpq(7, 8), mpq(3, 4), mpq(1, 2), mpq(1, 4))
LONG_STEP_ERROR = mpq(1, 2**20)
# The method ranks the long steps on 24-bit rates, which moves each factor of e^potential by less than this.
_RANKING_ERROR = mpq(1, 2**15)
_FALL_BEFORE_A_GUESS_BITS = 14


class KarmarkarReplay(InteriorReplay):
    """The checks on Karmarkar's method.

    `small_at` is the first step with c·x < 2^-L, and `epsilon_at` the first with c·x ≤ ε.
    """

    def __init__(self, formulation: Formulation, version: int = VERSION) -> None:
        super().__init__(formulation, "Karmarkar", version, on_simplex=True)
        options = ("alpha", "epsilon", "form", "balanced")
        self.require_header(("L", "iteration_bound", "A", "c"), ("textbook",), options)
        self.L, most_steps, self.stated = karmarkar_parameters(formulation)
        self.small_at: int | None = None
        self.epsilon_at: int | None = None
        self._threshold, self._tries_purifying = self.epsilon, False
        self._watched: list[Point] = []  # the iterates, if the method looks for the optimal face
        # The user's own step is held only to 1 − α/4, and where it fails that, the paper's replaces it.
        limit = max(constants.POTENTIAL_RATIO, 1 - self.alpha / 4 if self.alpha else ZERO)
        meaning = "the largest e^(change of the potential), rounded up at 2^-64; 4/5 is a fall of 0.22"
        self.falls = self.tally("Karmarkar potential", "≤", limit, meaning)
        self.taken = self.tally("Karmarkar steps", "≤", most_steps, "the steps taken, against the bound")
        meaning = "c·x·2^L, or 1 if larger, where purification begins"
        self.stops = self.tally("Karmarkar stop", "<", 1, meaning)
        if self.textbook or self.alpha:
            meaning = "the largest relative error of a step's squared length, against (αr)²"
            self.lengths = self.tally("Karmarkar step length", "≤", constants.LENGTH_ERROR, meaning)
        else:
            meaning = "the largest relative error of a step, against the long step with the least potential"
            self.lengths = self.tally("Karmarkar step length", "≤", LONG_STEP_ERROR, meaning)

    def see_step(self, old: Point | None, new: Point, k: int) -> None:
        self.taken.see(k, k)
        if old is None:
            self.sound = self.feasible.see(max(new) - min(new), k)  # the run starts at the centre
        else:
            self.falls.see(_potential_ratio(self.c, old, new), k)
            shares = ratios(old, new)
            mean = sum(shares, ZERO) / len(shares)
            step = [1 - round_down(share / mean, BITS) for share in shares]
            self.see_direction(old, step, k)
            self.lengths.see(self._length_error(old, step) if max(step) > 0 else ONE, k)
        self._see_objective(dot(self.c, new))
        if not self.textbook and self.epsilon is None:
            self._watched.append(_times(len(new), new))

    def _see_objective(self, value: mpq) -> None:
        """Note which stopping tests this c·x meets. Where purifying from ε fails, ε is made smaller."""
        self.require(value >= 0, "c·x is negative, and Karmarkar's form has the optimum 0")
        if self.small_at is None and self._in_units_of_the_stop(value) < 1:
            self.small_at = self.steps
        self._tries_purifying = self._threshold is not None and value <= self._threshold
        if self._tries_purifying:
            self.epsilon_at = self.steps if self.epsilon_at is None else self.epsilon_at
            self._threshold = value * min(value, mpq(1, 2))

    def _in_units_of_the_stop(self, value: mpq) -> mpq:
        """Return value·2^L, or 1 if that is larger."""
        too_large = value > 0 and magnitude(value) > -self.L  # which spares a shift by L bits
        return ONE if too_large else min(ONE, shifted(value, self.L))

    def _length_error(self, old: Point, step: list[mpq]) -> mpq:
        """Return the relative error of a step's length. `step` is n times the centre less the image of x′.

        The user's step, or by default the best long one, comes first. The paper's may be taken in its place
        only if that would not lower the potential enough.
        """
        n, limit = len(old), self.falls.bound
        squared_alpha = dot(step, step) / (n * n * constants.squared_radius(n))
        papers = abs(squared_alpha / constants.alpha(n) ** 2 - 1)
        if self.alpha:
            error = abs(squared_alpha / self.alpha**2 - 1)
            times = self.alpha / sqrt_up(squared_alpha, BITS)
            margin = 1 - self._doubt(old, STEP_ERROR)
            if error <= papers or self._ratio_along(old, step, times) < limit * margin:
                return error
        elif not self.textbook:
            potentials = {share: self._ratio_along(old, step, share / max(step)) for share in LONG_STEPS}
            margin, least = 1 - self._doubt(old, _RANKING_ERROR), min(potentials.values())
            best = [share for share, ratio in potentials.items() if margin <= 0 or ratio * margin <= least]
            error = min(abs(max(step) / share - 1) for share in best)
            if error <= papers or max(potentials[share] for share in best) < limit * margin:
                return error
        return papers

    def _doubt(self, x: Point, error: mpq) -> mpq:
        """Return how far, relatively, this error in each coordinate may move the ratio of e^potential."""
        terms = list(map(mul, self.c, x))
        value = sum(terms, ZERO)
        return round_down(len(x) * error * sum(map(abs, terms), ZERO) / value, 32) if value > 0 else ONE

    def _ratio_along(self, x: Point, step: Sequence[mpq], times: mpq) -> mpq:
        """Return about the ratio of e^potential for a multiple of the step, or 1 if it leaves the simplex."""
        times, value = round_down(times, BITS), dot(self.c, x)
        factors = [round_down(1 - times * rate, BITS) for rate in step]
        if value <= 0 or min(factors) <= 0:
            return ONE
        cost = sum([cost * x[j] * factors[j] for j, cost in enumerate(self.c) if cost], ZERO) / value
        top, bottom = _power_over_product(round_down(max(cost, ZERO), BITS), factors)
        bits = 64 + bottom.bit_length() - top.bit_length()
        return shifted(mpq(floor_scaled(top, bottom, bits)), -bits)

    def see_purified(self, line: Iterate) -> None:
        if self.purified is None and self.last is not None and not (line.k and self._tries_purifying):
            # Only a landing may come before the stop, and then it has to reach c·x = 0 by itself.
            lands = self._watched and line.k == 0
            self.stops.see(
                self._in_units_of_the_stop(dot(self.c, line.x if lands else self.last)), self.steps
            )
        super().see_purified(line)

    def may_land(self, x: Point) -> bool:
        if not self._watched or self.small_at is not None or dot(self.c, x):
            return False
        faces = guessed_faces(self._watched, [0], _FALL_BEFORE_A_GUESS_BITS, self.version, blur=2)
        rows = [*self.rows, {j: cost for j, cost in enumerate(self.c) if cost}]
        return support_of(x) in faces and is_near(rows, self._watched[-1], _times(len(x), x), rescaled=True)

    @property
    def is_stuck(self) -> bool:
        """Whether the paper's step from the last iterate gains too little, so that the optimum is above 0."""
        if not self.sound or self.last is None or self.purified is not None or self.small_at is not None:
            return False
        direction, n = self.projected.exact(self.last), len(self.c)
        rough = [round_down(value, BITS) for value in direction]
        if not any(rough):
            return True
        length = n * constants.alpha(n) * sqrt_up(constants.squared_radius(n) / dot(rough, rough), BITS)
        margin = 1 - self._doubt(self.last, _RANKING_ERROR)
        return self._ratio_along(self.last, rough, length) >= constants.POTENTIAL_RATIO * margin


def _times(factor: int, x: Point) -> Point:
    return tuple(factor * value for value in x)


def _power_over_product(base: mpq, factors: Sequence[mpq]) -> tuple[mpz, mpz]:
    """Return baseⁿ/Π factors for n positive factors, as a numerator and a denominator."""
    top = base.numerator ** len(factors) * product(factor.denominator for factor in factors)
    return top, base.denominator ** len(factors) * product(factor.numerator for factor in factors)


def _potential_ratio(c: Point, old: Point, new: Point) -> mpq:
    """Return (c·new/c·old)ⁿ·Π(old/new), rounded up at 2^-64, or 1 where the potential is not defined."""
    before, after = dot(c, old), dot(c, new)
    if before <= 0 or after < 0:
        return ONE
    top, bottom = _power_over_product(after / before, [b / a for a, b in zip(old, new, strict=True)])
    return mpq(-floor_scaled(-top, bottom, 64), 1 << 64)
