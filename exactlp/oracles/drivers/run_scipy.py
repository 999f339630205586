"""SciPy's linprog."""

from typing import Any

import numpy as np
import scipy.optimize


def version() -> str:
    return f"SciPy {scipy.__version__}"


def solve(lp: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    lines: dict[str, list[tuple[Any, float]]] = {"ub": [], "eq": []}
    for lower, upper, columns, values in lp["rows"]:
        row = np.zeros(len(lp["costs"]))
        row[columns] = values
        if lower == upper:
            lines["eq"].append((row, upper))
        else:
            lines["ub"] += [
                (sign * row, sign * end) for sign, end in ((1, upper), (-1, lower)) if end is not None
            ]
    arguments: dict[str, Any] = {"bounds": lp["bounds"], **options}
    for kind, pairs in lines.items():
        if pairs:
            arguments[f"A_{kind}"], arguments[f"b_{kind}"] = zip(*pairs, strict=True)
    result = scipy.optimize.linprog(lp["costs"], **arguments)
    return {key: plain(value) for key, value in result.items()}


def plain(value: Any) -> Any:
    """An array would print only eight digits, which can hide the error."""
    if isinstance(value, dict):
        return {key: plain(part) for key, part in value.items()}
    return value.tolist() if isinstance(value, np.ndarray) else value
