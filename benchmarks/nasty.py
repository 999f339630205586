"""Cliffs: what Netlib's models cost once they are made nasty, and how the cost of a long chain grows.

Times are CPU seconds of `exactlp.solve` in this process. The method was tuned on other seeds than this one.
"""

import gc
import time
from collections import defaultdict
from random import Random
from statistics import median

from harness import DATA, heading, models, row, stem

SEED = 2027
MOST_NONZEROS = 15_000  # This leaves 75 models, and three minutes.
LIMIT = 10  # seconds for one solve
LENGTHS = 7_000, 28_000


def solved(model):
    """The CPU seconds, and the status with the optimum. The latter is None at the limit."""
    import exactlp

    gc.collect()
    start = time.process_time()
    try:
        solution = exactlp.solve(model, time_limit=LIMIT)
    except exactlp.LimitReached:
        return time.process_time() - start, None
    return time.process_time() - start, (solution.status, solution.objective)


def changes():
    from nasty_models import CHANGES, KEEP_THE_OPTIMUM

    import exactlp

    runs = defaultdict(list)
    for path, _, _ in models("netlib"):
        if (model := exactlp.read(path)).nonzeros > MOST_NONZEROS:
            continue
        plain, truth = solved(model)
        for kind, change in CHANGES.items():
            seconds, answer = solved(change(model, Random(f"{SEED} {stem(path)} {kind}")))
            assert kind not in KEEP_THE_OPTIMUM or answer in (truth, None), (path, kind)
            runs[kind].append((seconds / plain, seconds, stem(path), answer is None))
    if runs:
        columns = "median ratio", "worst ratio", "its model", "its s", "over 10× and 1 s", "unfinished"
        heading("Netlib made nasty", "change", "models", *columns)
    for kind, found in runs.items():
        worst, seconds, name, _ = max(found)
        cliffs, unfinished = sum(run[0] > 10 and run[1] > 1 for run in found), sum(run[3] for run in found)
        row(kind, len(found), median(run[0] for run in found), worst, name, seconds, cliffs, unfinished)


def faults():
    import exactlp

    if paths := sorted(DATA.glob("faults/*-one-tiny.mps.gz")):
        heading("one more entry of 10^-60", "model", "plain s", "with it, s", "ratio")
    for path in paths:
        name = stem(path).removesuffix("-one-tiny")
        (plain, _), (seconds, answer) = (
            solved(exactlp.read(file)) for file in (DATA / "netlib" / f"{name}.mps.gz", path)
        )
        assert answer is not None, path
        row(name, plain, seconds, seconds / plain)


def chains():
    from nasty_models import chain, dualised, ladder, shuffled

    kinds = {
        "plain": chain,
        "free variables": lambda *given: chain(*given, is_free=True),
        "uneven coefficients": lambda *given: chain(*given, is_uneven=True),
        "equations": lambda *given: chain(*given, is_equation=True),
        "free equations": lambda *given: chain(*given, is_free=True, is_equation=True),
        "binary tree": lambda *given: chain(*given, children=2),
        "ladder": ladder,
        "shuffled": lambda *given: shuffled(chain(*given), Random(SEED)),
        "dualised": lambda *given: dualised(chain(*given), None),
    }
    heading("chains", "kind", "status of the chain", *(f"CPU s at {length:,}" for length in LENGTHS), "ratio")
    for kind, make in kinds.items():
        for status in ("unbounded", "infeasible", "optimal"):
            (short, _), (long, answer) = (solved(make(status, length)) for length in LENGTHS)
            expected = "infeasible" if kind == "dualised" and status != "optimal" else status
            assert answer is None or answer[0] == expected, (kind, status)
            row(kind, status if answer else "unfinished", short, long, long / short)


def main():
    from nasty_models import chain

    gc.set_threshold(1_000_000, 100, 100)  # as the command does
    solved(chain("optimal", 500))  # This imports HiGHS.
    changes()
    faults()
    chains()
