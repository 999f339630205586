"""A guessed ending of the simplex method, and the exact values that would prove it."""

from collections.abc import Iterable, Mapping
from random import Random
from typing import NamedTuple

from gmpy2 import mpq, mpz

from exactlp.base.rationals import ZERO
from exactlp.base.runtime import progress
from exactlp.linalg.basis_solver import BasisSolver
from exactlp.linalg.block import Singular
from exactlp.linalg.lu import Sparse
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import Certificate
from exactlp.lp.evidence import Infeasible, Optimal, Status, Unbounded
from exactlp.lp.vector import Vector
from exactlp.methods.simplex.form import Form


class Guess(NamedTuple):
    """A status with the basis that should show it, after so many `iterations`. Nothing in it is trusted.

    Where infeasible, `signs` marks basic variables that cannot come down (1) or up (−1) to their bounds.
    Where unbounded, it marks the nonbasic variable that can go up (1) or down (−1) for ever.
    """

    status: Status
    basis: Basis
    signs: Mapping[int, mpq]
    iterations: int
    doubtful: bool = False  # It is so likely to be wrong that it is only a start for the next stage.

    def repeats(self, other: "Guess | None") -> bool:
        """Whether both would give the same evidence."""
        return other is not None and (self.status, self.basis, self.signs) == (
            other.status,
            other.basis,
            other.signs,
        )


class Factors:
    """The exact factors of the last basis, whose unchanged blocks the next basis reuses.

    `in_series` says that they belong to a workspace, so that many solves will follow.
    """

    def __init__(self, in_series: bool = False) -> None:
        self.in_series = in_series
        self.last: BasisSolver | None = None


def values_of(form: Form, basis: Basis, factors: Factors | None = None) -> tuple[Vector, Vector]:
    """A basis's exact point and duals. Raises Singular."""
    kernel = _Kernel(form, basis, factors)
    x = kernel.point(form.resting_values(basis))
    return x, kernel.duals(form.costs_of(kernel.basic), x.denominator)


def try_guess(form: Form, guess: Guess, factors: Factors | None = None) -> Certificate | None:
    """Solve the guessed basis exactly, and return the certificate if the checker accepts its values."""
    progress("solving the basis exactly")
    try:
        if guess.status == "optimal":
            return form.try_prove(Optimal(*values_of(form, guess.basis, factors)))
        kernel = _Kernel(form, guess.basis, factors)
        if guess.status == "infeasible":
            return form.try_prove(Infeasible(kernel.duals(guess.signs, mpz(1))))
        x = kernel.point(form.resting_values(guess.basis))
        return form.try_prove(Unbounded(x, kernel.point(guess.signs.items())))
    except Singular:
        return None


def is_short_of_vertex(form: Form, basis: Basis, factors: Factors) -> bool:
    """Whether some bound would stop a free nonbasic variable, so that the basis's point is no vertex.

    One solve tells: a random sum of the bounded basic variables changes with a free one only if some of them
    do.
    """
    if not (loose := form.loose_variables(basis.basic)):
        return False
    chance = Random(0)
    bounded = [v for v in sorted(basis.basic) if form.lower[v] is not None or form.upper[v] is not None]
    try:
        y = _Kernel(form, basis, factors).duals({v: mpq(chance.getrandbits(64)) for v in bounded}, mpz(1))
    except Singular:
        return True
    return any(y.scaled_dot(form.columns[v]) for v in loose)


class _Kernel:
    """The square system of a basis's tight rows and basic columns. The other rows take no part in a solve."""

    def __init__(self, form: Form, basis: Basis, factors: Factors | None) -> None:
        self.form = form
        basic = {j for j in basis.basic if 0 <= j < form.n}
        tight = [i for i in range(form.m) if form.n + i not in basis.basic]
        self.rows = rows = form.model.data.submatrix(tight, basic)
        if len(tight) != len(basic):
            raise Singular
        factors = factors or Factors()
        if factors.last is None or factors.last.rows != rows:
            factors.last = BasisSolver(rows, factors.last, factors.in_series)
        self.solver, self.basic = factors.last, basic

    def point(self, nonbasic: Iterable[tuple[int, mpq]]) -> Vector:
        """The columns' values, given those of the nonbasic variables."""
        form, given = self.form, Vector(dict(nonbasic))
        fixed = {j: value for j, value in given.entries.items() if j < form.n}
        rhs = {i: given.entries.get(form.n + i, ZERO) for i in self.rows}
        if fixed:
            for i, terms in form.model.data.submatrix(rhs, fixed).items():
                for j, a in terms.items():
                    rhs[i] -= a * fixed[j]
        return _joined(self.solver.solve(rhs), fixed)

    def duals(self, costs: Mapping[int, mpq], hint: mpz) -> Vector:
        """The y that makes every basic variable's reduced cost zero."""
        form = self.form
        loose = {
            v - form.n: -cost for v, cost in costs.items() if v >= form.n and v - form.n not in self.rows
        }
        reduced = form.reduced_costs(costs.items(), loose.items()) if loose else costs
        rhs = {j: reduced[j] for j in self.basic if j in reduced}
        return _joined(self.solver.solve(rhs, hint, transposed=True), loose)


def _joined(solved: Vector, others: Sparse) -> Vector:
    """The solved values with the others, over the solved ones' denominator."""
    scale = solved.denominator
    return Vector({**solved.entries, **{k: value * scale for k, value in others.items()}}, scale)
