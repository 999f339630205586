"""Hunt with integer programs, and confirm each finding by its own scripts, which do not import exactlp.

EXACTLP_HUNT chooses the parts, with commas between them. By default all of them run.

- `rate`: the cases a second on HiGHS, and a hunt of an exact solver. It takes about 25 s.
- `planted`: how many cases each planted fault survives. It takes about a minute on two cores.
- A solver's name: a hunt of EXACTLP_HUNT_SECONDS, by default 600. Two of these run at a time, and each keeps
  its findings in exactlp-findings/integer/NAME/.
"""

import json
import os
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from multiprocessing import get_context
from pathlib import Path

from harness import EXACTLP, ROOT, heading, row, timed
from hunts import OUT, SECONDS, script_shows_it

SOLVERS = ("highs", "scip", "cbc", "glpk", "lp_solve")
PARTS = os.environ.get("EXACTLP_HUNT", ",".join(["rate", "planted", *SOLVERS])).split(",")
AT_ONCE, RATE_SECONDS, MOST_CASES = 2, 10, 3000
COUNTS = ("cases", "tolerance effects", "out of range", "refused", "undecided", "skipped")


def hunt_here(solver, seconds, cases):
    from exactlp.oracles.hunting import Hunt

    return Hunt(solver, seconds, 0, cases, (), None, 2, None, None, integer=True)


def measure_rates():
    import exactlp

    heading("rates", "solver", "cases", "a second", "skipped", "findings")
    for name, solver in (("HiGHS", "highs"), ("`exactlp.linprog`", exactlp.linprog)):
        hunt = hunt_here(solver, RATE_SECONDS, None)
        findings, cases = list(hunt.findings()), hunt.outcomes.total()
        row(name, cases, round(cases / (time.time() - hunt.started)), hunt.outcomes["skipped"], len(findings))


def planted_faults():
    """Each fault's solver by its name, and whether it was written before or after the generators."""
    sys.path.insert(0, str(ROOT))
    from tests.oracles.integer_faults import FAULTS, LATER_FAULTS

    return {
        name: (solver, "before" if name in FAULTS else "after")
        for name, solver in (FAULTS | LATER_FAULTS).items()
    }


def hunt_planted(name):
    """Count the cases up to the first finding, in the hunt's batches of 50."""
    solver, written = planted_faults()[name]
    with closing((hunt := hunt_here(solver, None, MOST_CASES)).findings()) as findings:
        found = next(findings, None)
    result = (found.kind, len(found.model.rows), len(found.model.columns)) if found else ("none", "", "")
    return name.replace("_", " "), written, hunt.outcomes.total(), time.time() - hunt.started, *result


def measure_planted_faults():
    heading("planted faults", "fault", "written", "cases", "seconds", "error", "rows", "columns")
    with ProcessPoolExecutor(AT_ONCE, get_context("fork")) as pool:
        for cells in pool.map(hunt_planted, planted_faults()):
            row(*cells)


def hunt_named(solver):
    out = OUT / "integer" / solver
    run = timed(
        [*EXACTLP, "hunt", "--integer", "--solver", solver, "--seconds", SECONDS, "--out", out, "--json"]
    )
    out.mkdir(parents=True, exist_ok=True)
    (out / "hunt.txt").write_text(run.output)
    return solver, run.output, [json.loads(line) for line in run.output.splitlines() if line.startswith("{")]


def confirmation(finding):
    """What the finding's verify.py says. With -I -S it can import nothing but the standard library."""
    return timed([sys.executable, "-I", "-S", Path(finding["folder"], "verify.py")], 120).output.strip()


def measure_named(solvers):
    with ThreadPoolExecutor(AT_ONCE) as pool:
        hunts = list(pool.map(hunt_named, solvers))
    heading("hunts", "solver", *COUNTS, "a second", "kinds of error")
    for solver, output, findings in hunts:
        if not (rate := re.search(r"(?m)^solver: +(.*)\ncases: .* (\d+) a second", output)):
            row(solver, output.strip().rpartition("\n")[2], *[""] * (len(COUNTS) + 1))
            continue
        counts = (re.search(rf"(?m)^{name}: +([0-9,]*[0-9])", output) for name in COUNTS)
        row(rate[1], *(found[1] if found else 0 for found in counts), rate[2], len(findings))
    heading("errors", "solver", "error", "cases", "options", "rows", "columns", "shown again", "verify.py")
    for solver, output, findings in hunts:
        for finding in findings:
            counts = re.findall(rf"(?m)^  {re.escape(finding['kind'])}  .* ([0-9,]+)$", output)
            row(
                *(solver, finding["kind"], sum(int(count.replace(",", "")) for count in counts)),
                *(f"`{finding['options']}`", finding["rows"], finding["columns"]),
                *("yes" if script_shows_it(finding) else "no", confirmation(finding)),
            )


def main():
    if "planted" in PARTS:  # It forks, and so comes before anything that starts threads.
        measure_planted_faults()
    if "rate" in PARTS:
        measure_rates()
    if solvers := [part for part in PARTS if part not in ("rate", "planted")]:
        measure_named(solvers)
