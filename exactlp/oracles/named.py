"""The solvers that we know by name, with their limits and main options. The first options are defaults."""

import sys
from functools import partial
from typing import Any, NamedTuple

from exactlp.base.errors import InputError
from exactlp.oracles import limits
from exactlp.oracles.limits import CLP, GLOP, GLPK, HIGHS, LP_SOLVE, SCIP, SOPLEX, Limits


class Library(NamedTuple):
    """A solver that is a Python library. Its driver is drivers/run_NAME.py."""

    module: str
    package: str
    limits: Limits
    options: list[dict[str, Any]]


class Program(NamedTuple):
    """A solver that is a program. Its `template` has {model}, {options} and, unless it prints, {answer}.

    `refusal` is a pattern for what the program prints when it rejects a model. `failure` is one for the cause
    that it gives where it reaches no status. `limit` is one for its warning that it has cut its search short.
    """

    template: str
    limits: Limits
    options: list[str]
    version_flag: str
    refusal: str
    failure: str
    limit: str | None = None


_NO_PRESOLVE = {"presolve": "off"}
_PRIMAL = {"simplex_strategy": 4}
_HIGHS: list[dict[str, Any]] = [{}, _NO_PRESOLVE, _PRIMAL, _NO_PRESOLVE | _PRIMAL, {"solver": "ipm"}]
_NO_PREPROCESSING, _DUAL = {"use_preprocessing": False}, {"use_dual_simplex": True}
_CLP = Program(
    "clp {model} {options} -printingOptions all -solution {answer}",
    CLP,
    [
        *("-solve", "-presolve off -dualS", "-presolve off -primalS"),
        *("-presolve on -primalS", "-presolve on -barrier"),
    ],
    "-quit",
    refusal=r"Bad image at line .*|There were \d+ errors on input|Matrix has \d+ large values.*"
    r"|\d+ bad bound pairs or bad objectives.*",
    failure=r"Stopped on \w+",
)

NAMED: dict[str, Library | Program] = {
    "highs": Library("highspy", "highspy", HIGHS, _HIGHS),
    "scipy": Library(
        "scipy",
        "scipy",
        HIGHS,
        [{}, {"method": "highs-ds", "options": {"presolve": False}}, {"method": "highs-ipm"}],
    ),
    "glop": Library("ortools", "ortools", GLOP, [{}, _NO_PREPROCESSING, _DUAL, _NO_PREPROCESSING | _DUAL]),
    "scip": Library(
        "pyscipopt",
        "pyscipopt",
        SCIP,
        [{}, {"presolving/maxrounds": 0}, {"presolving/maxrounds": 0, "lp/initalgorithm": "p"}],
    ),
    # With its presolver, glpsol gives the status of a model without an optimum only in its log.
    "glpk": Program(
        "glpsol --freemps {model} {options} -w {answer}",
        GLPK,
        ["--nopresol", "--nopresol --dual", "--presol", "--presol --dual"],
        "--version",
        refusal=r"glp_simplex: .*incorrect bounds|glp_intopt: .*(?:incorrect bounds|non-integer).*"
        r"|.*(?=\nMPS file processing error)",
        failure=r"(?<=Error: )[a-z ]*[a-z]|unable to recover undefined or non-optimal solution",
    ),
    "clp": _CLP,
    "cbc": _CLP._replace(template=_CLP.template.replace("clp", "cbc")),
    "lp_solve": Program(
        "lp_solve -fmps {model} {options}",
        LP_SOLVE,
        ["-S4", "-S4 -prim", "-S4 -s0", "-S3 -presolverow"],
        "-h",
        refusal=r"Unable to read model",
        failure=r"Lost feasibility|Accuracy error|lp_solve failed",
        limit=r"B&B limit reached at \d+",
    ),
    "soplex": Program(
        "soplex {options} -x -y {model}",
        SOPLEX,
        [f"--solvemode=0{off}{method}" for method in ("", " --int:algorithm=0") for off in ("", " -s0")],
        "--version",
        refusal=r"Syntax error in line \d+|Error while reading file",
        failure=r"(?<=solving aborted \[)[^]]+|(?<=error \[)[^]]+",
    ),
}


class IntegerMode(NamedTuple):
    """A solver's limits and main options for integer programs. Each of the options sets the gap to 0."""

    limits: Limits
    options: list[Any]


# Presolve or a heuristic often settles a tiny model, so the later options leave it to cuts and branching.
_HIGHS_MIP: list[dict[str, Any]] = [
    {},
    _NO_PRESOLVE,
    {"mip_heuristic_run_feasibility_jump": False, "mip_heuristic_effort": 0.0},
    _NO_PRESOLVE | {"mip_heuristic_run_feasibility_jump": False, "mip_heuristic_effort": 0.0},
]
_SCIP_MIP: list[dict[str, Any]] = [
    {},
    {"presolving/maxrounds": 0},
    {"setPresolve": "AGGRESSIVE", "setHeuristics": "OFF"},
    {"setPresolve": "OFF", "setHeuristics": "OFF", "setSeparating": "AGGRESSIVE"},
]
_CBC_MIP = ["", "-preprocess off ", "-heuristics off ", "-preprocess off -heuristics off -cuts forceOn "]
# --presol also marks the options with which GLPK has its presolver's tolerances.
_GLPK_MIP = ["--presol", "--presol --cuts", "--nopresol --nointopt", "--nopresol --nointopt --cuts --pcost"]
_LP_SOLVE_MIP = ["", " -ca -B1", " -s0", " -presolverow -presolvel"]

INTEGER_MODES = {
    "highs": IntegerMode(
        limits.HIGHS_MIP, [{"mip_rel_gap": 0.0, "mip_abs_gap": 0.0} | o for o in _HIGHS_MIP]
    ),
    "scipy": IntegerMode(limits.HIGHS_MIP, [{"mip_rel_gap": 0}, {"mip_rel_gap": 0, "presolve": False}]),
    "scip": IntegerMode(limits.SCIP_MIP, [{"limits/gap": 0.0} | options for options in _SCIP_MIP]),
    "cbc": IntegerMode(limits.CBC_MIP, [f"-ratioGap 0 -allowableGap 0 {each}-solve" for each in _CBC_MIP]),
    "glpk": IntegerMode(limits.GLPK_MIP, [f"--mipgap 0 {options}" for options in _GLPK_MIP]),
    "lp_solve": IntegerMode(limits.LP_SOLVE_MIP, [f"-S3 -ga 0 -gr 0{o}" for o in _LP_SOLVE_MIP]),
}


def require_integer_mode(solver: object, file: str | None = None) -> None:
    """Refuse a named solver that would solve only an integer program's relaxation."""
    if isinstance(solver, str) and solver in NAMED and solver not in INTEGER_MODES:
        raise InputError(
            f"{solver} solves only LPs: for integer programs, use {', '.join(INTEGER_MODES)} or a command",
            file,
        )


def name_of(solver: object) -> str | None:
    """The name under which we know a solver. Of functions, that is only SciPy's own `linprog` with HiGHS."""
    if isinstance(solver, str):
        return solver if solver in NAMED else None
    if isinstance(solver, partial) and solver.keywords.keys() <= {"method"}:
        with_highs = str(solver.keywords.get("method", "highs")).startswith("highs")
        return name_of(solver.func) if with_highs else None
    return "scipy" if solver is getattr(sys.modules.get("scipy.optimize"), "linprog", False) else None


def limits_of(solver: object, integer: bool = False) -> Limits | None:
    """Return a named solver's limits, or None for a user's own function or command."""
    name = name_of(solver)
    if name is None or not integer:
        return None if name is None else NAMED[name].limits
    return limits.LINPROG_MIP if callable(solver) else INTEGER_MODES[name].limits
