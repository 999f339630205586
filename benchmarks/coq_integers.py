"""Prove integer programs, export each as a theorem, and have coqc check it alone, in about four minutes.

The models are C(8,3,2) = 11 and the 13 of MIPLIB 3 that exact SCIP finishes in 10 s. The first is tried once
more with a false optimum, which is put in the evidence too, so that only the verified checker can refuse it.
"""

import shutil
import statistics
import tempfile
from pathlib import Path

from harness import EXACTLP, heading, models, row, stem, timed

LIMIT = 120
NAMES = "dsbmip egout gen gesa3 gesa3_o khb05250 l152lav misc03 mod010 p0201 p0282 rentacar vpm1"
VERDICTS = {0: "accepted", 1: "refused", None: "stopped"}


def with_a_false_optimum(text):
    for old in ("optimal model 11", "IsOptimal (Some 11) (Some 11)"):
        assert old in text
        text = text.replace(old, old.replace("11", "12"))
    return text


def check(name, text, folder):
    (proof := folder / "proof.v").write_text(text)
    run = timed(["coqc", "-noglob", proof], LIMIT)
    row(name, len(text) / 2**20, run.seconds, round(run.megabytes), VERDICTS.get(run.code, "failed"))
    return run


def main():
    if not shutil.which("coqc"):
        print("skipped: coqc is not on PATH")
        return
    chosen = [model for model in models("integer-hard") if stem(model[0]) == "covering-8"]
    chosen += [model for model in models("integer") if stem(model[0]) in NAMES.split()]
    if not chosen:
        return
    runs = []
    heading("each model", "model", "file, MB", "coqc, s", "MB", "verdict")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for path, _, _ in chosen:
            written = timed([*EXACTLP, "proof", path, "--out", export := folder / "export.v"])
            assert written.code == 0, written.output
            runs.append(check(f"`{stem(path)}`", export.read_text(), folder))
            if stem(path) == "covering-8":
                check("`covering-8`, said to be 12", with_a_false_optimum(export.read_text()), folder)
    heading("in sum", "accepted", "median s", "slowest s", "most MB")
    seconds, accepted = [run.seconds for run in runs], sum(run.code == 0 for run in runs)
    memory = round(max(run.megabytes for run in runs))
    row(f"{accepted} of {len(runs)}", statistics.median(seconds), max(seconds), memory)
