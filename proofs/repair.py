"""Lemma 2.19: a point of the relaxed system can be repaired into one of Ax ≤ b, with our L and the paper's.

    For n ≥ 1
    For Δ ≥ 1                                   # at least every subdeterminant of the integer [A, b]
    Let most = (n + 1)Δ                         # times the relaxation, this bounds an integer excess
    For ours ≥ (n + 2)²Δ                        # our 2^L, with the relaxation 2^-L
    Then most/ours < 1
    For theirs ≥ most                           # the paper's 2^L, with the relaxation 2^-2L
    Then most/theirs² < 1
    Then most ≤ ours                            # a nonempty system, as relaxed, has a point of slack 2^-L
    Then n·most + 1 ≤ ours                      # and that point is within the radius 2^L − 1

So the ball that our bound on the steps counts on lies in the system, and in the first ball.

Given: x can be moved until the rows with bᵢ ≤ aᵢ·x span all rows, while no excess reaches the relaxation; by
Cramer's rule, at most n of them give M·a = Σ Mᵢ·aᵢ for any row a, with subdeterminants M > 0 and Mᵢ; a
polyhedron's minimal face solves a square subsystem; a determinant of order k with a column of ones is a sum
of k minors; ‖x‖₂ ≤ n‖x‖∞; and the paper's 2^L is at least (n+1)Δ, by its Lemmas 2.6 and 2.7.
"""

import sympy as sp
from stated import size_factor
from toolkit import at_least, at_most, identity, less, nonnegative, proves, total


@proves(__doc__)
def prove():
    n, delta = at_least("n", 1), at_least("Δ", 1)
    least_power = size_factor(n) * delta
    ours = at_least("ours", least_power)

    # At the repaired point the held rows are equalities. M times a row's excess there is an integer, and it
    # is also a combination of the excesses at x, which are below the relaxation, and ≥ 0 for a held row.
    M, b, M_i, b_i, excess_i, sides, excesses = sp.symbols("M b M_i b_i excess_i sides excesses")
    sums = {M_i * b_i: sides, M_i * excess_i: excesses}
    excess_at_x = total(M_i * (b_i + excess_i), sums) / M - b
    identity(total(M_i * b_i, sums) - M * b, M * excess_at_x - excesses)

    # It has n + 1 terms, each below Δ times the relaxation. An integer below 1 is at most 0.
    most = (n + 1) * delta
    yield less(most / ours, 1, room=(ours - least_power + (n**2 + 3 * n + 3) * delta) / ours)
    theirs = at_least("theirs", most)
    yield less(most / theirs**2, 1, room=(theirs * (theirs - 1) + theirs - most) / theirs**2)

    # For a strict system, maximise t ≤ 1 with Ax + t ≤ b. Each determinant of that problem is at most
    # (n+1)Δ, so t ≥ 1/((n+1)Δ) and ‖x‖∞ ≤ (n+1)Δ. A weak system's point has ‖x‖∞ ≤ Δ, which is less.
    yield nonnegative(ours - most)
    yield at_most(n * most + 1, ours, room=ours - least_power + (3 * n + 4) * delta - 1)
