"""Answers held in Python: a mapping, SciPy's result, or a highspy object. Neither library is imported."""

import re
from collections.abc import Mapping
from typing import Any

from exactlp.base.rationals import ZERO
from exactlp.base.runtime import warn
from exactlp.formats.answers.listing import Kind, Listing, Place
from exactlp.formats.answers.rounding import evident_rounding
from exactlp.lp.arrays import flatten, scipy_layout

_SCIPY_STATUSES = {"0": "optimal", "1": "limit", "2": "infeasible", "3": "unbounded", "4": "error"}
_KEYS = {"status", "objective", "fun", "x", "duals"}
_LIKE_A_CLAIM = re.compile(r"obj|opt|dual|shadow|primal|val|cost|(pi|y|z)$", re.IGNORECASE)
_HIGHS_PLACES: dict[int, Place] = {1: "basic", 2: "upper"}


def is_result(value: object) -> bool:
    return any(hasattr(value, field) for field in ("getModelStatus", "col_value", "status"))


def fill_from_object(listing: Listing, result: Any) -> None:
    if hasattr(result, "getModelStatus"):
        _from_highs(listing, result)
    elif hasattr(result, "col_value"):
        _from_highs_solution(listing, result)
    elif isinstance(result, Mapping):
        fill_from_mapping(listing, result)
    elif hasattr(result, "status") and hasattr(result, "x"):
        fill_from_mapping(
            listing, {key: getattr(result, key, None) for key in ("status", "objective", "x", "duals")}
        )
    else:
        set_vector(listing, "column", result)


def set_vector(listing: Listing, kind: Kind, values: Any) -> None:
    """By name, or in the model's order."""
    listing.begin(kind).clear()
    if isinstance(values, Mapping):
        given = list(values.values())
        for name, value in zip(values, given, strict=True):
            listing.set_value(kind, str(name), value)
    else:
        given = flatten(values, f"the {kind}s' values")
        for position, value in enumerate(given):
            listing.set_value(kind, None, value, position)
        if not given and kind == "column":
            listing.column_count = 0
    if listing.source == "JSON" and kind == "column":
        listing.rounding = listing.objective_rounding = evident_rounding(map(str, given))


def fill_from_mapping(listing: Listing, given: Mapping[str, Any]) -> None:
    """SciPy's `fun` and marginals are those of the minimisation that `float_arrays` lays out."""
    nested = any(hasattr(value, "__iter__") and not isinstance(value, str) for value in given.values())
    if not nested and (_KEYS.isdisjoint(given) or given.keys() <= listing.column_names):
        set_vector(listing, "column", given)
        return
    if given.get("status") is not None:
        listing.set_status(_SCIPY_STATUSES.get(str(given["status"]), str(given["status"])), required=True)
    if str(given.get("status")) == "4" and "unbounded or infeasible" in str(given.get("message")):
        listing.status = "infeasible_or_unbounded"  # SciPy has no code for it
    if given.get("relaxed") is True:
        listing.integer = False
    if listing.status not in (None, "optimal", "feasible"):
        return
    sign = 1 if listing.model.sense == "min" else -1
    if given.get("objective") is not None:
        listing.set_objective(given["objective"])
    elif given.get("fun") is not None:
        listing.objective = listing.model.offset + sign * listing.number(given["fun"])
    if given.get("x") is not None:
        set_vector(listing, "column", given["x"])
    if given.get("duals") is not None:
        set_vector(listing, "row", given["duals"])
    elif all(isinstance(given.get(key), Mapping) for key in ("ineqlin", "eqlin")):
        _from_marginals(listing, [given[key].get("marginals") for key in ("ineqlin", "eqlin")], sign)
    has_nothing = "column" not in listing.values and listing.objective is None
    unknown = sorted(map(str, given.keys() - _KEYS))
    if unread := unknown if has_nothing else list(filter(_LIKE_A_CLAIM.match, unknown)):
        warn(f"the answer's keys {', '.join(unread)} are not read: use status, objective, x and duals")


def _from_marginals(listing: Listing, marginals: list[Any], sign: int) -> None:
    if any(part is None for part in marginals):
        return
    duals = [ZERO] * len(listing.model.rows)
    for lines, part in zip(scipy_layout(listing.model).values(), marginals, strict=True):
        values = flatten(part, "marginals")
        if len(values) != len(lines):
            raise listing.error(
                f"this is an answer to another model: it has {len(values)} marginals for {len(lines)} rows"
            )
        for (i, side, _), value in zip(lines, values, strict=True):
            duals[i] += sign * side * listing.number(value)
    set_vector(listing, "row", duals)


def _from_highs(listing: Listing, highs: Any) -> None:
    listing.source = listing.solver = "HiGHS"
    lp, solution, basis = highs.getLp(), highs.getSolution(), highs.getBasis()
    listing.column_count = lp.num_col_
    listing.integer = any(map(int, lp.integrality_)) and not highs.getOptions().solve_relaxation
    listing.set_status(highs.modelStatusToString(highs.getModelStatus()))
    if listing.status != "optimal":
        return
    listing.set_objective(highs.getObjectiveValue())
    # A model that was built in HiGHS has our order, and may have other names.
    named = len(lp.col_names_) > 0 and (
        lp.num_col_ != len(listing.model.columns) or listing.column_names.issuperset(lp.col_names_)
    )
    if lp.col_names_ and not named:
        warn("the HiGHS model's names are not ours, so its columns are taken in order")
    own_rows = lp.num_row_ != len(listing.model.rows) or set(listing.model.row_names).issuperset(
        lp.row_names_
    )
    parts: tuple[tuple[Kind, list[str], Any, Any], ...] = (
        ("column", lp.col_names_ if named else [], solution.col_value, basis.col_status),
        ("row", lp.row_names_ if named and own_rows else [], solution.row_dual, basis.row_status),
    )
    listing.begin("column")
    for kind, names, values, statuses in parts:
        for position, value in enumerate(values if kind == "column" or solution.dual_valid else ()):
            listing.set_value(kind, names[position] if names else None, value, position)
        for position, status in enumerate(statuses if basis.valid else ()):
            place = _HIGHS_PLACES.get(int(status), "lower")
            listing.set_place(kind, names[position] if names else None, place, position)


def _from_highs_solution(listing: Listing, solution: Any) -> None:
    set_vector(listing, "column", solution.col_value)
    if solution.dual_valid:
        set_vector(listing, "row", solution.row_dual)
