"""HiGHS, through highspy."""

from math import inf
from typing import Any

import highspy


def version() -> str:
    return f"HiGHS {highspy.Highs().version()}"


def solve(lp: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    highs = highspy.Highs()
    highs.silent()
    for option, value in options.items():
        highs.setOptionValue(option, value)
    for cost, (lower, upper) in zip(lp["costs"], lp["bounds"], strict=True):
        highs.addCol(cost, -inf if lower is None else lower, inf if upper is None else upper, 0, [], [])
    for lower, upper, columns, values in lp["rows"]:
        highs.addRow(
            -inf if lower is None else lower, inf if upper is None else upper, len(columns), columns, values
        )
    highs.run()
    answer: dict[str, Any] = {"status": highs.modelStatusToString(highs.getModelStatus())}
    if answer["status"] == "Optimal":
        solution = highs.getSolution()
        answer |= {
            "objective": highs.getObjectiveValue(),
            "x": solution.col_value,
            "duals": solution.row_dual,
        }
        answer |= {"reduced_costs": solution.col_dual, "activities": solution.row_value}
    elif answer["status"] == "Infeasible" and highs.getDualRayExist()[1]:
        answer["farkas"] = highs.getDualRay()[2]
    elif answer["status"] == "Unbounded" and highs.getPrimalRayExist()[1]:
        answer["ray"] = highs.getPrimalRay()[2]
    return answer
