"""Real LPs from file to checked answer, beside the better of HiGHS's simplex and interior-point methods.

EXACTLP_UNSEEN names a folder of MPS files, plain or packed. An integer model stands for its LP relaxation.
Every time is the wall time of a whole process on the same plain file, with its start, imports and exit.
EXACTLP_REPEATS says of how many runs the quickest counts.
"""

import json
import os
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean

from harness import DATA, EXACTLP, heading, row, stem, timed, unpacked

LIMIT = 300
# HiGHS is stopped at this multiple of the command's time. That can only make our ratio look worse.
PATIENCE = 2
HIGHS = """
import sys, highspy
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.readModel(sys.argv[1])
highs.setOptionValue("solve_relaxation", True)
highs.setOptionValue("solver", sys.argv[2])
highs.run()
sys.exit(highs.getModelStatus().name not in ("kOptimal", "kInfeasible", "kUnbounded"))
"""
PHASES = "reading", "converting", "guessing", "exact solve", "check"
# The call from Python, with a clock on the function that does each phase. The check is part of `try_guess`.
PYTHON = """
import json, sys, time, exactlp
from exactlp.methods.auto import search
from exactlp.methods.auto.highs.loaded import LoadedHighs
from exactlp.methods.simplex.form import Form

seconds = {}

def clock(owner, name, phase):
    function = getattr(owner, name)
    def clocked(*arguments, **options):
        start = time.perf_counter()
        try:
            return function(*arguments, **options)
        finally:
            seconds[phase] = seconds.get(phase, 0.0) + time.perf_counter() - start
    setattr(owner, name, clocked)

clock(exactlp, "read", "reading")
clock(LoadedHighs, "__init__", "converting")
clock(LoadedHighs, "guess", "guessing")
clock(search, "try_guess", "exact solve")
clock(Form, "try_prove", "check")
exactlp.solve(exactlp.read(sys.argv[1], relax=True))
seconds["exact solve"] = max(0.0, seconds.get("exact solve", 0.0) - seconds.get("check", 0.0))
print(json.dumps(seconds))
"""


def quickest(command, limit):
    runs = [timed(command, limit) for _ in range(int(os.environ.get("EXACTLP_REPEATS", "1")))]
    return min(runs, key=lambda run: run.seconds)


def shown(run):
    return run.seconds if run.code == 0 else f"over {run.seconds:.1f}" if run.code is None else "failed"


def measure(file):
    """Return the cells of a model's row, and our two ratios. Those are None if a side has no answer."""
    command = quickest([*EXACTLP, "solve", "--relax", file], LIMIT)
    python = quickest([sys.executable, "-c", PYTHON, file], LIMIT)
    theirs = [
        quickest([sys.executable, "-c", HIGHS, file, method], PATIENCE * command.seconds)
        for method in ("simplex", "ipm")
    ]
    cells = [shown(run) for run in (*theirs, command, python)]
    better = min((run.seconds for run in theirs if not run.code), default=None)
    if better is None or command.code != 0 or python.code != 0:
        return cells + [""] * (len(PHASES) + 3), None
    ratios = command.seconds / better, python.seconds / better
    seconds = json.loads(python.output.splitlines()[-1])
    phases = [seconds.get(phase, 0.0) for phase in PHASES]
    return [*cells, *ratios, *phases, python.seconds - sum(phases)], ratios


def table(title, paths):
    heading(
        title,
        "model",
        "HiGHS's simplex, s",
        "its interior method, s",
        "the command, s",
        "from Python, s",
        "the command over the better",
        "Python over the better",
        *(f"{phase}, s" for phase in (*PHASES, "imports and the rest")),
    )
    measured = []
    for path in paths:
        with tempfile.TemporaryDirectory() as scratch:
            cells, ratios = measure(unpacked(path, scratch))
        row(f"`{stem(path)}`", *cells)
        measured += [ratios] if ratios else []
    for name, ratios in zip(("The command's", "Python's"), zip(*measured, strict=True), strict=False):
        spread = f"from {min(ratios):.2f} to {max(ratios):.2f}, on {len(ratios)} models"
        print(f"\n{name} time over the better one's: {geometric_mean(ratios):.2f}, {spread}.")


def main():
    if "EXACTLP_UNSEEN" in os.environ:
        table("unseen", sorted(Path(os.environ["EXACTLP_UNSEEN"]).iterdir()))
    else:
        print("skipped: set EXACTLP_UNSEEN to a folder of MPS files")
    if paths := list(DATA.glob("faults/lpl1.*")):
        table("tuned on", paths)
