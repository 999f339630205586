"""SCIP, through PySCIPOpt. Its duals are not read, since SCIP does not undo its presolve for them."""

from typing import Any

import pyscipopt


def version() -> str:
    model = pyscipopt.Model()
    return f"SCIP {model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"


def solve(lp: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    model = pyscipopt.Model()
    model.hideOutput()
    model.setParams(options)
    columns = zip(lp["costs"], lp["bounds"], strict=True)
    x = [model.addVar(lb=lower, ub=upper, obj=cost) for cost, (lower, upper) in columns]
    for lower, upper, indices, values in lp["rows"]:
        terms = pyscipopt.quicksum(value * x[j] for j, value in zip(indices, values, strict=True))
        model.addCons(pyscipopt.ExprCons(terms, lower, upper))
    model.optimize()
    answer: dict[str, Any] = {"status": model.getStatus()}
    if answer["status"] == "optimal":
        answer |= {"objective": model.getObjVal(), "x": [model.getVal(variable) for variable in x]}
    return answer
