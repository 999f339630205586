"""Many questions of one LP: COBRApy's analyses with GLPK and with exactlp, and `bounds` on Netlib models."""

import math
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

from harness import ROOT, heading, models, row, stem, timed

ANALYSES = {
    "flux variability": "flux_variability_analysis",
    "blocked reactions": "find_blocked_reactions",
    "gene deletions": "single_gene_deletion",
}
# Nothing was tuned on salmonella. Its analyses take every fourth reaction or gene, to keep the run short.
ORGANISMS = {"iJO1366": 1, "salmonella": 4}
NETLIB = "afiro", "sc205", "share1b", "brandy", "degen2", "ship04s"


def with_cpu(function, *arguments, **keywords):
    start = time.process_time()
    return function(*arguments, **keywords), time.process_time() - start


def replay(certificate):
    """Return the file's megabytes, plain and gzipped, and the CPU seconds of the standalone checker on it."""
    with tempfile.TemporaryDirectory() as folder:
        plain, packed = Path(folder, "proof.json"), Path(folder, "proof.json.gz")
        certificate.save(plain)
        certificate.save(packed)
        checked = timed([sys.executable, "-I", "-S", ROOT / "exactlp/checker.py", packed])
        if checked.code != 0:
            raise subprocess.SubprocessError(checked.output)
        return plain.stat().st_size / 1e6, packed.stat().st_size / 1e6, checked.cpu


def growth_by_gene(frame):
    return {next(iter(ids)): growth for ids, growth, _ in frame.values}


def disagreement(exact, rounded):
    """Describe how far GLPK's result is from the exact one."""
    if isinstance(exact, list):
        return f"{len(set(exact) ^ set(rounded))} reactions"
    if "growth" not in exact:
        return f"{abs(exact.values.astype(float) - rounded.values).max():.0e}"
    truth, theirs = growth_by_gene(exact), growth_by_gene(rounded)
    worst = max(abs(theirs[gene] - growth) for gene, growth in truth.items() if not math.isnan(growth))
    lethal = [theirs[gene] for gene, growth in truth.items() if growth == 0]
    return f"{worst:.0e}; not 0 for {sum(map(bool, lethal))} of {len(lethal)} lethal"


def compare(organism, stride, title, name):
    import cobra

    from exactlp.adapters import cobra as adapter

    cobra.Configuration().solver = "glpk"
    results = []
    for module in (cobra.flux_analysis, adapter):
        model = cobra.io.load_model(organism)  # It ships with COBRApy.
        chosen = list(model.genes if name == "single_gene_deletion" else model.reactions)[::stride]
        results.append(with_cpu(getattr(module, name), model, chosen, processes=1))
    (rounded, glpk), (exact, ours) = results
    proof = replay(exact.certificate if isinstance(exact, list) else exact.attrs["certificate"])
    row(organism, title, len(chosen), glpk, ours, ours / glpk, *proof, disagreement(exact, rounded))


def main():
    import exactlp

    warnings.simplefilter("ignore", exactlp.ModelWarning)
    exactlp.bounds(exactlp.model_from_arrays([1], A_ub=[[1]], b_ub=[1]))  # This imports HiGHS.
    proof = "proof MB", "gzipped MB", "check s"
    heading(
        "COBRApy's analyses",
        "model",
        "analysis",
        "of",
        "GLPK s",
        "exactlp s",
        "ratio",
        *proof,
        "GLPK's error",
    )
    for organism, stride in ORGANISMS.items():
        for title, name in ANALYSES.items():
            compare(organism, stride, title, name)
    heading(
        "bounds of every variable", "model", "rows", "columns", "CPU s", "ms a bound", "one solve, ms", *proof
    )
    for path in [path for path, _, _ in models("netlib") if stem(path) in NETLIB]:
        model = exactlp.read(path)
        (_, single), (found, seconds) = with_cpu(exactlp.solve, model), with_cpu(exactlp.bounds, model)
        times = seconds, 500 * seconds / len(found), 1000 * single
        row(stem(path), len(model.row_names), len(found), *times, *replay(found.certificate))
