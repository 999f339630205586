"""How long the smallest jobs take."""

import statistics
import sys
import time

from harness import DATA, EXACTLP, heading, row, timed


def main():
    import numpy as np
    import scipy.optimize

    import exactlp

    afiro = (DATA / "netlib/afiro.mps.gz").resolve()
    if afiro.exists():
        commands = {
            "exactlp solve afiro": [*EXACTLP, "solve", afiro],
            "python, doing nothing": [sys.executable, "-c", ""],
        }
        times = [[timed(command).seconds for command in commands.values()] for _ in range(15)]
        heading("a whole process", "command", "median s")
        for name, column in zip(commands, zip(*times, strict=True), strict=True):
            row(name, statistics.median(column))

    chance = np.random.default_rng(0)
    kinds = {
        "integers": lambda shape: chance.integers(1, 20, shape),
        "two decimals": lambda shape: chance.random(shape).round(2) + 0.25,
        "17-digit floats": chance.random,
    }
    solvers = (
        exactlp.linprog,
        lambda *data: exactlp.linprog(*data, method="simplex"),
        scipy.optimize.linprog,
    )
    heading(
        "a dense 10×10 linprog, with x read",
        "data",
        "exactlp, ms",
        "plain exact pivots, ms",
        "SciPy, ms",
        "SciPy over ours",
    )
    for kind, draw in kinds.items():
        problems, rounds = [(-draw(10), draw((10, 10)), draw(10) + 1) for _ in range(50)], []
        for _ in range(9):
            rounds.append([])
            for solver in solvers:
                start = time.perf_counter()
                assert all(solver(*problem).x is not None for problem in problems)
                rounds[-1].append((time.perf_counter() - start) * 1000 / len(problems))
        ours, pivots, theirs = map(statistics.median, zip(*rounds, strict=True))
        row(kind, ours, pivots, theirs, theirs / ours)
