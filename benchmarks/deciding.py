"""Certify real solvers' answers to integer programs, and repair HiGHS's duals of Netlib models into bounds.

The integer models are those that exact SCIP finishes in 10 s. Each solver runs with its defaults.
"""

import csv
import json
import shutil
import statistics
import sys
import tempfile
import time
from collections import Counter
from fractions import Fraction

from harness import DATA, EXACTLP, heading, models, row, stem, timed, unpacked

HIGHS = (
    "import sys, highspy; h = highspy.Highs(); h.readModel(sys.argv[1]); h.run(); "
    "h.writeSolution(sys.argv[2], 0)"
)
SOLVERS = {
    "HiGHS": lambda model, answer: [sys.executable, "-c", HIGHS, model, answer],
    "CBC": lambda model, answer: ["cbc", model, "solve", "solution", answer],
    "SCIP": lambda model, answer: ["scip", "-c", f"read {model} optimize write solution {answer} quit"],
}
VERDICTS = ("exact", "within_tolerance", "wrong", "undecided")


def quick_models():
    index = DATA / "integer" / "expected.tsv"
    rows = csv.DictReader(index.read_text().splitlines(), delimiter="\t") if index.exists() else ()
    quick = {line["file"] for line in rows if float(line["scip_seconds"] or "inf") <= 10}
    return [path for path, _, _ in models("integer") if path.name in quick]


def integer_answers():
    solvers = {name: command for name, command in SOLVERS.items() if shutil.which(command("", "")[0])}
    heading("integer answers", "model", "solver", "verdict", "tolerance effect", "certify, s", "over solve")
    with tempfile.TemporaryDirectory() as scratch:
        for file in (unpacked(path, scratch) for path in quick_models()):
            solving = timed([*EXACTLP, "solve", file]).seconds
            for name, command in solvers.items():
                timed(command(file, answer := file.with_suffix(f".{name}")), 120)
                run = timed([*EXACTLP, "certify", file, answer, "--json"])
                found = json.loads(run.output.splitlines()[-1])
                facts = found["verdict"], found["tolerance_effect"], run.seconds, run.seconds / solving
                row(f"`{stem(file)}`", name, *facts)


def bounds():
    import highspy

    import exactlp

    methods = {"simplex": {}, "interior, no crossover": {"solver": "ipm", "run_crossover": "off"}}
    verdicts, losses, seconds = Counter(), {method: [] for method in methods}, Counter()
    for path, _, objective in models("netlib"):
        model, start = exactlp.read(path), time.perf_counter()
        exactlp.solve(model)
        seconds["solve"] += time.perf_counter() - start
        for method, options in methods.items():
            (highs := highspy.Highs()).silent()
            highs.readModel(str(path))
            for option in options.items():
                highs.setOptionValue(*option)
            highs.run()
            start = time.perf_counter()
            verdict = exactlp.certify(model, status="bound", duals=highs.getSolution().row_dual)
            seconds[method] += time.perf_counter() - start
            verdicts[method, verdict.verdict] += 1
            if verdict.status == "bound":
                losses[method].append(
                    abs(Fraction(objective) - verdict.bound) / (1 + abs(Fraction(objective)))
                )
    columns = "needed no solve", "median loss", "greatest loss", "time over solve"
    heading("bounds from HiGHS's duals", "method", *VERDICTS[:3], *columns)
    for method, found in losses.items() if seconds else ():
        sizes = (f"{float(size):.0e}" for size in (statistics.median(found), max(found)))
        row(
            method,
            *(verdicts[method, v] for v in VERDICTS[:3]),
            len(found),
            *sizes,
            seconds[method] / seconds["solve"],
        )


def main():
    integer_answers()
    bounds()
