"""A COBRApy model as an LP: all that its solver holds, with one column for a reaction where that will do."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO, quote, to_rational
from exactlp.lp.model import Column, Entries, Model, Row, entries_by_column, is_crossed, sparse_entries

_OPEN_FLUX = 1000


class Network(NamedTuple):
    """The `lp`, and for each reaction's id the terms of its flux."""

    lp: Model
    fluxes: dict[str, Entries]


def network_of(model: Any, merge: bool = True, opened: Iterable[Any] = ()) -> Network:
    """Read the model's solver, in which a flux is a forward variable less a reverse one.

    With `merge`, the two become one column wherever the rows and the objective use only their difference.
    The reactions in `opened` may carry at least 1000 either way, as COBRApy's `open_exchanges` has it.
    """
    from exactlp.adapters.optlang import from_optlang  # late, so that a missing extra is named as cobra

    lp = from_optlang(model.solver)
    if lp.integral:
        raise InputError(
            f"the model has integer variables, such as {quote(min(lp.integers))}, and this analysis is only "
            'for LPs: set their type to "continuous" to take the LP relaxation'
        )
    places = {name: j for j, name in enumerate(lp.column_names)}
    pairs = {reaction.id: (places[reaction.id], places[reaction.reverse_id]) for reaction in model.reactions}
    columns, entries = dict(enumerate(lp.columns)), entries_by_column(lp)
    for reaction in opened:
        for j, most in zip(pairs[reaction.id], (reaction.upper_bound, -reaction.lower_bound), strict=True):
            upper = None if most == math.inf else to_rational(max(most, _OPEN_FLUX))
            columns[j] = columns[j]._replace(lower=ZERO, upper=upper)
    for forward, reverse in pairs.values() if merge else ():
        ahead, back = columns[forward], columns[reverse]
        are_opposite = ahead.cost == -back.cost and entries[forward] == [(i, -a) for i, a in entries[reverse]]
        if are_opposite and not (is_crossed(ahead) or is_crossed(back)):
            lower, upper = _difference(ahead.lower, back.upper), _difference(ahead.upper, back.lower)
            columns[forward] = Column(ahead.name, ahead.cost, lower, upper)
            del columns[reverse]
    kept = {j: place for place, j in enumerate(columns)}

    def renumbered(terms: Iterable[tuple[int, mpq]]) -> Entries:
        return sparse_entries({kept[j]: a for j, a in terms if j in kept})

    rows = tuple(row._replace(entries=renumbered(row.entries)) for row in lp.rows)
    fluxes = {
        name: renumbered([(forward, ONE), (reverse, -ONE)]) for name, (forward, reverse) in pairs.items()
    }
    return Network(replace(lp, columns=tuple(columns.values()), rows=rows), fluxes)


def _difference(a: mpq | None, b: mpq | None) -> mpq | None:
    return None if a is None or b is None else a - b


def stopped_by(gene: Any) -> list[str]:
    """Return the reactions that the gene's `knock_out` would stop, given the genes that are out already."""
    return [
        reaction.id
        for reaction in gene.reactions
        if not reaction.gpr.eval({gene.id, *(other.id for other in reaction.genes if not other.functional)})
    ]


def with_row(lp: Model, row: Row) -> Model:
    """Return the LP with one more row, whose name is lengthened until no other row has it."""
    name = row.name
    while name in lp.row_names:
        name += "_"
    return replace(lp, rows=(*lp.rows, row._replace(name=name)))
