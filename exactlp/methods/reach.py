"""Tell the user at the start when a model is far too large for a method."""

from exactlp.base.runtime import warn
from exactlp.lp.model import Model, items_of

# Rows and columns together, a two-sided one counting twice. At these sizes a run takes many minutes;
# docs/benchmarks.md has the largest models solved.
_REACH = {"simplex": 10_000, "karmarkar": 500, "affine": 1_500, "ellipsoid": 60}
_TEXTBOOK_REACH = {"simplex": 10_000, "karmarkar": 50, "affine": 1_500, "ellipsoid": 18}


def warn_if_out_of_reach(model: Model, method: str, textbook: bool) -> None:
    size = sum(1 + (item.lower is not None and item.upper is not None) for item in items_of(model))
    reach = (_TEXTBOOK_REACH if textbook else _REACH).get(method)
    if reach is not None and size > reach:
        shape = f"{len(model.rows)} rows and {len(model.columns)} columns"
        name = f"textbook {method}" if textbook else method
        warn(f"with {shape}, this model is far too large for {name}: use the method auto")
