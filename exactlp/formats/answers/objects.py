"""Read answers held in Python: a mapping, SciPy's result, or a highspy object. Neither is imported."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

from exactlp.base.errors import InputError
from exactlp.base.rationals import ZERO, quote
from exactlp.base.runtime import warn
from exactlp.formats.answers.listing import KINDS, BasisStatus, Kind, Listing
from exactlp.formats.answers.rounding import evident_rounding
from exactlp.formats.answers.statuses import status_in
from exactlp.formats.vendors import VENDORS
from exactlp.lp.arrays import flatten, scipy_layout

_SCIPY_STATUSES = {"0": "optimal", "1": "limit", "2": "infeasible", "3": "unbounded", "4": "error"}
_KEYS = {"status", "objective", "fun", "x", "duals"}
_BOUND_KEYS = ("bound", "dual_bound", "mip_dual_bound")
_LIKE_A_CLAIM = re.compile(r"obj|opt|dual|shadow|primal|val|cost|(pi|y|z)$", re.IGNORECASE)
# The parts of an answer, by our keys and SciPy's.
_PARTS = {
    "x": "point",
    **dict.fromkeys(("objective", "fun"), "objective"),
    **dict.fromkeys(("duals", "ineqlin", "eqlin"), "duals"),
    **dict.fromkeys(("reduced_costs", "lower", "upper"), "reduced costs"),
    **dict.fromkeys(("activities", "slack", "con"), "activities"),
    **dict.fromkeys(("ray", "farkas"), "ray"),
    "basis": "basis",
}
_HIGHS_BASIS_CODES: dict[int, BasisStatus] = {1: "basic", 2: "upper"}


def is_result(value: object) -> bool:
    """Return whether the value is a solver's result, as opposed to a path or plain values."""
    return any(hasattr(value, field) for field in ("getModelStatus", "col_value", "status"))


def fill_from_object(listing: Listing, result: Any) -> None:
    """Read a highspy object, a mapping, an object with `status` and `x`, or the point's values."""
    listing.fill(partial(_read_object, result))


def _read_object(result: Any, listing: Listing) -> None:
    if hasattr(result, "getModelStatus"):
        _from_highs(listing, result)
    elif hasattr(result, "col_value"):
        set_vector(listing, "column", result.col_value)
        if result.dual_valid:
            set_vector(listing, "row", result.row_dual)
        _skip_highs_extras(listing, result)
    elif isinstance(result, Mapping):
        fill_from_mapping(listing, result)
    elif hasattr(result, "status") and hasattr(result, "x"):
        keys = ("status", "objective", "x", "duals", "reduced_costs", "activities", "ray")
        fill_from_mapping(listing, {key: getattr(result, key, None) for key in keys})
    else:
        set_vector(listing, "column", result)


def set_vector(listing: Listing, kind: Kind, values: Any) -> None:
    """Take the point or the duals from a mapping by name, or from a sequence in the model's order."""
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
    """Read a mapping with our keys or SciPy's, or one from the columns' names to their values.

    SciPy's `fun` and marginals are those of the minimisation that `float_arrays` lays out.
    """
    nested = any(map(_is_collection, given.values()))
    has_our_keys = not _KEYS.isdisjoint(given) or (bool(given) and given.keys() <= {*_BOUND_KEYS})
    if not nested and (not has_our_keys or given.keys() <= listing.column_names):
        set_vector(listing, "column", given)
        return
    if given.get("status") is not None:
        listing.set_status(_SCIPY_STATUSES.get(str(given["status"]), str(given["status"])), required=True)
    if str(given.get("status")) == "4" and "unbounded or infeasible" in str(given.get("message")):
        listing.status = "infeasible_or_unbounded"  # SciPy has no code for it
    if str(given.get("status")) == "2" and "Model error" in str(given.get("message")):
        listing.status = "unknown"  # SciPy gives HiGHS's refusal of a model the code of "infeasible".
    if given.get("relaxed") is True:
        listing.integer = False
    listing.bounds = {f"key {quote(key)}": given[key] for key in _BOUND_KEYS if given.get(key) is not None}
    if listing.status in (None, "optimal", "feasible", "bound"):
        _read_values(listing, given)
        has_nothing = "column" not in listing.values and listing.objective is None
        unknown = sorted(
            key for key in map(str, given.keys() - _KEYS - {*_BOUND_KEYS}) if given.get(key, key) is not None
        )
        if unread := unknown if has_nothing else list(filter(_LIKE_A_CLAIM.match, unknown)):
            warn(f"the answer's keys {', '.join(unread)} are not read: use status, objective, x and duals")
    elif listing.has_point:  # the user may yet say what its values claim, if they are numbers
        try:
            _read_values(listing, given)
        except InputError:
            listing.values, listing.objective = {}, None
    _skip_the_rest(listing, given)


def _skip_the_rest(listing: Listing, given: Mapping[str, Any]) -> None:
    """Note each part that was not read, and each unknown key that may hold one."""
    was_read = {
        "point": "column" in listing.values,
        "duals": "row" in listing.values,
        "objective": listing.objective is not None,
    }
    for key, value in given.items():
        if key == "status" or _is_empty(value):
            continue
        if key in _PARTS:
            if not was_read.get(_PARTS[key]):
                listing.skip(_PARTS[key])
        elif key in _BOUND_KEYS:
            if str(value) != str(given.get("objective", given.get("fun"))):  # Or it is that same claim.
                listing.skip(f"key {quote(key)}")
        elif _is_collection(value) or key in listing.column_names or _may_be_a_claim(key, value, listing):
            listing.skip(f"key {quote(str(key))}")


def _may_be_a_claim(key: object, value: object, listing: Listing) -> bool:
    """Return whether an unknown key may hold an objective, or a status other than the one that was read."""
    if _LIKE_A_CLAIM.match(str(key)) or re.search("objective|_obj|cost|profit", str(key), re.IGNORECASE):
        return True
    claim = status_in(value) if isinstance(value, str) else None
    if "status" in str(key).lower():
        return claim != (listing.status or "optimal")
    return listing.status in (None, "optimal", "feasible") and claim not in (None, "optimal", listing.status)


def _is_collection(value: object) -> bool:
    return hasattr(value, "__iter__") and not isinstance(value, str)


def _is_empty(value: Any) -> bool:
    if isinstance(value, Mapping):
        return all(map(_is_empty, value.values()))
    size = len(value) if isinstance(value, list | tuple) else getattr(value, "size", None)
    return value is None or size == 0


def _read_values(listing: Listing, given: Mapping[str, Any]) -> None:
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


def _from_marginals(listing: Listing, marginals: list[Any], sign: int) -> None:
    """Take the rows' duals from SciPy's marginals, which belong to the rows of A_ub and A_eq."""
    if any(part is None for part in marginals):
        return
    duals = [ZERO] * len(listing.model.rows)
    for lines, part in zip(scipy_layout(listing.model).values(), marginals, strict=True):
        values = flatten(part, "marginals")
        if len(values) != len(lines):
            raise listing.mismatch(f"{len(values)} marginals for {len(lines)} rows")
        for (i, side, _), value in zip(lines, values, strict=True):
            duals[i] += sign * side * listing.number(value)
    set_vector(listing, "row", duals)


def _from_highs(listing: Listing, highs: Any) -> None:
    listing.written_by(VENDORS["HiGHS"])
    lp, solution, basis = highs.getLp(), highs.getSolution(), highs.getBasis()
    listing.column_count = lp.num_col_
    listing.integer = any(map(int, lp.integrality_)) and not highs.getOptions().solve_relaxation
    listing.set_status(highs.modelStatusToString(highs.getModelStatus()))
    if not listing.has_point or (listing.status != "optimal" and not solution.value_valid):
        if solution.value_valid:
            listing.skip("point")
        return
    listing.set_objective(highs.getObjectiveValue())
    listing.bounds = {"dual bound": highs.getInfo().mip_dual_bound} if listing.integer else {}
    _skip_highs_extras(listing, solution)
    # A model that was built in HiGHS has our order, and may have other names.
    columns, rows = lp.col_names_, lp.row_names_
    if len(columns) == len(listing.names("column")) > 0 and not listing.column_names.issuperset(columns):
        warn("the HiGHS model's names are not ours, so its columns are taken in order")
        columns = []
    if not columns or (len(rows) == len(listing.names("row")) and set(rows) - set(listing.names("row"))):
        rows = []
    parts = (columns, solution.col_value, basis.col_status), (rows, solution.row_dual, basis.row_status)
    listing.begin("column")
    for kind, (names, values, statuses) in zip(KINDS, parts, strict=True):
        for position, value in enumerate(values if kind == "column" or solution.dual_valid else ()):
            listing.set_value(kind, names[position] if names else None, value, position)
        for position, status in enumerate(statuses if basis.valid else ()):
            place = _HIGHS_BASIS_CODES.get(int(status), "lower")
            listing.add(kind, names[position] if names else None, position, place=place)


def _skip_highs_extras(listing: Listing, solution: Any) -> None:
    if solution.dual_valid:
        listing.skip("reduced costs")
    if listing.model.rows:
        listing.skip("activities")
