"""Generate 1,000 oracles twice, and audit each float solver that is installed."""

import filecmp
import os
import tempfile

from harness import EXACTLP, timed


def main():
    with tempfile.TemporaryDirectory() as scratch:
        first, second = f"{scratch}/first", f"{scratch}/second"
        runs = [timed([*EXACTLP, "oracle", "--out", folder, "--count", 1000]) for folder in (first, second)]
        same, *_ = filecmp.cmpfiles(first, second, names := os.listdir(first), shallow=False)
        print(
            f"\n## oracles\n\n{runs[0].seconds:.1f} s and {runs[1].seconds:.1f} s; "
            f"{len(same)} of {len(names)} files are identical"
        )
        for solver in ("highs", "scipy", "glpk", "clp"):
            run = timed([*EXACTLP, "audit", first, "--solver", solver, "--time-limit", 10])
            print(f"\n## audit of {solver}\n\n```\n{run.output}```", flush=True)
