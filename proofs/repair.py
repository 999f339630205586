"""Lemma 2.19, and our default. For every n ≥ 1 and Δ ≥ 1 at least every subdeterminant of the integer [A, b],
let 2^L ≥ (n+2)²Δ. Then a point of Ax < b + 2^-L can be repaired into one of Ax ≤ b.

The paper's 2^-2L serves with its own L. Also, a system that has a point, weak or strict, has one within the
radius 2^L − 1 whose slack is at least 2^-L in every row as relaxed. The ball around it that the step bound
counts on lies in the system and in the first ball.

Given: x can be moved until the rows with bᵢ ≤ aᵢ·x span all rows, while no excess reaches the relaxation; by
Cramer's rule, at most n of them give M·a = Σ Mᵢ·aᵢ for any row a, with subdeterminants M > 0 and Mᵢ; a
polyhedron's minimal face solves a square subsystem; a determinant of order k with a column of ones is a sum
of k minors; ‖x‖₂ ≤ n‖x‖∞; and the paper's 2^L is at least (n+1)Δ, by its Lemmas 2.6 and 2.7.
"""

import sympy as sp
from stated import size_factor
from toolkit import at_least, at_most, identity, less, nonnegative, total


def prove() -> None:
    n, delta = at_least("n", 1, __doc__), at_least("Δ", 1, __doc__)
    power = size_factor(n) * delta  # the least 2^L; a larger one only helps

    # At the repaired point the held rows are equalities. M times a row's excess there is an integer, and it
    # is also a combination of the excesses at x, which are below the relaxation, and ≥ 0 for a held row.
    M, b, M_i, b_i, excess_i, sides, excesses = sp.symbols("M b M_i b_i excess_i sides excesses")
    sums = {M_i * b_i: sides, M_i * excess_i: excesses}
    excess_at_x = total(M_i * (b_i + excess_i), sums) / M - b
    identity(total(M_i * b_i, sums) - M * b, M * excess_at_x - excesses)

    # It has n + 1 terms, each below Δ times the relaxation. An integer below 1 is at most 0.
    largest = (n + 1) * delta
    less(largest / power, 1, room=(n**2 + 3 * n + 3) / (n + 2) ** 2)
    papers_power = largest
    less(largest / papers_power**2, 1, room=(largest - 1) / largest)

    # For a strict system, maximise t ≤ 1 with Ax + t ≤ b. Each determinant of that problem is at most
    # (n+1)Δ, so t ≥ 1/((n+1)Δ) and ‖x‖∞ ≤ (n+1)Δ. A weak system's point has ‖x‖∞ ≤ Δ, which is less.
    nonnegative(power - largest)
    at_most(n * largest + 1, power, room=(3 * n + 4) * delta - 1)
