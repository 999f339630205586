"""What a re-solve costs beside a cold solve, and building by expressions beside PuLP."""

import gc
import time
import warnings
from fractions import Fraction
from random import Random
from statistics import median

from harness import heading, models, row, stem

COLD_EVERY, EDITS = {"degen3": 1, "25fv47": 1, "nemswrld": 2, "world": 5}, 5
TERMS_A_ROW = 100


def seconds(work, *arguments):
    gc.collect()
    start = time.perf_counter()
    result = work(*arguments)
    return time.perf_counter() - start, result


def inside(chance, p, best, count):
    """Variables that lie strictly between their bounds, so that an edit of one matters."""
    loose = [v for v in p.variables.values() if best.x[v] not in (v.lower, v.upper) and abs(best.x[v]) > 0.01]
    return chance.sample(loose, count)


def short(value):
    return Fraction(f"{float(value):.4g}")


def change_a_cost(chance, p, best):
    (v,) = inside(chance, p, best, 1)
    v.cost += abs(v.cost) / 10 or 1


def change_a_bound(chance, p, best):
    (v,) = inside(chance, p, best, 1)
    v.upper = short(best.x[v] - abs(best.x[v] - (v.lower or 0)) / 100)


def add_a_row(chance, p, best):
    value = (total := sum(inside(chance, p, best, 5))).value(best)
    p.add_constraint(total <= short(value - abs(value) / 100))


def resolves():
    import exactlp

    edits = (change_a_cost, change_a_bound, add_a_row)
    heading(
        "re-solve over cold solve: median (worst)",
        "model",
        "cold, s",
        *(e.__name__.replace("_", " ") for e in edits),
    )
    paths = {stem(path): path for folder in ("netlib", "large") for path, _, _ in models(folder)}
    for name in COLD_EVERY:
        if name not in paths:
            continue
        model, chance, cells = exactlp.read(paths[name]), Random(0), []
        best, colds = (p := exactlp.Problem(model)).solve(), []
        for edit in edits:
            ratios = []
            for number in range(EDITS):
                if number % COLD_EVERY[name] == 0:  # close in time, since a shared machine's speed drifts
                    colds.append(seconds(exactlp.solve, model)[0])
                before = p.model
                edit(chance, p, best)
                took, found = seconds(p.solve)
                ratios.append(took / colds[-1])
                if found.status != "optimal":
                    found = (p := exactlp.Problem(before)).solve(warm_start=best)
                best = found
            cells.append(f"{median(ratios):.2f} ({max(ratios):.2f})")
        row(f"`{name}`", median(colds), *cells)


def lines(nonzeros):
    chance, n = Random(0), nonzeros // 10
    return n, [
        [(j, chance.uniform(1, 10)) for j in chance.sample(range(n), TERMS_A_ROW)]
        for _ in range(nonzeros // TERMS_A_ROW)
    ]


def with_exactlp(n, rows):
    import exactlp

    p = exactlp.Problem()
    x = [p.add_variable(f"x{j}") for j in range(n)]
    for terms in rows:
        p.add_constraint(sum(a * x[j] for j, a in terms) <= 1)
    p.maximize(sum(x))
    return p.model


def with_pulp(n, rows):
    import pulp

    p = pulp.LpProblem()
    x = [getattr(p, "add_variable", pulp.LpVariable)(f"x{j}", 0) for j in range(n)]
    for terms in rows:
        p += pulp.lpSum(a * x[j] for j, a in terms) <= 1
    p += pulp.lpSum(x)
    return p


def building():
    heading("building", "nonzeros", "exactlp, s", "PuLP, s", "ratio")
    for nonzeros, repeats in ((10**5, 11), (10**6, 3)):
        data = lines(nonzeros)
        turns = [[seconds(build, *data)[0] for build in (with_exactlp, with_pulp)] for _ in range(repeats)]
        ours, theirs = map(median, zip(*turns, strict=True))
        row(f"{nonzeros:,}", ours, theirs, ours / theirs)


def main():
    warnings.simplefilter("ignore")
    building()
    resolves()
