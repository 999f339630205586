"""Certify HiGHS's answer to every Netlib model, and compare the cost with solving from nothing."""

import gc
import tempfile
import time
from collections import Counter

from harness import heading, models, row, stem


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
            jobs = {
                "solve": (exactlp.solve, {}),
                "certify its solution file": (exactlp.certify, {"answer": answer}),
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
    gc.enable()
    heading(
        "HiGHS's answers to Netlib, models already read", "job", "s", "exact", "within_tolerance", "wrong"
    )
    for name, total in seconds.items():
        row(name, total, *(verdicts[name, verdict] for verdict in ("exact", "within_tolerance", "wrong")))
    print(f"\nThe worst relative violation is {float(worst[0]):.1e}, on {worst[1]}.")
