"""The fastest growth of a von Neumann economy, by bisection, with a proof on each side.

Process j turns INPUTS[i][j] of good i into OUTPUTS[i][j]. A rate is possible if some mix of the processes
makes that many times what it uses, of every good.
"""

from fractions import Fraction

import exactlp

INPUTS, OUTPUTS = [[1, 0], [0, 1]], [[1, 1], [1, 0]]  # Fibonacci's rabbits: adults, and young

p = exactlp.Problem("growth")
mix = [p.add_variable(f"process {j}") for j in range(2)]
p.add_constraint(sum(mix) == 1)
goods = [p.add_constraint(sum(mix) >= 0, name=f"good {i}") for i in range(2)]

possible, impossible = Fraction(1), Fraction(2)
while impossible - possible > Fraction(1, 10**30):  # far beyond what doubles can tell
    rate = (possible + impossible) / 2
    for good, used, made in zip(goods, INPUTS, OUTPUTS, strict=True):
        for j, process in enumerate(mix):
            good[process] = made[j] - rate * used[j]
    if p.solve().status == "infeasible":
        impossible = rate
    else:
        possible = rate
print(f"the rate lies between {int(possible * 10**28)}e-28 and {int(impossible * 10**28) + 1}e-28")
