"""Work that must grow in step with its size: `explain` on chains, and automatic names in a Problem."""

import random
import time
from functools import partial

from harness import heading, row

SIZES = 2_500, 10_000


def explain_chain(sides, length):
    """Explain min Σx over xᵢ + xᵢ₊₁ ≥ bᵢ."""
    import exactlp

    problem = exactlp.Problem()
    x = [problem.add_variable(cost=1) for _ in range(length + 1)]
    for i in range(length):
        problem.add_constraint(x[i] + x[i + 1] >= sides(i))
    model, start = problem.model, time.process_time()
    assert len(exactlp.explain(model).rhs_ranges) == length
    return time.process_time() - start


def replace_rows(count):
    """Replace each of so many unnamed rows, oldest first."""
    import exactlp

    problem = exactlp.Problem()
    x = problem.add_variable()
    rows, start = [problem.add_constraint(x <= 1) for _ in range(count)], time.process_time()
    for old in rows:
        problem.remove(old)
        problem.add_constraint(x <= 1)
    return time.process_time() - start


def main():
    chance = random.Random(0)
    cases = {
        "`explain`, random sides": partial(explain_chain, lambda _: chance.randint(1, 100)),
        "`explain`, equal sides": partial(explain_chain, lambda _: 1),
        "`explain`, rising sides": partial(explain_chain, lambda i: 2 * i + 1),
        "automatic names": replace_rows,
    }
    explain_chain(lambda _: 1, 500)  # This imports HiGHS.
    heading("growth", "work", *(f"CPU s at {size:,}" for size in SIZES), "ratio")
    for name, work in cases.items():
        short, long = map(work, SIZES)
        row(name, short, long, long / short)
