"""Counterexamples to statements in Montoro and others, "Un estudio del algoritmo del elipsoide".

docs/reference/papers/errata.md has the corrected statements. Each example is a check of one case.
"""

import sympy as sp
from stated import cut_constants
from toolkit import confirms, refutes

from exactlp import linprog


def power_of_size(A: sp.Matrix, b: list[int]) -> sp.Integer:
    """Return 2^L, by Definition 2.1."""
    return sp.prod(2 * abs(value) for value in [*A, *b] if value) * 2 * A.rows * A.cols


def _slips_in_the_arguments() -> None:
    # The introduction keeps the half a·x ≥ a·c. The centre 0 breaks x < −1, and the point −2 is in the other.
    row, side, centre, point = 1, -1, 0, -2
    confirms(row * point < side <= row * centre)
    refutes(row * point >= row * centre)

    # Lemma 2.7's cofactor expansion subtracts its third term. That gives 1 for this determinant of −1.
    A = sp.Matrix([[0, 0, 1], [0, 1, 0], [1, 0, 0]])
    first, second, third = (A[0, j] * A.minor(0, j) for j in range(3))
    refutes(first - second - third == A.det())
    confirms(first - second + third == A.det() == -1)

    # Lemma 2.8's proof says that a vertex has Av = b. Over x₁ + x₂ ≤ 1 and x ≥ 0, where m < n, the origin is
    # the one point that minimises x₁ + x₂, and so is a vertex.
    row, side = [1, 1], 1
    vertex = linprog([1, 1], [row], [side]).x
    confirms(list(vertex) == [0, 0])
    refutes(sp.Matrix(row).dot(list(vertex)) == side)

    # Lemma 2.10's proof takes n + 1 linearly independent vertices, which ℝⁿ cannot hold. Those of the same
    # triangle are affinely independent: they are linearly so once each has one more coordinate, of 1.
    vertices = sp.Matrix([[0, 1, 0], [0, 0, 1]])
    refutes(vertices.rank() == 3)
    confirms(vertices.col_join(sp.ones(1, 3)).rank() == 3)


def prove() -> None:
    _slips_in_the_arguments()

    # The box starts from 2^L·I, a ball of radius 2^(L/2). It misses all of x₁ > 100.
    # Lemma 2.10's proof repeats it, as A₀ = R·I.
    far = 100
    power = power_of_size(sp.Matrix([[-1, 0]]), [-far])
    refutes(far**2 < power)
    confirms(far**2 < power**2)

    # The dual is printed with Aᵀy ≥ c. For min x, x ≥ 1, that "dual" is unbounded, and the true one gives 1.
    refutes(linprog([-1], [[-1]], [-1]).success)
    confirms(-linprog([-1], [[1]], [1]).fun == linprog([1], [[-1]], [-1]).fun)

    # The update divides by zero for n = 1, where Lemma 2.17a also fails: the ball is its cube.
    refutes(cut_constants(sp.Integer(1), 0)[2].is_finite)
    refutes(sp.Interval(-(2**5), 2**5).measure < 2 ** (5 + 1))

    # Lemma 2.8 ends "so the polyhedron is bounded". x₁ − x₂ ≤ 1, x ≥ 0 has m < n and is not.
    refutes(linprog([-1, -1], [[1, -1]], [1]).success)

    # The first ball is said to contain K. x₁ < 1 in the plane has 2^L = 16, and holds (−17, 0).
    row, point = sp.Matrix([[1, 0]]), sp.Matrix([-17, 0])
    confirms(row.dot(point) < 1)
    refutes(point.norm() <= power_of_size(row, [1]))

    # Lemma 2.19's proof moves by a small λ < ε, to make a row tight. For x ≤ 1 from 0, λ must be 1.
    epsilon = 1 / power_of_size(sp.Matrix([[1]]), [1]) ** 2
    confirms(epsilon == sp.Rational(1, 64))
    refutes(sp.Interval.Ropen(1, 1 + epsilon) & sp.Interval.open(-epsilon, epsilon) != sp.EmptySet)

    # Definition 2.2 lets Q be semidefinite, and then inverts it.
    flat = sp.diag(1, 0)
    confirms(flat.is_positive_semidefinite)
    refutes(flat.det() != 0)

    # Theorem 2.18's proof uses n < L. For x₁ < 0 in 8 dimensions, L = 5.
    refutes(power_of_size(sp.Matrix([[1] + [0] * 7]), [0]) > 2**8)

    # Remark 2.16's matrix divides by a vector. No scalar in its place makes it orthogonal.
    u, e1, divisor = sp.Matrix([3, 4]), sp.Matrix([1, 0]), sp.Symbol("divisor")
    length = 5
    confirms(u.norm() == length)
    printed = 2 * (u - length * e1) * (u + length * e1).T / divisor - sp.eye(2)
    refutes(sp.solve(list(printed.T * printed - sp.eye(2)), divisor))
    reflection = 2 * (u + 5 * e1) * (u + 5 * e1).T / (u + 5 * e1).dot(u + 5 * e1) - sp.eye(2)
    confirms(reflection.T * reflection == sp.eye(2) and reflection * u == 5 * e1)

    # Lemma 2.17's proof has cₙ = det², where it needs det^½. For n = 2, cₙ² = det = 16/27.
    update = sp.Rational(4, 3) * sp.diag(sp.Rational(1, 3), 1)
    refutes(update.det() ** 4 == sp.Rational(16, 27))
    confirms(update.det() == sp.Rational(16, 27))

    # Lemma 2.4's proof maps the matrix back as L·A′, which need not be symmetric. It is L·A′·Lᵀ.
    shear = sp.Matrix([[1, 1], [0, 1]])
    refutes((shear * update).is_symmetric())
    confirms((shear * update * shear.T).is_positive_definite)

    # Lemma 2.12's proof has ‖x̄‖ ≤ 1 − x₁² on the unit ball, without the square on the left.
    x1, rest = sp.Rational(3, 5), sp.Rational(4, 5)
    refutes(rest <= 1 - x1**2)
    confirms(rest**2 <= 1 - x1**2)
