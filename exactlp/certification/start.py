"""A starting basis from another solver's point, so that certifying repeats little of its work."""

from gmpy2 import mpq

from exactlp.basis import Basis
from exactlp.formats.answers.answer import Answer
from exactlp.methods.simplex.form import Form
from exactlp.model import values_at
from exactlp.rationals import ZERO

_ON_BOUND = mpq(1, 10**7)


def starting_basis(answer: Answer) -> Basis | None:
    """The answer's own basis, or its variables between their bounds and then those of least reduced cost."""
    if answer.basis is not None or answer.point is None or answer.status not in (None, "optimal"):
        return answer.basis
    form = Form(answer.model)
    sign = 1 if answer.model.sense == "min" else -1
    reduced = form.reduced_costs(form.costs.items(), ((i, sign * y) for i, y in (answer.duals or {}).items()))
    ranks, at_upper = [], set()
    for v, value in enumerate(values_at(answer.model, answer.point)):
        below, above = (
            None if end is None else abs(value - end) / (1 + abs(end))
            for end in (form.lower[v], form.upper[v])
        )
        if above is not None and (below is None or above < below):
            at_upper.add(v)
        room = min([distance for distance in (below, above, mpq(1)) if distance is not None])
        cost = ZERO if answer.duals is None else abs(reduced.get(v, ZERO))
        ranks.append((-room if room > _ON_BOUND else cost, -v))
    return Basis(frozenset(-v for _, v in sorted(ranks)[: form.m]), frozenset(at_upper))
