"""Buitrago and Ramírez's start against phase one of the two-phase method: variables added, and steps taken.

Their start ends inside, and phase one at a vertex. A round of their descent is a drop, a crossing and
a midpoint; it inverts no matrix, whereas each step of affine scaling that finishes it solves a linear system.
"""

import random
from statistics import mean
from typing import NamedTuple

from gmpy2 import mpq
from harness import ROOT, heading, models, row, stem

SHAPES = ((5, 2), (10, 5), (20, 10), (40, 20))  # rows and columns
SEEDS = 100
NETLIB = ("afiro", "sc50a", "sc50b", "kb2", "adlittle", "blend", "sc105", "share2b")


class Work(NamedTuple):
    """What each method takes to reach a feasible point of one model."""

    added: int  # by the two-phase method
    pivots: int
    rounds: int
    affine_steps: int
    ends_inside: bool  # the descent alone


def random_model(rows, columns, seed):
    """Return inequalities with small integer entries, which all hold strictly at a hidden positive point."""
    import exactlp

    draw = random.Random(seed).randint
    inside = [draw(1, 9) for _ in range(columns)]
    A = [[draw(-9, 9) for _ in range(columns)] for _ in range(rows)]
    b = [sum(a * x for a, x in zip(line, inside, strict=True)) + draw(1, 20) for line in A]
    return exactlp.model_from_arrays([0] * columns, A, b)


def measure(model, origin=None):
    import exactlp
    from exactlp.lp.model import without_objective
    from exactlp.methods.affine.relaxed import RelaxedSystem
    from exactlp.methods.affine.start import find_start
    from exactlp.methods.affine.two_phase import added_variables
    from exactlp.methods.forms import StandardForm
    from exactlp.methods.protocol import Settings, finish

    # Without an objective, phase two has nothing to do.
    first = exactlp.solve(without_objective(model), "simplex", form="two-phase", textbook=True)
    system = RelaxedSystem(form := StandardForm(model), origin)
    start = finish(find_start(system, Settings()))
    assert first.status == "optimal" and start.z is not None
    *z, height = system.lifted(*system.walk[-1])
    rounds = (len(system.walk) - 1) // 3
    return Work(added_variables(form).total, first.iterations, rounds, start.steps, not height and all(z))


def main():
    import exactlp

    columns = (
        "two-phase: variables added",
        "pivots",
        "one variable: rounds",
        "affine steps",
        "descent ends inside",
    )
    # From 0, the bounds x ≥ 0 stop any crossing that lowers a coordinate, so a positive origin is tried too.
    for value in (0, 1):
        heading(
            f"Random inequalities from the origin ({value}, …, {value}), the mean of {SEEDS}",
            "size",
            *columns,
        )
        for shape in SHAPES:
            origin = (mpq(value),) * shape[1]
            found = (measure(random_model(*shape, seed), origin) for seed in range(SEEDS))
            *counts, inside = zip(*found, strict=True)
            row(
                "{}×{}".format(*shape), *(f"{mean(each):.1f}" for each in counts), f"{sum(inside)} of {SEEDS}"
            )
    heading("The paper's example, and Netlib", "model", "size", *columns)
    netlib = [path for path, _, _ in models("netlib") if stem(path) in NETLIB]
    for path in (ROOT / "examples/buitrago-ramirez.lp", *netlib):
        *counts, inside = measure(model := exactlp.read(path))
        row(f"`{stem(path)}`", f"{len(model.rows)}×{len(model.columns)}", *counts, "yes" if inside else "no")
