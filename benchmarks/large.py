"""The large and badly scaled real models beside HiGHS's defaults and exact SoPlex; and time limits."""

import tempfile
from statistics import geometric_mean

from harness import heading, models, row, stem, timed, unpacked
from peers import PEERS, SOLVERS, outcome

LIMITS = {"exactlp": 600, "highs": 60, "soplex": 30}
OTHERS = ["highs", *(peer for peer in PEERS if peer == "soplex")]
STOPS = 0.2, 0.5, 0.8  # of the whole solve, so that they fall in different stages
STOPPED = "bpmpd", "ken-18"


def main():
    heading("large", "model", "exactlp, s", "MB", "answer", *(c for s in OTHERS for c in (s, "ours over it")))
    ratios, overshoots = {solver: [] for solver in OTHERS}, []
    with tempfile.TemporaryDirectory() as scratch:
        for path, status, objective in models("large"):
            file, name = unpacked(path, scratch), stem(path)
            ours, cells = timed([*SOLVERS["exactlp"][0], file], LIMITS["exactlp"]), []
            for solver in OTHERS:
                run = timed([*SOLVERS[solver][0], file], LIMITS[solver])
                ratios[solver].append(ours.seconds / run.seconds)
                how = outcome(solver, run, name, status or "optimal", objective)
                cells += [f"{run.seconds:.1f}{'' if how == 'right' else f', {how}'}", ratios[solver][-1]]
            how = outcome("exactlp", ours, name, status or "optimal", objective)
            row(f"`{name}`", ours.seconds, round(ours.megabytes), how, *cells)
            for limit in (share * ours.seconds for share in STOPS if name in STOPPED):
                overshoots.append(
                    timed([*SOLVERS["exactlp"][0], file, "--time-limit", limit]).seconds - limit
                )
    for solver, found in ratios.items() if overshoots else ():
        print(f"\nOur time over that of {solver}: {geometric_mean(found):.2f}, and at most {max(found):.2f}.")
    if overshoots:
        print(f"\nA process ends at most {max(overshoots):.2f} s after its time limit, start-up included.")
