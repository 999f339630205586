"""SciPy's linprog, and its milp for an integer program."""

import re
import warnings
from typing import Any, cast

import numpy as np
import scipy.optimize


def version() -> str:
    return f"SciPy {scipy.__version__}"


def solve(lp: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = milp(lp, options) if "integers" in lp else linprog(lp, options)
        except ValueError as error:
            if not str(error).startswith("Invalid input for linprog"):
                raise
            return {"refused": str(error)}
    answer = {key: plain(value) for key, value in result.items()} | trouble_in(result)
    if caught:
        answer["warnings"] = [str(warning.message) for warning in caught]
    return answer


def milp(lp: dict[str, Any], options: dict[str, Any]) -> Any:
    def ends(items: list[Any]) -> tuple[list[float], list[float]]:
        lower = [-np.inf if item[0] is None else item[0] for item in items]
        return lower, [np.inf if item[1] is None else item[1] for item in items]

    matrix, integrality = np.zeros((len(lp["rows"]), len(lp["costs"]))), np.zeros(len(lp["costs"]), int)
    for i, (_, _, columns, values) in enumerate(lp["rows"]):
        matrix[i, columns] = values
    integrality[lp["integers"]] = 1
    return scipy.optimize.milp(
        lp["costs"],
        integrality=integrality,
        bounds=scipy.optimize.Bounds(*ends(lp["bounds"])),
        constraints=scipy.optimize.LinearConstraint(matrix, *ends(lp["rows"])) if lp["rows"] else None,
        options=cast(Any, dict(options)),
    )


def linprog(lp: dict[str, Any], options: dict[str, Any]) -> Any:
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
    return scipy.optimize.linprog(lp["costs"], **arguments)


def trouble_in(result: dict[str, Any]) -> dict[str, str]:
    """Only the message tells a refusal from "infeasible", since SciPy gives both the status 2."""
    message = result["message"]
    found = re.search(r"HiGHS Status \d+: (?:model_status is )?([^;)]+)", message)
    cause = found[1] if found else message
    if cause in ("Model error", "Load error"):
        return {"refused": cause}
    if result["status"] in (1, 4) and "unbounded or infeasible" not in message:
        return {"failed": cause}
    return {}


def plain(value: Any) -> Any:
    """An array would print only eight digits, which can hide the error."""
    if isinstance(value, dict):
        return {key: plain(part) for key, part in value.items()}
    return value.tolist() if isinstance(value, np.ndarray) else value
