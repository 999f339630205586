"""How far the papers' methods reach: time, steps against the bound, and the longest number in an iterate.

`python benchmarks/methods.py TREE` compares just the interior methods with those of another copy of the
project, such as `git archive` makes. That takes about four minutes, and saves nothing.
"""

import json
import sys
import time
import warnings
from contextlib import nullcontext
from itertools import count
from operator import le
from pathlib import Path
from unittest.mock import patch

from harness import EXACTLP, ROOT, heading, models, row, stem, timed

LIMIT = 120
# Every Netlib model with at most so many rows and columns.
LARGEST = {"karmarkar": (250, 500), "affine": (520, 1200)}
FOR_ELLIPSOIDS = ("afiro", "sc50a", "sc50b", "kb2", "adlittle", "blend", "sc105")
MOST_NONZEROS_COMPARED = 2_500


def measure(model, method, textbook):
    """The seconds, steps, bound and peak bits. The time leaves out the measuring of the iterates."""
    import exactlp
    from exactlp.base.runtime import limit_time
    from exactlp.methods.protocol import Iterate, Settings, finish
    from exactlp.solving.driver import begin

    bounds, peak, measuring = [], 0, 0

    def record(event):
        nonlocal peak, measuring
        start = time.perf_counter()
        if not isinstance(event, Iterate):
            bounds.append(event.iteration_bound)
        elif event.phase != "purify":
            values = [*event.x, *(line[i] for i, line in enumerate(event.Q or ()))]
            peak = max([peak, *(max(v.numerator.bit_length(), v.denominator.bit_length()) for v in values)])
        measuring += time.perf_counter() - start

    # Building an ellipsoid's Q costs far more than its step, so a run is timed without iterates.
    sampled = method == "ellipsoid" and not textbook
    start = time.perf_counter()
    try:
        with limit_time(LIMIT), sampling(record) if sampled else nullcontext():
            found = finish(begin(model, method, Settings(textbook, traced=not sampled)), record)
    except exactlp.LimitReached:
        return f"over {LIMIT}", "", "", ""
    seconds, truth = time.perf_counter() - start - measuring, exactlp.solve(model)
    steps = found.iterations
    assert (found.status, found.objective) == (truth.status, truth.objective)
    return f"{seconds:.1f}", f"{steps:,}", "none" if None in bounds else f"{sum(bounds):,}", f"{peak:,}"


def sampling(record):
    """Show `record` one ellipsoid in 200."""
    from exactlp.methods.ellipsoid.cut import Ellipsoid
    from exactlp.methods.protocol import Iterate

    cut, calls = Ellipsoid.cut, count()

    def sampled_cut(ellipsoid, *arguments):
        if next(calls) % 200 == 0:
            record(Iterate("iterate", 0, ellipsoid.x, ellipsoid.Q))
        return cut(ellipsoid, *arguments)

    return patch.object(Ellipsoid, "cut", sampled_cut)


def main():
    import exactlp

    warnings.simplefilter("ignore", exactlp.ModelWarning)
    measures = "s", "steps", "bound", "peak bits"
    heading("--textbook, on Mora's example", "method", *measures)
    for method in ("karmarkar", "affine", "ellipsoid"):
        row(method, *measure(exactlp.read(ROOT / "examples/mora.lp"), method, textbook=True))
    netlib = [(stem(path), exactlp.read(path)) for path, _, _ in models("netlib")]
    netlib.sort(key=lambda pair: pair[1].nonzeros)
    for method in ("ellipsoid", *LARGEST):
        heading(method, "model", "size", *measures)
        for name, model in netlib:
            size = len(model.rows), len(model.columns)
            if name in FOR_ELLIPSOIDS if method == "ellipsoid" else all(map(le, size, LARGEST[method])):
                row(f"`{name}`", "{}×{}".format(*size), *measure(model, method, textbook=False))


def compare_with(tree):
    """Time whole processes of this tree and of another, in turn, on the interior methods' smaller models."""
    import exactlp

    if not (tree / "exactlp" / "__init__.py").exists():
        sys.exit(f"{tree} is no copy of the project")
    netlib = [(path, exactlp.read(path)) for path, _, _ in models("netlib")]
    for method, largest in LARGEST.items():
        heading(method, "model", "CPU s here", "steps", "CPU s there", "steps")
        totals = {ROOT: 0.0, tree: 0.0}
        for path, model in netlib:
            size = len(model.rows), len(model.columns)
            if model.nonzeros > MOST_NONZEROS_COMPARED or not all(map(le, size, largest)):
                continue
            cells = []
            for source in ROOT, tree:
                command = [*EXACTLP, "solve", path, "--method", method, "--json"]
                ran = timed(["env", f"PYTHONPATH={source}", *command], LIMIT)
                totals[source] += ran.cpu
                answer = json.loads(ran.output[ran.output.index("{") :]) if ran.code == 0 else None
                cells += [ran.cpu, answer["iterations"] if answer else "not solved"]
            row(f"`{stem(path)}`", *cells)
        row("all", totals[ROOT], "", totals[tree], "")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    compare_with(Path(sys.argv[1]).resolve())
