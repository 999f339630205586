"""A relative interior point with one extra variable (Buitrago and Ramírez). See docs/affine.md."""

from collections.abc import Generator, Sequence
from functools import cached_property
from math import ceil
from typing import NamedTuple

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import watched
from exactlp.linalg.dense import dot, echelon, solve_near, transposed
from exactlp.linalg.sparse import sparse_rows
from exactlp.methods.affine.scaling import descend
from exactlp.methods.forms import StandardForm
from exactlp.methods.interior.space import Space
from exactlp.methods.protocol import Formulation, Iterate, Point, Settings

THETA = mpq(2)
# The paper's descent is not proven to end, and its numbers double in length each round.
_MOST_ROUNDS, _MOST_BITS = 8, 256
# In cells of A. The paper's start eliminates densely, and on real models lies close to the boundary.
_PAPERS_START_UP_TO = 400


class Start(NamedTuple):
    """`y` has Aᵀy ≤ 0. If `z` is None, b·y > 0: Farkas's proof that there is no point.

    Otherwise b·y = 0, and Aᵀy < 0 wherever z is 0, which proves that coordinate 0 at every feasible point.
    """

    z: Point | None
    y: Sequence[mpq]
    steps: int = 0


class Relaxation:
    """With the equalities eliminated the form is Wx ≤ h, x ≥ 0, which is relaxed to Wx − p·height ≤ h."""

    def __init__(self, form: StandardForm) -> None:
        self.form, n = form, len(form.c)
        # Slacks come last, and are eliminated first, so that an inequality stays as the user wrote it.
        order = [*range(len(form.parts), n), *range(len(form.parts))]
        pivots, rows, scale = echelon(
            [[*(row[j] for j in order), b] for row, b in zip(form.A, form.b, strict=True)]
        )
        self.consistent, rows = n not in pivots, rows[: len(pivots) - pivots.count(n)]
        others = sorted(set(range(n)) - set(pivots))
        self.basic, self.free = [order[k] for k in pivots if k < n], [order[k] for k in others]
        self.W = [[mpq(row[k], scale) for k in others] for row in watched(rows)]
        self.h = [mpq(row[-1], scale) for row in rows]
        self.p = [sum(map(abs, row), ZERO) / len(row) if any(row) else ONE for row in watched(self.W)]

    def slacks(self, x: Sequence[mpq], height: mpq) -> list[mpq]:
        return [h + p * height - dot(row, x) for row, h, p in zip(self.W, self.h, self.p, strict=True)]

    def intercepts(self, x: Sequence[mpq]) -> list[mpq]:
        """The height at which each row's face passes over x."""
        return [-slack / p for slack, p in zip(self.slacks(x, ZERO), self.p, strict=True)]

    def lifted(self, x: Sequence[mpq], height: mpq) -> Point:
        """The form's coordinates, and then the height."""
        values = dict(zip([*self.free, *self.basic], [*x, *self.slacks(x, height)], strict=True))
        return (*(values[j] for j in range(len(values))), height)

    @cached_property
    def walk(self) -> list[tuple[Point, mpq]]:
        """The paper's path from above the origin: drop to a face, cross along its normal, halve."""
        x: Point = (ZERO,) * len(self.free)
        path = [(x, max([*self.intercepts(x), ZERO]) + THETA)]
        for _ in range(_MOST_ROUNDS):
            height, face = max((value, i) for i, value in enumerate([*self.intercepts(x), ZERO]))
            path.append((x, height))
            if not height or any(value.denominator.bit_length() > _MOST_BITS for value in x):
                break
            normal = [-a for a in self.W[face]]
            rates = [*(dot(row, normal) for row in self.W), *(-a for a in normal)]
            rooms = [
                room / rate
                for room, rate in zip([*self.slacks(x, height), *x], rates, strict=True)
                if rate > 0
            ]
            # Where nothing is in the way, go far enough that this face no longer holds the point up.
            length = min(rooms) if rooms else 4 * self.p[face] * height / (dot(normal, normal) or ONE)
            if not length or not any(normal):
                break
            path += [
                (tuple(v + share * a for v, a in zip(x, normal, strict=True)), height)
                for share in (length, length / 2)
            ]
            x = path[-1][0]
        return path


def find_start(relaxation: Relaxation, settings: Settings) -> Generator[Formulation | Iterate, None, Start]:
    """The paper's walk, and where that does not end inside, affine scaling on its height."""
    form, n = relaxation.form, len(relaxation.form.c)
    yield (
        heights := _least_height(
            form, [-dot((row[j] for j in relaxation.basic), relaxation.p) for row in form.A]
        )
    )
    if not relaxation.consistent:
        contradiction = [*transposed(form.A, n), form.b]
        return Start(None, solve_near(contradiction, [*[ZERO] * n, ONE], [ZERO] * len(form.b)) or ())
    for k, place in enumerate(relaxation.walk):
        yield Iterate("start", k, relaxation.lifted(*place))
    *z, height = relaxation.lifted(*relaxation.walk[-1])
    if not height and all(z):
        return Start(tuple(z), [ZERO] * len(form.b))
    inside = [ONE] * len(relaxation.free)
    above = relaxation.lifted(inside, 2 * max([*relaxation.intercepts(inside), ZERO]) + THETA)
    return (yield from _lower(heights, above, settings))


def start_for(form: StandardForm, settings: Settings) -> Generator[Formulation | Iterate, None, Start]:
    """On a large form the extra variable only takes up what a point far inside leaves of b."""
    if settings.textbook or len(form.b) * len(form.c) <= _PAPERS_START_UP_TO:
        return (yield from find_start(Relaxation(form), settings))
    far = mpq(ceil(max(map(abs, form.b))) + 1)
    rests = [
        side / far - sum(row.values(), ZERO) for row, side in zip(sparse_rows(form.A), form.b, strict=True)
    ]
    yield (heights := _least_height(form, rests))
    return (yield from _lower(heights, (far,) * (len(form.c) + 1), settings))


def _least_height(form: StandardForm, column: Sequence[mpq]) -> Formulation:
    A = tuple((*row, entry) for row, entry in zip(form.A, column, strict=True))
    c, notes = (*[ZERO] * len(form.c), ONE), {"problem": "least height"}
    return Formulation("affine", A=A, b=form.b, c=c, notes=notes, to_model=form.to_model)


def _lower(heights: Formulation, above: Point, settings: Settings) -> Generator[Iterate, None, Start]:
    space = Space(sparse_rows(heights.A or ()), heights.b or (), len(above))
    ending = yield from descend(space, heights.c or (), above, settings, "start")
    z = ending.x[:-1]
    return Start(None if ending.x[-1] else z, ending.y, ending.steps)
