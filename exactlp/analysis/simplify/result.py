"""The result of `simplify`. All of it is read from the accepted certificate, and so agrees with the proof."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from gmpy2 import mpq

from exactlp.base.display import Displayed, Report, Table
from exactlp.base.rationals import ZERO
from exactlp.lp.certificate import Certificate, claims_in, require_accepted
from exactlp.lp.evidence import Claims
from exactlp.lp.model import Column, Model, Row, items_of, values_at
from exactlp.solving.solution import relaxation_fact

_STATUSES = {
    "simplified": "simplified (proven: the same feasible set, and nothing left is redundant)",
    "limit": "limit (proven: the same feasible set, but more may be redundant)",
    "infeasible": "infeasible (proven), so there is nothing to simplify",
}


@dataclass(frozen=True, repr=False, eq=False)
class Simplified(Displayed):
    """A `model` with the feasible set of the one given to `simplify`. Printing it gives a report.

    `redundant` names what was dropped, and `equalities` the inequalities that are tight at every feasible
    point, each of which is now an equation or dropped. A whole row goes by its name, and a single bound by a
    phrase such as "lower bound of column x" or "upper bound of row r". `certificate` proves it all.

    The `status` is "simplified", or "limit" if more may be redundant or tight. If it is "infeasible", the
    model is unchanged, and the certificate is that of `solve`.

    >>> import exactlp
    >>> result = exactlp.simplify(exactlp.model_from_arrays([1], A_ub=[[-1], [1]], b_ub=[-2, 2]))
    >>> result.redundant, result.equalities
    (['ub1', 'lower bound of column x0'], ['ub0', 'ub1'])
    """

    status: Literal["simplified", "limit", "infeasible"]
    model: Model
    redundant: list[str]
    equalities: list[str]
    certificate: Certificate

    def _report(self, most: int | None = 20) -> Report:
        facts = [*relaxation_fact(self.model), ("status", _STATUSES[self.status])]
        if self.status == "infeasible":
            return Report(facts)
        before, after = self.certificate.model, self.model
        facts.append(("rows", f"{len(after.row_names)} of {len(before.row_names)} kept"))
        facts.append(("column bounds", f"{_column_bounds(before)} before, {_column_bounds(after)} after"))
        tables = [
            Table(title, [(name,) for name in names[:most]], omitted=len(names) - len(names[:most]))
            for title, names in (("redundant", self.redundant), ("always tight", self.equalities))
        ]
        return Report(facts, tables)


def _column_bounds(model: Model) -> int:
    """Count the columns' bounds. A fixed column has one, as an equation is one row."""
    return sum(len({column.lower, column.upper} - {None}) for column in model.columns)


def result_of(certificate: Certificate) -> Simplified:
    """Return what a certificate of a simplification, or of infeasibility, says about its model."""
    model, claims = require_accepted(certificate).model, claims_in(certificate)
    if certificate.status == "infeasible":
        return Simplified("infeasible", model, [], [], certificate)
    assert claims is not None and claims.simplification is not None
    n, old = len(model.columns), items_of(model)
    new: list[Any] = list(old)
    for k, ends in claims.simplification.changes.items():
        lower, upper = (None if end is None else mpq(*end) for end in ends)
        new[k] = old[k]._replace(lower=lower, upper=upper)
    rows = [row for row in new[n:] if row.lower is not None or row.upper is not None]
    # A bound that a relative interior point touches is always tight, and so is one that is now an equation.
    interior = claims.simplification.interior
    if interior is None:
        inside = [item.lower if item.lower == item.upper else None for item in new]
    else:
        inside = list(values_at(model, _point(claims, interior, n)))

    redundant, equalities, row_names = [], [], set(model.row_names)
    for k in (*range(n, len(old)), *range(n)):
        item, now = old[k], new[k]
        is_dropped = k >= n and now.lower is None and now.upper is None
        if is_dropped:
            redundant.append(item.name)
        for side, before, after in (("lower", item.lower, now.lower), ("upper", item.upper, now.upper)):
            if before is not None and not is_dropped and after != before:
                redundant.append(_name(item, side, row_names))
            if before is not None and inside[k] == before and item.lower != item.upper:
                equalities.append(_name(item, side, row_names))
    simpler = replace(model, columns=tuple(new[:n]), rows=tuple(rows))
    return Simplified(
        "limit" if interior is None else "simplified", simpler, redundant, equalities, certificate
    )


def _point(claims: Claims, index: int, n: int) -> list[mpq]:
    base, (denominator, entries) = claims.points[index]
    start = [ZERO] * n if base is None else _point(claims, base, n)
    return [value + mpq(entries.get(j, 0), denominator) for j, value in enumerate(start)]


def _name(item: Column | Row, side: str, row_names: set[str]) -> str:
    """Name a bound. Only a one-sided row's bound ever has the name of a row."""
    if isinstance(item, Row) and (item.lower is None or item.upper is None):
        return item.name
    name = f"{side} bound of {'row' if isinstance(item, Row) else 'column'} {item.name}"
    while name in row_names:
        name = f"({name})"
    return name
