"""`simplify` beside lrs's `redund` on random rows, and alone on Netlib models.

`redund` is timed as a whole process. Ours is timed as the function, with its imports done, and as the whole
command. Both include the check of the proof. Each time is the least of a few runs, in CPU seconds.
"""

import json
import math
import random
import shutil
import tempfile
import time
import warnings
from fractions import Fraction
from pathlib import Path

from harness import EXACTLP, heading, models, row, stem, timed

SIZES = (300, 5), (400, 12)
SEED = 7001  # The code was tuned on the seeds below 100.
RUNS, ENOUGH_SECONDS, LIMIT_SECONDS = 5, 1, 60
NETLIB = "afiro", "adlittle", "israel", "bandm", "e226", "scfxm1", "ship04s", "sctap2", "degen2", "25fv47"


# Each kind gives one row (a, b), which means a·x ≤ b.


def few_kept(chance, size):
    """Most rows are far from the origin, and a tenth are near it."""
    far = chance.random() < 0.9
    return [chance.randint(-100, 100) for _ in range(size)], chance.randint(100, 10_000 if far else 200)


def uniform(chance, size):
    return [chance.randint(-100, 100) for _ in range(size)], chance.randint(1, 1000)


def most_kept(chance, size):
    """Each row nearly touches a ball."""
    a = [chance.randint(-1000, 1000) for _ in range(size)]
    return a, math.isqrt(sum(value * value for value in a)) + 1


def small_integers(chance, size):
    """These have many ties, and some duplicates."""
    return [chance.randint(-2, 2) for _ in range(size)], chance.randint(1, 4)


def off_centre(chance, size):
    """The origin is not feasible, so an LP has to find the interior."""
    a, b = uniform(chance, size)
    return a, b + sum(value * (7 * j - 20) for j, value in enumerate(a))


def long_fractions(chance, size):
    def fraction(low):
        return Fraction(chance.randint(low, 10**9), chance.randint(10**8, 10**9))

    return [fraction(-(10**9)) for _ in range(size)], fraction(10**8)


KINDS = few_kept, uniform, most_kept, small_integers, off_centre, long_fractions


def model_of(rows):
    import exactlp

    columns = [(f"x{j}", 0, None, None) for j in range(len(rows[0][0]))]
    terms = [[(j, value) for j, value in enumerate(a) if value] for a, _ in rows]
    return exactlp.Model(columns, [(f"r{i}", None, b, terms[i]) for i, (_, b) in enumerate(rows)])


def halfspace(a, b):
    """Return a row scaled so that its duplicates are equal to it. Either program may keep any one of them."""
    scale = max(map(abs, a))
    return tuple(Fraction(value) / scale for value in (*a, b))


def write_for_redund(rows, path):
    lines = [" ".join(map(str, (b, *(-value for value in a)))) for a, b in rows]
    shape = f"{len(rows)} {len(rows[0][0]) + 1} rational"
    path.write_text("\n".join(["random", "H-representation", "begin", shape, *lines, "end", ""]))


def kept_by_redund(output):
    """`redund` starts again with wider integers at each overflow, so only its last table counts."""
    _, width, _, *words = output.rpartition("begin\n")[2].partition("\nend")[0].split()
    rows = zip(*[map(Fraction, words)] * int(width), strict=True)
    return sorted(halfspace([-value for value in a], b) for b, *a in rows)


def quickest(run):
    """Return the (seconds, result) with the least seconds, of a few runs if they are short."""
    runs = [run()]
    while len(runs) < RUNS and runs[0][0] < ENOUGH_SECONDS:
        runs.append(run())
    return min(runs, key=lambda pair: pair[0])


def process(*command):
    run = timed(command, LIMIT_SECONDS)
    return run.cpu, run


def function(model):
    import exactlp

    start = time.process_time()
    result = exactlp.simplify(model)
    return time.process_time() - start, result


def compare(rows, folder):
    """Return the rows that we keep, whether `redund` keeps the same, the three times and the two ratios."""
    import exactlp

    model, ine, out, lp = model_of(rows), folder / "rows.ine", folder / "kept.ine", folder / "rows.lp"
    write_for_redund(rows, ine)
    exactlp.write(model, lp)
    theirs, run = quickest(lambda: process("redund", ine, out))
    ours, result = quickest(lambda: function(model))
    whole, command = quickest(lambda: process(*EXACTLP, "simplify", lp, "--json"))
    assert json.loads(command.output.splitlines()[-1])["redundant"] == result.redundant
    kept = sorted(halfspace(*rows[int(name[1:])]) for name in result.model.row_names)
    if run.code is None:
        ratios = (f"under {seconds / theirs:.2f}" for seconds in (ours, whole))
        return len(kept), "no answer", f"over {theirs:.0f}", f"{ours:.3f}", f"{whole:.3f}", *ratios
    times = (f"{seconds:.3f}" for seconds in (theirs, ours, whole))
    return len(kept), kept == kept_by_redund(out.read_text()), *times, ours / theirs, whole / theirs


def beside_redund(seed=SEED):
    if not shutil.which("redund"):
        print("skipped: there is no `redund`; install lrs")
        return
    times = "redund, s", "function, s", "command, s", "function ÷ redund", "command ÷ redund"
    heading("random rows", "rows", "dimensions", "kind", "kept", "as redund keeps", *times)
    with tempfile.TemporaryDirectory() as folder:
        for count, size in SIZES:
            for kind in KINDS:
                chance = random.Random(seed)
                rows = [kind(chance, size) for _ in range(count)]
                row(count, size, kind.__name__.replace("_", " "), *compare(rows, Path(folder)))


def on_netlib():
    import exactlp

    if paths := {stem(path): path for path, _, _ in models("netlib")}:
        heading("Netlib", "model", "rows", "columns", "redundant", "always tight", "function, s")
        for name in NETLIB:
            seconds, result = function(model := exactlp.read(paths[name]))
            sizes = map(len, (model.row_names, model.column_names, result.redundant, result.equalities))
            row(name, *sizes, seconds)


def main():
    import exactlp

    warnings.simplefilter("ignore", exactlp.ModelWarning)
    beside_redund()
    on_netlib()
