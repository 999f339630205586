"""How far the papers' methods reach: time, steps against the bound, and the longest number in an iterate."""

import random
import time
import warnings

from harness import DATA, ROOT, heading, row

LIMIT = 120
# By size. A method goes on until two in a row are out of time.
NETLIB = {
    "karmarkar": "afiro sc50b sc50a kb2 adlittle blend share2b sc105 stocfor1 scagr7",
    "affine": "afiro sc50b sc50a kb2 adlittle blend share2b sc105 stocfor1 scagr7 "
    "israel sc205 share1b lotfi brandy bandm scsd1 sctap1",
}


def measure(name, model, method, textbook):
    import exactlp
    from exactlp.base.runtime import limit_time
    from exactlp.methods.protocol import Iterate, Settings, finish
    from exactlp.solving.driver import begin

    bounds, peak = [], [0]

    def record(event):
        if not isinstance(event, Iterate):
            bounds.append(event.iteration_bound)
        elif event.phase != "purify":
            values = [*event.x, *(value for line in event.Q or () for value in line)]
            peak[0] = max(
                [peak[0], *(max(v.numerator.bit_length(), v.denominator.bit_length()) for v in values)]
            )

    start, size = time.perf_counter(), f"{len(model.rows)}×{len(model.columns)}"
    try:
        with limit_time(LIMIT):
            certificate, steps, _ = finish(begin(model, method, Settings(textbook, traced=True)), record)
    except exactlp.LimitReached:
        row(name, size, method, f"over {LIMIT}", "", "", "", peak[0])
        return False
    seconds, truth = time.perf_counter() - start, exactlp.solve(model)
    assert (
        exactlp.Solution(certificate, method, steps).objective == truth.objective
        and certificate.status == truth.status
    )
    row(
        name,
        size,
        method,
        seconds,
        truth.status,
        f"{steps:,}",
        "none" if None in bounds else f"{sum(bounds):,}",
        peak[0],
    )
    return True


def climb(models, method):
    misses = 0
    for name, model in models:
        misses = 0 if measure(name, model, method, textbook=False) else misses + 1
        if misses == 2:
            return


def dense(n):
    import exactlp

    draw = random.Random(n).randint
    A = [[draw(1, 30) for _ in range(n)] for _ in range(n)]
    return exactlp.model_from_arrays([draw(1, 30) for _ in A], A, [draw(200, 300) for _ in A], sense="max")


def main():
    import exactlp

    warnings.simplefilter("ignore", exactlp.ModelWarning)
    columns = "model", "size", "method", "s", "status", "steps", "bound", "peak bits"
    heading("textbook runs", *columns)
    for path in sorted((ROOT / "examples").glob("*.lp")):
        for method in ("karmarkar", "affine", "ellipsoid"):
            measure(path.stem, exactlp.read(path), method, textbook=True)
    heading("with the short cuts", *columns)
    for method, names in NETLIB.items() if (DATA / "netlib").is_dir() else ():
        climb(((name, exactlp.read(DATA / f"netlib/{name}.mps.gz")) for name in names.split()), method)
    climb((("dense", dense(n)) for n in (10, 15, 20, 25, 30)), "ellipsoid")
