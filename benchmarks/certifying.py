"""Certify HiGHS's answer to every Netlib model, and compare the cost with solving from nothing."""

import gc
import tempfile
import time
from collections import Counter

from harness import heading, models, row, stem

LARGE = "nemswrld", "qap12", "pds-20", "world"


def with_optimal_bases():
    """Our own final basis, written as HiGHS writes one."""
    import exactlp
    from exactlp.solving.solution import basis_of

    heading("an optimal basis, models already read", "model", "solve, s", "certify, s", "ratio", "verdict")
    for path in (path for path, _, _ in models("large") if stem(path) in LARGE):
        model, start = exactlp.read(path), time.perf_counter()
        basic, at_upper = basis_of(exactlp.solve(model))
        solving, n, m = time.perf_counter() - start, len(model.columns), len(model.rows)
        codes = ["1" if v in basic else "2" if v in at_upper else "0" for v in range(n + m)]
        with tempfile.NamedTemporaryFile("w") as file:
            lines = (
                "HiGHS v1",
                "Valid",
                f"# Columns {n}",
                " ".join(codes[:n]),
                f"# Rows {m}",
                " ".join(codes[n:]),
            )
            print(*lines, sep="\n", file=file, flush=True)
            start = time.perf_counter()
            verdict = exactlp.certify(model, file.name).verdict
        row(f"`{stem(path)}`", solving, took := time.perf_counter() - start, took / solving, verdict)


def main():
    import highspy

    import exactlp

    verdicts, seconds, worst = Counter(), Counter(), (0, "")
    gc.disable()  # as in the command, and so that a collection is charged to neither side
    with tempfile.TemporaryDirectory() as scratch:
        for path, _, _ in models("netlib"):
            model, highs = exactlp.read(path), highspy.Highs()
            highs.silent()
            highs.readModel(str(path))
            highs.run()
            highs.writeSolution(answer := f"{scratch}/answer", 0)
            highs.writeBasis(basis := f"{scratch}/basis")
            jobs = {
                "solve": (exactlp.solve, {}),
                "certify its solution file": (exactlp.certify, {"answer": answer}),
                "certify its basis file": (exactlp.certify, {"answer": basis}),
                "certify its point alone": (exactlp.certify, {"x": highs.getSolution().col_value}),
            }
            for name, (function, arguments) in jobs.items():
                start = time.perf_counter()
                result = function(model, **arguments)
                seconds[name] += time.perf_counter() - start
                if name != "solve":
                    verdicts[name, result.verdict] += 1
                    worst = max(
                        worst, (result.violations[0].relative if result.violations else 0, stem(path))
                    )
                    if result.verdict == "wrong":
                        print(stem(path), name, *result.findings)
            gc.collect()
    with_optimal_bases()
    gc.enable()
    heading(
        "HiGHS's answers to Netlib, models already read", "job", "s", "exact", "within_tolerance", "wrong"
    )
    for name, total in seconds.items():
        row(name, total, *(verdicts[name, verdict] for verdict in ("exact", "within_tolerance", "wrong")))
    print(f"\nThe worst relative violation is {float(worst[0]):.1e}, on {worst[1]}.")
