"""A run of affine scaling: each step's direction and length, and the ways in which the run may end."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.linalg.dense import dot
from exactlp.linalg.sparse import Equations
from exactlp.methods.protocol import Formulation, Iterate, Point
from exactlp.theory.endings import Truth, standard_lp
from exactlp.theory.faces import Support, guessed_faces, is_near, support_of
from exactlp.theory.interior_replay import InteriorReplay
from exactlp.theory.projection import STEP_ERROR, ratios
from exactlp.theory.report import Lemma

# The shares of the way to the boundary: the post's, and the longest that Tsuchiya and Muramatsu allow.
TEXTBOOK_SHARE, DEFAULT_SHARE = mpq(1, 2), mpq(2, 3)
SMALL_STEP = mpq(1, 10**5)  # the post's stop
MOST_STEPS = 1000  # after which Karmarkar's method takes over
_RAY_GROWTH = 1 << 12
_FALL_BEFORE_A_GUESS_BITS = 4
OPTIONS = ("alpha", "epsilon", "origin", "theta")


class AffineReplay(InteriorReplay):
    """The checks on the main run of affine scaling.

    Each step goes the `share` of the way to the boundary. The method tries to finish only after a step
    shorter than `small_step`, if that is set. `points` are the iterates.
    """

    def __init__(self, formulation: Formulation, version: int) -> None:
        super().__init__(formulation, "affine", version, on_simplex=False)
        self.require_notes()
        self.share: mpq | None = self.alpha or (TEXTBOOK_SHARE if self.textbook else DEFAULT_SHARE)
        self.small_step = self.epsilon or (SMALL_STEP if self.textbook else None)
        self.points: list[Point] = []
        self.descends = self.tally("affine descent", "<", 0, "the largest change of c·x in a step")
        meaning = "the largest error in the share of the way to the boundary that a step goes"
        self.lengths = self.tally("affine step length", "≤", STEP_ERROR, meaning)

    def require_notes(self) -> None:
        self.require_header("Abc", ("textbook",), OPTIONS)

    @cached_property
    def truth(self) -> Truth:
        return Truth(standard_lp(self.rows, self.b, self.c))

    def see_step(self, old: Point | None, new: Point, k: int) -> None:
        self.points.append(new)
        if old is None:
            return
        self.require(self.steps <= MOST_STEPS or self.version == 1, "the method gives up after 1000 steps")
        self.descends.see(dot(self.c, new) - dot(self.c, old), k)
        if new:
            self.see_scaled_step(old, [1 - share for share in ratios(old, new)], k)

    def see_scaled_step(self, old: Point, step: list[mpq], k: int) -> None:
        """Check a step D⁻¹(x − x′), whose largest entry is its share of the way to the boundary."""
        self.see_direction(old, step, k)
        self.share = self.share or max(step)
        self.lengths.see(abs(max(step) - self.share), k)

    def see_purified(self, line: Iterate) -> None:
        self.require(self.landed or line.k == 0, "purification begins before a jump onto the optimal face")
        super().see_purified(line)

    def may_land(self, x: Point) -> bool:
        if self.steps == 0:
            return x == self.last and self.level_on(range(len(x))) is not None
        return support_of(x) in self.guesses() and is_near(self.rows, self.points[-1], x, rescaled=False)

    def level_on(self, support: Sequence[int] | Support) -> mpq | None:
        """Return c·x, if it has one value on the solutions of Ax = b that have this support, or else None."""
        face = Equations(self.rows, support)
        reduced = face.reduced_costs(self.c, face.duals_near(self.c, [ZERO] * len(self.rows)))
        x = face.solve_near(self.b, [ZERO] * len(self.c))
        return None if x is None or any(reduced[j] for j in support) else dot(self.c, x)

    def first_watched(self) -> Iterator[int]:
        """Yield the number of the iterate from which the method looks for the optimal face, if it does."""
        for k, square in enumerate(self.squared_steps(), 1):
            if self.small_step is None or square < self.small_step**2:
                yield k
                return

    def squared_steps(self) -> Iterator[mpq]:
        for old, new in pairwise(self.points):
            yield sum([(a - b) ** 2 for a, b in zip(old, new, strict=True)], ZERO)

    def guesses(self) -> Iterator[Support]:
        """Yield the supports of the faces that the method may guess at its last iterate."""
        return guessed_faces(self.points, self.first_watched(), _FALL_BEFORE_A_GUESS_BITS, self.version)

    @property
    def has_stalled(self) -> bool:
        return self.steps == MOST_STEPS and self.purified is None

    @property
    def has_ray(self) -> bool:
        """Whether the method may find a ray at its last iterate.

        It does if nothing blocks the projected cost. It also purifies, in case that ends in a ray, each time
        that the largest coordinate has grown `_RAY_GROWTH` times.
        """
        if not self.sound or not self.points or self.truth.status != "unbounded":
            return False
        far, has_grown = max(self.points[0]) * _RAY_GROWTH, False
        for x in self.points[1:]:
            if has_grown := max(x) > far:
                far = max(x) * _RAY_GROWTH
        if has_grown:
            return True
        direction = self.projected.exact(self.points[-1])
        return max(direction) <= STEP_ERROR * max(map(abs, direction))

    def lemmas(self, complete: bool) -> list[Lemma]:
        ending = [] if self.purified is None else self.truth.optimum_row("affine", dot(self.c, self.purified))
        return [*super().lemmas(complete), *ending]
