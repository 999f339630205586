"""Prove infeasibility by the duals of the LP that minimises the rows' violations.

Farkas multipliers from doubles may be wrong by a tiny amount, on a variable that has no bound to absorb it.
The dual simplex method would have to pivot on that amount. In this LP it is a tiny reduced cost instead,
which refinement can magnify.
"""

from collections.abc import Iterator

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import watched
from exactlp.lp.certificate import multipliers_in, objective_of, prove
from exactlp.lp.evidence import Infeasible
from exactlp.lp.model import Column, Model, Row
from exactlp.methods.auto.search import Search
from exactlp.methods.auto.stages.iterative_refinement import is_refined
from exactlp.methods.protocol import Outcome


def least_violation(search: Search) -> Iterator[Outcome]:
    """This runs only once a proof of infeasibility has been rejected."""
    if search.is_part or not is_refined(search) or not (search.tried and search.tried.status == "infeasible"):
        return
    from exactlp.methods.auto.highs.float_lp import in_floats
    from exactlp.methods.auto.highs.tables import Tables

    model = search.form.model
    units = in_floats(Tables(model)).scaling.units[search.form.n :].tolist()
    found, iterations, _ = search.solve_part(_elastic(model, units), None)
    search.iterations += iterations
    if found.status == "optimal" and objective_of(found) > 0:
        yield Outcome(prove(model, Infeasible(multipliers_in(found))), 0, search.basis)


def _elastic(model: Model, units: list[int]) -> Model:
    """The model in which each row may miss its bounds, at a cost of 1 for each 2^unit."""
    columns = [Column(f"x{j}", ZERO, c.lower, c.upper) for j, c in enumerate(model.columns)]
    rows = []
    for (name, lower, upper, entries), unit in zip(watched(model.rows), units, strict=True):
        signs = [sign for sign, bound in ((1, lower), (-1, upper)) if bound is not None]
        misses = [(j, sign * mpq(2) ** unit) for j, sign in enumerate(signs, len(columns))]
        columns += [Column(f"x{j}", ONE, ZERO, None) for j, _ in misses]
        rows.append(Row(name, lower, upper, (*entries, *misses)))
    return Model(columns, rows)
