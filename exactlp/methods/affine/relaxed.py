"""The system that Buitrago and Ramírez relax by one variable, the height, and their descent through it."""

from collections.abc import Sequence
from functools import cached_property

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import watched
from exactlp.linalg.dense import dot, echelon
from exactlp.methods.forms import StandardForm
from exactlp.methods.protocol import Point

THETA = mpq(2)
# The paper's descent is not proven to end, and its numbers double in length each round.
_MOST_ROUNDS, _MOST_BITS = 8, 256


class RelaxedSystem:
    """The relaxed system Wx − p·height ≤ h, x ≥ 0, with the `origin` x above which its descent begins.

    Solving the form's equations for the `basic` coordinates leaves Wx ≤ h in the `free` ones, so only the
    origin's free coordinates count. `consistent` says whether the equations have a solution. pᵢ is the mean
    of row i's absolute coefficients, or 1 for a zero row.

    The paper never relaxes x ≥ 0, so no height would lift a negative origin inside. Here each sign that the
    origin breaks becomes one more row. The slack of row i is the form's coordinate `bounded[i]`.
    """

    def __init__(self, form: StandardForm, origin: Point | None = None, theta: mpq | None = None) -> None:
        self.form, self.theta, self._has_origin, n = form, theta or THETA, origin is not None, len(form.c)
        # Slacks come last, and are eliminated first, so that an inequality stays as the user wrote it.
        order = [*range(len(form.parts), n), *range(len(form.parts))]
        augmented = [[*(row[j] for j in order), b] for row, b in zip(form.A, form.b, strict=True)]
        pivots, rows, scale = echelon(augmented)
        self.consistent, rows = n not in pivots, rows[: len(pivots) - pivots.count(n)]
        others = sorted(set(range(n)) - set(pivots))
        self.basic, self.free = [order[k] for k in pivots if k < n], [order[k] for k in others]
        self.W = [[mpq(row[k], scale) for k in others] for row in watched(rows)]
        self.h = [mpq(row[-1], scale) for row in rows]
        z = (ZERO,) * n if origin is None else form.from_model(origin)
        self.origin: Point = tuple(z[j] for j in self.free)
        negative = [j for j in self.free if z[j] < 0]
        self.bounded = [*self.basic, *negative]
        self.W += [[-ONE if k == j else ZERO for k in self.free] for j in negative]
        self.h += [ZERO] * len(negative)
        self.p = [sum(map(abs, row), ZERO) / len(row) if any(row) else ONE for row in watched(self.W)]

    @property
    def Q(self) -> mpq:
        """The least height at which the origin meets every row. It is negative if the origin is inside."""
        return max(self.intercepts(self.origin), default=ZERO)

    def slacks(self, x: Sequence[mpq], height: mpq) -> list[mpq]:
        return [h + p * height - dot(row, x) for row, h, p in zip(self.W, self.h, self.p, strict=True)]

    def intercepts(self, x: Sequence[mpq]) -> list[mpq]:
        """Return, for each row, the least height at which x meets it."""
        return [-slack / p for slack, p in zip(self.slacks(x, ZERO), self.p, strict=True)]

    def lifted(self, x: Sequence[mpq], height: mpq) -> Point:
        """Return all of the form's coordinates at x and this height, followed by the height."""
        values = dict(zip([*self.free, *self.bounded], [*x, *self.slacks(x, height)], strict=True))
        return (*(values[j] for j in range(len(values))), height)

    def to_model(self, lifted: Sequence[mpq]) -> Point:
        """Return the model's point for a `lifted` one. A user's origin is shown where the user put it."""
        z = list(lifted)
        if self._has_origin:
            for j, p in zip(self.bounded, self.p, strict=True):
                z[j] -= p * lifted[-1]
        return self.form.to_model(z)

    def inside(self) -> Point:
        """Return a lifted point near the origin whose coordinates are all positive."""
        x = [value if value > 0 else ONE for value in self.origin]
        return self.lifted(x, 2 * max([*self.intercepts(x), ZERO]) + self.theta)

    @cached_property
    def walk(self) -> list[tuple[Point, mpq]]:
        """The paper's descent, as a list of points x with their heights.

        It starts above the origin, θ higher than any face there. Each round drops to the highest face,
        crosses level along that face's normal to the far side, and goes half-way back. It ends at the height
        0, or where it makes no progress.
        """
        x, signed = self.origin, [k for k, value in enumerate(self.origin) if value >= 0]
        path = [(x, max(self.Q, ZERO) + self.theta)]
        for _ in range(_MOST_ROUNDS):
            height, face = max((value, i) for i, value in enumerate([*self.intercepts(x), ZERO]))
            path.append((x, height))
            if not height or any(value.denominator.bit_length() > _MOST_BITS for value in x):
                break
            normal = [-a for a in self.W[face]]
            rates = [*(dot(row, normal) for row in self.W), *(-normal[k] for k in signed)]
            slacks = [*self.slacks(x, height), *(x[k] for k in signed)]
            rooms = [slack / rate for slack, rate in zip(slacks, rates, strict=True) if rate > 0]
            # Where nothing is in the way, go far enough that this face no longer holds the point up.
            length = min(rooms) if rooms else 4 * self.p[face] * height / (dot(normal, normal) or ONE)
            if not length or not any(normal):
                break
            far_side = tuple(v + length * a for v, a in zip(x, normal, strict=True))
            x = tuple((v + w) / 2 for v, w in zip(x, far_side, strict=True))
            path += [(far_side, height), (x, height)]
        return path
