"""Integer programs: exactlp beside exact SCIP 10, where it is on PATH, and HiGHS in doubles as the floor.

The solvers take turns on each model. A time is the whole process's. Ours includes the checker and writing the
certificate, and SCIP's includes no proof. SCIP's proofs are made last, only for their sizes.
"""

import gzip
import math
import re
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

from harness import EXACTLP, heading, models, row, stem, timed, unpacked

LIMIT, SHARED_FROM = 60, 10
HIGHS = (
    "import sys, highspy; h = highspy.Highs(); h.setOptionValue('mip_rel_gap', 0.0); "
    "h.setOptionValue('threads', 1); h.readModel(sys.argv[1]); h.run()"
)
OPTIMUM = {
    "exactlp": r"status: +optimal \(proven\)\nobjective: .*?(\S+)\n",
    "scip": r"(?s)optimal solution found.*?\nPrimal Bound +: (\S+)",
    "highs": r"(?s)Status +Optimal.*?Primal bound +(\S+)",
}


def scip(file, *settings):
    return ["scip", "-c", " ".join(["set exact enable TRUE", *settings, f"read {file} optimize quit"])]


def seconds(solver, run, objective):
    """The run's time if it has the optimum, to the catalogue's six digits, and None otherwise."""
    found = run.code == 0 and re.search(OPTIMUM[solver], run.output)
    wanted = Fraction(objective)
    return run.seconds if found and abs(Fraction(found[1]) - wanted) <= abs(wanted) / 10**6 else None


def mean(values, shift=0):
    """The shifted geometric mean."""
    values = list(values)
    return math.exp(sum(math.log(value + shift) for value in values) / len(values)) - shift if values else "-"


def shown(*values):
    return ["-" if value is None else value for value in values]


def measure(file, objective):
    """One model's figures, where None stands for a run that failed or was not needed."""
    certificate = file.with_suffix(".cert.gz")
    ours = timed([*EXACTLP, "solve", file, "--certificate", certificate], LIMIT)
    found = dict.fromkeys(("scip", "replay", "bytes", "two jobs"))
    found |= {"exactlp": seconds("exactlp", ours, objective), "MB": round(ours.megabytes), "CPU": ours.cpu}
    if found["exactlp"]:
        replay = timed([*EXACTLP, "check", certificate])
        assert replay.code == 0, replay.output
        found |= {"replay": replay.seconds, "bytes": certificate.stat().st_size}
        if found["exactlp"] > SHARED_FROM:
            both = timed([*EXACTLP, "solve", file, "--certificate", certificate, "--jobs", 2], LIMIT)
            found["two jobs"] = seconds("exactlp", both, objective) or LIMIT
    if shutil.which("scip"):
        found["scip"] = seconds("scip", timed(scip(file), LIMIT), objective)
    return found | {"highs": seconds("highs", timed([sys.executable, "-c", HIGHS, file], LIMIT), objective)}


def proof_bytes(file, objective):
    """The gzipped size of SCIP's proof without presolve, or None if that does not end in time."""
    proof = file.with_suffix(".vipr")
    run = timed(scip(file, "set presolving emphasis off", f"set certificate filename {proof}"), LIMIT)
    try:
        if seconds("scip", run, objective) is None:
            return None
        with proof.open("rb") as text, gzip.open(packed := Path(f"{proof}.gz"), "wb", 6) as out:
            shutil.copyfileobj(text, out)
        return packed.stat().st_size
    finally:
        for leftover in proof.parent.glob(f"{proof.name}*"):
            leftover.unlink()


def summarise(results, sizes):
    heading("in sum", "solver", "solved", "shifted geometric mean, s")
    for solver in OPTIMUM:
        times = [found[solver] for found in results]
        row(solver, sum(map(bool, times)), mean((each or LIMIT for each in times), shift=1))
    proven = [found for found in results if found["exactlp"]]
    heading("ratios", "ratio", "models", "geometric mean", "greatest")
    for name, ratios in {
        "replay over solve": [found["replay"] / found["exactlp"] for found in proven],
        "our proof's size over SCIP's": [ours / theirs for ours, theirs in sizes],
        "two jobs over one": [found["two jobs"] / found["exactlp"] for found in proven if found["two jobs"]],
        "CPU time over wall time, with one job": [found["CPU"] / found["exactlp"] for found in proven],
    }.items():
        if ratios:
            row(name, len(ratios), f"{mean(ratios):.3f}", f"{max(ratios):.3f}")


def main():
    columns = ("exactlp", "scip", "highs", "replay", "two jobs", "CPU", "MB", "bytes")
    with tempfile.TemporaryDirectory() as scratch:
        cases = {unpacked(path, scratch): objective for path, _, objective in models("integer")}
        heading("seconds", "model", *columns)
        results, sizes = {}, []
        for file, objective in cases.items():
            results[file] = measure(file, objective)
            row(stem(file), *shown(*map(results[file].get, columns)))
        both = [file for file, found in results.items() if found["exactlp"] and found["scip"]]
        heading("gzipped bytes", "model", "exactlp", "scip")
        with ThreadPoolExecutor(2) as pool:
            for file, size in zip(both, pool.map(proof_bytes, both, map(cases.get, both)), strict=True):
                row(stem(file), *shown(results[file]["bytes"], size))
                sizes += [(results[file]["bytes"], size)] if size else []
    if results:
        summarise(list(results.values()), sizes)
