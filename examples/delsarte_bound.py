"""Delsarte's bound on the size of a binary code, with the polynomial's coefficients that prove it."""

from math import comb

import exactlp

LENGTH, DISTANCE = 24, 8


def krawtchouk(k, i):
    return sum((-1) ** j * comb(i, j) * comb(LENGTH - i, k - j) for j in range(k + 1))


p = exactlp.Problem("delsarte")
# A[i] is the mean number of words at distance i from a word.
A = {i: p.add_variable(f"A{i}") for i in range(DISTANCE, LENGTH + 1, 2)}
for k in range(1, LENGTH + 1):
    p.add_constraint(sum(krawtchouk(k, i) * A[i] for i in A) / comb(LENGTH, k) >= -1, name=f"K{k}")
p.maximize(1 + sum(A.values()))

best = p.solve()
print(f"A({LENGTH}, {DISTANCE}) ≤ {best.objective}")  # the Golay code attains it
print({name: str(value) for name, value in best.x.items() if value})
print({name: str(-value) for name, value in best.duals.items() if value})
