"""exactlp beside exact SoPlex and QSopt_ex, where they are on PATH, and HiGHS in doubles as the floor.

The solvers take turns on each model. A time is the whole process's, and ours includes reading and checking.
"""

import re
import shutil
import sys
import tempfile
from fractions import Fraction

from harness import EXACTLP, heading, models, row, stem, timed, unpacked

LIMITS = {"netlib": 400, "hard": 60, "netlib-infeasible": 60}
CHECKED_FROM_BYTES = 100_000
SOPLEX_EXACT = (
    "--int:syncmode=1 --int:readmode=1 --int:solvemode=2 --int:checkmode=2 --real:feastol=0 --real:opttol=0"
)
HIGHS = "import sys, highspy; h = highspy.Highs(); h.readModel(sys.argv[1]); h.run()"
# Each solver's command, and the patterns for the status and the objective that it prints.
SOLVERS = {
    "exactlp": ([*EXACTLP, "solve"], r"status: +(\w+) \(proven\)", r"objective: .*?(\S+)\n"),
    "soplex": (
        ["soplex", *SOPLEX_EXACT.split()],
        r"problem is solved \[(\w+)\]",
        r"Objective value +: (\S+)",
    ),
    "esolver": (
        ["esolver"],
        r"Problem (?:Is )?(Solved Exactly|Infeasible|Unbounded)",
        r"optimality, LP value (\S+)",
    ),
    "highs": ([sys.executable, "-c", HIGHS], r"Model status +: (\w+)", r"Objective value +: +(\S+)"),
}
PEERS = [name for name in ("soplex", "esolver") if shutil.which(name)]
# Both peers leave out an objective's constant, and this is the only model that has one.
CONSTANTS = {"e226": Fraction("7.113")}


def outcome(solver, run, name, status, objective):
    """Objectives are compared to the six digits that all four print; the tests compare ours exactly."""
    found = re.findall(SOLVERS[solver][1], run.output)
    if run.code is None or not found:
        return "stopped" if run.code is None else "no answer"
    if found[-1].lower().replace("solved exactly", "optimal") != status:
        return "wrong"
    if not objective:
        return "right"
    wanted = Fraction(objective) - (CONSTANTS.get(name, 0) if solver in PEERS else 0)
    printed = [
        text for text in re.findall(SOLVERS[solver][2], run.output) if re.fullmatch(r"[-+.e0-9]+", text)
    ]
    return "right" if printed and abs(Fraction(printed[-1]) - wanted) <= abs(wanted) / 10**5 else "wrong"


def measure(folder, scratch):
    """For each model, each solver's run and outcome."""
    results = {}
    heading(folder, "model", *(f"{solver}: s, MB" for solver in ("exactlp", *PEERS, "highs")))
    for path, status, objective in models(folder):
        file, runs = unpacked(path, scratch), {}
        for solver in ("exactlp", *PEERS, "highs"):
            limit = LIMITS[folder]
            if solver == "esolver" and "soplex" in runs and runs["soplex"][1] == "right":
                limit = min(limit, runs["soplex"][0].seconds + 10)  # by then it is not the better peer
            run = timed([*SOLVERS[solver][0], file], limit)
            runs[solver] = run, outcome(solver, run, stem(path), status, objective)
        results[stem(path)] = runs
        row(
            stem(path),
            *(
                f"{r.seconds:.2f}, {r.megabytes:.0f}{'' if how == 'right' else f', {how}'}"
                for r, how in runs.values()
            ),
        )
    return results


def better_peer(runs):
    return min((runs[peer][0].seconds for peer in PEERS if runs[peer][1] == "right"), default=None)


def summarise(folder, results):
    solved = {name: runs for name, runs in results.items() if better_peer(runs) is not None}
    heading(
        f"{folder}, in sum",
        "solver",
        "right",
        f"s, on the {len(solved)} that a peer solves",
        "most s",
        "most MB",
    )
    for solver in ("exactlp", *PEERS, "highs") if results else ():
        runs = [runs[solver] for runs in results.values()]
        total = float(sum(runs[solver][0].seconds for runs in solved.values()))
        most = max(run.seconds for run, _ in runs), round(max(run.megabytes for run, _ in runs))
        row(solver, f"{sum(how == 'right' for _, how in runs)} of {len(runs)}", total, *most)
    if "soplex" in PEERS and "pilot87" in solved:
        for title, names in (("all", solved), ("all but pilot87", solved.keys() - {"pilot87"})):
            ours, theirs = (sum(solved[name][s][0].seconds for name in names) for s in ("exactlp", "soplex"))
            print(f"\nOn {title}, SoPlex takes {theirs / ours:.1f} times our time.")
    if solved:
        ours, best = (
            sum(map(time, solved.values())) for time in (lambda runs: runs["exactlp"][0].seconds, better_peer)
        )
        print(
            f"\nThe better peer for each model takes {best:.2f} s, which is {best / ours:.2f} times our time."
        )
        slow = {
            name: better_peer(runs) / runs["exactlp"][0].seconds
            for name, runs in solved.items()
            if better_peer(runs) > 2
        }
        print(
            "Where it needs over 2 s, its time over ours:",
            ", ".join(f"{n} {ratio:.1f}" for n, ratio in slow.items()),
        )


def main():
    with tempfile.TemporaryDirectory() as scratch:
        for folder in LIMITS:
            summarise(folder, results := measure(folder, scratch))
        if results:
            files = [unpacked(path, scratch) for path, _, _ in models("netlib-infeasible")]
            run = timed([*EXACTLP, "solve", *files])
            proven = run.output.count("infeasible (proven)")
            print(f"In one call, exactlp proves {proven} infeasible in {run.seconds:.2f} s.")
        checks = {}
        for path in (path for path, _, _ in models("netlib") if path.stat().st_size > CHECKED_FROM_BYTES):
            saved = timed([*EXACTLP, "solve", path, "--certificate", proof := f"{scratch}/proof.json"])
            checks[stem(path)] = timed([*EXACTLP, "check", proof]), saved
        heading(
            "the slowest checks of Netlib certificates",
            "model",
            "check, s",
            "MB",
            "exit",
            "solve and save, MB",
        )
        for name, (run, saved) in sorted(
            checks.items(), key=lambda item: (not item[1][0].code, -item[1][0].seconds)
        )[:4]:
            row(name, run.seconds, round(run.megabytes), run.code, round(saved.megabytes))
