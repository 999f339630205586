"""One run of the ellipsoid method with a sliding objective.

A centre that breaks a row is cut along that row. Any other is cut along the objective, at the best value so
far, which keeps every better point. See Bland, Goldfarb and Todd, "The ellipsoid method: a survey".
"""

from collections.abc import Callable, Generator, Iterator
from operator import mul
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactlp.base.rationals import ONE, ZERO, magnitude
from exactlp.base.runtime import progress
from exactlp.linalg.dense import dot
from exactlp.linalg.rounding import ceil_log2, fixed_point, shifted
from exactlp.methods.ellipsoid.balls import bits_of, is_within, radius_note, warn_of_a_larger_ball
from exactlp.methods.ellipsoid.cut import Ellipsoid
from exactlp.methods.ellipsoid.reduced import ReducedModel
from exactlp.methods.ellipsoid.search import size_of
from exactlp.methods.ellipsoid.system import System
from exactlp.methods.protocol import Formulation, Iterate, Point

Separate = Callable[[Point], bool]  # whether it has added a row that the point breaks
_FIRST_RELAXATION_BITS = 32
# An attempt to finish follows every n²/2 cuts, which gain about a bit in each direction; or this many.
_LEAST_CUTS_BETWEEN_ATTEMPTS = 24


class Resolution(NamedTuple):
    """The range of lengths that a run covers.

    It starts from the ball of radius 2^radius_bits. It moves each row out by about 2^-relaxation_bits of its
    length, so that the feasible set has a volume.
    """

    radius_bits: int
    relaxation_bits: int


def resolutions(system: System) -> Iterator[Resolution]:
    """Yield ever larger and finer resolutions, starting from a ball a little beyond the furthest row."""
    pairs = zip(system.b, system.lengths, strict=True)
    furthest = max([0, *(magnitude(side / length) for side, length in pairs if side)])
    radius_bits, relaxation_bits = furthest + 1 + ceil_log2(max(system.n, 1)), _FIRST_RELAXATION_BITS
    while True:
        yield Resolution(radius_bits, relaxation_bits)
        radius_bits, relaxation_bits = radius_bits + relaxation_bits, 2 * relaxation_bits


def attempts(system: System, radius: mpq | None) -> Iterator[tuple[Resolution, mpq | None]]:
    """Yield the resolution of each run, with the user's `radius` for the first and None for the rest."""
    if radius is not None:
        yield Resolution(bits_of(radius), _FIRST_RELAXATION_BITS), radius
        warn_of_a_larger_ball(radius)
    yield from ((each, None) for each in resolutions(system) if not is_within(each.radius_bits, radius))


def describe(reduced: ReducedModel, resolution: Resolution, radius: mpq | None = None) -> Formulation:
    """Return the formulation of a run: the relaxed rows, the objective, and the bound on its steps."""
    system, n = reduced.system, reduced.system.n
    slacks = (shifted(ONE, length.bit_length() - resolution.relaxation_bits) for length in system.lengths)
    return Formulation(
        "ellipsoid",
        size_of(system, textbook=False),
        2 * n * (n + 1) * (resolution.radius_bits + resolution.relaxation_bits + 1),
        system.A,
        tuple(side + slack for side, slack in zip(system.b, slacks, strict=True)),
        reduced.g,
        {"system": system.name, "textbook": False, **resolution._asdict(), **radius_note(radius)},
        reduced.to_model,
        reduced.row_names,
        system.names,
    )


class SlidingRun:
    """A run that can be advanced a batch of cuts at a time.

    `best` is the centre with the least objective that met the relaxed rows. `cuts` has the rows that were cut
    along, ordered by their last use. The run `is_over` when a cut leaves nothing, when the steps run out, or
    when there is a `best` and the ellipsoid is thinner along the objective than the relaxation. A user's
    `radius` takes the place of the resolution's.
    """

    def __init__(self, reduced: ReducedModel, resolution: Resolution, radius: mpq | None = None) -> None:
        self.reduced, self.system, self.resolution = reduced, reduced.system, resolution
        self.formulation = describe(reduced, resolution, radius)
        self.ellipsoid = Ellipsoid.ball(self.system.n, resolution.radius_bits, radius)
        self.steps, self.is_over = 0, False
        self.best: Point | None = None
        self.cuts: dict[int, None] = {}
        self._level, self._objective = ZERO, [cost.numerator for cost in reduced.g]

    def advance(
        self, traced: bool, separate: Separate | None = None, most: int | None = None
    ) -> Generator[Iterate, None, None]:
        """Make `most` cuts, or by default enough for another attempt to finish, unless the run ends first.

        The iterates are yielded only if `traced`. `separate` is asked about each centre that meets all known
        rows.
        """
        n, bound = self.system.n, self.formulation.iteration_bound or 0
        for _ in range(most or max(n * n // 2, _LEAST_CUTS_BETWEEN_ATTEMPTS)):
            progress("ellipsoid, steps", self.steps, bound)
            row, excess = self._next_cut(separate)
            a = self._objective if row == len(self.system.rows) else self.system.rows[row][0]
            following = self.ellipsoid.cut(a, excess) if self.steps < bound else None
            if traced:
                cut = row if any(a) else None
                yield Iterate("iterate", self.steps, self.ellipsoid.x, self.ellipsoid.Q, cut)
            if following is None:
                self.is_over = True
                return
            self.ellipsoid, self.steps = following, self.steps + 1
        g = self.reduced.g
        width = dot(g, self.ellipsoid.shape.times(self._objective)) * self.ellipsoid.unit**2
        is_thin = width < shifted(dot(g, g), -2 * self.resolution.relaxation_bits)
        self.is_over = self.best is not None and is_thin

    def _next_cut(self, separate: Separate | None) -> tuple[int, mpz]:
        """Return the row to cut along, and how far the centre is beyond it, on the ellipsoid's grid.

        The objective counts as one more row, after the system's.
        """
        row, excess, meets_all = self._deepest_row()
        if row is None and meets_all and separate and separate(self.reduced.to_model(self.ellipsoid.x)):
            row, excess, _ = self._deepest_row()
        if row is not None:
            self.cuts.pop(row, None)
            self.cuts[row] = None
            return row, excess
        unit = self.ellipsoid.unit
        value = unit * sum(map(mul, self._objective, self.ellipsoid.centre))
        if self.best is None or value < self._level:
            self.best, self._level = self.ellipsoid.x, value
        return len(self.system.rows), fixed_point((value - self._level) / unit, 0)

    def _deepest_row(self) -> tuple[int | None, mpz, bool]:
        """Return the most violated relaxed row or None, its violation, and whether no true row is broken."""
        ellipsoid, lengths = self.ellipsoid, self.system.lengths
        coarser, excesses = max(0, -ellipsoid.bits), self.system.excesses(ellipsoid)
        beyond = {
            i: excess - ellipsoid.margin(lengths[i].bit_length() - self.resolution.relaxation_bits)
            for i, excess in enumerate(excesses)
            if excess > 0
        }
        row = max((i for i in beyond if beyond[i] >= 0), key=lambda i: beyond[i] // lengths[i], default=None)
        return row, mpz(0) if row is None else beyond[row] >> coarser, not beyond

    def best_is_lost(self) -> bool:
        """Return whether a row that was added later breaks `best`, so that the objective was cut too deep."""
        sides = describe(self.reduced, self.resolution).b or ()
        return self.best is not None and any(
            dot(row, self.best) > side for row, side in zip(self.system.A, sides, strict=True)
        )
