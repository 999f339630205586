"""Tell the user at the start when a model is far too large for a method."""

from exactlp.base.runtime import warn
from exactlp.lp.model import Model, items_of

# Beyond these sizes a run takes many minutes; docs/reference/benchmarks.md has the models that are solved.
# A size is the rows and columns together, a two-sided one counting twice.
_REACH = {"simplex": 10_000, "karmarkar": 2_000, "affine": 5_000}
_TEXTBOOK_REACH = {"simplex": 10_000, "karmarkar": 50, "affine": 5_000, "ellipsoid": 18}
# By default the ellipsoid's work depends on the dimension that the equalities leave.
_ELLIPSOID_DIMENSIONS = 85
# Karmarkar's textbook run takes a few steps for each bit of L, on numbers that grow to several times L bits.
_TEXTBOOK_BITS = 2_000


def warn_if_out_of_reach(model: Model, method: str, textbook: bool) -> None:
    """Warn that `auto` is the better choice, if this method would take many minutes on the model."""
    if method == "auto":
        return
    two_sided = [item for item in items_of(model) if item.lower is not None and item.upper is not None]
    size = len(model.rows) + len(model.columns) + len(two_sided)
    reach = (_TEXTBOOK_REACH if textbook else _REACH).get(method)
    if method == "ellipsoid" and not textbook:
        size = len(model.columns) - sum(item.lower == item.upper for item in two_sided)
        reach = _ELLIPSOID_DIMENSIONS
    if reach is not None and size > reach:
        shape = f"{len(model.rows)} rows and {len(model.columns)} columns"
        name = f"textbook {method}" if textbook else method
        warn(f"with {shape}, this model is far too large for {name}: use the method auto")


def warn_if_stop_is_far(L: int) -> None:
    """Warn if Karmarkar's textbook steps would take many minutes to reach 2^-L, as with long decimals."""
    if L > _TEXTBOOK_BITS:
        warn(
            f"the textbook's stop is at 2^-{L} on this model, which is thousands of short steps away: "
            "leave out textbook, or set epsilon"
        )
