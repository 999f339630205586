"""Answers held in Python: a mapping, SciPy's result, or a highspy object. Neither library is imported."""

from collections.abc import Mapping
from typing import Any

from exactlp.arrays import flatten, scipy_layout
from exactlp.formats.answers.answer import Answer, Kind, claim_of
from exactlp.rationals import ZERO
from exactlp.runtime import warn

_SCIPY_STATUSES = {"0": "optimal", "1": "limit", "2": "infeasible", "3": "unbounded", "4": "error"}
_KEYS = {"status", "objective", "fun", "x", "duals"}


def fill_from_object(answer: Answer, result: Any) -> None:
    if hasattr(result, "getModelStatus"):
        _from_highs(answer, result)
    elif hasattr(result, "col_value"):
        _from_highs_solution(answer, result)
    elif isinstance(result, Mapping):
        fill_from_mapping(answer, result)
    elif hasattr(result, "status") and hasattr(result, "x"):
        fill_from_mapping(
            answer, {key: getattr(result, key, None) for key in ("status", "objective", "x", "duals")}
        )
    else:
        set_vector(answer, "column", result)


def set_vector(answer: Answer, kind: Kind, values: Any) -> None:
    """By name, or in the model's order."""
    answer.begin(kind).clear()
    if isinstance(values, Mapping):
        for name, value in values.items():
            answer.set_value(kind, str(name), value)
        return
    listed = flatten(values, f"the {kind}s' values")
    answer.require_count(kind, len(listed))
    for position, value in enumerate(listed):
        answer.set_value(kind, position, value)


def fill_from_mapping(answer: Answer, given: Mapping[str, Any]) -> None:
    """SciPy's `fun` and marginals are those of the minimisation that `float_arrays` lays out."""
    nested = any(hasattr(value, "__iter__") and not isinstance(value, str) for value in given.values())
    if not nested and (_KEYS.isdisjoint(given) or given.keys() <= answer.names("column").keys()):
        set_vector(answer, "column", given)
        return
    if given.get("status") is not None:
        answer.set_status(_SCIPY_STATUSES.get(str(given["status"]), str(given["status"])))
    if answer.status not in (None, "optimal", "feasible"):
        return
    sign = 1 if answer.model.sense == "min" else -1
    if given.get("objective") is not None:
        answer.set_objective(given["objective"])
    elif given.get("fun") is not None:
        answer.objective = answer.model.offset + sign * answer.number(given["fun"])
    if given.get("x") is not None:
        set_vector(answer, "column", given["x"])
    if given.get("duals") is not None:
        set_vector(answer, "row", given["duals"])
    elif all(isinstance(given.get(key), Mapping) for key in ("ineqlin", "eqlin")):
        _from_marginals(answer, [given[key].get("marginals") for key in ("ineqlin", "eqlin")], sign)
    if answer.x is None and answer.objective is None and (unknown := sorted(map(str, given.keys() - _KEYS))):
        warn(f"the answer's keys {', '.join(unknown)} are not read: the point goes under x")


def _from_marginals(answer: Answer, marginals: list[Any], sign: int) -> None:
    if any(part is None for part in marginals):
        return
    duals = answer.begin("row")
    for lines, part in zip(scipy_layout(answer.model).values(), marginals, strict=True):
        values = flatten(part, "marginals")
        if len(values) != len(lines):
            raise answer.error(
                f"this is an answer to another model: it has {len(values)} marginals for {len(lines)} rows"
            )
        for (i, side, _), value in zip(lines, values, strict=True):
            duals[i] = duals.get(i, ZERO) + sign * side * answer.number(value)


def _from_highs(answer: Answer, highs: Any) -> None:
    answer.source = "HiGHS"
    answer.require_count("column", highs.getNumCol())
    lp = highs.getLp()
    # HiGHS drops free rows as it reads a file. Without names that we know, the order has to be ours.
    named = len(lp.col_names_) > 0 and all(name in answer.names("column") for name in lp.col_names_)
    columns = list(lp.col_names_ if named else range(lp.num_col_))
    rows = list(lp.row_names_ if named and all(name in answer.names("row") for name in lp.row_names_) else ())
    if len(rows) != lp.num_row_:
        answer.require_count("row", lp.num_row_)
        rows = list(range(lp.num_row_))
    if lp.col_names_ and not named:
        warn("the HiGHS model's names are not ours, so its columns are taken in order")
    answer.status = claim_of(highs.modelStatusToString(highs.getModelStatus())) or "unknown"
    if answer.status != "optimal":
        return
    answer.set_objective(highs.getObjectiveValue())
    solution, basis = highs.getSolution(), highs.getBasis()
    answer.begin("column")
    for key, value in zip(columns, solution.col_value, strict=True):
        answer.set_value("column", key, value)
    for key, value in zip(rows, solution.row_dual, strict=True) if solution.dual_valid else ():
        answer.set_value("row", key, value)
    parts: tuple[tuple[Kind, list[Any], Any], ...] = (
        ("column", columns, basis.col_status),
        ("row", rows, basis.row_status),
    )
    for kind, keys, statuses in parts if basis.valid else ():
        for key, status in zip(keys, statuses, strict=True):
            answer.set_place(kind, key, {1: "basic", 2: "upper"}.get(int(status), "lower"))


def _from_highs_solution(answer: Answer, solution: Any) -> None:
    set_vector(answer, "column", solution.col_value)
    if solution.dual_valid:
        set_vector(answer, "row", solution.row_dual)
