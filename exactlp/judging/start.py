"""A starting basis from another solver's point, so that certifying repeats little of its work."""

from gmpy2 import mpq

from exactlp.base.rationals import ONE
from exactlp.formats.answers.answer import Answer
from exactlp.lp.basis import Basis
from exactlp.lp.model import items_of, values_at

_ON_BOUND = mpq(1, 10**9)


def starting_basis(answer: Answer) -> Basis | None:
    """The answer's own basis, or else the variables that its point leaves between their bounds.

    At a degenerate point those are too few, and the guess completes them without moving the point.
    """
    basis, point = answer.basis, answer.point
    if basis is not None or point is None or answer.status not in (None, "optimal"):
        return basis
    model, inside, at_upper = answer.model, [], set()
    for v, (item, value) in enumerate(zip(items_of(model), values_at(model, point), strict=True)):
        below = ONE if item.lower is None else (value - item.lower) / (1 + abs(item.lower))
        above = ONE if item.upper is None else (item.upper - value) / (1 + abs(item.upper))
        if min(below, above) > _ON_BOUND:
            inside.append((-min(below, above), v))
        if above < below:
            at_upper.add(v)
    return Basis(frozenset(v for _, v in sorted(inside)[: len(model.rows)]), frozenset(at_upper))
