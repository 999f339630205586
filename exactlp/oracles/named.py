"""The solvers that we know by name, each with its main options. The first options are its defaults."""

from typing import Any, NamedTuple


class Library(NamedTuple):
    """Its driver is drivers/run_NAME.py."""

    module: str
    package: str
    options: list[dict[str, Any]]


class Program(NamedTuple):
    """`template` has the places {model}, {options} and, unless the answer is printed, {answer}."""

    template: str
    options: list[str]
    version_flag: str = ""


_NO_PRESOLVE = {"presolve": "off"}
_COIN = [
    *("-solve", "-presolve off -dualS", "-presolve off -primalS"),
    *("-presolve on -primalS", "-presolve on -barrier"),
]

NAMED: dict[str, Library | Program] = {
    "highs": Library(
        "highspy",
        "highspy",
        [
            {},
            _NO_PRESOLVE,
            {"simplex_strategy": 4},
            _NO_PRESOLVE | {"simplex_strategy": 4},
            {"solver": "ipm"},
        ],
    ),
    "scipy": Library(
        "scipy",
        "scipy",
        [{}, {"method": "highs-ds", "options": {"presolve": False}}, {"method": "highs-ipm"}],
    ),
    "glop": Library(
        "ortools",
        "ortools",
        [
            {},
            {"use_preprocessing": False},
            {"use_dual_simplex": True},
            {"use_preprocessing": False, "use_dual_simplex": True},
        ],
    ),
    "scip": Library(
        "pyscipopt",
        "pyscipopt",
        [{}, {"presolving/maxrounds": 0}, {"presolving/maxrounds": 0, "lp/initalgorithm": "p"}],
    ),
    # With its presolver, glpsol gives the status of a model without an optimum only in its log.
    "glpk": Program(
        "glpsol --freemps {model} {options} -w {answer}",
        ["--nopresol", "--nopresol --dual", "--presol", "--presol --dual"],
        "--version",
    ),
    "clp": Program("clp {model} {options} -printingOptions all -solution {answer}", _COIN, "-quit"),
    "cbc": Program("cbc {model} {options} -printingOptions all -solution {answer}", _COIN, "-quit"),
    "lp_solve": Program(
        "lp_solve -fmps {model} {options}", ["-S4", "-S4 -prim", "-S4 -s0", "-S3 -presolverow"], "-h"
    ),
    "soplex": Program(
        "soplex {options} -x -y {model}",
        [
            "--solvemode=0",
            "--solvemode=0 -s0",
            "--solvemode=0 --int:algorithm=0",
            "--solvemode=0 -s0 --int:algorithm=0",
        ],
        "--version",
    ),
}
