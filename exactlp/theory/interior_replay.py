"""What the replays of the two interior methods share: feasibility, a step's direction, and purification."""

from collections.abc import Sequence

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.linalg.dense import dot
from exactlp.linalg.sparse import sparse_dot, sparse_rows
from exactlp.methods.protocol import Formulation, Iterate, Point
from exactlp.theory.faces import freedom, support_of
from exactlp.theory.parameters import user_option
from exactlp.theory.projection import STEP_ERROR, ProjectedCost
from exactlp.theory.replay import Replay


class InteriorReplay(Replay):
    """The checks on any interior run for min c·x, Ax = b, x ≥ 0. A run `on_simplex` has b = 0 and Σx = 1.

    `sound` says that every iterate so far is feasible and positive, as the checks of a step assume.
    """

    def __init__(self, formulation: Formulation, title: str, version: int, on_simplex: bool) -> None:
        super().__init__(formulation, title, version)
        self.c, self.rows = formulation.c or (), sparse_rows(formulation.A or ())
        self.b = list(formulation.b or [ZERO] * len(self.rows))
        self.projected = ProjectedCost(list(self.rows), self.c, on_simplex)
        if on_simplex:
            self.rows.append(dict.fromkeys(range(len(self.c)), ONE))
            self.b.append(ONE)
        self.alpha, self.epsilon = user_option(formulation, "alpha"), user_option(formulation, "epsilon")
        self.sound, self.landed, self.moves = True, False, 0
        self._iterate: Point | None = None
        meaning = "the largest error in an equation, or in a purified x ≥ 0"
        self.feasible = self.tally(f"{title} feasibility", "≤", 0, meaning)
        self.positive = self.tally(f"{title} interior", ">", 0, "the least coordinate of an iterate")
        meaning = "the largest rise of c·x in a purifying move"
        self.purifies = self.tally(f"{title} purification", "≤", 0, meaning)
        meaning = "the largest mean squared distance of a scaled step from the projected cost's ray"
        self.directions = self.tally(f"{title} step direction", "≤", STEP_ERROR**2, meaning)

    def is_feasible(self, x: Point, k: int, signs: bool) -> bool:
        """Record and return whether x meets the equations, and with `signs` also x ≥ 0."""
        errors = [abs(sparse_dot(row.items(), x) - side) for row, side in zip(self.rows, self.b, strict=True)]
        return self.feasible.see(max([ZERO, *errors, *(-value for value in x if signs)]), k)

    def see_iterate(self, line: Iterate) -> None:
        x, k = line.x, line.k
        feasible, positive = self.is_feasible(x, k, signs=False), self.positive.see(min(x, default=ONE), k)
        self.sound = self.sound and feasible and positive
        if self.sound:
            self.see_step(self._iterate, x, k)
            self._iterate = x

    def see_step(self, old: Point | None, new: Point, k: int) -> None:
        """Check the step to the iterate `new`, number k. `old` is None if that is the first."""
        raise NotImplementedError

    def see_direction(self, old: Point, step: Sequence[mpq], k: int) -> None:
        """Check a scaled step against the projection. To refute one takes dense work, so one is enough."""
        if self.directions.failed_at is None:
            self.directions.see(self.projected.error(old, step), k)

    def see_purified(self, line: Iterate) -> None:
        """Check a landing on a face, which has k = 0, or the next of the purifying moves, from k = 1."""
        x, old = line.x, self.last
        self.sound = self.is_feasible(x, line.k, signs=True) and self.sound and self.steps >= 0
        if old is not None:
            self.purifies.see(dot(self.c, x) - dot(self.c, old), line.k)
        if line.k == 0 and self.purified is None:
            self.landed = True
            if self.sound:
                self.require(self.may_land(x), "the method does not jump to this point from the last iterate")
            return
        self.moves += 1
        self.require(line.k == self.moves, "the purifying moves are not numbered from 1")
        if old is not None:
            self.require(
                support_of(x) < support_of(old), "a purifying move must add a zero, and keep the rest"
            )
            moved = {j for j, value in enumerate(x) if value != old[j]}
            fault = "a purifying move must change one nonbasic coordinate, and otherwise only basic ones"
            self.require(freedom(self.rows, moved) == 1, fault)

    def may_land(self, x: Point) -> bool:
        """Return whether the method may jump from its last iterate to the feasible point x."""
        raise NotImplementedError

    @property
    def on_vertex(self) -> bool:
        return self.last is not None and not freedom(self.rows, support_of(self.last))
