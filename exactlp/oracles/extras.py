"""Judge what a solver returns beyond `certify`: reduced costs, the rows' values, and rays."""

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.rationals import ONE, ZERO, decimal_text, quote
from exactlp.formats.answers.answer import Answer
from exactlp.judging import measures
from exactlp.judging.grading import worst_of
from exactlp.lp.arrays import flatten, rational_vector, scipy_layout
from exactlp.lp.model import Model, costs_of, entries_by_column, recession_of, without_objective
from exactlp.lp.vector import EMPTY, Vector
from exactlp.oracles.allowances import Allowances
from exactlp.oracles.noise import SHARE


def extra_faults(
    answer: Answer, fields: Mapping[str, Any], tolerance: mpq, allowances: Allowances | None = None
) -> Iterator[tuple[str, str]]:
    """Each wrong part, with a sentence. Raises InputError where a field cannot be read.

    With `allowances`, a reduced cost or a row's value may be off by that much more.
    """
    model, n = answer.model, len(answer.model.columns)
    for_columns = [ZERO] * n if allowances is None else allowances.dual[:n]
    for_rows = [ZERO] * len(model.rows) if allowances is None else allowances.primal[n:]
    checks = {
        "reduced_costs": answer.duals is not None and partial(_reduced_costs, allowed=for_columns),
        "activities": answer.x is not None and partial(_activities, allowed=for_rows),
        "ray": answer.status == "unbounded" and _ray,
        "farkas": answer.status == "infeasible" and _farkas,
    }
    for part, check in checks.items():
        if check and (fault := check(model, answer, fields, tolerance)):
            yield part, fault


def _vector(values: Any, name: str, names: tuple[str, ...]) -> tuple[mpq, ...]:
    if isinstance(values, Mapping):
        if unknown := values.keys() - set(names):
            raise InputError(f"{name} names {quote(str(min(unknown)))}, which the model does not have")
        values = [values.get(key, 0) for key in names]
    return rational_vector(values, name, len(names))


def _sum(constant: mpq, entries: Iterable[tuple[int, mpq]], values: Mapping[int, mpq]) -> tuple[mpq, mpq]:
    """Return constant + Σ a·value, and the size to measure its error by. Even a 0 may be a little off."""
    pairs = [(a, values.get(k, ZERO)) for k, a in entries]
    sizes = (abs(a) * max(SHARE, abs(value)) for a, value in pairs)
    return sum((a * value for a, value in pairs), constant), max([ONE, abs(constant), *sizes])


def _reduced_costs(
    model: Model, answer: Answer, fields: Mapping[str, Any], tolerance: mpq, allowed: list[mpq]
) -> str | None:
    """Check the reduced costs. SciPy gives each as a lower marginal ≥ 0 plus an upper one ≤ 0."""
    names = model.column_names
    marginals = [(fields.get(end) or {}).get("marginals") for end in ("lower", "upper")]
    if fields.get("reduced_costs") is not None:
        stated = _vector(fields["reduced_costs"], "reduced_costs", names)
    elif None not in marginals:
        lower, upper = (_vector(part, "the bounds' marginals", names) for part in marginals)
        stated = tuple(low + high for low, high in zip(lower, upper, strict=True))
        for column, low, high, more in zip(model.columns, lower, upper, allowed, strict=True):
            most = tolerance * max(ONE, abs(column.cost)) + more
            if column.lower != column.upper and max(-low, high) > most:
                return f"A marginal of the bounds of {quote(column.name)} has the wrong sign."
    else:
        return None
    y = answer.duals or {}
    for column, entries, value, more in zip(
        model.columns, entries_by_column(model), stated, allowed, strict=True
    ):
        total, size = _sum(column.cost, ((i, -a) for i, a in entries), y)
        if abs(value - total) > tolerance * size + more:
            meant = decimal_text(total, 6)
            given = f"The reduced cost of {quote(column.name)} is {decimal_text(value, 6)}"
            return f"{given}, and its duals give {meant}."
    return None


def _activities(
    model: Model, answer: Answer, fields: Mapping[str, Any], tolerance: mpq, allowed: list[mpq]
) -> str | None:
    stated: list[tuple[int, mpq, mpq]] = []  # a row, its bound or 0, and its value less that
    if fields.get("activities") is not None:
        stated = [
            (i, ZERO, v) for i, v in enumerate(_vector(fields["activities"], "activities", model.row_names))
        ]
    for key, lines in zip(("slack", "con"), scipy_layout(model).values(), strict=True):
        if fields.get(key) is not None and lines and flatten(fields[key], key):
            room = rational_vector(fields[key], key, len(lines))
            stated += [(i, end, -side * value) for (i, side, end), value in zip(lines, room, strict=True)]
    x = answer.x or {}
    for i, end, value in stated:
        total, size = _sum(-end, model.rows[i].entries, x)
        if abs(value - total) > tolerance * size + allowed[i]:
            return f"The stated value or slack of row {quote(model.rows[i].name)} is not that of the point."
    return None


def _scaled(values: tuple[mpq, ...], sign: int = 1) -> Vector:
    largest = max(map(abs, values), default=ZERO) or ONE
    return Vector.of([sign * value / largest for value in values])


def _ray(model: Model, _answer: Answer, fields: Mapping[str, Any], tolerance: mpq) -> str | None:
    if fields.get("ray") is None:
        return None
    ray = _scaled(_vector(fields["ray"], "ray", model.column_names))
    found = measures.primal_violations(recession_of(model), ray, {})
    if found and found[0].relative > tolerance:
        return f"The ray is blocked: {worst_of(found, 'moves past its {side} bound')}."
    return None if ray.dot(costs_of(model)) < 0 else "The objective does not fall along the ray."


def _farkas(model: Model, _answer: Answer, fields: Mapping[str, Any], tolerance: mpq) -> str | None:
    """Check the dual ray. Solvers differ in its sign, so either will do."""
    if fields.get("farkas") is None:
        return None
    values = _vector(fields["farkas"], "farkas", model.row_names)
    for sign in (1, -1):
        found, bound, _, _ = measures.dual_errors(
            without_objective(model), _scaled(values, sign), EMPTY, {}, ZERO
        )
        if bound > 0 and not (found and found[0].relative > tolerance):
            return None
    return "The dual ray shows no contradiction, with either sign."
