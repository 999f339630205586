"""HiGHS, through highspy."""

from collections.abc import Iterator
from math import inf
from typing import Any

import highspy


def version() -> str:
    return f"HiGHS {highspy.Highs().version()}"


def solve(lp: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    highs = highspy.Highs()
    highs.silent()
    warnings = []
    for step, status in load(highs, lp, options):
        if status == highspy.HighsStatus.kError:
            return {"refused": f"kError from {step}"}
        if status == highspy.HighsStatus.kWarning:
            warnings.append(f"kWarning from {step}")
    dropped = sum(len(columns) for _, _, columns, _ in lp["rows"]) - highs.getNumNz()
    status = highs.run()
    if status == highspy.HighsStatus.kWarning:
        warnings.append("kWarning from run")
    answer = answer_of(highs, status, with_rays="integers" not in lp)
    if dropped:
        answer["changed"] = f"HiGHS dropped {dropped} of the matrix's entries"
    if warnings:
        answer["warnings"] = warnings
    return answer


def load(highs: Any, lp: dict[str, Any], options: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Pass the options and the model to HiGHS, and yield each call's name and status."""

    def ends(lower: float | None, upper: float | None) -> tuple[float, float]:
        return -inf if lower is None else lower, inf if upper is None else upper

    for option, value in options.items():
        yield f"setOptionValue for {option}", highs.setOptionValue(option, value)
    for j, (cost, bounds) in enumerate(zip(lp["costs"], lp["bounds"], strict=True)):
        yield f"addCol for column {j}", highs.addCol(cost, *ends(*bounds), 0, [], [])
    for i, (lower, upper, columns, values) in enumerate(lp["rows"]):
        yield f"addRow for row {i}", highs.addRow(*ends(lower, upper), len(columns), columns, values)
    for j in lp.get("integers", ()):
        yield (
            f"changeColIntegrality for column {j}",
            highs.changeColIntegrality(j, highspy.HighsVarType.kInteger),
        )


def answer_of(highs: Any, run_status: Any, with_rays: bool) -> dict[str, Any]:
    status = highs.modelStatusToString(highs.getModelStatus())
    if status in ("Load error", "Model error", "Empty"):
        return {"refused": status}
    if run_status == highspy.HighsStatus.kError:
        return {"failed": f"kError from run, {status}"}
    if status not in ("Optimal", "Infeasible", "Unbounded", "Primal infeasible or unbounded"):
        return {"failed": status}
    answer: dict[str, Any] = {"status": status}
    if status == "Optimal":
        solution = highs.getSolution()
        if not solution.value_valid:
            return {"failed": "no valid solution", "status": status}
        answer |= {"objective": highs.getObjectiveValue(), "x": solution.col_value}
        answer["activities"] = solution.row_value
        if solution.dual_valid:
            answer |= {"duals": solution.row_dual, "reduced_costs": solution.col_dual}
    for key, claim, exists, get in (
        ("farkas", "Infeasible", highs.getDualRayExist, highs.getDualRay),
        ("ray", "Unbounded", highs.getPrimalRayExist, highs.getPrimalRay),
    ):
        if with_rays and status == claim and exists()[1]:
            call_status, found, ray = get()
            if found and call_status != highspy.HighsStatus.kError:
                answer[key] = ray
    return answer
