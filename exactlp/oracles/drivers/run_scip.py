"""SCIP, through PySCIPOpt. Its duals are not read, since SCIP does not undo its presolve for them."""

from typing import Any

import pyscipopt


def version() -> str:
    model = pyscipopt.Model()
    return f"SCIP {model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"


def solve(lp: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    try:
        return optimize(lp, options)
    except Exception as error:
        # PySCIPOpt raises each of SCIP's return codes as a plain Exception.
        if not str(error).startswith("SCIP: "):
            raise
        cause = str(error).removeprefix("SCIP: ").rstrip("!")
        return {"refused" if cause == "error in input data" else "failed": cause}


def optimize(lp: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    model = pyscipopt.Model()
    model.hideOutput()
    try:
        for name, value in options.items():
            if name in ("setPresolve", "setHeuristics", "setSeparating"):
                getattr(model, name)(getattr(pyscipopt.SCIP_PARAMSETTING, value))
            else:
                model.setParam(name, value)
    except (LookupError, ValueError) as error:
        return {"refused": f"the options {options}: {error}"}
    integers = set(lp.get("integers", ()))
    x = [
        model.addVar(vtype="I" if j in integers else "C", lb=lower, ub=upper, obj=cost)
        for j, (cost, (lower, upper)) in enumerate(zip(lp["costs"], lp["bounds"], strict=True))
    ]
    for lower, upper, indices, values in lp["rows"]:
        terms = pyscipopt.quicksum(value * x[j] for j, value in zip(indices, values, strict=True))
        model.addCons(pyscipopt.ExprCons(terms, lower, upper))
    model.optimize()
    if model.getStatus() not in ("optimal", "infeasible", "unbounded", "inforunbd"):
        return {"failed": model.getStatus()}
    answer: dict[str, Any] = {"status": model.getStatus()}
    if answer["status"] == "optimal":
        answer |= {"objective": model.getObjVal(), "x": [model.getVal(variable) for variable in x]}
    return answer
