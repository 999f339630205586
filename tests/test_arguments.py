"""Every public function names an argument of the wrong type."""

import importlib
import inspect
import re
from fractions import Fraction

import cobra
import highspy
import numpy as np
import pulp
import pytest
import sympy

import exactlp
from tests.support import EXAMPLES, mora

DOORS = (
    "",
    ".karmarkar",
    ".affine",
    ".ellipsoid",
    ".testing",
    ".adapters.pulp",
    ".adapters.highspy",
    ".adapters.sympy",
    ".adapters.scipy",
    ".adapters.cobra",
)
MODULES = [importlib.import_module(f"exactlp{door}") for door in DOORS]
FUNCTIONS = [
    f for module in MODULES for name in module.__all__ if inspect.isfunction(f := getattr(module, name))
]
GOOD = {
    "model": mora(),
    "case": mora(),
    "models": [mora()],
    "path": EXAMPLES / "mora.lp",
    "out": "a.tex",
    "folder": EXAMPLES,
    "solver": "highs",
    "oracle": print,
    "method": "simplex",
    "certificate": exactlp.solve(mora()).certificate,
    "solution_or_certificate": exactlp.solve(mora()),
    "A": [[1, -2, 1]],
    "b": [1],
    "c": [0, 0, 1],
    "x": ["1/3"] * 3,
    "problem": pulp.LpProblem(),
    "source": highspy.HighsLp(),
    "objective": sympy.Symbol("s"),
}
ARRAYS = {"A_ub": [[1, 1, 1]], "b_ub": [1], "A_eq": [[1, 0, 0]], "b_eq": [1]}
BESIDES = {
    "assert_solves": {"solver": print},
    "write": {"path": "a.lp"},
    "write_proof": {"path": "a.md"},
    "purify": {"x": [0, 0]},
    "hunt": {"cases": 0},
    "decide_weak": {"b": [1]},
    "decide_strict": {"b": [1]},
    "lemmas": {"model": mora()},
    **{name: {"model": cobra.Model()} for name in MODULES[-1].__all__},
    "linprog": ARRAYS,
    "model_from_arrays": ARRAYS,
}


@pytest.mark.parametrize(
    ("function", "name"),
    [
        pytest.param(f, name, id=f"{f.__name__}-{name}")
        for f in FUNCTIONS
        for name in inspect.signature(f).parameters
    ],
)
@pytest.mark.parametrize("wrong", [object(), b"1", slice(1)], ids=["object", "bytes", "slice"])
def test_a_wrong_type_is_named(function, name, wrong, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parameters = [p for p in inspect.signature(function).parameters.values() if p.kind != p.VAR_KEYWORD]
    good = {p.name: GOOD[p.name] for p in parameters if p.default is p.empty} | BESIDES.get(
        function.__name__, {}
    )
    with pytest.raises(exactlp.InputError, match=rf"\b{re.escape(name)}\b"):
        result = function(**good | {name: wrong})
        if function.__name__ == "steps":
            next(result)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: exactlp.solve(EXAMPLES / "mora.lp"), "model must be a Model, from read"),
        (lambda: exactlp.solve(None), "model must be"),
        (lambda: exactlp.solve(mora(), "simplex", textbook="no"), "textbook must be True or False, not str"),
        (lambda: exactlp.solve(mora(), time_limit="5"), "time_limit must be a number of seconds"),
        (lambda: exactlp.read(EXAMPLES / "mora.lp", infinity=True), "infinity must be a number"),
        (lambda: exactlp.certify(mora(), x=[None, 1]), "x: 'None'"),
        (lambda: exactlp.certify(mora(), x=[0, 0], tolerance="small"), "tolerance must be a number"),
        (lambda: exactlp.read(3), "path must be a path, not int"),
        (lambda: exactlp.write("a.lp", mora()), "model must be"),
        (lambda: exactlp.solve(mora()).certificate.save(None), "path must be"),
        (lambda: exactlp.generate_oracles(2.5), "count must be a whole number"),
        (lambda: exactlp.solve_many([3]), "each of models"),
        (lambda: exactlp.explain(mora(), keep=[0]), "each of keep"),
    ],
)
def test_the_usual_slips(call, cause):
    with pytest.raises(exactlp.InputError, match=cause):
        call()


def test_other_libraries_numbers_are_taken():
    assert len(list(exactlp.generate_oracles(np.int64(2), difficulty=np.int64(3)))) == 2
    assert exactlp.ellipsoid.decide_weak(
        lambda _: None, dimension=np.int64(2), time_limit=Fraction(60)
    ).feasible


@pytest.mark.parametrize("seconds", [None, float("inf"), Fraction(60)])
def test_an_audit_takes_any_time_limit(tmp_path, seconds):
    exactlp.write(mora(), tmp_path / "a.lp")
    (result,) = exactlp.audit(tmp_path, "highs", time_limit=seconds).results
    assert result.attempt.outcome in ("exact", "within_tolerance")
