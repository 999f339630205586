"""Count the terms of written proofs, without and with `--short`. This takes about 80 s.

The search was tuned on the models of the first table. Those of the second were not looked at for that.
"""

import re
import sys
import tempfile
import warnings
from itertools import combinations
from math import comb
from pathlib import Path

from harness import EXACTLP, ROOT, heading, models, row, stem, timed

SUMMAND = re.compile(r"\[(row|value of|lower bound of|upper bound of|by) ")
UNSEEN = {
    "netlib": ("adlittle", "recipe", "share2b", "scagr7"),
    "netlib-infeasible": ("galenet", "itest6", "forest6", "chemcom", "refinery", "ex73a"),
}


def generated():
    """Return the generated models that the search was tuned on, and the others."""
    sys.path.append(str(ROOT))
    from tests.integer.models import covering, knapsacks
    from tests.writeups.shannon import han, shannon

    def subsets(n, k):
        """Shearer's inequality for all the subsets of k among n variables."""
        goal = {sum(1 << i for i in subset): 1 for subset in combinations(range(n), k)}
        return shannon(n, goal | {(1 << n) - 1: -comb(n - 1, k - 1)}, seed=3)

    def cycle(n):
        """Shearer's inequality for the runs of three in a cycle."""
        goal = {sum(1 << (i + k) % n for k in range(3)): 1 for i in range(n)}
        return shannon(n, goal | {(1 << n) - 1: -3}, seed=7)

    tuned = {f"Han, {n} variables": han(n) for n in (6, 7, 8, 9)}
    tuned["Han, 8, shuffled and normalised"] = han(8, form="normalised", is_free=False, seed=1)
    tuned["Han, 8, as an infeasible system"] = han(8, form="infeasible", is_free=False, seed=1)
    tuned |= {"Shearer, 3 of 6": subsets(6, 3), "C(8,3,2)": covering(8, 3, 2)}
    unseen = {
        "Shearer, 2 of 7": subsets(7, 2),
        "Shearer, 4 of 6": subsets(6, 4),
        "Shearer, cycle of 7": cycle(7),
    }
    return tuned, unseen | {"C(7,4,2)": covering(7, 4, 2), "3 knapsacks of 11 items": knapsacks(11, 3)}


def measure(name, path):
    plain, short = (timed([*EXACTLP, "proof", path, *flags], 100) for flags in ([], ["--short"]))
    cells = []
    for run in (plain, short):
        is_written = run.code == 0 and "too long to read" not in " ".join(run.output.split())
        proof = run.output.partition("\nProof. ")[2]
        cells.append((len(SUMMAND.findall(proof)), len(proof)) if is_written else ("too long", "-"))
    row(name, cells[0][0], cells[1][0], cells[0][1], cells[1][1], plain.seconds, short.seconds)


def main():
    import exactlp

    warnings.simplefilter("ignore", exactlp.ModelWarning)
    columns = "model", "terms", "terms, short", "characters", "characters, short", "s", "s, short"
    with tempfile.TemporaryDirectory() as folder:
        for title, group in zip(("short proofs", "short proofs of unseen models"), generated(), strict=True):
            heading(title, *columns)
            for name, model in group.items():
                exactlp.write(model, path := Path(folder) / "model.mps")
                measure(name, path)
    for folder, names in UNSEEN.items():
        for path, _, _ in models(folder):
            if stem(path) in names:
                measure(stem(path), path)
