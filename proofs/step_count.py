"""Theorem 2.18: the paper's count of steps is enough for our rounded cuts, and so is our own count.

    For n ≥ 1
    For L ≥ 2
    For fall ≥ 4091/(8192(n + 1))               # of ln(volume), in one step (enlargement.py)
    Then ((L + 1)n + (n + 1)L)·ln(2) < 4(n + 1)²L·fall      # from 2^((L+1)n) to below 2^(−(n+1)L)
    For bits > 0                                # R + r, from a ball of radius 2^R to one of radius 2^-r
    Then n·bits·ln(2) < 2n(n + 1)·bits·fall

The paper's argument needs n < L, which can fail (errata/montoro.py). The true rate of decay does not.

Given: the first ball lies in its cube (first_volume.py), and a ball's volume goes with its radius to the
power n.
"""

from enlargement import least_fall
from stated import ball_steps, strict_steps
from toolkit import above, at_least, less, ln, proves


@proves(__doc__)
def prove():
    n, L = at_least("n", 1), at_least("L", 2)
    fall = at_least("fall", least_fall(n))
    faster = fall - least_fall(n)

    # The volume must lose less than 5/2·(n+1)L bits, and the steps take away more than that.
    needed, steps = (L + 1) * n + (n + 1) * L, strict_steps(n, L)
    room = 7 * (n * (L - 2) + 3 * L) / 20 + 507 * (n + 1) * L / 2048 + steps * faster
    yield less(needed * ln(2), steps * fall, room)

    bits = above("bits", 0)
    steps = ball_steps(n, bits)
    yield less(n * bits * ln(2), steps * fall, room=6119 * n * bits / 20480 + steps * faster)
