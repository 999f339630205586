"""Solve a tall model on a working set of rows, so that a pivot does not pay for the rest."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from gmpy2 import mpq

from exactlp.base.rationals import ZERO
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import evidence, prove
from exactlp.lp.model import Model, Row
from exactlp.lp.vector import Vector
from exactlp.methods.protocol import Outcome


def solve_by_rows(model: Model, start: Basis, solve: Callable[[Model, Basis], Outcome]) -> Outcome:
    """Start with the tight rows, and add the most violated ones until none is left.

    The set only grows, so this ends. Each round starts from the last round's basis.
    """
    n, basis, iterations = len(model.columns), start, 0
    everything = frozenset(range(n, n + len(model.rows)))
    working = sorted(v - n for v in everything - start.basic)
    while True:
        variables = [*range(n), *(n + i for i in working)]
        inner = Basis(*(frozenset(k for k, v in enumerate(variables) if v in part) for part in basis))
        outcome = solve(replace(model, rows=tuple(model.rows[i] for i in working)), inner)
        iterations += outcome.iterations
        basic, at_upper = (
            {variables[k] for k in part if k < len(variables)} for part in outcome.basis or inner
        )
        basis = Basis(everything.difference(variables) | basic, frozenset(at_upper))
        status, (point, multipliers, ray) = outcome.certificate.status, evidence(outcome.certificate)
        violated = [] if status == "infeasible" else sorted(_violations(model.rows, point, ray), reverse=True)
        if not violated:
            duals = Vector(
                {working[k]: value for k, value in multipliers.entries.items()}, multipliers.denominator
            )
            return Outcome(prove(model, status, point, duals, ray), iterations, basis)
        # Neighbouring rows are often near copies, so take the worst and an even spread of the others.
        working += {i for _, i in violated[: n // 2 + 1] + violated[:: len(violated) // (n + 1) + 1]}


def _violations(rows: tuple[Row, ...], point: Vector, ray: Vector) -> Iterator[tuple[mpq, int]]:
    for i, row in enumerate(rows):
        for vector, scale in ((point, point.denominator), (ray, 0)):
            value = vector.scaled_dot(row.entries)
            short = ZERO if row.lower is None else row.lower * scale - value
            over = ZERO if row.upper is None else value - row.upper * scale
            if short > 0 or over > 0:
                yield max(short, over), i
