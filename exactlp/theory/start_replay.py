"""The search for affine scaling's start: Buitrago and Ramírez's walk, and then the least height.

The run is on min t over Az + column·t = b, with z ≥ 0 and the height t ≥ 0. Where it ends is not one of its
lines, but the first point of the main run, so it is judged once that is known.
"""

from collections.abc import Iterator, Sequence
from math import ceil

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.linalg.dense import dot, echelon
from exactlp.linalg.sparse import Equations
from exactlp.methods.protocol import Formulation, Iterate, Matrix, Point
from exactlp.theory.affine_replay import OPTIONS, AffineReplay
from exactlp.theory.faces import is_near, support_of
from exactlp.theory.parameters import user_option
from exactlp.theory.projection import STEP_ERROR, ratios

THETA = mpq(2)  # how far above the highest face the paper starts
_MOST_ROUNDS, _MOST_BITS = 8, 256
_PAPERS_START_UP_TO = 400  # cells of A, beyond which the default starts far from every bound instead


class Walk:
    """The paper's relaxed system for Az = b, and its walk from the point `origin` of that form.

    The equations are solved for the earliest coordinates in `order`, which leaves Wx ≤ h in the others. Row i
    is relaxed by pᵢ times the height. So is the sign of each coordinate that is negative at the origin.
    """

    def __init__(self, A: Matrix, b: Point, order: Sequence[int], origin: Point, theta: mpq) -> None:
        n = len(order)
        pivots, rows, scale = echelon([[*(row[j] for j in order), b[i]] for i, row in enumerate(A)])
        self.consistent, self.theta = n not in pivots, theta
        rows, places = rows[: len(pivots) - (n in pivots)], [k for k in range(n) if k not in pivots]
        self.free, self.slack_of = [order[k] for k in places], [order[k] for k in pivots if k < n]
        self.W = [[mpq(row[k], scale) for k in places] for row in rows]
        self.h = [mpq(row[-1], scale) for row in rows]
        self.origin = [origin[j] for j in self.free]
        for k in (k for k, value in enumerate(self.origin) if value < 0):
            self.W.append([-ONE if other == k else ZERO for other in range(len(places))])
            self.h.append(ZERO)
            self.slack_of.append(self.free[k])
        self.p = [sum(map(abs, row), ZERO) / len(row) if any(row) else ONE for row in self.W]
        self.column = [-dot([row[j] for j in self.slack_of], self.p) for row in A]

    def _intercepts(self, x: Sequence[mpq]) -> list[mpq]:
        """Return the least height at which x meets each row, and lastly the height 0."""
        return [*((dot(row, x) - h) / p for row, h, p in zip(self.W, self.h, self.p, strict=True)), ZERO]

    def _line(self, x: Sequence[mpq], height: mpq) -> Point:
        values = dict(zip(self.free, x, strict=True))
        for j, p, intercept in zip(self.slack_of, self.p, self._intercepts(x), strict=False):
            values[j] = p * (height - intercept)
        return (*(values[j] for j in sorted(values)), height)

    def lines(self) -> Iterator[Point]:
        """Yield the walk: from above the origin, drop to a face, cross along its normal, go half-way back."""
        x = self.origin
        yield self._line(x, max(self._intercepts(x)) + self.theta)
        for _ in range(_MOST_ROUNDS):
            height, face = max((value, i) for i, value in enumerate(self._intercepts(x)))
            yield (here := self._line(x, height))
            if not height or any(v.denominator.bit_length() > _MOST_BITS for v in x) or not any(self.W[face]):
                return
            normal = self.W[face]
            ahead = self._line([value - a for value, a in zip(x, normal, strict=True)], height)
            rooms = [now / (now - then) for now, then in zip(here, ahead, strict=True) if then < now]
            length = min(rooms, default=4 * self.p[face] * height / dot(normal, normal))
            if not length:
                return
            yield self._line([value - length * a for value, a in zip(x, normal, strict=True)], height)
            x = [value - length / 2 * a for value, a in zip(x, normal, strict=True)]
            yield self._line(x, height)

    def above(self) -> Point:
        """Return the positive point from which affine scaling goes on, if the walk does not end inside."""
        x = [value if value > 0 else ONE for value in self.origin]
        return self._line(x, 2 * max(self._intercepts(x)) + self.theta)


class StartReplay(AffineReplay):
    """The checks on the search for a start. `walked` has the lines before affine scaling's first point.

    A header of version 1 does not state the options, so `share` is then that of the first step.
    """

    def __init__(self, formulation: Formulation, version: int) -> None:
        super().__init__(formulation, version)
        self.walked: list[Point] = []
        self.states_options = "textbook" in formulation.notes
        self.share = self.share if self.states_options else None
        self.theta = user_option(formulation, "theta") or THETA

    def require_notes(self) -> None:
        if self.version == 1 and "textbook" not in self.formulation.notes:
            self.require_header("Abc", ("problem",), ())
        else:
            self.require_header("Abc", ("problem", "textbook"), OPTIONS)

    def see_start(self, line: Iterate) -> None:
        """Keep a line of the walk for `follows`, or check one of affine scaling, which counts anew."""
        is_far = self.may_start_far and len(set(line.x)) == 1
        if self.steps < 0 and (line.k or not (self.walked or is_far)):
            self.require(line.k == len(self.walked), "the walk's lines are not numbered from 0")
            self.walked.append(line.x)
            return
        self.count(line.k)
        super().see_iterate(line)

    def see_iterate(self, line: Iterate) -> None:
        self.require(False, "the search for a start has only lines of the phase start")

    see_purified = see_iterate

    def see_scaled_step(self, old: Point, step: list[mpq], k: int) -> None:
        super().see_scaled_step(old, step, k)
        fault = "the height falls fastest, so the method goes straight to the height 0"
        self.require(step[-1] <= max(step[:-1], default=ZERO) + STEP_ERROR, fault)

    @property
    def may_start_far(self) -> bool:
        """Whether the form is so large that the paper's start is not taken, unless an option asks for it."""
        asked = self.textbook or "origin" in self.formulation.notes or "theta" in self.formulation.notes
        return not asked and len(self.b) * (len(self.c) - 1) > _PAPERS_START_UP_TO

    def follows(self, walk: Walk) -> bool:
        """Return whether the height's column, and the lines so far, are those of this walk."""
        if walk.column != [row[-1] for row in self.formulation.A or ()]:
            return False
        lines = list(walk.lines()) if walk.consistent else []
        if self.steps < 0:
            return self.walked == lines[: len(self.walked)]
        return self.walked == lines != [] and not is_inside(lines[-1]) and self._starts_at(walk.above())

    def starts_far(self) -> bool:
        """Return whether the run starts with every coordinate, and the height, at ⌈max|b|⌉ + 1."""
        far = mpq(ceil(max(map(abs, self.b))) + 1)
        balanced = all(far * sum(row.values(), ZERO) == b for row, b in zip(self.rows, self.b, strict=True))
        return balanced and not self.walked and self._starts_at((far,) * len(self.c))

    def _starts_at(self, x: Point) -> bool:
        return self.points[:1] in ([], [x])

    def take_options_of(self, main: AffineReplay) -> bool:
        """Return whether this run had the options of the `main` run, and from now on assume that it had."""
        if self.states_options:
            return self.formulation.notes == {**main.formulation.notes, "problem": "least height"}
        self.states_options, self.textbook, self.small_step = True, main.textbook, main.small_step
        return self.share is None or abs(self.share - (main.share or ZERO)) <= STEP_ERROR

    def first_watched(self) -> Iterator[int]:
        if self.states_options:
            yield from super().first_watched()
            return
        shortest = None  # Any step that is the shortest so far is the first below some ε.
        for k, square in enumerate(self.squared_steps(), 1):
            if shortest is None or square < shortest:
                shortest = square
                yield k

    def leads_to(self, z: Point) -> bool:
        """Return whether the search may end at the feasible point z, to within the rounding of z."""
        end = (*z, ZERO)
        if not self.points:
            last = self.walked[-1] if self.walked else ()
            return is_inside(last) and all(abs(share - 1) <= STEP_ERROR for share in ratios(last[:-1], z))
        if not self.sound:
            return False
        x = self.points[-1]
        if support_of(end) in self.guesses() and is_near(self.rows, x, end, rescaled=False):
            return True
        return all(z) and self.projected.error(x, [1 - share for share in ratios(x, end)]) <= STEP_ERROR**2

    @property
    def shows_infeasibility(self) -> bool:
        """Whether the run may end here, with a least height above 0 or with contradictory equations."""
        if self.last is None:
            return Equations(self.rows, range(len(self.c))).solve_near(self.b, self.c) is None
        if not self.sound or not self.points or not (least := self.truth.objective):
            return False
        faces = self.guesses() if self.steps else [frozenset(range(len(self.c)))]
        return any(self.level_on(face) == least for face in faces)


def is_inside(line: Point) -> bool:
    """Return whether a line of the walk is a positive point at the height 0."""
    return line[-1:] == (ZERO,) and all(value > 0 for value in line[:-1])
