"""Prove infeasibility by the duals of the LP that minimises the rows' violations.

Farkas multipliers from doubles may be wrong by a tiny amount, on a variable that has no bound to absorb it.
The dual simplex method would have to pivot on that amount. In this LP it is a tiny reduced cost instead,
which refinement can magnify.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from gmpy2 import mpq

from exactlp.base.rationals import ONE, ZERO
from exactlp.base.runtime import watched
from exactlp.lp.basis import Basis
from exactlp.lp.certificate import multipliers_in, objective_of, prove
from exactlp.lp.evidence import Infeasible
from exactlp.lp.model import Column, Model, Row
from exactlp.methods.auto.search import Search
from exactlp.methods.auto.stages.iterative_refinement import is_refined
from exactlp.methods.auto.tuning import TUNING
from exactlp.methods.protocol import Outcome
from exactlp.methods.simplex.form import Form

if TYPE_CHECKING:
    from exactlp.methods.auto.highs.scaling import Scaling


def least_violation(search: Search) -> Iterator[Outcome]:
    """This runs only once a proof of infeasibility has been rejected."""
    if search.is_part or not is_refined(search) or not (search.tried and search.tried.status == "infeasible"):
        return
    from exactlp.methods.auto.highs.float_lp import in_floats
    from exactlp.methods.auto.highs.tables import Tables

    model = search.form.model
    yield from _proof(search, _elastic(model, in_floats(Tables(model)).scaling), None)


def least_violation_first(search: Search) -> Iterator[Outcome]:
    """If a huge entry makes a model infeasible, HiGHS's dual simplex can stall on it for minutes.

    The LP of the violations is always feasible, so a model with such an entry is tested on that one first.
    """
    if search.is_part or search.basis is not None or not is_refined(search):
        return
    from exactlp.methods.auto.highs.loaded import LoadedHighs

    highs = search.highs = search.highs or LoadedHighs(search.form, None, may_cut=True)
    if highs.has_cut_entry:
        elastic = _elastic(search.form.model, highs.lp.scaling)
        trial = LoadedHighs(Form(elastic), None, may_cut=True)
        guess = trial.guess()
        if guess and trial.highs.getInfo().objective_function_value > TUNING.loosest_tolerance:
            yield from _proof(search, elastic, guess.basis)


def _proof(search: Search, elastic: Model, start: Basis | None) -> Iterator[Outcome]:
    found, iterations, _ = search.solve_part(elastic, start)
    search.iterations += iterations
    if found.status == "optimal" and objective_of(found) > 0:
        yield Outcome(prove(search.form.model, Infeasible(multipliers_in(found))), 0, search.basis)


def _elastic(model: Model, scaling: "Scaling") -> Model:
    """The model in which each row may miss its bounds, at a cost of 1 for each of its units."""
    units = scaling.units[len(model.columns) :].tolist()
    columns = [Column(f"x{j}", ZERO, c.lower, c.upper) for j, c in enumerate(model.columns)]
    rows = []
    for (name, lower, upper, entries), unit in zip(watched(model.rows), units, strict=True):
        signs = [sign for sign, bound in ((1, lower), (-1, upper)) if bound is not None]
        misses = [(j, sign * mpq(2) ** unit) for j, sign in enumerate(signs, len(columns))]
        columns += [Column(f"x{j}", ONE, ZERO, None) for j, _ in misses]
        rows.append(Row(name, lower, upper, (*entries, *misses)))
    return Model(columns, rows)
