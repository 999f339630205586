"""HiGHS and SciPy as a child process that serves many models, so that each does not pay for their import.

It reads a JSON line [solver, model file, answer file], writes the answer, and prints a line.
"""

import json
import os
import sys
from pathlib import Path


def _highs(model: str, answer: str) -> None:
    import highspy

    highs = highspy.Highs()
    highs.silent()
    highs.readModel(model)
    highs.run()
    # HiGHS's own file rounds to 1e-13, which would be blamed on the solver where a row is large.
    solution, status = highs.getSolution(), highs.modelStatusToString(highs.getModelStatus())
    values = {"objective": highs.getObjectiveValue(), "x": solution.col_value, "duals": solution.row_dual}
    Path(answer).write_text(json.dumps({"status": status, **values}))


def _scipy(model: str, answer: str) -> None:
    from scipy.optimize import linprog

    from exactlp.base.runtime import collecting_warnings
    from exactlp.formats.models import read
    from exactlp.lp.arrays import float_arrays

    with collecting_warnings():
        result = linprog(**float_arrays(read(model)))
    Path(answer).write_text(json.dumps(dict(result), default=lambda array: array.tolist()))


if __name__ == "__main__":
    # The solvers may print, so replies get a descriptor of their own.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    for request in sys.stdin:
        solver, *files = json.loads(request)
        {"highs": _highs, "scipy": _scipy}[solver](*files)
        print("done", file=replies, flush=True)
