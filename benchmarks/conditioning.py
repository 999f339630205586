"""The interior methods on generated LPs with long decimals, nearly dependent rows, or entries of 10^±30."""

import random
import statistics
import time
import warnings
from fractions import Fraction

from harness import heading, row

KINDS = ("long decimals", "nearly dependent rows", "scaled rows and columns", "stray entries", "every entry")
# The methods were developed on seeds below 100.
SEEDS, LIMIT = range(1000, 1020), 30


def generate(kind, seed, m=8, n=6):
    """An m × n LP of this kind, with up to two equations and every kind of bound. Most have an optimum."""
    import exactlp

    draw = random.Random(f"{kind} {seed}")
    digits = {"long decimals": draw.choice([17, 33, 60]), "nearly dependent rows": 16}.get(kind, 2)

    def decimal():
        return Fraction(draw.randint(-(10**digits), 10**digits), 10**digits)

    def power(*exponents):
        return Fraction(10) ** (draw.choice(exponents) if exponents else draw.randint(-30, 30))

    scaled = kind == "scaled rows and columns"
    down, across = ([power() if scaled else 1 for _ in range(size)] for size in (m + 1, n))
    c, *A = ([decimal() * size * other for other in across] for size in down)
    if kind == "nearly dependent rows":
        for i in range(m // 2, m):
            (one, two), gap = draw.sample(A[:i], 2), power(-10, -20, -30)
            p, q = decimal(), decimal() * draw.randint(0, 1)
            A[i] = [p * a + q * b + gap * decimal() for a, b in zip(one, two, strict=True)]
    elif kind == "stray entries":
        A = [[a * power(-30, 0, 0, 0, 30) for a in line] for line in A]
    elif kind == "every entry":
        c, *A = ([a * power() for a in line] for line in (c, *A))
    x = [abs(decimal()) / size for size in across]
    at_x, equations = [sum(a * v for a, v in zip(line, x, strict=True)) for line in A], draw.randint(0, 2)
    rooms = [size * abs(decimal()) * draw.choice([-1, 0, *[1] * 8]) for size in down[1:]]
    b = [value + room for value, room in zip(at_x, rooms, strict=True)]
    bounds = [draw.choice([(0, None), (0, None), (0, 3 * v), (None, 2 * v), (None, None)]) for v in x]
    fixed = (A[:equations], at_x[:equations]) if equations else (None, None)
    return exactlp.model_from_arrays(c, A[equations:], b[equations:], *fixed, bounds)


def measure(model, method):
    """The CPU seconds and the steps, or None at the limit. The answer must be that of `auto`."""
    import exactlp

    start = time.process_time()
    try:
        found = exactlp.solve(model, method, time_limit=LIMIT)
    except exactlp.LimitReached:
        return None
    seconds, truth = time.process_time() - start, exactlp.solve(model)
    assert (found.status, found.objective) == (truth.status, truth.objective)
    return seconds, found.iterations


def main():
    import exactlp

    warnings.simplefilter("ignore", exactlp.ModelWarning)
    for method in ("karmarkar", "affine"):
        heading(f"{method}, 8×6", "kind", "solved", "median CPU s", "most CPU s", "most steps")
        for kind in KINDS:
            runs = [run for seed in SEEDS if (run := measure(generate(kind, seed), method))]
            seconds, steps = zip(*runs or [(float(LIMIT), "")], strict=True)
            row(kind, f"{len(runs)} of {len(SEEDS)}", statistics.median(seconds), max(seconds), max(steps))
