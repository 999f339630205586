"""A run of the ellipsoid method: its cuts, and Lemmas 2.4, 2.12 and 2.17 to 2.19 of Montoro and others."""

from functools import cached_property
from math import factorial

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO, magnitude
from exactlp.linalg.dense import dot, transposed
from exactlp.linalg.rounding import shifted
from exactlp.linalg.sparse import sparse_dot, sparse_rows
from exactlp.methods.protocol import Formulation, Iterate, Point
from exactlp.solving.trace import VERSION
from exactlp.theory import constants
from exactlp.theory.containment import ExactEllipsoid, keeps_its_side
from exactlp.theory.cuts import Cut
from exactlp.theory.endings import Truth, inequality_lp
from exactlp.theory.parameters import ellipsoid_parameters, is_weak, row_lengths, true_sides, user_option
from exactlp.theory.replay import Replay
from exactlp.theory.report import Lemma, Tally, compare, not_applicable

_FINER_BITS = 32  # by which ε is smaller in a run from the user's radius
_REPAIR_EVERY_BITS = 3
_LEAST_BATCH = 24


class EllipsoidReplay(Replay):
    """The checks on a search of a system: each ellipsoid is the update of the last, and keeps the lemmas.

    `next_cut` is the cut that the last iterate names, and `cuts` has the rows that were cut along, in the
    order of their last use.
    """

    def __init__(self, formulation: Formulation, version: int = VERSION) -> None:
        super().__init__(formulation, "ellipsoid", version)
        self.require_notes()
        self.A, self.b = formulation.A or (), formulation.b or ()
        self.rows, self.lengths, self.sides = (
            sparse_rows(self.A),
            row_lengths(self.A),
            true_sides(formulation),
        )
        self.radius = user_option(formulation, "radius")
        self.shape: ExactEllipsoid | None = None
        self.next_cut: Cut | None = None
        self.cuts: dict[int, None] = {}
        self.first_volume: Lemma | None = None
        self._row: int | None = None
        self._is_exact, self._trace = self.radius is not None, ONE  # the trace of Q⁻¹
        self._doubt = ONE if version == 1 else mpq(1, 256)  # in the depth, since the first grid is coarse
        self._repair_below, self._may_repair = 0, False
        self._begin(len(self.A[0] if self.A else formulation.c or ()))
        if not self.A and formulation.c is None:  # Only its first iterate tells this system's dimension.
            self.stated = []

    def require_notes(self) -> None:
        self.require_header(
            ("L", "iteration_bound", "A", "b"), ("system", "textbook", "radius_bits"), ("radius",)
        )

    def _begin(self, n: int) -> None:
        """Set up the rows of the report for n dimensions."""
        self.n, self.tallies = n, []
        _, self.most_steps, self.stated = ellipsoid_parameters(self.formulation, n)
        self.epsilon = shifted(constants.tolerance(max(n, 1)), -_FINER_BITS if self.radius else 0)
        enlargement = 1 + constants.MOST_ENLARGEMENT * self.epsilon
        allowed = constants.squared_decay(n) * enlargement**n
        meaning = "the least leading minor of any Q, 0 if it is not symmetric"
        self.definite = self.tally("2.4 positive definite", ">", 0, meaning)
        meaning = "1 if an ellipsoid does not provably hold the kept side of the last"
        self.contains = self.tally("2.12 containment", "≤", 0, meaning)
        meaning = "the largest det Q′/det Q, against cₙ²(1+5ε)ⁿ with the rounding's ε"
        self.decay = self.tally("2.17b volume decay", "≤", allowed, meaning)
        self.taken = self.tally("2.18 steps", "≤", self.most_steps, "the steps taken, against the bound")
        meaning = "1 if a cut is not along the most violated row, or the objective where none is violated"
        self.chooses = self.tally("ellipsoid cut", "≤", 0, meaning)
        meaning = "1 if a centre or a matrix is not the update's, to within the rounding"
        self.updates = self.tally("ellipsoid update", "≤", 0, meaning)
        self.repair = Tally("2.19 repair", "≤", 0, "the worst excess of the repaired point")

    @cached_property
    def truth(self) -> Truth:
        """The run's own problem, without the relaxation."""
        return Truth(inequality_lp(self.A, self.sides, self.formulation.c or [ZERO] * self.n))

    def see_iterate(self, line: Iterate) -> None:
        if line.Q is None:
            raise InputError(f"step {line.k} of the ellipsoid run has no Q")
        if self.steps == 0:
            self._begin(len(line.x))
        self.taken.see(line.k, line.k)
        shape, cut = ExactEllipsoid.of(line.x, line.Q) if self.n else None, self.next_cut
        if shape is not None:
            symmetric = transposed(shape.Q, self.n) == list(shape.Q)
            shape = shape if self.definite.see(min(shape.minors) if symmetric else 0, line.k) else None
        if self.steps:
            self.require(cut is not None, "an iterate follows one that has no cut")
        if shape is not None and self.steps == 0:
            self._see_first(shape)
        elif shape is not None and cut is not None:
            self._see_update(cut, shape, line.k)
        if self._row is not None:
            self.cuts.pop(self._row, None)
            self.cuts[self._row] = None
        self.shape, self.next_cut, self._row = shape, None, line.cut
        self.see_choice(line)

    @property
    def has_cut(self) -> bool:
        """Whether the last iterate names a row to cut along."""
        return self._row is not None

    def _see_first(self, shape: ExactEllipsoid) -> None:
        """Check that the first ellipsoid is the stated ball about the origin, and Lemma 2.17a on it."""
        n, bits, square = self.n, int(self.formulation.notes["radius_bits"]), shape.Q[0][0]
        ball = tuple(tuple(square if i == j else ZERO for j in range(n)) for i in range(n))
        as_stated = square == (self.radius**2 if self.radius else shifted(ONE, 2 * bits))
        self.contains.see(not (as_stated and ball == shape.Q and not any(shape.x)), 0)
        self._trace = n / square
        if as_stated and n > 1:
            half = n // 2
            coefficient = mpq(2**n * factorial(half), factorial(n)) if n % 2 else mpq(1, factorial(half))
            unit_ball = coefficient * constants.PI_ABOVE**half
            note = "Vol E₀/2^Ln, with π rounded up to 355/113, against 2ⁿ"
            self.first_volume = compare("2.17a first volume", unit_ball, "<", 2**n, note)

    def _see_update(self, cut: Cut, new: ExactEllipsoid, k: int) -> None:
        self.decay.see(new.minors[-1] / cut.old.minors[-1], k)
        trace = cut.exactly_to(new, self._trace) if self._is_exact else None
        self._is_exact = trace is not None
        # An exact update is Lemma 2.12's own ellipsoid, and leaves no room for the test of a rounded one.
        self.contains.see(
            not (self._is_exact or keeps_its_side(cut.old, new, cut.a, cut.excess, self.epsilon)), k
        )
        trace = trace or cut.rounded_to(new, self.epsilon, self._trace, self._doubt)
        self.updates.see(trace is None, k)
        self._trace, self._doubt = trace or self._trace, self.epsilon

    def excesses(self, x: Point) -> list[mpq]:
        """Return how far x is beyond each relaxed row. A row is violated if that is at least 0."""
        return [sparse_dot(row.items(), x) - side for row, side in zip(self.rows, self.b, strict=True)]

    def prepare(self, a: Point, excess: mpq) -> None:
        """Make the cut along `a` the next one. The textbook's goes through the centre."""
        if self.shape is not None and any(a):
            self.next_cut = Cut.of(self.shape, a, ZERO if self.textbook else excess)

    def see_choice(self, line: Iterate) -> None:
        """Check that the line names the first of the rows that are most violated for their length."""
        excesses = self.excesses(line.x)
        distances = {
            i: (excess + self.b[i] - self.sides[i]) / self.lengths[i]
            for i, excess in enumerate(excesses)
            if excess >= 0
        }
        row = max(distances, key=distances.__getitem__, default=None)
        self.chooses.see(line.cut != row, line.k)
        self._may_repair = row is None
        if row is not None:
            self.prepare(self.A[row], excesses[row])
            if not self.textbook and is_weak(self.formulation):
                # A repair is tried whenever the distance has shrunk 8 times. A user's radius blurs that test.
                length = self.lengths[row]
                bits = magnitude(distances[row] * length) + 1 - length.bit_length()
                self._may_repair = bits < self._repair_below or self.radius is not None
                self._repair_below = bits - _REPAIR_EVERY_BITS if self._may_repair else self._repair_below

    def see_purified(self, line: Iterate) -> None:
        """Check the point that ends the run against the true rows."""
        self.require(line.k == 0 and self.purified is None, "a run has one purified point, with k = 0")
        if self.repair not in self.tallies:
            self.tallies.append(self.repair)
        values = [sparse_dot(row.items(), line.x) for row in self.rows]
        excess = max((value - side for value, side in zip(values, self.sides, strict=True)), default=ZERO)
        if self.repair.see(excess, max(self.steps, 0)) and self.last is not None:
            self.require(self.may_end_at(line.x), "the method does not purify its centre to this point here")

    def may_end_at(self, x: Point) -> bool:
        """Return whether the last centre may be repaired to the feasible point x (Lemma 2.19).

        The repair ends on a minimal face. From a centre that meets the relaxed rows, it makes tight each row
        that the centre meets or passes.
        """
        rows = zip(self.A, self.sides, strict=True)
        passed = [] if self.has_cut else [(a, side) for a, side in rows if dot(a, self.last or ()) >= side]
        is_due = self._may_repair and (is_weak(self.formulation) or not self.A)
        return is_due and self.truth.is_vertex(x) and all(dot(a, x) == side for a, side in passed)

    @property
    def found(self) -> Point | None:
        """The point of the system with which the run has ended, if it has."""
        return self.purified if is_weak(self.formulation) or self.has_cut else self.last

    @property
    def has_run_out(self) -> bool:
        """Whether the steps are used up, or the last cut leaves nothing."""
        is_empty = self.next_cut is None or self.next_cut.leaves_nothing
        return self.has_cut and (is_empty or self.steps == self.most_steps)

    @property
    def rows_cut(self) -> list[int]:
        """The rows that a run which has run out has cut along, in the order of their last use."""
        last = [] if self._row is None or self.steps == self.most_steps else [self._row]
        return [*(row for row in self.cuts if row not in last), *last]

    def lemmas(self, complete: bool) -> list[Lemma]:
        reason = "it needs a first ball, in n ≥ 2 dimensions"
        first = self.first_volume or not_applicable("2.17a first volume", reason)
        note = "(cₙ²(1+5ε)ⁿ)ⁿ⁺¹ against 1/2: cₙ < 2^(−1/(2(n+1))), with the rounding's enlargement"
        decay = compare("2.17b cₙ", self.decay.bound ** (self.n + 1), "<", mpq(1, 2), note)
        return [*super().lemmas(complete), first, decay]


class SlidingReplay(EllipsoidReplay):
    """The checks on a run with a sliding objective, which counts as the row after the last.

    `best` is the centre with the least objective, `level`, among those that met every relaxed row.
    """

    def __init__(self, formulation: Formulation, version: int) -> None:
        super().__init__(formulation, version)
        self.c = formulation.c or ()
        self.best: Point | None = None
        self.level = ZERO

    def require_notes(self) -> None:
        notes = ("system", "textbook", "radius_bits", "relaxation_bits")
        self.require_header(("L", "iteration_bound", "A", "b", "c"), notes, ("radius",))

    def see_choice(self, line: Iterate) -> None:
        """Check the row to cut along. The method compares the rows' distances on its grid, or on integers."""
        excesses = self.excesses(line.x)
        distances = {i: excess / self.lengths[i] for i, excess in enumerate(excesses) if excess >= 0}
        if not distances:
            value = dot(self.c, line.x)
            if self.best is None or value < self.level:
                self.best, self.level = line.x, value
            self.chooses.see(line.cut != (len(self.A) if any(self.c) else None), line.k)
            self.prepare(self.c, value - self.level)
        elif line.cut is None or line.cut not in distances:
            self.chooses.see(True, line.k)
        else:
            shortfall = max(distances.values()) - distances[line.cut]
            self.chooses.see(shortfall**2 * self._trace > self._doubt**2 * self.n, line.k)
            self.prepare(self.A[line.cut], excesses[line.cut])

    @property
    def _ends_a_batch(self) -> bool:
        """Whether an attempt to finish follows the last cut, as it does after every n²/2, or 24."""
        return (self.steps + 1) % max(self.n**2 // 2, _LEAST_BATCH) == 0

    @property
    def cuts_contradict(self) -> bool:
        """Whether the rows that were cut along have no common point. The method's proof uses no others."""
        rows = sorted({*self.cuts, *([] if self._row is None else [self._row])} - {len(self.A)})
        system = inequality_lp(tuple(self.A[i] for i in rows), [self.sides[i] for i in rows], [ZERO] * self.n)
        return Truth(system).status == "infeasible"

    def may_end_at(self, x: Point) -> bool:
        """Return whether purifying the best centre may end at the feasible point x.

        It ends on a vertex, unless it finds a ray first. Each move before that has made a row tight.
        """
        if self.best is None or not (self._ends_a_batch or self.has_run_out):
            return False
        is_on_the_way = x == self.best or (
            dot(self.c, x) <= self.level and len(self.truth.loose(x)) < self.n + len(self.A)
        )
        return self.truth.is_vertex(x) or (is_on_the_way and self.truth.status == "unbounded")

    @property
    def has_run_out(self) -> bool:
        """Whether no cut can follow, or the ellipsoid has become thin along the objective."""
        if self.steps < 0:
            return False
        cut = self.next_cut
        if cut is None or cut.leaves_nothing or self.steps == self.most_steps:
            return True
        # The method measures the ellipsoid that the last cut gives, which is on no line. A cut of the depth
        # 7/8 leaves at least 1/8(n + 1) of any width.
        width = dot(self.c, [dot(self.c, row) for row in cut.old.Q]) / (8 * (self.n + 1)) ** 2
        thin = shifted(dot(self.c, self.c), -2 * int(self.formulation.notes["relaxation_bits"]))
        return self.best is not None and self._ends_a_batch and width < thin

    def lemmas(self, complete: bool) -> list[Lemma]:
        x = self.purified
        ending = [] if x is None else self.truth.optimum_row("ellipsoid", dot(self.c, x))
        return [*super().lemmas(complete), *ending]
