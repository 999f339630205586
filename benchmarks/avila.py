"""Avila's claim that 30 to 60 iterations suffice, whatever the size, measured on his own form.

His short step is counted to his stop at 2^-L, to the tolerance 10^-6, and to the first iterate from which
purification reaches an optimum. The long steps are counted to that iterate, and to their own end.
"""

import random
import warnings

from harness import ROOT, heading, models, row, stem

SECONDS = 10  # for each run to 2^-L
DENSE = ((2, 2), (3, 3), (4, 4), (8, 8), (16, 16), (32, 32))
NETLIB = ("afiro", "sc50a")


def dense(rows, columns):
    """A feasible, bounded LP with random entries from 1 to 30."""
    import exactlp

    draw = random.Random(rows).randint
    A = [[draw(1, 30) for _ in range(columns)] for _ in range(rows)]
    return exactlp.model_from_arrays([-draw(1, 30) for _ in range(columns)], A, [draw(200, 300) for _ in A])


def iterates(form, textbook):
    """Yield the number and the point of each iterate of Phase II."""
    from exactlp.methods.karmarkar.phases import descend, describe
    from exactlp.methods.protocol import Settings

    settings = Settings(textbook, traced=True)
    for event in descend(describe(form.A, form.c, settings), settings, to_the_end=True):
        if event.phase == "iterate":
            yield event.k, event.x


def first(form, textbook, test):
    """The number of the first iterate that passes the test, or "none" if the run ends before."""
    return next((k for k, x in iterates(form, textbook) if test(x)), "none")


def last(form, textbook, seconds=None):
    """The steps of a whole run, or how many it has taken when its time is up."""
    import exactlp
    from exactlp.base.runtime import limit_time

    steps = 0
    try:
        with limit_time(seconds):
            for steps, _ in iterates(form, textbook):  # noqa: B007
                pass
    except exactlp.LimitReached:
        return f"over {steps:,}"
    return f"{steps:,}"


def measure(model):
    from exactlp.linalg.dense import dot
    from exactlp.methods.karmarkar import form_of
    from exactlp.methods.karmarkar.phases import describe, to_vertex
    from exactlp.methods.protocol import Settings, finish

    form = form_of(model, "avila")

    def is_small(x):
        return dot(form.c, x) * 10**6 < 1

    def purifies(x):
        vertex = finish(to_vertex(form.A, form.c, x, form.tau_index))
        return not dot(form.c, vertex) and vertex[form.tau_index] > 0

    shape, L = f"{len(form.A)}×{len(form.c)}", describe(form.A, form.c, Settings(textbook=True)).L
    short = last(form, True, SECONDS), first(form, True, is_small), first(form, True, purifies)
    return shape, f"{L:,}", *short, first(form, False, purifies), last(form, False)


def main():
    import exactlp

    warnings.simplefilter("ignore", exactlp.ModelWarning)
    cases = [("Mora's", exactlp.read(ROOT / "examples/mora.lp"))]
    cases += [("dense {}×{}".format(*size), dense(*size)) for size in DENSE]
    cases += [
        (f"`{stem(path)}`", exactlp.read(path)) for path, _, _ in models("netlib") if stem(path) in NETLIB
    ]
    short = "his steps to 2^-L", "to 10^-6", "until purification succeeds"
    heading(
        "Steps on Avila's form", "model", "form", "L", *short, "long steps until it succeeds", "to the end"
    )
    for name, model in cases:
        row(name, *measure(model))
