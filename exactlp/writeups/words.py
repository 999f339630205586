"""A certificate's proof in plain text, in the model's own names."""

from collections.abc import Iterable, Sequence

from gmpy2 import mpq

from exactlp.base.display import plain
from exactlp.base.rationals import ZERO, exact_text
from exactlp.lp.certificate import Certificate, bounds_used, evidence, objective_of
from exactlp.lp.model import Model, Row, entries_of, items_of
from exactlp.lp.text import sum_text
from exactlp.lp.vector import Vector


def proof_in_words(certificate: Certificate) -> str:
    model, (x, _, ray) = certificate.model, evidence(certificate)
    costs = [(j, column.cost) for j, column in enumerate(model.columns) if column.cost]
    objective = _sum(model, costs, model.offset)
    lines = [f"{'Minimise' if model.sense == 'min' else 'Maximise'} {objective}.", ""]
    if certificate.status == "unbounded":
        lines += [
            "The model is unbounded. This point meets every row and bound:",
            *_values(model.column_names, x),
            "So does the point plus t times this ray, for every t ≥ 0:",
            *_values(model.column_names, ray),
            f"Along it the objective changes by {exact_text(ray.dot(costs))}·t.",
        ]
    elif certificate.status == "infeasible":
        terms, total = _combination(certificate)
        lines += ["The model is infeasible. Multiply these rows and bounds as shown, and add them:", *terms]
        lines.append(f"The variables cancel, which leaves 0 ≥ {exact_text(total)}. That is false.")
    else:
        (terms, _), optimum = _combination(certificate), exact_text(objective_of(certificate))
        lines.append(f"The optimum is {optimum}.")
        if terms:
            bound = f"{objective} {'≥' if model.sense == 'min' else '≤'} {optimum}"
            lines += [
                "Multiply these rows and bounds as shown, and add them:",
                *terms,
                f"That gives {bound}.",
            ]
        lines += ["This point meets every row and bound, and attains it:", *_values(model.column_names, x)]
    return "\n".join(map(plain, lines))


def _combination(certificate: Certificate) -> tuple[list[str], mpq]:
    """Each bound that is used, written as ≥ with a positive weight; and the sum of the right sides."""
    model, items, lines, total = certificate.model, items_of(certificate.model), [], ZERO
    for (k, side), factor in sorted(
        bounds_used(certificate), key=lambda used: used[0][0] < len(model.columns)
    ):
        item = items[k]
        bound = side * ((item.lower if side > 0 else item.upper) or ZERO)
        left = _sum(model, [(j, side * a) for j, a in entries_of(model, k)])
        source = f"row {item.name}" if isinstance(item, Row) else f"a bound of {item.name}"
        lines.append(f"  {exact_text(abs(factor))} × ({left} ≥ {exact_text(bound)})    {source}")
        total += abs(factor) * bound
    return lines, total


def _sum(model: Model, entries: Iterable[tuple[int, mpq]], constant: mpq = ZERO) -> str:
    return sum_text([(model.column_names[j], a) for j, a in entries], constant)


def _values(names: Sequence[str], vector: Vector) -> list[str]:
    lines = [f"  {names[j]} = {exact_text(vector.value(j))}" for j in sorted(vector.entries)]
    return lines + [f"  {'every other variable' if lines else 'every variable'} = 0"] * (
        len(lines) < len(names)
    )
