"""One run with a sliding objective: cut along a broken row, or else along the objective at its best value."""

from collections.abc import Callable, Generator, Iterator
from operator import mul
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactlp.base.rationals import ONE, ZERO, magnitude
from exactlp.base.runtime import progress
from exactlp.linalg.dense import dot
from exactlp.linalg.rounding import ceil_log2, fixed_point, shifted
from exactlp.methods.ellipsoid.cut import Ellipsoid
from exactlp.methods.ellipsoid.reduced import Reduced
from exactlp.methods.ellipsoid.search import size_of
from exactlp.methods.ellipsoid.system import System
from exactlp.methods.protocol import Formulation, Iterate, Point

Separate = Callable[[Point], bool]  # whether it has added a row that the point breaks
_FIRST_RELAXATION_BITS = 32
# An attempt to finish follows every n²/2 cuts, which gain about a bit in each direction; or this many.
_LEAST_CUTS_BETWEEN_ATTEMPTS = 24


class Stage(NamedTuple):
    """A run starts from the ball of radius 2^radius_bits, and moves each row out by 2^-relaxation_bits."""

    radius_bits: int
    relaxation_bits: int


def stages(system: System) -> Iterator[Stage]:
    """From a ball a little beyond the furthest row, to ever larger and finer ones."""
    distances = (
        magnitude(mpq(side, length))
        for (_, side), length in zip(system.rows, system.lengths, strict=True)
        if side
    )
    stage = Stage(max(0, *distances, 0) + 1 + ceil_log2(max(system.n, 1)), _FIRST_RELAXATION_BITS)
    while True:
        yield stage
        stage = Stage(sum(stage), 2 * stage.relaxation_bits)


def describe(reduced: Reduced, stage: Stage) -> Formulation:
    system, n = reduced.system, reduced.system.n
    slacks = (shifted(ONE, length.bit_length() - stage.relaxation_bits) for length in system.lengths)
    return Formulation(
        "ellipsoid",
        size_of(system, textbook=False),
        2 * n * (n + 1) * (sum(stage) + 1),
        system.A,
        tuple(side + slack for side, slack in zip(system.b, slacks, strict=True)),
        reduced.g,
        {"system": system.name, "textbook": False, **stage._asdict()},
        reduced.to_model,
        reduced.row_names,
    )


class Slide:
    """`best` is the centre with the least objective that met the relaxed rows. `cuts` has the latest last."""

    def __init__(self, reduced: Reduced, stage: Stage) -> None:
        self.reduced, self.system, self.stage = reduced, reduced.system, stage
        self.formulation = describe(reduced, stage)
        self.ellipsoid = Ellipsoid.ball(self.system.n, stage.radius_bits)
        self.steps, self.is_over = 0, False
        self.best: Point | None = None
        self.cuts: dict[int, None] = {}
        self._level, self._objective = ZERO, [cost.numerator for cost in reduced.g]

    def advance(
        self, traced: bool, separate: Separate | None = None, most: int | None = None
    ) -> Generator[Iterate, None, None]:
        """Cut until it is time for an attempt to finish, or `most` times, or until the run is over."""
        n, bound = self.system.n, self.formulation.iteration_bound or 0
        for _ in range(most or max(n * n // 2, _LEAST_CUTS_BETWEEN_ATTEMPTS)):
            progress("ellipsoid, steps", self.steps, bound)
            row, excess = self._next_cut(separate)
            a = self._objective if row == len(self.system.rows) else self.system.rows[row][0]
            following = self.ellipsoid.cut(a, excess) if self.steps < bound else None
            if traced:
                yield Iterate(
                    "iterate", self.steps, self.ellipsoid.x, self.ellipsoid.Q, row if any(a) else None
                )
            if following is None:
                self.is_over = True
                return
            self.ellipsoid, self.steps = following, self.steps + 1
        g = self.reduced.g
        width = shifted(dot(g, self.ellipsoid.shape.times(self._objective)), -2 * self.ellipsoid.bits)
        self.is_over = self.best is not None and width < shifted(dot(g, g), -2 * self.stage.relaxation_bits)

    def _next_cut(self, separate: Separate | None) -> tuple[int, mpz]:
        """The row, and how far the centre is beyond it, on the ellipsoid's grid."""
        row, excess, meets_all = self._deepest_row()
        if row is None and meets_all and separate and separate(self.reduced.to_model(self.ellipsoid.x)):
            row, excess, _ = self._deepest_row()
        if row is not None:
            self.cuts.pop(row, None)
            self.cuts[row] = None
            return row, excess
        bits = self.ellipsoid.bits
        value = shifted(mpq(sum(map(mul, self._objective, self.ellipsoid.centre))), -bits)
        if self.best is None or value < self._level:
            self.best, self._level = self.ellipsoid.x, value
        return len(self.system.rows), fixed_point(value - self._level, bits)

    def _deepest_row(self) -> tuple[int | None, mpz, bool]:
        """Also whether the centre meets every row as it is, unrelaxed."""
        bits, lengths = max(0, self.ellipsoid.bits), self.system.lengths
        coarser, fineness = bits - self.ellipsoid.bits, bits - self.stage.relaxation_bits
        excesses = self.system.excesses([value << coarser for value in self.ellipsoid.centre], bits)
        beyond = {
            i: excess - (1 << max(0, lengths[i].bit_length() + fineness))
            for i, excess in enumerate(excesses)
            if excess > 0
        }
        row = max((i for i in beyond if beyond[i] >= 0), key=lambda i: beyond[i] // lengths[i], default=None)
        return row, mpz(0) if row is None else beyond[row] >> coarser, not beyond

    def best_is_lost(self) -> bool:
        """Whether a row that was learnt later breaks `best`, so that cuts at its level were too deep."""
        sides = describe(self.reduced, self.stage).b or ()
        return self.best is not None and any(
            dot(row, self.best) > side for row, side in zip(self.system.A, sides, strict=True)
        )
