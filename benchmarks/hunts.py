"""Hunt each named solver that is installed, and confirm each finding with QSopt_ex and the solver itself."""

import json
import os
import re
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import inf, nan
from pathlib import Path

from harness import EXACTLP, ROOT, heading, row, timed

SOLVERS = ("clp", "cbc", "glpk", "lp_solve", "soplex", "highs", "scipy", "glop", "scip")
SECONDS = float(os.environ.get("EXACTLP_HUNT_SECONDS", 600))
AT_ONCE = 5
OUT = ROOT / "exactlp-findings"


def qsopt_agrees(finding):
    folder = Path(finding["folder"])
    if not shutil.which("esolver"):
        return "not installed"
    timed(["esolver", "-O", answer := folder / "qsopt.txt", folder / "model.mps"], 60)
    said = answer.read_text() if answer.exists() else ""
    if not said.startswith(f"status = {finding['status'].upper()}"):
        return "no"
    value = re.search(r"Value = (\S+)", said)
    return "yes" if not finding["objective"] or Fraction(value[1]) == Fraction(finding["objective"]) else "no"


def script_shows_it(finding):
    (script,) = Path(finding["folder"]).glob("reproduce.*")
    run = timed(["timeout", 10, "sh" if script.suffix == ".sh" else sys.executable, script])
    said = script.with_name("answer.txt").read_text()
    if finding["verdict"] == "timeout":
        return run.code == 124
    if finding["verdict"] == "crashed":
        # A script that goes on to print the answer's file loses the solver's exit code.
        return run.code not in (0, 124) or bool(re.search("Segmentation fault|Aborted", run.output))
    if script.suffix == ".py":
        again = eval(run.output[run.output.index("{") :], {"inf": inf, "nan": nan})
        return again == json.loads(said)
    return all(
        line in run.output for line in said.splitlines() if not re.search(r"(?i)time|took|\.mps", line)
    )


def hunt(solver):
    run = timed([*EXACTLP, "hunt", "--solver", solver, "--seconds", SECONDS, "--out", OUT / solver, "--json"])
    return solver, run, [json.loads(line) for line in run.output.splitlines() if line.startswith("{")]


def main():
    with ThreadPoolExecutor(AT_ONCE) as pool:
        hunts = list(pool.map(hunt, SOLVERS))
    heading("hunts", "solver", "cases", "a second", "tolerance effects", "kinds of error")
    for solver, run, findings in hunts:
        pattern = r"solver: +(.*)\ncases: +(\S+) in .*, (\d+) a second\ntolerance effects: +(\S+),"
        found = re.search(pattern, run.output)
        row(*found.groups(), len(findings)) if found else row(solver, "not installed", "", "", "")
    heading("errors", "solver", "error", "options", "rows", "columns", "QSopt_ex", "shown again")
    for solver, _, findings in hunts:
        for finding in findings:
            row(
                *(solver, finding["kind"]),
                *(f"`{finding['options']}`" if finding["options"] else "defaults", finding["rows"]),
                *(finding["columns"], qsopt_agrees(finding), "yes" if script_shows_it(finding) else "no"),
            )
