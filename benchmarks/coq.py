"""Export every example, report and Netlib model, and have coqc check each alone."""

import json
import shutil
import statistics
import tempfile
import warnings
from pathlib import Path

from harness import DATA, EXACTLP, ROOT, heading, models, row, stem, timed

LIMIT = 120


def reports(folder):
    """The bug reports are `linprog`'s arguments, and become files."""
    import exactlp

    warnings.simplefilter("ignore", exactlp.ModelWarning)  # that other solvers read no fractions
    for path in sorted((DATA / "reports").glob("*.json")):
        report = json.loads(path.read_text())
        arrays = {
            key: report[key] or None for key in ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds", "sense")
        }
        exactlp.write(exactlp.model_from_arrays(**arrays), file := folder / f"{path.stem}.mps")
        yield file


def check(path, folder):
    """The export's size in MB, and Coq's run."""
    written = timed([*EXACTLP, "proof", path, "--relax", "--out", proof := folder / "proof.v"])
    assert written.code == 0, written.output
    return proof.stat().st_size / 2**20, timed(["coqc", "-noglob", proof], LIMIT)


def main():
    if not shutil.which("coqc"):
        print("skipped: coqc is not on PATH")
        return
    totals = {}
    with tempfile.TemporaryDirectory() as scratch:
        sets = {
            "examples": sorted((ROOT / "examples").resolve().glob("*.lp")),
            "reports": reports(Path(scratch)),
        }
        sets |= {name: [path for path, _, _ in models(name)] for name in ("netlib-infeasible", "netlib")}
        for name, paths in sets.items():
            heading(name, "model", "file, MB", "coqc, s", "MB", "verdict")
            for path in paths:
                size, run = check(path, Path(scratch))
                verdict = {0: "accepted", None: "stopped"}.get(run.code, "failed")
                row(f"`{stem(path)}`", size, run.seconds, round(run.megabytes), verdict)
                totals.setdefault(name, []).append(run)
    heading("in sum", "models", "accepted", "median s", "slowest accepted, s", "most MB")
    for name, runs in totals.items():
        accepted = [run.seconds for run in runs if run.code == 0]
        median = statistics.median(run.seconds for run in runs)
        memory = round(max(run.megabytes for run in runs))
        row(name, f"{len(accepted)} of {len(runs)}", median, max(accepted, default="none"), memory)
