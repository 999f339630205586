"""`exactlp check` on exact SCIP's VIPR proofs, beside `viprchk`. Both programs must be on PATH.

`viprchk` cannot read SCIP's weak steps, so both are also timed on a copy in which those are completed. A
time is the whole process's.
"""

import re
import shutil
import sys
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path

from harness import EXACTLP, heading, models, row, stem, timed
from integers import mean, scip

# Those whose proof without presolve SCIP writes in a few seconds.
MODELS = ("egout", "gen", "khb05250", "misc03", "mod010", "p0201", "p0282", "vpm1")
LIMIT = 60
WEAK = re.compile(r"(.*\{ lin) weak \{.*?\} +\d+ (.*?)(\}.*)")


def complete(proof, target):
    """Copy a proof of SCIP's, which has a step on each line, with the multipliers that the check guesses."""
    from gmpy2 import mpq

    from exactlp.checker import Budget
    from exactlp.vipr_check.completion import Guesser
    from exactlp.vipr_check.reader import Reader
    from exactlp.vipr_check.words import Words

    guessed, budget = {}, Budget(Path(proof).stat().st_size)

    class Recorder(Guesser):
        def weak(self, *step):
            guessed[words.line] = found = super().weak(*step)
            return found

    with open(proof, "rb") as file:
        words = Words(iter(partial(file.read, 1 << 20), b""), budget)
        Reader(words, budget).read(partial(Recorder, budget=budget))
    with open(proof) as lines, open(target, "w") as out:
        for number, line in enumerate(lines, 1):
            if " weak " in line:
                start, given, end = WEAK.match(line).groups()
                total, pairs = Counter(), given.split()
                for index, value in zip(pairs[::2], pairs[1::2], strict=True):
                    total[int(index)] += mpq(value)
                for index, top, bottom in zip(*guessed.get(number, ()), strict=True):
                    total[index] += mpq(top, bottom)
                line = f"{start} {len(total)} {' '.join(f'{i} {y}' for i, y in total.items())} {end}\n"
            out.write(line)


def alter(proof, target):
    """Copy a proof with the first multiplier of its last plain bound on the objective doubled."""
    text = proof.read_text()
    *_, last = re.finditer(r" OBJ \{ lin \d+ +\d+ (-?[1-9]\d*)", text)
    target.write_text(f"{text[: last.start(1)]}{2 * int(last[1])}{text[last.end(1) :]}")


def in_own_process(function, *paths):
    """Keep this process small, since a child's peak memory counts its parent's."""
    run = timed([sys.executable, __file__, function.__name__, *paths])
    assert run.code == 0, run.output


def measure(model, folder):
    """Return the row of one model, or None if SCIP does not finish."""
    proof, copy = folder / "proof.vipr", folder / "copy.vipr"
    written = timed(scip(model, "set presolving emphasis off", f"set certificate filename {proof}"), LIMIT)
    if written.code != 0:
        return None
    as_written = timed([*EXACTLP, "check", proof, "--model", model])
    assert as_written.code == 0 and "is optimal" in as_written.output, as_written.output
    in_own_process(alter, proof, copy)
    altered = timed([*EXACTLP, "check", copy])
    assert altered.code == 1 and "the derivation" in altered.output, altered.output
    in_own_process(complete, proof, copy)
    ours, theirs = timed([*EXACTLP, "check", copy]), timed(["viprchk", copy])
    assert ours.code == 0 and "Successfully verified" in theirs.output, (ours.output, theirs.output)
    sizes = [round(file.stat().st_size / 1e6, 1) for file in (proof, copy)]
    memory = [round(run.megabytes) for run in (ours, theirs)]
    return sizes[0], written.seconds, as_written.seconds, sizes[1], ours.seconds, theirs.seconds, *memory


def main():
    if missing := [program for program in ("scip", "viprchk") if not shutil.which(program)]:
        print(f"skipped: {missing[0]} is not on PATH")
        return
    chosen, ratios = [path for path, _, _ in models("integer") if stem(path) in MODELS], []
    if not chosen:
        return
    as_written = ("MB as written", "SCIP, s", "exactlp, s")
    completed = ("MB completed", "exactlp on that, s", "viprchk, s", "exactlp's memory, MB", "viprchk's, MB")
    heading("SCIP's proofs, accepted, and rejected once altered", "model", *as_written, *completed)
    for model in chosen:
        with tempfile.TemporaryDirectory() as folder:
            found = measure(model, Path(folder))
        row(stem(model), *(found or "-" * 8))
        ratios += [found[4] / found[5]] if found else []
    if ratios:
        heading("our time over viprchk's", "models", "geometric mean", "greatest")
        row(len(ratios), mean(ratios), max(ratios))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        {"alter": alter, "complete": complete}[sys.argv[1]](*map(Path, sys.argv[2:]))
    else:
        main()
